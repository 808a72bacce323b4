#include "rewrite/typing/origins.h"

#include <set>

#include "base/sets/inclusion_graph.h"
#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "program/ir/symbols.h"
#include "rewrite/typing/overlays.h"
#include "rewrite/typing/shown.h"

namespace aliasfi {
namespace {

class OriginFlow : InclusionGraph::Client {
 public:
  OriginFlow(const PreparedProgram& program, TypeRules& rules)
      : program_(program),
        rules_(rules),
        overlays_(program, rules),
        graph_(sets_, budget_, *this),
        nodes_(program.registers.size()) {}

  void run() {
    for (StatementId id : program_.statements.ids()) add_local_flow(id);
    graph_.settle();
    cast_ = Cast::Passed;
    add_untyped_origins();
    add_direct_calls();
    note_copies();
    const Table<ObjectId, bool> address_taken = addresses_taken(program_);
    find_untyped_parameters(address_taken);
    for (const Statement& statement : program_.statements) note_addresses_out_of_sight(statement);
    for (const Function& function : program_.functions)
      for (RegisterId result : function.results)
        if (address_taken[function.object] && !is_record(program_.registers[result].pointee))
          note_out_of_sight(result);
    note_placements();
  }

  Overlays& overlays() { return overlays_; }

  void for_each_unseen(Operand pointer, Set& seen, const std::function<void(OriginId)>& visit) {
    for_each_new(pointer, seen, visit);
  }

 private:
  enum class Duty { Shift, Access, Arrive };
  struct Watcher {
    Duty duty;
    StatementId statement;
    TypeId record;
  };
  struct Ends {
    Node in;
    Node out;
  };

  bool is_record(TypeId type) const { return type && program_.types[type].is_aggregate(); }

  Set own_origins(TypeId pointee) {
    std::vector<uint32_t> own;
    for (TypeId definition : overlays_.definitions_of(pointee))
      own.push_back(overlays_.of({definition}).index);
    return sets_.of(std::move(own));
  }

  Node holding(Set origins) {
    const Node node = graph_.add_node();
    graph_.add_facts(node, origins);
    return node;
  }

  void watch(Node node, const Watcher& watcher) {
    graph_.watch(node, watchers_.size());
    watchers_.push_back(watcher);
  }

  // All pointers to one record share their ends, since what comes in does not go out.
  Ends ends_of_record(TypeId record) {
    return memoised(records_, overlays_.representative(record), [&] {
      const Ends ends{graph_.add_node(), holding(own_origins(record))};
      watch(ends.in, {Duty::Arrive, {}, record});
      return ends;
    });
  }

  Ends ends_of(RegisterId id) {
    const Register& reg = program_.registers[id];
    if (nodes_[id].in || reg.narrow) return nodes_[id];
    if (is_record(reg.pointee)) return nodes_[id] = ends_of_record(reg.pointee);
    const Node node = holding(reg.pointee ? own_origins(reg.pointee) : Set());
    return nodes_[id] = {node, node};
  }

  Node source(Operand value) {
    if (value.reg()) return ends_of(value.reg()).out;
    const ObjectId object = program_.constant_object(value);
    if (!object || !program_.objects[object].type) return {};
    return memoised(constants_, value.constant(), [&] {
      const OriginId origin =
          overlays_.of_address(program_.objects[object].type, program_.constants[value.constant()]);
      return holding(origin ? sets_.single(origin.index) : Set());
    });
  }

  void flow(Operand from, RegisterId to) {
    if (from) graph_.add_edge(source(from), ends_of(to).in);
  }

  void add_local_flow(StatementId id) {
    const Statement& statement = program_.statements[id];
    if (statement.op == Op::Copy || statement.has(Statement::kReuses))
      return flow(statement.value, statement.result);
    if (statement.op == Op::Shift) watch(source(statement.value), {Duty::Shift, id, {}});
    const AccessTypeId type = statement.span ? program_.spans[statement.span].type : AccessTypeId();
    if (!TypeRules::is_typed(type) || rules_.is_unfinished(type) || rules_.is_moved_number(type)) return;
    if (const TypeId pointee =
            statement.op == Op::Shift ? program_.registers[statement.result].pointee : TypeId();
        (pointee && !is_record(pointee)) ||
        (statement.op == Op::Shift && !pointee && rules_.is_number(type) &&
         program_.types[rules_.example_of(type).scalar].size > 1))
      note_member(statement.result, type);
    const Node pointer = source(statement.op == Op::Shift ? statement.value : statement.pointer);
    if (pointer && accesses_.insert(pair_key(pointer, statement.span)).second)
      watch(pointer, {Duty::Access, id, {}});
  }

  // The address of a field has that field for an origin, whatever the record's pointer was declared as.
  void note_member(RegisterId address, AccessTypeId field) {
    for (LeafId leaf : rules_.leaves_of(field)) rules_.note_named(leaf);
    if (const AccessType& access = rules_.example_of(field); access.record && access.at.exact())
      if (const OriginId own =
              overlays_.member(overlays_.of({overlays_.representative(access.record)}), access.at))
        graph_.add_facts(ends_of(address).in, sets_.single(own.index));
  }

  // After `struct s *a = block`, the untyped `block` is known to point to that record too.
  void add_untyped_origins() {
    const auto note = [&](Operand pointer, TypeId pointee) {
      const ObjectId object = program_.constant_object(pointer);
      const TypeId own = pointer.reg() ? program_.registers[pointer.reg()].pointee
                         : object      ? without_arrays(program_, program_.objects[object].type)
                                       : TypeId();
      if (pointer && pointee && (!own || program_.types[own].is_number()))
        graph_.add_facts(source(pointer), own_origins(pointee));
    };
    for (const Statement& statement : program_.statements)
      if (statement.op == Op::Copy) note(statement.value, program_.registers[statement.result].pointee);
  }

  // Origins go up through results and then down through arguments, so no caller gets another caller's.
  void add_direct_calls() {
    std::vector<std::pair<Operand, RegisterId>> arguments;
    std::vector<std::pair<Operand, RegisterId>> results;
    for (const Call& call : program_.calls) {
      const FunctionId callee = program_.direct_callee(call);
      if (!callee) continue;
      const Function& function = program_.functions[callee];
      bind_arguments(call, function, [&](Operand from, RegisterId to) {
        if (to != function.variadic) arguments.emplace_back(from, to);
      });
      pair_parts(function.results, call.results,
                 [&](Operand from, RegisterId to) { results.emplace_back(from, to); });
    }
    for (bool grew = true; std::exchange(grew, false); graph_.settle()) {
      for (const auto& [result, to] : results) {
        const Set returned = graph_.value(source(result));
        grew |= ends_of(to).in && !sets_.includes(graph_.value(ends_of(to).in), returned);
        graph_.add_facts(ends_of(to).in, returned);
      }
    }
    for (const auto& [value, parameter] : arguments) flow(value, parameter);
    graph_.settle();
  }

  // Visits the pointer's origins that are not in `seen` yet, and adds them.
  template <class Visit>
  void for_each_new(Operand pointer, Set& seen, Visit visit) {
    const Set unseen = sets_.subtract(graph_.value(source(pointer)), seen);
    seen = sets_.unite(seen, unseen);
    sets_.for_each<OriginId>(unseen, visit);
  }

  void note_possible_cast(Operand pointer) {
    for_each_new(pointer, possibly_cast_, [&](OriginId origin) { overlays_.use_as_any_pointer(origin); });
  }

  void note_out_of_sight(Operand pointer) {
    note_possible_cast(pointer);
    for_each_new(pointer, out_of_sight_, [&](OriginId origin) { overlays_.use_in_any_copy(origin); });
  }

  // GIMPLE drops the cast in `hook((void *) record)`, so only the functions of the call's type show it.
  void find_untyped_parameters(const Table<ObjectId, bool>& address_taken) {
    for (const Function& function : program_.functions)
      for (size_t i = 0; address_taken[function.object] && i < function.parameters.size(); ++i)
        for (RegisterId part : function.parameters[i])
          if (part && !is_record(program_.registers[part].pointee))
            untyped_parameters_.emplace(program_.objects[function.object].signature.c_type, i);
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
        sets_.for_each<OriginId>(graph_.value(source(part)), [&](OriginId origin) {
          for (CopyEnd end : {CopyEnd::Source, CopyEnd::Target}) overlays_.use_in_copy(origin, Span(), end);
        });
  }

  // Nothing tells what becomes of a pointer that is stored, or passed to a function that is not known yet.
  void note_addresses_out_of_sight(const Statement& statement) {
    if (statement.op == Op::Store) {
      const AccessTypeId type = program_.spans[statement.span].type;
      if (!TypeRules::is_typed(type) || !is_record(program_.types[rules_.example_of(type).scalar].element))
        note_out_of_sight(statement.value);
    }
    if (!statement.call || !program_.calls[statement.call].callee.reg()) return;
    const Call& call = program_.calls[statement.call];
    note_possible_copy(call);
    for (size_t i = 0; i < call.arguments.size(); ++i) {
      for (Operand part : call.arguments[i].parts) {
        if (!is_record(call.arguments[i].pointee))
          note_out_of_sight(part);
        else if (untyped_parameters_.contains({call.signature.c_type, i}))
          note_possible_cast(part);
      }
    }
  }

  bool moves_bytes(const Statement& access) const {
    if ((access.op != Op::Load || !access.result) && (access.op != Op::Store || !access.value)) return false;
    const AccessTypeId type = program_.spans[access.span].type;
    return type == kRawAccess || (TypeRules::is_typed(type) && rules_.is_packed(type));
  }

  // Such a copy puts each field where it was.
  bool keeps_places(const Statement& load, const Statement& store) {
    const Set from = graph_.value(source(load.pointer));
    const Set to = graph_.value(source(store.pointer));
    if (load.span != store.span || from.empty() || to.empty()) return false;
    const Set all = sets_.unite(from, to);
    return memoised(are_at_one_place_, all, [&] {
      const std::vector<OriginId> origins = sets_.elements<OriginId>(all);
      const Origin& first = overlays_[origins.front()];
      return first.at.exact() && std::ranges::all_of(origins, [&](OriginId id) {
               return overlays_[id].type == first.type && overlays_[id].at == first.at;
             });
    });
  }

  void note_copies() {
    std::vector<const Statement*> moves;
    HashMap<RegisterId, const Statement*> loads;
    HashSet<const void*> in_place;
    for (const Statement& move : program_.statements) {
      if (!moves_bytes(move)) continue;
      moves.push_back(&move);
      if (move.op == Op::Load)
        loads[move.result] = &move;
      else if (const auto load = loads.find(move.value.reg());
               load != loads.end() && keeps_places(*load->second, move))
        in_place.insert({load->second, &move});
    }
    HashMap<uint64_t, Set> noted_by_span;
    for (const Statement* move : moves) {
      if (in_place.contains(move)) continue;
      const CopyEnd end = move->op == Op::Load ? CopyEnd::Source : CopyEnd::Target;
      for_each_new(move->pointer, noted_by_span[move->span.index * 2 + (end == CopyEnd::Target)],
                   [&](OriginId origin) { overlays_.use_in_copy(origin, program_.spans[move->span], end); });
    }
  }

  // Placement `new` is a library function that returns its second argument.
  void note_placements() {
    HashSet<RegisterId> placed;
    bool is_in_placement = false;
    for (const Statement& statement : program_.statements) {
      if (statement.call) {
        const ObjectId callee = program_.constant_object(program_.calls[statement.call].callee);
        const std::string& symbol = program_.text(callee ? program_.objects[callee].symbol : kEmptyString);
        is_in_placement = is_placement_operator(symbol) && symbol.starts_with("_Zn");
      } else if (statement.op == Op::Copy &&
                 (std::exchange(is_in_placement, false) || placed.contains(statement.value.reg()))) {
        const TypeId built = program_.registers[statement.result].pointee;
        if (!built) placed.insert(statement.result);
        if (is_record(built))
          sets_.for_each<OriginId>(graph_.value(source(statement.value)),
                                   [&](OriginId origin) { overlays_.use_as_storage(origin, built); });
      }
    }
  }

  void notify(uint32_t index, Set added) override {
    const Watcher watcher = watchers_[index];
    if (watcher.duty == Duty::Arrive)
      return sets_.for_each<OriginId>(
          added, [&](OriginId origin) { overlays_.use_as_record(origin, watcher.record, cast_); });
    const Statement& statement = program_.statements[watcher.statement];
    if (watcher.duty == Duty::Access) {
      Set& seen = accessed_[statement.span];
      added = sets_.subtract(added, seen);
      seen = sets_.unite(seen, added);
      return sets_.for_each<OriginId>(
          added, [&](OriginId origin) { overlays_.use_in_access(origin, statement.span, cast_); });
    }
    const bool member = statement.has(Statement::kMember);
    const Offsets& by = program_.spans[statement.span].at;
    graph_.add_facts(
        ends_of(statement.result).in,
        sets_.map<OriginId>(added, shifted_, statement.span.index * 2 + member, [&](OriginId origin) {
          return member ? overlays_.member(origin, by) : overlays_.stepped(origin, by);
        }));
  }

  const PreparedProgram& program_;
  TypeRules& rules_;
  Overlays overlays_;
  SetStore sets_;
  Budget budget_;
  InclusionGraph graph_;
  Cast cast_ = Cast::SpeltOut;
  std::vector<Watcher> watchers_;
  Table<RegisterId, Ends> nodes_;
  HashMap<TypeId, Ends> records_;
  HashMap<ConstantId, Node> constants_;
  HashSet<uint64_t> accesses_;
  HashMap<SpanId, Set> accessed_;
  HashMap<uint64_t, Set> shifted_;
  std::set<std::pair<StringId, size_t>> untyped_parameters_;  // A function's type, and a position.
  Set possibly_cast_;
  Set out_of_sight_;
  HashMap<Set, bool> are_at_one_place_;
};

}  // namespace

void follow_origins(const PreparedProgram& program, TypeRules& rules, PublicRecords& known) {
  OriginFlow flow(program, rules);
  flow.run();
  if (!known.are_all())
    note_what_is_shown(program, rules, flow.overlays(), known,
                       std::bind_front(&OriginFlow::for_each_unseen, &flow));
}

}  // namespace aliasfi
