#include "models/format.h"

namespace aliasfi {

void mark_printed_arguments(std::string_view format, std::span<Argument> arguments) {
  // With %2$s the conversions do not follow the order of the arguments.
  if (format.find('$') != std::string_view::npos) return;
  size_t next = 0;
  const auto mark = [&](uint32_t flags) {
    if (next < arguments.size()) arguments[next++].flags |= flags;
  };
  for (size_t at = format.find('%'); at != std::string_view::npos; at = format.find('%', at + 1)) {
    for (++at; at < format.size() &&
               std::string_view("-+ #0123456789.*'IhlLqjzZt").find(format[at]) != std::string_view::npos;
         ++at)
      if (format[at] == '*') mark(Argument::kPrintedAsText);
    if (at == format.size()) return;
    if (format[at] == 's' || format[at] == 'n')
      mark(Argument::kPrintedAsText | (format[at] == 'n' ? Argument::kWritable : 0U));
    else if (format[at] != '%' && format[at] != 'm')
      mark(Argument::kPrintedAsValue | (std::string_view("pdiouxX").find(format[at]) != std::string_view::npos
                                            ? Argument::kPrintedAsAddress
                                            : 0U));
  }
}

}  // namespace aliasfi
