// The call graph of the machine code. Its nodes are *routines*: functions as they were built, with all that
// was inlined into them, and their optimised copies, and code without the plugin.
#pragma once

#include "ask/stack/code_files.h"
#include "rewrite/models/claims.h"

namespace aliasfi {

using RoutineId = Id<struct Routine>;

struct RoutineCall {
  RoutineId callee;  // None for a call through a pointer whose targets are still to be found.
  bool is_tail = false;
  int64_t held = 0;  // Of a tail call: the bytes that stay in use.
  bool is_indirect = false;
  const CompiledCall* source = nullptr;
};

// A reason why a figure is no upper bound.
struct Gap {
  enum class Kind { Dynamic, Frame, Code };
  Kind kind;
  std::string detail;  // It follows the routine's name.
  bool is_call = false;
  const CompiledCall* source = nullptr;
  std::string
      inlined;  // Of a dynamic frame: the function that makes it so, if that is not the routine's own.
};

constexpr char kCallsThroughPointer[] = "calls through a pointer";  // A Gap's detail.

struct Routine {
  std::vector<std::string> symbols;       // The best first.
  std::vector<std::string> weak_symbols;  // Some of those.
  std::vector<Definer> definers;          // None for foreign code.
  std::vector<std::string> units;         // The names of theirs.
  std::string queue;  // If this is one of several threads of a function: the work queue that it serves.
  const CodeFile* file = nullptr;  // None if no file has it.
  uint64_t address = 0;
  bool is_local = false;
  bool is_recorded = false;  // GCC has told its frame and its calls.
  bool is_folded = false;    // It stands for other functions too, which had the same code.
  bool only_spins = false;
  bool may_return = true;  // By itself, or through a tail call.
  bool uses_floating_point = false;
  int64_t frame = 0;  // From the stack pointer before the call.
  std::vector<RoutineCall> calls;
  size_t pointer_calls = 0;         // In the source or the instructions. Each is any number of `calls`.
  std::vector<RoutineId> left_out;  // The callees that a claim has taken out of `calls`.
  std::vector<Gap> gaps;
  std::vector<Position> calls_without_target;  // Through pointers. The figures count nothing for these.
  std::vector<const Claim*> claims;            // Those that its frame and its calls rely on.
  const Claim* recursion = nullptr;

  int64_t held_during(const RoutineCall& call) const { return call.is_tail ? call.held : frame; }
};

struct VectorSlot {
  size_t number;
  RoutineId handler;
  RoutineId dispatcher;  // If the slot has that, and the handler comes from a kernel's table.
};

struct BuiltCode {
  Table<RoutineId, Routine> routines;
  HashMap<std::string, std::vector<RoutineId>> by_symbol;
  HashMap<ObjectId, std::vector<RoutineId>> by_object;  // With its optimised copies.
  int64_t call_bytes = 0;                               // What a call instruction puts on the stack.
  RoutineId entry;                                      // The linker's.
  std::vector<VectorSlot> vectors;                      // Of a Cortex-M.
  bool may_change_vectors = false;  // The table is writable, or the code may choose another one.
  bool is_cortex_m = false;
  bool is_armv8m = false;
  const Claim* single_world = nullptr;    // That TrustZone is not in use.
  std::vector<RoutineId> secure_entries;  // The non-secure world may call these.
  std::vector<RoutineId> constructors;
  std::vector<RoutineId> destructors;
  bool has_all_symbols = true;  // A function without a symbol is then not there at all.
  HashSet<std::string> imports;

  RoutineId add(Routine routine);
  // For a function that no file has.
  RoutineId outside(const std::string& symbol);
  // What a call of the symbol from this unit may run.
  std::vector<RoutineId> called_as(const std::string& symbol, std::optional<size_t> unit = std::nullopt);
};

// Leaves the calls through pointers open.
BuiltCode read_built_code(const CodeFiles& files);

}  // namespace aliasfi
