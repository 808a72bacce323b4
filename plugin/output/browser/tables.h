// The page names each target, set, file and text once, and refers to it by its number everywhere else.
#pragma once

#include "ask/clients/call_graph.h"
#include "ask/naming/names.h"
#include "output/report/json_writer.h"
#include "output/report/sources.h"

namespace aliasfi {

struct QuotedFiles {
  bool any = false;
  std::vector<std::string> changed;  // Those that are newer than the built file.
};

class PageTables {
 public:
  explicit PageTables(const CallGraph& graph);

  // They are the first targets, in the order of their titles.
  const std::vector<ObjectId>& functions() const { return functions_; }
  std::optional<uint32_t> function(ObjectId id) const;

  // The target that stands for all of an object. A variable that has one gets a page.
  uint32_t whole(ObjectId id);
  // One object for each such variable so far. Asking for a set may add to them.
  const std::vector<ObjectId>& variables() const { return variables_; }

  uint32_t set_touched_by(const Site& site);
  uint32_t set_called_by(const CallEntry& call);
  uint32_t set_of_addresses(Set addresses);
  uint32_t set_of_variables(Set objects);
  uint32_t text(const std::string& text) { return text_numbers_(text).index; }

  // A line of the file `within` is written as its number, and any other as [file, line].
  void write_place(JsonWriter& json, const Position& at, StringId within);
  void quote(StringId file) { quoted_.insert(file); }  // The page will hold its text.

  // This comes last, as all else adds to the tables.
  QuotedFiles write(JsonWriter& json, const Sources& sources, const std::string& built);

  Names names;

 private:
  using TargetId = Id<struct TargetTag>;
  struct Target {
    std::string name;
    Position position;
    bool operator==(const Target&) const = default;
    size_t hash() const { return mix(Hash()(name), position.line); }
  };

  void number_objects();
  bool is_variable(ObjectId id) const;
  TargetId target(const std::string& name, ObjectId object);
  TargetId part(const std::string& name, ObjectId object);
  bool names_parts(Set addresses) const;
  void write_targets(JsonWriter& json);
  void write_sets(JsonWriter& json) const;

  const PreparedProgram& program_;
  Solution& solution_;
  SetStore& sets_;
  Memory& memory_;
  std::vector<ObjectId> functions_;
  std::vector<ObjectId> variables_;
  Table<TargetId, Target> targets_;
  Table<TargetId, TargetId> variable_of_;
  HashMap<Target, TargetId> target_ids_;
  HashMap<ObjectId, TargetId> wholes_;
  // These two have one table for the sets that name their parts, and one for the others.
  std::array<HashMap<uint64_t, Set>, 2> touched_;
  std::array<HashMap<uint64_t, Set>, 2> addressed_;
  HashMap<uint64_t, Set> of_variables_;
  HashMap<const void*, Set> called_;
  Table<Id<Set>, Set> all_sets_;
  Interner<Id<Set>, Set> set_numbers_{all_sets_};
  Table<Id<std::string>, std::string> texts_;
  Interner<Id<std::string>, std::string> text_numbers_{texts_};
  Table<Id<StringId>, StringId> files_;
  Interner<Id<StringId>, StringId> file_numbers_{files_};
  HashSet<StringId> quoted_;
};

}  // namespace aliasfi
