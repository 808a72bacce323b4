#include "program/ir/layout.h"

#include <algorithm>
#include <numeric>

#include "base/support/limits.h"
#include "base/support/text.h"

namespace aliasfi {
namespace {

// Deeper than real types nest. It also ends the walk over a damaged type that contains itself.
constexpr int kDeepest = 64;

// The field that holds the bytes from `first` up to `end`.
const Field* field_holding(const Program& program, const Type& record, int64_t first, int64_t end) {
  auto after = std::ranges::upper_bound(record.fields, first, {}, &Field::offset);
  // Empty bases and bit-fields share an offset with their neighbours.
  for (int tries = 0; after != record.fields.begin() && tries < kDeepest; ++tries) {
    const Field& field = *--after;
    const Type& type = program.types[field.type];
    const bool open_ended = type.kind == TypeKind::Array && type.size == 0;
    if (open_ended || end <= field.offset + type.size) return &field;
  }
  return nullptr;
}

std::string path(const Program& program, TypeId id, Span span, bool to_innermost, bool enter_first) {
  std::string out;
  for (int depth = 0; id && depth < kDeepest; ++depth) {
    const Type& type = program.types[id];
    if (type.kind == TypeKind::Array) {
      out += "[]";
      id = type.element;
      const int64_t element = program.types[id].size;
      if (element == 0) break;
      const int64_t stride = std::gcd(span.at.stride, element);
      span.at = stride == element ? Offsets::exactly(span.at.first % element) : Offsets::multiples(stride);
      continue;
    }
    if (type.kind != TypeKind::Record || span.at.endless()) break;
    const bool at_start = span.at == Offsets();
    if (at_start && (to_innermost ? span.size >= type.size && type.fields.size() > 1 : !enter_first)) break;
    const Field* field = field_holding(program, type, span.at.first, span.end());
    if (!field) break;
    if (field->name != kEmptyString) out += fmt::format(".{}", program.text(field->name));
    enter_first &= field->name == kEmptyString;
    span.at = span.at + Offsets::exactly(-field->offset);
    id = field->type;
  }
  return out;
}

template <class Visit>
void for_each_member(const Program& program, TypeId record, int64_t base, int depth, Visit& visit) {
  if (!record || depth > kDeepest / 4) return;
  for (const Field& field : program.types[record].fields) {
    if (field.name == kEmptyString)
      for_each_member(program, field.type, base + field.offset, depth + 1, visit);
    else
      visit(Field{field.name, base + field.offset, field.type}, depth);
  }
}

}  // namespace

Span fold_arrays(const Program& program, const Object& object, const Span& span) {
  int64_t base = 0;
  TypeId id = object.type;
  for (int depth = 0; id && depth < kDeepest; ++depth) {
    const Type& type = program.types[id];
    if (type.kind == TypeKind::Array) {
      const Type& element = program.types[type.element];
      if (span.at.exact() && span.at.first >= base && !element.is_number() && type.size != 0 &&
          type.size <= element.size * kMostSeparateElements) {
        base += (span.at.first - base) / element.size * element.size;
        id = type.element;
        if (span.end() > base + element.size) break;
        continue;
      }
      const int64_t stride = std::gcd(element.size, span.at.stride);
      const int64_t end = type.size == 0 ? kFar : base + type.size;
      if (stride == 0 || span.end() > end || span.at.first < base) break;
      return {Offsets::series(base + (span.at.first - base) % stride, end - span.size, stride), span.size,
              span.content, span.type};
    }
    const Field* field = type.kind == TypeKind::Record
                             ? field_holding(program, type, span.at.first - base, span.end() - base)
                             : nullptr;
    if (!field) break;
    base += field->offset;
    id = field->type;
  }
  return span;
}

std::string path_of_bytes(const Program& program, const Object& object, const Span& span) {
  return path(program, object.type, span, true, false);
}

std::string path_of_address(const Program& program, const Address& address) {
  return path(program, program.objects[address.object].type, {address.at}, false, address.names_member);
}

Field find_member(const Program& program, TypeId record, std::string_view name) {
  Field found;
  int found_depth = kDeepest;
  auto visit = [&](const Field& field, int depth) {
    if (program.text(field.name) != name || depth >= found_depth) return;
    found = field;
    found_depth = depth;
  };
  for_each_member(program, record, 0, 0, visit);
  return found;
}

std::vector<std::string> member_names(const Program& program, TypeId record) {
  std::vector<std::string> names;
  auto visit = [&](const Field& field, int) { names.push_back(program.text(field.name)); };
  for_each_member(program, record, 0, 0, visit);
  return names;
}

}  // namespace aliasfi
