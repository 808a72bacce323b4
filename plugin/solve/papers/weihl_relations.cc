#include "solve/papers/weihl_relations.h"

#include "base/support/algorithm.h"
#include "base/support/components.h"
#include "base/support/text.h"

namespace aliasfi {
namespace {

using Form = WeihlRelations::Form;

// The paper's Ind.
WeihlRelations::Name indirect(WeihlRelations::Name name) {
  name.form = name.form == Form::Address ? Form::Plain : Form::Storage;
  return name;
}

}  // namespace

WeihlRelations::WeihlRelations(Weihl& solver)
    : solver_(solver), program_(solver.program), sets_(solver.sets_) {
  Table<Weihl::NameId, Name> own(solver.names_.size());
  // A dummy formal goes by the name of its procedure variable.
  for (RegisterId reg : solver.registers_.ids()) {
    const bool is_dummy = reg.index >= program_.registers.size();
    const Operand owner =
        is_dummy ? solver.dummy_owners_[reg.index - program_.registers.size()] : Operand(reg);
    if (solver.registers_[reg])
      own[solver.registers_[reg]] = {Form::Plain, owner.reg(), program_.constant_object(owner)};
  }
  for (ObjectId object : program_.objects.ids()) {
    if (solver.objects_[object]) own[solver.objects_[object]] = {Form::Plain, {}, object};
    if (solver.addresses_[object]) own[solver.addresses_[object]] = {Form::Address, {}, object};
  }
  const auto through = [&](Weihl::NameId id, bool storage) { return storage ? indirect(own[id]) : own[id]; };
  for (const Weihl::Copy& made : solver.modval_)
    modval.emplace_back(through(made.target, made.into_storage), through(made.source, made.from_storage));
  for (Weihl::NameId id : own.ids()) {
    const Name from{Form::Storage, own[id].reg, own[id].object};
    for (Weihl::NameId to : solver.names_[id].affects) {
      affect.emplace_back(from, indirect(own[to]));
      if (!solver.names_[to].leads_nowhere) affect.emplace_back(from, indirect(indirect(own[to])));
    }
    // A procedure or a label leads nowhere, so the solver passes it on as a value and makes no edge.
    Memory& memory = solver.workspace.memory;
    const Set assigned =
        solver.names_[id].leads_nowhere ? Set() : solver.graph_.value(solver.names_[id].assigned);
    for (ObjectId object : sets_.elements<ObjectId>(memory.objects_in(assigned)))
      if (!solver.has_storage(object)) affect.emplace_back(from, Name{Form::Plain, {}, object});
  }
  std::erase_if(affect, [](const Pair& pair) { return pair.first == pair.second; });
  sort_unique(affect);
}

// His theorem's lemma: two names are aliases exactly when they reach a common sink of AFFECT's condensation.
void WeihlRelations::find_sinks() {
  for (const auto& [from, to] : affect) names_.insert(names_.end(), {from, to});
  sort_unique(names_);
  const auto vertex = [&](const Name& name) {
    return Vertex(std::ranges::lower_bound(names_, name) - names_.begin());
  };
  Table<Vertex, std::vector<Vertex>> successors(names_.size());
  for (const auto& [from, to] : affect) successors[vertex(from)].push_back(vertex(to));
  sinks_.resize(names_.size());
  for_each_component<Vertex>(
      successors.count(), [&](Vertex id) { return std::span<const Vertex>(successors[id]); },
      [&](std::span<const Vertex> members) {
        Set reached;
        for (Vertex member : members)
          for (Vertex next : successors[member]) reached = sets_.unite(reached, sinks_[next]);
        for (Vertex member : members)
          sinks_[member] = reached.empty() ? sets_.single(members.front().index) : reached;
      });
  for (Vertex id : sinks_.ids()) by_sinks_[sinks_[id]].push_back(names_[id.index]);
}

Set WeihlRelations::sinks_of(const Name& name) const {
  const auto found = std::ranges::lower_bound(names_, name);
  return found == names_.end() || *found != name ? Set() : sinks_[Vertex(found - names_.begin())];
}

std::vector<WeihlRelations::Name> WeihlRelations::aliases_of(const Name& name) {
  if (names_.empty()) find_sinks();
  std::vector<Name> aliases = {name};
  for (const auto& [sinks, members] : by_sinks_)
    if (sets_.intersects(sinks, sinks_of(name)))
      aliases.insert(aliases.end(), members.begin(), members.end());
  sort_unique(aliases);
  return aliases;
}

// GIMPLE writes `p = *q` as `t = q; u = *t; p = u`. A temporary with one value is only another name for it.
void WeihlRelations::look_through_temporaries() {
  Table<RegisterId, uint32_t> values(program_.registers.size());
  for (const auto& [target, source] : modval)
    if (target.reg && target.form == Form::Plain) ++values[target.reg];
  for (const auto& [target, source] : modval)
    if (target.reg && target.form == Form::Plain && values[target.reg] == 1 &&
        program_.registers[target.reg].name == kEmptyString)
      if (const Name value = in_source_terms(source); value.reg != target.reg && value.form != Form::Address)
        temporaries_.emplace(target.reg, value);
  for (std::vector<Pair>* relation : {&modval, &affect}) {
    for (auto& [from, to] : *relation) std::tie(from, to) = Pair(in_source_terms(from), in_source_terms(to));
    std::erase_if(*relation, [](const Pair& pair) { return pair.first == pair.second; });
    sort_unique(*relation);
  }
}

WeihlRelations::Name WeihlRelations::in_source_terms(Name name) const {
  while (name.reg && temporaries_.contains(name.reg))
    name = name.form == Form::Plain ? temporaries_.at(name.reg) : indirect(temporaries_.at(name.reg));
  return name;
}

void WeihlRelations::write(DetailWriter& out) {
  look_through_temporaries();
  const auto spelled = [&](const Name& name) {
    const std::string own = name.reg ? out.name(name.reg) : out.name(name.object);
    return name.form == Form::Plain ? own
                                    : fmt::format("{}({})", name.form == Form::Storage ? 'O' : 'A', own);
  };
  for (const auto& [title, relation] : {std::pair("MODVAL", &modval), std::pair("AFFECT", &affect)})
    for (const auto& [from, to] : *relation)
      out.line(kStartup, fmt::format("{} ({}, {})", title, spelled(from), spelled(to)));
  find_sinks();
  HashMap<Set, std::string> listed;
  for (const Name& name : names_) {
    if (name.form == Form::Storage) {
      const Set values = name.reg ? solver_.values_of(name.reg) : solver_.values_in(name.object, {});
      if (!values.empty())
        out.line(kStartup, fmt::format("PVAL {} -> {}", spelled({Form::Plain, name.reg, name.object}),
                                       out.name(values)));
    }
    const std::string aliases = memoised(listed, sinks_of(name), [&] {
      std::vector<std::string> all;
      for (const Name& alias : aliases_of(name)) all.push_back(spelled(alias));
      sort_unique(all);
      return out.braced(std::move(all));
    });
    out.line(kStartup, fmt::format("ALIAS {} -> {}", spelled(name), aliases));
  }
}

}  // namespace aliasfi
