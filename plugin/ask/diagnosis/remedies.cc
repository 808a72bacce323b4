#include "ask/diagnosis/remedies.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/scalars.h"

namespace aliasfi {
namespace {

bool holds_pointers(const PreparedProgram& program, TypeId type) {
  bool found = false;
  if (type)
    for_each_scalar(program, type, Span::anywhere(), [&](const Scalar& scalar) {
      found |= program.types[scalar.field.scalar].kind == TypeKind::Pointer;
    });
  return found;
}

// A model file has no way to write the rest.
bool can_be_named(const std::string& symbol) {
  return !symbol.empty() && !any_of(symbol, [](unsigned char c) { return !std::isalnum(c) && c != '_'; });
}

}  // namespace

Remedies::Remedies(const PreparedProgram& program, const AnalysisOptions& options)
    : program_(program), options_(options) {
  for (const Call& call : program.calls)
    if (const ObjectId callee = program.constant_object(call.callee); callee && !call.via)
      calls_.emplace(callee, &call);
}

Remedy Remedies::modelled(ObjectId function, std::vector<std::string> effects,
                          const std::string& start) const {
  const Object& object = program_.objects[function];
  const std::string& symbol = program_.text(object.symbol);
  if (!can_be_named(symbol)) return rebuild();
  const std::string& classes = program_.text(object.signature.classes);
  const auto found = calls_.find(function);
  const std::vector<Argument> arguments =
      found == calls_.end() ? std::vector<Argument>() : found->second->arguments;
  // Several functions may hand out the same memory.
  const std::string own = "outside(foreign, outside(foreign))";
  std::vector<std::string> data, callbacks, filled, promises = {start};
  for (size_t i = 1; i <= arguments.size() && i < classes.size() && classes[i] != '.'; ++i) {
    const Argument& passed = arguments[i - 1];
    if (passed.has(Argument::kPointer))
      (passed.has(Argument::kCode) ? callbacks : data).push_back(fmt::format("${}", i));
    if (!passed.has(Argument::kWritable) || !passed.pointee ||
        program_.types[passed.pointee].kind != TypeKind::Pointer)
      continue;
    effects.push_back(fmt::format("*${} = {}", i, own));
    filled.push_back(std::to_string(i));
  }
  promises.push_back(
      filled.empty()
          ? "stores no pointer in the program's memory"
          : fmt::format("stores no pointer in the program's memory but to its own through argument {}",
                        join(filled, " and ")));
  const std::string given = data.empty() ? "" : fmt::format(", inside({})", join(data, ", "));
  const std::string passed = fmt::format("inside({}{})", own, data.empty() ? "" : ", " + join(data, ", "));
  for (const std::string& callback : callbacks)
    effects.push_back(fmt::format("thread({0}, {1}, {1}, {1}, {1})", callback, passed));
  promises.emplace_back(
      callbacks.empty()
          ? "calls nothing of the program"
          : "calls only the functions that it is given, with no address but its own "
            "memory or a part of an argument in their first four parameters and none in the others, "
            "uses no address that they return");
  if (object.has(Object::kMallocFunction)) {
    effects.push_back(fmt::format("bytes(new) = {}; return = new", own));
    promises.emplace_back("returns a new block with no address in it but of its own memory");
  } else if (classes.starts_with('p')) {
    effects.push_back(fmt::format("return = {}{}", own, given));
    promises.emplace_back(data.empty() ? "returns its own memory"
                                       : "returns its own memory or a part of an argument");
  } else if (!classes.starts_with('v')) {
    promises.emplace_back("returns no address, even as a number");
  }
  if (effects.empty()) effects.emplace_back("plain");
  const std::string last = take_last(promises);
  return {"", fmt::format("{}: {}", symbol, join(effects, "; ")),
          fmt::format("{} and {}", join(promises, ", "), last)};
}

Remedy Remedies::for_function(ObjectId function) const {
  return modelled(function, {}, "it keeps no pointer that it is given");
}

Remedy Remedies::for_asm_in(ObjectId function) const {
  return modelled(function, {"instead"}, "the whole function keeps no pointer that it is given");
}

Remedy Remedies::for_allocator(ObjectId function) const {
  const std::string& symbol = program_.text(program_.objects[function].symbol);
  if (!can_be_named(symbol)) return more_contexts(options_.context_budget);
  std::vector<std::string> values = {"new"};
  const Function& body = program_.functions[program_.objects[function].body];
  const std::string& classes = program_.text(program_.objects[function].signature.classes);
  for (size_t i = 0; i < body.parameters.size() && i + 1 < classes.size(); ++i)
    if (classes[i + 1] == 'p' && body.parameters[i].size() == 1 &&
        !program_.registers[body.parameters[i].front()].pointee)
      values.push_back(fmt::format("${}", i + 1));
  return {"", fmt::format("{}: return = {}", symbol, join(values, ", ")),
          fmt::format("each call returns a block that holds no pointer yet and that nothing else uses{}",
                      values.size() == 1 ? "" : ", or the block that it is given")};
}

Remedy Remedies::for_fixed_addresses() const {
  if (options_.memory == MemoryModel::Bytes)
    return {"memory=typed", "", "the program keeps C's rules on types, apart from the common idioms"};
  return {"", "", "give the code or the data at that address a name, and define it in a unit"};
}

Remedy Remedies::for_library_state() const {
  if (!program_.has_types) return for_fixed_addresses();
  return {"", "", "unknown code may use it too, so this goes away with the last unknown function or library"};
}

Remedy Remedies::for_variable(const PreparedProgram& program, ObjectId variable) {
  const Object& object = program.objects[variable];
  const std::string& symbol = program.text(object.symbol);
  if (!can_be_named(symbol)) return rebuild();
  if (!holds_pointers(program, object.type))
    return {"", fmt::format("variable.{}: plain", symbol),
            "outside code neither reads a pointer from it nor puts one there"};
  return {"", fmt::format("variable.{0}: bytes($1) = outside({0}, outside({0}))", symbol),
          "outside code puts only its own memory there, and does not use what the program puts there"};
}

Remedy Remedies::for_outside_code() {
  return {"", "", "call such code by a name that has a model, and not through a pointer from there"};
}

Remedy Remedies::for_entries() {
  return {"", "",
          "outside code may pass these any address; a caller that is built with the plugin would show which"};
}

Remedy Remedies::closed() {
  return {"closed", "", "no code is loaded at run time, and no library calls the exports"};
}

Remedy Remedies::whole_program() {
  return {"whole-program", "",
          "outside code uses only main, the exports, each --entry and the functions that it refers to"};
}

Remedy Remedies::rebuild() { return {"", "", "build that code with the plugin"}; }

Remedy Remedies::private_sections() {
  return {"private-sections", "",
          "the program reaches these only by their names, and outside code only calls the functions in them"};
}

Remedy Remedies::trust_fields() {
  return {"trust-fields", "",
          "a function gets into a record's field only by the analysed code: by a store of a function "
          "pointer, an initialiser, or a copy of the same field"};
}

Remedy Remedies::strict_types() {
  return {"strict-types", "", "no function is called through a pointer of another type"};
}

Remedy Remedies::more_contexts(uint64_t budget) {
  constexpr uint64_t kLeastWorthTrying = 100;
  return {fmt::format("context-budget={}", std::max(4 * budget, kLeastWorthTrying)), "",
          "nothing; it costs time"};
}

}  // namespace aliasfi
