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

  std::vector<ObjectId> listed() const;
};

class Selector {
 public:
  // `firmware` may be null. Its instructions show the calls inside the libraries that are linked in.
  Selector(const CallGraph& graph, const ModelTable& models, const CodeFiles& files,
           std::vector<Activity> activities, const BuiltCode* firmware);

  // Throws an Error with the place and the nearest match for an end that matches nothing. A group may be
  // empty.
  Selection select(const std::vector<Written>& ends) const;
  PathQuestion question(std::vector<ObjectId> from, const Selection& to) const;
  HashSet<ObjectId> safe_in_interrupts() const;
  // All that can run without being called by the program, and unknown code if it can call in.
  std::vector<ObjectId> entries() const;

 private:
  void add(const Written& end, Selection& selection) const;
  void add_group(const std::string& group, Selection& selection) const;
  void add_matches(std::string_view kind, const std::string& pattern, Selection& selection,
                   const std::function<std::vector<std::string>(ObjectId)>& names_of) const;
  std::vector<std::string> sections_of(ObjectId function) const;
  HashMap<ObjectId, std::string> library_functions_leading_to(const Selection& to) const;

  const CallGraph& graph_;
  const PreparedProgram& program_;
  const ModelTable& models_;
  const CodeFiles& files_;
  std::vector<Activity> activities_;
  const BuiltCode* firmware_;
  mutable HashMap<std::string, std::vector<std::string>> linked_sections_;  // By symbol.
};

}  // namespace aliasfi
