"""Carriers that need C++."""
from carriers.code import ALIGNED, Code, Holder
from carriers.step import Carrier, Step


def new_object(step: Step, code: Code) -> str:
    holder = code.holder(step.pointer, least=1)
    many = code.chance()
    block = step.local(f"{holder.type} *",
                       f"new {holder.type}{code.pick('[3]', '[zero + 3]') if many else ''}{code.pick('', ' ()')}")
    step.releases.append(f"delete{'[]' if many else ''} {block};")
    return step.fetch(holder, "&" + step.store(holder, f"{block}[{2 if many else 0}]"))


def derived_class(step: Step, code: Code) -> str:
    """A base pointer leads to a larger object, alone or behind an array's count."""
    base = code.declare("base", f"struct @ {{ virtual ~@ () {{}} virtual {step.pointer} get () {{ return 0; }} }};",
                        cxx=True)
    side = code.declare("side", "struct @ { virtual void other () {} long spare; };", cxx=True)
    parents = code.pick(base, f"{side}, {base}", f"virtual {base}")
    derived = code.declare("derived", f"struct @ : {parents} {{ {step.pointer} own; "
                           f"{step.pointer} get () override {{ return own; }} }};", cxx=True)
    many = code.chance(0.3)
    block = step.local(f"{derived} *", f"new {derived}{'[zero + 2]' if many else ''}")
    step.lines.append(f"{block}[{int(many)}].own = in;")
    step.releases.append(f"delete{'[]' if many else ''} {block};")
    return f"(({base} *) {step.share(f'({base} *) ({block} + {int(many)})')})->get ()"


def empty_members(step: Step, code: Code) -> str:
    """The second of two empty members of one type lies inside the member that holds the pointer."""
    policy, state = code.declare("policy", "struct @ {};", cxx=True), code.holder(step.pointer, least=1, most=1)
    table = code.declare("table", f"struct @ {{ [[no_unique_address]] {policy} hash, equal; {state.type} state; }};",
                         cxx=True)
    holder = Holder(table, ".state" + state.path)
    return step.load(holder, step.store(holder, step.local(table, "{}")))


def emplaced(step: Step, code: Code) -> str:
    """Placement `new` builds a record in a small buffer, whose address has been kept in a field."""
    holder, element = code.holder(step.pointer, least=1, most=1), code.pick("uint64_t", "max_align_t", "unsigned char")
    box = step.place(code.record(f"const char *names[{code.pick('1', '30')}]; void *data; "
                                 f"{element} room[sizeof ({holder.type}) / sizeof ({element}) + 1] {ALIGNED};"))
    step.lines.append(f"{box}.data = {box}.room;")
    built = step.compute(f"{holder.type} *", f"new (given) {holder.type} ()", "void *", f"{box}.data")
    step.store(holder, f"(*{built})")
    return step.fetch(holder, built)


def replaced(step: Step, code: Code) -> str:
    """A variable is replaced in place by an object of a sibling class."""
    state = code.declare("state", f"struct @ {{ virtual {step.pointer} get () {{ return 0; }} long spare; }};",
                         cxx=True)
    waiting = code.declare("waiting", f"struct @ : {state} {{ void *unused; }};", cxx=True)
    busy = code.declare("busy", f"struct @ : {state} {{ {step.pointer} own; @ ({step.pointer} given) : own (given) {{}}"
                        f" {step.pointer} get () override {{ return own; }} }};", cxx=True)
    current = code.variable("current", f"{state} *@")
    step.lines.append(f"{current} = &{step.local(waiting, '{}')};")
    step.run(f"{current} = new ({current}) {busy} (value);", {f"{step.pointer} value": "in"})
    return f"{current}->get ()"


def in_vector(step: Step, code: Code) -> str:
    """A record's bytes are appended to a vector of numbers, one by one."""
    holder, number = code.holder(step.pointer, most=1), code.pick("uint64_t", "unsigned char")
    place = step.place(holder.type)
    step.run(f"std::vector<{number}> first (size / sizeof ({number})), second; memcpy (first.data (), from, size); "
             f"for ({number} each : first) second.push_back (each); memcpy (to, second.data (), size);",
             {"void *to": f"&{place}", "void *from": f"&{step.filled(holder)}", "size_t size": f"sizeof {place}"})
    return step.load(holder, place)


def optional_bytes(step: Step, code: Code) -> str:
    holder = code.holder(step.pointer, most=1)
    source, place = step.filled(holder), step.place(holder.type)
    pop = code.function("std::optional<unsigned char>", "unsigned char *from, size_t at, size_t size",
                        "if (at == size) return {}; return from[at];")
    step.lines.append(f"for (size_t i = 0; auto byte = {pop} ((unsigned char *) &{source}, i, sizeof {place}); i++) "
                      f"((unsigned char *) &{place})[i] = *byte;")
    return step.load(holder, place)


CARRIERS: list[Carrier] = [new_object, new_object, derived_class, derived_class, empty_members, emplaced, replaced]
HEAVY: list[Carrier] = [in_vector, optional_bytes]
