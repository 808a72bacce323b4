// What it means that a pointer into one type is used as a pointer to another, or as a pointer to bytes.
//
// An *origin* is the type that a pointer was last declared to point to, and how far it has moved in it since.
// origins.h finds every use that each origin can reach. This file compares the layouts there.
#pragma once

#include <map>

#include "rewrite/typing/type_rules.h"

namespace aliasfi {

using OriginId = Id<struct Origin>;
struct Origin {
  TypeId type;
  Offsets at;
  enum Kind : uint8_t {
    kWhole,
    kMember,   // The program took the address of the field itself.
    kElement,  // It has stepped by whole elements.
    kBehind,   // It has stepped by one record, as from a header to what follows it.
  } kind = kWhole;
  ObjectId variable;     // If that is one scalar. A copy to or from it may change the type of what it moves.
  bool repeats = false;  // It is an element of an array variable, and a constant offset may lead to another.
  auto operator<=>(const Origin&) const = default;
  size_t hash() const { return mix(at.hash(), pair_key(type, variable) * 4 + kind); }
};

// A cast that one function spells out is meant, whatever the two layouts are. A pointer that was passed in a
// call may only seem to get to its use, as a helper serves many callers, so there the scalars must fit.
enum class Cast { SpeltOut, Passed };

class Overlays {
 public:
  Overlays(const PreparedProgram& program, TypeRules& rules);

  // One id for a type that many units define alike.
  TypeId representative(TypeId type) const { return representatives_[type]; }
  // A record that a unit only declares stands for each definition of its name.
  std::vector<TypeId> definitions_of(TypeId type) const;

  const Origin& operator[](OriginId id) const { return origins_[id]; }
  OriginId of(const Origin& origin) { return intern_(origin); }
  // These give none once the pointer has left the type's pointers behind.
  OriginId of_address(TypeId declared, const Address& address);
  OriginId member(OriginId origin, const Offsets& by);
  OriginId stepped(OriginId origin, const Offsets& by);

  // Joins the leaves that then lie on each other.
  void use_as_record(OriginId origin, TypeId record, Cast cast);
  void use_in_access(OriginId origin, SpanId span, Cast cast);
  void use_in_copy(OriginId origin, const Span& bytes, CopyEnd end);
  // For a pointer that goes out of sight. It may become the address of a field that lies there, or a copy's
  // end.
  void use_as_any_pointer(OriginId origin);
  void use_as_pointer_to(OriginId origin, TypeId scalar);  // It goes there with that type.
  void use_in_any_copy(OriginId origin);
  void use_as_storage(OriginId origin, TypeId built);
  void give_to_unknown_code(OriginId origin);

 private:
  struct Part {
    Span bytes;
    LeafId leaf;
    bool is_function = false;
    bool is_table = false;  // Of virtual functions.
  };
  // A type's scalars. Those that occur once are in the order of their offsets.
  struct Parts {
    std::vector<Part> single;
    std::vector<Part> repeated;
    std::vector<Part> all;
    bool has_table = false;
  };

  const Parts& parts_of(TypeId type);
  template <class Visit>
  void for_each_part(const Origin& origin, const Span& bytes, Visit visit);
  void lay_over(const Origin& origin, TypeId record, Cast cast);
  bool agrees(const Origin& origin, TypeId record);
  bool is_at_text(const Origin& origin);
  bool is_in_array(const Origin& origin);
  bool contains_record(TypeId outer, int64_t offset, int64_t identity, int depth = 0) const;

  const PreparedProgram& program_;
  TypeRules& rules_;
  Table<TypeId, TypeId> representatives_;
  HashMap<uint64_t, std::vector<TypeId>> definitions_;  // By identity.
  Table<OriginId, Origin> origins_;
  Interner<OriginId, Origin> intern_{origins_};

  std::map<TypeId, Parts> parts_;
};

}  // namespace aliasfi
