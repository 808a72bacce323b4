"""Holds each built-in model of a C function against its prototype in the system's headers.

A parameter through which an address or a callback can travel must be used by some effect of the model, or be
listed with its reason in testsuite/harmless-parameters.txt. A pointer to plain data needs neither: it counts as
read, and as written unless it points to const.

Each function that the headers of glibc and zlib declare, and that their libraries define, must have a model or be
listed with its reason in testsuite/unmodelled-functions.txt.
"""
import argparse
import fnmatch
import itertools
import re
import tempfile
from pathlib import Path
from typing import Any, Iterator

from elftools.elf.elffile import ELFFile  # type: ignore

from common import ROOT, run, run_script

# The models are held against the system's headers. Another toolchain on the PATH brings its own.
SYSTEM_GCC = "/usr/bin/gcc"
MODELS = ROOT / "plugin/rewrite/models"
# These only stop the compilation, to say that they are obsolete or for another processor.
REFUSING_HEADERS = ("regexp.h", "sys/elf.h", "sys/vm86.h")
C_LIBRARIES = ("libc.so.6", "libm.so.6", "libresolv.so.2", "libc_nonshared.a", "libz.so")
C_VARIANTS = (
    ["-O1", "-D_FORTIFY_SOURCE=2"],
    ["-O1", "-D_FORTIFY_SOURCE=2", "-D_FILE_OFFSET_BITS=64"],
    ["-O0"],
    ["-O0", "-D_FILE_OFFSET_BITS=64"],
)
LIBEVENT_HEADERS = ["event.h", "event2/listener.h", "event2/thread.h"]
GLIB_HEADERS = ["glib.h", "glib-unix.h", "glib/gprintf.h"]
QUALIFIERS = ("DW_TAG_typedef", "DW_TAG_const_type", "DW_TAG_volatile_type", "DW_TAG_restrict_type")

Entry = Any  # Of the debug information.


def expanded(pattern: str) -> Iterator[str]:
    parts = [part.split(",") for part in re.split(r"[{}]", pattern)]
    return map("".join, itertools.product(*parts))


def read_models(path: Path) -> dict[str, str]:
    """Each name or prefix, with its effects."""
    text = re.sub(r"([,;:=(])\n\s*", r"\1 ", re.sub(r"(?m)^#.*\n", "", path.read_text()))
    models = {}
    for line in text.splitlines()[1:]:
        names, _, effects = line.partition(":")
        for pattern in re.findall(r"(?:[\w.*]|\{[^}]*\})+", names):
            models.update(dict.fromkeys(expanded(pattern.replace(" ", "")), effects))
    return models


def read_list(name: str) -> list[str]:
    lines = (ROOT / "testsuite" / name).read_text().splitlines()
    return [word for line in lines if not line.startswith("#") for word in line.split()]


def effects_of(name: str, models: dict[str, str]) -> str:
    """Empty for a function without a model."""
    prefixes = (name[:end] + "*" for end in range(len(name), 0, -1))
    return next((models[key] for key in itertools.chain([name], prefixes) if key in models), "")


def c_headers() -> list[str]:
    """The public headers of glibc, and zlib's."""
    files = run(["dpkg-query", "-L", "libc6-dev"]).split()
    names = (re.sub(r"^/usr/include/([^/]*-linux-[^/]*/)?", "", file) for file in files if file.endswith(".h"))
    private = re.compile(r"bits/|finclude/|gnu/stubs|gnu/lib-names-")
    return [name for name in names if not private.match(name) and name not in REFUSING_HEADERS] + ["zlib.h"]


class Headers:
    """Some headers, as one set of options shows them."""

    def __init__(self, names: list[str], options: list[str], folder: Path):
        self.folder = folder
        self.includes = "".join(f"#include <{name}>\n" for name in names)
        self.compiler = [SYSTEM_GCC, *options, "-D_GNU_SOURCE", "-w", "-c", "-xc", "-", "-o", "all.o"]
        self.compile("", "-aux-info", "declared")
        self.declared = set(re.findall(r"(?m)\*/ extern [^(]*?(\w+) \((?!\*)", (folder / "declared").read_text()))

    def compile(self, text: str, *options: str) -> None:
        run([*self.compiler, *options], self.folder, given=self.includes + text)

    def symbols(self) -> set[str]:
        """A header may give a function another symbol than its name."""
        self.compile("".join(f"void *of_{name} = {name};\n" for name in self.declared))
        return set(run(["nm", "-uj", "all.o"], self.folder).split())


def unmodelled(variants: list[Headers], models: dict[str, str]) -> set[str]:
    defined: set[str] = set()
    for library in C_LIBRARIES:
        path = run([SYSTEM_GCC, f"-print-file-name={library}"]).strip()
        listed = run(["nm", "-j", "--defined-only", "-g" if library.endswith(".a") else "-D", path])
        defined.update(symbol.partition("@")[0] for symbol in listed.split())
    symbols = set().union(*(headers.symbols() for headers in variants)) & defined
    return {symbol for symbol in symbols if not effects_of(re.sub(r"^__isoc\d\d_", "", symbol), models)}


def prototypes(headers: Headers, models: dict[str, str]) -> dict[str, list[Entry]]:
    """The parameters' types of the declared functions that have a model."""
    names = [name for name in headers.declared if effects_of(name, models)]
    headers.compile("".join(f"__typeof__ ({name}) *of_{name};\n" for name in names), "-g")
    with open(headers.folder / "all.o", "rb") as file:
        unit = next(ELFFile(file).get_dwarf_info().iter_CUs())
        return {
            name_of(entry)[3:]: [
                child.get_DIE_from_attribute("DW_AT_type")
                for child in bare(target(target(entry))).iter_children()
                if child.tag == "DW_TAG_formal_parameter"
            ]
            for entry in unit.get_top_DIE().iter_children()
            if name_of(entry).startswith("of_")
        }


def name_of(entry: Entry) -> str:
    return str(entry.attributes["DW_AT_name"].value.decode()) if "DW_AT_name" in entry.attributes else ""


def target(entry: Entry) -> Entry:
    """None for void."""
    return entry.get_DIE_from_attribute("DW_AT_type") if "DW_AT_type" in entry.attributes else None


def chain(entry: Entry) -> list[Entry]:
    """A type's qualifiers and typedefs, and then the type itself."""
    return [entry, *chain(target(entry))] if entry and entry.tag in QUALIFIERS else [entry]


def bare(entry: Entry) -> Entry:
    return chain(entry)[-1]


def holds_pointers(entry: Entry) -> bool:
    entry = bare(entry)
    if entry.tag == "DW_TAG_array_type":
        return holds_pointers(target(entry))
    members = [child for child in entry.iter_children() if child.tag == "DW_TAG_member"]
    return entry.tag == "DW_TAG_pointer_type" or any(holds_pointers(target(member)) for member in members)


def what_travels(parameter: Entry) -> str:
    """Empty for a number, and for a pointer to plain data."""
    kind = bare(parameter)
    if kind.tag == "DW_TAG_union_type":
        return max((what_travels(target(member)) for member in kind.iter_children()), default="")
    if kind.tag != "DW_TAG_pointer_type":
        return "a record with pointers" if holds_pointers(kind) else ""
    pointee = bare(target(kind))
    if pointee is None:
        return "a pointer to anything"
    if pointee.tag == "DW_TAG_subroutine_type":
        return "a callback"
    return "a pointer to pointers" if holds_pointers(pointee) else ""


def type_names(parameter: Entry) -> set[str]:
    pointee = chain(target(bare(parameter))) if bare(parameter).tag == "DW_TAG_pointer_type" else []
    return {name_of(entry) for entry in chain(parameter) + pointee if entry}


def is_used(effects: str, place: int, is_callback: bool) -> bool:
    if is_callback:
        # It must be called, or be kept for a later call.
        return bool(re.search(rf"((call|thread|atexit|later)\(|(?<!return) = (\$\d+, )*)\${place}\b", effects))
    # A format stands for the arguments after it.
    onward = re.findall(r"\$(\d+)\.\.\.", effects) + re.findall(r"printed\(\$(\d+)", effects)
    return bool(re.search(rf"\${place}\b", effects)) or any(int(first) <= place for first in onward)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="?", type=Path, default=MODELS / "library.models", help="in place of that file")
    models = read_models(parser.parse_args().models)
    models |= read_models(MODELS / "glibc.models") | read_models(MODELS / "zlib.models")
    harmless = read_list("harmless-parameters.txt")
    unknown = read_list("unmodelled-functions.txt")
    with tempfile.TemporaryDirectory() as folder:
        variants = [Headers(c_headers(), options, Path(folder)) for options in C_VARIANTS]
        lacking = unmodelled(variants, models)
        excused = {name for word in unknown for name in fnmatch.filter(lacking, word)}
        faults = [f"{name} has no model" for name in sorted(lacking - excused)]
        faults += [f"{word} need not be listed as unmodelled" for word in unknown if not fnmatch.filter(lacking, word)]
        functions = prototypes(variants[0], models)
        glib_options = run(["pkgconf", "--cflags", "glib-2.0"]).split()
        libraries = {"libevent": LIBEVENT_HEADERS, "glib": GLIB_HEADERS, "terminfo": ["curses.h", "term.h"]}
        for library, names in libraries.items():
            own = read_models(MODELS / f"{library}.models")
            headers = Headers(names, glib_options, Path(folder))
            faults += [f"{name} is not declared" for name in sorted(own.keys() - headers.declared) if "." not in name]
            functions |= prototypes(headers, own)
            models |= own
    needed = set()
    for name, parameters in sorted(functions.items()):
        effects = effects_of(name, models)
        for place, parameter in enumerate(parameters, 1):
            travels = what_travels(parameter)
            if not travels or is_used(effects, place, travels == "a callback"):
                continue
            spellings = {f"{name}:{place}", *type_names(parameter)}
            excuses = {word for word in harmless for spelling in spellings if fnmatch.fnmatchcase(spelling, word)}
            needed |= excuses
            if not excuses:
                faults.append(f"{name}: no effect accounts for parameter {place}, {travels}")
    faults += [f"{word} need not be listed as harmless" for word in harmless if word not in needed]
    print(*faults, f"{len(functions)} prototypes, {len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    run_script(main)
