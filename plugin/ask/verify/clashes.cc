#include "ask/verify/clashes.h"

#include <bit>
#include <set>

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

std::string type_text(const PreparedProgram& program, TypeId id) {
  const Type& type = program.types[id];
  if (is_function_pointer(program, id)) return "a function pointer";
  if (type.identity == Type::kVoidPointer) return "a void *";
  if (type.name != kEmptyString) return program.text(type.name);
  if (type.is_aggregate()) return "a record";
  if (type.identity <= Type::kWord) return fmt::format("a number of {} bytes", type.size);
  return type.element ? "a pointer to " + type_text(program, type.element) : "a pointer";
}

}  // namespace

void Clashes::note(SiteId site, ObjectId declared, const trace::Record& access) {
  if (!program_.rules || !program_.sites[site].span) return;
  accesses_.emplace_back(site, access);
  const Span& span = program_.spans[program_.sites[site].span];
  if (declared && !program_.rules->type_in(program_, declared, Span::anywhere().as(span.type)))
    refused_.emplace(site, declared);
}

bool Clashes::disagree(SiteId store, SiteId load) const {
  const TypeRules& rules = *program_.rules;
  const AccessTypeId a = program_.spans[program_.sites[store].span].type;
  const AccessTypeId b = program_.spans[program_.sites[load].span].type;
  if (!TypeRules::is_typed(a) || !TypeRules::is_typed(b)) return false;
  return rules.is_number(a) || rules.is_number(b) ? rules.is_number(a) != rules.is_number(b)
                                                  : !rules.meet(a, b);
}

void Clashes::find_pairs() {
  std::map<Place, std::array<std::set<SiteId>, 2>> touching;
  for (const auto& [site, access] : accesses_)
    for (uint64_t bits = access.offsets; bits != 0; bits &= bits - 1)
      touching[{access.target, (access.base + std::countr_zero(bits)) / program_.pointer_size}]
              [program_.sites[site].kind == SiteKind::Store]
                  .insert(site);
  std::set<std::pair<SiteId, SiteId>> pairs;
  for (const auto& [place, sites] : touching)
    for (SiteId store : sites[1])
      for (SiteId load : sites[0])
        if (disagree(store, load)) pairs.emplace(store, load);
  pairs_.emplace(pairs.begin(), pairs.end());
}

bool Clashes::points_to(Operand value, ObjectId object) const {
  Workspace& workspace = solution_.workspace;
  return object &&
         workspace.sets.contains(workspace.memory.objects_in(solution_.points_to(value)), object.index);
}

TypedAccess Clashes::described(SiteId id) const {
  const Site& site = program_.sites[id];
  const AccessType& type = program_.rules->example_of(program_.spans[site.span].type);
  return {site.position, fmt::format("'{}{}{}{}", program_.text(site.text),
                                     site.kind == SiteKind::Store ? "' writes " : "' reads ",
                                     type_text(program_, type.scalar),
                                     type.record ? " in " + type_text(program_, type.record) : "")};
}

std::vector<TypedAccess> Clashes::explain(SiteId site, ObjectId lost) {
  if (!program_.rules) return {};
  const auto against_declaration = [&](SiteId access) -> std::vector<TypedAccess> {
    const Object& object = program_.objects[refused_.at(access)];
    return {{object.position, fmt::format("'{}' is declared with another type", program_.text(object.name))},
            described(access)};
  };
  if (refused_.contains(site)) return against_declaration(site);
  if (!pairs_) find_pairs();
  const auto likelihood = [&](const std::pair<SiteId, SiteId>& pair) {
    const Statement& store = program_.statements[program_.sites[pair.first].statement];
    const Statement& load = program_.statements[program_.sites[pair.second].statement];
    return points_to(load.result, lost) ? 0 : 2 * points_to(store.value, lost) + (pair.second == site);
  };
  // Any large run has some accesses that disagree. They are to blame only if the lost address is among what
  // the
  // store writes and not among what the load gives, or if the load is the miss itself.

  const auto best = std::ranges::max_element(*pairs_, {}, likelihood);
  if (best != pairs_->end() && likelihood(*best) != 0)
    return {described(best->first), described(best->second)};
  for (const auto& [access, declared] : refused_) {
    const Statement& store = program_.statements[program_.sites[access].statement];
    if (declared == lost || points_to(store.value, lost)) return against_declaration(access);
  }
  return {};
}

}  // namespace aliasfi
