#include "output/rules/lists.h"

#include "ask/naming/names.h"
#include "base/support/text.h"
#include "output/report/json_writer.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {
namespace {

std::string_view kind_of(const Activity& activity) { return kRootKindNames[static_cast<int>(activity.kind)]; }

uint64_t total_of(const std::vector<UnusedFunction>& unused) {
  uint64_t bytes = 0;
  for (const UnusedFunction& function : unused) bytes += function.bytes;
  return bytes;
}

}  // namespace

std::string sharing_text(const PreparedProgram& program, const Sharing& sharing) {
  std::string text;
  for (const SharedVariable& variable : sharing.variables) {
    text +=
        printable(fmt::format("{}  ({})  {}", variable.name, kGuardNames[static_cast<int>(variable.guard)],
                              location_text(program, variable.position, false))) +
        '\n';
    for (const SharedVariable::Use& use : variable.uses) {
      const Activity& activity = sharing.activities[use.activity];
      text += printable(fmt::format("  {:8}by {} ({}{})  {}", use.writes ? "written" : "read",
                                    function_title(program, program.objects[activity.function]),
                                    kind_of(activity), activity.is_many ? ", started more than once" : "",
                                    location_text(program, use.first))) +
              '\n';
    }
  }
  text += fmt::format("shared variables and fields: {}; tasks, threads and handlers, with main: {}\n",
                      sharing.variables.size(), sharing.activities.size());
  if (sharing.unknown_accesses != 0)
    text += fmt::format("accesses through external, which may touch any variable that has escaped: {}\n",
                        sharing.unknown_accesses);
  return text;
}

std::string sharing_json(const PreparedProgram& program, const Sharing& sharing) {
  JsonWriter json;
  json.key("shared").objects(sharing.variables, [&](const SharedVariable& variable) {
    json.key("name").text(variable.name);
    json.key("loc").text(location_text(program, variable.position));
    json.key("atomic").flag(variable.guard == SharedVariable::Guard::Atomic);
    json.key("volatile").flag(variable.guard == SharedVariable::Guard::Volatile);
    for (const bool writes : {false, true}) {
      std::vector<SharedVariable::Use> uses = variable.uses;
      std::erase_if(uses, [&](const SharedVariable::Use& use) { return use.writes != writes; });
      json.key(writes ? "writers" : "readers").objects(uses, [&](const SharedVariable::Use& use) {
        const Activity& activity = sharing.activities[use.activity];
        json.key("root").text(qualified_symbol(program, program.objects[activity.function]));
        json.key("kind").text(kind_of(activity));
        json.key("many").flag(activity.is_many);
        json.key("loc").text(location_text(program, use.first));
      });
    }
  });
  json.key("unknown_accesses").count(sharing.unknown_accesses);
  return json.finish();
}

std::string unused_text(const PreparedProgram& program, const std::vector<UnusedFunction>& unused) {
  std::string text;
  for (const auto& [id, bytes] : unused) {
    const Object& function = program.objects[id];
    const std::string_view variant = variant_of(program.text(function.symbol));
    text += printable(fmt::format("{:8}  {}  {}", bytes, function_title(program, function),
                                  location_text(program, function.position, false))) +
            (variant.empty() ? "" : fmt::format("  ({})", variant)) + '\n';
  }
  return text + fmt::format("{:8}  bytes in {} function{} that can never run\n", total_of(unused),
                            unused.size(), unused.size() == 1 ? "" : "s");
}

std::string unused_json(const PreparedProgram& program, const std::vector<UnusedFunction>& unused) {
  JsonWriter json;
  json.key("unused").objects(unused, [&](const UnusedFunction& entry) {
    json.key("function").text(qualified_symbol(program, program.objects[entry.function]));
    json.key("loc").text(location_text(program, program.objects[entry.function].position));
    json.key("bytes").count(entry.bytes);
  });
  json.key("bytes").count(total_of(unused));
  return json.finish();
}

}  // namespace aliasfi
