// The rules of a project's file, as they were written. doc/rules.md describes them.
#pragma once

#include <string>
#include <vector>

namespace aliasfi {

struct Written {
  std::string text;
  std::string place;  // FILE:LINE
};

struct ForbiddenPath {
  Written name;
  std::vector<Written> from;
  std::vector<Written> to;
  std::vector<Written> unless_through;
};

struct Advisory {
  Written id;
  std::vector<Written> functions;
};

// It covers the findings of its rule that match all that it names.
struct Waiver {
  Written rule;
  std::vector<Written> from;
  std::vector<Written> caller;
  std::vector<Written> to;
  std::string reason;
};

constexpr char kRecursionRule[] = "recursion";
constexpr char kStackRule[] = "stack";
constexpr char kSignalRule[] = "signal-safety";
constexpr char kInterruptRule[] = "blocking-in-interrupt";

struct Rules {
  std::vector<ForbiddenPath> forbidden;
  bool forbids_recursion = false;
  std::vector<Written> may_recur;
  bool checks_stacks = false;
  bool has_defaults = true;  // The rules that are right for any program.
  std::vector<Advisory> advisories;
  std::vector<Waiver> waivers;
  std::string product;  // For OpenVEX, as these two are.
  std::string author;
};

}  // namespace aliasfi
