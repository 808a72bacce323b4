#include "rewrite/typing/blocks.h"

#include "base/support/algorithm.h"
#include "program/ir/scalars.h"
#include "rewrite/prepare/allocators.h"
#include "rewrite/typing/headers.h"
#include "rewrite/typing/reuse.h"

namespace aliasfi {
namespace {

class BlockLayouts {
 public:
  BlockLayouts(PreparedProgram& program, const Allocators& allocators)
      : program_(program),
        allocators_(allocators),
        headers_(find_headers(program)),
        uses_(program.registers.size()) {}

  void run() {
    const Call* last = nullptr;
    for (const Statement& statement : program_.statements) {
      note_use(statement);
      if (statement.call && !program_.calls[statement.call].via) last = &program_.calls[statement.call];
      // A model's statements follow its call. In a function that is nothing but a model there is none.
      if (const ObjectId block = new_block_of(program_, statement))
        made_[block] = {statement.result, statement.position.line == 0 ? nullptr : last};
      if (statement.call && last && last->heap && last->results.size() == 1)
        made_[last->heap] = {last->results.front(), last};
    }
    for (const auto& [block, made] : made_) {
      const State state = state_of(block);
      if (state.layout) program_.block_layouts[block] = *state.layout;
      if (state.is_one_record) program_.objects[block].roles.add(Role::OneRecord);
    }
  }

 private:
  enum Use : uint8_t { kShifted = 1, kAsRecord = 2, kAsText = 4 };
  struct Made {
    RegisterId holder;
    const Call* call = nullptr;
  };
  struct State {
    std::optional<BlockLayout> layout;
    bool is_blank = false;  // It has no layout yet, and a caller may give it one.
    bool is_one_record = false;
  };

  void note_use(const Statement& statement) {
    if (statement.op == Op::Shift && statement.value.reg()) uses_[statement.value.reg()] |= kShifted;
    if (!statement.pointer.reg() || !statement.span) return;
    const Span& span = program_.spans[statement.span];
    if (span.type && program_.access_types[span.type].record) uses_[statement.pointer.reg()] |= kAsRecord;
    if (statement.op == Op::Store && span == Span::onward(Content::Text))
      uses_[statement.pointer.reg()] |= kAsText;
  }

  State state_of(ObjectId block) {
    // A recursive wrapper meets its own block, which then has no layout.
    if (const auto [known, is_new] = states_.try_emplace(block); !is_new) return known->second;
    const auto made = made_.find(block);
    // A library fills such a block by its own layout, of which the header may show only a part.
    if (made == made_.end() || program_.objects[block].has(Role::Modelled)) return {};
    const auto [holder, call] = made->second;
    State state{.is_blank = true};
    if (program_.objects[block].has(Role::FromWrapper))
      state = state_in_callees(*call);
    else if ((uses_[holder] & kAsText) != 0)
      state = {BlockLayout{BlockLayout::kText}};
    return states_[block] = state.is_blank ? state_after(holder, call) : state;
  }

  bool are_equal(const BlockLayout& a, const BlockLayout& b) const {
    return a.kind == b.kind &&
           (!a.type || program_.types[a.type].identity == program_.types[b.type].identity);
  }

  State state_in_callees(const Call& call) {
    State all;
    bool is_first = true;
    for (FunctionId callee : allocators_.callees_of(call)) {
      for (ObjectId inner : program_.functions[callee].fresh) {
        const State one = state_of(inner);
        if (std::exchange(is_first, false)) all = one;
        if (one.layout && all.layout ? !are_equal(*one.layout, *all.layout) : !one.is_blank || !all.is_blank)
          return {};
        all.is_one_record &= one.is_one_record;
      }
    }
    return all;
  }

  // What the block is in the function that gets it in `holder`.
  State state_after(RegisterId holder, const Call* call) const {
    std::vector<const Argument*> sizes;
    for (size_t i = 0; call && i < call->arguments.size(); ++i)
      if (!call->arguments[i].has(Argument::kPointer)) sizes.push_back(&call->arguments[i]);
    const std::vector<TypeId> types = allocators_.types_of(holder);
    if (types.size() == 1 && can_be_layout(types.front())) {
      // Another multiple proves no array: a derived record may well have twice the size of its base.
      const bool is_exact = !runs_on(types.front()) && any_of(sizes, [&](const Argument* factor) {
        return !factor->has(Argument::kKnownBits) && factor->number == program_.types[types.front()].size;
      });
      const bool is_one = is_exact && asks_for_one(*call, sizes, types.front());
      const bool is_counted_in_headers = !is_one && headers_.contains(program_.types[types.front()].identity);
      return {
          .layout = BlockLayout{is_exact && !is_counted_in_headers ? BlockLayout::kExact : BlockLayout::kOpen,
                                types.front()},
          .is_one_record = is_one};
    }
    uint8_t uses = 0;
    for (RegisterId copy : allocators_.copies_of(holder)) uses |= uses_[copy];
    if (!types.empty() || (uses & kAsRecord) != 0) return {};
    if (sizes.size() == 1 && sizes.front()->has(Argument::kStringLength))
      return {BlockLayout{BlockLayout::kText}};
    return {.is_blank = (uses & kShifted) == 0};
  }

  // An allocator that keeps spare blocks may make each as large as the largest that it is ever asked for. One
  // that is given a pointer may resize a block, which may then grow again.
  bool asks_for_one(const Call& call, const std::vector<const Argument*>& sizes, TypeId type) const {
    const auto is_more = [&](const Argument* factor) {
      return !factor->has(Argument::kExactNumber) ||
             (factor->number != program_.types[type].size && factor->number != 1);
    };
    return !is_resizing(call) && sizes.size() - std::ranges::count(sizes, 1, &Argument::number) == 1 &&
           !any_of(sizes, is_more) && !any_of(allocators_.callees_of(call), [&](FunctionId id) {
             return !allocators_.only_allocates(id);
           });
  }

  static bool is_resizing(const Call& call) {
    return any_of(call.arguments, [](const Argument& passed) { return passed.has(Argument::kPointer); });
  }

  // An array of `void *` or of words is storage, in the heap as elsewhere.
  bool can_be_layout(TypeId id) const {
    const Type& type = program_.types[id];
    return type.size != 0 &&
           (type.is_aggregate() ? !type.fields.empty() : type.identity > Type::kVoidPointer);
  }

  // Whether the last member is an array of no or one element, which stands for as many as there is room for.
  bool runs_on(TypeId id) const {
    for (int depth = 0; depth < kDeepestNesting && !program_.types[id].fields.empty(); ++depth)
      id = program_.types[id].fields.back().type;
    const Type& last = program_.types[id];
    return last.kind == TypeKind::Array && last.size <= program_.types[last.element].size;
  }

  PreparedProgram& program_;
  const Allocators& allocators_;
  const HashSet<uint64_t> headers_;
  Table<RegisterId, uint8_t> uses_;
  std::map<ObjectId, Made> made_;
  std::map<ObjectId, State> states_;
};

}  // namespace

void lay_out_blocks(Rewriter& build) {
  const Allocators allocators(build.program());
  BlockLayouts(build.program(), allocators).run();
  if (!build.program().block_layouts.empty()) mark_reused_blocks(build, allocators);
}

}  // namespace aliasfi
