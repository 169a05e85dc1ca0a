"""The course of refraction through the day."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..geodesy.adjustment.refraction_models import RefractionModel, Scatter
from ..geodesy.arrays import Array, groups
from ..geodesy.constants import ARCSECOND
from ..geodesy.numbering import number_rows
from ..tables.model import columns
from ..tables.records.sights import Sights
from . import charts
from .charts import label_panels, label_ticks
from .language import tr
from .report import Numbers, Report

MOST_OBSERVERS = 6
MOST_TARGETS = 7


def _times_or_sets(sights: Sights, observers: list[Array]) -> tuple[Array, bool]:
    """Return each sight's place on the chart's horizontal axis, and whether these are times.

    They are hours since the first midnight if all sights have a time, and otherwise the sets' numbers.
    """
    own = sights.table.times(columns.TIME, strict=False)
    times = np.where(np.isnat(own), sights.table.times(columns.SET_ID, strict=False), own)
    if not np.isnat(times).any():
        midnight = times.min().astype("datetime64[D]")
        return (times - midnight) / np.timedelta64(1, "h"), True
    place = np.zeros(len(sights))
    for rows in observers:
        place[rows] = number_rows(sights.set_id[rows]).number + 1
    return place, False


def mixed_model(report: Report, model: RefractionModel, scatter: Scatter) -> None:
    """Add the table of the mixed model's three errors, as first guessed and as used."""
    report.text(
        "Each refraction angle is (d / 2R)(k + u) + b, with one k for all, u for the set and b for the line. "
        "The chart shows k + u. Unless the errors are taken as given, they were fitted to the residuals, so "
        "m0 is near 1 by construction."
    )
    report.table(
        {
            "Error": ["u, of a set's k", "b, of a line's lasting angle [″]", "Noise, over the given errors"],
            "First guess": Numbers([model.sd_set, model.sd_line / ARCSECOND, 1], 3),
            "Used": Numbers([scatter.of_sets, scatter.of_lines / ARCSECOND, scatter.noise], 3),
        }
    )


def refraction_course(report: Report, sights: Sights, values: Array, errors: Array, label: str) -> None:
    """Add a chart with a panel for each observer and a curve for each target, over time or over the sets.

    If there is no course to show, or there are too many curves, the chart has a point for each sight.
    """
    observers = groups(sights.start)
    most_targets = max(len(np.unique(sights.end[rows])) for rows in observers)
    place, is_timed = _times_or_sets(sights, observers)
    has_course = np.ptp(place) > 0 or len(np.unique(sights.set_id)) > 1
    if not has_course or len(observers) > MOST_OBSERVERS or most_targets > MOST_TARGETS:
        report.chart("Refraction by sight", charts.by_name(sights.labels, values, label, errors))
        return

    def draw(figure: Any) -> None:
        panels = figure.subplots(len(observers), sharex=True, sharey=True, squeeze=False)[:, 0]
        style = {"marker": "o", "markersize": 3, "linewidth": 1, "elinewidth": 0.6}
        for axes, rows in zip(panels, observers):
            for line in (rows[to_target] for to_target in groups(sights.end[rows])):
                line = line[np.argsort(place[line])]
                name = f" {sights.labels[line[0]]}"  # matplotlib hides a label that starts with _
                axes.errorbar(place[line], values[line], np.nan_to_num(errors[line]), label=name, **style)
            axes.legend(fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))
        label_panels(panels, tr(label))
        panels[-1].set_xlabel(tr("Time of day [h]") if is_timed else tr("Set"))
        if is_timed and 6 < np.ptp(place) < 72:
            hours = np.arange(np.ceil(place.min() / 3) * 3, place.max(), 3)
            label_ticks(panels[-1].xaxis, hours, [f"{hour % 24:.0f}" for hour in hours])

    report.chart("The course of refraction", draw, 0.8 + 1.4 * len(observers))
