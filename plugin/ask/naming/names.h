// Source names for what the solvers number.
#pragma once

#include "solve/engine/solution.h"

namespace aliasfi {

std::string location_text(const PreparedProgram& program, const Position& position, bool with_column = true);

// The name of a function for people, which for C++ is demangled.
std::string function_name(const PreparedProgram& program, const Object& function);
// The same, with the unit in front if the function is static.
std::string function_title(const PreparedProgram& program, const Object& function);

class Names {
 public:
  explicit Names(Workspace& workspace);

  // These give sets of names, which are interned like any other.
  Set of_addresses(Set addresses);
  Set of_access(Set pointers, SpanId span);
  Set of_cells(Set cells);
  Set of_objects(const std::vector<ObjectId>& objects);
  Set with_external(Set names);

  // Sorted. The locals of `scope` need no function in front.
  std::vector<std::string> spelled(Set names, FunctionId scope = {}) const;
  std::string braced(Set names, FunctionId scope = {}) const;

  std::string object(ObjectId id, FunctionId scope = {});
  std::string address(AddressId id, FunctionId scope = {}) { return spelled(name_of(id), scope); }
  std::string cell(CellId id, FunctionId scope = {}) { return spelled(name_of(id), scope); }

 private:
  using NameId = Id<struct Name>;
  struct Name {
    std::string own;
    FunctionId owner;
    auto operator<=>(const Name&) const = default;
    size_t hash() const { return mix(Hash()(own), owner.index); }
  };

  NameId name_of(ObjectId id, const std::string& path);
  NameId name_of(AddressId id);
  NameId name_of(CellId id);
  std::string spelled(NameId id, FunctionId scope) const;

  const PreparedProgram& program_;
  SetStore& sets_;
  Memory& memory_;
  HashSet<StringId> clashing_;  // Names that statics of different units share.
  Table<NameId, Name> names_;
  Interner<NameId, Name> intern_{names_};
  Table<AddressId, NameId> address_names_;
  Table<CellId, NameId> cell_names_;
  HashMap<uint64_t, Set> of_addresses_;
  HashMap<uint64_t, Set> of_accesses_;
  HashMap<uint64_t, Set> of_cells_;
};

}  // namespace aliasfi
