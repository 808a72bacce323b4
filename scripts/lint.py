"""Lints the C++, the Python, and the page's script and style, and checks that includes run one way."""
import argparse
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path

from common import JOBS, ROOT, Failure, Word, run, run_script

# A folder may include its own headers and those of the folders before it.
LAYERS = """
    base/support runtime base/sets
    program/ir program/link
    rewrite/prepare rewrite/models rewrite/typing rewrite/contexts
    solve/memory solve/engine solve/papers solve
    ask/naming ask/clients ask/query ask/verify driver output/report gcc
    binary/elf binary/machine ask/stack ask/rules ask/diagnosis
    output/stack output/rules output/diagnosis output/browser cli
""".split()
# Only Debian's own node looks here by itself.
NODE_PATH = "NODE_PATH=/usr/share/nodejs:/usr/lib/nodejs"


def files(*patterns: str) -> list[Path]:
    folders = ("plugin", "testsuite/unit", "testsuite/reference", "testsuite/workloads")
    found = (path for folder in folders for pattern in patterns for path in (ROOT / folder).rglob(pattern))
    return sorted(found, key=lambda path: (path.parent, path.name))


def include_faults() -> list[str]:
    faults = []
    for path in files("*.h", "*.cc"):
        own = os.path.relpath(path.parent, ROOT / "plugin")
        if own.startswith(".."):
            continue
        if own not in LAYERS:
            faults.append(f"{path.relative_to(ROOT)} lies in a folder that LAYERS lacks")
            continue
        for included in re.findall(r'#include "([\w/]+)/', path.read_text()):
            is_later = included not in LAYERS[: LAYERS.index(own) + 1]
            # Questions do no formatting, and the command runs without a compiler.
            is_barred = (own.startswith("ask/") and included.startswith("output/")) or included == "gcc" != own
            if is_later or is_barred:
                faults.append(f"{path.relative_to(ROOT)} includes {included}/")
    return faults


def tidy_command(sources: list[Path], flags: list[str]) -> list[Word]:
    """A folder goes in as one unit, because nearly all of clang-tidy's time is spent in the system's headers."""
    others = [word for source in sources[1:] for word in ("-include", str(source))]
    return ["clang-tidy", "--quiet", sources[0], "--", *flags, *others]


def fault_of(command: list[Word]) -> str:
    try:
        run(command, ROOT)
    except Failure as failure:
        return str(failure)
    return ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fix-format", action="store_true", help="only reformat the C++ files")
    parser.add_argument("flags", nargs="*", help="the compiler's, after --")
    arguments = parser.parse_args()
    if arguments.fix_format:
        run(["clang-format", "-i", *files("*.h", "*.cc")])
        return 0
    tidied = [path for path in files("*.cc") if path.name != "leveldb.cc"]  # That needs the corpus.
    commands: list[list[Word]] = [
        ["clang-format", "--dry-run", "-Werror", *files("*.h", "*.cc")],
        [sys.executable, "-m", "flake8", "scripts", "testsuite"],
        [sys.executable, "-m", "mypy", "--strict", "--cache-dir=build/mypy", "scripts"],
        ["env", NODE_PATH, "eslint", "--format=unix", "plugin/output/browser", "scripts"],
        ["env", NODE_PATH, "node", "scripts/lint_style.js", "plugin/output/browser/page.css"],
        *(tidy_command(list(sources), arguments.flags) for _, sources in groupby(tidied, lambda f: f.parent)),
    ]
    with ThreadPoolExecutor(JOBS) as pool:
        faults = include_faults() + [fault for fault in pool.map(fault_of, commands) if fault]
    print("\n".join(faults) or "lint: clean")
    return 1 if faults else 0


if __name__ == "__main__":
    run_script(main)
