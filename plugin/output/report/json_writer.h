// One JSON document. It takes any bytes as text.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace aliasfi {

constexpr uint64_t kJsonVersion = 1;

class JsonWriter {
 public:
  JsonWriter();  // Opens the top object, with its format and version.
  enum Foreign { kOfAnotherFormat };
  explicit JsonWriter(Foreign);  // Opens it empty.
  ~JsonWriter();
  std::string finish();

  JsonWriter& key(std::string_view name);
  void text(std::string_view value);
  void texts(const std::vector<std::string>& values);
  void flag(bool value);
  void count(uint64_t value);
  void number(double value);

  // An object for each element, filled by `write`.
  template <class Range, class Write>
  void objects(const Range& elements, Write write) {
    open_array();
    for (const auto& element : elements) object([&] { write(element); });
    close_array();
  }

  template <class Write>
  void object(Write write) {
    open_object();
    write();
    close_object();
  }

  void open_array();
  void close_array();

 private:
  void open_object();
  void close_object();

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace aliasfi
