#include "output/browser/variable_data.h"

#include <map>
#include <set>

#include "ask/clients/alias.h"
#include "ask/query/accessors.h"
#include "program/ir/contexts.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

// The uses are listed by function and not by variable, as one access may touch thousands of variables. A use
// is [place, set, whether it stores]. The initialisers are in no function.
void write_uses(JsonWriter& json, PageTables& tables, Solution& solution) {
  const PreparedProgram& program = solution.program;
  json.key("uses").objects(accesses_by_function(solution), [&](const FunctionAccesses& own) {
    const std::optional<uint32_t> number = tables.function(symbol_of(program, own.function));
    if (number) json.key("function").count(*number);
    const StringId file = number ? program.object_of(own.function).position.file : kEmptyString;
    std::set<std::tuple<StringId, uint32_t, Op, Set>> seen;
    json.key("rows").open_array();
    for (const auto& [at, op, objects] : own.accesses) {
      if (!seen.emplace(at.file, at.line, op, objects).second) continue;
      json.open_array();
      tables.write_place(json, at, file);
      json.count(tables.set_of_variables(objects));
      json.count(op == Op::Store);
      json.close_array();
    }
    json.close_array();
  });
}

// A variable is [name, target, guard, list]. Many variables have the same uses, so each list is written once.
// It has three numbers for each use: the activity, whether it writes, and its place as a text.
void write_shared(JsonWriter& json, PageTables& tables, const PreparedProgram& program,
                  const Sharing& sharing) {
  json.key("activities").objects(sharing.activities, [&](const Activity& activity) {
    json.key("root").count(tables.whole(activity.function));
    json.key("kind").text(kRootKindNames[static_cast<int>(activity.kind)]);
    json.key("many").flag(activity.is_many);
  });
  std::map<std::vector<uint32_t>, uint32_t> numbers;
  std::vector<const std::vector<uint32_t>*> lists;
  std::map<Position, uint32_t> places;
  json.key("variables").open_array();
  for (const SharedVariable& variable : sharing.variables) {
    std::vector<uint32_t> list;
    for (const SharedVariable::Use& use : variable.uses) {
      const auto [place, is_new] = places.try_emplace(use.first);
      if (is_new) place->second = tables.text(location_text(program, use.first));
      list.insert(list.end(), {static_cast<uint32_t>(use.activity), use.writes, place->second});
    }
    const auto [entry, is_new] = numbers.try_emplace(std::move(list), lists.size());
    if (is_new) lists.push_back(&entry->first);
    json.open_array();
    json.text(variable.name);
    json.count(tables.whole(variable.object));
    json.text(kGuardNames[static_cast<int>(variable.guard)]);
    json.count(entry->second);
    json.close_array();
  }
  json.close_array();
  json.key("lists").open_array();
  for (const std::vector<uint32_t>* list : lists) {
    json.open_array();
    for (uint32_t number : *list) json.count(number);
    json.close_array();
  }
  json.close_array();
  json.key("unknown_accesses").count(sharing.unknown_accesses);
}

struct Pointer {
  std::string name;
  uint32_t set;
};

// By the variable's target.
HashMap<uint32_t, std::vector<Pointer>> pointers_in_variables(PageTables& tables, Solution& solution) {
  std::map<std::pair<uint32_t, std::string>, Set> united;
  for (const PointerVariable& pointer : pointer_variables(solution, tables.names)) {
    if (!pointer.object) continue;
    Set& targets = united[{tables.whole(pointer.object), pointer.name}];
    targets = solution.workspace.sets.unite(targets, pointer.targets);
  }
  HashMap<uint32_t, std::vector<Pointer>> pointers;
  for (const auto& [key, targets] : united)
    pointers[key.first].push_back({key.second, tables.set_of_addresses(targets)});
  return pointers;
}

std::string_view kind_of_variable(const Object& object) {
  if (object.has(Role::Outside)) return "memory outside the program";
  if (object.kind == ObjectKind::Heap) return "heap blocks";
  return object.kind == ObjectKind::Local ? "local" : "global";
}

}  // namespace

void write_variable_data(JsonWriter& json, PageTables& tables, Solution& solution, const Sharing& sharing) {
  const PreparedProgram& program = solution.program;
  write_uses(json, tables, solution);
  json.key("shared").object([&] { write_shared(json, tables, program, sharing); });
  HashMap<uint32_t, std::vector<Pointer>> pointers = pointers_in_variables(tables, solution);
  // A reader may look for a global that nothing uses.
  for (ObjectId id : program.objects.ids())
    if (const Object& object = program.objects[id];
        object.kind == ObjectKind::Global && object.definition != Definition::None && !is_hidden_copy(object))
      tables.whole(id);
  json.key("variables").objects(tables.variables(), [&](ObjectId id) {
    const Object& object = program.objects[id];
    const bool is_library = object.has(Object::kInSystemHeader) ||
                            (object.owner && program.object_of(object.owner).has(Object::kInSystemHeader));
    if (!is_library && object.definition != Definition::None) tables.quote(object.position.file);
    json.key("target").count(tables.whole(id));
    json.key("kind").text(kind_of_variable(object));
    if (is_library) json.key("library").flag(true);
    if (solution.escaped(id)) json.key("escaped").flag(true);
    if (object.has(Object::kReadOnly)) json.key("constant").flag(true);
    const auto own = pointers.find(tables.whole(id));
    if (own == pointers.end()) return;
    // A pointer is [name, set].
    json.key("pointers").open_array();
    for (const Pointer& pointer : own->second) {
      json.open_array();
      json.text(pointer.name);
      json.count(pointer.set);
      json.close_array();
    }
    json.close_array();
  });
}

}  // namespace aliasfi
