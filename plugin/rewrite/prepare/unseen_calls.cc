#include "rewrite/prepare/unseen_calls.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

class UnseenCalls {
 public:
  UnseenCalls(Rewriter& build, const World& world) : build_(build), program_(build.program()) {
    for (const Site& site : program_.sites)
      if (site.kind == SiteKind::Asm) asm_texts_.emplace(site.statement, site.text);
    if (asm_texts_.empty() && world.late_calls.empty()) return;
    for (ObjectId id : program_.objects.ids())
      if (is_symbol(program_.objects[id]))
        by_symbol_[program_.text(program_.objects[id].symbol)].push_back(id);
    for (const World::LateCall& call : world.late_calls)
      for (ObjectId caller : by_symbol_[call.caller])
        for (ObjectId callee : named(call.callee, program_.objects[caller].unit))
          if (const FunctionId body = program_.objects[caller].body; body && is_programs(callee))
            late_calls_[body][call.via].push_back(callee);
  }

  void run() {
    if (asm_texts_.empty() && late_calls_.empty()) return;
    build_.rewrite_statements([&](FunctionId function, const Statement& statement) {
      build_.emit(statement);
      if (const auto text = asm_texts_.find(build_.rewritten()); text != asm_texts_.end())
        add_asm(function, text->second);
      if (const auto late = late_calls_.extract(function))
        for (const auto& [via, callees] : late.mapped())
          call_from_outside(build_, callees, kExternalConstant, middleman(via.empty() ? "gcc" : via));
    });
  }

 private:
  bool is_programs(ObjectId id) const { return bool(program_.objects[definition_of(program_, id)].body); }

  // A static of the unit hides a public symbol.
  std::vector<ObjectId> named(const std::string& symbol, StringId unit) const {
    std::array<std::vector<ObjectId>, 2> found;
    if (const auto all = by_symbol_.find(symbol); all != by_symbol_.end())
      for (ObjectId id : all->second)
        if (const Object& object = program_.objects[id]; object.has(Object::kPublic) || object.unit == unit)
          found[object.has(Object::kPublic)].push_back(definition_of(program_, id));
    return found[found[0].empty()];
  }

  void add_asm(FunctionId function, StringId words) {
    std::vector<ObjectId> callees;
    for (const std::string& word : split(program_.text(words), ' ')) {
      for (ObjectId id : named(word, program_.object_of(function).unit)) {
        build_.escape(build_.address_of(id));
        if (program_.objects[id].kind == ObjectKind::Function) callees.push_back(id);
      }
    }
    if (!callees.empty()) call_from_outside(build_, callees, kExternalConstant, middleman("asm"));
  }

  ObjectId middleman(const std::string& title) {
    return memoised(middlemen_, title, [&] {
      const StringId name = build_.string(title);
      return program_.objects.add({.kind = ObjectKind::Function,
                                   .flags = Object::kArtificial,
                                   .roles = {Role::Modelled},
                                   .name = name,
                                   .symbol = name});
    });
  }

  Rewriter& build_;
  PreparedProgram& program_;
  HashMap<StatementId, StringId> asm_texts_;
  std::map<std::string, std::vector<ObjectId>> by_symbol_;
  std::map<FunctionId, std::map<std::string, std::vector<ObjectId>>> late_calls_;  // By caller and `via`.
  HashMap<std::string, ObjectId> middlemen_;
};

}  // namespace

void add_unseen_calls(Rewriter& build, const World& world) { UnseenCalls(build, world).run(); }

void call_from_outside(Rewriter& build, const std::vector<ObjectId>& callees, Operand passed, ObjectId via,
                       SiteId site) {
  const PreparedProgram& program = build.program();
  // A register, also for one callee: a call of a constant would get that function's model.
  const RegisterId target = build.temporary();
  Call call{.callee = target, .via = via, .site = site};
  for (ObjectId callee : callees) {
    build.copy(target, build.address_of(callee));
    if (const FunctionId body = program.objects[callee].body)
      call.arguments.resize(std::max(call.arguments.size(), program.functions[body].parameters.size()),
                            argument(passed));
  }
  build.emit(Op::Rejoin);
  build.call(std::move(call));
  build.emit(Op::Rejoin);
}

}  // namespace aliasfi
