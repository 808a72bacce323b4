#include "ask/query/scope.h"

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "program/ir/binding.h"
#include "program/ir/contexts.h"
#include "program/ir/layout.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

class VisibleNames {
 public:
  VisibleNames(Solution& solution, const SourcePoint* point)
      : solution_(solution),
        program_(solution.program),
        placement_(solution.workspace.placement),
        point_(point) {}

  Variable look_up(const std::string& name) {
    if (point_) {
      Variable local = innermost_local(name);
      if (local.objects.empty() && (local.type || is_in_register(point_->function, name)))
        local.in_register =
            fmt::format("{}::{}", program_.text(program_.object_of(point_->function).name), name);
      // The list of locals has no scopes, so a global of that name may be the one that is meant.
      if (local.type || (!local.in_register.empty() && named_object(name).objects.empty())) return local;
      Variable self = innermost_local("this");
      self.is_member_of_this = self.type && self.objects.empty() &&
                               find_member(program_, program_.types[self.type].element, name).type;
      if (self.is_member_of_this) return self;
    }
    if (Variable global = named_object(name); !global.objects.empty()) return global;
    if (Variable instances = instances_of_type(name); !instances.objects.empty()) return instances;
    for (FunctionId function : point_ ? IdRange<FunctionId>() : program_.source_functions()) {
      const Object& owner = program_.object_of(function);
      const std::string own = name.substr(name.rfind(':') + 1);
      const std::string full = fmt::format("{}::{}", program_.text(owner.name), own);
      if ((name == own || name == full || name == fmt::format("{}:{}", program_.text(owner.unit), full)) &&
          is_in_register(function, own))
        return {.in_register = full};
    }
    if (Variable function = named_object(name, true); !function.objects.empty()) return function;
    throw Error("there is no {} called '{}'{}{}",
                point_ ? "pointer or variable in memory" : "variable in memory", name,
                point_ ? " at that line" : "", suggestion(name, seen_));
  }

 private:
  bool matches(const std::string& candidate, const std::string& name) {
    seen_.push_back(candidate);
    return candidate == name;
  }

  bool is_in_register(FunctionId function, const std::string& name) const {
    for (SiteId id : program_.functions[function].sites)
      if (program_.sites[id].kind == SiteKind::Locals)
        return contains(split(program_.text(program_.sites[id].text), ' '), name);
    return false;
  }

  Variable innermost_local(const std::string& name) {
    Variable found;
    uint32_t declared = 0;
    const auto is_closer = [&](StringId candidate, uint32_t first, uint32_t last) {
      const uint32_t line = point_->position.line;
      return candidate != kEmptyString && first <= line && (line <= last || last == 0) &&
             matches(program_.text(candidate), name) && first >= declared;
    };
    const auto try_register = [&](RegisterId id) {
      const Register& reg = program_.registers[id];
      if (!is_closer(reg.name, reg.first_line, reg.last_line)) return;
      declared = reg.first_line;
      found = {reg.type, {}, {id}};
    };
    for_each_parameter(program_.functions[point_->function], try_register);
    for (StatementId id : program_.statements_of(point_->function))
      if (program_.statements[id].result) try_register(program_.statements[id].result);
    for (ObjectId id : program_.objects.ids()) {
      const Object& object = program_.objects[id];
      const FunctionId scope = object.kind == ObjectKind::Local
                                   ? point_->function
                                   : source_of(program_.functions, point_->function);
      if (object.owner != scope || !object.type ||
          !is_closer(object.name, object.position.line, object.last_line))
        continue;
      declared = object.position.line;
      found = {object.type, {{id}}, {}};
    }
    if (!found.registers.empty())
      found.registers = reaching_versions(program_.registers[found.registers.front().reg()]);
    return found;
  }

  std::vector<Operand> reaching_versions(const Register& variable) const {
    const auto is_version = [&](RegisterId id) {
      return id && program_.registers[id].name == variable.name &&
             program_.registers[id].first_line == variable.first_line;
    };
    std::vector<Operand> versions;
    std::vector<std::pair<BlockId, uint32_t>> pending = {
        {placement_.block(point_->statement), point_->statement.index}};
    HashSet<BlockId> seen;
    while (!pending.empty()) {
      auto [block, index] = take_last(pending);
      const uint32_t first = program_.blocks[block].statements.first;
      while (index > first && !is_version(program_.statements[StatementId(index - 1)].result)) --index;
      if (index > first) {
        versions.emplace_back(program_.statements[StatementId(index - 1)].result);
        continue;
      }
      for (BlockId predecessor : program_.blocks[block].predecessors)
        if (seen.insert(predecessor).second)
          pending.emplace_back(predecessor, program_.blocks[predecessor].statements.limit);
      if (block != program_.functions[point_->function].entry()) continue;
      for_each_parameter(program_.functions[point_->function], [&](RegisterId id) {
        if (is_version(id)) versions.emplace_back(id);
      });
    }
    // On the line that declares a pointer, the user means the value that it gets there.
    if (versions.empty())
      for (StatementId id : program_.statements_of(point_->function))
        if (const Statement& statement = program_.statements[id];
            is_version(statement.result) && statement.position.line == point_->position.line)
          versions.emplace_back(statement.result);
    return versions;
  }

  std::string full_name(const Object& object) const {
    const std::string& own = program_.text(object.name);
    return object.owner && object.kind != ObjectKind::Heap
               ? fmt::format("{}::{}", program_.text(program_.object_of(object.owner).name), own)
               : own;
  }

  // 3 for the point's own static, 2 for the full name, 1 for its last parts, 0 for no match.
  int closeness(const Object& object, const std::string& name) {
    const std::string full = full_name(object);
    const std::string with_unit = fmt::format("{}:{}", program_.text(object.unit), full);
    if (matches(full, name))
      return point_ && !object.has(Object::kPublic) &&
                     object.unit == program_.object_of(point_->function).unit
                 ? 3
                 : 2;
    if (with_unit == name || with_unit.ends_with('/' + name)) return 2;
    // The last part of `vtable for app::Shape` is the name of a class, and not of that table.
    return full.ends_with("::" + name) && !program_.text(object.symbol).starts_with("_ZT") &&
           !(point_ && object.owner);
  }

  Variable named_object(const std::string& name, bool may_be_function = false) {
    Variable found;
    int best = 1;
    for (ObjectId id : program_.objects.ids()) {
      const Object& object = program_.objects[id];
      if (is_hidden_copy(object)) continue;
      if (!object.holds_data() && !((point_ || may_be_function) && object.kind == ObjectKind::Function))
        continue;
      const int rank = closeness(object, name);
      if (rank < best) continue;
      if (std::exchange(best, rank) < rank) found.objects.clear();
      found.type = object.type;
      found.objects.push_back({definition_of(program_, id)});
      // At a line, the question is answered context by context.
      if (point_ && object.kind == ObjectKind::Local)
        for (ObjectId copy : with_copies(program_.objects, id)) found.objects.push_back({copy});
    }
    std::vector<std::string> choices;
    for (const Address& address : found.objects) {
      const Object& object = program_.objects[address.object];
      choices.push_back(object.unit == kEmptyString
                            ? full_name(object)
                            : fmt::format("{}:{}", program_.text(object.unit), full_name(object)));
    }
    sort_unique(choices);
    if (choices.size() > 1) throw Error("'{}' is ambiguous; it could be {}", name, join(choices, ", "));
    return found;
  }

  // Heap blocks have no type. One counts if a pointer variable of the type may point to it.
  Variable instances_of_type(const std::string& written) {
    Variable found;
    if (point_) return found;
    // A type is stored without its namespaces.
    const size_t scope = written.rfind("::");
    const std::string name = scope == std::string::npos ? written : written.substr(scope + 2);
    for (ObjectId id : program_.objects.ids())
      if (program_.objects[id].type && !is_hidden_copy(program_.objects[id]))
        add_instances(program_.objects[id].type, {id}, name, 0, found);
    for (RegisterId id : program_.registers.ids()) {
      const TypeId type =
          program_.registers[id].type ? program_.types[program_.registers[id].type].element : TypeId();
      if (!type || program_.types[type].fields.empty() || program_.text(program_.types[type].name) != name)
        continue;
      found.type = type;
      for (AddressId target : solution_.workspace.sets.elements<AddressId>(solution_.points_to(id))) {
        const Address& address = solution_.workspace.memory[target];
        if (is_external(target) || program_.objects[address.object].kind == ObjectKind::Heap ||
            address.object == program_.unknown_memory)
          found.objects.push_back(address);
      }
    }
    sort_unique(found.objects);
    return found;
  }

  void add_instances(TypeId id, const Address& at, const std::string& name, int depth,
                     Variable& found) const {
    constexpr int kDeepest = 8;
    const Type& type = program_.types[id];
    if (depth > kDeepest) return;
    if (!type.fields.empty() && program_.text(type.name) == name) {
      found.type = id;
      found.objects.push_back(at);
    } else if (type.kind == TypeKind::Array) {
      const int64_t size = program_.types[type.element].size;
      add_instances(type.element, {at.object, at.at + Offsets::series(0, type.size - size, size)}, name,
                    depth + 1, found);
    } else {
      for (const Field& field : type.fields)
        add_instances(field.type, {at.object, at.at + Offsets::exactly(field.offset)}, name, depth + 1,
                      found);
    }
  }

  Solution& solution_;
  const PreparedProgram& program_;
  const Placement& placement_;
  const SourcePoint* point_;
  std::vector<std::string> seen_;
};

}  // namespace

Variable look_up(Solution& solution, const SourcePoint* point, const std::string& name) {
  return VisibleNames(solution, point).look_up(name);
}

}  // namespace aliasfi
