#include "solve/engine/dense.h"

#include "base/support/algorithm.h"
#include "solve/engine/kill_rule.h"

namespace aliasfi {

Versioned::Point Dense::before(BlockId block, uint32_t limit, CellId cell) {
  const HistoryId history = facts_->history_of(cell);
  const ObjectId object = workspace.memory[cell].object;
  for (uint32_t index = limit; index-- > program.blocks[block].statements.first;) {
    const StatementId id(index);
    const Effect effect = facts_->effect(id, history);
    if (effect == Effect::Reset) return {kAnything, 0};
    if (effect == Effect::Call || facts_->may_write(id, object)) return {kAfter, index};
  }
  return {kBlockStart, block.index};
}

Versioned::Sources Dense::sources_of(CellId cell, Point point) {
  if (point.kind == kBlockStart) return sources_of_block(cell, BlockId(point.place));
  const StatementId id(point.place);
  if (program.statements[id].op == Op::Call) return sources_after_call(cell, id);
  if (may_kill(id, cell)) return {{{kStored, id.index}}};
  return {{{kStored, id.index}}, {point_before(id, cell)}};
}

void Dense::connect(CellId cell, Point point, Node node) {
  Versioned::connect(cell, point, node);
  const StatementId id(point.place);
  if (point.kind != kAfter || program.statements[id].op == Op::Call || !may_kill(id, cell)) return;
  engine_.watch_for_versions(engine_.node_of(program.statements[id].pointer), survivors_.size());
  survivors_.push_back({id, cell, node});
}

bool Dense::may_kill(StatementId store, CellId cell) {
  return any_of(workspace.sets.elements<AddressId>(facts_->pointers(store)),
                [&](AddressId pointer) { return would_kill(store, pointer, cell); });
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

Versioned::Sources Dense::sources_of_block(CellId cell, BlockId block) {
  const FunctionId function = workspace.placement.function(block);
  Sources sources;
  for (BlockId predecessor : program.blocks[block].predecessors)
    sources.push_back({at_end(predecessor, cell)});
  if (block != program.functions[function].entry()) return sources;
  if (const auto known = entry_without_callers(function, cell)) return {{*known}};
  for (StatementId site : facts_->activations().call_sites(function))
    if (facts_->can_reach(workspace.placement.function(site), facts_->history_of(cell)))
      sources.push_back({point_before(site, cell), program.statements[site].call, function});
  return sources;
}

Versioned::Sources Dense::sources_after_call(CellId cell, StatementId id) {
  const CallId call = program.statements[id].call;
  Sources sources;
  if (facts_->activations().calls_unknown(call)) sources.push_back({point_before(id, cell)});
  for (FunctionId target : facts_->activations().targets(call)) {
    const bool modifies = facts_->modifies(target, facts_->history_of(cell));
    sources.push_back(
        {modifies ? at_end(program.functions[target].exit(), cell) : point_before(id, cell), call, target});
  }
  return sources;
}

}  // namespace aliasfi
