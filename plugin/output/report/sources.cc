#include "output/report/sources.h"

#include <filesystem>

#include "base/support/files.h"
#include "base/support/text.h"

namespace aliasfi {

std::string Sources::path_of(const std::string& file) const {
  for (const std::string& folder : folders_) {
    const std::filesystem::path path = std::filesystem::path(folder) / file;
    std::error_code ignored;
    if (std::filesystem::is_regular_file(path, ignored)) return path;
  }
  return "";
}

std::string Sources::text(const std::string& file) const {
  const std::string path = path_of(file);
  return path.empty() ? "" : read_file(path);
}

bool Sources::is_newer(const std::string& file, const std::string& than) const {
  std::error_code no_source;
  std::error_code no_other;
  const auto changed = std::filesystem::last_write_time(path_of(file), no_source);
  return changed > std::filesystem::last_write_time(than, no_other) && !no_source && !no_other;
}

std::string Sources::line(const std::string& file, uint32_t number) {
  if (!files_.contains(file)) files_[file] = split(text(file), '\n');
  const std::vector<std::string>& lines = files_[file];
  return number >= 1 && number <= lines.size() ? join(split(trim(lines[number - 1]), '\t'), " ") : "";
}

}  // namespace aliasfi
