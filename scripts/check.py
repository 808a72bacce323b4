"""Runs the unit tests and DejaGnu, and fails unless all of them pass."""
import argparse
import json
import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable

from common import BUILD, JOBS, ROOT, run_script

# These test the checkout's own plugin, or only cross compilers, whatever `gcc` is.
WITHOUT_NATIVE_COMPILER = ["install", "hidden-depth"]

Result = tuple[int, list[str]]  # How many passed, and a line for each that did not.


def unit_tests(flavour: str) -> Result:
    report = BUILD / flavour / "unit-tests.json"
    report.unlink(missing_ok=True)
    done = subprocess.run(
        [BUILD / flavour / "unit-tests", "--gtest_brief=1", f"--gtest_output=json:{report}"],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    totals = json.loads(report.read_text()) if report.exists() else {"tests": 0, "failures": 0}
    failed = done.returncode != 0 or totals["tests"] == 0
    return totals["tests"] - totals["failures"], [f"FAIL: unit tests\n{done.stdout[-5000:]}"] if failed else []


def dejagnu(script: Path, command_folder: Path) -> Result:
    folder = BUILD / "dejagnu" / script.stem
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    environment = {name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "MAKELEVEL")}
    done = subprocess.run(
        ["runtest", "--tool", "aliasfi", "--srcdir", ROOT / "testsuite", f"COMMAND_DIR={command_folder}", script.name],
        cwd=folder,
        env={**environment, "DEJAGNU": os.devnull},
        capture_output=True,
    )
    summary = (folder / "aliasfi.sum").read_text(errors="replace")
    passed = len(re.findall(r"(?m)^PASS: ", summary))
    faults = re.findall(r"(?m)^(?:FAIL|XPASS|UNRESOLVED|UNTESTED|ERROR): .*", summary)
    if not faults and (done.returncode != 0 or passed == 0):
        faults.append(f"ERROR: {script.name} ran no test, or runtest failed")
    return passed, [f"{fault}  (see {folder.relative_to(ROOT)}/aliasfi.log)" for fault in faults]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sanitized", action="store_true", help="use the builds with ASan and UBSan")
    parser.add_argument("--compiler", action="store_true", help="only the tests that depend on which GCC `gcc` is")
    parser.add_argument("scripts", nargs="*", help="only these .exp files, by their names")
    arguments = parser.parse_args()
    flavour = "sanitized" if arguments.sanitized else "plain"
    names = arguments.scripts or (["link", "scenarios", "queries", "errors", "trace"] if arguments.sanitized else [])

    def job(script: Path) -> Callable[[], Result]:
        return lambda: dejagnu(script, BUILD / flavour if arguments.sanitized else ROOT)

    jobs = [
        job(script)
        for script in sorted((ROOT / "testsuite").glob("aliasfi.*/*.exp"), reverse=True)
        if (not names or script.stem in names) and not (arguments.compiler and script.stem in WITHOUT_NATIVE_COMPILER)
    ]
    if not arguments.scripts and not arguments.compiler:
        jobs.insert(0, lambda: unit_tests(flavour))
    passed = failed = 0
    with ThreadPoolExecutor(JOBS) as pool:
        for count, faults in (future.result() for future in [pool.submit(each) for each in jobs]):
            passed += count
            failed += len(faults)
            for fault in faults:
                print(fault, flush=True)
    print(f"{passed} passed, {failed} failed")
    return 0 if passed and not failed else 1


if __name__ == "__main__":
    run_script(main)
