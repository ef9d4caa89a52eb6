"""Loads the compiled solver on first use, and leaves the interpreter as it was."""
from __future__ import annotations

import ctypes
import functools
import importlib
import itertools
import os
import signal
from contextlib import contextmanager
from typing import Any, Iterator

# No system's struct sigaction is larger.
ACTION_BYTES = 256


@contextmanager
def signals_kept() -> Iterator[None]:
    """MPI's libraries take some signals as they load and start. Python's own module does not
    see that, so this asks the C library."""
    sigaction = ctypes.CDLL(None).sigaction
    actions = {int(number): ctypes.create_string_buffer(ACTION_BYTES)
               for number in signal.valid_signals()}
    for number, action in actions.items():
        sigaction(number, None, action)
    try:
        yield
    finally:
        for number, action in actions.items():
            sigaction(number, action, None)


def names_in_environment() -> set[bytes]:
    entries = ctypes.POINTER(ctypes.c_char_p).in_dll(ctypes.CDLL(None), "environ")
    return {entry.partition(b"=")[0] for entry in
            itertools.takewhile(bool, map(entries.__getitem__, itertools.count()))}


@contextmanager
def environment_kept() -> Iterator[None]:
    """MPI adds variables, with which a child would take itself for one of this job's ranks."""
    before = names_in_environment()
    try:
        yield
    finally:
        for name in names_in_environment() - before:
            os.unsetenv(name)


@functools.cache
def core() -> Any:
    with signals_kept(), environment_kept():
        try:
            module = importlib.import_module("._core", __package__)
        except ModuleNotFoundError as missing:
            raise ImportError("This excmg has no solver for this Python. Install pybind11 and "
                              "Python's headers, and build it again.") from missing
        module.start()
    return module
