#include "ask/verify/verify.h"

#include <bit>
#include <map>
#include <set>

#include "ask/clients/alias.h"
#include "ask/verify/side_effects.h"
#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/contexts.h"
#include "program/ir/symbols.h"
#include "rewrite/models/model.h"

namespace aliasfi {
namespace {

using trace::Record;

// Each explanation searches all the run's accesses, and one cause makes many misses.
constexpr size_t kExplainedMisses = 200;

// How an answer allows a fact, from the worst to the best.
enum class Cover { None, External, Outside, Named };

class Verifier {
 public:
  Verifier(Solution& solution, const std::vector<ConstantLoad>& constants, const std::vector<UnitMap>& units)
      : solution_(solution),
        program_(solution.program),
        sets_(solution.workspace.sets),
        memory_(solution.workspace.memory),
        names_(solution.workspace),
        graph_(solution),
        side_effects_(solution, graph_),
        clashes_(solution) {
    for (const UnitMap& unit : units) units_.emplace(unit.stamp, &unit);
    for (const ConstantLoad& load : constants) constants_.emplace(load.site, &load);
    for (const CallEntry& entry : graph_.calls)
      if (const SiteId site = program_.calls[program_.statements[entry.statement].call].site)
        entries_[site].push_back(&entry);
    for (ObjectId id : program_.objects.ids()) {
      const Object& object = program_.objects[id];
      if (object.kind == ObjectKind::Heap)
        blocks_at_[key_of(source_of(program_.functions, object.owner), object.position)].push_back(id);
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
      for (const Record& record : run)
        if (record.kind == trace::kEntered) note_library_run(record);
      for (const Record& record : run) check(record);
    }
    for (const auto& [site, object, bytes, function] : side_effects_.run())
      miss(site, object,
           fmt::format("touched {}, which the mod/ref sets of {} lack at byte {}", names_.object(object),
                       names_.object(function), bytes.at.first));
    count_targets();
    verdict_.notices = solution_.notices;
    for (const auto& [said, lost] : misses_)
      verdict_.misses.push_back({said.first, said.second, false,
                                 verdict_.misses.size() < kExplainedMisses
                                     ? clashes_.explain(lost.first, lost.second)
                                     : std::vector<TypedAccess>()});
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

  Cover miss(SiteId id, ObjectId lost, const std::string& what) {
    if (run_by_library_.contains(symbol_of(program_, function_of(id)))) return Cover::External;
    const Site& site = program_.sites[id];
    misses_.try_emplace({site.position, fmt::format("'{}' {}", program_.text(site.text), what)}, id, lost);
    return Cover::None;
  }

  // A model stands for all of the library's code, also where that runs the program's instance of a template.
  bool is_instance_under_model(SiteId id, ObjectId callee) {
    return is_in_namespace_std(program_.text(program_.objects[callee].symbol)) &&
           has_target(id, [&](ObjectId target) { return program_.objects[target].has(Role::Modelled); }) &&
           !has_target(id, [&](ObjectId target) { return target == callee; });
  }

  // The trace does not tell who has called a function, so the instance's callees are excused with it.
  void note_library_run(const Record& entry) {
    const SiteId site = resolve(entry.site, &UnitMap::sites);
    const ObjectId callee = resolve(entry.target, &UnitMap::objects);
    if (!site || !callee || is_marked(site) || !is_instance_under_model(site, callee)) return;
    for (std::vector<ObjectId> pending = {callee}; !pending.empty();)
      if (const ObjectId next = take_last(pending);
          program_.objects[next].has(Object::kInSystemHeader) && run_by_library_.insert(next).second)
        std::ranges::copy(graph_.successors(next), std::back_inserter(pending));
  }

  void check(const Record& record) {
    const SiteId id = resolve(record.site, &UnitMap::sites);
    if (!id || record.kind == trace::kBlock) return;
    seen_[id];
    const std::optional<Cover> cover = compare(id, record);
    verdict_.facts += cover.has_value();
    verdict_.named_facts += cover == Cover::Named;
    verdict_.outside_facts += cover == Cover::Outside;
    verdict_.external_facts += cover == Cover::External;
  }

  // Nothing if no answer makes a claim about the record.
  std::optional<Cover> compare(SiteId id, const Record& record) {
    const Site& site = program_.sites[id];
    const bool names_object = record.kind == trace::kInObject || record.kind == trace::kLoadedObject ||
                              record.kind == trace::kEntered;
    const ObjectId target = names_object ? resolve(record.target, &UnitMap::objects) : ObjectId();
    if (record.kind == trace::kLoaded) return check_constant(id, record.base);
    if (record.kind == trace::kEntered)
      return target && site.kind == SiteKind::Call ? check_entry(id, target) : std::optional<Cover>();
    if (site.kind == SiteKind::Call) return check_callee(id, target);
    std::vector<ObjectId> objects;
    bool outside = !target;
    if (target) objects = {target};
    if (record.kind == trace::kInHeap || record.kind == trace::kLoadedBlock)
      objects = names_of_block(record.target, outside);
    if (record.kind == trace::kLoadedObject || record.kind == trace::kLoadedBlock)
      return check_loaded_pointer(id, objects, outside, record);
    if (site.kind != SiteKind::Goto && !site.span) return {};
    if (record.target != 0) clashes_.note(id, target, record);
    return check_access(id, objects, outside, record);
  }

  // The heap objects of the call that allocated a block and of the calls that handed it up.
  std::vector<ObjectId> names_of_block(uint64_t number, bool& outside) {
    std::vector<ObjectId> objects;
    outside = true;
    SiteId returned_by;
    for (size_t steps = 0; steps <= histories_.size(); ++steps) {
      const auto history = histories_.find(number);
      if (history == histories_.end()) break;
      number = history->second.target;
      const SiteId site = resolve(history->second.site, &UnitMap::sites);
      if (!site) continue;
      const auto blocks = blocks_at_.find(key_of(function_of(site), program_.sites[site].position));
      if (blocks != blocks_at_.end())
        objects.insert(objects.end(), blocks->second.begin(), blocks->second.end());
      // The first call decides: a model's block is ours, and anything else comes from unknown code. So does a
      // block that such code allocates, unless it is the one that a function with the malloc attribute
      // returns.
      const bool is_result =
          std::exchange(returned_by, site) == site && blocks != blocks_at_.end() &&
          any_of(blocks->second, [&](ObjectId id) { return !program_.objects[id].has(Role::FromWrapper); });
      outside = blocks == blocks_at_.end() || (is_marked(site) && !is_result) ||
                only_shares_position(site, blocks->second);
      if (is_result && is_marked(site))
        given_by_unknown_code_.insert(blocks->second.begin(), blocks->second.end());
      for (const CallEntry* entry : entries_[site])
        for (ObjectId callee : entry->targets) add_blocks_of_library(callee, objects);
    }
    return objects;
  }

  // GCC gives both calls of `text.append (object->name ())` one position, and the blocks are the other's.
  bool only_shares_position(SiteId site, const std::vector<ObjectId>& blocks) const {
    const CallId call = program_.statements[program_.sites[site].statement].call;
    return call && program_.calls[call].kind == CallKind::Modelled &&
           std::ranges::all_of(blocks,
                               [&](ObjectId id) { return program_.objects[id].has(Role::FromWrapper); });
  }

  // A modelled function that is called through a pointer allocates in its own body.
  void add_blocks_of_library(ObjectId callee, std::vector<ObjectId>& objects) {
    const Object& function = program_.objects[callee];
    if (!function.body || !function.has(Role::Modelled)) return;
    if (const auto blocks = blocks_at_.find(key_of(function.body, {})); blocks != blocks_at_.end())
      objects.insert(objects.end(), blocks->second.begin(), blocks->second.end());
  }

  // For memory that no traced code declares. Literals lie only in a traced file's read-only part.
  bool names_outside(Set objects, const Record& record) const {
    return any_of(sets_.elements<ObjectId>(objects), [&](ObjectId id) {
      const Object& object = program_.objects[id];
      if (id <= kLiteralsObject) return id == kLiteralsObject && record.kind == trace::kInReadOnly;
      return object.kind == ObjectKind::Global &&
             (object.definition == Definition::None || object.has(Object::kArtificial));
    });
  }

  Cover cover_without_a_name(Set targets, const std::vector<ObjectId>& objects, bool outside,
                             const Record& record) {
    if (outside && names_outside(memory_.objects_in(targets), record)) return Cover::Outside;
    const bool is_hidden = outside || any_of(objects, [&](ObjectId object) {
                             return solution_.escaped(object) || given_by_unknown_code_.contains(object);
                           });
    return is_hidden && solution_.has_external(targets) ? Cover::External : Cover::None;
  }

  Cover miss_object(SiteId id, const std::vector<ObjectId>& objects, const std::string& verb) {
    const ObjectId lost = objects.empty() ? ObjectId() : objects.front();
    return miss(
        id, lost,
        fmt::format("{}{}, which the answer lacks", verb,
                    lost ? names_.object(objects.back(), function_of(id)) : "memory outside the program"));
  }

  std::optional<Cover> check_loaded_pointer(SiteId id, std::vector<ObjectId> objects, bool outside,
                                            const Record& record) {
    const Statement& load = program_.statements[program_.sites[id].statement];
    if (load.op != Op::Load || !load.result) return {};
    ++verdict_.pointers_seen;
    if (const ObjectId ended = resolve(record.base, &UnitMap::objects))
      objects.insert(objects.begin(), ended);
    const Set targets = solution_.points_to(load.result);
    const Set named = memory_.objects_in(targets);
    if (any_of(objects, [&](ObjectId object) { return sets_.contains(named, object.index); }))
      return Cover::Named;
    // The optimiser may put a label at the very start of a function.
    if (any_of(objects, [&](ObjectId object) { return bool(program_.objects[object].body); }) &&
        any_of(sets_.elements<ObjectId>(named),
               [&](ObjectId object) { return program_.objects[object].kind == ObjectKind::Label; }))
      return {};
    const Cover cover = cover_without_a_name(targets, objects, outside, record);
    return cover != Cover::None ? cover : miss_object(id, objects, "loaded a pointer to ");
  }

  Cover check_access(SiteId id, const std::vector<ObjectId>& objects, bool outside, const Record& record) {
    const Site& site = program_.sites[id];
    const Set targets = solution_.points_to(site.pointer);
    std::vector<std::pair<ObjectId, Span>> allowed;
    for (ObjectId object : objects) {
      for (AddressId address : memory_.addresses_of(object)) {
        if (!sets_.contains(targets, address.index)) continue;
        const CellId cell = site.span ? memory_.cell(address, site.span) : CellId();
        if (cell || !site.span) allowed.emplace_back(object, cell ? memory_[cell].span : Span::anywhere());
        seen_[id].insert(object);
      }
    }
    const std::optional<int64_t> lacking = allowed.empty() ? 0 : first_byte_beyond(allowed, id, record);
    if (!lacking) return Cover::Named;
    const Cover cover = cover_without_a_name(targets, objects, outside, record);
    if (cover == Cover::None)
      return miss_object(id, objects,
                         allowed.empty() ? "reached " : fmt::format("reached byte {} of ", *lacking));
    seen_[id].insert(kExternalObject);
    if (cover == Cover::External && site.span)
      for (ObjectId object : objects)
        if (solution_.escaped(object)) side_effects_.note_access(id, object, Span::anywhere());
    return cover;
  }

  std::optional<int64_t> first_byte_beyond(const std::vector<std::pair<ObjectId, Span>>& allowed, SiteId id,
                                           const Record& record) {
    for (uint64_t bits = record.offsets; bits != 0; bits &= bits - 1) {
      const auto first = static_cast<int64_t>((record.base + std::countr_zero(bits)) % kFar);
      for (int64_t byte : {first, first + std::max<int64_t>(record.size, 1) - 1}) {
        const auto part = std::ranges::find_if(
            allowed, [&](const auto& each) { return overlap(each.second, Span::of(byte, 1)); });
        if (part == allowed.end()) return byte;
        if (byte == first && program_.sites[id].span)
          side_effects_.note_access(id, part->first, Span::of(first, std::max<int64_t>(record.size, 1)));
      }
    }
    return {};
  }

  bool is_marked(SiteId id) {
    return any_of(entries_[id], [](const CallEntry* entry) { return entry->external; });
  }

  template <class Test>
  bool has_target(SiteId id, Test test) {
    return any_of(entries_[id], [&](const CallEntry* entry) { return any_of(entry->targets, test); });
  }

  std::optional<Cover> check_callee(SiteId id, ObjectId callee) {
    // A nested function is called through a trampoline on the stack. Its entry is recorded all the same.
    if (callee && program_.objects[callee].kind == ObjectKind::Local) return {};
    verdict_.indirect_edges_seen += seen_[id].insert(callee ? callee : kExternalObject).second;
    if (has_target(id, [&](ObjectId target) { return target == callee; })) return Cover::Named;
    if (!callee || program_.objects[callee].definition == Definition::None) {
      // The library has its own copy of such a body. An ifunc is called through a stub.
      if (has_target(id, [&](ObjectId target) {
            return program_.objects[target].definition <= Definition::InlineOnly ||
                   sets_.contains(chosen_by_ifuncs_, target.index);
          }))
        return Cover::Outside;
      if (is_marked(id)) return Cover::External;
    }
    return miss(id, callee,
                fmt::format("called {}, which the call graph lacks",
                            callee ? names_.object(callee) : "unknown code"));
  }

  // A thunk has no GIMPLE, and the library has its own copy of an inline-only body. They record nothing.
  bool reaches_unrecorded(ObjectId from, ObjectId callee) const {
    HashSet<ObjectId> seen = {from};
    for (std::vector<ObjectId> pending = {from}; !pending.empty();) {
      const ObjectId next = take_last(pending);
      const Object& function = program_.objects[next];
      if (next != kExternalObject && !function.has(Object::kArtificial) &&
          function.definition != Definition::InlineOnly)
        continue;
      for (ObjectId successor : graph_.successors(next))
        if (seen.insert(successor).second) pending.push_back(successor);
    }
    return seen.contains(callee);
  }

  Cover check_entry(SiteId id, ObjectId callee) {
    if (has_target(id, [&](ObjectId target) { return target == callee; })) {
      if (!any_of(entries_[id],
                  [](const CallEntry* entry) { return entry->via && entry->kind != CallKind::Plain; }))
        side_effects_.note_call(id, callee);
      return Cover::Named;
    }
    if (has_target(id, [&](ObjectId target) { return reaches_unrecorded(target, callee); }))
      return Cover::Named;
    // A signal and the program's end enter a function whatever call is running.
    const auto is_called_back = [&](const CallEntry& entry) {
      return (entry.kind == CallKind::Thread || entry.kind == CallKind::AtExit ||
              (entry.via && entry.position.line == 0)) &&
             contains(entry.targets, callee);
    };
    if (contains(graph_.roots, callee) || any_of(graph_.calls, is_called_back)) return Cover::Named;
    if (is_marked(id) ? contains(graph_.escaped, callee) : is_instance_under_model(id, callee))
      return Cover::External;
    return miss(id, callee, fmt::format("entered {}, which the call graph lacks", names_.object(callee)));
  }

  std::optional<Cover> check_constant(SiteId id, uint64_t value) {
    const auto found = constants_.find(id);
    if (found == constants_.end()) return {};
    const ConstantLoad& load = *found->second;
    std::optional<Cover> cover;
    for (size_t method = 0; method < load.values.size(); ++method) {
      if (!load.values[method]) continue;
      cover = cover.value_or(Cover::Named);
      if ((*load.values[method] ^ value) << (64 - load.bits) != 0)
        cover = miss(id, {},
                     fmt::format("loaded {}, but {} says it is always {}", static_cast<int64_t>(value),
                                 name_of(kConstantMethods[method]), *load.values[method]));
    }
    verdict_.constants_seen += load.values.back().has_value();
    return cover;
  }

  void count_targets() {
    verdict_.sites_run = seen_.size();
    for (const auto& [id, objects] : seen_) {
      const Site& site = program_.sites[id];
      if (!site.indirect) continue;
      verdict_.targets_seen += objects.size();
      if (site.span) {
        ++verdict_.dereferences_run;
        verdict_.objects_touched += objects.size();
      }
      if (site.kind != SiteKind::Call)
        verdict_.static_targets += sets_.size(memory_.objects_in(solution_.points_to(site.pointer)));
      if (site.kind == SiteKind::Call)
        for (const CallEntry* entry : entries_[id])
          verdict_.static_targets += entry->targets.size() + entry->external;
    }
  }

  Solution& solution_;
  const PreparedProgram& program_;
  SetStore& sets_;
  Memory& memory_;
  Names names_;
  CallGraph graph_;
  SideEffectCheck side_effects_;
  Clashes clashes_;
  HashMap<uint64_t, const UnitMap*> units_;
  HashMap<SiteId, const ConstantLoad*> constants_;
  std::map<SiteId, std::vector<const CallEntry*>> entries_;
  HashMap<uint64_t, std::vector<ObjectId>> blocks_at_;
  HashMap<uint64_t, Record> histories_;
  std::map<SiteId, std::set<ObjectId>> seen_;
  std::map<std::pair<Position, std::string>, std::pair<SiteId, ObjectId>> misses_;
  HashSet<ObjectId> run_by_library_;
  HashSet<ObjectId> given_by_unknown_code_;  // Blocks that `external` covers.
  Set chosen_by_ifuncs_;
  Verdict verdict_;
};

}  // namespace

Verdict verify(Solution& solution, const std::vector<ConstantLoad>& constants,
               const std::vector<UnitMap>& units, const std::vector<TraceRun>& runs) {
  return Verifier(solution, constants, units).run(runs);
}

void compare_with_bytes(const PreparedProgram& program, Verdict& typed, const PreparedProgram& under_bytes,
                        const Verdict& bytes) {
  HashSet<std::string> places;
  for (const Miss& miss : bytes.misses) places.insert(location_text(under_bytes, miss.position));
  for (Miss& miss : typed.misses)
    miss.found_under_bytes = !places.contains(location_text(program, miss.position));
}

}  // namespace aliasfi
