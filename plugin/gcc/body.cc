#include "gcc/body.h"

#include "gcc/arithmetic.h"
#include "gcc/source_text.h"

namespace aliasfi {
namespace {

// Reverse postorder puts each definition before its uses, apart from those in PHIs.
std::vector<basic_block> blocks_in_order() {
  std::vector<int> order(n_basic_blocks_for_fn(cfun));
  order.resize(pre_and_rev_post_order_compute_fn(cfun, nullptr, order.data(), false));
  std::vector<basic_block> blocks = {ENTRY_BLOCK_PTR_FOR_FN(cfun)};
  for (int index : order) blocks.push_back(BASIC_BLOCK_FOR_FN(cfun, index));
  blocks.push_back(EXIT_BLOCK_PTR_FOR_FN(cfun));
  return blocks;
}

// An exception or a longjmp arrives from the middle of a callee.
bool is_entered_abruptly(basic_block block) {
  for (unsigned i = 0; i < EDGE_COUNT(block->preds); ++i) {
    edge from = EDGE_PRED(block, i);
    gimple* last = (from->flags & (EDGE_EH | EDGE_ABNORMAL)) != 0 ? last_statement(from->src) : nullptr;
    if (last && gimple_code(last) != GIMPLE_GOTO) return true;
  }
  return false;
}

// The .MEM versions that reach the block's start. Empty if GCC keeps none there.
std::vector<tree> incoming_versions(basic_block block) {
  std::vector<tree> versions;
  if (block->index < NUM_FIXED_BLOCKS) return versions;
  if (gphi* phi = get_virtual_phi(block)) {
    for (unsigned i = 0; i < gimple_phi_num_args(phi); ++i) versions.push_back(gimple_phi_arg_def(phi, i));
    return versions;
  }
  for (auto at = gsi_start_bb(block); !gsi_end_p(at) && versions.empty(); gsi_next(&at))
    if (tree version = gimple_vuse(gsi_stmt(at))) versions.push_back(version);
  return versions;
}

bool defines_version(basic_block block) {
  if (block->index < NUM_FIXED_BLOCKS) return false;
  for (auto at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at))
    if (gimple_vdef(gsi_stmt(at))) return true;
  return get_virtual_phi(block) != nullptr;
}

MemoryVersion version_of(tree name) {
  return name && TREE_CODE(name) == SSA_NAME ? MemoryVersion(SSA_NAME_VERSION(name)) : MemoryVersion();
}

std::string locals_in_registers() {
  std::vector<std::string> names;
  const auto add = [&](tree first) {
    for (tree decl = first; decl; decl = DECL_CHAIN(decl))
      if (DECL_NAME(decl) && !DECL_ARTIFICIAL(decl) && is_gimple_reg(decl))
        names.emplace_back(identifier_text(DECL_NAME(decl)));
  };
  add(DECL_ARGUMENTS(cfun->decl));
  for (std::vector<tree> scopes = {DECL_INITIAL(cfun->decl)}; !scopes.empty();) {
    tree scope = take_last(scopes);
    if (!scope || TREE_CODE(scope) != BLOCK) continue;
    add(BLOCK_VARS(scope));
    scopes.insert(scopes.end(), {BLOCK_SUBBLOCKS(scope), BLOCK_CHAIN(scope)});
  }
  sort_unique(names);
  return join(names, " ");
}

}  // namespace

void lower_body(UnitLowering& unit, FunctionId id) {
  const FunctionScope scope(unit.symbols.decls[unit.program.functions[id].object]);
  Body(unit, id).lower();
}

void Body::lower() {
  const std::vector<basic_block> blocks = blocks_in_order();
  blocks_.resize(last_basic_block_for_fn(cfun));
  for (size_t i = 0; i < blocks.size(); ++i) blocks_[blocks[i]->index] = BlockId(program_.blocks.size() + i);
  values_.resize(num_ssa_names);
  has_strict_types_ = has_strict_types(unit_.trusts_types);
  program_.shows_conversions &= has_strict_types_;
  find_scopes();
  find_needed();
  build_.begin_function(id_);
  for (basic_block block : blocks) find_labels(block);
  for (basic_block block : blocks) lower_block(block);
  for (const PhiCopy& copy : phi_copies_) program_.statements[copy.statement].value = value_of(copy.argument);
  keep_memory_chain(blocks);
  for (const auto& [decl, line] : last_lines_)
    if (const ObjectId object = unit_.symbols.existing(decl)) program_.objects[object].last_line = line;
}

// A variable's scope ends with the last statement of its lexical block.
void Body::find_scopes() {
  HashMap<const void*, uint32_t> block_ends;
  basic_block block = nullptr;
  FOR_EACH_BB_FN(block, cfun) {
    for (auto at = gsi_start_nondebug_bb(block); !gsi_end_p(at); gsi_next_nondebug(&at)) {
      const auto line = static_cast<uint32_t>(LOCATION_LINE(gimple_location(gsi_stmt(at))));
      for (tree scope = gimple_block(gsi_stmt(at));
           scope && TREE_CODE(scope) == BLOCK && block_ends[scope] < line;
           scope = BLOCK_SUPERCONTEXT(scope)) {
        block_ends[scope] = line;
      }
    }
  }
  for (const auto& [scope, line] : block_ends)
    if (BLOCK_SUPERCONTEXT(static_cast<const_tree>(scope)) != cfun->decl)
      for (tree variable = BLOCK_VARS(static_cast<const_tree>(scope)); variable;
           variable = DECL_CHAIN(variable))
        last_lines_[variable] = line;
}

void Body::find_labels(basic_block block) {
  for (auto at = gsi_start_bb(block); !gsi_end_p(at) && gimple_code(gsi_stmt(at)) == GIMPLE_LABEL;
       gsi_next(&at))
    if (tree label = gimple_label_label(as_a<glabel*>(gsi_stmt(at))); FORCED_LABEL(label) && is_users(label))
      labels_.push_back(unit_.address_of(label));
}

uint32_t Body::last_line_of(tree decl) const {
  const auto known = last_lines_.find(decl);
  return known == last_lines_.end() ? 0 : known->second;
}

void Body::lower_block(basic_block block) {
  std::vector<BlockId> predecessors;
  for (unsigned i = 0; i < EDGE_COUNT(block->preds); ++i)
    if (const BlockId from = blocks_[EDGE_PRED(block, i)->src->index]) predecessors.push_back(from);
  build_.begin_block(block->index, std::move(predecessors));
  if (block->index == ENTRY_BLOCK) return lower_entry();
  if (block->index == EXIT_BLOCK) return;
  lower_phis(block);
  build_.position = {};
  if (gphi* phi = get_virtual_phi(block)) program_.blocks.back().phi = version_of(gimple_phi_result(phi));
  if (is_entered_abruptly(block)) {
    build_.emit(Op::Rejoin);
    adds_to_chain_.insert(blocks_[block->index]);
  }
  uint32_t marked_line = 0;
  for (auto at = gsi_start_nondebug_bb(block); !gsi_end_p(at); gsi_next_nondebug(&at)) {
    current_ = gsi_stmt(at);
    if (gimple_clobber_p(current_) || gimple_code(current_) == GIMPLE_LABEL ||
        gimple_code(current_) == GIMPLE_PREDICT)
      continue;
    if (const Position position = unit_.symbols.position_of(gimple_location(current_)); position.line != 0)
      build_.position = position;
    const uint32_t first = program_.statements.count();
    first_own_register_ = program_.registers.count();
    build_.memory = {version_of(gimple_vuse(current_)), version_of(gimple_vdef(current_))};
    lower_statement(current_);
    // A query may name any line, so each has a statement.
    if (std::exchange(marked_line, build_.position.line) != build_.position.line &&
        first == program_.statements.count())
      build_.emit(Op::Mark);
    if (gimple_vdef(current_) || gimple_call_builtin_p(current_)) continue;
    for (StatementId id : IdRange<StatementId>{first, program_.statements.count()})
      if (contains(std::array{Op::Store, Op::Sync, Op::Call}, program_.statements[id].op))
        adds_to_chain_.insert(blocks_[block->index]);
  }
}

void Body::lower_entry() {
  current_ = nullptr;
  build_.position = program_.object_of(id_).position;
  const auto bind = [&](tree decl, RegisterId reg) {
    if (tree name = ssa_default_def(cfun, decl)) values_[SSA_NAME_VERSION(name)] = reg;
  };
  for (tree parameter = DECL_ARGUMENTS(cfun->decl); parameter; parameter = DECL_CHAIN(parameter)) {
    std::vector<RegisterId> parts;
    if (is_gimple_reg(parameter)) {
      parts.push_back(register_for(parameter, TREE_TYPE(parameter)));
      bind(parameter, parts.back());
    } else {
      parts.resize(unit_.types.pieces(TREE_TYPE(parameter)).size());
      for (RegisterId& part : parts) part = declared(build_.temporary(), TREE_TYPE(parameter));
      write(parameter, TREE_TYPE(parameter), {parts.begin(), parts.end()});
    }
    own().parameters.push_back(std::move(parts));
  }
  if (tree chain = cfun->static_chain_decl) {
    if (!own().static_chain) own().static_chain = build_.temporary();
    bind(chain, own().static_chain);
  }
  tree result = DECL_RESULT(cfun->decl);
  if (DECL_BY_REFERENCE(result)) {
    own().return_slot = build_.temporary();
    bind(result, own().return_slot);
  } else if (!VOID_TYPE_P(TREE_TYPE(result))) {
    own().results.resize(unit_.types.pieces(TREE_TYPE(result)).size());
    for (RegisterId& part : own().results) part = declared(build_.temporary(), TREE_TYPE(result));
  }
  const StatementId start = build_.emit(Op::Mark);
  if (const std::string names = locals_in_registers(); !names.empty())
    add_site({.kind = SiteKind::Locals, .text = build_.string(names), .statement = start}, nullptr);
}

void Body::lower_phis(basic_block block) {
  for (auto at = gsi_start_phis(block); !gsi_end_p(at); gsi_next(&at)) {
    tree result = gimple_phi_result(at.phi());
    if (virtual_operand_p(result) || !needed(result)) continue;
    const RegisterId reg = register_for(SSA_NAME_VAR(result), TREE_TYPE(result));
    values_[SSA_NAME_VERSION(result)] = reg;
    build_.position = {};
    for (unsigned i = 0; i < gimple_phi_num_args(at.phi()); ++i) {
      tree argument = gimple_phi_arg_def(at.phi(), i);
      unit_.types.note_conversion(TREE_TYPE(result), TREE_TYPE(argument));
      phi_copies_.push_back({build_.emit({.op = Op::Copy, .result = reg}), argument});
    }
  }
}

void Body::lower_statement(gimple* statement) {
  switch (gimple_code(statement)) {
    case GIMPLE_ASSIGN:
      return lower_assignment(as_a<gassign*>(statement));
    case GIMPLE_CALL:
      return lower_call(as_a<gcall*>(statement));
    case GIMPLE_RETURN:
      return lower_return(as_a<greturn*>(statement));
    case GIMPLE_ASM:
      return lower_asm(as_a<gasm*>(statement));
    case GIMPLE_GOTO:
      if (tree target = gimple_goto_dest(statement);
          !is_goto_variable(target) && TREE_CODE(target) != LABEL_DECL)
        add_site({.kind = SiteKind::Goto, .indirect = true, .pointer = value_of(target)}, target);
      return;
    case GIMPLE_COND:
    case GIMPLE_SWITCH:
    case GIMPLE_NOP:
    case GIMPLE_RESX:
    case GIMPLE_EH_DISPATCH:
      return;
    default:
      // Such as the start of a transaction. Nothing else defines a register.
      build_.emit(Op::Sync);
  }
}

void Body::lower_return(greturn* statement) {
  tree value = gimple_return_retval(statement);
  if (!value || own().results.empty()) return;
  tree type = TREE_TYPE(DECL_RESULT(cfun->decl));
  unit_.types.note_conversion(type, TREE_TYPE(value));
  const std::vector<Operand> parts = read(value, type);
  pair_parts(parts, own().results, [&](Operand from, RegisterId to) {
    if (from) build_.copy(to, from);
  });
}

// A load or a store is followed by its statements. Any other site gets a Mark, unless it names one.
SiteId Body::add_site(Site site, tree operand) {
  if (!site.statement) site.statement = site.span ? build_.next_statement() : build_.emit(Op::Mark);
  if (site.text == kEmptyString) site.text = build_.string(source_text(operand));
  unit_.origins.add({current_, operand});
  return build_.site(site);
}

// GCC's chain passes over a volatile load, a call to a pure function and the start of a handler. Each is one
// more definition here, so the blocks that it reaches before GCC's next one look to their predecessors.
HashSet<BlockId> Body::blocks_after_added_definitions(const std::vector<basic_block>& blocks) const {
  std::vector<basic_block> pending;
  for (basic_block block : blocks)
    if (adds_to_chain_.contains(blocks_[block->index])) pending.push_back(block);
  HashSet<BlockId> reached;
  while (!pending.empty()) {
    basic_block block = take_last(pending);
    if (defines_version(block)) continue;
    for (unsigned i = 0; i < EDGE_COUNT(block->succs); ++i)
      if (basic_block next = EDGE_SUCC(block, i)->dest; reached.insert(blocks_[next->index]).second)
        pending.push_back(next);
  }
  return reached;
}

void Body::keep_memory_chain(const std::vector<basic_block>& blocks) {
  const HashSet<BlockId> rerouted = blocks_after_added_definitions(blocks);
  for (basic_block block : blocks) {
    if (rerouted.contains(blocks_[block->index])) continue;
    std::vector<BlockId> from;
    for (tree version : incoming_versions(block)) {
      basic_block defining = TREE_CODE(version) == SSA_NAME ? gimple_bb(SSA_NAME_DEF_STMT(version)) : nullptr;
      from.push_back(blocks_[defining ? defining->index : ENTRY_BLOCK]);
    }
    sort_unique(from);
    if (!from.empty() && from.back()) program_.blocks[blocks_[block->index]].memory_from = std::move(from);
  }
}

}  // namespace aliasfi
