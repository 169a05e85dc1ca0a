"""The errors that a height network will have."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...geodesy.adjustment.refraction_models import RefractionModel
from ...geodesy.adjustment.unknown_deflections import UnknownDeflections
from ...geodesy.arrays import Array, fill, spread
from ...geodesy.constants import ARCSECOND
from ...geodesy.heighting.formulas import SightErrors, SightGeometry
from ...geodesy.planning.candidates import Checked, SightRules, check_candidates
from ...geodesy.planning.design import Design, Layout, Prospect, unlisted_pairs
from ...geodesy.positions import Positions
from ...geodesy.progress import Progress
from ...geodesy.terrain.dem import Dem
from ...geodesy.terrain.rays import SHORTEST_SIGHT
from ...reports import charts
from ...reports.map_styles import BY_REDUNDANCY, ByRule, ByValue, recommended, standing_out
from ...reports.report import Numbers, Report
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.sights import DISTANCE_COLUMNS, HEIGHT_COLUMNS, ZENITH_COLUMNS, Sights
from ...tables.records.stations import Stations
from ..common import SIGHT_RULES, STANDARD_SETUP
from ..framework import literature
from ..framework.canopy_parameters import CoveredDemInput
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput, ValueOutput
from ..framework.parameters import Choice, Number, OptionalNumber
from ..framework.table_parameters import ANGLE_UNIT, SightsInput, StationsInput
from ..heighting.measuring import PRECISION, Precision, errors_in_the_field
from ..networks import statistics
from ..networks.datum import DATUM, DATUM_COLUMNS, read_datum
from ..networks.error_limits import SD_FLOOR, UNKNOWN_DEFLECTION, warn_of_neglect
from ..networks.refraction import REFRACTION, REFRACTION_MODEL
from ..networks.statistics import NETWORK, SIGNIFICANCE
from ..terrain.placing import place

PLANNED = Column("planned", "0 for a sight that is possible but not yet intended", kind=int)
STATIONS = StationsInput(
    *DATUM_COLUMNS,
    columns.XI,
    columns.ETA,
    help_text="Those with fixed = 1 count as known. Without any, the network is free.",
)
SIGHTS = SightsInput(
    STATIONS,
    *ZENITH_COLUMNS,
    *DISTANCE_COLUMNS,
    *HEIGHT_COLUMNS,
    columns.VISIBLE,
    columns.EQUIV_H,
    PLANNED,
    help_text="The intended sights, without readings. The output of 'Sight lines' will do as it is.",
)
DEM = CoveredDemInput(
    help_text="For missing heights, and to find more clear sights for the target error.", optional=True
)
TARGET_ERROR = OptionalNumber(
    "TARGET_ERROR",
    "Target error of the heights [m]",
    None,
    "Sights are added until it is met.",
    least=1e-6,
    main=True,
)
DIRECTIONS = Choice(
    "DIRECTIONS",
    "Sights are observed",
    ("auto", "as_listed", "both_ways"),
    "auto: both ways if the table has a column 'visible', as from 'Sight lines', else as listed.",
    words={"auto": "Automatic"},
)
MAX_DISTANCE = Number(
    "MAX_DISTANCE", "Longest added sight [m]", 10_000, "For the search on the DEM.", least=0
)

SD_BEST = Column("sd_best", "The error with every possible sight, if there is a target", "m", is_small=True)
SEPARABLE = Column("separable", "0 where the station's k or height cannot be told from the other", kind=int)
ADDED = Column("added", "The turn in which it was added for the target, else 0", kind=int)
BACK = {
    column: Column(
        name, f"The same as {column.name}, for the reciprocal sight", column.unit, is_small=column.is_small
    )
    for column, name in (
        (columns.SD_K, "sd_k_back"),
        (columns.REDUNDANCY, "red_back"),
        (columns.MDB, "mdb_back"),
    )
}
OUTPUT = TableOutput(
    "OUTPUT",
    "Predicted errors",
    Geometry.POINT,
    (columns.SD_H, columns.SD_K, SEPARABLE, SD_BEST, columns.NOTE),
    ByValue(
        columns.SD_H, on_top=standing_out("k and height inseparable", '"separable" = 0'), known='"sd_h" = 0'
    ),
    extends="STATIONS",
)
OUTPUT_SIGHTS = TableOutput(
    "OUTPUT_SIGHTS",
    "Planned sights",
    Geometry.LINE,
    (columns.FROM_ID, columns.TO_ID, *BACK, *BACK.values(), ADDED, columns.NOTE),
    ByRule((*BY_REDUNDANCY[1:], recommended("added", '"added" > 0'))),
    extends="SIGHTS",
)
WORST = ValueOutput("WORST_ERROR", "Largest error of a height, if all are determined", "m")
TARGET_MET = ValueOutput("TARGET_MET", "1 if every height meets the target")


@dataclass(frozen=True)
class _Terrain:
    """A DEM with the stations on it."""

    dem: Dem
    positions: Positions
    height: Array
    rules: SightRules

    def check(self, start: Array, end: Array, progress: Progress) -> Checked:
        """Check on the DEM which of the sights from `start` to `end` are clear."""
        return check_candidates(self.dem, self.positions, self.height, start, end, self.rules, progress)


def run(job: Job) -> Outcome:
    """Predicts the errors of a height network from its stations and intended sights.

    It also gives redundancy numbers and detectable errors, and shows where refraction cannot be told from
    height. With a target error it adds, one by one, the clear sights that help most: those with
    planned = 0 and those that it finds on the DEM. That need not be the fewest possible. The errors hold
    only if refraction follows the chosen model. Only 'mixed' knows that each line keeps some refraction of
    its own, which more rounds do not remove. On long sights in mountains, set UNKNOWN_DEFLECTION too.
    """
    stations, target, model = job[STATIONS], job[TARGET_ERROR], job[REFRACTION_MODEL]
    sights = _clear_sights(job[SIGHTS])
    height = stations.height
    terrain = None
    if job.has(DEM):
        placement, _ = place(stations, job[DEM], job.step(0.05))
        height = placement.height
        terrain = _Terrain(job[DEM], placement.positions, height, job[SIGHT_RULES])
    layout = _layout(sights, terrain if target else None, job[MAX_DISTANCE], job[DIRECTIONS], job.step(0.2))
    if target and not layout.optional.any():
        remedy = "Give a DEM, or list possible sights with planned = 0."
        job.findings.warn(
            sights.table.where(), "there are no more sights to add", remedy, code="no_more_sights"
        )
    geometry = _geometry(sights, layout, height)
    errors = _errors(sights, layout, geometry, job[PRECISION], model)
    marks = sights.marks(job[PRECISION].mark)
    above_ground = _equivalent_heights(sights, layout, terrain, model, job.step(0.2))
    usual_height = float(np.nanmean(np.r_[height, 0]))
    datum = read_datum(stations, fill(height, usual_height), job[DATUM], planning=True)
    design = Design(
        stations.names,
        datum,
        layout,
        geometry,
        errors,
        layout.sets(sights.set_id),
        above_ground,
        model,
        layout.setups(marks.setups, STANDARD_SETUP),
        layout.of_listed(marks.sd, job[PRECISION].mark),
        job[SD_FLOOR],
        _unknown_deflections(stations, layout, job[UNKNOWN_DEFLECTION]),
    )

    added: list[int] = []
    best = np.full(len(stations), np.nan)
    if target:
        added, best = design.improve(target, job.step(0.7))
    chosen = design.chosen(added)
    if not chosen.any():
        raise sights.table.error(
            [],
            PLANNED,
            "no sight is planned, and none would meet a target",
            "Plan some.",
            code="no_sight_planned",
        )
    prospect = design.prospect(chosen, job[SIGNIFICANCE], job.progress)
    station_values = _station_columns(stations, prospect, best, target)
    warn_of_neglect(prospect.neglect, stations.names, prospect.sd_height, job.findings)
    if target:
        job.findings.info(
            NETWORK,
            f"{len(added)} sights were added for the target of {1000 * target:g} mm",
            code="sights_added",
        )
    values = {
        WORST: float(prospect.sd_height.max()),
        TARGET_MET: int((prospect.sd_height <= target).all()) if target else np.nan,
        statistics.DOF: prospect.dof,
    }
    tables = {
        OUTPUT: stations.rows(station_values),
        OUTPUT_SIGHTS: _sight_rows(sights, layout, prospect, added),
    }
    return Outcome(tables, partial(_report, design, prospect, station_values, added, target), values)


def _unknown_deflections(stations: Stations, layout: Layout, arcseconds: float) -> UnknownDeflections:
    """Return the deflections at the observers for which the table has none."""
    _, azimuth = stations.positions.between(layout.start, layout.end)
    is_given = np.isfinite(stations.table.numbers(columns.XI) + stations.table.numbers(columns.ETA))
    return UnknownDeflections(arcseconds * ARCSECOND, azimuth, ~is_given[layout.start])


def _clear_sights(sights: Sights) -> Sights:
    """Leave out the sights that the column 'visible' does not mark as clear, if the table has it."""
    if sights.table.find(columns.VISIBLE) is None:
        return sights
    return sights.without(sights.table.flags(columns.VISIBLE) != 1, "the sight is not clear", warn=False)


def _layout(
    sights: Sights, terrain: _Terrain | None, reach: float, directions: str, progress: Progress
) -> Layout:
    """List the planned and the possible sights.

    With a `terrain`, the clear sights within `reach` that the table lacks are possible too.
    """
    start, end = sights.start[:0], sights.end[:0]
    if terrain:
        start, end = unlisted_pairs(terrain.positions, sights.start, sights.end, reach)
        is_clear = terrain.check(start, end, progress).visible == 1
        start, end = start[is_clear], end[is_clear]
    is_from_sight_lines = sights.table.find(columns.VISIBLE) is not None
    both_ways = directions == "both_ways" or (directions == "auto" and is_from_sight_lines)
    return Layout.of((sights.start, sights.end), sights.table.flags(PLANNED) == 0, (start, end), both_ways)


def _geometry(sights: Sights, layout: Layout, height: Array) -> SightGeometry:
    """Work out each sight's length and slope from the positions and heights, or from its given distances."""
    positions = sights.stations.positions
    arcs = layout.arcs(positions, height, sights.slope_distance, sights.level_distance)
    problem = "the stations are coincident or have no position"
    sights.table.refuse(
        ~(arcs[: len(sights)] >= SHORTEST_SIGHT),
        None,
        problem,
        "Give positions or 'horiz_dist'.",
        code="stations_coincident",
    )
    if np.isnan(height[np.r_[layout.start, layout.end]]).any():
        problem = "some stations have no height, so their sights are taken as level"
        sights.findings.warn(
            sights.stations.table.where(), problem, "Give a DEM for steep ones.", code="sights_taken_as_level"
        )
    return layout.geometry(positions, height, arcs)


def _errors(
    sights: Sights, layout: Layout, geometry: SightGeometry, precision: Precision, model: RefractionModel
) -> SightErrors:
    """Return each sight's errors of angle, distance and marks, from its columns or else from `precision`."""
    table = sights.table
    unit = sights.unit_without_readings(columns.SD_ZENITH)
    if table.has(columns.SD_ZENITH):
        sights.findings.info(
            table.where(), f"'sd_zenith' is taken in {unit.small_name}", code="zenith_error_unit"
        )
    listed = SightErrors(
        angle=table.positive(columns.SD_ZENITH, precision.zenith * ARCSECOND / unit.small) * unit.small,
        distance=sights.slope(precision.distance).sd,
        marks=sights.setups().mark_error(precision.mark),
    )
    if model.is_mixed:
        listed = errors_in_the_field(sights, geometry[np.arange(len(sights))], listed, precision)
    return layout.errors(listed, precision.zenith * ARCSECOND, precision.distance, precision.mark)


def _equivalent_heights(
    sights: Sights, layout: Layout, terrain: _Terrain | None, model: RefractionModel, progress: Progress
) -> Array:
    """Return each sight's equivalent height above the ground, from the DEM too if the model needs it."""
    heights = layout.of_listed(sights.table.positive(columns.EQUIV_H))
    if not model.needs_equivalent_height:
        return heights
    if terrain:
        on_dem = terrain.check(layout.start, layout.end, progress).equivalent_height
        # The table's value is for the listed direction, since the air near the observer counts most.
        heights = np.where(layout.back, fill(on_dem, heights), fill(heights, on_dem))
    is_lacking = np.isnan(heights[: len(sights)])
    sights.table.refuse(
        is_lacking,
        columns.EQUIV_H,
        "Hradilek's model needs it",
        "Fill it in, or give a DEM.",
        code="no_equivalent_height",
    )
    return heights


def _station_columns(
    stations: Stations, prospect: Prospect, best: Array, target: float | None
) -> dict[Column, Array]:
    """Return each station's predicted errors, and warn of those that are detached, weak or off the target."""
    notes = stations.notes()
    notes.warn(prospect.detached, "no sight connects it to the datum", code="station_detached")
    notes.warn(
        prospect.inseparable,
        "k cannot be told from height here",
        "Add sights of other lengths, or set K_PRIOR_SD.",
        code="k_inseparable",
    )
    if target:
        remedy = (
            "The column 'sd_best' has what these stations can give. 'Station sites' finds places for more, "
            "and Suggest on the panel's Plan tab names what limits them."
        )
        notes.warn(
            ~(best <= target),
            "the target is out of reach, even with every possible sight",
            remedy,
            code="target_out_of_reach",
        )
    return {
        columns.SD_H: prospect.sd_height,
        columns.SD_K: prospect.worst_sd_k,
        SEPARABLE: ~prospect.inseparable,
        SD_BEST: best,
        columns.NOTE: notes.texts,
    }


def _sight_rows(sights: Sights, layout: Layout, prospect: Prospect, added: list[int]) -> Rows:
    """Return the listed sights with their predicted figures, followed by those added from the DEM."""
    ids, count = sights.stations.ids, layout.lines
    turn = np.zeros(count)
    turn[added] = np.arange(len(added)) + 1
    values = {
        columns.FROM_ID: ids[layout.start[:count]],
        columns.TO_ID: ids[layout.end[:count]],
        ADDED: turn,
        columns.NOTE: np.where(prospect.chosen[:count], "", "possible, but not planned"),
    }
    line = layout.line[prospect.chosen]
    is_back = layout.back[prospect.chosen]
    figures = {
        columns.SD_K: prospect.sd_k,
        columns.REDUNDANCY: prospect.redundancy,
        columns.MDB: prospect.detectable,
    }
    for column, per_sight in figures.items():
        values[column] = spread(per_sight[~is_back], line[~is_back], count)
        values[BACK[column]] = spread(per_sight[is_back], line[is_back], count)
    listed = sights.rows({column: cells[: len(sights)] for column, cells in values.items()})
    from_dem = np.array([number for number in added if number >= len(sights)], dtype=np.int64)
    lines = shapes.lines(sights.stations.positions, layout.start[from_dem], layout.end[from_dem])
    return listed.extended({column: cells[from_dem] for column, cells in values.items()}, lines)


def _report(
    design: Design,
    prospect: Prospect,
    station_values: Mapping[Column, Array],
    added: list[int],
    target: float | None,
    report: Report,
) -> None:
    """Chart and list the predicted errors, and name the sights that were added."""
    ids = np.array(design.ids)
    report.text(f"Zenith distances: {prospect.chosen.sum():,}. Degrees of freedom: {prospect.dof:,g}.")
    misses = prospect.sd_height > (target or np.inf)
    report.chart(
        "Predicted errors",
        charts.by_name(ids, 1000 * prospect.sd_height, "Error of the height [mm]", marked=misses),
    )
    report.table(
        {
            "Station": ids,
            "Error [mm]": Numbers(1000 * prospect.sd_height, 1),
            "Best possible [mm]": Numbers(1000 * station_values[SD_BEST], 1),
            "Error of k": Numbers(prospect.worst_sd_k, 3),
            "Note": station_values[columns.NOTE],
        }
    )
    if added:
        report.heading("Added sights, the most helpful first")
        report.table({"From": ids[design.layout.start[added]], "To": ids[design.layout.end[added]]})


COMPUTATION = computation(
    run,
    "Pre-analysis",
    parameters=(
        STATIONS,
        SIGHTS,
        DEM,
        REFRACTION,
        TARGET_ERROR,
        DIRECTIONS,
        MAX_DISTANCE,
        REFRACTION_MODEL,
        DATUM,
        SIGNIFICANCE,
        PRECISION,
        SD_FLOOR,
        UNKNOWN_DEFLECTION,
        ANGLE_UNIT,
        SIGHT_RULES,
    ),
    outputs=(OUTPUT, OUTPUT_SIGHTS),
    values=(WORST, TARGET_MET, statistics.DOF),
    sources=(literature.MALY,),
)
