#include "rewrite/typing/copy_ends.h"

#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "program/ir/signatures.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

constexpr std::array kBothEnds = {CopyEnd::Source, CopyEnd::Target};

class CopyEnds {
 public:
  CopyEnds(const PreparedProgram& program, const TypeRules& rules, Origins& origins)
      : program_(program), rules_(rules), origins_(origins), overlays_(origins.overlays()) {}

  void run() {
    find_moves();
    HashMap<uint64_t, Set> noted_by_span;
    for (const Statement* move : moves_)
      origins_.for_each_new(
          move->pointer, noted_by_span[move->span.index * 2 + (end_of(*move) == CopyEnd::Target)],
          [&](OriginId origin) { overlays_.use_in_copy(origin, program_.spans[move->span], end_of(*move)); });
    for (const Call& call : program_.calls)
      if (call.callee.reg()) {
        calls_by_pointer_.push_back(&call);
        note_possible_copy(call);
      }
    index_sources();
    for (CopyEnd end : kBothEnds) note_arguments_of_copiers(end);
  }

 private:
  static CopyEnd end_of(const Statement& move) {
    return move.op == Op::Load ? CopyEnd::Source : CopyEnd::Target;
  }

  bool moves_bytes(const Statement& access) const {
    if ((access.op != Op::Load || !access.result) && (access.op != Op::Store || !access.value)) return false;
    const AccessTypeId type = program_.spans[access.span].type;
    return type == kRawAccess || (TypeRules::is_typed(type) && rules_.is_packed(type));
  }

  // Such a copy puts each field where it was.
  bool keeps_places(const Statement& load, const Statement& store) {
    const Set from = origins_.of(load.pointer);
    const Set to = origins_.of(store.pointer);
    if (load.span != store.span || from.empty() || to.empty()) return false;
    const Set all = origins_.sets().unite(from, to);
    return memoised(are_at_one_place_, all, [&] {
      const std::vector<OriginId> origins = origins_.sets().elements<OriginId>(all);
      const Origin& first = overlays_[origins.front()];
      return first.at.exact() && std::ranges::all_of(origins, [&](OriginId id) {
               return overlays_[id].type == first.type && overlays_[id].at == first.at;
             });
    });
  }

  void find_moves() {
    HashMap<RegisterId, const Statement*> loads;
    HashSet<const void*> in_place;
    for (const Statement& move : program_.statements) {
      if (!moves_bytes(move)) continue;
      moves_.push_back(&move);
      if (move.op == Op::Load)
        loads[move.result] = &move;
      else if (const auto load = loads.find(move.value.reg());
               load != loads.end() && keeps_places(*load->second, move))
        in_place.insert({load->second, &move});
    }
    std::erase_if(moves_, [&](const Statement* move) { return in_place.contains(move); });
  }

  // An unknown function whose first arguments point to a word and to a pointer may be a `memcpy`.
  void note_possible_copy(const Call& call) {
    const auto points_to_word = [&](const Argument& passed) {
      return passed.pointee && program_.types[passed.pointee].identity == Type::kWord;
    };
    const auto points_to_pointer = [&](const Argument& passed) {
      return passed.pointee && program_.types[passed.pointee].kind == TypeKind::Pointer;
    };
    if (call.arguments.size() < 2) return;
    const std::span ends = std::span(call.arguments).first(2);
    if (!any_of(ends, points_to_word) || !any_of(ends, points_to_pointer)) return;
    for (const Argument& passed : ends)
      for (Operand part : passed.parts)
        origins_.sets().for_each<OriginId>(origins_.of(part), [&](OriginId origin) {
          for (CopyEnd end : kBothEnds) overlays_.use_in_copy(origin, Span(), end);
        });
  }

  // A register with a type has origins of its own, so only the others need what their callers pass.
  bool is_untyped(RegisterId reg) const {
    if (!reg || program_.registers[reg].narrow) return false;
    const TypeId pointee = program_.registers[reg].pointee;
    return !pointee || !program_.types[pointee].is_aggregate();
  }

  void index_sources() {
    const auto add = [&](Operand from, RegisterId to) {
      if (is_untyped(to) && is_untyped(from.reg())) sources_.emplace_back(to, from.reg());
    };
    for (const Statement& statement : program_.statements)
      if (statement.op == Op::Copy || statement.op == Op::Shift) add(statement.value, statement.result);
    for (const Call& call : program_.calls)
      if (const FunctionId callee = program_.direct_callee(call))
        bind_arguments(call, program_.functions[callee], add);
    std::ranges::sort(sources_);
    const Table<ObjectId, bool> taken = addresses_taken(program_);
    for (const Function& function : program_.functions)
      for (size_t i = 0; taken[function.object] && i < function.parameters.size(); ++i)
        for (RegisterId part : function.parameters[i]) parameters_[part] = {function.object, i};
  }

  // Origins do not follow a call through a pointer. So this goes back from each copy to the parameters that
  // lead to it, and takes what any call of their function's type passes there.
  void note_arguments_of_copiers(CopyEnd end) {
    const SignatureFilter signatures(program_, false);
    std::vector<RegisterId> pending;
    for (const Statement* move : moves_)
      if (end_of(*move) == end) pending.push_back(move->pointer.reg());
    Table<RegisterId, bool> is_seen(program_.registers.size());
    HashSet<uint64_t> seen_signatures;
    Set noted;
    while (!pending.empty()) {
      const RegisterId reg = take_last(pending);
      if (!is_untyped(reg) || is_seen[reg]) continue;
      is_seen[reg] = true;
      for (const auto& [to, from] : with_key(sources_, &Source::first, reg)) pending.push_back(from);
      const auto parameter = parameters_.find(reg);
      if (parameter == parameters_.end()) continue;
      const auto [function, position] = parameter->second;
      const Signature& own = program_.objects[function].signature;
      if (!seen_signatures.insert(mix(pair_key(own.c_type, own.method), position)).second) continue;
      for (const Call* call : calls_by_pointer_) {
        if (position >= call->arguments.size() ||
            !signatures.can_call_escaped(*call, program_.objects[function]))
          continue;
        for (Operand part : call->arguments[position].parts) {
          pending.push_back(part.reg());
          origins_.for_each_new(part, noted,
                                [&](OriginId origin) { overlays_.use_in_copy(origin, Span::onward(), end); });
        }
      }
    }
  }

  using Source = std::pair<RegisterId, RegisterId>;  // A register, and one that it gets its value from.

  const PreparedProgram& program_;
  const TypeRules& rules_;
  Origins& origins_;
  Overlays& overlays_;
  std::vector<const Statement*> moves_;  // Without those that leave each field in its place.
  std::vector<const Call*> calls_by_pointer_;
  std::vector<Source> sources_;
  // Of the functions whose address is taken: the function and the position.
  HashMap<RegisterId, std::pair<ObjectId, size_t>> parameters_;
  HashMap<Set, bool> are_at_one_place_;
};

}  // namespace

void note_copy_ends(const PreparedProgram& program, const TypeRules& rules, Origins& origins) {
  CopyEnds(program, rules, origins).run();
}

}  // namespace aliasfi
