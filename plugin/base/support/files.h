#pragma once

#include <string>
#include <string_view>

namespace aliasfi {

std::string read_file(const std::string& path);

// A file that a person typed, as UTF-8 with \n line ends, whatever its byte-order mark says it was.
std::string read_text_file(const std::string& path);

// Writes all of `contents` or leaves the file as it was. "-" is standard output.
void write_file(const std::string& path, std::string_view contents);

}  // namespace aliasfi
