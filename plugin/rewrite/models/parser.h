#pragma once

#include "rewrite/models/model.h"

namespace aliasfi {

struct ModelEntry {
  std::vector<std::string> names;
  std::vector<Term> effects;
  std::vector<Claim> claims;
  size_t line = 0;
};

// Throws Error, naming the file and the line.
std::vector<ModelEntry> parse_models(std::string_view text, const std::string& file);

}  // namespace aliasfi
