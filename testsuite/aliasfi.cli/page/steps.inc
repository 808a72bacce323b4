n += recurs (n);
n *= 2;
n += grows (n);
