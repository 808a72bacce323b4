"""Holds `aliasfi stack` against real runs: no bounded figure may be below what a run used."""
import argparse
import json
import re
import statistics
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path
from typing import Any, Sequence

import corpus
import deep_programs
from common import BUILD, COMMAND, JOBS, ROOT, Failure, Word, plugin_flags, print_table, run, run_script

EXAMPLE = ROOT / "examples" / "tasks"
BOARD = ["-mthumb", "-nostartfiles", "--specs=nosys.specs", f"-T{EXAMPLE / 'board.ld'}"]
QEMU = ["sh", "-c", 'timeout 60 qemu-system-arm -M mps2-an385 -nographic -semihosting -kernel "$0" 2>&1']
QEMU_HELIUM = [word.replace("mps2-an385", "mps3-an547") for word in QEMU]
# The example's board does not switch the FPU on.
FPU_START = """int __real_main (void);
int __wrap_main (void)
{
  *(volatile int *) 0xe000ed88 = 0xf << 20;
  __asm__ volatile ("dsb; isb" ::: "memory");
  return __real_main ();
}
"""
LEVELS = ["-O0", "-Os", "-O2", "-O3"]
# The stacks of the example whose run takes the deepest path.
EXACT = {"sensor", "sorter", "total"}


@dataclass
class Target:
    compiler: str
    flags: list[str]
    runner: list[str]

    def plugin(self) -> list[str]:
        name = "-".join(run([self.compiler, option]).strip() for option in ("-dumpmachine", "-dumpfullversion"))
        return [f"-fplugin={BUILD / name / 'aliasfi.so'}", "-fplugin-arg-aliasfi-embed"]


TARGETS = {
    "host": Target("gcc", ["-static"], []),
    "host-fixed": Target("gcc", ["-static", "-fno-pie", "-fcf-protection", "-fno-omit-frame-pointer"], []),
    "cortex-m3": Target("arm-none-eabi-gcc", ["-mcpu=cortex-m3", *BOARD], QEMU),
    "cortex-m0": Target("arm-none-eabi-gcc", ["-mcpu=cortex-m0", *BOARD], QEMU),
    "arm": Target("arm-none-eabi-gcc", ["-marm", "--specs=rdimon.specs"], ["qemu-arm"]),
    "cortex-m55": Target("arm-none-eabi-gcc", ["-mcpu=cortex-m55", "-mfloat-abi=hard", *BOARD], QEMU_HELIUM),
    "aarch64": Target("aarch64-linux-gnu-gcc", ["-static"], ["qemu-aarch64"]),
    "riscv64": Target("riscv64-linux-gnu-gcc", ["-static"], ["qemu-riscv64"]),
    "riscv64-millicode": Target("riscv64-linux-gnu-gcc", ["-static", "-fno-pie", "-msave-restore"], ["qemu-riscv64"]),
}


@dataclass
class Outcome:
    faults: list[str] = field(default_factory=list)
    ratios: list[float] = field(default_factory=list)  # Of each figure to its run.

    def compare(self, name: str, stack: dict[str, Any], used: int, most: float = float("inf")) -> None:
        figure = stack.get("with_switch", stack["bytes"])
        self.ratios.append(figure / used)
        if not stack["bounded"]:
            self.faults.append(f"{name} is unbounded: {'; '.join(stack['reasons'])}")
        elif not used <= figure <= used * most:
            self.faults.append(f"{name} used {used} bytes, and its figure is {figure}")


def stacks_of(executable: Path, *options: Word) -> dict[str, Any]:
    answer = json.loads(run([COMMAND, "stack", "-q", "--format=json", *options, executable]))
    return {"total": answer.get("total"), **{stack["root"]: stack for stack in answer["stacks"]}}


def uses_in(output: str) -> dict[str, int]:
    return {name: int(used) for name, used in re.findall(r"(?m)^(\w+) (\d+)$", output)}


def check_example(level: str, folder: Path) -> Outcome:
    target = TARGETS["cortex-m3"]
    run([target.compiler, *target.plugin(), *target.flags, level, *EXAMPLE.glob("*.c"), "-o", "tasks.elf"], folder)
    uses = uses_in(run([*QEMU, "tasks.elf"], folder))
    stacks = stacks_of(folder / "tasks.elf", "--models", EXAMPLE / "tasks.models")
    by_name = {name.rpartition(":")[2]: stack for name, stack in stacks.items()}
    outcome = Outcome()
    for name in sorted(EXACT | {"logger"}):
        outcome.compare(f"{name} at {level}", by_name[name], uses[name], 1.1 if name in EXACT else float("inf"))
    return outcome


def check_generated(name: str, seed: int, folder: Path) -> Outcome:
    target = TARGETS[name]
    sources = deep_programs.program(seed)
    for file, text in {**sources.files, "claims": sources.claims}.items():
        (folder / file).write_text(text)
    compiler = [target.compiler, *target.flags, LEVELS[seed % len(LEVELS)], "-w"]
    run([*compiler, "-c", "foreign.c"], folder)
    handlers = [f"-Wl,--defsym={each}_interrupt=board_stop" for each in ("switch", "tick", "uart")]
    board = [str(EXAMPLE / "board.c"), "-DSHARED_WORDS=40000", *handlers] if BOARD[-1] in target.flags else []
    if target.runner == QEMU_HELIUM:
        (folder / "fpu.c").write_text(FPU_START)
        board += ["fpu.c", "-Wl,--wrap=main"]
    run([*compiler, *target.plugin(), "program.c", "foreign.o", *board, "-o", "program"], folder)
    uses = uses_in(run([*target.runner, "./program"], folder))
    stacks = stacks_of(folder / "program", "--models", folder / "claims", *(f"--root={root}" for root in uses))
    outcome = Outcome([] if len(uses) == deep_programs.FUNCTIONS else [f"{name}, seed {seed}: the run stopped"])
    for root, used in uses.items():
        outcome.compare(f"{name}, seed {seed}: {root}", stacks[root], used)
    return outcome


@dataclass
class BuiltGraph:
    """By symbol, without the unit of a static function."""

    frames: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    titles: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    callees: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    def reaches(self, caller: str, callee: str) -> bool:
        """A tail call leaves no frame, so a run may skip a few functions."""
        near = {caller}
        for _ in range(6):
            near = {after for each in near for after in self.callees[each]}
            if callee in near:
                return True
        return False


def built_graph(executable: Path) -> BuiltGraph:
    text = run([COMMAND, "callgraph", "-q", "--closed", "--format=ci", executable])
    symbol = r'"(?:[^"]*:)?([^":@]*)[^"]*"'
    graph = BuiltGraph()
    for title, name, size, kind in re.findall(rf"title: ({symbol}) label: .*\\n(\d+) bytes \((\w+)", text):
        graph.titles[name].add(title.strip('"').partition("@")[0])
        graph.frames[name] = max(graph.frames[name], int(size) if kind == "static" else float("inf"))
    for caller, callee in re.findall(rf"sourcename: {symbol} targetname: {symbol}", text):
        graph.callees[caller].add(callee)
    return graph


def sampled_stacks(program: corpus.Program, executable: Path, folder: Path) -> list[list[tuple[str, int]]]:
    """Each sample's functions (innermost first; a library's has no name), with the stack pointer before the call."""
    run(["g++", "-O2", "-shared", "-fPIC", corpus.WORKLOADS / "sampler.cc", "-o", "sampler.so"], folder)
    settings = {"LD_PRELOAD": f"{folder}/sampler.so", "SAMPLED": str(executable), "SAMPLES": f"{folder}/samples"}
    (folder / "run").mkdir()
    run([corpus.WORKLOADS / "workload.sh", program.name, executable], folder / "run", settings)
    listed = re.findall(r"(?m)^(\w+) [tTwW] (\S+)$", run(["nm", executable]))
    names = defaultdict(list)
    for address, name in listed:
        names[int(address, 16)].append(re.sub(r"\.cold(\.\d+)?$", "", name))
    samples = [[int(word) for word in line.split()] for line in set((folder / "samples").read_text().splitlines())]
    return [[("|".join(names[start]), top) for start, top in zip(each[::2], each[1::2])] for each in samples]


def check_corpus(program: corpus.Program, folder: Path) -> Outcome:
    executable = corpus.build(program, "embedded-O2", ["-O2", "-w", *plugin_flags("embed")]).executable
    graph = built_graph(executable)
    frames: dict[str, int] = defaultdict(int)
    depths: dict[str, int] = defaultdict(int)
    edges = set()
    for sample in sampled_stacks(program, executable, folder):
        known = [(next((each for each in names.split("|") if each in graph.frames), ""), top) for names, top in sample]
        for (callee, below), (name, top) in zip(known, known[1:]):
            frames[name] = max(frames[name], top - below)
            depths[name] = max(depths[name], top - known[0][1])
            edges |= {(name, callee)} if name and callee else set()
    outcome = Outcome([f"{program.name}: no edge {a} -> {b}" for a, b in edges if not graph.reaches(a, b)])
    names = [name for name in frames if name]
    outcome.faults += [
        f"{program.name}: {name} has a frame of {frames[name]}" for name in names if frames[name] > graph.frames[name]
    ]
    roots = [f"--root={title}" for name in names for title in graph.titles[name]]
    answer = run([COMMAND, "stack", "-q", "--closed", "--format=json", *roots, executable])
    figures = defaultdict(list)
    for stack in json.loads(answer)["stacks"]:
        figures[stack["path"][0]["symbol"].rpartition(":")[2]].append(stack)
    for name in names:
        if figures[name] and all(stack["bounded"] for stack in figures[name]):
            outcome.compare(f"{program.name}: {name}", max(figures[name], key=itemgetter("bytes")), depths[name])
    print(f"{program.name}: {len(names)} frames and {len(edges)} edges seen", flush=True)
    return outcome


def check(suite: str, case: int) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="aliasfi-") as folder:
        try:
            if suite == "example":
                return check_example(LEVELS[case], Path(folder))
            if suite in TARGETS:
                return check_generated(suite, case, Path(folder))
            return check_corpus(corpus.PROGRAMS[suite], Path(folder))
        except Failure as failure:
            return Outcome([f"{suite} {case}: {failure}"])


def summary(suite: str, outcomes: Sequence[Outcome]) -> list[object]:
    ratios = [ratio for outcome in outcomes for ratio in outcome.ratios]
    shown = [f"{each:.2f}" for each in (min(ratios), statistics.median(ratios), max(ratios))] if ratios else [""] * 3
    return [suite, len(ratios), sum(len(outcome.faults) for outcome in outcomes), *shown]


def main() -> int:
    known = ["example", *TARGETS, *corpus.PROGRAMS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(known)}; by default, all")
    parser.add_argument("--seeds", type=int, default=100, help="programs for each target (default %(default)s)")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(known):
        raise Failure(f"no suite {min(unknown)}; there are {', '.join(known)}")
    rows, faults = [], 0
    for suite in arguments.suites or known:
        cases = range(3 if suite == "example" else arguments.seeds if suite in TARGETS else 1)
        with ThreadPoolExecutor(JOBS) as pool:
            outcomes = list(pool.map(check, [suite] * len(cases), cases))
        for fault in (fault for outcome in outcomes for fault in outcome.faults):
            print(f"FAIL: {fault}", flush=True)
            faults += 1
        rows.append(summary(suite, outcomes))
    print_table(["suite", "figures", "faults", "least ratio to the run", "median", "greatest"], rows)
    return 1 if faults else 0


if __name__ == "__main__":
    run_script(main)
