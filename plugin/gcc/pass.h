#pragma once

#include "gcc/plugin_options.h"

class opt_pass;

namespace aliasfi {

// Lowers, solves and reports. No exception leaves it.
void run_pass(const PluginOptions& options, opt_pass* pass);

// Writes the section that `embed` asked for.
void finish_unit(const PluginOptions& options);

// As an ordinary GCC error.
void report_error(const std::string& message);

}  // namespace aliasfi
