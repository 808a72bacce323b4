#include "ask/stack/claim_index.h"

#include "base/support/text.h"
#include "binary/elf/ownership.h"

namespace aliasfi {
namespace {

bool names(const Claim& claim, std::string_view symbol) {
  const std::string_view name = claim.function;
  return name.ends_with('*') ? symbol.starts_with(name.substr(0, name.size() - 1)) : name == symbol;
}

const Claim* stronger(const Claim* one, const Claim* other) {
  const auto rank = [](const Claim* claim) {
    return std::tuple(claim->author == Author::User, claim->kind == ClaimKind::Calls && claim->number != 0,
                      claim);
  };
  return !one || (other && rank(other) > rank(one)) ? other : one;
}

}  // namespace

ClaimIndex::ClaimIndex(const ModelTable& models) : models_(models) {
  for (const Claim& claim : models.claims())
    (claim.function.ends_with('*') ? by_prefix_ : by_name_[claim.function]).push_back(&claim);
}

const Claim* ClaimIndex::find(ClaimKind kind, const std::string& symbol, bool is_foreign, uint32_t line,
                              std::string_view callee) const {
  const Claim* best = nullptr;
  const auto consider = [&](const Claim* claim) {
    if (claim->kind == kind && (is_foreign || claim->author != Author::BuiltIn) &&
        (kind != ClaimKind::Calls || claim->number == 0 || claim->number == line) &&
        (is_foreign || claim->is_about(callee)))
      best = stronger(best, claim);
  };
  for (const std::string& name : {symbol, original_name(symbol)})
    if (const auto found = by_name_.find(name); found != by_name_.end())
      for (const Claim* claim : found->second) consider(claim);
  for (const Claim* claim : by_prefix_)
    if (names(*claim, symbol)) consider(claim);
  return best;
}

const Claim* ClaimIndex::find(ClaimKind kind, const Routine& routine) const {
  const Claim* best = nullptr;
  for (const std::string& symbol : routine.symbols)
    best = stronger(best, find(kind, symbol, routine.definers.empty()));
  return best;
}

std::vector<const Claim*> ClaimIndex::priorities(const std::string& symbol) const {
  const Claim* last = find(ClaimKind::Priority, symbol, true);
  std::vector<const Claim*> all;
  for (const Claim& claim : models_.claims())
    if (last && claim.kind == last->kind && claim.place == last->place && claim.function == last->function)
      all.push_back(&claim);
  return all;
}

std::vector<std::string> ClaimIndex::warnings(const BuiltCode& code, const PreparedProgram& program) const {
  std::vector<std::string> warnings;
  std::vector<std::string> known;
  std::vector<std::string> built;
  for (const Claim& claim : models_.claims()) {
    if (claim.author != Author::User) continue;
    if (known.empty()) {
      for (const Routine& routine : code.routines)
        for (const std::string& symbol : routine.symbols)
          built.insert(built.end(), {symbol, original_name(symbol)});
      known = built;
      for (const Object& object : program.objects)
        if (object.kind == ObjectKind::Function) known.push_back(program.text(object.symbol));
      sort_unique(known);
    }
    const auto is_named = [&](const std::string& symbol) { return names(claim, symbol); };
    const bool needs_code = claim.kind != ClaimKind::Calls && claim.kind != ClaimKind::Frame;
    if (any_of(needs_code ? built : known, is_named)) continue;
    std::string warning =
        any_of(known, is_named)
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
