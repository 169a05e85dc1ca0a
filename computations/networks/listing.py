"""The two lists of a network's report: its heights, and every observation."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...geodesy.adjustment.heights import HeightNetwork
from ...geodesy.arrays import Array, fill
from ...reports import as_read
from ...reports.html_tables import Figures
from ...reports.report import MOST_LISTED, Numbers, Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.input_table import InputTable
from ...tables.model.rows import Rows
from ...tables.model.texts import as_text
from ...tables.records.links import Links
from ...tables.records.sights import Sights
from ...tables.records.stations import Stations
from ..framework.outputs import TableOutput
from ..framework.reporting import row_names
from .causes import field_origins, numbers_in
from .opening import given_heights
from .statistics import FAILS_ALONE, KEPT, OUTLIER, REMOVED, RESIDUAL, SUSPECT, W_TEST

_MOST_DECIMALS = 6  # of a value that was computed, such as the mean of two faces
_RISE = Column("rise", "Adjusted height difference", "m")
SHARED = Column("shared", "What the errors that a sight shares with others add to its difference", "m")
_OF_SIGHTS = "It is reduced with the k in the next table. "
_OF_SHARED = (
    "Shared is the correction for what its line or setup has in common; adjusted is the sum of all three."
)
_FORMULA = (
    "As a check, a sight gives about d cos z + (1 − k) (d sin z)² / 2R + i − t, from its slope distance d, "
    "zenith distance z, instrument and target heights i and t, and the Earth's radius R. An elevation angle "
    "is a right angle less z. A row that is switched off has the k of its set."
)
_READINGS = {
    columns.ZENITH: "Zenith distance",
    columns.SLOPE_DIST: "Slope distance",
    columns.HORIZ_DIST: "Horizontal distance",
    columns.INST_H: "Instrument height",
    columns.TARGET_H: "Target height",
}
_ABOVE_MARKS = (columns.INST_H, columns.TARGET_H)
_BEFORE_REDUCTION = {
    columns.ZENITH: columns.RAW_ZENITH,
    columns.SLOPE_DIST: columns.RAW_DIST,
    columns.INST_H: columns.RAW_INST_H,
    columns.TARGET_H: columns.RAW_TARGET_H,
}
_OF_REDUCED = (
    "The table has been reduced to the marks. These are its readings before that, where both faces are one "
    "mean, and the line is that of the first. "
)
_OF_MEANS = (
    "The table has been reduced to the marks, and does not keep all its readings. These angles and distances "
    "lead from mark to mark, so they differ from those of the field. "
)
_OF_IMPORTED = "The import has converted the readings to these units. "
_BEFORE_THE_RUN = (
    "This holds for the adjustment. The import of the field files may have left out or joined more, "
    "which its own log and report tell."
)
_OF_EMPTY_HEIGHTS = " An instrument height or target height that is not shown counts as 0."


def heights(report: Report, network: HeightNetwork, marks: Stations, height: Array, sd: Array) -> None:
    """List each station with its role, its given and adjusted heights, and its error.

    `height` and `sd` are in metres for the network's stations, which start with the `marks`.
    """
    count = len(network.names)
    given = given_heights(marks, count)
    is_stand_in = (given == 0) & ~network.datum.known  # an instrument writes 0 for a height that it lacks
    given = np.where(is_stand_in, np.nan, given)
    role = np.where(np.isfinite(height) & np.isfinite(sd), "new", "undetermined").astype(object)
    role[len(marks) :] = "setup"
    role[network.datum.known & ~network.observed] = "not observed"
    role[network.anchors] = "datum" if network.datum.free else "fixed"
    role[network.weighted] = "known, with an error"
    report.heading("Heights")
    report.text("The errors are standard deviations. The change is the adjusted minus the given height.")
    table = {
        "Station": network.names,
        "Role": role,
        "Given [m]": Numbers(given, 4),
        "Adjusted [m]": Numbers(height, 4),
        "Change [mm]": Numbers(1000 * (height - given), 1),
        "Error [mm]": Numbers(1000 * sd, 1),
    }
    report.table(table, MOST_LISTED, "the result layer “Adjusted heights”")


def observations(
    report: Report,
    output: TableOutput,
    links: Links,
    results: Rows,
    height: Array,
    shared: Array | None = None,
) -> None:
    """List every row of the table behind `links`, with its residual and its test.

    `results` are those rows in `output`, and `height` has the adjusted heights. `shared` is what the
    adjustment took off each row of `links` for the errors that sights share. Both are in metres.
    """
    unused = links.left_out()
    left_out = None if unused is None else (unused, {_RISE: height[unused.end] - height[unused.start]})
    own_shared = np.full(len(links), np.nan) if shared is None else shared
    whole = links.rows(
        {_RISE: height[links.end] - height[links.start], SHARED: own_shared}, left_out=left_out
    )
    table = whole.source
    if table is None:
        return
    if _is_imported(table):
        report.rulings_scope = _BEFORE_THE_RUN
    rise = np.asarray(whole.values[_RISE], dtype=float)
    shared_correction = np.asarray(whole.values[SHARED], dtype=float)
    figures = {
        column: np.asarray(results.values[column], dtype=float)
        for column in (
            RESIDUAL,
            columns.REDUNDANCY,
            W_TEST,
            columns.MDB,
            OUTLIER,
            SUSPECT,
            FAILS_ALONE,
            REMOVED,
            KEPT,
        )
    }
    listed = {
        **row_names(table),
        **({} if isinstance(links, Sights) else {**_lines(table), **_levelled_as_given(table)}),
        "Observed [m]": Numbers(rise - figures[RESIDUAL] - fill(shared_correction, 0), 4),
        "Shared [mm]": Numbers(1000 * shared_correction, 1),
        "Residual [mm]": Numbers(1000 * figures[RESIDUAL], 1),
        "Adjusted [m]": Numbers(rise, 4),
        "Redundancy": Numbers(figures[columns.REDUNDANCY], 2),
        "Standardised": Numbers(figures[W_TEST], 2),
        "Test": _test_verdicts(figures, table.quietly().flags(columns.USE) == 0),
    }
    layer = f"the result layer “{output.label}”"
    report.subheading(f"All rows of “{table.title}”")
    report.text(
        "Observed is the height difference from mark to mark, in the system of the adjusted heights. "
        + (_OF_SIGHTS if isinstance(links, Sights) else "")
        + ("The residual is adjusted minus observed." if shared is None else _OF_SHARED)
    )
    report.table(listed, MOST_LISTED, layer)
    if isinstance(links, Sights):
        k = Numbers(np.asarray(results.values[columns.K_ADJ], dtype=float), 3)
        report.subheading("The same rows, as given")
        origin = _origin(table)
        report.text(origin + _FORMULA + (_OF_EMPTY_HEIGHTS if origin else ""))
        readings = {**row_names(table), **_lines(table), **_sights_as_given(table, links), "k": k}
        report.table(readings, MOST_LISTED, layer)


def _lines(table: InputTable) -> dict[str, object]:
    """Return where each row stands: in its field file if it was imported, or else in its own text file."""
    files, lines = field_origins(table)
    if np.isfinite(lines).any() and len(set(files)) == 1:
        return {f"Line in {files[0]}": Numbers(lines, 0)}
    if np.isfinite(lines).any():
        return {"File": files, "Line": Numbers(lines, 0)}
    return {} if table.lines is None else {"Line": Numbers(table.lines, 0)}


def _is_imported(table: InputTable) -> bool:
    """Return whether any row of the table knows its line in a field file."""
    _, lines = field_origins(table)
    return bool(np.isfinite(lines).any())


def _keeps_readings(table: InputTable) -> bool:
    """Return whether the table has been reduced to the marks, and keeps its readings in other columns."""
    return all(table.find(raw) is not None for raw in _BEFORE_REDUCTION.values())


def _origin(table: InputTable) -> str:
    """Say what Plumbline has done to a table of sights that it wrote. Return nothing for any other table."""
    if _keeps_readings(table):
        return _OF_REDUCED
    if any(table.find(raw) is not None for raw in _BEFORE_REDUCTION.values()):
        return _OF_MEANS
    return _OF_IMPORTED if _is_imported(table) else ""


def _before_reduction(table: InputTable, column: Column) -> Array | None:
    """Return a column of a reduced table as it was read, or None. A row that was added later has its own."""
    if column not in _BEFORE_REDUCTION or not _keeps_readings(table):
        return None
    raw, own = (_numbers(table, source) for source in (_BEFORE_REDUCTION[column], column))
    return np.where(np.isnan(_numbers(table, columns.RAW_INST_H)), own, raw)


def _numbers(table: InputTable, column: Column) -> Array:
    """Return the numbers of a column in the table's own unit, or NaN."""
    return numbers_in(table.find(column), len(table))


def _as_given(table: InputTable, column: Column, heading: str, unit: str) -> dict[str, Figures]:
    """Return a column under its heading and in the table's own unit, or nothing if the table lacks it.

    What was typed into a text file stays as it was typed. An import and a reduction write 0 for the heights
    above the marks that they lack or have applied, so in their tables such a 0 is not shown as a reading.
    """
    field = table.find(column) if column in table.declared else None
    if field is None:
        return {}
    heading = f"{heading} [{table.header_unit(column) or unit}]"
    numbers = _before_reduction(table, column)
    if column in _ABOVE_MARKS and _origin(table):
        numbers = _numbers(table, column) if numbers is None else numbers
        numbers = np.where(numbers == 0, np.nan, numbers)
    if numbers is None and field.typed is not None:
        return {heading: Figures(field.typed.tolist())}
    if numbers is None and not field.is_numeric:
        return {heading: Figures(as_text(field).tolist())}
    numbers = field.numbers() if numbers is None else numbers
    return {heading: as_read.figures(numbers.round(_MOST_DECIMALS))}


def _length_unit(table: InputTable) -> str:
    return "m" if table.length_unit == 1 else "ft"


def _levelled_as_given(table: InputTable) -> dict[str, Figures]:
    return _as_given(table, columns.DH, "As given", _length_unit(table))


def _sights_as_given(table: InputTable, sights: Sights) -> dict[str, Figures]:
    """Return the sights' readings under their headings, as the table has them."""
    readings = {}
    for column, heading in _READINGS.items():
        unit = sights.unit.value if column is columns.ZENITH else _length_unit(table)
        is_elevation = column is columns.ZENITH and sights.is_elevation
        readings.update(_as_given(table, column, "Elevation angle" if is_elevation else heading, unit))
    return readings


def _test_verdicts(figures: Mapping[Column, Array], is_switched_off: Array) -> Array:
    """Say in a few words how each row fared in the tests. The first verdict that applies is taken."""
    verdicts = {
        "switched off": is_switched_off,
        "not usable": np.isnan(figures[OUTLIER]),
        "left out": figures[REMOVED] > 0,
        "weight lowered": (figures[OUTLIER] > 0) & (figures[KEPT] < 1),
        "line or setup fails": (figures[SUSPECT] > 0) & (figures[FAILS_ALONE] == 0),
        "suspect": figures[SUSPECT] > 0,
        "fails, but is explained": figures[OUTLIER] > 0,
        "unchecked": np.isnan(figures[columns.MDB]),
        "not tested": np.isnan(figures[W_TEST]),
    }
    return np.select(list(verdicts.values()), list(verdicts), "passed")
