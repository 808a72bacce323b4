// Finds the accesses of a run that met in memory although their types say that they cannot.
#pragma once

#include <map>

#include "runtime/trace_format.h"
#include "solve/engine/solution.h"

namespace aliasfi {

struct TypedAccess {
  Position position;
  std::string what;
};

class Clashes {
 public:
  explicit Clashes(Solution& solution) : solution_(solution), program_(solution.program) {}

  // `declared` is none for a block.
  void note(SiteId site, ObjectId declared, const trace::Record& access);

  // The store and the load that most likely lost `lost` on its way to `site`, or a declaration and an
  // access. Empty if the run shows no disagreement.
  std::vector<TypedAccess> explain(SiteId site, ObjectId lost);

 private:
  using Place = std::pair<trace::Ref, uint64_t>;  // An object or a block's name, and a word in it.

  void find_pairs();
  bool disagree(SiteId store, SiteId load) const;
  bool points_to(Operand value, ObjectId object) const;
  TypedAccess described(SiteId site) const;

  Solution& solution_;
  const PreparedProgram& program_;
  std::vector<std::pair<SiteId, trace::Record>> accesses_;
  std::map<SiteId, ObjectId> refused_;  // Accesses to a declared object that cannot hold their type.
  std::optional<std::vector<std::pair<SiteId, SiteId>>> pairs_;
};

}  // namespace aliasfi
