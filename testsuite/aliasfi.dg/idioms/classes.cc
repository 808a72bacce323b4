// C++: virtual calls, member pointers, exceptions and the standard containers.
#include <functional>
#include <map>
#include <vector>
#include <aliasfi.h>
int a, b, c, d, e, f;

namespace shapes {
struct Named { virtual int *name () { return &a; } };
struct Sized { virtual int *size () { return &b; } };
struct Square : Named, Sized { int *size () override { return &c; } };
struct Circle : Sized { int *size () override { return &d; } };
}

static int *ask (shapes::Sized &shape) { return shape.size (); }
static void fail () { throw &e; }

int main ()
{
  shapes::Square square;
  shapes::Circle circle;
  __aliasfi_alias (ask (square), &c);  // { dg-probe "all = may" }
  __aliasfi_alias (ask (square), &d);  // { dg-probe "andersen+ = no" }

  int *(shapes::Sized::*member) () = &shapes::Sized::size;
  __aliasfi_alias ((circle.*member) (), &d);  // { dg-probe "all = may" }

  try { fail (); }
  catch (int *thrown) { __aliasfi_alias (thrown, &e); }  // { dg-probe "all = may" }

  std::map<int, std::function<int *()>> handlers;
  handlers[1] = [] { return &f; };
  std::function<int *()> copy = handlers[1];
  __aliasfi_alias (copy (), &f);  // { dg-probe "all = may" }

  std::vector<int *> grown;
  for (int i = 0; i < 9; i++)
    grown.push_back (i ? &b : &a);
  __aliasfi_alias (grown.front (), &a);  // { dg-probe "all = may" }
}
