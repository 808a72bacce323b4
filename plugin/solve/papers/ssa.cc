#include "solve/papers/ssa.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"

namespace aliasfi {

std::optional<Versioned::Point> SsaRound::last_definition(HistoryId history, IdRange<StatementId> within) {
  const std::vector<StatementId>& stores = facts_->stores(history);
  const auto after = std::ranges::lower_bound(stores, StatementId(within.limit));
  std::optional<Point> found;
  if (after != stores.begin() && within.contains(after[-1])) {
    within.first = after[-1].index;
    found = {kAfter, within.first};
  }
  const std::span<const StatementId> barriers = facts_->barriers(within);
  std::vector<uint64_t> passed;
  for (auto barrier = barriers.rbegin(); barrier != barriers.rend(); ++barrier) {
    if (barriers.size() > kBarriersPerMemo && facts_->barrier_number(*barrier) % kBarriersPerMemo == 0) {
      if (const auto known = before_barrier_.find(pair_key(history, *barrier));
          known != before_barrier_.end()) {
        found = known->second;
        break;
      }
      passed.push_back(pair_key(history, *barrier));
    }
    const Effect effect = facts_->effect(*barrier, history);
    if (effect == Effect::None) continue;
    found = effect == Effect::Reset ? Point{kAnything, 0} : Point{kAfter, barrier->index};
    break;
  }
  for (uint64_t key : passed) before_barrier_.emplace(key, found);
  return found;
}

Versioned::Point SsaRound::walk_back(HistoryId history, BlockId block, uint32_t limit) {
  std::vector<uint64_t> passed;
  Point found{kNothing, 0};
  for (;;) {
    workspace.budget.spend();
    const Block& current = program.blocks[block];
    if (const auto inside = last_definition(history, {current.statements.first, limit})) {
      found = *inside;
      break;
    }
    const FunctionId function = workspace.placement.function(block);
    if (block == program.functions[function].entry() || current.memory_from.size() != 1) {
      found = block == program.functions[function].entry() ? Point{kEntry, function.index}
                                                           : Point{kPhi, block.index};
      break;
    }
    // Entering the block before the answer is known also ends a walk round a loop that nothing reaches.
    const auto [known, fresh] = at_block_start_.emplace(pair_key(history, block), found);
    if (!fresh) {
      found = known->second;
      break;
    }
    passed.push_back(pair_key(history, block));
    block = current.memory_from.front();
    limit = program.blocks[block].statements.limit;
  }
  for (uint64_t key : passed) at_block_start_[key] = found;
  return found;
}

Versioned::Point SsaRound::point_before(StatementId at, CellId cell) {
  return walk_back(facts_->history_of(cell), workspace.placement.block(at), at.index);
}

Versioned::Point SsaRound::point_at_end(BlockId block, CellId cell) {
  return walk_back(facts_->history_of(cell), block, program.blocks[block].statements.limit);
}

Versioned::Sources SsaRound::sources_of(CellId cell, Point point) {
  const HistoryId history = facts_->history_of(cell);
  Sources sources;
  // x_phi = U x_end(b)
  if (point.kind == kPhi) {
    for (BlockId from : program.blocks[BlockId(point.place)].memory_from)
      sources.push_back({point_at_end(from, cell)});
    return sources;
  }
  // x_entry = U x_before(c)
  if (point.kind == kEntry) {
    if (const auto known = entry_without_callers(FunctionId(point.place), cell)) return {{*known}};
    for (StatementId site : facts_->activations().call_sites(FunctionId(point.place)))
      if (facts_->can_reach(workspace.placement.function(site), history))
        sources.push_back({point_before(site, cell)});
    return sources;
  }
  const StatementId id(point.place);
  if (program.statements[id].op == Op::Call) return sources_after_call(cell, id);
  // x_s = value(s), with x_before(s) unless s must assign x
  sources.push_back({{kStored, id.index}});
  if (!facts_->kills(id, history)) sources.push_back({point_before(id, cell)});
  return sources;
}

// x_c = U x_exit(f), or x_before(c) where f leaves x alone
Versioned::Sources SsaRound::sources_after_call(CellId cell, StatementId id) {
  const CallId call = program.statements[id].call;
  Sources sources;
  bool goes_around = facts_->activations().calls_unknown(call);
  for (FunctionId target : facts_->activations().targets(call)) {
    if (facts_->modifies(target, facts_->history_of(cell)))
      sources.push_back({point_at_end(program.functions[target].exit(), cell)});
    else
      goes_around = true;
  }
  if (goes_around) sources.push_back({point_before(id, cell)});
  return sources;
}

// The versions between a store and a load only copy, so the engine needs no set for them.
Node SsaRound::read(StatementId at, CellId cell) {
  const std::optional<Set> stores = reaching_stores(at, cell);
  return stores ? stored_by(cell, *stores) : engine_.ever_written(cell);
}

Node SsaRound::stored_by(CellId cell, Set stores) {
  SetStore& sets = workspace.sets;
  if (sets.size(stores) <= 1)
    return stores.empty() ? Node() : written(sets.elements<StatementId>(stores).front(), cell);
  return memoised(stored_by_, pair_key(stores, cell), [&] {
    const Node all = engine_.graph().add_node();
    if (sets.is_leaf(stores)) {
      sets.for_each<StatementId>(stores, [&](StatementId store) { edge(written(store, cell), all); });
    } else {
      const auto [low, high] = sets.halves(stores);
      for (Set half : {low, high}) edge(stored_by(cell, half), all);
    }
    return all;
  });
}

std::string SsaRound::describe_stores_reaching(StatementId load, DetailWriter& out) {
  constexpr char kAnyStore[] = "any store";
  SetStore& sets = workspace.sets;
  Memory& memory = workspace.memory;
  const Set pointers = points_to(program.statements[load].pointer);
  if (!splits(load) || has_external(pointers)) return kAnyStore;
  Set stores;
  for (CellId read : sets.elements<CellId>(memory.storage_at(pointers, program.statements[load].span))) {
    for (CellId cell : std::vector(memory.overlapping(read))) {
      if (cell != read && !engine_.is_written(cell)) continue;
      const std::optional<Set> reaching = reaching_stores(load, cell);
      if (!reaching) return kAnyStore;
      stores = sets.unite(stores, *reaching);
    }
  }
  std::vector<std::string> names;
  sets.for_each<StatementId>(stores, [&](StatementId store) {
    const MemoryVersion vdef =
        store == program_start() ? MemoryVersion() : program.statements[store].memory.vdef;
    names.push_back(store == program_start() ? "start"
                    : vdef                   ? fmt::format("{} .MEM_{}", out.name(store), vdef.index)
                                             : out.name(store));
  });
  return out.braced(std::move(names));
}

void SsaRound::write_details(DetailWriter& out) {
  Versioned::write_details(out);
  for (StatementId id : program.statements.ids()) {
    const Statement& load = program.statements[id];
    const FunctionId function = workspace.placement.function(id);
    if (load.op == Op::Load && load.result && load.memory.vuse && reachable(function))
      out.line(function, fmt::format("load {} .MEM_{} <- {}", out.name(id), load.memory.vuse.index,
                                     describe_stores_reaching(id, out)));
  }
  std::vector<Table<SiteId, Set>> rounds = earlier_rounds;
  rounds.push_back(site_targets(*this));
  for (FunctionId function : program.functions.ids())
    for (size_t round = 0; round < rounds.size(); ++round)
      for (SiteId site : program.functions[function].sites)
        if (program.sites[site].indirect)
          out.line(
              function,
              fmt::format("round {} annotation {} {} -> {}", round, out.name(program.sites[site].statement),
                          printable(program.text(program.sites[site].text)), out.name(rounds[round][site])));
}

std::vector<Figure> SsaRound::figures() {
  std::vector<Figure> all = Versioned::figures();
  all.insert(all.begin(), {{"rounds", earlier_rounds.size()}, {"sets solved again", sets_solved_again}});
  return all;
}

Table<SiteId, Set> site_targets(Solution& solution) {
  Table<SiteId, Set> targets;
  for (const Site& site : solution.program.sites)
    targets.push_back(site.indirect ? solution.values_of(site.pointer) : Set());
  return targets;
}

}  // namespace aliasfi
