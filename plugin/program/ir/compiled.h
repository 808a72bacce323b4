// What GCC made of a unit's functions in the end, after inlining and cloning. It is stored after the Program.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace aliasfi {

struct CompiledCall {
  enum Flag : uint32_t {
    kTail = 1 << 0,
    kThroughRegister = 1 << 1,  // Even a named callee may be, as with -mlong-calls.
    kMerged = 1 << 2,           // Identical code folding made it stand for calls in other functions too.
    kNoReturn = 1 << 3,
  };
  std::string callee;  // A symbol. Empty for a call through a pointer.
  std::string file;
  uint32_t line = 0;
  uint32_t column = 0;
  uint32_t flags = 0;

  bool has(Flag flag) const { return (flags & flag) != 0; }
};

struct CompiledFunction {
  enum Flag : uint32_t {
    kDynamic = 1 << 0,  // alloca or a variable array adds to the frame without a bound.
    kUnknownFrame = 1 << 1,
    kHasAsm = 1 << 2,
    kPublic = 1 << 3,
    kFolded = 1 << 4,  // Identical code folding made it stand for other functions too.
  };
  std::vector<std::string> symbols;  // Its own, and then its aliases.
  uint32_t flags = 0;
  int64_t frame = 0;  // From the stack pointer before the call.
  std::vector<CompiledCall> calls;
  uint32_t register_branches = 0;  // The calls and jumps through a register that are not an asm's.
  // The functions that were inlined and have an alloca or a variable array, once for each copy. An empty
  // name is for its own.
  std::vector<std::string> growing;

  bool has(Flag flag) const { return (flags & flag) != 0; }
};

// What the plugin saw of an -flto link, where GCC compiles the units together.
struct LinkTimeCode {
  std::vector<std::string> sources;  // The base names of all that took part, with the plugin or without.
  std::vector<CompiledFunction> functions;
};

}  // namespace aliasfi
