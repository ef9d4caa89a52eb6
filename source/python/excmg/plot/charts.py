"""Draws errors, quantities and their histories."""
from __future__ import annotations

import math
import textwrap
from typing import Any, Sequence

import numpy as np
from matplotlib.figure import Figure  # type: ignore

from .meshes import Array
from .reading import ERRORS, Bounds, Quantity, Results


def plain(name: str) -> str:
    """Keeps matplotlib from reading a user's dollar signs as mathematics."""
    return textwrap.fill(name, 36, max_lines=3).replace("$", r"\$")


def error_figure(results: Results) -> Any:
    figure = Figure((6, 4.2))
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="unknowns", ylabel="rms error")
    guided = set()
    for key, errors in results.errors.items():
        label, order = ERRORS[key]
        levels = np.flatnonzero(errors > 0)
        estimated = key.startswith("estimated")
        axes.plot(results.unknowns[levels], errors[levels], "o--" if estimated else "o-",
                  color="C0" if order == 2 else "C1", label=label,
                  fillstyle="none" if estimated else "full", markersize=7 if estimated else 4)
        if order not in guided and len(levels) > 1:
            guided.add(order)
            last = np.arange(max(levels[0], levels[-1] - 2), levels[-1] + 1)
            guide = 0.4 * errors[last[0]] / 2.0 ** (order * (last - last[0]))
            axes.plot(results.unknowns[last], guide, color="0.5", linewidth=0.8,
                      label=f"_order {order}")
            axes.annotate(f"$h^{order}$", (results.unknowns[last[-1]], guide[-1]), (3, 0),
                          textcoords="offset points", va="center", color="0.35")
    axes.grid()
    axes.legend(loc="lower left")
    return figure


def summary(quantity: Quantity) -> str:
    best, bar = quantity.best, quantity.uncertainty
    if bar is None:
        return f"{best:.7g}, no error bar"
    digits = 7 if bar == 0 else 2 + (math.floor(math.log10(max(abs(best), bar)))
                                     - math.floor(math.log10(bar)))
    order = "" if quantity.order is None else f", order {quantity.order:.1f}"
    return f"{best:.{digits}g} ± {bar:.2g}{order}"


def draw_quantity(axes: Any, unknowns: Array, quantity: Quantity) -> None:
    axes.set(xscale="log", xlabel="unknowns", xlim=(unknowns[0] / 2, unknowns[-1] * 2))
    axes.grid()
    bar = quantity.uncertainty
    if not bar:
        axes.plot(unknowns, quantity.by_level, "o-", markersize=4)
        axes.set_ylabel("value")
        return
    # A bar may be a millionth of the first level's error. So the axis is linear only near it.
    distances = quantity.by_level - quantity.best
    top = 1.5 * float(np.nanmax(np.abs(distances), initial=bar))
    if top > 30 * bar:
        decades = 10.0 ** np.arange(math.ceil(math.log10(bar)), math.log10(top))
        step = math.ceil(len(decades) / 4)
        axes.set_yscale("symlog", linthresh=bar, linscale=len(decades) / 5)
        axes.set_yticks([*-decades[::-step], 0, *decades[::-step]])
        top *= 2
    axes.plot(unknowns, distances, "o-", markersize=4)
    axes.axhspan(-bar, bar, color="C1", alpha=0.3, linewidth=0)
    axes.axhline(0, color="C1", linewidth=1)
    axes.set(ylabel="value − best", ylim=(-top, top))


def panels(titles: Sequence[str]) -> Any:
    n = len(titles)
    n_columns = n if n < 4 else 2 if n == 4 else 3
    n_rows = math.ceil(n / n_columns)
    figure = Figure((3.3 * n_columns + 0.3, 2.9 * n_rows))
    for place, title in enumerate(titles, 1):
        figure.add_subplot(n_rows, n_columns, place, title=title)
    return figure


def panels_of(quantities: dict[str, Quantity]) -> Any:
    """A figure with a panel for each, which its title sums up."""
    return panels([f"{plain(name)}\n{summary(quantity)}" for name, quantity in quantities.items()])


def quantities_figure(results: Results, names: Sequence[str]) -> Any:
    figure = panels_of({name: results.quantities[name] for name in names})
    for axes, name in zip(figure.axes, names):
        draw_quantity(axes, results.unknowns, results.quantities[name])
    return figure


def bounds_figure(unknowns: Array, bounds: dict[str, Bounds]) -> Any:
    figure = panels_of({name: pair.quantity for name, pair in bounds.items()})
    for axes, pair in zip(figure.axes, bounds.values()):
        axes.set(xscale="log", xlabel="unknowns", xlim=(unknowns[0] / 2, unknowns[-1] * 2))
        axes.grid()
        axes.plot(unknowns, pair.upper, "v-", color="C0", label="at most")
        axes.plot(unknowns, pair.lower, "^-", color="C2", label="at least")
        axes.fill_between(unknowns, pair.lower, pair.upper, color="0.5", alpha=0.15, linewidth=0)
        axes.axhline(pair.quantity.best, color="C1", linewidth=1, label="best")
    figure.axes[0].legend()
    return figure


def history_figure(times: Array, columns: dict[str, Array], results: Results) -> Any:
    kinds = list(dict.fromkeys(name.split(" ")[0] for name in columns))
    figure = Figure((7.5, 0.5 + 2.5 * len(kinds)))
    for axes, kind in zip(figure.subplots(len(kinds), sharex=True, squeeze=False)[:, 0], kinds):
        names = [name for name in columns if name.split(" ")[0] == kind]
        for i, name in enumerate(names):
            axes.plot(times, columns[name], label=plain(name), marker="o" if len(times) < 3 else "",
                      linestyle=("-", "--", ":")[i // 10 % 3])
            if name in results.quantities and len(observed := results.quantities[name].observed):
                axes.plot(*observed.T, "o", color=axes.lines[-1].get_color(), markersize=4,
                          fillstyle="none", label=plain(f"{name}, observed"))
        axes.set_ylabel("u" if kind == "probe" else plain(kind))
        axes.grid()
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), ncol=math.ceil(len(names) / 12))
    figure.axes[-1].set_xlabel("t")
    return figure
