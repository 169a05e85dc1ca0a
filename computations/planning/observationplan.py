"""The best share of the effort among the directions to a new point."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from ...geodesy.arrays import Array, spread
from ...geodesy.constants import ARCSECOND
from ...geodesy.planning.candidates import check_both_ways
from ...geodesy.planning.new_points import INNER, KINDS_IN_USE, OUTER, Pairs, Plans, plan_points
from ...geodesy.planning.observation_plan import GOALS, MODES, PlanSettings
from ...reports.colours import GREY, RED
from ...reports.map_styles import ByValue, ByWeight, Rule
from ...reports.report import Numbers, Report
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.notes import Notes
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.stations import Stations
from ..common import SIGHT_RULES
from ..framework import literature
from ..framework.canopy_parameters import CoveredDemInput
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.parameters import Bundle, Choice, Number, OptionalNumber
from ..framework.table_parameters import StationsInput
from ..terrain.placing import place
from . import new_points
from .new_points import ELLIPSE_COLUMNS, ELLIPSES, MAGNIFICATION, SD_DIRECTION

STATIONS = StationsInput(
    columns.FIXED, help_text="Known points, and new ones with fixed = 0 at their rough positions."
)
DEM = CoveredDemInput(help_text="With it, only clear sights are used.", optional=True)
MODE = Choice(
    "MODE",
    "Directions",
    MODES,
    "intersection: from the known points. resection: from the new point. combined: both.",
    main=True,
)
GOAL = Choice(
    "GOAL",
    "Goal",
    GOALS,
    "least_error: the least mean point error. circle: the smallest error circle.",
    main=True,
    words={"circle": "Smallest error circle"},
)
EFFORT = Number("EFFORT", "Effort [pointings]", 24, "For each new point.", least=1e-3, most=1e6)
STATION_COST = Number(
    "STATION_COST",
    "Cost of a station [pointings]",
    0,
    "Taken from the effort for each station that is occupied.",
    least=0,
)
MAX_DISTANCE = OptionalNumber("MAX_DISTANCE", "Longest sight [m]", None, "Empty: no limit.", least=0)

WHOLE_ERR = Column("whole_err", "Mean point error with whole numbers of pointings", "m")
EQUAL_ERR = Column("equal_err", "Mean point error with the effort shared equally", "m")
GAIN = Column("gain", "equal_err over point_err")
KIND = Column("kind", "outer (from a known point) or inner (from the new one)", kind=str)
WEIGHT = Column("weight", "The best weight, in pointings")
POINTINGS = Column("pointings", "A whole number of pointings near it", kind=int)
OUTPUT = TableOutput(
    "OUTPUT",
    "Planned points",
    Geometry.POINT,
    (*ELLIPSE_COLUMNS, WHOLE_ERR, EQUAL_ERR, GAIN, columns.NOTE),
    ByValue(columns.POINT_ERR),
)
OUTPUT_SIGHTS = TableOutput(
    "OUTPUT_SIGHTS",
    "Planned directions",
    Geometry.LINE,
    (
        columns.FROM_ID,
        columns.TO_ID,
        KIND,
        columns.LENGTH,
        columns.VISIBLE,
        columns.CLEARANCE,
        WEIGHT,
        POINTINGS,
    ),
    ByWeight(
        WEIGHT,
        unused=(
            Rule("blocked", '"visible" = 0', RED, 0.4, dashed=True),
            Rule("not needed", '"weight" = 0 AND "visible" IS NOT 0', GREY, 0.4),
        ),
    ),
)


def _settings(mode: str, goal: str, effort: float, sd_direction: float, station_cost: float) -> PlanSettings:
    return PlanSettings(mode, goal, effort, sd_direction * ARCSECOND, station_cost)


SETTINGS = Bundle(
    _settings, mode=MODE, goal=GOAL, effort=EFFORT, sd_direction=SD_DIRECTION, station_cost=STATION_COST
)


def run(job: Job) -> Outcome:
    """Shares an effort among the possible directions so that each new point is fixed best (Ecker).

    The weights are the global optimum. Each new point is planned by itself, against known points that are
    taken as free of error, and outer directions as oriented. The best plan often has no redundancy, so add
    a direction as a check.
    """
    stations = job[STATIONS]
    settings = job[SETTINGS]
    dem = job.optional(DEM)
    stations.check_ids()
    placement, notes = place(stations, dem, job.step(0.06)) if dem else (None, stations.notes())
    positions = stations.require_positions()
    new = new_points.new_points(stations, marked_only=True)
    pairs = Pairs.within(positions, new, job[MAX_DISTANCE])
    visible, clearance = np.full((2, 2, len(pairs)), np.nan)
    usable = np.ones((2, len(pairs)), dtype=bool)
    if dem and placement:
        rules = job[SIGHT_RULES]
        visible, clearance = check_both_ways(
            dem, positions, placement.height, pairs.known, pairs.new, rules, job.step(0.3)
        )
        usable = visible == 1
        if unknown := np.isnan(visible[OUTER]).sum():
            job.findings.warn(
                "The sights",
                f"{unknown} sights cross a void or leave the DEM, and are not used",
                code="sights_unknown",
            )
    plans = plan_points(new, pairs, usable, settings, job.progress)

    point_values = _point_columns(plans, new, notes)
    station_values = {column: spread(cells, new, len(stations)) for column, cells in point_values.items()}
    per_kind = {
        columns.VISIBLE: visible,
        columns.CLEARANCE: clearance,
        WEIGHT: plans.weights,
        POINTINGS: plans.pointings,
    }
    sights = _sight_rows(stations, pairs, KINDS_IN_USE[settings.mode], per_kind)
    sight_length = float(np.median(np.r_[pairs.distance, 1]))
    ellipses = stations.ids[new], positions[new], plans.ellipses, plans.ellipses.bearing, sight_length
    return Outcome(
        {
            OUTPUT: stations.rows({**station_values, columns.NOTE: notes.texts}).only(new),
            OUTPUT_SIGHTS: sights,
            ELLIPSES: partial(new_points.ellipse_rows, *ellipses, job[MAGNIFICATION], job.findings),
        },
        partial(_report, settings, stations.ids[new], point_values, sights),
    )


def _point_columns(plans: Plans, new: Array, notes: Notes) -> dict[Column, Array]:
    """Return each new point's predicted errors, and warn where its plan is not as it was asked for."""
    has_plan = np.isfinite(plans.ellipses.point_error)
    for remark in filter(None, dict.fromkeys(plans.remarks.tolist())):
        is_meant = plans.remarks == remark
        notes.warn(new[is_meant & ~has_plan], remark, code="no_plan")
        notes.warn(new[is_meant & has_plan], remark, code="no_error_circle")
    is_too_little = np.isnan(plans.whole_error) & has_plan
    notes.warn(new[is_too_little], "too little effort for whole pointings", code="effort_too_small")
    return {
        **new_points.ellipse_columns(plans.ellipses),
        WHOLE_ERR: plans.whole_error,
        EQUAL_ERR: plans.equal_error,
        GAIN: plans.gain,
    }


def _sight_rows(stations: Stations, pairs: Pairs, kinds: list[int], per_kind: Mapping[Column, Array]) -> Rows:
    """Return a row for each possible direction of the given kinds.

    The arrays in `per_kind` have the shape [(outer, inner), pairs].
    """
    observers = {OUTER: pairs.known, INNER: pairs.new}
    targets = {OUTER: pairs.new, INNER: pairs.known}
    names = {OUTER: "outer", INNER: "inner"}
    start = np.concatenate([observers[kind] for kind in kinds])
    end = np.concatenate([targets[kind] for kind in kinds])
    values = {
        columns.FROM_ID: stations.ids[start],
        columns.TO_ID: stations.ids[end],
        KIND: np.repeat([names[kind] for kind in kinds], len(pairs)),
        columns.LENGTH: np.tile(pairs.distance, len(kinds)),
        **{column: cells[kinds].ravel() for column, cells in per_kind.items()},
    }
    return Rows(values, None, shapes.lines(stations.positions, start, end))


def _report(
    settings: PlanSettings, ids: Array, point_values: Mapping[Column, Array], sights: Rows, report: Report
) -> None:
    """State the settings, and list the points' errors and the directions to observe."""
    report.text(
        f"Directions: {MODE.words_for(settings.mode)}. Goal: {GOAL.words_for(settings.goal)}. "
        f"{settings.effort:g} pointings of "
        f"{settings.sd_direction / ARCSECOND:g}″ for each new point."
    )
    shown = (columns.POINT_ERR, new_points.SEMI_MAJOR, new_points.SEMI_MINOR, WHOLE_ERR, EQUAL_ERR)
    errors = {f"{column.meaning} [mm]": Numbers(1000 * point_values[column], 2) for column in shown}
    report.table({"Point": ids, **errors, "Gain over equal shares": Numbers(point_values[GAIN], 2)})
    is_used = (sights.values[WEIGHT] > 0) | (sights.values[POINTINGS] > 0)
    used = sights.only(np.flatnonzero(is_used)).values
    report.heading("Directions to observe")
    report.table(
        {
            "From": used[columns.FROM_ID],
            "To": used[columns.TO_ID],
            "Kind": used[KIND],
            "Weight": Numbers(used[WEIGHT], 3),
            "Pointings": Numbers(used[POINTINGS], 0),
        }
    )


COMPUTATION = computation(
    run,
    "Observation plan",
    parameters=(STATIONS, DEM, SETTINGS, MAX_DISTANCE, SIGHT_RULES, MAGNIFICATION),
    outputs=(OUTPUT, OUTPUT_SIGHTS, ELLIPSES),
    sources=(literature.ECKER,),
)
