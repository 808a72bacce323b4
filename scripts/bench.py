"""Measures time, memory and precision on the corpus, beside GCC's own -fipa-pta, and the growth with size."""
import argparse
import json
import re
import shlex
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, Sequence

import bench_rules
import corpus
import generated
from common import COMMAND, JOBS, SOLVERS, Cost, Failure, Word, measure, plugin_flags, print_table, run, run_script

Programs = Sequence[corpus.Program]
CMAKE_TRIALS = "CMakeScratch|CompilerId|CMakeTmp|_CMakeLTOTest"
GROWTH = dict(modules=1000, initialiser=10000, switch=1000, chain=1000, fields=1000, blocks=2000, diamonds=1000)


def best_of(runs: int, command: Sequence[Word], folder: Path) -> Cost:
    return min((measure(command, folder) for _ in range(runs)), key=lambda cost: cost.seconds)


def embedded(program: corpus.Program, level: str = "-O2") -> corpus.Built:
    if program is corpus.LINUX:
        return corpus.build(program, "trusted", plugin_flags("embed", "trust-types"))
    return corpus.build(program, f"embedded{level}", [level, "-w", *plugin_flags("embed")])


def compile_commands(program: corpus.Program) -> list[list[str]]:
    """Each unit's command without its output, as the program's own build gives it."""
    logs = corpus.CORPUS / "commands" / f"{program.name}-logs"
    wrapper = logs.with_suffix(".sh")
    if not logs.exists():
        draft = logs.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
        record = f"""printf '%s\\0' "$PWD" "$@" > $(mktemp -p {draft})"""
        wrapper.write_text(f'#!/bin/sh\ncase $1 in *cc1*) {record};; esac\nexec "$@"\n')
        wrapper.chmod(0o755)
        corpus.build(program, "commands", ["-w", "-wrapper", str(wrapper)], reuse=False)
        draft.rename(logs)
    commands = []
    for log in logs.iterdir():
        directory, *words = log.read_text().split("\0")[:-1]
        if "-dumpbase" in words and not re.search(CMAKE_TRIALS, directory):
            commands.append(["env", "-C", directory, *without_dependencies(words[: words.index("-o")])])
    return sorted(commands)


def without_dependencies(words: list[str]) -> list[str]:
    dropped = {i + step for i, word in enumerate(words) if word in ("-MF", "-MQ", "-MT") for step in (0, 1)}
    return [word for i, word in enumerate(words) if i not in dropped and not re.fullmatch(r"-M(M?D|P)|.*\.d", word)]


def each_unit(program: corpus.Program, flags: Sequence[str], runs: int = 1) -> Cost:
    """The compiler proper on every unit in turn."""
    commands = compile_commands(program)
    with tempfile.TemporaryDirectory() as scratch:
        script = "\n".join(
            shlex.join([*command, *flags, "-dumpdir", f"{scratch}/", "-o", f"{scratch}/unit.s"]) for command in commands
        )
        (Path(scratch) / "all.sh").write_text(script)
        return best_of(runs, ["sh", "-e", "all.sh"], Path(scratch))


def ipa_pta_seconds(program: corpus.Program) -> float:
    built = corpus.build(program, "lto", ["-O2", "-w", "-flto", "-flto-partition=one", "-fipa-pta", "-ftime-report"])
    report = (built.folder / corpus.BUILD_LOG).read_text()
    return max(
        map(float, re.findall(r"(?m)^ ipa points-to +:(?: +[\d.]+ \( *\d+%\)){2} +([\d.]+)", report)), default=0.0
    )


def precision(executable: Path, *options: str) -> list[dict[str, Any]]:
    solvers: list[dict[str, Any]] = json.loads(
        run([COMMAND, "compare", "-q", "--format=json", "--sites=0", "--closed", *options, executable])
    )["solvers"]
    return solvers


def per(row: dict[str, Any], part: str, whole: str, scale: int = 1, digits: int = 1) -> str:
    return f"{scale * row[part] / max(row[whole], 1):.{digits}f}"


def solvers(programs: Programs, runs: int) -> None:
    rows = []
    references = []
    for program in programs:
        built = embedded(program)
        parse = each_unit(program, ["-fsyntax-only"], runs).seconds
        references.append([program.name, f"{parse:.2f}", f"{ipa_pta_seconds(program):.2f}"])
        for row in precision(built.executable, "--solvers=" + ",".join(SOLVERS)):
            options = ["-q", "--closed", f"--solver={row['solver']}"]
            cost = best_of(runs, [COMMAND, "callgraph", *options, built.executable], built.folder)
            rows.append(
                [
                    program.name,
                    row["solver"],
                    f"{cost.seconds:.2f}",
                    f"{cost.seconds / parse:.2f}",
                    f"{cost.megabytes:.0f}",
                    per(row, "dereference_targets", "dereferences"),
                    per(row, "no_alias_pairs", "pairs", 100) + "%",
                    per(row, "indirect_edges", "indirect_calls"),
                    f"{row['indirect_edges']} at {row['indirect_calls']}",
                ]
            )
    print_table(["program", "one parse (s)", "-fipa-pta phase (s)"], references)
    print_table(
        [
            "program",
            "solver",
            "seconds",
            "parses",
            "MB",
            "targets a dereference",
            "no-alias pairs",
            "targets a call",
            "indirect edges at sites",
        ],
        rows,
    )


def sharpness(programs: Programs, _runs: int) -> None:
    """The default solver's answers, beside what the program's workload does."""
    rows = []
    for program in programs:
        for level in ("-O0", "-O2"):
            built = corpus.build(program, f"traced{level}", [level, "-w", *plugin_flags("trace")], traced=True)
            options: list[Word] = ["-q", "--format=json", *program.options(), built.executable]
            row = json.loads(run([COMMAND, "compare", "--sites=0", "--solvers=ssa", *options]))["solvers"][0]
            with tempfile.TemporaryDirectory() as scratch:
                trace = Path(scratch) / "aliasfi.trace"
                run([corpus.WORKLOAD, program.name, built.executable], Path(scratch), {"ALIASFI_TRACE": str(trace)})
                seen = json.loads(run([COMMAND, "verify", *options, trace]))["solvers"][0]
            rows.append(
                [
                    program.name,
                    level,
                    per(row, "external_dereferences", "dereferences", 100) + "%",
                    f"{row['external_calls']} of {row['indirect_calls']}",
                    row["indirect_edges"],
                    per(row, "dereference_targets", "dereferences"),
                    row["median_targets"],
                    per(seen, "objects_touched", "dereferences_run"),
                    seen["facts"],
                    seen["external_facts"],
                ]
            )
    print_table(
        [
            "program",
            "level",
            "dereferences external",
            "calls external",
            "indirect edges",
            "targets a dereference",
            "median",
            "touched by the run",
            "facts checked",
            "only external",
        ],
        rows,
    )


def contexts(programs: Programs, runs: int) -> None:
    """The default solver without contexts and with them."""
    rows = []
    for program in programs:
        built = embedded(program)
        costs, rest = [], []
        variants: list[list[str]] = [["--no-contexts"], []]
        for options in variants:
            command: list[Word] = [COMMAND, "callgraph", "-q", "--closed", *options, built.executable]
            costs.append(best_of(runs, command, built.folder))
            row = precision(built.executable, "--solvers=ssa", *options)[0]
            rest.append([row["external_calls"], row["indirect_edges"], per(row, "dereference_targets", "dereferences")])
        without, default = costs
        rows.append(
            [
                program.name,
                f"{without.seconds:.2f}, {default.seconds:.2f}",
                f"{without.megabytes:.0f}, {default.megabytes:.0f}",
                *(f"{before}, {after}" for before, after in zip(*rest)),
            ]
        )
    print_table(["without, with", "seconds", "MB", "external calls", "indirect edges", "targets a dereference"], rows)


def stack(programs: Programs, runs: int) -> None:
    rows = []
    for program in programs:
        built = embedded(program)
        calls, stacks = (
            best_of(runs, [COMMAND, name, "-q", "--closed", built.executable], built.folder).seconds
            for name in ("callgraph", "stack")
        )
        rows.append([program.name, f"{calls:.2f}", f"{stacks:.2f}", f"{stacks / calls:.2f}"])
    print_table(["program", "callgraph (s)", "stack (s)", "ratio"], rows)


def page(programs: Programs, runs: int) -> None:
    import browser  # Only this table needs the websocket library.

    rows = []
    for program in programs:
        built = embedded(program)
        with tempfile.NamedTemporaryFile(suffix=".html") as file:
            written = Path(file.name)
            cost = best_of(runs, [COMMAND, "report", "-q", "--closed", built.executable, "-o", written], built.folder)
            usable = min(browser.seconds_until_usable(written) for _ in range(runs))
            rows.append([program.name, f"{cost.seconds:.1f}", f"{written.stat().st_size / 2**20:.1f}", f"{usable:.1f}"])
    print_table(["program", "report (s)", "page (MB)", "usable after (s)"], rows)


def kernel(_programs: Programs, runs: int) -> None:
    built = embedded(corpus.LINUX)
    rows = []
    variants: list[list[str]] = [[], ["--trust-fields"], ["--trust-fields", "--private-sections"]]
    for options in variants:
        for solver in ("andersen", "ssa"):
            command: list[Word] = [COMMAND, "callgraph", "-q", f"--solver={solver}", *options, built.executable]
            cost = best_of(runs, command, built.folder)
            graph = json.loads(run([*command, "--format=json"]))
            calls = [call for call in graph["calls"] if call["indirect"] and "via" not in call]
            edges = sum(len(call["targets"]) for call in calls)
            rows.append(
                [
                    " ".join(options),
                    solver,
                    f"{cost.seconds:.1f}",
                    f"{cost.megabytes:.0f}",
                    f"{sum(call['external'] for call in calls)} of {len(calls)}",
                    edges,
                    f"{edges / len(calls):.1f}",
                ]
            )
    print_table(["options", "solver", "seconds", "MB", "calls marked external", "edges", "targets a call"], rows)


def compile_seconds(command: list[str], runs: int) -> list[float]:
    """One unit at -O2: without the plugin, with it, and with embed. They take turns, so that noise hits all alike."""
    with tempfile.TemporaryDirectory() as scratch:
        plain = [*command, "-O2", "-dumpdir", f"{scratch}/", "-o", f"{scratch}/unit.s"]
        variants = [plain, plain + plugin_flags(), plain + plugin_flags("embed")]
        turns = [[measure(variant).seconds for variant in variants] for _ in range(runs)]
    return [min(times) for times in zip(*turns)]


def section_bytes(folder: Path, pattern: str) -> int:
    listing = run(["size", "-A", *folder.rglob("*.o")])
    return sum(int(size) for size in re.findall(rf"(?m)^{pattern} +(\d+)", listing))


def overhead(programs: Programs, runs: int) -> None:
    rows = []
    for program in programs:
        with ThreadPoolExecutor(JOBS) as pool:
            times = pool.map(lambda command: compile_seconds(command, runs), compile_commands(program))
            plain, *others = map(sum, zip(*times))
        shares = [f"{100 * (seconds / plain - 1):+.1f}%" for seconds in others]
        stored = section_bytes(embedded(program).folder, r"\.aliasfi")
        debug = section_bytes(corpus.build(program, "debug", ["-O2", "-g", "-w"]).folder, r"\.debug_\w+")
        rows.append([program.name, f"{plain:.1f}", *shares, stored // 1024, debug // 1024])
    print_table(["program", "-O2 (s)", "default plugin", "embed", ".aliasfi (KB)", "-g (KB)"], rows)


def units(programs: Programs, runs: int) -> None:
    """Every solver on every unit by itself, at -O0 and -O2. A failure ends the run."""
    rows = []
    for program in programs:
        for level in ("-O0", "-O2"):
            folder = embedded(program, level).folder
            objects = sorted(path for path in folder.rglob("*.o") if not re.search(CMAKE_TRIALS, str(path)))
            dump = folder / "dump.txt"
            for solver in SOLVERS:
                costs, sizes = [], []
                for unit in objects:
                    costs.append(
                        best_of(runs, [COMMAND, "dump", "-q", "--open", f"--solver={solver}", unit, "-o", dump], folder)
                    )
                    sizes.append(dump.stat().st_size)
                rows.append(
                    [
                        program.name,
                        level,
                        solver,
                        len(objects),
                        f"{max(cost.seconds for cost in costs):.2f}",
                        f"{max(cost.megabytes for cost in costs):.0f}",
                        f"{max(sizes) / 2**20:.1f}",
                    ]
                )
    print_table(["program", "level", "solver", "units", "slowest (s)", "largest (MB)", "largest dump (MB)"], rows)


def gains(programs: Programs, _runs: int) -> None:
    variants = {
        "andersen": ["--solvers=andersen"],
        "bcch, no kills": ["--solvers=bcch", "--bcch-no-kills"],
        "bcch": ["--solvers=bcch"],
        "dom, no renaming": ["--solvers=dom", "--dom-no-renaming"],
        "dom": ["--solvers=dom"],
        **{f"ssa round {n}": ["--solvers=ssa", f"--ssa-rounds={n}"] for n in (1, 2)},
        "ssa": ["--solvers=ssa"],
    }
    print_table(
        ["program", *variants],
        [
            [
                program.name,
                *(
                    precision(embedded(program).executable, *options)[0]["dereference_targets"]
                    for options in variants.values()
                ),
            ]
            for program in programs
        ],
    )


def deferral(programs: Programs, runs: int) -> None:
    """What bcch's deferred evaluation saves."""
    rows = []
    for program in programs:
        command: list[Word] = [COMMAND, "dump", "-q", "--closed", "--solver=bcch", "--stats", "--format=json"]
        row: list[object] = [program.name]
        variants: list[list[Word]] = [[], ["--bcch-no-deferral"]]
        for options in variants:
            dumps = [json.loads(run([*command, *options, embedded(program).executable])) for _ in range(runs)]
            stats = dumps[0]["stats"]
            row += [] if options else [stats[f"statements of type {kind}"] for kind in (1, 2, 3)]
            row += [stats["evaluations in the iteration"], f"{min(dump['seconds']['bcch'] for dump in dumps):.2f}"]
        rows.append(row)
    print_table(
        ["program", "type 1", "type 2", "type 3", "evaluations", "seconds", "evaluations without", "seconds without"],
        rows,
    )


def tracing(programs: Programs, runs: int) -> None:
    """Each program's workload, as it is and with the recorder."""
    rows = []
    for program in programs:
        seconds = []
        for built in (
            corpus.build(program, "plain-O2", ["-O2", "-w"]),
            corpus.build(program, "traced-O2", ["-O2", "-w", *plugin_flags("trace")], traced=True),
        ):
            costs = []
            for _ in range(runs):
                with tempfile.TemporaryDirectory() as scratch:
                    costs.append(measure([corpus.WORKLOAD, program.name, built.executable], Path(scratch)).seconds)
            seconds.append(min(costs))
        plain, traced = seconds
        rows.append([program.name, f"{plain:.2f}", f"{traced:.2f}", f"{traced / plain:.1f}"])
    print_table(["program", "plain (s)", "traced (s)", "ratio"], rows)


def growth(_programs: Programs, runs: int) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for shape, size in GROWTH.items():
            seconds: dict[str, list[str]] = {solver: [] for solver in SOLVERS}
            for factor in (1, 10):
                run(
                    ["gcc", *plugin_flags("embed"), "-c", "-xc", "-", "-o", "unit.o"],
                    Path(scratch),
                    given=generated.program(shape, size * factor),
                )
                for solver in SOLVERS:
                    cost = best_of(runs, [COMMAND, "callgraph", f"--solver={solver}", "unit.o"], Path(scratch))
                    seconds[solver].append(f"{cost.seconds * 1000:.0f}")
            rows.append([shape, size, *(", ".join(pair) for pair in seconds.values())])
    print_table(["shape", "size", *(f"{solver} (ms at 1x, 10x)" for solver in SOLVERS)], rows)


TABLES: dict[str, Callable[[Programs, int], None]] = {
    table.__name__: table
    for table in (sharpness, solvers, contexts, stack, page, kernel, growth, overhead, units, gains, deferral, tracing)
}
TABLES["rules"] = lambda programs, runs: bench_rules.table({p.name: embedded(p).executable for p in programs}, runs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", help="by default, all but linux")
    parser.add_argument(
        "--tables", default="sharpness,solvers,contexts,growth", help=f"of {', '.join(TABLES)} (default %(default)s)"
    )
    parser.add_argument("--runs", type=int, default=3, help="the best of so many counts")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables.split(",")) - set(TABLES):
        raise Failure(f"no table {min(unknown)}; there are {', '.join(TABLES)}")
    for name in arguments.tables.split(","):
        TABLES[name](corpus.chosen(arguments.programs), arguments.runs)
    return 0


if __name__ == "__main__":
    run_script(main)
