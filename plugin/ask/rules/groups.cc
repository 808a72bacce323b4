#include "ask/rules/groups.h"

#include "ask/stack/claimed_name.h"
#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/binding.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

// The name in the manual, without what a header or the compiler has made of it.
std::string documented_name(std::string_view symbol) {
  if (symbol.starts_with("__wrap_")) symbol.remove_prefix(7);
  if (symbol.starts_with("_txe_")) return fmt::format("tx_{}", symbol.substr(5));
  if (symbol.starts_with("_tx_")) return std::string(symbol.substr(1));
  for (std::string_view prefix : {"__builtin_", "__isoc99_", "__isoc23_", "z_impl_", "MPU_"})
    if (symbol.starts_with(prefix)) symbol.remove_prefix(prefix.size());
  for (std::string_view suffix : {"_chk", "_2"})
    if (symbol.starts_with("__") && symbol.ends_with(suffix))
      symbol = symbol.substr(2, symbol.size() - 2 - suffix.size());
  for (std::string_view suffix : {"_unlocked", "64"})
    if (symbol.ends_with(suffix)) symbol.remove_suffix(suffix.size());
  return std::string(symbol);
}

// A user's claim overrides a built-in one. A kernel's functions are in their groups whether or not its models
// are chosen.
const Claim* find_claim(const ModelTable& models, ClaimKind kind, const std::string& symbol) {
  const std::string name = documented_name(symbol);
  const std::vector<Claim>& claims = models.claims();
  const auto last_of_user = std::find_if(claims.rbegin(), claims.rend(), [&](const Claim& claim) {
    return claim.kind == kind && claim.author == Author::User &&
           (claim.function == symbol || claim.function == name ||
            (claim.function.ends_with('*') &&
             symbol.starts_with(claim.function.substr(0, claim.function.size() - 1))));
  });
  if (last_of_user != claims.rend()) return &*last_of_user;
  static const auto built_in = [] {
    std::map<std::pair<ClaimKind, std::string>, const Claim*> all;
    for (const Claim& claim : ModelTable::groups().claims()) all[{claim.kind, claim.function}] = &claim;
    return all;
  }();
  for (const std::string& each : {symbol, name})
    if (const auto found = built_in.find({kind, each}); found != built_in.end()) return found->second;
  return nullptr;
}

bool stores_zero(const PreparedProgram& program, FunctionId function, StatementId id) {
  const Statement& store = program.statements[id];
  if (store.formula)
    return program.formulas[store.formula].op == Arithmetic::Number &&
           program.formulas[store.formula].number == 0;
  // Only empty braces give a whole record no value. A store to its field is written with a dot.
  return !store.value && any_of(program.functions[function].sites, [&](SiteId site) {
    return program.sites[site].statement == id && program.sites[site].kind == SiteKind::Store &&
           program.text(program.sites[site].text).find('.') == std::string::npos;
  });
}

// A timeout may be a record of one number, which the caller builds in a variable without a name.
bool is_zero_record(const PreparedProgram& program, FunctionId caller, const Argument& timeout) {
  if (!caller || timeout.parts.size() != 1 || !timeout.parts.front().reg()) return false;
  ObjectId record;
  for (StatementId id : program.statements_of(caller))
    if (const Statement& load = program.statements[id]; load.result == timeout.parts.front().reg()) {
      if (load.op != Op::Load || record) return false;
      record = program.constant_object(load.pointer);
    }
  if (!record || program.objects[record].kind != ObjectKind::Local) return false;
  bool is_set = false;
  for (StatementId id : program.statements_of(caller)) {
    const Statement& statement = program.statements[id];
    bool is_passed = program.constant_object(statement.value) == record;
    if (statement.call)
      for_each_input(program.calls[statement.call],
                     [&](Operand value) { is_passed |= program.constant_object(value) == record; });
    if (is_passed) return false;
    if (statement.op != Op::Store || program.constant_object(statement.pointer) != record) continue;
    if (!stores_zero(program, caller, id)) return false;
    is_set = true;
  }
  return is_set;
}

}  // namespace

bool is_claimed(const ModelTable& models, ClaimKind kind, const std::string& symbol) {
  return find_claim(models, kind, symbol) != nullptr;
}

bool may_block(const PreparedProgram& program, const ModelTable& models, const Object& function,
               const CallEntry* call) {
  const std::string& symbol = program.text(function.symbol);
  const Claim* claim = find_claim(models, ClaimKind::Blocks, symbol);
  if (!claim) return false;
  // A static function is the library's only if a header has it. A kernel's headers are seldom the system's.
  const auto is_librarys = [&](const Object& each) {
    return claim->author == Author::User || each.has(Object::kPublic | Object::kInSystemHeader) ||
           (claim->author == Author::Named && program.text(each.position.file).ends_with(".h"));
  };
  if (!is_librarys(function)) return false;
  const auto place = static_cast<size_t>(claim->number);
  if (!call || call->via || place == 0) return true;
  // The wrapper that the user calls only passes the timeout on, so its own call decides.
  const Object& caller = program.objects[call->caller];
  if (&caller != &function && is_librarys(caller) &&
      documented_name(program.text(caller.symbol)) == documented_name(symbol))
    return false;
  const std::vector<Argument>& arguments = program.calls[program.statements[call->statement].call].arguments;
  if (place > arguments.size()) return true;
  const Argument& timeout = arguments[place - 1];
  return timeout.has(Argument::kExactNumber) ? timeout.number != 0
                                             : !is_zero_record(program, caller.body, timeout);
}

bool is_safe_in_interrupt(const PreparedProgram& program, const ModelTable& models, const Object& function) {
  return any_of(models.claims(), [&](const Claim& claim) {
    return claim.kind == ClaimKind::InterruptSafe &&
           ClaimedName(claim.function)
               .names(program.text(function.symbol), {&program.text(function.unit), 1});
  });
}

bool allocates(const PreparedProgram& program, const ModelTable& models, const Object& function) {
  const std::string& symbol = program.text(function.symbol);
  const std::string name = documented_name(symbol);
  if (find_claim(models, ClaimKind::Allocates, symbol)) return true;
  if (is_placement_operator(symbol) || name.starts_with("alloca") ||
      symbol.find("Static") != std::string::npos)
    return false;
  const Model* model = function.has(Role::Modelled) ? models.find(symbol) : nullptr;
  return (model && has_word(*model, Word::New)) ||
         any_of(std::array{"_Znw", "_Zna", "_Zdl", "_Zda"},
                [&](const char* start) { return symbol.starts_with(start); });
}

bool is_unsafe_in_signal_handler(const PreparedProgram& program, const ModelTable& models,
                                 const Object& function) {
  const std::string& symbol = program.text(function.symbol);
  if (allocates(program, models, function)) return true;
  if (function.definition > Definition::InlineOnly || !function.has(Role::Modelled)) return false;
  const bool is_instruction = symbol.starts_with("__atomic_") || symbol.starts_with("__sync_") ||
                              function.has(Object::kConstFunction);
  return !is_instruction && !find_claim(models, ClaimKind::SignalSafe, symbol);
}

}  // namespace aliasfi
