"""Carriers that lay one record over another, or over storage, as common C does."""
from carriers.code import ALIGNED, Code, Holder
from carriers.step import Carrier, Step


def common_header(step: Step, code: Code) -> str:
    """One of up to 40 records that begin alike is read through their header, which has other names."""
    kinds = code.crowd(f"long tag; {step.pointer} own;")
    header, shared = code.record(f"long kind; {step.pointer} first;"), step.place(code.array("void *", "40"))
    for index, kind in enumerate(kinds):
        member = step.place(kind) if index == 0 else step.local(kind, "{ 0 }")
        step.lines.append(f"{member}.own = {'in' if index == 0 else '0'}; {shared}[{index}] = &{member};")
    step.lines.append(f"settle ({shared});")
    return step.load(Holder(header, ".first"), f"(*({header} *) {shared}[zero])")


def tag_then_handler(step: Step, code: Code) -> str:
    """A dispatcher reads the tag through a header, and passes the address on to that tag's handler."""
    command = code.wrap(code.holder(step.pointer, most=1), first="int kind;")
    handler = code.define("handler", step.pointer, "void *given", f"return (*({command.type} *) given){command.path};")
    handlers = code.variable("handlers", f"{step.pointer} (*@[2]) (void *)", f"{{ 0, {handler} }}")
    place = step.filled(command)
    step.lines.append(f"{place}.kind = 1; settle (&{place});")
    return step.compute(step.pointer, f"{handlers}[(({code.record('int type;')} *) given)->type] (given)", "void *",
                        step.share(f"&{place}"))


def crowded_getter(step: Step, code: Code) -> str:
    """A helper adds an offset to records of many types, and a `void *` member is written through the result."""
    kinds, objects = code.crowd("long key; void *data;"), code.variable("objects", "void *@[40]")
    member = code.function("void *", "void *object, size_t offset", "return (char *) object + offset;")
    places = [step.place(kinds[0]), *(step.local(kind, "{ 0 }") for kind in kinds[1:])]
    step.lines += [f"{objects}[{index}] = &{place};" for index, place in enumerate(places)]
    step.run(f"*(void **) {member} ({objects}[zero], offset) = value;",
             {"size_t offset": f"offsetof ({kinds[0]}, data)", "void *value": "in"})
    return step.load(Holder(kinds[0], ".data"), places[0], "void *")


def crowded_cookie(step: Step, code: Code) -> str:
    """Records of many types pass the same dispatcher and container as the holder."""
    for kind in code.crowd(code.pick("long key;", "action run;", "void *data; long key;")):
        other = "&" + code.variable("global", f"{kind} @")
        if code.chance(0.8):
            step.share(other)
        else:
            step.call_back("return cookie;", other)
    holder = code.holder(step.pointer)
    return step.fetch(holder, f"&{step.filled(holder)}")


def from_name(step: Step, code: Code) -> str:
    """`container_of` starts at a member array, and a helper does the arithmetic."""
    holder = code.wrap(code.holder(step.pointer, most=1), extra="char name[24];")
    add = code.function("void *", "void *start, ptrdiff_t by", "return (char *) start + by;")
    found = f"({holder.type} *) {add} (given, -(ptrdiff_t) offsetof ({holder.type}, name))"
    return step.compute(step.pointer, f"(*{found}){holder.path}", "char *", f"{step.filled(holder)}.name")


def flexible(step: Step, code: Code) -> str:
    """A union's member ends in an array that runs on, some records down."""
    inner = outer = code.record(f"long count; {step.pointer} items[{code.pick('0', '1')}];")
    depth = code.random.randint(0, 6)
    for _ in range(depth):
        outer = code.record(f"{outer} inner;")
    union = code.record(f"{outer} inner; long room[8];", "union")
    row = f"{step.allocate(union)}->inner{'.inner' * depth}"
    step.lines.append(f"{row}.items[zero + 2] = in; settle (&{row});")
    return step.compute(step.pointer, "given->items[zero + 2]", f"{inner} *", f"&{row}")


def generic_vector(step: Step, code: Code) -> str:
    """A typed vector grows as one whose data is `void *`. The call is direct, since the two do not begin alike."""
    holder, generic = code.holder(step.pointer, least=1, most=1), code.record("void *data; size_t count;")
    row = step.place(code.record(f"{holder.type} *data; size_t count;"))
    step.lines.append(f"settle (&{row});")
    step.run(f"{generic} *all = ({generic} *) any; all->data = realloc (all->data, ++all->count * size);",
             {"void *any": f"&{row}", "size_t size": f"sizeof ({holder.type})"}, direct=True)
    step.lines.append(f"settle (&{row});")
    step.releases.append(f"free ({row}.data);")
    return step.load(holder, step.store(holder, f"{row}.data[0]"))


def stack_frame(step: Step, code: Code) -> str:
    """Words are pushed as an RTOS prepares a task, and read as a record."""
    frame = code.record(f"void *argument; {step.pointer} entry; uintptr_t status;")
    stack = step.place(code.array("uintptr_t", "16"))
    task = step.place(code.record("uintptr_t *top;"))
    step.run("*--top = 1 << 24; *--top = (uintptr_t) value; *--top = 0; *to = top;",
             {"uintptr_t **to": f"&{task}.top", "uintptr_t *top": f"{stack} + 16", f"{step.pointer} value": "in"})
    step.lines.append(f"settle ({stack});")
    return step.load(Holder(frame, ".entry"), f"(*({frame} *) {task}.top)")


def in_storage(step: Step, code: Code) -> str:
    """A record lives in an array that only reserves room for it, however much else its variable holds."""
    holder, element = code.holder(step.pointer, least=1, most=1), code.pick("unsigned char", "void *", "uint64_t")
    rest = code.pick("int state;", "char *next, *end;", "const char *names[40];")
    room = step.place(code.record(f"{rest} {element} room[sizeof ({holder.type}) / sizeof ({element}) + 1] {ALIGNED};"))
    view = f"(*({holder.type} *) {step.through_memory('void *', f'{room}.room')})"
    step.lines.append(f"settle (&{room});")
    return step.load(holder, step.store(holder, view))


def stand_in(step: Step, code: Code) -> str:
    """The variable has a type that only reserves room, as FreeRTOS's `StaticTask_t` does."""
    holder = code.words(3, step.pointer)
    memory = code.variable("memory", code.record(f"void *{code.name('dummy')}[2]; long {code.name('dummy')};") + " @")
    view = f"(*({holder.type} *) {step.through_memory('void *', f'&{memory}')})"
    return step.load(holder, step.store(holder, view))


def constant_member(step: Step, code: Code) -> str:
    """A static buffer is viewed as a record, so a member's address is a constant."""
    state = code.record("long id; void *data;")
    buffer = code.variable("buffer", code.record("unsigned char bytes[64]; long align;", "union") + " @") + ".bytes"
    if code.chance():
        buffer = code.variable("buffer", f"unsigned char @[sizeof ({state})] {ALIGNED}")
    step.run("*slot = value;", {"void **slot": f"&(({state} *) {buffer})->data", "void *value": "in"})
    return step.load(Holder(state, ".data"), f"(*({state} *) {buffer})", "void *")


def tail_queue(step: Step, code: Code) -> str:
    """`TAILQ_LAST` and `TAILQ_PREV` read an entry as a head."""
    item = code.declare("item", f"struct @ {{ {step.pointer} own; TAILQ_ENTRY (@) entry; }};")
    head = code.declare("queue", f"TAILQ_HEAD (@, {item});")
    queue, first, last = step.place(f"struct {head}"), step.place(f"struct {item}"), step.place(f"struct {item}")
    step.lines.append(f"TAILQ_INIT (&{queue});")
    step.lines += [f"TAILQ_INSERT_TAIL (&{queue}, &{each}, entry);" for each in (first, last)]
    if code.chance():
        step.lines.append(f"{last}.own = in; settle (&{queue});")
        return step.compute(step.pointer, f"TAILQ_LAST (given, {head})->own", f"struct {head} *", f"&{queue}")
    step.lines.append(f"{first}.own = in; settle (&{queue});")
    return step.compute(step.pointer, f"TAILQ_PREV (given, {head}, entry)->own", f"struct {item} *", f"&{last}")


def grown_on_obstack(step: Step, code: Code) -> str:
    """`obstack_ptr_grow` builds an array that is read with its real element type."""
    stack = step.place("struct obstack")
    step.lines.append(f"obstack_specify_allocation (&{stack}, 0, 0, malloc, free); "
                      f"obstack_ptr_grow (&{stack}, (void *) in);")
    step.releases.append(f"obstack_free (&{stack}, 0);")
    row = step.local(f"{step.pointer} *", f"obstack_finish (&{stack})")
    return step.compute(step.pointer, "given[0]", f"{step.pointer} *", row)


CARRIERS: list[Carrier] = [
    common_header, tag_then_handler, crowded_getter, crowded_cookie, from_name, flexible, generic_vector, stack_frame,
    in_storage, stand_in, constant_member,
]
NEED_HEADERS: list[Carrier] = [tail_queue, grown_on_obstack]
