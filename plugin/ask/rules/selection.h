// The functions that an end of a rule means: a name, a pattern, a file, a section or a group.
#pragma once

#include "ask/rules/activities.h"
#include "ask/rules/paths.h"
#include "ask/rules/rules.h"

namespace aliasfi {

struct Selection {
  HashSet<ObjectId> functions;
  HashSet<ObjectId> only_if_blocking;  // Those of them that only @blocking has brought in.
  bool has_library_function = false;   // Whether the program calls that or not.
  HashSet<std::string> symbols;        // To look for in the code of a library that is linked in.
  std::vector<ClaimKind> groups;       // Their members are looked for there too.
  // The functions that are built without the plugin, by symbol. Nothing is known of one without routines.
  std::map<std::string, std::vector<RoutineId>> foreign;

  bool empty() const { return functions.empty() && foreign.empty(); }
  std::vector<ObjectId> listed() const;
};

class Selector {
 public:
  // `stacks` may be null. In firmware, its instructions show the calls of the code without the plugin.
  Selector(const CallGraph& graph, const ModelTable& models, const CodeFiles& files,
           const StackGraph* stacks);

  // Throws an Error with the place and the nearest match for an end that matches nothing. A group may be
  // empty.
  Selection select(const std::vector<Written>& ends) const;
  PathQuestion question(const Selection& from, const Selection& to) const;
  HashSet<ObjectId> safe_in_interrupts() const;
  // All that can run without being called by the program, and unknown code if it can call in.
  Selection entries() const;

 private:
  void add(const Written& end, Selection& selection) const;
  void add_group(const std::string& group, Selection& selection) const;
  void add_matches(std::string_view kind, const std::string& pattern, Selection& selection,
                   const std::function<std::vector<std::string>(ObjectId)>& names_of) const;
  void add_foreign_definitions(const std::string& symbol, Selection& selection) const;
  void add_foreign_roots(RootKind kind, Selection& selection) const;
  void add_foreign_starts(const Selection& from, const Selection& to, PathQuestion& question) const;
  std::vector<std::string> sections_of(ObjectId function) const;
  HashMap<ObjectId, std::string> library_functions_leading_to(const Selection& to) const;

  const CallGraph& graph_;
  const PreparedProgram& program_;
  const ModelTable& models_;
  const CodeFiles& files_;
  std::vector<Activity> activities_;
  const StackGraph* stacks_;
  const BuiltCode* firmware_;
  mutable HashMap<std::string, std::vector<std::string>> linked_sections_;  // By symbol.
};

}  // namespace aliasfi
