"""Solves diffusion problems by finite elements, with an error bar for every number.

    run = excmg.solve("wall.prm", constants={"d": 0.1})
    run.probes["A"].best, run.probes["A"].uncertainty
"""
from .calls import ExcmgWarning, InputError, effective, solve
from .run import Quantity, Record, Run, compare

__all__ = ["ExcmgWarning", "InputError", "Quantity", "Record", "Run", "compare", "effective",
           "solve"]
