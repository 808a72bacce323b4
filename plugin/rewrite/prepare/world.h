// What the code around a Program can do to it: who calls in, and what it can name.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "program/ir/prepared.h"

namespace aliasfi {

struct World {
  enum class Access {
    None,    // Unknown code names only what `named` lists.
    Public,  // And every public symbol, and it may override weak ones: the Program is part of a link.
  };
  Access access = Access::Public;
  std::vector<std::string> named;    // Symbols.
  std::vector<std::string> entries;  // The user's roots: a symbol, or unit:symbol.
  // The user's promise that no code is loaded at run time, so that the exports serve only dlsym.
  bool closed = false;
  bool open_records = false;      // Unknown code knows every record, also those that no header shows it.
  bool private_sections = false;  // The promise that nobody uses a variable for the section that it lies in.
  std::optional<std::vector<std::string>> exported;  // Unknown before the link.

  // The rest is read from the linked file, or from the object files. All the names are symbols.

  std::vector<std::string> referred_to;     // By foreign code. Unlike `named`, it may have statics.
  std::vector<std::string> called_statics;  // Those statics.
  // An executable's instances of the C++ library's templates, which the library may run in place of its own.
  // Its models stand for such runs, so these are roots only where there is unknown code.
  std::vector<std::string> instances;
  std::vector<std::string> imported;   // The library functions that any code may use.
  std::vector<std::string> libraries;  // The shared ones that the link needs, and that are not given.
  bool shares_library = false;  // Foreign code may use the C library's state, such as its signal handlers.
  std::set<std::string> shared_sections;  // Foreign objects have entries in these.
  // For each foreign function whose code was read, the program's functions that it may call.
  std::map<std::string, std::vector<std::string>> called_back;
  std::set<std::pair<std::string, std::string>> rebound;  // A use of the first may be one of the second.
  struct LateCall {
    std::string caller;
    std::string callee;
    std::string via;  // The foreign function between them, if there is one.
    auto operator<=>(const LateCall&) const = default;
  };
  std::set<LateCall> late_calls;  // Those that GCC added after the pass.

  // The rest is known only of firmware.

  bool is_cortex_m = false;
  // What is built without the plugin, apart from the C library and libgcc. Unknown before the link.
  enum class Foreign { Anything, Assembly, Nothing };
  Foreign foreign = Foreign::Anything;
  std::set<std::string> unlinked;  // Functions that a unit declares, and that the linked file lacks.
  std::set<std::string> wrapped;   // Functions that the link has left out for their __wrap_ versions.
  struct Table {                   // Variables that the linker has gathered beside a symbol of its script.
    std::set<std::pair<std::string, std::string>> entries;  // Each with its section.
    bool is_private = false;                                // Only the program's own code walks it.
  };
  std::map<std::string, Table> tables;  // By that symbol.
  std::set<std::string> heap_starts;    // Such symbols, behind which the memory is free.
  std::set<std::string>
      vector_tables;    // Such symbols, and variables, at which a Cortex-M finds its handlers.
  struct HeldAddress {  // A word of a variable that is an address in the linked file.
    std::string holder;
    int64_t offset;
    std::string target;
    int64_t target_offset;
  };
  std::vector<HeldAddress> held_addresses;
};

inline bool has_unknown_callers(const World& world) {
  return world.access == World::Access::Public || !world.named.empty() || !world.referred_to.empty() ||
         !world.entries.empty();
}

// The section that a linker-made __start_ or __stop_ symbol bounds, or nothing.
std::string_view bounded_section(const PreparedProgram& program, const Object& object);

// Whether foreign code refers to this very object, and not to a public one of a static's name.
bool is_referred_to(const Program& program, const World& world, const Object& object);

// Emits what `add` does at the end of kStartup.
void extend_startup(Rewriter& build, const std::function<void()>& add);

// Completes kStartup: lets out what unknown code can name, runs the constructors and calls main.
void add_roots(Rewriter& build, const World& world);

// What the program does that `closed` would answer, such as "it calls dlopen". Empty if nothing.
std::string why_open_to_loaded_code(const Program& program, const World& world);

// A symbol as -fcallgraph-info writes it: with its unit in front where it is static.
std::string qualified_symbol(const PreparedProgram& program, const Object& object);

}  // namespace aliasfi
