#include "rewrite/models/wrapped_sizes.h"

#include <set>

namespace aliasfi {
namespace {

class WrappedSizes {
 public:
  explicit WrappedSizes(PreparedProgram& program) : program_(program) {
    for (FunctionId function : program.functions.ids())
      for (StatementId id : program.statements_of(function))
        if (const CallId call = program.statements[id].call; call && program.calls[call].site)
          if (const ObjectId callee = program.constant_object(program.calls[call].callee))
            calls_of_[callee].emplace_back(function, call);
  }

  // The callee takes the size as its argument at `place`.
  void follow(ObjectId callee, size_t place, int64_t unit) {
    const auto calls = calls_of_.find(callee);
    if (calls == calls_of_.end() || !followed_.emplace(callee, place).second) return;
    for (const auto& [caller, id] : calls->second) {
      const Call& call = program_.calls[id];
      if (place >= call.arguments.size()) continue;
      const Argument& size = call.arguments[place];
      if (size.has(Argument::kExactNumber)) {
        note(call.site, {unit, size.number});
      } else if (size.parts.size() == 1 && size.parts.front().reg()) {
        const Function& wrapper = program_.functions[caller];
        const auto parameter = std::ranges::find(wrapper.parameters, std::vector{size.parts.front().reg()});
        if (parameter == wrapper.parameters.end()) {
          if (const Statement* load = field_load(caller, size.parts.front().reg()))
            note_field(call.site, *load, unit);
          continue;
        }
        note(call.site, {kSizeFromCallers});
        follow(wrapper.object, parameter - wrapper.parameters.begin(), unit);
      }
    }
  }

 private:
  // The load of a record's field that gives the register its value, perhaps through conversions.
  const Statement* field_load(FunctionId function, RegisterId reg) const {
    constexpr int kMostConversions = 4;
    for (int steps = 0; steps <= kMostConversions && reg; ++steps) {
      const Statement* only = nullptr;
      for (StatementId id : program_.statements_of(function))
        if (program_.statements[id].result == reg && std::exchange(only, &program_.statements[id]))
          return nullptr;
      if (!only || only->op != Op::Copy) return only && only->op == Op::Load ? only : nullptr;
      reg = only->value.reg();
    }
    return nullptr;
  }

  void note_field(SiteId site, const Statement& load, int64_t unit) {
    const Span& span = program_.spans[load.span];
    if (!span.type || span.size != sizeof(uint32_t)) return;
    if (const AccessType& field = program_.access_types[span.type]; field.record && field.at.exact())
      note(site, {unit, field.at.first, {}, load.pointer, program_.types[field.record].size});
  }

  // Nothing tells which task gets which size, where one call gives several.
  void note(SiteId site, const StackSize& size) {
    StackSize& known = program_.stack_sizes.emplace(site, size).first->second;
    if (known.unit != size.unit || known.number != size.number) known = {};
  }

  PreparedProgram& program_;
  HashMap<ObjectId, std::vector<std::pair<FunctionId, CallId>>> calls_of_;
  std::set<std::pair<ObjectId, size_t>> followed_;
};

}  // namespace

void note_wrapped_sizes(PreparedProgram& program, const Table<ObjectId, const Model*>& models) {
  std::optional<WrappedSizes> sizes;
  for (ObjectId id : models.ids()) {
    if (!models[id]) continue;
    for (const Term& effect : models[id]->effects) {
      if ((effect.word != Word::StackBytes && effect.word != Word::StackWords) ||
          effect.operands.front().word != Word::Argument)
        continue;
      if (!sizes) sizes.emplace(program);
      sizes->follow(id, effect.operands.front().number - 1,
                    effect.word == Word::StackWords ? program.pointer_size : 1);
    }
  }
}

}  // namespace aliasfi
