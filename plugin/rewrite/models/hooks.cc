#include "rewrite/models/hooks.h"

#include "program/ir/symbols.h"
#include "rewrite/prepare/unseen_calls.h"

namespace aliasfi {
namespace {

constexpr std::string_view kAllocator[] = {"malloc",   "calloc",        "realloc",       "free",
                                           "memalign", "aligned_alloc", "posix_memalign"};

bool is_operator_new(std::string_view symbol) {
  return symbol.starts_with("_Znw") || symbol.starts_with("_Zna");
}
bool is_operator_delete(std::string_view symbol) {
  return symbol.starts_with("_Zdl") || symbol.starts_with("_Zda");
}

}  // namespace

Hooks::Hooks(Rewriter& build, const World& world) : build_(build), program_(build.program()), world_(world) {
  for (ObjectId id : program_.objects.ids()) {
    const Object& object = program_.objects[id];
    const ObjectId definition = definition_of(program_, id);
    if (!program_.objects[definition].body || !object.has(Object::kPublic) || object.has(Linkage::Removed))
      continue;
    const std::string& symbol = program_.text(object.symbol);
    if (!world.called_back.empty()) by_symbol_.emplace(symbol, definition);
    if (contains(kAllocator, symbol)) c_allocator_.push_back(definition);
    // The placement forms are inline, and the library calls no other forms than its own.
    if (object.definition == Definition::Comdat || object.definition == Definition::InlineOnly ||
        !(is_operator_new(symbol) || is_operator_delete(symbol)) || !ModelTable::built_in().find(symbol))
      continue;
    (is_operator_new(symbol) ? operators_new_ : operators_delete_).push_back(definition);
  }
}

// A shared library's code is out of sight, so any function may allocate unless it is known not to.
std::vector<ObjectId> Hooks::allocators_called_by(const Object& function, const Model& model) const {
  const std::string& symbol = program_.text(function.symbol);
  const bool is_leaf = function.has(Object::kConstFunction | Object::kPureFunction) ||
                       (function.has(Object::kArtificial) && !has_word(model, Word::New));
  if (is_leaf || has_word(model, Word::Leaf) || symbol.starts_with("__builtin_")) return {};
  std::vector<ObjectId> called;
  for (ObjectId hook : c_allocator_)
    if (const bool frees = program_.text(program_.objects[hook].symbol) == "free";
        frees ? !is_operator_new(symbol) : !is_operator_delete(symbol))
      called.push_back(hook);
  if (!symbol.starts_with("_Z") && !symbol.starts_with("__cxa_")) return called;
  if (!is_operator_delete(symbol)) called.insert(called.end(), operators_new_.begin(), operators_new_.end());
  if (!is_operator_new(symbol))
    called.insert(called.end(), operators_delete_.begin(), operators_delete_.end());
  return called;
}

void Hooks::add_calls(ObjectId function, const Model* model, const Call& call) {
  const std::string symbol = program_.text(program_.objects[function].symbol);
  std::vector<ObjectId> allocators;
  std::vector<ObjectId> others;
  if (const auto read = world_.called_back.find(symbol); read != world_.called_back.end()) {
    for (const std::string& name : read->second)
      if (const auto hook = by_symbol_.find(name); hook != by_symbol_.end())
        (contains(kAllocator, name) || is_operator_new(name) || is_operator_delete(name) ? allocators
                                                                                         : others)
            .push_back(hook->second);
  } else if (model && (replaces_allocator() || !operators_delete_.empty())) {
    allocators = allocators_called_by(program_.objects[function], *model);
  }
  if (allocators.empty() && others.empty()) return;
  // Unknown code lets its arguments out anyway. Of an allocator's, only a block to be freed comes from the
  // caller.
  std::vector<Operand> passed = {kExternalConstant};
  for (const Argument& given : model ? call.arguments : std::vector<Argument>())
    if (given.has(Argument::kPointer) && !has_word(*model, Word::Instead))
      passed.insert(passed.end(), given.parts.begin(), given.parts.end());
  const bool frees = is_operator_delete(symbol) || contains(kAllocator, symbol);
  if (!allocators.empty())
    call_from_outside(build_, allocators, frees ? build_.merged(passed) : kExternalConstant, function,
                      call.site);
  if (!others.empty())
    call_from_outside(build_, others, build_.blurred(build_.merged(passed)), function, call.site);
}

}  // namespace aliasfi
