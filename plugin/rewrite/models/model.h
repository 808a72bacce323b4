// Library models: what a function without a body does to pointers. doc/models.md defines the language.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/support/algorithm.h"
#include "base/support/hash.h"
#include "rewrite/models/claims.h"

namespace aliasfi {

// Raising this needs a reader for every earlier version.
constexpr uint64_t kModelVersion = 4;

enum class Word {
  Argument,   // $n
  Arguments,  // $n...
  Number,
  State,  // @name
  Deref,  // *value
  Assign,
  Return,
  Slot,
  New,
  External,
  Outside,
  Input,
  Exported,
  Null,
  Inside,
  Offset,
  Words,
  Characters,
  Bytes,
  Fields,
  Text,
  Printed,
  Listed,
  Linked,
  Relink,
  Call,
  Thread,
  AtExit,
  Copy,
  Escape,
  Output,
  Executable,
  Sync,
  Stream,
  Leaf,
  Plain,
  Instead,
  StackBytes,
  StackWords,
  Later,
  Foreign,
  Share,
  List,
  Relist,
  Storage,
  Private,
};

struct Term {
  Word word = Word::Null;
  int64_t number = 0;
  std::string name;
  std::vector<Term> operands;  // Of an Assign: the place, then the values.
};

struct Model {
  std::vector<std::string> names;
  std::vector<Term> effects;
  Author author = Author::BuiltIn;
  std::string place;  // FILE:LINE
  // Of a model for one function. One for several may use those that only some have.
  size_t least_arguments = 0;
  bool is_of_streams = false;
  std::string library;  // "glibc" for its rarer functions, or the name of another library.

  bool is_chosen() const { return author != Author::BuiltIn; }
};

// Whether any of these terms, or of their operands, is `wanted`.
template <class Wanted>
bool has_term(const std::vector<Term>& terms, Wanted wanted) {
  return any_of(terms, [&](const Term& term) { return wanted(term) || has_term(term.operands, wanted); });
}
inline bool has_word(const Model& model, Word word) {
  return has_term(model.effects, [&](const Term& term) { return term.word == word; });
}

// The C++ library may call the program's instance of one of its templates in place of its own.
bool is_in_namespace_std(std::string_view symbol);

class ModelTable {
 public:
  // The functions that most programs use. The plugin reads these at every compilation.
  static const ModelTable& built_in();
  // Those, and the rest of glibc, zlib and libstdc++.
  static const ModelTable& all_built_in();
  // The claims that put the functions of the libraries and of every kernel into the groups that rules name.
  static const ModelTable& groups();

  // Later files override earlier ones. Throws Error, naming the line.
  void add(std::string_view text, const std::string& file, Author author);

  // Adds the models that come with aliasfi under this name, if there are any.
  bool add_named(std::string_view name);
  static std::vector<std::string> names();
  // The name of the models that are not added, although this function shows that their kernel is linked.
  std::string_view missing_kernel(std::string_view symbol) const;
  bool has_kernel() const {
    return any_of(models_, [](const Model& model) { return model.author == Author::Named; });
  }
  static bool describes(std::string_view soname);  // Whether that shared library has built-in models.
  // Adds the models of the shared library with this name, if there are any.
  void add_needed(std::string_view soname);

  void add_closed_world();  // The dynamic loader, where the user promises that it loads nothing.

  const Model* find(std::string_view symbol) const;
  const std::vector<Model>& all() const { return models_; }
  const std::vector<Claim>& claims() const { return claims_; }

 private:
  void add_library(std::string_view name, std::string_view text);
  void add_streams(std::string_view text, const std::string& file);

  std::vector<Claim> claims_;
  std::vector<Model> models_;
  HashMap<std::string, size_t> by_name_;
  std::vector<std::pair<std::string, size_t>> by_prefix_;
};

// The width in bytes that a symbol such as __atomic_load_8 names, or 0.
int64_t width_suffix(std::string_view symbol);

}  // namespace aliasfi
