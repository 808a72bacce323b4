#include "ask/query/accessors.h"

#include "ask/clients/call_graph.h"
#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/scalars.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

// A statement belongs to the last site at or before it.
std::string text_of(const PreparedProgram& program, FunctionId function, StatementId id) {
  if (function == kStartup) return "initialiser";
  const Site* last = nullptr;
  for (SiteId site : program.functions[function].sites)
    if (program.sites[site].kind != SiteKind::Locals && program.sites[site].statement <= id &&
        (!last || last->statement <= program.sites[site].statement))
      last = &program.sites[site];
  if (!last) return "";
  if (last->kind == SiteKind::Asm) return "asm";
  return fmt::format("{}{}", program.text(last->text), last->kind == SiteKind::Call ? "()" : "");
}

// The scalars of the variable. None where an access of any type may touch it.
std::vector<AccessType> fields_of(const PreparedProgram& program, const Place& variable) {
  if (!program.rules) return {};
  if (variable.field.record) return {variable.field};
  std::vector<AccessType> fields;
  bool is_storage = !variable.type || variable.is_in_union;
  if (!is_storage)
    for_each_scalar(program, variable.type, Span::anywhere(), [&](const Scalar& scalar) {
      fields.push_back(scalar.field);
      is_storage |= scalar.filler_size != 0 || !scalar.bytes.at.exact() || !scalar.field.record;
    });
  return is_storage ? std::vector<AccessType>() : fields;
}

bool can_touch(const PreparedProgram& program, AccessTypeId type, const std::vector<AccessType>& fields) {
  return fields.empty() || any_of(fields, [&](const AccessType& field) {
           return program.rules->can_touch(program, type, field);
         });
}

// A copy carries text along, but its other parts say which bytes it touches. So that part has none.
std::optional<Span> bytes_touched(Span span) {
  if (span.as({}) == Span::text()) return std::nullopt;
  span.content = Content::Bytes;
  return span;
}

}  // namespace

Accessors find_accessors(Solution& solution, const Place& variable, Op op) {
  const PreparedProgram& program = solution.program;
  SetStore& sets = solution.workspace.sets;
  Memory& memory = solution.workspace.memory;
  Accessors accessors;
  HashMap<ObjectId, std::vector<Span>> parts;
  for (AddressId pointer : sets.elements<AddressId>(variable.pointers)) {
    const ObjectId object = memory[pointer].object;
    const bool writable = op == Op::Load || !program.objects[object].has(Object::kReadOnly);
    accessors.unknown_code |= writable && (is_external(pointer) || solution.escaped(object));
    Span bytes = variable.span;
    bytes.content = Content::Bytes;
    if (const CellId cell = memory.cell(pointer, bytes)) parts[object].push_back(memory[cell].span);
  }
  const std::vector<AccessType> fields = fields_of(program, variable);
  HashMap<AccessTypeId, bool> fitting;
  const auto fits = [&](AccessTypeId type) {
    return memoised(fitting, type, [&] { return can_touch(program, type, fields); });
  };
  HashMap<uint64_t, Set> hits;
  const auto hit = [&](Set pointers, SpanId span) {
    const std::optional<Span> touched = bytes_touched(program.spans[span]);
    if (!touched) return false;
    return !sets.map<AddressId>(
                    pointers, hits, span.index,
                    [&](AddressId pointer) {
                      const auto spans = parts.find(memory[pointer].object);
                      const CellId cell = spans == parts.end() ? CellId() : memory.cell(pointer, *touched);
                      return cell && any_of(
                                         spans->second,
                                         [&](const Span& part) { return overlap(part, memory[cell].span); })
                                 ? cell
                                 : CellId();
                    })
                .empty();
  };
  for (FunctionId function : program.source_functions()) {
    for (StatementId id : program.statements_of(function)) {
      const Statement& statement = program.statements[id];
      if (statement.op != op || !fits(program.spans[statement.span].type)) continue;
      const Set pointers = solution.points_to(statement.pointer);
      const bool listed = hit(pointers, statement.span);
      if (listed || (accessors.unknown_code && solution.has_external(pointers)))
        accessors.found.push_back({function, statement.position, text_of(program, function, id), !listed});
    }
  }
  std::vector<Accessor>& found = accessors.found;
  std::ranges::stable_sort(
      found, [&](const Accessor& a, const Accessor& b) { return precedes(program, a.position, b.position); });
  const auto same = [](const Accessor& a, const Accessor& b) {
    return a.position == b.position && a.text == b.text;
  };
  found.erase(std::unique(found.begin(), found.end(), same), found.end());
  return accessors;
}

std::vector<FunctionAccesses> accesses_by_function(Solution& solution) {
  const PreparedProgram& program = solution.program;
  Memory& memory = solution.workspace.memory;
  Table<ObjectId, std::optional<std::vector<AccessType>>> fields(program.objects.size());
  HashMap<uint64_t, bool> fitting;
  const auto fits = [&](ObjectId id, AccessTypeId type) {
    if (!fields[id]) fields[id] = fields_of(program, {.type = program.objects[id].type});
    return fields[id]->empty() ||
           memoised(fitting, pair_key(id, type), [&] { return can_touch(program, type, *fields[id]); });
  };
  HashMap<uint64_t, Set> known;
  std::vector<FunctionAccesses> all;
  for (FunctionId function : program.source_functions()) {
    FunctionAccesses own{function};
    for (StatementId id : program.statements_of(function)) {
      const Statement& statement = program.statements[id];
      if (statement.op != Op::Load && statement.op != Op::Store) continue;
      const std::optional<Span> touched = bytes_touched(program.spans[statement.span]);
      if (!touched) continue;
      const Set objects = solution.workspace.sets.map<AddressId>(
          solution.points_to(statement.pointer), known, statement.span.index, [&](AddressId pointer) {
            const ObjectId object = memory[pointer].object;
            return fits(object, touched->type) && memory.cell(pointer, *touched) ? object : ObjectId();
          });
      if (!objects.empty()) own.accesses.push_back({statement.position, statement.op, objects});
    }
    if (!own.accesses.empty()) all.push_back(std::move(own));
  }
  return all;
}

}  // namespace aliasfi
