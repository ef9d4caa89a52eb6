"""Draws a field on a line, a plane or a solid."""
from __future__ import annotations

import argparse
import math
from dataclasses import dataclass, replace
from typing import Any, Sequence

import numpy as np
from matplotlib import cm, collections, colors, ticker, tri  # type: ignore
from matplotlib.figure import Figure  # type: ignore

from .meshes import Array, Mesh, section, surface
from .reading import Refusal

MOST_SPLIT_TRIANGLES = 100000


@dataclass(frozen=True)
class Scale:
    """The bands of colour that all panels of a picture share."""
    levels: Array
    norm: Any
    colours: Any = "RdYlBu_r"

    @staticmethod
    def of(values: Array, logarithmic: bool = False, signed: bool = False) -> Scale:
        low, high = float(values.min()), float(values.max())
        if logarithmic:
            low = max(float(values[values > 0].min()), 1e-8 * high)
            decades = ticker.MaxNLocator(20, steps=[1, 2, 2.5, 5, 10]).tick_values(
                math.log10(low) - 1e-9, math.log10(high) + 1e-9)
            return Scale(10 ** decades, colors.LogNorm(*10 ** decades[[0, -1]]))
        size = max(-low, high)
        if signed:
            low, high = -size, size
        # Round-off is no pattern.
        if high - low <= 1e-11 * size:
            low, high = low - (0.1 * size or 1), high + (0.1 * size or 1)
        slack = 1e-6 * (high - low)
        levels = ticker.MaxNLocator(24, steps=[1, 2, 2.5, 5, 10]).tick_values(low + slack,
                                                                              high - slack)
        scale = Scale(levels, colors.Normalize(*levels[[0, -1]]))
        return replace(scale, colours="coolwarm") if signed else scale

    def clip(self, values: Array) -> Array:
        """Keeps values off the levels, where round-off would choose their band, or none."""
        nudge = 1e-3 * (self.levels[1] - self.levels[0])
        return np.asarray(np.clip(values + nudge, self.levels[0] + nudge, self.levels[-1] - nudge))

    def mappable(self) -> Any:
        return cm.ScalarMappable(self.norm, self.colours)

    def band_colours(self) -> Any:
        return self.mappable().to_rgba((self.levels[:-1] + self.levels[1:]) / 2)


def draw_line(axes: Any, mesh: Mesh) -> None:
    cells = np.take_along_axis(mesh.cells, np.argsort(mesh.points[mesh.cells, 0]), axis=1)
    cells = cells[np.argsort(mesh.points[cells[:, 0], 0])]
    gaps = 2 + 2 * np.flatnonzero(cells[1:, 0] != cells[:-1, 1])
    axes.plot(*(np.insert(f[cells].ravel(), gaps, np.nan)
                for f in (mesh.points[:, 0], mesh.values)))
    axes.set_xlabel(mesh.axis_names[0])
    axes.grid(True)


def shown_aspect(mesh: Mesh) -> float:
    """Height over width: true to scale, unless that would leave a sliver."""
    width, height = np.ptp(mesh.points[:, :2], axis=0)
    aspect = float(height / width)
    return 1 / 4 if aspect < 1 / 12 else 4 if aspect > 12 else aspect


def draw_plane(axes: Any, mesh: Mesh, scale: Scale) -> None:
    xy = mesh.points[:, :2]
    triangles = tri.Triangulation(*xy.T, mesh.cells)
    axes.tricontourf(triangles, scale.clip(mesh.values), scale.levels, colors=scale.band_colours())

    # The contouring has put each triangle's vertices in the order of its neighbours.
    neighbours = triangles.neighbors
    cell, edge = np.nonzero((neighbours >= 0)
                            & (mesh.materials[neighbours] > mesh.materials[:, None]))
    ends = triangles.triangles[cell[:, None], (edge[:, None] + [0, 1]) % 3]
    axes.add_collection(collections.LineCollection(xy[ends], colors="black", linewidths=0.5))
    frame_plane(axes, mesh)


def frame_plane(axes: Any, mesh: Mesh) -> None:
    xy = mesh.points[:, :2]
    aspect = shown_aspect(mesh)
    axes.set(xlabel=mesh.axis_names[0], ylabel=mesh.axis_names[1], box_aspect=aspect,
             xlim=(xy[:, 0].min(), xy[:, 0].max()), ylim=(xy[:, 1].min(), xy[:, 1].max()))
    axes.locator_params("x", nbins=2 if aspect > 2.5 else 5)
    axes.locator_params("y", nbins=2 if aspect < 0.2 else 5)
    axes.ticklabel_format(scilimits=(-4, 8), useOffset=False)


def quartered(corners: Array) -> Array:
    a, b, c = corners.swapaxes(0, 1)
    ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
    return np.concatenate([np.stack(child, axis=1) for child in
                           ((a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca))])


def draw_solid(axes: Any, solid: Mesh, scale: Scale, view: Sequence[float],
               by_material: bool = False, patches: Mesh | None = None) -> Array:
    """Paints the surface from back to front, with some triangles on top that have the colours of
    their materials. Returns where x, y and z point in the picture."""
    azimuth, elevation = np.radians(view)
    right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
    eye = np.array([right[1] * np.cos(elevation), -right[0] * np.cos(elevation), np.sin(elevation)])
    camera = np.column_stack([right, np.cross(eye, right), eye])
    extents = np.ptp(solid.points, axis=0)
    stretch = np.where(extents < extents.max() / 12, extents.max() / 5 / extents, 1)
    points = (solid.points - solid.points.min(axis=0)) * stretch @ camera

    triangles, cells = surface(solid)
    a, b, c = points[triangles].swapaxes(0, 1)
    normals = np.cross(b - a, c - a)
    outward = np.sign((normals * (a - points[solid.cells[cells]].mean(axis=1))).sum(axis=1))
    normals *= (outward / np.linalg.norm(normals, axis=1))[:, None]
    light = 0.68 + 0.32 * np.clip(normals @ [-0.4, 0.55, 0.8], 0, 1)
    values = solid.materials[cells, None].repeat(3, 1) if by_material else solid.values[triangles]
    corners = np.dstack([points[triangles], values,
                         light[:, None].repeat(3, axis=1)])[normals[:, 2] > 1e-9]

    # Colours are blended, not values, and whole triangles are sorted: both need small ones.
    small = []
    limit = np.ptp(points[:, :2], axis=0).max() / 100
    if patches:
        places = ((patches.points - solid.points.min(axis=0)) * stretch @ camera)[patches.cells]
        sides = np.cross(places[:, 1] - places[:, 0], places[:, 2] - places[:, 0])
        shade = 0.75 + 0.25 * np.abs(sides @ [-0.4, 0.55, 0.7]) / np.linalg.norm(sides, axis=1)
        corners = np.concatenate([corners, np.dstack([
            places + [0, 0, limit], patches.materials[:, None].repeat(3, 1),
            shade[:, None].repeat(3, 1)])])
    while len(corners) > 0:
        large = np.ptp(corners[..., :2], axis=1).max(axis=1) > limit
        large &= large.sum() < MOST_SPLIT_TRIANGLES
        small.append(corners[~large])
        corners = quartered(corners[large])
    corners = np.concatenate(small)
    x, y, _, values, light = corners[np.argsort(corners[..., 2].sum(axis=1))].reshape(-1, 5).T
    rgba = scale.mappable().to_rgba(scale.clip(values))
    rgba[:, :3] *= light[:, None]
    painted = tri.Triangulation(x, y, np.arange(len(x)).reshape(-1, 3))
    axes.add_collection(collections.TriMesh(painted, facecolors=rgba, rasterized=True),
                        autolim=False)
    axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()), aspect="equal",
             title=", ".join(f"{name} stretched {factor:.3g} times"
                             for name, factor in zip("xyz", stretch) if factor > 1))
    axes.set_axis_off()
    return camera[:, :2]


def draw_compass(axes: Any, directions: Array) -> None:
    for name, direction in zip("xyz", directions):
        axes.annotate(name, (-0.04, -0.02), 22 * direction, "axes fraction", "offset points",
                      ha="center", va="center", color="0.35",
                      arrowprops={"arrowstyle": "-", "color": "0.35", "shrinkB": 0})


def sections(solid: Mesh, planes: Sequence[tuple[int, float]]) -> list[tuple[Mesh, str]]:
    """By default, each axis is cut at its middle node, which follows a graded mesh inward."""
    middles = [] if planes else [(axis, float(nodes[len(nodes) // 2])) for axis, nodes in
                                 enumerate(map(np.unique, solid.points.T))]
    found = []
    for axis, position in planes or middles:
        cut, along = section(solid, axis, position), solid.points[:, axis]
        digits = 3 + max(0, round(math.log10(np.abs(along).max() / np.ptp(along))))
        if cut:
            found.append((cut, f"{solid.axis_names[axis]} = {position:.{digits + 1}g}"))
        elif planes:
            raise Refusal(f"--slice: {'xyz'[axis]}={position:.10g} misses the domain. Choose a "
                          f"plane with cells, from {along.min():.10g} to {along.max():.10g}.")
    return found


def cropped(mesh: Mesh, options: argparse.Namespace) -> Mesh:
    dim = mesh.shape.dim
    if options.slice and dim < 3:
        raise Refusal(f"--slice: the run is {dim}D. Leave the option out.")
    for axis, low, high in options.crop:
        if axis >= dim:
            raise Refusal(f"--crop: a {dim}D run has no {'xyz'[axis]}. Leave it out.")
        along = mesh.points[:, axis]
        mesh = mesh.cropped(axis, low, high)
        if len(mesh.cells) == 0:
            raise Refusal(f"--crop: no cell has its centre in {'xyz'[axis]}={low:.10g}:{high:.10g}"
                          f". The domain runs from {along.min():.10g} to {along.max():.10g}.")
    return mesh


def field_figure(mesh: Mesh, title: str, options: argparse.Namespace) -> Any:
    dim = mesh.shape.dim
    mesh = cropped(mesh, options)
    mesh = mesh.only(np.isfinite(mesh.values)[mesh.cells].all(axis=1))
    if len(mesh.cells) == 0:
        raise Refusal(f"No cell has finite values of {title}. See the warnings in results.json.")
    # On a linear scale, the peak at a point source would leave the rest in one colour.
    peaked = mesh.values.min() > 0 and mesh.values.max() > 30 * np.percentile(mesh.values, 90)
    log = peaked if options.log is None else options.log
    if log:
        if not mesh.values.any():
            raise Refusal(f"--log: {title} is zero everywhere. Leave the option out.")
        if mesh.values.min() < 0:
            mesh, title = replace(mesh, values=np.abs(mesh.values)), f"size of {title}"

    if dim == 1:
        figure = Figure((6, 3.6))
        draw_line(figure.add_subplot(ylabel=title, yscale="log" if log else "linear"), mesh)
        return figure
    scale = Scale.of(mesh.values, log, options.field.startswith("error"))
    below = dim == 2 and shown_aspect(mesh) < 0.3
    if dim == 2:
        aspect = shown_aspect(mesh)
        width = min(7.5, 4 / aspect)
        figure = Figure((width + 1.6, width * aspect + (1.3 if below else 0.6)))
        draw_plane(figure.add_subplot(), mesh, scale)
    else:
        cuts = sections(mesh, options.slice)
        n_columns = 3 if len(cuts) in (2, 4, 5) or len(cuts) > 6 else 2
        n_rows = math.ceil((1 + len(cuts)) / n_columns)
        figure = Figure((3.7 * n_columns + 1, 3.5 * n_rows))
        axes = figure.add_subplot(n_rows, n_columns, 1)
        draw_compass(axes, draw_solid(axes, mesh, scale, options.view))
        for place, (cut, name) in enumerate(cuts, 2):
            draw_plane(figure.add_subplot(n_rows, n_columns, place, title=name), cut, scale)
    bar = figure.colorbar(scale.mappable(), ax=figure.axes, shrink=0.6 if below else 0.85,
                          aspect=30, location="bottom" if below else "right")
    bar.set_label(title, rotation=0 if below or title == "u" else 90, labelpad=8)
    return figure
