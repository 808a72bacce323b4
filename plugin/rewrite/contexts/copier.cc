#include "rewrite/contexts/copier.h"

#include "program/ir/fields.h"
#include "rewrite/prepare/wrappers.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

// The newest copy comes right after its source.
template <class I, class T>
I add_linked(Table<I, T>& table, I source) {
  const I copy = table.add(T(table[source]));
  table[copy].copying.source = source;
  return table[source].copying.next = copy;
}

}  // namespace

Copier::Copier(Rewriter& build) : build_(build), program_(build.program()) {
  if (program_.rules) program_.rules = rules_ = std::make_shared<TypeRules>(*program_.rules);
  find_shared_registers();
}

void Copier::find_shared_registers() {
  Table<RegisterId, FunctionId> users(program_.registers.size());
  for (const Register& reg : program_.registers) is_shared_.push_back(reg.is_global);
  for (FunctionId function : program_.functions.ids()) {
    auto note = [&]<class T>(T& leaf) {
      if constexpr (kIsOneOf<T, Operand, RegisterId>) {
        const RegisterId reg = Operand(leaf).reg();
        const FunctionId earlier = reg ? std::exchange(users[reg], function) : FunctionId();
        if (earlier && earlier != function) is_shared_[reg] = true;
      }
    };
    for_each_leaf(program_.functions[function], note);
    for (StatementId id : program_.statements_of(function)) {
      for_each_leaf(program_.statements[id], note);
      if (const CallId call = program_.statements[id].call) for_each_leaf(program_.calls[call], note);
    }
  }
}

void Copier::operator()(RegisterId& reg) {
  if (!reg || is_shared_[reg]) return;
  const RegisterId newest = program_.registers[reg].copying.next;
  reg = newest && newest >= first_register_ ? newest : add_linked(program_.registers, reg);
}

void Copier::operator()(Operand& operand) {
  if (RegisterId reg = operand.reg()) {
    (*this)(reg);
    operand = reg;
  } else if (operand) {
    Address address = program_.constants[operand.constant()];
    const ObjectId named = std::exchange(address.object, own(address.object));
    if (address.object != named) operand = build_.constant(address);
  }
}

void Copier::operator()(FormulaId& id) {
  if (!id) return;
  Formula formula = program_.formulas[id];
  if (!formula.loaded && !formula.left) return;
  for_each_leaf(formula, *this);
  id = program_.formulas.add(formula);
}

ObjectId Copier::add_copy(ObjectId source, FunctionId owner) {
  if (rules_) rules_->add_copy(source);
  const ObjectId copy = add_linked(program_.objects, source);
  program_.objects[copy].owner = owner;
  return copy;
}

// Static variables and labels stay the source's.
ObjectId Copier::own(ObjectId id) {
  if (!id) return id;
  const Object& object = program_.objects[id];
  const bool is_block = object.kind == ObjectKind::Heap;
  if (object.owner != source_ || (!is_block && object.kind != ObjectKind::Local)) return id;
  if (object.copying.next && object.copying.next >= first_object_) return object.copying.next;
  const ObjectId copy = add_copy(id, copy_);
  if (const Position line = is_block ? (*name_block_)(id) : Position(); line.line != 0)
    program_.objects[copy].name = heap_name(build_, line);
  return copy;
}

Call Copier::copied(Call call, uint32_t site_shift) {
  for_each_leaf(call, *this);
  call.heap = own(call.heap);
  if (call.site) call.site.index += site_shift;
  return call;
}

FunctionId Copier::copy(FunctionId source, const NameBlock& name_block) {
  source_ = source;
  name_block_ = &name_block;
  first_register_ = RegisterId(program_.registers.size());
  first_object_ = ObjectId(program_.objects.size());
  copy_ = add_linked(program_.functions, source);
  ++program_.copied_functions;
  Function& function = program_.functions[copy_];
  function.object = add_copy(function.object, {});
  program_.objects[function.object].body = copy_;
  for_each_leaf(function, *this);
  for (ObjectId& block : function.fresh) block = own(block);

  const uint32_t block_shift = program_.blocks.count() - function.blocks.first;
  const uint32_t site_shift = program_.sites.count() - function.sites.first;
  const uint32_t statement_shift = program_.statements.count() - program_.statements_of(source).first;
  for (StatementId id : program_.statements_of(source)) {
    Statement statement = program_.statements[id];
    for_each_leaf(statement, *this);
    if (statement.call)
      statement.call = program_.calls.add(copied(program_.calls[statement.call], site_shift));
    program_.statements.add(statement);
  }
  for (SiteId id : function.sites) {
    Site site = program_.sites[id];
    for_each_leaf(site, *this);
    site.statement.index += statement_shift;
    program_.sites.add(site);
  }
  for (BlockId id : function.blocks) {
    Block block = program_.blocks[id];
    block.statements = {block.statements.first + statement_shift, block.statements.limit + statement_shift};
    for (auto* edges : {&block.predecessors, &block.memory_from})
      for (BlockId& other : *edges) other.index += block_shift;
    program_.blocks.add(std::move(block));
  }
  function.blocks = {function.blocks.first + block_shift, function.blocks.limit + block_shift};
  function.sites = {function.sites.first + site_shift, function.sites.limit + site_shift};
  return copy_;
}

}  // namespace aliasfi
