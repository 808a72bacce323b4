#include "reference/interpreter.h"

#include <map>

#include "base/support/algorithm.h"
#include "reference/typed_rules.h"

namespace aliasfi::test {
namespace {

struct Stop {};
struct Thrown {};

struct Pointer {
  size_t instance = 0;  // 0 is null.
  int64_t offset = 0;
  std::optional<AccessType> stored_as;  // While it lies in memory, or is copied as bytes.
  auto operator<=>(const Pointer&) const = default;
};

class Interpreter {
 public:
  Interpreter(const PreparedProgram& program, uint32_t seed, std::set<Sighting>& seen)
      : program_(program), placement_(program), dice_(seed), seen_(seen) {}

  Pointer call(FunctionId id, Pointer argument) {
    const Function& function = program_.functions[id];
    Frame frame;
    try {
      run(function, frame, argument);
    } catch (const Thrown&) {
      end(frame);
      throw;
    }
    end(frame);
    return function.results.empty() ? Pointer() : frame.registers[function.results[0]];
  }

 private:
  struct Instance {
    ObjectId object;
    bool alive = true;
    std::map<int64_t, Pointer> words = {};
  };
  struct Frame {
    std::map<RegisterId, Pointer> registers;
    std::map<ObjectId, size_t> locals;
  };

  void run(const Function& function, Frame& frame, Pointer argument) {
    if (!function.parameters.empty()) set(frame, function.parameters[0][0], argument);
    for (BlockId block = function.entry();; block = dice_.pick(placement_.successors(block))) {
      if (--steps_left_ < 0) throw Stop();
      const IdRange<StatementId> statements = program_.blocks[block].statements;
      for (StatementId id : statements) {
        const StatementId next(id.index + 1);
        if (statements.contains(next) && program_.statements[next].op == Op::Rejoin)
          execute_and_catch(frame, program_.statements[id]);
        else
          execute(frame, program_.statements[id]);
        if (handlers_ != 0 && dice_.one_in(6)) throw Thrown();
      }
      if (block == function.exit()) return;
      if (placement_.successors(block).empty()) throw Stop();
    }
  }

  void execute_and_catch(Frame& frame, const Statement& call) {
    const int outer = handlers_++;
    try {
      execute(frame, call);
    } catch (const Thrown&) {
      // The function goes on after the call.
    }
    handlers_ = outer;
  }

  void end(const Frame& frame) {
    for (const auto& [object, instance] : frame.locals) instances_[instance].alive = false;
  }

  Pointer value(Frame& frame, Operand operand) {
    if (!operand.constant()) return frame.registers[operand.reg()];
    const Address& address = program_.constants[operand.constant()];
    const ObjectKind kind = program_.objects[address.object].kind;
    size_t& instance = (kind == ObjectKind::Local ? frame.locals : globals_)[address.object];
    if (instance == 0 || kind == ObjectKind::Heap) {
      instance = instances_.size();
      instances_.push_back({address.object});
    }
    return {instance, address.at.first};
  }

  void set(Frame& frame, RegisterId reg, Pointer pointer) {
    frame.registers[reg] = pointer;
    if (pointer.instance != 0 && instances_[pointer.instance].alive)
      seen_.insert({reg, instances_[pointer.instance].object, pointer.offset});
  }

  bool is_valid(Pointer pointer) const {
    const Instance& instance = instances_[pointer.instance];
    return pointer.instance != 0 && instance.alive && pointer.offset >= 0 &&
           pointer.offset < program_.objects[instance.object].size;
  }

  Pointer& word_at(Pointer pointer) {
    if (!is_valid(pointer)) throw Stop();
    return instances_[pointer.instance].words[pointer.offset];
  }

  FunctionId body_at(Pointer pointer) const {
    return pointer.instance == 0 ? FunctionId() : program_.objects[instances_[pointer.instance].object].body;
  }

  // It reads and writes what it has been given, and calls back.
  Pointer run_unknown_code(Pointer argument) {
    known_.push_back(argument);
    for (uint32_t n = dice_.below(4); n > 0; --n) {
      const Pointer chosen = dice_.pick(known_);
      if (body_at(chosen))
        known_.push_back(call(body_at(chosen), dice_.pick(known_)));
      else if (is_valid(chosen))
        known_.push_back(std::exchange(word_at(chosen), dice_.pick(known_)));
    }
    return dice_.pick(known_);
  }

  // A typed program may not read a pointer through a type that does not meet the one that wrote it.
  void access(Frame& frame, const Statement& statement, Pointer stored) {
    const Span& span = program_.spans[statement.span];
    Pointer pointer = value(frame, statement.pointer);
    pointer.offset += span.at.first;
    Pointer& word = word_at(pointer);
    Pointer loaded = word;
    if (span.type && span.type != kRawAccess) {
      const AccessType& type = program_.access_types[span.type];
      const std::optional<AccessType> declared =
          declared_at(program_, instances_[pointer.instance].object, pointer.offset);
      if (declared && !types_meet(program_, *declared, type)) throw Stop();
      if (!word.stored_as || !types_meet(program_, *word.stored_as, type)) loaded = {};
      loaded.stored_as.reset();
      stored.stored_as = type;
    }
    if (statement.op == Op::Load)
      set(frame, statement.result, loaded);
    else
      word = stored;
  }

  void execute(Frame& frame, const Statement& statement) {
    Pointer source = value(frame, statement.value);
    switch (statement.op) {
      case Op::Shift:
        source.offset += program_.spans[statement.span].at.first +
                         program_.spans[statement.span].at.stride * (static_cast<int>(dice_.below(3)) - 1);
        return set(frame, statement.result, is_valid(source) ? source : Pointer());
      case Op::Copy:
        return set(frame, statement.result, source);
      case Op::Load:
      case Op::Store:
        return access(frame, statement, source);
      case Op::Call: {
        const Call& made = program_.calls[statement.call];
        const Pointer passed = value(frame, made.arguments[0].parts[0]);
        const bool unknown = made.callee == kExternalConstant;
        const FunctionId callee = unknown ? FunctionId() : body_at(value(frame, made.callee));
        if (!unknown && !callee) throw Stop();
        const Pointer result = unknown ? run_unknown_code(passed) : call(callee, passed);
        for (RegisterId reg : made.results) set(frame, reg, result);
        return;
      }
      default:
        return;
    }
  }

  const PreparedProgram& program_;
  Placement placement_;
  Dice dice_;
  std::set<Sighting>& seen_;
  std::vector<Instance> instances_ = {{}};
  std::map<ObjectId, size_t> globals_;
  std::vector<Pointer> known_;
  int handlers_ = 0;
  int steps_left_ = 200;
};

}  // namespace

void interpret(const PreparedProgram& program, uint32_t seed, std::set<Sighting>& seen) {
  try {
    Interpreter(program, seed, seen).call(kStartup, {});
  } catch (const Stop&) {
    return;
  }
}

}  // namespace aliasfi::test
