#include "ask/clients/constants.h"

#include "base/support/algorithm.h"
#include "program/ir/contexts.h"
#include "rewrite/typing/type_rules.h"
#include "solve/papers/dom.h"
#include "solve/papers/ssa.h"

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
  Propagation(Solution& andersen, const VersionLimits& limits)
      : andersen_(andersen),
        program_(andersen.program),
        sets_(andersen.workspace.sets),
        memory_(andersen.workspace.memory) {
    for (const Statement& statement : program_.statements)
      if (const Set pointers = andersen.points_to(statement.pointer);
          statement.op == Op::Store &&
          (!limits.has_few_targets(sets_, pointers) || copies_over_numbers(statement)))
        mixed_up_ = sets_.unite(mixed_up_, pointers);
    mixed_up_ = memory_.objects_in(mixed_up_);
    for (SiteId id : program_.sites.ids()) consider(id, limits);
  }

  // Without `versions`, every store to a variable reaches all its loads.
  void evaluate(size_t method, Annotations& facts, Versioned* versions) {
    std::vector<std::vector<FormulaId>> stores;
    stores.reserve(results_.size());
    for (const ConstantLoad& load : results_)
      stores.push_back(stored_numbers(program_.sites[load.site].statement, facts, versions));
    for (bool changed = true; std::exchange(changed, false);) {
      for (size_t i = 0; i < results_.size(); ++i) {
        if (results_[i].values[method] || stores[i].empty()) continue;
        const Formula& type =
            program_.formulas[program_.statements[program_.sites[results_[i].site].statement].formula];
        const auto loaded = [&](FormulaId store) -> Number {
          const Number stored = store ? value_of(store, method) : 0;
          return stored ? Number(wrapped(*stored, type)) : std::nullopt;
        };
        const Number first = loaded(stores[i].front());
        if (!first || any_of(stores[i], [&](FormulaId store) { return loaded(store) != first; })) continue;
        results_[i].values[method] = first;
        changed = true;
      }
    }
  }

  // A load is constant if it is so in every context in which it touches anything.
  std::vector<ConstantLoad> results() {
    HashMap<SiteId, const ConstantLoad*> by_site;
    for (const ConstantLoad& load : results_) by_site.emplace(load.site, &load);
    std::vector<ConstantLoad> merged;
    for (FunctionId function : program_.source_functions()) {
      std::vector<FunctionId> contexts = with_copies(program_.functions, function);
      std::erase_if(contexts, [&](FunctionId context) { return !andersen_.reachable(context); });
      if (contexts.empty()) contexts = {function};
      for (SiteId site : program_.functions[function].sites)
        if (const std::optional<ConstantLoad> load = in_all(contexts, site, by_site)) merged.push_back(*load);
    }
    return merged;
  }

 private:
  std::optional<ConstantLoad> in_all(const std::vector<FunctionId>& contexts, SiteId site,
                                     const HashMap<SiteId, const ConstantLoad*>& by_site) {
    std::optional<ConstantLoad> all;
    for (FunctionId context : contexts) {
      const SiteId copy = in_copy(program_, site, context);
      const auto load = by_site.find(copy);
      if (load == by_site.end()) {
        if (andersen_.points_to(program_.sites[copy].pointer).empty()) continue;
        return std::nullopt;
      }
      if (!all) all = *load->second;
      all->site = site;
      for (size_t method = 0; method < all->values.size(); ++method)
        if (all->values[method] != load->second->values[method]) all->values[method].reset();
    }
    return all;
  }

  void consider(SiteId id, const VersionLimits& limits) {
    const Site& site = program_.sites[id];
    const Statement& load = program_.statements[site.statement];
    if (site.kind != SiteKind::Load || load.op != Op::Load || !load.formula) return;
    const Set pointers = andersen_.points_to(load.pointer);
    const auto is_variable = [&](AddressId pointer) {
      const Object& object = program_.objects[memory_[pointer].object];
      const CellId cell = memory_.cell(pointer, load.span);
      return cell && memory_[cell].span.at.exact() &&
             memory_[cell].span.size == program_.spans[load.span].size && object.kind != ObjectKind::Heap &&
             object.definition != Definition::None && !object.is_many();
    };
    if (pointers.empty() || !limits.has_few_targets(sets_, pointers) || memory_.reaches_pool(pointers) ||
        sets_.intersects(memory_.objects_in(pointers), mixed_up_) ||
        !std::ranges::all_of(sets_.elements<AddressId>(pointers), is_variable))
      return;
    const Formula& type = program_.formulas[load.formula];
    if (const RegisterId result = load.result ? load.result : type.loaded)
      candidate_of_.emplace(result, results_.size());
    results_.push_back({id, type.bits, type.is_signed, {}});
  }

  // A union of numbers is copied in words, whose cells do not overlap those of the numbers.
  bool copies_over_numbers(const Statement& store) const {
    const AccessTypeId type = program_.spans[store.span].type;
    if (!program_.rules || !TypeRules::is_typed(type) || program_.rules->is_moved_number(type)) return false;
    const AccessTypeId in_cell = program_.rules->cell_type(type);
    return TypeRules::is_typed(in_cell) && program_.rules->is_moved_number(in_cell);
  }

  // Whether the store writes a number to exactly the cell's bytes, wherever it meets them.
  bool fits(const Statement& store, Set pointers, CellId cell) {
    const auto is_askew = [&](CellId written) {
      return memory_[written].object == memory_[cell].object &&
             overlap(memory_[written].span, memory_[cell].span) &&
             (memory_[written].span.at != memory_[cell].span.at ||
              program_.spans[store.span].size != memory_[cell].span.size);
    };
    return store.formula && !any_of(sets_.elements<CellId>(memory_.cells_at(pointers, store.span)), is_askew);
  }

  // The numbers that a load may give, with none for the zero that a global starts with. Empty if one is
  // unknown.
  std::vector<FormulaId> stored_numbers(StatementId load, Annotations& facts, Versioned* versions) {
    std::vector<FormulaId> numbers;
    for (CellId cell :
         sets_.elements<CellId>(memory_.cells_at(facts.pointers(load), program_.statements[load].span))) {
      const Object& object = program_.objects[memory_[cell].object];
      const HistoryId history = facts.history_of(cell);
      const std::optional<Set> reaching = versions ? versions->reaching_stores(load, cell) : std::nullopt;
      if (!reaching && andersen_.escaped(memory_[cell].object) && !object.has(Object::kReadOnly)) return {};
      bool is_initialised = false;
      for (StatementId id : facts.stores(history)) {
        is_initialised |= program_.statements_of(kStartup).contains(id);
        if (reaching && !sets_.contains(*reaching, id.index)) continue;
        if (!fits(program_.statements[id], facts.pointers(id), cell)) return {};
        numbers.push_back(program_.statements[id].formula);
      }
      if (object.kind == ObjectKind::Global && !is_initialised &&
          (!reaching || sets_.contains(*reaching, versions->program_start().index)))
        numbers.emplace_back();
    }
    sort_unique(numbers);
    return numbers;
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

  Solution& andersen_;
  const PreparedProgram& program_;
  SetStore& sets_;
  Memory& memory_;
  std::vector<ConstantLoad> results_;
  HashMap<RegisterId, size_t> candidate_of_;
  Set mixed_up_;  // The objects with a store that cannot be followed. They are never constant.
};

}  // namespace

std::vector<ConstantLoad> find_constants(Workspace& workspace, SolverOptions options,
                                         std::vector<std::string>& notices) {
  options.solver = Solver::Andersen;
  const std::shared_ptr<Solution> andersen = solve(workspace, options);
  const auto annotate = [&](Solution& solution, Kills kills) {
    return std::make_shared<Annotations>(solution, options.limits, kills, Values::Numbers);
  };
  Propagation propagation(*andersen, options.limits);
  Dom dom(workspace, annotate(*andersen, Kills::ByName), options.dom_renaming);
  propagation.evaluate(0, *dom.annotations(), nullptr);
  propagation.evaluate(1, *dom.annotations(), &dom);
  const std::shared_ptr<Solution> refined = andersen->engine() ? refine_by_ssa(andersen, options) : andersen;
  SsaRound ssa(workspace, annotate(*refined, Kills::ThroughPointers));
  propagation.evaluate(2, *ssa.annotations(), &ssa);
  for (const Solution* method : {static_cast<Solution*>(&dom), refined.get()})
    for (const std::string& notice : method->notices) notices.push_back("for constants, " + notice);
  return propagation.results();
}

}  // namespace aliasfi
