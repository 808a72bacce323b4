// Constant propagation over variables in memory, after the all-node dominator paper (section 3.4).
//
// Each method tells which stores reach a load, by its own rules, and the load is constant if they all write
// one number. As in the paper, the heap is never constant, nor are elements that share a cell.
#pragma once

#include <array>
#include <optional>

#include "solve/solve.h"

namespace aliasfi {

constexpr std::array kConstantMethods = {Solver::Andersen, Solver::Dom, Solver::Ssa};

struct ConstantLoad {
  SiteId site;
  uint32_t bits = 0;
  bool is_signed = false;
  std::array<std::optional<int64_t>, kConstantMethods.size()> values;
};

// Every integer load of scalar variables, constant or not.
std::vector<ConstantLoad> find_constants(Workspace& workspace, SolverOptions options,
                                         std::vector<std::string>& notices);

}  // namespace aliasfi
