#include "rewrite/typing/public_records.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/binding.h"
#include "program/ir/scalars.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

// The user's own assembly may know any record by its offsets. In firmware, a linked file shows whether there
// is any, and whether it may be only the port of a kernel that has a model.
bool knows_every_record(const PreparedProgram& program, const World& world, Port port) {
  const bool is_unreadable = world.exported && world.access == World::Access::Public;
  const bool is_described = world.foreign == World::Foreign::Nothing ||
                            (world.foreign == World::Foreign::Assembly && port == Port::Modelled);
  return !program.has_types || (program.bare_metal ? !is_described : world.shares_library) ||
         world.open_records || is_unreadable;
}

bool meets_unknown_code(const PreparedProgram& program) {
  return has_unknown_functions(program) ||
         any_of(program.statements, [](const Statement& each) { return each.op == Op::Escape; });
}

bool has_main(const PreparedProgram& program) {
  return any_of(program.objects,
                [&](const Object& object) { return object.body && program.text(object.symbol) == "main"; });
}

// The linked file lacks it, or else a model or the program's own use of its section explains why it has one.
bool is_unknown_to_others(const PreparedProgram& program, const World& world, const Object& object) {
  const std::string& symbol = program.text(object.symbol);
  if (object.has(Linkage::Removed) || world.unlinked.contains(symbol)) return true;
  if (object.kind != ObjectKind::Global) return false;
  if (object.has(Role::Modelled)) return true;
  return !is_referred_to(program, world, object) && object.has(Role::InPrivateSection);
}

std::string folder_of(const std::string& path) {
  return path.substr(0, path.size() - base_name(path).size());
}

}  // namespace

PublicRecords::PublicRecords(const PreparedProgram& program, const World& world, Port port) {
  if (knows_every_record(program, world, port) || !meets_unknown_code(program)) return;
  program_ = &program;
  HashSet<uint64_t> shapes;
  for (TypeId id : program.types.ids()) {
    const Type& type = program.types[id];
    if (!type.fields.empty() &&
        shapes.insert(mix(shape_of(program, id), type.header.index * 4 + static_cast<int>(type.home))).second)
      definitions_[type.identity].push_back(id);
  }
  if (program.bare_metal) add_records_of_devices();
  add_symbols(world);
  // Without a link, a function that no system header declares may be in another unit of the user's.
  const bool may_be_users = !world.exported && any_of(foreign_, [](const Object* each) {
    return each->kind == ObjectKind::Function && !each->has(Object::kInSystemHeader);
  });
  add_headers(world.access == World::Access::Public || may_be_users || !world.entries.empty() ||
              (!has_main(program) && !program.bare_metal) ||
              !why_open_to_loaded_code(program, world).empty());
}

// Unknown code knows the types of what it defines, and of what it refers to.
void PublicRecords::add_symbols(const World& world) {
  const PreparedProgram& program = *program_;
  HashSet<std::string> named;
  for (const auto* list : {&world.named, &world.entries}) named.insert(list->begin(), list->end());
  const HashSet<std::string> referred_to(world.referred_to.begin(), world.referred_to.end());
  named.insert(world.called_statics.begin(), world.called_statics.end());
  for (StringId symbol : program.named_in_asm) named.insert(program.text(symbol));
  for (const Object& object : program.objects) {
    if (!is_symbol(object) || (program.bare_metal && is_unknown_to_others(program, world, object))) continue;
    const bool is_foreign =
        object.definition == Definition::None && !object.has(Role::Modelled) && !object.alias_of;
    if (is_foreign && !object.has(Object::kArtificial)) foreign_.push_back(&object);
    if (!is_foreign && object.section == kEmptyString && !object.has(Object::kUsed | Object::kKept) &&
        !named.contains(program.text(object.symbol)) &&
        !(object.has(Object::kPublic) && referred_to.contains(program.text(object.symbol))))
      continue;
    add(object.type);
    for (int64_t record : object.mentions) add_record(record);
    if (!object.body) continue;
    const auto add_pointee = [&](RegisterId reg) { add(program.registers[reg].pointee); };
    for_each_parameter(program.functions[object.body], add_pointee);
    std::ranges::for_each(program.functions[object.body].results, add_pointee);
  }
  // A call without a prototype shows the parameters only by its arguments.
  for (const Call& call : program.calls)
    if (const ObjectId callee = program.constant_object(call.callee);
        callee && program.objects[callee].is_unknown_code() && call.signature.c_type == kEmptyString)
      for (const Argument& passed : call.arguments) add(passed.pointee);
}

// A device may hold any record that the program converts a number to.
void PublicRecords::add_records_of_devices() {
  const PreparedProgram& program = *program_;
  HashSet<RegisterId> untyped;
  const auto is_fixed = [&](Operand value) {
    const ObjectId object = program.constant_object(value);
    return object ? program.objects[object].has(Role::Device) : untyped.contains(value.reg());
  };
  for (size_t before = SIZE_MAX; std::exchange(before, untyped.size()) != untyped.size();)
    for (const Statement& copy : program.statements) {
      if ((copy.op != Op::Copy && copy.op != Op::Shift) || !is_fixed(copy.value)) continue;
      if (const TypeId pointee = program.registers[copy.result].pointee)
        add(pointee);
      else
        untyped.insert(copy.result);
    }
  for (const Statement& access : program.statements) {
    if (access.op != Op::Load && access.op != Op::Store) continue;
    const Span& span = program.spans[access.span];
    const AccessType type =
        span.type > kNumberAccess && span.type ? program.access_types[span.type] : AccessType();
    if (is_fixed(access.pointer)) add(type.record ? type.record : type.scalar);
    if (access.op != Op::Store || !is_fixed(access.value)) continue;
    add(type.scalar);
    // An initialiser has no type but its object's.
    if (const ObjectId object = program.constant_object(access.pointer);
        object && program.objects[object].type)
      for_each_scalar(program, program.objects[object].type,
                      program.constants[access.pointer.constant()].at + span,
                      [&](const Scalar& scalar) { add(scalar.field.scalar); });
  }
  for (const Call& call : program.calls)
    for (const Argument& passed : call.arguments)
      if (any_of(passed.parts, is_fixed)) add(passed.pointee);
}

// A library keeps its types beside its functions' header, in a folder that has none of the program's units.
void PublicRecords::add_headers(bool all) {
  const PreparedProgram& program = *program_;
  HashSet<std::string> headers;
  HashSet<std::string> folders;
  for (const Object* object : foreign_) {
    // The symbols of a linker script belong to no library.
    if (object->kind == ObjectKind::Global && program.bare_metal) continue;
    // The program's own header may repeat the declaration of one of the C library's variables.
    if (object->kind == ObjectKind::Global &&
        contains(std::array{"environ", "optarg", "optind", "opterr", "optopt"}, program.text(object->symbol)))
      continue;
    headers.emplace(base_name(program.text(object->position.file)));
    folders.insert(folder_of(program.text(object->position.file)));
  }
  for (const Object& object : program.objects)
    if (object.body) folders.erase(folder_of(program.text(object.unit)));
  for (const auto& [identity, types] : definitions_) {
    for (TypeId id : types) {
      const Type& type = program.types[id];
      const std::string& header = program.text(type.header);
      // The C++ library's templates lead to the program's classes, which its compiled code does not know.
      if (type.home == Home::SystemHeader || type.home == Home::Unknown) add_fields(type);
      if (type.home == Home::Header &&
          (all || headers.contains(std::string(base_name(header))) || folders.contains(folder_of(header))))
        add_fields(type);
    }
  }
}

void PublicRecords::add_fields(const Type& record) {
  for (const Field& field : record.fields)
    known_.insert(mix(record.identity, program_->types[field.type].identity));
}

void PublicRecords::add_record(int64_t identity) {
  if (const auto found = definitions_.find(identity); found != definitions_.end())
    for (TypeId definition : found->second) add(definition);
}

void PublicRecords::add(TypeId first) {
  if (are_all()) return;
  for (std::vector<TypeId> pending = {first}; !pending.empty();) {
    const TypeId id = take_last(pending);
    if (!id || !followed_.insert(id).second) continue;
    const Type& type = program_->types[id];
    add_fields(type);
    pending.push_back(type.element);
    for (const Field& field : type.fields) pending.push_back(field.type);
    std::vector<int64_t> only_named = type.mentions;
    if (type.is_aggregate() && type.fields.empty() && !type.element) only_named.push_back(type.identity);
    for (int64_t record : only_named)
      if (const auto found = definitions_.find(record); found != definitions_.end())
        pending.insert(pending.end(), found->second.begin(), found->second.end());
  }
}

}  // namespace aliasfi
