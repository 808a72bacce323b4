#include "program/ir/program.h"

namespace aliasfi {

Placement::Placement(const Program& program)
    : blocks_(program.statements.size()),
      functions_(program.blocks.size()),
      successors_(program.blocks.size()) {
  for (FunctionId function : program.functions.ids()) {
    for (BlockId block : program.functions[function].blocks) {
      functions_[block] = function;
      for (StatementId statement : program.blocks[block].statements) blocks_[statement] = block;
      for (BlockId predecessor : program.blocks[block].predecessors)
        successors_[predecessor].push_back(block);
    }
  }
}

}  // namespace aliasfi
