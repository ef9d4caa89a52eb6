"""Runs clang-tidy on every C++ file, and remembers the files that pass.

A verdict stands while the linter, its settings, the file's compile command and the contents of
all files that it read are the same. Verdicts are kept in the user's cache folder.
"""

import argparse
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional

TIDY = "clang-tidy-22"
LINTED_FOLDERS = ("source", "tests", "doc")

# GCC's precompiled headers mean nothing to clang, and would hide a missing include.
NOT_FOR_THE_LINTER = re.compile(r" (-include \S*cmake_pch\.hxx|-Winvalid-pch|-fpch-preprocess|"
                                r"-o \S+|-c \S+)")


@functools.cache
def digest_of(file: Path) -> Optional[str]:
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.exists() else None


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


@dataclass
class Linter:
    root: Path
    cache: Path

    def __post_init__(self) -> None:
        self.settings = [output_of(TIDY, "--version").partition("Host CPU")[0],
                         digest_of(self.root / ".clang-tidy")]
        # omp.h is GCC's.
        self.gcc_headers = output_of("g++", "-print-file-name=include")

    def portable(self, text: str) -> str:
        """Clones in other folders share their verdicts."""
        return text.replace(f"{self.root}/", "")

    def complaints(self, file: Path, flags: list[str]) -> str:
        key = self.portable(json.dumps([self.settings, str(file), flags]))
        verdict = self.cache / hashlib.sha256(key.encode()).hexdigest()
        if verdict.exists() and all(digest_of(self.root / name) == digest
                                    for name, digest in json.loads(verdict.read_text()).items()):
            return ""

        # -H lists each header that is read, behind a dot for each depth.
        run = subprocess.run([TIDY, "--quiet", str(file), "--", *flags, "-H",
                              f"-idirafter{self.gcc_headers}"],
                             capture_output=True, text=True, check=False)
        if run.returncode != 0:
            said = re.sub(r"^\.+ .*\n", "", run.stderr, flags=re.MULTILINE)
            return f"{run.stdout}{said}{file}: clang-tidy ended with status {run.returncode}.\n"

        read = {str(file), *re.findall(r"^\.+ (.*)$", run.stderr, re.MULTILINE)}
        draft = verdict.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps({self.portable(name): digest_of(Path(name)) for name in read}))
        draft.replace(verdict)
        return ""


def compile_flags(build_folders: list[Path]) -> Iterator[tuple[Path, list[str]]]:
    for folder in build_folders:
        for entry in json.loads((folder / "compile_commands.json").read_text()):
            yield Path(entry["file"]), shlex.split(NOT_FOR_THE_LINTER.sub("", entry["command"]))[1:]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", nargs="+", type=Path, metavar="BUILD_FOLDER",
                        help="where compile commands are. The first that has a file's counts")
    parser.add_argument("--root", type=Path, default=Path(__file__).resolve().parents[1])
    parser.add_argument("--jobs", type=int, default=1, help="how many files to lint at once")
    options = parser.parse_args()

    flags = dict(compile_flags(options.builds[::-1]))
    files = [file for folder in LINTED_FOLDERS for file in (options.root / folder).rglob("*.cc")
             if "build" not in file.relative_to(options.root).parts]
    if missing := [str(file) for file in files if file not in flags]:
        sys.exit(f"These have no compile command: {', '.join(missing)}.")

    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "excmg/lint"
    cache.mkdir(parents=True, exist_ok=True)
    linter = Linter(options.root, cache)
    with ThreadPoolExecutor(options.jobs) as pool:
        complaints = "".join(pool.map(lambda file: linter.complaints(file, flags[file]), files))
    print(complaints, end="", file=sys.stderr)
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main())
