#include "output/report/details.h"

#include "base/support/text.h"

namespace aliasfi {
namespace {

// Longer sets would make the details of a large program too big to open.
constexpr size_t kMostNames = 32;

std::string offsets_text(const Offsets& at) {
  if (at.exact()) return std::to_string(at.first);
  return fmt::format("{}+{}{}", at.first, at.stride, at.endless() ? "*k" : "*i");
}

// As -fdump-tree-ssa-vops has them.
std::string operands_text(const VirtualOperands& memory) {
  if (memory.vdef) return fmt::format("  # .MEM_{} = VDEF <.MEM_{}>", memory.vdef.index, memory.vuse.index);
  return memory.vuse ? fmt::format("  # VUSE <.MEM_{}>", memory.vuse.index) : "";
}

class Details : public DetailWriter {
 public:
  Details(Solution& solution, Names& names)
      : solution_(solution), program_(solution.program), names_(names), lines(program_.functions.size()) {}

  void write_constraints() {
    for (FunctionId function : program_.functions.ids()) {
      for (BlockId block_id : program_.functions[function].blocks) {
        const Block& block = program_.blocks[block_id];
        std::vector<std::string> from;
        for (BlockId source : block.memory_from)
          from.push_back(fmt::format("bb{}", program_.blocks[source].number));
        line(function, fmt::format("bb{}: memory from {{{}}}{}", block.number, join(from, ", "),
                                   block.phi ? fmt::format("  # .MEM_{} = PHI", block.phi.index) : ""));
        for (StatementId id : block.statements)
          if (const Statement& statement = program_.statements[id]; statement.op != Op::Mark)
            line(function, fmt::format("constraint {} {}{}", name(id), constraint(statement),
                                       operands_text(statement.memory)));
      }
    }
  }

  void line(FunctionId function, std::string text) override { lines[function].push_back(std::move(text)); }
  std::string name(ObjectId object) override { return names_.object(object); }
  std::string name(CellId cell) override { return names_.cell(cell); }

  std::string name(Operand operand) override {
    if (const RegisterId reg = operand.reg())
      return fmt::format("{}%{}", program_.text(program_.registers[reg].name), reg.index);
    if (operand == kExternalConstant) return "external";
    return operand ? '&' + names_.address(solution_.workspace.memory.address(operand.constant())) : "null";
  }

  std::string name(StatementId statement) override {
    const std::string location = location_text(program_, program_.statements[statement].position);
    return location.empty() ? "-" : location;
  }

  std::string name(Set addresses) override {
    return memoised(spelled_, addresses,
                    [&] { return braced(names_.spelled(names_.of_addresses(addresses))); });
  }

  std::string braced(std::vector<std::string> all) override {
    if (const size_t count = all.size(); count > kMostNames) {
      all.resize(kMostNames);
      all.push_back(fmt::format("and {} more", count - kMostNames));
    }
    return fmt::format("{{{}}}", join(all, ", "));
  }

 private:
  std::string memory(const Statement& access) {
    const Span& span = program_.spans[access.span];
    if (span.content == Content::Text) return fmt::format("text[{}]", name(access.pointer));
    return fmt::format("[{} + {}, {} bytes]", name(access.pointer), offsets_text(span.at), span.size);
  }

  std::string call_text(const Call& call) {
    std::vector<std::string> parts;
    for (RegisterId result : call.results) parts.push_back(name(result) + " =");
    parts.push_back(
        fmt::format("{}{}", call.kind == CallKind::Modelled ? "model " : "call ", name(call.callee)));
    for (const Argument& passed : call.arguments)
      for (Operand part : passed.parts) parts.push_back(name(part));
    return join(parts, " ");
  }

  std::string constraint(const Statement& statement) {
    switch (statement.op) {
      case Op::Copy:
        return fmt::format("{} = {}", name(statement.result), name(statement.value));
      case Op::Shift:
        return fmt::format("{} = {} + {}", name(statement.result), name(statement.value),
                           offsets_text(program_.spans[statement.span].at));
      case Op::Load:
        return fmt::format("{}{}", statement.result ? name(statement.result) + " = " : "read ",
                           memory(statement));
      case Op::Store:
        return fmt::format("{} = {}", memory(statement), name(statement.value));
      case Op::Escape:
        return "escape " + name(statement.value);
      case Op::Call:
        return call_text(program_.calls[statement.call]);
      default:
        return statement.op == Op::Sync ? "sync" : "rejoin";
    }
  }

  Solution& solution_;
  const PreparedProgram& program_;
  Names& names_;
  HashMap<Set, std::string> spelled_;

 public:
  Table<FunctionId, std::vector<std::string>> lines;
};

}  // namespace

Table<FunctionId, std::vector<std::string>> details_of(Solution& solution, Names& names) {
  Details details(solution, names);
  details.write_constraints();
  solution.write_details(details);
  const PreparedProgram& program = solution.program;
  for (FunctionId copy : IdRange<FunctionId>{program.source_functions().limit, program.functions.count()}) {
    std::vector<std::string>& lines = details.lines[program.functions[copy].copying.source];
    lines.push_back("context of the call at " + location_text(program, program.functions[copy].called_at));
    std::ranges::move(std::exchange(details.lines[copy], {}), std::back_inserter(lines));
  }
  return std::move(details.lines);
}

}  // namespace aliasfi
