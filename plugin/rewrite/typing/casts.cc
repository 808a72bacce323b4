#include "rewrite/typing/casts.h"

#include <numeric>

#include "base/sets/inclusion_graph.h"
#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "program/ir/symbols.h"
#include "rewrite/typing/views.h"

namespace aliasfi {
namespace {

class CastFinder : InclusionGraph::Client {
 public:
  CastFinder(const PreparedProgram& program, TypeRules& rules)
      : program_(program),
        rules_(rules),
        views_(program, rules),
        graph_(sets_, budget_, *this),
        nodes_(program.registers.size()) {}

  HashSet<StatementId> run(const CopyEnds& ends) {
    for (StatementId id : program_.statements.ids()) add_local_flow(id);
    graph_.settle();
    views_.reach = Reach::Calls;
    add_untyped_origins();
    add_direct_calls();
    HashSet<StatementId> shown = shown_transfers();
    views_.reach = Reach::Memory;
    for (const auto* flows : {&results_, &variadic_})
      for (const auto& [from, to] : *flows) flow(from, to);
    add_indirect_calls();
    for (const Statement& statement : program_.statements) note_addressed(statement);
    for (const Statement& statement : program_.statements) add_memory_flow(statement);
    graph_.settle();
    for (const Watcher& watcher : watchers_)
      if (watcher.duty != Duty::Shift) apply(watcher, telling(watcher));
    for (FunctionId function : program_.functions.ids()) join_copied_types(function);
    find_converting_copies(ends);
    return shown;
  }

 private:
  enum class Duty { Shift, Access, Arrive };
  struct Watcher {
    Duty duty;
    StatementId statement;
    TypeId pointee;
    Node node = {};
  };
  struct Ends {
    Node in;
    Node out;
  };

  bool is_record(TypeId type) const { return type && program_.types[type].is_aggregate(); }

  Set own_views(TypeId pointee) {
    std::vector<uint32_t> own;
    for (TypeId definition : views_.definitions_of(pointee)) own.push_back(views_.of({definition}).index);
    return sets_.of(std::move(own));
  }

  Node holding(Set views) {
    return memoised(fixed_, views, [&] {
      const Node node = graph_.add_node();
      graph_.add_facts(node, views);
      return node;
    });
  }

  void watch(Node node, Watcher watcher) {
    graph_.watch(node, watchers_.size());
    watcher.node = node;
    watchers_.push_back(watcher);
  }

  // All pointers to one record share their ends, since the record's own view is all that leaves them.
  Ends ends_of(RegisterId id) {
    const Register& reg = program_.registers[id];
    if (nodes_[id].in || reg.narrow) return nodes_[id];
    const auto make = [&] {
      const Node in = graph_.add_node();
      if (!reg.pointee) return Ends{in, in};
      watch(in, {Duty::Arrive, {}, reg.pointee});
      if (is_record(reg.pointee)) return Ends{in, holding(own_views(reg.pointee))};
      graph_.add_facts(in, own_views(reg.pointee));
      return Ends{in, in};
    };
    return nodes_[id] =
               is_record(reg.pointee) ? memoised(records_, views_.representative(reg.pointee), make) : make();
  }

  Node source(Operand value) {
    if (value.reg()) return ends_of(value.reg()).out;
    const ObjectId object = program_.constant_object(value);
    if (!object || !program_.objects[object].type) return {};
    const ViewId view =
        views_.of_address(program_.objects[object].type, program_.constants[value.constant()].at);
    return view ? holding(sets_.single(view.index)) : Node();
  }

  void flow(Operand from, RegisterId to) {
    if (from) graph_.add_edge(source(from), ends_of(to).in);
  }

  void add_local_flow(StatementId id) {
    const Statement& statement = program_.statements[id];
    if (statement.op == Op::Copy) flow(statement.value, statement.result);
    // A pointer to a character or a number that is a member leads nowhere else in its record.
    if (statement.op == Op::Shift &&
        (!statement.has(Statement::kMember) || program_.registers[statement.result].pointee))
      watch(source(statement.value), {Duty::Shift, id, {}});
    if (statement.span && TypeRules::is_typed(program_.spans[statement.span].type) &&
        !rules_.is_unfinished(program_.spans[statement.span].type))
      if (const Node pointer = source(statement.op == Op::Shift ? statement.value : statement.pointer);
          pointer && accesses_.insert(pair_key(pointer, statement.span)).second)
        watch(pointer, {Duty::Access, id, {}});
  }

  // After `struct s *a = block`, the untyped `block` is known to point to that record too.
  void add_untyped_origins() {
    for (const Statement& statement : program_.statements)
      if (const RegisterId from = statement.value.reg(); statement.op == Op::Copy && from &&
                                                         !program_.registers[from].pointee &&
                                                         program_.registers[statement.result].pointee)
        graph_.add_facts(ends_of(from).in, own_views(program_.registers[statement.result].pointee));
  }

  // Views go up through results and then down through arguments, so no caller gets another caller's.
  void add_direct_calls() {
    std::vector<std::pair<Operand, RegisterId>> arguments;
    for (const Call& call : program_.calls) {
      const FunctionId callee = program_.direct_callee(call);
      if (!callee) continue;
      const Function& function = program_.functions[callee];
      bind_arguments(call, function, [&](Operand from, RegisterId to) {
        (to == function.variadic ? variadic_ : arguments).emplace_back(from, to);
      });
      pair_parts(function.results, call.results,
                 [&](Operand from, RegisterId to) { results_.emplace_back(from, to); });
    }
    for (bool grew = true; std::exchange(grew, false); graph_.settle()) {
      for (const auto& [result, to] : results_) {
        const Set returned = graph_.value(source(result));
        grew |= ends_of(to).in && !sets_.includes(graph_.value(ends_of(to).in), returned);
        graph_.add_facts(ends_of(to).in, returned);
      }
    }
    for (const auto& [value, parameter] : arguments) flow(value, parameter);
    graph_.settle();
  }

  // The call graph is not known yet, so the calls and the functions of one C type share their parameters.
  // A type that the program converts shares them with all others that it converts.
  Node parameter_of(const Signature& signature, size_t place) {
    const bool is_converted = signature.c_type == kEmptyString || converted_.contains(signature.c_type);
    return memoised(parameters_, uint64_t{is_converted ? 0 : signature.c_type.index} << 32 | place,
                    [&] { return graph_.add_node(); });
  }

  void add_indirect_calls() {
    for (const auto* list : {&program_.cast_from, &program_.cast_to})
      converted_.insert(list->begin(), list->end());
    const Table<ObjectId, bool> address_taken = addresses_taken(program_);
    for (const Call& call : program_.calls) {
      if (!call.callee.reg()) continue;
      for (RegisterId result : call.results)
        graph_.add_edge(parameter_of(call.signature, 0), ends_of(result).in);
      for (size_t i = 0; i < call.arguments.size(); ++i)
        for (Operand part : call.arguments[i].parts)
          graph_.add_edge(source(part), parameter_of(call.signature, i + 1));
    }
    for (const Function& function : program_.functions) {
      if (!address_taken[function.object]) continue;
      const Signature& signature = program_.objects[function.object].signature;
      for (RegisterId result : function.results) graph_.add_edge(source(result), parameter_of(signature, 0));
      for (size_t i = 0; i < function.parameters.size(); ++i)
        for (RegisterId part : function.parameters[i])
          graph_.add_edge(parameter_of(signature, i + 1), ends_of(part).in);
    }
  }

  void note_addressed(const Statement& statement) {
    if (statement.op == Op::Shift && TypeRules::is_typed(program_.spans[statement.span].type)) {
      const TypeId pointee = program_.registers[statement.result].pointee;
      for (LeafId leaf : rules_.leaves_of(program_.spans[statement.span].type))
        if (pointee && !is_record(pointee)) rules_.note_addressed(leaf);
    }
    const ObjectId object =
        statement.op == Op::Store ? program_.constant_object(statement.value) : ObjectId();
    if (!object || !program_.objects[object].type) return;
    if (const Address& address = program_.constants[statement.value.constant()];
        address.names_member || address.at != Offsets())
      for_each_scalar(program_, program_.objects[object].type, {address.at}, [&](const Scalar& scalar) {
        rules_.note_addressed(rules_.leaf_of(program_, scalar.field));
      });
  }

  // What is stored under a leaf, and what a load under it gets: a field whose address is taken also gets what
  // `*p` stores, and back.
  Ends ends_of(const Leaf& leaf, bool is_addressed = false) {
    return memoised(cells_, leaf, [&] {
      const Ends own{graph_.add_node(), graph_.add_node()};
      graph_.add_edge(own.in, own.out);
      if (!leaf.is_field() || !is_addressed) return own;
      const Ends bare = ends_of(Leaf{.scalar = leaf.scalar});
      graph_.add_edge(bare.in, own.out);
      graph_.add_edge(own.in, bare.out);
      return own;
    });
  }

  void add_memory_flow(const Statement& statement) {
    const Operand value = statement.op == Op::Load    ? statement.result
                          : statement.op == Op::Store ? statement.value
                                                      : Operand();
    if (!value) return;
    const AccessTypeId type = program_.spans[statement.span].type;
    const auto connect = [&](const Ends& cell) {
      if (statement.op == Op::Load)
        graph_.add_edge(cell.out, ends_of(statement.result).in);
      else
        graph_.add_edge(source(value), cell.in);
    };
    if (!type) connect(ends_of({Leaf::kPacked, 0, Type::kWord}));
    if (!TypeRules::is_typed(type) || rules_.is_unfinished(type)) return;
    for (LeafId leaf : rules_.leaves_of(type))
      if (!rules_[leaf].is_number()) connect(ends_of(rules_[leaf], rules_.is_addressed(leaf)));
  }

  void apply(const Watcher& watcher, Set views) {
    const SpanId span = watcher.statement ? program_.statements[watcher.statement].span : SpanId();
    sets_.for_each<ViewId>(views, [&](ViewId view) {
      if (watcher.duty == Duty::Arrive)
        views_.arrive(view, watcher.pointee);
      else
        views_.access(view, span);
    });
  }

  // Where a container has mixed many types, a view tells something only of one pointer and at a `*p`.
  Set telling(const Watcher& watcher) {
    const Set views = graph_.value(watcher.node);
    const auto [is_mixed, of_scalars] = memoised(mixtures_, views, [&] {
      HashSet<TypeId> types;
      std::vector<uint32_t> scalars;
      sets_.for_each<ViewId>(views, [&](ViewId view) {
        types.insert(views_[view].type);
        if (views_.is_of_scalar(view)) scalars.push_back(view.index);
      });
      return std::pair(rules_.limits.exceeded(Limit::TypesInAContainer, types.size()),
                       sets_.of(std::move(scalars)));
    });
    if (!is_mixed) return views;
    const bool is_bare =
        watcher.duty == Duty::Access &&
        !rules_.example_of(program_.spans[program_.statements[watcher.statement].span].type).record;
    return is_bare ? of_scalars : Set();
  }

  void notify(uint32_t index, Set added) override {
    const Watcher watcher = watchers_[index];
    if (watcher.duty != Duty::Shift) return apply(watcher, views_.reach == Reach::Memory ? Set() : added);
    const Statement& statement = program_.statements[watcher.statement];
    const bool member = statement.has(Statement::kMember);
    graph_.add_facts(ends_of(statement.result).in,
                     sets_.map<ViewId>(added, shifted_, statement.span.index * 2 + member, [&](ViewId view) {
                       return member ? views_.member(view, program_.spans[statement.span].at)
                                     : views_.stepped(view, program_.spans[statement.span].at);
                     }));
  }

  HashSet<StatementId> shown_transfers() {
    HashSet<StatementId> shown;
    for (StatementId id : program_.statements.ids())
      if (const Statement& statement = program_.statements[id];
          statement.has(Statement::kTransfer) &&
          any_of(sets_.elements<ViewId>(graph_.value(source(statement.pointer))),
                 [&](ViewId view) { return views_.holds_addresses(view); }))
        shown.insert(id);
    return shown;
  }

  bool moves(const Statement& access, Op op) const {
    return access.op == op && (access.result || access.value) &&
           program_.spans[access.span].type == kRawAccess;
  }

  // Bytes may pass through buffers and helpers, so whatever a function copies out may be what it copies in.
  void join_copied_types(FunctionId function) {
    std::array<std::vector<TypeId>, 2> ends;
    std::array<std::vector<ViewId>, 2> fields;
    for (StatementId id : program_.statements_of(function)) {
      const Statement& access = program_.statements[id];
      if (!moves(access, Op::Load) && !moves(access, Op::Store) && !packs(access)) continue;
      const std::vector<TypeId>& types = types_in(graph_.value(source(access.pointer)));
      if (rules_.limits.exceeded(Limit::TypesInAContainer, types.size())) continue;
      const bool stores = access.op == Op::Store;
      ends[stores].insert(ends[stores].end(), types.begin(), types.end());
      sets_.for_each<ViewId>(graph_.value(source(access.pointer)), [&](ViewId id) {
        const View& view = views_[id];
        if (view.at.exact() && (view.origin == View::kMember || view.at != Offsets()))
          fields[stores].push_back(id);
      });
    }
    for (std::vector<TypeId>& types : ends) sort_unique(types);
    for (TypeId from : ends[0])
      for (TypeId to : ends[1]) views_.copy(from, to);
    for (std::vector<ViewId>& views : fields) sort_unique(views);
    for (ViewId from : fields[0])
      for (ViewId to : fields[1]) views_.copy_field(from, to);
  }

  bool packs(const Statement& access) const {
    if (access.op != Op::Load && access.op != Op::Store) return false;
    const AccessTypeId type = program_.spans[access.span].type;
    return TypeRules::is_typed(type) && rules_.is_packed(type);
  }

  const std::vector<TypeId>& types_in(Set views) {
    if (const auto known = types_in_.find(views); known != types_in_.end()) return known->second;
    std::vector<TypeId> types;
    sets_.for_each<ViewId>(views, [&](ViewId view) { types.push_back(views_[view].type); });
    sort_unique(types);
    return types_in_[views] = std::move(types);
  }

  void find_converting_copies(const CopyEnds& ends) {
    Set copied;
    for (const Statement& statement : program_.statements)
      if (moves(statement, Op::Load) && !statement.has(Statement::kTransfer))
        copied = sets_.unite(copied, graph_.value(source(statement.pointer)));
    HashSet<uint64_t> copied_types;
    sets_.for_each<ViewId>(
        copied, [&](ViewId view) { copied_types.insert(program_.types[views_[view].type].identity); });
    // What is copied into a record that nothing is copied out of must have had another type.
    for (ObjectId object : ends.reaching([&](const Statement& access) { return moves(access, Op::Store); }))
      if (const TypeId type = without_arrays(program_, program_.objects[object].type);
          type && !rules_.holds_any_type(object) &&
          (!program_.types[program_.objects[object].type].is_aggregate() ||
           !copied_types.contains(program_.types[type].identity)))
        rules_.converting.insert(object);
    rules_.unpacked =
        ends.reaching([&](const Statement& access) { return access.op == Op::Load && packs(access); });
  }

  const PreparedProgram& program_;
  TypeRules& rules_;
  Views views_;
  SetStore sets_;
  Budget budget_;
  InclusionGraph graph_;
  std::vector<Watcher> watchers_;
  Table<RegisterId, Ends> nodes_;
  HashMap<TypeId, Ends> records_;
  HashMap<Leaf, Ends> cells_;
  HashMap<Set, Node> fixed_;
  HashMap<uint64_t, Node> parameters_;
  HashSet<uint64_t> accesses_;
  HashSet<StringId> converted_;
  HashMap<uint64_t, Set> shifted_;
  HashMap<Set, std::vector<TypeId>> types_in_;
  HashMap<Set, std::pair<bool, Set>> mixtures_;
  std::vector<std::pair<Operand, RegisterId>> results_;
  std::vector<std::pair<Operand, RegisterId>> variadic_;  // A va_list is memory.
};

}  // namespace

HashSet<StatementId> follow_casts(const PreparedProgram& program, const CopyEnds& ends, TypeRules& rules) {
  return CastFinder(program, rules).run(ends);
}

}  // namespace aliasfi
