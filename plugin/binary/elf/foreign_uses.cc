#include "binary/elf/foreign_uses.h"

#include <elf.h>

#include "base/support/algorithm.h"
#include "rewrite/models/model.h"

namespace aliasfi {
namespace {

// The compiler keeps its own unnamed constants here, so one that no foreign code refers to is taken for a
// unit's.
constexpr std::string_view kOrdinarySections[] = {".text",  ".rodata", ".srodata", ".data",
                                                  ".sdata", ".bss",    ".sbss",    ".tdata"};
// These list functions without calling them, or are read only on behalf of other code.
constexpr std::string_view kPassiveSections[] = {".eh_frame",
                                                 ".gcc_except_table",
                                                 ".ARM.ex",
                                                 ".interp",
                                                 ".tm_clone_table",
                                                 ".got",
                                                 ".plt",
                                                 ".iplt",
                                                 ".sframe",
                                                 ".stapsdt",
                                                 "__patchable_function_entries",
                                                 "__mcount_loc"};

constexpr std::string_view kLinkersTables[] = {".got", ".plt", ".iplt"};

bool is_one_of(const ElfSection& section, std::span<const std::string_view> names) {
  return any_of(names, [&](std::string_view name) { return section.name.starts_with(name); });
}

// The model of qsort has its call through a pointer already.
bool calls_only_what_it_is_given(const std::string& symbol) {
  return any_of(ModelTable::built_in().claims(), [&](const Claim& claim) {
    return claim.kind == ClaimKind::Calls && claim.function == symbol &&
           ModelTable::built_in().find(symbol) && !any_of(claim.targets, [](const ClaimedTarget& t) {
             return t.kind != ClaimedTarget::Kind::Given;
           });
  });
}

}  // namespace

ForeignUses::ForeignUses(Ownership& owners)
    : owners_(owners),
      file_(owners.file),
      pieces_(owners.pieces),
      is_bare_metal_(any_of(file_.units, [](const Unit& unit) { return unit.program.bare_metal; })),
      visits_(pieces_.ids().size()) {
  add_roots();
  while (!pending_.empty()) {
    const auto [piece, from] = take_last(pending_);
    const uint64_t limit = std::min(visits_[piece].from, pieces_[piece].limit);
    if (from >= limit) continue;
    visits_[piece].from = from;
    read(piece, from, limit);
  }
}

// The linker puts these between a call and a distant callee, for any caller.
bool ForeignUses::is_stub(const Piece& piece) const {
  return any_of(piece.symbols, [&](SymbolId id) {
    const std::string& name = file_.symbols[id].name;
    return name.starts_with("DW.ref.") ||
           (name.starts_with("__") &&
            (name.ends_with("_veneer") || name.ends_with("_from_thumb") || name.ends_with("_from_arm")));
  });
}

// One of newlib's powers of ten looks like the first address of a Cortex-M's memory.
bool ForeignUses::holds_numbers(const Piece& piece) const {
  return !piece.is_code &&
         any_of(piece.symbols, [&](SymbolId id) { return file_.symbols[id].name.starts_with("__mprec_"); });
}

void ForeignUses::add_roots() {
  const std::vector<uint64_t> units_own = is_bare_metal_ ? unnamed_data_of_units() : std::vector<uint64_t>();
  for (PieceId id : pieces_.ids()) {
    const Piece& piece = pieces_[id];
    const ElfSection& section = file_.sections[piece.section];
    if (owners_.is_ours(id) || is_stub(piece) || holds_numbers(piece)) continue;
    // ARM reads its offset table by offsets that are hard to tell from other numbers.
    const bool may_be_read =
        section.name == ".got" && file_.machine.number == EM_ARM && owners_.has_foreign_code();
    if (is_one_of(section, kPassiveSections) && !may_be_read) continue;
    if (!piece.symbols.empty() || !is_one_of(section, kOrdinarySections)) {
      reach(id, piece.first);
    } else if (is_bare_metal_) {
      // A vector table needs neither a name nor a section of its own.
      const auto own = std::ranges::lower_bound(units_own, piece.first);
      read(id, piece.first, own == units_own.end() ? piece.limit : std::min(piece.limit, *own));
    }
  }
  for (uint64_t address : file_.entry_points)
    if (const PieceId piece = pieces_.at(address); piece && !owners_.is_ours(piece))
      reach(piece, pieces_[piece].first);
}

std::vector<uint64_t> ForeignUses::unnamed_data_of_units() {
  std::vector<uint64_t> starts;
  for (PieceId id : pieces_.ids())
    for (const Reference& reference : owners_.is_ours(id) && pieces_[id].is_code
                                          ? pieces_.references_from(id).all
                                          : std::vector<Reference>())
      if (reference.piece && reference.kind == Mention::Kind::Address &&
          pieces_[reference.piece].symbols.empty() &&
          reference.address != file_.sections[pieces_[reference.piece].section].address)
        starts.push_back(reference.address);
  sort_unique(starts);
  return starts;
}

void ForeignUses::read(PieceId id, uint64_t first, uint64_t limit) {
  const References found = pieces_.references_from(id, first, limit);
  visits_[id].branches_indirectly |=
      found.branches_indirectly && !any_of(pieces_[id].symbols, [&](SymbolId symbol) {
        return calls_only_what_it_is_given(file_.symbols[symbol].name);
      });
  const ElfSection& section = file_.sections[pieces_[id].section];
  // The linker's own marks for a section's bounds have no size, and its padding is zeros.
  const bool has_bytes =
      !section.bytes.empty() &&
      section.bytes.find_first_not_of('\0', first - section.address) < limit - section.address;
  if (has_bytes || !found.all.empty() ||
      any_of(pieces_[id].symbols, [&](SymbolId s) { return file_.symbols[s].size != 0; }))
    sections.insert(section.name);
  for (const Reference& reference : found.all) note(id, reference);
  if (!is_bare_metal_) return;
  addresses.insert(found.outside.begin(), found.outside.end());
  for (const Reference& reference : found.all) addresses.insert(reference.address);
}

void ForeignUses::note(PieceId from, const Reference& reference) {
  if (!reference.piece) {
    functions.emplace(reference.symbol);
    return;
  }
  const Piece& target = pieces_[reference.piece];
  if (is_one_of(file_.sections[target.section], kLinkersTables)) return pass_through_table(from, reference);
  if (!owners_.is_ours(reference.piece)) {
    if ((reference.piece == from && !target.symbols.empty()) || holds_numbers(target)) return;
    visits_[from].next.push_back(reference.piece);
    if (target.is_code && reference.kind != Mention::Kind::Branch)
      addresses_taken_.emplace_back(from, reference.piece);
    reach(reference.piece, target.symbols.empty() ? reference.address : target.first);
    return;
  }
  // The start-up code compares the ends of an empty table, which lies just before whatever follows .data.
  if (any_of(pieces_[from].symbols,
             [&](SymbolId id) { return file_.symbols[id].name.ends_with("register_tm_clones"); }))
    return;
  const bool is_initialiser = file_.sections[pieces_[from].section].lists_initialisers;
  for (SymbolId id : target.symbols) {
    const ElfSymbol& symbol = file_.symbols[id];
    for (const auto& [unit, object] : owners_.definers(id)) {
      const std::string& name = file_.units[unit].program.text(object->symbol);
      // Foreign code cannot name a static, so only a call shows that it has one: a function that was renamed.
      if (!object->has(Object::kPublic) && reference.kind != Mention::Kind::Branch) continue;
      if (object->kind != ObjectKind::Function) {
        variables.insert(name);
        continue;
      }
      const bool lacks_thumb_bit = symbol.is_thumb && reference.kind != Mention::Kind::Branch &&
                                   !reference.has_thumb_bit && !pieces_[from].is_code &&
                                   reference.symbol.empty();
      if (reference.address != symbol.address || lacks_thumb_bit ||
          (is_initialiser && object->has(Object::kConstructor | Object::kDestructor)))
        continue;
      functions.insert(name);
      if (!object->has(Object::kPublic)) statics.insert(name);
      visits_[from].functions.push_back(name);
    }
  }
}

// One entry stands for what it leads to: a word of the offset table, or the few instructions that jump
// through one.
void ForeignUses::pass_through_table(PieceId from, const Reference& entry) {
  constexpr uint64_t kLongestStub = 16;
  const Piece& table = pieces_[entry.piece];
  const uint64_t size =
      std::min(table.is_code ? kLongestStub : file_.machine.word_size, table.limit - entry.address);
  for (const Reference& reference :
       pieces_.references_from(entry.piece, entry.address, entry.address + size).all) {
    const bool leads_on =
        reference.piece && is_one_of(file_.sections[pieces_[reference.piece].section], kLinkersTables);
    if (!leads_on || (table.is_code && !pieces_[reference.piece].is_code)) note(from, reference);
  }
}

// The functions that a pointer in foreign code may lead to. A table that no code refers to is the hardware's.
void ForeignUses::find_pointed_to() {
  Table<PieceId, bool> is_used(visits_.size());
  std::vector<PieceId> pending;
  for (PieceId id : pieces_.ids())
    if (pieces_[id].is_code) pending.push_back(id);
  while (!pending.empty()) {
    const PieceId id = take_last(pending);
    if (!is_used[id]) pending.insert(pending.end(), visits_[id].next.begin(), visits_[id].next.end());
    is_used[id] = true;
  }
  pointed_to_.emplace();
  for (const auto& [from, code] : addresses_taken_)
    if (is_used[from] && !file_.sections[pieces_[from].section].lists_initialisers)
      pointed_to_->push_back(code);
  sort_unique(*pointed_to_);
}

std::vector<std::string> ForeignUses::called_back_from(PieceId function) {
  std::vector<std::string> called;
  HashSet<PieceId> seen;
  bool branches_indirectly = false;
  for (std::vector<PieceId> pending = {function}; !pending.empty();) {
    const PieceId id = take_last(pending);
    if (!seen.insert(id).second) continue;
    const Visit& visit = visits_[id];
    called.insert(called.end(), visit.functions.begin(), visit.functions.end());
    pending.insert(pending.end(), visit.next.begin(), visit.next.end());
    if (!visit.branches_indirectly || std::exchange(branches_indirectly, true)) continue;
    if (!pointed_to_) find_pointed_to();
    pending.insert(pending.end(), pointed_to_->begin(), pointed_to_->end());
  }
  // Only the start-up code calls main, and nothing comes back to that.
  std::erase(called, "main");
  sort_unique(called);
  return called;
}

}  // namespace aliasfi
