/* Pointers in halves and in floats, which only `bytes` follows. To it a fixed address is unknown.
   { dg-options "-fplugin-arg-aliasfi-memory=bytes" } */
#include <aliasfi.h>
#include <stdint.h>
int a, c;
struct halves { uint32_t low, high; } parts;
struct { uint64_t tag : 3, address : 61; } bits;

int main (void)
{
  parts = (struct halves) { (uintptr_t) &a, (uint64_t) (uintptr_t) &a >> 32 };
  int *joined = (int *) ((uint64_t) parts.high << 32 | parts.low);
  __aliasfi_alias (joined, &a);  // { dg-probe "all = may" }

  bits.address = (uintptr_t) &c;
  double boxed = bits.address;
  int *unboxed = (int *) (uintptr_t) boxed;
  __aliasfi_alias (unboxed, &c);  // { dg-probe "all = may" }

  __aliasfi_points_to ((void *) 0x40001000);  // { dg-probe "andersen+ = {external}" }
  return *joined + *unboxed;
}
