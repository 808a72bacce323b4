// Lowers everything that GCC has of a unit, or at link time of a program, to a Program.
#pragma once

#include <optional>

#include "gcc/symbols.h"

namespace aliasfi {

// Where a site came from, for the code that removes probes and adds tracing.
struct SiteSource {
  gimple* statement = nullptr;
  tree operand = nullptr;
};

struct Lowered {
  Program program;
  Table<SiteId, SiteSource> origins;
  Table<ObjectId, tree> decls;
};

Lowered lower_unit(bool trusts_types);

// What the lowering of initialisers and of bodies share.
class UnitLowering {
 public:
  explicit UnitLowering(Program& into) : program(into), build(into), types(build), symbols(build, types) {}

  // The address of a declaration or of a constant.
  Operand address_of(tree base);
  Operand address_in_constant(tree integer);
  FormulaId integer_formula(tree type, Formula formula);
  FormulaId number_formula(tree number);  // None unless it is an integer constant.

  Program& program;
  Builder build;
  Types types;
  Symbols symbols;
  Table<SiteId, SiteSource> origins;
  bool trusts_types = false;  // The user vouches for them, in spite of -fno-strict-aliasing.

 private:
  HashMap<uint64_t, FormulaId> numbers_;
};

// What the command line says of an -f option, whatever its default and a function's own options are.
std::optional<bool> last_setting_of(opt_code flag);
bool is_plain_integer(tree type);
std::vector<std::string> symbols_in_asm(std::string_view text);
void lower_initialisers(UnitLowering& unit);
void lower_body(UnitLowering& unit, FunctionId id);

}  // namespace aliasfi
