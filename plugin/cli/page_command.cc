#include "cli/page_command.h"

#include "base/support/error.h"
#include "output/browser/page.h"

namespace aliasfi {

std::string page_of(const Request& request, Analysis& analysis, const CodeFiles& files, BuiltCode built,
                    const Diagnosis& diagnosis, const Sources& sources, std::vector<std::string>& warnings) {
  const CallGraph calls(analysis.solution());
  StackGraph stacks(std::move(built), files, calls, analysis.models);
  StackReport report(stacks, {}, limits_of(request, stacks));
  warnings = report.warnings;
  PageAnswers answers{calls, stacks, report, diagnosis, sharing_of(request, calls, &stacks)};
  // The page is where a user looks up the name that a rule has misspelt, so it is written all the same.
  try {
    answers.check = check_of(request, analysis, calls, selector_of(analysis, calls, files, &stacks),
                             stacks.roots.empty() && !request.rules.checks_stacks ? nullptr : &report);
  } catch (const Error& error) {
    answers.why_unchecked = error.what();
    warnings.push_back("the page shows no rules: " + answers.why_unchecked);
  }
  return report_page(request.files.front(), analysis, answers, sources, warnings);
}

}  // namespace aliasfi
