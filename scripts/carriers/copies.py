"""Carriers that move a pointer's bytes."""
from carriers.code import Code, Holder
from carriers.step import Carrier, Step


def by_value(step: Step, code: Code) -> str:
    holder = code.holder(step.pointer, least=1)
    source, place = step.filled(holder), step.place(holder.type)
    value = step.compute(holder.type, "given", holder.type, source) if code.chance(0.7) else source
    step.lines.append(f"{place} = {value};")
    return step.load(holder, place)


def copied(step: Step, code: Code) -> str:
    """Into the same type, or into a record's twin, or from a bare pointer into an integer and back."""
    holder = code.holder(step.pointer)
    other = code.twin(holder) if holder.members and code.chance() else holder
    source, place = f"&{step.filled(holder)}", step.place(other.type)
    if not holder.members and code.chance(0.7):
        number = step.place("uintptr_t")
        step.copy(f"&{number}", source, "uintptr_t")
        if code.chance():
            return number
        source = "&" + step.local("uintptr_t", number)
    step.copy(f"&{place}", source, holder.type)
    return step.load(other, place)


def unaligned(step: Step, code: Code) -> str:
    holder = code.holder(step.pointer)
    buffer = step.place(code.array(code.pick("char", "unsigned char"), f"sizeof ({holder.type}) + 8"))
    middle, place = f"{buffer} + {code.pick('1', '3', '4', 'zero + 5')}", step.place(holder.type)
    step.copy(middle, f"&{step.filled(holder)}", holder.type, aligned=False)
    step.copy(f"&{place}", step.share(middle) if code.chance() else middle, holder.type, aligned=False)
    return step.load(holder, place)


def reallocated(step: Step, code: Code) -> str:
    holder = code.holder(step.pointer)
    row = step.local(f"{holder.type} *", f"calloc (2, sizeof ({holder.type}))")
    step.store(holder, f"{row}[1]")
    grown = step.compute("void *", f"realloc (given, {code.pick('2', '40', '(zero + 9)')} * sizeof ({holder.type}))",
                         "void *", row)
    step.releases.append(f"free ({grown});")
    return step.load(holder, f"(({holder.type} *) {grown})[1]")


def rearranged(step: Step, code: Code) -> str:
    """Moves the first of three elements to the end."""
    holder = code.wrap(code.holder(step.pointer, most=1), extra="int key;")
    row, size = step.place(code.array(holder.type, "3")), f"sizeof ({holder.type})"
    step.store(holder, f"{row}[0]")
    if code.chance():
        order = f"return ((const {holder.type} *) left)->key - ((const {holder.type} *) right)->key;"
        compare = code.function("int", "const void *left, const void *right", order)
        step.lines.append(f"{row}[0].key = 1; qsort ({row}, {code.pick('3', 'zero + 3')}, {size}, {compare});")
    else:
        step.lines += [f"memmove ({row} + 1, {row}, {code.pick('2', '(zero + 2)')} * {size});"] * 2
    return step.load(holder, f"{row}[2]")


def narrow_pieces(step: Step, code: Code) -> str:
    """The bytes travel unchanged in numbers that are too narrow for an address, or in a double."""
    number = code.pick("unsigned char", "uint16_t", "uint32_t", "double")
    pieces = Holder(code.record(f"{number} part[8 / sizeof ({number})];" if code.chance() else
                                f"uint32_t kind; {number} part[8 / sizeof ({number})];"))
    first, second, place = step.place(pieces.type), step.place(pieces.type), step.place(step.pointer)
    step.lines.append(f"memcpy ({first}.part, &{step.local(step.pointer, 'in')}, sizeof in);")
    step.run(f"for (size_t i = 0; i < 8 / sizeof ({number}); i++) to->part[i] = from->part[i];",
             {f"{pieces.type} *to": f"&{second}", f"{pieces.type} *from": f"&{first}"})
    step.lines.append(f"memcpy (&{place}, {second}.part, sizeof in);")
    return place


def between_fields(step: Step, code: Code) -> str:
    """A copy takes the pointer from one record's field to a field of an unrelated record."""
    source, target = code.holder(step.pointer, least=1), code.holder(step.pointer, least=1)
    place = step.place(target.type)
    step.copy(f"&{place}{target.path}", f"&{step.filled(source)}{source.path}", step.pointer)
    return step.load(target, place)


def narrow_value(step: Step, code: Code) -> str:
    """The bytes are a double that is returned and passed, or two named halves of a message that is assigned."""
    if code.chance():
        kind, part = "double", "&box"
    else:
        kind = code.record("uint32_t kind, low, high;")
        part = f"(char *) &box + offsetof ({kind}, low)"
    pack = code.function(kind, f"{step.pointer} value",
                         f"{kind} box = {{ 0 }}; memcpy ({part}, &value, sizeof value); return box;")
    unpack = code.function(step.pointer, f"{kind} box",
                           f"{step.pointer} value; memcpy (&value, {part}, sizeof value); return value;")
    return f"{unpack} ({step.through_memory(kind, step.local(kind, f'{pack} (in)'))})"


def by_offsets(step: Step, code: Code) -> str:
    """A run of fields goes to an unrelated record. The calls are direct, as the typed model assumes of such a copy."""
    run = f"char *name; {step.pointer} own;"
    source, target = (Holder(code.record(f"{lead} {run}"), ".own") for lead in ("int id;", "long x, y;"))
    row = code.record("size_t to, from, size;")
    table = code.variable("table", f"{row} @[1]", f"{{ {{ offsetof ({target.type}, name), "
                          f"offsetof ({source.type}, name), 2 * sizeof (void *) }} }}")
    place, entry = step.place(target.type), f"{table}[{code.pick('0', 'zero')}]"
    step.run(f"memcpy ((char *) to + {entry}.to, (char *) from + {entry}.from, {entry}.size);",
             {"void *to": f"&{place}", "void *from": f"&{step.filled(source)}"}, direct=True)
    return step.load(target, place)


def streamed(step: Step, code: Code) -> str:
    """A stream's reader is called through a pointer, and fills a field of an unrelated record."""
    source, target = code.holder(step.pointer, least=1), code.holder(step.pointer, least=1)
    stream = "struct " + code.declare("stream", "struct @ { void (*get) (struct @ *, void *, size_t); char *at; };")
    reader = code.function("void", f"{stream} *self, void *to, size_t size",
                           "memcpy (to, self->at, size); self->at += size;")
    buffer, place = step.place(code.array("char", "32")), step.place(target.type)
    step.copy(buffer, f"&{step.filled(source)}{source.path}", step.pointer, aligned=False)
    opened = step.local(stream, f"{{ {reader}, {buffer} }}")
    step.lines.append(f"{opened}.get (&{opened}, &{place}{target.path}, sizeof in);")
    return step.load(target, place)


def forwarded(step: Step, code: Code) -> str:
    """A record is copied to one with other names and on again, by a helper that many types use."""
    sent, received = (Holder(code.record(f"long {code.name('key')}; {step.pointer} {slot};"), f".{slot}")
                      for slot in ("run", "start"))
    copy = code.function("void", "void *to, const void *from, size_t size", "memcpy (to, from, size);", direct=True)
    for kind in code.crowd("long key; char *name;"):
        step.lines.append(f"{{ {kind} one = {{ 1 }}, other; {copy} (&other, &one, sizeof one); }}")
    first, second = step.place(received.type), step.place(received.type)
    step.lines += [f"{copy} (&{first}, &{step.filled(sent)}, sizeof {first});",
                   f"{copy} (&{second}, &{first}, sizeof {first});"]
    return step.load(received, code.pick(first, second))


def in_words(step: Step, code: Code) -> str:
    """A record's bytes lie in an array of words, which moves as a whole or by its elements."""
    holder, element = code.holder(step.pointer, least=1, most=1), code.pick("void *", "uintptr_t", "uint64_t")
    count = f"(sizeof ({holder.type}) / sizeof ({element}) + 1)"
    task = code.record(f"int kind; {element} slots[{count}];")
    first, second, place = step.place(task), step.place(task), step.place(holder.type)
    step.copy(f"{first}.slots", f"&{step.filled(holder)}", holder.type, aligned=False)
    step.run(code.pick("*to = *from;", f"for (size_t i = 0; i < {count}; i++) to->slots[i] = from->slots[i];"),
             {f"{task} *to": f"&{second}", f"{task} *from": f"&{first}"})
    step.copy(f"&{place}", f"{second}.slots", holder.type, aligned=False)
    return step.load(holder, place)


CARRIERS: list[Carrier] = [
    by_value, copied, copied, copied, unaligned, reallocated, rearranged, narrow_pieces, between_fields, narrow_value,
    by_offsets, streamed, forwarded, in_words,
]
