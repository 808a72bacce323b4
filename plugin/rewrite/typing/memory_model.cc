#include "rewrite/typing/memory_model.h"

#include "program/ir/fields.h"
#include "rewrite/typing/agreement.h"
#include "rewrite/typing/conversions.h"
#include "rewrite/typing/foreign_functions.h"
#include "rewrite/typing/headers.h"
#include "rewrite/typing/numbers.h"
#include "rewrite/typing/origins.h"
#include "rewrite/typing/prototypes.h"
#include "rewrite/typing/threaded_code.h"

namespace aliasfi {
namespace {

// Spans that differed only in their units' numbering become one.
template <class Retype>
void retype_spans(PreparedProgram& program, Retype retype) {
  const Table<SpanId, Span> old = std::exchange(program.spans, {});
  Interner<SpanId, Span> intern(program.spans);
  Table<SpanId, SpanId> moved;
  for (const Span& span : old) moved.push_back(intern(span.as(retype(span))));
  for (Statement& statement : program.statements)
    if (statement.span) statement.span = moved[statement.span];
  for (Site& site : program.sites)
    if (site.span) site.span = moved[site.span];
}

void erase_types(PreparedProgram& program) {
  retype_spans(program, [](const Span&) { return AccessTypeId(); });
  for (Register& reg : program.registers) reg.narrow = false;
}

// Where a model or an attribute stands for unknown code that may read or write any of some bytes, that code
// still knows only the public fields. So does a device.
void keep_models_out_of_private_fields(Rewriter& build, AccessTypeId foreign) {
  PreparedProgram& program = build.program();
  const SpanId all = build.span(Span::anywhere());
  const SpanId all_public = build.span(Span::anywhere().as(foreign));
  HashSet<RegisterId> let_out;
  for (StatementId id : program.statements.ids())
    if (program.statements[id].op == Op::Escape && !program.statements_of(kStartup).contains(id))
      let_out.insert(program.statements[id].value.reg());
  const auto is_devices_own = [&](const Statement& store) {
    const ObjectId memory = program.constant_object(store.pointer);
    return program.bare_metal && memory && program.objects[memory].has(Role::Device) &&
           program.constant_object(store.value) == memory;
  };
  for (Statement& access : program.statements)
    if (access.span == all &&
        (access.op == Op::Store ? access.value == kExternalConstant || is_devices_own(access)
                                : access.op == Op::Load && access.result && let_out.contains(access.result)))
      access.span = all_public;
}

}  // namespace

void settle_fixed_addresses(Rewriter& build) {
  PreparedProgram& program = build.program();
  auto settle = [&]<class T>(T& leaf) {
    if constexpr (std::is_same_v<T, Operand>) {
      if (program.constant_object(leaf) != kExternalObject || leaf == kExternalConstant) return;
      const Address marker = program.constants[leaf.constant()];
      if (marker == (program.has_types ? kFixedInteger : kConvertedInteger))
        leaf = {};
      else
        leaf = program.has_types ? build.address_of(build.outside("device"), Offsets::anywhere())
                                 : kExternalConstant;
    }
  };
  for_each_leaf(program.statements, settle);
  for_each_leaf(program.calls, settle);
  for_each_leaf(program.sites, settle);
}

void settle_types(PreparedProgram& program, PublicRecords known) {
  if (!program.has_types) return erase_types(program);
  const ObjectId unknown_memory = known.are_all() ? ObjectId() : Rewriter(program).outside("unknown_code");
  const auto rules = std::make_shared<TypeRules>(
      program, program.objects.add({.kind = ObjectKind::Heap, .flags = Object::kArtificial}));
  make_arrays_of_headers_storage(program, *rules);
  const HashSet<RegisterId> loaded_functions =
      program.bare_metal && !known.are_all() ? find_loaded_functions(program) : HashSet<RegisterId>();
  Table<AccessTypeId, std::optional<AccessTypeId>> added(program.access_types.size());
  retype_spans(program, [&](const Span& span) {
    if (span.content == Content::Text) return kNumberAccess;
    if (!TypeRules::is_typed(span.type)) return span.type;
    if (!added[span.type]) added[span.type] = rules->add(program, program.access_types[span.type]);
    return *added[span.type];
  });
  note_agreeing_fields(program, *rules);
  join_leading_functions(program, *rules);
  join_fields_without_prototype(program, *rules);
  follow_origins(program, *rules, known);
  Rewriter build(program);
  drop_idle_number_fields(build, *rules);
  rules->finish(program, known);
  note_overlaid_functions(program, *rules);
  if (rules->foreign_type()) {
    program.unknown_memory = unknown_memory;
    keep_models_out_of_private_fields(build, rules->foreign_type());
  }
  program.rules = rules;
  if (rules->foreign_type() && program.bare_metal)
    keep_foreign_code_out_of_private_fields(build, loaded_functions);
}

}  // namespace aliasfi
