"""Valley points for a vertical quadrangle."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.constants import ARCSECOND
from ...geodesy.errors import InputError
from ...geodesy.planning.quadrangle_sites import RANKINGS, ErrorModel, SiteLimits, Sites, find_sites
from ...geodesy.planning.valley_lines import ValleyLines
from ...reports.colours import BLUE, EARTH, RED
from ...reports.map_styles import ByRule, Rule, recommended
from ...reports.report import Report
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.findings import Refusal
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ..common import SD_DIST, SD_LEVELLING, SD_PPM, SD_ZENITH, SIGHT_RULES
from ..framework import literature
from ..framework.canopy_parameters import CoveredDemInput
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.parameters import Bundle, Choice, Count, Number
from ..framework.reporting import by_name
from ..framework.table_parameters import StationsInput
from ..framework.topics import Topic
from ..terrain.placing import place

STATIONS = StationsInput(help_text="The two summits. Select them if the layer holds more.")
DEM = CoveredDemInput()
MAX_LENGTH = Number(
    "MAX_LENGTH", "Longest levelled line [m]", SiteLimits.longest, "Between the valley points.", least=1
)
MIN_LENGTH = Number(
    "MIN_LENGTH", "Shortest levelled line [m]", SiteLimits.shortest, "Between the valley points.", least=1
)
MAX_SLOPE = Number(
    "MAX_SLOPE", "Steepest levelled line [%]", 100 * SiteLimits.slope, "From end to end.", least=0, most=500
)
RANKING = Choice(
    "RANKING",
    "Rank by",
    RANKINGS,
    "The error of the summit heights, of the refraction angles, or their product.",
)
COUNT = Count(
    "COUNT", "Number of pairs", 10, "Near copies of a better pair are left out.", least=1, most=1000
)
SD_DEFLECTION = Number(
    "SD_DEFLECTION",
    "Error of a deflection [″]",
    0.3,
    "At each station.",
    least=0,
    most=100,
    topic=Topic.ERRORS,
)

RANK = Column("rank", "1 is the best", kind=int)
SD_H = Column("sd_h", "Predicted error of the summit heights, root mean square", "m", is_small=True)
SD_H1 = Column("sd_h1", "That of the first summit", "m", is_small=True)
SD_H2 = Column("sd_h2", "That of the second summit", "m", is_small=True)
SD_DELTA = Column("sd_delta", "Predicted error of the twelve refraction angles, root mean square", "″")
LENGTH = Column("length", "Length of the levelled line", "m")
SLOPE = Column("slope", "Its slope", "%")
CLEARANCE = Column("clearance", "Least clearance of the six sights", "m")
ALONG = Column("along", "Distance from the first summit", "m")
ALONG_A = Column("along_a", "Distance from the first summit of valley point a", "m")
HEIGHT_A = Column("height_a", "Height of valley point a", "m")
ALONG_B = Column("along_b", "Distance from the first summit of valley point b", "m")
HEIGHT_B = Column("height_b", "Height of valley point b", "m")
BEST_FIRST = ByRule((Rule("others", '"rank" > 1', BLUE, 0.8), recommended("best", '"rank" = 1')))
OUTPUT = TableOutput(
    "OUTPUT",
    "Pairs of valley points",
    Geometry.LINE,
    (RANK, SD_H, SD_H1, SD_H2, SD_DELTA, LENGTH, SLOPE, CLEARANCE, ALONG_A, HEIGHT_A, ALONG_B, HEIGHT_B),
    BEST_FIRST,
)
OUTPUT_POINTS = TableOutput(
    "OUTPUT_POINTS",
    "Valley points",
    Geometry.POINT,
    (columns.ID, RANK, columns.HEIGHT, ALONG),
    BEST_FIRST,
)


def _limits(longest: float, shortest: float, percent: float) -> SiteLimits:
    return SiteLimits(shortest, longest, percent / 100)


def _errors(distance: float, ppm: float, levelling: float, deflection: float, zenith: float) -> ErrorModel:
    return ErrorModel(distance, ppm, levelling, deflection * ARCSECOND, zenith * ARCSECOND)


LIMITS = Bundle(_limits, longest=MAX_LENGTH, shortest=MIN_LENGTH, percent=MAX_SLOPE)
ERRORS = Bundle(
    _errors, distance=SD_DIST, ppm=SD_PPM, levelling=SD_LEVELLING, deflection=SD_DEFLECTION, zenith=SD_ZENITH
)


def run(job: Job) -> Outcome:
    """Finds pairs of valley points for a vertical quadrangle between two summits.

    The points lie on the DEM in the summits' vertical plane, all six sights are clear, and the line between
    them can be levelled. Pairs are ranked by the errors that the quadrangle would have. The DEM knows
    nothing of access: visit more than one.
    """
    stations, dem = job[STATIONS], job[DEM]
    table = stations.table
    if len(stations) != 2:
        raise table.error(
            [],
            None,
            f"it has {len(stations)} stations",
            "Give or select exactly two summits.",
            code="not_two_summits",
        )
    stations.check_ids()
    summits, _ = place(stations, dem, job.step(0.06))
    table.refuse(
        ~summits.usable | summits.outside,
        None,
        "the summit needs a position on the DEM and a height",
        "Check both.",
        code="summit_off_dem",
    )
    criteria = job[SIGHT_RULES], job[ERRORS], job[LIMITS], job[RANKING], job[COUNT]
    try:
        sites = find_sites(dem, summits.positions, summits.height, *criteria, job.progress)
    except InputError as error:
        raise Refusal.of(table.where([0, 1]), str(error), code="summits_unsuitable") from error
    lines = ValleyLines.of(sites)
    values = _pair_columns(sites, lines)
    points = {
        columns.ID: [f"{rank}{end}" for rank in values[RANK] for end in "ab"],
        RANK: np.repeat(values[RANK], 2),
        columns.HEIGHT: lines.height.ravel(),
        ALONG: lines.along.ravel(),
    }
    tables = {
        OUTPUT: Rows(values, None, shapes.lines(sites.positions, *sites.pairs.T)),
        OUTPUT_POINTS: Rows(points, None, shapes.points(sites.positions[sites.pairs.ravel()])),
    }
    return Outcome(tables, partial(_report, sites, stations.names, values))


def _pair_columns(sites: Sites, lines: ValleyLines) -> dict[Column, Array]:
    """Return the rank, the predicted errors and the levelled line of each pair of valley points."""
    sd_first, sd_second = sites.sd_heights.T
    along_a, along_b = lines.along.T
    height_a, height_b = lines.height.T
    return {
        RANK: np.arange(len(sites.pairs)) + 1,
        SD_H: lines.sd_height,
        SD_H1: sd_first,
        SD_H2: sd_second,
        SD_DELTA: sites.sd_angles / ARCSECOND,
        LENGTH: lines.length,
        SLOPE: 100 * lines.slope,
        CLEARANCE: sites.clearance,
        ALONG_A: along_a,
        HEIGHT_A: height_a,
        ALONG_B: along_b,
        HEIGHT_B: height_b,
    }


def _report(sites: Sites, names: list[str], values: Mapping[Column, Array], report: Report) -> None:
    """Draw the best quadrangle, and list every pair."""
    report.chart("The best quadrangle", partial(_draw, sites, names))
    decimals = {RANK: 0, SD_H: 4, SD_H1: 4, SD_H2: 4, SD_DELTA: 2}
    report.table(by_name(values, {column: decimals.get(column, 1) for column in values}))


def _draw(sites: Sites, names: list[str], figure: Any) -> None:
    """Draw the ground between the summits, with the best pair's sights and its levelled line."""
    axes = figure.subplots()
    order = np.argsort(sites.along)
    axes.fill_between(
        sites.along[order], np.nanmin(sites.height) - 30, sites.height[order], color=EARTH, alpha=0.7
    )
    first_summit, second_summit = 0, 1
    a, b = sites.pairs[0]
    sights = [first_summit, a, second_summit, b, first_summit, second_summit]
    for route, colour in ((sights, BLUE), ([a, b], RED)):
        axes.plot(sites.along[route], sites.height[route], "o-", color=colour, linewidth=1.2, markersize=4)
    for point, name in zip((first_summit, second_summit, a, b), (*names, "a", "b")):
        axes.annotate(
            name, (sites.along[point], sites.height[point]), (0, 6), textcoords="offset points", ha="center"
        )
    axes.set(xlabel="Distance [m]", ylabel="Height [m]", title="The best pair, with the levelled line in red")


COMPUTATION = computation(
    run,
    "Quadrangle sites",
    parameters=(STATIONS, DEM, LIMITS, RANKING, COUNT, SIGHT_RULES, ERRORS),
    outputs=(OUTPUT, OUTPUT_POINTS),
    sources=(literature.WUNDERLICH,),
)
