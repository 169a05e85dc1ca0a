"""The map of the marks that have sunk or risen, and the chart of a mark over time."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..geodesy.arrays import Array
from ..geodesy.numbering import positions_in
from . import site_map
from .colours import BLUE, DIVERGING, GREY, RED
from .language import tr
from .site_map import Site

MARKS_TO_A_PICTURE = 12
_ACROSS = 3
_BAND = 1.96  # errors on either side, for 95%
_MOST_NAMED_EPOCHS = 4
_LONGEST_NAME = 20  # letters on the map, before a change
_LONGEST_EPOCH = 12  # letters
_MOST_TOGETHER = 5
_MANY = 300
_INK = "#222222"
_ABOVE_LABELS = 6


def draw_changes(site: Site, change: Array, moved: Array, needs_action: Array, figure: Any) -> None:
    """Draw each mark's `change`, in metres: on a diverging scale if it `moved`, and else in grey.

    The site's fixed points are the references that held.
    """
    from matplotlib.colors import LinearSegmentedColormap

    axes = figure.subplots()
    site_map.draw_lines(axes, np.concatenate(list(site.lines.values())), "Observed", "#c8c8c8", 0.8)
    size = 9 if len(change) < _MANY else 4
    is_unmoved = np.isfinite(change) & ~moved & ~site.is_fixed
    kinds = (
        (np.isnan(change), "No result", "o", "white", GREY, 0.5),
        (is_unmoved, "Not significant", "o", GREY, "white", 0.8),
        (site.is_fixed, "Stable reference", "^", _INK, "white", 1.2),
        (needs_action, "Needs action", "o", "none", _INK, 1.8),
    )
    for is_own, label, marker, fill, edge, share in kinds:
        if is_own.any():
            look = {"markerfacecolor": fill, "markeredgecolor": edge, "markersize": share * size}
            axes.plot(*site.places[is_own].T, marker, label=label, **look)
    if moved.any():
        reach = 1000 * np.abs(change[moved]).max()
        dots = axes.scatter(
            *site.places[moved].T,
            c=1000 * change[moved],
            s=(1.1 * size) ** 2,
            cmap=LinearSegmentedColormap.from_list("changes", DIVERGING),
            vmin=-reach,
            vmax=reach,
            edgecolors=_INK,
            linewidths=0.5,
            zorder=_ABOVE_LABELS,
        )
        figure.colorbar(dots, ax=axes, shrink=0.6, label="← sank     Change [mm]     rose →")
    sizes = [f" {1000 * value:+.1f} mm" if has_moved else "" for value, has_moved in zip(change, moved)]
    labels = np.char.add([name[:_LONGEST_NAME] for name in site.names], sizes)
    # A crowded map names only its fixed points, so the marks that moved count as such.
    site_map.finish(axes, replace(site, names=labels, is_fixed=site.is_fixed | moved))


def grid_height(names: Array) -> float:
    """Return the height in inches of a picture with the charts of these marks."""
    return 0.3 + 1.6 * math.ceil(len(names) / _ACROSS)


def _shortened(labels: list[str]) -> list[str]:
    """Return the names of epochs without the words that start them all, and cut to fit an axis."""
    shared = re.match(r"(?:.*[_ ])?", os.path.commonprefix(labels))
    own = [label[shared.end() if shared else 0 :] for label in labels]
    return [label if len(label) <= _LONGEST_EPOCH else f"{label[: _LONGEST_EPOCH - 1]}…" for label in own]


@dataclass(frozen=True)
class Histories:
    """The changes of marks over the epochs `labels`, which were in these `years`, or NaN.

    The other arrays have a row for each mark and later epoch. Lengths are in metres, and `limit` may be NaN.
    """

    labels: Array
    years: Array
    ids: Array
    epoch: Array
    since: Array
    change: Array
    sd: Array
    moved: Array
    limit: float = np.nan

    @property
    def _is_dated(self) -> bool:
        return bool(np.isfinite(self.years).all() and (np.diff(self.years) > 0).all())

    @property
    def _times(self) -> Array:
        return self.years if self._is_dated else np.arange(len(self.labels), dtype=float)

    def draw_grid(self, names: Array, figure: Any) -> None:
        """Draw a small chart for each of these marks, all on one scale."""
        grid = figure.subplots(math.ceil(len(names) / _ACROSS), _ACROSS, sharey=True, squeeze=False)
        for axes, name in zip(grid.flat, names):
            self._draw_mark(axes, name, BLUE)
            self._draw_axes(axes, most_named=3)
            axes.set_title(str(name)[:30], fontsize=9)
        for axes in grid.flat[len(names) :]:
            axes.set_visible(False)
        for axes in grid[:, 0]:
            axes.set_ylabel(tr("Change [mm]"))

    def draw(self, rows: Array, figure: Any) -> None:
        """Draw the marks of these rows in one chart.

        Without any, draw the mark with the largest significant change, or else with the largest change.
        """
        axes = figure.subplots()
        if not len(rows):
            rows = np.lexsort((-np.abs(self.change), self.moved != 1))[:1]
        names: Sequence[str] = list(dict.fromkeys(self.ids[rows].tolist()))[:_MOST_TOGETHER]
        for number, name in enumerate(names):
            self._draw_mark(axes, name, f"C{number}")
        self._draw_axes(axes, _MOST_NAMED_EPOCHS)
        axes.set_ylabel(tr("Change [mm]"))
        axes.legend(fontsize=8, ncol=len(names), loc="lower left", bbox_to_anchor=(0, 1), borderpad=0)

    def _draw_mark(self, axes: Any, name: str, colour: str) -> None:
        """Draw a mark's changes from its first epoch on, with their band."""
        rows = np.flatnonzero((self.ids == name) & np.isfinite(self.change))
        if not len(rows):
            axes.plot([], [], " ", label=f" {name[:24]}: {tr('no result')}")
            return
        time = self._times[positions_in(self.labels, np.array([self.since[rows[0]], *self.epoch[rows]]))]
        change, reach = 1000 * np.r_[0, self.change[rows]], 1000 * _BAND * np.r_[0, self.sd[rows]]
        moved = np.r_[False, self.moved[rows] == 1]
        axes.fill_between(time, change - reach, change + reach, color=colour, alpha=0.2, linewidth=0)
        look = {"color": colour, "markersize": 4, "linewidth": 1.2}
        # matplotlib hides a label that starts with _
        axes.plot(time, change, "o-", markerfacecolor="white", label=f" {name[:24]}", **look)
        axes.plot(time[moved], change[moved], "o", **look)
        if np.isfinite(self.limit):
            has_risen = change[-1] > 0 and (moved[-1] or change[-1] >= 1000 * self.limit)
            limit = 1000 * self.limit if has_risen else -1000 * self.limit
            axes.axhline(limit, color=RED, linewidth=0.8, linestyle="--")

    def _draw_axes(self, axes: Any, most_named: int) -> None:
        """Draw the zero line, and name the first epoch, the last, and those between that have room."""
        times = self._times
        axes.axhline(0, color=GREY, linewidth=0.8)
        margin = 0.12 * np.ptp(times)
        axes.set_xlim(times[0] - margin, times[-1] + margin)
        least_gap = np.ptp(times) / (most_named - 0.5)
        named = [0]
        for epoch in range(1, len(times) - 1):
            if min(times[epoch] - times[named[-1]], times[-1] - times[epoch]) >= least_gap:
                named.append(epoch)
        named.append(len(times) - 1)
        axes.set_xticks(times[named])
        axes.set_xticklabels(_shortened(self.labels[named].tolist()), fontsize=8)
