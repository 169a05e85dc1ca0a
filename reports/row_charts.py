"""Charts with a point for each row of a result, of which some are chosen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..geodesy.arrays import Array, groups
from ..geodesy.numbering import number_rows
from .colours import BLUE, GREY, ORANGE, RED

_MOST_CURVES = 60
_MOST_NAMED = 3


@dataclass(frozen=True)
class RowChart:
    """A chart with a point for each row, of which those `marked` are red.

    If `curve` is given, it names each row's curve, and the rows of one name are joined.
    """

    title: str
    x: Array
    y: Array
    x_label: str
    y_label: str
    marked: Array
    curve: Array | None = None
    is_timed: bool = False  # x is in hours since a midnight

    def draw(self, chosen: Array, figure: Any) -> None:
        """Draw the chart on a figure, with a ring around the `chosen` rows."""
        axes = figure.subplots()
        size = 3.5 if len(self.x) < 500 else 1.2
        if self.curve is not None:
            self._draw_curves(axes, self.curve, chosen)
        axes.plot(self.x, self.y, "o", color=BLUE if self.curve is None else GREY, markersize=size)
        axes.plot(self.x[self.marked], self.y[self.marked], "o", color=RED, markersize=5)
        ring = {"markerfacecolor": "none", "markeredgewidth": 1.8, "markersize": 9, "zorder": 6}
        axes.plot(self.x[chosen], self.y[chosen], "o", color=ORANGE, **ring)
        axes.locator_params(axis="x", integer=True)
        if self.is_timed:
            axes.locator_params(axis="x", steps=[1, 2, 3, 6, 10])
            axes.xaxis.set_major_formatter(lambda hour, _: f"{hour % 24:g}")
        axes.set(xlabel=self.x_label, ylabel=self.y_label)

    def _draw_curves(self, axes: Any, curve: Array, chosen: Array) -> None:
        """Join the rows of each curve. Only those through `chosen` rows are coloured and named."""
        wanted = list(dict.fromkeys(curve[chosen].tolist()))[:_MOST_NAMED]
        for number, own in enumerate(groups(number_rows(curve).number)):
            rows = own[np.argsort(self.x[own], kind="stable")]
            name = str(curve[rows[0]])
            if name in wanted:  # matplotlib hides a label that starts with _
                axes.plot(self.x[rows], self.y[rows], "o-", markersize=4, zorder=5, label=f" {name[:24]}")
            elif number < _MOST_CURVES:
                axes.plot(self.x[rows], self.y[rows], color=GREY, linewidth=0.5, alpha=0.5)
        if wanted:
            axes.legend(fontsize=8, ncol=len(wanted), loc="lower left", bbox_to_anchor=(0, 1), borderpad=0)

    def nearest(self, x: float, y: float) -> int | None:
        """Return the row whose point lies nearest to (x, y) on the chart, or None if there is none."""
        known = np.flatnonzero(np.isfinite(self.x + self.y))
        if not len(known):
            return None
        across = (self.x[known] - x) / (np.ptp(self.x[known]) or 1)
        up = (self.y[known] - y) / (np.ptp(self.y[known]) or 1)
        return int(known[np.hypot(2 * across, up).argmin()])
