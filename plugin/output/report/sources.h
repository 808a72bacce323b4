// Finds source lines to quote.
#pragma once

#include <string>
#include <vector>

#include "base/support/hash.h"

namespace aliasfi {

class Sources {
 public:
  // A relative file name is looked for in each folder in turn.
  explicit Sources(std::vector<std::string> folders) : folders_(std::move(folders)) {}

  // Empty if the file cannot be found.
  std::string text(const std::string& file) const;
  std::string line(const std::string& file, uint32_t number);

  bool is_newer(const std::string& file, const std::string& than) const;

 private:
  std::string path_of(const std::string& file) const;  // Empty if there is none.

  std::vector<std::string> folders_;
  HashMap<std::string, std::vector<std::string>> files_;
};

}  // namespace aliasfi
