"""Checks the code's layout against the table of folders in doc/architecture.md.

Includes run one way, no folder is crowded, the public headers stay light, and deal.II's headers
reach only the files that cmake/library.cmake lists.
"""

import graphlib
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Iterator

# The row for the headers at the top of include/excmg that have no row of their own.
PUBLIC = "*.h"

# A longer list no longer shows at a glance what a folder is for.
MOST_HEADERS = 12


def read_table(page: Path) -> dict[str, set[str]]:
    """For each folder, those that its last column names."""
    table = page.read_text(encoding="utf-8").partition("| Folder |")[2].partition("\n\n")[0]
    rows = re.findall(r"^\| `([^`]+)` \|.*\|(.*)\|$", table, re.MULTILINE)
    return {name: set(re.findall(r"`([^`]+)`", last)) for name, last in rows}


def reachable(table: dict[str, set[str]]) -> dict[str, set[str]]:
    """For each folder, all that it may include. Raises CycleError for a circle."""
    allowed: dict[str, set[str]] = {}
    for folder in graphlib.TopologicalSorter(table).static_order():
        allowed[folder] = {folder}.union(*(allowed[named] for named in table.get(folder, ())))
    return allowed


def includes(file: Path) -> Iterator[tuple[int, str]]:
    """Each include's line, and its name with the opening bracket or quote."""
    for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1):
        if match := re.match(r'\s*#\s*include\s*([<"][^>"]*)', line):
            yield number, match[1]


class Layout:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.headers = root / "include/excmg"
        self.allowed = reachable(read_table(root / "doc/architecture.md"))

    def folder_of(self, path: Path) -> str:
        if len(path.parts) > 1:
            return path.parent.as_posix()
        return path.name if path.name in self.allowed else PUBLIC

    def wrong_includes(self, tree: Path, file: Path) -> Iterator[str]:
        name = file.relative_to(self.root)
        folder = self.folder_of(file.relative_to(tree))
        if folder not in self.allowed:
            yield f"{name}: add {folder} to the table in doc/architecture.md."
            return
        for number, header in includes(file):
            if header.startswith('"'):
                yield f"{name}:{number}: write the include as <excmg/...>."
            elif file.parent == self.headers and re.match(r"<(fmt/|omp\.h)", header):
                yield f"{name}:{number}: a public header may not include {header[1:]}."
            elif header.startswith("<excmg/"):
                own = Path(header.removeprefix("<excmg/"))
                if self.folder_of(own) not in self.allowed[folder]:
                    yield (f"{name}:{number}: {folder} may not include {own}. "
                           "See the table in doc/architecture.md.")

    def crowded_folders(self) -> Iterator[str]:
        for folder, n in Counter(file.parent for file in self.headers.rglob("*.h")).items():
            if n > MOST_HEADERS:
                yield f"{folder.relative_to(self.root)}: it has {n} headers. Split it by job."

    def reads_deal_ii(self, file: Path, seen: set[Path]) -> bool:
        if file in seen or not file.exists():
            return False
        seen.add(file)
        return any(header.startswith("<deal.II/")
                   or self.reads_deal_ii(self.headers.parent / header[1:], seen)
                   for _, header in includes(file))

    def stray_deal_ii(self) -> Iterator[str]:
        listed = (self.root / "cmake/library.cmake").read_text(encoding="utf-8")
        patterns = listed.partition("GLOB_RECURSE deal_ii_sources")[2].partition(")")[0].split()
        for file in sorted((self.root / "source").rglob("*.cc")):
            name = file.relative_to(self.root).as_posix()
            is_listed = any(name.startswith(pattern.removesuffix("*.cc")) for pattern in patterns)
            if not is_listed and self.reads_deal_ii(file, set()):
                yield (f"{name}: it reads deal.II's headers, which take long to compile. Do "
                       "without, or add it to deal_ii_sources in cmake/library.cmake.")

    def complaints(self) -> Iterator[str]:
        for tree in (self.headers, self.root / "source"):
            for file in sorted([*tree.rglob("*.h"), *tree.rglob("*.cc")]):
                yield from self.wrong_includes(tree, file)
        yield from self.crowded_folders()
        yield from self.stray_deal_ii()


def main() -> None:
    try:
        layout = Layout(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1])
    except graphlib.CycleError as error:
        sys.exit(f"doc/architecture.md: the table has a circle: {', '.join(error.args[1])}.")
    sys.exit("\n".join(layout.complaints()) or None)


if __name__ == "__main__":
    main()
