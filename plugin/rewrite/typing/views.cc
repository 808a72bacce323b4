#include "rewrite/typing/views.h"

#include <numeric>

#include "base/support/algorithm.h"

namespace aliasfi {

Views::Views(const PreparedProgram& program, TypeRules& rules) : program_(program), rules_(rules) {
  HashMap<uint64_t, TypeId> by_shape;
  for (TypeId id : program.types.ids()) {
    const Type& type = program.types[id];
    uint64_t shape = mix(mix(type.identity, type.size), static_cast<int>(type.kind));
    for (const Field& field : type.fields)
      shape = mix(mix(shape, field.offset), program.types[field.type].identity);
    representatives_.push_back(memoised(by_shape, shape, [&] {
      if (!type.fields.empty()) definitions_[type.identity].push_back(id);
      return id;
    }));
  }
}

std::vector<TypeId> Views::definitions_of(TypeId id) const {
  const Type& type = program_.types[id];
  if (!type.is_aggregate() || !type.fields.empty()) return {representatives_[id]};
  const auto found = definitions_.find(type.identity);
  return found == definitions_.end() ? std::vector<TypeId>() : found->second;
}

ViewId Views::of_address(TypeId declared, const Offsets& at) {
  const TypeId element = without_arrays(program_, declared);
  const Type& type = program_.types[element];
  if (type.size <= 1 || type.kind == TypeKind::Array) return {};
  // The elements of an array that is a member are one leaf.
  const bool in_one_member = !at.endless() && at.last - at.first < type.size;
  const int64_t stride = std::gcd(in_one_member ? 0 : at.stride, type.size);
  const Offsets inside = Offsets::multiples(stride, at.first);
  return of({representatives_[element], stride == type.size ? Offsets::exactly(inside.first) : inside});
}

ViewId Views::member(ViewId id, const Offsets& by) {
  View view = views_[id];
  view.at = view.at + Offsets::exactly(by.first);
  if (view.at.endless()) return stepped(id, by);
  if (reach == Reach::Function) view.origin = View::kMember;
  return view.at.first >= 0 && view.at.first < program_.types[view.type].size ? of(view) : ViewId();
}

// One step from the record's start keeps its offset. Any more would make a view for each byte.
ViewId Views::stepped(ViewId id, const Offsets& by) {
  View view = views_[id];
  const int64_t size = std::max<int64_t>(program_.types[view.type].size, 1);
  const int64_t word = program_.pointer_size;
  if (by == Offsets() ||
      (by.first >= 0 && by.first % word == 0 && by.stride % word == 0 && is_in_array(view)))
    return id;
  if (by.first % size == 0 && by.stride % size == 0) {
    if (view.origin != View::kMember)
      view.origin =
          by == Offsets::exactly(size) && view.origin == View::kWhole ? View::kBehind : View::kElement;
  } else if (view.origin == View::kBehind) {
    return {};
  } else if (by.exact() && view.at == Offsets()) {
    if (by.first < 0 || by.first > size) return {};
    view = {view.type, by};
  } else if (by.exact() && view.at.exact() && view.at.first + by.first == 0) {
    view = {view.type};
  } else {
    const int64_t stride = std::gcd(std::gcd(view.at.stride, by.stride), by.first);
    // An allocator steps past its header, and then rounds up.
    if (stride % word != 0 && view.at.exact() && view.at.first >= size) return {};
    view = {view.type, stride % word == 0 ? Offsets::multiples(word, view.at.first) : Offsets::anywhere(),
            view.origin == View::kElement ? View::kElement : View::kWhole};
  }
  return of(view);
}

bool Views::is_in_array(const View& view) const {
  bool found = false;
  if (view.at.exact() && (view.at.first != 0 || view.origin == View::kMember))
    for_each_scalar(program_, view.type, {view.at},
                    [&](const Scalar& scalar) { found |= !scalar.bytes.at.exact(); });
  return found;
}

bool Views::contains_record(TypeId outer, int64_t offset, int64_t identity, int depth) const {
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

void Views::arrive(ViewId id, TypeId pointee) {
  const View view = views_[id];
  const Type& target = program_.types[pointee];
  // A record's address plus some bytes, cast to a pointer's address, is that of one of its fields.
  const bool names_a_field = !target.is_aggregate() && view.at.stride < program_.pointer_size;
  if (!(view.at.exact() || names_a_field) || !arrived_.insert(pair_key(id, representatives_[pointee])).second)
    return;
  // Beyond its function, a pointer to a scalar passes the view on to the accesses.
  if (!target.is_aggregate() && (reach != Reach::Function || view.origin >= View::kElement)) return;
  for (TypeId definition : definitions_of(pointee)) {
    // A cast to a member, or from one, needs no leniency.
    if (contains_record(view.type, view.at.first, target.identity) ||
        (view.at.first == 0 && program_.types[view.type].is_aggregate() &&
         contains_record(definition, 0, program_.types[view.type].identity)))
      continue;
    const Span overlaid = Span::of(
        0, program_.types[view.type].is_aggregate() ? program_.types[view.type].size - view.at.first : kFar);
    for_each_scalar(program_, definition, overlaid, [&](const Scalar& scalar) {
      overlay(view, scalar.bytes, std::array{rules_.leaf_of(program_, scalar.field)}, scalar.field);
    });
  }
}

void Views::access(ViewId id, SpanId span) {
  if (!accessed_.insert(pair_key(id, span)).second) return;
  const Span& bytes = program_.spans[span];
  overlay(View(views_[id]), bytes, rules_.leaves_of(bytes.type), rules_.example_of(bytes.type));
}

const std::vector<Scalar>& Views::addresses_in(TypeId type) {
  const auto [entry, is_new] = addresses_.try_emplace(type);
  std::vector<Scalar>& found = entry->second;
  if (is_new)
    for_each_scalar(program_, type, Span::anywhere(), [&](const Scalar& scalar) {
      if (program_.types[scalar.field.scalar].carries_address()) found.push_back(scalar);
    });
  return found;
}

void Views::copy(TypeId from, TypeId to) {
  const Type& source = program_.types[from];
  const Type& target = program_.types[to];
  if (source.size != target.size || source.identity == target.identity ||
      !copied_.insert(pair_key(from, to)).second)
    return;
  const auto is_alike = [&](const Scalar& a, const Scalar& b) {
    const int64_t first = program_.types[a.field.scalar].identity;
    const int64_t second = program_.types[b.field.scalar].identity;
    // A scalar by itself may also become a word or a void *, and back.
    const bool converts =
        !source.is_aggregate() && !target.is_aggregate() && std::min(first, second) <= Type::kVoidPointer;
    return a.bytes == b.bytes && (first == second || converts);
  };
  const std::vector<Scalar>& sent = addresses_in(from);
  const std::vector<Scalar>& received = addresses_in(to);
  if (!std::ranges::equal(sent, received, is_alike)) return;
  for (size_t i = 0; i < sent.size(); ++i)
    rules_.join(rules_.leaf_of(program_, sent[i].field), rules_.leaf_of(program_, received[i].field));
}

void Views::copy_field(ViewId from, ViewId to) {
  const View source = views_[from];
  const View target = views_[to];
  for_each_scalar(program_, source.type, {source.at}, [&](const Scalar& sent) {
    for_each_scalar(program_, target.type, {target.at}, [&](const Scalar& received) {
      if (program_.types[sent.field.scalar].identity == program_.types[received.field.scalar].identity)
        rules_.join(rules_.leaf_of(program_, sent.field), rules_.leaf_of(program_, received.field));
    });
  });
}

// `leaves` are accessed at `bytes` from a pointer with this view.
void Views::overlay(const View& view, const Span& bytes, std::span<const LeafId> leaves,
                    const AccessType& named) {
  const bool is_field = rules_[leaves.front()].is_field();
  if (is_field && !view.at.exact()) return;
  // A step to a neighbour, or by any number of bytes, is weaker evidence than a plain cast.
  const bool is_blurred = !view.at.exact() && view.at.stride < program_.pointer_size;
  const Reach way =
      is_blurred || view.origin == View::kBehind ||
              (view.origin == View::kElement && !is_field && program_.types[view.type].is_aggregate())
          ? Reach::Memory
      : view.origin == View::kElement ? std::max(reach, Reach::Calls)
                                      : reach;
  std::vector<std::pair<AccessType, LeafId>> own;
  const bool is_record = program_.types[view.type].is_aggregate();
  for_each_scalar(
      program_, view.type, is_record ? view.at + bytes : Span::anywhere(),
      [&](const Scalar& scalar) { own.emplace_back(scalar.field, rules_.leaf_of(program_, scalar.field)); });
  if (is_field && any_of(own, [&](const auto& entry) { return contains(leaves, entry.second); })) return;
  // An array of words or pointers that is cast to a record is storage for it. Only `&first` stands for a
  // field.
  const bool is_storage = !is_record && is_field &&
                          (bytes.at != Offsets() || program_.types[view.type].kind != TypeKind::Pointer);
  for (const auto& [field, leaf] : own) {
    for (LeafId other : leaves) {
      if (!is_field && rules_[leaf].scalar == rules_[other].scalar) rules_.note_addressed(leaf);
      // Only generic code takes whatever lies at an unknown offset for a void *.
      if (is_blurred && rules_[other].is_pointer() && rules_[other].scalar != Type::kVoidPointer && is_record)
        continue;
      if (!is_storage && are_alike(way, field, rules_[leaf], named, rules_[other])) {
        // Records that share a `void *` cookie often share a field's name too.
        if (way == Reach::Memory && is_field && field.record &&
            !one_begins_the_other(field.record, named.record))
          rules_.join_in_blocks(leaf, other);
        else
          rules_.join(leaf, other);
      }
      if (reach != Reach::Memory) rules_.admit(leaf, other);
    }
  }
}

bool Views::one_begins_the_other(TypeId a, TypeId b) const {
  const std::vector<Field>& first = program_.types[a].fields;
  const std::vector<Field>& second = program_.types[b].fields;
  const auto [in_first, in_second] =
      std::ranges::mismatch(first, second, [&](const Field& x, const Field& y) {
        return x.offset == y.offset && x.name == y.name &&
               program_.types[x.type].identity == program_.types[y.type].identity;
      });
  return in_first == first.end() || in_second == second.end();
}

bool Views::are_alike(Reach way, const AccessType& a, const Leaf& first, const AccessType& b,
                      const Leaf& second) const {
  if (way == Reach::Function || (second.record == Leaf::kPacked && way == Reach::Calls)) return true;
  const bool both_fields = first.is_field() && second.is_field();
  if (first.scalar == second.scalar)
    return both_fields && (way == Reach::Calls || field_name(a) == field_name(b));
  if (both_fields || !first.is_pointer() || !second.is_pointer()) return false;
  return (way == Reach::Calls && !second.is_field()) || first.scalar == Type::kVoidPointer ||
         second.scalar == Type::kVoidPointer;
}

StringId Views::field_name(const AccessType& field) const {
  const std::vector<Field>& fields = program_.types[field.record].fields;
  const auto found = std::ranges::lower_bound(fields, field.at.first, {}, &Field::offset);
  return found == fields.end() ? kEmptyString : found->name;
}

// A character array inside a record with pointers is no such buffer.
bool Views::holds_addresses(ViewId id) const {
  const View& view = views_[id];
  bool found = false;
  bool in_text = false;
  if (!view.at.exact()) return false;
  for_each_scalar(program_, view.type, view.at + Span::onward(), [&](const Scalar& scalar) {
    const Type& type = program_.types[scalar.field.scalar];
    found |= type.carries_address();
    in_text |= view.at.first != 0 && scalar.is_filler && type.is_number() && overlap(scalar.bytes, {view.at});
  });
  return found && !in_text;
}

}  // namespace aliasfi
