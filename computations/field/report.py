"""The report of a job."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Union

import numpy as np

from ...fieldfiles.survey import Source, Survey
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
from .control import KNOWN, LOCAL
from .job_checks import holders_of
from .proposals import CLOSES, NAMESAKE, SAME_HEIGHT
from .readings import describe_readings
from .rulings import lines_left_out
from .solution import Solution

_Values = Mapping[Column, Array]
_Tables = Mapping[TableOutput, Union[Rows, Callable[[], Rows]]]
_STAND_IN = Source.STAND_IN.name.lower()
_CARRIED = Source.CARRIED.name.lower()
_SOURCES = {
    KNOWN: "the user",
    Source.KEYED_IN.name.lower(): "the file, keyed in",
    _CARRIED: "the file, carried along",
}
_REASONS = {
    NAMESAKE: "they have the same name",
    CLOSES: "it comes back to that point",
    SAME_HEIGHT: "they were given the same height",
}
_OF_OBSERVATIONS = (
    "The difference is the observed one, from mark to mark. The residual is the adjusted less the observed "
    "difference. The line is that of a sight's first pointing, or of a level's foresight."
)
_OF_SIGHTS = (
    " A sight's residual includes the errors that it shares with others, such as that of the instrument "
    "height. The standardised residual does not, so its sign can differ."
)
_VERDICTS = {1: "passes", 0: "fails"}


def _in_words(codes: Array) -> list[str]:
    return [code.replace("_", " ") for code in codes]


def _millimetres(metres: Array, decimals: int = 1) -> Numbers:
    return Numbers(1000 * np.asarray(metres, dtype=float), decimals)


def _places(values: _Values) -> dict[str, Array | Numbers]:
    """Return the columns that say where each row stands in its file."""
    files = {"File": values[columns.FILE]} if len(set(values[columns.FILE]) - {""}) > 1 else {}
    return {**files, "Line": Numbers(values[RECORD], 0)}


def _values_of(tables: _Tables, output: TableOutput) -> _Values:
    rows = tables[output]
    return (rows() if callable(rows) else rows).values


def opening(tables: _Tables, solution: Solution, report: Report) -> None:
    """Add the control with its misses, and the heights."""
    report.heading("Control")
    _control(report, _values_of(tables, outputs.OUTPUT_CONTROL), solution)
    report.heading("Heights")
    _heights(report, _values_of(tables, outputs.OUTPUT), solution)


def describe(tables: _Tables, solution: Solution, files: Sequence[Survey], report: Report) -> None:
    """Add the loops, the points that may be one, the observations, and the readings of the `files`."""
    sections = {
        outputs.LOOPS: _loops,
        outputs.OUTPUT_PAIRS: _pairs,
        outputs.OUTPUT_OBSERVATIONS: _observations,
    }
    for output, add_section in sections.items():
        values = _values_of(tables, output)
        if len(Rows(values)):
            report.heading(output.label)
            add_section(report, values)
    report.when_shown(partial(describe_readings, files, lines_left_out(solution)))


def _control(report: Report, values: _Values, solution: Solution) -> None:
    """List the control: what fails, what is held, and then the other checks.

    A stand-in is no control, and nor is a height that the instrument carried, unless it serves as one.
    """
    is_held, passed = values[outputs.HELD] == 1, values[PASSED]
    is_idle = (values[outputs.SOURCE] == _CARRIED) & ~is_held & np.isnan(passed)
    rows = np.flatnonzero((values[outputs.SOURCE] != _STAND_IN) & ~is_idle)
    rows = rows[np.lexsort((np.isnan(passed[rows]), ~is_held[rows], passed[rows] != 0))]
    values = {column: cells[rows] for column, cells in values.items()}
    uses = [
        "held" if held else _VERDICTS.get(verdict, "not used")
        for held, verdict in zip(values[outputs.HELD], values[PASSED])
    ]
    table = {
        "Point": values[columns.ID],
        "Given by": [_SOURCES[source] for source in values[outputs.SOURCE]],
        "Given [m]": Numbers(values[outputs.GIVEN], 4),
        "Miss [mm]": _millimetres(values[outputs.MISS]),
        "Allowed [mm]": _millimetres(values[ALLOWED]),
        "Use": uses,
    }
    if len(rows):
        report.control_table({**table, **_places(values)}, values[outputs.MISS])
    points = solution.observations.levels.points
    unlisted = solution.datum.known & solution.is_measured & ~np.isin(points.ids, values[columns.ID])
    local = holders_of(solution, LOCAL)
    if len(local):
        report.text(
            f"The heights that hang on {points.named(local)} are local, since no true height is given."
        )
    if len(own := np.setdiff1d(np.flatnonzero(unlisted), local)):
        report.text(f"The file's own height is held at {points.named(own)}.")


def _heights(report: Report, values: _Values, solution: Solution) -> None:
    """List every point with its height, its error and its role."""
    report.text("The errors are standard deviations against the heights that are held.")
    has_parts = np.nan_to_num(values[outputs.PART]).max() > 1
    control, in_field = solution.control, values[outputs.H_FIELD].copy()
    is_shown = control.is_stand_in & (in_field[control.point] == control.height)
    in_field[control.point[is_shown]] = np.nan  # a stand-in was typed only to get started
    table = {
        "Point": values[columns.ID],
        "Height [m]": Numbers(values[columns.H_ADJ], 4),
        "Error [mm]": _millimetres(values[columns.SD_H]),
        "In the field [m]": Numbers(in_field, 4),
        "Role": _in_words(values[outputs.ROLE]),
        **({"Part": Numbers(values[outputs.PART], 0)} if has_parts else {}),
        "Checked": np.where(values[outputs.CHECKED], "yes", "no"),
        "Note": values[columns.NOTE],
    }
    report.table(table, MOST_LISTED)


def _loops(report: Report, values: _Values) -> None:
    """List the misclosures of the levelling against their tolerances."""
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
    """List the points that may be one, the closest in height first."""
    report.text(
        "They are taken as different points. A small difference in height may mean that they are one. "
        "The difference is the height of the point less that of the other."
    )
    closest_first = np.argsort(np.abs(values[outputs.DIFFERENCE]), kind="stable")
    values = {column: cells[closest_first] for column, cells in values.items()}
    table = {
        "Point": values[columns.FROM_ID],
        "May be": values[columns.TO_ID],
        "Reason": [_REASONS[reason] for reason in values[outputs.REASON]],
        "Difference [mm]": _millimetres(values[outputs.DIFFERENCE]),
    }
    report.table({**table, **_places(values)})


def _observations(report: Report, values: _Values) -> None:
    """Chart the residuals, and list every observation."""
    has_sights = np.isfinite(values[outputs.ROUNDS]).any()
    report.text(_OF_OBSERVATIONS + (_OF_SIGHTS if has_sights else ""))
    is_tested = np.isfinite(values[W_TEST])
    if is_tested.any():
        labels = [f"{start} → {end}" for start, end in zip(values[columns.FROM_ID], values[columns.TO_ID])]
        residuals = np.where(is_tested, 1000 * values[RESIDUAL], np.nan)  # each at its number in the table
        report.chart("Residuals", charts.by_name(labels, residuals, "Residual [mm]"))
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
