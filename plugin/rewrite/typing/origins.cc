#include "rewrite/typing/origins.h"

#include "base/sets/inclusion_graph.h"
#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "program/ir/symbols.h"
#include "rewrite/typing/copy_ends.h"
#include "rewrite/typing/out_of_sight.h"
#include "rewrite/typing/shown.h"

namespace aliasfi {
namespace {

class OriginFlow : public Origins, InclusionGraph::Client {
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
  }

  Overlays& overlays() override { return overlays_; }
  SetStore& sets() override { return sets_; }
  Set of(Operand pointer) override { return graph_.value(source(pointer)); }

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
};

}  // namespace

void follow_origins(const PreparedProgram& program, TypeRules& rules, PublicRecords& known) {
  OriginFlow flow(program, rules);
  flow.run();
  note_copy_ends(program, rules, flow);
  note_addresses_out_of_sight(program, rules, flow);
  flow.note_placements();
  if (!known.are_all()) note_what_is_shown(program, rules, flow, known);
}

}  // namespace aliasfi
