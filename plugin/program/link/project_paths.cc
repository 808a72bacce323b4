#include "program/link/project_paths.h"

#include "base/support/algorithm.h"

namespace aliasfi {
namespace {

// Of the absolute ones. The root is no project's folder.
std::string common_folder(const std::vector<std::string_view>& paths) {
  std::string_view common;
  for (std::string_view path : paths) {
    if (!path.starts_with('/')) continue;
    if (common.empty()) common = path;
    common = common.substr(0, std::ranges::mismatch(common, path).in1 - common.begin());
    common = common.substr(0, common.rfind('/') + 1);
  }
  return common.size() > 1 ? std::string(common) : "";
}

std::vector<StringId> own_files(const Program& program) {
  HashSet<StringId> files = {program.unit};
  for (const Object& object : program.objects) files.insert(object.position.file);
  for (const Type& type : program.types) files.insert(type.header);
  StringId last;
  for (const Statement& statement : program.statements)
    if (std::exchange(last, statement.position.file) != statement.position.file) files.insert(last);
  for (StringId header : program.system_headers)
    if (header != program.unit) files.erase(header);
  return {files.begin(), files.end()};
}

}  // namespace

std::string shorten_paths(const std::vector<Unit*>& units) {
  std::vector<std::string_view> paths;
  paths.reserve(units.size());
  for (const Unit* unit : units) paths.push_back(unit->program.text(unit->program.unit));
  std::string project = common_folder(paths);
  // Beside a relative path, a shortened one would seem to start in the same folder.
  if (project.empty() || any_of(paths, [](std::string_view path) { return !path.starts_with('/'); }))
    return "";
  std::vector<std::vector<StringId>> files;
  for (const Unit* unit : units)
    for (StringId file : files.emplace_back(own_files(unit->program)))
      paths.push_back(unit->program.text(file));
  // The headers often lie beside the sources' folder.
  if (std::string wider = common_folder(paths); !wider.empty()) project = std::move(wider);
  for (size_t i = 0; i < units.size(); ++i) {
    Program& program = units[i]->program;
    files[i].insert(files[i].end(), program.system_headers.begin(), program.system_headers.end());
    for (StringId file : files[i]) program.strings[file] = relative_to(project, program.text(file));
    if (auto& code = units[i]->code) shorten_paths(project, *code);
  }
  return project;
}

void shorten_paths(const std::string& project, std::vector<CompiledFunction>& code) {
  for (CompiledFunction& function : code)
    for (CompiledCall& call : function.calls) call.file = relative_to(project, call.file);
}

std::string relative_to(const std::string& project, const std::string& path) {
  return path.starts_with(project) ? path.substr(project.size()) : path;
}

}  // namespace aliasfi
