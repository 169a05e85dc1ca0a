"""The terrain's pull at stations: as exact as summing every cell, at the cost of about a thousand blocks.

Around each station lie nested square rings. The innermost cells are exact prisms or a continuous
surface; each ring beyond is made of blocks twice the size of the last.

Water is summed in the same way: it is the column up to its surface, less the column up to its bed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .. import checks
from ..arrays import Array, batches, fill, groups
from ..constants import G
from ..ellipsoid import normal_gravity
from ..errors import refuse
from ..progress import SILENT, Progress
from .anomalies import as_densities
from .dem import Dem, check_dem
from .low_ground import caution_about_circles
from .pyramid import Pyramid
from .rings import GREATEST_BEND, GREATEST_RADIUS, StationGroup, TerrainModel
from .stored_heights import TILE
from .water import in_turn, is_on_water, mass_layers, sounded_bed

__all__ = ["GREATEST_BEND", "GREATEST_RADIUS", "Pulls", "TerrainEffects", "TerrainModel", "terrain_effects"]

_GROUP_METRES = 30_000  # the side of the largest square that one plane serves
_GROUP_STATIONS = 4000
_BAND_ROWS = 8


@dataclass(frozen=True)
class Pulls:
    """Upward pull in mGal of any water, and of the rock between the station's level and the ground (a deficit
    where the ground is lower): at the station, at half its height, at sea level, and averaged between."""

    surface: Array
    half: Array
    foot: Array
    mean: Array


@dataclass(frozen=True)
class TerrainEffects:
    """The terrain's pulls and deflections at each station.

    Without `TerrainModel.plumb_line`, all pulls but `surface` and the deflections are NaN.

    `xi` and `eta` are the deflections toward north and east, in radians. `coverage` is the share of the
    circle that has heights, and `above_dem` is in metres, from the nearer of a water's bed and surface.
    `near_void` marks stations whose nearest cells lack heights. `bend_limit` is how many metres off the DEM a
    station may be and still count as on the ground.
    """

    pulls: Pulls
    xi: Array
    eta: Array
    coverage: Array
    above_dem: Array
    near_void: Array
    bend_limit: Array = field(default_factory=lambda: np.zeros(0))


def _neighbours(dem: Dem, longitude: Array, latitude: Array, pixel: Array) -> list[Array]:
    """Group the stations' indices, one square of the DEM at a time."""
    cell = np.fmax(dem.cell_sides(longitude[:1], latitude[:1]).max(), 1)
    side = int(np.clip(_GROUP_METRES / cell, 1, TILE))
    row, column = pixel // side
    # Column by column within bands of rows, so that the next group finds most of its tiles still kept.
    band, row_in_band = np.divmod(row, _BAND_ROWS)
    squares = groups(band * 2**40 + column * 2**20 + row_in_band)
    # From top to bottom, so that the stations of a batch share rows of cells.
    pixel_row, _ = pixel
    in_order = (square[np.argsort(pixel_row[square], kind="stable")] for square in squares)
    return [part for square in in_order for part in batches(square, _GROUP_STATIONS)]


def _deflections(
    group: StationGroup, longitude: Array, latitude: Array, east: Array, north: Array
) -> tuple[Array, Array]:
    """Return ξ and η in radians, from the pulls in mGal along the axes of the group's plane."""
    # The plane's north is that of its origin; each station's own meridian converges on it.
    origin_longitude, _ = group.origin
    east_of_origin = np.radians((longitude - origin_longitude + 180) % 360 - 180)
    convergence = east_of_origin * np.sin(np.radians(latitude))
    pull = (east + 1j * north) * np.exp(-1j * convergence)
    gravity = normal_gravity(latitude, fill(group.height, 0))
    # The plumb bob is drawn toward the rock, so the zenith moves away from it.
    return -pull.imag / gravity, -pull.real / gravity


def _unknown_effects(count: int) -> TerrainEffects:
    surface, half, foot, mean, xi, eta, coverage, above_dem, bend_limit = np.full((9, count), np.nan)
    near_void = np.zeros(count, dtype=bool)
    return TerrainEffects(
        Pulls(surface, half, foot, mean), xi, eta, coverage, above_dem, near_void, bend_limit
    )


def _stand_by_water(bed: StationGroup, waters: Sequence[StationGroup], height: Array, depth: Array) -> Array:
    """Stand the same stations on the bed and on each water's surface. Returns their `above_dem`.

    The ground is bent to a station ashore or on the bed, but not to one that is afloat. Where the
    water's `depth` is known, the bed is bent to that.
    """
    model = bed.model
    at_shore = [water.near.lay_on(bed.near) for water in waters]
    surface = np.max([water.near.ground for water in waters], axis=0)
    height = fill(height, surface)
    above_bed = height - bed.near.ground
    above_surface = height - surface
    is_nearer_to_bed = np.abs(above_bed) < np.abs(above_surface)
    above_dem = np.where(is_nearer_to_bed, above_bed, above_surface)
    is_wet = [
        is_on_water(height, bed.near.ground, water.near.ground, is_shore, bed.sides.max())
        for water, is_shore in zip(waters, at_shore)
    ]
    is_afloat = np.any(is_wet, axis=0) & ~is_nearer_to_bed & (model.placement != "ground")
    is_sounded = np.any(is_wet, axis=0) & np.isfinite(depth) & model.surface
    on_ground = model.is_on_ground(above_dem, bed.bend_limit) & ~is_afloat & ~is_sounded
    bed.stand(height, on_ground)
    bed.bend_to(np.where(is_sounded, sounded_bed(surface, depth, height), np.nan))
    for water, is_in_it in zip(waters, is_wet):
        is_submerged = is_in_it & (above_surface <= 0)
        water.stand(height, on_ground & ~is_submerged)
        water.bed_bend = bed.bend
    return above_dem


def _enter_group(
    effects: TerrainEffects,
    members: Array,
    group: StationGroup,
    pulls: Array,
    longitude: Array,
    latitude: Array,
) -> None:
    """Enter a group's `pulls` as the stations `members`, which lie at `longitude` and `latitude`."""
    surface, *further = np.where(np.isnan(group.height), np.nan, pulls)
    effects.pulls.surface[members] = surface
    if not group.model.plumb_line:
        return
    half, foot, mean, east, north = further
    effects.pulls.half[members] = half
    effects.pulls.foot[members] = foot
    effects.pulls.mean[members] = mean
    effects.xi[members], effects.eta[members] = _deflections(group, longitude, latitude, east, north)


def terrain_effects(
    dem: Dem,
    longitude: Array,
    latitude: Array,
    height: Array,
    model: TerrainModel = TerrainModel(),  # noqa: B008 - it is frozen
    far: Dem | Sequence[Dem] | None = None,
    progress: Progress = SILENT,
    density: Array | None = None,
    depth: Array | None = None,
) -> TerrainEffects:
    """Compute the pulls and deflections that the terrain of `dem` causes within `model.radius`.

    `longitude` and `latitude` are WGS84 degrees, [stations]. `height` is metres above sea level, one or
    [stations], and taken from the DEM where it is NaN. `far` gives heights where `dem` has none; several
    nest, the finest first. A void counts as level with the station. The DEMs' water counts with its density,
    and other ground below sea level lies under air. `density` [stations], in kg/m³, replaces the model's
    where it is not NaN. `depth` [stations] is the water's sounded depth in metres, or NaN.
    """
    check_dem(dem)
    dems = in_turn(dem, far)
    checks.check_type(model, "model", TerrainModel, "Give TerrainModel(radius, density).")
    longitude = checks.as_vector(longitude, "longitude")
    latitude = checks.as_vector(latitude, "latitude")
    checks.check_lengths(longitude=longitude, latitude=latitude)
    height = checks.as_measured_each(height, "height", len(longitude))
    given_density = checks.as_measured_each(np.nan if density is None else density, "density", len(longitude))
    rock_density = as_densities(fill(given_density, model.density))
    sounding = checks.as_measured_each(np.nan if depth is None else depth, "depth", len(longitude))
    refuse(sounding < 0, "`depth` is negative. Give it downward from the water's surface.")
    pixel = np.array(dem.pixel(longitude, latitude))
    refuse(np.isnan(pixel).any(axis=0), "the position cannot be placed in the DEM's CRS.")
    effects = _unknown_effects(len(height))
    if not len(height):
        return effects

    layers = mass_layers(dems)
    pyramids = [
        Pyramid.of(layer, model.surface, progress) for layer in (layers.bed, *layers.surfaces.values())
    ]

    def compute(members: Array) -> None:
        """Compute one group of stations, and enter it in the effects."""
        own_height = height[members]
        bed, *waters = (
            StationGroup(pyramid, model, pixel[:, members], own_height, progress) for pyramid in pyramids
        )
        above_dem = _stand_by_water(bed, waters, own_height, sounding[members]) if waters else bed.above_dem
        effects.above_dem[members] = above_dem
        effects.bend_limit[members] = bed.bend_limit
        effects.near_void[members] = bed.near.has_void
        *to_bed, known_area, whole_area = bed.sums()
        effects.coverage[members] = np.clip(known_area / np.maximum(whole_area, 1e-9), 0, 1).round(6)
        to_surfaces = [water.sums()[: len(to_bed)] for water in waters]
        pulls = G * layers.weigh(np.array(to_bed), to_surfaces, rock_density[members])
        _enter_group(effects, members, bed, pulls, longitude[members], latitude[members])

    try:
        progress.in_threads(compute, _neighbours(dem, longitude, latitude, pixel))
    finally:
        for pyramid in pyramids:
            pyramid.close()
    caution_about_circles(dems, longitude, latitude, model.radius)
    return effects
