#include "output/rules/baseline.h"

#include <rapidjson/document.h>
#include <rapidjson/error/en.h>

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "base/support/files.h"
#include "base/support/text.h"

namespace aliasfi {
namespace {

using Value = rapidjson::Value;

const Value& member(const Value& object, const char* name, bool (Value::*is_of_kind)() const) {
  const auto found = object.IsObject() ? object.FindMember(name) : Value::ConstMemberIterator();
  if (!object.IsObject() || found == object.MemberEnd() || !(found->value.*is_of_kind)())
    throw Error("'{}' is missing, or of the wrong kind", name);
  return found->value;
}

std::string text_in(const Value& value) {
  if (!value.IsString()) throw Error("a name is no text");
  return {value.GetString(), value.GetStringLength()};
}

std::string text_of(const Value& object, const char* name) {
  return text_in(member(object, name, &Value::IsString));
}
Value::ConstArray list_of(const Value& object, const char* name) {
  return member(object, name, &Value::IsArray).GetArray();
}

StackFigure figure_of(const Value& stack, std::string root, const char* steps, const char* function) {
  StackFigure figure{std::move(root), member(stack, "bytes", &Value::IsUint64).GetUint64(),
                     member(stack, "bounded", &Value::IsBool).GetBool()};
  for (const Value& step : list_of(stack, steps)) {
    const std::string name = text_of(step, function);
    figure.path.push_back({name, demangled(name), step.HasMember("loc") ? text_of(step, "loc") : "",
                           step.HasMember("indirect") && member(step, "indirect", &Value::IsBool).GetBool()});
    figure.frames.push_back(member(step, "bytes", &Value::IsUint64).GetUint64());
  }
  return figure;
}

std::vector<StackFigure> figures_of(const Value& document) {
  std::vector<StackFigure> figures;
  if (!document.HasMember("stacks")) return figures;
  for (const Value& stack : list_of(document, "stacks"))
    figures.push_back(figure_of(stack, text_of(stack, "root"), "path", "function"));
  if (document.HasMember("total")) figures.push_back(figure_of(document["total"], "total", "levels", "root"));
  return figures;
}

rapidjson::Document parsed(const std::string& json) {
  rapidjson::Document document;
  document.Parse<rapidjson::kParseIterativeFlag>(json.data(), json.size());
  if (document.HasParseError())
    throw Error(
        "line {}: {}",
        1 + std::count(json.begin(), json.begin() + static_cast<ptrdiff_t>(document.GetErrorOffset()), '\n'),
        rapidjson::GetParseError_En(document.GetParseError()));
  return document;
}

const StackFigure* figure_for(const std::vector<StackFigure>& figures, const std::string& root) {
  const auto found = std::ranges::find(figures, root, &StackFigure::root);
  return found == figures.end() ? nullptr : &*found;
}

}  // namespace

std::vector<StackFigure> stack_figures_in(const std::string& json) { return figures_of(parsed(json)); }

Baseline read_baseline(const std::string& path) {
  const std::string json = read_text_file(path);
  uint64_t version = 0;
  try {
    const rapidjson::Document document = parsed(json);
    version = member(document, "baseline", &Value::IsUint64).GetUint64();
    if (version <= kBaselineVersion) {
      Baseline baseline{.stacks = figures_of(document)};
      for (const Value& entry : list_of(document, "findings")) {
        Finding& finding = baseline.findings.emplace_back(Finding{.rule = text_of(entry, "rule"),
                                                                  .caller = text_of(entry, "caller"),
                                                                  .callee = text_of(entry, "to")});
        finding.is_through_unknown_code = text_of(entry, "verdict") == "unknown";
        for (const Value& start : list_of(entry, "from")) finding.starts.push_back(text_in(start));
        sort_unique(finding.starts);
      }
      return baseline;
    }
  } catch (const Error& error) {
    throw Error("{} is no baseline ({}); make one with 'aliasfi check --format=json'", path, error.what());
  }
  throw Error("{} has the newer baseline version {}, and this aliasfi reads up to {}; upgrade aliasfi", path,
              version, kBaselineVersion);
}

void mark_known_findings(const Baseline& baseline, const std::vector<StackFigure>& stacks,
                         RuleFindings& findings) {
  std::multimap<std::string, const Finding*> by_callee;
  for (const Finding& earlier : baseline.findings) by_callee.emplace(earlier.callee, &earlier);
  for (Finding& finding : findings.all) {
    const auto [first, last] = by_callee.equal_range(finding.callee);
    finding.is_in_baseline = std::any_of(first, last, [&](const auto& entry) {
      const Finding& earlier = *entry.second;
      return earlier.rule == finding.rule && earlier.caller == finding.caller &&
             std::ranges::includes(earlier.starts, finding.starts) &&
             (finding.is_through_unknown_code || !earlier.is_through_unknown_code);
    });
    const StackFigure* before =
        finding.rule == kStackRule ? figure_for(baseline.stacks, finding.caller) : nullptr;
    if (const StackFigure* now = figure_for(stacks, finding.caller);
        before && now && (now->bytes > before->bytes || now->is_bounded < before->is_bounded))
      finding.is_in_baseline = false;
  }
}

std::vector<StackChange> changes_of(const std::vector<StackFigure>& before,
                                    const std::vector<StackFigure>& now) {
  std::vector<StackChange> changes;
  for (const StackFigure& figure : now) {
    const StackFigure* earlier = figure_for(before, figure.root);
    if (!earlier || earlier->bytes != figure.bytes || earlier->is_bounded != figure.is_bounded)
      changes.push_back({earlier ? std::optional(*earlier) : std::nullopt, figure});
  }
  for (const StackFigure& earlier : before)
    if (!figure_for(now, earlier.root)) changes.push_back({earlier, std::nullopt});
  return changes;
}

}  // namespace aliasfi
