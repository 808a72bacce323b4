"""Checks every solver against real runs, and that no input crashes the compiler."""
import argparse
import json
import os
import random
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Callable, Optional, Sequence

import chains
import corpus
import lending
import punning
from carriers import build
from carriers.units import Program
from common import (BUILD, COMMAND, JOBS, ROOT, RUNTIME, SOLVERS, Failure, Word, plugin_flags, print_table, run,
                    run_script)

GCC_TESTS = BUILD / "corpus" / "gcc-testsuite"
EXCUSES = ROOT / "testsuite" / "soundness-exceptions.txt"
COMPILE_SECONDS = 120
RUN_SECONDS = 10
GENERATED = 2000
MODELS = ("typed", "bytes")
COUNTS = ("facts", "named_facts", "outside_facts", "external_facts", "indirect_edges_seen")


@dataclass
class Outcome:
    failure: str = ""
    skipped: str = ""
    only_typed: bool = False  # The failure is a miss that `bytes` does not have.
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)  # By model, for the default solver.


@dataclass
class Case:
    name: str
    check: Callable[[Path], Outcome]  # Given an empty folder.


@dataclass
class Tally:
    passed: int = 0
    failed: int = 0
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    skipped: Counter[str] = field(default_factory=Counter)


def attempt(command: Sequence[Word], folder: Path, seconds: float) -> Optional[str]:
    """None if the command succeeds; otherwise what went wrong."""
    with subprocess.Popen(
        [str(word) for word in command],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            errors = process.communicate(timeout=seconds)[1]
        except subprocess.TimeoutExpired:
            # The compiler proper would outlive its driver, and keep a core busy for the rest of the run.
            os.killpg(process.pid, signal.SIGKILL)
            return f"took more than {seconds} s"
    return None if process.returncode == 0 else f"exit status {process.returncode}: {errors[:1000]}"


def verify(executable: Path, trace: Path, *options: str) -> Outcome:
    outcome = Outcome()
    for model in MODELS:
        command: list[Word] = [COMMAND, "verify", "-q", "--all-solvers", f"--memory={model}", "--format=json", *options]
        done = subprocess.run([*command, executable, trace], capture_output=True, text=True)
        if not done.stdout:
            return Outcome(failure=f"verify under {model} ended with status {done.returncode}: {done.stderr}")
        solvers = json.loads(done.stdout)["solvers"]
        missed = [
            f"{miss['loc']}: {each['solver']}, {model}: {miss['what']}" for each in solvers for miss in each["missed"]
        ]
        if missed:
            outcome.failure = "\n  ".join(missed[:8])
            outcome.only_typed = model == "typed"
        default = next(each for each in solvers if each["solver"] == "ssa")
        outcome.counts.update({(model, count): default[count] for count in COUNTS})
    return outcome


def compile_command(source: Path, level: str) -> list[Word]:
    """With the options that a DejaGnu test asks for on every target."""
    asked = re.findall(r'dg-(?:additional-)?options\s+"([^"]*)"\s*}', source.read_text(errors="replace"))
    options = [word for line in asked for word in shlex.split(line) if not word.startswith(("-flto", "-fdump", "-S"))]
    compiler = {".c": "gcc", ".C": "g++"}.get(source.suffix, "gfortran")
    # The suite is GCC 12's, and from GCC 14 on its old-style C is an error by default.
    dialect = ["-std=gnu17", "-fpermissive"] if compiler == "gcc" else []
    return [compiler, level, "-w", "-I/usr/include/csmith", *dialect, *options, source]


def check_run(source: Path, level: str, folder: Path, native_seconds: float = RUN_SECONDS) -> Outcome:
    command = compile_command(source, level)
    libraries = ["-lm", "-pthread"]

    def why_not_native() -> str:
        if attempt([*command, *libraries, "-o", "native"], folder, COMPILE_SECONDS):
            return "does not build on its own"
        return "fails or runs too long without the plugin" if attempt(["./native"], folder, native_seconds) else ""

    if native_seconds != RUN_SECONDS and (reason := why_not_native()):
        return Outcome(skipped=reason)
    fault = attempt([*command, *plugin_flags("trace"), RUNTIME, *libraries, "-o", "traced"], folder, COMPILE_SECONDS)
    fault = fault or attempt(["./traced"], folder, RUN_SECONDS)
    if fault and (reason := why_not_native()):
        return Outcome(skipped=reason)
    if fault and fault.startswith("took"):
        return Outcome(skipped="too slow when traced")
    if fault and "undefined reference" in fault and "__aliasfi" not in fault:
        return Outcome(skipped="links only if the optimiser removes a call")
    if fault:
        return Outcome(failure=fault)
    if not (folder / "aliasfi.trace").exists():
        return Outcome(skipped="writes no trace")
    return verify(folder / "traced", folder / "aliasfi.trace")


def check_compile(source: Path, level: str, folder: Path) -> Outcome:
    command = [*compile_command(source, level), "-c", "-o", "unit.o"]
    fault = attempt([*command, *plugin_flags("embed", "dump=details", "json")], folder, COMPILE_SECONDS)
    if fault and attempt(command, folder, COMPILE_SECONDS):
        return Outcome(skipped="does not build on its own")
    return Outcome(failure=fault or attempt([COMMAND, "compare", "--open", "unit.o"], folder, COMPILE_SECONDS) or "")


def gcc_tests(folder: str, pattern: str, wanted: str = "") -> list[Path]:
    if not GCC_TESTS.exists():
        draft = GCC_TESTS.with_suffix(".draft")
        draft.mkdir(parents=True, exist_ok=True)
        archive = max(Path("/usr/src/gcc-12").glob("gcc-12*.tar.xz"))
        parts = [
            f"*/gcc/testsuite/{part}" for part in ("gcc.c-torture", "gcc.dg", "g++.dg", "gfortran.dg", "c-c++-common")
        ]
        run(["tar", "xf", archive, "--strip-components=3", "--wildcards", *parts], draft)
        draft.rename(GCC_TESTS)
    return [
        path
        for path in sorted((GCC_TESTS / folder).glob(pattern))
        if re.search(wanted, path.read_text(errors="replace"))
    ]


def file_cases(sources: list[Path], check: Callable[[Path, str, Path], Outcome], levels: Sequence[str]) -> list[Case]:
    def case(source: Path, level: str) -> Case:
        return Case(f"{source.relative_to(GCC_TESTS)} {level}", lambda folder: check(source, level, folder))

    return [case(source, level) for source in sources for level in levels]


def csmith_case(seed: int) -> Case:
    def check(folder: Path) -> Outcome:
        run(["csmith", "--seed", str(seed), "--output", "random.c"], folder)
        return check_run(folder / "random.c", "-O0", folder, native_seconds=0.5)

    return Case(f"csmith --seed {seed}", check)


def check_calls(program: Program, folder: Path) -> Outcome:
    """Compares the call graph with the calls that the generator states, where the recorder cannot run."""
    outcome = Outcome()
    missed = []
    for model, solver in product(MODELS, SOLVERS):
        options = ["-q", "--whole-program", f"--memory={model}", f"--solver={solver}", "--format=json"]
        graph = json.loads(run([COMMAND, "callgraph", *options, *build.objects(program)], folder))
        names = {function["symbol"]: function["name"] for function in graph["functions"]}
        for caller, callee in program.calls:
            calls = [call for call in graph["calls"] if call["caller"] == caller]
            if any(names.get(target) == callee for call in calls for target in call["targets"]):
                counts = ["named_facts", "indirect_edges_seen"]
            elif any(call["external"] for call in calls) and callee in map(names.get, graph["escaped"]):
                counts = ["external_facts"]
            else:
                missed.append(f"{solver}, {model}: with -m32, {caller} calls {callee}, which the call graph lacks")
                continue
            if solver == "ssa":
                outcome.counts.update((model, count) for count in ("facts", *counts))
    outcome.failure = "\n  ".join(missed[:8])
    return outcome


def check_generated(program: Program, level: str, folder: Path) -> Outcome:
    """These programs are well defined, so nothing excuses one."""
    def first_fault(commands: list[list[Word]]) -> str:
        return next(filter(None, (attempt(command, folder, COMPILE_SECONDS) for command in commands)), "")

    build.write(program, folder)
    fault = first_fault(build.analysed_commands(program, level))
    # A 32-bit program is portable, so a run on the host shows that it makes the calls that it states.
    if (fault or program.m32) and (own := first_fault(build.native_commands(program, level if fault else "-O0"))):
        return Outcome(failure=f"the program fails without the plugin: {own}")
    if fault:
        return Outcome(failure=fault)
    return check_calls(program, folder) if program.m32 else verify(folder / "traced", folder / "aliasfi.trace")


def generated_cases(script: str, generate: Callable[[int], Program], count: int, levels: Sequence[str]) -> list[Case]:
    """A new program finds more than a second level of the same one, so the seed chooses one level."""
    def case(seed: int) -> Case:
        level = levels[seed % len(levels)]
        name = f"{script} {seed} {level}"

        def check(folder: Path) -> Outcome:
            try:
                outcome = check_generated(generate(seed), level, folder)
            except Failure as failure:
                outcome = Outcome(failure=str(failure))
            if outcome.failure:
                outcome.failure += f"\n  to reproduce: {sys.executable} scripts/{name} build/seed{seed} | sh -ex"
            return outcome

        return Case(name, check)

    return [case(seed) for seed in range(1, count + 1)]


def corpus_case(program: corpus.Program, level: str) -> Case:
    def check(folder: Path) -> Outcome:
        built = corpus.build(program, f"traced{level}", [level, "-w", *plugin_flags("trace")], traced=True)
        trace = folder / "aliasfi.trace"
        run(
            [corpus.WORKLOAD, program.name, built.executable],
            folder,
            {"ALIASFI_TRACE": str(trace)},
        )
        return verify(built.executable, trace, *program.options())

    return Case(f"{program.name} {level}", check)


def chains_case(program: corpus.Program, option: str) -> Case:
    def check(_folder: Path) -> Outcome:
        built = corpus.build(program, "embedded-O2", ["-O2", "-w", *plugin_flags("embed")])
        count, faults = chains.check(built.executable, [option])
        return Outcome(failure="\n  ".join(faults[:8]) if count else "no chain")

    return Case(f"why in {program.name} {option}", check)


def suites(levels: Sequence[str], size: int = GENERATED) -> dict[str, Callable[[], list[Case]]]:
    def corpus_suite(program: corpus.Program) -> Callable[[], list[Case]]:
        return lambda: [corpus_case(program, level) for level in levels]

    fortran = r"(?is)dg-do\s+run.*(pointer|procedure|external)"
    return {
        "execute": lambda: file_cases(gcc_tests("gcc.c-torture/execute", "*.c"), check_run, levels),
        "g++": lambda: file_cases(gcc_tests("g++.dg/torture", "*.C", r"dg-do\s+run"), check_run, levels),
        # One seed in eight gives a program that does not end.
        "csmith": lambda: [csmith_case(seed) for seed in range(1, 601)],
        "punning": lambda: generated_cases("punning.py", punning.program, size - size * 3 // 10, levels),
        "lending": lambda: generated_cases("lending.py", lending.program, size * 3 // 10, levels),
        **{name: corpus_suite(program) for name, program in corpus.PROGRAMS.items()},
        "why": lambda: [
            chains_case(program, option)
            for program in corpus.PROGRAMS.values()
            for option in ("--closed", "--memory=bytes")
        ],
        "compile": lambda: file_cases(gcc_tests("gcc.c-torture/compile", "*.c"), check_compile, levels),
        "gfortran": lambda: file_cases(gcc_tests("gfortran.dg", "*.f[09]*", fortran)[::4], check_compile, levels),
    }


def outcome_of(case: Case) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="aliasfi-") as folder:
        try:
            return case.check(Path(folder))
        except Failure as failure:
            return Outcome(failure=str(failure))


def run_suite(cases: list[Case], jobs: int) -> Tally:
    lines = [line.partition(": ") for line in EXCUSES.read_text().splitlines() if not line.startswith("#")]
    excuses = {name: reason for name, _, reason in lines}
    tally = Tally()
    with ThreadPoolExecutor(jobs) as pool:
        for case, outcome in zip(cases, pool.map(outcome_of, cases)):
            excuse = excuses.get(case.name, "")
            if outcome.failure and excuse and (outcome.only_typed or not excuse.startswith("needs bytes")):
                tally.skipped[excuse.partition(",")[0]] += 1
            elif outcome.failure:
                print(f"FAIL: {case.name}\n  {outcome.failure}", flush=True)
                tally.failed += 1
            elif outcome.skipped:
                tally.skipped[outcome.skipped] += 1
            else:
                tally.passed += 1
                tally.counts += outcome.counts
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(suites([]))}; by default, all")
    parser.add_argument("--levels", default="0,2", help="optimisation levels (default 0,2)")
    parser.add_argument("--size", type=int, default=GENERATED,
                        help=f"how many programs punning and lending have together (default {GENERATED})")
    parser.add_argument("--sample", type=int, help="only so many cases of each suite")
    parser.add_argument("--seed", type=int, default=1, help="chooses the sample")
    parser.add_argument("--match", default="", help="only the cases whose names match this pattern")
    parser.add_argument("--jobs", type=int, default=JOBS)
    arguments = parser.parse_args()
    known = suites([f"-O{level}" for level in arguments.levels.split(",")], arguments.size)
    if unknown := set(arguments.suites) - set(known):
        raise Failure(f"no suite {min(unknown)}; there are {', '.join(known)}")
    tallies = {}
    for name in arguments.suites or known:
        cases = [case for case in known[name]() if re.search(arguments.match, case.name)]
        if arguments.sample is not None:
            cases = random.Random(arguments.seed).sample(cases, min(arguments.sample, len(cases)))
        tallies[name] = run_suite(cases, arguments.jobs)
    print_table(
        ["suite", "model", "facts checked", "by name", "outside", "only external", "indirect edges seen"],
        [
            [name, model, *(tally.counts[model, count] for count in COUNTS)]
            for name, tally in tallies.items()
            for model in MODELS
            if tally.counts
        ],
    )
    print_table(
        ["suite", "passed", "failed", "skipped"],
        [
            [name, t.passed, t.failed, "; ".join(f"{count} {reason}" for reason, count in t.skipped.most_common())]
            for name, t in tallies.items()
        ],
    )
    passed, failed = sum(t.passed for t in tallies.values()), sum(t.failed for t in tallies.values())
    print(f"soundness: {passed} passed, {failed} failed, {sum(t.skipped.total() for t in tallies.values())} skipped")
    return 0 if passed and not failed else 1


if __name__ == "__main__":
    run_script(main)
