template <class A, class B> struct Pair { static void run (const char *) {} };
void quoted (const char *) __asm__ ("\"a b\"");
void quoted (const char *) {}
void (*table[]) (const char *) = { Pair<int, Pair<char, long>>::run, quoted };
int main (int argc, char **) { table[argc] (""); }
