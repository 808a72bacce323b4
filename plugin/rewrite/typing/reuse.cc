#include "rewrite/typing/reuse.h"

#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "program/ir/scalars.h"

namespace aliasfi {
namespace {

class ReuseFinder {
 public:
  ReuseFinder(Rewriter& build, const Allocators& allocators)
      : build_(build),
        program_(build.program()),
        allocators_(allocators),
        is_written_first_(program_.registers.size()),
        returns_conversion_(program_.functions.size()) {}

  void run() {
    for (const Function& function : program_.functions)
      if (program_.text(program_.objects[function.object].signature.kinds).starts_with('*'))
        untyped_results_.insert(function.results.begin(), function.results.end());
    for (RegisterId reg : program_.registers.ids())
      if (allocators_.definitions_of(reg).size() > 1) note_substitutes(reg);
    for (StatementId id : program_.statements.ids()) {
      const Statement& statement = program_.statements[id];
      if (statement.call) note_sized_call(id);
      if (statement.op == Op::Copy && statement.value.reg()) note_carving(statement);
      if (statement.op == Op::Store && statement.value.reg()) note_kept_conversion(statement);
    }
    while (note_first_accesses()) continue;
    FunctionId entered;
    build_.rewrite_statements([&](FunctionId function, Statement statement) {
      if (const auto spare = substitutes_.find(build_.rewritten()); spare != substitutes_.end())
        std::tie(statement.op, statement.flags, statement.span) =
            std::tuple(Op::Shift, Statement::kReuses, span_for(spare->second));
      std::vector<Statement> shifts;
      if (std::exchange(entered, function) != function)
        for (std::vector<RegisterId>& parts : program_.functions[function].parameters)
          for (RegisterId& part : parts) divert(part, shifts);
      divert(statement.result, shifts);
      if (statement.call)
        for (RegisterId& result : program_.calls[statement.call].results) divert(result, shifts);
      // A site goes with the first statement that is emitted for its own.
      build_.emit(statement);
      for (auto shift = shifts.rbegin(); shift != shifts.rend(); ++shift) build_.emit(*shift);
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
      add_reuse(call.results.front(), record);
  }

  // Statements come in the order of the source, near enough to tell which access is a pointer's first.
  // Returns whether it has learnt something of a function that its callers must be looked at again for.
  bool note_first_accesses() {
    accessed_.clear();
    for (const Statement& statement : program_.statements) {
      if (statement.pointer.reg() && statement.span) note_access(statement);
      if (const FunctionId callee =
              statement.call ? program_.direct_callee(program_.calls[statement.call]) : FunctionId())
        bind_arguments(program_.calls[statement.call], program_.functions[callee],
                       [&](Operand passed, RegisterId parameter) {
                         if (passed.reg() && is_written_first_[parameter])
                           note_use(passed.reg(), program_.registers[parameter].pointee, true);
                       });
    }
    bool has_learnt = false;
    for (FunctionId id : program_.functions.ids()) {
      for_each_parameter(program_.functions[id], [&](RegisterId parameter) {
        has_learnt |= is_written_first_[parameter] && summarised_.insert(parameter).second;
      });
      for (RegisterId result : program_.functions[id].results)
        if (!returns_conversion_[id] && pointee_of(result) != 0 &&
            (comes_by_conversion(result) || converts_parameter(program_.functions[id], result)))
          has_learnt = returns_conversion_[id] = true;
    }
    return has_learnt;
  }

  void note_access(const Statement& access) {
    const Span& span = program_.spans[access.span];
    const TypeId record = span.type ? program_.access_types[span.type].record : TypeId();
    const bool fills =
        access.op == Op::Store && span.content == Content::Bytes && span.at == Offsets() && span.size > 1;
    if (record || fills) note_use(access.pointer.reg(), record, access.op == Op::Store);
  }

  void note_use(RegisterId used, TypeId record, bool writes) {
    const RegisterId pointer = typed_at(used);
    if (!pointer) return;
    // GIMPLE drops the cast in `((struct s *) p)->f`.
    const TypeId own = program_.registers[pointer].pointee;
    const bool is_cast = record && !(own && has_record(own, program_.types[record].identity));
    if (!accessed_.insert(mix(pointer.index, is_cast ? program_.types[record].identity : 0)).second ||
        !writes)
      return;
    if (is_cast) {
      // A `new` expression hands its block to the constructor before it gives the pointer its type.
      if (own || allocators_.types_of(pointer).empty() ||
          !is_only_new(pointer, program_.types[record].identity))
        add_reuse(pointer, record);
      return;
    }
    if (!own || !program_.types[own].is_aggregate()) return;
    is_written_first_[pointer] = true;
    if (is_converted(pointer) && !is_only_new(pointer)) add_reuse(pointer, own);
  }

  void add_reuse(RegisterId pointer, TypeId record) {
    if (!contains(reused_[pointer], record)) reused_[pointer].push_back(record);
  }

  bool has_record(TypeId outer, int64_t identity, int depth = 0) {
    const Type& type = program_.types[without_arrays(program_, outer)];
    return type.identity == identity || memoised(has_record_, mix(outer.index, identity), [&] {
             return depth < kDeepestNesting && any_of(type.fields, [&](const Field& field) {
                      return has_record(field.type, identity, depth + 1);
                    });
           });
  }

  // A wrapper's calls pass such a parameter to the result themselves, so its body does not show that.
  bool converts_parameter(const Function& function, RegisterId result) const {
    return any_of(function.returned_parameters, [&](uint32_t index) {
      return pointee_of(function.parameters[index].front()) != pointee_of(result);
    });
  }

  // Whether one of the values that are copied to the register has had another type, or none.
  bool comes_by_conversion(RegisterId result) const {
    HashSet<RegisterId> seen;
    for (std::vector<RegisterId> pending = {result}; !pending.empty();) {
      const RegisterId reg = take_last(pending);
      if (!reg || !seen.insert(reg).second) continue;
      if (is_converted(reg)) {
        if (!is_only_new(reg)) return true;
        continue;
      }
      for (StatementId id : allocators_.definitions_of(reg))
        if (program_.statements[id].op == Op::Copy) pending.push_back(program_.statements[id].value.reg());
    }
    return false;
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
  bool is_only_new(RegisterId pointer) const { return is_only_new(pointer, pointee_of(pointer)); }

  bool is_only_new(RegisterId pointer, int64_t identity) const {
    bool has_parameter = false;
    const std::vector<StatementId> sources = allocators_.sources_of(pointer, &has_parameter);
    return !has_parameter && !any_of(sources, [&](StatementId source) {
      const Allocators::Supply supply = allocators_.supply_of(source);
      const Statement& step = program_.statements[source];
      // A call through a pointer may give back what it is given.
      const bool may_resize = step.call && program_.calls[step.call].callee.reg() &&
                              any_of(allocators_.callees_of(program_.calls[step.call]), [&](FunctionId id) {
                                return !program_.functions[id].returned_parameters.empty();
                              });
      return !supply.is_new || supply.is_kept || may_resize ||
             any_of(allocators_.types_of(result_of(step)),
                    [&](TypeId type) { return program_.types[type].identity != identity; });
    });
  }

  bool is_converted(RegisterId pointer) const {
    return any_of(allocators_.definitions_of(pointer), [&](StatementId id) {
      const Statement& step = program_.statements[id];
      if (step.call)
        return any_of(allocators_.callees_of(program_.calls[step.call]),
                      [&](FunctionId callee) { return bool(returns_conversion_[callee]); });
      return step.op != Op::Load && step.value.reg() && is_conversion(step);
    });
  }

  // Nothing shows the first use of a `void *` from memory that is stored as a record's pointer. It may be a
  // store.
  void note_kept_conversion(const Statement& store) {
    const AccessTypeId type = program_.spans[store.span].type;
    const TypeId slot = type ? program_.access_types[type].scalar : TypeId();
    const TypeId record =
        slot && program_.types[slot].kind == TypeKind::Pointer ? program_.types[slot].element : TypeId();
    const RegisterId pointer = store.value.reg();
    if (!record || program_.types[record].fields.empty() || pointee_of(pointer) != 0) return;
    const auto is_used = [&](StatementId source) {
      return allocators_.supply_of(source) == Allocators::Supply{.is_kept = true};
    };
    const Statement* step = definition_of(pointer);
    if (step && step->op != Op::Shift && any_of(allocators_.sources_of(pointer), is_used))
      program_.reused_as.push_back(record);
  }

  void note_carving(const Statement& copy) {
    const TypeId record = program_.registers[copy.result].pointee;
    const Statement* source = definition_of(copy.value.reg());
    if (!record || !program_.types[record].is_aggregate() || !source || !is_conversion(copy)) return;
    // container_of steps back.
    const bool steps_on = source->op == Op::Shift && !(program_.spans[source->span].at.exact() &&
                                                       program_.spans[source->span].at.first <= 0);
    if (steps_on || is_string(*source)) add_reuse(copy.result, record);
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

  // Lets a definition of a reused register define another, and adds the shifts from that one, the last first.
  void divert(RegisterId& defined, std::vector<Statement>& shifts) {
    const auto found = reused_.find(defined);
    if (found == reused_.end()) return;
    for (TypeId record : found->second) {
      const RegisterId before = program_.registers.add(Register(program_.registers[defined]));
      shifts.push_back({.op = Op::Shift,
                        .flags = Statement::kReuses,
                        .result = std::exchange(defined, before),
                        .value = before,
                        .span = span_for(record)});
    }
  }

  Rewriter& build_;
  PreparedProgram& program_;
  const Allocators& allocators_;
  HashSet<uint64_t> accessed_;  // A pointer, and the record that it is used as if that is not its own.
  Table<RegisterId, bool> is_written_first_;
  Table<FunctionId, bool> returns_conversion_;
  HashSet<RegisterId> untyped_results_;
  // These have the record that the block is then used for, if that is known.
  std::map<StatementId, TypeId> substitutes_;  // Copies.
  std::map<RegisterId, std::vector<TypeId>> reused_;
  HashSet<RegisterId> summarised_;  // The parameters that are known to be written first.
  HashMap<uint64_t, bool> has_record_;
};

}  // namespace

void mark_reused_blocks(Rewriter& build, const Allocators& allocators) {
  ReuseFinder(build, allocators).run();
}

}  // namespace aliasfi
