#include "base/support/text.h"

// Otherwise libiberty declares a `basename` that clashes with glibc's.
#define HAVE_DECL_BASENAME 1
#include <libiberty/demangle.h>
#include <utf8cpp/utf8/core.h>

#include <charconv>
#include <cstdlib>
#include <memory>
#include <numeric>
#include <utility>

#include "base/support/algorithm.h"
#include "base/support/error.h"

namespace aliasfi {
namespace {

std::string hex_escape(char byte) { return fmt::format("\\x{:02x}", static_cast<unsigned char>(byte)); }

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1])});
      diagonal = std::exchange(row[j], best);
    }
  }
  return row.back();
}

}  // namespace

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string out;
  for (const std::string& part : parts) {
    if (&part != parts.data()) out += separator;
    out += part;
  }
  return out;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    parts.emplace_back(text.substr(0, end));
  }
  return parts;
}

std::vector<std::string> shell_words(std::string_view line) {
  std::vector<std::string> words;
  if (line.starts_with("\xef\xbb\xbf")) line.remove_prefix(3);
  for (line = trim(line); !line.empty() && line.front() != '#'; line = trim(line)) {
    const bool quoted = line.front() == '\'' || line.front() == '"';
    const size_t end = quoted ? line.find(line.front(), 1) : std::min(line.find_first_of(" \t"), line.size());
    if (end == std::string_view::npos) throw Error("a quote is not closed");
    words.emplace_back(line.substr(quoted, end - quoted));
    line.remove_prefix(end + quoted);
  }
  return words;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kBlank = " \t\r\n";
  const size_t first = text.find_first_not_of(kBlank);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kBlank) - first + 1);
}

std::string_view base_name(std::string_view path) { return path.substr(path.rfind('/') + 1); }

std::optional<uint64_t> parse_count(std::string_view text) {
  uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

std::string valid_utf8(std::string_view text) {
  std::string out;
  for (const auto* rest = text.begin(); rest != text.end();) {
    const auto* stray = utf8::find_invalid(rest, text.end());
    out.append(rest, stray);
    if (stray == text.end()) break;
    out += hex_escape(*stray);
    rest = stray + 1;
  }
  return out;
}

std::string printable(std::string_view text) {
  std::string out;
  for (char byte : valid_utf8(text)) {
    if (static_cast<unsigned char>(byte) < ' ' || byte == '\x7f')
      out += hex_escape(byte);
    else
      out += byte;
  }
  return out;
}

std::string demangled(const std::string& symbol) {
  if (!symbol.starts_with("_Z")) return symbol;
  // The C++ library's own demangler is as old as the host's compiler, and may not know modules.
  const std::unique_ptr<char, decltype(&std::free)> name(
      cplus_demangle_v3(symbol.c_str(), DMGL_PARAMS | DMGL_TYPES), &std::free);
  return name ? name.get() : symbol;
}

std::string_view variant_of(const std::string& symbol) {
  const gnu_v3_ctor_kinds constructor = is_gnu_v3_mangled_ctor(symbol.c_str());
  const gnu_v3_dtor_kinds destructor = is_gnu_v3_mangled_dtor(symbol.c_str());
  if (destructor == gnu_v3_deleting_dtor) return "the variant that delete calls";
  if (constructor == gnu_v3_complete_object_ctor || destructor == gnu_v3_complete_object_dtor)
    return "the variant for a whole object";
  if (constructor == gnu_v3_base_object_ctor || destructor == gnu_v3_base_object_dtor)
    return "the variant for a base class";
  return {};
}

bool is_demangled_form(std::string_view typed, const std::string& symbol) {
  if (!symbol.starts_with("_Z") || typed.find('(') == std::string_view::npos) return false;
  std::string wanted(typed);
  std::string name = demangled(symbol);
  for (std::string* text : {&wanted, &name}) std::erase(*text, ' ');
  return wanted == name;
}

std::vector<std::string> near_matches(std::string_view wanted, std::vector<std::string> candidates) {
  constexpr size_t kMost = 5;
  const size_t tolerance = std::max<size_t>(2, wanted.size() / 3);
  sort_unique(candidates);
  std::vector<std::pair<size_t, std::string>> ranked;
  for (std::string& candidate : candidates) {
    const size_t distance = edit_distance(wanted, candidate);
    if (candidate.empty()) continue;
    if (distance <= tolerance || (wanted.size() > 2 && candidate.find(wanted) != std::string::npos))
      ranked.emplace_back(distance, std::move(candidate));
  }
  std::sort(ranked.begin(), ranked.end());
  std::vector<std::string> best;
  for (size_t i = 0; i < std::min(kMost, ranked.size()); ++i) best.push_back(ranked[i].second);
  return best;
}

std::string suggestion(std::string_view wanted, std::vector<std::string> candidates) {
  const std::vector<std::string> near = near_matches(wanted, std::move(candidates));
  return near.empty() ? "" : fmt::format("; did you mean {}?", join(near, ", "));
}

}  // namespace aliasfi
