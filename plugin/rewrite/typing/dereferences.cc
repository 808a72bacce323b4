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
        sites_(program.statements.size()),
        definitions_(program.registers.size()) {}

  void run() {
    for (Statement& statement : program_.statements)
      for_each_value(statement, [&](Operand value) {
        if (value.reg()) is_passed_on_[value.reg()] = true;
      });
    for (SiteId id : program_.sites.ids()) sites_[program_.sites[id].statement] = id;
    for (StatementId id : program_.statements.ids())
      if (const RegisterId result = program_.statements[id].result)
        definitions_[result] = definitions_[result] ? kSeveral : id;
    for (FunctionId function : program_.functions.ids()) walk(function);
    build_.rewrite_statements([&](FunctionId, const Statement& statement) {
      build_.emit(statement);
      const auto [first, last] = filters_.equal_range(build_.rewritten());
      build_.position = {};
      for (auto each = first; each != last; ++each)
        if (used_.contains(each->second.result)) build_.emit(each->second);
    });
  }

 private:
  struct Filter {
    RegisterId result;
    int strength = 0;
    bool is_private = false;  // It has put names in place of `external`, so accesses use it too.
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
      run_start_ = StatementId(program_.blocks[tree.blocks()[place]].statements.first);
      for (StatementId id : program_.blocks[tree.blocks()[place]].statements) visit(id);
      for (uint32_t child : children[place]) pending.emplace_back(child, undo_.size());
    }
    for (const auto& [reg, earlier] : std::exchange(undo_, {})) current_[reg] = {};
  }

  void visit(StatementId id) {
    visited_ = id;
    Statement& statement = program_.statements[id];
    for_each_value(statement, [&](Operand& value) {
      if (!value.reg() || !current_[value.reg()].result) return;
      value = current_[value.reg()].result;
      used_.insert(value.reg());
    });
    if (statement.call || statement.op == Op::Sync) run_start_ = StatementId(id.index + 1);
    const RegisterId pointer = statement.pointer.reg();
    if (!pointer) return;
    // A model's access may not happen, and has no site.
    if (sites_[id]) add_filter(id, pointer);
    if (const Filter& filter = current_[pointer]; filter.is_private) {
      used_.insert(filter.result);
      statement.pointer = filter.result;
      if (sites_[id] && program_.sites[sites_[id]].pointer == pointer)
        program_.sites[sites_[id]].pointer = filter.result;
    }
  }

  void add_filter(StatementId id, RegisterId pointer) {
    const Statement& access = program_.statements[id];
    const Span span = program_.spans[access.span];
    const TypeRules& rules = *program_.rules;
    if (!rules.is_field(span.type)) return;
    const Filter earlier = current_[pointer];
    const bool is_private = rules.is_private(span.type);
    const int strength = 2 + (access.op == Op::Store) + 2 * !rules.is_number(span.type);
    const bool names_targets = is_private && !earlier.is_private;
    Statement filter{.op = Op::Shift,
                     .flags = access.op == Op::Store ? Statement::kAfterStore : Statement::kAfterLoad,
                     .value = earlier.is_private ? earlier.result : pointer,
                     .span = access.span};
    undo_.emplace_back(pointer, earlier);
    if (Statement* conversion = conversion_before(pointer)) {
      // The access is sure to follow, so the variable itself has no other targets.
      std::tie(conversion->op, conversion->flags, conversion->span) =
          std::tie(filter.op, filter.flags, filter.span);
      current_[pointer] = {pointer, strength, is_private};
    } else if (names_targets || (strength > earlier.strength && is_passed_on_[pointer])) {
      if (earlier.is_private) used_.insert(earlier.result);
      filter.result = build_.temporary();
      current_[pointer] = {filter.result, strength, is_private || earlier.is_private};
      // A site stays with its own statement, so the filter goes behind the one before. Registers are in SSA
      // form, so it does not matter if that is in another block.
      filters_.emplace(StatementId(id.index - (id != first_of_function(id))), filter);
    }
  }

  StatementId first_of_function(StatementId id) const {
    return StatementId(program_.statements_of(placement_.function(id)).first);
  }

  // The copy that gives the pointer its type, if nothing between it and here can leave the block.
  Statement* conversion_before(RegisterId pointer) {
    const StatementId id = definitions_[pointer];
    if (!id || id == kSeveral || id < run_start_ || id > visited_ || !program_.registers[pointer].pointee)
      return nullptr;
    Statement& copy = program_.statements[id];
    const RegisterId source = copy.op == Op::Copy ? copy.value.reg() : RegisterId();
    return source && (source.index >= definitions_.size() || !program_.registers[source].pointee) ? &copy
                                                                                                  : nullptr;
  }

  static constexpr StatementId kSeveral{UINT32_MAX - 1};

  PreparedProgram& program_;
  Placement placement_;
  Rewriter build_;
  Table<RegisterId, Filter> current_;
  Table<RegisterId, bool> is_passed_on_;
  Table<StatementId, SiteId> sites_;
  Table<RegisterId, StatementId> definitions_;
  StatementId run_start_;  // Every statement from here to the visited one is followed by the next.
  StatementId visited_;
  std::vector<std::pair<RegisterId, Filter>> undo_;
  std::multimap<StatementId, Statement> filters_;  // By the statement that they follow.
  HashSet<RegisterId> used_;
};

}  // namespace

void filter_dereferenced_pointers(PreparedProgram& program) { Filtering(program).run(); }

}  // namespace aliasfi
