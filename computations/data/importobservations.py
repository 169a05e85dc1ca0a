"""Instrument files as tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...fieldfiles.survey import Survey
from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.arrays import Array, fill
from ...geodesy.errors import InputError
from ...geodesy.levelling.tolerances import allowed_misclosure
from ...geodesy.numbering import positions_in
from ...geodesy.positions import Positions, metres_per_unit
from ...reports.map_styles import PLAIN
from ...reports.report import Numbers, Report, counted
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.findings import Findings
from ...tables.model.input_table import InputTable
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records import field_book
from ...tables.records.added_stations import with_stations
from ...tables.records.angles import in_unit
from ...tables.records.levelling import BENCHMARK, SETUPS, SIDE_SHOT
from ...tables.records.sights import ORIENTATION
from ...tables.records.stations import Stations
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.lengths import LENGTH_UNIT, METRES_PER_UNIT
from ..framework.outputs import Outcome, TableOutput, ValueOutput
from ..framework.reporting import by_name
from ..framework.table_parameters import StationsInput
from .field_files import (
    APART,
    BENCHMARKS,
    CODES,
    CRS,
    FIELD_BOOK,
    INPUT,
    LEVEL_LIMITS,
    MORE_FILES,
    SAME,
    TURNING,
    read_field_files,
)
from .reading import summary_of

STATIONS = StationsInput(
    help_text="Your benchmarks: each of their ids is one point wherever a level uses it."
)
STATIONS.is_required = False

_ROUGHEST = 24  # mm √km, which is twice what the third order allows
_MISCLOSURE_LIMITS = (0.01, 0.1)  # metres, whatever the length

RECORD = Column("record", "Line of the file", kind=int)
H_FIELD = Column("h_field", "The height that the instrument first recorded", "m")
H_KIND = Column(
    "h_kind",
    "Kind of a GNSS point's height: above the geoid, above the ellipsoid, or on the site's own datum",
    kind=str,
)
START_H = Column("start_h", "The height from which the line started", "m")
CLOSE_H = Column("close_h", "The known height on which it closed", "m")
MISCLOSURE = Column("misclosure", "Levelled minus known height difference", "m", is_small=True)
POINT_COLUMNS = {
    columns.EASTING: "easting",
    columns.NORTHING: "northing",
    columns.HEIGHT: "height",
    columns.FIXED: "fixed",
    columns.IN_DATUM: "datum",
    columns.SD_HEIGHT: "sd_height",
    BENCHMARK: "is_benchmark",
    H_FIELD: "recorded",
    H_KIND: "kind_name",
}
ENDS = {columns.FROM_ID: "start", columns.TO_ID: "end"}
SIGHT_COLUMNS = {
    **ENDS,
    columns.SET_ID: "set_id",
    columns.ZENITH: "zenith",
    columns.DIRECTION: "direction",
    columns.SLOPE_DIST: "slope_distance",
    columns.HORIZ_DIST: "horizontal_distance",
    columns.INST_H: "instrument_height",
    columns.TARGET_H: "target_height",
    columns.SD_ZENITH: "sd_zenith",
    columns.SD_DIR: "sd_direction",
    columns.SD_DIST: "sd_distance",
    RECORD: "line",
}
LEVEL_COLUMNS = {
    **ENDS,
    columns.DH: "rise",
    columns.SD_DH: "sd",
    columns.LENGTH: "length",
    columns.LINE_ID: "run",
    RECORD: "line",
    field_book.BACK_DIST: "back_distance",
    field_book.FORE_DIST: "fore_distance",
    SETUPS: "setups",
    SIDE_SHOT: "side",
    columns.FILE: "file",
}
LINE_COLUMNS = {
    **ENDS,
    columns.DH: "rise",
    columns.LENGTH: "length",
    SETUPS: "setups",
    START_H: "start_height",
    CLOSE_H: "closing_height",
    MISCLOSURE: "misclosure",
    columns.LINE_ID: "run",
    RECORD: "line",
    columns.FILE: "file",
}
OUTPUT = TableOutput("OUTPUT", "Stations", Geometry.POINT, (columns.ID, *POINT_COLUMNS), PLAIN)
OUTPUT_SIGHTS = TableOutput(
    "OUTPUT_SIGHTS",
    "Sights",
    Geometry.LINE,
    (*SIGHT_COLUMNS, columns.ANGLE_UNIT, columns.FILE, ORIENTATION),
    PLAIN,
)
OUTPUT_LEVELLING = TableOutput("OUTPUT_LEVELLING", "Levelling", Geometry.LINE, tuple(LEVEL_COLUMNS), PLAIN)
OUTPUT_LINES = TableOutput(
    "OUTPUT_LINES", "Levelling lines", Geometry.LINE, tuple(LINE_COLUMNS), PLAIN, by_default=False
)
OUTPUT_STATIONS = TableOutput(
    "OUTPUT_STATIONS",
    "Your stations with the new points",
    Geometry.POINT,
    (BENCHMARK,),
    PLAIN,
    by_default=False,
    restates_stations=True,
)
FORMAT = ValueOutput("FORMAT", "The file's format", is_text=True)
SKIPPED = ValueOutput("SKIPPED", "Number of records that were skipped")
SIGHT_COUNT = ValueOutput("SIGHT_COUNT", "Number of sights")
SETUP_COUNT = ValueOutput("SETUP_COUNT", "Number of a level's setups and side shots")


def run(job: Job) -> Outcome:
    """Reads instrument files and field books into tables of stations, sights and levelling.

    Readings stay as they were taken, in both faces, with one set for each setup. Distances are taken as
    the instrument corrected them. Each height that the instrument recorded is compared with its readings.
    A field file fixes no station, so its network is adjusted freely until you set fixed = 1 somewhere.

    A level's setups are connected by their order. Its lines meet at names with a letter, and at the numbers
    on which a line starts or ends. Other points of one number get ids such as 7/2, unless SAME joins them.
    """
    stations = job.optional(STATIONS)
    survey = read_field_files(job, benchmarks=() if stations is None else stations.names).survey
    _tell_of_closings(survey, job.findings)
    length_unit = METRES_PER_UNIT[job[LENGTH_UNIT]]
    tables = _tables(survey, job[CRS], length_unit)
    if stations is not None:
        tables[OUTPUT_STATIONS] = _with_new_points(stations, survey)
    else:
        imported, _ = tables[OUTPUT].table(OUTPUT.columns, job.catalogue.layouts, length_unit)
        source = InputTable(OUTPUT.label, OUTPUT.name, imported, job[CRS])
        tables[OUTPUT_STATIONS] = Rows({BENCHMARK: imported[BENCHMARK.name]}, source)
    values: dict[ValueOutput, float | str] = {
        FORMAT: survey.format,
        SKIPPED: sum(map(len, survey.skipped.values())),
        SIGHT_COUNT: len(survey.sights),
        SETUP_COUNT: sum(each.run > 0 for each in survey.differences),
    }
    return Outcome(
        tables,
        partial(_report, summary_of(survey), tables[OUTPUT].values, tables[OUTPUT_LINES].values),
        values,
    )


def _tell_of_closings(survey: Survey, findings: Findings) -> None:
    """Tell each line's misclosure. Whether a small one passes is for the order of the levelling to say."""
    least, most = _MISCLOSURE_LIMITS
    for line in (line for line in survey.lines if np.isfinite(line.misclosure)):
        allowed = np.clip(fill(allowed_misclosure(np.array(line.length), _ROUGHEST), most), least, most)
        subject = f"Line {line.run} ({line.start} → {line.end})"
        if abs(line.misclosure) > allowed:
            text = f"the line misses its closing height at '{line.end}' by {line.misclosure:.3f} m"
            findings.warn(subject, text, code="line_misses")
        else:
            findings.info(subject, f"its misclosure is {1000 * line.misclosure:.1f} mm", code="misclosure")


def _needless_orientations(survey: Survey) -> Array:
    """Return which sights only set the circle on a point whose height follows from measured ones."""
    measured = {name for sight in survey.sights if sight.has_distance for name in (sight.start, sight.end)}
    return np.array([sight.is_orientation and sight.end in measured for sight in survey.sights], dtype=float)


def _tables(survey: Survey, crs: str | None, length_unit: float) -> dict[TableOutput, Rows]:
    """Return the survey's points, sights, setups and lines as rows."""
    unit = AngleUnit.GON if survey.in_gon else AngleUnit.DEGREES
    points = _points(survey, unit, metres_per_unit(crs) if crs else length_unit)
    positions = Positions.of(points[columns.EASTING], points[columns.NORTHING], crs)
    sights = {
        **_columns(survey.sights, {**SIGHT_COLUMNS, columns.FILE: "file"}, unit),
        columns.ANGLE_UNIT: np.full(len(survey.sights), unit.value),
        ORIENTATION: _needless_orientations(survey),
    }
    as_lines = partial(_as_lines, ids=points[columns.ID], positions=positions)
    return {
        OUTPUT: Rows(points, None, shapes.points(positions) if positions.known.any() else None),
        OUTPUT_SIGHTS: as_lines(sights),
        OUTPUT_LEVELLING: as_lines(_columns(survey.differences, LEVEL_COLUMNS, unit)),
        OUTPUT_LINES: as_lines(_columns(survey.lines, LINE_COLUMNS, unit)),
    }


def _with_new_points(stations: Stations, survey: Survey) -> Rows:
    """Return the user's stations, followed by the observed points that they lack."""
    every = with_stations(stations, np.array(survey.observed, dtype=str))
    added = [survey.points[name].is_benchmark for name in every.names[len(stations) :]]
    return every.rows({BENCHMARK: np.r_[np.ones(len(stations)), added]})


def _columns(
    records: Sequence[Any], attributes: Mapping[Column, str], unit: AngleUnit
) -> dict[Column, Array]:
    """Return an attribute of the records for each column, with angles in `unit`."""
    values = {}
    for column, attribute in attributes.items():
        cells = [getattr(record, attribute) for record in records]
        if column.kind is str:
            values[column] = np.array(cells, dtype=str)
        else:  # rounding takes off what the way through radians and metres has added
            values[column] = in_unit(unit, column, np.array(cells, dtype=float)).round(9)
    return values


def _points(survey: Survey, unit: AngleUnit, grid_unit: float | None) -> dict[Column, Array]:
    if grid_unit is None:
        raise InputError(
            "CRS is geographic, but instrument files hold grid coordinates. Choose a projected CRS."
        )
    points = _columns(list(survey.points.values()), POINT_COLUMNS, unit)
    for axis in (columns.EASTING, columns.NORTHING):
        points[axis] = points[axis] / grid_unit
    return {columns.ID: np.array(list(survey.points), dtype=str), **points}


def _as_lines(values: Mapping[Column, Array], ids: Array, positions: Positions) -> Rows:
    start = positions_in(ids, values[columns.FROM_ID])
    end = positions_in(ids, values[columns.TO_ID])
    return Rows(values, None, shapes.lines(positions, start, end))


def _report(
    summary: str, points: Mapping[Column, Array], lines: Mapping[Column, Array], report: Report
) -> None:
    report.text(f"{summary}.")
    if len(lines[columns.DH]):
        report.heading("Levelling lines")
        report.table(
            {
                "Line": lines[columns.LINE_ID],
                "From": lines[columns.FROM_ID],
                "To": lines[columns.TO_ID],
                "Setups": Numbers(lines[SETUPS], 0),
                "Length [m]": Numbers(lines[columns.LENGTH], 0),
                "Difference [m]": Numbers(lines[columns.DH], 5),
                "Start height [m]": Numbers(lines[START_H], 5),
                "Closing height [m]": Numbers(lines[CLOSE_H], 5),
                "Misclosure [mm]": Numbers(1000 * lines[MISCLOSURE], 2),
            }
        )
        report.heading("Stations")
    coordinates = {column: points[column] for column in (columns.EASTING, columns.NORTHING, columns.HEIGHT)}
    has_any = np.isfinite(np.array(list(coordinates.values()), dtype=float)).any(axis=0)
    if has_any.any():
        known = {column: np.asarray(each)[has_any] for column, each in coordinates.items()}
        report.table({"Station": np.asarray(points[columns.ID])[has_any], **by_name(known, 3)})
    if not has_any.all():
        report.text(
            f"Without coordinates or a height, and not listed: {counted(int((~has_any).sum()), 'point')}."
        )


COMPUTATION = computation(
    run,
    "Import observations",
    parameters=(
        INPUT,
        MORE_FILES,
        FIELD_BOOK,
        STATIONS,
        CRS,
        BENCHMARKS,
        CODES,
        TURNING,
        SAME,
        APART,
        LEVEL_LIMITS,
    ),
    outputs=(OUTPUT, OUTPUT_SIGHTS, OUTPUT_LEVELLING, OUTPUT_LINES, OUTPUT_STATIONS),
    values=(FORMAT, SKIPPED, SIGHT_COUNT, SETUP_COUNT),
    is_import=True,
)
