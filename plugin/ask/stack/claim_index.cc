#include "ask/stack/claim_index.h"

#include "base/support/text.h"
#include "binary/elf/ownership.h"

namespace aliasfi {
namespace {

const Claim* stronger(const Claim* one, const Claim* other) {
  const auto rank = [](const Claim* claim) {
    return std::tuple(claim->author == Author::User, claim->kind == ClaimKind::Calls && claim->number != 0,
                      claim);
  };
  return !one || (other && rank(other) > rank(one)) ? other : one;
}

}  // namespace

ClaimIndex::ClaimIndex(const ModelTable& models) : models_(models) {
  for (const Claim& claim : models.claims()) {
    const ClaimedName name(claim.function);
    (name.is_pattern() ? by_pattern_ : by_name_[name.symbol()]).emplace_back(name, &claim);
  }
}

const Claim* ClaimIndex::find(ClaimKind kind, const std::string& symbol, std::span<const std::string> units,
                              uint32_t line, std::string_view callee) const {
  const Claim* best = nullptr;
  const bool is_foreign = units.empty();
  const auto consider = [&](const ClaimedName& name, const Claim* claim) {
    if (claim->kind == kind && (is_foreign || claim->author != Author::BuiltIn) &&
        (kind != ClaimKind::Calls || claim->number == 0 || claim->number == line) &&
        (is_foreign || claim->is_about(callee)) && name.names(symbol, units))
      best = stronger(best, claim);
  };
  for (const std::string& name : {symbol, original_name(symbol)})
    if (const auto found = by_name_.find(name); found != by_name_.end())
      for (const auto& [written, claim] : found->second) consider(written, claim);
  for (const auto& [written, claim] : by_pattern_) consider(written, claim);
  return best;
}

const Claim* ClaimIndex::find(ClaimKind kind, const Routine& routine) const {
  const Claim* best = nullptr;
  for (const std::string& symbol : routine.symbols) best = stronger(best, find(kind, symbol, routine.units));
  return best;
}

std::vector<const Claim*> ClaimIndex::priorities(const std::string& symbol,
                                                 std::span<const std::string> units) const {
  const Claim* last = find(ClaimKind::Priority, symbol, units);
  std::vector<const Claim*> all;
  for (const Claim& claim : models_.claims())
    if (last && claim.kind == last->kind && claim.place == last->place && claim.function == last->function)
      all.push_back(&claim);
  return all;
}

std::vector<std::string> ClaimIndex::warnings(const BuiltCode& code, const PreparedProgram& program) const {
  std::vector<std::string> warnings;
  for (const Claim& claim : models_.claims()) {
    if (claim.author != Author::User || claim.function == kNoReturnGroup) continue;
    const ClaimedName name(claim.function);
    if (any_of(code.routines, [&](const Routine& routine) { return name.names(routine); })) continue;
    std::vector<std::string> known;
    bool is_in_source = false;
    for (const Object& object : program.objects) {
      if (object.kind != ObjectKind::Function) continue;
      known.push_back(program.text(object.symbol));
      is_in_source |= name.names(known.back(), {&program.text(object.unit), 1});
    }
    if (is_in_source && (claim.kind == ClaimKind::Calls || claim.kind == ClaimKind::Frame ||
                         claim.kind >= ClaimKind::NoDevices))
      continue;
    for (const Routine& routine : code.routines) known.push_back(routine.symbols.front());
    sort_unique(known);
    std::string warning =
        is_in_source
            ? fmt::format(
                  "{}: '{}' has no code of its own, as it was inlined or left out, so {} has no effect",
                  claim.place, claim.function, claim.text)
            : fmt::format("{}: the program has no function '{}'{}", claim.place, claim.function,
                          suggestion(claim.function, known));
    if (!contains(warnings, warning)) warnings.push_back(std::move(warning));
  }
  return warnings;
}

}  // namespace aliasfi
