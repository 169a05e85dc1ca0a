"""The adjustment of a levelling network."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ...geodesy.adjustment.heights import Datum, Differences, Group, HeightNetwork, adjust_heights
from ...geodesy.arrays import Array
from ...geodesy.errors import InputError
from ...geodesy.levelling.gravity_field import KINDS, GravityField, normal_orthometric_differences
from ...geodesy.progress import Progress
from ...reports import charts
from ...reports.map_styles import ByValue
from ...reports.report import MOST_LISTED, Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.notes import Notes
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.levelling import OWN_COLUMNS, SETUPS, STANDARD_SD_SETUP, Levelling, read_levelling
from ...tables.records.levelling import WEIGHTS as WEIGHT_CHOICES
from ...tables.records.links import Links
from ...tables.records.stations import Stations
from ..common import SD_LEVELLING
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.parameters import Choice, Number, Switch
from ..framework.reporting import by_name
from ..framework.table_parameters import LinksInput, StationsInput
from ..framework.topics import Topic
from ..height_systems import bring_to_sea_level, with_grid_error
from ..networks import left_out, listing, opening, statistics
from ..networks.causes import OUTPUT_CAUSES, VERDICT, cause_rows
from ..networks.datum import DATUM, DATUM_COLUMNS, hold_each_part, read_datum
from ..networks.judging import Judged, judge_levelling
from ..networks.statistics import NETWORK, OPTIONS, OUTPUT_LEVELLING, Adjusted
from . import closures, gravity
from .closures import LOOPS
from .gravity import GRAVITY, NORMAL_GRAVITY, NORMAL_ORTHOMETRIC, GravitySettings, Neighbours
from .tolerances import LOOP_LIMITS, LOOP_ORDER, LOOP_TOLERANCE, TOLERANCE_SETUP, warn_of_failed_sections

_MOST_CHECKED_BY_DEFAULT = 5000  # differences; beyond that, the loops are sought only for LOOPS or the report

STATIONS = StationsInput(
    *DATUM_COLUMNS,
    columns.GRAVITY,
    gravity.GRAVITY_ERROR,
    *columns.TERRAIN_PULLS,
    help_text="At least one station needs a height and fixed = 1.",
)
LEVELLING = LinksInput(
    "LEVELLING",
    "Levelling",
    STATIONS,
    *OWN_COLUMNS,
    SETUPS,
    help_text="The levelled height differences, each with its error or its length.",
)
WEIGHTS = Choice(
    "WEIGHTS",
    "Weights",
    WEIGHT_CHOICES,
    "errors uses the column sd_dh, column uses the column weight, length uses the lengths, and setups uses "
    "the numbers of setups. equal gives all rows the same weight. auto uses the first of errors, column, "
    "length and equal that the table allows.",
    words={
        "auto": "Automatic",
        "errors": "By the errors",
        "column": "By the weight column",
        "length": "By length",
        "setups": "By the number of setups",
    },
    topic=Topic.ERRORS,
)
SD_SETUP = Number(
    "SD_SETUP",
    "Error of one setup [m]",
    STANDARD_SD_SETUP,
    "It is used only if the weights follow the number of setups.",
    least=1e-6,
    most=1,
    topic=Topic.ERRORS,
)
USE_GRAVITY = Switch(
    "USE_GRAVITY",
    "Adjust geopotential numbers",
    True,
    "If the stations have gravity, the levelling is corrected for it. Turn this off to ignore their gravity.",
)
HEIGHTS = Choice(
    "HEIGHTS",
    "The known heights are",
    KINDS,
    "This matters only if the stations have gravity. The adjusted heights h_adj are of the same kind.",
)

OUTPUT = TableOutput(
    "OUTPUT",
    "Adjusted heights",
    Geometry.POINT,
    (columns.H_ADJ, columns.SD_H, *gravity.HEIGHT_SYSTEMS, *gravity.GRAVITY_ERRORS, columns.NOTE),
    ByValue(columns.SD_H, known='"sd_h" = 0'),
    extends="STATIONS",
)


@dataclass(frozen=True)
class _HeightSystem:
    """The kind of heights in which the network is adjusted.

    `datum` has the known heights in that system. `correct` brings levelled differences into it, and `values`
    turns the adjusted heights into the result columns.
    """

    name: str
    datum: Datum
    correct: Callable[[Differences], Differences] = lambda levelled: levelled
    values: Callable[[Array], dict[Column, Array]] = lambda adjusted: {columns.H_ADJ: adjusted}
    notes: Notes | None = None


def run(job: Job) -> Outcome:
    """Adjusts a network of levelled height differences, and compares its misclosures with the tolerance.

    It lists the misclosures of the loops, and those of the lines between fixed benchmarks.

    The verdict tests the job as a whole. If it fails, OUTPUT_CAUSES names the likeliest faults and their
    sizes. A fault may be a wrong height difference, a wrong sign or a wrong fixed height, for example. No
    observation is left out unless you ask for it.

    If the stations have gravity, it adjusts geopotential numbers, and gives dynamic, normal and orthometric
    heights. Gravity is assumed to change evenly from one benchmark to the next, so keep the sections short
    in mountains. If a benchmark has no gravity, it is interpolated from the neighbours.
    """
    stations = job[STATIONS]
    carries_error = job[DATUM] in ("auto", "weighted")
    is_converted = bring_to_sea_level(stations, carries_error)
    if is_converted.any() and job[HEIGHTS] == "dynamic":
        raise InputError(
            "HEIGHTS is dynamic, but GEOID gives orthometric or normal heights. Choose its kind."
        )
    levelling = read_levelling(job[LEVELLING], job[SD_LEVELLING], job[WEIGHTS], job[SD_SETUP])
    links = levelling.links
    failed_sections = warn_of_failed_sections(links)
    datum = read_datum(stations, stations.height, job[DATUM])
    datum = hold_each_part(datum, stations, links.start, links.end)
    datum = with_grid_error(datum, stations.geoid, is_converted & carries_error)
    system = _HeightSystem("levelled", datum)
    if job[USE_GRAVITY] and stations.table.has(columns.GRAVITY):
        system = _with_gravity(levelling, datum, job[GRAVITY], job[HEIGHTS], job.step(0.5))
    elif job[NORMAL_GRAVITY]:
        latitude = stations.require_positions(georeferenced=True, every=False).latitude
        system = _with_normal_gravity(levelling, datum, latitude)
    differences = system.correct(levelling.differences)
    network = HeightNetwork(stations.names, system.datum, levelling=differences)
    adjusted = Adjusted.of(network, replace(job[OPTIONS], relative=levelling.relative), job.step(0.6))
    adjusted = judge_levelling(adjusted, links, job.step(0.2))

    values = {**system.values(adjusted.heights.height), columns.SD_H: adjusted.heights.sd_height}
    notes = system.notes or stations.notes()
    _warn_of_unobserved(datum.known & ~network.observed & (not datum.free), links, notes)
    station_rows = stations.rows({**values, columns.NOTE: adjusted.station_notes(notes)})
    adjusted.judge(job.findings)
    job.findings.info(NETWORK, f"the adjusted heights are {system.name}", code="height_system_of_result")
    unused = left_out.residuals(links, partial(_residuals, system, adjusted.heights.height))
    line_rows = links.rows(adjusted.test_columns(Group.LEVELLING, links.notes()), left_out=unused)
    corrected = None if system.name == "levelled" else (differences, system.datum)
    limit = job[LOOP_LIMITS].of_loop
    loops = cache(partial(closures.closures, levelling, datum, corrected, limit, job.progress))
    if len(links) <= _MOST_CHECKED_BY_DEFAULT or job.has(LOOP_TOLERANCE) or job.has(TOLERANCE_SETUP):
        loops()
    return Outcome(
        {
            OUTPUT: station_rows,
            OUTPUT_LEVELLING: line_rows,
            LOOPS: loops,
            OUTPUT_CAUSES: partial(cause_rows, adjusted.faults, stations),
        },
        partial(_report, adjusted, system.name, values, links, line_rows, loops),
        {**statistics.summary(adjusted.adjustment), statistics.HEIGHT_SYSTEM: system.name},
        failed_sections,
        adjusted.checks,
        rulings=partial(opening.rulings_of, stations, [line_rows]),
        opening=partial(_opening, adjusted, stations, values),
    )


def _warn_of_unobserved(is_unobserved: Array, links: Links, notes: Notes) -> None:
    """Warn of fixed benchmarks that no row in use reaches, and say if their levelling is just left out."""
    unused = links.left_out()
    ends_of_unused = [] if unused is None else np.r_[unused.start, unused.end]
    is_cut_off = np.isin(np.arange(len(is_unobserved)), ends_of_unused)
    notes.warn(
        is_unobserved & ~is_cut_off,
        "it is fixed, but nothing observes it",
        "Check its id, here and in the levelling.",
        code="fixed_but_unobserved",
    )
    notes.warn(
        is_unobserved & is_cut_off,
        "it is fixed, but all levelling to it is left out, so nothing checks its height",
        "If that levelling failed, the height may be wrong: take the rows back, and set 'fixed' to 0.",
        code="fixed_but_left_out",
    )


def _rough_heights(levelling: Levelling, datum: Datum) -> Array:
    """Adjust the levelling without any correction, for heights that are good enough to compute one."""
    network = HeightNetwork(levelling.links.stations.names, datum, levelling=levelling.differences)
    heights, _ = adjust_heights(network)
    return np.where(network.observed, heights.height, np.nan)


def _with_normal_gravity(levelling: Levelling, datum: Datum, latitude: Array) -> _HeightSystem:
    """Set up normal-orthometric heights, which need latitudes but no observed gravity."""
    height = _rough_heights(levelling, datum)
    problem = "the normal-orthometric correction needs its position"
    remedy = "Give it one, or join the setups into sections first."
    levelling.links.stations.table.refuse(
        np.isfinite(height) & np.isnan(latitude), None, problem, remedy, code="no_position"
    )
    correct = partial(normal_orthometric_differences, height=height, latitude=latitude)
    return _HeightSystem(NORMAL_ORTHOMETRIC, datum, correct)


def _with_gravity(
    levelling: Levelling, datum: Datum, settings: GravitySettings, kind: str, progress: Progress
) -> _HeightSystem:
    """Set up an adjustment in dynamic heights, whose known and resulting heights are of the given `kind`."""
    links = levelling.links
    stations = links.stations
    plumb_lines, notes = gravity.plumb_lines(stations, settings, progress)
    is_levelled = np.isin(np.arange(len(stations)), np.r_[links.start, links.end])
    sd_filled = np.full(len(stations), np.nan)
    if np.isnan(stations.gravity[is_levelled]).any():
        neighbours = Neighbours(links.start, links.end, levelling.length, _rough_heights(levelling, datum))
        plumb_lines, sd_filled = gravity.with_gaps_filled(stations, plumb_lines, neighbours, notes)
        problem = "it is empty, and no levelling leads to a benchmark that has it"
        remedy = "Fill it in, or turn USE_GRAVITY off."
        stations.table.refuse(
            is_levelled & np.isnan(plumb_lines.gravity), columns.GRAVITY, problem, remedy, code="no_gravity"
        )
    if settings.method == "baeschlin":
        text = "baeschlin is a sum along one line and has no mean gravity, so these heights are helmert's"
        stations.findings.warn(
            "METHOD",
            text,
            "Choose helmert, or use 'Orthometric correction' on a line.",
            code="baeschlin_replaced",
        )
    positions = stations.require_positions(georeferenced=True) if kind == "normal" else stations.positions
    field = GravityField(plumb_lines, positions.latitude, settings.method, settings.reference_gravity)
    dynamic = field.dynamic_height(datum.height, kind)
    problem = "a known height needs gravity and the method's terrain effects"
    stations.table.refuse(
        datum.known & is_levelled & np.isnan(dynamic),
        None,
        problem,
        "Give them.",
        code="known_height_unconvertible",
    )

    def values(adjusted: Array) -> dict[Column, Array]:
        heights = field.heights(adjusted)
        return {
            columns.H_ADJ: heights.of_kind(kind),
            gravity.G_MEAN: heights.mean_gravity,
            gravity.GEOPOT: heights.geopotential,
            gravity.H_DYNAMIC: heights.dynamic,
            gravity.H_NORMAL: heights.normal,
            gravity.H_ORTHO: heights.orthometric,
            **gravity.error_columns(stations, plumb_lines, sd_filled, heights.orthometric, settings),
        }

    dynamic_datum = replace(datum, height=dynamic, known=datum.known & np.isfinite(dynamic))
    return _HeightSystem(kind, dynamic_datum, field.dynamic_differences, values, notes)


def _residuals(system: _HeightSystem, adjusted: Array, links: Links) -> Array:
    """Return adjusted minus observed differences, in metres, for rows that were not in the adjustment."""
    levelled = Differences(links.start, links.end, links.table.numbers(columns.DH), np.zeros(len(links)))
    return adjusted[links.end] - adjusted[links.start] - system.correct(levelled).rise


def _opening(adjusted: Judged, stations: Stations, values: Mapping[Column, Array], report: Report) -> None:
    """List the control with its misses, and the adjusted heights."""
    opening.control(report, adjusted, stations, values[columns.H_ADJ])
    listing.heights(report, adjusted.network, stations, values[columns.H_ADJ], values[columns.SD_H])


def _report(
    adjusted: Judged,
    system: str,
    values: Mapping[Column, Array],
    links: Links,
    line_rows: Rows,
    loops: Callable[[], Rows],
    report: Report,
) -> None:
    """Write the overview, the other kinds of height, the residuals, every observation and the loops."""
    network = adjusted.network
    adjusted.overview(report, system)
    height = values[columns.H_ADJ]
    others = {
        column: cells for column, cells in values.items() if column not in (columns.H_ADJ, columns.SD_H)
    }
    if others:
        report.table({"Station": network.names, **by_name(others, 4)}, MOST_LISTED)
    report.chart(
        "Heights", charts.by_name(network.names, 1000 * values[columns.SD_H], "Error of the height [mm]")
    )
    adjusted.residuals(report)
    listing.observations(report, OUTPUT_LEVELLING, links, line_rows, height)
    closures.describe(report, loops())


COMPUTATION = computation(
    run,
    "Levelling network",
    parameters=(
        *(STATIONS, LEVELLING, LOOP_LIMITS, WEIGHTS, SD_LEVELLING, SD_SETUP, DATUM, OPTIONS),
        *(USE_GRAVITY, NORMAL_GRAVITY, HEIGHTS, GRAVITY),
    ),
    outputs=(OUTPUT, OUTPUT_LEVELLING, LOOPS, OUTPUT_CAUSES),
    values=(VERDICT, statistics.PVV, statistics.M0, statistics.DOF, statistics.HEIGHT_SYSTEM),
    has_datum=True,
    key_options=(gravity.METHOD, LOOP_ORDER),
)
