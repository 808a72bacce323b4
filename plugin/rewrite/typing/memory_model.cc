#include "rewrite/typing/memory_model.h"

#include "program/ir/fields.h"
#include "rewrite/typing/agreement.h"
#include "rewrite/typing/numbers.h"
#include "rewrite/typing/origins.h"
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

void settle_types(PreparedProgram& program) {
  if (!program.has_types) return erase_types(program);
  const auto rules = std::make_shared<TypeRules>(
      program, program.objects.add({.kind = ObjectKind::Heap, .flags = Object::kArtificial}));
  Table<AccessTypeId, std::optional<AccessTypeId>> added(program.access_types.size());
  retype_spans(program, [&](const Span& span) {
    if (span.content == Content::Text) return kNumberAccess;
    if (!TypeRules::is_typed(span.type)) return span.type;
    if (!added[span.type]) added[span.type] = rules->add(program, program.access_types[span.type]);
    return *added[span.type];
  });
  note_agreeing_fields(program, *rules);
  join_leading_functions(program, *rules);
  follow_origins(program, *rules);
  Rewriter build(program);
  drop_idle_number_fields(build, *rules);
  rules->finish(program);
  program.rules = rules;
}

}  // namespace aliasfi
