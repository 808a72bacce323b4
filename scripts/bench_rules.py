"""The benchmark's table of `check` and `path`, which should take at most 1.3 times as long as `callgraph`."""
from pathlib import Path

from common import COMMAND, Word, measure, print_table

# A broken rule is an answer like any other, but an error has a message and no output.
FINDINGS_ALLOWED = '"$@" | grep -q " checked: "'


def table(executables: dict[str, Path], runs: int) -> None:
    rows = []
    for name, executable in executables.items():
        common: list[Word] = ["-q", "--closed", "--no-config", executable]
        commands: list[list[Word]] = [
            [COMMAND, "callgraph", *common],
            ["sh", "-c", FINDINGS_ALLOWED, "sh", COMMAND, "check", *common],
            [COMMAND, "path", *common, "main", "@allocating"],
        ]
        # The commands take turns, so that a change in the machine's load meets all of them.
        rounds = [[measure(command, executable.parent).seconds for command in commands] for _ in range(runs)]
        calls, check, path = (min(times[i] for times in rounds) for i in range(len(commands)))
        rows.append([name, f"{calls:.2f}", f"{check / calls:.2f}", f"{path / calls:.2f}"])
    print_table(["program", "callgraph (s)", "check, as a ratio", "path, as a ratio"], rows)
