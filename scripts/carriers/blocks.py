"""Carriers that keep a pointer in a block whose allocation shows another type or size than its use, or in text."""
from carriers import allocators
from carriers.code import Code, Holder
from carriers.step import Carrier, Step


def sized(step: Step, code: Code) -> str:
    """The size is that of the type, a multiple, more, or known only at run time."""
    holder = code.holder(step.pointer, most=1)
    size, index = code.random.choice([
        ("@", "0"), ("3 * @", "2"), ("3 * @", "zero + 1"), ("@ + 24", "0"), ("@ + zero", "0"),
        ("(zero + 3) * @", "2"), ("2 * @ + 4", "1")])
    block = step.allocate(holder.type, f"({size.replace('@', f'sizeof ({holder.type})')})")
    return step.fetch(holder, "&" + step.store(holder, f"{block}[{index}]"))


def larger_than_base(step: Step, code: Code) -> str:
    """The block becomes a pointer to the base, but is as large as the derived record, which may be a multiple."""
    members = code.pick("long kind;", "int kind; action destroy;", "void *owner; long count;")
    base = code.record(members)
    first = code.pick(f"{base} base;", members)
    derived = code.wrap(code.holder(step.pointer, most=1), first=first)
    if code.chance(0.3):
        derived = Holder(code.record(f"{first} long spare; {step.pointer} own;"), ".own")
    size = f"sizeof ({derived.type})"
    if code.chance():
        block = step.allocate(base, size)
    else:
        allocator = allocators.choose(code)
        create = code.function(f"{base} *", "size_t size", f"{base} *made = {allocator.take.replace('@', 'size')}; "
                               f"*made = ({base}) {{ 0 }}; return made;", "create")
        block = step.local(f"{base} *", f"{create} ({size}{code.pick('', ' + zero')})")
        step.releases.append(allocator.give.replace("@", block))
    step.lines.append(f"settle ({block});")
    step.store(derived, f"(*({derived.type} *) {step.share(block) if code.chance() else block})")
    return step.fetch(derived, block)


def carved(step: Step, code: Code) -> str:
    """Records are cut from the room behind a header."""
    holder, other = code.holder(step.pointer, most=1), code.words(2, "action")
    tail = code.pick("", "char room[];", "char room[1];", "long room[0];")
    header = code.record(f"void *next; char *spare; {tail}")
    room = code.pick(f"sizeof ({other.type}) + sizeof ({holder.type})", "1024", "(zero + 1024)",
                     f"64 * sizeof ({header})")
    block = step.allocate(header, f"(sizeof ({header}) + {room})")
    start = f"{block}->room" if tail else code.pick(f"({block} + 1)", f"{block} + sizeof ({header})")
    step.lines.append(f"{block}->spare = (char *) {start};")
    cut = code.function("void *", f"{header} *from, size_t size", "from->spare += size; return from->spare - size;")
    if code.chance():
        step.store(other, f"(*{step.local(f'{other.type} *', f'{cut} ({block}, sizeof ({other.type}))')})",
                   "action", "idle")
    record = step.local(f"{holder.type} *", code.pick(f"{cut} ({block}, sizeof ({holder.type}))",
                                                      f"({holder.type} *) {block}->spare"))
    step.store(holder, f"(*{record})")
    return step.fetch(holder, record)


def free_list(code: Code) -> tuple[str, str]:
    """The statements that put `block` on a list, and that set it to the last one put there or to null."""
    shape = code.pick("intrusive", "intrusive", "array", "single", "nodes")
    if shape == "array":
        spares, count = code.variable("spares", "void *@[64]"), code.variable("count", "int @")
        return f"{spares}[{count}++] = block;", f"block = {count} ? {spares}[--{count}] : 0;"
    if shape == "nodes":
        node = "struct " + code.declare("node", "struct @ { void *memory; struct @ *next; };")
        head = code.variable("spares", f"{node} *@")
        return (f"{node} *node = malloc (sizeof *node); node->memory = block; node->next = {head}; {head} = node;",
                f"block = 0; if ({head}) block = {head}->memory, {head} = {head}->next;")
    spare = code.variable("spare", "void *@")
    if shape == "single":
        return f"{spare} = block;", f"block = {spare}; {spare} = 0;"
    link = code.pick("*(void **) block", "((struct link *) block)->next")
    return f"{link} = {spare}; {spare} = block;", f"block = {spare}; if (block) {spare} = {link};"


def recycled(step: Step, code: Code) -> str:
    """A block that has exactly the size of its first type is handed out again as another type of that size."""
    count = code.random.randint(2, 4)
    put, get = code.shared(("free list", count), lambda: free_list(code), 0.7)
    earlier, holder = code.words(count, "action"), code.words(count, step.pointer)

    def take(kind: str) -> str:
        way, size = code.pick("inline", "sized", "fixed", "typed"), f"sizeof ({kind})"
        if way == "inline":
            return f"({{ void *block; {get} block ? block : malloc ({size}); }})"
        if way == "sized":
            body = f"void *block; {get} return block ? block : malloc (size);"
            return f"{code.function('void *', 'size_t size', body, 'take')} ({size})"
        if way == "fixed":
            body = f"void *block; {get} return block ? block : malloc (sizeof ({earlier.type}));"
            return f"{code.function('void *', 'void', body, 'take')} ()"
        return code.function(f"{kind} *", "void", f"void *block; {get} return block;", "take") + " ()"

    fresh = take(earlier.type) if code.chance() else ""
    first = step.local(f"{earlier.type} *", fresh or f"malloc (sizeof ({earlier.type}))")
    step.lines.append(f"if (!{first}) {first} = malloc (sizeof *{first});")
    step.store(earlier, f"(*{first})", "action", "idle")
    step.run(put, {"void *block": first})
    second = step.local(f"{holder.type} *", take(holder.type))
    step.lines.append(f"if ((void *) {second} != (void *) {first}) abort ();")
    step.store(holder, f"(*{second})")
    return step.fetch(holder, second)


def resized(step: Step, code: Code) -> str:
    """`realloc` turns a block into a longer record that begins alike, or into an unrelated one."""
    short = code.words(2, step.pointer)
    block = step.local(f"{short.type} *", f"malloc (sizeof ({short.type}))")
    step.store(short, f"(*{block})")
    keeps = code.chance()
    long = code.words(5, step.pointer)
    if keeps:
        long = Holder(code.record(f"{short.type} base; long more[3];"), ".base" + short.path)
    grown = step.compute(code.pick(f"{short.type} *", f"{long.type} *"), f"realloc (given, sizeof ({long.type}))",
                         "void *", block)
    if not keeps:
        step.store(long, f"(*({long.type} *) {grown})")
    step.releases.append(f"free ({grown});")
    return step.fetch(long, grown)


def text(step: Step, code: Code) -> str:
    """A string in memory that holds nothing else."""
    name = code.variable("name", "const char *@", '"a name that is longer than some records"', public=True)
    way = code.pick("strdup", "length", "member", "array")
    if way == "strdup":
        made = step.local("char *", code.pick(f"strdup ({name})", f"strndup ({name}, 20)"))
        step.releases.append(f"free ({made});")
        return made
    if way == "length":
        made = step.allocate("char", f"(strlen ({name}) + 1)")
    elif way == "member":
        made = step.place(code.record("char flag; char name[41];")) + ".name"
    else:
        made = step.place(code.array("char", "41"))
    step.lines.append(f"strcpy ({made}, {name});")
    return made


def beside_text(step: Step, code: Code) -> str:
    """Strings pass through the same slots as the record, and often come from the same allocator."""
    for _ in range(code.random.randint(1, 2)):
        string = text(step, code)
        string = step.share(string) if code.chance() else step.call_back("return (char *) cookie;", string)
        step.lines.append(f"if (*(char *) {string} != 'a') abort ();")
    holder = code.holder(step.pointer)
    return step.fetch(holder, f"&{step.filled(holder)}")


def with_name(step: Step, code: Code) -> str:
    """A string's length is only a part of the size: the block holds a record before or after its name."""
    holder = code.holder(step.pointer, most=1)
    length = step.local("size_t", f"strlen ({(name := text(step, code))})")
    kind, size = code.pick("char", holder.type), f"sizeof ({holder.type})"
    if kind == "char" and code.chance():
        room = f"(({length} + 16) & ~(size_t) 15)"
        block = step.allocate(kind, f"({room} + {size})")
        record, string = f"({block} + {room})", block
    else:
        record = step.allocate(kind, code.pick(f"({size} + {length} + 1)", f"({length} + 1 + {size})"))
        string = f"(char *) {record} + {size}"
    step.lines.append(f"strcpy ({string}, {name});")
    step.store(holder, f"(*({holder.type} *) {step.share(record) if code.chance() else record})")
    return step.fetch(holder, record)


def in_characters(step: Step, code: Code) -> str:
    """A character array of any alignment is an arena for one record, and is aligned after it has travelled."""
    holder = code.holder(step.pointer, most=1)
    buffer = step.place(code.record(f"char flag; char bytes[sizeof ({holder.type}) + 16];")) + ".bytes"
    start = step.share(buffer) if code.chance() else buffer
    aligned = step.compute("void *", "given + (-(uintptr_t) given & 15)", "char *", start)
    step.lines.append(f"settle ({aligned});")
    step.store(holder, f"(*({holder.type} *) {aligned})")
    return step.fetch(holder, aligned)


CARRIERS: list[Carrier] = [
    sized, sized, larger_than_base, larger_than_base, carved, carved, recycled, recycled, recycled, resized,
    beside_text, beside_text, with_name, in_characters,
]
