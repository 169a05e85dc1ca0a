"""Small charts that several reports use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...geodesy.arrays import Array
from ..framework.compat import tr
from .colours import BLUE, GREY, RED
from .report import Chart

TICKS_PER_INCH = 3.5


def name_ticks(axes: Any, names: Sequence[str] | Array) -> None:
    step = int(np.ceil(len(names) / (TICKS_PER_INCH * axes.figure.get_figwidth())))
    labels = [name[:24] for name in names[::step]]
    axes.set_xticks(
        range(0, len(names), step),
        labels,
        rotation=90 if sum(map(len, labels)) > 8 * axes.figure.get_figwidth() else 0,
    )


def by_name(
    names: Sequence[str] | Array,
    values: Array,
    label: str,
    errors: Array | None = None,
    marked: Array | None = None,
) -> Chart:
    """One point per name, with error bars, and those `marked` in red."""

    def draw(figure: Any) -> None:
        axes, place, few = figure.subplots(), np.arange(len(values)), len(values) < 400
        bars = np.nan_to_num(errors) if errors is not None and few else None
        axes.errorbar(
            place,
            values,
            bars,
            fmt="o",
            color=BLUE,
            ecolor=GREY,
            elinewidth=0.6,
            markersize=4 if len(values) < 60 else 1.5,
        )
        if marked is not None and marked.any():
            axes.plot(place[marked], values[marked], "o", color=RED, markersize=6, zorder=3)
        name_ticks(axes, names)
        axes.set_ylabel(tr(label))

    return draw


def curves(x: Array, series: Mapping[str, Array], x_label: str, y_label: str) -> Chart:
    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for name, values in series.items():
            gaps = np.isnan(values).any() or len(x) < 30
            axes.plot(x, values, label=name, linewidth=1.2, marker="o" if gaps else None, markersize=3)
        if len(series) > 1:
            axes.legend(fontsize=8)
        axes.set(xlabel=tr(x_label), ylabel=tr(y_label))

    return draw


def scatter(x: Array, y: Array, x_label: str, y_label: str) -> Chart:
    def draw(figure: Any) -> None:
        axes = figure.subplots()
        axes.plot(x, y, "o", markersize=4 if len(x) < 400 else 1, alpha=0.7)
        axes.set(xlabel=tr(x_label), ylabel=tr(y_label))

    return draw
