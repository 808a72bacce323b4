#include "binary/elf/arm_attributes.h"

namespace aliasfi {
namespace {

constexpr uint64_t kTagRawName = 4;
constexpr uint64_t kTagName = 5;
constexpr uint64_t kTagArchitecture = 6;
constexpr uint64_t kTagProfile = 7;
constexpr uint64_t kTagConformance = 67;
constexpr uint64_t kArmv8mBaseline = 16;  // All later values of the M profile are ARMv8-M too.

uint64_t take_uleb(std::string_view& rest) {
  uint64_t value = 0;
  for (unsigned shift = 0; !rest.empty(); shift += 7) {
    const auto byte = static_cast<unsigned char>(rest.front());
    rest.remove_prefix(1);
    if (shift < 64) value |= uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) break;
  }
  return value;
}

}  // namespace

void read_arm_attributes(std::string_view section, Machine& machine) {
  // A version, a length and the vendor are followed by the tag and the length of the whole file's attributes.
  constexpr size_t kVendorAt = 5;
  constexpr std::string_view kVendorAndTag("aeabi\0\1", 7);
  constexpr size_t kFirstAttribute = kVendorAt + kVendorAndTag.size() + 4;
  if (section.size() < kFirstAttribute || !section.substr(kVendorAt).starts_with(kVendorAndTag)) return;
  uint64_t architecture = 0;
  for (std::string_view rest = section.substr(kFirstAttribute); !rest.empty();) {
    const uint64_t tag = take_uleb(rest);
    if (tag == kTagRawName || tag == kTagName || tag == kTagConformance)
      rest.remove_prefix(rest.find('\0') == rest.npos ? rest.size() : rest.find('\0') + 1);
    else if (tag == kTagArchitecture)
      architecture = take_uleb(rest);
    else if (tag == kTagProfile)
      machine.is_cortex_m = take_uleb(rest) == 'M';
    else
      break;
  }
  machine.is_armv8m = machine.is_cortex_m && architecture >= kArmv8mBaseline;
}

}  // namespace aliasfi
