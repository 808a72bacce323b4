#include "rewrite/typing/dereferences.h"

#include "base/support/algorithm.h"
#include "program/ir/dominators.h"
#include "program/ir/prepared.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

class Filtering {
 public:
  explicit Filtering(PreparedProgram& program)
      : program_(program),
        placement_(program),
        build_(program),
        current_(program.registers.size()),
        is_passed_on_(program.registers.size()),
        sites_(program.statements.size()) {}

  void run() {
    for (Statement& statement : program_.statements)
      for_each_value(statement, [&](Operand value) {
        if (value.reg()) is_passed_on_[value.reg()] = true;
      });
    for (SiteId id : program_.sites.ids()) sites_[program_.sites[id].statement] = id;
    for (FunctionId function : program_.functions.ids()) walk(function);
    build_.rewrite_statements([&](FunctionId, const Statement& statement) {
      build_.emit(statement);
      const auto filter = filters_.find(build_.rewritten());
      build_.position = {};
      if (filter != filters_.end() && used_.contains(filter->second.result)) build_.emit(filter->second);
    });
  }

 private:
  struct Filter {
    RegisterId result;
    int strength = 0;
  };

  template <class Visit>
  void for_each_value(Statement& statement, Visit visit) {
    visit(statement.value);
    if (!statement.call) return;
    for (Argument& passed : program_.calls[statement.call].arguments)
      for (Operand& part : passed.parts) visit(part);
  }

  // Down the dominator tree, taking back on the way up what each block found.
  void walk(FunctionId function) {
    const DominatorTree tree(program_, placement_, program_.functions[function].entry());
    std::vector<std::vector<uint32_t>> children(tree.blocks().size());
    for (uint32_t place = 1; place < children.size(); ++place) children[tree.parent(place)].push_back(place);
    std::vector<std::pair<uint32_t, size_t>> pending = {{0, 0}};
    while (!pending.empty()) {
      const auto [place, known] = take_last(pending);
      while (undo_.size() > known) {
        const auto [reg, earlier] = take_last(undo_);
        current_[reg] = earlier;
      }
      for (StatementId id : program_.blocks[tree.blocks()[place]].statements) visit(id);
      for (uint32_t child : children[place]) pending.emplace_back(child, undo_.size());
    }
    for (const auto& [reg, earlier] : std::exchange(undo_, {})) current_[reg] = {};
  }

  void visit(StatementId id) {
    Statement& statement = program_.statements[id];
    for_each_value(statement, [&](Operand& value) {
      if (!value.reg() || !current_[value.reg()].result) return;
      value = current_[value.reg()].result;
      used_.insert(value.reg());
    });
    // A model's access may not happen, and has no site.
    const RegisterId pointer = statement.pointer.reg();
    if (!pointer || !sites_[id] || !is_passed_on_[pointer]) return;
    const AccessTypeId type = program_.spans[statement.span].type;
    const bool is_field = program_.rules->is_field(type);
    const int strength =
        is_field ? 2 + (statement.op == Op::Store) + 2 * !program_.rules->is_number(type) : 0;
    if (strength <= current_[pointer].strength) return;
    undo_.emplace_back(pointer, current_[pointer]);
    current_[pointer] = {build_.temporary(), strength};
    filters_.emplace(
        id, Statement{.op = Op::Shift,
                      .flags = statement.op == Op::Store ? Statement::kAfterStore : Statement::kAfterLoad,
                      .result = current_[pointer].result,
                      .value = pointer,
                      .span = build_.span(Span().as(type))});
  }

  PreparedProgram& program_;
  Placement placement_;
  Rewriter build_;
  Table<RegisterId, Filter> current_;
  Table<RegisterId, bool> is_passed_on_;
  Table<StatementId, SiteId> sites_;
  std::vector<std::pair<RegisterId, Filter>> undo_;
  HashMap<StatementId, Statement> filters_;
  HashSet<RegisterId> used_;
};

}  // namespace

void filter_dereferenced_pointers(PreparedProgram& program) { Filtering(program).run(); }

}  // namespace aliasfi
