"""Breaks each solver on purpose, one rule at a time, and fails unless the tests of `make check` notice."""
import argparse
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from common import BUILD, JOBS, ROOT, Failure, Word, run, run_script

MUTANTS = ROOT / "testsuite" / "mutants.txt"
TEST_SECONDS = 300


@dataclass
class Mutant:
    name: str
    source: Path
    before: str
    after: str

    def text(self) -> str:
        original = self.source.read_text()
        if original.count(self.before) != 1:
            raise Failure(f"{self.name}: {self.source.name} does not have exactly one '{self.before}'")
        return original.replace(self.before, self.after)


def read_mutants() -> list[Mutant]:
    mutants = []
    for entry in MUTANTS.read_text().split("\n\n")[1:]:
        title, before, after = entry.splitlines()
        source, _, name = title.partition(": ")
        mutants.append(Mutant(name, ROOT / "plugin" / source, before[2:], after[2:]))
    return mutants


def is_noticed(mutant: Mutant) -> bool:
    """Only the part with the broken file is compiled again."""
    own = BUILD / "plain" / mutant.source.relative_to(ROOT).with_suffix(".o")
    text = mutant.text()
    if not own.exists():
        own = own.parent.with_suffix(".o")
        text += "".join(f'#include "{path}"\n' for path in mutant.source.parent.glob("*.cc") if path != mutant.source)
    others = [path for path in (BUILD / "plain").rglob("*.o") if path != own and path.stem != "cli"]
    with tempfile.TemporaryDirectory() as scratch:
        tests = Path(scratch) / "unit-tests"
        command: list[Word] = ["g++", "-std=c++20", "-w", f"-I{ROOT}/plugin", "-xc++", "-", "-xnone", *others]
        libraries = ["-lgtest", "-lgtest_main", "-lcapstone", "-lelf", "-lzstd", "-liberty"]
        run([*command, *libraries, "-o", tests], given=text)
        done = subprocess.run([tests, "--gtest_fail_fast"], cwd=ROOT, capture_output=True, timeout=TEST_SECONDS)
    return done.returncode != 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("match", nargs="?", default="", help="only those whose name or file has this text")
    parser.add_argument("--apply-only", action="store_true", help="only check that each still fits its file")
    parser.add_argument("--jobs", type=int, default=JOBS)
    arguments = parser.parse_args()
    mutants = [each for each in read_mutants() if arguments.match in f"{each.source}: {each.name}"]
    if arguments.apply_only:
        print(f"{sum(bool(mutant.text()) for mutant in mutants)} mutants fit")
        return 0
    survivors = 0
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for mutant, noticed in zip(mutants, pool.map(is_noticed, mutants)):
            print(f"{'noticed' if noticed else 'SURVIVED'}: {mutant.source.name}: {mutant.name}", flush=True)
            survivors += not noticed
    print(f"mutants: {len(mutants) - survivors} noticed, {survivors} survived")
    return 1 if survivors or not mutants else 0


if __name__ == "__main__":
    run_script(main)
