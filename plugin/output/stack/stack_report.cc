#include "output/stack/stack_report.h"

#include "ask/naming/names.h"
#include "ask/stack/idle_claims.h"
#include "base/support/error.h"
#include "base/support/text.h"

namespace aliasfi {
namespace {

constexpr std::string_view kTotal = "total";

std::string claims_text(const std::vector<const Claim*>& claims) {
  std::string text;
  std::vector<std::string> built_in;
  for (const Claim* claim : claims) {
    if (claim->author == Author::User)
      text +=
          printable(fmt::format("  relies on {}: {}: {}", claim->place, claim->function, claim->text)) + '\n';
    else
      built_in.push_back(claim->function);
  }
  sort_unique(built_in);
  if (!built_in.empty())
    text += fmt::format("  relies on the built-in claims about {}\n", join(built_in, ", "));
  return text;
}

void write_claims(JsonWriter& json, const std::vector<const Claim*>& claims) {
  json.key("claims").objects(claims, [&](const Claim* claim) {
    json.key("function").text(claim->function);
    json.key("claim").text(claim->text);
    json.key("loc").text(claim->place);
    json.key("built_in").flag(claim->author != Author::User);
  });
}

std::string nesting_reason(const StackGraph& graph, const Root& root) {
  const std::string handler = graph.title(root.routine);
  if (root.is_secure_entry)
    return fmt::format("unknown nesting: the non-secure world may call {} from any number of its interrupts",
                       handler);
  if (graph.code.vectors.empty())
    return fmt::format(
        "unknown nesting: no vector table is recognised, so {} may be in any number of its slots", handler);
  return fmt::format("unknown nesting: {} may be installed for any number of interrupts", handler);
}

std::string amount(int64_t bytes, bool is_bounded) {
  return fmt::format(fmt::runtime(is_bounded ? "{} bytes" : "unbounded; the known part is {} bytes"), bytes);
}

void write_uncut(JsonWriter& json, int64_t bytes, bool is_bounded) {
  json.key("with_all_calls").object([&] {
    json.key("bytes").count(bytes);
    json.key("bounded").flag(is_bounded);
  });
}

}  // namespace

StackLimit parse_limit(const std::string& text) {
  const size_t sign = text.rfind('=');
  const std::optional<uint64_t> bytes =
      sign == std::string::npos ? std::nullopt : parse_count(text.substr(sign + 1));
  if (!bytes || sign == 0 || *bytes >= kFar)
    throw Error("--limit takes ROOT=BYTES, such as main=2048, not '{}'", text);
  return {text.substr(0, sign), static_cast<int64_t>(*bytes)};
}

StackReport::StackReport(StackGraph& graph, const std::vector<std::string>& roots,
                         const std::vector<StackLimit>& limits)
    : warnings(graph.warnings), graph_(graph) {
  for (const std::string& name : roots) {
    shows_shared_ |= name == kTotal;
    for (size_t i : stacks_named(name)) shown_.push_back(i);
  }
  std::vector<std::vector<size_t>> limited;
  for (const StackLimit& limit : limits) {
    shows_shared_ |= limit.root == kTotal;
    for (size_t i : limited.emplace_back(stacks_named(limit.root))) shown_.push_back(i);
  }

  std::vector<RoutineId> starts;
  for (const Root& root : graph.roots) {
    if (roots.empty()) shown_.push_back(starts.size());
    starts.push_back(root.routine);
  }
  sort_unique(shown_);
  stacks_ = measure_stacks(graph, depths_.emplace(graph.code, starts));
  for (std::string& warning : warn_of_idle_claims(graph, *depths_)) warnings.push_back(std::move(warning));
  if (graph.uncut) uncut_ = measure_stacks(graph, *graph.uncut, uncut_depths_.emplace(*graph.uncut, starts));
  shows_shared_ = stacks_.shared && (shows_shared_ || roots.empty());
  for (size_t i = 0; i < limits.size(); ++i) check(limits[i], limited[i]);
  for (size_t i : shown_) check_size(stacks_.all[i]);
}

// Any function may be taken for a root. The shared stack gives none.
std::vector<size_t> StackReport::stacks_named(const std::string& name) {
  std::vector<Root>& roots = graph_.roots;
  if (name == kTotal && any_of(roots, [](const Root& root) {
        return root.kind == RootKind::Reset || root.kind == RootKind::Interrupt;
      }))
    return {};
  if (name == kTotal && graph_.code.by_symbol[name].empty())
    throw Error("there is no total, as the program has no reset or interrupt handler");
  std::vector<size_t> found;
  for (RoutineId routine : graph_.find(name)) {
    found.push_back(std::ranges::find(roots, routine, &Root::routine) - roots.begin());
    if (found.back() == roots.size()) roots.push_back({routine});
  }
  return found;
}

void StackReport::check(const StackLimit& limit, const std::vector<size_t>& stacks) {
  const auto compare = [&](const Stack* stack, int64_t bytes, bool is_bounded) {
    const std::string title = stack ? graph_.title(stack->root.routine) : "the shared stack";
    if (bytes > limit.bytes)
      fail(stack, fmt::format("{} may use {} bytes{}, above its limit of {}", title, bytes,
                              is_bounded ? "" : " or more", limit.bytes));
    else if (!is_bounded)
      fail(stack, fmt::format("{} is unbounded, so it may go above its limit of {}", title, limit.bytes));
  };
  if (stacks.empty()) compare(nullptr, stacks_.shared->bytes, stacks_.shared->is_bounded());
  for (size_t i : stacks) {
    const Stack& stack = stacks_.all[i];
    compare(&stack, stack.bytes, stack.reasons.empty());
    if (stack.bytes <= limit.bytes && stack.bytes + stack.switch_bytes > limit.bytes)
      warnings.push_back(fmt::format("{} keeps its limit of {}, but may need {} bytes with a task switch",
                                     graph_.title(stack.root.routine), limit.bytes,
                                     stack.bytes + stack.switch_bytes));
  }
}

void StackReport::check_size(const Stack& stack) {
  if (!stack.root.stack_size) return;
  const std::string title = graph_.title(stack.root.routine);
  const std::string given = fmt::format(
      "{} gives it {}", location_text(graph_.program, stack.root.created_at, false), *stack.root.stack_size);
  if (const int64_t needed = stack.bytes + stack.switch_bytes; needed > *stack.root.stack_size)
    fail(&stack, fmt::format("{} may need {} bytes{}, and {}", title, needed,
                             stack.reasons.empty() ? "" : " or more", given));
  else if (!stack.reasons.empty())
    warnings.push_back(fmt::format("{} is unbounded, and {} bytes", title, given));
}

void StackReport::fail(const Stack* stack, const std::string& failure) {
  failures.push_back(failure);
  failures_of_[stack].push_back(failure);
}

void StackReport::keep_most_urgent(size_t most) {
  std::ranges::stable_sort(shown_, {}, [&](size_t i) {
    const Stack& stack = stacks_.all[i];
    const int64_t room =
        stack.root.stack_size ? *stack.root.stack_size - stack.bytes - stack.switch_bytes : kFar;
    return std::tuple(!failures_of_.contains(&stack), room, -stack.bytes);
  });
  shown_.resize(std::min(shown_.size(), most));
}

std::vector<const Stack*> StackReport::shown() const {
  std::vector<const Stack*> all;
  all.reserve(shown_.size());
  for (size_t i : shown_) all.push_back(&stacks_.all[i]);
  return all;
}

// Where it makes the next call, or else where it is defined.
std::string StackReport::place_of(const PathStep& step) const {
  if (const CompiledCall* call = step.call ? step.call->source : nullptr; call && call->line != 0)
    return fmt::format("{}:{}:{}", call->file, call->line, call->column);
  const Object* source = graph_.source_of(step.routine);
  return source ? location_text(graph_.program, source->position) : "";
}

const Stack* StackReport::uncut(const Stack& stack) const {
  return stack.left_out.empty() ? nullptr : &uncut_.all[&stack - stacks_.all.data()];
}

const SharedStack* StackReport::uncut_shared() const {
  const auto is_cut = [&](const SharedStack::Level& level) { return uncut(stacks_.all[level.stack]); };
  return uncut_.shared && any_of(uncut_.shared->levels, is_cut) ? &*uncut_.shared : nullptr;
}

std::string StackReport::text_of(const Stack& stack) const {
  std::string text = fmt::format("{} ({}): {}", printable(graph_.title(stack.root.routine)),
                                 kRootKindNames[static_cast<int>(stack.root.kind)],
                                 amount(stack.bytes, stack.reasons.empty()));
  if (stack.switch_bytes != 0)
    text += fmt::format(", {} with a task switch", stack.bytes + stack.switch_bytes);
  if (stack.root.stack_size) text += fmt::format("; its stack has {}", *stack.root.stack_size);
  text += '\n';
  for (const PathStep& step : stack.path) {
    std::vector<std::string> words = {graph_.title(step.routine)};
    if (step.times != 1) words.push_back(fmt::format("{} times", step.times));
    if (const std::string place = place_of(step); !place.empty()) words.push_back(place);
    if (step.call && step.call->is_tail) words.emplace_back("(tail call)");
    if (step.call && step.call->is_indirect) words.emplace_back("(through a pointer)");
    text += fmt::format("  {:6}  {}\n", step.bytes, printable(join(words, "  ")));
  }
  for (const std::string& reason : stack.reasons) text += fmt::format("  {}\n", printable(reason));
  for (const std::string& call : stack.calls_without_target)
    text += fmt::format("  relies on the call at {} having no target\n", printable(call));
  if (const Stack* whole = uncut(stack))
    text += fmt::format("  leaves out calls of {}; with them: {}\n", printable(join(stack.left_out, ", ")),
                        amount(whole->bytes, whole->reasons.empty()));
  return text + claims_text(stack.claims);
}

std::vector<std::string> StackReport::shared_reasons() const {
  std::vector<std::string> reasons;
  for (size_t i : stacks_.shared->unbounded)
    reasons.insert(reasons.end(), stacks_.all[i].reasons.begin(), stacks_.all[i].reasons.end());
  for (size_t i : stacks_.shared->installed) reasons.push_back(nesting_reason(graph_, stacks_.all[i].root));
  sort_unique(reasons);
  return reasons;
}

std::string StackReport::shared_text() const {
  const SharedStack& shared = *stacks_.shared;
  std::string text =
      fmt::format("{} of the shared stack: {}\n", kTotal, amount(shared.bytes, shared.is_bounded()));
  for (const SharedStack::Level& level : shared.levels) {
    const Root& root = stacks_.all[level.stack].root;
    text += fmt::format("  {:6}  {}{}\n", level.bytes, printable(graph_.title(root.routine)),
                        level.times == 1 ? "" : fmt::format("  {} times", level.times));
  }
  if (shared.other_world != 0)
    text += fmt::format("  {:6}  an interrupt of the non-secure world, unless single_world is claimed\n",
                        shared.other_world);
  if (graph_.code.is_cortex_m && graph_.code.vectors.empty())
    text += "  no vector table is recognised, so a handler in assembly counts only with a priority claim\n";
  if (shared.exception_frame != 0)
    text += fmt::format("  each interrupt counts with the hardware's frame of {} bytes\n",
                        shared.exception_frame);
  for (size_t i : shared.unbounded)
    text += fmt::format("  {} is unbounded\n", printable(graph_.title(stacks_.all[i].root.routine)));
  for (size_t i : shared.installed)
    text += fmt::format("  {}\n", printable(nesting_reason(graph_, stacks_.all[i].root)));
  if (const SharedStack* whole = uncut_shared())
    text += fmt::format("  with the calls that claims leave out: {}\n",
                        amount(whole->bytes, whole->is_bounded()));
  return text + claims_text(shared.claims);
}

std::string StackReport::text() const {
  std::vector<std::string> parts;
  parts.reserve(shown_.size() + 1);
  for (size_t i : shown_) parts.push_back(text_of(stacks_.all[i]));
  if (shows_shared_) parts.push_back(shared_text());
  return join(parts, "\n");
}

void StackReport::write(JsonWriter& json, const Stack& stack) const {
  json.key("root").text(graph_.function(stack.root.routine));
  json.key("kind").text(kRootKindNames[static_cast<int>(stack.root.kind)]);
  json.key("bytes").count(stack.bytes);
  json.key("bounded").flag(stack.reasons.empty());
  json.key("reasons").texts(stack.reasons);
  json.key("path").objects(stack.path, [&](const PathStep& step) {
    json.key("function").text(graph_.function(step.routine));
    json.key("bytes").count(step.bytes);
    json.key("symbol").text(graph_.symbol(step.routine));
    json.key("loc").text(place_of(step));
    json.key("times").count(step.times);
    json.key("tail_call").flag(step.call && step.call->is_tail);
    json.key("indirect").flag(step.call && step.call->is_indirect);
  });
  write_claims(json, stack.claims);
  json.key("calls_without_target").texts(stack.calls_without_target);
  if (const Stack* whole = uncut(stack)) {
    json.key("left_out").texts(stack.left_out);
    write_uncut(json, whole->bytes, whole->reasons.empty());
  }
  if (stack.root.kind == RootKind::Task) json.key("with_switch").count(stack.bytes + stack.switch_bytes);
  if (stack.root.stack_size) json.key("stack_size").count(*stack.root.stack_size);
  write_failures(json, &stack);
}

void StackReport::write_failures(JsonWriter& json, const Stack* stack) const {
  const auto found = failures_of_.find(stack);
  json.key("failures").texts(found == failures_of_.end() ? std::vector<std::string>() : found->second);
}

void StackReport::write_shared(JsonWriter& json) const {
  const SharedStack& shared = *stacks_.shared;
  json.key("bytes").count(shared.bytes);
  json.key("bounded").flag(shared.is_bounded());
  json.key("reasons").texts(shared_reasons());
  json.key("exception_frame").count(shared.exception_frame);
  if (shared.other_world != 0) json.key("other_world").count(shared.other_world);
  json.key("levels").objects(shared.levels, [&](const SharedStack::Level& level) {
    json.key("root").text(graph_.function(stacks_.all[level.stack].root.routine));
    json.key("bytes").count(level.bytes);
    json.key("times").count(level.times);
  });
  write_claims(json, shared.claims);
  write_failures(json, nullptr);
  if (const SharedStack* whole = uncut_shared()) write_uncut(json, whole->bytes, whole->is_bounded());
}

void StackReport::write(JsonWriter& json) const {
  json.key("stacks").objects(shown_, [&](size_t i) { write(json, stacks_.all[i]); });
  if (shows_shared_) json.key(kTotal).object([&] { write_shared(json); });
  json.key("failures").texts(failures);
}

}  // namespace aliasfi
