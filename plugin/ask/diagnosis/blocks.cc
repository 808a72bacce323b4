#include "ask/diagnosis/blocks.h"

#include <set>

#include "ask/diagnosis/remedies.h"
#include "ask/naming/names.h"
#include "program/ir/binding.h"
#include "program/ir/contexts.h"
#include "rewrite/prepare/allocators.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

// A function whose results become fewer record types is no general allocator.
constexpr size_t kFewestTypesFromAllocator = 3;

class BlockFinder {
 public:
  explicit BlockFinder(Analysis& analysis)
      : analysis_(analysis),
        program_(analysis.program),
        solution_(analysis.solution()),
        sets_(analysis.workspace.sets),
        memory_(analysis.workspace.memory),
        names_(analysis.workspace),
        records_(program_.objects.size()) {}

  std::vector<Cause> run() {
    count_records();
    if (mixed_.empty()) return {};
    std::vector<Cause> causes;
    const Remedies remedies(program_, analysis_.options);
    Set rest = mixed_;
    for (const auto& [allocator, blocks] : allocators()) {
      const Object& function = program_.object_of(allocator);
      causes.push_back(cause_for("allocator " + function_title(program_, function), blocks, function.position,
                                 remedies.for_allocator(program_.functions[allocator].object)));
      rest = sets_.subtract(rest, blocks);
    }
    if (!rest.empty())
      causes.push_back(cause_for("blocks that pass through shared slots", rest, {},
                                 Remedies::more_contexts(analysis_.options.context_budget)));
    return causes;
  }

 private:
  void count_records() {
    std::map<int64_t, Set> by_record;
    for (FunctionId function : program_.source_functions()) {
      for (SiteId id : program_.functions[function].sites) {
        const Site& site = program_.sites[id];
        if (!site.indirect || !site.span) continue;
        const Set objects = memory_.objects_in(solution_.points_to(site.pointer));
        ++dereferences_[objects];
        if (const AccessTypeId type = program_.spans[site.span].type; program_.rules->is_field(type))
          by_record[program_.rules->record_of(type)] =
              sets_.unite(by_record[program_.rules->record_of(type)], objects);
      }
    }
    for (const auto& [record, objects] : by_record)
      sets_.for_each<ObjectId>(objects, [&](ObjectId id) { ++records_[id]; });
    std::vector<uint32_t> mixed;
    for (ObjectId id : program_.objects.ids())
      if (const Object& object = program_.objects[id];
          records_[id] >= value_of(Limit::UnpooledRecords) && object.holds_data() &&
          object.kind != ObjectKind::Local && !object.has(Object::kReadOnly) && !object.has(Role::Outside) &&
          program_.rules->holds_any_type(id))
        mixed.push_back(id.index);
    mixed_ = sets_.of(std::move(mixed));
  }

  Set mixed_in(Operand pointer) {
    return sets_.intersect(memory_.objects_in(solution_.points_to(pointer)), mixed_);
  }

  // Whether it, or a function that it calls, keeps the block that it returns in a variable. A model would
  // call that block new.
  bool keeps_result(const Allocators& supplies, FunctionId id) const {
    HashSet<RegisterId> held;
    const auto hold = [&](RegisterId reg) {
      for (RegisterId copy : supplies.copies_of(reg)) held.insert(copy);
    };
    for (StatementId source : supplies.sources_of(program_.functions[id].results.front()))
      if (const CallId call = program_.statements[source].call) hold(program_.calls[call].results.front());
    const auto stores_held = [&](FunctionId function) {
      return any_of(program_.statements_of(function), [&](StatementId at) {
        const Statement& store = program_.statements[at];
        return store.op == Op::Store && held.contains(store.value.reg()) && store.pointer.constant();
      });
    };
    return stores_held(id) || any_of(program_.statements_of(id), [&](StatementId at) {
             const CallId call = program_.statements[at].call;
             const FunctionId callee =
                 call ? source_of(program_.functions, program_.direct_callee(program_.calls[call]))
                      : FunctionId();
             if (callee)
               bind_arguments(program_.calls[call], program_.functions[callee],
                              [&](Operand from, RegisterId to) {
                                if (held.contains(from.reg())) hold(to);
                              });
             return callee && stores_held(callee);
           });
  }

  // Those that are asked for records by their sizes, and that hand out mixed blocks under names that are not
  // the callers'.
  std::map<FunctionId, Set> allocators() {
    const Allocators supplies(program_);
    std::map<FunctionId, std::set<int64_t>> handed_out_as;
    for (const Call& call : program_.calls)
      if (const FunctionId callee = program_.direct_callee(call))
        if (const TypeId record = supplies.record_asked_of(call))
          handed_out_as[source_of(program_.functions, callee)].insert(program_.types[record].identity);
    std::map<FunctionId, Set> found;
    for (const auto& [id, types] : handed_out_as) {
      const Function& function = program_.functions[id];
      if (types.size() < kFewestTypesFromAllocator || function.results.size() != 1 ||
          program_.object_of(id).has(Role::Modelled))
        continue;
      if (const Set blocks = mixed_in(function.results.front());
          !blocks.empty() && !supplies.only_allocates(id) && !keeps_result(supplies, id))
        found.emplace(id, blocks);
    }
    return found;
  }

  Cause cause_for(std::string kind, Set blocks, const Position& position, Remedy remedy) {
    Cause cause{std::move(kind), {}, position, std::move(remedy)};
    for (ObjectId id : sets_.elements<ObjectId>(blocks)) {
      cause.subjects.push_back(names_.object(id));
      cause.records = std::max<uint64_t>(cause.records, records_[id]);
    }
    sort_unique(cause.subjects);
    for (const auto& [objects, count] : dereferences_)
      cause.dereferences += sets_.intersects(objects, blocks) ? count : 0;
    return cause;
  }

  Analysis& analysis_;
  const PreparedProgram& program_;
  Solution& solution_;
  SetStore& sets_;
  Memory& memory_;
  Names names_;
  Table<ObjectId, uint32_t> records_;
  std::map<Set, uint64_t> dereferences_;  // By the objects that they may touch.
  Set mixed_;
};

}  // namespace

std::vector<Cause> find_mixed_blocks(Analysis& analysis) {
  return analysis.program.rules ? BlockFinder(analysis).run() : std::vector<Cause>();
}

}  // namespace aliasfi
