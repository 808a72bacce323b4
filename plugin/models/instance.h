// Emits the statements of one model at one call.
#pragma once

#include "models/library.h"
#include "models/model.h"

namespace aliasfi {

void instantiate(Library& library, const Model& model, ObjectId function, const Call& call);

}  // namespace aliasfi
