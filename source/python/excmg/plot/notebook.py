"""Draws runs that are in memory."""
from __future__ import annotations

import argparse
import io
from dataclasses import dataclass
from typing import Any, Mapping, NoReturn

import numpy as np
from matplotlib import style  # type: ignore

from ..run import Run
from .meshes import VTK_SHAPES, Array, Mesh, joined, triangulated
from .program import STYLE, drawings, parse
from .reading import Refusal, Results, mesh_of_box, results_of


@dataclass(frozen=True)
class InMemory:
    run: Run

    def results(self) -> Results:
        return results_of(self.run.results)

    def history(self) -> tuple[Array, dict[str, Array]]:
        columns = dict(self.run.history)
        return columns.pop("t", np.empty(0)), columns

    def has_flux(self, direction: str | None) -> bool:
        return False

    def field(self, name: str, time: float | None,
              direction: str | None) -> tuple[Mesh, str] | None:
        arrays = self.run.fields.get(direction or "")
        if not arrays or "u" not in arrays:
            return None
        if name not in arrays or time is not None:
            raise Refusal("A run in memory has only the last u and u_extrapolated. Solve with an "
                          "output folder, and draw that with excmg-plot.")
        if "x" in arrays:
            axes = [arrays[axis] for axis in "xyz" if axis in arrays]
            return mesh_of_box(arrays[name], axes, arrays.materials), name
        n_vertices = (arrays.cells >= 0).sum(axis=1)
        return joined([triangulated(Mesh(shape, arrays.points, arrays[name],
                                         arrays.cells[chosen, :shape.n_vertices],
                                         arrays.materials[chosen]))
                       for shape in VTK_SHAPES.values() if shape.dim == arrays.points.shape[1]
                       and (chosen := n_vertices == shape.n_vertices).any()]), name


class RaisingParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal(message)


def words_of(options: Mapping[str, Any]) -> list[str]:
    words = []
    for name, value in options.items():
        if isinstance(value, bool):
            words.append(f"--{'' if value else 'no-'}{name}")
        elif name == "view":
            words += ["--view", *map(str, value)]
        else:
            values = value if isinstance(value, (list, tuple)) else [value]
            words += [f"--{name}={one}" for one in values]
    return words


def figure_of(runs: Mapping[str, Run], kind: str | None, options: Mapping[str, Any]) -> Any:
    with style.context(STYLE):
        offered = drawings({name: InMemory(run) for name, run in runs.items()},
                           parse(["-", *words_of(options)], RaisingParser))
        if kind is not None and kind not in offered:
            raise Refusal(f'There is no picture "{kind}". Choose from: {", ".join(offered)}.')
        figure = offered[kind or next(iter(offered))]()

    def as_png() -> bytes:
        picture = io.BytesIO()
        figure.savefig(picture, format="png", bbox_inches="tight")
        return picture.getvalue()

    # A notebook shows it then, whether or not pyplot was imported.
    figure._repr_png_ = as_png
    return figure
