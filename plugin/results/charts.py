"""The charts of an output whose points are its rows."""

from __future__ import annotations

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.numbering import number_rows
from ...processing_provider.compat import tr
from ...reports.row_charts import RowChart
from ...tables.model import columns
from .shown_result import ShownOutput


def row_charts(shown: ShownOutput) -> list[RowChart]:
    """Return the chart of an output's answer by row, and for sights also the course of refraction."""
    numeric = [column for column in shown.results if column.kind is float]
    if not numeric:
        return []
    answer = next(
        (column for column in numeric if column is columns.SD_H and not shown.is_of_lines), numeric[0]
    )
    row = np.arange(len(shown.table)) + 1.0
    label = shown.heading(answer)
    charts = [
        RowChart(
            tr("{} of each row").format(label), row, shown.numbers(answer), tr("Row"), label, shown.failed
        )
    ]
    k = next((column for column in numeric if column.name in ("k_adj", "k", "k_used")), None)
    if k is not None and shown.is_of_lines:
        place, is_timed = _times(shown)
        x_label = tr("Time of day [h]") if is_timed else tr("Set")
        start, end = shown.stations.T
        lines = np.char.add(np.char.add(start, " → "), end)
        course = RowChart(
            tr("The course of refraction"),
            place,
            shown.numbers(k),
            x_label,
            "k",
            shown.failed,
            lines,
            is_timed,
        )
        charts.insert(0 if k is answer and np.ptp(place) else 1, course)
    return charts


def _times(shown: ShownOutput) -> tuple[Array, bool]:
    """Return each row's hours since the first midnight, or else its set's number, and whether it is timed."""
    for column in (columns.TIME, columns.SET_ID):
        times = shown.table.times(column, strict=False)
        known = times[~np.isnat(times)]
        if 2 * len(known) > len(times):
            return (times - known.min().astype("datetime64[D]")) / np.timedelta64(1, "h"), True
    return number_rows(shown.table.ids(columns.SET_ID)).number + 1.0, False
