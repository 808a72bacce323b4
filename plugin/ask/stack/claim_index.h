// Finds the claims of the model files that are about a function.
#pragma once

#include "ask/stack/claimed_name.h"
#include "program/ir/prepared.h"
#include "rewrite/models/model.h"

namespace aliasfi {

class ClaimIndex {
 public:
  explicit ClaimIndex(const ModelTable& models);

  const ModelTable& models() const { return models_; }

  // The last one wins. One about a line beats one about the whole function. Foreign code does not show
  // what its calls go through, so there such a claim is about all.
  const Claim* find(ClaimKind kind, const Routine& routine) const;
  // `units` are those that define the function. Foreign code has none.
  const Claim* find(ClaimKind kind, const std::string& symbol, std::span<const std::string> units,
                    uint32_t line = 0, std::string_view callee = "") const;

  // All on the line that wins.
  std::vector<const Claim*> priorities(const std::string& symbol, std::span<const std::string> units) const;

  // About the user's claims that name nothing, or nothing that is left in the built code.
  std::vector<std::string> warnings(const BuiltCode& code, const PreparedProgram& program) const;

 private:
  const ModelTable& models_;
  using NamedClaims = std::vector<std::pair<ClaimedName, const Claim*>>;
  HashMap<std::string, NamedClaims> by_name_;
  NamedClaims by_pattern_;
};

}  // namespace aliasfi
