// The names by which the entries of a model file refer to a program's objects.
#pragma once

#include "program/ir/prepared.h"
#include "rewrite/models/model.h"

namespace aliasfi {

std::string variable_entry(const Program& program, const Object& variable);

// The name of the entry for a variable's section, whose leading dot is left out.
std::string section_entry(const Program& program, const Object& variable);

// A warning for each entry of the user's that matches nothing in the program.
std::vector<std::string> unmatched_entries(const PreparedProgram& program, const ModelTable& models);

}  // namespace aliasfi
