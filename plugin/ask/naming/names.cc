#include "ask/naming/names.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/contexts.h"
#include "program/ir/layout.h"

namespace aliasfi {
namespace {

// A set's members hold no space, comma or brace, so that simple tools can split it.
std::string set_member(std::string name) {
  std::ranges::replace_if(
      name, [](char c) { return c == ' ' || c == ',' || c == '{' || c == '}'; }, '_');
  return printable(name);
}

}  // namespace

std::string location_text(const PreparedProgram& program, const Position& position, bool with_column) {
  if (position.line == 0) return "";
  return fmt::format("{}:{}{}", program.text(position.file), position.line,
                     with_column ? fmt::format(":{}", position.column) : "");
}

std::string function_name(const PreparedProgram& program, const Object& function) {
  std::string name = demangled(program.text(function.symbol));
  // A newer compiler may mangle in ways that the demangler does not know.
  if (name.starts_with("_Z") && function.name != kEmptyString) name = program.text(function.name);
  return name;
}

std::string function_title(const PreparedProgram& program, const Object& function) {
  const std::string name = function_name(program, function);
  return function.has(Object::kPublic) || function.unit == kEmptyString
             ? name
             : fmt::format("{}:{}", program.text(function.unit), name);
}

Names::Names(Workspace& workspace)
    : program_(workspace.program), sets_(workspace.sets), memory_(workspace.memory) {
  HashMap<StringId, const Object*> first;
  for (const Object& object : program_.objects) {
    if (object.symbol == kEmptyString || object.owner || object.copying.source) continue;
    const Object& earlier = *first.emplace(object.name, &object).first->second;
    if (earlier.unit != object.unit && !(earlier.has(Object::kPublic) && object.has(Object::kPublic)))
      clashing_.insert(object.name);
  }
}

Names::NameId Names::name_of(ObjectId id, const std::string& path) {
  const Object& object =
      program_.objects[is_hidden_copy(program_.objects[id]) ? source_of(program_.objects, id) : id];
  const std::string own = program_.text(object.name) + path;
  if (object.kind == ObjectKind::Label) return intern_({"&&" + set_member(own), {}});
  if (object.kind == ObjectKind::Heap) return intern_({set_member(own), {}});
  const bool needs_unit = !object.owner && !object.has(Object::kPublic) && clashing_.contains(object.name);
  return intern_(
      {set_member(needs_unit ? fmt::format("{}:{}", program_.text(object.unit), own) : own), object.owner});
}

Names::NameId Names::name_of(AddressId id) {
  if (!address_names_.grown(id))
    address_names_[id] = name_of(memory_[id].object, path_of_address(program_, memory_[id]));
  return address_names_[id];
}

Names::NameId Names::name_of(CellId id) {
  if (cell_names_.grown(id)) return cell_names_[id];
  const auto& [object, span] = memory_[id];
  // The heap has no declared type, so its fields go by their offsets.
  const bool by_offset =
      program_.objects[object].kind == ObjectKind::Heap && span.at.exact() && span.at.first != 0;
  return cell_names_[id] =
             name_of(object, by_offset ? fmt::format("+{}", span.at.first)
                                       : path_of_bytes(program_, program_.objects[object], span));
}

Set Names::of_addresses(Set addresses) {
  return sets_.map<AddressId>(addresses, of_addresses_, 0, [&](AddressId id) { return name_of(id); });
}

Set Names::of_access(Set pointers, SpanId span) {
  return sets_.map<AddressId>(pointers, of_accesses_, span.index, [&](AddressId pointer) {
    if (memory_[pointer].object <= kLiteralsObject)
      return memory_.touches(pointer, span) ? name_of(pointer) : NameId();
    const CellId cell = memory_.cell(pointer, span);
    return cell ? name_of(cell) : NameId();
  });
}

Set Names::of_cells(Set cells) {
  return sets_.map<CellId>(cells, of_cells_, 0, [&](CellId id) { return name_of(id); });
}

Set Names::of_objects(const std::vector<ObjectId>& objects) {
  std::vector<uint32_t> names;
  names.reserve(objects.size());
  for (ObjectId id : objects) names.push_back(name_of(id, "").index);
  return sets_.of(std::move(names));
}

Set Names::with_external(Set names) { return sets_.with(names, name_of(kExternal).index); }

std::string Names::spelled(NameId id, FunctionId scope) const {
  const Name& name = names_[id];
  if (!name.owner || name.owner == source_of(program_.functions, scope)) return name.own;
  return fmt::format("{}::{}", set_member(program_.text(program_.object_of(name.owner).name)), name.own);
}

std::vector<std::string> Names::spelled(Set names, FunctionId scope) const {
  std::vector<std::string> all;
  sets_.for_each<NameId>(names, [&](NameId id) { all.push_back(spelled(id, scope)); });
  sort_unique(all);
  return all;
}

std::string Names::braced(Set names, FunctionId scope) const {
  return fmt::format("{{{}}}", join(spelled(names, scope), ", "));
}

std::string Names::object(ObjectId id, FunctionId scope) { return spelled(name_of(id, ""), scope); }

}  // namespace aliasfi
