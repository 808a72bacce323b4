// In firmware, an integer that becomes a pointer may be a device's address, and an asm statement may give any
// address. A `no_devices` claim rules both out for the code of a function.
#pragma once

#include "program/ir/prepared.h"
#include "rewrite/models/model.h"

namespace aliasfi {

void apply_no_devices_claims(PreparedProgram& program, const ModelTable& models);

}  // namespace aliasfi
