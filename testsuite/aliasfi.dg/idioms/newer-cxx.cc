// What GCC 13 to 16 add to C++. An older GCC gets the same answers from older spellings.
// { dg-options "-std=c++23" }
#include <aliasfi.h>

#include <expected>
#include <functional>
#include <span>

static int a, b, c, d, e;

struct Holder {
  int *held;
#ifdef __cpp_explicit_this_parameter
  int *get (this const Holder &self) { return self.held; }
#else
  int *get () const { return held; }
#endif
#ifdef __cpp_static_call_operator
  static
#endif
  int *operator() (int *p) { return p; }
};

int main (int argc, char **)
{
  Holder holder{&a};
#if __has_cpp_attribute(assume)
  [[assume (argc > 0 && holder.get () != nullptr)]];
#endif
  __aliasfi_points_to (holder.get ());  // { dg-probe "andersen+ = {a}" }
  __aliasfi_points_to (holder (&b));    // { dg-probe "andersen+ = {b}" }
  std::expected<int *, int> result = &c;
  __aliasfi_points_to (*result);  // { dg-probe "andersen+ = {c}" }
  int *row[] = {&d};
  __aliasfi_points_to (std::span (row)[0]);  // { dg-probe "andersen+ = {d}" }
  std::move_only_function<int *()> later = [] { return &e; };
  __aliasfi_points_to (later ());  // { dg-probe "andersen+ = {e}" }
  return 0;
}
