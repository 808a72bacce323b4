#include "rewrite/typing/overlays.h"

#include <numeric>

#include "base/support/algorithm.h"

namespace aliasfi {

Overlays::Overlays(const PreparedProgram& program, TypeRules& rules) : program_(program), rules_(rules) {
  HashMap<uint64_t, TypeId> by_shape;
  for (TypeId id : program.types.ids())
    representatives_.push_back(memoised(by_shape, shape_of(program, id), [&] {
      if (!program.types[id].fields.empty()) definitions_[program.types[id].identity].push_back(id);
      return id;
    }));
}

std::vector<TypeId> Overlays::definitions_of(TypeId id) const {
  const Type& type = program_.types[id];
  if (!type.is_aggregate() || !type.fields.empty()) return {representatives_[id]};
  const auto found = definitions_.find(type.identity);
  return found == definitions_.end() ? std::vector<TypeId>() : found->second;
}

const Overlays::Parts& Overlays::parts_of(TypeId type) {
  const auto [entry, is_new] = parts_.try_emplace(type);
  Parts& parts = entry->second;
  if (!is_new) return parts;
  for_each_scalar(program_, type, Span::anywhere(), [&](const Scalar& scalar) {
    parts.has_table |= is_table_pointer(program_, scalar.field);
    parts.all.push_back({scalar.bytes, rules_.leaf_of(program_, scalar.field),
                         is_function_pointer(program_, scalar.field.scalar),
                         is_table_pointer(program_, scalar.field)});
  });
  std::ranges::stable_sort(parts.all, {}, [](const Part& part) { return part.bytes.at.first; });
  for (const Part& part : parts.all) (part.bytes.at.exact() ? parts.single : parts.repeated).push_back(part);
  return parts;
}

// Visits the origin's scalars that `bytes` touch, counted from the pointer.
template <class Visit>
void Overlays::for_each_part(const Origin& origin, const Span& bytes, Visit visit) {
  constexpr int64_t kWidestScalar = 64;
  const Parts& parts = parts_of(origin.type);
  const bool repeats = origin.kind == Origin::kElement && !program_.types[origin.type].is_aggregate();
  Span touched = repeats ? Span::anywhere() : origin.at + bytes;
  if (const int64_t size = program_.types[origin.type].size;
      origin.repeats && !touched.at.endless() && touched.at.first >= size)
    touched = Offsets::exactly(-touched.at.first / size * size) + touched;
  auto part = touched.at.endless()
                  ? parts.single.begin()
                  : std::ranges::lower_bound(parts.single, touched.at.first - kWidestScalar, {},
                                             [](const Part& each) { return each.bytes.at.first; });
  for (; part != parts.single.end() && part->bytes.at.first < touched.end(); ++part)
    if (overlap(part->bytes, touched)) visit(*part);
  for (const Part& element : parts.repeated)
    if (overlap(element.bytes, touched)) visit(element);
}

OriginId Overlays::of_address(TypeId declared, const Address& address) {
  const TypeId element = without_arrays(program_, declared);
  const Type& type = program_.types[element];
  if (type.size <= 1 || type.is_number() || type.kind == TypeKind::Array) return {};
  if (!type.is_aggregate())
    return of({representatives_[element],
               {},
               element == declared ? Origin::kWhole : Origin::kElement,
               element == declared ? address.object : ObjectId()});
  // The elements of an array that is a member are one leaf.
  const Offsets& at = address.at;
  const bool in_one_member = !at.endless() && at.last - at.first < type.size;
  const int64_t stride = std::gcd(in_one_member ? 0 : at.stride, type.size);
  const Offsets inside = Offsets::multiples(stride, at.first);
  if (stride != type.size) return of({representatives_[element], inside});
  const OriginId whole = of({.type = representatives_[element], .repeats = element != declared});
  return inside.first != 0 || address.names_member ? member(whole, Offsets::exactly(inside.first)) : whole;
}

OriginId Overlays::member(OriginId id, const Offsets& by) {
  Origin origin = origins_[id];
  origin.at = origin.at + Offsets::exactly(by.first);
  if (origin.at.endless() || !program_.types[origin.type].is_aggregate()) return stepped(id, by);
  origin.kind = Origin::kMember;
  const bool is_inside = origin.at.first >= 0 && origin.at.first <= program_.types[origin.type].size;
  return is_inside && !is_at_text(origin) ? of(origin) : OriginId();
}

OriginId Overlays::stepped(OriginId id, const Offsets& by) {
  if (by == Offsets()) return id;
  Origin origin = origins_[id];
  const Type& type = program_.types[origin.type];
  const int64_t size = std::max<int64_t>(type.size, 1);
  const int64_t word = program_.pointer_size;
  if (!type.is_aggregate()) return origin.variable ? id : of({origin.type, {}, Origin::kElement});
  if (by.first >= 0 && (by.first % word == 0 || !by.exact()) && is_in_array(origin)) return id;
  if (origin.kind != Origin::kMember && by.first % size == 0 && by.stride % size == 0) {
    origin.kind =
        by == Offsets::exactly(size) && origin.kind == Origin::kWhole ? Origin::kBehind : Origin::kElement;
    return of(origin);
  }
  if (origin.kind == Origin::kBehind) return {};
  if (by.exact() && origin.at.exact()) {
    const int64_t at = origin.at.first + by.first;
    if (at < 0 || at >= size) return {};
    // Further steps by single bytes would make an origin for each byte, so they lose the offset.
    if (origin.at == Offsets() || at % word == 0)
      return at == 0 ? of({origin.type}) : member(of({origin.type}), Offsets::exactly(at));
  }
  const bool keeps_words = std::gcd(std::gcd(origin.at.stride, by.stride), by.first) % word == 0;
  return of({origin.type, keeps_words ? Offsets::multiples(word, origin.at.first) : Offsets::anywhere()});
}

bool Overlays::is_at_text(const Origin& origin) {
  bool only_characters = true;
  bool any = false;
  for_each_part(origin, Span(), [&](const Part& part) {
    only_characters &= part.bytes.size == 1 && !part.bytes.at.exact();
    any = true;
  });
  return any && only_characters;
}

bool Overlays::is_in_array(const Origin& origin) {
  bool found = false;
  if (origin.kind == Origin::kMember)
    for_each_part(origin, Span(), [&](const Part& part) { found |= !part.bytes.at.exact(); });
  return found;
}

bool Overlays::contains_record(TypeId outer, int64_t offset, int64_t identity, int depth) const {
  // Giving up only makes the layouts be compared.
  constexpr int kDeepest = 8;
  const Type& type = program_.types[without_arrays(program_, outer)];
  if (offset < 0 || depth > kDeepest ||
      (offset >= program_.types[outer].size && program_.types[outer].size != 0))
    return false;
  offset %= std::max<int64_t>(type.size, 1);
  if (offset == 0 && type.identity == identity) return true;
  return any_of(type.fields, [&](const Field& field) {
    return program_.types[field.type].is_aggregate() &&
           contains_record(field.type, offset - field.offset, identity, depth + 1);
  });
}

void Overlays::use_as_record(OriginId id, TypeId record, Cast cast) {
  Origin origin = origins_[id];
  const Type& own = program_.types[origin.type];
  // At an unknown offset or behind a header, the record is a member or lies in storage.
  if (!origin.at.exact() || origin.kind == Origin::kBehind) return;
  if (own.is_aggregate() && origin.kind == Origin::kElement) cast = Cast::Passed;
  // A pointer to a scalar that is cast to a record points to several.
  if (!own.is_aggregate() && cast == Cast::SpeltOut) origin.kind = Origin::kElement;
  for (TypeId definition : definitions_of(record))
    if (!contains_record(origin.type, origin.at.first, program_.types[record].identity) &&
        !(origin.at.first == 0 && own.is_aggregate() && contains_record(definition, 0, own.identity)))
      lay_over(origin, definition, cast);
}

void Overlays::lay_over(const Origin& origin, TypeId record, Cast cast) {
  if (cast == Cast::SpeltOut) rules_.note_cast_to(program_.types[record].identity);
  if (cast == Cast::Passed && (parts_of(origin.type).has_table || parts_of(record).has_table)) return;
  const bool fits = cast == Cast::Passed && agrees(origin, record);
  for (const Part& laid : parts_of(record).all) {
    for_each_part(origin, laid.bytes, [&](const Part& under) {
      const int64_t a = rules_[under.leaf].scalar;
      const int64_t b = rules_[laid.leaf].scalar;
      const bool is_in_words =
          a == Type::kWord && origin.kind == Origin::kElement && !program_.types[origin.type].is_aggregate();
      if (cast == Cast::SpeltOut || (a == b && (fits || a >= Type::kWord)) ||
          (fits && (std::min(a, b) == Type::kVoidPointer || is_in_words)))
        rules_.overlay(under.leaf, laid.leaf);
    });
  }
}

// Whether each scalar that both have is compatible with the one under it.
bool Overlays::agrees(const Origin& origin, TypeId record) {
  // The members of a union start at one offset, and one of them is enough.
  const std::vector<Part>& parts = parts_of(record).all;
  for (size_t i = 0; i < parts.size();) {
    bool fits = false;
    for (const int64_t here = parts[i].bytes.at.first; i < parts.size() && parts[i].bytes.at.first == here;
         ++i) {
      bool is_beyond = true;
      for_each_part(origin, parts[i].bytes, [&](const Part& under) {
        is_beyond = false;
        fits |= are_compatible(rules_[under.leaf].scalar, rules_[parts[i].leaf].scalar) ||
                (under.is_function && parts[i].is_function);
      });
      fits |= is_beyond;
    }
    if (!fits) return false;
  }
  return true;
}

void Overlays::use_in_access(OriginId id, SpanId span, Cast cast) {
  Origin origin = origins_[id];
  const Span& bytes = program_.spans[span];
  const AccessType access = rules_.example_of(bytes.type);
  const std::vector<LeafId> leaves = rules_.leaves_of(bytes.type);
  const bool in_record = program_.types[origin.type].is_aggregate();
  if (origin.kind == Origin::kBehind || (access.record && !origin.at.exact())) return;
  if (!origin.at.exact() || (in_record && origin.kind == Origin::kElement)) cast = Cast::Passed;
  if (!in_record && cast == Cast::SpeltOut) origin.kind = Origin::kElement;
  bool is_own = false;
  bool has_others = false;
  bool is_repeated = false;
  for_each_part(origin, bytes, [&](const Part& own) {
    const bool is_same = access.record
                             ? contains(leaves, own.leaf)
                             : rules_[own.leaf].scalar == rules_[leaves.front()].scalar && origin.at.exact();
    is_own |= is_same;
    has_others |= !is_same;
    is_repeated |= is_same && !own.bytes.at.exact();
  });
  // The elements of nested arrays seem to lie on their neighbours too.
  if (is_own && (access.record || !is_repeated || !has_others)) return;
  if (is_own) cast = Cast::Passed;
  if (access.record && cast == Cast::Passed) {
    // GIMPLE drops the cast in `((struct s *) p)->f`. A constant index hides where that record starts.
    const int64_t start = bytes.at.first - access.at.first;
    if (const OriginId moved = start == 0 ? OriginId() : member(id, Offsets::exactly(start));
        moved && !bytes.at.endless())
      use_as_record(moved, access.record, cast);
    return use_as_record(id, access.record, cast);
  }
  if (access.record) rules_.note_cast_to(program_.types[access.record].identity);
  for (LeafId leaf : leaves) {
    for_each_part(origin, bytes, [&](const Part& own) {
      const Leaf a = rules_[own.leaf];
      const Leaf b = rules_[leaf];
      if (cast == Cast::SpeltOut || (a.is_pointer() && b.is_pointer())) rules_.overlay(own.leaf, leaf);
    });
  }
}

void Overlays::use_in_copy(OriginId id, const Span& bytes, CopyEnd end) {
  const Origin origin = origins_[id];
  if (origin.variable) return rules_.note_copied(origin.variable, end);
  for_each_part(origin, bytes, [&](const Part& part) {
    const bool is_named = origin.kind == Origin::kMember && part.bytes.at.contains(origin.at.first);
    // The bytes that the program copies to a field by its address may be a library's.
    if (origin.kind == Origin::kMember && end == CopyEnd::Target && is_named) rules_.note_given(part.leaf);
    // C++ allows no copy of a table's pointer into another class.
    if (!part.is_table) rules_.note_copied(part.leaf, end, is_named ? Copied::Alone : Copied::WithItsRecord);
  });
}

void Overlays::use_as_any_pointer(OriginId id) {
  const Origin origin = origins_[id];
  if (origin.kind == Origin::kBehind) return;
  for_each_part(origin, Span(), [&](const Part& part) {
    if (!part.is_table && rules_[part.leaf].is_field() && rules_[part.leaf].is_pointer())
      rules_.note_addressed(part.leaf);
  });
}

void Overlays::use_as_pointer_to(OriginId id, TypeId scalar) {
  const Origin origin = origins_[id];
  if (origin.kind == Origin::kBehind || !origin.at.exact()) return;
  const LeafId plain = rules_.leaf_of(program_, {.scalar = scalar});
  for_each_part(origin, Span(), [&](const Part& part) {
    if (!part.is_table && rules_[part.leaf].is_pointer() && rules_[part.leaf].scalar != rules_[plain].scalar)
      rules_.overlay(part.leaf, plain);
  });
}

// Programs hand the addresses of their pointer variables to callbacks all the time, and all `*p` share one
// leaf.
void Overlays::use_in_any_copy(OriginId id) {
  const Origin origin = origins_[id];
  if (origin.kind != Origin::kMember && !origin.variable) return;
  // In a union, the place does not say which member is meant.
  std::vector<Part> named;
  for_each_part(origin, Span(), [&](const Part& part) { named.push_back(part); });
  if (named.size() != 1 || named.front().is_table) return;
  rules_.note_named(named.front().leaf);
  if (origin.variable && !named.front().is_function) return;
  for (CopyEnd end : {CopyEnd::Source, CopyEnd::Target})
    rules_.note_copied(named.front().leaf, end, Copied::Alone);
}

// A pointer to a whole record, or to a variable, gives no field away.
void Overlays::give_to_unknown_code(OriginId id) {
  const Origin origin = origins_[id];
  if (program_.types[origin.type].is_aggregate() ? origin.kind == Origin::kMember || !origin.at.exact()
                                                 : !origin.variable)
    for_each_part(origin, Span(), [&](const Part& part) { rules_.note_given(part.leaf); });
}

void Overlays::use_as_storage(OriginId id, TypeId built) {
  const Origin origin = origins_[id];
  if (program_.types[origin.type].is_aggregate() && origin.at.exact() &&
      !contains_record(origin.type, origin.at.first, program_.types[built].identity))
    for_each_part(origin, Span(), [&](const Part& part) { rules_.make_storage(part.leaf); });
}

}  // namespace aliasfi
