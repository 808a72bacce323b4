#include "ask/clients/folding.h"

#include <set>

#include "ask/naming/names.h"
#include "base/support/text.h"

namespace aliasfi {
namespace {

class Folder {
 public:
  Folder(const CallGraph& graph, const std::vector<ObjectId>& kept) : program_(graph.program), kept_(kept) {
    for (const CallEntry& call : graph.calls)
      if (is_folded(call.caller)) inner_calls_[call.caller].push_back(call);
  }

  bool is_folded(ObjectId function) const {
    const Object& object = program_.objects[function];
    return object.has(Object::kInSystemHeader) && object.definition != Definition::None &&
           !contains(kept_, function);
  }

  // The program's own functions that lie right behind a folded one.
  CallEntry behind(ObjectId start) {
    return memoised(behind_, start, [&] {
      CallEntry found{.indirect = true, .via = start};
      std::vector<ObjectId> targets;
      HashSet<ObjectId> seen = {start};
      for (std::vector<ObjectId> pending = {start}; !pending.empty();) {
        for (const CallEntry& call : inner_calls_[take_last(pending)]) {
          found.external |= call.external;
          if (call.kind == CallKind::Thread || call.kind == CallKind::AtExit) found.kind = call.kind;
          for (ObjectId target : call.targets)
            if (program_.objects[target].definition != Definition::None && seen.insert(target).second)
              (is_folded(target) ? pending : targets).push_back(target);
        }
      }
      found.targets = Targets(std::move(targets));
      return found;
    });
  }

 private:
  const PreparedProgram& program_;
  const std::vector<ObjectId>& kept_;
  HashMap<ObjectId, std::vector<CallEntry>> inner_calls_;
  HashMap<ObjectId, CallEntry> behind_;
};

// Without the result's type, the arguments of templates and the parameters.
std::string brief(const std::string& demangled_name) {
  std::string name;
  // The result may be a local type, whose function has parameters too.
  std::string before_parameters = demangled_name;
  int depth = 0;
  for (size_t i = 0; i < demangled_name.size(); ++i) {
    const char c = demangled_name[i];
    if (depth == 0 && (name.empty() || name.ends_with("::")) && demangled_name.compare(i, 8, "operator") == 0)
      return name + demangled_name.substr(i, demangled_name.find_first_of("( ", i + 9) - i);
    if (depth == 0 && c == '(' && !name.empty()) before_parameters = name;
    if (c == '<' || c == '(' || c == '{') ++depth;
    if (depth == 0) name += c;
    if (name.ends_with(' ')) name.clear();
    if (c == '>' || c == ')' || c == '}') --depth;
  }
  return before_parameters;
}

}  // namespace

std::string via_title(const CallGraph& graph, ObjectId via) {
  const Object& object = graph.program.objects[via];
  const std::string name = function_name(graph.program, object);
  const bool is_folded =
      object.has(Object::kInSystemHeader) && object.body && !std::ranges::binary_search(graph.functions, via);
  return is_folded ? brief(name) : name;
}

void fold_system_headers(CallGraph& graph, const std::vector<ObjectId>& kept) {
  Folder folder(graph, kept);
  const auto stays = [&](ObjectId function) { return !folder.is_folded(function); };
  std::vector<CallEntry> calls;
  // A destructor runs on several paths, all at one place in the source.
  std::set<std::tuple<ObjectId, Position, ObjectId>> folded;
  for (const CallEntry& call : graph.calls) {
    if (!stays(call.caller)) continue;
    calls.emplace_back(call).targets = call.targets.only(stays);
    if (calls.back().targets.empty() && !call.targets.empty() && !call.external) calls.pop_back();
    for (ObjectId target : call.targets) {
      CallEntry through = stays(target) ? CallEntry() : folder.behind(target);
      if ((through.targets.empty() && !through.external) ||
          !folded.emplace(call.caller, call.position, target).second)
        continue;
      std::tie(through.caller, through.statement, through.position) =
          std::tie(call.caller, call.statement, call.position);
      calls.push_back(std::move(through));
    }
  }
  std::vector<ObjectId> escaped;
  for (ObjectId function : graph.escaped) {
    const Targets targets = stays(function) ? Targets({function}) : folder.behind(function).targets;
    escaped.insert(escaped.end(), targets.begin(), targets.end());
  }
  sort_unique(escaped);
  graph.escaped = std::move(escaped);
  std::erase_if(graph.functions, [&](ObjectId function) {
    return !stays(function) || graph.program.objects[function].definition == Definition::None;
  });
  graph.replace_calls(std::move(calls));
}

}  // namespace aliasfi
