"""Holds each C function of library.models against its prototype in the system's headers.

A parameter through which an address or a callback can travel must be used by some effect of the model, or be
listed with its reason in testsuite/harmless-parameters.txt. A pointer to plain data needs neither: it counts as
read, and as written unless it points to const.
"""
import argparse
import itertools
import re
import tempfile
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, Iterator

from elftools.elf.elffile import ELFFile  # type: ignore

from common import ROOT, run, run_script

# The models are held against the system's headers. Another toolchain on the PATH brings its own.
SYSTEM_GCC = "/usr/bin/gcc"
HEADERS = """
    alloca arpa/inet assert ctype dirent dlfcn err errno error execinfo fcntl fenv fnmatch ftw getopt glob
    gnu/libc-version grp iconv ifaddrs inttypes langinfo libgen libintl locale malloc math mqueue net/if netdb
    obstack poll pthread pwd regex sched search semaphore setjmp signal spawn stdio stdio_ext stdlib string strings
    sys/epoll sys/eventfd sys/file sys/inotify sys/ioctl sys/mman sys/prctl sys/random sys/resource sys/select
    sys/sendfile sys/shm sys/signalfd sys/socket sys/stat sys/statfs sys/statvfs sys/sysinfo sys/time sys/timerfd
    sys/times sys/uio sys/utsname sys/wait sys/xattr syslog termios threads time unistd utime wchar wctype zlib
""".split()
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


def prototypes(models: dict[str, str], folder: Path) -> dict[str, list[Entry]]:
    """The parameters' types of the declared functions that have a model."""
    includes = "".join(f"#include <{header}.h>\n" for header in HEADERS)
    compiler = [SYSTEM_GCC, "-O1", "-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2", "-w", "-g", "-c", "-xc", "-", "-o", "all.o"]
    run([*compiler, "-aux-info", "declared"], folder, given=includes)
    declared = set(re.findall(r"(?m)\*/ extern [^(]*?(\w+) \((?!\*)", (folder / "declared").read_text()))
    prefixes = [name for name in models if name.endswith("*")]
    names = [name for name in declared if name in models or any(fnmatchcase(name, prefix) for prefix in prefixes)]
    run(compiler, folder, given=includes + "".join(f"__typeof__ ({name}) *of_{name};\n" for name in names))
    with open(folder / "all.o", "rb") as file:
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
        return bool(re.search(rf"((call|thread|atexit)\(|@\w+ = )\${place}\b", effects))
    # A format stands for the arguments after it.
    onward = re.findall(r"\$(\d+)\.\.\.", effects) + re.findall(r"printed\(\$(\d+)", effects)
    return bool(re.search(rf"\${place}\b", effects)) or any(int(first) <= place for first in onward)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="?", type=Path, default=ROOT / "plugin/rewrite/models/library.models")
    models = read_models(parser.parse_args().models)
    lines = (ROOT / "testsuite/harmless-parameters.txt").read_text().splitlines()
    harmless = [word for line in lines if not line.startswith("#") for word in line.split()]
    with tempfile.TemporaryDirectory() as folder:
        functions = prototypes(models, Path(folder))
    faults = []
    needed = set()
    for name, parameters in sorted(functions.items()):
        effects = models.get(name) or next(text for prefix, text in models.items() if fnmatchcase(name, prefix))
        for place, parameter in enumerate(parameters, 1):
            travels = what_travels(parameter)
            if not travels or is_used(effects, place, travels == "a callback"):
                continue
            spellings = {f"{name}:{place}", *type_names(parameter)}
            excuses = {word for word in harmless for spelling in spellings if fnmatchcase(spelling, word)}
            needed |= excuses
            if not excuses:
                faults.append(f"{name}: no effect accounts for parameter {place}, {travels}")
    faults += [f"{word} need not be listed as harmless" for word in harmless if word not in needed]
    print(*faults, f"{len(functions)} prototypes, {len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    run_script(main)
