"""What the comparison and the studies share: problems, solvers, sizes and Markdown."""
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Optional

from inputs import Field
from runs import HERE, ROOT, Figures, Runner

PROBLEM_1 = ROOT / "prm/papers/pan-he-hu-1.prm"
PROBLEM_3 = ROOT / "prm/papers/pan-he-hu-3.prm"
SMOOTH = HERE / "smooth.prm"

# problems.h gives the peers the same.
TOLERANCE = 1e-8
TO_TOLERANCE = ("Solver/Iteration=automatic", f"Solver/Tolerance={TOLERANCE}")
DEFAULT_SOLVER = ("Solver/Iteration=automatic", "Solver/Tolerance=automatic")
PAPERS_SOLVER = ("Solver/Iteration=Jacobi-CG", f"Solver/Tolerance={TOLERANCE}")


@dataclass
class Bench:
    run: Runner
    small: bool
    spe10: Optional[Field]
    scan: Optional[Path]

    def cells(self, full: int) -> int:
        """Cells along an axis."""
        return max(full // 8, 16) if self.small else full

    def sizes(self, *full: int) -> list[int]:
        return sorted({self.cells(n) for n in full})


def refined_to(cells: int) -> str:
    """For a cube whose level 0 has 8 cells along an axis."""
    return f"Mesh/Refinements={(cells // 8).bit_length() - 1}"


def rounded(value: float) -> str:
    """Three digits, without an exponent."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def scientific(value: float) -> str:
    return f"{value:.2e}".replace("e-0", "e-")


def bytes_each(figures: Figures) -> str:
    return f"{figures['bytes'] / figures['unknowns']:,.0f}"


def table(title: str, note: str, columns: list[str], rows: Iterable[list[str]],
          n_labels: int = 1) -> str:
    """The first columns hold labels, and the others numbers."""
    rule = ["---" if c < n_labels else "--:" for c in range(len(columns))]
    lines = "".join(f"| {' | '.join(row)} |\n" for row in (columns, rule, *rows))
    return f"## {title}\n\n{note}\n\n{lines}"
