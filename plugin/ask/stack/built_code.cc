#include "ask/stack/built_code.h"

#include <elf.h>

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "binary/elf/ownership.h"
#include "binary/machine/ifunc.h"
#include "binary/machine/vector_table.h"
#include "binary/machine/walk.h"

namespace aliasfi {
namespace {

// The first call of a function in a shared library runs this on the caller's stack.
constexpr char kLazyBinder[] = "_dl_runtime_resolve";
constexpr int64_t kFrameOfEmptyFunction = 16;  // At -O0.
constexpr uint64_t kStartOfRam =
    0x10000000;  // Below it, a section is often marked writable although it is flash.

class CodeReader {
 public:
  explicit CodeReader(const CodeFiles& files) : files_(files), records_(files.units.size()) {
    for (size_t unit = 0; unit < files.units.size(); ++unit)
      for (const CompiledFunction& function : files.units[unit].functions)
        for (const std::string& symbol : function.symbols) records_[unit].emplace(symbol, &function);
  }

  BuiltCode run() {
    for (const CodeFile& file : files_.files) read_file(file);
    for (const Import& import : imports_) link(import);
    for (const Recorded& recorded : recorded_) add_recorded_calls(recorded);
    for (Routine& routine : code_.routines)
      for (const Definer& definer : routine.definers)
        routine.units.push_back(files_.units[definer.unit].name);
    return std::move(code_);
  }

 private:
  struct Import {
    RoutineId caller;
    RoutineCall call;
    std::string symbol;
    bool is_lazy;
  };
  struct Recorded {
    RoutineId routine;
    size_t unit;
    const CompiledFunction* function;
    bool is_read;  // All its instructions are.
  };

  void read_file(const CodeFile& file) {
    const ElfFile& elf = file.elf;
    for (const ElfSymbol& symbol : elf.dynamic_symbols)
      if (!symbol.defined) code_.imports.insert(symbol.name);
    const char* why_unread = elf.kind == ElfFile::Kind::Object   ? "is not linked"
                             : elf.symbols.empty()               ? "is stripped"
                             : !Disassembler::knows(elf.machine) ? "has instructions that aliasfi cannot read"
                             : elf.sources.empty()               ? "has lost its local symbols"
                                                                 : nullptr;
    link_time_records_.clear();
    if (elf.link_time_code)
      for (const CompiledFunction& function : elf.link_time_code->functions)
        for (const std::string& symbol : function.symbols) link_time_records_[symbol].push_back(&function);
    if (why_unread) return add_unread(file, fmt::format("is not read, as {} {}", elf.name, why_unread));
    file_ = &file;
    image_.emplace(elf);
    code_.call_bytes = image_->call_bytes();
    has_overlays_ = any_of(elf.sections, [&](const ElfSection& section) {
      return section.is_code && image_->is_overlaid(section.address);
    });
    by_address_.clear();
    stubs_.clear();
    for (const ElfSymbol& symbol : elf.symbols)
      if (symbol.section && image_->is_code(symbol.address) && image_->starts_function(symbol.address))
        routine_at(symbol.address);
    add_ways_in();
    for (size_t i = 0; i < unread_.size(); ++i)
      read(unread_[i]);  // NOLINT(modernize-loop-convert): it grows.
    unread_.clear();
    if (elf.is_from_gold) add_folded_statics(file);
  }

  // A static function that is in use but has no symbol was folded into one whose record looks the same.
  void add_folded_statics(const CodeFile& file) {
    const auto shape_of = [](const CompiledFunction& function) {
      return std::tuple(function.frame, function.register_branches, function.calls.size());
    };
    std::map<std::tuple<int64_t, uint32_t, size_t>, std::vector<RoutineId>> alike;
    for (const Recorded& recorded : recorded_)
      if (code_.routines[recorded.routine].file == &file)
        alike[shape_of(*recorded.function)].push_back(recorded.routine);
    std::vector<std::pair<size_t, std::string>> used;
    const auto note_callees = [&](size_t unit, const CompiledFunction& caller) {
      for (const CompiledCall& call : caller.calls) used.emplace_back(unit, call.callee);
    };
    for (const Recorded& recorded : recorded_) note_callees(recorded.unit, *recorded.function);
    for (size_t unit = file.first_unit; unit < file.first_unit + file.unit_count; ++unit)
      for (const auto& [symbol, object] : files_.units[unit].objects)
        if (files_.address_taken.contains(object)) used.emplace_back(unit, symbol);
    while (!used.empty()) {
      const auto [unit, symbol] = take_last(used);
      const auto record = records_[unit].find(symbol);
      const auto object = files_.units[unit].objects.find(original_name(symbol));
      if (record == records_[unit].end() || record->second->has(CompiledFunction::kPublic) ||
          object == files_.units[unit].objects.end() || !object->second ||
          !used_records_.insert(record->second).second)
        continue;
      note_callees(unit, *record->second);
      for (RoutineId twin : alike[shape_of(*record->second)]) {
        code_.routines[twin].definers.push_back({unit, object->second});
        code_.by_object[object->second].push_back(twin);
        recorded_.push_back({twin, unit, record->second, true});
      }
    }
  }

  // GCC's own account lacks the calls that the assembler, the linker and its last passes add.
  void add_unread(const CodeFile& file, const std::string& why) {
    code_.has_all_symbols = false;
    std::vector<size_t> at_link_time;
    for (size_t unit = file.first_unit; unit < file.first_unit + file.unit_count; ++unit) {
      for (const CompiledFunction& function : files_.units[unit].functions)
        add_unread(file, why, function, {unit});
      if (files_.units[unit].is_compiled_at_link_time) at_link_time.push_back(unit);
    }
    if (file.elf.link_time_code && !at_link_time.empty())
      for (const CompiledFunction& function : file.elf.link_time_code->functions)
        add_unread(file, why, function, at_link_time);
  }

  void add_unread(const CodeFile& file, const std::string& why, const CompiledFunction& function,
                  const std::vector<size_t>& units) {
    Routine routine{
        .symbols = function.symbols, .file = &file, .is_local = !function.has(CompiledFunction::kPublic)};
    for (size_t unit : units) {
      const UnitCode& code = files_.units[unit];
      for (const std::string& symbol : function.symbols)
        for (const std::string& name : {symbol, original_name(symbol)})
          if (const auto object = code.objects.find(name); object != code.objects.end() && object->second)
            routine.definers.push_back({unit, object->second});
    }
    routine.gaps.push_back({Gap::Kind::Code, why});
    take_frame(routine, function);
    if (function.has(CompiledFunction::kUnknownFrame)) routine.gaps.push_back({Gap::Kind::Frame, why});
    recorded_.push_back({code_.add(std::move(routine)), units.front(), &function, false});
  }

  void add_ways_in() {
    const ElfFile& elf = file_->elf;
    const auto add = [&](std::vector<RoutineId>& list, uint64_t address) {
      address = image_->without_thumb_bit(address);
      if (address != 0 && image_->is_code(address)) list.push_back(routine_at(address));
    };
    for (const ElfSection& section : elf.sections) {
      if (!section.lists_initialisers) continue;
      const bool is_for_exit = section.name.starts_with(".fini") || section.name.starts_with(".dtors");
      for (uint64_t at = 0; at < section.bytes.size(); at += elf.machine.word_size)
        add(is_for_exit ? code_.destructors : code_.constructors,
            image_->initial_word(section.address + at, elf.machine.word_size).value_or(0));
    }
    if (elf.kind != ElfFile::Kind::Executable) return;
    if (const uint64_t entry = image_->without_thumb_bit(elf.entry_points.front()); image_->symbol_at(entry))
      code_.entry = image_->is_code(entry) ? routine_at(entry) : RoutineId();
    vector_table_ = find_vector_table(*image_);
    if (vector_table_) {
      for (const auto& [number, address] : read_vector_table(*image_, *vector_table_))
        code_.vectors.push_back({number, routine_at(address)});
      code_.may_change_vectors = *vector_table_ >= kStartOfRam && !image_->is_constant(*vector_table_);
    }
    code_.is_cortex_m = elf.machine.is_cortex_m || !code_.vectors.empty();
    code_.is_armv8m = elf.machine.is_armv8m;
    for (const ElfSymbol& symbol : elf.symbols)
      if (symbol.is_secure_entry) add(code_.secure_entries, symbol.address);
  }

  RoutineId routine_at(uint64_t address) {
    return memoised(by_address_, address, [&] {
      const ElfSymbol* best = image_->symbol_at(address);
      Routine routine{.symbols = {best ? best->name : name_for(address)},
                      .file = file_,
                      .address = address,
                      .is_local = true};
      const PieceId piece = image_->pieces.at(address);
      for (SymbolId id : piece ? image_->pieces[piece].symbols : std::vector<SymbolId>()) {
        const ElfSymbol& symbol = file_->elf.symbols[id];
        if (symbol.address != address) continue;
        if (&symbol != best) routine.symbols.push_back(symbol.name);
        if (symbol.weak) routine.weak_symbols.push_back(symbol.name);
        routine.is_local &= symbol.local;
        routine.definers.insert(routine.definers.end(), file_->definers[id].begin(),
                                file_->definers[id].end());
      }
      return unread_.emplace_back(code_.add(std::move(routine)));
    });
  }

  std::string name_for(uint64_t address) const {
    const PieceId piece = image_->pieces.at(address);
    const ElfSymbol* before = piece ? image_->symbol_at(image_->pieces[piece].first) : nullptr;
    return before ? fmt::format("{}+{:#x}", before->name, address - before->address)
                  : fmt::format("{:#x}", address);
  }

  static void take_frame(Routine& routine, const CompiledFunction& function) {
    routine.is_recorded = true;
    routine.is_folded |= function.has(CompiledFunction::kFolded);
    routine.frame = std::max(routine.frame, function.frame);
    if (function.has(CompiledFunction::kDynamic))
      for (const std::string& name :
           function.growing.empty() ? std::vector<std::string>(1) : function.growing)
        routine.gaps.push_back({.kind = Gap::Kind::Dynamic, .inlined = name});
    routine.is_local &= !function.has(CompiledFunction::kPublic);
  }

  void read(RoutineId id) {
    const uint64_t address = code_.routines[id].address;
    if (const char* why_unread = !image_->is_code(address) ? "is not in the file's code"
                                 : has_overlays_ && image_->is_overlaid(address)
                                     ? "shares its address with other code, in an overlay"
                                     : nullptr) {
      for (Gap::Kind kind : {Gap::Kind::Frame, Gap::Kind::Code})
        code_.routines[id].gaps.push_back({kind, why_unread});
      return;
    }
    Walk walk = walk_function(*image_, address);
    code_.may_change_vectors |= any_of(
        walk.vector_tables, [&](const std::optional<uint64_t>& table) { return table != vector_table_; });
    // That is how a handler goes on with another task.
    if (any_of(code_.vectors,
               [&](const VectorSlot& slot) { return slot.handler == id && slot.number != kResetSlot; }))
      std::erase_if(walk.branches, [](const Branch& branch) { return branch.is_return; });
    if (is_ifunc(*image_, address)) return add_choices(id, walk);
    const bool trusts_walk = take_frames(id, walk);
    for (Branch branch : walk.branches) {
      if (!trusts_walk) branch.held = 0;
      if (branch.kind != Branch::Kind::Pointer || !code_.routines[id].is_recorded) add_call(id, branch);
    }
    if (image_->symbol_at(address) && image_->pieces[image_->pieces.at(address)].symbols.size() == 1)
      image_->drop_listings();
  }

  // Two parts of an -flto link may each have a local function of one name. Then both records count.
  std::vector<std::pair<size_t, const CompiledFunction*>> records_of(const Routine& routine) {
    std::vector<std::pair<size_t, const CompiledFunction*>> found;
    for (const Definer& definer : routine.definers) {
      for (const std::string& symbol : routine.symbols) {
        if (files_.units[definer.unit].is_compiled_at_link_time) {
          for (const CompiledFunction* function : link_time_records_[symbol])
            if (!any_of(found, [&](const auto& known) { return known.second == function; }))
              found.emplace_back(definer.unit, function);
        } else if (const auto own = records_[definer.unit].find(symbol);
                   own != records_[definer.unit].end() && used_records_.insert(own->second).second) {
          found.emplace_back(definer.unit, own->second);
          break;
        }
      }
    }
    return found;
  }

  // Returns whether the instructions tell something of the frame that GCC does not.
  bool take_frames(RoutineId id, const Walk& walk) {
    Routine& routine = code_.routines[id];
    routine.only_spins = !walk.returns && walk.branches.empty() && walk.frame <= kFrameOfEmptyFunction;
    routine.may_return =
        walk.returns || any_of(walk.branches, [](const Branch& branch) { return branch.is_tail; });
    routine.uses_floating_point = walk.uses_floating_point;
    bool has_asm = false;
    for (const auto& [unit, record] : records_of(routine)) {
      const CompiledFunction& function = *record;
      if (!routine.is_recorded && contains(routine.symbols, function.symbols.front()))
        std::iter_swap(routine.symbols.begin(), std::ranges::find(routine.symbols, function.symbols.front()));
      take_frame(routine, function);
      recorded_.push_back({id, unit, &function, !walk.unreadable});
      has_asm |= (function.flags & (CompiledFunction::kHasAsm | CompiledFunction::kUnknownFrame)) != 0;
      if (function.has(CompiledFunction::kHasAsm) && has_asm_branch(function, walk))
        routine.gaps.push_back({Gap::Kind::Code, "has an asm that jumps through a register", true});
    }
    const bool needs_walk = has_asm || !routine.is_recorded;
    routine.frame = std::max(routine.frame, needs_walk ? walk.frame : walk.seen_frame);
    if (needs_walk && walk.is_dynamic &&
        !any_of(routine.gaps, [](const Gap& gap) { return gap.kind == Gap::Kind::Dynamic; }))
      routine.gaps.push_back({Gap::Kind::Dynamic});
    if (needs_walk && walk.unreadable)
      for (Gap::Kind kind : {Gap::Kind::Frame, Gap::Kind::Code})
        routine.gaps.push_back(
            {kind, fmt::format("has an instruction at {:#x} that aliasfi cannot read", *walk.unreadable)});
    return needs_walk;
  }

  // The walk may have seen through GCC's own calls of a named function in a register.
  // On ARM the linker leaves those as they are, so that they can be counted.
  bool has_asm_branch(const CompiledFunction& function, const Walk& walk) const {
    if (image_->is(EM_ARM) && std::ranges::count_if(walk.branches, [](const Branch& branch) {
                                return branch.is_through_register || branch.kind == Branch::Kind::Pointer;
                              }) <= function.register_branches)
      return false;
    const bool has_long_calls = any_of(function.calls, [](const CompiledCall& call) {
      return !call.callee.empty() && call.has(CompiledCall::kThroughRegister);
    });
    return std::ranges::count(walk.branches, Branch::Kind::Pointer, &Branch::kind) >
           (has_long_calls ? 0 : function.register_branches);
  }

  void add_call(RoutineId caller, Branch branch) {
    RoutineCall call{{}, branch.is_tail, branch.held, branch.kind == Branch::Kind::Pointer};
    if (branch.kind == Branch::Kind::Direct) branch = through_stub(branch);
    if (branch.kind == Branch::Kind::Import)
      return imports_.push_back({caller, call, image_->relocation_at(branch.target)->symbol,
                                 image_->section_at(branch.target)->name == ".got.plt"});
    // That is where a weak function lies that nothing defines. Its callers test for it.
    if (branch.kind == Branch::Kind::Direct && branch.target == 0 && !image_->starts_function(0)) return;
    if (branch.kind == Branch::Kind::Direct) call.callee = routine_at(branch.target);
    code_.routines[caller].calls.push_back(call);
  }

  // The linker's table of procedures only passes a call on.
  Branch through_stub(const Branch& branch) {
    const ElfSection* section = image_->section_at(branch.target);
    if (!section || (!section->name.starts_with(".plt") && !section->name.starts_with(".iplt")))
      return branch;
    return memoised(stubs_, branch.target, [&] {
      const Walk walk = walk_function(*image_, branch.target);
      return walk.branches.size() == 1 && walk.frame == image_->call_bytes() &&
                     walk.branches.front().kind != Branch::Kind::Pointer
                 ? walk.branches.front()
                 : branch;
    });
  }

  void add_choices(RoutineId id, const Walk& resolver) {
    const std::vector<uint64_t> choices = choices_of(*image_, code_.routines[id].address);
    code_.routines[id].frame = resolver.frame;
    for (uint64_t choice : choices) add_call(id, {Branch::Kind::Direct, choice, true});
    if (choices.empty()) add_call(id, {.is_tail = true});
  }

  void link(const Import& import) {
    std::vector<RoutineId> callees = code_.called_as(import.symbol);
    if (import.is_lazy && any_of(callees, [&](RoutineId id) { return code_.routines[id].file; }))
      callees.push_back(code_.outside(kLazyBinder));
    if (callees.empty()) callees.push_back(code_.outside(import.symbol));
    for (RoutineId callee : callees)
      code_.routines[import.caller].calls.emplace_back(import.call).callee = callee;
  }

  // The record gives each call its place in the source, and has those that the instructions do not show.
  void add_recorded_calls(const Recorded& recorded) {
    HashMap<std::string, std::vector<size_t>> seen;
    for (size_t i = 0; i < code_.routines[recorded.routine].calls.size(); ++i)
      if (const RoutineCall& call = code_.routines[recorded.routine].calls[i]; call.callee && !call.source)
        for (const std::string& symbol : code_.routines[call.callee].symbols) seen[symbol].push_back(i);
    HashMap<std::string, size_t> counts;
    for (const CompiledCall& source : recorded.function->calls) {
      RoutineCall call{{}, source.has(CompiledCall::kTail), 0, source.callee.empty(), &source};
      std::vector<RoutineId> callees;
      if (const auto found = seen.find(source.callee); source.callee.empty()) {
        callees.emplace_back();
      } else if (found != seen.end()) {
        std::vector<RoutineCall>& calls = code_.routines[recorded.routine].calls;
        // GCC may have joined several calls into one instruction.
        if (const size_t index = counts[source.callee]++; index < found->second.size())
          calls[found->second[index]].source = &source;
        else
          calls.emplace_back(RoutineCall(calls[found->second.back()])).source = &source;
      } else if (!recorded.is_read || source.has(CompiledCall::kThroughRegister)) {
        callees = code_.called_as(source.callee, recorded.unit);
        if (code_.by_symbol.contains("__wrap_" + source.callee))
          callees.push_back(code_.by_symbol.at("__wrap_" + source.callee).front());
      }
      for (RoutineId callee : callees)
        code_.routines[recorded.routine].calls.emplace_back(call).callee = callee;
    }
  }

  const CodeFiles& files_;
  std::vector<HashMap<std::string, const CompiledFunction*>> records_;
  HashSet<const void*> used_records_;
  BuiltCode code_;
  std::vector<Import> imports_;
  std::vector<Recorded> recorded_;
  // Of the file that is being read.
  const CodeFile* file_ = nullptr;
  HashMap<std::string, std::vector<const CompiledFunction*>> link_time_records_;
  std::optional<Image> image_;
  std::optional<uint64_t> vector_table_;
  bool has_overlays_ = false;
  HashMap<uint64_t, RoutineId> by_address_;
  HashMap<uint64_t, Branch> stubs_;
  std::vector<RoutineId> unread_;
};

}  // namespace

RoutineId BuiltCode::add(Routine routine) {
  const RoutineId id = routines.add(std::move(routine));
  for (const std::string& symbol : routines[id].symbols) by_symbol[symbol].push_back(id);
  for (const Definer& definer : routines[id].definers)
    if (!contains(by_object[definer.object], id)) by_object[definer.object].push_back(id);
  return id;
}

RoutineId BuiltCode::outside(const std::string& symbol) {
  for (RoutineId id : by_symbol[symbol])
    if (!routines[id].file) return id;
  const char* where = symbol == kLazyBinder      ? "binds a function at its first call (link with -z now)"
                      : imports.contains(symbol) ? "is in a shared library"
                                                 : "has no code that aliasfi can find";
  return add({.symbols = {symbol}, .frame = call_bytes, .gaps = {{Gap::Kind::Frame, where}}});
}

std::vector<RoutineId> BuiltCode::called_as(const std::string& symbol, std::optional<size_t> unit) {
  std::vector<RoutineId> own, global, others;
  for (RoutineId id : by_symbol[symbol]) {
    const Routine& routine = routines[id];
    const bool is_own =
        any_of(routine.definers, [&](const Definer& definer) { return definer.unit == unit; });
    // The linker makes a hidden symbol local.
    (!routine.is_local ? global : is_own ? own : others).push_back(id);
  }
  if (own.empty() && global.empty() && (imports.contains(symbol) || !has_all_symbols))
    return {outside(symbol)};
  return !own.empty() ? own : !global.empty() ? global : others;
}

BuiltCode read_built_code(const CodeFiles& files) { return CodeReader(files).run(); }

}  // namespace aliasfi
