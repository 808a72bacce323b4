#include "ask/stack/unseen_callbacks.h"

#include "base/support/text.h"

namespace aliasfi {
namespace {

// They register only the library's own exit handler.
constexpr std::string_view kStartUp[] = {"_start", "_mainCRTStartup", "register_fini", "__libc_start_main"};

bool takes_callbacks(const Model& model) {
  return has_word(model, Word::Call) || has_word(model, Word::Thread) || has_word(model, Word::AtExit);
}

}  // namespace

UnseenCallbacks::UnseenCallbacks(const BuiltCode& code, const ClaimIndex& claims) : claims_(claims) {
  for (const Routine& routine : code.routines) {
    if (!routine.definers.empty() || is_described(routine)) continue;
    for (const RoutineCall& call : routine.calls)
      if (call.callee)
        for (const std::string& taker : code.routines[call.callee].symbols)
          givers_[taker].push_back(demangled(routine.symbols.front()));
  }
}

bool UnseenCallbacks::is_described(const Routine& routine) const {
  const Claim* calls = claims_.find(ClaimKind::Calls, routine);
  return (calls && calls->author != Author::BuiltIn) ||
         any_of(routine.symbols, [&](const std::string& symbol) {
           const Model* model = claims_.models().find(symbol);
           return contains(kStartUp, symbol) || (model && (model->is_chosen() || takes_callbacks(*model)));
         });
}

std::vector<std::string> UnseenCallbacks::givers(const std::string& taker) const {
  const auto found = givers_.find(taker);
  std::vector<std::string> all = found == givers_.end() ? std::vector<std::string>() : found->second;
  sort_unique(all);
  return all;
}

std::vector<std::string> UnseenCallbacks::warnings() const {
  std::vector<std::string> warnings;
  for (const auto& entry : givers_)
    if (const Model* model = claims_.models().find(entry.first);
        model && model->is_chosen() && has_word(*model, Word::Thread))
      for (const std::string& giver : givers(entry.first))
        warnings.push_back(fmt::format(
            "{0} calls {1} and is built without the plugin, so what it starts is no root; claim each task as "
            "'NAME: task', and then '{0}: calls(...)'",
            giver, entry.first));
  return warnings;
}

}  // namespace aliasfi
