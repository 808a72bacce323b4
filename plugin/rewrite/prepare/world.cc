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

class Roots {
 public:
  Roots(Rewriter& build, const World& world) : build_(build), program_(build.program()), world_(world) {
    for (const std::string& symbol : world.named) named_.insert(build.string(symbol));
    if (world.shares_library || !program_.has_types || has_unknown_functions(program_))
      for (const std::string& symbol : world.instances) named_.insert(build.string(symbol));
    for (const std::string& symbol : world.referred_to) referred_to_.insert(build.string(symbol));
    for (const World::LateCall& call : world.late_calls) referred_to_.insert(build.string(call.callee));
    if (program_.has_types) {
      arguments_ = build.address_of(build.outside("argv"));
      environment_ = build.address_of(build.outside("environ"));
    }
    in_asm_.insert(program_.named_in_asm.begin(), program_.named_in_asm.end());
    for (const std::string& entry : world.entries) find_entry(entry);
    for (const Object& object : program_.objects)
      if (const std::string_view section = bounded_section(program_, object); !section.empty())
        gathered_.insert(std::string(section));
    for (const auto& [marker, table] : world.tables)
      if (table.is_private) in_private_tables_.insert(table.entries.begin(), table.entries.end());
    for (const auto& [marker, table] : world.tables)
      if (!table.is_private)
        for (const auto& entry : table.entries) in_private_tables_.erase(entry);
  }

  void run() {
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

  bool can_be_named(const Object& object) const {
    if (in_asm_.contains(object.symbol) || object.has(Object::kUsed)) return true;
    const std::string& symbol = program_.text(object.symbol);
    // The start-up code names main, but kStartup makes that call.
    if (symbol == "main" && world_.access != World::Access::Public) return false;
    if (referred_to_.contains(object.symbol)) return true;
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
    return !can_be_named(variable) &&
           in_private_tables_.contains({program_.text(variable.symbol), program_.text(variable.section)});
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
      return;
    } else if (is_data && gathered_.contains(program_.text(object.section)) &&
               world_.access == World::Access::None && !referred_to_.contains(object.symbol)) {
      // The program walks this section itself, so its entries are roots but nobody else writes them.
      build_.escape(build_.load(build_.address_of(id), Span::anywhere()));
    } else if (can_be_named(object) || entries_.contains(id) || (is_placed && !world_.private_sections)) {
      build_.escape(build_.address_of(definition(id)));
    } else if (object.has(Object::kKept) || is_placed) {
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
      build_.emit({.op = Op::Escape, .flags = Statement::kOnlyCode, .value = code});
    return hardware;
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
  HashSet<StringId> in_asm_;
  HashSet<ObjectId> entries_;
  HashSet<std::string> gathered_;
  std::set<std::pair<std::string, std::string>> in_private_tables_;
};

}  // namespace

std::string_view bounded_section(const PreparedProgram& program, const Object& object) {
  const std::string_view symbol = program.text(object.symbol);
  for (std::string_view prefix : {"__start_", "__stop_"})
    if (object.definition == Definition::None && symbol.starts_with(prefix))
      return symbol.substr(prefix.size());
  return {};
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
