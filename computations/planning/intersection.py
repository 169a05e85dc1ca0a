"""New points from horizontal directions."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.adjustment.direction_sets import DirectionSets, Surface
from ...geodesy.adjustment.directions import WEAK_GEOMETRY, Directions, NewPoints, locate_points
from ...geodesy.adjustment.refraction_models import error_of_weight
from ...geodesy.adjustment.statistics import Adjustment, Options
from ...geodesy.arrays import Array, fill, spread
from ...geodesy.constants import ARCSECOND
from ...geodesy.positions import Positions
from ...geodesy.terrain.rays import SHORTEST_SIGHT
from ...reports import charts
from ...reports.map_styles import BY_REDUNDANCY, ByRule, ByValue, standing_out
from ...reports.report import MOST_LISTED, Numbers, Report, counted
from ...tables.model import columns, shapes
from ...tables.model.column import SMALL_ANGLE, Column
from ...tables.model.findings import Findings
from ...tables.model.notes import Notes
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.angles import read_angles
from ...tables.records.sights import Sights
from ..framework import literature
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.reporting import by_name, row_names
from ..framework.table_parameters import ANGLE_UNIT, SightsInput, StationsInput
from ..networks import statistics
from ..networks.statistics import VARIANCE
from . import new_points
from .new_points import ELLIPSE_COLUMNS, ELLIPSES, MAGNIFICATION, SD_DIRECTION

STATIONS = StationsInput(
    columns.FIXED, help_text="Known points, and new ones with fixed = 0. These need no position."
)
SIGHTS = SightsInput(
    STATIONS,
    columns.SET_ID,
    columns.DIRECTION,
    columns.SD_DIR,
    columns.WEIGHT,
    columns.ZENITH,
    columns.ANGLE_UNIT,
    help_text="Horizontal directions to and from the new points.",
)
EAST_ADJ = Column("east_adj", "Adjusted easting, in the stations' CRS")
NORTH_ADJ = Column("north_adj", "Adjusted northing")
SD_EAST = Column("sd_east", "Standard deviation toward east", "m", heading="Error toward east", is_small=True)
SD_NORTH = Column(
    "sd_north", "Standard deviation toward north", "m", heading="Error toward north", is_small=True
)
RESIDUAL = Column("residual", "Adjusted minus observed direction", SMALL_ANGLE)
OUTPUT = TableOutput(
    "OUTPUT",
    "Located points",
    Geometry.POINT,
    (EAST_ADJ, NORTH_ADJ, SD_EAST, SD_NORTH, *ELLIPSE_COLUMNS, columns.NOTE),
    ByValue(columns.POINT_ERR, empty="", known='"point_err" IS NULL'),
    extends="STATIONS",
)
OUTPUT_SIGHTS = TableOutput(
    "OUTPUT_SIGHTS",
    "Adjusted directions",
    Geometry.LINE,
    (RESIDUAL, columns.REDUNDANCY, statistics.W_TEST, statistics.OUTLIER, columns.ANGLE_UNIT, columns.NOTE),
    ByRule((*BY_REDUNDANCY, standing_out("outlier", '"outlier" = 1'))),
    extends="SIGHTS",
)


def run(job: Job) -> Outcome:
    """Locates new points from outer directions, inner directions or both, with error ellipses.

    A set at a new point has an unknown orientation, and so has a set at a known point that also sights
    another known point. Other directions from known points are bearings. In a projected CRS they are
    grid bearings, already reduced from arc to chord; in a geographic one or Web Mercator, true azimuths.
    """
    stations, sights = job[STATIONS], job[SIGHTS]
    given = stations.require_positions(every=False)
    new = new_points.new_points(stations, marked_only=False)
    sights.table.require(columns.DIRECTION)
    sights = sights.without(sights.table.ids(columns.DIRECTION) == "", "the direction is empty")
    notes = stations.notes()
    new = _observed_points(new, sights, notes)
    surface = Surface.of(given)
    directions, unit = _directions(sights, surface.onto(given), new, job[SD_DIRECTION])
    options = Options(
        a_posteriori=job[VARIANCE] == "aposteriori", relative=not sights.table.has(columns.SD_DIR)
    )
    solved = locate_points(stations.names, surface.onto(given), new, directions, options, job.progress)
    located = surface.back(solved.positions)

    _check_solution(solved, new, notes, job.findings)
    point_values = {
        EAST_ADJ: located.x[new],
        NORTH_ADJ: located.y[new],
        SD_EAST: solved.sd_east,
        SD_NORTH: solved.sd_north,
        **new_points.ellipse_columns(solved.ellipses),
    }
    station_values = {column: spread(cells, new, len(stations)) for column, cells in point_values.items()}
    sight_values = _sight_columns(sights, solved.adjustment, unit)
    lengths, _ = located.between(sights.start, sights.end)
    bearing = surface.on_the_ground(solved.ellipses, located[new]).bearing
    ellipses = stations.ids[new], located[new], solved.ellipses, bearing, float(np.median(lengths))
    return Outcome(
        {
            OUTPUT: Rows(
                {**station_values, columns.NOTE: notes.texts}, stations.table, shapes.points(located)
            ),
            OUTPUT_SIGHTS: sights.rows(sight_values, located),
            ELLIPSES: partial(new_points.ellipse_rows, *ellipses, job[MAGNIFICATION], job.findings),
        },
        partial(_report, solved.adjustment, job[SD_DIRECTION], stations.ids[new], point_values, sights, unit),
        statistics.summary(solved.adjustment),
    )


def _observed_points(new: Array, sights: Sights, notes: Notes) -> Array:
    """Return the new points that some direction leads to or from, and warn of the others."""
    is_seen = np.isin(new, np.r_[sights.start, sights.end])
    if not is_seen.any():
        raise sights.stations.table.error(
            new, None, "no direction leads to or from this new point", "Add some.", code="no_direction"
        )
    notes.warn(new[~is_seen], "no direction leads to or from it", code="no_direction")
    return new[is_seen]


def _directions(
    sights: Sights, positions: Positions, new: Array, sd_pointing: float
) -> tuple[Directions, AngleUnit]:
    """Read the directions with their sets and errors, and return them with the table's angle unit.

    `sd_pointing` is the error of a direction of weight 1, in arcseconds.
    """
    table = sights.table
    second_face = sights.readings > np.pi if table.has(columns.ZENITH) else np.zeros(len(sights), dtype=bool)
    sets = DirectionSets.of(positions, new, sights.start, sights.end, sights.set_id, second_face)
    is_coincident = sets.between_known & (sets.distance < SHORTEST_SIGHT)
    table.refuse(
        is_coincident,
        None,
        "the two stations are coincident",
        "Check their positions.",
        code="stations_coincident",
    )
    angles, unit = read_angles(
        table, columns.DIRECTION, sights.chosen_unit, [sets.against_positions], sights.findings
    )
    table.refuse(
        np.isnan(angles),
        columns.DIRECTION,
        "the direction is empty",
        "Fill it in, or remove the row.",
        code="direction_empty",
    )
    by_weight = sd_pointing * ARCSECOND * error_of_weight(table.positive(columns.WEIGHT, 1))
    sd = fill(table.positive(columns.SD_DIR) * unit.small, by_weight)
    return sets.directions(angles, sd), unit


def _check_solution(solved: NewPoints, new: Array, notes: Notes, findings: Findings) -> None:
    """Warn of weak geometry, of a lack of redundancy, and of a grossly wrong direction."""
    is_weak = solved.weakness > WEAK_GEOMETRY
    notes.warn(
        new[is_weak],
        "weak geometry: its rays are nearly parallel, or it is near the danger circle",
        code="weak_geometry",
    )
    solution = solved.adjustment.solution
    if not solution.dof:
        text = (
            "there is no redundancy: nothing checks the points, and their errors rest on SD_DIRECTION alone"
        )
        findings.warn("The directions", text, code="no_redundancy")
    elif np.abs(solution.residual).max() > 300 * ARCSECOND:
        remedy = "Look for a wrong id or unit, or for outer directions that are not bearings."
        findings.warn("The directions", "a direction misses by over 5′", remedy, code="direction_gross_error")


def _sight_columns(sights: Sights, adjustment: Adjustment, unit: AngleUnit) -> dict[Column, Array]:
    """Return each direction's residual and test, and warn of the outliers."""
    notes = sights.notes()
    notes.warn(
        adjustment.outlier, "fails the outlier test, and is still in the result", code="outlier_in_result"
    )
    return {
        RESIDUAL: adjustment.solution.residual / unit.small,
        columns.REDUNDANCY: adjustment.solution.redundancy,
        statistics.W_TEST: adjustment.w_test,
        statistics.OUTLIER: adjustment.outlier,
        columns.ANGLE_UNIT: sights.unit_column(unit),
        columns.NOTE: notes.texts,
    }


def _fit_in_words(adjustment: Adjustment, sd_pointing: float, has_own_errors: bool) -> str:
    """Say what m0 means: for the given errors, or else for one pointing of `sd_pointing` arcseconds."""
    dof = adjustment.solution.dof
    if not dof:
        return "There is no redundancy, so there is no m0."
    fit = f"m0 is {adjustment.m0:.3f} with {counted(dof, 'degree')} of freedom"
    if has_own_errors:
        return f"{fit}. It is 1 if the given errors are right."
    return f"{fit}, so one pointing has an error of {adjustment.m0 * sd_pointing:.2f}″."


def _report(
    adjustment: Adjustment,
    sd_pointing: float,
    ids: Array,
    point_values: Mapping[Column, Array],
    sights: Sights,
    unit: AngleUnit,
    report: Report,
) -> None:
    """Give the error of one pointing, list the new points, and chart and list the directions' residuals."""
    report.text(_fit_in_words(adjustment, sd_pointing, has_own_errors=sights.table.has(columns.SD_DIR)))
    report.table({"Point": ids, **by_name(point_values, 4)})
    residual = adjustment.solution.residual / unit.small
    chart = charts.by_name(
        sights.labels, residual, f"Residual [{unit.small_name}]", marked=adjustment.outlier
    )
    report.chart("Residuals", chart)
    report.heading("Directions")
    listed = {
        f"As given [{unit.value}]": sights.table.ids(columns.DIRECTION),
        f"Residual [{unit.small_name}]": Numbers(residual, 1),
        "Redundancy": Numbers(adjustment.solution.redundancy, 2),
        "Standardised": Numbers(adjustment.w_test, 2),
        "Test": np.select(
            [adjustment.outlier, np.isnan(adjustment.w_test)], ["outlier", "not tested"], "passed"
        ),
    }
    report.table({**row_names(sights.table), **listed}, MOST_LISTED)


COMPUTATION = computation(
    run,
    "Intersection and resection",
    parameters=(STATIONS, SIGHTS, ANGLE_UNIT, SD_DIRECTION, VARIANCE, MAGNIFICATION),
    outputs=(OUTPUT, OUTPUT_SIGHTS, ELLIPSES),
    values=(statistics.PVV, statistics.M0, statistics.DOF),
    sources=(literature.ECKER,),
)
