#include "ask/clients/alias.h"

#include <map>

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "program/ir/addresses.h"
#include "program/ir/binding.h"
#include "program/ir/contexts.h"

namespace aliasfi {
namespace {

bool has_escaped_member(Solution& solution, Set addresses) {
  Workspace& workspace = solution.workspace;
  return any_of(workspace.sets.elements<ObjectId>(workspace.memory.objects_in(addresses)),
                [&](ObjectId object) { return is_known_outside(solution, object); });
}

void add_variables_in_memory(Solution& solution, Names& names, ObjectId id,
                             std::vector<PointerVariable>& all) {
  Memory& memory = solution.workspace.memory;
  SetStore& sets = solution.workspace.sets;
  const Object& object = solution.program.objects[id];
  const Set held = solution.held_by(id);
  if (held.empty()) return;
  std::map<std::string, Set> parts;
  for (const auto& [cell, targets] : solution.written_cells(id)) {
    const Span& span = memory[cell].span;
    // Numbers and characters may carry addresses too, but nobody thinks of them as pointers.
    if (span.content == Content::Text || (span.at.exact() && span.size < solution.program.pointer_size))
      continue;
    Set& part = parts[names.cell(cell)];
    part = sets.unite(part, targets);
  }
  for (const auto& [name, targets] : parts)
    if (!targets.empty())
      all.push_back({name, object.owner, object.position, id, targets, solution.values_in(id, targets)});
}

void add_variables_in_registers(Solution& solution, FunctionId function, std::vector<PointerVariable>& all) {
  const PreparedProgram& program = solution.program;
  SetStore& sets = solution.workspace.sets;
  std::map<std::pair<uint32_t, std::string>, PointerVariable> variables;
  const Object& owner = program.object_of(function);
  const auto add = [&](RegisterId id) {
    const Register& reg = program.registers[id];
    if (reg.name == kEmptyString || solution.points_to(id).empty()) return;
    PointerVariable& variable = variables[{reg.first_line, program.text(reg.name)}];
    variable = {fmt::format("{}::{}", program.text(owner.name), program.text(reg.name)),
                function,
                {owner.position.file, reg.first_line, 1},
                {},
                sets.unite(variable.targets, solution.points_to(id)),
                sets.unite(variable.values, solution.values_of(id))};
  };
  for_each_parameter(program.functions[function], add);
  for (StatementId id : program.statements_of(function))
    if (program.statements[id].result) add(program.statements[id].result);
  for (const auto& [key, variable] : variables) all.push_back(variable);
}

}  // namespace

// The linker may merge a literal with one of a library's, and a library knows its own functions.
bool is_known_outside(Solution& solution, ObjectId id) {
  const Object& object = solution.program.objects[id];
  return solution.escaped(id) || id <= kLiteralsObject || object.definition == Definition::None ||
         object.has(Role::Outside);
}

bool may_alias(Solution& solution, Set a, Set b) {
  SetStore& sets = solution.workspace.sets;
  Memory& memory = solution.workspace.memory;
  if (sets.intersects(a, b)) return true;
  if (solution.has_external(a) && has_escaped_member(solution, b)) return true;
  if (solution.has_external(b) && has_escaped_member(solution, a)) return true;
  for (ObjectId object :
       sets.elements<ObjectId>(sets.intersect(memory.objects_in(a), memory.objects_in(b)))) {
    std::vector<AddressId> in_a;
    for (AddressId address : memory.addresses_of(object))
      if (sets.contains(a, address.index)) in_a.push_back(address);
    for (AddressId address : memory.addresses_of(object))
      if (sets.contains(b, address.index) && any_of(in_a, [&](AddressId other) {
            return may_be_same(solution.program, memory[other], memory[address]);
          }))
        return true;
  }
  return false;
}

bool may_point_into(Solution& solution, Set targets, ObjectId object) {
  Workspace& workspace = solution.workspace;
  return workspace.sets.contains(workspace.memory.objects_in(targets), object.index) ||
         (solution.has_external(targets) && solution.escaped(object));
}

std::string answer_probe(Solution& solution, Names& names, const std::vector<SiteId>& copies) {
  const Table<SiteId, Site>& sites = solution.program.sites;
  const auto may = [&](SiteId id) {
    Solution& solved = solution.by_context();
    const FunctionId function = solution.workspace.placement.function(sites[id].statement);
    return any_of(with_copies(solution.program.functions, function), [&](FunctionId context) {
      const Site& site = sites[in_copy(solution.program, id, context)];
      return may_alias(solved, solved.points_to(site.pointer), solved.points_to(site.other));
    });
  };
  if (sites[copies.front()].kind == SiteKind::AliasProbe)
    return any_of(copies, may) ? "may-alias" : "no-alias";
  Set targets;
  for (SiteId id : copies)
    targets = solution.workspace.sets.unite(targets, solution.points_to(sites[id].pointer));
  return "points to " + names.braced(names.of_addresses(targets),
                                     solution.workspace.placement.function(sites[copies.front()].statement));
}

std::vector<PointerVariable> pointer_variables(Solution& solution, Names& names, bool globals_only) {
  const PreparedProgram& program = solution.program;
  std::vector<PointerVariable> all;
  for (ObjectId id : program.objects.ids()) {
    const Object& object = program.objects[id];
    const bool wanted = globals_only ? object.kind == ObjectKind::Global : object.holds_data();
    if (wanted && !is_hidden_copy(object) && !object.has(Object::kArtificial) &&
        object.definition != Definition::None)
      add_variables_in_memory(solution, names, id, all);
  }
  if (!globals_only)
    for (FunctionId function : program.source_functions())
      add_variables_in_registers(solution, function, all);
  return all;
}

std::vector<PointerVariable> pointers_of(Solution& solution, Names& names, const std::string& name) {
  const PreparedProgram& program = solution.program;
  std::vector<std::string> known;
  HashSet<ObjectId> wanted;
  for (ObjectId id : program.objects.ids()) {
    const Object& object = program.objects[id];
    if (is_hidden_copy(object)) continue;
    known.push_back(names.object(id));
    if (known.back() != name && (object.owner || program.text(object.name) != name)) continue;
    wanted.insert(id);
    if (!object.body) continue;
    // A function also shows the variables that it names.
    for (StatementId at : program.statements_of(object.body))
      if (const ObjectId used = program.constant_object(program.statements[at].pointer)) wanted.insert(used);
  }
  std::vector<PointerVariable> found;
  for (const PointerVariable& variable : pointer_variables(solution, names)) {
    known.push_back(variable.name);
    if (variable.name == name || wanted.contains(variable.object) ||
        (variable.scope && wanted.contains(program.functions[variable.scope].object)))
      found.push_back(variable);
  }
  if (found.empty() && wanted.empty())
    throw Error("there is no function or variable '{}'{}", name, suggestion(name, known));
  return found;
}

}  // namespace aliasfi
