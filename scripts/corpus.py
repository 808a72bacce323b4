"""Fetches real programs from Debian's source packages, and builds them with their own build systems."""
import argparse
import hashlib
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Sequence

from common import BUILD, JOBS, PLUGIN, ROOT, RUNTIME, Failure, run, run_script

CORPUS = BUILD / "corpus"
WORKLOADS = ROOT / "testsuite" / "workloads"
BUILD_LOG = "aliasfi-build.log"
WORKLOAD = ROOT / "testsuite/workloads/workload.sh"
GIT_OPTIONS = ["NO_CURL=1", "NO_EXPAT=1", "NO_GETTEXT=1", "NO_OPENSSL=1", "NO_TCLTK=1", "NO_PERL=1"]
LINUX_OPTIONS = ["64BIT", "NET", "INET", "UNIX", "BLOCK", "EXT4_FS", "PCI", "PROC_FS", "SYSFS", "TTY", "PRINTK"]
SQLITE_LIBRARIES = "-lpthread -ldl -lm"


@dataclass
class Flags:
    compile: str
    link: str = ""


@dataclass
class Program:
    name: str
    package: str
    executable: str
    commands: Callable[[Flags], list[list[str]]]
    preparation: str = ""  # Run once, on the unpacked sources.
    archive: str = ""  # Where a binary package puts the sources.
    closed: bool = True  # The ordinary programs are analysed with no option at all.

    def options(self) -> list[str]:
        return ["--closed"] if self.closed else []


def make(*arguments: str) -> list[str]:
    return ["make", f"-j{JOBS}", *arguments]


def with_automake(*targets: str) -> Callable[[Flags], list[list[str]]]:
    return lambda flags: [make(f"CFLAGS={flags.compile}", f"LDFLAGS={flags.link}", target) for target in targets]


def sqlite_commands(flags: Flags) -> list[list[str]]:
    # Its own rule for the shell compiles both files in one command. Make's built-in rule lets them run in parallel.
    return [
        make("-f", "/dev/null", f"CFLAGS={flags.compile}", "sqlite3.o", "shell.o"),
        ["sh", "-c", f"gcc {flags.compile} sqlite3.o shell.o {flags.link} {SQLITE_LIBRARIES} -o sqlite3"],
    ]


def redis_commands(flags: Flags) -> list[list[str]]:
    # The bundled libraries take their flags from the environment. Its Lua adds -O2 to them, whatever they are.
    # Its compressor reads an uninitialised table unless it is told otherwise.
    settings = [f"CFLAGS={flags.compile} -DINIT_HTAB=1", f"REDIS_LDFLAGS={flags.link}"]
    options = ["MALLOC=libc", "USE_SYSTEMD=no", "OPTIMIZATION=", "DEBUG=", "OPT="]
    return [["env", *settings, *make("-C", "src", *options, "redis-server")]]


def leveldb_commands(flags: Flags) -> list[list[str]]:
    # It is a library, so the workload brings the main function.
    options = ["-DLEVELDB_BUILD_TESTS=OFF", "-DLEVELDB_BUILD_BENCHMARKS=OFF", "-DCMAKE_BUILD_TYPE=None"]
    without = [f"-DHAVE_{library}=" for library in ("SNAPPY", "CRC32C", "TCMALLOC")]
    settings = [f"-DCMAKE_CXX_FLAGS={flags.compile} -DNDEBUG", f"-DCMAKE_EXE_LINKER_FLAGS={flags.link}"]
    compiler = ["g++", *flags.compile.split(), "-fno-rtti", "-Iinclude", str(WORKLOADS / "leveldb.cc")]
    return [
        ["cmake", "-S.", "-Bout", *options, *without, *settings],
        make("-C", "out", "leveldb"),
        [*compiler, "out/libleveldb.a", *flags.link.split(), "-pthread", "-o", "out/store"],
    ]


PROGRAMS = {
    program.name: program
    for program in [
        Program(
            "bzip2",
            "bzip2",
            "bzip2",
            lambda f: [make(f"CFLAGS={f.compile} -D_FILE_OFFSET_BITS=64", f"LDFLAGS={f.link}", "bzip2")],
        ),
        Program(
            "lua",
            "lua5.4",
            "src/lua",
            lambda f: [
                make("-C", "src", f"CFLAGS={f.compile} -DLUA_USE_LINUX", f"LIBS={f.compile} {f.link} -ldl -lm", "lua")
            ],
        ),
        Program("sqlite", "sqlite3", "sqlite3", sqlite_commands, "./configure --disable-tcl && make sqlite3.c shell.c"),
        Program(
            "ninja",
            "ninja-build",
            "out/ninja",
            lambda f: [
                [
                    "cmake",
                    "-S.",
                    "-Bout",
                    "-DBUILD_TESTING=OFF",
                    "-DCMAKE_BUILD_TYPE=None",
                    f"-DCMAKE_CXX_FLAGS={f.compile} -DNDEBUG",
                    f"-DCMAKE_EXE_LINKER_FLAGS={f.link}",
                ],
                make("-C", "out", "ninja"),
            ],
        ),
        Program("git", "git", "git", lambda f: [make(*GIT_OPTIONS, f"CFLAGS={f.compile}", f"LDFLAGS={f.link}", "git")]),
        Program(
            "nginx",
            "nginx",
            "objs/nginx",
            lambda f: [make("-f", "objs/Makefile", f"CFLAGS={f.compile}", f"LINK=gcc {f.compile} {f.link}", "binary")],
            "./configure --without-http_rewrite_module --without-http_gzip_module",
        ),
        Program("redis", "redis", "src/redis-server", redis_commands),
        Program("leveldb", "leveldb", "out/store", leveldb_commands),
        Program("tmux", "tmux", "tmux", with_automake("tmux"), "./configure", closed=False),
        Program(
            "memcached",
            "memcached",
            "memcached",
            with_automake("memcached"),
            "./configure --disable-docs",
            closed=False,
        ),
        Program(
            "jq",
            "jq",
            "jq",
            with_automake("src/builtin.inc", "src/version.h", "jq"),
            "autoreconf -fi && ./configure --disable-shared --disable-docs --disable-maintainer-mode",
            closed=False,
        ),
    ]
}
# It has no workload, and is used only where it is named. Its linker script does not know the section.
LINUX = Program(
    "linux",
    "linux-source-6.1",
    "vmlinux",
    lambda f: [make(f"KCFLAGS={f.compile}", "CONFIG_LD_ORPHAN_WARN=", "vmlinux")],
    f"make tinyconfig && scripts/config {' '.join(f'-e {option}' for option in LINUX_OPTIONS)} && make olddefconfig",
    "/usr/src/linux-source-6.1.tar.xz",
)


def fetch_any_version(package: str, options: list[str], downloads: Path) -> None:
    """A mirror may list an update whose files it lacks. Debian's revisions all share the upstream tarball."""
    failure = Failure(f"the package lists have no source of {package}")
    for version in re.findall(r"(?m)^Version: (.*)", run(["apt-cache", *options[1:], "showsrc", package])):
        try:
            run(["apt-get", *options, "source", "--download-only", f"{package}={version}"], downloads)
            return
        except Failure as failed:
            failure = failed
    raise failure


def download(package: str) -> Path:
    """The package's upstream tarball. Source lists of our own leave the system's as they are."""
    downloads = CORPUS / "downloads"
    pattern = f"{package}_*.orig.tar.*z"
    if not list(downloads.glob(pattern)):
        apt = CORPUS / "apt"
        for folder in (apt / "sources", apt / "lists" / "partial", apt / "cache", downloads):
            folder.mkdir(parents=True, exist_ok=True)
        system = Path("/etc/apt")
        for sources in [
            *system.glob("sources.list"),
            *system.glob("sources.list.d/*.list"),
            *system.glob("sources.list.d/*.sources"),
        ]:
            text = sources.read_text()
            if "debian" in text:
                name = sources.name if sources.parent != system else "main.list"
                (apt / "sources" / name).write_text(re.sub(r"(?m)^(Types: *)?deb\b(?!-).*?(?= |$)", r"\1deb-src", text))
        options = [
            "-qq",
            f"-oDir::Etc::SourceParts={apt}/sources",
            "-oDir::Etc::SourceList=/dev/null",
            f"-oDir::State::Lists={apt}/lists",
            f"-oDir::Cache={apt}/cache",
        ]
        run(["apt-get", *options, "update"])
        fetch_any_version(package, options, downloads)
    return max(downloads.glob(pattern))


def sources(program: Program) -> Path:
    folder = CORPUS / "sources" / program.name
    if folder.exists():
        return folder
    draft = folder.with_suffix(".draft")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    if program.archive:
        run([sys.executable, ROOT / "scripts" / "packages.py", program.name])
    run(["tar", "xf", program.archive or download(program.package), "--strip-components=1"], draft)
    run(["sh", "-c", program.preparation], draft)
    draft.rename(folder)
    return folder


@dataclass
class Built:
    folder: Path
    executable: Path


def build(
    program: Program, variant: str, compile_flags: Sequence[str], traced: bool = False, reuse: bool = True
) -> Built:
    """Builds a copy of the sources. An earlier build serves if the flags and the plugin are the same."""
    folder = CORPUS / variant / program.name
    flags = Flags(" ".join(compile_flags), f"-Wl,--whole-archive {RUNTIME} -Wl,--no-whole-archive" if traced else "")
    tools = [path for path in (PLUGIN, RUNTIME) if str(path) in repr(flags)]
    key = hashlib.sha256(repr(flags).encode() + b"".join(path.read_bytes() for path in tools)).hexdigest()
    stamp = folder / "aliasfi-build"
    if not (reuse and stamp.exists() and stamp.read_text() == key):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(sources(program), folder, symlinks=True)
        output = [run(["sh", "-c", '"$@" 2>&1', "sh", *command], folder) for command in program.commands(flags)]
        (folder / BUILD_LOG).write_text("".join(output))
        stamp.write_text(key)
    return Built(folder, folder / program.executable)


def chosen(names: Sequence[str]) -> list[Program]:
    known = {**PROGRAMS, LINUX.name: LINUX}
    if unknown := [name for name in names if name not in known]:
        raise Failure(f"no corpus program {unknown[0]}; there are {', '.join(known)}")
    return [known[name] for name in names or PROGRAMS]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", help="by default, all but linux")
    for program in chosen(parser.parse_args().programs):
        print(f"{program.name}: {sources(program)}")
    return 0


if __name__ == "__main__":
    run_script(main)
