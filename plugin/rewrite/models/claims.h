// What a model file says about stacks. doc/stack.md defines the claims.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace aliasfi {

enum class ClaimKind {
  Frame,
  Recursion,
  Calls,
  Priority,
  Task,
  SingleWorld,
  Trampoline,
  Dispatches,
  Installs,
  Fatal,
  NeverCalls,
  NoDevices,  // Unlike the others, it changes the analysis of pointers.
  // These put a function into one of the groups that rules name.
  Blocks,
  Allocates,
  SignalSafe,
  InterruptSafe,
  // These are about stacks again.
  Arrays,
  ForFloats,
  Serves,
  Submits,
  Resubmits,
  Binds,
};

constexpr bool is_about_stacks(ClaimKind kind) {
  return kind < ClaimKind::NoDevices || kind >= ClaimKind::Arrays;
}

// In place of a function's name, it stands for all the handlers of errors that do not return.
constexpr char kNoReturnGroup[] = "@noreturn";

struct ClaimedTarget {
  enum class Kind {
    Function,
    Given,  // The callbacks that this function is given.
    Escaped,
    Constructors,
    Destructors,
    ExitHandlers,
  };
  Kind kind;
  std::string name;
};

// Who vouches for an entry. A built-in one describes code that was built without the plugin.
enum class Author { BuiltIn, Named, User };

struct Claim {
  ClaimKind kind;
  int64_t number = 0;  // Of Calls: the line of the calls that it is about, or 0 for all.
                       // Of Dispatches: the words of an entry. Its one target is the table.
                       // Of Blocks: the place of the argument that is the timeout, or 0.
  std::vector<ClaimedTarget> targets;
  std::string text;      // As it was written.
  std::string function;  // A symbol, or a prefix and a '*'. A static's may have its unit in front.
  std::string place;     // FILE:LINE
  Author author = Author::User;
  std::string through;  // Of Calls: the variable or the field through which those calls go, if not all.

  // `callee` is a call's pointer, as the source has it.
  bool is_about(std::string_view callee) const {
    while (callee.ends_with(')')) callee.remove_suffix(1);
    if (!callee.ends_with(through)) return false;
    callee.remove_suffix(through.size());
    return through.empty() || callee.empty() || std::string_view(".>*(").find(callee.back()) != callee.npos;
  }
};

}  // namespace aliasfi
