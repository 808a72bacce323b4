// Replaces calls to library functions by the statements of their models, so that no solver knows of models.
#pragma once

#include "program/ir/prepared.h"
#include "rewrite/models/model.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {

// A direct call gets its own copy of the model. A function whose address is taken gets the model as a body.
void expand_models(Rewriter& build, const ModelTable& models, const World& world);

}  // namespace aliasfi
