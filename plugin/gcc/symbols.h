// Gives each declaration an object, with its source name and its linkage.
#pragma once

#include "rewrite/models/model.h"

#include "gcc/types.h"

namespace aliasfi {

// An assembler name as the symbol table will have it.
std::string plain_symbol(const std::string& name);

class Symbols {
 public:
  Symbols(Builder& build, Types& types) : build_(build), program_(build.program()), types_(types) {}

  // A local belongs to the function that is being built.
  ObjectId object_for(tree decl);
  ObjectId existing(const void* decl) const {
    return by_decl_.contains(decl) ? by_decl_.at(decl) : ObjectId();
  }
  Position position_of(location_t location);

  Table<ObjectId, tree> decls;
  std::vector<ObjectId> uninitialised;  // Variables whose initialisers are still to be lowered.

 private:
  ObjectId add(tree decl, Object object);
  ObjectId add_symbol(tree decl);
  ObjectId add_scoped(tree decl);
  FunctionId enclosing_body(tree decl);
  void describe_variable(tree decl, Object& object);

  Builder& build_;
  Program& program_;
  Types& types_;
  HashMap<const void*, ObjectId> by_decl_;
  HashMap<std::string, ObjectId> by_symbol_;
  HashMap<const void*, StringId> files_;
};

// With its namespaces and classes, but without template or function arguments.
std::string source_name(tree decl);

// Whether the function's GIMPLE is analysed. The C library's inline version of a modelled function is not.
bool is_analysed(cgraph_node* node);

// A variable that the user declared.
bool is_users(tree decl);

}  // namespace aliasfi
