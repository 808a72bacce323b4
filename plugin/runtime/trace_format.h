// What the recorder writes and `aliasfi verify` reads. doc/formats.md describes it.
#pragma once

#include <cstdint>

namespace aliasfi::trace {

// Raising this needs a reader for every earlier version, and a sample in testsuite/formats.
constexpr uint32_t kVersion = 3;
constexpr char kMagic[] = "ALIASFT\x1a";

// A site or an object: its unit's stamp, then its number in that unit.
using Ref = uint64_t;
constexpr Ref ref(uint32_t stamp, uint32_t index) { return uint64_t{stamp} << 32 | index; }

// A trace is a series of chunks: this header and its records. All numbers are little-endian.
struct Header {
  char magic[8];
  uint32_t version;
  uint32_t record_size;
  uint64_t records;
  // The chunks of one run have one number. Before version 3 a run was one chunk, and this was its checksum.
  uint64_t run;
};

enum Kind : uint32_t {
  kUnused,     // Room in a chunk, since version 3.
  kInObject,   // `site` touched the object `target`.
  kInHeap,     // `site` touched a block whose last kBlock record is number `target`, or 0 for none.
  kElsewhere,  // `site` touched memory that no traced code declares or allocates.
  kBlock,      // Number `base`: the call at `site` gave a block, known until then by number `target`.
  kEntered,    // The function `target` was entered while the call at `site` was running.
  kLoaded,     // `site` loaded the integer `base`.
  // Since version 2.
  kInReadOnly,    // As kElsewhere, in a read-only part of a traced file: where its literals are.
  kLoadedObject,  // `site` loaded a pointer into the object `target`, or to the end of the object `base`.
  kLoadedBlock,   // `site` loaded a pointer into a block, or to its end. `target` is as for kInHeap.
  kLastKind = kLoadedBlock
};

struct Record {
  uint32_t kind;
  uint32_t size;  // Of the access.
  Ref site;
  Ref target;
  uint64_t base;
  uint64_t offsets;  // Bit n: an access started at offset base + n.
};

// The records' words, in any byte order, folded into one.
constexpr uint64_t fold(uint64_t checksum, const Record& record) {
  const uint64_t words[] = {uint64_t{record.size} << 32 | record.kind, record.site, record.target,
                            record.base, record.offsets};
  for (uint64_t word : words) checksum = ((checksum << 23 | checksum >> 41) ^ word) * 0x9e3779b97f4a7c15;
  return checksum;
}

}  // namespace aliasfi::trace
