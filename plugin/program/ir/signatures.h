// Which functions an indirect call could really call.
#pragma once

#include "program/ir/program.h"

namespace aliasfi {

class SignatureFilter {
 public:
  SignatureFilter(const Program& program, bool strict_types);

  // For a function that is seen to reach the call. It must be callable under the ABI: every parameter is
  // passed, in the right kind of register, and so is the result if the caller uses it. Under the typed model
  // its type must also be the call's, but for void *, unless the program converts function pointers.
  bool can_call(const Call& call, const Object& function) const;

  // For a function that may come back from unknown code. Its type must be the call's, but for void *,
  // unless the program converts function pointers from its C type and to the call's.
  bool can_call_escaped(const Call& call, const Object& function) const;

 private:
  bool are_alike(const Signature& passed, const Signature& expected) const;
  bool may_be_converted(const Signature& passed, const Signature& expected) const;

  const Program& program_;
  bool strict_types_;
  HashSet<StringId> cast_from_;
  HashSet<StringId> cast_to_;
};

}  // namespace aliasfi
