"""Carriers that convert a pointer, or read it through another type than it was written with."""
from carriers.code import Code, Holder
from carriers.step import Carrier, Step


def void_pointer(step: Step, code: Code) -> str:
    if code.chance(0.3):
        return step.compute(step.pointer, "given", "void *", "in")
    return step.through_memory("void *", "in")


def cookie(step: Step, code: Code) -> str:
    holder = code.holder(step.pointer)
    callback = code.function(step.pointer, "void *cookie", f"return (*({holder.type} *) cookie){holder.path};")
    kind = code.record(f"{step.pointer} (*run) (void *); void *cookie;")
    event, context = step.place(kind), step.filled(holder)
    step.lines.append(f"{event}.run = {callback}, {event}.cookie = &{context};")
    return step.compute(step.pointer, "given->run (given->cookie)", f"{kind} *", f"&{event}")


def upcast(step: Step, code: Code) -> str:
    base = code.holder(step.pointer, most=1)
    derived = Holder(code.wrap(Holder("int"), first=f"{base.type} base;").type, ".base" + base.path)
    place = step.place(derived.type)
    views = [(derived, place), (base, f"(*({base.type} *) {code.pick('', '(void *) ')}&{place})")]
    code.random.shuffle(views)
    step.store(*views[0])
    return step.load(*views[1])


def downcast(step: Step, code: Code) -> str:
    derived = code.wrap(code.holder(step.pointer, most=1), first="struct link base;")
    base = step.through_memory("struct link *", f"&{step.filled(derived)}.base")
    return step.load(derived, f"(*({derived.type} *) {base})")


def container_of(step: Step, code: Code) -> str:
    outer = code.wrap(code.holder(step.pointer, most=1), extra="struct link link;")
    link = step.through_memory("struct link *", f"&{step.filled(outer)}.link")
    found = f"(({outer.type} *) ((char *) given - offsetof ({outer.type}, link)))"
    return step.compute(step.pointer, f"(*{found}){outer.path}", "struct link *", link)


def field_address(step: Step, code: Code) -> str:
    """One side names the field; the other has only its address, or the record's address and an offset."""
    holder = code.holder(step.pointer, least=1)
    place, kind = step.place(holder.type), code.pick(step.pointer, "void *")
    offset = f"offsetof ({holder.type}, {holder.path[1:]}){code.pick('', ' + zero')}"
    passed = code.pick(f"{kind} *", "void *")
    address = f"({passed}) " + code.pick(f"&{place}{holder.path}", f"((char *) &{place} + {offset})")
    if code.chance(0.3):
        address = step.through_memory(passed, address)
    if code.chance():
        step.run(f"*({kind} *) slot = value;", {f"{passed}slot": address, f"{kind} value": "in"})
        return step.load(holder, place)
    step.store(holder, place)
    return step.compute(kind, f"*({kind} *) given", passed, address)


def integer(step: Step, code: Code) -> str:
    tag, untag = code.random.choice([("", ""), (" | 1", " & ~(uintptr_t) 3"), (" + 2", " - 2"), (" ^ 1", " ^ 1")])
    number = step.compute("uintptr_t", f"(uintptr_t) given{tag}", step.pointer, "in")
    if code.chance(0.7):
        number = step.through_memory("uintptr_t", number)
    return step.compute(step.pointer, f"({step.pointer}) (given{untag})", "uintptr_t", number)


def union_members(step: Step, code: Code) -> str:
    views = [(step.pointer, ".own"), ("uintptr_t", ".number"), ("void *", ".untyped"), ("short *", ".other"),
             (step.pointer, ".boxed.only")]
    union = code.record("".join(f"{kind} {path[1:]}; " for kind, path in views[:-1])
                        + f"struct {{ {step.pointer} only; }} boxed; unsigned char bytes[sizeof (void *)];", "union")
    (written, written_path), (read, read_path) = code.random.sample(views, 2)
    place = step.store(Holder(union, written_path), step.place(union), written, f"({written}) in")
    if code.chance():
        source, place = place, step.place(union)
        copy = code.pick("*to = *from;", "for (size_t i = 0; i < sizeof *to; i++) to->bytes[i] = from->bytes[i];")
        step.run(copy, {f"{union} *to": f"&{place}", f"{union} *from": f"&{source}"})
    return step.load(Holder(union, read_path), place, read)


def union_records(step: Step, code: Code) -> str:
    holder = code.holder(step.pointer, least=1)
    union = code.record(f"{holder.type} written; {code.twin(holder).type} read;", "union")
    return step.load(Holder(union, ".read" + holder.path), step.filled(Holder(union, ".written" + holder.path)))


def variadic(step: Step, code: Code) -> str:
    holder = code.holder(step.pointer)
    fetch = f"va_arg (list, {holder.type})"
    if code.chance():
        fetch = code.function(holder.type, "va_list list", f"return {fetch};") + " (list)"
    callee = code.function(step.pointer, "int skipped, ...", "va_list list; va_start (list, skipped); "
                           f"while (skipped--) (void) va_arg (list, int); {holder.type} last = {fetch}; "
                           f"va_end (list); return last{holder.path};")
    skipped = code.random.choice([0, 1, 6])  # Six push the pointer out of the registers.
    return f"{callee} ({skipped}, {'7, ' * skipped}{step.filled(holder)})"


def atomic(step: Step, code: Code) -> str:
    kind = code.pick(step.pointer, "void *", "uintptr_t")
    holder = code.holder(kind)
    slot = f"&{step.store(holder, step.place(holder.type), kind, '0')}{holder.path}"
    # One side may be a plain access, which has a type where the builtin has none.
    step.run(code.pick(
        "*slot = value;", "__atomic_store_n (slot, value, __ATOMIC_RELEASE);",
        "__atomic_store (slot, &value, __ATOMIC_SEQ_CST);", "__sync_bool_compare_and_swap (slot, 0, value);",
        f"{kind} old = 0; __atomic_compare_exchange_n (slot, &old, value, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);",
    ), {f"{kind} *slot": slot, f"{kind} value": f"({kind}) in"})
    return step.compute(kind, code.pick(
        "*given", "__atomic_load_n (given, __ATOMIC_ACQUIRE)", "__atomic_exchange_n (given, 0, __ATOMIC_SEQ_CST)",
        "__sync_val_compare_and_swap (given, 0, 0)", "__atomic_fetch_add (given, 0, __ATOMIC_RELAXED)",
    ), f"{kind} *", slot)


def union_accessor(step: Step, code: Code) -> str:
    """The union's own address is converted to a pointer to its member, by an accessor or in a callback."""
    union = code.record(f"long number; {step.pointer} own; double real;", "union")
    holder = code.wrap(Holder(union))
    place = step.place(holder.type)
    address = step.compute("void *", f"&(*given){holder.path}", f"{holder.type} *", f"&{place}")
    if code.chance():
        step.lines.append(f"*({step.pointer} *) {address} = in;")
    else:
        pending = code.variable("pending", f"{step.pointer} @")
        step.lines.append(f"{pending} = in;")
        step.call_back(f"*({step.pointer} *) cookie = {pending}; return 0;", address)
    step.lines.append(f"settle (&{place});")
    return step.load(Holder(holder.type, holder.path + ".own"), place)


# Those with many variants are listed more than once.
CARRIERS: list[Carrier] = [
    void_pointer, cookie, upcast, downcast, container_of, field_address, field_address, integer, union_members,
    union_records, variadic, atomic, union_accessor,
]
