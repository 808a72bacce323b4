"""Carriers that lend a pointer to a shared library, which is built without the plugin.

The library knows only the records of its own header. It keeps pointers to others and copies their bytes, but follows
no pointer in them, calls no function in them, and writes to a field only if it was given that field's address.
"""
from carriers.code import ALIGNED, Code, Holder, Item
from carriers.step import Carrier, Step


def public(code: Code, members: str) -> str:
    """A record of the library's header. `@` stands for its type."""
    name = code.name("lib_record")
    code.library.append(Item(name, f"struct {name} {{ {members.replace('@', f'struct {name}')} }};"))
    return f"struct {name}"


def state(code: Code, declarator: str) -> str:
    name = code.name("lib_state")
    code.library.append(Item(name, "", f"static {declarator.replace('@', name)};"))
    return name


def export(code: Code, result: str, parameters: str, body: str) -> str:
    """Returns what to call. Where no public record is involved, the program may declare the function itself."""
    name = code.name("lib_call")
    head = f"{result} {name} ({parameters})"
    undeclared = "lib_record" not in head and code.chance(0.15)
    code.library.append(Item(name, "" if undeclared else f"{head};", f"{head}\n{{\n  {body}\n}}"))
    if undeclared:
        code.items.append(Item(name, f"{head};"))
    return code.variable("hook", f"__typeof__ ({name}) *@", name, public=True) if code.chance(0.15) else name


def keep(step: Step, code: Code, value: str) -> str:
    """Gives the library a pointer, and returns the library's variable that holds it."""
    def define() -> tuple[str, str]:
        kept = state(code, "void *@")
        return kept, export(code, "void", f"{code.pick('void *', 'const void *')}given", f"{kept} = (void *) given;")

    kept, put = code.shared("keeper", define, 0.6)
    step.lines.append(f"{put} ((void *) ({value}));")
    return kept


def hand_back(step: Step, code: Code, value: str, holder: Holder) -> str:
    """The library gives `value`, an expression of its own, as a result, an out-parameter or a callback's argument."""
    way = code.pick("result", "out", "callback", "event")
    read = f"return (void *) (*({holder.type} *) cookie){holder.path};"
    if way == "callback":
        run = export(code, "void *", "void *(*run) (void *)", f"return run ({value});")
        return step.local("void *", f"{run} ({code.function('void *', 'void *cookie', read, 'callback')})")
    if way == "event":
        event, result = public(code, "int kind; void *data;"), code.variable("result", "void *@")
        run = export(code, "void", f"void (*run) ({event} *)", f"{event} event = {{ 1, {value} }}; run (&event);")
        body = f"{result} = (void *) (*({holder.type} *) event->data){holder.path};"
        step.lines.append(f"{run} ({code.function('void', f'{event} *event', body, 'callback')});")
        return result
    if way == "result":
        address = step.local(f"{holder.type} *", export(code, "void *", "void", f"return {value};") + " ()")
    else:
        address = step.local(f"{holder.type} *", "0")
        step.lines.append(f"{export(code, 'void', 'void **to', f'*to = {value};')} ((void **) &{address});")
    return step.load(holder, f"(*{address})")


def kept_bare(step: Step, code: Code) -> str:
    return step.local("void *", export(code, "void *", "void", f"return {keep(step, code, 'in')};") + " ()")


def kept_record(step: Step, code: Code) -> str:
    """The slot is filled before or after the library gets the record, which may be one link away from it."""
    holder = code.holder(step.pointer)
    place, early = step.place(holder.type), code.chance()
    if early:
        step.store(holder, place)
    lent, view = place, holder
    if code.chance(0.4):
        outer = code.holder(f"{holder.type} *", least=1, most=1)
        lent = step.store(outer, step.place(outer.type), f"{holder.type} *", f"&{place}")
        view = Holder(outer.type, f"{outer.path}[0]{holder.path}")
    kept = keep(step, code, f"&{lent}")
    if not early:
        step.store(holder, place)
    return hand_back(step, code, kept, view)


def written_in_callback(step: Step, code: Code) -> str:
    """The store goes through the pointer that the library hands back, and the load through the program's own."""
    holder = code.holder(step.pointer)
    place = step.place(holder.type)
    kept = keep(step, code, f"&{place}")
    run = export(code, "void", "void (*run) (void *, void *), void *value", f"run ({kept}, value);")
    body = f"(*({holder.type} *) cookie){holder.path} = ({step.pointer}) value;"
    step.lines.append(f"{run} ({code.function('void', 'void *cookie, void *value', body, 'callback')}, (void *) in);")
    return step.load(holder, place)


def copied_in(step: Step, code: Code) -> str:
    """The library copies a record into its own memory, and hands that back or copies it out again."""
    holder, size = code.holder(step.pointer), "size_t size"
    store = state(code, "char *@")
    room = code.pick("malloc (size + 32)", state(code, f"char @[4096] {ALIGNED}"))
    put = export(code, "void", f"const void *from, {size}",
                 f"{store} = (char *) {room} + {code.pick('0', '16')}; memcpy ({store}, from, size);")
    step.lines.append(f"{put} (&{step.filled(holder)}, sizeof ({holder.type}));")
    if code.chance():
        return hand_back(step, code, store, holder)
    place, get = step.place(holder.type), export(code, "void", f"void *to, {size}", f"memcpy (to, {store}, size);")
    step.lines.append(f"{get} (&{place}, sizeof {place});")
    return step.load(holder, place)


def swapped(step: Step, code: Code) -> str:
    """Two records of one type change places. They are separate objects, or elements of one array."""
    holder = code.holder(step.pointer)
    if code.chance():
        source, place = step.place(holder.type), step.place(holder.type)
    else:
        row = step.place(code.array(holder.type, "2"))
        source, place = f"{row}[0]", f"{row}[1]"
    step.store(holder, source)
    kept = keep(step, code, f"&{source}")
    swap = export(code, "void", "void *other, size_t size", f"char spare[4096]; memcpy (spare, {kept}, size); "
                  f"memcpy ({kept}, other, size); memcpy (other, spare, size);")
    step.lines.append(f"{swap} (&{place}, sizeof {place});")
    return step.load(holder, place)


def embedded(step: Step, code: Code) -> str:
    """The library calls a function in its own record, which finds the private record around that."""
    watcher = public(code, code.pick("", "@ *next; int flags; ") + "void *(*ready) (@ *);")
    inner, member = code.holder(step.pointer, most=1), f"{watcher} watcher;"
    outer = code.wrap(inner, first=member) if code.chance(0.3) else code.wrap(inner, extra=member)
    found = f"({outer.type} *) ((char *) given - offsetof ({outer.type}, watcher))"
    ready = code.function("void *", f"{watcher} *given", f"return (void *) (*{found}){outer.path};", "callback")
    place = step.filled(outer)
    if code.chance():
        step.lines.append(f"{place}.watcher.ready = {ready};")
    else:
        start = export(code, "void", f"{watcher} *to, void *(*ready) ({watcher} *)", "to->ready = ready;")
        step.lines.append(f"{start} (&{place}.watcher, {ready});")
    if code.chance():
        run = export(code, "void *", f"{watcher} *given", "return given->ready (given);")
        return step.local("void *", f"{run} (&{place}.watcher)")
    kept = keep(step, code, f"&{place}.watcher")
    dispatch = export(code, "void *", "void", f"return (({watcher} *) {kept})->ready ({kept});")
    return step.local("void *", f"{dispatch} ()")


def linked(step: Step, code: Code) -> str:
    """The library links two of its records that lie in private ones, and the program follows the link."""
    node = public(code, "@ *next; void *data;")
    outer = code.wrap(code.holder(step.pointer, most=1), extra=f"{node} node;")
    first, second = step.place(outer.type), step.filled(outer)
    join = export(code, "void", f"{node} *first, {node} *second", "first->next = second; first->data = second->data;")
    step.lines.append(f"{second}.node.data = &{second}; {join} (&{first}.node, &{second}.node);")
    found = code.pick(f"{first}.node.data", f"((char *) {first}.node.next - offsetof ({outer.type}, node))")
    return step.load(outer, f"(*({outer.type} *) {found})")


def public_field(step: Step, code: Code) -> str:
    """The library moves the pointer between fields of its own record, which it may have to reach through another."""
    request = public(code, "void *given; long size; void *taken;")
    holder = code.holder(request, most=1)
    place, parent = step.place(holder.type) + holder.path, public(code, f"int flags; {request} *request;")
    step.lines.append(f"{place}.given = (void *) in;")
    kept = keep(step, code, "&" + step.local(parent, f"{{ 0, &{place} }}"))
    body = f"{request} *found = (({parent} *) {kept})->request; found->taken = found->given;"
    step.lines.append(export(code, "void", "void", body) + " ();")
    return f"{place}.taken"


def filled_field(step: Step, code: Code) -> str:
    """The library gets the address of a private field, and fills it at once or in a later call."""
    holder = code.holder(step.pointer, least=1)
    place, kept = step.place(holder.type), keep(step, code, "in")
    kind, slot = code.pick("void **", "void *"), state(code, "void *@")
    fill = f"memcpy ({slot}, &{kept}, sizeof {kept});"
    late = code.chance()
    address = f"&{place}{holder.path}"
    if code.chance(0.3):
        address = step.share(address)
    bind = export(code, "void", f"{kind}to", f"{slot} = to; {'' if late else fill}")
    step.lines.append(f"{bind} (({kind}) {address});")
    if late:
        step.lines.append(export(code, "void", "void", fill) + " ();")
    return step.load(holder, place)


def filled_handle(step: Step, code: Code) -> str:
    """A private field gets one of the library's own records, through a `T **`."""
    handle = public(code, "void *data; void *(*get) (@ *);")
    holder = code.holder(f"{handle} *", least=1)
    getter = code.name("lib_get")
    code.library.append(Item(getter, "", f"static void *{getter} ({handle} *self) {{ return self->data; }}"))
    made = code.pick("malloc (sizeof **to)", "&" + state(code, f"{handle} @"))
    start = export(code, "int", f"{handle} **to, void *data",
                   f"*to = {made}; (*to)->data = data; (*to)->get = {getter}; return 0;")
    place = step.place(holder.type)
    step.lines.append(f"{start} (&{place}{holder.path}, (void *) in);")
    return step.compute("void *", code.pick("given->data", "given->get (given)"), f"{handle} *",
                        step.load(holder, place, f"{handle} *"))


def option_table(step: Step, code: Code) -> str:
    """A table of the library's records names private fields, one for a string and one for the pointer."""
    option = public(code, "const char *name; int kind; void *where;")
    holder = code.wrap(code.holder(step.pointer, most=1), extra="const char *label;")
    constant = code.chance()
    place = code.variable("settings", f"{holder.type} @") if constant else step.place(holder.type)
    rows = f'{{ {{ "label", 0, &{place}.label }}, {{ "own", 1, &{place}{holder.path} }}, {{ 0 }} }}'
    table = code.variable("options", f"{option} @[3]", rows) if constant else step.local(code.array(option, "3"), rows)
    parse = export(code, "void", f"const {option} *row", "for (; row->name; row++) "
                   f'*(void **) row->where = row->kind ? {keep(step, code, "in")} : "text";')
    step.lines.append(f"{parse} ({table}); if (*{place}.label != 't') abort ();")
    return step.load(holder, place)


def allocated(step: Step, code: Code) -> str:
    """A private record lies in memory that the library allocates, alone or behind one of the library's own."""
    holder, last = code.holder(step.pointer), state(code, "void *@")
    size, way = f"sizeof ({holder.type})", code.pick("result", "out", "behind", "callback")
    memory = code.pick("calloc (1, size + 32)", "(char *) calloc (1, size + 48) + 16",
                       state(code, f"char @[4096] {ALIGNED}"))
    if way == "result":
        block = export(code, "void *", "size_t size", f"return {last} = {memory};") + f" ({size})"
    elif way == "out":
        take = export(code, "void", "void **to, size_t size", f"*to = {last} = {memory};")
        block = f"({{ {holder.type} *got; {take} ((void **) &got, {size}); got; }})"
    elif way == "behind":
        header = public(code, "long size; void *extra;")
        take = export(code, f"{header} *", "size_t size",
                      f"{header} *made = (void *) ({memory}); made->extra = {last} = made + 1; return made;")
        block = code.pick(f"{take} ({size})->extra", f"(void *) ({take} ({size}) + 1)")
    else:
        own = code.pick("malloc", code.function("void *", "size_t size", "return calloc (1, size);", "take"))
        take = export(code, "void *", "void *(*take) (size_t), size_t size", f"return {last} = take (size);")
        block = f"{take} ({own}, {size})"
    record = step.local(f"{holder.type} *", block)
    step.store(holder, f"(*{record})")
    return hand_back(step, code, last, holder) if code.chance() else step.fetch(holder, record)


CARRIERS: list[Carrier] = [
    kept_bare, kept_record, kept_record, written_in_callback, copied_in, copied_in, swapped, embedded, embedded, linked,
    public_field, filled_field, filled_field, filled_handle, option_table, allocated, allocated,
]
