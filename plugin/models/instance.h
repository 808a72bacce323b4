// Emits the statements of one model at one call.
#pragma once

#include "ir/builder.h"
#include "models/model.h"

namespace aliasfi {

// What all the models of a program share.
struct Library {
  Builder& build;
  bool own_allocator = false;  // The program replaces malloc or new, so the library may hand out its blocks.
  HashMap<std::string, ObjectId> state = {};

  Operand new_block();
  Operand address_of_state(const std::string& name);
};

void instantiate(Library& library, const Model& model, ObjectId function, const Call& call);

}  // namespace aliasfi
