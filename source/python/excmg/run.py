"""What a solve returns."""
from __future__ import annotations

import json
from typing import Any, Dict, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

# The keys of results.json that hold quantities, with their labels, in the history's order.
KINDS = {"probes": "probe", "inflow": "inflow", "wells": "well", "measures": "measure",
         "derived": "derived"}


class Record(Dict[str, Any]):
    """An object of results.json, whose keys are also its attributes."""

    def __getattr__(self, key: str) -> Any:
        try:
            return self[key]
        except KeyError:
            raise AttributeError(f"There is no {key}. There are: {', '.join(self)}.") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class Quantity(Record):
    """The exact answer is expected within best ± uncertainty."""
    value: float
    best: float
    uncertainty: float | None
    order: float | None
    by_level: list[float | None]
    # Of an observed probe, and of a quantity with proven bounds.
    misfit_rms: float
    lower: float | None
    upper: float | None

    def __repr__(self) -> str:
        if self.uncertainty is None:
            return f"{self.best} (no error bar: {self.no_basis})"
        return f"{self.best:.10g} ± {self.uncertainty:.2g}"


def record_of(members: dict[str, Any]) -> Record:
    is_quantity = isinstance(members.get("by_level"), list)
    return Quantity(members) if is_quantity else Record(members)


def readings_of(survey: Mapping[str, Any]) -> Record:
    """Arrays with an entry for each reading. What it lacks is NaN."""
    arrays = Record(zip("abmn", np.array(survey["abmn"]).T))
    for kind in ("resistance", "apparent_resistivity", "apparent_chargeability"):
        for suffix, key in (("", "best"), ("_value", "value"), ("_uncertainty", "uncertainty")):
            if kind in survey:
                arrays[kind + suffix] = np.array([one and one[key] for one in survey[kind]], float)
    if "observed" in survey:
        arrays["observed"] = np.array(survey["observed"], float)
    return arrays


class Run:
    """Every key of results.json is an attribute, and so is each array of the solution."""
    converged: bool
    warnings: list[str]
    probes: Mapping[str, Quantity]
    inflow: Mapping[str, Quantity]
    wells: Mapping[str, Quantity]
    measures: Mapping[str, Quantity]
    derived: Mapping[str, Quantity]
    effective: Mapping[str, Quantity]
    tortuosity: Mapping[str, Quantity | None]
    levels: list[Record]
    snapshots: list[Record]

    # On a box, they are indexed [x, y, z], and NaN in voids. Else there is one for each point.
    u: NDArray[np.float64]
    u_extrapolated: NDArray[np.float64]
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    z: NDArray[np.float64]
    points: NDArray[np.float64]
    # In VTK's order. A triangle among quadrilaterals ends in -1.
    cells: NDArray[np.int32]
    # Of those cells, or of a box's coarse cells.
    materials: NDArray[np.int32]
    # Of a survey. They are indexed [reading, x, y, z], over the cells between survey.planes.
    survey: Record
    sensitivities: NDArray[np.float64]

    def __init__(self, results: str, fields: dict[str, dict[str, NDArray[Any]]],
                 history: NDArray[np.float64]) -> None:
        self.results: Record = json.loads(results, object_hook=record_of)
        # By the direction of an effective diffusion. Other runs have one, called "".
        self.fields = {direction: Record(arrays) for direction, arrays in fields.items()}
        names = ["t", *(f"{label} {name}" for key, label in KINDS.items()
                        for name in self.results[key])]
        # The columns of history.csv.
        self.history: dict[str, NDArray[np.float64]] = (
            dict(zip(names, history.reshape(-1, len(names)).T)) if history.size else {})
        if "survey" in self.results:
            self.readings = readings_of(self.results.survey)

    def members(self) -> Record:
        return Record({**self.results, **next(iter(self.fields.values()), Record())})

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or "results" not in vars(self):
            raise AttributeError(key)
        return getattr(self.members(), key)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.members()]

    def __repr__(self) -> str:
        kinds = {**KINDS, "effective": "effective", "tortuosity": "tortuosity"}
        return "\n".join([f"A run that has {'' if self.converged else 'not '}converged",
                          *(f"{label} {name}: {quantity}" for key, label in kinds.items()
                            for name, quantity in self.results.get(key, {}).items())])

    def plot(self, kind: str | None = None, **options: Any) -> Any:
        """A matplotlib figure: "field", "history", "quantities", "error", "bounds", or a
        survey's "pseudosection", "sounding" or "readings". By default it is the field, or the first
        that the run has. The options are those of excmg-plot, as in slice="z=0.5" or log=True."""
        from .plot.notebook import figure_of
        return figure_of({"the run": self}, kind, options)


def compare(runs: Mapping[str, Run] | Sequence[Run], kind: str | None = None,
            **options: Any) -> Any:
    """A figure of several runs: their "comparison", "histories" or "profiles"."""
    from .plot.notebook import figure_of
    named = runs if isinstance(runs, Mapping) else {f"run {n}": r for n, r in enumerate(runs, 1)}
    return figure_of(named, kind, options)
