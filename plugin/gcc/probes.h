// Answers the calls of __aliasfi_points_to and __aliasfi_alias with notes, and removes them.
#pragma once

#include <map>

#include "ask/clients/alias.h"

#include "gcc/lower.h"

namespace aliasfi {

struct Probe {
  SiteId site;
  gimple* statement;
  tree function;
};

std::vector<Probe> find_probes(const Lowered& lowered);

// `linked` gives each probe's site in the solved Program.
void answer_probes(const std::vector<Probe>& probes, Solution& solution, const Table<SiteId, SiteId>& linked);

void remove_probes(const std::vector<Probe>& probes);

}  // namespace aliasfi
