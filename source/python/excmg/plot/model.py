"""Draws the materials and the named faces of a problem that has not been solved."""
from __future__ import annotations

import argparse
import json
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Sequence

import numpy as np
from matplotlib import collections, colormaps, colors, patches  # type: ignore
from matplotlib.figure import Figure  # type: ignore

from .charts import plain
from .fields import Scale, cropped, draw_compass, draw_solid, frame_plane, sections, shown_aspect
from .meshes import Array, Mesh
from .reading import read_vtu, reading

MOST_NAMES = 20


@dataclass(frozen=True)
class Model:
    cells: Mesh
    faces: Mesh | None
    material_names: list[str]
    face_names: list[str]
    probes: dict[str, list[float]]


def read_model(folder: Path) -> Model:
    path = folder / "model.json"
    with reading(path):
        names = json.loads(path.read_bytes())
        faces = read_vtu(folder / "model-faces.vtu", None) if names["faces"] else None
        return Model(read_vtu(folder / "model.vtu", None), faces, names["materials"],
                     names["faces"], names["probes"])


def palette(name: str, n: int) -> Array:
    return np.resize(np.array(colormaps[name].colors), (n, 3))


def scale_of(shades: Array) -> Scale:
    """Gives the whole number i the colour i."""
    levels = np.arange(len(shades) + 1) - 0.5
    return Scale(levels, colors.Normalize(levels[0], levels[-1]), colors.ListedColormap(shades))


def draw_cells(axes: Any, mesh: Mesh, shades: Array) -> None:
    axes.add_collection(collections.PolyCollection(
        mesh.points[mesh.cells, :2], facecolors=shades[mesh.materials], edgecolors="face",
        linewidths=0.2, rasterized=True))
    frame_plane(axes, mesh)


def draw_flat(axes: Any, model: Model, of_materials: Array, of_faces: Array) -> None:
    """A line is drawn as a bar."""
    cells, faces = model.cells, model.faces
    if cells.shape.dim == 1:
        ends = cells.points[cells.cells, 0]
        axes.bar(ends.min(axis=1), 1, np.ptp(ends, axis=1), -0.5, align="edge",
                 color=of_materials[cells.materials])
        axes.set(xlabel="x", yticks=[], ylim=(-1, 1))
        if faces:
            axes.vlines(faces.points[faces.cells[:, 0], 0], -0.5, 0.5, of_faces[faces.materials],
                        linewidths=4)
    else:
        draw_cells(axes, cells, of_materials)
        if faces:
            axes.add_collection(collections.LineCollection(
                faces.points[faces.cells, :2], colors=of_faces[faces.materials], linewidths=4,
                zorder=3))
            axes.margins(0.02)
            axes.autoscale()
    for name, (x, y, _) in list(model.probes.items())[:MOST_NAMES]:
        axes.plot(x, y, "k.", zorder=4, scalex=False, scaley=False)
        axes.annotate(plain(name), (x, y), (4, 4), textcoords="offset points")


def draw_in_space(figure: Any, model: Model, of_materials: Array, of_faces: Array,
                  options: argparse.Namespace) -> None:
    cuts = sections(model.cells, options.slice)
    azimuth, elevation = options.view
    views: list[Any] = [options.view, (azimuth + 180, -elevation)] if model.faces else []
    n_rows = math.ceil((1 + len(views) + len(cuts)) / 3)
    figure.set_size_inches(13, 3.5 * n_rows)
    places = (figure.add_subplot(n_rows, 3, place) for place in range(1, 3 * n_rows + 1))

    axes = next(places)
    draw_compass(axes, draw_solid(axes, model.cells, scale_of(of_materials), options.view, True))
    with_grey = scale_of(np.vstack([of_faces, [0.9, 0.9, 0.9]]))
    grey = replace(model.cells, materials=np.full(len(model.cells.cells), len(of_faces)))
    for view, axes in zip(views, places):
        draw_compass(axes, draw_solid(axes, grey, with_grey, view, True, model.faces))
    for (cut, name), axes in zip(cuts, places):
        draw_cells(axes, cut, of_materials)
        axes.set_title(name)


def entries(mesh: Mesh | None, names: Sequence[str], shades: Array) -> list[Any]:
    return [patches.Patch(color=shades[number], label=plain(names[number]))
            for number in (np.unique(mesh.materials).tolist()[:MOST_NAMES] if mesh else [])]


def model_figure(model: Model, options: argparse.Namespace) -> Any:
    faces = model.faces
    for axis, low, high in options.crop:
        faces = faces.cropped(axis, low, high) if faces and len(faces.cells) else None
    model = replace(model, cells=cropped(model.cells, options),
                    faces=faces if faces and len(faces.cells) else None)
    of_materials = palette("Set3", len(model.material_names))
    of_faces = palette("tab10", len(model.face_names))
    dim = model.cells.shape.dim
    aspect = shown_aspect(model.cells) if dim == 2 else 0.2
    figure = Figure((min(7.5, 4.5 / aspect) + 2.5, max(min(7.5 * aspect, 4.5) + 0.8, 2.5)),
                    layout="constrained")
    if dim < 3:
        draw_flat(figure.add_subplot(), model, of_materials, of_faces)
    else:
        draw_in_space(figure, model, of_materials, of_faces, options)

    figure.get_layout_engine().set(rect=(0, 0, 1 - 1.7 / figure.get_figwidth(), 1))
    for title, height, handles in (
            ("materials", "upper", entries(model.cells, model.material_names, of_materials)),
            ("faces", "lower", entries(model.faces, model.face_names, of_faces))):
        if handles:
            figure.legend(handles=handles, title=title, loc=f"{height} right")
    return figure
