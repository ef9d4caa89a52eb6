"""Cells with values at their points, and their cuts and surfaces."""
from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True)
class Shape:
    """A kind of cell, with its vertices in VTK's order. Faces go round their rim."""
    dim: int
    n_vertices: int
    faces: tuple[tuple[int, ...], ...] = ()

    def edges(self) -> Array:
        pairs = [sorted((face[i - 1], face[i])) for face in self.faces for i in range(len(face))]
        return np.unique(pairs, axis=0)


LINE, TRIANGLE, QUADRILATERAL = Shape(1, 2), Shape(2, 3), Shape(2, 4)
TETRAHEDRON = Shape(3, 4, ((0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)))
HEXAHEDRON = Shape(3, 8, ((0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (3, 2, 6, 7), (0, 3, 7, 4),
                          (1, 2, 6, 5)))
VTK_SHAPES = {1: Shape(0, 1), 3: LINE, 5: TRIANGLE, 9: QUADRILATERAL, 10: TETRAHEDRON,
              12: HEXAHEDRON}


@dataclass(frozen=True)
class Mesh:
    """Cells of one shape, with a value at each point and a material in each cell."""
    shape: Shape
    points: Array
    values: Array
    cells: Array
    materials: Array
    axis_names: tuple[str, ...] = ("x", "y", "z")

    def only(self, chosen: Array) -> Mesh:
        """The chosen cells, and the points that they use."""
        cells = self.cells[chosen]
        used = np.zeros(len(self.points), bool)
        used[cells] = True
        return replace(self, points=self.points[used], values=self.values[used],
                       cells=(np.cumsum(used, dtype=np.int32) - 1)[cells],
                       materials=self.materials[chosen])

    def welded(self) -> Mesh:
        points, first, number = np.unique(self.points, axis=0, return_index=True,
                                          return_inverse=True)
        return replace(self, points=points, values=self.values[first],
                       cells=number.ravel().astype(np.int32)[self.cells])

    def cropped(self, axis: int, low: float, high: float) -> Mesh:
        centres = self.points[:, axis][self.cells].mean(axis=1)
        return self.only((low <= centres) & (centres <= high))


def fans(polygons: Array) -> Array:
    """The first triangle of every polygon, then the second of every one, and so on."""
    return np.concatenate([polygons[:, [0, i, i + 1]] for i in range(1, polygons.shape[1] - 1)])


def triangulated(mesh: Mesh) -> Mesh:
    if mesh.shape != QUADRILATERAL:
        return mesh
    return replace(mesh, shape=TRIANGLE, cells=fans(mesh.cells),
                   materials=np.tile(mesh.materials, 2))


def joined(pieces: Sequence[Mesh]) -> Mesh:
    if len(pieces) == 1:
        return pieces[0]
    starts = np.cumsum([0] + [len(piece.points) for piece in pieces]).tolist()
    return Mesh(pieces[0].shape, np.concatenate([piece.points for piece in pieces]),
                np.concatenate([piece.values for piece in pieces]),
                np.concatenate([piece.cells + start for piece, start in zip(pieces, starts)]),
                np.concatenate([piece.materials for piece in pieces])).welded()


def section(solid: Mesh, axis: int, position: float) -> Mesh | None:
    """The triangles in which a plane cuts. Between cells, it takes the side that has more."""
    height = solid.points[:, axis] - position
    height[np.abs(height) < 1e-9 * np.ptp(height)] = 0
    sides = (cut_cells(solid, side, [d for d in range(3) if d != axis])
             for side in (height, -height))
    fuller = max(sides, key=lambda mesh: len(mesh.cells))
    return fuller if len(fuller.cells) > 0 else None


def cut_cells(solid: Mesh, height: Array, plane: list[int]) -> Mesh:
    above = (height > 0)[solid.cells]
    cut = above.any(axis=1) & ~above.all(axis=1)
    ends = solid.cells[cut][:, solid.shape.edges()]
    # Going up each edge gives all cells around it the same point, to the bit.
    ends = np.take_along_axis(ends, np.argsort(height[ends]), axis=-1)
    low, high = ends[..., 0], ends[..., 1]
    crosses = (height[low] <= 0) & (height[high] > 0)
    share = height[low] / np.where(crosses, height[low] - height[high], np.inf)
    x, y, values = (f[low] + share * (f[high] - f[low]) for f in
                    (solid.points[:, plane[0]], solid.points[:, plane[1]], solid.values))

    # The cut is convex, so its corners are in order by their angle about its centre.
    dx, dy = (f - f.mean(axis=1, where=crosses, keepdims=True) for f in (x, y))
    order = np.argsort(np.where(crosses, np.arctan2(dy, dx), np.inf))
    triangles = fans(order + order.shape[1] * np.arange(len(order))[:, None])
    mesh = Mesh(TRIANGLE, np.column_stack([x.ravel(), y.ravel()]), values.ravel(), triangles,
                np.tile(solid.materials[cut], order.shape[1] - 2),
                tuple(solid.axis_names[d] for d in plane))
    mesh = mesh.only(crosses.ravel()[triangles].all(axis=1)).welded()
    return mesh.only((mesh.cells != np.roll(mesh.cells, 1, axis=1)).all(axis=1))


def surface(solid: Mesh) -> tuple[Array, Array]:
    """The triangles of the faces that have one cell, and that cell for each."""
    # A sum of random labels names a face, whatever the order of its vertices.
    labels = np.random.default_rng(0).integers(1 << 60, size=len(solid.points))
    faces = np.array(solid.shape.faces)
    names = np.concatenate([labels[solid.cells[:, face]].sum(axis=1) for face in faces])
    order = np.argsort(names)
    differs = np.diff(names[order], prepend=-1, append=-1) != 0
    face, cell = np.divmod(order[differs[:-1] & differs[1:]], len(solid.cells))
    return fans(solid.cells[cell[:, None], faces[face]]), np.tile(cell, faces.shape[1] - 2)
