#include "rewrite/models/expand.h"

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "program/ir/binding.h"
#include "program/ir/scalars.h"
#include "program/ir/symbols.h"
#include "rewrite/models/entries.h"
#include "rewrite/models/extensions.h"
#include "rewrite/models/format.h"
#include "rewrite/models/hooks.h"
#include "rewrite/models/instance.h"
#include "rewrite/models/no_devices.h"
#include "rewrite/models/wrapped_sizes.h"

namespace aliasfi {
namespace {

constexpr size_t kParametersOfUnknownPrototype = 8;

// The library's function takes no callback where its model has no use for one, so this must be a namesake.
bool passes_unexpected_code(const Call& call, const Model& model) {
  for (size_t i = 0; i < call.arguments.size(); ++i) {
    const auto uses_it = [&](const Term& term) {
      const auto place = static_cast<size_t>(term.number - 1);
      return term.word == Word::Argument ? place == i : (term.word == Word::Arguments && place <= i);
    };
    if (call.arguments[i].has(Argument::kCode) && !has_term(model.effects, uses_it)) return true;
  }
  return false;
}

class Expander {
 public:
  Expander(Rewriter& build, const ModelTable& models, const World& world)
      : build_(build),
        program_(build.program()),
        world_(world),
        library_(build, models, world),
        hooks_(build, world),
        models_(program_.objects.size()) {
    can_be_called_back_ = has_unknown_callers(world);
    const bool own_strings = allocates_strings(program_);
    const bool own_conversions = extends_printf(program_);
    const bool own_streams = extends_streams(program_) || world.access == World::Access::Public ||
                             world.shares_library || !program_.has_types;
    // The models of libevent have the layout of its records where a pointer and a time take 8 bytes each.
    knows_libevent_ = program_.pointer_size == 8 && !extends_libevent(program_);
    library_.own_allocator = hooks_.replaces_allocator();
    HashSet<ObjectId> namesakes;
    for (const Call& call : program_.calls)
      if (const ObjectId callee = program_.constant_object(call.callee);
          callee && !program_.objects[callee].body &&
          any_of(call.arguments, [](const Argument& a) { return a.has(Argument::kCode); }))
        if (const Model* model = models.find(program_.text(program_.objects[callee].symbol));
            model && passes_unexpected_code(call, *model))
          namesakes.insert(callee);
    for (ObjectId id : program_.objects.ids()) {
      Object& object = program_.objects[id];
      if (object.kind == ObjectKind::Global && object.has(Object::kPublic))
        add_variable(id, models.find(variable_entry(program_, object)));
      if (object.kind == ObjectKind::Global && object.section != kEmptyString &&
          !object.has(Linkage::Removed))
        add_to_section(id, models.find(section_entry(program_, object)));
      if (object.kind != ObjectKind::Function || object.has(Object::kIfunc)) continue;
      const std::string& symbol = program_.text(object.symbol);
      const Model* model = models.find(symbol);
      // Another unit may define a function of its own called `read` or `signal`.
      const bool from_library =
          object.definition == Definition::None && model &&
          is_librarys(object, *model, namesakes.contains(id)) &&
          !(own_conversions && (has_word(*model, Word::Printed) || has_word(*model, Word::Listed))) &&
          !(own_streams && model->is_of_streams) &&
          !(own_strings && symbol.find(kStringClass) != std::string::npos);
      if (model && (model->is_chosen() || from_library || is_placement_operator(symbol))) {
        check_arguments(*model, object);
        models_[id] = model;
      }
    }
    // Another library may give the standard streams a buffer or a locale of its own.
    const bool shares_streams = !world.libraries.empty() && has_function_without_model();
    for (ObjectId id : models_.ids()) {
      const Model*& model = models_[id];
      if (model && model->is_of_streams && shares_streams) model = nullptr;
      if (!model) continue;
      library_.note_used(*model);
      prints_lists_ |= has_word(*model, Word::Listed);
      program_.objects[id].roles.add(Role::Modelled);
    }
    for (const Claim& claim : models.claims())
      if (claim.author == Author::Named && !claim.through.empty())
        kernel_calls_[claim.function].push_back(&claim);
    for (const std::string& symbol : world.imported)
      if (const Model* model = models.find(symbol)) library_.note_used(*model);
    library_.calls_unknown_code = has_unknown_functions(program_);
    library_.has_unknown_code =
        world.shares_library || world.access == World::Access::Public || library_.calls_unknown_code;
    library_.is_shared = library_.has_unknown_code || is_entered_beside_main();
    // The user's own foreign code may write the C library's variables and memory too. Another shared library
    // changes them only through the C library's functions.
    const bool is_only_libraries = world.exported && !world.shares_library &&
                                   world.access == World::Access::None &&
                                   why_open_to_loaded_code(program_, world).empty();
    library_.is_written_by_others = library_.has_unknown_code && !is_only_libraries;
    if (!library_.is_typed() || library_.is_written_by_others)
      std::erase_if(variables_, [](const auto& variable) { return !variable.second->is_chosen(); });
  }

  void run() {
    note_wrapped_sizes(program_, models_);
    const Table<ObjectId, bool> address_taken = addresses_taken(program_);
    std::vector<ObjectId> called_by_pointer;
    for (ObjectId id : address_taken.ids()) {
      const Object& object = program_.objects[id];
      if (!address_taken[id] || object.kind != ObjectKind::Function) continue;
      can_be_called_back_ |= bool(object.body);
      if (models_[id] && !object.body) called_by_pointer.push_back(id);
    }
    const HashSet<ObjectId> entered_by_port = functions_entered_by_port(address_taken);
    FunctionId entered;
    build_.rewrite_statements([&](FunctionId function, const Statement& statement) {
      if (function == kStartup) initialise_variables();
      const bool is_first = std::exchange(entered, function) != function;
      if (statement.op == Op::Call) {
        expand(statement);
        redirect_kernel_call(function, statement.call);
      } else if (statement.op == Op::Escape &&
                 private_variables_.contains(program_.constant_object(statement.value))) {
        build_.emit(Op::Mark);
      } else {
        build_.emit(statement);
      }
      if (const ObjectId id = program_.functions[function].object;
          is_first && models_[id] && has_word(*models_[id], Word::Instead) &&
          (address_taken[id] || has_unseen_callers(id)))
        stand_in_at_entry(function);
      if (is_first && entered_by_port.contains(program_.functions[function].object)) pass_frame(function);
    });
    for (ObjectId function : called_by_pointer) add_body(function);
    if (!private_variables_.empty() || !section_members_.empty()) add_users_of_private_variables();
    library_.finish();
  }

 private:
  // Whether a function without a body is the one that a built-in model of its name describes.
  bool is_librarys(const Object& function, const Model& model, bool gets_unexpected_code) const {
    if (model.library == "libevent" && !knows_libevent_) return false;
    // The link or the user vouches for these, unless the linked file has other code under the name.
    if (!model.library.empty() && model.library != "glibc")
      return !gets_unexpected_code &&
             (world_.libraries.empty() || !world_.called_back.contains(program_.text(function.symbol)));
    // Names such as `login` and `mount` are as likely to be the user's, and firmware has another C library.
    if (model.library == "glibc" && (!function.has(Object::kBuiltin) || program_.bare_metal)) return false;
    return (function.has(Object::kBuiltin) ||
            (world_.access != World::Access::Public && !function.has(Linkage::Replaceable))) &&
           (function.has(Object::kStandard) || !(function.has(Linkage::Namesake) || gets_unexpected_code));
  }

  // The start-up code calls main, but catches nothing and installs nothing. The C++ library's models cover
  // its calls of the program's instances of its own templates.
  bool is_entered_beside_main() const {
    HashSet<std::string> named(world_.named.begin(), world_.named.end());
    named.insert(world_.referred_to.begin(), world_.referred_to.end());
    named.erase("main");
    return !world_.entries.empty() || any_of(program_.objects, [&](const Object& object) {
      return (object.body || object.alias_of) && !object.has(Object::kInSystemHeader) &&
             named.contains(program_.text(object.symbol));
    });
  }

  bool has_function_without_model() const {
    return any_of(models_.ids(), [&](ObjectId id) {
      return !models_[id] && program_.objects[id].is_unknown_code() && !program_.objects[id].alias_of;
    });
  }

  void add_to_section(ObjectId variable, const Model* model) {
    if (!model || !has_word(*model, Word::Private) || world_.access != World::Access::None) return;
    program_.objects[variable].roles.add(Role::InPrivateSection);
    if (model->effects.size() > 1) section_members_.emplace(variable, model);
  }

  void add_variable(ObjectId variable, const Model* model) {
    if (!model) return;
    library_.add_variable(variable);
    if (has_word(*model, Word::Private) && program_.objects[variable].definition != Definition::None) {
      program_.objects[variable].roles.add(Role::Modelled);
      private_variables_.emplace(variable, model);
    }
    // The program may define one of the library's hooks itself.
    if (const Object& object = program_.objects[variable];
        object.definition == Definition::None && !object.has(Linkage::Replaceable))
      variables_.emplace_back(variable, model);
  }

  void initialise_variables() {
    for (const auto& [variable, model] : std::exchange(variables_, {})) {
      program_.objects[variable].roles.add(Role::Modelled);
      instantiate(library_, *model, variable, {.arguments = {argument(build_.address_of(variable))}});
    }
  }

  // `fields($1)` needs it to give each pointer its field's type. Otherwise no load of a field sees them.
  TypeId declared_record(ObjectId variable) const {
    const TypeId declared = program_.objects[variable].type;
    const TypeId type = declared ? without_arrays(program_, declared) : TypeId();
    return type && program_.types[type].is_aggregate() ? type : TypeId();
  }

  // A kernel's assembly uses them in interrupts, so their models run at any time.
  void add_users_of_private_variables() {
    const StringId name = build_.string("<kernel>");
    const ObjectId kernel = program_.objects.add(
        {.kind = ObjectKind::Function, .flags = Object::kArtificial, .name = name, .symbol = name});
    build_.position = {};
    build_.begin_function(build_.add_body(kernel));
    build_.begin_next_block();
    build_.emit(Op::Sync);
    for (const auto* variables : {&private_variables_, &section_members_})
      for (const auto& [variable, model] : *variables)
        instantiate(
            library_, *model, variable,
            {.arguments = {{.parts = {build_.address_of(variable)}, .pointee = declared_record(variable)}}});
    build_.emit(Op::Sync);
    extend_startup(build_,
                   [&] { build_.call({.kind = CallKind::Thread, .callee = build_.address_of(kernel)}); });
  }

  // The program's own printf may hand its arguments to vprintf, which cannot tell what the format prints.
  void expose_printed(const Call& call) {
    const std::string& classes = program_.text(call.signature.classes);
    if (prints_lists_ && classes.ends_with('.'))
      write_counts(build_,
                   std::span(call.arguments).subspan(std::min(classes.size() - 2, call.arguments.size())));
    for (const Argument& passed : call.arguments) {
      for (Operand part : passed.parts) {
        if (passed.has(Argument::kPrintedAsAddress) && library_.is_typed())
          build_.copy(library_.exposed(), part);
        // The target of a %n.
        if (part && passed.has(Argument::kPrintedAsText) && passed.has(Argument::kWritable))
          build_.store(part, Span::of(0, std::max<int64_t>(passed.number, 1)).as(kNumberAccess), {});
      }
    }
  }

  void check_arguments(const Model& model, const Object& function) const {
    const std::string& classes = program_.text(function.signature.classes);
    if (model.author != Author::User || classes.empty() || classes.back() == '.' ||
        model.least_arguments < classes.size())
      return;
    throw Error("{}: the model uses ${}, but {} has {} parameters", model.place, model.least_arguments,
                demangled(program_.text(function.symbol)), classes.size() - 1);
  }

  // Where a model stands for a kernel's function, the kernel's own code never sees the callback or its
  // arguments.
  void redirect_kernel_call(FunctionId caller, CallId id) {
    if (kernel_calls_.empty() || !program_.calls[id].callee.reg() || program_.calls[id].via) return;
    const auto claims = kernel_calls_.find(program_.text(program_.object_of(caller).symbol));
    const SiteId site = program_.calls[id].site;
    if (claims == kernel_calls_.end() || !site) return;
    for (const Claim* claim : claims->second) {
      if (!claim->is_about(program_.text(program_.sites[site].text))) continue;
      const RegisterId callees = build_.temporary();
      for (const ClaimedTarget& target : claim->targets)
        if (target.kind == ClaimedTarget::Kind::Given)
          build_.copy(callees, build_.load(library_.address_of_given(target.name), build_.word()));
      program_.calls[id].callee = program_.sites[site].pointer = callees;
      for (Argument& passed : program_.calls[id].arguments) passed.parts.clear();
    }
  }

  bool has_unseen_callers(ObjectId function) const {
    const std::string& symbol = program_.text(program_.objects[function].symbol);
    return is_referred_to(program_, world_, program_.objects[function]) || contains(world_.named, symbol) ||
           (world_.access == World::Access::Public && program_.objects[function].has(Object::kPublic));
  }

  // A call by name has the model in place, and passes nothing. Any other gets it here.
  void stand_in_at_entry(FunctionId id) {
    Call call{.signature = program_.object_of(id).signature};
    const auto renewed = [&](RegisterId& reg) {
      const RegisterId fresh = build_.temporary();
      program_.registers[fresh].pointee = program_.registers[reg].pointee;
      return reg = fresh;
    };
    for (std::vector<RegisterId>& parts : program_.functions[id].parameters) {
      Argument& passed = call.arguments.emplace_back();
      for (RegisterId& part : parts) passed.parts.emplace_back(renewed(part));
    }
    for (RegisterId& result : program_.functions[id].results) call.results.push_back(renewed(result));
    const ObjectId object = program_.functions[id].object;
    instantiate(library_, *models_[object], object, call);
  }

  // The model is about the calls of outside code, so it holds only if the program makes none.
  HashSet<ObjectId> functions_entered_by_port(const Table<ObjectId, bool>& address_taken) {
    HashSet<ObjectId> found;
    for (ObjectId id : models_.ids())
      if (models_[id] && program_.objects[id].body && has_word(*models_[id], Word::Private)) {
        if (library_.is_typed() && (!address_taken[id] || !is_taken_beside_asm(id))) found.insert(id);
        models_[id] = nullptr;
      }
    for (const Call& call : found.empty() ? Table<CallId, Call>() : program_.calls)
      found.erase(program_.constant_object(call.callee));
    return found;
  }

  // An asm statement that names a function lets it escape, and calls it through a register of no name.
  bool is_taken_beside_asm(ObjectId function) const {
    HashSet<RegisterId> called_from_outside;
    for (const Call& call : program_.calls)
      if (call.via) called_from_outside.insert(call.callee.reg());
    bool is_passed = false;
    for (const Call& call : program_.calls)
      for_each_input(call, [&](Operand value) { is_passed |= program_.constant_object(value) == function; });
    return is_passed || any_of(program_.statements, [&](const Statement& statement) {
             return program_.constant_object(statement.value) == function && statement.op != Op::Escape &&
                    !(statement.op == Op::Copy && called_from_outside.contains(statement.result));
           });
  }

  // The registers that the port has saved are only numbers to the function.
  void pass_frame(FunctionId id) {
    for (std::vector<RegisterId>& parts : program_.functions[id].parameters)
      for (RegisterId& part : parts)
        if (const RegisterId used = std::exchange(part, build_.temporary());
            used && !program_.registers[used].narrow)
          build_.copy(used, library_.outside("frame"));
  }

  // A stream of picolibc or avr-libc is a record of the program's, and the library calls the functions in it.
  void let_out_streams(const Call& call) {
    for (const Argument& passed : call.arguments)
      if (passed.pointee && program_.text(program_.types[passed.pointee].name) == "__file")
        for (Operand part : passed.parts)
          if (part) build_.escape(part);
  }

  void expand(const Statement& statement) {
    const ObjectId callee = program_.constant_object(program_.calls[statement.call].callee);
    build_.emit(statement);
    if (!(callee && models_[callee])) expose_printed(program_.calls[statement.call]);
    if (program_.bare_metal && !(callee && program_.objects[callee].body))
      let_out_streams(Call(program_.calls[statement.call]));
    if (!callee || program_.objects[callee].kind != ObjectKind::Function) return;
    const Object function = program_.objects[callee];
    // The library's own copy of an inline function may run instead, and allocate in other ways.
    if (function.definition == Definition::InlineOnly && hooks_.replaces_allocator())
      if (const Model* model = ModelTable::all_built_in().find(program_.text(function.symbol)))
        hooks_.add_calls(callee, model, Call(program_.calls[statement.call]));
    if (function.body && !models_[callee]) return;
    // Expanding adds calls, which moves the table.
    const Call call = program_.calls[statement.call];
    if (!function.body) hooks_.add_calls(callee, models_[callee], call);
    if (models_[callee])
      instantiate(library_, *models_[callee], callee, call);
    else if (!expand_attributes(function, call))
      return;
    // A user's model of a function with a body gives the result. The body still runs.
    program_.calls[statement.call].results.clear();
    if (!function.body) program_.calls[statement.call].kind = CallKind::Modelled;
    if (function.body && has_word(*models_[callee], Word::Instead))
      for (Argument& passed : program_.calls[statement.call].arguments) passed.parts.clear();
  }

  bool expand_attributes(const Object& function, const Call& call) {
    const auto has_flag = [&](Argument::Flag flag) {
      return any_of(call.arguments, [&](const Argument& passed) { return passed.has(flag); });
    };
    const bool gives_pointer = program_.text(call.signature.classes).find_first_of("pa") == 0;
    const bool only_numbers = function.has(Object::kBuiltin) && function.has(Object::kArtificial) &&
                              !has_flag(Argument::kPointer) && !gives_pointer;
    std::vector<Operand> results;
    if (call.return_slot) return false;
    // A pure function may still call the program's own, and hand them its arguments.
    const bool may_call_back = can_be_called_back_ && function.is_unknown_code();
    if (only_numbers || (function.has(Object::kConstFunction | Object::kPureFunction) && !may_call_back)) {
      for_each_input(call, [&](Operand value) { results.push_back(value); });
      if (gives_pointer || function.has(Object::kPureFunction)) results.emplace_back(kExternalConstant);
      results = {build_.blurred(build_.merged(results))};
      if (function.has(Object::kPureFunction)) results = {all_reachable(results.front())};
    } else if (function.has(Object::kMallocFunction) || has_flag(Argument::kNotKept)) {
      results = run_unknown_code(function, call);
    } else {
      return false;
    }
    for (RegisterId result : call.results)
      for (Operand value : results) build_.copy(result, value);
    return true;
  }

  Operand all_reachable(Operand start) {
    const RegisterId reached = build_.temporary();
    build_.copy(reached, start);
    build_.copy(reached, build_.blurred(build_.load(reached, Span::anywhere())));
    return reached;
  }

  // Like any unknown call, but for what the attributes rule out.
  std::vector<Operand> run_unknown_code(const Object& function, const Call& call) {
    std::vector<Operand> results = {kExternalConstant};
    for (const Argument& passed : call.arguments) {
      const Operand value = build_.merged(passed.parts);
      if (!passed.has(Argument::kNotKept)) {
        build_.escape(value);
      } else if (value) {
        build_.escape(build_.load(value, Span::anywhere()));
        build_.store(value, Span::anywhere(), kExternalConstant);
        if (!call.results.empty()) results.push_back(build_.blurred(value));
      }
    }
    build_.escape(call.static_chain);
    build_.emit(Op::Sync);
    if (!function.has(Object::kMallocFunction)) return results;
    const Operand block = library_.new_block();
    build_.store(block, Span::anywhere(), kExternalConstant);
    return {block};
  }

  void add_body(ObjectId object) {
    const FunctionId id = build_.add_body(object);
    const Signature signature = program_.objects[object].signature;
    const std::string classes = program_.text(signature.classes);
    const bool variadic = classes.empty() || classes.back() == '.';
    Function& function = program_.functions[id];
    Call call{.results = {build_.temporary()}, .signature = signature};
    const size_t named = classes.empty() ? kParametersOfUnknownPrototype : classes.size() - 1 - variadic;
    for (size_t i = 0; i < named + variadic; ++i) {
      const RegisterId parameter = build_.temporary();
      if (i < named)
        function.parameters.push_back({parameter});
      else
        function.variadic = parameter;
      const bool pointer = classes.empty() || classes[i + 1] == 'p';
      call.arguments.push_back({{parameter}, pointer ? Argument::kPointer | Argument::kWritable : 0U});
    }
    function.results = call.results;
    function.return_slot = build_.temporary();
    call.return_slot = function.return_slot;
    build_.position = {};
    build_.begin_function(id);
    build_.begin_next_block();
    hooks_.add_calls(object, models_[object], call);
    instantiate(library_, *models_[object], object, call);
    build_.emit(Op::Mark);
  }

  Rewriter& build_;
  PreparedProgram& program_;
  const World& world_;
  Library library_;
  Hooks hooks_;
  Table<ObjectId, const Model*> models_;
  std::vector<std::pair<ObjectId, const Model*>> variables_;
  std::map<ObjectId, const Model*> private_variables_;
  std::map<ObjectId, const Model*> section_members_;  // Those whose section's model has effects.
  HashMap<std::string, std::vector<const Claim*>> kernel_calls_;
  bool can_be_called_back_ = false;
  bool knows_libevent_ = false;
  bool prints_lists_ = false;  // The program uses vprintf or its kin.
};

}  // namespace

void expand_models(Rewriter& build, const ModelTable& models, const World& world) {
  apply_no_devices_claims(build.program(), models);
  Expander(build, models, world).run();
}

}  // namespace aliasfi
