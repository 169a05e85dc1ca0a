"""Turns the tables of a pre-analysis into the design of a network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.adjustment.refraction_models import RefractionModel
from ...geodesy.adjustment.unknown_deflections import UnknownDeflections
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import ARCSECOND
from ...geodesy.heighting.formulas import SightErrors, SightGeometry
from ...geodesy.planning.candidates import Checked, SightRules, check_candidates
from ...geodesy.planning.design import Design, Layout, unlisted_pairs
from ...geodesy.positions import Positions
from ...geodesy.progress import Progress
from ...geodesy.terrain.dem import Dem
from ...geodesy.terrain.rays import SHORTEST_SIGHT
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.records.sights import Sights
from ...tables.records.stations import Stations
from ..common import STANDARD_SETUP
from ..heighting.measuring import Precision, errors_in_the_field
from ..networks.datum import read_datum

PLANNED = Column("planned", "0 for a sight that is possible but not yet intended", kind=int)


@dataclass(frozen=True)
class Terrain:
    """A DEM with the stations on it."""

    dem: Dem
    positions: Positions
    height: Array
    rules: SightRules

    def check(self, start: Array, end: Array, progress: Progress) -> Checked:
        """Check on the DEM which of the sights from `start` to `end` are clear."""
        return check_candidates(self.dem, self.positions, self.height, start, end, self.rules, progress)


def clear_sights(sights: Sights) -> Sights:
    """Leave out the sights that the column 'visible' does not mark as clear, if the table has it."""
    if sights.table.find(columns.VISIBLE) is None:
        return sights
    return sights.without(sights.table.flags(columns.VISIBLE) != 1, "the sight is not clear", warn=False)


def lay_out(
    sights: Sights, terrain: Terrain | None, reach: float, directions: str, progress: Progress
) -> Layout:
    """List the planned and the possible sights.

    With a `terrain`, the clear sights within `reach` that the table lacks are possible too.
    """
    start = end = sights.start[:0]
    if terrain:
        start, end = unlisted_pairs(terrain.positions, sights.start, sights.end, reach)
        is_clear = terrain.check(start, end, progress).visible == 1
        start = start[is_clear]
        end = end[is_clear]
    is_from_sight_lines = sights.table.find(columns.VISIBLE) is not None
    both_ways = directions == "both_ways" or (directions == "auto" and is_from_sight_lines)
    return Layout.of((sights.start, sights.end), sights.table.flags(PLANNED) == 0, (start, end), both_ways)


def _unknown_deflections(stations: Stations, layout: Layout, arcseconds: float) -> UnknownDeflections:
    """Return the deflections at the observers for which the table has none."""
    _, azimuth = stations.positions.between(layout.start, layout.end)
    is_given = np.isfinite(stations.table.numbers(columns.XI) + stations.table.numbers(columns.ETA))
    return UnknownDeflections(arcseconds * ARCSECOND, azimuth, ~is_given[layout.start])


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
    sights: Sights, layout: Layout, terrain: Terrain | None, model: RefractionModel, progress: Progress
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


@dataclass(frozen=True)
class Method:
    """Holds how a network is to be measured and adjusted.

    `least_sd` is the floor of a sight's error in metres, and `unknown_deflection` is in arcseconds.
    """

    precision: Precision
    refraction: RefractionModel
    datum: str
    least_sd: float
    unknown_deflection: float


def make_design(
    sights: Sights, layout: Layout, terrain: Terrain | None, method: Method, progress: Progress
) -> Design:
    """Give each sight of the layout its geometry and errors, and the network its datum."""
    stations = sights.stations
    height = terrain.height if terrain else stations.height
    geometry = _geometry(sights, layout, height)
    errors = _errors(sights, layout, geometry, method.precision, method.refraction)
    marks = sights.marks(method.precision.mark)
    above_ground = _equivalent_heights(sights, layout, terrain, method.refraction, progress)
    usual_height = float(np.nanmean(np.r_[height, 0]))
    return Design(
        ids=stations.names,
        datum=read_datum(stations, fill(height, usual_height), method.datum, planning=True),
        layout=layout,
        geometry=geometry,
        errors=errors,
        set_id=layout.sets(sights.set_id),
        equivalent_height=above_ground,
        refraction=method.refraction,
        setups=layout.setups(marks.setups, STANDARD_SETUP),
        sd_mark=layout.of_listed(marks.sd, method.precision.mark),
        least_sd=method.least_sd,
        deflections=_unknown_deflections(stations, layout, method.unknown_deflection),
    )


def choose_sights(
    design: Design, sights: Sights, target: float | None, progress: Progress
) -> tuple[list[int], Array]:
    """Return the lines to add for a `target` error in metres, and each height's error with all lines.

    Without a target, no line is added and those errors are NaN. Refuse a design that ends with no sight.
    """
    added: list[int] = []
    best = np.full(len(design.ids), np.nan)
    if target:
        added, best = design.improve(target, progress)
    if not design.chosen(added).any():
        problem = "no sight is planned, and none would meet a target"
        raise sights.table.error([], PLANNED, problem, "Plan some.", code="no_sight_planned")
    return added, best
