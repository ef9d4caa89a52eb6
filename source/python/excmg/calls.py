"""Turns the arguments of a call into the entries of a .prm file, and solves."""
from __future__ import annotations

import os
import threading
import warnings
from typing import Any, Iterable, Mapping, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .loading import core
from .run import Run

PathLike = Union[str, "os.PathLike[str]"]
Value = Union[None, bool, float, PathLike, Iterable[Union[float, str]]]

# A solve takes all cores, and MPI serves one thread at a time.
ONE_AT_A_TIME = threading.RLock()


class InputError(ValueError):
    """The input is refused. The message names the entry and the cure."""


class ExcmgWarning(UserWarning):
    """What the program would print as a warning."""


def text_of(value: Any) -> str:
    """None unsets an entry, and a sequence becomes a list."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if value is None:
        return ""
    if isinstance(value, os.PathLike):
        return str(os.path.abspath(value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ", ".join(map(text_of, value))
    return str(value)


def array_of(given: ArrayLike, section: str) -> NDArray[Any]:
    if np.ma.is_masked(given):  # type: ignore[no-untyped-call]
        raise InputError(f"{section}: the array has masked values, which would count as numbers. "
                         "Fill them, and select them with the Region of a void.")
    array = np.asarray(given)
    if array.dtype.kind not in "biuf" or array.size == 0 or array.ndim == 0:
        raise InputError(f"{section}: the array has the type {array.dtype} and the shape "
                         f"{array.shape}. Give real numbers, indexed [x, y, z].")
    return array


def call(file: PathLike | None, entries: Iterable[tuple[str, Any]],
         sources: Mapping[str, ArrayLike | PathLike], output: PathLike | None, resume: bool,
         threads: int | None, fields: bool) -> Run:
    if resume and output is None:
        raise InputError("resume: a checkpoint lies in a run's folder. Name that with output.")
    if threads is not None and threads < 1:
        raise InputError("threads: give 1 or more, or None for all cores.")
    overrides = [f"{name}={text_of(value)}" for name, value in entries]
    arrays = {}
    for section, source in sources.items():
        if isinstance(source, (str, os.PathLike)):
            overrides.append(f"{section}/File={os.path.abspath(source)}")
        else:
            arrays[section] = array_of(source, section)
    with ONE_AT_A_TIME:
        run = Run(**core().solve(os.fsencode(file or ""), overrides, arrays,
                                 None if output is None else os.fsencode(output), resume, threads,
                                 fields))
    for text in run.warnings:
        warnings.warn(text, ExcmgWarning, stacklevel=3)
    return run


def solve(file: PathLike | None = None, *, constants: Mapping[str, float | str] | None = None,
          data: Mapping[str, ArrayLike | PathLike] | None = None,
          set: Mapping[str, Value] | None = None, output: PathLike | None = None,
          resume: bool = False, threads: int | None = None, fields: bool = True) -> Run:
    """Solves the problem of a .prm file.

    `constants` changes some of its constants, `data` gives arrays or files to its Data sections,
    and `set` overrides entries, as in {"Mesh/Refinements": 4}. Without a file, `set` states the
    whole problem. Files are written only into `output`, from whose checkpoint a run may `resume`.
    With `fields=False` the run keeps only its numbers.
    """
    entries = [*(set or {}).items(),
               *((f"Constants/{name}", value) for name, value in (constants or {}).items())]
    return call(file, entries, {f"Data {name}": source for name, source in (data or {}).items()},
                output, resume, threads, fields)


def effective(image: ArrayLike | PathLike, *, conducting: Value = "all", diffusion: Value = 1,
              directions: Value = "all", sides: str = "insulated", voxel_size: Value = None,
              refinements: int = 0, set: Mapping[str, Value] | None = None,
              output: PathLike | None = None, threads: int | None = None,
              fields: bool = False) -> Run:
    """The effective diffusion and the tortuosity of an image, between proven bounds.

    The image is an array of labels, or a file. `conducting` is a label, a list of them, or a
    condition such as "label < 128", and `diffusion` a formula in `label`.
    """
    labels = int(conducting) if isinstance(conducting, (bool, np.bool_)) else conducting
    entries = {"Image/Conducting": labels, "Equation/Diffusion": diffusion,
               "Effective/Directions": directions, "Effective/Sides": sides,
               "Image/Voxel size": voxel_size, "Mesh/Refinements": refinements, **(set or {})}
    return call(None, entries.items(), {"Image": image}, output, False, threads, fields)
