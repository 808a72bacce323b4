#include "rewrite/models/entries.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/symbols.h"

namespace aliasfi {

std::string variable_entry(const Program& program, const Object& variable) {
  return "variable." + program.text(variable.symbol);
}

std::string section_entry(const Program& program, const Object& variable) {
  const std::string& section = program.text(variable.section);
  return "section." + section.substr(section.starts_with('.'));
}

std::vector<std::string> unmatched_entries(const PreparedProgram& program, const ModelTable& models) {
  std::vector<std::string> warnings;
  if (!any_of(models.all(), [](const Model& model) { return model.author == Author::User; })) return warnings;
  std::vector<std::string> known;
  for (const Object& object : program.objects)
    if (is_symbol(object))
      known.push_back(object.kind == ObjectKind::Global ? variable_entry(program, object)
                                                        : program.text(object.symbol));
  for (const Object& object : program.objects)
    if (object.kind == ObjectKind::Global && object.section != kEmptyString)
      known.push_back(section_entry(program, object));
  HashSet<const void*> used;
  for (const std::string& symbol : known) used.insert(models.find(symbol));
  for (const Model& model : models.all()) {
    // A later entry may have overridden it.
    const auto is_known = [&](const std::string& name) { return contains(known, name); };
    if (model.author != Author::User || used.contains(&model) || any_of(model.names, is_known)) continue;
    const std::string& name = model.names.front();
    std::vector<std::string> near = near_matches(name, known);
    // An entry needs the mangled name.
    for (const Object& object : program.objects)
      if (object.kind == ObjectKind::Function && program.text(object.name).ends_with("::" + name))
        near.insert(near.begin(), program.text(object.symbol));
    warnings.push_back(fmt::format("{}: the model for '{}' matches no function{}", model.place, name,
                                   near.empty() ? "" : fmt::format("; did you mean {}?", near.front())));
  }
  return warnings;
}

}  // namespace aliasfi
