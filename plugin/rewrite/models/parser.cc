#include "rewrite/models/parser.h"

#include <cctype>

#include "base/support/algorithm.h"
#include "base/support/error.h"

namespace aliasfi {
namespace {

constexpr std::string_view kHeader = "aliasfi-models";
constexpr size_t kMany = 64;
constexpr int kDeepest = 16;
constexpr int64_t kMostLinks = 8;
constexpr size_t kMostAlternatives = 256;

enum WordUse { kValue = 1, kPlace = 2, kEffect = 4 };

struct Keyword {
  std::string_view name;
  Word word;
  int roles;
  size_t fewest = 0;
  size_t most = 0;
};

constexpr Keyword kKeywords[] = {
    {"return", Word::Return, kPlace},
    {"slot", Word::Slot, kValue},
    {"new", Word::New, kValue},
    {"external", Word::External, kValue},
    {"outside", Word::Outside, kValue, 1, kMany},
    {"input", Word::Input, kValue},
    {"exported", Word::Exported, kValue, 2, 2},
    {"null", Word::Null, kValue},
    {"inside", Word::Inside, kValue, 1, kMany},
    {"offset", Word::Offset, kValue, 2, 2},
    {"words", Word::Words, kValue, 2, 2},
    {"characters", Word::Characters, kValue, 2, 2},
    {"bytes", Word::Bytes, kValue | kPlace, 1, 3},
    {"fields", Word::Fields, kValue | kPlace, 1, 1},
    {"text", Word::Text, kValue | kPlace, 1, kMany},
    {"printed", Word::Printed, kValue, 1, 1},
    {"listed", Word::Listed, kValue, 1, 1},
    {"linked", Word::Linked, kValue, 2, kMany},
    {"relink", Word::Relink, kEffect, 2, kMany},
    {"call", Word::Call, kValue | kEffect, 1, kMany},
    {"thread", Word::Thread, kValue | kEffect, 1, kMany},
    {"atexit", Word::AtExit, kEffect, 1, kMany},
    {"copy", Word::Copy, kEffect, 2, 3},
    {"escape", Word::Escape, kEffect, 1, kMany},
    {"output", Word::Output, kEffect, 1, kMany},
    {"executable", Word::Executable, kEffect, 1, 1},
    {"sync", Word::Sync, kEffect},
    {"stream", Word::Stream, kEffect},
    {"leaf", Word::Leaf, kEffect},
    {"plain", Word::Plain, kEffect},
    {"instead", Word::Instead, kEffect},
    {"stack_bytes", Word::StackBytes, kEffect, 1, 1},
    {"stack_words", Word::StackWords, kEffect, 1, 1},
    {"later", Word::Later, kEffect, 1, kMany},
    {"foreign", Word::Foreign, kValue},
    {"share", Word::Share, kEffect, 1, kMany},
    {"list", Word::List, kValue, 2, kMany},
    {"relist", Word::Relist, kValue | kEffect, 2, kMany},
    {"storage", Word::Storage, kValue},
    {"private", Word::Private, kEffect},
};

// In the order of ClaimKind, and then the forms of `calls` that are about some calls only.
constexpr std::string_view kClaimWords[] = {
    "frame",      "recursion",  "calls",       "priority",       "task",        "single_world",
    "trampoline", "dispatches", "installs",    "fatal",          "never_calls", "no_devices",
    "blocks",     "allocates",  "signal_safe", "interrupt_safe", "arrays",      "for_floats",
    "serves",     "submits",    "resubmits",   "binds",          "calls_at",    "calls_through"};
constexpr ClaimKind kClaimsWithoutOperands[] = {
    ClaimKind::Task,          ClaimKind::SingleWorld, ClaimKind::Trampoline, ClaimKind::Installs,
    ClaimKind::Fatal,         ClaimKind::NoDevices,   ClaimKind::Allocates,  ClaimKind::SignalSafe,
    ClaimKind::InterruptSafe, ClaimKind::Submits,     ClaimKind::Resubmits,  ClaimKind::Binds};
constexpr ClaimKind kClaimsWithFunctions[] = {ClaimKind::NeverCalls, ClaimKind::ForFloats, ClaimKind::Serves};
// In the order of ClaimedTarget::Kind, after Given.
constexpr std::string_view kTargetGroups[] = {"escaped", "constructors", "destructors", "exit_handlers"};
constexpr std::string_view kSourceEndings[] = {"c", "cc", "cpp", "cxx", "c++", "C",
                                               "i", "ii", "f",   "f90", "F",   "F90"};
constexpr uint64_t kMostActivations = 1000000;

bool is_name_char(char c) { return std::isalnum(static_cast<unsigned char>(c)) || c == '_'; }
bool is_symbol_char(char c) { return is_name_char(c) || c == '.' || c == '$'; }
bool is_blank(char c) { return c == ' ' || c == '\t'; }

class Parser {
 public:
  Parser(std::string_view text, const std::string& file) : rest_(text), file_(file) {}

  std::vector<ModelEntry> parse() {
    skip_space();
    parse_header();
    std::vector<ModelEntry> entries;
    for (skip_space(); !rest_.empty(); skip_space()) entries.push_back(parse_entry());
    return entries;
  }

 private:
  template <class... Parts>
  [[noreturn]] void fail(fmt::format_string<Parts...> format, Parts&&... parts) const {
    throw Error("{}:{}: {}", file_, line_, fmt::format(format, std::forward<Parts>(parts)...));
  }

  [[noreturn]] void fail_expecting(std::string_view wanted) const {
    const std::string_view found = rest_.substr(0, rest_.find_first_of(" \t\n"));
    fail("expected {}, found {}", wanted,
         found.empty() ? "the end of the line" : fmt::format("'{}'", printable(found)));
  }

  void skip_blanks() {
    while (!rest_.empty() && is_blank(rest_.front())) rest_.remove_prefix(1);
    if (rest_.starts_with('#')) rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
  }

  void skip_space() {
    for (skip_blanks(); rest_.starts_with('\n'); skip_blanks()) {
      rest_.remove_prefix(1);
      ++line_;
    }
  }

  // A line that ends in a separator goes on in the next.
  bool accept(char sign) {
    skip_blanks();
    if (!rest_.starts_with(sign)) return false;
    rest_.remove_prefix(1);
    if (std::string_view(":;,=(").find(sign) != std::string_view::npos) skip_space();
    return true;
  }

  void expect(char sign) {
    if (!accept(sign)) fail_expecting(fmt::format("'{}'", sign));
  }

  template <class Predicate>
  std::string take_while(Predicate belongs) {
    skip_blanks();
    std::string taken;
    for (; !rest_.empty() && belongs(rest_.front()); rest_.remove_prefix(1)) taken += rest_.front();
    return taken;
  }

  int64_t parse_number(std::string_view what, uint64_t least, uint64_t most) {
    const std::string digits = take_while(is_name_char);
    const auto number = parse_count(digits);
    if (!number || *number < least || *number > most)
      fail("expected {} from {} to {}, found '{}'", what, least, most, digits);
    return static_cast<int64_t>(*number);
  }

  void expect_line_end(std::string_view wanted) {
    skip_blanks();
    if (!rest_.empty() && !rest_.starts_with('\n')) fail_expecting(wanted);
  }

  void parse_header() {
    if (!rest_.starts_with(kHeader))
      fail("a model file starts with the line '{} {}'", kHeader, kModelVersion);
    rest_.remove_prefix(kHeader.size());
    version_ = parse_number("a format version", 1, UINT32_MAX);
    if (version_ > kModelVersion)
      fail("format version {} is newer than this aliasfi reads ({}); upgrade aliasfi", version_,
           kModelVersion);
    expect_line_end("the end of the line");
  }

  // The "dir/a.c:" in front of a static function's name, or nothing.
  std::string parse_unit() {
    const std::string_view unit = rest_.substr(0, rest_.find_first_of(": \t\n,;()"));
    const std::string_view after = rest_.substr(unit.size());
    const size_t dot = unit.rfind('.');
    if (after.size() < 2 || after[0] != ':' || !is_name_char(after[1]) || dot == unit.npos ||
        unit.starts_with("variable.") ||
        !contains(kSourceEndings, unit.substr(dot + 1, unit.find('#', dot) - dot - 1)))
      return "";
    rest_.remove_prefix(unit.size() + 1);
    return std::string(unit) + ':';
  }

  // The names that a{b,c}d stands for. A name in quotes may hold any sign, as those of C++ do.
  std::vector<std::string> parse_names() {
    if (accept('"')) {
      require_version(3, "\"");
      std::string name = take_while([](char c) { return c != '"' && c != '\n'; });
      expect('"');
      return {std::move(name)};
    }
    std::vector<std::string> names = {parse_unit()};
    while (!rest_.empty() && (is_symbol_char(rest_.front()) || rest_.front() == '{')) {
      const bool braced = accept('{');
      std::vector<std::string> longer;
      do {
        const std::string part = take_while(is_symbol_char);
        for (const std::string& name : names) longer.push_back(name + part);
        if (longer.size() > kMostAlternatives) fail("the braces make more than {} names", kMostAlternatives);
      } while (braced && accept(','));
      if (braced) expect('}');
      names = std::move(longer);
    }
    return names;
  }

  ModelEntry parse_entry() {
    ModelEntry entry;
    entry.line = line_;
    do {
      const bool is_group = version_ >= 3 && accept('@');
      if (is_group && '@' + take_while(is_name_char) != kNoReturnGroup)
        fail("the only group that has claims is {}", kNoReturnGroup);
      const std::vector<std::string> names =
          is_group ? std::vector<std::string>{kNoReturnGroup} : parse_names();
      if (contains(names, ""))
        fail_expecting(entry.names.empty() ? "a function's name" : "a function's name or ':'");
      const bool prefixes = rest_.starts_with('*') && accept('*');
      for (const std::string& name : names) entry.names.push_back(prefixes ? name + '*' : name);
      accept(',');
    } while (!accept(':'));
    do {
      if (!parse_claim(entry)) add_effect(entry);
      if (!accept(';')) {
        expect_line_end("';' or the end of the line");
        break;
      }
    } while (!at_next_entry());
    return entry;
  }

  void add_effect(ModelEntry& entry) {
    for (const std::string& name : entry.effects.empty() ? entry.names : std::vector<std::string>()) {
      if (defined_.insert(name).second) continue;
      line_ = entry.line;
      fail("'{}' already has a model in this file", name);
    }
    entry.effects.push_back(parse_effect());
  }

  void require_version(uint64_t version, std::string_view word) const {
    if (version_ < version)
      fail("'{0}' needs format version {2}; start the file with '{1} {2}'", word, kHeader, version);
  }

  bool parse_claim(ModelEntry& entry) {
    skip_blanks();
    const std::string_view start = rest_;
    const std::string word = take_while(is_name_char);
    const size_t index = std::ranges::find(kClaimWords, word) - std::begin(kClaimWords);
    if (index == std::size(kClaimWords)) {
      rest_ = start;
      return false;
    }
    Claim claim{word.starts_with("calls") ? ClaimKind::Calls : static_cast<ClaimKind>(index)};
    require_version(claim.kind >= ClaimKind::Blocks ? 4 : claim.kind > ClaimKind::Task ? 3 : 2, word);
    if (claim.kind == ClaimKind::Blocks) {
      if (accept('(')) {
        expect('$');
        claim.number = parse_number("an argument's number", 1, kMany);
        expect(')');
      }
    } else if (!contains(kClaimsWithoutOperands, claim.kind)) {
      expect('(');
      if (claim.kind == ClaimKind::Frame || claim.kind == ClaimKind::Arrays)
        claim.number = parse_number("a number of bytes", 0, INT32_MAX);
      if (claim.kind == ClaimKind::Recursion) claim.number = parse_number("a depth", 1, kMostActivations);
      if (claim.kind == ClaimKind::Priority) claim.number = parse_number("a priority", 0, INT32_MAX);
      if (claim.kind == ClaimKind::Dispatches) {
        claim.targets = {{ClaimedTarget::Kind::Function, take_while(is_symbol_char)}};
        if (claim.targets.front().name.empty()) fail_expecting("the name of a table");
        expect(',');
        claim.number = parse_number("a number of words", 1, kMany);
      }
      if (contains(kClaimsWithFunctions, claim.kind)) {
        do parse_targets(claim.targets);
        while (accept(','));
        if (any_of(claim.targets,
                   [](const ClaimedTarget& target) { return target.kind != ClaimedTarget::Kind::Function; }))
          fail("'{}' takes the names of functions", word);
      }
      if (word == "calls_at") claim.number = parse_number("a line", 1, INT32_MAX);
      if (word == "calls_through") {
        skip_blanks();
        claim.through = take_while(is_name_char);
        if (claim.through.empty()) fail_expecting("the name of a variable or a field");
      }
      if (word == "calls" ? !rest_.starts_with(')') : claim.kind == ClaimKind::Calls && accept(',')) {
        do parse_targets(claim.targets);
        while (accept(','));
      }
      expect(')');
    }
    for (const std::string& line : split(start.substr(0, start.size() - rest_.size()), '\n'))
      claim.text += fmt::format("{}{}", claim.text.empty() ? "" : " ", trim(line.substr(0, line.find('#'))));
    entry.claims.push_back(std::move(claim));
    return true;
  }

  void parse_targets(std::vector<ClaimedTarget>& targets) {
    using Kind = ClaimedTarget::Kind;
    if (accept('@')) {
      const std::string name = take_while(is_name_char);
      const size_t index = std::ranges::find(kTargetGroups, name) - std::begin(kTargetGroups);
      if (index == std::size(kTargetGroups))
        fail("unknown group '@{}'; the groups are @{}", name,
             join({std::begin(kTargetGroups), std::end(kTargetGroups)}, ", @"));
      return targets.push_back({static_cast<Kind>(static_cast<size_t>(Kind::Escaped) + index)});
    }
    std::vector<std::string> names = parse_names();
    const bool is_given = names.front() == "given" && accept('(');
    if (is_given) names = parse_names();
    if (contains(names, "")) fail_expecting("a function's name");
    if (is_given) expect(')');
    for (std::string& name : names)
      targets.push_back({is_given ? Kind::Given : Kind::Function, std::move(name)});
  }

  // After a final ';' comes the end of the file, or a list of names.
  bool at_next_entry() const {
    char last = '\0';
    for (const char c : rest_) {
      if (c == '\n' ? last != ',' : std::string_view(":;=(#").find(c) != std::string_view::npos)
        return c == ':';
      if (!is_blank(c)) last = c;
    }
    return rest_.empty();
  }

  Term parse_effect() {
    int roles = 0;
    Term first = parse_term(roles, 0);
    if (roles & kEffect) return first;
    if (!(roles & kPlace)) fail("a value is not an effect; write 'return = VALUE' or another assignment");
    expect('=');
    Term assignment{Word::Assign, 0, "", {std::move(first)}};
    do assignment.operands.push_back(parse_value(0));
    while (accept(','));
    return assignment;
  }

  Term parse_value(int depth) {
    int roles = 0;
    Term term = parse_term(roles, depth + 1);
    if (!(roles & kValue)) fail("'{}' is not a value", term.name);
    return term;
  }

  Term parse_term(int& roles, int depth) {
    if (depth > kDeepest) fail("the value is nested too deeply");
    roles = kValue | kPlace;
    if (accept('*')) return {Word::Deref, 0, "", {parse_value(depth)}};
    if (accept('@')) return parse_name("a name after '@'");
    roles = kValue;
    if (accept('$')) {
      Term argument{Word::Argument, parse_number("an argument's number", 1, kMany), "", {}};
      if (rest_.starts_with("...")) {
        rest_.remove_prefix(3);
        argument.word = Word::Arguments;
      }
      return argument;
    }
    if (!rest_.empty() && std::isdigit(static_cast<unsigned char>(rest_.front())))
      return {Word::Number, parse_number("a number", 0, INT32_MAX), "", {}};
    return parse_keyword(roles, depth);
  }

  Term parse_name(std::string_view what) {
    Term state{Word::State, 0, take_while(is_name_char), {}};
    if (state.name.empty()) fail_expecting(what);
    return state;
  }

  Term parse_keyword(int& roles, int depth) {
    const std::string name = take_while(is_name_char);
    if (name.empty()) fail_expecting("an effect or a value");
    const auto* keyword = std::ranges::find(kKeywords, name, &Keyword::name);
    if (keyword == std::end(kKeywords)) {
      std::vector<std::string> names;
      for (const Keyword& known : kKeywords) names.emplace_back(known.name);
      names.insert(names.end(), std::begin(kClaimWords), std::end(kClaimWords));
      fail("unknown word '{}'; the words are {}", name, join(names, ", "));
    }
    if (keyword->word >= Word::Instead) require_version(keyword->word >= Word::Later ? 3 : 2, name);
    roles = keyword->roles;
    Term term{keyword->word, 0, name, {}};
    if (keyword->most == 0) return term;
    expect('(');
    do
      term.operands.push_back(term.word == Word::Outside && term.operands.empty()
                                  ? parse_name("the memory's name")
                                  : parse_value(depth));
    while (accept(','));
    expect(')');
    if (term.operands.size() < keyword->fewest || term.operands.size() > keyword->most)
      fail("'{}' takes {} to {} operands, not {}", name, keyword->fewest, keyword->most,
           term.operands.size());
    check_operands(term);
    return term;
  }

  void check_operands(const Term& term) const {
    const Word last = term.operands.back().word;
    if ((term.word == Word::Offset || term.word == Word::Words || term.word == Word::Characters) &&
        last != Word::Number)
      fail("the second operand of '{}' is a number", term.name);
    if (term.word == Word::Printed && last != Word::Argument)
      fail("'printed' takes the format argument, such as $1");
    if ((term.word == Word::Exported || term.word == Word::Executable) &&
        any_of(term.operands, [](const Term& operand) { return operand.word != Word::Argument; }))
      fail("'{}' takes arguments, such as $1", term.name);
    if (contains(std::array{Word::Linked, Word::Relink, Word::List, Word::Relist}, term.word) &&
        term.operands.front().word != Word::Number)
      fail("the first operand of '{}' is a number of words", term.name);
    if ((term.word == Word::List || term.word == Word::Relist) && term.operands.front().number > kMostLinks)
      fail("a node of '{}' has at most {} links", term.name, kMostLinks);
    const bool is_stack_size = term.word == Word::StackBytes || term.word == Word::StackWords;
    if (is_stack_size && last != Word::Argument && last != Word::Number && last != Word::Deref)
      fail("'{}' takes a number, an argument, or a field such as *offset($1, 8)", term.name);
    const size_t first_size = term.word == Word::Bytes ? 1 : term.word == Word::Copy ? 2 : kMany;
    for (size_t i = first_size; i < term.operands.size(); ++i)
      if (term.operands[i].word != Word::Argument && term.operands[i].word != Word::Number)
        fail("a size in '{}' is an argument or a number", term.name);
  }

  std::string_view rest_;
  const std::string& file_;
  size_t line_ = 1;
  uint64_t version_ = 0;
  HashSet<std::string> defined_;
};

}  // namespace

std::vector<ModelEntry> parse_models(std::string_view text, const std::string& file) {
  return Parser(text, file).parse();
}

}  // namespace aliasfi
