int deep (int);

static inline __attribute__ ((always_inline)) int helper (int n)
{
  return 2 * deep (n);
}
