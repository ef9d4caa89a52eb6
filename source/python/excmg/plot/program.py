"""Draws what a run of excmg has: its field, its errors, its quantities and their histories."""
from __future__ import annotations

import argparse
import math
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Mapping, Sequence

from matplotlib import style  # type: ignore

from .charts import bounds_figure, error_figure, history_figure, quantities_figure
from .fields import field_figure
from .many_runs import (comparison_figure, histories_figure, profiles_figure, read_sweep,
                        sweep_figure)
from .model import model_figure, read_model
from .reading import FIELDS, Folder, Refusal, Source
from .surveys import survey_drawings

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


def figures_of_one(run: Source, options: argparse.Namespace) -> dict[str, Any]:
    results = run.results()
    if results.survey:
        return survey_drawings(results.survey)
    times, columns = run.history()
    names = chosen_quantities([*results.quantities, *results.bounds] or list(columns),
                              options.quantity)
    if options.direction and options.direction not in results.directions:
        raise Refusal(f"--direction: the run has no path along {options.direction}. "
                      f"It has: {', '.join(results.directions) or 'none'}.")
    direction = options.direction or next(iter(results.directions), None)
    options.field = options.field or ("flux" if run.has_flux(direction) else "u")
    drawn = {}
    if field := run.field(options.field, options.time, direction):
        drawn["field"] = partial(field_figure, *field, options)
    if results.errors:
        drawn["error"] = partial(error_figure, results)
    if with_bars := [name for name in names if name in results.quantities]:
        drawn["quantities"] = partial(quantities_figure, results, with_bars)
    if bounds := {name: results.bounds[name] for name in names if name in results.bounds}:
        drawn["bounds"] = partial(bounds_figure, results.unknowns, bounds)
    if columns := {name: columns[name] for name in names if name in columns}:
        drawn["history"] = partial(history_figure, times, columns, results)
    return drawn


def figures_of_several(runs: Mapping[str, Source], options: argparse.Namespace) -> dict[str, Any]:
    results = {name: run.results() for name, run in runs.items()}
    quantities = {name: {**one.quantities, **{key: b.quantity for key, b in one.bounds.items()}}
                  for name, one in results.items()}
    histories = {name: run.history() for name, run in runs.items()}
    with_bars = {key: None for known in quantities.values() for key in known}
    in_time = {key: None for _, columns in histories.values() for key in columns}
    names = chosen_quantities(list({**with_bars, **in_time}), options.quantity)
    drawn = {}
    if chosen := [name for name in names if name in with_bars]:
        drawn["comparison"] = partial(comparison_figure, quantities, chosen)
    if chosen := [name for name in names if name in in_time]:
        drawn["histories"] = partial(histories_figure, histories, chosen)

    lines = {}
    for name, run in runs.items():
        field = run.field(options.field or "u", options.time, None)
        if not field or field[0].shape.dim > 1:
            return drawn
        lines[name] = field[0]
    return {**drawn, "profiles": partial(profiles_figure, lines, options.field or "u")}


def drawings(runs: Mapping[str, Source], options: argparse.Namespace) -> dict[str, Any]:
    """For each picture that the runs have data for, the call that draws it."""
    drawn = (figures_of_several(runs, options) if len(runs) > 1 else
             figures_of_one(next(iter(runs.values())), options))
    if not drawn:
        raise Refusal(f"{', '.join(runs)}: there is no field, error or quantity to draw. "
                      "Solve with Output/Formats = vtu.")
    return drawn


def preview(file: Path, program: Path, options: argparse.Namespace) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        sets = [word for entry in options.set for word in ("--set", entry)]
        try:
            run = subprocess.run([program, file, *sets, "--preview", "--quiet", "--output", folder],
                                 stdin=subprocess.DEVNULL)
        except OSError as error:
            raise Refusal(f"Cannot start {program}: {error.strerror}. Install excmg again.")
        if run.returncode != 0:
            raise Refusal(f"{file}: there is no picture until that is mended.")
        return {"model": model_figure(read_model(Path(folder)), options)}


def figures(options: argparse.Namespace, program: Path = Path("excmg")) -> dict[str, Any]:
    paths = options.runs
    if len(paths) == 1 and paths[0].is_file() and paths[0].suffix == ".prm":
        options.output = options.output or Path("output", paths[0].stem)
        return preview(paths[0], program, options)
    if options.set:
        raise Refusal("--set: it changes a .prm file before its preview. Leave the option out.")
    if len(paths) == 1 and (paths[0] / "sweep.csv").exists():
        sweep = read_sweep(paths[0] / "sweep.csv")
        if not sweep.quantities():
            raise Refusal(f"{paths[0]}: the sweep has no quantity to draw. Add a Probe.")
        return {"sweep": sweep_figure(sweep, chosen_quantities(sweep.quantities(),
                                                               options.quantity))}

    drawn = {}
    if len(paths) == 1 and (paths[0] / "model.json").exists():
        drawn["model"] = model_figure(read_model(paths[0]), options)
        if not any((paths[0] / name).exists() for name in ("results.json", "history.csv")):
            return drawn
    are_distinct = len({path.name for path in paths}) == len(paths) > 1
    runs = {path.name if are_distinct else str(path): Folder(path) for path in paths}
    return {**drawn, **{name: draw() for name, draw in drawings(runs, options).items()}}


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


def parse(arguments: Sequence[str], kind: Any = argparse.ArgumentParser) -> argparse.Namespace:
    parser: argparse.ArgumentParser = kind(description=__doc__)
    add = parser.add_argument
    add("runs", type=Path, nargs="+", metavar="OUTPUT",
        help="the folder that excmg wrote; several, to compare them; or a .prm file, to show its "
        "materials and faces")
    add("--set", action="append", default=[], metavar="'Section/Key=value'",
        help="override an entry of that file; may be repeated")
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


def main(arguments: Sequence[str], program: Path) -> int:
    options = parse(arguments)
    try:
        with style.context(STYLE):
            for name, figure in figures(options, program).items():
                folder = options.output or options.runs[0]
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
