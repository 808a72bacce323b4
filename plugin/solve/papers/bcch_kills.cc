#include "solve/papers/bcch_kills.h"

#include "base/support/algorithm.h"
#include "rewrite/typing/type_rules.h"
#include "solve/engine/kill_rule.h"

namespace aliasfi {

PrecomputedKills::PrecomputedKills(Workspace& workspace)
    : workspace_(workspace), program_(workspace.program), killed_in_(program_.functions.size()) {
  for (StatementId id : program_.statements.ids()) {
    const Statement& statement = program_.statements[id];
    const FunctionId function = workspace.placement.function(id);
    if (statement.op == Op::Store && statement.has(Statement::kOverwrites) && function != kStartup)
      add(function, id, statement);
    else if (const Statement* load = statement.call ? load_that_is_freed(id) : nullptr)
      add(function, id, *load);
  }
  for (std::vector<ObjectId>& objects : killed_in_) sort_unique(objects);
}

void PrecomputedKills::add(FunctionId function, StatementId id, const Statement& access) {
  const ObjectId object = program_.constant_object(access.pointer);
  if (!object || !is_always_one_location(program_.objects[object]) ||
      (program_.rules && program_.rules->is_number(program_.spans[access.span].type)))
    return;
  Memory& memory = workspace_.memory;
  if (const CellId cell = covered_cell(workspace_, access.span, memory.address(access.pointer.constant()))) {
    kills_[object].push_back({id, memory[cell].span});
    killed_in_[function].push_back(object);
  }
}

// GIMPLE has `t = p; free (t)`. It kills p if no other code can have assigned p in between.
const Statement* PrecomputedKills::load_that_is_freed(StatementId id) const {
  const Call& call = program_.calls[program_.statements[id].call];
  if (call.kind != CallKind::Modelled || call.arguments.size() != 1 || call.arguments[0].parts.size() != 1 ||
      !program_.constant_object(call.callee) ||
      program_.text(program_.objects[program_.constant_object(call.callee)].symbol) != "free")
    return nullptr;
  Operand freed = call.arguments[0].parts[0];
  const uint32_t first = program_.blocks[workspace_.placement.block(id)].statements.first;
  for (uint32_t index = id.index; freed.reg() && index-- > first;) {
    const Statement& earlier = program_.statements[StatementId(index)];
    if (earlier.op == Op::Call || earlier.op == Op::Sync) break;
    if (earlier.result != freed.reg()) continue;
    if (earlier.op == Op::Load) return &earlier;
    // A PHI has one copy for each of its values.
    const bool has_more_values =
        index > first && program_.statements[StatementId(index - 1)].result == earlier.result;
    if (earlier.op != Op::Copy || has_more_values) break;
    freed = earlier.value;
  }
  return nullptr;
}

std::vector<StatementId> PrecomputedKills::kills_of(CellId id, IdRange<StatementId> within) const {
  const Cell& cell = workspace_.memory[id];
  std::vector<StatementId> found;
  const auto all = kills_.find(cell.object);
  if (all == kills_.end()) return found;
  for (auto kill = std::ranges::lower_bound(all->second, StatementId(within.first), {}, &Kill::statement);
       kill != all->second.end() && within.contains(kill->statement); ++kill)
    if (covers(kill->bytes, cell.span)) found.push_back(kill->statement);
  return found;
}

bool PrecomputedKills::is_cut_off(StatementId call, CellId cell, Direction direction) {
  const FunctionId function = workspace_.placement.function(call);
  if (!std::ranges::binary_search(killed_in_[function], workspace_.memory[cell].object)) return false;
  const std::optional<Set> reached =
      memoised(reached_[static_cast<int>(direction)], pair_key(function, cell), [&]() -> std::optional<Set> {
        const std::vector<StatementId> kills = kills_of(cell, program_.statements_of(function));
        return kills.empty() ? std::nullopt : std::optional(reached_without_kill(function, kills, direction));
      });
  return reached && !workspace_.sets.contains(*reached, call.index);
}

// The statements that some path from the entry, or back from the exit, comes to before any kill.
Set PrecomputedKills::reached_without_kill(FunctionId id, const std::vector<StatementId>& kills,
                                           Direction direction) {
  const bool forward = direction == Direction::Forward;
  std::vector<uint32_t> reached;
  std::vector<BlockId> pending = {forward ? program_.functions[id].entry() : program_.functions[id].exit()};
  HashSet<BlockId> seen(pending.begin(), pending.end());
  while (!pending.empty()) {
    const BlockId block = take_last(pending);
    workspace_.budget.spend();
    const IdRange<StatementId> statements = program_.blocks[block].statements;
    bool survives = true;
    for (uint32_t i = 0; i < statements.size() && survives; ++i) {
      const StatementId statement(forward ? statements.first + i : statements.limit - 1 - i);
      reached.push_back(statement.index);
      survives = !std::ranges::binary_search(kills, statement);
    }
    if (!survives) continue;
    for (BlockId next :
         forward ? workspace_.placement.successors(block) : program_.blocks[block].predecessors)
      if (seen.insert(next).second) pending.push_back(next);
  }
  return workspace_.sets.of(std::move(reached));
}

}  // namespace aliasfi
