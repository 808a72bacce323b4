#include "rewrite/typing/public_records.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/binding.h"
#include "program/ir/scalars.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

// The user's own assembly may know any record by its offsets, and so may a device.
bool knows_every_record(const PreparedProgram& program, const World& world) {
  const bool is_unreadable = world.exported && world.access == World::Access::Public;
  return !program.has_types || program.bare_metal || world.open_records || world.shares_library ||
         is_unreadable;
}

bool meets_unknown_code(const PreparedProgram& program) {
  return has_unknown_functions(program) ||
         any_of(program.statements, [](const Statement& each) { return each.op == Op::Escape; });
}

bool has_main(const PreparedProgram& program) {
  return any_of(program.objects,
                [&](const Object& object) { return object.body && program.text(object.symbol) == "main"; });
}

std::string folder_of(const std::string& path) {
  return path.substr(0, path.size() - base_name(path).size());
}

}  // namespace

PublicRecords::PublicRecords(const PreparedProgram& program, const World& world) {
  if (knows_every_record(program, world) || !meets_unknown_code(program)) return;
  program_ = &program;
  HashSet<uint64_t> shapes;
  for (TypeId id : program.types.ids()) {
    const Type& type = program.types[id];
    if (!type.fields.empty() &&
        shapes.insert(mix(shape_of(program, id), type.header.index * 4 + static_cast<int>(type.home))).second)
      definitions_[type.identity].push_back(id);
  }
  add_symbols(world);
  // Without a link, a function that no system header declares may be in another unit of the user's.
  const bool may_be_users = !world.exported && any_of(foreign_, [](const Object* each) {
    return each->kind == ObjectKind::Function && !each->has(Object::kInSystemHeader);
  });
  add_headers(world.access == World::Access::Public || may_be_users || !world.entries.empty() ||
              !has_main(program) || !why_open_to_loaded_code(program, world).empty());
}

// Unknown code knows the types of what it defines, and of what it refers to.
void PublicRecords::add_symbols(const World& world) {
  const PreparedProgram& program = *program_;
  HashSet<std::string> named;
  for (const auto* list : {&world.named, &world.referred_to, &world.entries})
    named.insert(list->begin(), list->end());
  for (StringId symbol : program.named_in_asm) named.insert(program.text(symbol));
  for (const Object& object : program.objects) {
    if (!is_symbol(object)) continue;
    const bool is_foreign =
        object.definition == Definition::None && !object.has(Role::Modelled) && !object.alias_of;
    if (is_foreign && !object.has(Object::kArtificial)) foreign_.push_back(&object);
    if (!is_foreign && object.section == kEmptyString && !object.has(Object::kUsed | Object::kKept) &&
        !named.contains(program.text(object.symbol)))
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

// A library keeps its types beside its functions' header, in a folder that has none of the program's units.
void PublicRecords::add_headers(bool all) {
  const PreparedProgram& program = *program_;
  HashSet<std::string> headers;
  HashSet<std::string> folders;
  for (const Object* object : foreign_) {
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
