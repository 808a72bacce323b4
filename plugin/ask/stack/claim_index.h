// Finds the claims of the model files that are about a function.
#pragma once

#include "ask/stack/built_code.h"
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
  const Claim* find(ClaimKind kind, const std::string& symbol, bool is_foreign, uint32_t line = 0,
                    std::string_view callee = "") const;

  // All on the line that wins.
  std::vector<const Claim*> priorities(const std::string& symbol) const;

  // About the user's claims that name nothing, or nothing that is left in the built code.
  std::vector<std::string> warnings(const BuiltCode& code, const PreparedProgram& program) const;

 private:
  const ModelTable& models_;
  HashMap<std::string, std::vector<const Claim*>> by_name_;
  std::vector<const Claim*> by_prefix_;
};

}  // namespace aliasfi
