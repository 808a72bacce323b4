// Follows each pointer from the type that it was declared with to the places where it is used as another.
//
// The rules of type_rules.h hold however a pointer travels. What this finds only adds to them: the casts
// between layouts that do not agree, and the copies that move a pointer to another place. Origins (see
// overlays.h) flow through registers and direct calls, without a limit. A pointer to a record replaces them
// by its own.
#pragma once

#include "base/sets/set_store.h"
#include "rewrite/typing/overlays.h"

namespace aliasfi {

// The origins of every pointer, once they have been followed.
class Origins {
 public:
  virtual ~Origins() = default;
  virtual Overlays& overlays() = 0;
  virtual SetStore& sets() = 0;
  virtual Set of(Operand pointer) = 0;

  // Visits the pointer's origins that are not in `seen` yet, and adds them.
  template <class Visit>
  void for_each_new(Operand pointer, Set& seen, Visit visit) {
    const Set unseen = sets().subtract(of(pointer), seen);
    seen = sets().unite(seen, unseen);
    sets().for_each<OriginId>(unseen, visit);
  }
};

// The Program's spans must have the rules' types. It adds to `known` what unknown code is shown.
void follow_origins(const PreparedProgram& program, TypeRules& rules, PublicRecords& known);

}  // namespace aliasfi
