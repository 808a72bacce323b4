// Checks the mod/ref sets: whatever a call really touched, at any depth, is a side effect of its caller.
#pragma once

#include <map>
#include <set>

#include "ask/clients/modref.h"

namespace aliasfi {

class SideEffectCheck {
 public:
  struct Lack {
    SiteId site;
    ObjectId object;
    Span bytes;
    ObjectId function;
  };

  SideEffectCheck(Solution& solution, const CallGraph& graph)
      : solution_(solution), program_(solution.program), modref_(solution, graph) {}

  void note_call(SiteId site, ObjectId callee) { callers_[callee].insert(node_of(site)); }
  void note_access(SiteId site, ObjectId object, const Span& bytes);
  std::vector<Lack> run();

 private:
  ObjectId node_of(SiteId site) const;
  bool has_effect(const Lack& touch) const;

  Solution& solution_;
  const PreparedProgram& program_;
  ModRef modref_;
  HashMap<ObjectId, std::set<ObjectId>> callers_;
  std::map<std::pair<SiteId, ObjectId>, std::set<Span>> bytes_;
};

}  // namespace aliasfi
