// What a round of ssa has to solve again.
//
// A round differs from the last one only in the stores that reach each load. The sets that depend on a load
// whose stores have changed are *touched*, and all others stay as they were. One cut keeps this from taking
// in the whole of a large program: a long set is touched only once all the long sets that flow into it are.
// It could not become short otherwise.
#pragma once

#include "solve/engine/versioned.h"

namespace aliasfi {

class Changes {
 public:
  // The dependences are those of `first`, the first whole solve. Later rounds only lose some.
  Changes(std::shared_ptr<Solution> first, uint32_t longest_short_set);

  // By the round that is about to be solved, since the last one that was given.
  TouchedSets touched_by(Versioned& round);

 private:
  // A register, a cell, a group of cells, whether a function runs, or what escapes.
  using Vertex = Id<struct Dependent>;
  struct Dependent {
    CellId cell;
    bool is_long = false;
    uint32_t long_sources = 0;
  };
  using Edge = std::pair<Vertex, Vertex>;

  uint64_t fingerprint_of_stores(Versioned& round, StatementId load);
  Set stores_with_values(Annotations& facts, HistoryId history);

  void find_dependences();
  void find_sure_functions();
  void add_statement(FunctionId function, const Statement& statement);
  void add_call(FunctionId function, const Call& call);
  void add_escaped(ObjectId object);
  void depend(Vertex dependent, std::initializer_list<Vertex> sources);
  Vertex add_vertex(bool is_long, CellId cell = {}) { return vertices_.add({cell, is_long}); }
  Vertex of(Operand value);
  Vertex of(FunctionId function) const;
  Vertex of(CellId cell);
  Vertex all_read(Set cells);
  Vertex all_written(Set cells);
  bool is_long(Set values) const { return sets_.size(values) > longest_short_set_; }

  std::shared_ptr<Solution> first_;
  Andersen& engine_;
  const PreparedProgram& program_;
  SetStore& sets_;
  Memory& memory_;
  uint32_t longest_short_set_;
  Table<StatementId, uint64_t> fingerprints_;  // 0 for a load that every store reaches.
  HashMap<Set, Set> stores_with_values_;
  Table<Vertex, Dependent> vertices_;  // The registers come first, and then the functions.
  std::vector<Edge> edges_;            // From a source to what depends on it.
  Table<Vertex, uint32_t> first_edges_;
  Table<FunctionId, bool> surely_runs_;
  Table<CellId, Vertex> cells_;
  HashMap<Set, Vertex> read_;
  HashMap<Set, Vertex> written_;
  Vertex escapes_;
};

}  // namespace aliasfi
