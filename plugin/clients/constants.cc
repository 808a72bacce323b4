#include "clients/constants.h"

#include "ir/builder.h"
#include "support/algorithm.h"

namespace aliasfi {
namespace {

using Number = std::optional<int64_t>;

int64_t wrapped(uint64_t value, const Formula& type) {
  const uint32_t spare = 64 - type.bits;
  return type.is_signed ? static_cast<int64_t>(value << spare) >> spare
                        : static_cast<int64_t>(value << spare >> spare);
}

uint64_t computed(Arithmetic op, uint64_t a, uint64_t b) {
  switch (op) {
    case Arithmetic::Add:
      return a + b;
    case Arithmetic::Subtract:
      return a - b;
    case Arithmetic::Multiply:
      return a * b;
    case Arithmetic::And:
      return a & b;
    case Arithmetic::Or:
      return a | b;
    case Arithmetic::Xor:
      return a ^ b;
    default:
      return a;
  }
}

class Propagation {
 public:
  explicit Propagation(Solution& aliases)
      : aliases_(aliases),
        sets_(aliases.workspace.sets),
        memory_(aliases.workspace.memory),
        program_(aliases.program),
        build_(program_) {
    for (const Statement& statement : program_.statements)
      if (const Set pointers = aliases.points_to(statement.pointer);
          sets_.size(pointers) > VersionLimits().widest_access || memory_.reaches_pool(pointers))
        mixed_up_ = sets_.unite(mixed_up_, pointers);
    mixed_up_ = memory_.objects_in(mixed_up_);
    for (SiteId id : program_.sites.ids()) consider(id);
    unknown_ = token_for({});
    zero_ = token_for(program_.formulas.add({.bits = 64}));
    add_tokens();
  }

  std::vector<ConstantLoad> run(SolverOptions options) {
    Workspace workspace(program_);
    for (size_t method = 0; method < kConstantMethods.size(); ++method) {
      options.solver = kConstantMethods[method];
      const std::unique_ptr<Solution> solution = solve(workspace, options);
      for (const std::string& notice : solution->notices)
        aliases_.notices.push_back("for constants, " + notice);
      evaluate(*solution, method);
    }
    return results_;
  }

 private:
  struct Candidate {
    RegisterId result;
    RegisterId tokens;
    FormulaId type;
    Set objects;
  };

  void consider(SiteId id) {
    const Site& site = program_.sites[id];
    Statement& load = program_.statements[site.statement];
    if (site.kind != SiteKind::Load || load.op != Op::Load || !load.formula) return;
    const Set pointers = aliases_.points_to(load.pointer);
    const auto is_variable = [&](AddressId pointer) {
      const Object& object = program_.objects[memory_[pointer].object];
      const CellId cell = memory_.cell(pointer, load.span);
      return cell && memory_[cell].span.at.exact() &&
             memory_[cell].span.size == program_.spans[load.span].size && object.kind != ObjectKind::Heap &&
             object.definition != Definition::None && !object.has(Object::kMany);
    };
    if (pointers.empty() || sets_.intersects(memory_.objects_in(pointers), mixed_up_) ||
        !std::ranges::all_of(sets_.elements<AddressId>(pointers), is_variable))
      return;
    if (!load.result) load.result = program_.formulas[load.formula].loaded;
    if (!load.result) load.result = build_.temporary();
    cells_ = sets_.unite(cells_, memory_.cells_at(pointers, load.span));
    objects_ = sets_.unite(objects_, memory_.objects_in(pointers));
    candidate_of_.emplace(load.result, candidates_.size());
    candidates_.push_back({load.result, {}, load.formula, memory_.objects_in(pointers)});
    results_.push_back(
        {id, program_.formulas[load.formula].bits, program_.formulas[load.formula].is_signed, {}});
  }

  Operand token_for(FormulaId formula) {
    const ObjectId token = program_.objects.add({.kind = ObjectKind::Token});
    formulas_.emplace(token, formula);
    return build_.address_of(token);
  }

  // None if the store touches no candidate's variable. A store that covers one only in part has no number.
  Operand token_for_store(const Statement& store, bool initialises) {
    const Set pointers = aliases_.points_to(store.pointer);
    if (!sets_.intersects(memory_.objects_in(pointers), objects_)) return {};
    bool touches = false;
    bool fits = bool(store.formula);
    for (CellId cell : sets_.elements<CellId>(memory_.cells_at(pointers, store.span))) {
      for (CellId other : memory_.overlapping(cell)) {
        if (!sets_.contains(cells_, other.index)) continue;
        touches = true;
        fits &= memory_[other].span.at == memory_[cell].span.at &&
                memory_[other].span.size == program_.spans[store.span].size;
        if (initialises) initialised_ = sets_.with(initialised_, other.index);
      }
    }
    if (!touches) return {};
    return fits ? token_for(store.formula) : unknown_;
  }

  void add_tokens() {
    bool started = false;
    build_.rewrite_statements([&](FunctionId function, Statement statement) {
      // The initialisers end where kStartup first lets other code run.
      if (function == kStartup && statement.op == Op::Sync && !std::exchange(started, true)) store_zeros();
      if (statement.op == Op::Store)
        statement.value =
            build_.merged({{statement.value, token_for_store(statement, function == kStartup)}});
      if (statement.op != Op::Load || !statement.result ||
          !sets_.intersects(memory_.objects_in(aliases_.points_to(statement.pointer)), objects_)) {
        build_.emit(statement);
        return;
      }
      // A shift by nothing drops the tokens, so that a copy does not store them again.
      const RegisterId result = std::exchange(statement.result, build_.temporary());
      build_.emit(statement);
      build_.emit({.op = Op::Shift, .result = result, .value = statement.result, .span = build_.span({})});
      if (const auto candidate = candidate_of_.find(result); candidate != candidate_of_.end())
        candidates_[candidate->second].tokens = statement.result;
    });
  }

  void store_zeros() {
    for (CellId cell : sets_.elements<CellId>(sets_.subtract(cells_, initialised_)))
      if (program_.objects[memory_[cell].object].kind == ObjectKind::Global)
        build_.store(build_.address_of(memory_[cell].object), memory_[cell].span, zero_);
  }

  // The stores that reach a load, or nothing if unknown code may have written its variable.
  std::vector<FormulaId> reaching(Solution& solution, const Candidate& load) const {
    const Set found = solution.points_to(load.tokens);
    Workspace& workspace = solution.workspace;
    const auto written_outside = [&](ObjectId object) {
      return solution.escaped(object) && !program_.objects[object].has(Object::kReadOnly);
    };
    if (workspace.sets.contains(found, kElided.index) ||
        (solution.has_external(found) && any_of(sets_.elements<ObjectId>(load.objects), written_outside)))
      return {};
    std::vector<FormulaId> stores;
    workspace.sets.for_each<AddressId>(found, [&](AddressId address) {
      if (const auto formula = formulas_.find(workspace.memory[address].object); formula != formulas_.end())
        stores.push_back(formula->second);
    });
    return stores;
  }

  Number value_of(FormulaId id, size_t method, int depth = 0) const {
    constexpr int kDeepest = 16;
    if (!id || depth > kDeepest) return std::nullopt;
    const Formula& formula = program_.formulas[id];
    if (formula.op == Arithmetic::Number) return formula.number;
    if (formula.op == Arithmetic::Loaded) {
      const auto load = candidate_of_.find(formula.loaded);
      return load == candidate_of_.end() ? std::nullopt : results_[load->second].values[method];
    }
    const Number left = value_of(formula.left, method, depth + 1);
    const Number right = formula.right ? value_of(formula.right, method, depth + 1) : 0;
    if (!left || !right) return std::nullopt;
    return wrapped(computed(formula.op, *left, *right), formula);
  }

  void evaluate(Solution& solution, size_t method) {
    std::vector<std::vector<FormulaId>> stores;
    stores.reserve(candidates_.size());
    for (const Candidate& load : candidates_) stores.push_back(reaching(solution, load));
    for (bool changed = true; std::exchange(changed, false);) {
      for (size_t i = 0; i < candidates_.size(); ++i) {
        if (results_[i].values[method] || stores[i].empty()) continue;
        const auto loaded = [&](FormulaId store) -> Number {
          const Number stored = value_of(store, method);
          return stored ? Number(wrapped(*stored, program_.formulas[candidates_[i].type])) : std::nullopt;
        };
        const Number first = loaded(stores[i].front());
        if (!first || any_of(stores[i], [&](FormulaId store) { return loaded(store) != first; })) continue;
        results_[i].values[method] = first;
        changed = true;
      }
    }
  }

  Solution& aliases_;
  SetStore& sets_;
  Memory& memory_;
  Program program_;  // A copy, with tokens.
  Builder build_;
  std::vector<Candidate> candidates_;
  std::vector<ConstantLoad> results_;
  HashMap<RegisterId, size_t> candidate_of_;
  HashMap<ObjectId, FormulaId> formulas_;
  Set mixed_up_;  // The objects that an access with very many targets, or into the pool, touches. Never
                  // constant.
  Set cells_;
  Set objects_;
  Set initialised_;
  Operand unknown_;
  Operand zero_;
};

}  // namespace

std::vector<ConstantLoad> find_constants(Workspace& workspace, SolverOptions options,
                                         std::vector<std::string>& notices) {
  // The tokens must go wherever any of the methods thinks that a store goes.
  options.solver = Solver::Andersen;
  const std::unique_ptr<Solution> widest = solve(workspace, options);
  std::vector<ConstantLoad> loads = Propagation(*widest).run(options);
  notices.insert(notices.end(), widest->notices.begin(), widest->notices.end());
  return loads;
}

}  // namespace aliasfi
