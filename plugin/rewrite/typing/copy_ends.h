// The variables that the program plainly copies bytes into or out of.
//
// Such a copy may change the type of what it moves. It is plain if the variable's address gets there through
// registers and direct calls. Any other variable that a copy seems to reach was most likely mixed in on the
// way.
#pragma once

#include <functional>

#include "program/ir/prepared.h"

namespace aliasfi {

class CopyEnds {
 public:
  explicit CopyEnds(const PreparedProgram& program);

  // The objects whose addresses plainly reach the pointer of one of the wanted accesses.
  HashSet<ObjectId> reaching(const std::function<bool(const Statement&)>& is_wanted) const;
  // The registers that plainly come from adding bytes to a `char *` or an integer, as offsetof is used.
  Table<RegisterId, bool> moved_by_bytes() const;

 private:
  const PreparedProgram& program_;
  std::vector<std::pair<RegisterId, Operand>> flows_;  // Each register with a source.
};

}  // namespace aliasfi
