"""The allocators of a random program: the library's, arenas, pools, and wrappers around any of them."""
from dataclasses import dataclass

from carriers.code import ALIGNED, Code

ROUNDED = "((size + 15) & ~(size_t) 15)"


@dataclass
class Allocator:
    take: str  # An expression in which `@` stands for the size.
    give: str  # A statement in which `@` stands for the block.


def functions(code: Code, take: str, give: str) -> Allocator:
    """The bodies find `size` and `block`."""
    release = code.function("void", "void *block", give, "give") + " (@);" if give else ""
    return Allocator(code.function("void *", "size_t size", take, "take") + " (@)", release)


def standard(code: Code) -> Allocator:
    if code.cxx and code.chance(0.3):
        return Allocator("operator new (@)", "operator delete (@);")
    return Allocator(code.pick("malloc (@)", "malloc (@)", "calloc (1, @)", "calloc (@, 1)", "realloc (0, @)"),
                     "free (@);")


def arena(code: Code) -> Allocator:
    """Cuts blocks from a character buffer, which may be aligned only at run time, and takes none back."""
    shape, room = code.pick("aligned", "plain", "member", "heap"), "32 * BLOCK"
    if shape == "member":
        start = code.variable("arena", code.record(f"char flag; char bytes[{room}];") + " @") + ".bytes"
    elif shape == "heap":
        start = f"malloc ({room})"
    else:
        start = code.variable("arena", f"{code.pick('', 'unsigned ')}char @[{room}] {ALIGNED * (shape == 'aligned')}")
    cursor = code.variable("cursor", "char *@")
    align = "" if shape in ("aligned", "heap") else code.pick(
        f"{cursor} += -(uintptr_t) {cursor} & 15; ", f"{cursor} = (char *) (((uintptr_t) {cursor} + 15) & -16L); ")
    return functions(code, f"if (!{cursor}) {cursor} = (char *) {start}; {align}"
                     f"void *block = {cursor}; {cursor} += {ROUNDED}; return block;", "")


def pool(code: Code) -> Allocator:
    """All blocks have one size, so all types share them."""
    spares = code.variable("spares", "void *@")
    fresh = (arena(code) if code.chance() else standard(code)).take.replace("@", "BLOCK")
    link = code.pick("*(void **) block", "((struct link *) block)->next")
    take = f"void *block = {spares}; if (!block) return {fresh}; {spares} = {link}; return block;"
    give = f"{link} = {spares}; {spares} = block;"
    if code.chance():
        return functions(code, take, give)
    return Allocator(code.function("void *", "void", take, "take") + " ()",
                     code.function("void", "void *block", give, "give") + " (@);")


def wrapped(code: Code, inner: Allocator) -> Allocator:
    def take(size: str = "size") -> str:
        return inner.take.replace("@", size)

    give = inner.give.replace("@", "block")
    shape = code.pick("checked", "header", "prefix", "padded", "out", "table")
    if shape == "checked":
        return functions(code, f"void *block = {take()}; if (!block) abort (); return block;", give)
    if shape == "header":
        header = code.record(f"size_t size {ALIGNED}; const char *owner;")
        return functions(code, f"{header} *header = {take('(sizeof *header + size)')}; header->size = size; "
                         'header->owner = "text"; return header + 1;',
                         inner.give.replace("@", f"({header} *) block - 1"))
    if shape == "prefix":
        return functions(code, f"char *start = {take('(size + 16)')}; *(size_t *) start = size; return start + 16;",
                         inner.give.replace("@", "(char *) block - 16"))
    if shape == "padded":
        return functions(code, f"return {take(code.pick(ROUNDED, '(size + 8)', '(size ? size : 1)'))};", give)
    if shape == "out":
        fill = code.function("int", "void **to, size_t size", f"*to = {take()}; return !*to;", "take")
        return Allocator(f"({{ void *got; if ({fill} (&got, @)) abort (); got; }})", inner.give)
    method = code.define("take", "void *", "void *self, size_t size", f"return {take()};")
    table = code.variable("methods", code.record("void *self; void *(*take) (void *, size_t);") + " @",
                          f"{{ 0, {method} }}", public=True)
    return Allocator(f"{table}.take ({table}.self, @)", inner.give)


def make(code: Code) -> Allocator:
    allocator = code.random.choice([standard, standard, standard, arena, pool])(code)
    for _ in range(code.random.choice([0, 1, 1, 2])):
        allocator = wrapped(code, allocator)
    return allocator


def choose(code: Code) -> Allocator:
    """A program has at most two allocators of its own, so that its types share them."""
    if code.chance(0.35):
        return standard(code)
    return code.shared(("allocator", code.chance(0.3)), lambda: make(code))
