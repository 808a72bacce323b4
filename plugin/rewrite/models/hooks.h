// The program's own functions that a library calls by name: its malloc or operator new, newlib's _write.
#pragma once

#include "rewrite/models/library.h"
#include "rewrite/models/model.h"

namespace aliasfi {

class Hooks {
 public:
  Hooks(Rewriter& build, const World& world);

  bool replaces_allocator() const { return !c_allocator_.empty() || !operators_new_.empty(); }
  // Emits the calls that a function without a body may make to them. `model` may be null.
  void add_calls(ObjectId function, const Model* model, const Call& call);

 private:
  std::vector<ObjectId> allocators_called_by(const Object& function, const Model& model) const;

  Rewriter& build_;
  PreparedProgram& program_;
  const World& world_;
  HashMap<std::string, ObjectId> by_symbol_;
  std::vector<ObjectId> c_allocator_;
  std::vector<ObjectId> operators_new_;
  std::vector<ObjectId> operators_delete_;
};

}  // namespace aliasfi
