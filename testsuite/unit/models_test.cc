#include "rewrite/models/format.h"
#include "rewrite/models/parser.h"
#include "unit/helpers.h"

namespace aliasfi::test {
namespace {

std::string error_in(const std::string& body) {
  return error_of([&] { parse_models("aliasfi-models 1\n" + body, "m"); });
}

TEST(ModelParser, NamesTheLineAndTheCause) {
  const std::pair<const char*, const char*> cases[] = {
      {"\n# note\nf return = new", "m:4: expected a function's name or ':', found '='"},
      {"f: return new", "m:2: expected '=', found 'new'"},
      {"f: plain\nf: sync", "m:3: 'f' already has a model in this file"},
      {"f: return = $0", "m:2: expected an argument's number from 1 to 64, found '0'"},
      {"f:\n  sync;\n  $1", "m:4: a value is not an effect; write 'return = VALUE' or another assignment"},
      {"f: copy($1)", "m:2: 'copy' takes 2 to 3 operands, not 1"},
      {"f: return = sync", "m:2: 'sync' is not a value"},
      {"f: escape($1", "m:2: expected ')', found the end of the line"},
      {"f: return = bytes($1, new)", "m:2: a size in 'bytes' is an argument or a number"},
      {"f{a,b: plain", "m:2: expected '}', found ':'"},
      {"{a,}: plain", "m:2: expected a function's name, found ':'"},
      {"{a,b,c,d}{a,b,c,d}{a,b,c,d}{a,b,c,d}{a,b}: plain", "m:2: the braces make more than 256 names"},
      {"f: sync sync", "m:2: expected ';' or the end of the line, found 'sync'"},
  };
  for (const auto& [text, message] : cases) EXPECT_EQ(error_in(text), message);
  EXPECT_TRUE(error_in("f: retrun = new").starts_with("m:2: unknown word 'retrun'; the words are return, "));
  EXPECT_EQ(error_in("f: return = " + std::string(100000, '*') + "$1"),
            "m:2: the value is nested too deeply");
}

TEST(ModelParser, NeedsAVersionThatItKnows) {
  EXPECT_EQ(error_of([] { parse_models("f: plain", "m"); }),
            "m:1: a model file starts with the line 'aliasfi-models 4'");
  EXPECT_EQ(error_of([] { parse_models("aliasfi-models 5", "m"); }),
            "m:1: format version 5 is newer than this aliasfi reads (4); upgrade aliasfi");
  EXPECT_EQ(error_of([] { parse_models("aliasfi-models 3\nf: blocks", "m"); }),
            "m:2: 'blocks' needs format version 4; start the file with 'aliasfi-models 4'");
  EXPECT_EQ(error_of([] { parse_models("aliasfi-models 2\nf: later($1)", "m"); }),
            "m:2: 'later' needs format version 3; start the file with 'aliasfi-models 3'");
  EXPECT_EQ(error_of([] { parse_models("aliasfi-models 1\nf: frame(8)", "m"); }),
            "m:2: 'frame' needs format version 2; start the file with 'aliasfi-models 2'");
}

TEST(ModelParser, TakesAFinalSemicolonAndContinuedLines) {
  const std::vector<ModelEntry> entries =
      parse_models("aliasfi-models 1\na b,\nc: sync;\n  plain;\n d: plain;\ne f,\ng: plain;", "m");
  ASSERT_EQ(entries.size(), 3U);
  EXPECT_EQ(entries[0].names, (std::vector<std::string>{"a", "b", "c"}));
  EXPECT_EQ(entries[0].effects.size(), 2U);
}

TEST(ModelParser, ExpandsBraces) {
  EXPECT_EQ(parse_models("aliasfi-models 1\n{x,}get_{a,\n b}* {c}: plain", "m").front().names,
            (std::vector<std::string>{"xget_a*", "get_a*", "xget_b*", "get_b*", "c"}));
}

TEST(ModelTable, FindsTheVariantsOfAName) {
  const ModelTable& table = ModelTable::built_in();
  EXPECT_EQ(table.find("__builtin_memcpy"), table.find("memcpy"));
  EXPECT_EQ(table.find("__isoc99_sscanf"), table.find("sscanf"));
  EXPECT_EQ(table.find("__atomic_load_8"), table.find("__atomic_load"));
  EXPECT_NE(table.find("_ZnwmPv"), table.find("_Znwm"));
  EXPECT_NE(table.find("pthread_mutex_lock"), nullptr);
  EXPECT_EQ(table.find("dlopen"), nullptr);
}

TEST(Format, FollowsNumberedArguments) {
  std::vector<Argument> arguments(4);
  mark_printed_arguments("%3$n %2$*4$p %1$s %9$d", arguments);
  EXPECT_EQ(arguments[0].flags, Argument::kPrintedAsText);
  EXPECT_TRUE(arguments[1].has(Argument::kPrintedAsAddress));
  EXPECT_TRUE(arguments[2].has(Argument::kWritable));
  EXPECT_EQ(arguments[3].flags, Argument::kPrintedAsText);
}

TEST(Format, TellsStringsFromValues) {
  std::vector<Argument> arguments(5);
  mark_printed_arguments("100%% %-*s %#lx %n", arguments);
  EXPECT_TRUE(arguments[1].has(Argument::kPrintedAsText));
  EXPECT_TRUE(arguments[2].has(Argument::kPrintedAsValue));
  EXPECT_TRUE(arguments[3].has(Argument::kWritable));
  EXPECT_EQ(arguments[4].flags, 0U);
}

}  // namespace
}  // namespace aliasfi::test
