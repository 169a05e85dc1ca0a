"""The report of a pre-analysis."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.planning.design import Design, Prospect
from ...reports import charts
from ...reports.report import Numbers, Report
from ...tables.model import columns
from ...tables.model.column import Column
from .preanalysis_outputs import SD_BEST


def write_report(
    design: Design,
    prospect: Prospect,
    station_values: Mapping[Column, Array],
    added: list[int],
    target: float | None,
    report: Report,
) -> None:
    """Chart and list the predicted errors, and name the sights that were added."""
    ids = np.array(design.ids)
    report.text(f"Zenith distances: {prospect.chosen.sum():,}. Degrees of freedom: {prospect.dof:,g}.")
    misses = prospect.sd_height > (target or np.inf)
    report.chart(
        "Predicted errors",
        charts.by_name(ids, 1000 * prospect.sd_height, "Error of the height [mm]", marked=misses),
    )
    report.table(
        {
            "Station": ids,
            "Error [mm]": Numbers(1000 * prospect.sd_height, 1),
            "Best possible [mm]": Numbers(1000 * station_values[SD_BEST], 1),
            "Error of k": Numbers(prospect.worst_sd_k, 3),
            "Note": station_values[columns.NOTE],
        }
    )
    if added:
        report.heading("Added sights, the most helpful first")
        report.table({"From": ids[design.layout.start[added]], "To": ids[design.layout.end[added]]})
