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

class ReuseFinder {
 public:
  ReuseFinder(Rewriter& build, const Allocators& allocators)
      : build_(build),
        program_(build.program()),
        allocators_(allocators),
        is_accessed_(program_.registers.size()) {}

  void run() {
    for (const Function& function : program_.functions)
      if (program_.text(program_.objects[function.object].signature.kinds).starts_with('*'))
        untyped_results_.insert(function.results.begin(), function.results.end());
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
      if (const auto spare = substitutes_.find(build_.rewritten()); spare != substitutes_.end())
        std::tie(statement.op, statement.flags, statement.span) =
            std::tuple(Op::Shift, Statement::kReuses, span_for(spare->second));
      /*DBG*/ if (getenv("D") && statement.has(Statement::kReuses))
        fprintf(stderr, "SUB %s\n", program_.text(program_.object_of(function).name).c_str()); /*END*/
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
    sort_unique(program_.reused_as);
  }

 private:
  int64_t pointee_of(RegisterId reg) const {
    const TypeId type = program_.registers[reg].pointee;
    return type ? program_.types[type].identity : 0;
  }

  RegisterId result_of(const Statement& source) const {
    return source.call ? program_.calls[source.call].results.front() : source.result;
  }

  // A model's statements follow its call.
  const Call* call_of(StatementId source) const {
    while (source.index != 0 && !program_.statements[source].call) --source.index;
    return program_.statements[source].call ? &program_.calls[program_.statements[source].call] : nullptr;
  }

  void note_substitutes(RegisterId merged) {
    const std::vector<StatementId> sources = allocators_.sources_of(merged);
    const auto is_blank = [&](StatementId source) {
      // A function that is given no size returns a copy or an object of its own, and no room for any type.
      const Call* call = call_of(source);
      return allocators_.supply_of(source).is_new &&
             pointee_of(result_of(program_.statements[source])) == 0 && call &&
             program_.text(call->signature.classes).starts_with('p') &&
             (call->arguments.empty() || any_of(call->arguments, [](const Argument& passed) {
                return !passed.has(Argument::kPointer);
              }));
    };
    if (!any_of(sources, is_blank)) return;
    const std::vector<TypeId> types = allocators_.types_of(merged);
    if (types.empty() && !any_of(allocators_.copies_of(merged),
                                 [&](RegisterId copy) { return untyped_results_.contains(copy); }))
      return;
    for (StatementId id : allocators_.definitions_of(merged)) {
      const RegisterId value =
          program_.statements[id].op == Op::Copy ? program_.statements[id].value.reg() : RegisterId();
      const std::vector<StatementId> own = allocators_.sources_of(value);
      const auto is_spare = [&](StatementId source) {
        const RegisterId kept = result_of(program_.statements[source]);
        return allocators_.supply_of(source).is_kept && !is_resized(kept, sources) &&
               !is_string(program_.statements[source]) &&
               !any_of(types, [&](TypeId type) { return program_.types[type].identity == pointee_of(kept); });
      };
      if (any_of(own, is_spare) &&
          !any_of(own, [&](StatementId source) { return allocators_.supply_of(source).is_new; }))
        substitutes_[id] = types.size() == 1 ? types.front() : TypeId();
    }
  }

  // What realloc gives back in place of a new block has that block's name beside its own.
  bool is_resized(RegisterId kept, const std::vector<StatementId>& sources) const {
    const std::vector<RegisterId> copies = allocators_.copies_of(kept);
    return any_of(sources, [&](StatementId id) {
      bool is_passed = false;
      if (allocators_.supply_of(id).is_new && call_of(id))
        for_each_input(*call_of(id), [&](Operand input) { is_passed |= contains(copies, input.reg()); });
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
      reused_[call.results.front()] = record;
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
    if (access.op != Op::Store || is_only_new(pointer)) return;
    if (pointee_of(pointer) == 0
            ? is_field
            : program_.types[program_.registers[pointer].pointee].is_aggregate() && is_converted(pointer))
      reused_[pointer] = pointee_of(pointer) == 0 ? program_.access_types[span.type].record
                                                  : program_.registers[pointer].pointee;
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

  // Such a block has this very type for its layout, or none.
  bool is_only_new(RegisterId pointer) const {
    const std::vector<StatementId> sources = allocators_.sources_of(pointer);
    return !sources.empty() && !any_of(sources, [&](StatementId source) {
      const Allocators::Supply supply = allocators_.supply_of(source);
      const RegisterId block = result_of(program_.statements[source]);
      return !supply.is_new || supply.is_kept || allocators_.types_of(block).size() > 1 ||
             (pointee_of(block) != 0 && pointee_of(block) != pointee_of(pointer));
    });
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
    if (steps_on || is_string(*source)) reused_[copy.result] = record;
  }

  // It has the type of one of the record's own fields, if there is one. A record with room for other types
  // may become any of those.
  SpanId span_for(TypeId record) {
    Span first;
    bool is_storage = !record || program_.types[record].fields.empty();
    if (!is_storage)
      for_each_scalar(program_, record, Span::anywhere(), [&](const Scalar& scalar) {
        if (!first.type || scalar.access().record == record) first.type = build_.access_type(scalar.access());
        is_storage |= scalar.filler_size != 0 && scalar.in_union;
      });
    if (!is_storage) program_.reused_as.push_back(record);
    return build_.span(is_storage ? Span() : first);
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
            .span = span_for(found->second)};
  }

  Rewriter& build_;
  PreparedProgram& program_;
  const Allocators& allocators_;
  Table<RegisterId, bool> is_accessed_;
  HashSet<RegisterId> untyped_results_;
  // These have the record that the block is then used for, if that is known.
  std::map<StatementId, TypeId> substitutes_;  // Copies.
  std::map<RegisterId, TypeId> reused_;
};

}  // namespace

void mark_reused_blocks(Rewriter& build, const Allocators& allocators) {
  ReuseFinder(build, allocators).run();
}

}  // namespace aliasfi
