// What an earlier Solution says about each load, store and call: the annotations of Hasti and Horwitz
// (section 2). They decide which statements define a cell, and which of those kill it.
//
// The paper gives versions to every variable of a small program. These terms are for what a real one needs:
//
//   scope       How far an object's versions are followed. The budget goes to the cheapest objects first.
//   history     The statements that define and kill a cell. Cells with one history share their searches.
//   barrier     A statement that may change a cell which its annotation does not name: a call, a lock, the
//               start of a handler, or a store with very many targets. The same for all cells.
//   effect      What one barrier does to the cells of one history.
//   dead call   A call that had a callee in an earlier round and has none now. It never returns.
#pragma once

#include "solve/engine/activations.h"

namespace aliasfi {

// Versions cost time for each cell. Past these limits an object keeps one set, which is always sound.
struct VersionLimits {
  uint32_t widest_access = value_of(Limit::WidestAccess);
  uint64_t steps = value_of(Limit::VersionSteps);
  uint64_t equation_steps = value_of(Limit::EquationSteps);

  bool has_few_targets(const SetStore& sets, Set pointers) const {
    return sets.size(pointers) <= widest_access && !sets.contains(pointers, kElided.index);
  }
  static VersionLimits none() { return {UINT32_MAX, UINT64_MAX / 2, UINT64_MAX / 2}; }
};

enum class Kills {
  ByName,
  ThroughPointers,  // Also by a store through a pointer that has one target.
};

// How far an object's versions are followed.
enum class Scope : uint8_t { None, Function, Program };

// What a statement other than a store to it does to a cell.
enum class Effect {
  None,
  Call,   // A callee may write it.
  Reset,  // Afterwards it may hold anything that is ever written to it.
};

// Shared by the cells that are always defined together.
using HistoryId = Id<struct History>;
struct History {
  Set stores;
  Set kills;
  Set modifiers;             // The functions with a store, and their callers.
  Set callers;               // The callers alone.
  FunctionId born_in;        // The function on whose entry it holds nothing.
  FunctionId only_below;     // Only this function and its callees can reach it.
  uint8_t disturbed_by = 0;  // The Disturbances that can change it.
  Scope scope = Scope::None;

  auto operator<=>(const History&) const = default;
  size_t hash() const;
};

class Annotations {
 public:
  // No scope falls below `earlier`'s.
  Annotations(Solution& solution, const VersionLimits& limits, Kills kills, Values values,
              const Annotations* earlier = nullptr);

  const Activations& activations() const { return activations_; }
  bool has_few_targets(StatementId access) const { return has_few_targets_[access]; }
  Set pointers(StatementId access) const { return pointers_[access]; }
  bool may_write(StatementId statement, ObjectId object) const;
  Scope scope(ObjectId object) const { return scopes_[object]; }

  HistoryId history_of(CellId cell);
  const History& operator[](HistoryId id) const { return histories_[id]; }
  const std::vector<StatementId>& stores(HistoryId id) const { return sorted_stores_[id]; }
  bool kills(StatementId store, HistoryId id) const {
    return sets_.contains(histories_[id].kills, store.index);
  }
  bool modifies(FunctionId function, HistoryId id) const {
    return sets_.contains(histories_[id].modifiers, function.index);
  }
  bool can_reach(FunctionId function, HistoryId id) const;

  // The statements that may have an Effect, in order.
  std::span<const StatementId> barriers(IdRange<StatementId> within) const;
  size_t barrier_number(const StatementId& barrier) const { return &barrier - barriers_.data(); }
  Effect effect(StatementId barrier, HistoryId id) const;

  // The cells that a function's own statements touch, among the objects with versions.
  std::vector<CellId> cells_touched_by(FunctionId function) const;

  // Equal for two Annotations that lead to the same versions.
  uint64_t fingerprint() const { return fingerprint_; }
  size_t objects_with(Scope scope) const { return std::ranges::count(scopes_, scope); }

 private:
  struct Write {
    StatementId store;
    bool kills;
  };

  void annotate(Solution& solution, FunctionId function, StatementId id, const Annotations* earlier);
  bool is_dead_call(StatementId id, const Annotations& earlier) const;
  void note_cells(FunctionId function, StatementId id);
  void choose_scopes(const Annotations* earlier);
  uint64_t weight(Set functions);
  History make_history(CellId cell);
  void take_fingerprint();

  Workspace& workspace_;
  const PreparedProgram& program_;
  SetStore& sets_;
  Activations activations_;
  VersionLimits limits_;
  Kills kills_;
  Values values_;
  Table<StatementId, bool> has_few_targets_;
  Table<StatementId, Set> pointers_;
  std::vector<StatementId> barriers_;
  HashSet<StatementId> dead_calls_;
  Table<CellId, std::vector<Write>> writes_;
  Table<FunctionId, std::vector<CellId>> touched_;
  Set widely_written_;
  Table<ObjectId, bool> escaped_;
  Table<ObjectId, Scope> scopes_;
  HashMap<Set, uint64_t> weights_;
  Table<HistoryId, History> histories_;
  Interner<HistoryId, History> intern_history_{histories_};
  Table<HistoryId, std::vector<StatementId>> sorted_stores_;
  Table<CellId, HistoryId> cell_histories_;
  uint64_t fingerprint_ = 0;
};

}  // namespace aliasfi
