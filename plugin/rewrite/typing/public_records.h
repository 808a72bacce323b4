// The records that unknown code knows. It may keep a pointer to any other, hand that back and copy its bytes,
// but it follows no pointer in it and invents no value for it.
//
// This is the separate compilation assumption of Ali and Lhotak (Averroes, ECOOP 2013), for C.
#pragma once

#include "program/ir/prepared.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {

// Whether a built-in model says what a kernel's assembly does.
enum class Port { Unknown, Modelled };

class PublicRecords {
 public:
  PublicRecords() = default;  // All records are public.
  // After the models and the roots.
  PublicRecords(const PreparedProgram& program, const World& world, Port port = Port::Unknown);

  bool are_all() const { return !program_; }
  // Structs without a tag share an identity if their members have the same names, as all of <sys/queue.h>'s
  // do. So the field's type counts too.
  bool has(int64_t record, int64_t scalar) const {
    return are_all() || known_.contains(mix(record, scalar)) || !definitions_.contains(record);
  }
  // With all that the type leads to.
  void add(TypeId type);

 private:
  void add_record(int64_t identity);
  void add_fields(const Type& record);
  void add_symbols(const World& world);
  void add_records_of_devices();
  void add_headers(bool all);

  const PreparedProgram* program_ = nullptr;
  HashMap<uint64_t, std::vector<TypeId>> definitions_;  // By identity.
  HashSet<uint64_t> known_;
  HashSet<TypeId> followed_;
  std::vector<const Object*> foreign_;
};

}  // namespace aliasfi
