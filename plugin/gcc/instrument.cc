#include "gcc/instrument.h"

namespace aliasfi {
namespace {

constexpr int kConstructorPriority = 50;  // Before any of the user's.

// The functions of runtime/recorder.cc. Each takes 64-bit numbers, but for one address.
class Recorder {
 public:
  tree function(const char* name, const std::vector<tree>& arguments) {
    tree& decl = decls_[name];
    if (decl) return decl;
    std::vector<tree> types;
    types.reserve(arguments.size());
    for (tree argument : arguments) types.push_back(type_for(argument));
    decl = build_fn_decl(
        fmt::format("__aliasfi_{}", name).c_str(),
        build_function_type_array(uint64_type_node, static_cast<int>(types.size()), types.data()));
    DECL_ATTRIBUTES(decl) = tree_cons(get_identifier("leaf"), nullptr, nullptr);
    return decl;
  }

  static tree type_for(tree argument) {
    return POINTER_TYPE_P(TREE_TYPE(argument)) ? ptr_type_node : uint64_type_node;
  }

 private:
  HashMap<std::string, tree> decls_;
};

tree number(uint64_t value) { return build_int_cstu(uint64_type_node, value); }

bool has_address(tree decl) {
  // It is too late to move a result out of its registers.
  if (TREE_CODE(decl) == RESULT_DECL) return aggregate_value_p(decl, DECL_CONTEXT(decl)) != 0;
  return !(VAR_P(decl) && DECL_HARD_REGISTER(decl)) && TREE_CODE(decl) != CONST_DECL;
}

tree address_of(tree base) {
  mark_addressable(base);
  return fold_convert(ptr_type_node, build_fold_addr_expr(unshare_expr(base)));
}

tree size_of(tree decl) {
  return DECL_SIZE_UNIT(decl) && tree_fits_uhwi_p(DECL_SIZE_UNIT(decl)) ? DECL_SIZE_UNIT(decl)
                                                                        : size_zero_node;
}

class FunctionTracer {
 public:
  FunctionTracer(const Lowered& lowered, uint32_t stamp, Recorder& recorder, FunctionId id)
      : lowered_(lowered), program_(lowered.program), stamp_(stamp), recorder_(recorder), id_(id) {}

  void run(const std::vector<ObjectId>& scoped) {
    gimple_seq prologue = nullptr;
    frame_ = call(prologue, "enter", {ref(program_.functions[id_].object)});
    for (ObjectId id : scoped) {
      tree decl = lowered_.decls[id];
      if (TREE_CODE(decl) == LABEL_DECL)
        trace_label(id, decl);
      else if (has_address(decl))
        call(prologue, "local", {frame_, ref(id), address_of(decl), size_of(decl)});
    }
    for (ObjectId id : thread_locals())
      call(prologue, "global", {ref(id), address_of(lowered_.decls[id]), size_of(lowered_.decls[id])});
    for (SiteId site : program_.functions[id_].sites) trace_site(site);
    basic_block exit = EXIT_BLOCK_PTR_FOR_FN(cfun);
    // Nothing may follow a `musttail` call. The caller's next event ends the frame then.
    for (unsigned i = 0; i < EDGE_COUNT(exit->preds) && !must_jump_; ++i)
      if (gimple* last = last_statement(EDGE_PRED(exit, i)->src)) before(last, "leave", {frame_});
    gsi_insert_seq_on_edge(single_succ_edge(ENTRY_BLOCK_PTR_FOR_FN(cfun)), prologue);
    gsi_commit_edge_inserts();
    mark_virtual_operands_for_renaming(cfun);
    update_ssa(TODO_update_ssa);
    free_dominance_info(CDI_DOMINATORS);
    cgraph_edge::rebuild_edges();
  }

 private:
  template <class Tag>
  tree ref(Id<Tag> id) const {
    return number(trace::ref(stamp_, id.index));
  }

  tree call(gimple_seq& code, const char* name, const std::vector<tree>& arguments) {
    auto_vec<tree> values;
    for (tree argument : arguments) {
      gimple_seq computation = nullptr;
      values.safe_push(force_gimple_operand(fold_convert(Recorder::type_for(argument), argument),
                                            &computation, true, nullptr));
      gimple_seq_add_seq(&code, computation);
    }
    gcall* statement = gimple_build_call_vec(recorder_.function(name, arguments), values);
    gimple_call_set_lhs(statement, make_ssa_name(uint64_type_node));
    gimple_seq_add_stmt(&code, statement);
    return gimple_call_lhs(statement);
  }

  void before(gimple* statement, const char* name, const std::vector<tree>& arguments) {
    gimple_seq code = nullptr;
    call(code, name, arguments);
    gimple_stmt_iterator at = gsi_for_stmt(statement);
    gsi_insert_seq_before(&at, code, GSI_SAME_STMT);
  }

  void after(gimple* statement, const char* name, const std::vector<tree>& arguments) {
    edge onward = stmt_ends_bb_p(statement) ? find_fallthru_edge(gimple_bb(statement)->succs) : nullptr;
    if (stmt_ends_bb_p(statement) && !onward) return;
    gimple_seq code = nullptr;
    call(code, name, arguments);
    gimple_stmt_iterator at = gsi_for_stmt(statement);
    if (onward)
      gsi_insert_seq_on_edge(onward, code);
    else
      gsi_insert_seq_after(&at, code, GSI_SAME_STMT);
  }

  std::vector<ObjectId> thread_locals() const {
    std::vector<ObjectId> found;
    const auto note = [&](Operand operand) {
      const ObjectId id = program_.constant_object(operand);
      if (id && program_.objects[id].has(Object::kThreadLocal)) found.push_back(id);
    };
    for (StatementId id : program_.statements_of(id_)) {
      note(program_.statements[id].pointer);
      note(program_.statements[id].value);
      if (program_.statements[id].call) for_each_input(program_.calls[program_.statements[id].call], note);
    }
    sort_unique(found);
    return found;
  }

  // Two labels may have one address, so the label reports the arrival itself.
  void trace_label(ObjectId id, tree label) {
    basic_block block = DECL_CONTEXT(label) == cfun->decl && is_users(label) && !DECL_NONLOCAL(label)
                            ? label_to_block(cfun, label)
                            : nullptr;
    if (!block) return;
    int forced = 0;
    for (auto at = gsi_start_bb(block); !gsi_end_p(at) && gimple_code(gsi_stmt(at)) == GIMPLE_LABEL;
         gsi_next(&at))
      forced += FORCED_LABEL(gimple_label_label(as_a<glabel*>(gsi_stmt(at))));
    gimple_seq code = nullptr;
    call(code, "arrived", {frame_, forced == 1 ? ref(id) : number(0)});
    gimple_stmt_iterator at = gsi_after_labels(block);
    gsi_insert_seq_before(&at, code, GSI_SAME_STMT);
  }

  void trace_site(SiteId id) {
    const Site& site = program_.sites[id];
    const SiteSource& origin = lowered_.origins[id];
    if (site.kind == SiteKind::Goto) before(origin.statement, "jumping", {frame_, ref(id)});
    if (site.kind == SiteKind::Call) trace_call(id, as_a<gcall*>(origin.statement));
    // An asm operand need not be accessed, or even be valid.
    if (!site.span || gimple_code(origin.statement) == GIMPLE_ASM) return;
    trace_access(id, origin);
    if (site.kind != SiteKind::Load || !is_gimple_assign(origin.statement)) return;
    tree value = gimple_assign_lhs(origin.statement);
    if (TREE_CODE(value) == SSA_NAME && POINTER_TYPE_P(TREE_TYPE(value)))
      after(origin.statement, "loaded_pointer", {ref(id), value});
    else if (program_.statements[site.statement].formula)
      after(origin.statement, "loaded", {ref(id), value});
  }

  void trace_access(SiteId id, const SiteSource& origin) {
    poly_int64 bits = 0;
    poly_int64 first_bit = 0;
    tree variable_part = nullptr;
    machine_mode mode = VOIDmode;
    int is_unsigned = 0;
    int reversed = 0;
    int is_volatile = 0;
    tree ref_tree =
        TREE_CODE(origin.operand) == WITH_SIZE_EXPR ? TREE_OPERAND(origin.operand, 0) : origin.operand;
    tree base = get_inner_reference(ref_tree, &bits, &first_bit, &variable_part, &mode, &is_unsigned,
                                    &reversed, &is_volatile);
    if ((DECL_P(base) && !has_address(base)) || !ADDR_SPACE_GENERIC_P(TYPE_ADDR_SPACE(TREE_TYPE(base))) ||
        !bits.is_constant() || !first_bit.is_constant())
      return;
    const int64_t first = first_bit.to_constant();
    tree address = fold_build_pointer_plus_hwi(address_of(base), first >> LOG2_BITS_PER_UNIT);
    if (variable_part) address = fold_build_pointer_plus(address, unshare_expr(variable_part));
    const int64_t size =
        ((first & (BITS_PER_UNIT - 1)) + std::max<int64_t>(bits.to_constant(), 1) + BITS_PER_UNIT - 1) /
        BITS_PER_UNIT;
    before(origin.statement, "access", {frame_, ref(id), address, number(size)});
  }

  void trace_call(SiteId id, gcall* statement) {
    // Such a call must stay first in its block.
    if (gimple_call_flags(statement) & ECF_RETURNS_TWICE) return;
    tree callee = gimple_call_fn(statement);
    if (!gimple_call_fndecl(statement))
      before(statement, "access",
             {frame_, ref(id), TREE_CODE(callee) == OBJ_TYPE_REF ? OBJ_TYPE_REF_EXPR(callee) : callee,
              number(1)});
    before(statement, "calling", {frame_, ref(id)});
    tree result = gimple_call_lhs(statement);
    must_jump_ |= gimple_call_must_tail_p(statement);
    if (!result || !POINTER_TYPE_P(TREE_TYPE(result)) || gimple_call_must_tail_p(statement)) return;
    if (gimple_alloca_call_p(statement))
      after(statement, "alloca", {frame_, unshare_expr(result), gimple_call_arg(statement, 0)});
    else
      after(statement, "returned", {frame_, unshare_expr(result)});
  }

  const Lowered& lowered_;
  const Program& program_;
  uint32_t stamp_;
  Recorder& recorder_;
  FunctionId id_;
  tree frame_ = nullptr;
  bool must_jump_ = false;
};

// Referring to anything else could make the link fail, or would give a merged constant two names.
bool can_be_registered(const Object& object, tree decl) {
  if (!decl || object.definition <= Definition::InlineOnly || object.alias_of ||
      object.has(Object::kThreadLocal) || !has_address(decl))
    return false;
  if (object.kind == ObjectKind::Function)
    return object.has(Object::kPublic) || cgraph_node::get(decl)->address_taken ||
           cgraph_node::get(decl)->has_aliases_p();
  return object.kind == ObjectKind::Global && varpool_node::get(decl) && !DECL_IN_CONSTANT_POOL(decl);
}

}  // namespace

void instrument(const Lowered& lowered, uint32_t stamp) {
  const Program& program = lowered.program;
  Recorder recorder;
  Table<FunctionId, std::vector<ObjectId>> scoped(program.functions.size());
  HashSet<ObjectId> resolvers;  // They run before the recorder can.
  tree registrations = nullptr;
  for (ObjectId id : program.objects.ids()) {
    const Object& object = program.objects[id];
    tree decl = lowered.decls[id];
    if (object.kind == ObjectKind::Local || object.kind == ObjectKind::Label)
      scoped[object.owner].push_back(id);
    if (object.has(Object::kIfunc)) resolvers.insert(object.alias_of);
    if (!can_be_registered(object, decl)) continue;
    const std::vector<tree> arguments = {number(trace::ref(stamp, id.index)), address_of(decl),
                                         number(VAR_P(decl) ? tree_to_uhwi(size_of(decl)) : 1)};
    append_to_statement_list(
        build_call_expr(recorder.function("global", arguments), 3, arguments[0], arguments[1], arguments[2]),
        &registrations);
  }
  for (FunctionId id : program.functions.ids()) {
    tree decl = lowered.decls[program.functions[id].object];
    if (!decl || cgraph_node::get(decl)->thunk || resolvers.contains(program.functions[id].object) ||
        lookup_attribute("naked", DECL_ATTRIBUTES(decl)))
      continue;
    const FunctionScope scope(decl);
    FunctionTracer(lowered, stamp, recorder, id).run(scoped[id]);
  }
  if (registrations) cgraph_build_static_cdtor('I', registrations, kConstructorPriority);
}

}  // namespace aliasfi
