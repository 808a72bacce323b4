"""Writes a random C program that passes pointers through the casts, unions, pools and copies of real programs.

Each chain of carriers starts at a target of its own and ends by using the pointer, so a trace catches an analysis
that loses it on the way. Beyond ISO C, the programs rely on what GCC gives: `void **` reaches any pointer,
a function's address fits `void *`, and a character arena holds any type.
"""
import argparse
import random
from dataclasses import dataclass
from typing import Callable

from common import run_script

HEADERS = ["stdarg", "stddef", "stdint", "stdio", "stdlib", "string", "unistd"]
# `zero` hides sizes and indices from the compiler. A block holds the largest type that is generated.
PRELUDE = """enum { BLOCK = 1024 };
typedef unsigned long __attribute__ ((may_alias)) word;
typedef int (*action) (void);
struct link { struct link *next; };
struct pair { short low; int *high; };
static volatile int zero;
static int decoy;
static int idle (void) { return 0; }"""
NUMBERS = ["char", "short", "int", "long", "float", "double"]
# A type, a path to one of its scalars, and a value for that.
FILLERS = [(number, "", "7") for number in NUMBERS] + [
    ("int *", "", "&decoy"), ("void *", "", "&decoy"), ("action", "", "idle"), ("struct pair", ".high", "&decoy")]
BYTE_LOOPS = [
    "for (size_t i = 0; i < size; i++) ((unsigned char *) to)[i] = ((unsigned char *) from)[i];",
    "for (char *next = to, *source = from; size--;) *next++ = *source++;",
    "for (char kept, *left = to, *right = from; size--; *left++ = *right, *right++ = kept) kept = *left;",
]
WORD_LOOP = "for (size_t i = 0; i < size / sizeof (word); i++) ((word *) to)[i] = ((word *) from)[i];"


@dataclass
class Holder:
    """A type with a slot for the pointer."""
    type: str
    path: str = ""
    members: str = ""
    decoys: tuple[str, ...] = ()  # Assignments to the slot's neighbours, each without the object.


class Unit:
    """Everything at file scope."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.lines = [*(f"#include <{header}.h>" for header in HEADERS), PRELUDE]
        self.names = 0
        self.functions: dict[tuple[str, str, str], str] = {}
        self.take, self.give = self.pool()

    def pick(self, *options: str) -> str:
        return self.random.choice(options)

    def chance(self, odds: float = 0.5) -> bool:
        return self.random.random() < odds

    def name(self, stem: str) -> str:
        self.names += 1
        return f"{stem}{self.names}"

    def declare(self, stem: str, declaration: str) -> str:
        """`@` stands for the new name."""
        name = self.name(stem)
        self.lines.append(declaration.replace("@", name))
        return name

    def array(self, element: str, length: str) -> str:
        return self.declare("array", f"typedef {element} @[{length}];")

    def record(self, members: str, keyword: str = "struct") -> str:
        return f"{keyword} " + self.declare("record", f"{keyword} @ {{ {members} }};")

    def twin(self, holder: Holder) -> Holder:
        """Another record with the same layout."""
        return Holder(self.record(holder.members, holder.type.split()[0]), holder.path)

    def wrap(self, inner: Holder, first: str = "", extra: str = "", keyword: str = "struct") -> Holder:
        """A record around `inner`. It also has the members `first` and `extra`, if they are given."""
        slot, length = self.name("slot"), self.random.choice([0, 0, 0, 2])
        path = f".{slot}[{self.random.randrange(length)}]" if length else f".{slot}"
        members = [f"{inner.type} {slot}{f'[{length}]' if length else ''};", extra]
        decoys = [path + decoy for decoy in inner.decoys]
        for kind, part, value in self.random.choices(FILLERS, k=self.random.randint(0, 3)):
            field, many = self.name("field"), self.chance(0.25)
            members.append(f"{kind} {field}{'[3]' if many else ''};")
            if keyword == "struct" and self.chance():
                decoys.append(f".{field}{'[1]' if many else ''}{part} = {value};")
        self.random.shuffle(members)
        text = " ".join(filter(None, [first, *members]))
        return Holder(self.record(text, keyword), path + inner.path, text, tuple(decoys))

    def holder(self, kind: str, least: int = 0, most: int = 2) -> Holder:
        """Nests `kind` in between `least` and `most` records."""
        holder = Holder(kind)
        for _ in range(self.random.randint(least, most)):
            holder = self.wrap(holder, keyword=self.pick("struct", "struct", "struct", "union"))
        return holder

    def function(self, result: str, parameters: str, body: str, stem: str = "helper") -> str:
        """Returns what to call. Sharing merges chains, which can hide a loss, so only some helpers are shared."""
        key = (result, parameters, body)
        if key not in self.functions or self.chance():
            attribute = self.pick("", "__attribute__ ((noinline)) ")
            self.functions[key] = self.declare(stem, f"static {attribute}{result} @ ({parameters})\n{{\n  {body}\n}}")
        name = self.functions[key]
        # Not static, or the optimiser would make the call direct.
        return self.declare("hook", f"__typeof__ ({name}) *@ = {name};") if self.chance(0.3) else name

    def pool(self) -> tuple[str, str]:
        """The functions that take and give a block. A program has one pool, so that its types share blocks."""
        self.lines.append("static void *spares;")
        fresh = "malloc (BLOCK)"
        if self.chance():
            self.lines.append("static _Alignas (16) char arena[8 * BLOCK];\nstatic int used;")
            fresh = "arena + BLOCK * used++"
        link = self.pick("*(void **) block", "((struct link *) block)->next")
        take = f"void *block = spares;\n  if (!block) return {fresh};\n  spares = {link};\n  return block;"
        give = f"{link} = spares;\n  spares = block;"
        return self.function("void *", "void", take, "take"), self.function("void", "void *block", give, "give")


class Step:
    """The statements of one carrier. They find the pointer, of the type `pointer`, in the variable `in`."""

    def __init__(self, unit: Unit, pointer: str) -> None:
        self.unit = unit
        self.pointer = pointer
        self.lines: list[str] = []
        self.releases: list[str] = []

    def local(self, kind: str, value: str) -> str:
        name = self.unit.name("local")
        self.lines.append(f"{kind} {name} = {value};")
        return name

    def place(self, kind: str) -> str:
        """A cleared object, as an lvalue."""
        where = self.unit.pick("global", "local", "array", "heap", "pool")
        if where == "global":
            return self.unit.declare("global", f"{self.unit.pick('', 'static ')}{kind} @;")
        if where == "local":
            return self.local(kind, "{ 0 }")
        if where == "array":
            row = self.unit.array(kind, "3")
            name = self.local(row, "{ 0 }") if self.unit.chance() else self.unit.declare("global", f"{row} @;")
            return f"{name}[{self.unit.pick('0', '2', 'zero + 1')}]"
        block = self.local(f"{kind} *", f"malloc (sizeof ({kind}))" if where == "heap" else f"{self.unit.take} ()")
        self.lines.append(f'_Static_assert (sizeof *{block} <= BLOCK, ""); memset ({block}, 0, sizeof *{block});')
        self.releases.append(f"{'free' if where == 'heap' else self.unit.give} ({block});")
        return f"(*{block})"

    def run(self, body: str, arguments: dict[str, str]) -> None:
        """Inline or in a helper. `arguments` maps each parameter's declaration to its value."""
        if self.unit.chance():
            self.lines.append("{ " + "".join(f"{key} = {value}; " for key, value in arguments.items()) + body + " }")
        else:
            callee = self.unit.function("void", ", ".join(arguments), body)
            self.lines.append(f"{callee} ({', '.join(arguments.values())});")

    def compute(self, kind: str, expression: str, given_kind: str, given: str) -> str:
        """Evaluates an expression of the variable `given`, inline or in a helper."""
        if self.unit.chance():
            return self.local(kind, f"({{ {given_kind} given = {given}; {expression}; }})")
        return self.local(kind, f"{self.unit.function(kind, f'{given_kind} given', f'return {expression};')} ({given})")

    def store(self, holder: Holder, place: str, kind: str = "", value: str = "in") -> str:
        self.lines += [place + decoy for decoy in holder.decoys]
        if self.unit.chance():
            self.lines.append(f"{place}{holder.path} = {value};")
        else:
            arguments = {f"{holder.type} *to": f"&{place}", f"{kind or self.pointer} value": value}
            self.run(f"(*to){holder.path} = value;", arguments)
        return place

    def load(self, holder: Holder, place: str, kind: str = "") -> str:
        if self.unit.chance():
            return place + holder.path
        return self.compute(kind or self.pointer, f"(*given){holder.path}", f"{holder.type} *", f"&{place}")

    def filled(self, holder: Holder) -> str:
        return self.store(holder, self.place(holder.type))

    def through_memory(self, kind: str, value: str) -> str:
        holder = self.unit.holder(kind)
        return self.load(holder, self.store(holder, self.place(holder.type), kind, value), kind)

    def copy(self, to: str, source: str, kind: str, aligned: bool = True) -> None:
        """Copies an object between two addresses. The source may be overwritten."""
        size = f"sizeof ({kind}){self.unit.pick('', ' + zero')}"
        arguments = {"void *to": to, "void *from": source, "size_t size": size}
        way, function = self.unit.pick("call", "wrapper", "loop", "loop", "fifo"), self.unit.pick("memcpy", "memmove")
        if way == "call":
            self.lines.append(f"{function} ({to}, {source}, {size});")
        elif way == "wrapper":
            self.run(f"{function} (to, from, size);", arguments)
        elif way == "loop":
            self.run(WORD_LOOP if aligned and self.unit.chance(0.3) else self.unit.pick(*BYTE_LOOPS), arguments)
        else:
            fifo = self.unit.declare("fifo", "static struct { unsigned head, tail; unsigned char bytes[BLOCK]; } @;")
            put = self.unit.function("void", "unsigned char byte", f"{fifo}.bytes[{fifo}.head++ % BLOCK] = byte;")
            get = self.unit.function(self.unit.pick("unsigned char", "int"), "void",
                                     f"return {fifo}.bytes[{fifo}.tail++ % BLOCK];")
            self.run(f"for (size_t i = 0; i < size; i++) {put} (((unsigned char *) from)[i]); "
                     f"for (size_t i = 0; i < size; i++) ((unsigned char *) to)[i] = {get} ();", arguments)


# A carrier returns an expression that gives the pointer back once it is cast to the pointer's type.
def void_pointer(step: Step, unit: Unit) -> str:
    if unit.chance(0.3):
        return step.compute(step.pointer, "given", "void *", "in")
    return step.through_memory("void *", "in")


def cookie(step: Step, unit: Unit) -> str:
    holder = unit.holder(step.pointer)
    callback = unit.function(step.pointer, "void *cookie", f"return (*({holder.type} *) cookie){holder.path};")
    kind = unit.record(f"{step.pointer} (*run) (void *); void *cookie;")
    event, context = step.place(kind), step.filled(holder)
    step.lines.append(f"{event}.run = {callback}, {event}.cookie = &{context};")
    return step.compute(step.pointer, "given->run (given->cookie)", f"{kind} *", f"&{event}")


def upcast(step: Step, unit: Unit) -> str:
    base = unit.holder(step.pointer, most=1)
    derived = Holder(unit.wrap(Holder("int"), first=f"{base.type} base;").type, ".base" + base.path)
    place = step.place(derived.type)
    views = [(derived, place), (base, f"(*({base.type} *) {unit.pick('', '(void *) ')}&{place})")]
    unit.random.shuffle(views)
    step.store(*views[0])
    return step.load(*views[1])


def downcast(step: Step, unit: Unit) -> str:
    derived = unit.wrap(unit.holder(step.pointer, most=1), first="struct link base;")
    base = step.through_memory("struct link *", f"&{step.filled(derived)}.base")
    return step.load(derived, f"(*({derived.type} *) {base})")


def container_of(step: Step, unit: Unit) -> str:
    outer = unit.wrap(unit.holder(step.pointer, most=1), extra="struct link link;")
    link = step.through_memory("struct link *", f"&{step.filled(outer)}.link")
    found = f"(({outer.type} *) ((char *) given - offsetof ({outer.type}, link)))"
    return step.compute(step.pointer, f"(*{found}){outer.path}", "struct link *", link)


def field_address(step: Step, unit: Unit) -> str:
    """One side names the field; the other has only its address, or the record's address and an offset."""
    holder = unit.holder(step.pointer, least=1)
    place, kind = step.place(holder.type), unit.pick(step.pointer, "void *")
    offset = f"offsetof ({holder.type}, {holder.path[1:]}){unit.pick('', ' + zero')}"
    passed = unit.pick(f"{kind} *", "void *")
    address = f"({passed}) " + unit.pick(f"&{place}{holder.path}", f"((char *) &{place} + {offset})")
    if unit.chance(0.3):
        address = step.through_memory(passed, address)
    if unit.chance():
        step.run(f"*({kind} *) slot = value;", {f"{passed}slot": address, f"{kind} value": "in"})
        return step.load(holder, place)
    step.store(holder, place)
    return step.compute(kind, f"*({kind} *) given", passed, address)


def integer(step: Step, unit: Unit) -> str:
    tag, untag = unit.random.choice([("", ""), (" | 1", " & ~(uintptr_t) 3"), (" + 2", " - 2"), (" ^ 1", " ^ 1")])
    number = step.compute("uintptr_t", f"(uintptr_t) given{tag}", step.pointer, "in")
    if unit.chance(0.7):
        number = step.through_memory("uintptr_t", number)
    return step.compute(step.pointer, f"({step.pointer}) (given{untag})", "uintptr_t", number)


def union_members(step: Step, unit: Unit) -> str:
    views = [(step.pointer, ".own"), ("uintptr_t", ".number"), ("void *", ".untyped"), ("short *", ".other"),
             (step.pointer, ".boxed.only")]
    union = unit.record("".join(f"{kind} {path[1:]}; " for kind, path in views[:-1])
                        + f"struct {{ {step.pointer} only; }} boxed; unsigned char bytes[sizeof (void *)];", "union")
    (written, written_path), (read, read_path) = unit.random.sample(views, 2)
    place = step.store(Holder(union, written_path), step.place(union), written, f"({written}) in")
    if unit.chance():
        source, place = place, step.place(union)
        copy = unit.pick("*to = *from;", "for (size_t i = 0; i < sizeof *to; i++) to->bytes[i] = from->bytes[i];")
        step.run(copy, {f"{union} *to": f"&{place}", f"{union} *from": f"&{source}"})
    return step.load(Holder(union, read_path), place, read)


def union_records(step: Step, unit: Unit) -> str:
    holder = unit.holder(step.pointer, least=1)
    union = unit.record(f"{holder.type} written; {unit.twin(holder).type} read;", "union")
    return step.load(Holder(union, ".read" + holder.path), step.filled(Holder(union, ".written" + holder.path)))


def by_value(step: Step, unit: Unit) -> str:
    holder = unit.holder(step.pointer, least=1)
    source, place = step.filled(holder), step.place(holder.type)
    value = step.compute(holder.type, "given", holder.type, source) if unit.chance(0.7) else source
    step.lines.append(f"{place} = {value};")
    return step.load(holder, place)


def copied(step: Step, unit: Unit) -> str:
    """Into the same type, or into a record's twin, or from a bare pointer into an integer and back."""
    holder = unit.holder(step.pointer)
    other = unit.twin(holder) if holder.members and unit.chance() else holder
    source, place = f"&{step.filled(holder)}", step.place(other.type)
    if not holder.members and unit.chance(0.7):
        number = step.place("uintptr_t")
        step.copy(f"&{number}", source, "uintptr_t")
        if unit.chance():
            return number
        source = "&" + step.local("uintptr_t", number)
    step.copy(f"&{place}", source, holder.type)
    return step.load(other, place)


def unaligned(step: Step, unit: Unit) -> str:
    holder = unit.holder(step.pointer)
    buffer = step.place(unit.array(unit.pick("char", "unsigned char"), f"sizeof ({holder.type}) + 8"))
    middle, place = f"{buffer} + {unit.pick('1', '3', '4', 'zero + 5')}", step.place(holder.type)
    step.copy(middle, f"&{step.filled(holder)}", holder.type, aligned=False)
    step.copy(f"&{place}", middle, holder.type, aligned=False)
    return step.load(holder, place)


def reallocated(step: Step, unit: Unit) -> str:
    holder = unit.holder(step.pointer)
    row = step.local(f"{holder.type} *", f"calloc (2, sizeof ({holder.type}))")
    step.store(holder, f"{row}[1]")
    grown = step.compute("void *", f"realloc (given, {unit.pick('2', '40', '(zero + 9)')} * sizeof ({holder.type}))",
                         "void *", row)
    step.releases.append(f"free ({grown});")
    return step.load(holder, f"(({holder.type} *) {grown})[1]")


def rearranged(step: Step, unit: Unit) -> str:
    """Moves the first of three elements to the end."""
    holder = unit.wrap(unit.holder(step.pointer, most=1), extra="int key;")
    row, size = step.place(unit.array(holder.type, "3")), f"sizeof ({holder.type})"
    step.store(holder, f"{row}[0]")
    if unit.chance():
        order = f"return ((const {holder.type} *) left)->key - ((const {holder.type} *) right)->key;"
        compare = unit.function("int", "const void *left, const void *right", order)
        step.lines.append(f"{row}[0].key = 1; qsort ({row}, {unit.pick('3', 'zero + 3')}, {size}, {compare});")
    else:
        step.lines += [f"memmove ({row} + 1, {row}, {unit.pick('2', '(zero + 2)')} * {size});"] * 2
    return step.load(holder, f"{row}[2]")


def piped(step: Step, unit: Unit) -> str:
    """Never through a `void *` helper: a pointer crosses a pipe only where the call shows the buffer's type."""
    holder = unit.holder(step.pointer)
    source, place, size = step.filled(holder), step.place(holder.type), f"sizeof ({holder.type})"
    step.run(f"int ends[2]; if (pipe (ends) || write (ends[1], from, {size}) != {size} "
             f"|| read (ends[0], to, {size}) != {size}) abort (); close (ends[0]); close (ends[1]);",
             {f"{holder.type} *to": f"&{place}", f"{holder.type} *from": f"&{source}"})
    return step.load(holder, place)


def printed(step: Step, unit: Unit) -> str:
    holder = unit.holder("void *")
    text, place = step.place(unit.array("char", "32")), step.place(holder.type)
    step.run('snprintf (text, 32, "%p", value);', {"char *text": text, "void *value": "in"})
    step.run('if (sscanf (text, "%p", to) != 1) abort ();', {"char *text": text, "void **to": f"&{place}{holder.path}"})
    return step.load(holder, place, "void *")


def variadic(step: Step, unit: Unit) -> str:
    holder = unit.holder(step.pointer)
    fetch = f"va_arg (list, {holder.type})"
    if unit.chance():
        fetch = unit.function(holder.type, "va_list list", f"return {fetch};") + " (list)"
    callee = unit.function(step.pointer, "int skipped, ...", "va_list list; va_start (list, skipped); "
                           f"while (skipped--) va_arg (list, int); {holder.type} last = {fetch}; "
                           f"va_end (list); return last{holder.path};")
    skipped = unit.random.choice([0, 1, 6])  # Six push the pointer out of the registers.
    return f"{callee} ({skipped}, {'7, ' * skipped}{step.filled(holder)})"


def atomic(step: Step, unit: Unit) -> str:
    kind = unit.pick(step.pointer, "void *", "uintptr_t")
    holder = unit.holder(kind)
    slot = f"&{step.store(holder, step.place(holder.type), kind, '0')}{holder.path}"
    # One side may be a plain access, which has a type where the builtin has none.
    step.run(unit.pick(
        "*slot = value;", "__atomic_store_n (slot, value, __ATOMIC_RELEASE);",
        "__atomic_store (slot, &value, __ATOMIC_SEQ_CST);", "__sync_bool_compare_and_swap (slot, 0, value);",
        f"{kind} old = 0; __atomic_compare_exchange_n (slot, &old, value, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);",
    ), {f"{kind} *slot": slot, f"{kind} value": f"({kind}) in"})
    return step.compute(kind, unit.pick(
        "*given", "__atomic_load_n (given, __ATOMIC_ACQUIRE)", "__atomic_exchange_n (given, 0, __ATOMIC_SEQ_CST)",
        "__sync_val_compare_and_swap (given, 0, 0)", "__atomic_fetch_add (given, 0, __ATOMIC_RELAXED)",
    ), f"{kind} *", slot)


def common_header(step: Step, unit: Unit) -> str:
    """One of up to 40 records that begin alike is read through their header, which has other names."""
    kinds = [unit.record(f"long {unit.name('tag')}; {step.pointer} own; int {unit.name('rest')}[{length}];")
             for length in range(1, unit.random.choice([2, 4, 14, 41]))]
    header, shared = unit.record(f"long kind; {step.pointer} first;"), step.place(unit.array("void *", "40"))
    for index, kind in enumerate(kinds):
        member = step.local(kind, "{ 0 }")
        step.lines.append(f"{member}.own = {'in' if index == 0 else '0'}; {shared}[{index}] = &{member};")
    return step.load(Holder(header, ".first"), f"(*({header} *) {shared}[zero])")


def narrow_pieces(step: Step, unit: Unit) -> str:
    """The bytes travel unchanged in numbers that are too narrow for an address, or in a double."""
    number = unit.pick("unsigned char", "uint16_t", "uint32_t", "double")
    pieces = Holder(unit.record(f"{number} part[8 / sizeof ({number})];"))
    first, second, place = step.place(pieces.type), step.place(pieces.type), step.place(step.pointer)
    step.lines.append(f"memcpy (&{first}, &{step.local(step.pointer, 'in')}, sizeof in);")
    step.run(f"for (size_t i = 0; i < 8 / sizeof ({number}); i++) to->part[i] = from->part[i];",
             {f"{pieces.type} *to": f"&{second}", f"{pieces.type} *from": f"&{first}"})
    step.lines.append(f"memcpy (&{place}, &{second}, sizeof in);")
    return place


def in_storage(step: Step, unit: Unit) -> str:
    """A record lives in an array that only reserves room for it."""
    holder = unit.holder(step.pointer, least=1, most=1)
    element = unit.pick("unsigned char", "void *")
    room = step.place(unit.record(f"int state; _Alignas (16) {element} room[sizeof ({holder.type})];"))
    view = f"(*({holder.type} *) {step.through_memory('void *', f'{room}.room')})"
    return step.load(holder, step.store(holder, view))


def between_fields(step: Step, unit: Unit) -> str:
    """A copy takes the pointer from one record's field to a field of an unrelated record."""
    source, target = unit.holder(step.pointer, least=1), unit.holder(step.pointer, least=1)
    place = step.place(target.type)
    step.copy(f"&{place}{target.path}", f"&{step.filled(source)}{source.path}", step.pointer)
    return step.load(target, place)


# Those with many variants are listed more than once.
CARRIERS: list[Callable[[Step, Unit], str]] = [
    void_pointer, cookie, upcast, downcast, container_of, field_address, field_address, integer, union_members,
    union_records, by_value, copied, copied, copied, unaligned, reallocated, rearranged, piped, printed, variadic,
    atomic, common_header, narrow_pieces, in_storage, between_fields,
]


def carry(unit: Unit, pointer: str, given: str, result: str) -> str:
    """Declares the variable `result`, which gets the value of `given` by way of a carrier."""
    carrier, step = unit.random.choice(CARRIERS), Step(unit, pointer)
    step.lines.append(f"{pointer} out = ({pointer}) {carrier(step, unit)};")
    lines = [f"/* {carrier.__name__} */", *step.lines, *step.releases]
    if unit.chance():
        callee = unit.function(pointer, f"{pointer} in", "\n  ".join([*lines, "return out;"]), "carrier")
        return f"{pointer} {result} = {callee} ({given});"
    return "\n    ".join([f"{pointer} {result} = ({{", f"{pointer} in = {given};", *lines, "out; });"])


def chain(unit: Unit, mark: int) -> str:
    """The end checks a mark, not the address: after a comparison the optimiser would use the target itself."""
    where, aligned = unit.pick("global", "heap", "function"), "__attribute__ ((aligned (8)))"  # Room for tag bits.
    values = [unit.name("pointer") for _ in range(unit.random.randint(2, 6) + 1)]
    if where == "function":
        pointer = unit.pick("action", unit.declare("target_pointer", "typedef long (*@) (void);"))
        result = "int" if pointer == "action" else "long"
        start = unit.declare("target", f"static {aligned} {result} @ (void) {{ return {mark}; }}")
        before, after = [], [f"if ({values[-1]} () != {mark}) abort ();"]
    else:
        target = unit.holder(unit.pick(*NUMBERS), most=1)
        pointer = unit.declare("target_pointer", f"typedef {target.type} *@;")
        start = f"malloc (sizeof ({target.type}))"
        if where == "global":
            start = "&" + unit.declare("target", f"static {aligned} {target.type} @;")
        first, last = f"(*{values[0]}){target.path}", f"(*{values[-1]}){target.path}"
        before = [f"{first} = {mark};"]
        after = [f"if ({last}++ != {mark} || {first} != {mark + 1}) abort ();"]
        after += [f"free ({values[0]});"] if where == "heap" else []
    steps = [carry(unit, pointer, given, carried) for given, carried in zip(values, values[1:])]
    return unit.function("void", "void", "\n  ".join([f"{pointer} {values[0]} = {start};", *before, *steps, *after]),
                         "chain")


def program(seed: int) -> str:
    unit = Unit(seed)
    calls = [f"  {chain(unit, mark)} ();" for mark in range(10, 10 + unit.random.randint(3, 6))]
    return "\n".join([*unit.lines, "int main (void)", "{", *calls, "  return 0;", "}", ""])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int)
    print(program(parser.parse_args().seed), end="")
    return 0


if __name__ == "__main__":
    run_script(main)
