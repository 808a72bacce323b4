#include "runtime/records.h"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <utility>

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

// Nearly every event repeats a fact that was added a moment ago, so a small cache stands before the table. It
// knows a fact by a 64-bit hash, as the trace knows a block.
struct Recent {
  uint64_t hash;
  uint64_t offsets;
};
constexpr size_t kRecentFacts = 1 << 15;
Recent recent[kRecentFacts];

// Half the work of `mix` in base/support, as this runs at every load and store of the traced program.
uint64_t mixed(uint64_t word) {
  word *= 0x9e3779b97f4a7c15;
  return word ^ word >> 32;
}

// Neighbouring sites that touch one target get neighbouring places, and so share the processor's cache lines.
std::pair<Recent&, uint64_t> place_and_hash(const Record& record) {
  const uint64_t place = mixed(record.target + (record.base + record.kind) * 0xd6e8feb86659fd93);
  const uint64_t access = mixed(record.site + (record.size + 1) * 0xa0761d6478bd642f);
  return {recent[(place + record.site + (record.site >> 32)) % kRecentFacts],
          (place + access * 0xe7037ed1a0b428db) | 1};
}

// Gives all the offsets that the fact has now.
__attribute__((noinline)) uint64_t add_to_table(const Record& record) {
  Known& known = find_or_add(record);
  if ((record.offsets & ~known.record.offsets) != 0) add_offsets(known.written, record.offsets);
  return known.record.offsets |= record.offsets;
}

// True once the site has two values.
__attribute__((noinline)) bool add_value_to_table(Ref site, uint64_t value) {
  if (find_or_add({kLoaded, 0, site, 0, value, 0}).record.base == value) return false;
  find_or_add({kLoaded, 0, site, 1, value, 0});
  return true;
}

}  // namespace

void add(const Record& record) {
  const auto [cached, hash] = place_and_hash(record);
  // The table gets a copy, so that the record can stay in registers when the cache has it.
  if (cached.hash != hash || (record.offsets & ~cached.offsets) != 0)
    cached = {hash, add_to_table(Record(record))};
}

void add_loaded(Ref site, uint64_t value) {
  const auto [cached, hash] = place_and_hash({kLoaded, 0, site, 0, 0, 0});
  if (cached.hash != hash && add_value_to_table(site, value)) cached = {hash, 0};
}

void out_of_memory() {
  dprintf(STDERR_FILENO, "aliasfi: out of memory while tracing\n");
  std::abort();
}

}  // namespace aliasfi::trace
