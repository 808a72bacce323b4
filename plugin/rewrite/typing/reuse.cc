#include "rewrite/typing/reuse.h"

#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "program/ir/scalars.h"

namespace aliasfi {
namespace {

int XX() {
  static int x = getenv("X") ? atoi(getenv("X")) : 0;
  return x;
}

class Reuse {
 public:
  Reuse(Rewriter& build, const Allocators& allocators)
      : build_(build),
        program_(build.program()),
        allocators_(allocators),
        is_accessed_(program_.registers.size()) {}

  void run() {
    for (RegisterId reg : program_.registers.ids())
      if (!(XX() & 1) && allocators_.definitions_of(reg).size() > 1) note_substitutes(reg);
    for (StatementId id : program_.statements.ids()) {
      const Statement& statement = program_.statements[id];
      if (!(XX() & 2) && statement.call) note_sized_call(id);
      if (!(XX() & 8) && statement.op == Op::Copy && statement.value.reg()) note_carving(statement);
      if (!(XX() & 4) && statement.pointer.reg()) note_access(statement);
    }
    FunctionId entered;
    build_.rewrite_statements([&](FunctionId function, Statement statement) {
      std::vector<Statement> shifts;
      if (std::exchange(entered, function) != function)
        for (std::vector<RegisterId>& parts : program_.functions[function].parameters)
          for (RegisterId& part : parts) shifts.push_back(divert(part));
      shifts.push_back(divert(statement.result));
      if (statement.call)
        for (RegisterId& result : program_.calls[statement.call].results) shifts.push_back(divert(result));
      // A site goes with the first statement that is emitted for its own.
      build_.emit(statement);
      /*DBG*/ if (getenv("D"))
        for (const Statement& shift : shifts)
          if (shift.result)
            fprintf(stderr, "REU %s:%d %s %d\n", program_.text(statement.position.file).c_str(),
                    statement.position.line, program_.text(program_.object_of(function).name).c_str(),
                    bool(program_.spans[shift.span].type)); /*END*/
      for (const Statement& shift : shifts)
        if (shift.result) build_.emit(shift);
    });
  }

 private:
  int64_t pointee_of(RegisterId reg) const {
    const TypeId type = program_.registers[reg].pointee;
    return type ? program_.types[type].identity : 0;
  }

  RegisterId result_of(const Statement& source) const {
    return source.call ? program_.calls[source.call].results.front() : source.result;
  }

  void note_substitutes(RegisterId merged) {
    const std::vector<StatementId> sources = allocators_.sources_of(merged);
    const auto is_blank = [&](StatementId source) {
      return allocators_.supply_of(source).is_new && pointee_of(result_of(program_.statements[source])) == 0;
    };
    if (!any_of(sources, is_blank)) return;
    for (StatementId source : sources) {
      const Allocators::Supply supply = allocators_.supply_of(source);
      const RegisterId kept = result_of(program_.statements[source]);
      const bool keeps_type = pointee_of(kept) != 0 && any_of(allocators_.types_of(merged), [&](TypeId type) {
                                return program_.types[type].identity == pointee_of(kept);
                              });
      if (supply.is_kept && !supply.is_new && !keeps_type && !is_resized(kept, sources) &&
          !is_string(program_.statements[source]))
        reused_[kept] = first_field_of(program_.registers[merged].pointee);
    }
  }

  // What realloc gives back in place of a new block has that block's name beside its own.
  bool is_resized(RegisterId kept, const std::vector<StatementId>& sources) const {
    const std::vector<RegisterId> copies = allocators_.copies_of(kept);
    return any_of(sources, [&](StatementId id) {
      if (!allocators_.supply_of(id).is_new) return false;
      // A model's statements follow its call.
      while (id.index != 0 && !program_.statements[id].call) --id.index;
      bool is_passed = false;
      if (const CallId call = program_.statements[id].call)
        for_each_input(program_.calls[call],
                       [&](Operand input) { is_passed |= contains(copies, input.reg()); });
      return is_passed;
    });
  }

  // A `char *` that is merged with a new block is a buffer that may have grown. A cursor into an arena is one
  // too, but an arena has no layout to lose.
  bool is_string(const Statement& load) const {
    const AccessTypeId type = load.op == Op::Load ? program_.spans[load.span].type : AccessTypeId();
    const TypeId scalar = type ? program_.access_types[type].scalar : TypeId();
    return scalar && program_.types[scalar].identity == Type::pointer_to(1);
  }

  void note_sized_call(StatementId id) {
    const Call& call = program_.calls[program_.statements[id].call];
    if (const TypeId record = allocators_.record_asked_of(call); record && allocators_.supply_of(id).is_kept)
      reused_[call.results.front()] = first_field_of(record);
  }

  // Statements come in the order of the source, near enough to tell which access is a pointer's first.
  void note_access(const Statement& access) {
    const Span& span = program_.spans[access.span];
    const bool is_field = span.type && program_.access_types[span.type].record;
    const bool fills =
        access.op == Op::Store && span.content == Content::Bytes && span.at == Offsets() && span.size > 1;
    if (!is_field && !fills) return;
    const RegisterId pointer = typed_at(access.pointer.reg());
    if (!pointer || is_accessed_[pointer]) return;
    is_accessed_[pointer] = true;
    if (access.op != Op::Store) return;
    if (pointee_of(pointer) == 0 ? is_field : is_converted(pointer))
      reused_[pointer] = is_field ? span : first_field_of(program_.registers[pointer].pointee);
  }

  const Statement* definition_of(RegisterId reg) const {
    const std::vector<StatementId>& definitions = allocators_.definitions_of(reg);
    return definitions.size() == 1 ? &program_.statements[definitions.front()] : nullptr;
  }

  // Back through copies and arithmetic, to where the pointer has got its type. None for the address of a
  // member, whose type is its record's business.
  RegisterId typed_at(RegisterId pointer) const {
    for (const Statement* step = nullptr; (step = definition_of(pointer)) && step->value.reg() < pointer;
         pointer = step->value.reg()) {
      if (step->has(Statement::kMember)) return {};
      const int64_t own = pointee_of(pointer);
      if (step->op == Op::Load || (own != 0 && is_conversion(*step))) break;
    }
    return pointer;
  }

  // The sum of a pointer and a number has no type of its own.
  bool is_conversion(const Statement& step) const {
    RegisterId source = step.value.reg();
    if (step.has(Statement::kMember)) return false;
    for (const Statement* sum = nullptr;
         pointee_of(source) == 0 && (sum = definition_of(source)) && sum->op == Op::Shift;
         source = sum->value.reg()) {
      if (sum->has(Statement::kMember)) return false;
      if (!(sum->value.reg() < source)) break;
    }
    return pointee_of(source) != pointee_of(step.result);
  }

  bool is_converted(RegisterId pointer) const {
    return any_of(allocators_.definitions_of(pointer), [&](StatementId id) {
      const Statement& step = program_.statements[id];
      return step.op != Op::Load && step.value.reg() && is_conversion(step);
    });
  }

  void note_carving(const Statement& copy) {
    const TypeId record = program_.registers[copy.result].pointee;
    const Statement* source = definition_of(copy.value.reg());
    if (!record || !program_.types[record].is_aggregate() || !source || !is_conversion(copy)) return;
    // container_of steps back.
    const bool steps_on = source->op == Op::Shift && !(program_.spans[source->span].at.exact() &&
                                                       program_.spans[source->span].at.first <= 0);
    if (steps_on || is_string(*source)) reused_[copy.result] = first_field_of(record);
  }

  // The span has no type if that is not a record's.
  Span first_field_of(TypeId record) {
    Span first;
    if (record && !program_.types[record].fields.empty())
      for_each_scalar(program_, record, Span(),
                      [&](const Scalar& scalar) { first.type = build_.access_type(scalar.access()); });
    return first;
  }

  // Lets a definition of a reused register define another, and returns the shift from that one.
  Statement divert(RegisterId& defined) {
    const auto found = reused_.find(defined);
    if (found == reused_.end()) return {};
    const RegisterId before = program_.registers.add(Register(program_.registers[defined]));
    return {.op = Op::Shift,
            .flags = Statement::kReuses,
            .result = std::exchange(defined, before),
            .value = before,
            .span = build_.span(Span().as(found->second.type))};
  }

  Rewriter& build_;
  PreparedProgram& program_;
  const Allocators& allocators_;
  Table<RegisterId, bool> is_accessed_;
  HashMap<RegisterId, Span> reused_;
};

}  // namespace

void mark_reused_blocks(Rewriter& build, const Allocators& allocators) { Reuse(build, allocators).run(); }

}  // namespace aliasfi
