#include "rewrite/models/no_devices.h"

namespace aliasfi {

void apply_no_devices_claims(PreparedProgram& program, const ModelTable& models) {
  std::vector<std::string_view> names;
  for (const Claim& claim : models.claims())
    if (claim.kind == ClaimKind::NoDevices) names.emplace_back(claim.function);
  if (names.empty()) return;
  for (FunctionId function : program.functions.ids()) {
    const Object& object = program.object_of(function);
    const std::string& symbol = program.text(object.symbol);
    if (function == kStartup || !any_of(names, [&](std::string_view name) {
          return name.ends_with('*') ? symbol.starts_with(name.substr(0, name.size() - 1))
                                     : name == symbol || name == program.text(object.unit) + ':' + symbol;
        }))
      continue;
    // An access to a register at a constant address has that as its pointer, and stays.
    for (StatementId id : program.statements_of(function)) {
      Statement& statement = program.statements[id];
      const ObjectId source = program.constant_object(statement.value);
      if (source && (statement.op == Op::Copy || statement.op == Op::Store) &&
          (source == kExternalObject || program.text(program.objects[source].symbol) == "outside@device"))
        statement.value = {};
    }
  }
}

}  // namespace aliasfi
