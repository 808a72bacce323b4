#include "gcc/pass.h"

#include "base/support/error.h"
#include "base/support/files.h"
#include "output/report/graphs.h"
#include "output/report/json.h"
#include "output/report/text.h"
#include "program/link/link.h"

#include "gcc/frames.h"
#include "gcc/instrument.h"
#include "gcc/lto.h"
#include "gcc/probes.h"
#include "gcc/section.h"

namespace aliasfi {
namespace {

std::string encoded_unit;

// Shows in -ftime-report.
class Timed {
 public:
  explicit Timed(const char* name) {
    if (g_timer) g_timer->push_client_item(name);
  }
  ~Timed() {
    if (g_timer) g_timer->pop_client_item();
  }
  Timed(const Timed&) = delete;
  Timed& operator=(const Timed&) = delete;
};

// At link time the linker has said which symbols the code outside uses.
void describe_world(const PluginOptions& options, const Lowered& lowered, World& world) {
  const bool closed = options.whole_program || flag_whole_program;
  world.access = closed || in_lto_p ? World::Access::None : World::Access::Public;
  if (!in_lto_p) return;
  for (ObjectId id : lowered.program.objects.ids()) {
    const Object& object = lowered.program.objects[id];
    const symtab_node* node = object.has(Object::kPublic) ? symtab_node::get(lowered.decls[id]) : nullptr;
    if (node && node->resolution != LDPR_PREVAILING_DEF_IRONLY &&
        (node->resolution != LDPR_UNKNOWN || !closed))
      world.named.push_back(lowered.program.text(object.symbol));
  }
}

std::string beside_dump(const char* extension) {
  return fmt::format("{}.aliasfi.{}", dump_base_name ? dump_base_name : "", extension);
}

void write_dump(const std::string& text, opt_pass* pass, bool keep_open) {
  if (fwrite(text.data(), 1, text.size(), dump_file) != text.size() || fflush(dump_file) != 0)
    throw Error("cannot write {}: {}", dump_file_name, xstrerror(errno));
  // GCC adds each function's GIMPLE to a dump that is still open.
  if (!keep_open) pass_fini_dump_file(pass);
}

void report(const PluginOptions& options, Analysis& analysis, opt_pass* pass) {
  const Timed timed("aliasfi report");
  ReportOptions chosen = options.report;
  // These come from -fdump-ipa-all-details and the like.
  chosen.details |= dump_file && (dump_flags & TDF_DETAILS) != 0;
  chosen.stats |= dump_file && (dump_flags & TDF_STATS) != 0;
  Report results(analysis, chosen);
  if (options.json)
    write_file(options.json->empty() ? beside_dump("json") : *options.json, dump_json(results));
  if (!dump_file) return;
  const bool graph = options.dump_graph || (dump_flags & TDF_GRAPH) != 0;
  if (graph) {
    const bool is_stream = dump_file == stderr || dump_file == stdout;
    write_file(is_stream ? beside_dump("dot") : fmt::format("{}.dot", dump_file_name),
               points_to_dot(analysis.solution(), results.names,
                             pointer_variables(analysis.solution(), results.names)));
  }
  write_dump(dump_text(results), pass, chosen.details && !graph && !in_lto_p);
}

void analyse(const PluginOptions& options, Lowered& lowered, const std::vector<Probe>& probes,
             double lowering_seconds, opt_pass* pass) {
  AnalysisOptions chosen = options.analysis;
  if (chosen.function_pointers_only && !probes.empty())
    throw Error("function-pointers-only gives only calls, and cannot answer probes");
  describe_world(options, lowered, chosen.world);
  std::optional<Analysis> analysis;
  std::vector<UnitMap> maps;
  {
    const Timed timed("aliasfi solve");
    std::vector<Unit> units;
    units.push_back({std::move(lowered.program)});
    analysis.emplace(link(std::move(units), &maps), chosen);
    analysis->phases.insert(analysis->phases.begin(), {"lower", lowering_seconds});
    answer_probes(probes, analysis->solution(), maps.front().sites);
  }
  if (dump_file || options.json) report(options, *analysis, pass);
  for (const std::string& message : analysis->warnings)
    warning_at(UNKNOWN_LOCATION, 0, "aliasfi: %s", printable(message).c_str());
  for (const std::string& notice : analysis->solution().notices)
    inform(UNKNOWN_LOCATION, "aliasfi: %s", printable(notice).c_str());
}

void run(const PluginOptions& options, opt_pass* pass) {
  if (in_lto_p && options.embed) {
    send_through_link(encode_link_time_code({.sources = sources_of_link()}));
    // The units are stored already, and reading all their bodies again is slow.
    if (!dump_file && !options.json) return;
  }
  const Stopwatch clock;
  std::optional<Timed> timed("aliasfi lower");
  Lowered lowered = lower_unit(options.trust_types);
  if (seen_error()) return;
  const std::vector<Probe> probes = find_probes(lowered);
  if (options.embed && !in_lto_p) encoded_unit = encode_unit(lowered.program);
  if (options.embed && !in_lto_p && flag_generate_lto) send_through_link(encoded_unit);
  if (options.trace && !in_lto_p) instrument(lowered, stamp_of(encoded_unit));
  timed.reset();
  if (dump_file || options.json || !probes.empty()) analyse(options, lowered, probes, clock.seconds(), pass);
  remove_probes(probes);
}

}  // namespace

void report_error(const std::string& message) {
  // This also refuses another GCC, in which `error_at` may have another type.
  error("aliasfi: %s", printable(message).c_str());
}

void run_pass(const PluginOptions& options, opt_pass* pass) {
  if (seen_error()) return;
  try {
    run(options, pass);
  } catch (const std::bad_alloc&) {
    report_error("out of memory; lower memory-limit, or use solver=weihl");
  } catch (const std::exception& fault) {
    report_error(fault.what());
  }
}

void finish_unit(const PluginOptions& options) {
  if (!options.embed || !asm_out_file || flag_wpa || seen_error()) return;
  if (in_lto_p) return write_to_section(encode_link_time_code({.functions = compiled_functions()}));
  if (encoded_unit.empty()) return;
  // An object for -flto has no code, unless it is fat. Then GCC has written the unit's asm statement too.
  if (!flag_generate_lto || !flag_fat_lto_objects) write_to_section(encoded_unit);
  if (!flag_generate_lto || flag_fat_lto_objects) write_to_section(encode_code(compiled_functions()));
}

}  // namespace aliasfi
