#include "program/ir/stored.h"

#define XXH_INLINE_ALL
#include <xxhash.h>
#include <zstd.h>

#include <atomic>
#include <future>

#include <protozero/buffer_string.hpp>
#include <protozero/varint.hpp>

#include "base/support/error.h"
#include "program/ir/builder.h"
#include "program/ir/fields.h"
#include "program/ir/validate.h"

namespace aliasfi {
namespace {

constexpr std::string_view kMagic = "ALIASFI\x1a";
constexpr std::string_view kCodeMagic = "ALIASFC\x1a";
constexpr std::string_view kLinkTimeMagic = "ALIASFL\x1a";
constexpr uint32_t kFirstVersionWithLto = 4;
constexpr size_t kVersionAt = 8, kChecksumAt = 12, kStoredSizeAt = 20, kPayloadSizeAt = 24, kHeaderSize = 28;
constexpr int kCompressionLevel = 3;
// Bounds what a damaged size can make the reader allocate. A payload that packs better is stored as it is.
constexpr uint64_t kLargestExpansion = 200;

[[noreturn]] void damaged(std::string_view how) {
  throw Error("its {} section is {}; rebuild the file", kSectionName, how);
}

// Ids, lines and range bounds are stored as the difference from the last one of their kind.
class History {
 public:
  template <class Kind>
  uint32_t& last() {
    static const size_t slot = kinds_++;
    return last_[slot];
  }

 private:
  static inline std::atomic<size_t> kinds_ = 0;
  uint32_t last_[32] = {};
};

template <class Coder, class T>
void code(Coder& coder, T& value) {
  if constexpr (std::is_same_v<T, Position>) {
    coder.relative(value.file.index, coder.history.template last<Position>());
    coder.relative(value.line, coder.history.template last<uint32_t>());
    coder.scalar(value.column);
  } else if constexpr (Record<T>) {
    std::apply(
        [&](auto&... field) {
          size_t left = sizeof...(field) - fields_after<T>(coder.version);
          ((left != 0 ? (--left, code(coder, field)) : void()), ...);
        },
        fields(value));
  } else if constexpr (List<T>) {
    coder.list(value);
  } else if constexpr (std::is_same_v<T, Operand>) {
    RegisterId reg = value.reg();
    ConstantId constant = value.constant();
    code(coder, reg);
    if (!reg) code(coder, constant);
    if constexpr (Coder::kReads) value = reg ? Operand(reg) : Operand(constant);
  } else if constexpr (requires { value.limit; }) {
    coder.relative(value.first, coder.history.template last<T>());
    coder.relative(value.limit, coder.history.template last<T>());
  } else if constexpr (requires { value.index; }) {
    coder.relative(value.index, coder.history.template last<T>());
  } else {
    coder.scalar(value);
  }
}

struct Writer {
  static constexpr bool kReads = false;
  static constexpr uint32_t version = kSectionVersion;
  History history;
  std::string out;

  void number(uint64_t value) { protozero::add_varint_to_buffer(&out, value); }
  void relative(uint32_t value, uint32_t& last) {
    if (value == UINT32_MAX) return number(0);
    number(uint64_t{protozero::encode_zigzag32(static_cast<int32_t>(value - last))} + 1);
    last = value;
  }
  void scalar(const std::string& text) {
    number(text.size());
    out += text;
  }
  void scalar(int64_t value) { number(protozero::encode_zigzag64(value)); }
  template <class T>
  void scalar(T value) {
    number(static_cast<uint64_t>(value));
  }
  template <class T>
  void list(T& elements) {
    number(elements.size());
    for (auto& element : elements) code(*this, element);
  }
};

struct Reader {
  static constexpr bool kReads = true;
  uint32_t version;
  History history;
  const char* next;
  const char* end;

  uint64_t number(uint64_t largest = UINT64_MAX) {
    const uint64_t value = protozero::decode_varint(&next, end);
    if (value > largest) damaged("damaged (a number is out of range)");
    return value;
  }
  uint64_t length() {
    const uint64_t value = number();
    if (value > static_cast<uint64_t>(end - next)) damaged("damaged (a list is longer than the data)");
    return value;
  }
  void relative(uint32_t& value, uint32_t& last) {
    const uint64_t stored = number(uint64_t{1} << 32);
    value = stored == 0 ? UINT32_MAX : last += protozero::decode_zigzag32(static_cast<uint32_t>(stored - 1));
  }
  void scalar(std::string& text) {
    const uint64_t size = length();
    text.assign(next, size);
    next += size;
  }
  void scalar(int64_t& value) { value = protozero::decode_zigzag64(number()); }
  void scalar(uint32_t& value) { value = number(UINT32_MAX); }
  void scalar(bool& value) { value = number(1) != 0; }
  template <class Enum>
  void scalar(Enum& value) {
    value = static_cast<Enum>(number(static_cast<uint64_t>(Enum::Last)));
  }
  template <class T>
  void list(T& elements) {
    const uint64_t size = length();
    // Reserves no more memory than a small multiple of the bytes that are left.
    elements.reserve(std::min<uint64_t>(size, 8 * (end - next) / sizeof(elements.front()) + 1));
    for (uint64_t i = 0; i < size; ++i) code(*this, elements.emplace_back());
  }
};

void put(std::string& out, size_t at, size_t bytes, uint64_t value) {
  for (size_t i = 0; i < bytes; ++i) out[at + i] = static_cast<char>(value >> 8 * i);
}

uint64_t get(std::string_view in, size_t at, size_t bytes) {
  uint64_t value = 0;
  for (size_t i = 0; i < bytes; ++i) value |= uint64_t{static_cast<unsigned char>(in[at + i])} << 8 * i;
  return value;
}

uint64_t checksum(std::string_view frame) {
  return XXH64(frame.data() + kStoredSizeAt, frame.size() - kStoredSizeAt, 0);
}

std::string payload_of(std::string_view frame) {
  if (checksum(frame) != get(frame, kChecksumAt, 8)) damaged("damaged (wrong checksum)");
  const std::string_view stored = frame.substr(kHeaderSize);
  const uint64_t size = get(frame, kPayloadSizeAt, 4);
  if (size == stored.size()) return std::string(stored);
  if (size > stored.size() * kLargestExpansion) damaged("damaged (impossible size)");
  std::string payload(size, '\0');
  if (ZSTD_decompress(payload.data(), size, stored.data(), stored.size()) != size)
    damaged("damaged (it does not unpack)");
  return payload;
}

std::string frame_of(std::string_view magic, const std::string& payload) {
  std::string packed(ZSTD_compressBound(payload.size()), '\0');
  const size_t size =
      ZSTD_compress(packed.data(), packed.size(), payload.data(), payload.size(), kCompressionLevel);
  const bool pays =
      !ZSTD_isError(size) && size < payload.size() && payload.size() <= size * kLargestExpansion;
  std::string frame = std::string(magic);
  frame.resize(kHeaderSize);
  frame += pays ? packed.substr(0, size) : payload;
  put(frame, kVersionAt, 4, kSectionVersion);
  put(frame, kStoredSizeAt, 4, frame.size() - kHeaderSize);
  put(frame, kPayloadSizeAt, 4, payload.size());
  put(frame, kChecksumAt, 8, checksum(frame));
  return frame;
}

template <class T>
std::string write_payload(const T& value) {
  Writer writer;
  code(writer, const_cast<T&>(value));  // One walk serves both ways; the writer changes nothing.
  return std::move(writer.out);
}

template <class T>
void read_payload(std::string_view payload, uint32_t version, T& value) {
  Reader reader{version, {}, payload.data(), payload.data() + payload.size()};
  try {
    code(reader, value);
  } catch (const protozero::exception&) {
    damaged("damaged (a record is incomplete)");
  }
  if (reader.next != reader.end) damaged("damaged (bytes are left over)");
}

struct Frames {
  std::string_view program;
  std::string_view code;
};

void check_functions(const std::vector<CompiledFunction>& functions) {
  for (const CompiledFunction& function : functions)
    if (function.symbols.empty() || function.frame < 0) damaged("damaged (an impossible function)");
}

void add_link_time_code(std::string_view frame, LinkTimeCode& all) {
  LinkTimeCode part;
  read_payload(payload_of(frame), kSectionVersion, part);
  check_functions(part.functions);
  std::ranges::move(part.sources, std::back_inserter(all.sources));
  std::ranges::move(part.functions, std::back_inserter(all.functions));
}

Unit decode_unit(const Frames& frames) {
  Unit unit{decode_payload(payload_of(frames.program), get(frames.program, kVersionAt, 4)),
            stamp_of(frames.program)};
  unit.is_compiled_at_link_time =
      frames.code.empty() && get(frames.program, kVersionAt, 4) >= kFirstVersionWithLto;
  if (frames.code.empty()) return unit;
  read_payload(payload_of(frames.code), kSectionVersion, unit.code.emplace());
  check_functions(*unit.code);
  return unit;
}

}  // namespace

std::string encode_payload(const Program& program) { return write_payload(program); }

Program decode_payload(std::string_view payload, uint32_t version) {
  Program program{.has_types = false};
  if (version == 1) program.access_types = empty_program(0).access_types;
  read_payload(payload, version, program);
  if (const char* fault = find_fault(program)) damaged(fmt::format("damaged ({})", fault));
  return program;
}

std::string encode_unit(const Program& program) { return frame_of(kMagic, encode_payload(program)); }

std::string encode_code(const std::vector<CompiledFunction>& code) {
  return frame_of(kCodeMagic, write_payload(code));
}

std::string encode_link_time_code(const LinkTimeCode& code) {
  return frame_of(kLinkTimeMagic, write_payload(code));
}

uint32_t stamp_of(std::string_view encoded) { return get(encoded, kChecksumAt, 4); }

std::vector<Unit> decode_section(std::string_view section, std::optional<LinkTimeCode>* link_time) {
  bool has_link_time_code = false;
  std::vector<Frames> frames;
  for (;;) {
    // A linker script may pad between units.
    section.remove_prefix(std::min(section.find_first_not_of('\0'), section.size()));
    if (section.empty()) break;
    const std::string_view magic = section.substr(0, kMagic.size());
    const bool is_code = kCodeMagic.starts_with(magic) && !frames.empty() && frames.back().code.empty();
    const bool is_of_link = magic == kLinkTimeMagic;
    if (!is_code && !is_of_link && !kMagic.starts_with(magic)) damaged("damaged (no unit starts here)");
    if (section.size() < kHeaderSize) damaged("cut short");
    const uint64_t version = get(section, kVersionAt, 4);
    if (version == 0) damaged("damaged (no version)");
    if (version > kSectionVersion)
      throw Error(
          "its {} section has the newer format version {}, and this aliasfi reads up to {}; upgrade aliasfi "
          "or rebuild the file",
          kSectionName, version, kSectionVersion);
    const uint64_t size = kHeaderSize + get(section, kStoredSizeAt, 4);
    if (size > section.size()) damaged("cut short");
    has_link_time_code |= is_of_link;
    if (!is_of_link)
      (is_code ? frames.back().code : frames.emplace_back().program) = section.substr(0, size);
    else if (link_time)
      add_link_time_code(section.substr(0, size), *link_time ? **link_time : link_time->emplace());
    section.remove_prefix(size);
  }
  if (frames.empty() && !has_link_time_code) damaged("empty");
  std::vector<Unit> units(frames.size());
  const auto decode_every_other = [&](size_t first) {
    for (size_t i = first; i < frames.size(); i += 2) units[i] = decode_unit(frames[i]);
  };
  // Each unit stands alone, so a second core can take half. The fault reported is always the same one.
  std::future<void> odd =
      std::async(frames.size() > 1 ? std::launch::async | std::launch::deferred : std::launch::deferred,
                 decode_every_other, 1);
  decode_every_other(0);
  odd.get();
  return units;
}

}  // namespace aliasfi
