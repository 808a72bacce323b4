"""Writes a random program to a folder, and says how to build it there."""
import argparse
import shlex
from pathlib import Path
from typing import Callable, Optional, Sequence

from carriers.units import Program
from common import COMMAND, RUNTIME, Word, plugin_flags


def write(program: Program, folder: Path) -> None:
    for name, text in program.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def compiler(program: Program, level: str) -> list[Word]:
    return ["gcc", level, "-w", "-fpermissive", *([program.library_flag, "vendor"] if program.library_flag else [])]


def link_commands(program: Program, level: str, output: str, extra: Sequence[Word] = ()) -> list[list[Word]]:
    command = [*compiler(program, level), *program.units, *extra, "-o", output]
    if any(unit.endswith(".cc") for unit in program.units):
        command.append("-lstdc++")
    if not program.library_flag:
        return [command]
    return [["gcc", "-w", "-Ivendor", "-shared", "-fPIC", "vendor/library.c", "-o", "libvendor.so"],
            [*command, "-L.", "-lvendor", "-Wl,-rpath,$ORIGIN"]]


def native_commands(program: Program, level: str) -> list[list[Word]]:
    """They build the program for the host without the plugin, and run it."""
    return [*link_commands(program, level, "native"), ["./native"]]


def analysed_commands(program: Program, level: str) -> list[list[Word]]:
    """They leave the objects of a 32-bit program, or else `traced` and the trace of its run."""
    if program.m32:
        return [[*compiler(program, level), "-m32", "-c", *plugin_flags("embed"), *program.units]]
    return [*link_commands(program, level, "traced", [*plugin_flags("trace"), RUNTIME]), ["./traced"]]


def objects(program: Program) -> list[str]:
    return [str(Path(unit).with_suffix(".o")) for unit in program.units]


def main(generate: Callable[[int], Program], description: Optional[str]) -> int:
    parser = argparse.ArgumentParser(description=description, epilog="It prints the commands that check the program.")
    parser.add_argument("seed", type=int)
    parser.add_argument("-O", dest="level", default="0", help="the optimisation level of those commands")
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    program = generate(arguments.seed)
    write(program, arguments.folder)
    check: list[Word] = ["verify", "--all-solvers", "traced", "aliasfi.trace"]
    if program.m32:
        check = ["callgraph", "--whole-program", *objects(program)]
        print("\n".join(f"# {caller} must call {callee}." for caller, callee in program.calls))
    commands: list[list[Word]] = [["cd", arguments.folder], ["rm", "-f", "aliasfi.trace"]]
    for command in [*commands, *analysed_commands(program, f"-O{arguments.level}"), [COMMAND, *check]]:
        print(shlex.join(map(str, command)))
    return 0
