#include "output/browser/page.h"

#include "base/support/text.h"
#include "output/browser/code_data.h"
#include "output/browser/rule_data.h"
#include "output/browser/stack_data.h"
#include "output/browser/variable_data.h"
#include "output/diagnosis/diagnosis_output.h"

namespace aliasfi {
namespace {

constexpr std::string_view kPage =
#include "page.html.inc"
    ;
constexpr std::string_view kStyle =
#include "page.css.inc"
    ;
constexpr std::string_view kScript =
#include "page.js.inc"
    ;

}  // namespace

std::string report_page(const std::string& file, Analysis& analysis, const PageAnswers& answers,
                        const Sources& sources, std::vector<std::string>& warnings) {
  JsonWriter json;
  PageTables tables(answers.calls);
  json.key("program").text(base_name(file));
  json.key("solver").text(name_of(analysis.options.solving.solver));
  json.key("notices").texts(analysis.solution().notices);
  write_diagnosis(json, analysis.program, answers.diagnosis);
  if (answers.check)
    write_rule_data(json, tables, *answers.check);
  else
    json.key("why_unchecked").text(answers.why_unchecked);
  write_code_data(json, tables, answers.calls, answers.stacks, answers.stack_report.depths());
  write_stack_data(json, answers.stacks, answers.stack_report, tables);
  write_variable_data(json, tables, analysis.solution(), answers.sharing);
  const QuotedFiles quoted = tables.write(json, sources, file);
  if (!quoted.any) warnings.emplace_back("no source file was found, so the page has none; give --source-dir");
  if (!quoted.changed.empty())
    warnings.push_back(
        fmt::format("changed since the build, so lines may be wrong: {}", join(quoted.changed, ", ")));
  // Without a `<`, no name or line of source can end the script.
  const std::string data = join(split(json.finish(), '<'), "\\u003c");
  std::string page;
  std::string_view rest = kPage;
  for (const auto& [mark, part] : std::initializer_list<std::pair<std::string_view, std::string_view>>{
           {"@STYLE@", kStyle}, {"@DATA@", data}, {"@SCRIPT@", kScript}}) {
    page.append(rest.substr(0, rest.find(mark))).append(part);
    rest.remove_prefix(rest.find(mark) + mark.size());
  }
  return page.append(rest);
}

}  // namespace aliasfi
