#include "rewrite/prepare/redirect.h"

#include "base/support/algorithm.h"
#include "program/ir/fields.h"
#include "program/ir/symbols.h"
#include "rewrite/prepare/numeric_addresses.h"

namespace aliasfi {
namespace {

class Redirector {
 public:
  Redirector(Rewriter& build, const World& world) : build_(build), program_(build.program()) {
    if (program_.has_types && !world.heap_starts.empty()) {
      heap_ = build.outside("heap");
      program_.objects[heap_].roles.add(Role::Storage);
    }
    if (program_.has_types && !world.vector_tables.empty()) device_ = build.outside("device");
    std::multimap<std::string_view, ObjectId> in_section;
    for (ObjectId id : program_.objects.ids()) {
      const Object& object = program_.objects[id];
      if (object.has(Object::kPublic) && symbol_of(program_, id) == id) public_.emplace(object.symbol, id);
      if (object.section != kEmptyString && is_symbol(object) && !object.has(Linkage::Removed))
        in_section.emplace(program_.text(object.section), id);
    }
    for (ObjectId id : program_.objects.ids()) add_linker_wrapping(id);
    for (const auto& [name, target] : world.rebound) rebind(name, target);
    for (const std::string& name : world.wrapped) replace_by_wrapper(name);
    for (ObjectId id : program_.objects.ids()) {
      const Object& object = program_.objects[id];
      if (!is_symbol(object)) continue;
      const auto [first, last] = in_section.equal_range(bounded_section(program_, object));
      for (auto member = first; member != last; ++member) members_[id].push_back(member->second);
      const bool is_explained = first == last && add_script_symbol(id, world, in_section);
      if (object.body && object.alias_of) also_[object.alias_of].push_back(id);
      if (object.has(Object::kIfunc)) also_[id];
      if (!is_explained && may_be_elsewhere(object, world, first != last))
        also_[id].push_back(kExternalObject);
      has_aliases_ |= is_alias(object);
    }
  }

  void run() {
    if (also_.empty() && members_.empty() && !has_aliases_) return;
    for_each_leaf(program_.calls, *this);
    for_each_leaf(program_.sites, *this);
    // What initialises a symbol still initialises that very object.
    for (StatementId id : program_.statements.ids()) {
      (*this)(program_.statements[id].value);
      if (!program_.statements_of(kStartup).contains(id)) (*this)(program_.statements[id].pointer);
    }
    extend_startup(build_, [&] {
      for (const auto& [constant, reg] : registers_) define(reg, Address(program_.constants[constant]));
    });
  }

  void operator()(Operand& operand) {
    if (operand.constant()) operand = without_final_aliases(operand.constant());
    const ObjectId object = program_.constant_object(operand);
    if (!object || (!also_.contains(object) && !members_.contains(object))) return;
    RegisterId& reg = registers_[operand.constant()];
    if (!reg) reg = build_.temporary();
    operand = reg;
  }
  template <class T>
  void operator()(T&) {}

 private:
  ConstantId without_final_aliases(ConstantId constant) {
    Address address = program_.constants[constant];
    const ObjectId named = address.object;
    address.object = follow_aliases(
        program_, named, [&](ObjectId id) { return is_alias(program_.objects[id]) && !also_.contains(id); });
    return address.object == named ? constant : build_.constant(address);
  }

  // Returns whether the linked file shows what lies at this symbol of the linker's script.
  bool add_script_symbol(ObjectId id, const World& world,
                         const std::multimap<std::string_view, ObjectId>& in_section) {
    Object& marker = program_.objects[id];
    if (marker.kind != ObjectKind::Global || (marker.definition != Definition::None && marker.size != 0))
      return false;
    const std::string& symbol = program_.text(marker.symbol);
    if (heap_ && world.heap_starts.contains(symbol)) {
      members_[id].push_back(heap_);
    } else if (device_ && world.vector_tables.contains(symbol)) {
      members_[id].push_back(device_);
    } else if (const auto table = world.tables.find(symbol); table != world.tables.end()) {
      for (const auto& [entry, section] : table->second.entries)
        for (auto [member, last] = in_section.equal_range(section); member != last; ++member)
          if (program_.text(program_.objects[member->second].symbol) == entry)
            members_[id].push_back(member->second);
    } else {
      return false;
    }
    marker.roles.add(Role::Modelled);
    return true;
  }

  bool may_be_elsewhere(const Object& object, const World& world, bool bounds_section) const {
    const bool part_of_link = world.access == World::Access::Public;
    if (object.definition == Definition::Weak && (object.has(Linkage::Replaceable) || part_of_link))
      return true;
    if (bounds_section)
      return part_of_link || world.shared_sections.contains(std::string(bounded_section(program_, object)));
    // A marker that a linker script or an empty array puts beside other objects.
    return object.kind == ObjectKind::Global && object.size == 0 &&
           (object.definition == Definition::None ? !program_.text(object.symbol).starts_with("_ZT")
                                                  : object.section != kEmptyString);
  }

  // ld --wrap=f sends f to __wrap_f and __real_f to f.
  void add_linker_wrapping(ObjectId id) {
    const Object& object = program_.objects[id];
    const std::string symbol = program_.text(object.symbol);
    if (symbol.starts_with("__wrap_") && object.body) rebind(symbol.substr(7), symbol);
    if (!symbol.starts_with("__real_") || object.definition != Definition::None) return;
    if (const auto wrapped = public_.find(build_.string(symbol.substr(7))); wrapped != public_.end())
      also_[id].push_back(wrapped->second);
    // Unless a unit defines it, it is the library's.
    if (also_.contains(id) && program_.objects[also_[id].front()].body) {
      unreal_.insert(id);
      program_.objects[id].roles.add(Role::Modelled);
    }
  }

  void rebind(const std::string& name, const std::string& target) {
    const auto from = public_.find(build_.string(name));
    if (from == public_.end()) return;
    const ObjectId named = from->second;
    const StringId symbol = build_.string(target);
    const ObjectId bound = memoised(public_, symbol, [&] {
      return program_.objects.add({.kind = program_.objects[named].kind,
                                   .definition = Definition::None,
                                   .flags = Object::kPublic,
                                   .linkage = {Linkage::Namesake},
                                   .name = symbol,
                                   .symbol = symbol,
                                   .unit = program_.objects[named].unit});
    });
    if (!contains(also_[named], bound)) also_[named].push_back(bound);
  }

  // The function itself is not in the linked file, so its name is only another one for the wrapper.
  void replace_by_wrapper(const std::string& name) {
    const auto wrapped = public_.find(build_.string(name));
    const auto others = wrapped == public_.end() ? also_.end() : also_.find(wrapped->second);
    if (others == also_.end() || others->second.size() != 1) return;
    program_.objects[wrapped->second].alias_of = others->second.front();
    also_.erase(others);
  }

  void add_alternatives(RegisterId reg, ObjectId name) {
    if (const auto others = also_.find(name); others != also_.end())
      for (ObjectId other : others->second)
        build_.copy(reg, other == kExternalObject ? kExternalConstant
                                                  : build_.address_of(definition_of(program_, other)));
  }

  void define(RegisterId reg, Address address) {
    build_.position = program_.objects[address.object].position;
    address.object = follow_aliases(program_, address.object, [&](ObjectId id) {
      if (is_alias(program_.objects[id])) add_alternatives(reg, id);
      return is_alias(program_.objects[id]);
    });
    const Object& object = program_.objects[address.object];
    build_.position = object.position;
    if (object.has(Object::kIfunc)) {
      build_.call({.callee = build_.address_of(object.alias_of),
                   .arguments = {argument(kExternalConstant), argument(kExternalConstant)},
                   .results = {reg}});
    } else if (!members_.contains(address.object) && !unreal_.contains(address.object)) {
      build_.copy(reg, build_.constant(address));
    }
    add_alternatives(reg, address.object);
    if (const auto members = members_.find(address.object); members != members_.end())
      for (ObjectId member : members->second) {
        const int64_t size = program_.objects[member].size;
        build_.copy(
            reg, build_.address_of(member, Offsets::multiples(element_size(member, size), address.at.first)));
      }
  }

  // Walking the section steps by whole entries, and an array there holds several.
  int64_t element_size(ObjectId member, int64_t size) const {
    const TypeId type = program_.objects[member].type;
    if (type && program_.types[type].kind == TypeKind::Array)
      size = program_.types[program_.types[type].element].size;
    return std::max<int64_t>(size, 1);
  }

  Rewriter& build_;
  PreparedProgram& program_;
  HashMap<StringId, ObjectId> public_;
  HashMap<ObjectId, std::vector<ObjectId>> also_;
  HashMap<ObjectId, std::vector<ObjectId>> members_;
  std::map<ConstantId, RegisterId> registers_;
  HashSet<ObjectId> unreal_;  // The __real_ names that stand only for a function of the program.
  ObjectId heap_;
  ObjectId device_;
  bool has_aliases_ = false;
};

}  // namespace

void redirect_symbols(Rewriter& build, const World& world) {
  add_numeric_addresses(build, world);
  Redirector(build, world).run();
}

}  // namespace aliasfi
