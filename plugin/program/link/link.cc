#include "program/link/link.h"

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "program/ir/binding.h"
#include "program/ir/builder.h"
#include "program/ir/fields.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

constexpr ObjectId kFirstOwnObject(3);
constexpr uint32_t kFlagsOfAnyDeclaration = Object::kUsed | Object::kKept;
constexpr Flags kLinkageOfAnyDeclaration = {Linkage::Replaceable, Linkage::Namesake};

// Equal for two bodies of an inline function if either can stand for the other.
uint64_t shape_of(const Program& program, FunctionId function, size_t unit) {
  uint64_t shape = mix(program.functions[function].sites.size(), program.functions[function].blocks.size());
  HashMap<RegisterId, size_t> ordinals;
  for_each_parameter(program.functions[function],
                     [&](RegisterId reg) { ordinals.emplace(reg, ordinals.size()); });
  const auto add = [&](Operand operand) {
    if (operand.reg()) shape = mix(shape, ordinals.emplace(operand.reg(), ordinals.size()).first->second);
    if (!operand.constant()) return;
    const Object& object = program.objects[program.constant_object(operand)];
    const bool private_to_unit = object.symbol != kEmptyString && !object.has(Object::kPublic) &&
                                 !(object.has(Object::kReadOnly) && object.has(Object::kArtificial));
    shape = mix(shape, private_to_unit ? unit : Hash()(program.text(object.name)));
  };
  for (StatementId id : program.statements_of(function)) {
    const Statement& statement = program.statements[id];
    shape = mix(mix(shape, static_cast<int>(statement.op)),
                statement.span ? program.spans[statement.span].as({}).hash() : 0);
    add(statement.result);
    add(statement.pointer);
    add(statement.value);
    if (!statement.call) continue;
    add(program.calls[statement.call].callee);
    for (const Argument& passed : program.calls[statement.call].arguments)
      for (Operand part : passed.parts) add(part);
  }
  return shape;
}

// Moves one unit's ids into the linked Program.
struct Renumbering {
  Table<StringId, StringId> strings;
  Table<ObjectId, ObjectId> objects;
  Table<ConstantId, ConstantId> constants;
  Table<SpanId, SpanId> spans;
  Table<AccessTypeId, AccessTypeId> access_types;
  Table<FunctionId, FunctionId> functions;
  uint32_t first_type = 0;
  uint32_t first_register = 0;
  uint32_t first_formula = 0;

  template <class I>
  static void look_up(I& id, const Table<I, I>& table) {
    if (id) id = table[id];
  }
  template <class I>
  static void advance(I& id, uint32_t by) {
    if (id) id.index += by;
  }
  void operator()(StringId& id) { look_up(id, strings); }
  void operator()(ObjectId& id) { look_up(id, objects); }
  void operator()(SpanId& id) { look_up(id, spans); }
  void operator()(AccessTypeId& id) { look_up(id, access_types); }
  void operator()(FunctionId& id) { look_up(id, functions); }
  void operator()(TypeId& id) { advance(id, first_type); }
  void operator()(RegisterId& id) { advance(id, first_register); }
  void operator()(FormulaId& id) { advance(id, first_formula); }
  void operator()(Operand& operand) {
    if (operand.reg()) operand = RegisterId(operand.reg().index + first_register);
    if (operand.constant()) operand = constants[operand.constant()];
  }
  template <class T>
  void operator()(T&) {}

  template <class T>
  T applied(T record) {
    for_each_leaf(record, *this);
    return record;
  }
};

class Linker {
 public:
  explicit Linker(std::vector<Unit> units)
      : units_(std::move(units)),
        program_(empty_program(units_.front().program.pointer_size)),
        build_(program_),
        parts_(units_.size()) {}

  Program run(std::vector<UnitMap>* maps) {
    for (size_t unit = 0; unit < units_.size(); ++unit) claim_symbols(unit);
    for (size_t unit = 0; unit < units_.size(); ++unit) number_symbols(unit);
    for (size_t unit = 0; unit < units_.size(); ++unit) number_the_rest(unit);
    for (size_t unit = 0; unit < units_.size(); ++unit) move_tables(unit);
    for (size_t unit = 0; unit < units_.size(); ++unit) note_other_declarations(unit);
    for (size_t unit = 0; unit < units_.size(); ++unit) move_constants(unit);
    build_.begin_function(kStartup);
    build_.begin_next_block();
    for (size_t unit = 0; unit < units_.size(); ++unit) move_initialisers(unit);
    build_.emit(Op::Mark);
    for (size_t unit = 0; unit < units_.size(); ++unit) move_bodies(unit);
    for (size_t unit = 0; maps && unit < units_.size(); ++unit) maps->push_back(map_of(unit));
    program_.shows_conversions =
        std::ranges::all_of(units_, [](const Unit& unit) { return unit.program.shows_conversions; });
    program_.unit = build_.string(units_.size() == 1 ? unit_names_.begin()->first : "");
    return std::move(program_);
  }

 private:
  struct Claim {
    size_t unit = 0;
    ObjectId object;
    ObjectId linked;
  };
  struct Part {
    Renumbering ids;
    Table<ObjectId, bool> kept;  // The linked Program has this unit's definition.
    Table<FunctionId, bool> kept_bodies;
    Table<FunctionId, IdRange<SiteId>> sites;
    StringId name;
  };

  const Object& claimed(const Claim& claim) const { return units_[claim.unit].program.objects[claim.object]; }
  Claim& claim_of(size_t unit, const Object& object) {
    const std::string& symbol = units_[unit].program.text(object.symbol);
    return object.has(Linkage::Hidden) ? hidden_symbols_[units_[unit].file][symbol] : symbols_[symbol];
  }

  // The dynamic loader takes the first definition that it finds, weak or not. Within a file the strongest
  // wins, or the largest of the common ones.
  auto strength_of(size_t unit, const Object& object) const {
    const bool is_linked = object.definition > Definition::InlineOnly;
    return std::tuple(is_linked, is_linked ? ~units_[unit].file : 0, object.definition,
                      object.definition == Definition::Common ? object.size : 0);
  }

  void claim_symbols(size_t unit) {
    const Program& from = units_[unit].program;
    const std::string& name = from.text(from.unit);
    if (from.pointer_size != program_.pointer_size)
      throw Error(
          "{} has {}-bit pointers and an earlier unit has {}-bit ones; give files that were built for one "
          "target",
          name, from.pointer_size * 8, program_.pointer_size * 8);
    const int namesakes = ++unit_names_[name];
    parts_[unit].name = build_.string(namesakes == 1 ? name : fmt::format("{}#{}", name, namesakes));
    for (const std::string& text : from.strings) parts_[unit].ids.strings.push_back(build_.string(text));
    for (ObjectId id : from.objects.ids()) {
      const Object& object = from.objects[id];
      if (!object.has(Object::kPublic)) continue;
      Claim& claim = claim_of(unit, object);
      if (!claim.object || strength_of(unit, object) > strength_of(claim.unit, claimed(claim)))
        claim = {unit, id, {}};
    }
  }

  bool wins(size_t unit, ObjectId id) {
    const Program& from = units_[unit].program;
    if (!from.objects[id].has(Object::kPublic)) return true;
    const Claim& claim = claim_of(unit, from.objects[id]);
    return claim.unit == unit && claim.object == id;
  }

  // A losing definition still counts if it was inlined, or if an alias or another library binds to it.
  bool still_runs(size_t unit, const Object& loser, const Claim& winner) {
    if (loser.definition == Definition::Strong) return true;
    if (loser.definition == Definition::Weak) return units_[unit].file != units_[winner.unit].file;
    if (!loser.body) return false;
    const Program& other = units_[winner.unit].program;
    FunctionId body = claimed(winner).body;
    if (!body) return true;
    const uint64_t shape = shape_of(units_[unit].program, loser.body, unit);
    return shape != memoised(shapes_, winner.unit << 32 | body.index,
                             [&] { return shape_of(other, body, winner.unit); });
  }

  void number_symbols(size_t unit) {
    const Program& from = units_[unit].program;
    Part& part = parts_[unit];
    part.kept.resize(from.objects.size());
    part.ids.objects.resize(from.objects.size());
    part.ids.functions.resize(from.functions.size());
    part.kept_bodies.resize(from.functions.size());
    part.ids.functions[kStartup] = kStartup;
    for (ObjectId id : from.objects.ids()) {
      const Object& object = from.objects[id];
      if (id < kFirstOwnObject) {
        part.ids.objects[id] = id;
      } else if ((object.kind == ObjectKind::Global || object.kind == ObjectKind::Function) &&
                 wins(unit, id)) {
        keep(unit, id);
        if (object.has(Object::kPublic)) claim_of(unit, object).linked = part.ids.objects[id];
      }
    }
  }

  ObjectId keep(size_t unit, ObjectId id) {
    Part& part = parts_[unit];
    const ObjectId linked = program_.objects.add({});
    part.kept[id] = true;
    if (const FunctionId body = units_[unit].program.objects[id].body) {
      part.ids.functions[body] = build_.add_body(linked);
      part.kept_bodies[body] = true;
    }
    return part.ids.objects[id] = linked;
  }

  void number_the_rest(size_t unit) {
    const Program& from = units_[unit].program;
    Part& part = parts_[unit];
    HashSet<ObjectId> aliased;
    for (ObjectId id : from.objects.ids())
      if (part.kept[id] && from.objects[id].alias_of) aliased.insert(from.objects[id].alias_of);
    for (ObjectId id : from.objects.ids()) {
      const Object& object = from.objects[id];
      if (part.ids.objects[id] || !object.has(Object::kPublic)) continue;
      const Claim claim = claim_of(unit, object);
      const bool runs =
          still_runs(unit, object, claim) || (aliased.contains(id) && object.definition == Definition::Weak);
      if (runs && object.body) {
        further_bodies_.emplace(keep(unit, id), claim.linked);
        continue;
      }
      part.ids.objects[id] = claim.linked;
      part.kept[id] = runs && object.kind == ObjectKind::Global;
      if (object.body) part.ids.functions[object.body] = program_.objects[claim.linked].body;
    }
    for (ObjectId id : from.objects.ids())
      if (!part.ids.objects[id] && part.kept_bodies[from.objects[id].owner]) keep(unit, id);
  }

  void move_tables(size_t unit) {
    Program& from = units_[unit].program;
    Renumbering& ids = parts_[unit].ids;
    ids.first_type = program_.types.count();
    ids.first_register = program_.registers.count();
    ids.first_formula = program_.formulas.count();
    program_.has_types &= from.has_types;
    program_.bare_metal |= from.bare_metal;
    for (AccessTypeId id : from.access_types.ids())
      ids.access_types.push_back(
          id <= kNumberAccess ? id : program_.access_types.add(ids.applied(from.access_types[id])));
    for (const Span& span : from.spans) ids.spans.push_back(build_.span(ids.applied(span)));
    for (Type& type : from.types) program_.types.add(ids.applied(std::move(type)));
    for (const Register& reg : from.registers) program_.registers.add(ids.applied(reg));
    for (const Formula& formula : from.formulas) program_.formulas.add(ids.applied(formula));
    for (auto list :
         {&Program::named_in_asm, &Program::cast_from, &Program::cast_to, &Program::system_headers})
      for (StringId text : from.*list) (program_.*list).push_back(ids.strings[text]);
    for (ObjectId id : from.objects.ids())
      if (id >= kFirstOwnObject && ids.objects[id]) move_object(unit, id);
  }

  void move_object(size_t unit, ObjectId id) {
    const Object& object = units_[unit].program.objects[id];
    Part& part = parts_[unit];
    const ObjectId linked_id = part.ids.objects[id];
    Object& linked = program_.objects[linked_id];
    const auto symbol = further_bodies_.find(linked_id);
    if (!wins(unit, id) && symbol == further_bodies_.end()) {
      // Two definitions that both count are merged, so the object is no longer one location.
      linked.flags |= object.flags & kFlagsOfAnyDeclaration;
      linked.linkage.add(object.linkage.among(kLinkageOfAnyDeclaration));
      if (part.kept[id]) linked.linkage.add(Linkage::Merged);
      return;
    }
    const Object declared = std::exchange(linked, part.ids.applied(object));
    linked.flags |= declared.flags;
    linked.linkage.add(declared.linkage);
    // It takes its unit's name, like a static, to be told from the other file's.
    if (object.has(Linkage::Hidden) && symbols_.contains(program_.text(linked.symbol)))
      linked.flags &= ~Object::kPublic;
    if (linked.unit == kEmptyString) linked.unit = part.name;
    if (symbol != further_bodies_.end()) linked.alias_of = symbol->second;
  }

  // A weak alias may still be overridden by code without a Program, so operands keep it for now.
  ObjectId resolved(ObjectId id, bool past_weak) const {
    return follow_aliases(program_, id, [&](ObjectId name) {
      const Object& object = program_.objects[name];
      return !object.has(Object::kIfunc) &&
             (past_weak || object.definition != Definition::Weak || object.body);
    });
  }

  // A function that a unit declares with another type than its definition's is converted, without a cast.
  void note_other_declarations(size_t unit) {
    const Program& from = units_[unit].program;
    const Renumbering& ids = parts_[unit].ids;
    for (ObjectId id : from.objects.ids()) {
      if (from.objects[id].kind != ObjectKind::Function || !ids.objects[id]) continue;
      const StringId declared = ids.strings[from.objects[id].signature.c_type];
      const StringId defined = program_.objects[resolved(ids.objects[id], true)].signature.c_type;
      if (declared == defined) continue;
      if (declared != kEmptyString)
        program_.objects[resolved(ids.objects[id], true)].linkage.add(Linkage::Redeclared);
      program_.cast_from.push_back(defined);
      program_.cast_to.push_back(declared);
    }
  }

  void move_constants(size_t unit) {
    Renumbering& ids = parts_[unit].ids;
    for (Address address : units_[unit].program.constants) {
      for_each_leaf(address, ids);
      if (address.object) address.object = resolved(address.object, false);
      ids.constants.push_back(address.object ? build_.constant(address) : kExternalConstant);
    }
  }

  void move_initialisers(size_t unit) {
    const Program& from = units_[unit].program;
    Part& part = parts_[unit];
    for (StatementId id : from.statements_of(kStartup)) {
      const ObjectId target = from.constant_object(from.statements[id].pointer);
      if ((target && !part.kept[target]) || from.statements[id].call) continue;
      const Statement statement = part.ids.applied(from.statements[id]);
      build_.position = statement.position;
      build_.emit(statement);
    }
  }

  void move_bodies(size_t unit) {
    Program& from = units_[unit].program;
    Part& part = parts_[unit];
    for (FunctionId id : from.functions.ids()) {
      part.sites.push_back(from.functions[id].sites);
      if (part.kept_bodies[id]) move_body(from, part.ids, id);
    }
    from.statements = {};
    from.calls = {};
    from.blocks = {};
  }

  void move_body(Program& from, Renumbering& ids, FunctionId id) {
    const Function& old = from.functions[id];
    const FunctionId linked = ids.functions[id];
    const uint32_t block_shift = program_.blocks.count() - old.blocks.first;
    const uint32_t site_shift = program_.sites.count() - old.sites.first;
    const uint32_t statement_shift = program_.statements.count() - from.statements_of(id).first;
    program_.functions[linked] = ids.applied(old);
    build_.begin_function(linked);
    for (BlockId block_id : old.blocks) {
      Block& block = from.blocks[block_id];
      for (auto* list : {&block.predecessors, &block.memory_from})
        for (BlockId& other : *list) other.index += block_shift;
      const BlockId moved = build_.begin_block(block.number, std::move(block.predecessors));
      program_.blocks[moved].memory_from = std::move(block.memory_from);
      program_.blocks[moved].phi = block.phi;
      for (StatementId statement_id : block.statements) {
        Statement statement = ids.applied(from.statements[statement_id]);
        if (statement.call) {
          statement.call = program_.calls.add(ids.applied(std::move(from.calls[statement.call])));
          Renumbering::advance(program_.calls.back().site, site_shift);
        }
        build_.position = statement.position;
        build_.memory = statement.memory;
        build_.emit(statement);
      }
    }
    for (SiteId site_id : old.sites) {
      Site site = ids.applied(from.sites[site_id]);
      site.statement.index += statement_shift;
      build_.position = site.position;
      build_.site(site);
    }
  }

  // A dropped copy of an inline function has the same sites and locals, in the same order, as the kept one.
  UnitMap map_of(size_t unit) {
    const Program& from = units_[unit].program;
    Part& part = parts_[unit];
    UnitMap map{units_[unit].stamp, part.ids.objects, Table<SiteId, SiteId>(from.sites.size()), part.name};
    for (FunctionId id : from.functions.ids()) {
      if (!part.ids.functions[id]) continue;
      const IdRange<SiteId> linked = program_.functions[part.ids.functions[id]].sites;
      if (linked.size() != part.sites[id].size()) continue;
      for (SiteId site : part.sites[id])
        map.sites[site] = SiteId(linked.first + site.index - part.sites[id].first);
    }
    if (locals_.empty()) {
      locals_.resize(program_.functions.size());
      for (ObjectId id : program_.objects.ids())
        if (is_scoped(program_.objects[id])) locals_[program_.objects[id].owner].push_back(id);
    }
    Table<FunctionId, size_t> seen(from.functions.size());
    for (ObjectId id : from.objects.ids()) {
      if (!is_scoped(from.objects[id]) || map.objects[id]) continue;
      const FunctionId owner = part.ids.functions[from.objects[id].owner];
      const size_t ordinal = seen[from.objects[id].owner]++;
      if (owner && ordinal < locals_[owner].size()) map.objects[id] = locals_[owner][ordinal];
    }
    for (ObjectId& object : map.objects)
      if (object) object = resolved(object, true);
    return map;
  }

  static bool is_scoped(const Object& object) {
    return object.kind == ObjectKind::Local || object.kind == ObjectKind::Label;
  }

  std::vector<Unit> units_;
  Program program_;
  Builder build_;
  std::vector<Part> parts_;
  HashMap<std::string, Claim> symbols_;
  std::map<uint32_t, HashMap<std::string, Claim>> hidden_symbols_;  // By file.
  HashMap<std::string, int> unit_names_;
  HashMap<uint64_t, uint64_t> shapes_;
  HashMap<ObjectId, ObjectId> further_bodies_;
  Table<FunctionId, std::vector<ObjectId>> locals_;
};

}  // namespace

Program link(std::vector<Unit> units, std::vector<UnitMap>* maps) {
  return Linker(std::move(units)).run(maps);
}

}  // namespace aliasfi
