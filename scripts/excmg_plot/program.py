"""Draws what a run of excmg has: its field, its errors, its quantities and their histories."""
from __future__ import annotations

import argparse
import math
import sys
from pathlib import Path
from typing import Any, Sequence

from matplotlib import style  # type: ignore

from .charts import bounds_figure, error_figure, history_figure, quantities_figure
from .fields import field_figure
from .reading import FIELDS, Refusal, read_field, read_history, read_results

MOST_QUANTITIES = 24
STYLE = ["default", {"font.size": 9, "axes.titlesize": 10, "svg.fonttype": "none",
                     "axes.spines.top": False, "axes.spines.right": False,
                     "axes.axisbelow": True, "grid.color": "0.9", "legend.frameon": False,
                     "savefig.dpi": 150, "figure.constrained_layout.use": True}]


def chosen_quantities(names: Sequence[str], wanted: Sequence[str]) -> list[str]:
    chosen = []
    for word in wanted:
        matches = [name for name in names
                   if word.lower() in (name.lower(), name.lower().partition(" ")[2])]
        if not matches:
            raise Refusal(f'--quantity: the run has no "{word}". '
                          f"It has: {', '.join(names) or 'none'}.")
        chosen += matches
    if not wanted and len(names) > MOST_QUANTITIES:
        print(f"Drawing the first {MOST_QUANTITIES} of {len(names)} quantities. "
              "--quantity chooses others.", file=sys.stderr)
    return list(dict.fromkeys(chosen)) or list(names[:MOST_QUANTITIES])


def figures(options: argparse.Namespace) -> dict[str, Any]:
    results = read_results(options.run)
    times, columns = read_history(options.run / "history.csv")
    names = chosen_quantities([*results.quantities, *results.bounds] or list(columns),
                              options.quantity)
    if options.direction and options.direction not in results.directions:
        raise Refusal(f"--direction: the run has no path along {options.direction}. "
                      f"It has: {', '.join(results.directions) or 'none'}.")
    direction = options.direction or next(iter(results.directions), None)
    has_flux = any(options.run.glob(f"solution-{direction}.*vtu"))
    options.field = options.field or ("flux" if has_flux else "u")
    drawn = {}
    if field := read_field(options.run, options.field, options.time, direction):
        drawn["field"] = field_figure(*field, options)
    if results.errors:
        drawn["error"] = error_figure(results)
    if with_bars := [name for name in names if name in results.quantities]:
        drawn["quantities"] = quantities_figure(results, with_bars)
    if bounds := {name: results.bounds[name] for name in names if name in results.bounds}:
        drawn["bounds"] = bounds_figure(results.unknowns, bounds)
    if columns := {name: columns[name] for name in names if name in columns}:
        drawn["history"] = history_figure(times, columns)
    if not drawn:
        raise Refusal(f"{options.run}: the run has no field, error or quantity to draw. "
                      "Solve with Output/Formats = vtu.")
    return drawn


def finite(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)


def plane(text: str) -> tuple[int, float]:
    try:
        axis, position = text.split("=")
        return list("xyz").index(axis.strip().lower()), finite(position)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is no plane. Write it as z=0.5.')


def interval(text: str) -> tuple[int, float, float]:
    try:
        axis, ends = text.split("=")
        low, high = ends.split(":")
        return list("xyz").index(axis.strip().lower()), float(low or "-inf"), float(high or "inf")
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is no interval. Write it as x=0:0.5 or x=:0.5.')


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("run", type=Path, metavar="OUTPUT", help="the folder that excmg wrote")
    add("--output", type=Path, metavar="DIR", help="the folder for the pictures (default: OUTPUT)")
    add("--format", choices=("png", "svg", "pdf"), default="png", help="(default: png)")
    add("--field", choices=FIELDS, metavar="NAME",
        help=f"one of {', '.join(FIELDS)} (default: u, or flux for an effective diffusion)")
    add("--direction", choices=("x", "y", "z"),
        help="of an effective diffusion (default: the first that has a path)")
    add("--log", action=argparse.BooleanOptionalAction,
        help="show the field's size on a logarithmic scale (default: if it has a sharp peak)")
    add("--slice", type=plane, action="append", default=[], metavar="z=0.5",
        help="cut a 3D field here; may be repeated (default: at the middle node of each axis)")
    add("--crop", type=interval, action="append", default=[], metavar="x=LOW:HIGH",
        help="keep the cells with their centres here; either end may be left out; may be repeated")
    add("--view", type=finite, nargs=2, default=(-55, 25), metavar=("AZIMUTH", "ELEVATION"),
        help="look at a 3D field from here, in degrees from x towards y, and up (default: -55 25)")
    add("--time", type=finite, metavar="T", help="the frame nearest to T (default: the last)")
    add("--quantity", action="append", default=[], metavar="NAME",
        help="draw only this quantity; may be repeated")
    return parser.parse_args(arguments)


def main(arguments: Sequence[str]) -> int:
    options = parse(arguments)
    folder = options.output or options.run
    try:
        with style.context(STYLE):
            for name, figure in figures(options).items():
                path = folder / f"{name}.{options.format}"
                try:
                    folder.mkdir(parents=True, exist_ok=True)
                    figure.savefig(path, bbox_inches="tight")
                except OSError as error:
                    raise Refusal(f"Cannot write {path}: {error.strerror}. "
                                  "Choose another folder with --output.")
                print(path)
    except Refusal as refusal:
        print(refusal, file=sys.stderr)
        return 2
    return 0
