"""Deals a program's code out to C and C++ units, their header, and the shared library."""
import re
from dataclasses import dataclass
from typing import Iterable

from carriers.code import Code, Item

# A file includes only what it uses, because headers take most of the time of so small a compilation.
HEADERS = {
    "stddef.h": r"size_t|ptrdiff_t|offsetof|max_align_t",
    "stdarg.h": r"va_\w+",
    "stdint.h": r"uint\w+_t",
    "stdlib.h": r"[cm]alloc|realloc|free|abort|qsort|exit|atexit",
    "string.h": r"mem(cpy|move|set)|str(n?dup|len|cpy)",
    "stdio.h": r"snprintf|sscanf",
    "unistd.h": r"pipe|close|_exit|(read|write)(?= \()",
    "assert.h": r"assert",
    "signal.h": r"signal",
    "obstack.h": r"obstack\w*",
    "sys/eventfd.h": r"eventfd\w*",
    "sys/queue.h": r"TAILQ_\w+",
    "library.h": r"lib_\w+",
}
CXX_HEADERS = {"new": r"new(?= \()", "vector": r"std::vector", "optional": r"std::optional"}
CXX_WORDS = re.compile(r"\b(new|delete|std|thread_local)\b")
# A 64-bit system need not have the C library's headers for a 32-bit target.
NO_HEADERS = """#include <stdarg.h>
#include <stddef.h>
#include <stdint-gcc.h>
#ifdef __cplusplus
inline void *operator new (size_t, void *at) noexcept { return at; }
extern "C" {
#endif
void *malloc (size_t), *calloc (size_t, size_t), *realloc (void *, size_t), free (void *), abort (void);
void *memcpy (void *, const void *, size_t), *memmove (void *, const void *, size_t), *memset (void *, int, size_t);
char *strdup (const char *), *strndup (const char *, size_t), *strcpy (char *, const char *);
size_t strlen (const char *);
void qsort (void *, size_t, size_t, int (*) (const void *, const void *));
int snprintf (char *, size_t, const char *, ...), sscanf (const char *, const char *, ...), pipe (int *), close (int);
ptrdiff_t read (int, void *, size_t), write (int, const void *, size_t);
#ifdef __cplusplus
}
#endif
"""


@dataclass
class Program:
    files: dict[str, str]
    units: list[str]
    m32: bool
    calls: list[tuple[str, str]]  # Each caller is sure to call its callee through a pointer.
    library_flag: str  # The option that finds the library's header, if there is a library.


def only_in_cxx(text: str) -> str:
    return f"#ifdef __cplusplus\n{text}\n#endif"


def includes(text: str, headers: dict[str, str]) -> list[str]:
    text = re.sub(r"/\*.*?\*/", "", text)
    return [f"#include <{header}>" for header, words in headers.items() if re.search(rf"\b({words})\b", text)]


def with_c_linkage(lines: Iterable[str]) -> str:
    return "\n".join([only_in_cxx('extern "C" {'), *filter(None, lines), only_in_cxx("}"), ""])


class Dealer:
    """Knows which items each one names. An item names only itself and earlier ones."""

    def __init__(self, code: Code, main: str) -> None:
        self.code = code
        self.main = main
        self.items = {item.name: item for item in code.items}
        self.cxx_declarations: set[str] = set()
        for item in code.items:
            if item.cxx or self.is_cxx(item.declaration):
                self.cxx_declarations.add(item.name)
        self.units = [f"unit{index}.c" for index in range(code.random.choice([1, 1, 2, 2, 3]))]
        for index in range(len(self.units)):
            if code.cxx and (index == 0 or code.chance(0.2)):
                self.units[index] += "c"

    def named(self, text: str) -> set[str]:
        return set(re.findall(r"\w+", text)) & self.items.keys()

    def is_cxx(self, text: str) -> bool:
        return bool(CXX_WORDS.search(text) or self.named(text) & self.cxx_declarations)

    def needed(self, names: set[str]) -> set[str]:
        """The items whose declarations must be seen if these are."""
        found = set(names)
        for item in reversed(self.code.items):
            if item.name in found:
                found |= self.named(item.declaration)
        return found

    def homes(self) -> dict[str, str]:
        """Most definitions stay with a user, so that they can be static and be inlined. Unused ones have no home."""
        user = dict.fromkeys(self.named(self.main), self.units[0])
        homes = {}
        for item in reversed(self.code.items):
            if item.name not in user:
                continue
            home = user[item.name] if self.code.chance(0.6) else self.code.random.choice(self.units)
            if item.definition:
                homes[item.name] = home = self.units[0] if self.is_cxx(item.definition) and home[-2] != "c" else home
            user.update(dict.fromkeys(self.named(f"{item.declaration} {item.definition}"), home))
        return homes

    def with_includes(self, text: str) -> str:
        if self.code.m32:
            return f'#include "system.h"\n{text}'
        return "\n".join([*includes(text, HEADERS), only_in_cxx("\n".join(includes(text, CXX_HEADERS))), text])

    def files(self) -> dict[str, str]:
        """The header has all types, or what several units need, or nothing, in which case each unit repeats that."""
        homes, style = self.homes(), self.code.pick("types", "shared", "shared", "nothing")
        needs = {unit: self.needed(self.named(" ".join(
            [self.main * (unit == self.units[0]),
             *(self.items[name].definition for name, home in homes.items() if home == unit)]))) for unit in self.units}
        users = {name: sum(name in each for each in needs.values()) for name in self.items}
        header = self.needed({name for name, count in users.items() if style != "nothing" and (
            count > 1 or style == "types" and count and not self.items[name].definition)})

        def line(item: Item, unit: str) -> str:
            if homes.get(item.name) != unit:
                return item.declaration if item.name in needs[unit] and item.name not in header else ""
            alone = users[item.name] == 1 and item.name not in header and not item.public
            return "static " * alone + item.definition

        files = {"program.h": self.with_includes(with_c_linkage(
            only_in_cxx(item.declaration) if item.name in self.cxx_declarations else item.declaration
            for item in self.code.items if item.name in header))}
        for unit in self.units:
            text = self.with_includes('#include "program.h"\n' + with_c_linkage(
                line(item, unit) for item in self.code.items))
            ending = self.main + "\n" if unit == self.units[0] else ""
            files[unit] = f"#define PARAMETERS {self.code.pick('void', 'void', '')}\n{text}{ending}"
        return files


def deal(code: Code, main: str) -> Program:
    dealer = Dealer(code, main)
    files = dealer.files()
    if code.m32:
        files["system.h"] = f"#pragma once\n{NO_HEADERS}"
    if code.library:
        declarations = with_c_linkage(item.declaration for item in code.library)
        files["vendor/library.h"] = f"#pragma once\n#include <stddef.h>\n{declarations}"
        text = "\n".join(item.definition for item in code.library if item.definition)
        files["vendor/library.c"] = "\n".join([*includes(text, HEADERS), text, ""])
    return Program(files, dealer.units, code.m32, code.calls, code.pick("-I", "-isystem") if code.library else "")
