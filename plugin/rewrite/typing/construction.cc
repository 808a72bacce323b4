#include "rewrite/typing/construction.h"

#include <optional>

#include "base/support/algorithm.h"
#include "base/support/components.h"
#include "program/ir/signatures.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

class Construction {
 public:
  Construction(Rewriter& build, bool has_unknown_callers)
      : build_(build),
        program_(build.program()),
        signatures_(program_, false),
        has_unknown_code_(has_unknown_callers),
        table_stores_(program_.functions.size()) {}

  void run() {
    find_table_stores();
    if (table_pointers_.empty()) return;
    taken_ = addresses_taken(program_);
    has_unknown_code_ |= has_unknown_functions(program_);
    find_effects();
    choose_fates();
    for (Call& call : program_.calls)
      if (const FunctionId callee = program_.direct_callee(call);
          callee && has_chain(callee) && !call.arguments.empty() && !call.arguments.front().parts.empty() &&
          !for_base_.contains(&call))
        call.static_chain = call.arguments.front().parts.front();
    build_.rewrite_statements(
        [&](FunctionId function, const Statement& statement) { rewrite(function, statement); });
  }

 private:
  enum Effect : uint8_t { kReadsTable = 1, kSyncs = 2 };
  enum class Fate : uint8_t { Kept, Separated, Dropped };

  // The nodes are the functions, and after them one for each signature of an indirect call.
  struct Extent {
    uint8_t effects = 0;
    std::vector<FunctionId> callees;
  };

  void find_table_stores() {
    for (FunctionId function : program_.functions.ids())
      for (StatementId id : program_.statements_of(function)) {
        const Statement& store = program_.statements[id];
        if (store.op != Op::Store || !store.has(Statement::kSetsTable)) continue;
        table_stores_[function] = id;
        if (const TypeId scalar = scalar_of(store)) table_pointers_.insert(program_.types[scalar].identity);
      }
  }

  TypeId scalar_of(const Statement& access) const {
    const AccessTypeId type = program_.spans[access.span].type;
    return type ? program_.access_types[type].scalar : TypeId();
  }

  bool loads_table_pointer(const Statement& load) const {
    return load.op == Op::Load && scalar_of(load) &&
           table_pointers_.contains(program_.types[scalar_of(load)].identity);
  }

  FunctionId node_of(const Call& call) {
    if (call.callee.constant()) return program_.direct_callee(call);
    const bool is_indirect = call.site && program_.sites[call.site].indirect;
    const uint64_t key =
        mix(pair_key(call.signature.classes, call.signature.method), call.uses_result * 2 + is_indirect);
    return memoised(by_signature_, key, [&] {
      Extent extent;
      if (has_unknown_code_) extent.effects = kSyncs;
      for (FunctionId function : program_.functions.ids())
        if (taken_[program_.functions[function].object] &&
            signatures_.can_call(call, program_.object_of(function)))
          extent.callees.push_back(function);
      return extents_.add(std::move(extent));
    });
  }

  template <class Statements>
  Extent extent_of(const Statements& statements) {
    Extent extent;
    for (StatementId id : statements) {
      const Statement& statement = program_.statements[id];
      // An untyped load sees every type, and so needs no second load.
      if (loads_table_pointer(statement) ||
          (statement.op == Op::Load && !program_.spans[statement.span].type &&
           program_.spans[statement.span].content == Content::Value))
        extent.effects |= kReadsTable;
      if (statement.op == Op::Sync) extent.effects |= kSyncs;
      if (!statement.call || program_.calls[statement.call].kind == CallKind::Modelled) continue;
      if (const FunctionId callee = node_of(program_.calls[statement.call]))
        extent.callees.push_back(callee);
      else
        extent.effects |= kSyncs;
    }
    sort_unique(extent.callees);
    return extent;
  }

  void find_effects() {
    extents_.resize(program_.functions.size());
    for (FunctionId function : program_.functions.ids()) {
      Extent extent = extent_of(program_.statements_of(function));
      extents_[function] = std::move(extent);
    }
    for_each_component<FunctionId>(
        extents_.count(), [&](FunctionId id) { return std::span<const FunctionId>(extents_[id].callees); },
        [&](std::span<const FunctionId> members) {
          uint8_t all = 0;
          for (FunctionId member : members) all |= effects_of(extents_[member]);
          for (FunctionId member : members) extents_[member].effects = all;
        });
  }

  uint8_t effects_of(const Extent& extent) const {
    uint8_t all = extent.effects;
    for (FunctionId callee : extent.callees) all |= extents_[callee].effects;
    return all;
  }

  // Whether code that the constructor does not call may look at the object when it synchronises or exits.
  bool has_onlookers() {
    return has_unknown_code_ ||
           any_of(program_.calls,
                  [&](const Call& call) {
                    const FunctionId callee = call.kind == CallKind::AtExit ? node_of(call) : FunctionId();
                    return call.kind == CallKind::Thread ||
                           (callee && (extents_[callee].effects & kReadsTable) != 0);
                  }) ||
           any_of(program_.functions.ids(), [&](FunctionId id) {
             return program_.object_of(id).has(Object::kDestructor) &&
                    (extents_[id].effects & kReadsTable) != 0;
           });
  }

  // Those that can run before the store has, in loops and clean-ups too.
  std::vector<StatementId> statements_before(FunctionId function, StatementId store) {
    if (!placement_) placement_.emplace(program_);
    std::vector<StatementId> before;
    HashSet<BlockId> seen;
    for (std::vector<BlockId> pending = {program_.functions[function].entry()}; !pending.empty();) {
      const BlockId block = take_last(pending);
      if (!seen.insert(block).second) continue;
      const bool has_store = block == placement_->block(store);
      for (StatementId id : program_.blocks[block].statements)
        if (!has_store || id < store) before.push_back(id);
      if (!has_store) std::ranges::copy(placement_->successors(block), std::back_inserter(pending));
    }
    return before;
  }

  // A base's table pointer holds until the derived class's constructor has stored its own.
  void add_derived_constructor(FunctionId derived, Table<FunctionId, std::vector<FunctionId>>& meanwhile) {
    const std::vector<StatementId> before = statements_before(derived, table_stores_[derived]);
    Extent extent = extent_of(before);
    extent.effects = effects_of(extent);
    const FunctionId node = extents_.add(std::move(extent));
    starts_.emplace(node, derived);
    for (StatementId id : before) {
      const CallId call_id = program_.statements[id].call;
      if (!call_id) continue;
      const Call& call = program_.calls[call_id];
      if (const FunctionId base = program_.direct_callee(call);
          base && !call.arguments.empty() && call.arguments.front().has(Argument::kBase)) {
        for_base_.insert(&call);
        meanwhile[base].push_back(node);
      }
    }
  }

  void choose_fates() {
    Table<FunctionId, std::vector<FunctionId>> meanwhile(program_.functions.size());
    for (FunctionId id : program_.functions.ids()) {
      if (!table_stores_[id]) continue;
      if (program_.object_of(id).has(Object::kBuildsObject))
        add_derived_constructor(id, meanwhile);
      else
        meanwhile[id].push_back(id);
    }
    const bool onlookers = has_onlookers();
    fates_.resize(program_.functions.size());
    std::vector<FunctionId> pending;
    for (FunctionId id : program_.functions.ids()) {
      const Extent extent{0, meanwhile[id]};
      const bool is_constructor = program_.object_of(id).has(Object::kBuildsObject);
      if (!table_stores_[id] || extent.callees.empty() || stores_unknown_table(id) ||
          (onlookers && (effects_of(extent) & kSyncs) != 0) || (is_constructor && !can_take_chain(id)))
        continue;
      fates_[id] = (effects_of(extent) & kReadsTable) != 0 ? Fate::Separated : Fate::Dropped;
      if (fates_[id] == Fate::Separated)
        pending.insert(pending.end(), extent.callees.begin(), extent.callees.end());
      if (is_constructor) program_.functions[id].static_chain = build_.temporary();
    }
    mark_readers(std::move(pending));
  }

  // A class with a virtual base is given its table by its caller, and for a stream that is the library's. All
  // classes share the type of an unfinished object's table pointer, so all their calls would be unknown code.
  bool stores_unknown_table(FunctionId id) const {
    return program_.object_of(id).has(Object::kInSystemHeader) &&
           program_.statements[table_stores_[id]].value.reg();
  }

  bool can_take_chain(FunctionId id) const {
    const Function& function = program_.functions[id];
    return !taken_[function.object] && !function.static_chain && !function.parameters.empty() &&
           function.parameters.front().size() == 1;
  }

  bool has_chain(FunctionId id) const {
    return fates_[id] != Fate::Kept && program_.object_of(id).has(Object::kBuildsObject);
  }

  void mark_readers(std::vector<FunctionId> pending) {
    Table<FunctionId, bool> seen(extents_.size());
    may_read_.resize(extents_.size());
    while (!pending.empty()) {
      const FunctionId id = take_last(pending);
      if (seen[id]) continue;
      seen[id] = may_read_[id] = true;
      if (const auto start = starts_.find(id); start != starts_.end()) may_read_[start->second] = true;
      pending.insert(pending.end(), extents_[id].callees.begin(), extents_[id].callees.end());
    }
  }

  Statement unfinished(Statement access) {
    access.flags = 0;
    access.span =
        build_.span(program_.spans[access.span].as(build_.bare_access(AccessKind::Unfinished, Type::kWord)));
    return access;
  }

  // What `pointer` is, with the static chain in place of `this`.
  Operand from_chain(const Function& function, Operand pointer) {
    Offsets by;
    while (pointer != function.parameters.front().front()) {
      const auto step = steps_.find(pointer.reg());
      if (step == steps_.end() || !step->second.value) return build_.blurred(function.static_chain);
      if (step->second.op == Op::Shift) by = by + program_.spans[step->second.span].at;
      pointer = step->second.value;
    }
    return build_.shifted(function.static_chain, by, true);
  }

  // Only a register with one definition, which comes after that of its source, is followed.
  void note_step(const Statement& statement) {
    if (!statement.result) return;
    const bool follows = (statement.op == Op::Copy || statement.op == Op::Shift) &&
                         statement.value.reg() < statement.result && !steps_.contains(statement.result);
    steps_[statement.result] = follows ? statement : Statement();
  }

  void rewrite(FunctionId function, const Statement& statement) {
    const Fate fate = function.index < fates_.size() ? fates_[function] : Fate::Kept;
    if (fate != Fate::Kept) note_step(statement);
    if (fate == Fate::Kept || statement.op != Op::Store || !statement.has(Statement::kSetsTable) ||
        !scalar_of(statement)) {
      build_.emit(statement);
      if (may_read_[function] && statement.result && loads_table_pointer(statement))
        build_.emit(unfinished(statement));
      return;
    }
    Statement store = statement;
    store.value = {};
    build_.emit(store);
    if (fate == Fate::Separated) build_.emit(unfinished(statement));
    if (has_chain(function))
      build_.store(from_chain(program_.functions[function], statement.pointer),
                   Span(program_.spans[statement.span]), statement.value);
  }

  Rewriter& build_;
  PreparedProgram& program_;
  SignatureFilter signatures_;
  std::optional<Placement> placement_;
  bool has_unknown_code_;
  Table<FunctionId, StatementId> table_stores_;  // The last of each.
  HashSet<uint64_t> table_pointers_;             // The identities of their types.
  Table<ObjectId, bool> taken_;
  Table<FunctionId, Extent> extents_;
  HashMap<uint64_t, FunctionId> by_signature_;
  HashMap<FunctionId, FunctionId> starts_;  // The constructor that an extent is the first part of.
  HashSet<const void*> for_base_;           // Calls.
  Table<FunctionId, Fate> fates_;
  Table<FunctionId, bool> may_read_;
  HashMap<RegisterId, Statement> steps_;
};

}  // namespace

void separate_unfinished_objects(Rewriter& build, bool has_unknown_callers) {
  Construction(build, has_unknown_callers).run();
}

}  // namespace aliasfi
