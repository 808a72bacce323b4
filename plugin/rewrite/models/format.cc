#include "rewrite/models/format.h"

#include "base/support/text.h"

namespace aliasfi {

void mark_printed_arguments(std::string_view format, std::span<Argument> arguments) {
  size_t next = 0;
  size_t at = 0;
  // The argument that "2$" names. SIZE_MAX stands for the next one.
  const auto take_place = [&]() -> size_t {
    const size_t end = format.find_first_not_of("0123456789", at);
    if (end == at || end == std::string_view::npos || format[end] != '$') return SIZE_MAX;
    const size_t first = std::exchange(at, end + 1);
    return parse_count(format.substr(first, end - first)).value_or(0) - 1;
  };
  const auto mark = [&](size_t place, uint32_t flags) {
    if (place == SIZE_MAX) place = next++;
    if (place < arguments.size()) arguments[place].flags |= flags;
  };
  for (; (at = format.find('%', at)) != std::string_view::npos; ++at) {
    ++at;
    const size_t place = take_place();
    while (at < format.size() &&
           std::string_view("-+ #0123456789.*'IhlLqjzZt").find(format[at]) != std::string_view::npos)
      if (format[at++] == '*') mark(take_place(), Argument::kPrintedAsText);
    if (at == format.size()) return;
    if (format[at] == 's' || format[at] == 'n')
      mark(place, Argument::kPrintedAsText | (format[at] == 'n' ? Argument::kWritable : 0U));
    else if (format[at] != '%' && format[at] != 'm')
      mark(place,
           Argument::kPrintedAsValue | (std::string_view("pdiouxX").find(format[at]) != std::string_view::npos
                                            ? Argument::kPrintedAsAddress
                                            : 0U));
  }
}

void write_counts(Builder& build, std::span<const Argument> arguments) {
  for (const Argument& value : arguments) {
    const bool is_known = (value.flags & (Argument::kPrintedAsText | Argument::kPrintedAsValue)) != 0;
    const Type* pointee = value.pointee ? &build.program().types[value.pointee] : nullptr;
    if (!is_known && pointee && pointee->kind == TypeKind::Scalar && pointee->size > 1)
      for (Operand part : value.parts)
        if (part) build.store(part, Span::of(0, pointee->size).as(kNumberAccess), {});
  }
}

}  // namespace aliasfi
