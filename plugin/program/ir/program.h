// The compiler-free form of a unit, or of a whole program once units are linked.
//
// Values live in registers (GCC's SSA names) or in objects (all other storage). A value is the set of
// addresses that it may carry. A unit serves both memory models: it has types, which `bytes` then erases.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/support/flags.h"
#include "base/support/hash.h"
#include "base/support/id.h"
#include "program/ir/offsets.h"

namespace aliasfi {

using StringId = Id<struct StringTag>;
using TypeId = Id<struct Type>;
using ObjectId = Id<struct Object>;
using RegisterId = Id<struct Register>;
using ConstantId = Id<struct ConstantTag>;
using SpanId = Id<Span>;
using FormulaId = Id<struct Formula>;
using StatementId = Id<struct Statement>;
using BlockId = Id<struct Block>;
using CallId = Id<struct Call>;
using SiteId = Id<struct Site>;
using FunctionId = Id<struct Function>;

// Every Program starts with these.
constexpr StringId kEmptyString(0);
constexpr ObjectId kExternalObject(0);
constexpr ObjectId kLiteralsObject(1);  // All string literals. They hold no pointers.
constexpr ConstantId kExternalConstant(0);
constexpr AccessTypeId kRawAccess(0);     // Moves bytes unchanged, and with them the types that they have.
constexpr AccessTypeId kNumberAccess(1);  // Reads or writes something that is no address.
constexpr FunctionId kStartup(0);         // Runs the static initialisers and, once prepared, calls the roots.

// Contexts are copies of a function, with its registers, locals and blocks. A source entry heads a list of
// its copies.
template <class I>
struct Copying {
  I source;  // None unless it is a copy.
  I next;
};

struct Position {
  StringId file = kEmptyString;
  uint32_t line = 0;
  uint32_t column = 0;
  auto operator<=>(const Position&) const = default;
};

enum class TypeKind : uint8_t { Scalar, Pointer, Record, Union, Array, Last = Array };

struct Field {
  StringId name = kEmptyString;  // Empty for a base class or an anonymous member.
  int64_t offset = 0;
  TypeId type;
};

// Where a record is defined. Before section format 5 that is not known.
enum class Home : uint8_t { Unknown, MainFile, Header, SystemHeader, Last = SystemHeader };

// Types give names to offsets, and say where the arrays and the pointers are.
struct Type {
  // The identities that are no hashes. That of a number, which carries no address, is its size.
  static constexpr int64_t kWord = 64;  // An integer that is wide enough for an address.
  static constexpr int64_t kVoidPointer = 65;

  TypeKind kind = TypeKind::Scalar;
  int64_t size = 0;  // 0 if unknown.
  StringId name = kEmptyString;
  TypeId element;             // Of an array, or what a pointer points to.
  std::vector<Field> fields;  // By offset.
  int64_t identity = 0;       // The same for compatible types in all units.
  Home home = Home::Unknown;
  StringId header = kEmptyString;  // If that is its home.
  std::vector<int64_t> mentions;   // Of a pointer to a function: the records in that function's prototype.
  bool lacks_prototype = false;    // Such a pointer has the identity of `void *`.
  StringId c_type = kEmptyString;  // Of such a pointer's function, as in its Signature.

  // Two types with one hash are merely taken for the same, so a short one will do.
  static constexpr int64_t identity_from(uint64_t hash) { return static_cast<int64_t>(hash >> 28 | 128); }
  static constexpr int64_t pointer_to(int64_t identity) { return identity_from(mix(identity, 1)); }

  bool is_aggregate() const { return kind >= TypeKind::Record; }
  bool is_number() const { return kind == TypeKind::Scalar && identity < kWord; }
  bool carries_address() const { return !is_aggregate() && !is_number(); }
};

enum class AccessKind : uint8_t {
  Plain,
  Packed,  // A copy between a pointer or a word and bytes whose type the copy does not show.
  // A table pointer of a C++ object that is being built or destroyed. No unit has this kind.
  Unfinished,
  // A number that is loaded and stored unchanged, and so may be part of a pointer. No unit has this kind
  // either.
  MovedNumber,
  Foreign,  // What unknown code writes: it meets all but the private fields. No unit has this kind.
  Last = Packed
};

// The type through which a scalar is read or written.
struct AccessType {
  AccessKind kind = AccessKind::Plain;
  TypeId scalar;
  TypeId record;  // The outermost union on the way, or else the struct that has the field. None for `*p`.
  Offsets at;     // In the record.
  auto operator<=>(const AccessType&) const = default;
  size_t hash() const { return mix(pair_key(scalar, record), at.hash() * 2 + static_cast<int>(kind)); }
};

struct Signature {
  // The result's class and then each parameter's: v(oid), p(ointer), i(nteger), f(loat), a(ggregate).
  // A final '.' stands for more arguments. Empty if nothing is known.
  StringId classes = kEmptyString;
  // A letter for each of those, which tells sizes and the types pointed to apart. '*' matches any.
  StringId kinds = kEmptyString;
  StringId c_type = kEmptyString;  // A hash of the whole type. Empty without a prototype.
  StringId method = kEmptyString;  // The name that a virtual function shares with its overriders.
};

enum class ObjectKind : uint8_t { External, Literals, Global, Local, Heap, Function, Label, Last = Label };

// How a symbol is defined, from the weakest claim to the strongest.
enum class Definition : uint8_t { None, InlineOnly, Weak, Comdat, Common, Strong, Last = Strong };

// What the link and the linked file show of a symbol. No unit stores these.
enum class Linkage : uint8_t {
  Replaceable,  // The user's code without a Program may define it.
  Namesake,     // It is not the library's function of that name.
  Removed,      // The linked file lacks it. A function may still have been inlined.
  Hidden,       // Its shared library does not export it.
  Merged,       // It stands for several definitions that all count.
  Redeclared,   // Some unit declares the function with another type than its own.
};

// The part that an object has been given in a PreparedProgram.
enum class Role : uint8_t {
  Many,              // It stands for any number of locations.
  FromWrapper,       // A block that an allocation wrapper returned.
  Modelled,          // A library model describes it. In a block, it keeps pointers that have no type.
  Outside,           // Memory of the C library, the system or a device.
  MayHoldCode,       // Outside memory that can be called.
  Device,            // The outside memory at fixed addresses.
  Hardware,          // The root that stands for the devices.
  OneRecord,         // A block that is asked for with the very size of its type.
  Storage,           // Outside memory in which the program may keep its own records.
  InPrivateSection,  // A variable whose named section gives nobody else a way to it.
};

struct Object {
  // What its declaration says. Units store these bits, so they keep their places.
  enum Flag : uint32_t {
    kPublic = 1 << 0,
    kUsed = 1 << 2,  // Reached in a way that the compiler cannot see.
    kReadOnly = 1 << 3,
    kThreadLocal = 1 << 4,
    kConstructor = 1 << 5,
    kDestructor = 1 << 6,
    kIfunc = 1 << 7,        // `alias_of` is the resolver.
    kArtificial = 1 << 10,  // Made by the compiler or by a model.
    kConstFunction = 1 << 11,
    kPureFunction = 1 << 12,
    kMallocFunction = 1 << 13,
    kBuiltin = 1 << 14,
    kKept = 1 << 20,      // A variable with the `used` attribute.
    kStandard = 1 << 21,  // A function whose meaning GCC knows, whoever defines it.
    kInSystemHeader = 1 << 26,
    kBuildsObject = 1 << 27,  // A C++ constructor.
  };
  ObjectKind kind = ObjectKind::Global;
  Definition definition = Definition::Strong;
  uint32_t flags = 0;
  Flags<Linkage> linkage;
  Flags<Role> roles;
  StringId name = kEmptyString;
  StringId symbol = kEmptyString;
  StringId unit = kEmptyString;
  StringId section = kEmptyString;
  Position position;
  uint32_t last_line = 0;  // Of its scope, as in Register.
  int64_t size = 0;        // 0 if unknown.
  TypeId type;
  FunctionId owner;  // The function in whose scope it is declared or allocated.
  FunctionId body;
  ObjectId alias_of;
  Signature signature;
  std::vector<int64_t> mentions;  // Of a function that is only declared: the records in its prototype.
  Copying<ObjectId> copying;

  bool has(uint32_t flag) const { return (flags & flag) != 0; }
  bool has(Linkage fact) const { return linkage.has(fact); }
  bool has(Role role) const { return roles.has(role); }
  bool is_many() const { return has(Role::Many) || has(Linkage::Merged); }
  bool holds_data() const {
    return kind == ObjectKind::Global || kind == ObjectKind::Local || kind == ObjectKind::Heap;
  }
  // Attributes may tell what such a function does to pointers, but not what it calls. GCC's leaves call
  // nothing.
  bool is_unknown_code() const {
    return kind == ObjectKind::Function && !body && !has(Role::Modelled) &&
           !(has(kBuiltin) && has(kArtificial));
  }
};

// The bytes of an array that is a member of a struct, and not its last.
struct MemberArray {
  int64_t start = 0;
  int64_t size = 0;  // 0 for none.
  bool of_characters = false;
  auto operator<=>(const MemberArray&) const = default;
};

// Whether a block with a layout has been handed out again: for one of the records that the program is seen to
// reuse blocks for, or for any type.
enum class Reuse : uint8_t { None, AsListed, AsAny };

struct Address {
  ObjectId object;
  Offsets at;
  bool names_member = false;        // &s.first rather than &s. It changes only the name that is shown.
  MemberArray array;                // That it was taken from.
  StringId literal = kEmptyString;  // How the string literal ends. Empty for any.
  Reuse reuse = Reuse::None;
  auto operator<=>(const Address&) const = default;
  size_t hash() const {
    return mix(at.hash() + array.size,
               pair_key(object, literal) * 8 + static_cast<int>(reuse) * 2 + names_member);
  }
};

// Integers that may be addresses. Each memory model replaces these before anything else reads the Program.
constexpr Address kFixedPointer{kExternalObject, {1, 1, 0}};      // A pointer constant.
constexpr Address kFixedInteger{kExternalObject, {2, 2, 0}};      // An integer constant that looks like one.
constexpr Address kConvertedInteger{kExternalObject, {3, 3, 0}};  // Any integer that becomes a pointer.

// A register, a constant address, or a value that carries no address.
class Operand {
 public:
  constexpr Operand() = default;
  constexpr Operand(RegisterId id) : code_(id ? id.index * 2 + 1 : 0) {}
  constexpr Operand(ConstantId id) : code_(id ? id.index * 2 + 2 : 0) {}

  constexpr explicit operator bool() const { return code_ != 0; }
  constexpr RegisterId reg() const { return code_ % 2 == 1 ? RegisterId(code_ / 2) : RegisterId(); }
  constexpr ConstantId constant() const {
    return code_ != 0 && code_ % 2 == 0 ? ConstantId(code_ / 2 - 1) : ConstantId();
  }
  constexpr auto operator<=>(const Operand&) const = default;

 private:
  uint32_t code_ = 0;
};

// Only registers that are versions of a source variable have a name and a type.
struct Register {
  StringId name = kEmptyString;
  TypeId type;
  uint32_t first_line = 0;  // The variable's scope. A last line of 0 is the function's.
  uint32_t last_line = 0;
  TypeId pointee;       // Of a pointer to a record, a pointer or a word. Casts show as copies between these.
  bool narrow = false;  // Too small for an address. It can still hold a byte that is being moved.
  bool is_global = false;  // It is the library's, whatever functions use it.
  Copying<RegisterId> copying;
};

enum class Arithmetic : uint8_t {
  Number,
  Loaded,
  Convert,
  Add,
  Subtract,
  Multiply,
  And,
  Or,
  Xor,
  Last = Xor
};

// How a stored integer is computed, for constant propagation. Operands precede their uses.
struct Formula {
  Arithmetic op = Arithmetic::Number;
  uint32_t bits = 0;
  bool is_signed = false;
  int64_t number = 0;
  RegisterId loaded;
  FormulaId left;
  FormulaId right;
};

enum class Op : uint8_t {
  Copy,    // result = value
  Shift,   // result = value + span.at
  Load,    // result = span's bytes at pointer; without a result it only reads
  Store,   // span's bytes at pointer = value
  Escape,  // unknown code learns value
  Call,
  Sync,    // other threads, signal handlers and unknown code may have run
  Rejoin,  // the functions that this one calls may have stopped anywhere
  Mark,    // does nothing: it holds a source position
  Last = Mark
};

// The n of one of GCC's .MEM_n, in its function.
using MemoryVersion = Id<struct MemoryVersionTag>;

// Of the GIMPLE statement that a Statement comes from.
struct VirtualOperands {
  MemoryVersion vuse;
  MemoryVersion vdef;
};

struct Statement {
  enum Flag : uint32_t {
    kOverwrites = 1 << 0,  // A store that surely replaces every byte of its span.
    kMember = 1 << 1,      // A shift to a member, rather than pointer arithmetic.

    kOnlyCode = 1 << 3,   // An escape or a shift of the functions alone.
    kOnlyBytes = 1 << 4,  // The typed model leaves it out.
    // A shift by nothing, which keeps only the targets that an access of its span's type can have had.
    kAfterLoad = 1 << 5,
    kAfterStore = 1 << 6,
    kStep = 1 << 7,          // Pointer arithmetic. The span's size is that of an element.
    kToArray = 1 << 8,       // A shift to a MemberArray. The span's size is the array's.
    kToCharacters = 1 << 9,  // Which is one of characters.
    kSetsTable = 1 << 10,    // A constructor or a destructor stores its own object's table pointer.
    kSameBytes = 1 << 11,    // A copy between a word and a float that converts nothing, as std::bit_cast is.
    // A shift by nothing, after which a block may be used for the span's type, or without one for any.
    kReuses = 1 << 12,
    kToContext = 1 << 13,     // A shift by nothing, from each function to its copy for one call.
    kVolatile = 1 << 14,      // Before section format 5 no access has this.
    kForeignCode = 1 << 15,   // A shift that keeps only `external` and the outside memory that can be called.
    kOnlyHandlers = 1 << 16,  // A shift that keeps only the functions without parameters.
  };
  Op op = Op::Mark;
  uint32_t flags = 0;
  Position position;
  RegisterId result;
  Operand pointer;
  Operand value;
  SpanId span;
  CallId call;
  FormulaId formula;  // What an integer store writes or an integer load reads.
  VirtualOperands memory;

  bool has(Flag flag) const { return (flags & flag) != 0; }
};

struct Block {
  uint32_t number = 0;  // GCC's.
  IdRange<StatementId> statements;
  std::vector<BlockId> predecessors;
  // GCC's virtual-operand chain: the blocks whose last .MEM version reaches this block's start. Several
  // make a virtual PHI. Within a block the chain is the order of the statements.
  std::vector<BlockId> memory_from;
  MemoryVersion phi;  // What GCC's virtual PHI here defines.
};

struct Argument {
  enum Flag : uint32_t {
    kPointer = 1 << 0,
    kWritable = 1 << 1,       // Its parameter points to something that is not const.
    kNotKept = 1 << 2,        // GCC's fnspec says that the callee does not keep it.
    kPrintedAsText = 1 << 3,  // A literal format prints it with %s.
    kPrintedAsValue = 1 << 4,
    kExactNumber = 1 << 5,
    kPrintedAsAddress = 1 << 6,  // With %p, or as an integer.
    kKnownBits = 1 << 7,         // A choice among constants. `number` has every bit that it may have.
    kCode = 1 << 8,              // A pointer to a function.
    kBase = 1 << 9,              // The `this` that a constructor gives to that of a base class.
    kStringLength = 1 << 10,     // The length of some strings, and a few bytes more.
  };
  std::vector<Operand> parts;  // One for a scalar, one for each piece of an aggregate.
  uint32_t flags = 0;
  int64_t number = 0;  // An integer's value or a factor of it; for a pointer, the size of what it points to.
  TypeId pointee;      // As it was before any conversion to void *. For an array, its element.
  StringId text = kEmptyString;  // A literal that names a symbol to look up.

  bool has(Flag flag) const { return (flags & flag) != 0; }
};

enum class CallKind : uint8_t {
  Plain,
  Thread,    // Runs at any time: a thread or a signal handler.
  AtExit,    // Runs when the program ends.
  Modelled,  // Only recorded: the statements of a library model stand for it.
  Last = Modelled
};

struct Call {
  CallKind kind = CallKind::Plain;
  Operand callee;
  std::vector<Argument> arguments;
  std::vector<RegisterId> results;
  Operand static_chain;
  Operand return_slot;
  Signature signature;
  bool uses_result = false;
  ObjectId heap;  // Names the block, if the callee allocates one.
  ObjectId via;   // The library function that makes this call back.
  // It only gives a callback its own arguments. The call graph has the edge where the library runs it.
  bool only_binds = false;
  uint32_t passed_through = 0;  // A bit for each argument that statements of the caller copy to the result.
  SiteId site;
};

// The text of an Asm site is the words that may be symbols, with spaces between them. That of a Locals site
// is the function's variables that GCC keeps in registers.
enum class SiteKind : uint8_t {
  Load,
  Store,
  Call,
  Goto,
  PointsToProbe,
  AliasProbe,
  Asm,
  Locals,
  Last = Locals
};

// One operation as the user wrote it. It may take several statements.
struct Site {
  SiteKind kind = SiteKind::Load;
  bool indirect = false;
  Position position;
  StringId text = kEmptyString;
  StatementId statement;  // The first; for a call, the call.
  Operand pointer;
  Operand other;  // An alias probe's second pointer.
  SpanId span;
};

struct Function {
  ObjectId object;
  std::vector<std::vector<RegisterId>> parameters;
  std::vector<RegisterId> results;
  RegisterId variadic;  // Every argument beyond the parameters.
  RegisterId static_chain;
  RegisterId return_slot;
  IdRange<BlockId> blocks;  // The first is the entry and the last the exit.
  IdRange<SiteId> sites;
  // Of an allocation wrapper: the blocks that only its result refers to, and the parameters that it may
  // return instead, as realloc does. Both are bound at each call.
  std::vector<ObjectId> fresh;
  std::vector<uint32_t> returned_parameters;
  Copying<FunctionId> copying;
  Position called_at;  // Of a copy: the first call that runs it.

  BlockId entry() const { return BlockId(blocks.first); }
  BlockId exit() const { return BlockId(blocks.limit - 1); }
};

// A unit as it is stored, or several once they are linked. prepared.h has what the solvers read.
struct Program {
  int64_t pointer_size = 8;
  StringId unit = kEmptyString;
  Table<StringId, std::string> strings;
  Table<TypeId, Type> types;
  Table<ObjectId, Object> objects;
  Table<ConstantId, Address> constants;
  Table<SpanId, Span> spans;
  Table<RegisterId, Register> registers;
  Table<FormulaId, Formula> formulas;
  Table<StatementId, Statement> statements;
  Table<BlockId, Block> blocks;
  Table<CallId, Call> calls;
  Table<SiteId, Site> sites;
  Table<FunctionId, Function> functions;
  std::vector<StringId> named_in_asm;  // At the top level. Before section format 3, in any asm.
  // The C types that function pointers are converted from and to.
  std::vector<StringId> cast_from;
  std::vector<StringId> cast_to;
  Table<AccessTypeId, AccessType> access_types;
  bool has_types = true;    // Section format 1 has none.
  bool bare_metal = false;  // No operating system stands between the program and its devices.
  std::vector<StringId> system_headers;
  // Whether cast_from and cast_to show every way in which a function pointer can change its type. That needs
  // section format 6, and code that keeps C's rules on types.
  bool shows_conversions = false;
  // Pairs of C types, by pair_key(), whose pointers lie in the same bytes somewhere. No unit stores these.
  HashSet<uint64_t> overlaid_functions;

  const std::string& text(StringId id) const { return strings[id]; }
  const Object& object_of(FunctionId function) const { return objects[functions[function].object]; }

  IdRange<StatementId> statements_of(FunctionId id) const {
    const Function& function = functions[id];
    return {blocks[function.entry()].statements.first, blocks[function.exit()].statements.limit};
  }

  // None for a call through a pointer, of a function without a body, or that a model stands for.
  FunctionId direct_callee(const Call& call) const {
    const ObjectId callee = call.kind == CallKind::Modelled ? ObjectId() : constant_object(call.callee);
    return callee ? objects[callee].body : FunctionId();
  }

  // The object that a constant operand lies in.
  ObjectId constant_object(Operand operand) const {
    return operand.constant() ? constants[operand.constant()].object : ObjectId();
  }
};

// Where each statement stands.
class Placement {
 public:
  explicit Placement(const Program& program);
  BlockId block(StatementId statement) const { return blocks_[statement]; }
  FunctionId function(BlockId block) const { return functions_[block]; }
  FunctionId function(StatementId statement) const { return functions_[blocks_[statement]]; }
  const std::vector<BlockId>& successors(BlockId block) const { return successors_[block]; }

 private:
  Table<StatementId, BlockId> blocks_;
  Table<BlockId, FunctionId> functions_;
  Table<BlockId, std::vector<BlockId>> successors_;
};

}  // namespace aliasfi
