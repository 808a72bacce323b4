#pragma once

#include <span>
#include <string_view>

#include "program/ir/builder.h"
#include "program/ir/prepared.h"

namespace aliasfi {

// Marks how a printf format uses each argument. Those that it leaves unmarked may be used either way.
void mark_printed_arguments(std::string_view format, std::span<Argument> arguments);

// Where the format is no literal, any pointer to an integer may be the target of a %n.
void write_counts(Builder& build, std::span<const Argument> arguments);

}  // namespace aliasfi
