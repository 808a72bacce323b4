// ForwardKill and BackwardKill (Burke, Carini, Choi and Hind, section 3.4), from the statements alone.
//
// A variable is killed where it is assigned by name, or passed to `free`. Only globals matter: a local is in
// no Entry or PGen of its own procedure, and no other procedure can name it.
#pragma once

#include "solve/engine/solution.h"

namespace aliasfi {

class PrecomputedKills {
 public:
  explicit PrecomputedKills(Workspace& workspace);

  size_t killed_objects() const { return kills_.size(); }
  bool is_killed(ObjectId object) const { return kills_.contains(object); }
  bool is_killed(CellId cell) const { return !kills_of(cell, {0, program_.statements.count()}).empty(); }
  const std::vector<ObjectId>& killed_in(FunctionId function) const { return killed_in_[function]; }

  // Whether the cell is killed on every path from the entry to the call, and from the call to the exit.
  bool forward_kill(StatementId call, CellId cell) { return is_cut_off(call, cell, Direction::Forward); }
  bool backward_kill(StatementId call, CellId cell) { return is_cut_off(call, cell, Direction::Backward); }

 private:
  enum class Direction { Forward, Backward };
  struct Kill {
    StatementId statement;
    Span bytes;
  };

  void add(FunctionId function, StatementId id, const Statement& access);
  const Statement* load_that_is_freed(StatementId call) const;
  std::vector<StatementId> kills_of(CellId cell, IdRange<StatementId> within) const;
  bool is_cut_off(StatementId call, CellId cell, Direction direction);
  Set reached_without_kill(FunctionId function, const std::vector<StatementId>& kills, Direction direction);

  Workspace& workspace_;
  const PreparedProgram& program_;
  HashMap<ObjectId, std::vector<Kill>> kills_;  // In order.
  Table<FunctionId, std::vector<ObjectId>> killed_in_;
  std::array<HashMap<uint64_t, std::optional<Set>>, 2> reached_;  // By direction, function and cell.
};

}  // namespace aliasfi
