// Every stored field of the Program's records, in stored order. Writing, reading, checking and renumbering
// all walk this one list. A change here is a new format version (see stored.h), and new fields go last.
#pragma once

#include <tuple>

#include "program/ir/compiled.h"
#include "program/ir/program.h"

namespace aliasfi {

inline auto fields(Position& x) { return std::tie(x.file, x.line, x.column); }
inline auto fields(Offsets& x) { return std::tie(x.first, x.last, x.stride); }
inline auto fields(Span& x) { return std::tie(x.at, x.size, x.content, x.type); }
inline auto fields(Field& x) { return std::tie(x.name, x.offset, x.type); }
inline auto fields(Type& x) {
  return std::tie(x.kind, x.size, x.name, x.element, x.fields, x.identity, x.home, x.header, x.mentions,
                  x.lacks_prototype, x.c_type);
}
inline auto fields(AccessType& x) { return std::tie(x.kind, x.scalar, x.record, x.at); }
inline auto fields(Signature& x) { return std::tie(x.classes, x.kinds, x.c_type, x.method); }
inline auto fields(MemberArray& x) { return std::tie(x.start, x.size, x.of_characters); }
inline auto fields(Address& x) { return std::tie(x.object, x.at, x.names_member, x.array, x.literal); }
inline auto fields(Register& x) {
  return std::tie(x.name, x.type, x.first_line, x.last_line, x.pointee, x.narrow);
}
inline auto fields(Argument& x) { return std::tie(x.parts, x.flags, x.number, x.pointee, x.text); }
inline auto fields(Block& x) {
  return std::tie(x.number, x.statements, x.predecessors, x.memory_from, x.phi);
}
inline auto fields(VirtualOperands& x) { return std::tie(x.vuse, x.vdef); }

inline auto fields(Object& x) {
  return std::tie(x.kind, x.definition, x.flags, x.name, x.symbol, x.unit, x.section, x.position, x.last_line,
                  x.size, x.type, x.owner, x.body, x.alias_of, x.signature, x.mentions);
}
inline auto fields(Formula& x) {
  return std::tie(x.op, x.bits, x.is_signed, x.number, x.loaded, x.left, x.right);
}
inline auto fields(Statement& x) {
  return std::tie(x.op, x.flags, x.position, x.result, x.pointer, x.value, x.span, x.call, x.formula,
                  x.memory);
}
inline auto fields(Call& x) {
  return std::tie(x.callee, x.arguments, x.results, x.static_chain, x.return_slot, x.signature, x.uses_result,
                  x.site);
}
inline auto fields(Site& x) {
  return std::tie(x.kind, x.indirect, x.position, x.text, x.statement, x.pointer, x.other, x.span);
}
inline auto fields(Function& x) {
  return std::tie(x.object, x.parameters, x.results, x.variadic, x.static_chain, x.return_slot, x.blocks,
                  x.sites);
}
inline auto fields(Program& x) {
  return std::tie(x.pointer_size, x.unit, x.strings, x.types, x.objects, x.constants, x.spans, x.registers,
                  x.formulas, x.statements, x.blocks, x.calls, x.sites, x.functions, x.named_in_asm,
                  x.cast_from, x.cast_to, x.access_types, x.has_types, x.bare_metal, x.system_headers,
                  x.shows_conversions);
}

inline auto fields(CompiledCall& x) { return std::tie(x.callee, x.file, x.line, x.column, x.flags); }
inline auto fields(CompiledFunction& x) {
  return std::tie(x.symbols, x.flags, x.frame, x.calls, x.register_branches, x.growing);
}

inline auto fields(LinkTimeCode& x) { return std::tie(x.sources, x.functions); }

template <class T, class... Records>
constexpr bool kIsOneOf = (std::is_same_v<T, Records> || ...);

// How many of a record's last fields a section of that version lacks.
template <class T>
constexpr size_t fields_after(uint32_t version) {
  constexpr size_t kAddedIn2 =
      kIsOneOf<T, Span, Type> + 2 * kIsOneOf<T, Register, Argument> + 3 * kIsOneOf<T, Program>;
  constexpr size_t kAddedIn3 = kIsOneOf<T, Statement, Block, Signature> + 2 * kIsOneOf<T, Address>;
  constexpr size_t kAddedIn4 = kIsOneOf<T, Program>;
  constexpr size_t kAddedIn5 = 4 * kIsOneOf<T, Type> + kIsOneOf<T, Object>;
  constexpr size_t kAddedIn6 = kIsOneOf<T, Type, Program>;
  return (version < 2 ? kAddedIn2 : 0) + (version < 3 ? kAddedIn3 : 0) + (version < 4 ? kAddedIn4 : 0) +
         (version < 5 ? kAddedIn5 : 0) + (version < 6 ? kAddedIn6 : 0);
}

template <class T>
concept Record = requires(T& record) {
  fields(record);
};

template <class T>
concept List = !std::is_same_v<T, std::string> && requires(T & list) {
  list.emplace_back();
};

// Calls `visit` on each field that is neither a record nor a list, at any depth.
template <class T, class Visit>
void for_each_leaf(T& value, Visit& visit) {
  if constexpr (Record<T>) {
    std::apply([&](auto&... field) { (for_each_leaf(field, visit), ...); }, fields(value));
  } else if constexpr (List<T>) {
    for (auto& element : value) for_each_leaf(element, visit);
  } else {
    visit(value);
  }
}

}  // namespace aliasfi
