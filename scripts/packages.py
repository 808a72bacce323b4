"""Installs the Debian packages that a make target needs, or names the missing ones."""
import argparse
import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

from common import BUILD, Failure, run, run_script

GROUPS = {
    "build": [
        "g++",
        "libgmp-dev",
        "libelf-dev",
        "libcapstone-dev",
        "libzstd-dev",
        "libiberty-dev",
        "libfmt-dev",
        "libxxhash-dev",
        "libprotozero-dev",
        "libutfcpp-dev",
        "rapidjson-dev",
        "libcli11-dev",
        "libtomlplusplus-dev",
        "robin-map-dev",
    ],
    "check": [
        "dejagnu",
        "libgtest-dev",
        "binutils",
        "gfortran",
        "graphviz",
        "csmith",
        "libcsmith-dev",
        "cmake",
        "ccache",
        "gcc-arm-none-eabi",
        "libnewlib-arm-none-eabi",
        "qemu-system-arm",
        "python3-pyelftools",
        "zlib1g-dev",
        "libevent-dev",
        "libglib2.0-dev",
        "libncurses-dev",
        "pkgconf",
        "gcc-aarch64-linux-gnu",
        "gcc-riscv64-linux-gnu",
        "gcc-12-plugin-dev-aarch64-linux-gnu",
        "gcc-12-plugin-dev-riscv64-linux-gnu",
        "libc6-dev-arm64-cross",
        "libc6-dev-riscv64-cross",
        "qemu-user",
        "gcc-11",
        "gcc-11-plugin-dev",
        "python3-matplotlib",
        "bash-completion",
        "chromium",
        "chromium-driver",
        "firefox-esr",
        "python3-websocket",
        "fonts-dejavu-core",
    ],
    "lint": [
        "clang-format",
        "clang-tidy",
        "flake8",
        "mypy",
        "libgtest-dev",
        "eslint",
        "node-css-tree",
        "python3-websocket",
    ],
    "corpus": [
        "dpkg-dev",
        "xz-utils",
        "tcl",
        "zlib1g-dev",
        "cmake",
        "time",
        "libevent-dev",
        "libncurses-dev",
        "libonig-dev",
        "bison",
        "pkgconf",
        "autoconf",
        "automake",
        "libtool",
    ],
    "soundness": ["gcc-12-source", "csmith", "libcsmith-dev", "gfortran"],
    "linux": ["linux-source-6.1", "flex", "bison", "bc"],
    "deb": ["dpkg-dev"],
}


# What the other distributions call the packages of the build. The tests' and linters' names are Debian's only.
ELSEWHERE = {
    "Fedora": "dnf install gcc-c++ gcc-plugin-devel libstdc++-static gmp-devel elfutils-libelf-devel capstone-devel "
    "libzstd-devel binutils-devel fmt-devel xxhash-devel protozero-devel utf8cpp-devel rapidjson-devel cli11-devel "
    "tomlplusplus-devel "
    "robin-map-devel",
    "Arch": "pacman -S gcc binutils gmp libelf capstone zstd fmt xxhash protozero utf8cpp rapidjson cli11 robin-map "
    "tomlplusplus",
}
OTHER_COMPILER = "name another compiler with TARGET_GCC=; see 'Other compilers' in doc/install.md"


def require_plugin_support(gcc: str) -> None:
    """GCC knows the option either way, and says so only when it is used."""
    tried = subprocess.run(
        [gcc, "-fplugin=/nonexistent.so", "-fsyntax-only", "-xc", os.devnull],
        env={**os.environ, "LC_ALL": "C"},
        capture_output=True,
        text=True,
    )
    if "plugin support is disabled" in tried.stderr:
        raise Failure(f"{gcc} was built without plugin support, so no plugin can load in it; {OTHER_COMPILER}")


def is_debians(gcc: str) -> bool:
    path = os.path.realpath(shutil.which(gcc) or gcc)
    return subprocess.run(["dpkg-query", "-S", path], capture_output=True).returncode == 0


def plugin_headers_package(gcc: str) -> list[str]:
    """Nothing if the compiler's plugin headers are there already."""
    if (Path(run([gcc, "-print-file-name=plugin"]).strip()) / "include" / "gcc-plugin.h").exists():
        return []
    major = run([gcc, "-dumpversion"]).strip().split(".")[0]
    machine = run([gcc, "-dumpmachine"]).strip()
    native = machine == run(["gcc", "-dumpmachine"]).strip()
    return [f"gcc-{major}-plugin-dev" + ("" if native else "-" + machine.replace("_", "-"))]


def is_installed(package: str) -> bool:
    status = subprocess.run(["dpkg-query", "-W", "-f=${db:Status-Status}\n", package], capture_output=True, text=True)
    return "installed" in status.stdout.split()


def install(packages: list[str]) -> None:
    command = ["apt-get", "install", "-y", "--no-install-recommends", *packages]
    if os.geteuid() != 0 and not shutil.which("sudo"):
        raise Failure("some packages are missing; as root, run: " + " ".join(command))
    prefix = [] if os.geteuid() == 0 else ["sudo"]
    print("Installing", " ".join(packages), flush=True)
    # One unreachable source makes the update fail, and the others may still do.
    subprocess.run([*prefix, "apt-get", "update", "-qq"])
    run([*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="+", choices=GROUPS)
    parser.add_argument("--gcc", default="gcc", help="the compiler that the plugin is for")
    arguments = parser.parse_args()
    wanted = [package for group in arguments.groups for package in GROUPS[group]]
    headers = []
    if "build" in arguments.groups:
        require_plugin_support(arguments.gcc)
        headers = plugin_headers_package(arguments.gcc)
    on_debian = shutil.which("dpkg-query") is not None
    if not on_debian:
        print("This is not Debian. You need what these Debian packages hold:", *wanted, *headers, file=sys.stderr)
        for system, command in ELSEWHERE.items() if "build" in arguments.groups else []:
            print(f"On {system}: {command}", file=sys.stderr)
    if headers and not (on_debian and is_debians(arguments.gcc)):
        raise Failure(
            f"{arguments.gcc} has no plugin headers (plugin/include/gcc-plugin.h); install its package of them, "
            f"or {OTHER_COMPILER}"
        )
    if not on_debian:
        return 0
    BUILD.mkdir(exist_ok=True)
    # make may run several of these at once, and apt takes one at a time.
    with open(BUILD / "packages.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if missing := [package for package in dict.fromkeys(wanted + headers) if not is_installed(package)]:
            install(missing)
    return 0


if __name__ == "__main__":
    run_script(main)
