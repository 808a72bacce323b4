// Views, and the leaves that they join when they arrive at another type. casts.h explains both.
#pragma once

#include "rewrite/typing/type_rules.h"

namespace aliasfi {

// How far views have been followed.
enum class Reach { Function, Calls, Memory };

using ViewId = Id<struct View>;
struct View {
  TypeId type;
  Offsets at;
  enum Origin : uint8_t {
    kWhole,
    kMember,   // The program took the address of the field itself.
    kElement,  // It has stepped by whole records, to one of an array or to something else entirely.
    kBehind,   // It has stepped by one record, as from a header to what follows it.
  } origin = kWhole;
  auto operator<=>(const View&) const = default;
  size_t hash() const { return mix(at.hash(), uint64_t{type.index} * 4 + origin); }
};

class Views {
 public:
  Views(const PreparedProgram& program, TypeRules& rules);

  Reach reach = Reach::Function;

  // One id for a type that many units define alike.
  TypeId representative(TypeId type) const { return representatives_[type]; }
  // A record that a unit only declares stands for each definition of its name.
  std::vector<TypeId> definitions_of(TypeId type) const;

  const View& operator[](ViewId id) const { return views_[id]; }
  ViewId of(const View& view) { return intern_(view); }
  // These give none where no view remains.
  ViewId of_address(TypeId declared, const Offsets& at);
  ViewId member(ViewId view, const Offsets& by);
  ViewId stepped(ViewId view, const Offsets& by);

  void arrive(ViewId view, TypeId pointee);
  void access(ViewId view, SpanId span);
  // A copy from one type to another joins their leaves, if the two have their addresses in the same places.
  void copy(TypeId from, TypeId to);
  // One from a field to another of the same type joins the two, as a generic swap needs.
  void copy_field(ViewId from, ViewId to);
  bool is_of_scalar(ViewId id) const {
    return views_[id].origin == View::kMember || !program_.types[views_[id].type].is_aggregate();
  }
  bool holds_addresses(ViewId view) const;

 private:
  void overlay(const View& view, const Span& bytes, std::span<const LeafId> leaves, const AccessType& named);
  bool are_alike(Reach way, const AccessType& a, const Leaf& first, const AccessType& b,
                 const Leaf& second) const;
  bool one_begins_the_other(TypeId a, TypeId b) const;
  bool is_in_array(const View& view) const;
  bool contains_record(TypeId outer, int64_t offset, int64_t identity, int depth = 0) const;
  const std::vector<Scalar>& addresses_in(TypeId type);
  StringId field_name(const AccessType& field) const;

  const PreparedProgram& program_;
  TypeRules& rules_;
  Table<TypeId, TypeId> representatives_;
  HashMap<uint64_t, std::vector<TypeId>> definitions_;  // By identity.
  Table<ViewId, View> views_;
  Interner<ViewId, View> intern_{views_};
  HashSet<uint64_t> arrived_;
  HashSet<uint64_t> accessed_;
  HashSet<uint64_t> copied_;
  std::map<TypeId, std::vector<Scalar>> addresses_;
};

}  // namespace aliasfi
