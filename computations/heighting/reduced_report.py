"""The report of `reduceobservations`."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.heighting.centring import Centred
from ...reports import charts
from ...reports.report import MOST_LISTED, Numbers, Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.rows import Rows
from ...tables.records.sights import Sights
from ..framework.reporting import by_name, row_names
from .reduced_outputs import (
    COUNT,
    DIST_AIR,
    INDEX_ERR,
    RAW,
    SCATTER,
)


def report_reduction(
    sights: Sights,
    centred: Centred,
    values: Mapping[Column, Array],
    mean_rows: Callable[[], Rows],
    report: Report,
) -> None:
    """Chart the index errors and the distances, and list each set and the means."""
    unit = sights.unit.numeric
    if np.isfinite(values[INDEX_ERR]).any():
        label = f"Index error [{unit.small_name}]"
        report.chart("Index errors", charts.by_name(sights.labels, values[INDEX_ERR], label))
    if np.isfinite(values[DIST_AIR]).any():
        from_mean = 1000 * (centred.own_slope - centred.line_slope.value)
        chart = charts.by_name(sights.labels, from_mean, "From the line's mean [mm]", 1000 * centred.slope.sd)
        report.chart("Distances against their means", chart)
    report.heading("Each set")
    report.text(
        "The row is that of the first reading. Read is the mean of the faces; reduced is from mark to mark."
    )
    given = sights.table.quietly()  # which has no stand-in for a missing height
    each_set = {
        f"Zenith, read [{unit.value}]": Numbers(values[RAW[columns.ZENITH]], 5),
        f"Index error [{unit.small_name}]": Numbers(values[INDEX_ERR], 1),
        "Distance, read [m]": Numbers(values[RAW[columns.SLOPE_DIST]], 4),
        "Instrument [m]": Numbers(given.numbers(columns.INST_H), 3),
        "Target [m]": Numbers(given.numbers(columns.TARGET_H), 3),
        f"Zenith, reduced [{unit.value}]": Numbers(values[columns.ZENITH], 5),
        "Distance, reduced [m]": Numbers(values[columns.SLOPE_DIST], 4),
    }
    report.table({**row_names(sights.table), **each_set}, MOST_LISTED)
    report.heading("Means over all sets")
    means = mean_rows().values
    decimals = {
        columns.ZENITH: 5,
        columns.SD_ZENITH: 1,
        SCATTER: 1,
        columns.SLOPE_DIST: 4,
        columns.SD_DIST: 4,
        COUNT: 0,
    }
    ends = {"From": means[columns.FROM_ID], "To": means[columns.TO_ID]}
    report.table({**ends, **by_name(means, decimals, unit)}, MOST_LISTED)
