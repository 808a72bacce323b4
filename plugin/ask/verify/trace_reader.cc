#include "ask/verify/trace_reader.h"

#include <endian.h>

#include <cstring>

#include "base/support/error.h"
#include "base/support/hash.h"

namespace aliasfi {
namespace {

[[noreturn]] void damaged(std::string_view how) {
  throw Error("the trace is {}; delete it and run the program again", how);
}

template <class T>
T take(std::string_view& bytes) {
  if (bytes.size() < sizeof(T)) damaged("cut short");
  T value;
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

}  // namespace

std::vector<TraceRun> decode_trace(std::string_view bytes) {
  constexpr std::string_view kMagic = trace::kMagic;
  if (!bytes.starts_with(kMagic))
    throw Error("not a trace; a program built with -fplugin-arg-aliasfi-trace writes one");
  constexpr uint32_t kFirstVersionWithChunks = 3;
  std::vector<TraceRun> runs;
  HashMap<uint64_t, size_t> places;
  while (!bytes.empty()) {
    if (!kMagic.starts_with(bytes.substr(0, kMagic.size()))) damaged("damaged");
    const auto header = take<trace::Header>(bytes);
    if (le32toh(header.version) > trace::kVersion)
      throw Error(
          "the trace has the newer format version {}, and this aliasfi reads up to {}; upgrade aliasfi",
          le32toh(header.version), trace::kVersion);
    if (header.version == 0 || le32toh(header.record_size) != sizeof(trace::Record)) damaged("damaged");
    const bool is_whole_run = le32toh(header.version) < kFirstVersionWithChunks;
    const size_t place =
        is_whole_run ? runs.size() : places.try_emplace(header.run, runs.size()).first->second;
    TraceRun& run = place == runs.size() ? runs.emplace_back() : runs[place];
    uint64_t checksum = 0;
    for (uint64_t i = 0; i < le64toh(header.records); ++i) {
      const auto raw = take<trace::Record>(bytes);
      if (le32toh(raw.kind) > trace::kLastKind) damaged("damaged (an unknown record)");
      if (raw.kind == trace::kUnused && !is_whole_run) continue;
      run.push_back({le32toh(raw.kind), le32toh(raw.size), le64toh(raw.site), le64toh(raw.target),
                     le64toh(raw.base), le64toh(raw.offsets)});
      checksum = trace::fold(checksum, run.back());
      // Version 1 did not tell the two apart, and more answers allow this one.
      if (le32toh(header.version) == 1 && run.back().kind == trace::kElsewhere)
        run.back().kind = trace::kInReadOnly;
    }
    if (is_whole_run && checksum != le64toh(header.run)) damaged("damaged (wrong checksum)");
  }
  return runs;
}

}  // namespace aliasfi
