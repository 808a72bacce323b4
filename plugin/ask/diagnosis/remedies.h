// What would remove a cause, and what the user would promise by it. A model is a guess from the prototype.
#pragma once

#include "ask/diagnosis/cause.h"

namespace aliasfi {

class Remedies {
 public:
  Remedies(const PreparedProgram& program, const AnalysisOptions& options);

  Remedy for_function(ObjectId function) const;
  Remedy for_asm_in(ObjectId function) const;
  Remedy for_allocator(ObjectId function) const;
  Remedy for_library_state() const;
  Remedy for_fixed_addresses() const;
  static Remedy for_variable(const PreparedProgram& program, ObjectId variable);
  static Remedy for_outside_code();
  static Remedy for_entries();
  static Remedy closed();
  static Remedy whole_program();
  static Remedy rebuild();
  static Remedy private_sections();
  static Remedy trust_fields();
  static Remedy strict_types();
  static Remedy more_contexts(uint64_t budget);

 private:
  Remedy modelled(ObjectId function, std::vector<std::string> effects, const std::string& start) const;

  const PreparedProgram& program_;
  const AnalysisOptions& options_;
  HashMap<ObjectId, const Call*> calls_;  // One of each function that is called by name.
};

}  // namespace aliasfi
