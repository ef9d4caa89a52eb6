"""Reads the files of a run."""
from __future__ import annotations

import csv
import json
import math
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator, Protocol, Sequence
from xml.etree import ElementTree

import numpy as np

from ..run import KINDS
from .meshes import HEXAHEDRON, LINE, QUADRILATERAL, VTK_SHAPES, Array, Mesh, joined, triangulated

FIELDS = ("u", "u_extrapolated", "error_estimate", "error", "flux")
MOST_NODES = 2.2e6


class Refusal(ValueError):
    """A mistake of the user's, with its cure."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except Refusal:
        raise
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}. Copy the whole folder, or solve again.")
    except (ValueError, LookupError, TypeError, AttributeError, EOFError, csv.Error,
            ElementTree.ParseError) as error:
        raise Refusal(f"{path}: it is damaged, or excmg did not write it ({error}). Solve again.")


def read_vtu(path: Path, field: str | None) -> Mesh:
    """Maps the raw arrays. meshio would decode them all, at many times the file's size."""
    with reading(path):
        with path.open("rb") as file:
            head, mark, rest = file.read(1 << 16).partition(b'<AppendedData encoding="raw">')
        if not mark:
            raise ValueError("no raw arrays")
        start = len(head) + len(mark) + rest.index(b"_") + 1
        root = ElementTree.fromstring(head + b"</VTKFile>")
        order = "<" if root.get("byte_order") == "LittleEndian" else ">"
        tags = {tag.get("Name"): tag.attrib for tag in root.iter("DataArray")}
        if field and field not in tags:
            raise Refusal(f"--field: {path} has no {field}. Choose one of "
                          f"{', '.join(name for name in FIELDS if name in tags)}.")

        def array(name: str) -> Array:
            at = start + int(tags[name]["offset"])
            size = int(np.fromfile(path, order + "u8", 1, offset=at)[0])
            kind = order + np.dtype(tags[name]["type"].lower()).str[1:]
            return np.asarray(np.memmap(path, np.uint8, "r", at + 8, (size,))).view(kind)

        points, types, vertices = array("Points"), array("types"), array("connectivity")
        values = array(field) if field else np.zeros(len(points) // 3)
        if field == "flux":
            values = np.linalg.norm(values.reshape(-1, 3), axis=1)
        parts = []
        for number in np.unique(types):
            shape, chosen = VTK_SHAPES[number], types == number
            cells = (vertices.reshape(-1, shape.n_vertices) if chosen.all() else
                     vertices[array("offsets")[chosen, None] + np.arange(-shape.n_vertices, 0)])
            parts.append(triangulated(Mesh(shape, points.reshape(-1, 3), values, cells,
                                           array("material")[chosen])))
        return joined(parts)


def read_pieces(path: Path, field: str) -> Mesh:
    if path.suffix == ".vtu":
        return read_vtu(path, field)
    with reading(path):
        return joined([read_vtu(path.parent / piece.attrib["Source"], field)
                       for piece in ElementTree.parse(path).iter("Piece")])


def mesh_of_box(u: Array, axes: Sequence[Array] = (), materials: Array | None = None) -> Mesh:
    """Without coordinates, the nodes' numbers stand for them. Materials are on coarser cells."""
    dim = u.ndim
    shape = {1: LINE, 2: QUADRILATERAL, 3: HEXAHEDRON}[dim]
    step = math.ceil((u.size / MOST_NODES) ** (1 / dim))
    planes = [np.append(np.arange(0, n - 1, step), n - 1) for n in u.shape]
    values = u[np.ix_(*planes)]
    numbers = np.arange(values.size, dtype=np.int32).reshape(values.shape)
    low, high = slice(None, -1), slice(1, None)
    corners = [(x, y, z)[:dim] for z in (low, high)
               for x, y in ((low, low), (high, low), (high, high), (low, high))]
    cells = np.column_stack([numbers[corner].ravel() for corner in corners[:shape.n_vertices]])
    places = [axis[plane] for axis, plane in zip(axes, planes)] or planes
    points = np.column_stack([grid.ravel() for grid in np.meshgrid(*places, indexing="ij")])
    labels = np.zeros([1] * dim, int) if materials is None else materials
    labels = labels[np.ix_(*(plane[:-1] * n // plane[-1]
                             for plane, n in zip(planes, labels.shape)))]
    mesh = Mesh(shape, points.astype(float), values.ravel(), cells, labels.ravel(),
                tuple(name if axes else f"{name} node" for name in "xyz"))
    return triangulated(mesh.only(np.isfinite(mesh.values)[cells].all(axis=1)))


def read_npy(path: Path) -> Mesh:
    with reading(path):
        return mesh_of_box(np.load(path, mmap_mode="r"))


def read_field(folder: Path, field: str, time: float | None = None,
               direction: str | None = None) -> tuple[Mesh, str] | None:
    """The field and its title, from the richest file that the run has."""
    title = "|flux|" if field == "flux" else field
    series = folder / "solution.pvd"
    if series.exists():
        with reading(series):
            frames = [(float(frame.attrib["timestep"]), frame.attrib["file"])
                      for frame in ElementTree.parse(series).iter("DataSet")]
            t, name = min(frames, key=lambda f: -f[0] if time is None else abs(f[0] - time))
        return read_pieces(folder / name, field), f"{title} at t = {t:g}"
    if time is not None:
        raise Refusal(f"--time: {folder} has no solution.pvd. Leave the option out.")
    suffix = f"-{direction}" if direction else ""
    title += f", driven along {direction}" if direction else ""
    for name in (f"solution{suffix}.pvtu", f"solution{suffix}.vtu"):
        if (folder / name).exists():
            return read_pieces(folder / name, field), title
    if field != "u":
        raise Refusal(f"--field: {folder} has no solution.vtu. Solve with Output/Formats = vtu.")
    array = folder / f"u{suffix}.npy"
    return (read_npy(array), title) if array.exists() else None


@dataclass(frozen=True)
class Quantity:
    best: float
    uncertainty: float | None
    order: float | None
    by_level: Array
    # Rows of a time and a value.
    observed: Array


@dataclass(frozen=True)
class Bounds:
    quantity: Quantity
    lower: Array
    upper: Array


@dataclass(frozen=True)
class Results:
    unknowns: Array
    errors: dict[str, Array]
    quantities: dict[str, Quantity]
    bounds: dict[str, Bounds]
    # The directions of an effective diffusion along which a path leads across.
    directions: list[str]
    survey: dict[str, Any] | None = None


# For each key of a level: the legend, and the order that a smooth problem has.
ERRORS = {"error_rms": ("error", 2),
          "estimated_error_rms": ("estimated error", 2),
          "extrapolated_error_rms": ("extrapolated: error", 4),
          "estimated_extrapolated_error_rms": ("extrapolated: estimated error", 4)}


def read_results(folder: Path) -> Results:
    path = folder / "results.json"
    # A run in time writes its results last, and can be watched before that.
    if not path.exists() and (folder / "history.csv").exists():
        return Results(np.empty(0), {}, {}, {}, [])
    if not path.is_file():
        problem = ("it has no results.json" if folder.is_dir() else
                   "it is not a folder" if folder.exists() else "there is no such folder")
        runs = sorted(run.parent for run in folder.glob("*/results.json"))
        example = runs[0] if runs else Path("output", folder.stem if folder.is_file() else "NAME")
        raise Refusal(f"{folder}: {problem}. Name a folder that excmg wrote, such as {example}.")
    with reading(path):
        return results_of(json.loads(path.read_bytes()))


def results_of(results: dict[str, Any]) -> Results:
    levels = results["levels"]
    unknowns = np.array([float(level["unknowns"]) for level in levels])
    errors = {key: np.array([level.get(key) for level in levels], float) for key in ERRORS}
    quantities, bounds = {}, {}
    for key, kind in {**KINDS, "effective": "effective", "tortuosity": "tortuosity"}.items():
        for name, entry in results.get(key, {}).items():
            if entry is None:
                continue
            known = entry.get("by_level") or [entry["value"]]
            by_level = np.full(len(levels), np.nan)
            by_level[-len(known):] = np.array(known, float)
            best, bar, order = (None if entry.get(k) is None else float(entry[k])
                                for k in ("best", "uncertainty", "order"))
            quantity = Quantity(by_level[-1] if best is None else best, bar, order, by_level,
                                np.array(entry.get("observed", []), float).reshape(-1, 2))
            if entry.get("lower") is None:
                quantities[f"{kind} {name}"] = quantity
            else:
                bounds[f"{kind} {name}"] = Bounds(
                    quantity, np.array(entry["lower_by_level"], float),
                    np.array(entry["upper_by_level"], float))
    directions = [axis for axis, share in results.get("connected_porosity", {}).items()
                  if share > 0]
    return Results(unknowns, {key: e for key, e in errors.items() if (e > 0).any()}, quantities,
                   bounds, directions, results.get("survey"))


def read_history(path: Path) -> tuple[Array, dict[str, Array]]:
    if not path.exists():
        return np.empty(0), {}
    with reading(path), path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        # A line without its end is still being written.
        header, *rows = filter(None, csv.reader(line for line in file if line[-1] in "\r\n"))
        columns = np.array(rows, float).reshape(len(rows), len(header)).T
    return columns[0], dict(zip(header[1:], columns[1:]))


class Source(Protocol):
    """A run, in a folder or in memory."""

    def results(self) -> Results: ...

    def history(self) -> tuple[Array, dict[str, Array]]: ...

    def has_flux(self, direction: str | None) -> bool: ...

    def field(self, name: str, time: float | None,
              direction: str | None) -> tuple[Mesh, str] | None: ...


@dataclass(frozen=True)
class Folder:
    path: Path

    def results(self) -> Results:
        return read_results(self.path)

    def history(self) -> tuple[Array, dict[str, Array]]:
        return read_history(self.path / "history.csv")

    def has_flux(self, direction: str | None) -> bool:
        return any(self.path.glob(f"solution-{direction}.*vtu"))

    def field(self, name: str, time: float | None,
              direction: str | None) -> tuple[Mesh, str] | None:
        return read_field(self.path, name, time, direction)
