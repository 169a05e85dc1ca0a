"""The report of a job."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from ...geodesy.arrays import Array
from ...reports import charts
from ...reports.report import MOST_LISTED, Numbers, Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.rows import Rows
from ...tables.records.levelling import SETUPS
from ..data.importobservations import RECORD
from ..framework.outputs import TableOutput
from ..levelling.closures import LOOP_LENGTH, OBSERVED, ROUTE
from ..levelling.tolerances import ALLOWED, PASSED
from ..networks.statistics import RESIDUAL, SD_OBS, W_TEST
from . import outputs

_Values = Mapping[Column, Array]
_VERDICTS = {1: "passes", 0: "fails"}


def _in_words(codes: Array) -> list[str]:
    return [code.replace("_", " ") for code in codes]


def _millimetres(metres: Array, decimals: int = 1) -> Numbers:
    return Numbers(1000 * np.asarray(metres, dtype=float), decimals)


def _places(values: _Values) -> dict[str, Array | Numbers]:
    """Return the columns that say where each row stands in its file."""
    files = {"File": values[columns.FILE]} if len(set(values[columns.FILE]) - {""}) > 1 else {}
    return {**files, "Line": Numbers(values[RECORD], 0)}


def describe(tables: Mapping[TableOutput, Rows | Callable[[], Rows]], report: Report) -> None:
    """Add the control, the heights, the loops, the points that may be one, and the observations."""
    sections = {
        outputs.OUTPUT_CONTROL: _control,
        outputs.OUTPUT: _heights,
        outputs.LOOPS: _loops,
        outputs.OUTPUT_PAIRS: _pairs,
        outputs.OUTPUT_OBSERVATIONS: _observations,
    }
    for output, add_section in sections.items():
        rows = tables[output]
        rows = rows() if callable(rows) else rows
        if len(rows):
            report.heading(output.label)
            add_section(report, rows.values)


def _control(report: Report, values: _Values) -> None:
    report.text("The miss is what the observations give, less the given height.")
    uses = [
        "held" if held else _VERDICTS.get(passed, "")
        for held, passed in zip(values[outputs.HELD], values[PASSED])
    ]
    table = {
        "Point": values[columns.ID],
        "Source": _in_words(values[outputs.SOURCE]),
        "Given [m]": Numbers(values[outputs.GIVEN], 4),
        "Miss [mm]": _millimetres(values[outputs.MISS]),
        "Allowed [mm]": _millimetres(values[ALLOWED]),
        "Result": uses,
    }
    report.table({**table, **_places(values)}, MOST_LISTED)


def _heights(report: Report, values: _Values) -> None:
    report.text("The errors are standard deviations against the heights that are held.")
    has_parts = np.nan_to_num(values[outputs.PART]).max() > 1
    table = {
        "Point": values[columns.ID],
        "Height [m]": Numbers(values[columns.H_ADJ], 4),
        "Error [mm]": _millimetres(values[columns.SD_H]),
        "In the field [m]": Numbers(values[outputs.H_FIELD], 4),
        "Role": _in_words(values[outputs.ROLE]),
        **({"Part": Numbers(values[outputs.PART], 0)} if has_parts else {}),
        "Checked": np.where(values[outputs.CHECKED], "yes", "no"),
        "Note": values[columns.NOTE],
    }
    report.table(table, MOST_LISTED)


def _loops(report: Report, values: _Values) -> None:
    table = {
        "Route": values[ROUTE],
        "Kind": values[outputs.LOOP_KIND],
        "Length [m]": Numbers(values[LOOP_LENGTH], 0),
        "Setups": Numbers(values[SETUPS], 0),
        "Misclosure [mm]": _millimetres(values[OBSERVED], 2),
        "Allowed [mm]": _millimetres(values[ALLOWED], 2),
        "Result": [_VERDICTS.get(passed, "no length") for passed in values[PASSED]],
    }
    report.table(table, MOST_LISTED)


def _pairs(report: Report, values: _Values) -> None:
    report.text(
        "They are taken as different points. A small difference in height may mean that they are one."
    )
    closest_first = np.argsort(np.abs(values[outputs.DIFFERENCE]), kind="stable")
    values = {column: cells[closest_first] for column, cells in values.items()}
    table = {
        "Point": values[columns.FROM_ID],
        "May be": values[columns.TO_ID],
        "Reason": _in_words(values[outputs.REASON]),
        "Difference [mm]": _millimetres(values[outputs.DIFFERENCE]),
    }
    report.table({**table, **_places(values)})


def _observations(report: Report, values: _Values) -> None:
    is_tested = np.isfinite(values[W_TEST])
    if is_tested.any():
        ends = zip(values[columns.FROM_ID][is_tested], values[columns.TO_ID][is_tested])
        labels = [f"{start} → {end}" for start, end in ends]
        report.chart("Residuals", charts.by_name(labels, 1000 * values[RESIDUAL][is_tested], "Residual [mm]"))
    table = {
        "From": values[columns.FROM_ID],
        "To": values[columns.TO_ID],
        "Kind": _in_words(values[outputs.KIND]),
        "Difference [m]": Numbers(values[columns.DH], 5),
        "Length [m]": Numbers(values[columns.LENGTH], 1),
        "Error [mm]": _millimetres(values[SD_OBS], 2),
        "Residual [mm]": _millimetres(values[RESIDUAL], 2),
        "Standardised": Numbers(values[W_TEST], 1),
    }
    report.table({**table, **_places(values), "Note": values[columns.NOTE]}, MOST_LISTED)
