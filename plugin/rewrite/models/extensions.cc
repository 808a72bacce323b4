#include "rewrite/models/extensions.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/symbols.h"

namespace aliasfi {

bool allocates_strings(const PreparedProgram& program) {
  const std::string allocator = fmt::format("_ZN{}9_M_create", kStringClass);
  return any_of(program.objects, [&](const Object& object) {
    return object.body && program.text(object.symbol).starts_with(allocator);
  });
}

bool extends_printf(const PreparedProgram& program) {
  return any_of(program.objects, [&](const Object& object) {
    return object.definition == Definition::None &&
           program.text(object.symbol).starts_with("register_printf_");
  });
}

bool extends_streams(const PreparedProgram& program) {
  constexpr std::array kOfBuffers = {"overflow", "underflow", "uflow",     "xsputn",    "xsgetn", "sync",
                                     "seekoff",  "seekpos",   "pbackfail", "showmanyc", "setbuf", "imbue"};
  constexpr std::array kInstallers = {"_ZNSt6locale6global", "_ZNSt6locale5_Impl",
                                      "_ZNSt8ios_base17register_callback",
                                      "_ZNSt15basic_streambufIcSt11char_traitsIcEE9pubsetbuf",
                                      "_ZNSt15basic_streambufIcSt11char_traitsIcEE4set"};
  return any_of(program.objects, [&](const Object& object) {
    const std::string& symbol = program.text(object.symbol);
    const std::string& method = program.text(object.signature.method);
    if (!symbol.starts_with("_Z")) return false;
    if (object.body && contains(kOfBuffers, method) && !is_in_namespace_std(symbol)) return true;
    return any_of(kInstallers, [&](std::string_view prefix) { return symbol.starts_with(prefix); });
  });
}

bool extends_libevent(const PreparedProgram& program) {
  return any_of(program.objects, [&](const Object& object) {
    const std::string& symbol = program.text(object.symbol);
    return symbol == "event_set_mem_functions" || symbol.starts_with("evthread_set_");
  });
}

}  // namespace aliasfi
