#include "ask/diagnosis/blocks.h"

#include <set>

#include "ask/diagnosis/remedies.h"
#include "ask/naming/names.h"
#include "program/ir/binding.h"
#include "program/ir/contexts.h"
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

  // The blocks in which the function moves a stored cursor by a computed size.
  Set carved_by(FunctionId function) {
    HashSet<RegisterId> moved;
    Set blocks;
    for (StatementId id : program_.statements_of(function)) {
      const Statement& statement = program_.statements[id];
      if ((statement.op == Op::Shift && program_.spans[statement.span].at.stride == 1) ||
          (statement.op == Op::Copy && moved.contains(statement.value.reg())))
        moved.insert(statement.result);
      if (statement.op == Op::Store && moved.contains(statement.value.reg()))
        blocks = sets_.unite(blocks, mixed_in(statement.value));
    }
    return blocks;
  }

  // The registers whose value their function, or one that it calls by name, may store.
  Table<RegisterId, bool> stored_registers() const {
    Table<RegisterId, std::vector<Operand>> sources(program_.registers.size());
    std::vector<Operand> pending;
    for (FunctionId function : program_.source_functions()) {
      for (StatementId id : program_.statements_of(function)) {
        const Statement& statement = program_.statements[id];
        if (statement.op == Op::Copy || statement.op == Op::Shift)
          sources[statement.result].push_back(statement.value);
        if (statement.op == Op::Store) pending.push_back(statement.value);
        if (statement.op != Op::Call) continue;
        const Call& call = program_.calls[statement.call];
        if (const FunctionId callee = program_.direct_callee(call))
          bind_arguments(call, program_.functions[source_of(program_.functions, callee)],
                         [&](Operand from, RegisterId to) { sources[to].push_back(from); });
      }
    }
    Table<RegisterId, bool> stored(program_.registers.size());
    while (!pending.empty()) {
      const RegisterId reg = take_last(pending).reg();
      if (!reg || stored[reg]) continue;
      stored[reg] = true;
      pending.insert(pending.end(), sources[reg].begin(), sources[reg].end());
    }
    return stored;
  }

  // Follows each such block from where it is made or carved, for as long as functions return it without
  // storing it first.
  std::map<FunctionId, Set> allocators() {
    Table<RegisterId, Set> fresh(program_.registers.size());
    for (FunctionId function : program_.source_functions())
      if (const std::vector<RegisterId>& results = program_.functions[function].results; results.size() == 1)
        fresh[results.front()] = sets_.intersect(carved_by(function), mixed_in(results.front()));
    std::map<FunctionId, std::set<int64_t>> handed_out_as;
    HashMap<RegisterId, FunctionId> returned_by;
    const Table<RegisterId, bool> stored = stored_registers();
    const auto hand_out = [&](FunctionId function, RegisterId to) {
      if (const TypeId type = program_.registers[to].pointee)
        handed_out_as[function].insert(program_.types[type].identity);
    };
    for (bool grew = true; std::exchange(grew, false);) {
      const auto add = [&](RegisterId reg, Set blocks) {
        if (stored[reg]) return;
        grew |= !sets_.includes(fresh[reg], blocks);
        fresh[reg] = sets_.unite(fresh[reg], blocks);
      };
      const auto one = [&](ObjectId id) {
        return id ? sets_.intersect(sets_.single(id.index), mixed_) : Set();
      };
      for (FunctionId function : program_.source_functions()) {
        for (StatementId id : program_.statements_of(function)) {
          const Statement& statement = program_.statements[id];
          if (statement.op == Op::Copy || statement.op == Op::Shift)
            add(statement.result, statement.value.reg() ? fresh[statement.value.reg()]
                                                        : one(program_.constant_object(statement.value)));
          if (const auto from = returned_by.find(statement.value.reg());
              statement.op == Op::Copy && from != returned_by.end())
            hand_out(from->second, statement.result);
          if (!statement.call || program_.calls[statement.call].results.size() != 1) continue;
          const Call& call = program_.calls[statement.call];
          const FunctionId callee = program_.direct_callee(call);
          add(call.results.front(), one(call.heap));
          if (!callee || program_.functions[callee].results.size() != 1) continue;
          const FunctionId source = source_of(program_.functions, callee);
          add(call.results.front(), fresh[program_.functions[source].results.front()]);
          returned_by[call.results.front()] = source;
          hand_out(source, call.results.front());
        }
      }
    }
    std::map<FunctionId, Set> found;
    for (const auto& [id, types] : handed_out_as) {
      const Function& function = program_.functions[id];
      const Object& object = program_.objects[function.object];
      const RegisterId result = function.results.front();
      if (types.size() >= kFewestTypesFromAllocator && function.fresh.empty() &&
          !object.has(Role::Modelled) && !program_.registers[result].pointee && !fresh[result].empty() &&
          program_.text(object.signature.classes).find('i') != std::string::npos)
        found.emplace(id, fresh[result]);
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
