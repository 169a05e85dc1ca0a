"""Instrument files as tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...fieldfiles.joining import TURNING_POINTS, join_surveys
from ...fieldfiles.readers import gsi
from ...fieldfiles.survey import Survey
from ...fieldfiles.text.angles import AngleUnit
from ...fieldfiles.text.values import loose_id
from ...geodesy.arrays import Array
from ...geodesy.constants import FOOT, SURVEY_FOOT
from ...geodesy.errors import InputError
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
from ...tables.records.stations import Stations
from ..framework.declaration import computation
from ..framework.file_parameters import FileList, Files
from ..framework.job import Job
from ..framework.lengths import LENGTH_UNIT, METRES_PER_UNIT
from ..framework.outputs import Outcome, TableOutput, ValueOutput
from ..framework.parameters import Choice, Crs, Text
from ..framework.reporting import by_name
from ..framework.table_parameters import PlainTable, StationsInput
from ..framework.topics import Topic
from . import reading


class _FieldBook(PlainTable):
    def of_file(self, job: Job, path: Path) -> InputTable:
        return self._read(self.check(path), job)


INPUT = Files(
    "INPUT",
    "Instrument file",
    "Leica GSI, Trimble or Zeiss M5, Sokkia SDR, GNU Gama XML, or a field book as CSV. It may also be a "
    "folder, or several paths joined by semicolons.",
    main=True,
)
MORE_FILES = FileList("MORE_FILES", "More files", "They are imported together with the first.", main=True)
FIELD_BOOK = _FieldBook(
    "FIELD_BOOK",
    "Field book",
    field_book.COLUMNS,
    "A table of backsights, intermediate sights and foresights, in the order of the work.",
    optional=True,
)
STATIONS = StationsInput(
    help_text="Your benchmarks: each of their ids is one point wherever a level uses it."
)
STATIONS.is_required = False
BENCHMARKS = Text(
    "BENCHMARKS", "Names of benchmarks", "Ids or patterns, such as 7003, BM*. Each such name is one point."
)
CRS = Crs("CRS", "CRS of the coordinates", "Without it, they are a local grid.", topic=Topic.UNITS)
CODES = Text(
    "STATION_CODES",
    "GSI codes that mark a station",
    "Their word 42 is the id and 43 the height. Empty: 2, 20, 21.",
)
TURNING = Choice(
    "TURNING_POINTS",
    "Numbers that a level uses again",
    TURNING_POINTS,
    "auto: a number that the level counted belongs to its line. shared: every name is one point. separate: "
    "no number within a line meets another line.",
    words={"auto": "Automatic"},
)

RECORD = Column("record", "Line of the file", kind=int)
H_FIELD = Column("h_field", "The height that the level first recorded", "m")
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
    "OUTPUT_SIGHTS", "Sights", Geometry.LINE, (*SIGHT_COLUMNS, columns.ANGLE_UNIT, columns.FILE), PLAIN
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

    A level's setups are connected by their order. Its lines meet where they start and end, at named points,
    and where the heights show two points of one number to be one. Other turning points get ids such as 7/2.
    """
    codes = _words(job[CODES]) or gsi.STATION_CODES
    foot = _foot(job[LENGTH_UNIT], job[CRS])
    reader = reading.Reader(codes, foot, partial(FIELD_BOOK.of_file, job), job.findings)
    parts = list(reader.surveys([*job[INPUT], *(job[MORE_FILES] or ())], job.step(0.7)))
    if job.has(FIELD_BOOK):
        parts.append(reading.from_table(job[FIELD_BOOK]))
    if not parts:
        raise InputError("INPUT has no field file. Choose a file, a folder with some, or a FIELD_BOOK.")
    stations = job.optional(STATIONS)
    survey = join_surveys(parts, job[TURNING], _benchmark_test(_words(job[BENCHMARKS]), stations))
    summary = (
        f"{survey.format}: {counted(len(survey.points), 'station')}, {counted(len(survey.sights), 'sight')}, "
        f"{counted(len(survey.differences), 'levelled difference')}"
    )
    job.findings.info(
        reading.subject_of(parts[0]) if len(parts) == 1 else f"{len(parts)} files", summary, code="files_read"
    )
    for part in parts:
        reading.tell_of_records(part, job[LENGTH_UNIT] == "metres", job.findings)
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
        tables, partial(_report, summary, tables[OUTPUT].values, tables[OUTPUT_LINES].values), values
    )


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,;]+", text)


def _foot(length_unit: str, crs: str | None) -> float:
    """Which foot a file means, if it does not say."""
    grid_unit = metres_per_unit(crs) if crs and length_unit == "metres" else None
    is_us_grid = grid_unit is not None and abs(grid_unit - SURVEY_FOOT) < 1e-9
    return SURVEY_FOOT if length_unit == "us_feet" or is_us_grid else FOOT


def _benchmark_test(patterns: list[str], stations: Stations | None) -> Callable[[str], bool]:
    ids = {loose_id(each) for each in patterns}
    if stations is not None:
        ids.update(map(loose_id, stations.names))

    def is_benchmark(name: str) -> bool:
        return loose_id(name) in ids or any(fnmatchcase(name.lower(), each.lower()) for each in patterns)

    return is_benchmark


def _tell_of_closings(survey: Survey, findings: Findings) -> None:
    for line in survey.lines:
        if np.isfinite(line.misclosure):
            subject = f"Line {line.run} ({line.start} → {line.end})"
            findings.info(subject, f"its misclosure is {1000 * line.misclosure:.1f} mm", code="misclosure")


def _tables(survey: Survey, crs: str | None, length_unit: float) -> dict[TableOutput, Rows]:
    unit = AngleUnit.GON if survey.in_gon else AngleUnit.DEGREES
    points = _points(survey, unit, metres_per_unit(crs) if crs else length_unit)
    positions = Positions.of(points[columns.EASTING], points[columns.NORTHING], crs)
    sights = {
        **_columns(survey.sights, {**SIGHT_COLUMNS, columns.FILE: "file"}, unit),
        columns.ANGLE_UNIT: np.full(len(survey.sights), unit.value),
    }
    as_lines = partial(_as_lines, ids=points[columns.ID], positions=positions)
    return {
        OUTPUT: Rows(points, None, shapes.points(positions) if positions.known.any() else None),
        OUTPUT_SIGHTS: as_lines(sights),
        OUTPUT_LEVELLING: as_lines(_columns(survey.differences, LEVEL_COLUMNS, unit)),
        OUTPUT_LINES: as_lines(_columns(survey.lines, LINE_COLUMNS, unit)),
    }


def _with_new_points(stations: Stations, survey: Survey) -> Rows:
    every = with_stations(stations, np.array(survey.observed, dtype=str))
    added = [survey.points[name].is_benchmark for name in every.names[len(stations) :]]
    return every.rows({BENCHMARK: np.r_[np.ones(len(stations)), added]})


def _columns(
    records: Sequence[Any], attributes: Mapping[Column, str], unit: AngleUnit
) -> dict[Column, Array]:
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
    parameters=(INPUT, MORE_FILES, FIELD_BOOK, STATIONS, CRS, BENCHMARKS, CODES, TURNING),
    outputs=(OUTPUT, OUTPUT_SIGHTS, OUTPUT_LEVELLING, OUTPUT_LINES, OUTPUT_STATIONS),
    values=(FORMAT, SKIPPED, SIGHT_COUNT, SETUP_COUNT),
    is_import=True,
)
