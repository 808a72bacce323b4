// Which accesses the layout of a heap block allows.
#include "base/support/algorithm.h"
#include "program/ir/scalars.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {

void TypeRules::add_blocks(const PreparedProgram& program) {
  blocks_.resize(program.objects.size());
  HashMap<uint64_t, uint32_t> by_shape;
  for (const auto& [block, given] : program.block_layouts) {
    const TypeId type = given.type;
    const uint32_t layout = memoised(by_shape, type ? shape_of(program, type) : 0, [&] {
      declared_.push_back(type ? layout_of(program, type) : Layout());
      declared_.back().is_of_block = true;
      return static_cast<uint32_t>(declared_.size() - 1);
    });
    blocks_[block] = Id<OfBlock>(block_layouts_.size());
    block_layouts_.push_back(
        {given.kind, layout, program.objects[block].has(Role::OneRecord) ? program.types[type].size : kFar});
  }
  Layout all{.is_of_block = true};
  for (TypeId record : program.reused_as)
    std::ranges::copy(layout_of(program, record).leaves, std::back_inserter(all.leaves));
  sort_unique(all.leaves);
  reused_layout_ = declared_.size();
  declared_.push_back(std::move(all));
}

bool TypeRules::is_too_small(ObjectId block, AccessTypeId field) const {
  return block_layouts_[blocks_[block].index].size < types_[field].whole_size;
}

// Programs repeat a header with a `void *` here and there, so its first scalar has to do.
bool TypeRules::begins_alike(const PreparedProgram& program, TypeId header, TypeId record) const {
  bool fits = false;
  for_each_scalar(program, header, Span(), [&](const Scalar& own) {
    for_each_scalar(program, record, Span(), [&](const Scalar& other) {
      fits |= are_compatible(program.types[own.field.scalar].identity,
                             program.types[other.field.scalar].identity) ||
              (is_function_pointer(program, own.field.scalar) &&
               is_function_pointer(program, other.field.scalar));
    });
  });
  return fits;
}

bool TypeRules::layout_allows(const PreparedProgram& program, const Address& pointer,
                              const Span& access) const {
  if (!has_layout(pointer.object) || pointer.reuse == Reuse::AsAny || !is_field(access.type)) return true;
  const auto holds = [&](uint32_t layout) { return has_field(declared_[layout], access.type); };
  const OfBlock& block = block_layouts_[blocks_[pointer.object].index];
  // A record of characters is a way to look at text.
  if (block.kind == BlockLayout::kText)
    return (pointer.reuse == Reuse::AsListed && holds(reused_layout_)) ||
           any_of(leaves_of(access.type), [&](LeafId leaf) { return leaves_[leaf].scalar == 1; });
  const Layout& layout = declared_[block.layout];
  if (holds(block.layout) || fits_in(layout.room, access.type)) return true;
  // The block may have changed its type through any of its pointers, so this does not depend on which one it
  // is.
  if (!is_too_small(pointer.object, access.type) &&
      (holds(reused_layout_) ||
       (layout.is_copied_to && copied(access.type, CopyEnd::Source) != Copied::Never)))
    return true;
  if (block.kind == BlockLayout::kExact) return false;
  if (pointer.at != Offsets() || !access.at.exact()) return true;
  // Padding at the header's end, and a last member that runs on, belong to the room behind it.
  const Type& header = program.types[layout.type];
  const Field* last = header.kind == TypeKind::Record ? &header.fields.back() : nullptr;
  const int64_t end =
      !last ? header.size
            : last->offset +
                  (program.types[last->type].kind == TypeKind::Array ? 0 : program.types[last->type].size);
  const AccessType& field = example_of(access.type);
  return access.at.first >= end &&
         (access.at.first != field.at.first || end == 0 || begins_alike(program, layout.type, field.record));
}

}  // namespace aliasfi
