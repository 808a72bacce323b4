#include "solvers/dense.h"

#include "solvers/kill_rule.h"
#include "support/algorithm.h"

namespace aliasfi {

Node Dense::before(BlockId block, uint32_t limit, CellId cell) {
  const HistoryId history = facts_->history_of(cell);
  const ObjectId object = workspace.memory[cell].object;
  for (uint32_t index = limit; index-- > program.blocks[block].statements.first;) {
    const StatementId id(index);
    const Effect effect = facts_->effect(id, history);
    if (effect == Effect::Reset) return engine_.ever_written(cell);
    if (effect == Effect::Call || facts_->may_write(id, object)) return demand(cell, {kAfter, index});
  }
  return demand(cell, {kBlockStart, block.index});
}

Set Dense::at_end_of(BlockId block, CellId cell) {
  return splits(cell) ? settled(at_end(block, cell)) : ever_written(cell);
}

void Dense::connect(CellId cell, Point point, Node node) {
  if (point.kind == kBlockStart) return connect_block(cell, BlockId(point.place), node);
  const StatementId id(point.place);
  const Statement& statement = program.statements[id];
  if (statement.op == Op::Call) return connect_call(cell, id, node);
  const auto kills = [&](AddressId pointer) { return would_kill(id, pointer, cell); };
  if (!any_of(workspace.sets.elements<AddressId>(facts_->pointers(id)), kills))
    return edge(read(id, cell), node);
  engine_.watch_for_versions(engine_.node_of(statement.pointer), survivors_.size());
  survivors_.push_back({id, cell, node});
}

bool Dense::would_kill(StatementId store, AddressId pointer, CellId cell) {
  const CellId replaced =
      overwritten_cell(workspace, facts_->activations(), program.statements[store], pointer);
  const Memory& memory = workspace.memory;
  return replaced && memory[replaced].object == memory[cell].object &&
         covers(memory[replaced].span, memory[cell].span);
}

void Dense::notify(uint32_t watcher, Set added) {
  const Survivor survivor = survivors_[watcher];
  const auto spares = [&](AddressId pointer) { return !would_kill(survivor.store, pointer, survivor.cell); };
  if (any_of(workspace.sets.elements<AddressId>(added), spares))
    edge(read(survivor.store, survivor.cell), survivor.after);
}

void Dense::connect_block(CellId cell, BlockId block, Node node) {
  const FunctionId function = workspace.placement.function(block);
  for (BlockId predecessor : program.blocks[block].predecessors) edge(at_end(predecessor, cell), node);
  if (block != program.functions[function].entry()) return;
  if (const auto known = entry_without_callers(function, cell)) return edge(*known, node);
  for (StatementId site : facts_->activations().call_sites(function))
    if (facts_->can_reach(workspace.placement.function(site), facts_->history_of(cell)))
      call_edge(program.statements[site].call, function, read(site, cell), node);
}

void Dense::connect_call(CellId cell, StatementId id, Node node) {
  const CallId call = program.statements[id].call;
  if (facts_->activations().calls_unknown(call)) edge(read(id, cell), node);
  for (FunctionId target : facts_->activations().targets(call)) {
    const bool modifies = facts_->modifies(target, facts_->history_of(cell));
    call_edge(call, target, modifies ? at_end(program.functions[target].exit(), cell) : read(id, cell), node);
  }
}

}  // namespace aliasfi
