// Emits the statements of one model at one call.
#pragma once

#include "rewrite/models/library.h"
#include "rewrite/models/model.h"

namespace aliasfi {

void instantiate(Library& library, const Model& model, ObjectId function, const Call& call);

}  // namespace aliasfi
