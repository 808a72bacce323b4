"""The statements of one carrier, and the ways to store, load and copy that all carriers share."""
from typing import Callable

from carriers import allocators, containers
from carriers.code import Code, Holder

BYTE_LOOPS = [
    "for (size_t i = 0; i < size; i++) ((unsigned char *) to)[i] = ((unsigned char *) from)[i];",
    "for (char *next = to, *source = from; size--;) *next++ = *source++;",
    "for (char kept, *left = to, *right = from; size--; *left++ = *right, *right++ = kept) kept = *left;",
    "for (char *left = to, *right = from; size; size -= size < 4 ? size : 4, left += 4, right += 4) "
    "{ uint32_t piece = 0; memcpy (&piece, right, size < 4 ? size : 4); memcpy (left, &piece, size < 4 ? size : 4); }",
]
WORD_LOOP = "for (size_t i = 0; i < size / sizeof (word); i++) ((word *) to)[i] = ((word *) from)[i];"


class Step:
    """The statements of one carrier. They find the pointer, of the type `pointer`, in the variable `in`."""

    def __init__(self, code: Code, pointer: str) -> None:
        self.code = code
        self.pointer = pointer
        self.lines: list[str] = []
        self.releases: list[str] = []

    def local(self, kind: str, value: str) -> str:
        name = self.code.name("local")
        self.lines.append(f"{kind} {name} = {value};")
        return name

    def allocate(self, kind: str, size: str = "") -> str:
        """A pointer to a cleared block from any allocator. By default it has room for one object."""
        size = size or f"sizeof ({kind})"
        allocator = allocators.choose(self.code)
        block = self.local(f"{kind} *", allocator.take.replace("@", size))
        if self.code.chance(0.7):
            self.lines.append(f"memset ({block}, 0, {size});")
        else:
            self.lines.append(f"for (size_t i = 0; i < {size}; i++) ((char *) {block})[i] = 0;")
        self.releases.append(allocator.give.replace("@", block))
        return block

    def place(self, kind: str) -> str:
        """A cleared object, as an lvalue."""
        where = self.code.pick("global", "local", "array", "heap", "heap")
        if where == "global":
            return self.code.variable("global", f"{kind} @")
        if where == "local":
            return self.local(kind, "{ 0 }")
        if where == "array":
            row = self.code.array(kind, "3")
            name = self.local(row, "{ 0 }") if self.code.chance() else self.code.variable("global", f"{row} @")
            return f"{name}[{self.code.pick('0', '2', 'zero + 1')}]"
        return f"(*{self.allocate(kind)})"

    def share(self, address: str) -> str:
        """Passes an address through a container of `void *` that the whole program uses."""
        container = containers.choose(self.code)
        self.lines.append(f"{container.push} ((void *) ({address}));")
        return self.local("void *", f"{container.pop} ()")

    def call_back(self, body: str, address: str) -> str:
        """Runs `body`, which finds the address in `cookie` and returns a `void *`, from a shared dispatcher."""
        callback = self.code.function("void *", "void *cookie", body, "callback")
        return self.local("void *", f"{containers.dispatcher(self.code)} ({callback}, (void *) ({address}))")

    def fetch(self, holder: Holder, address: str) -> str:
        """Loads the slot after the object's address has been a `void *` among many others."""
        if self.code.chance(0.4):
            return self.call_back(f"return (void *) (*({holder.type} *) cookie){holder.path};", address)
        return self.load(holder, f"(*({holder.type} *) {self.share(address)})")

    def run(self, body: str, arguments: dict[str, str], direct: bool = False) -> None:
        """Inline or in a helper. `arguments` maps each parameter's declaration to its value."""
        if self.code.chance():
            self.lines.append("{ " + "".join(f"{key} = {value}; " for key, value in arguments.items()) + body + " }")
        else:
            callee = self.code.function("void", ", ".join(arguments), body, direct=direct)
            self.lines.append(f"{callee} ({', '.join(arguments.values())});")

    def compute(self, kind: str, expression: str, given_kind: str, given: str) -> str:
        """Evaluates an expression of the variable `given`, inline or in a helper."""
        if self.code.chance():
            return self.local(kind, f"({{ {given_kind} given = {given}; {expression}; }})")
        return self.local(kind, f"{self.code.function(kind, f'{given_kind} given', f'return {expression};')} ({given})")

    def store(self, holder: Holder, place: str, kind: str = "", value: str = "in") -> str:
        self.lines += [place + decoy for decoy in holder.decoys]
        if self.code.chance():
            self.lines.append(f"{place}{holder.path} = {value};")
        else:
            arguments = {f"{holder.type} *to": f"&{place}", f"{kind or self.pointer} value": value}
            self.run(f"(*to){holder.path} = value;", arguments)
        return place

    def load(self, holder: Holder, place: str, kind: str = "") -> str:
        if self.code.chance():
            return place + holder.path
        return self.compute(kind or self.pointer, f"(*given){holder.path}", f"{holder.type} *", f"&{place}")

    def filled(self, holder: Holder) -> str:
        return self.store(holder, self.place(holder.type))

    def through_memory(self, kind: str, value: str) -> str:
        holder = self.code.holder(kind)
        return self.load(holder, self.store(holder, self.place(holder.type), kind, value), kind)

    def copy(self, to: str, source: str, kind: str, aligned: bool = True) -> None:
        """Copies an object between two addresses. The source may be overwritten."""
        size = f"sizeof ({kind}){self.code.pick('', ' + zero')}"
        arguments = {"void *to": to, "void *from": source, "size_t size": size}
        way, function = self.code.pick("call", "wrapper", "loop", "loop", "fifo"), self.code.pick("memcpy", "memmove")
        if way == "call":
            self.lines.append(f"{function} ({to}, {source}, {size});")
        elif way == "wrapper":
            self.run(f"{function} (to, from, size);", arguments)
        elif way == "loop":
            self.run(WORD_LOOP if aligned and self.code.chance(0.3) else self.code.pick(*BYTE_LOOPS), arguments)
        else:
            cell, part = "unsigned char", ""
            if self.code.chance():
                cell, part = self.code.record("unsigned char byte, full;"), ".byte"
            fifo = self.code.variable("fifo", self.code.record(f"unsigned head, tail; {cell} at[BLOCK];") + " @")
            put = self.code.function("void", "unsigned char byte", f"{fifo}.at[{fifo}.head++ % BLOCK]{part} = byte;")
            get = self.code.function(self.code.pick("unsigned char", "int"), "void",
                                     f"return {fifo}.at[{fifo}.tail++ % BLOCK]{part};")
            self.run(f"for (size_t i = 0; i < size; i++) {put} (((unsigned char *) from)[i]); "
                     f"for (size_t i = 0; i < size; i++) ((unsigned char *) to)[i] = {get} ();", arguments)


Carrier = Callable[[Step, Code], str]
