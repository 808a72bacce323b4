#include "output/report/sources.h"

#include <filesystem>

#include "base/support/files.h"
#include "base/support/text.h"

namespace aliasfi {

std::string Sources::text(const std::string& file) const {
  for (const std::string& folder : folders_) {
    const std::filesystem::path path = std::filesystem::path(folder) / file;
    std::error_code ignored;
    if (std::filesystem::is_regular_file(path, ignored)) return read_file(path);
  }
  return "";
}

std::string Sources::line(const std::string& file, uint32_t number) {
  if (!files_.contains(file)) files_[file] = split(text(file), '\n');
  const std::vector<std::string>& lines = files_[file];
  return number >= 1 && number <= lines.size() ? join(split(trim(lines[number - 1]), '\t'), " ") : "";
}

}  // namespace aliasfi
