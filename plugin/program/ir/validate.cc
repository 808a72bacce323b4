#include "program/ir/validate.h"

#include "base/support/algorithm.h"
#include "program/ir/fields.h"

namespace aliasfi {
namespace {

constexpr uint32_t kOfPreparedPrograms = Statement::kAfterLoad | Statement::kAfterStore | Statement::kReuses |
                                         Statement::kToContext | Statement::kForeignCode |
                                         Statement::kOnlyHandlers;

struct IdChecker {
  const Program& program;
  bool valid = true;

  template <class Tag, class T>
  void optional(Id<Tag> id, const Table<Id<Tag>, T>& table) {
    valid &= !id || id.index < table.size();
  }
  void operator()(StringId id) { valid &= id.index < program.strings.size(); }
  void operator()(StatementId id) { valid &= id.index < program.statements.size(); }
  void operator()(BlockId id) { valid &= id.index < program.blocks.size(); }
  void operator()(TypeId id) { optional(id, program.types); }
  void operator()(ObjectId id) { optional(id, program.objects); }
  void operator()(RegisterId id) { optional(id, program.registers); }
  void operator()(SpanId id) { optional(id, program.spans); }
  void operator()(AccessTypeId id) { optional(id, program.access_types); }
  void operator()(FormulaId id) { optional(id, program.formulas); }
  void operator()(CallId id) { optional(id, program.calls); }
  void operator()(SiteId id) { optional(id, program.sites); }
  void operator()(FunctionId id) { optional(id, program.functions); }
  void operator()(Operand operand) {
    optional(operand.reg(), program.registers);
    optional(operand.constant(), program.constants);
  }
  template <class T>
  void operator()(const T&) {}
};

bool is_size(int64_t size) { return size >= 0 && size <= kFar; }

bool starts_as_usual(const Program& program) {
  return program.pointer_size >= 1 && program.pointer_size <= 16 && !program.strings.empty() &&
         program.text(kEmptyString).empty() && program.objects.size() > 2 &&
         program.objects[kExternalObject].kind == ObjectKind::External &&
         program.objects[kLiteralsObject].kind == ObjectKind::Literals && !program.constants.empty() &&
         program.constants[kExternalConstant].object == kExternalObject && !program.functions.empty() &&
         program.functions[kStartup].object == ObjectId(2) && program.functions[kStartup].sites.size() == 0 &&
         program.access_types.size() > kNumberAccess.index;
}

bool geometry_holds(const Program& program) {
  const auto bad_field = [](const Field& field) { return !field.type || !is_size(field.offset); };
  return !any_of(program.spans, [](const Span& s) {
    return !s.at.well_formed() || s.size < 1 || s.size > kFar;
  }) && !any_of(program.constants, [](const Address& a) {
    return !a.object || !a.at.well_formed() || !is_size(a.array.start) || !is_size(a.array.size);
  }) && !any_of(program.access_types, [](const AccessType& a) {
    return !a.at.well_formed();
  }) && !any_of(program.types, [&](const Type& type) {
    return !is_size(type.size) || (type.kind == TypeKind::Array && !type.element) ||
           any_of(type.fields, bad_field);
  });
}

bool objects_hold(const Program& program) {
  for (ObjectId id : program.objects.ids()) {
    const Object& object = program.objects[id];
    const bool symbol = object.kind == ObjectKind::Global || object.kind == ObjectKind::Function;
    const bool scoped = object.kind == ObjectKind::Local || object.kind == ObjectKind::Label;
    if (id > kLiteralsObject && !symbol && !(scoped && object.owner)) return false;
    if (!is_size(object.size)) return false;
    if (object.body && (object.kind != ObjectKind::Function || program.functions[object.body].object != id))
      return false;
    if (!symbol && (object.alias_of || object.has(Object::kPublic))) return false;
    if (object.has(Object::kIfunc) && !object.alias_of) return false;
  }
  return true;
}

bool formulas_hold(const Program& program) {
  for (FormulaId id : program.formulas.ids()) {
    const Formula& formula = program.formulas[id];
    if (formula.bits < 1 || formula.bits > 64) return false;
    if (formula.op == Arithmetic::Loaded && !formula.loaded) return false;
    if (formula.op >= Arithmetic::Convert ? formula.left >= id : bool(formula.left)) return false;
    if (formula.op > Arithmetic::Convert ? formula.right >= id : bool(formula.right)) return false;
  }
  return true;
}

bool all_present(const std::vector<RegisterId>& registers) { return !contains(registers, RegisterId()); }

class FunctionChecker {
 public:
  explicit FunctionChecker(const Program& program)
      : program_(program), block_seen_(program.blocks.size()), call_seen_(program.calls.size()) {}

  // The functions must share out all blocks, statements, calls and sites.
  bool all_hold() {
    for (FunctionId id : program_.functions.ids())
      if (!holds(id)) return false;
    return !contains(block_seen_, false) && !contains(call_seen_, false) && sites_ == program_.sites.size() &&
           statements_follow_blocks();
  }

 private:
  bool statements_follow_blocks() const {
    uint32_t next = 0;
    for (const Block& block : program_.blocks) {
      if (block.statements.first != next) return false;
      next = block.statements.limit;
    }
    return next == program_.statements.size();
  }

  template <class I>
  static bool within(IdRange<I> range, size_t count) {
    return range.first <= range.limit && range.limit <= count;
  }

  bool holds(FunctionId id) {
    const Function& function = program_.functions[id];
    if (!function.object || program_.objects[function.object].body != id || !all_present(function.results) ||
        any_of(function.parameters, [](const auto& parts) { return !all_present(parts); }) ||
        !within(function.blocks, program_.blocks.size()) || function.blocks.size() == 0 ||
        !within(function.sites, program_.sites.size()))
      return false;
    for (BlockId block : function.blocks)
      if (!holds(function, block)) return false;
    for (SiteId site : function.sites)
      if (!holds(id, site)) return false;
    sites_ += function.sites.size();
    return true;
  }

  bool holds(const Function& function, BlockId id) {
    const Block& block = program_.blocks[id];
    const auto foreign = [&](BlockId other) { return !function.blocks.contains(other); };
    if (block_seen_[id] || !within(block.statements, program_.statements.size()) ||
        any_of(block.predecessors, foreign) || any_of(block.memory_from, foreign))
      return false;
    block_seen_[id] = true;
    return !any_of(block.statements, [&](StatementId statement) { return !holds(function, statement); });
  }

  bool holds(const Function& function, StatementId id) {
    const Statement& statement = program_.statements[id];
    if (bool(statement.call) != (statement.op == Op::Call) || (statement.flags & kOfPreparedPrograms) != 0)
      return false;
    switch (statement.op) {
      case Op::Copy:
        return bool(statement.result);
      case Op::Shift:
        return statement.result && statement.span;
      case Op::Load:
      case Op::Store:
        return bool(statement.span);
      case Op::Call: {
        const Call& call = program_.calls[statement.call];
        if (call_seen_[statement.call]) return false;
        call_seen_[statement.call] = true;
        return all_present(call.results) && (!call.site || (function.sites.contains(call.site) &&
                                                            program_.sites[call.site].statement == id));
      }
      default:
        return true;
    }
  }

  bool holds(FunctionId function, SiteId id) const {
    const Site& site = program_.sites[id];
    if (!program_.statements_of(function).contains(site.statement)) return false;
    if (site.kind == SiteKind::Call) return program_.statements[site.statement].op == Op::Call;
    if (site.kind == SiteKind::Locals) return !site.indirect;
    return site.span || (site.kind != SiteKind::Load && site.kind != SiteKind::Store);
  }

  const Program& program_;
  Table<BlockId, bool> block_seen_;
  Table<CallId, bool> call_seen_;
  size_t sites_ = 0;
};

}  // namespace

const char* find_fault(const Program& program) {
  IdChecker ids{program};
  for_each_leaf(const_cast<Program&>(program), ids);
  if (!ids.valid) return "an index is out of range";
  if (!starts_as_usual(program)) return "the fixed entries are missing";
  if (!geometry_holds(program)) return "an offset or a type is malformed";
  if (!objects_hold(program)) return "an object is malformed";
  if (!formulas_hold(program)) return "a formula is malformed";
  if (!FunctionChecker(program).all_hold()) return "a function is malformed";
  return nullptr;
}

}  // namespace aliasfi
