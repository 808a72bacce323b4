"""Installs newer GCCs from conda-forge, builds the plugin for each, and runs the DejaGnu suite under it."""
import argparse
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from common import BUILD, ROOT, Failure, run, run_script

VERSIONS = ["13", "14", "15", "16"]
TRIPLE = "x86_64-conda-linux-gnu"
# The tests run what they build, so its C library may be no newer than the host's.
SYSROOT = "sysroot_linux-64=2.34"


def install(version: str) -> Path:
    """Returns a folder in which `gcc` and its kin are that version."""
    prefix = BUILD / "compilers" / version
    commands = prefix / "commands"
    if commands.exists():
        return commands
    if not shutil.which("micromamba"):
        raise Failure("this needs micromamba, to install GCC from conda-forge; see doc/install.md")
    print(f"Installing GCC {version}", flush=True)
    packages = [f"{language}_impl_linux-64={version}" for language in ("gcc", "gxx", "gfortran")]
    shutil.rmtree(prefix, ignore_errors=True)
    channel = ["--override-channels", "-c", "conda-forge"]
    run(["micromamba", "create", "-y", "-q", "-p", prefix, *channel, SYSROOT, *packages])
    draft = prefix / "draft"
    draft.mkdir()
    for name in ("gcc", "g++", "gfortran", "gcc-ar"):
        (draft / name).symlink_to(prefix / "bin" / f"{TRIPLE}-{name}")
    (draft / "cc").symlink_to("gcc")
    (draft / "c++").symlink_to("g++")
    draft.rename(commands)
    return commands


def environment_for(version: str) -> dict[str, str]:
    """In it the scripts and the tests use that compiler, its plugin and its C++ library."""
    commands = install(version)
    run(["make", "plugin", f"TARGET_GCC={commands / 'gcc'}"], ROOT)
    target = "-".join(run([commands / "gcc", option]).strip() for option in ("-dumpmachine", "-dumpfullversion"))
    return {
        **os.environ,
        "PATH": f"{commands}:{os.environ['PATH']}",
        "LD_RUN_PATH": str(commands.parent / "lib"),
        "ALIASFI_PLUGIN": str(BUILD / target / "aliasfi.so"),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("versions", nargs="*", help=f"by default {', '.join(VERSIONS)}")
    parser.add_argument("--run", help="a command to run under each compiler, in place of the suite")
    arguments = parser.parse_args()
    command = shlex.split(arguments.run or "") or [sys.executable, str(ROOT / "scripts" / "check.py"), "--compiler"]
    failed = False
    for version in arguments.versions or VERSIONS:
        environment = environment_for(version)
        print(f"GCC {version}:", flush=True)
        failed |= subprocess.run(command, env=environment).returncode != 0
    return int(failed)


if __name__ == "__main__":
    run_script(main)
