"""Stands a table's stations on a DEM, with notes on those that need a second look."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.datums import LocalCrs
from ...geodesy.errors import InputError
from ...geodesy.positions import Positions
from ...geodesy.progress import Progress
from ...geodesy.terrain.attraction import GREATEST_BEND, Pulls, TerrainEffects, TerrainModel
from ...geodesy.terrain.dem import Dem
from ...geodesy.terrain.placement import Placement, SightRays, effects_at
from ...geodesy.terrain.rays import SHORTEST_SIGHT
from ...geodesy.terrain.water import in_turn, sounded_bed
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.notes import Notes
from ...tables.records.stations import Stations
from ..framework.dem_parameter import DEM_FAR as DEM_FAR
from ..framework.water_parameters import densities
from ..height_systems import heights_on, sea_level_shift, warn_of_geoid_offset

FULL_COVERAGE = 0.999
_SUSPECT_OFFSET = 50.0  # metres between the stations and the DEM
_SLOW_CELLS = 2e9
_DRAUGHT = 1.0  # metres below the surface, down to which a station counts as afloat
STATION_DENSITY = Column(
    "density", "Density of the rock around the station, in place of DENSITY", "kg/m³", aliases="rho dichte"
)
DEPTH = Column(
    "depth",
    "Sounded depth of the water at the station. The bed of the DEM is adjusted to it.",
    "m",
    aliases="water_depth sounding wassertiefe",
)
VOID_ON_THE_WAY = "the DEM has a void or ends on the way"


def place(
    stations: Stations, dem: Dem, progress: Progress, far: Dem | None = None
) -> tuple[Placement, Notes]:
    """Find the stations on the DEM, in its CRS and its height system.

    The notes that come with the placement say why a station has no height or no position.
    """
    positions = stations.require_positions(every=False)
    if isinstance(dem.crs, LocalCrs):
        positions = stations.positions = _on_local_grid(stations, dem)
    elif positions.crs is None:
        positions = stations.positions = _in_dem_crs(stations, dem)
    height = heights_on(stations, dem, far)
    placement = Placement.on(in_turn(dem, far), positions, height, progress)
    if (placement.outside | ~positions.known).all():
        remedy = "Check both CRSs, and whether the coordinates are swapped."
        raise stations.table.error(
            [], None, "every station lies outside the DEM", remedy, code="all_outside_dem"
        )
    notes = stations.notes()
    notes.warn(~positions.known, "the station has no position", code="no_position")
    notes.warn(placement.outside, "the station lies outside the DEM", code="outside_dem")
    on_void = positions.known & ~placement.outside & np.isnan(placement.height)
    notes.warn(on_void, "the station has no height and lies on a void", code="on_void_without_height")
    stations.borrowed_height = np.isnan(placement.surveyed) & np.isfinite(placement.ground)
    offset = placement.usual_offset()
    is_explained = warn_of_geoid_offset(stations, placement.surveyed - placement.ground)
    if abs(offset) > _SUSPECT_OFFSET and not is_explained:
        stations.findings.warn(
            stations.table.where(),
            f"the stations' heights typically differ from the DEM's by {offset:+.0f} m",
            "Check the positions and the height system, and set Z_FACTOR to 0.3048 if the DEM's heights are "
            "in feet.",
            code="heights_off_dem",
        )
    return placement, notes


def _has_gravity(stations: Stations) -> Array:
    is_read = columns.GRAVITY in stations.table.declared
    return np.isfinite(stations.gravity) if is_read else np.zeros(len(stations), dtype=bool)


def _on_local_grid(stations: Stations, dem: Dem) -> Positions:
    """Put the stations on the local grid of a DEM without a CRS, unless they have one or need a latitude."""
    positions = stations.positions
    remedy = "Set DEM_CRS, or assign one in the layer's properties."
    if positions.crs and not isinstance(positions.crs, LocalCrs):
        raise stations.table.error(
            [], None, "the stations have a CRS, but the DEM has no CRS", remedy, code="dem_without_crs"
        )
    if _has_gravity(stations).any():
        problem = "gravity needs the latitude, but neither the stations nor the DEM have a CRS"
        raise stations.table.error([], columns.GRAVITY, problem, remedy, code="no_latitude")
    stations.findings.info(
        stations.table.where(),
        "the stations and the DEM are taken as on one local grid",
        code="one_local_grid",
    )
    return Positions.of(positions.x, positions.y, dem.crs)


def _in_dem_crs(stations: Stations, dem: Dem) -> Positions:
    """Take positions that have no CRS as in the DEM's, with a warning, if that puts any of them on it."""
    try:
        positions = Positions.of(stations.positions.x, stations.positions.y, dem.crs)
    except InputError:
        return stations.require_positions(georeferenced=True)
    if not dem.contains(*dem.pixel(positions.longitude, positions.latitude)).any():
        return stations.require_positions(georeferenced=True)
    problem = "the positions have no CRS, so the DEM's is assumed"
    stations.findings.warn(
        stations.table.where(), problem, "CRS sets another.", code="dem_crs_assumed_for_stations"
    )
    return positions


def reasons_without_ray(sights: SightRays, placement: Placement, station_notes: Notes) -> Array:
    """Say for each sight why it has no ray. One that has a ray gets None."""
    culprit = np.where(placement.usable[sights.start], sights.end, sights.start)
    reasons = station_notes.texts[culprit]
    reasons[placement.usable[culprit]] = None
    reasons[sights.length < SHORTEST_SIGHT] = "the two stations have the same position"
    return reasons


def note_coverage(notes: Notes, coverage: Array) -> None:
    """Warn of the stations whose circle of terrain the DEM does not cover in full."""
    lacking = coverage < FULL_COVERAGE
    remedy = f"The least coverage is {coverage[lacking].min(initial=1):.1%}. Use a DEM that covers more."
    notes.warn(
        lacking,
        "the circle lacks heights; voids count as level with the station",
        remedy,
        code="dem_coverage_low",
    )


def note_water(notes: Notes, placement: Placement, reach: Array | float = GREATEST_BEND) -> None:
    """Note the stations that are under or over water, and warn of those taken as standing on the bed.

    The bed is bent to a station that is at most `reach` metres above it.
    """
    if placement.water is not None:
        is_submerged = placement.height < placement.water.surface - _DRAUGHT
        notes.add(placement.water.is_wet & is_submerged, "under water")
        notes.add(placement.water.is_wet & ~is_submerged, "over water")
        above_bed = placement.height - placement.water.bed
        is_on_bed = placement.water.is_on_bed(placement.height, reach)
        is_hovering = is_on_bed & is_submerged & (above_bed > _DRAUGHT)
        notes.warn(
            is_hovering,
            "it is above the DEM's bed, and taken as standing on it",
            f"That is up to {above_bed[is_hovering].max(initial=0):.0f} m. If it floats, each 20 m are worth "
            "up to 1 mGal: use 'Terrain correction', placed as given.",
            code="taken_as_on_bed",
        )


def station_densities(stations: Stations, default: float) -> Array:
    """Return each station's own rock density, or else the `default`, in kg/m³."""
    return densities(stations.table, STATION_DENSITY, default, within=(500, 6000))


def density_range(density: Array) -> str:
    """Write the densities as one figure or as a range, such as "2400 to 2700"."""
    return " to ".join(f"{limit:g}" for limit in sorted({density.min(), density.max()}))


def pull_columns(pulls: Pulls) -> dict[Column, Array]:
    return {
        columns.TC: pulls.surface,
        columns.TC_HALF: pulls.half,
        columns.TC_FOOT: pulls.foot,
        columns.TC_MEAN: pulls.mean,
    }


@dataclass(frozen=True)
class StationTerrain:
    """The stations on the DEM with the terrain's effects. `moved` is how far each was snapped, in metres."""

    placement: Placement
    effects: TerrainEffects
    moved: Array
    notes: Notes


def _warn_of_long_reading(stations: Stations, placement: Placement, dems: list[Dem], radius: float) -> None:
    """Warn if a station's circle holds so many cells of a DEM that reading them will take long."""
    first = placement.positions[placement.on_dem[:1]]
    for dem in dems:
        cell_area = dem.cell_sides(first.longitude, first.latitude).prod(axis=-1)
        cells = np.minimum(np.pi * radius**2 / cell_area, float(dem.rows * dem.columns))
        if (cells > _SLOW_CELLS).any():
            problem = f"a circle holds {cells.max() / 1e9:.0f} billion of its cells, which take long to read"
            remedy = "Give a small fine DEM, and coarser ones as DEM_FAR and DEM_COARSER, not as one VRT."
            stations.findings.warn("The DEM", problem, remedy, code="dem_slow_to_read")


def _on_sounded_bed(
    placement: Placement, depth: Array, can_bend: bool, limit: Array, notes: Notes
) -> tuple[Placement, Array]:
    """Return the placement with the bed at each sounded `depth`, and a mask of the soundings that are used.

    One that is more than `limit` metres off the DEM's bed draws a warning.
    """
    water = placement.water
    is_sounded = np.isfinite(depth) & (water is not None and water.is_wet) & can_bend
    notes.warn(
        (depth > 0) & ~is_sounded,
        f"its '{DEPTH.name}' is not used",
        "A sounding needs water on the DEM at the station, from SEA or WATER, and NEAR_ZONE set to surface.",
        code="sounding_unused",
    )
    if water is None:
        return placement, is_sounded
    bed = np.where(is_sounded, sounded_bed(water.surface, depth, placement.height), np.nan)
    notes.warn(
        np.abs(bed - water.bed) > limit,
        "its sounding is far off the DEM's bed, which is bent to it",
        f"Check the position, and the unit of '{DEPTH.name}'.",
        code="sounding_off_dem",
    )
    return replace(placement, water=replace(water, bed=fill(bed, water.bed))), is_sounded


def _note_offsets(
    stations: Stations,
    notes: Notes,
    placement: Placement,
    effects: TerrainEffects,
    model: TerrainModel,
    among: Array,
) -> None:
    """Warn of those `among` the stations that are farther off the DEM than its cells and relief explain."""
    offset = np.where(among, np.abs(effects.above_dem), np.nan)
    is_off = offset > effects.bend_limit
    how_far = f"more than {np.floor(effects.bend_limit[is_off].min(initial=np.inf)):.0f} m off the DEM"
    if model.placement == "ground":
        notes.warn(
            is_off,
            f"{how_far}, which is bent to it",
            "For a tunnel, a tower or a boat, set PLACEMENT to auto. Else check the position, or set SNAP.",
            code="dem_bent_to_station",
        )
    elif model.placement == "auto":
        is_out_of_water = placement.above_ground != 0
        notes.warn(
            is_off & is_out_of_water,
            f"{how_far}, and computed where it is",
            "That is right for a tunnel or tower. If it stands on the ground, use 'Terrain correction' with "
            "PLACEMENT=ground. Otherwise check the position, or set SNAP.",
            code="station_off_dem",
        )
        is_bent = (offset > GREATEST_BEND) & ~is_off & is_out_of_water & model.surface
        if placement.water is not None:
            is_bent &= ~placement.water.is_wet
        if is_bent.any():
            stations.findings.info(
                stations.table.where(np.flatnonzero(is_bent)),
                f"up to {offset[is_bent].max():.0f} m off the DEM, which its cells and relief explain, and "
                "taken as on the ground; the relief within the cells is missing from the terrain's effects",
                "For a tunnel or tower, set PLACEMENT=as_given.",
                code="taken_as_on_ground",
            )


def station_terrain(
    stations: Stations,
    dem: Dem,
    far: Dem | None,
    model: TerrainModel,
    snap_distance: float,
    progress: Progress,
    density: Array | None = None,
    depth: Array | None = None,
) -> StationTerrain:
    """Place the stations on the DEM, sum the terrain's effects at each, and note what is doubtful.

    The placement that it returns has heights above sea level, as gravity needs them. `depth` is the water's
    sounded depth at each station in metres, or NaN.
    """
    placement, notes = place(stations, dem, progress.part(0, 0.06), far)
    if placement.water is not None:
        placement = replace(placement, ground=placement.water.surface)
    _warn_of_long_reading(stations, placement, in_turn(dem, far), model.radius)
    effects, moved = effects_at(
        placement, dem, model, far, snap_distance, progress.part(0.06, 1), density, depth
    )
    is_sounded = np.zeros(len(stations), dtype=bool)
    if depth is not None:
        placement, is_sounded = _on_sounded_bed(placement, depth, model.surface, effects.bend_limit, notes)
    _note_offsets(stations, notes, placement, effects, model, ~is_sounded)
    bends = model.surface and model.placement == "auto"
    note_water(notes, placement, np.where(bends & ~is_sounded, effects.bend_limit, 0))
    notes.warn(
        effects.near_void == 1, "the DEM has a void or its edge at the station", code="void_at_station"
    )
    note_coverage(notes, effects.coverage)
    shift = sea_level_shift(stations, dem, placement.surveyed)
    placement = replace(placement, surveyed=placement.surveyed + shift, ground=placement.ground + shift)
    return StationTerrain(placement, effects, moved, notes)
