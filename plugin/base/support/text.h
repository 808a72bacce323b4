#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace aliasfi {

std::string join(const std::vector<std::string>& parts, std::string_view separator);
std::vector<std::string> split(std::string_view text, char separator);
// Splits at blanks outside quotes, and drops a # comment. Throws Error.
std::vector<std::string> shell_words(std::string_view line);
std::string_view trim(std::string_view text);
std::string_view base_name(std::string_view path);
std::optional<uint64_t> parse_count(std::string_view text);

// One line of valid UTF-8: control characters and stray bytes become \xNN.
std::string printable(std::string_view text);

// Valid UTF-8 that keeps control characters, for formats that can escape them.
std::string valid_utf8(std::string_view text);

// The C++ name behind a symbol, or the symbol itself.
std::string demangled(const std::string& symbol);
// GCC makes several functions of one constructor or destructor, all with one name. This says which of them
// the symbol is. It is empty for any other function.
std::string_view variant_of(const std::string& symbol);

// Whether `typed` is the C++ name behind a symbol, with its parameters, however it is spaced.
bool is_demangled_form(std::string_view typed, const std::string& symbol);

// The few candidates that look most like `wanted`, best first.
std::vector<std::string> near_matches(std::string_view wanted, std::vector<std::string> candidates);

// "; did you mean a, b?", or nothing if no candidate is near.
std::string suggestion(std::string_view wanted, std::vector<std::string> candidates);

}  // namespace aliasfi
