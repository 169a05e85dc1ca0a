"""The gravity corrections of levelling lines."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ...geodesy.arrays import Array, fill, spread
from ...geodesy.ellipsoid import normal_gravity
from ...geodesy.levelling import orthometric
from ...geodesy.levelling.orthometric import PlumbLines
from ...geodesy.progress import Progress
from ...reports.map_styles import ByValue
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.notes import Notes
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.stations import Stations
from ..framework import literature
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput, ValueOutput
from ..framework.parameters import Choice, Switch
from ..framework.table_parameters import LinksInput, StationsInput
from ..height_systems import bring_to_sea_level
from . import gravity
from .gravity import GRAVITY, NORMAL_GRAVITY, NORMAL_ORTHOMETRIC, GravitySettings, Neighbours
from .line_corrections import (
    DYN_CORR,
    H_LEVEL,
    LOOP_CORR,
    ORTH_CORR,
    Misclosure,
    check_fixed,
    check_junctions,
    corrected_lines,
    traced_line,
)
from .lines import ORDER, Lines
from .orthometric_report import write_report
from .tolerances import warn_of_failed_sections

STATIONS = StationsInput(
    columns.GRAVITY,
    gravity.GRAVITY_ERROR,
    columns.LINE_ID,
    ORDER,
    columns.FIXED,
    *columns.TERRAIN_PULLS,
    help_text="The benchmarks in the order of the line, with their levelled heights and gravity.",
)
LEVELLING = LinksInput(
    "LEVELLING",
    "Levelling",
    STATIONS,
    columns.DH,
    columns.LENGTH,
    help_text="Levelled sections. If you give them, they set the order of the benchmarks and their heights. "
    "The first benchmark must have a height.",
    optional=True,
)
LEVELLING.is_data = False  # so that a script gives it by name, and the DEM keeps its place
LOOP = Choice(
    "LOOP",
    "Lines are loops",
    ("auto", "yes", "no"),
    "auto takes a line as a loop if its last point has the same id as its first, or lies within 1 m of it.",
    words={"auto": "Automatic"},
)
SPREAD = Switch(
    "SPREAD",
    "Spread a loop's misclosure",
    False,
    "The misclosure is spread over the benchmarks in proportion to their distance along the loop.",
)

OUTPUT = TableOutput(
    "OUTPUT",
    "Corrected benchmarks",
    Geometry.POINT,
    (DYN_CORR, ORTH_CORR, LOOP_CORR, *gravity.HEIGHT_SYSTEMS, *gravity.GRAVITY_ERRORS, H_LEVEL, columns.NOTE),
    ByValue(ORTH_CORR),
    extends="STATIONS",
    repeats_rows=True,
)
MISCLOSURE = ValueOutput("MISCLOSURE", "Misclosure as levelled, of the worst loop", "m")
DYN_MISCLOSURE = ValueOutput("DYN_MISCLOSURE", "Its misclosure with the dynamic correction", "m")


def run(job: Job) -> Outcome:
    """Corrects levelling lines for gravity, and gives dynamic, normal and orthometric heights.

    Each row is a benchmark, in the order of the line. A column 'order' or a table of sections can give the
    order instead. If the table has several lines, give each its own 'line_id'.

    The first benchmark of each line keeps its height, which counts as an orthometric height. The methods
    differ in how they estimate the mean gravity along the plumb line. All of them assume that the rock has
    one density. If a benchmark has no gravity, it is interpolated from the neighbours.
    """
    settings = job[GRAVITY]
    is_converted = bring_to_sea_level(job[STATIONS])
    if job.has(LEVELLING):
        given = Lines.of_sections(job[LEVELLING])
    else:
        given = Lines.of_table(job[STATIONS])
        _check_levelled(given, is_converted)
    stations = given.stations
    is_normal = job[NORMAL_GRAVITY] and not stations.table.has(columns.GRAVITY)
    if is_normal:
        settings = replace(settings, method="helmert")
        plumb_lines, sd_filled, notes = _normal_gravity(stations)
    else:
        plumb_lines, sd_filled, notes = _observed_gravity(given, settings, job.step(0.8))
    lines = [
        traced_line(given, name, rows, job[LOOP], plumb_lines, settings.reference_gravity, notes)
        for name, rows in job.progress.each(list(zip(given.names, given.rows)))
    ]
    values = corrected_lines(given, lines, None if is_normal else plumb_lines, settings, job[SPREAD])
    if not is_normal:
        latitude = stations.positions.latitude
        values[gravity.H_NORMAL] = orthometric.normal_height(values[gravity.GEOPOT], latitude)
        notes.add(np.isnan(latitude), "no normal height without a latitude")
        values.update(
            gravity.error_columns(stations, plumb_lines, sd_filled, values[gravity.H_ORTHO], settings)
        )
    failed_sections = 0
    if job.has(LEVELLING):
        failed_sections = warn_of_failed_sections(job[LEVELLING])
        check_fixed(job[STATIONS], given, lines, values[gravity.H_ORTHO], notes)
        check_junctions(given, lines, values[gravity.H_ORTHO], notes)
    loops = [line.misclosure for line in lines if line.misclosure]
    if job[SPREAD] and not loops:
        remedy = "Set LOOP to 'yes' if the lines end where they start."
        job.findings.warn(
            stations.table.where(),
            "no line is a loop, so nothing was spread",
            remedy,
            code="no_loop_to_spread",
        )
    worst = max(loops, key=lambda loop: abs(loop.dynamic), default=Misclosure(np.nan, np.nan))
    return Outcome(
        {OUTPUT: _output_rows(job[STATIONS], given, values, notes)},
        partial(write_report, settings, stations, None if is_normal else plumb_lines, lines, values),
        {MISCLOSURE: worst.observed, DYN_MISCLOSURE: worst.dynamic},
        failed_sections,
    )


def _check_levelled(given: Lines, is_converted: Array) -> None:
    """Refuse heights that were converted from GNSS, except at the first benchmark of a line."""
    later = np.concatenate([rows[1:] for rows in given.rows])
    problem = "its height is ellipsoidal, not levelled; less the geoid's, it needs no orthometric correction"
    remedy = "Give the levelled differences as LEVELLING, or use 'Convert heights'."
    is_later = np.isin(np.arange(len(is_converted)), later)
    given.stations.table.refuse(is_converted & is_later, None, problem, remedy, code="height_not_levelled")


def _normal_gravity(stations: Stations) -> tuple[PlumbLines, Array, Notes]:
    """Stand in for observed gravity with normal gravity. The result is as that of `_observed_gravity`."""
    latitude = stations.require_positions(georeferenced=True).latitude
    notes = stations.notes()
    notes.add(np.arange(len(stations)), f"the height is {NORMAL_ORTHOMETRIC}, for want of gravity")
    stations.findings.info(
        stations.table.where(),
        f"there is no gravity, so the heights are {NORMAL_ORTHOMETRIC}",
        code="normal_gravity_used",
    )
    return PlumbLines(normal_gravity(latitude, stations.height)), np.full(len(stations), np.nan), notes


def _observed_gravity(
    given: Lines, settings: GravitySettings, progress: Progress
) -> tuple[PlumbLines, Array, Notes]:
    """Read gravity along the lines and interpolate its gaps.

    Return the plumb lines, the errors of the interpolated values in mGal, and the notes.
    """
    stations = given.stations
    table = stations.table
    if not table.has(columns.GRAVITY):
        problem = f"the column '{columns.GRAVITY.name}' ({columns.GRAVITY.meaning}) is missing or empty"
        remedy = (
            "Add it, or choose it with GRAVITY_FIELD. Without gravity, turn NORMAL_GRAVITY on for the "
            f"{NORMAL_ORTHOMETRIC} correction."
        )
        raise table.error([], None, problem, remedy, code="column_missing")
    plumb_lines, notes = gravity.plumb_lines(stations, settings, progress)
    if np.isfinite(stations.gravity).all():
        return plumb_lines, np.full(len(stations), np.nan), notes
    start, end = given.neighbours
    direct, _ = stations.positions.between(start, end)
    length = fill(given.length[end], direct)
    again, first = given.revisits
    neighbours = Neighbours(
        np.r_[start, first], np.r_[end, again], np.r_[length, np.zeros(len(again))], stations.height
    )
    plumb_lines, sd_filled = gravity.with_gaps_filled(stations, plumb_lines, neighbours, notes)
    problem = "it is empty in the whole line"
    table.refuse(
        np.isnan(plumb_lines.gravity),
        columns.GRAVITY,
        problem,
        "Fill it in, or remove the line.",
        code="no_gravity",
    )
    return plumb_lines, sd_filled, notes


def _output_rows(stations: Stations, given: Lines, values: Mapping[Column, Array], notes: Notes) -> Rows:
    """Return a row for each visit, and after them the stations that no section reaches."""
    if given.stations is stations:
        return stations.rows({**values, columns.NOTE: notes.texts})
    unreached = np.setdiff1d(np.arange(len(stations)), given.given_rows)
    rows = np.r_[given.given_rows, unreached]
    visits = np.arange(len(given.given_rows))
    padded = {column: spread(cells, visits, len(rows)) for column, cells in values.items()}
    padded[columns.NOTE] = np.array([*notes.texts, *["no section reaches it"] * len(unreached)], dtype=object)
    return replace(stations.rows({}).only(rows), values=padded)


COMPUTATION = computation(
    run,
    "Orthometric correction",
    parameters=(STATIONS, LEVELLING, GRAVITY, NORMAL_GRAVITY, LOOP, SPREAD),
    outputs=(OUTPUT,),
    values=(MISCLOSURE, DYN_MISCLOSURE),
    sources=(literature.MADER,),
)
