#include "solve/papers/dom.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/dominators.h"

namespace aliasfi {

// ValidFact(d, gen, curr) for every curr. Dom_gen(curr) is the path to curr in the tree that is rooted at
// gen.
std::vector<bool> Dom::valid_blocks(FunctionId id, BlockId generating, const Usage& usage) const {
  const Function& function = program.functions[id];
  const DominatorTree tree(program, workspace.placement, generating ? generating : function.entry());
  std::vector<bool> valid(function.blocks.size());
  std::vector<bool> survives(tree.blocks().size());  // Past the end of each block.
  survives[0] = generating || !usage.killing.contains(function.entry());
  valid[tree.blocks()[0].index - function.blocks.first] = !generating;
  for (uint32_t place = 1; place < survives.size(); ++place) {
    const BlockId block = tree.blocks()[place];
    const bool arrives = valid[block.index - function.blocks.first] = survives[tree.parent(place)];
    survives[place] = arrives && !usage.killing.contains(block);
  }
  // A block's own facts come back to its start if it lies on a cycle.
  if (generating)
    valid[generating.index - function.blocks.first] = any_of(tree.blocks(), [&](BlockId block) {
      return contains(workspace.placement.successors(block), generating);
    });
  return valid;
}

const Dom::Usage& Dom::usage(FunctionId function, CellId cell) {
  const HistoryId history = facts_->history_of(cell);
  std::unique_ptr<Usage>& known = usages_[pair_key(function, history)];
  if (known) return *known;
  known = std::make_unique<Usage>();
  Usage& usage = *known;
  const IdRange<StatementId> statements = program.statements_of(function);
  const std::vector<StatementId>& stores = facts_->stores(history);
  usage.events.assign(std::ranges::lower_bound(stores, StatementId(statements.first)),
                      std::ranges::lower_bound(stores, StatementId(statements.limit)));
  for (StatementId barrier : facts_->barriers(statements))
    if (facts_->effect(barrier, history) != Effect::None) usage.events.push_back(barrier);
  sort_unique(usage.events);
  usage.generating.emplace_back();
  for (StatementId event : usage.events) {
    const BlockId block = workspace.placement.block(event);
    if (facts_->kills(event, history)) usage.killing.insert(block);
    if (usage.generating.back() != block) usage.generating.push_back(block);
  }
  if (usage.killing.empty()) return usage;
  const uint64_t steps = usage.generating.size() * program.functions[function].blocks.size();
  if (workspace.limits.exceeded(Limit::TreeSteps, steps) ||
      workspace.limits.exceeded(Limit::TreeStepsInAll, tree_steps_ + steps)) {
    const std::string notice =
        fmt::format("'{}' is too large for dominator kills; dom uses reachability alone there",
                    program.text(program.object_of(function).name));
    if (!contains(notices, notice)) notices.push_back(notice);
    return usage;
  }
  tree_steps_ += steps;
  for (BlockId block : usage.generating) usage.valid.push_back(valid_blocks(function, block, usage));
  return usage;
}

std::span<const StatementId> Dom::events(BlockId block, uint32_t limit, CellId cell) {
  const std::vector<StatementId>& all = usage(workspace.placement.function(block), cell).events;
  return {std::ranges::lower_bound(all, StatementId(program.blocks[block].statements.first)),
          std::ranges::lower_bound(all, StatementId(limit))};
}

bool Dom::kills(StatementId event, CellId cell) {
  return rename_ && facts_->kills(event, facts_->history_of(cell));
}

// The facts that a block exports: with renaming, those of its last version.
Versioned::Point Dom::tag(BlockId block, CellId cell) {
  const std::span<const StatementId> all = events(block, program.blocks[block].statements.limit, cell);
  return all.empty() ? Point{kNothing, 0} : Point{kSinceKill, all.back().index};
}

Versioned::Sources Dom::sources_of(CellId cell, Point point) {
  const StatementId statement(point.place);
  Sources sources;
  switch (point.kind) {
    case kGenerated:
      return generated_by(cell, statement);
    case kSinceKill: {
      sources.push_back({{kGenerated, point.place}});
      const std::span<const StatementId> earlier =
          events(workspace.placement.block(statement), point.place, cell);
      if (!earlier.empty() && !kills(statement, cell))
        sources.push_back({{kSinceKill, earlier.back().index}});
      return sources;
    }
    case kEntry:
      return brought_into(cell, FunctionId(point.place));
    case kWeak:
      sources = reaching(BlockId(point.place));
      sources.push_back({tag(BlockId(point.place), cell)});
      return sources;
    case kValid:
      return valid_at(cell, BlockId(point.place));
    case kRead:
      return read_at(cell, statement);
    default:
      for (StatementId event : usage(FunctionId(point.place), cell).events)
        sources.push_back({{kGenerated, event.index}});
      return sources;
  }
}

// A store generates its value, and a call what its callees may write.
Versioned::Sources Dom::generated_by(CellId cell, StatementId event) {
  const HistoryId history = facts_->history_of(cell);
  const Effect effect = facts_->effect(event, history);
  if (effect == Effect::Reset) return {{{kAnything, 0}}};
  if (effect == Effect::None) return {{{kStored, event.index}}};
  Sources sources;
  const CallId call = program.statements[event].call;
  for (FunctionId target : facts_->activations().targets(call))
    if (facts_->modifies(target, history)) sources.push_back({{kWrites, target.index}, call, target});
  return sources;
}

// WeakFS(curr) = U tag(gen), over the blocks gen that reach curr.
Versioned::Sources Dom::reaching(BlockId block) const {
  const FunctionId function = workspace.placement.function(block);
  Sources sources;
  if (block == program.functions[function].entry()) sources.push_back({{kEntry, function.index}});
  for (BlockId predecessor : program.blocks[block].predecessors)
    sources.push_back({{kWeak, predecessor.index}});
  return sources;
}

// U tag(gen), over the blocks gen with ValidFact(d, gen, curr). Without a kill, reachability says the same.
Versioned::Sources Dom::valid_at(CellId cell, BlockId block) {
  const FunctionId function = workspace.placement.function(block);
  const Usage& used = usage(function, cell);
  if (used.events.empty()) return {{{kEntry, function.index}}};
  if (used.valid.empty()) return reaching(block);
  Sources sources;
  for (size_t i = 0; i < used.generating.size(); ++i)
    if (used.valid[i][block.index - program.functions[function].blocks.first])
      sources.push_back({used.generating[i] ? tag(used.generating[i], cell) : Point{kEntry, function.index}});
  return sources;
}

// Only a block's first version of a cell reads the facts from outside the block.
Versioned::Sources Dom::read_at(CellId cell, StatementId at) {
  const BlockId block = workspace.placement.block(at);
  // The program's start is no block of the user's: main must not be brought its own facts.
  const bool in_order = rename_ || workspace.placement.function(block) == kStartup;
  const std::span<const StatementId> earlier =
      events(block, in_order ? at.index : program.blocks[block].statements.limit, cell);
  Sources sources;
  if (!earlier.empty()) sources.push_back({{kSinceKill, earlier.back().index}});
  if (!any_of(earlier, [&](StatementId event) { return kills(event, cell); }))
    sources.push_back({{kValid, block.index}});
  return sources;
}

// The paper's EnvFact.
Versioned::Sources Dom::brought_into(CellId cell, FunctionId function) {
  if (const auto known = entry_without_callers(function, cell)) return {{*known}};
  Sources sources;
  for (StatementId site : facts_->activations().call_sites(function))
    if (facts_->can_reach(workspace.placement.function(site), facts_->history_of(cell)))
      sources.push_back({point_before(site, cell), program.statements[site].call, function});
  return sources;
}

Set Dom::summary(FunctionId function, CellId cell) {
  return workspace.sets.unite(set_at(cell, {kEntry, function.index}),
                              set_at(cell, {kWrites, function.index}));
}

void Dom::write_details(DetailWriter& out) {
  Versioned::write_details(out);
  for (FunctionId function : program.functions.ids()) {
    for (CellId cell : facts_->cells_touched_by(function)) {
      if (!splits(cell) || ever_written(cell).empty()) continue;
      const auto write = [&](const std::string& title, Set facts) {
        if (!facts.empty())
          out.line(function, fmt::format("{} {} -> {}", title, out.name(cell), out.name(facts)));
      };
      write("summary", summary(function, cell));
      for (BlockId block : program.functions[function].blocks)
        write(fmt::format("tag bb{}", program.blocks[block].number), set_at(cell, tag(block, cell)));
      for (BlockId block : program.functions[function].blocks)
        write(fmt::format("WeakFS bb{}", program.blocks[block].number), weak_fs(block, cell));
    }
  }
}

}  // namespace aliasfi
