#include "rewrite/prepare/world.h"

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

// The C and C++ runtimes, and code that GCC adds later, call a program's own versions of these.
constexpr std::string_view kCalledByRuntime[] = {
    "malloc", "calloc", "realloc", "free",   "memalign",       "aligned_alloc",
    "memcpy", "memset", "memmove", "memcmp", "posix_memalign", "__stack_chk_fail"};
constexpr std::string_view kCalledByRuntimePrefixes[] = {"_Znw", "_Zna", "_Zdl", "_Zda",
                                                         "__cyg_profile_func_"};

// The registers that get a device's address from a constant or a conversion in their own function.
HashSet<RegisterId> fixed_addresses(const Program& program, ObjectId device) {
  HashSet<RegisterId> fixed;
  for (size_t before = SIZE_MAX; std::exchange(before, fixed.size()) != fixed.size();)
    for (const Statement& copy : program.statements)
      if ((copy.op == Op::Copy || copy.op == Op::Shift) &&
          (program.constant_object(copy.value) == device || fixed.contains(copy.value.reg())))
        fixed.insert(copy.result);
  return fixed;
}

// Whether the variable is an entry of a table of the linker's, which only the program's own code walks.
bool is_in_private_table(const Program& program, const World& world, const Object& variable) {
  if (variable.section == kEmptyString) return false;
  const std::pair entry(program.text(variable.symbol), program.text(variable.section));
  bool is_entry = false;
  for (const auto& [marker, table] : world.tables) {
    if (!table.entries.contains(entry)) continue;
    if (!table.is_private) return false;
    is_entry = true;
  }
  return is_entry;
}

class Roots {
 public:
  Roots(Rewriter& build, const World& world) : build_(build), program_(build.program()), world_(world) {
    for (const std::string& symbol : world.named) named_.insert(build.string(symbol));
    if (world.shares_library || !program_.has_types || has_unknown_functions(program_))
      for (const std::string& symbol : world.instances) named_.insert(build.string(symbol));
    for (const std::string& symbol : world.referred_to) referred_to_.insert(build.string(symbol));
    for (const std::string& symbol : world.called_statics) called_statics_.insert(build.string(symbol));
    for (const World::LateCall& call : world.late_calls)
      for (auto* symbols : {&referred_to_, &called_statics_}) symbols->insert(build.string(call.callee));
    if (program_.has_types) {
      arguments_ = build.address_of(build.outside("argv"));
      environment_ = build.address_of(build.outside("environ"));
    }
    in_asm_.insert(program_.named_in_asm.begin(), program_.named_in_asm.end());
    for (const std::string& entry : world.entries) find_entry(entry);
    for (const Object& object : program_.objects)
      if (const std::string_view section = bounded_section(program_, object); !section.empty())
        gathered_.insert(std::string(section));
  }

  void run() {
    if (program_.has_types && world_.is_cortex_m) let_out_functions_at_fixed_addresses();
    const ObjectId constructors = add_constructor_loop();
    const ObjectId hardware = add_hardware();
    extend_startup(build_, [&] {
      for (ObjectId id : program_.objects.ids()) let_out(id);
      build_.position = {};
      if (program_.has_types) add_outside_memory();
      build_.emit(Op::Sync);
      if (hardware) enter(hardware, CallKind::AtExit);
      if (constructors) enter(constructors, CallKind::Plain);
      for (ObjectId id : program_.objects.ids()) {
        const Object& object = program_.objects[id];
        if (object.has(Object::kDestructor)) enter(id, CallKind::AtExit);
        if (object.has(Object::kPublic) && program_.text(object.symbol) == "main" &&
            (object.body || object.alias_of))
          enter(definition(id), CallKind::Plain);
      }
    });
  }

 private:
  void find_entry(const std::string& entry) {
    std::vector<std::string> known;
    bool found = false;
    for (ObjectId id : program_.objects.ids()) {
      const Object& object = program_.objects[id];
      if (!is_symbol(object) || object.definition == Definition::None) continue;
      known.push_back(program_.text(object.name));
      if (entry == known.back() || entry == program_.text(object.symbol) ||
          entry == qualified_symbol(program_, object) ||
          is_demangled_form(entry, program_.text(object.symbol))) {
        entries_.insert(id);
        found = true;
      }
    }
    if (!found)
      throw Error("the entry '{}' is not defined in the analysed code{}", entry, suggestion(entry, known));
  }

  // It is marked `used` because the compiler does not see the calls that the linker sends to it.
  bool is_wrapper(const std::string& symbol) const {
    return symbol.starts_with("__wrap_") && world_.wrapped.contains(symbol.substr(7));
  }

  bool can_be_named(const Object& object) const {
    const std::string& symbol = program_.text(object.symbol);
    if (in_asm_.contains(object.symbol) || (object.has(Object::kUsed) && !is_wrapper(symbol))) return true;
    // The start-up code names main, but kStartup makes that call.
    if (symbol == "main" && world_.access != World::Access::Public) return false;
    if ((object.has(Object::kPublic) ? referred_to_ : called_statics_).contains(object.symbol)) return true;
    if (!object.has(Object::kPublic)) return false;
    if (object.unit == kEmptyString && world_.shares_library) return true;
    return world_.access == World::Access::Public || named_.contains(object.symbol) ||
           contains(kCalledByRuntime, symbol) ||
           (!is_placement_operator(symbol) && any_of(kCalledByRuntimePrefixes, [&](std::string_view prefix) {
             return symbol.starts_with(prefix);
           }));
  }

  // For an ifunc this is its resolver, and what that returns escapes in turn.
  ObjectId definition(ObjectId id) const {
    return follow_aliases(program_, id, [&](ObjectId name) { return !program_.objects[name].body; });
  }

  // A model says all that outside code does with the variable, or it is in its section only so that the
  // program finds it between two symbols.
  bool is_private(const Object& variable) const {
    if (variable.has(Role::Modelled)) return world_.access == World::Access::None;
    return !can_be_named(variable) && is_in_private_table(program_, world_, variable);
  }

  // The processor only calls what its vector table holds.
  bool is_section_explained(const Object& variable) const {
    return world_.private_sections || variable.has(Role::InPrivateSection) ||
           world_.vector_tables.contains(program_.text(variable.symbol));
  }

  void let_out(ObjectId id) {
    const Object& object = program_.objects[id];
    if (!is_symbol(object) || (object.has(Linkage::Removed) && !entries_.contains(id))) return;
    build_.position = object.position;
    const bool is_data = object.kind == ObjectKind::Global;
    const bool is_placed = is_data && object.section != kEmptyString;
    if (object.definition == Definition::None) {
      if (is_data && !object.has(Role::Modelled)) build_.escape(build_.address_of(id));
    } else if (is_data && !entries_.contains(id) && is_private(object)) {
      if (is_placed) program_.objects[id].roles.add(Role::InPrivateSection);
    } else if (is_data && gathered_.contains(program_.text(object.section)) &&
               world_.access == World::Access::None && !referred_to_.contains(object.symbol)) {
      // The program walks this section itself, so its entries are roots but nobody else writes them.
      build_.escape(build_.load(build_.address_of(id), Span::anywhere()));
    } else if (can_be_named(object) || entries_.contains(id) ||
               (is_placed && !is_section_explained(object))) {
      build_.escape(build_.address_of(definition(id)));
    } else if ((object.has(Object::kKept) || is_placed) && !object.has(Role::InPrivateSection)) {
      // It may be a table for a boot loader. Nothing is seen to write it, or to follow its pointers.
      build_.emit({.op = Op::Escape,
                   .flags = Statement::kOnlyCode,
                   .value = build_.load(build_.address_of(id), Span::anywhere())});
    }
  }

  void enter(ObjectId function, CallKind kind) {
    build_.position = program_.objects[function].position;
    // argc is only a count.
    build_.call({.kind = kind,
                 .callee = build_.address_of(function),
                 .arguments = {argument({}), argument(arguments_), argument(environment_)}});
  }

  void add_outside_memory() {
    const auto holding = [&](std::string_view name, std::string_view held) {
      build_.store(build_.address_of(build_.outside(name)),
                   name == held ? Span::anywhere() : build_.strings(),
                   build_.address_of(build_.outside(held), Offsets::anywhere()));
    };
    holding("argv", "arguments");
    holding("environ", "environment");
    holding("device", "device");
    program_.objects[build_.outside("device")].roles.add(Role::Device);
  }

  ObjectId begin_artificial(std::string_view title) {
    const StringId name = build_.string(title);
    const ObjectId function = program_.objects.add(
        {.kind = ObjectKind::Function, .flags = Object::kArtificial, .name = name, .symbol = name});
    build_.begin_function(build_.add_body(function));
    build_.begin_next_block();
    return function;
  }

  // A device may call a function whose address it is given, by itself or in a table, and has code of its own.
  ObjectId add_hardware() {
    if (!program_.has_types || !program_.bare_metal) return {};
    const ObjectId device = build_.outside("device");
    program_.objects[device].roles.add(Role::MayHoldCode);
    build_.position = {};
    const ObjectId hardware = begin_artificial("<hardware>");
    program_.objects[hardware].roles.add(Role::Hardware);
    const Operand given = build_.load(build_.address_of(device), Span::anywhere());
    for (Operand code : {given, build_.load(given, Span::anywhere())})
      build_.emit({.op = Op::Escape, .flags = Statement::kOnlyCode, .value = only_handlers(code)});
    return hardware;
  }

  // Drivers send the bytes of any record to a device, and give it buffers that lie beside callbacks.
  Operand only_handlers(Operand code) {
    if (!world_.is_cortex_m) return code;
    const RegisterId handlers = build_.temporary();
    build_.emit({.op = Op::Shift,
                 .flags = Statement::kOnlyHandlers,
                 .result = handlers,
                 .value = code,
                 .span = build_.span({Offsets::anywhere()})});
    return handlers;
  }

  // Whatever its parameters, a function that is put at a fixed address is for a ROM or a boot loader to call.
  void let_out_functions_at_fixed_addresses() {
    const HashSet<RegisterId> fixed = fixed_addresses(program_, build_.outside("device"));
    build_.rewrite_statements([&](FunctionId, const Statement& statement) {
      build_.emit(statement);
      if (statement.op == Op::Store && statement.value &&
          program_.spans[statement.span].size == program_.pointer_size &&
          (fixed.contains(statement.pointer.reg()) ||
           program_.constant_object(statement.pointer) == build_.outside("device")))
        build_.emit({.op = Op::Escape, .flags = Statement::kOnlyCode, .value = statement.value});
    });
  }

  // The order of constructors depends on the link, so any order is allowed.
  ObjectId add_constructor_loop() {
    std::vector<ObjectId> constructors;
    for (ObjectId id : program_.objects.ids())
      if (program_.objects[id].has(Object::kConstructor)) constructors.push_back(id);
    if (constructors.empty()) return {};
    const ObjectId loop = begin_artificial("<constructors>");
    const BlockId head = build_.begin_next_block();
    for (ObjectId constructor : constructors) {
      const BlockId block = build_.begin_block(program_.blocks.count() - head.index + 1, {head});
      enter(constructor, CallKind::Plain);
      program_.blocks[head].predecessors.push_back(block);
      program_.blocks[head].memory_from.push_back(block);
    }
    build_.begin_block(program_.blocks.count() - head.index + 1, {head});
    return loop;
  }

  Rewriter& build_;
  PreparedProgram& program_;
  const World& world_;
  Operand arguments_ = kExternalConstant;
  Operand environment_ = kExternalConstant;
  HashSet<StringId> named_;
  HashSet<StringId> referred_to_;
  HashSet<StringId> called_statics_;
  HashSet<StringId> in_asm_;
  HashSet<ObjectId> entries_;
  HashSet<std::string> gathered_;
};

}  // namespace

std::string_view bounded_section(const PreparedProgram& program, const Object& object) {
  const std::string_view symbol = program.text(object.symbol);
  for (std::string_view prefix : {"__start_", "__stop_"})
    if (object.definition == Definition::None && symbol.starts_with(prefix))
      return symbol.substr(prefix.size());
  return {};
}

bool is_referred_to(const Program& program, const World& world, const Object& object) {
  return contains(object.has(Object::kPublic) ? world.referred_to : world.called_statics,
                  program.text(object.symbol));
}

void extend_startup(Rewriter& build, const std::function<void()>& add) {
  const PreparedProgram& program = build.program();
  uint32_t left = program.statements_of(kStartup).size();
  build.rewrite_statements([&](FunctionId function, const Statement& statement) {
    build.emit(statement);
    if (function == kStartup && --left == 0) add();
  });
}

void add_roots(Rewriter& build, const World& world) { Roots(build, world).run(); }

std::string why_open_to_loaded_code(const Program& program, const World& world) {
  if (world.closed) return "";
  HashSet<std::string> exported;
  if (world.exported) exported.insert(world.exported->begin(), world.exported->end());
  std::vector<std::string> causes;
  for (const Object& object : program.objects) {
    if (object.kind != ObjectKind::Function) continue;
    const std::string& symbol = program.text(object.symbol);
    if (object.definition == Definition::None &&
        contains(std::array{"dlopen", "dlmopen", "dlsym", "dlvsym"}, symbol))
      causes.push_back("calls " + symbol);
    // No library needs main, so only -rdynamic exports it.
    if (symbol == "main" && exported.contains(symbol)) causes.emplace_back("exports its symbols (-rdynamic)");
  }
  sort_unique(causes);
  return causes.empty() ? "" : "the program " + join(causes, " and ");
}

std::string qualified_symbol(const PreparedProgram& program, const Object& object) {
  const std::string& symbol = program.text(object.symbol);
  return object.has(Object::kPublic) || object.unit == kEmptyString
             ? symbol
             : fmt::format("{}:{}", program.text(object.unit), symbol);
}

}  // namespace aliasfi
