// The pieces in which a value is copied, each with the type of its access.
#include "gcc/identity.h"
#include "gcc/types.h"

namespace aliasfi {
namespace {

// A larger aggregate is copied word by word, with a period.
constexpr size_t kMostPieces = 128;

template <class Wanted>
bool holds_array(tree type, Wanted wanted) {
  if (TREE_CODE(type) == ARRAY_TYPE) return wanted(TREE_TYPE(type)) || holds_array(TREE_TYPE(type), wanted);
  bool found = false;
  if (RECORD_OR_UNION_TYPE_P(type))
    for_each_field(type, [&](tree field) { found = found || holds_array(TREE_TYPE(field), wanted); });
  return found;
}

bool is_character(tree element) { return size_in_bytes_or_zero(element) == 1; }

// An array of such elements may be storage for other types.
bool is_filler(tree element) { return !AGGREGATE_TYPE_P(element) && !POINTER_TYPE_P(element); }

}  // namespace

std::vector<Span> Types::pieces(tree type) {
  return memoised(pieces_, type, [&] { return compute_pieces(type); });
}

std::vector<Span> Types::compute_pieces(tree type) {
  const int64_t size = size_in_bytes_or_zero(type);
  if (size == 0)
    return !TYPE_SIZE_UNIT(type) || integer_zerop(TYPE_SIZE_UNIT(type))
               ? std::vector<Span>()
               : std::vector{Span::onward().as(kRawAccess)};
  if (!AGGREGATE_TYPE_P(type))
    return {size == 1 ? Span::of(0, 1, Content::Bytes).as(kRawAccess)
                      : Span::of(0, size).as(build_.access_type({.scalar = lower(type)}))};
  std::vector<Span> all;
  if (TREE_CODE(type) == ARRAY_TYPE) {
    const int64_t element = size_in_bytes_or_zero(TREE_TYPE(type));
    if (element <= 1) return {Span::of(0, size, Content::Bytes).as(kRawAccess)};
    for (const Span& piece : pieces(TREE_TYPE(type)))
      all.push_back(Offsets::series(0, size - element, element) +
                    (is_filler(TREE_TYPE(type)) ? piece.as(kRawAccess) : piece));
  } else if (TREE_CODE(type) == RECORD_TYPE) {
    all = pieces_of_record(type);
  } else {
    return words_of(type);
  }
  return all.size() > kMostPieces ? words_of(type) : all;
}

std::vector<Span> Types::pieces_of_record(tree type) {
  std::vector<Span> all;
  for_each_field(type, [&](tree field) {
    tree whole = DECL_BIT_FIELD_REPRESENTATIVE(field) ? DECL_BIT_FIELD_REPRESENTATIVE(field) : field;
    if (!has_constant_offset(whole) || (DECL_SIZE(field) && integer_zerop(DECL_SIZE(field)))) return;
    for (const Span& piece : pieces(TREE_TYPE(whole))) {
      const Span moved = Offsets::exactly(int_byte_position(whole)) + piece.as(in_field(piece.type, field));
      if (all.empty() || all.back().as({}) != moved.as({}))
        all.push_back(moved);
      else if (all.back().type != moved.type)
        all.back().type = {};
    }
  });
  return all;
}

std::vector<Span> Types::words_of(tree type) {
  std::vector<Span> words =
      copy_parts(size_in_bytes_or_zero(type), 32 * program_.pointer_size, program_.pointer_size);
  const bool has_text = holds_array(type, is_character);
  const bool has_members = TREE_CODE(type) == UNION_TYPE && !holds_array(type, is_filler);
  for (Span& word : words) {
    if (has_text) word.content = Content::Bytes;
    word.type = has_members ? in_union(build_.access_type({.scalar = lower(size_type_node)}), type, word.at)
                            : kRawAccess;
  }
  return words;
}

AccessTypeId Types::in_field(AccessTypeId piece, tree field) {
  tree type = TREE_TYPE(field);
  if (DECL_BIT_FIELD_TYPE(field))
    return tree_to_uhwi(DECL_SIZE(field)) * 2 <= POINTER_SIZE ? kNumberAccess : AccessTypeId();
  if (!has_constant_offset(field)) return piece == kRawAccess ? piece : AccessTypeId();
  // A field of one byte is a small number. Only a character array takes part in moving bytes.
  const bool is_byte = piece == kRawAccess && !AGGREGATE_TYPE_P(type);
  if (!is_byte && (!piece || piece <= kNumberAccess || program_.access_types[piece].record)) return piece;
  return build_.access_type({.scalar = is_byte ? lower(type) : program_.access_types[piece].scalar,
                             .record = lower(DECL_CONTEXT(field)),
                             .at = Offsets::exactly(int_byte_position(field))});
}

AccessTypeId Types::in_union(AccessTypeId piece, tree union_type, const Offsets& at) {
  if (!piece || piece <= kNumberAccess) return piece;
  if (size_in_bytes_or_zero(union_type) == 0) return {};
  return build_.access_type(
      {.scalar = program_.access_types[piece].scalar, .record = lower(union_type), .at = at});
}

}  // namespace aliasfi
