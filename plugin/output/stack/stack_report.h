// `aliasfi stack`: its text and JSON, and its checks against limits.
#pragma once

#include <map>

#include "ask/stack/stacks.h"
#include "output/report/json_writer.h"

namespace aliasfi {

struct StackLimit {
  std::string root;
  int64_t bytes = 0;
};

StackLimit parse_limit(const std::string& text);  // ROOT=BYTES. Throws Error.

class StackReport {
 public:
  // With any `roots`, only those and the ones with limits are shown. Throws Error.
  StackReport(StackGraph& graph, const std::vector<std::string>& roots,
              const std::vector<StackLimit>& limits);

  std::string text() const;
  void write(JsonWriter& json) const;

  // Shows only so many stacks: those that fail, then by the room that they have left, then the deepest.
  void keep_most_urgent(size_t most);
  std::vector<const Stack*> shown() const;

  const Depths& depths() const { return *depths_; }
  std::vector<std::string> failures;
  std::vector<std::string> warnings;

 private:
  std::vector<size_t> stacks_named(const std::string& name);
  void check(const StackLimit& limit, const std::vector<size_t>& stacks);
  void check_size(const Stack& stack);
  void fail(const Stack* stack, const std::string& failure);
  std::string text_of(const Stack& stack) const;
  std::string shared_text() const;
  const Stack* uncut(const Stack& stack) const;  // None if nothing is left out of it.
  const SharedStack* uncut_shared() const;
  std::vector<std::string> shared_reasons() const;
  std::string place_of(const PathStep& step) const;
  void write(JsonWriter& json, const Stack& stack) const;
  void write_shared(JsonWriter& json) const;
  void write_failures(JsonWriter& json, const Stack* stack) const;

  StackGraph& graph_;
  std::optional<Depths> depths_;
  Stacks stacks_;
  std::optional<Depths> uncut_depths_;
  Stacks uncut_;  // With the calls that claims leave out.
  std::vector<size_t> shown_;
  std::map<const Stack*, std::vector<std::string>> failures_of_;  // The shared stack's are under none.
  bool shows_shared_ = false;
};

}  // namespace aliasfi
