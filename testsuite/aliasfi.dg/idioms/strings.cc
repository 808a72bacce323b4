// Before C++20, the members of std::string are in the library.
// { dg-options "-std=c++17 -fplugin-arg-aliasfi-whole-program" }
#include <aliasfi.h>
#include <cstring>
#include <string>
int a, b, c, d;

struct Named
{
  int *before;
  std::string name;
  Named (int *p) : before (p), name ("short") {}
};

static int *through (std::string &bytes)
{
  int *p;
  std::memcpy (&p, bytes.data () + bytes.size () - sizeof p, sizeof p);
  return p;
}

int main ()
{
  Named named (&a);
  named.name += "er";
  __aliasfi_points_to (named.before);  // { dg-probe "all >= {a}" }
  __aliasfi_alias (named.name.c_str (), (char *) &named.name + 2 * sizeof (char *));  // { dg-probe "all = may" }

  int *p = &b, *q = &c, *r = &d;
  std::string small, large (100, 'x'), by_character;
  small.append ((char *) &p, sizeof p);
  large.append ((char *) &q, sizeof q);
  for (size_t i = 0; i < sizeof r; i++)
    by_character.push_back (((char *) &r)[i]);
  std::string copied = small, moved = std::move (large), swapped;
  swapped.swap (by_character);
  for (char &each : copied)
    a += each == 0;
  __aliasfi_alias (through (copied), &b);   // { dg-probe "all = may" }
  __aliasfi_alias (through (moved), &c);    // { dg-probe "all = may" }
  __aliasfi_alias (through (swapped), &d);  // { dg-probe "all = may" }
  return *through (copied) + *through (moved) + *through (swapped) + (*named.name.begin () != 's');
}
