"""Turns a staged `make install` into a Debian package, and prints the package's path."""
import argparse
import shutil
from pathlib import Path

from common import ROOT, run, run_script

DESCRIPTION = """pointer analysis and complete call graphs for GCC
 A GCC plugin and a command that work out what each pointer, indirect call
 and computed goto of a whole program may reach."""


def compiler_dependency(gcc: str) -> str:
    """A plugin loads only in the release of GCC that it was built for."""
    package = run(["dpkg-query", "-S", Path(shutil.which(gcc) or gcc).resolve()]).partition(":")[0]
    upstream = run(["dpkg-query", "-W", "-f=${Version}", package]).rpartition("-")[0]
    return f"{package} (>= {upstream}), {package} (<< {upstream}.1)"


def library_dependencies(stage: Path) -> str:
    (stage.parent / "debian").mkdir(exist_ok=True)
    (stage.parent / "debian" / "control").touch()
    binaries = [stage / "usr/bin/aliasfi", *stage.glob("usr/lib/aliasfi/*/aliasfi.so")]
    return run(["dpkg-shlibdeps", "-O", *binaries], stage.parent).strip().partition("=")[2]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stage", type=Path)
    parser.add_argument("version")
    parser.add_argument("gcc")
    arguments = parser.parse_args()
    stage = arguments.stage.resolve()
    architecture = run(["dpkg", "--print-architecture"]).strip()
    fields = {
        "Package": "aliasfi",
        "Version": arguments.version,
        "Architecture": architecture,
        "Section": "devel",
        "Priority": "optional",
        "Maintainer": "The aliasfi maintainers",
        "Suggests": "graphviz",
        "Depends": f"{compiler_dependency(arguments.gcc)}, {library_dependencies(stage)}",
        "Description": DESCRIPTION,
    }
    (stage / "DEBIAN").mkdir()
    (stage / "DEBIAN" / "control").write_text("".join(f"{name}: {value}\n" for name, value in fields.items()))
    shutil.copy(ROOT / "COPYING", stage / "usr/share/doc/aliasfi/copyright")
    package = stage.parent.parent / f"aliasfi_{arguments.version}_{architecture}.deb"
    run(["dpkg-deb", "--root-owner-group", "--build", stage, package])
    print(package)
    return 0


if __name__ == "__main__":
    run_script(main)
