#include "verify/verify.h"

#include <bit>
#include <map>
#include <set>

#include "clients/alias.h"
#include "clients/modref.h"
#include "support/algorithm.h"
#include "support/text.h"

namespace aliasfi {
namespace {

using trace::Record;

class Verifier {
 public:
  Verifier(Solution& solution, const std::vector<ConstantLoad>& constants, const std::vector<UnitMap>& units)
      : solution_(solution),
        program_(solution.program),
        sets_(solution.workspace.sets),
        memory_(solution.workspace.memory),
        names_(solution.workspace),
        graph_(solution),
        modref_(solution, graph_) {
    for (const UnitMap& unit : units) units_.emplace(unit.stamp, &unit);
    for (const ConstantLoad& load : constants) constants_.emplace(load.site, &load);
    for (const CallEntry& entry : graph_.calls)
      if (const SiteId site = program_.calls[program_.statements[entry.statement].call].site)
        entries_[site].push_back(&entry);
    for (ObjectId id : program_.objects.ids()) {
      const Object& object = program_.objects[id];
      if (object.kind == ObjectKind::Heap) blocks_at_[key_of(object.owner, object.position)].push_back(id);
      if (!object.has(Object::kIfunc) || !program_.objects[object.alias_of].body) continue;
      for (RegisterId result : program_.functions[program_.objects[object.alias_of].body].results)
        chosen_by_ifuncs_ = sets_.unite(chosen_by_ifuncs_, memory_.objects_in(solution.points_to(result)));
    }
  }

  Verdict run(const std::vector<TraceRun>& runs) {
    for (const TraceRun& run : runs) {
      if (any_of(run, [&](const Record& record) {
            return record.site != 0 && !units_.contains(record.site >> 32);
          })) {
        ++verdict_.foreign_runs;
        continue;
      }
      ++verdict_.runs;
      histories_.clear();
      for (const Record& record : run)
        if (record.kind == trace::kBlock) histories_.emplace(record.base, record);
      for (const Record& record : run) check(record);
    }
    check_side_effects();
    count_targets();
    for (const auto& [position, what] : misses_) verdict_.misses.push_back({position, what});
    std::ranges::stable_sort(verdict_.misses, [&](const Miss& a, const Miss& b) {
      return precedes(program_, a.position, b.position);
    });
    return verdict_;
  }

 private:
  static uint64_t key_of(FunctionId function, const Position& at) {
    return mix(pair_key(function, at.file), uint64_t{at.line} << 32 | at.column);
  }

  // One source file that is linked twice gives two units with one stamp. The first stands for both.
  template <class I>
  I resolve(trace::Ref ref, Table<I, I> UnitMap::*table) const {
    const auto unit = units_.find(ref >> 32);
    const I local(static_cast<uint32_t>(ref));
    return unit != units_.end() && local.index < (unit->second->*table).size() ? (unit->second->*table)[local]
                                                                               : I();
  }

  FunctionId function_of(SiteId site) const {
    return solution_.workspace.placement.function(program_.sites[site].statement);
  }
  ObjectId node_of(FunctionId function) const {
    return program_.object_of(function).alias_of ? program_.object_of(function).alias_of
                                                 : program_.functions[function].object;
  }

  void miss(const Site& site, const std::string& what) {
    misses_.emplace(site.position, concat('\'', program_.text(site.text), "' ", what));
  }

  void check(const Record& record) {
    const SiteId id = resolve(record.site, &UnitMap::sites);
    if (!id || record.kind == trace::kBlock) return;
    const Site& site = program_.sites[id];
    seen_[id];
    ++verdict_.facts;
    const ObjectId target = resolve(record.target, &UnitMap::objects);
    if (record.kind == trace::kLoaded) return check_constant(id, record.base);
    if (record.kind == trace::kEntered) return target ? check_entry(id, target) : void();
    if (site.kind == SiteKind::Call)
      return check_callee(id, record.kind == trace::kInObject ? target : ObjectId());
    std::vector<ObjectId> objects;
    bool outside = record.kind == trace::kElsewhere || (record.kind == trace::kInObject && !target);
    if (record.kind == trace::kInObject && target) objects = {target};
    if (record.kind == trace::kInHeap) objects = names_of_block(record.target, outside);
    if (site.kind == SiteKind::Goto || site.span) check_access(id, objects, outside, record);
  }

  // The heap objects of the call that allocated a block and of the calls that handed it up.
  std::vector<ObjectId> names_of_block(uint64_t number, bool& outside) {
    std::vector<ObjectId> objects;
    outside = true;
    for (size_t steps = 0; steps <= histories_.size(); ++steps) {
      const auto history = histories_.find(number);
      if (history == histories_.end()) break;
      number = history->second.target;
      const SiteId site = resolve(history->second.site, &UnitMap::sites);
      if (!site) continue;
      const auto blocks = blocks_at_.find(key_of(function_of(site), program_.sites[site].position));
      if (blocks != blocks_at_.end())
        objects.insert(objects.end(), blocks->second.begin(), blocks->second.end());
      // The first call decides: a model's block is ours, and anything else comes from unknown code.
      outside = blocks == blocks_at_.end() ||
                any_of(entries_[site], [](const CallEntry* entry) { return entry->external; });
      for (const CallEntry* entry : entries_[site])
        for (ObjectId callee : entry->targets) add_blocks_of_library(callee, objects);
    }
    return objects;
  }

  // A modelled function that is called through a pointer allocates in its own body.
  void add_blocks_of_library(ObjectId callee, std::vector<ObjectId>& objects) {
    const Object& function = program_.objects[callee];
    if (!function.body || !function.has(Object::kModelled)) return;
    if (const auto blocks = blocks_at_.find(key_of(function.body, {})); blocks != blocks_at_.end())
      objects.insert(objects.end(), blocks->second.begin(), blocks->second.end());
  }

  // Memory that no traced code declares: outside memory, a literal, or an undefined variable.
  bool allows_outside(Set targets) {
    return any_of(sets_.elements<ObjectId>(memory_.objects_in(targets)), [&](ObjectId id) {
      const Object& object = program_.objects[id];
      return id <= kLiteralsObject || object.definition == Definition::None ||
             (object.kind == ObjectKind::Global && object.has(Object::kArtificial));
    });
  }

  void check_access(SiteId id, const std::vector<ObjectId>& objects, bool outside, const Record& record) {
    const Site& site = program_.sites[id];
    const Set targets = solution_.points_to(site.pointer);
    const auto is_hidden = [&](ObjectId object) {
      return solution_.has_external(targets) && solution_.escaped(object);
    };
    if ((outside && allows_outside(targets)) || any_of(objects, is_hidden)) {
      seen_[id].insert(kExternalObject);
      for (ObjectId object : objects)
        if (sets_.contains(memory_.objects_in(targets), object.index)) seen_[id].insert(object);
      return;
    }
    std::vector<Span> allowed;
    for (ObjectId object : objects) {
      for (AddressId address : memory_.addresses_of(object)) {
        if (!sets_.contains(targets, address.index)) continue;
        const CellId cell = site.span ? memory_.cell(address, site.span) : CellId();
        if (cell || !site.span) allowed.push_back(cell ? memory_[cell].span : Span::anywhere());
        seen_[id].insert(object);
      }
    }
    const std::string name =
        objects.empty() ? "memory outside the program" : names_.object(objects.back(), function_of(id));
    if (allowed.empty()) return miss(site, concat("reached ", name, ", which the answer lacks"));
    for (uint64_t bits = record.offsets; bits != 0; bits &= bits - 1) {
      const auto first = static_cast<int64_t>((record.base + std::countr_zero(bits)) % kFar);
      for (int64_t byte : {first, first + std::max<int64_t>(record.size, 1) - 1})
        if (!any_of(allowed, [&](const Span& span) { return overlap(span, Span::of(byte, 1)); }))
          return miss(site, concat("reached byte ", byte, " of ", name, ", which the answer lacks"));
    }
  }

  void check_callee(SiteId id, ObjectId callee) {
    // A nested function is called through a trampoline on the stack. Its entry is recorded all the same.
    if (callee && program_.objects[callee].kind == ObjectKind::Local) return;
    const auto allows = [&](const CallEntry* entry) {
      if (callee && program_.objects[callee].definition != Definition::None)
        return contains(entry->targets, callee);
      return entry->external || any_of(entry->targets, [&](ObjectId target) {
               // The library has its own copy of such a body. An ifunc is called through a stub.
               return program_.objects[target].definition <= Definition::InlineOnly ||
                      sets_.contains(chosen_by_ifuncs_, target.index);
             });
    };
    verdict_.indirect_edges_seen += seen_[id].insert(callee ? callee : kExternalObject).second;
    if (!any_of(entries_[id], allows))
      miss(program_.sites[id], concat("called ", callee ? names_.object(callee) : "unknown code",
                                      ", which the call graph lacks"));
  }

  void check_entry(SiteId id, ObjectId callee) {
    if (program_.sites[id].kind != SiteKind::Call) return;
    if (any_of(entries_[id], [&](const CallEntry* entry) { return contains(entry->targets, callee); })) {
      if (!any_of(entries_[id],
                  [](const CallEntry* entry) { return entry->via && entry->kind != CallKind::Plain; }))
        edges_.emplace(id, callee);
      return;
    }
    // A thunk has no GIMPLE, so it records nothing.
    const auto forwards = [&](ObjectId target) {
      return program_.objects[target].has(Object::kArtificial) && contains(graph_.successors(target), callee);
    };
    if (any_of(entries_[id], [&](const CallEntry* entry) { return any_of(entry->targets, forwards); }))
      return;
    // A signal, the program's end and unknown code enter a function whatever call is running.
    const auto is_called_back = [&](const CallEntry& entry) {
      return (entry.kind != CallKind::Plain || entry.position.line == 0) && contains(entry.targets, callee);
    };
    if (!contains(graph_.escaped, callee) && !contains(graph_.roots, callee) &&
        !any_of(graph_.calls, is_called_back))
      miss(program_.sites[id], concat("entered ", names_.object(callee), ", which the call graph lacks"));
  }

  void check_constant(SiteId id, uint64_t value) {
    const auto found = constants_.find(id);
    if (found == constants_.end()) return;
    const ConstantLoad& load = *found->second;
    for (size_t method = 0; method < load.values.size(); ++method)
      if (load.values[method] && (*load.values[method] ^ value) << (64 - load.bits) != 0)
        miss(program_.sites[id],
             concat("loaded ", static_cast<int64_t>(value), ", but ", name_of(kConstantMethods[method]),
                    " says it is always ", *load.values[method]));
    verdict_.constants_seen += load.values.back().has_value();
  }

  // Whatever a call really touched, at any depth, must be among the side effects of its caller.
  void check_side_effects() {
    HashMap<ObjectId, std::vector<ObjectId>> callers;
    for (const auto& [site, callee] : edges_) callers[callee].push_back(node_of(function_of(site)));
    HashSet<uint64_t> checked;
    for (const auto& [id, objects] : seen_) {
      const Site& site = program_.sites[id];
      if (site.kind != SiteKind::Load && site.kind != SiteKind::Store) continue;
      for (ObjectId object : objects) {
        std::vector<ObjectId> pending = {node_of(function_of(id))};
        while (!pending.empty()) {
          const ObjectId function = take_last(pending);
          const Object& touched = program_.objects[object];
          if (touched.kind == ObjectKind::Local && node_of(touched.owner) == function) continue;
          if (!checked.insert(pair_key(function, object) * 2 + (site.kind == SiteKind::Store)).second)
            continue;
          if (!has_effect(function, site.kind, object))
            miss(site, concat("touched ", names_.object(object), ", which the mod/ref sets of ",
                              names_.object(function), " lack"));
          // A local that is gone by then is no side effect of the functions further up.
          if (touched.kind != ObjectKind::Local)
            pending.insert(pending.end(), callers[function].begin(), callers[function].end());
        }
      }
    }
  }

  bool has_effect(ObjectId function, SiteKind kind, ObjectId object) const {
    const Effects& effects = modref_.of_function(function);
    const Touched& touched = kind == SiteKind::Store ? effects.modified : effects.used;
    return object == kExternalObject || (touched.external && solution_.escaped(object)) ||
           any_of(memory_.cells_of(object),
                  [&](CellId cell) { return sets_.contains(touched.cells, cell.index); });
  }

  void count_targets() {
    verdict_.sites_run = seen_.size();
    for (const auto& [id, objects] : seen_) {
      const Site& site = program_.sites[id];
      if (!site.indirect) continue;
      verdict_.targets_seen += objects.size();
      if (site.kind != SiteKind::Call)
        verdict_.static_targets += sets_.size(memory_.objects_in(solution_.points_to(site.pointer)));
      if (site.kind == SiteKind::Call)
        for (const CallEntry* entry : entries_[id])
          verdict_.static_targets += entry->targets.size() + entry->external;
    }
  }

  Solution& solution_;
  const Program& program_;
  SetStore& sets_;
  Memory& memory_;
  Names names_;
  CallGraph graph_;
  ModRef modref_;
  HashMap<uint64_t, const UnitMap*> units_;
  HashMap<SiteId, const ConstantLoad*> constants_;
  std::map<SiteId, std::vector<const CallEntry*>> entries_;
  HashMap<uint64_t, std::vector<ObjectId>> blocks_at_;
  HashMap<uint64_t, Record> histories_;
  std::map<SiteId, std::set<ObjectId>> seen_;
  std::set<std::pair<SiteId, ObjectId>> edges_;
  std::set<std::pair<Position, std::string>> misses_;
  Set chosen_by_ifuncs_;
  Verdict verdict_;
};

}  // namespace

Verdict verify(Solution& solution, const std::vector<ConstantLoad>& constants,
               const std::vector<UnitMap>& units, const std::vector<TraceRun>& runs) {
  return Verifier(solution, constants, units).run(runs);
}

}  // namespace aliasfi
