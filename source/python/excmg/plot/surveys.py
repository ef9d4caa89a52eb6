"""Draws the readings of a resistivity survey."""
from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, Mapping

import numpy as np
from matplotlib import colors, ticker  # type: ignore
from matplotlib.figure import Figure  # type: ignore

from ..run import readings_of
from .many_runs import draw_with_bars
from .meshes import Array

RESISTIVITY = "apparent resistivity, Ωm"
SIGNS = np.array([[1, -1], [-1, 1]])


@dataclass(frozen=True)
class Layout:
    """A, B, M and N of each reading, indexed [reading, electrode, axis]. Remote ones are NaN."""
    points: Array

    def distances(self) -> Array:
        """From A and B to M and N."""
        apart = np.linalg.norm(self.points[:, :2, None] - self.points[:, None, 2:], axis=-1)
        return np.asarray(np.where(np.isnan(apart), np.inf, apart))

    def depths(self) -> Array:
        """Edwards's median depth of investigation: half of a reading arises above it."""
        r = self.distances()
        low, high = np.zeros(len(r)), np.where(np.isinf(r), 0, r).max(axis=(1, 2))
        whole = (SIGNS / r).sum(axis=(1, 2))
        for _ in range(40):
            z = (low + high) / 2
            below = (SIGNS / np.hypot(r, 2 * z[:, None, None])).sum(axis=(1, 2))
            is_shallow = 2 * below * whole > whole**2
            low, high = np.where(is_shallow, z, low), np.where(is_shallow, high, z)
        return np.asarray(low)

    def along_line(self) -> Array | None:
        """The electrodes' distances along their line, unless they lie far off one."""
        known = self.points[~np.isnan(self.points[..., 0])]
        centred = known[:, :2] - known[:, :2].mean(axis=0)
        direction = np.linalg.eigh(centred.T @ centred)[1][:, 1]
        direction *= np.sign(direction[np.abs(direction).argmax()])
        length = np.ptp(centred @ direction)
        if max(np.ptp(centred @ [-direction[1], direction[0]]), np.ptp(known[:, 2])) > length / 4:
            return None
        along = self.points[..., :2] @ direction
        return np.asarray(along - (0 if abs(direction[1]) < 1e-9 else np.nanmin(along)))


def plain_log_ticks(axis: Any) -> None:
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5, 7)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(ticker.NullLocator())


def pseudosection(x: Array, depths: Array, readings: Any) -> Any:
    best = readings.apparent_resistivity
    layers = {RESISTIVITY: (best, "Spectral_r"),
              "error bar, %": (100 * readings.apparent_resistivity_uncertainty / abs(best),
                               "Blues")}
    if "observed" in readings:
        layers["misfit, %"] = (100 * (readings.resistance / readings.observed - 1), "coolwarm")
    if "apparent_chargeability" in readings:
        layers["apparent chargeability"] = (readings.apparent_chargeability, "viridis")
    layers = {label: layer for label, layer in layers.items()
              if label == RESISTIVITY or np.isfinite(layer[0]).any()}
    figure = Figure((8, 2.1 * len(layers) + 0.4))
    size = min(330 / len(np.unique(x.round(6))) * 2, 100 / len(np.unique(depths.round(6))), 14)
    panels = figure.subplots(len(layers), sharex=True, squeeze=False)[:, 0]
    for axes, (label, (values, shades)) in zip(panels, layers.items()):
        known = values[np.isfinite(values)]
        is_log = label == RESISTIVITY and len(known) > 0 and 0 < 3 * known.min() < known.max()
        norm = (colors.LogNorm() if is_log else colors.CenteredNorm() if shades == "coolwarm" else
                colors.Normalize(0 if shades == "Blues" else None))
        dots = axes.scatter(x, depths, size**2, values, "s", cmap=shades, norm=norm,
                            plotnonfinite=True, edgecolors="0.6", linewidths=0.2)
        bar = figure.colorbar(dots, label=label, aspect=10, pad=0.02)
        if is_log:
            plain_log_ticks(bar.ax.yaxis)
        axes.set(ylabel="median depth, m", ylim=(1.1 * depths.max(), 0))
    figure.axes[len(layers) - 1].set_xlabel("along the line, m")
    return figure


def curve(x: Array, name: str, readings: Any, is_sounding: bool) -> Any:
    figure = Figure((6.5, 4))
    axes = figure.add_subplot(xlabel=name, ylabel=RESISTIVITY)
    order = np.argsort(x, kind="stable")
    best = readings.apparent_resistivity
    draw_with_bars(axes, x[order], best[order], readings.apparent_resistivity_uncertainty[order],
                   linestyle="-" if is_sounding else "", label="predicted")
    if "observed" in readings:
        axes.plot(x, readings.observed * best / readings.resistance, "x", label="observed")
        axes.legend()
    if is_sounding:
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis)
    if 0 < 3 * np.nanmin(best, initial=np.inf) < np.nanmax(best, initial=0):
        axes.set_yscale("log")
        plain_log_ticks(axes.yaxis)
    return figure


def survey_drawings(survey: Mapping[str, Any]) -> dict[str, Any]:
    readings = readings_of(survey)
    layout = Layout(np.array([[np.nan] * 3, *survey["positions"]])[np.array(survey["abmn"])])
    drawn = {"readings": partial(curve, np.arange(1, 1 + len(layout.points)), "reading", readings,
                                 False)}
    along = layout.along_line()
    if along is None or np.isnan(readings.apparent_resistivity).all():
        return drawn
    middles = (np.nanmean(along[:, :2], axis=1) + np.nanmean(along[:, 2:], axis=1)) / 2
    distances = layout.distances()
    if np.ptp(middles) > distances.min() / 10:
        return {"pseudosection": partial(pseudosection, middles, layout.depths(), readings),
                **drawn}
    half_ab = np.abs(along[:, 0] - along[:, 1]) / 2
    is_nested = bool((half_ab > distances.min(axis=(1, 2))).all())
    x, name = (half_ab, "AB/2, m") if is_nested else (layout.depths(), "median depth, m")
    return {"sounding": partial(curve, x, name, readings, True), **drawn}
