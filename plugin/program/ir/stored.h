// The form in which a unit's Program is kept in a .aliasfi section. doc/formats.md describes it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "program/ir/compiled.h"
#include "program/ir/program.h"

namespace aliasfi {

constexpr char kSectionName[] = ".aliasfi";

// Raising this needs a reader for every earlier version, and a sample in testsuite/formats.
constexpr uint32_t kSectionVersion = 6;

struct Unit {
  Program program;
  uint32_t stamp = 0;  // Identifies the unit in a trace.
  uint32_t file = 0;   // The place of its executable or library in the dynamic loader's search.
  std::optional<std::vector<CompiledFunction>> code;  // Before section format 3 there is none.
  bool is_compiled_at_link_time = false;              // Then it has no `code` either.
};

std::string encode_unit(const Program& program);
std::string encode_code(const std::vector<CompiledFunction>& code);  // It follows its unit.
std::string encode_link_time_code(const LinkTimeCode& code);         // A link may have several, anywhere.
uint32_t stamp_of(std::string_view encoded);

// Reads the units that a linker has laid end to end. Throws Error, without a file name.
std::vector<Unit> decode_section(std::string_view section, std::optional<LinkTimeCode>* link_time = nullptr);

// The layer below the frame, for tests that must get past the checksum.
std::string encode_payload(const Program& program);
Program decode_payload(std::string_view payload, uint32_t version = kSectionVersion);

}  // namespace aliasfi
