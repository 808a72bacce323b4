#include "gcc/probes.h"

namespace aliasfi {

std::vector<Probe> find_probes(const Lowered& lowered) {
  const Program& program = lowered.program;
  std::vector<Probe> probes;
  for (const Function& function : program.functions)
    for (SiteId site : function.sites)
      if (program.sites[site].kind == SiteKind::PointsToProbe ||
          program.sites[site].kind == SiteKind::AliasProbe)
        probes.push_back({site, lowered.origins[site].statement, lowered.decls[function.object]});
  return probes;
}

void answer_probes(const std::vector<Probe>& probes, Solution& solution,
                   const Table<SiteId, SiteId>& linked) {
  // Templates and constructors copy a probe. Its one note covers all the copies.
  std::map<std::pair<location_t, location_t>, std::vector<SiteId>> copies;
  for (const Probe& probe : probes) {
    const location_t written = get_pure_location(gimple_location(probe.statement));
    if (linked[probe.site])
      copies[{linemap_resolve_location(line_table, written, LRK_MACRO_EXPANSION_POINT, nullptr), written}]
          .push_back(linked[probe.site]);
  }
  if (copies.empty()) return;
  Names names(solution.workspace);
  for (const auto& [location, sites] : copies)
    inform(location.first, "aliasfi: %s", answer_probe(solution, names, sites).c_str());
}

void remove_probes(const std::vector<Probe>& probes) {
  for (auto probe = probes.begin(); probe != probes.end();) {
    tree function = probe->function;
    const FunctionScope scope(function);
    bool edges_died = false;
    for (; probe != probes.end() && probe->function == function; ++probe) {
      gimple* call = probe->statement;
      basic_block block = gimple_bb(call);
      gimple_stmt_iterator at = gsi_for_stmt(call);
      if (cgraph_edge* edge = cgraph_node::get(function)->get_edge(call)) cgraph_edge::remove(edge);
      cgraph_node::get(function)->remove_stmt_references(call);
      // An implicitly declared probe returns an int.
      if (tree result = gimple_call_lhs(call)) {
        gimple_call_set_lhs(call, nullptr);
        gsi_insert_before(&at, gimple_build_assign(result, build_zero_cst(TREE_TYPE(result))), GSI_SAME_STMT);
      }
      unlink_stmt_vdef(call);
      gsi_remove(&at, true);
      release_defs(call);
      edges_died |= gimple_purge_dead_eh_edges(block);
      edges_died |= gimple_purge_dead_abnormal_call_edges(block);
    }
    if (!edges_died) continue;
    cleanup_tree_cfg();
    update_ssa(TODO_update_ssa);
    free_dominance_info(CDI_DOMINATORS);
    cgraph_edge::rebuild_edges();
  }
}

}  // namespace aliasfi
