#include "runtime/records.h"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "runtime/journal.h"

namespace aliasfi::trace {
namespace {

// What the journal has already, so that a fact is written once.
struct Known {
  Record record;
  Record* written;
};
Known* table;
size_t capacity;
size_t count;

// A loaded value is found by its site and its slot, which `target` holds.
Known& slot_for(const Record& wanted) {
  const uint64_t base = wanted.kind == kLoaded ? 0 : wanted.base;
  const uint64_t hash = (wanted.site * 0x9e3779b97f4a7c15) ^ ((wanted.target + base) * 0xd6e8feb86659fd93);
  for (size_t at = hash >> 32;; ++at) {
    Known& slot = table[at & (capacity - 1)];
    const Record& known = slot.record;
    if (known.kind == 0 ||
        (known.site == wanted.site && known.target == wanted.target && known.kind == wanted.kind &&
         known.size == wanted.size && (known.base == wanted.base || known.kind == kLoaded)))
      return slot;
  }
}

__attribute__((noinline)) void grow() {
  Known* old = table;
  const size_t old_capacity = capacity;
  capacity = capacity == 0 ? 1024 : capacity * 2;
  table = static_cast<Known*>(std::calloc(capacity, sizeof(Known)));
  if (!table) out_of_memory();
  for (size_t i = 0; i < old_capacity; ++i)
    if (old[i].record.kind != 0) slot_for(old[i].record) = old[i];
  std::free(old);
}

Known& find_or_add(const Record& record) {
  if (count * 2 >= capacity) grow();
  Known& slot = slot_for(record);
  if (slot.record.kind == 0) {
    slot = {record, append(record)};
    ++count;
  }
  return slot;
}

}  // namespace

void add(const Record& record) {
  Known& known = find_or_add(record);
  if ((record.offsets & ~known.record.offsets) == 0) return;
  known.record.offsets |= record.offsets;
  add_offsets(known.written, record.offsets);
}

void add_loaded(Ref site, uint64_t value) {
  if (find_or_add({kLoaded, 0, site, 0, value, 0}).record.base != value)
    find_or_add({kLoaded, 0, site, 1, value, 0});
}

void out_of_memory() {
  dprintf(STDERR_FILENO, "aliasfi: out of memory while tracing\n");
  std::abort();
}

}  // namespace aliasfi::trace
