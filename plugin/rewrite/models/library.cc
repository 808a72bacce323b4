#include "rewrite/models/library.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/scalars.h"
#include "program/ir/symbols.h"
#include "rewrite/prepare/wrappers.h"

namespace aliasfi {
namespace {

// The classes of what a stream points to: its facets, its locale, its buffer, its words and another stream.
bool is_part_of_streams(const Program& program, TypeId id, int depth = 0) {
  constexpr std::array kClasses = {"facet",          "locale",   "_Impl",          "_Words",
                                   "_Callback_list", "ios_base", "basic_streambuf"};
  const Type& type = program.types[id];
  return type.kind == TypeKind::Record && depth < kDeepestNesting &&
         (contains(kClasses, program.text(type.name)) || any_of(type.fields, [&](const Field& base) {
            return base.name == kEmptyString && is_part_of_streams(program, base.type, depth + 1);
          }));
}

// Without these, an object of any class could seem to lie in that memory, and its calls would be unknown.
std::vector<TypeId> classes_of_streams(const Program& program) {
  std::vector<TypeId> classes;
  HashSet<uint64_t> shapes;
  for (TypeId id : program.types.ids())
    if (is_part_of_streams(program, id) && shapes.insert(shape_of(program, id)).second) classes.push_back(id);
  return classes;
}

}  // namespace

void Library::note_type(Operand memory, TypeId record) {
  const PreparedProgram& program = build.program();
  const bool is_record = record && program.types[record].kind == TypeKind::Record;
  if (is_typed()) handed_out_as_[program.constant_object(memory)].push_back(is_record ? record : TypeId());
}

void Library::finish() {
  for (auto& [memory, records] : handed_out_as_) {
    if (build.program().text(build.program().objects[memory].name) == "outside@facet")
      records = classes_of_streams(build.program());
    sort_unique(records);
    if (!contains(records, TypeId())) build.program().outside_records.emplace(memory, records);
  }
  if (is_typed() &&
      any_of(protections, [&](const Argument& protection) { return may_allow_code(protection, 0); }))
    build.program().objects[build.outside("mapping")].roles.add(Role::MayHoldCode);
}

// Programs wrap mmap, so a parameter is followed back to the calls that may pass it.
bool Library::may_allow_code(const Argument& protection, int depth) const {
  constexpr int64_t kExecute = 4;  // PROT_EXEC
  constexpr int kDeepestWrapper = 4;
  if (protection.has(Argument::kExactNumber) || protection.has(Argument::kKnownBits))
    return (protection.number & kExecute) != 0;
  if (protection.parts.size() != 1 || !protection.parts.front().reg() || depth > kDeepestWrapper) return true;
  const PreparedProgram& program = build.program();
  for (const Function& function : program.functions) {
    const auto parameter =
        std::ranges::find(function.parameters, std::vector{protection.parts.front().reg()});
    if (parameter == function.parameters.end()) continue;
    const Object& object = program.objects[function.object];
    const size_t place = parameter - function.parameters.begin();
    return (has_unknown_code && object.has(Object::kPublic) && !object.has(Role::Modelled)) ||
           any_of(program.calls, [&](const Call& call) {
             const bool may_reach = call.callee.reg()
                                        ? call.signature.classes == object.signature.classes
                                        : program.constant_object(call.callee) == function.object;
             return may_reach && place < call.arguments.size() &&
                    may_allow_code(call.arguments[place], depth + 1);
           });
  }
  return true;
}

Operand Library::new_block() {
  const RegisterId block = build.temporary();
  build.copy(block, build.address_of(add_heap_object(build, build.current_function())));
  if (own_allocator) build.copy(block, kExternalConstant);
  return block;
}

void Library::add_variable(ObjectId variable) {
  set_states_.insert(build.program().text(build.program().objects[variable].symbol));
  state_.emplace(build.program().text(build.program().objects[variable].symbol), variable);
}

void Library::note_used(const Model& model) {
  for (const Term& effect : model.effects)
    if (effect.word == Word::Assign && effect.operands.front().word == Word::State)
      set_states_.insert(effect.operands.front().name);
}

Operand Library::address_of_state(const std::string& name, bool is_private) {
  return build.address_of(memoised(state_, name, [&] {
    const StringId text = build.string(fmt::format("library@{}", name));
    return build.program().objects.add({.flags = (is_private ? 0U : Object::kPublic) | Object::kArtificial,
                                        .roles = {Role::Many},
                                        .name = text,
                                        .symbol = text});
  }));
}

Operand Library::outside(std::string_view name) {
  return is_typed() ? build.address_of(build.outside(name), Offsets::anywhere()) : kExternalConstant;
}

void Library::let_hold(Operand memory, Operand value) {
  if (!is_typed()) return;
  build.store(memory, value == memory ? Span::anywhere() : build.strings(), value);
  if (is_written_by_others) build.store(memory, Span::anywhere(), kExternalConstant);
}

void Library::fill_facets(Operand memory) {
  const PreparedProgram& program = build.program();
  constexpr std::array kOfStreamFacets = {"do_put",   "do_get",    "do_is",      "do_scan_is", "do_scan_not",
                                          "do_widen", "do_narrow", "do_toupper", "do_tolower"};
  std::vector<Operand> functions;
  HashSet<StringId> inline_methods;
  for (ObjectId id : program.objects.ids())
    if (const Object& object = program.objects[id];
        object.body && program.text(object.signature.method).starts_with("do_") &&
        is_in_namespace_std(program.text(object.symbol))) {
      functions.push_back(build.address_of(id));
      inline_methods.insert(object.signature.method);
    }
  // An unknown address spreads from here with any copy of bytes, so it is added only if some call needs it.
  if (any_of(program.calls, [&](const Call& call) {
        return contains(kOfStreamFacets, program.text(call.signature.method)) &&
               !inline_methods.contains(call.signature.method);
      }))
    functions.emplace_back(kExternalConstant);
  functions.push_back(memory);
  build.store(memory, Span::anywhere(), build.merged(functions));
}

RegisterId Library::exposed() {
  return exposed_ ? exposed_ : exposed_ = build.program().registers.add({.is_global = true});
}

std::vector<Operand> Library::exports(StringId symbol) {
  HashSet<std::string> listed;
  if (world_.exported) listed.insert(world_.exported->begin(), world_.exported->end());
  std::vector<Operand> found;
  const PreparedProgram& program = build.program();
  for (ObjectId id : program.objects.ids()) {
    const Object& object = program.objects[id];
    if (object.has(Object::kPublic) && object.definition != Definition::None && object.unit != kEmptyString &&
        (symbol == kEmptyString || symbol == object.symbol) &&
        (!world_.exported || listed.contains(program.text(object.symbol))))
      found.push_back(build.address_of(definition_of(program, id)));
  }
  return found;
}

}  // namespace aliasfi
