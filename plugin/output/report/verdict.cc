#include "output/report/verdict.h"

#include "ask/naming/names.h"
#include "base/support/text.h"
#include "output/report/json_writer.h"

namespace aliasfi {

std::string verdicts_text(const PreparedProgram& program,
                          const std::vector<std::pair<Solver, Verdict>>& verdicts) {
  std::string out;
  const auto add_line = [&](const Position& position, const std::string& text) {
    out += printable(fmt::format("{}: {}", location_text(program, position), text)) + '\n';
  };
  if (const uint64_t foreign = verdicts.front().second.foreign_runs)
    out += fmt::format("{} runs in the trace come from another build and were left out\n", foreign);
  for (const auto& [solver, verdict] : verdicts) {
    for (const Miss& miss : verdict.misses) {
      add_line(miss.position, fmt::format("missed by {}: {}", name_of(solver), miss.what));
      if (!miss.found_under_bytes) continue;
      add_line(miss.position, miss.accesses.empty()
                                  ? "note: --memory=bytes finds it"
                                  : "note: --memory=bytes finds it; the types of these disagree");
      for (const TypedAccess& access : miss.accesses) add_line(access.position, "note:   " + access.what);
    }
    out += fmt::format(
        "{}: {} missed of {} recorded facts at {} sites; {} of those sites' {} static targets were seen\n",
        name_of(solver), verdict.misses.size(), verdict.facts, verdict.sites_run, verdict.targets_seen,
        verdict.static_targets);
    out += fmt::format(
        "  {} matched by name, {} in memory or code outside the program, {} covered only by external\n",
        verdict.named_facts, verdict.outside_facts, verdict.external_facts);
  }
  return out;
}

std::string verdicts_json(const PreparedProgram& program,
                          const std::vector<std::pair<Solver, Verdict>>& verdicts) {
  JsonWriter json;
  json.key("solvers").objects(verdicts, [&](const std::pair<Solver, Verdict>& entry) {
    const Verdict& verdict = entry.second;
    json.key("solver").text(name_of(entry.first));
    json.key("missed").objects(verdict.misses, [&](const Miss& miss) {
      json.key("loc").text(location_text(program, miss.position));
      json.key("what").text(miss.what);
      json.key("found_under_bytes").flag(miss.found_under_bytes);
      if (!miss.found_under_bytes) return;
      json.key("accesses").objects(miss.accesses, [&](const TypedAccess& access) {
        json.key("loc").text(location_text(program, access.position));
        json.key("what").text(access.what);
      });
    });
    const std::pair<std::string_view, uint64_t> counts[] = {
        {"runs", verdict.runs},
        {"foreign_runs", verdict.foreign_runs},
        {"facts", verdict.facts},
        {"named_facts", verdict.named_facts},
        {"outside_facts", verdict.outside_facts},
        {"external_facts", verdict.external_facts},
        {"pointers_seen", verdict.pointers_seen},
        {"sites_run", verdict.sites_run},
        {"static_targets", verdict.static_targets},
        {"targets_seen", verdict.targets_seen},
        {"dereferences_run", verdict.dereferences_run},
        {"objects_touched", verdict.objects_touched},
        {"indirect_edges_seen", verdict.indirect_edges_seen},
        {"constants_seen", verdict.constants_seen}};
    for (const auto& [name, count] : counts) json.key(name).count(count);
    json.key("notices").texts(verdict.notices);
  });
  return json.finish();
}

}  // namespace aliasfi
