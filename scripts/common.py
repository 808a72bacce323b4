"""What the scripts share: where things are, and how commands are run."""
import os
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Mapping, Optional, Sequence, Union

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
# compilers.py names another, along with the compiler that it is for.
PLUGIN = Path(os.environ.get("ALIASFI_PLUGIN", ROOT / "aliasfi.so"))
COMMAND = ROOT / "aliasfi"
RUNTIME = ROOT / "libaliasfi-trace.a"
SOLVERS = ["weihl", "andersen", "bcch", "dom", "ssa"]
JOBS = os.cpu_count() or 1

Word = Union[str, Path]


class Failure(Exception):
    """Something went wrong that the message explains to the user."""


def plugin_flags(*options: str) -> list[str]:
    return [f"-fplugin={PLUGIN}", *(f"-fplugin-arg-aliasfi-{option}" for option in options)]


def run(
    command: Sequence[Word],
    folder: Optional[Path] = None,
    environment: Optional[Mapping[str, str]] = None,
    given: str = "",
) -> str:
    """Returns what the command printed. A failure shows the end of its output."""
    words = [str(word) for word in command]
    # A parent make's job server is not ours to use.
    inherited = {name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "MAKELEVEL")}
    try:
        done = subprocess.run(
            words,
            cwd=folder,
            env={**inherited, **(environment or {})},
            input=given,
            capture_output=True,
            text=True,
            errors="replace",
        )
    except FileNotFoundError as error:
        raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise Failure(f"{shlex.join(words)} failed:\n{(done.stdout + done.stderr)[-3000:]}")
    return done.stdout


@dataclass
class Cost:
    seconds: float
    megabytes: float


def measure(command: Sequence[Word], folder: Optional[Path] = None) -> Cost:
    """The wall time and the peak memory of a command, whose output is dropped."""
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        run(["/usr/bin/time", "-f", "%M", "-o", report.name, *command], folder)
        return Cost(time.perf_counter() - start, int(report.read()) / 1024)


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """As Markdown, so that it can go into the manual as it is."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def run_script(main: Callable[[], int]) -> None:
    try:
        sys.exit(main())
    except Failure as failure:
        sys.exit(f"{Path(sys.argv[0]).name}: {failure}")
