#include "program/ir/signatures.h"

#include <algorithm>

namespace aliasfi {
namespace {

// An aggregate may travel in any kind of register, or take several.
bool same_registers(char a, char b) { return a == 'a' || b == 'a' || (a == 'f') == (b == 'f'); }

bool abi_allows(std::string_view call, bool uses_result, std::string_view function) {
  if (uses_result && call[0] != 'a' && (function[0] == 'v' || !same_registers(call[0], function[0])))
    return false;
  const auto count = [](std::string_view classes, bool floats) {
    int total = 0;
    for (char kind : classes.substr(1)) total += kind != '.' && (kind == 'f') == floats;
    return total;
  };
  if (call.find_first_of("a.") != std::string_view::npos) return true;
  if (function.find('a', 1) != std::string_view::npos)
    return call.size() + (function.back() == '.') >= function.size();
  return count(call, false) >= count(function, false) && count(call, true) >= count(function, true);
}

}  // namespace

SignatureFilter::SignatureFilter(const Program& program, bool strict_types)
    : program_(program),
      strict_types_(strict_types),
      cast_from_(program.cast_from.begin(), program.cast_from.end()),
      cast_to_(program.cast_to.begin(), program.cast_to.end()) {}

bool SignatureFilter::can_call(const Call& call, const Object& function) const {
  if (function.kind != ObjectKind::Function) return false;
  const Signature& passed = call.signature;
  const Signature& expected = function.signature;
  const bool indirect = call.site && program_.sites[call.site].indirect;
  if (passed.method != kEmptyString && expected.method != kEmptyString && passed.method != expected.method)
    return false;
  if (!indirect || passed.classes == kEmptyString || expected.classes == kEmptyString) return true;
  // C programs call functions with arguments to spare. Nobody calls a virtual function so.
  if (expected.method != kEmptyString && passed.c_type != kEmptyString &&
      program_.text(passed.classes).size() > program_.text(expected.classes).size() &&
      !program_.text(expected.classes).ends_with('.'))
    return false;
  // The user's promise is about casts, and a second declaration changes a function's type without one.
  if (strict_types_ && !function.has(Linkage::Redeclared) && passed.c_type != kEmptyString &&
      expected.c_type != kEmptyString)
    return passed.c_type == expected.c_type;
  if (program_.has_types && program_.shows_conversions && !are_alike(passed, expected) &&
      !may_be_converted(passed, expected))
    return false;
  return passed.classes == expected.classes ||
         abi_allows(program_.text(passed.classes), call.uses_result, program_.text(expected.classes));
}

bool SignatureFilter::can_call_escaped(const Call& call, const Object& function) const {
  return can_call(call, function) &&
         (are_alike(call.signature, function.signature) ||
          (cast_from_.contains(function.signature.c_type) && cast_to_.contains(call.signature.c_type)));
}

// Without a prototype no conversion is needed to mix signatures.
bool SignatureFilter::are_alike(const Signature& passed, const Signature& expected) const {
  if (passed.c_type == kEmptyString || expected.c_type == kEmptyString) return true;
  const auto alike = [](char a, char b) { return a == b || a == '*' || b == '*'; };
  return passed.classes == expected.classes &&
         std::ranges::equal(program_.text(passed.kinds), program_.text(expected.kinds), alike);
}

// Programs often call a function with pointers to other records than its own. For that, one end of a
// conversion is evidence enough, as the other may be hidden in a library or a table of offsets.
bool SignatureFilter::may_be_converted(const Signature& passed, const Signature& expected) const {
  if (program_.overlaid_functions.contains(pair_key(expected.c_type, passed.c_type))) return true;
  const bool is_from = cast_from_.contains(expected.c_type);
  const bool is_to = cast_to_.contains(passed.c_type);
  return passed.classes == expected.classes ? is_from || is_to : is_from && is_to;
}

}  // namespace aliasfi
