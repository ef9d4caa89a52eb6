"""Draws the points of a sweep, and several runs in one chart."""
from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure  # type: ignore

from .charts import panels, plain
from .fields import draw_line
from .meshes import Array, Mesh
from .reading import Quantity, reading

DETAILS = (" uncertainty", " lower", " upper")


@dataclass(frozen=True)
class Sweep:
    constants: dict[str, Array]
    converged: Array
    columns: dict[str, Array]

    def quantities(self) -> list[str]:
        return [name for name in self.columns
                if not (name.endswith(DETAILS) and name.rpartition(" ")[0] in self.columns)]


def read_sweep(path: Path) -> Sweep:
    with reading(path), path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        # A line without its end is still being written.
        header, *rows = filter(None, csv.reader(line for line in file if line[-1] in "\r\n"))
        middle = len(header) - 1 - header[::-1].index("converged")
        numbers = [(name, np.array([row[c] or "nan" for row in rows], float))
                   for c, name in enumerate(header) if c != middle]
        return Sweep(dict(numbers[:middle]), np.array([row[middle] == "true" for row in rows]),
                     dict(numbers[middle:]))


def draw_with_bars(axes: Any, x: Array, best: Array, bars: Array, **style: Any) -> Any:
    """A point that has no bar is hollow."""
    line = axes.errorbar(x, best, np.nan_to_num(bars), marker="o", markersize=4, capsize=2,
                         **style).lines[0]
    axes.plot(x[np.isnan(bars)], best[np.isnan(bars)], "o", color=line.get_color(), markersize=4,
              markerfacecolor="white", zorder=3)
    axes.grid(True)
    return line


def sweep_figure(sweep: Sweep, names: Sequence[str]) -> Any:
    """The constant with most values runs along x, and the others make the lines."""
    along = max(sweep.constants, key=lambda name: len(np.unique(sweep.constants[name])))
    x = sweep.constants[along]
    labels = [", ".join(f"{name} = {values[row]:g}" for name, values in sweep.constants.items()
                        if name != along) for row in range(len(x))]
    figure = panels([plain(name) for name in names])
    for axes, name in zip(figure.axes, names):
        best = sweep.columns[name]
        bars = sweep.columns.get(f"{name} uncertainty", np.zeros(len(x)))
        for label in dict.fromkeys(labels):
            rows = np.flatnonzero((np.array(labels) == label) & sweep.converged)
            rows = rows[np.argsort(x[rows])]
            draw_with_bars(axes, x[rows], best[rows], bars[rows], label=label)
        if not sweep.converged.all():
            axes.plot(x[~sweep.converged], np.full((~sweep.converged).sum(), 0.03), "x",
                      color="C3", transform=axes.get_xaxis_transform(), label="not converged")
        is_wide = x.min() > 0 and x.max() >= 100 * x.min()
        axes.set(xlabel=along, xscale="log" if is_wide else "linear")
    if figure.axes[0].get_legend_handles_labels()[1]:
        figure.axes[0].legend()
    return figure


def comparison_figure(runs: Mapping[str, Mapping[str, Quantity]], names: Sequence[str]) -> Any:
    figure = panels([plain(name) for name in names])
    for axes, name in zip(figure.axes, names):
        for place, quantities in enumerate(runs.values()):
            if quantity := quantities.get(name):
                draw_with_bars(axes, np.array([place]), np.array([quantity.best]),
                               np.array([quantity.uncertainty], float), color=f"C{place}")
        axes.set_xticks(range(len(runs)), map(plain, runs), rotation=30, ha="right")
        axes.set_xlim(-0.5, len(runs) - 0.5)
    return figure


def histories_figure(runs: Mapping[str, tuple[Array, dict[str, Array]]],
                     names: Sequence[str]) -> Any:
    figure = panels([plain(name) for name in names])
    for axes, name in zip(figure.axes, names):
        for place, (run, (times, columns)) in enumerate(runs.items()):
            if name in columns:
                axes.plot(times, columns[name], color=f"C{place}", label=plain(run))
        axes.set_xlabel("t")
        axes.grid()
    figure.axes[0].legend()
    return figure


def profiles_figure(lines: Mapping[str, Mesh], field: str) -> Any:
    figure = Figure((6, 3.6))
    axes = figure.add_subplot(ylabel=field)
    for run, mesh in lines.items():
        draw_line(axes, mesh)
        axes.lines[-1].set_label(plain(run))
    axes.legend()
    return figure
