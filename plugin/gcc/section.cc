#include "gcc/section.h"

#include <fmt/core.h>

#include "program/ir/stored.h"

// This comes last, as it says.
#include "gcc/gcc.h"

namespace aliasfi {
namespace {

std::string opening() { return fmt::format("\t.pushsection {},\"\",%progbits\n", kSectionName); }

std::string assembler_text(std::string_view frames) {
  constexpr size_t kBytesPerLine = 256;
  std::string text = opening();
  for (size_t first = 0; first < frames.size(); first += kBytesPerLine) {
    text += "\t.ascii \"";
    for (const unsigned char byte : frames.substr(first, kBytesPerLine)) {
      if (ISALNUM(byte))
        text += static_cast<char>(byte);
      else
        text += {'\\', static_cast<char>('0' + (byte >> 6)), static_cast<char>('0' + (byte >> 3 & 7)),
                 static_cast<char>('0' + (byte & 7))};
    }
    text += "\"\n";
  }
  text += "\t.popsection\n";
  return text;
}

}  // namespace

void write_to_section(std::string_view frames) { fputs(assembler_text(frames).c_str(), asm_out_file); }

void send_through_link(std::string_view frames) {
  const std::string text = assembler_text(frames);
  symtab->finalize_toplevel_asm(build_string(text.size() + 1, text.c_str()));
}

bool is_embedding(std::string_view text) { return text.starts_with(opening()); }

}  // namespace aliasfi
