#include "program/ir/builder.h"

#include <utility>

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/addresses.h"

namespace aliasfi {

Program empty_program(int64_t pointer_size) {
  Program program;
  program.pointer_size = pointer_size;
  program.access_types.resize(kNumberAccess.index + 1);
  Builder build(program);
  build.string("");
  program.objects.add({.kind = ObjectKind::External, .name = build.string("external")});
  program.objects.add({.kind = ObjectKind::Literals, .name = build.string("string-literal")});
  build.address_of(kExternalObject, Offsets::anywhere());
  const StringId startup = build.string("<startup>");
  build.add_body(program.objects.add(
      {.kind = ObjectKind::Function, .flags = Object::kArtificial, .name = startup, .symbol = startup}));
  return program;
}

AccessTypeId Builder::bare_access(AccessKind kind, int64_t identity) {
  return access_type({kind, memoised(bare_types_, identity, [&] {
                        return program_.types.add(
                            {.kind = identity == Type::kWord ? TypeKind::Scalar : TypeKind::Pointer,
                             .size = program_.pointer_size,
                             .identity = identity});
                      })});
}

FunctionId Builder::add_body(ObjectId object) {
  return program_.objects[object].body = program_.functions.add({.object = object});
}

void Builder::begin_function(FunctionId function) {
  function_ = function;
  program_.functions[function].blocks = {program_.blocks.count(), program_.blocks.count()};
  program_.functions[function].sites = {program_.sites.count(), program_.sites.count()};
}

BlockId Builder::begin_block(uint32_t number, std::vector<BlockId> predecessors) {
  const uint32_t next = program_.statements.count();
  memory = {};
  ++program_.functions[function_].blocks.limit;
  Block block{number, {next, next}, predecessors, std::move(predecessors)};
  return block_ = program_.blocks.add(std::move(block));
}

BlockId Builder::begin_next_block() {
  const uint32_t number = program_.functions[function_].blocks.size();
  return begin_block(number, number == 0 ? std::vector<BlockId>() : std::vector{block_});
}

StatementId Builder::emit(Statement statement) {
  statement.position = position;
  statement.memory = memory;
  ++program_.blocks[block_].statements.limit;
  return program_.statements.add(statement);
}

void Builder::copy(RegisterId result, Operand value) {
  if (result) emit({.op = Op::Copy, .result = result, .value = value});
}

Operand Builder::shifted(Operand value, const Offsets& by, bool member, AccessTypeId first) {
  return shifted(value, Span{by, 1, Content::Value, first}, member ? Statement::kMember : 0U);
}

Operand Builder::shifted(Operand value, const Span& by, uint32_t flags) {
  const bool member = (flags & Statement::kMember) != 0;
  if (!value || (by.at == Offsets() && !member)) return value;
  if (value.constant()) {
    const Address base = program_.constants[value.constant()];
    if (base.object == kExternalObject) return value;
    Address to = moved(base, by, flags);
    to.names_member = member;
    // Only the typed model keeps an address inside its array, and a unit serves both.
    if (to.at == base.at + by.at) return constant(to);
  }
  const RegisterId result = temporary();
  emit({.op = Op::Shift, .flags = flags, .result = result, .value = value, .span = span(by)});
  return result;
}

Operand Builder::merged(std::span<const Operand> values) {
  std::vector<Operand> distinct(values.begin(), values.end());
  std::erase(distinct, Operand());
  sort_unique(distinct);
  if (distinct.size() <= 1) return distinct.empty() ? Operand() : distinct.front();
  const RegisterId result = temporary();
  for (Operand value : distinct) copy(result, value);
  return result;
}

void Builder::note_cast(Operand pointer, TypeId pointee) {
  if (pointer && pointee) copy(program_.registers.add({.pointee = pointee}), pointer);
}

Operand Builder::load(Operand pointer, const Span& bytes) {
  if (!pointer) return {};
  const RegisterId result = temporary();
  emit({.op = Op::Load, .result = result, .pointer = pointer, .span = span(bytes)});
  return result;
}

StatementId Builder::store(Operand pointer, const Span& bytes, Operand value, bool overwrites) {
  return emit({.op = Op::Store,
               .flags = overwrites ? Statement::kOverwrites : 0U,
               .pointer = pointer,
               .value = value,
               .span = span(bytes)});
}

void Builder::escape(Operand value) {
  if (value && value != kExternalConstant) emit({.op = Op::Escape, .value = value});
}

StatementId Builder::call(Call call) {
  return emit({.op = Op::Call, .call = program_.calls.add(std::move(call))});
}

SiteId Builder::site(Site site) {
  site.position = position;
  ++program_.functions[function_].sites.limit;
  return program_.sites.add(site);
}

void Builder::rewrite_statements(const std::function<void(FunctionId, const Statement&)>& rewrite) {
  const Table<StatementId, Statement> old = std::exchange(program_.statements, {});
  program_.statements.reserve(old.size() + old.size() / 4);
  Table<StatementId, StatementId> moved(old.size());
  for (FunctionId function : program_.functions.ids()) {
    function_ = function;
    for (BlockId block : program_.functions[function].blocks) {
      block_ = block;
      const uint32_t first = program_.statements.count();
      for (StatementId id : std::exchange(program_.blocks[block].statements, {first, first})) {
        position = old[id].position;
        memory = old[id].memory;
        moved[id] = next_statement();
        rewritten_ = id;
        rewrite(function, old[id]);
        if (moved[id] == next_statement()) emit(Op::Mark);
      }
    }
  }
  for (Site& site : program_.sites) site.statement = moved[site.statement];
}

}  // namespace aliasfi
