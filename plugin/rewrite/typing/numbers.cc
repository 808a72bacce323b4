#include "rewrite/typing/numbers.h"

#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

constexpr int64_t kSizeOfInt = 4;

class Numbers {
 public:
  explicit Numbers(Rewriter& build) : build_(build), program_(build.program()) {}

  void run() {
    if (any_of(program_.statements, [](const Statement& each) { return each.has(Statement::kSameBytes); }))
      build_.rewrite_statements(
          [&](FunctionId function, const Statement& statement) { pass_through_memory(function, statement); });
    if (program_.pointer_size <= kSizeOfInt) pass_widened_bytes();
    find_moves();
    build_.rewrite_statements([&](FunctionId, const Statement& statement) { rewrite(statement); });
    for (Call& call : program_.calls)
      for (Argument& passed : call.arguments)
        for (Operand& part : passed.parts)
          if (is_idle(part)) part = {};
  }

  // A field can have a pointer's bytes only if a copy puts them there, and they matter only if one takes them
  // out.
  void drop_idle_fields(const TypeRules& rules) {
    Flows flows = unchanged_flows();
    std::array<std::vector<RegisterId>, 2> ends;
    HashMap<LeafId, RegisterId> fields;
    const auto is_in_field = [&](const Statement& access) {
      const AccessTypeId type = program_.spans[access.span].type;
      return rules.is_field(type) && rules.is_moved_number(type) && rules.cell_type(type) != type;
    };
    for (const Statement& access : program_.statements) {
      const RegisterId moved = access.op == Op::Load    ? access.result
                               : access.op == Op::Store ? access.value.reg()
                                                        : RegisterId();
      if (!moved || !rules.is_opaque(program_.spans[access.span].type)) continue;
      if (!is_in_field(access)) {
        ends[access.op == Op::Store].push_back(moved);
        continue;
      }
      for (LeafId leaf : rules.leaves_of(program_.spans[access.span].type)) {
        const RegisterId field = memoised(fields, leaf, [&] { return build_.temporary(); });
        access.op == Op::Load ? flows.emplace_back(field, moved) : flows.emplace_back(moved, field);
        if (rules.is_addressed(leaf) || rules.copied(leaf, CopyEnd::Target) != Copied::Never)
          ends[0].push_back(field);
        if (rules.is_addressed(leaf) || rules.copied(leaf, CopyEnd::Source) != Copied::Never)
          ends[1].push_back(field);
      }
    }
    find_moves(std::move(flows), std::move(ends[0]), std::move(ends[1]));
    for (Statement& access : program_.statements)
      if ((access.op == Op::Load || access.op == Op::Store) && is_in_field(access) &&
          !is_moved(access.op == Op::Load ? Operand(access.result) : access.value))
        access = {.position = access.position, .memory = access.memory};
  }

 private:
  using Flows = std::vector<std::pair<RegisterId, RegisterId>>;

  bool is_narrow(Operand value) const { return value.reg() && program_.registers[value.reg()].narrow; }
  bool is_moved(Operand value) const {
    return value.reg() && is_loaded_[value.reg()] && is_stored_[value.reg()];
  }
  bool is_idle(Operand value) const { return is_narrow(value) && !is_moved(value); }
  bool is_raw(const Statement& access) const { return program_.spans[access.span].type == kRawAccess; }
  bool is_text(const Statement& access) const { return program_.spans[access.span].content == Content::Text; }

  bool is_number(const Statement& access) const {
    const AccessTypeId type = program_.spans[access.span].type;
    const TypeId scalar = type ? program_.access_types[type].scalar : TypeId();
    return is_text(access) || type == kNumberAccess || (scalar && program_.types[scalar].is_number());
  }

  // Only a load turns moved bytes into addresses again.
  void pass_through_memory(FunctionId owner, const Statement& copy) {
    if (!copy.has(Statement::kSameBytes) || !copy.result) {
      build_.emit(copy);
      return;
    }
    const Operand room = build_.address_of(program_.objects.add({.kind = ObjectKind::Local,
                                                                 .flags = Object::kArtificial,
                                                                 .roles = {Role::Many},
                                                                 .name = build_.string("bit_cast"),
                                                                 .owner = owner}));
    const auto word_for = [&](Operand value) {
      return build_.word().as(is_narrow(value) ? kRawAccess : AccessTypeId());
    };
    build_.store(room, word_for(copy.value), copy.value);
    build_.emit(
        {.op = Op::Load, .result = copy.result, .pointer = room, .span = build_.span(word_for(copy.result))});
  }

  // A function like getc returns its byte in an `int`. Where that is as wide as a pointer it carries
  // addresses
  // and no bytes, so the bytes that are widened and narrowed again go through one block of their own.
  void pass_widened_bytes() {
    const auto converts = [&](const Statement& copy, bool to_narrow) {
      return copy.op == Op::Copy && copy.value.reg() && is_narrow(copy.result) == to_narrow &&
             is_narrow(copy.value) != to_narrow;
    };
    std::vector<RegisterId> widened;
    std::vector<RegisterId> narrowed;
    for (const Statement& copy : program_.statements) {
      if (converts(copy, false)) widened.push_back(copy.result);
      if (converts(copy, true)) narrowed.push_back(copy.value.reg());
    }
    find_moves(unchanged_flows(), std::move(widened), std::move(narrowed));
    if (!any_of(program_.statements,
                [&](const Statement& copy) { return converts(copy, true) && is_moved(copy.value); }))
      return;
    const Operand room = build_.address_of(program_.objects.add(
        {.kind = ObjectKind::Heap, .flags = Object::kArtificial, .name = build_.string("widened bytes")}));
    const Span bytes = build_.word().as(kRawAccess);
    build_.rewrite_statements([&](FunctionId, const Statement& copy) {
      if (converts(copy, true) && is_moved(copy.value)) {
        build_.emit({.op = Op::Load, .result = copy.result, .pointer = room, .span = build_.span(bytes)});
        return;
      }
      build_.emit(copy);
      if (converts(copy, false) && is_moved(copy.result)) build_.store(room, bytes, copy.value);
    });
  }

  Flows unchanged_flows() {
    Flows flows;
    const auto flow = [&](Operand from, RegisterId to) {
      if (from.reg() && is_narrow(from) == is_narrow(to)) flows.emplace_back(from.reg(), to);
    };
    // For each width, two registers stand for the arguments and the results of all indirect calls.
    const std::array passed = {build_.temporary(), program_.registers.add({.narrow = true})};
    const std::array returned = {build_.temporary(), program_.registers.add({.narrow = true})};
    for (const Statement& statement : program_.statements)
      if (statement.op == Op::Copy) flow(statement.value, statement.result);
    for (const Call& call : program_.calls) {
      if (call.callee.reg()) {
        for_each_input(call, [&](Operand input) { flow(input, passed[is_narrow(input)]); });
        for (RegisterId result : call.results) flow(returned[is_narrow(result)], result);
      } else if (const FunctionId callee = program_.direct_callee(call)) {
        bind_arguments(call, program_.functions[callee], flow);
        pair_parts(program_.functions[callee].results, call.results, flow);
      }
    }
    const Table<ObjectId, bool> address_taken = addresses_taken(program_);
    for (const Function& function : program_.functions) {
      if (!address_taken[function.object]) continue;
      for_each_parameter(function,
                         [&](RegisterId parameter) { flow(passed[is_narrow(parameter)], parameter); });
      for (RegisterId result : function.results) flow(result, returned[is_narrow(result)]);
    }
    return flows;
  }

  Table<RegisterId, bool> reached(std::vector<RegisterId> pending, Flows& flows) const {
    std::ranges::sort(flows);
    Table<RegisterId, bool> seen(program_.registers.size());
    while (!pending.empty()) {
      const RegisterId reg = take_last(pending);
      if (seen[reg]) continue;
      seen[reg] = true;
      for (auto flow = std::ranges::lower_bound(flows, reg, {}, &Flows::value_type::first);
           flow != flows.end() && flow->first == reg; ++flow)
        pending.push_back(flow->second);
    }
    return seen;
  }

  // Most numbers are computed or only looked at, and cost nothing afterwards.
  void find_moves() {
    std::vector<RegisterId> loaded;
    std::vector<RegisterId> stored;
    for (const Statement& access : program_.statements) {
      if ((access.op != Op::Load && access.op != Op::Store) || is_text(access) ||
          !(is_raw(access) || is_number(access)))
        continue;
      if (access.result) loaded.push_back(access.result);
      if (access.value.reg()) stored.push_back(access.value.reg());
    }
    find_moves(unchanged_flows(), std::move(loaded), std::move(stored));
  }

  void find_moves(Flows flows, std::vector<RegisterId> loaded, std::vector<RegisterId> stored) {
    is_loaded_ = reached(std::move(loaded), flows);
    for (auto& [from, to] : flows) std::swap(from, to);
    is_stored_ = reached(std::move(stored), flows);
  }

  void rewrite(Statement statement) {
    if (statement.has(Statement::kOnlyBytes)) statement = {.position = statement.position};
    const bool narrow_value = is_narrow(statement.value);
    const bool narrow_result = is_narrow(statement.result);
    if (statement.op == Op::Load || statement.op == Op::Store) {
      if (is_number(statement)) return add_move(statement);
      if (narrow_result && (!is_raw(statement) || is_idle(statement.result))) drop_result(statement);
      if (narrow_value && (!is_raw(statement) || is_idle(statement.value))) statement.value = {};
    } else if (statement.op == Op::Copy ? narrow_value != narrow_result || is_idle(statement.result)
                                        : narrow_value || narrow_result) {
      statement.value = {};
    }
    build_.emit(statement);
  }

  // A move gets a second access, so that the first can stay what constant propagation and the kills need.
  void add_move(Statement access) {
    Statement move{.op = access.op,
                   .flags = access.flags & Statement::kVolatile,
                   .result = access.result,
                   .pointer = access.pointer,
                   .value = access.value};
    const Span span = program_.spans[access.span];
    drop_result(access);
    access.value = {};
    build_.emit(access);
    const Operand moved = move.op == Op::Load ? Operand(move.result) : move.value;
    // A copy between a word and a number that is as large.
    const bool is_packed = span.type == kNumberAccess && span.size == program_.pointer_size && moved &&
                           !is_narrow(moved) && !is_moved(moved);
    if (is_text(access) || !(is_packed || is_moved(moved))) return;
    AccessType type = program_.access_types[span.type];
    type.kind = AccessKind::MovedNumber;
    move.span = build_.span(span.as(is_packed ? build_.bare_access(AccessKind::Packed, Type::kWord)
                                    : span.type == kNumberAccess ? kRawAccess
                                                                 : build_.access_type(type)));
    build_.emit(move);
  }

  // Constant propagation's formulas still name the register.
  void drop_result(Statement& load) {
    if (load.formula && load.result) {
      Formula formula = program_.formulas[load.formula];
      formula.loaded = load.result;
      load.formula = program_.formulas.add(formula);
    }
    load.result = {};
  }

  Rewriter& build_;
  PreparedProgram& program_;
  Table<RegisterId, bool> is_loaded_;  // It may hold what a load of a number or of bytes gave.
  Table<RegisterId, bool> is_stored_;
};

}  // namespace

void drop_numbers(Rewriter& build) { Numbers(build).run(); }

void drop_idle_number_fields(Rewriter& build, const TypeRules& rules) {
  Numbers(build).drop_idle_fields(rules);
}

}  // namespace aliasfi
