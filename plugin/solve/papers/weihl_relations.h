// Weihl's relations under the paper's names, read off the finished solver. That keeps them in a shorter form:
// it hangs Q and OQ on one node for AQ, and of ALIAS it needs only the objects.
#pragma once

#include "solve/papers/weihl.h"

namespace aliasfi {

class WeihlRelations {
 public:
  enum class Form : uint8_t { Plain, Storage, Address };  // P, OP and AP.
  struct Name {
    Form form;
    RegisterId reg;  // Or else:
    ObjectId object;
    auto operator<=>(const Name&) const = default;
  };
  using Pair = std::pair<Name, Name>;

  explicit WeihlRelations(Weihl& solver);

  std::vector<Pair> modval;
  std::vector<Pair> affect;  // Enough pairs to give all of AFFECT*.

  std::vector<Name> aliases_of(const Name& name);
  void write(DetailWriter& out);

 private:
  using Vertex = Id<Name>;

  void look_through_temporaries();
  Name in_source_terms(Name name) const;
  void find_sinks();
  Set sinks_of(const Name& name) const;

  Weihl& solver_;
  const PreparedProgram& program_;
  SetStore& sets_;
  HashMap<RegisterId, Name> temporaries_;  // What each stands for.
  std::vector<Name> names_;                // Those of AFFECT, sorted.
  Table<Vertex, Set> sinks_;
  HashMap<Set, std::vector<Name>> by_sinks_;
};

}  // namespace aliasfi
