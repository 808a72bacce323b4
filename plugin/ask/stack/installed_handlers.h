// Which functions a program may put into a Cortex-M's vector table as it runs.
#pragma once

#include "ask/clients/call_graph.h"
#include "ask/stack/built_code.h"

namespace aliasfi {

class InstalledHandlers {
 public:
  InstalledHandlers(const BuiltCode& code, const CodeFiles& files, const CallGraph& graph);

  // For a function whose address has escaped.
  bool may_include(ObjectId function) const;

 private:
  const PreparedProgram& program_;
  bool has_table_in_ram_;
  HashSet<ObjectId> given_to_hardware_;
};

}  // namespace aliasfi
