"""Checks that includes run one way, as the table in doc/architecture.md says."""

import graphlib
import re
import sys
from pathlib import Path

TOP = "top"


def read_table(page: Path) -> dict[str, set[str]]:
    """For each folder, those that its last column names."""
    rows = re.findall(r"^\| (`\w+`|top) \|.*\|(.*)\|$", first_table(page), re.MULTILINE)
    table = {name.strip("`"): set(re.findall(r"`(\w+)`", last)) for name, last in rows}
    table[TOP] = set(table) - {TOP}
    return table


def first_table(page: Path) -> str:
    return page.read_text(encoding="utf-8").partition("| Folder |")[2].partition("\n\n")[0]


def reachable(table: dict[str, set[str]]) -> dict[str, set[str]]:
    """For each folder, all that it may include. Raises CycleError for a circle."""
    allowed: dict[str, set[str]] = {}
    for folder in graphlib.TopologicalSorter(table).static_order():
        allowed[folder] = {folder}.union(*(allowed[named] for named in table.get(folder, ())))
    return allowed


def folder_of(path: Path) -> str:
    return path.parts[0] if len(path.parts) > 1 else TOP


def complaints(root: Path) -> list[str]:
    try:
        allowed = reachable(read_table(root / "doc/architecture.md"))
    except graphlib.CycleError as error:
        return [f"doc/architecture.md: the table has a circle: {', '.join(error.args[1])}."]

    found = []
    for tree in (root / "include/excmg", root / "source"):
        for file in sorted([*tree.rglob("*.h"), *tree.rglob("*.cc")]):
            name = file.relative_to(root)
            folder = folder_of(file.relative_to(tree))
            if folder not in allowed:
                found.append(f"{name}: add {folder} to the table in doc/architecture.md.")
                continue
            for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1):
                if re.match(r'\s*#\s*include\s*"', line):
                    found.append(f"{name}:{number}: write the include as <excmg/...>.")
                elif match := re.match(r"\s*#\s*include\s*<excmg/(.*?)>", line):
                    if folder_of(Path(match[1])) not in allowed[folder]:
                        found.append(f"{name}:{number}: {folder} may not include {match[1]}. "
                                     "See the table in doc/architecture.md.")
    return found


if __name__ == "__main__":
    problems = complaints(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1])
    sys.exit("\n".join(problems) or None)
