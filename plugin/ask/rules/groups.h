// What the functions of the C library and of the kernels do to their callers: block, allocate, or be unsafe
// in a signal handler.
#pragma once

#include "ask/clients/call_graph.h"
#include "rewrite/models/model.h"

namespace aliasfi {

// `call` may be null. With it, a timeout that is a constant zero does not block.
bool may_block(const PreparedProgram& program, const ModelTable& models, const Object& function,
               const CallEntry* call);
// For a function that only the linked file has.
bool is_claimed(const ModelTable& models, ClaimKind kind, const std::string& symbol);
// Whether a claim says that nothing below the function blocks while it runs in an interrupt.
bool is_safe_in_interrupt(const PreparedProgram& program, const ModelTable& models, const Object& function);
bool allocates(const PreparedProgram& program, const ModelTable& models, const Object& function);
// Nothing is known of a function without a model, so it is in none of these groups.
bool is_unsafe_in_signal_handler(const PreparedProgram& program, const ModelTable& models,
                                 const Object& function);

}  // namespace aliasfi
