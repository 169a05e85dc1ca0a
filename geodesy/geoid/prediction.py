"""Deflections of the vertical from a geoid grid and a DEM, by remove and restore.

    deflection = the grid's smoothed slope - the terrain's part in that slope + the terrain's deflection

A grid holds no wave shorter than two spacings, and damps or folds those near that length in a way that only
its maker knows. So the grid and the terrain's part in it are smoothed alike, by a Gaussian that leaves 1% of
that shortest wave. What the smoothing takes from the grid, the terrain gives back.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from .. import checks
from ..arrays import Array, batches, fill, groups
from ..constants import STANDARD_DENSITY, G
from ..deflections import Deflections
from ..ellipsoid import normal_gravity
from ..numbering import number_rows
from ..positions import Positions, geodesic, travel
from ..progress import SILENT, Progress
from ..terrain.attraction import GREATEST_RADIUS, TerrainModel, terrain_effects
from ..terrain.dem import Dem
from ..terrain.water import mass_layers
from . import omission
from .grid import Geoid

SMOOTHING = np.sqrt(2 * np.log(100)) / np.pi  # in spacings: exp(-(π σ)² / 2) = 1%
_NARROWER = (1.0, 0.5, 0.25, 0.1)  # shares of that, tried in turn beside the grid's edge or a void
PLAIN_SMOOTHING = 0.5  # with nothing to give back what is lost, the slope spans about one cell each way
_LEAST_SMOOTHING = 500.0  # metres; the terrain's lattice resolves no less
_CELL_VARIANCE = 1 / 6 + 1 / 12  # in spacings²: bilinear interpolation, between nodes that stand for cells
_STENCIL = np.arange(-6, 7) / 2  # in widths of the Gaussian
_LEAST_RADIUS = 20_000.0
_RADIUS_IN_SPACINGS = 7
_STEPS = 64  # of the terrain's lattice, from a station to the radius
_LEVELS = (
    np.array([-11, -7, -5, -4, -3, -2, -1.5, -1, -0.5, -0.2, 0, 0.2, 0.5, 1, 1.5, 2, 3, 4, 6, 9]) * 1000.0
)
_DENSITY_ERROR = 0.1
_BENDING = 2  # masses finer than this many times a station's height pull otherwise there than at sea level
_OWN_SHARE = 0.1  # without a DEM, the terrain within this many spacings is a station's own
_STATIONS_AT_ONCE = 2000


@dataclass(frozen=True)
class Prediction:
    """Predicted deflections per station, in radians and metres; NaN where there is none.

    `grid` and `terrain` are the two parts, as η + iξ. Of the error in each component, `sd_shared` is common
    to stations within about the grid's `spacing`, and `sd_own` is not. `coverage` is the share of the terrain
    under the smoothing that the DEM has, and `is_narrowed` marks where the grid's edge cut that short.
    """

    grid: Array
    terrain: Array
    sd_shared: Array
    sd_own: Array
    spacing: Array
    coverage: Array
    is_narrowed: Array

    @property
    def deflections(self) -> Deflections:
        """The sum of both parts."""
        whole = self.grid + self.terrain
        sd = fill(np.hypot(self.sd_shared, self.sd_own), 0)
        return Deflections(fill(whole.imag, 0), fill(whole.real, 0), sd, sd, np.isfinite(whole))


def smoothed_grid(geoid: Geoid, longitude: Array, latitude: Array, width: Array) -> tuple[Array, Array]:
    """Smooth the `geoid` by a Gaussian of `width` metres at each WGS84 `longitude` and `latitude`.

    Returns the undulation in metres, and minus its slope as η + iξ in radians.
    """
    offset = (_STENCIL[:, None] * 1j + _STENCIL).ravel()
    offset = offset[np.abs(offset) <= _STENCIL.max()]
    weight = np.exp(-(np.abs(offset) ** 2) / 2)
    per_width = weight * offset / (weight @ offset.real**2)
    azimuth = np.arctan2(offset.real, offset.imag)
    mean = np.empty(len(width))
    slope = np.empty(len(width), dtype=complex)
    for rows in batches(np.arange(len(width)), _STATIONS_AT_ONCE):
        around = travel(longitude[rows, None], latitude[rows, None], azimuth, width[rows, None] * abs(offset))
        undulation = geoid.undulation(*around)
        mean[rows] = undulation @ weight / weight.sum()
        slope[rows] = undulation @ per_width
    with np.errstate(invalid="ignore"):  # a station without a position has no width
        return mean, -slope / width


def _widest_slope(geoid: Geoid, positions: Positions, width: Array) -> tuple[Array, Array]:
    """Return the grid's deflection, and the share of `width` at which the grid was whole enough for it."""
    deflection = np.full(len(width), complex(np.nan, np.nan))
    share = np.full(len(width), np.nan)
    for narrower in _NARROWER:
        rows = np.flatnonzero(np.isnan(deflection) & np.isfinite(width))
        place = positions.longitude[rows], positions.latitude[rows]
        _, deflection[rows] = smoothed_grid(geoid, *place, narrower * width[rows])
        share[rows] = narrower
    return deflection, np.where(np.isnan(deflection), np.nan, share)


class _SmoothedTerrain:
    """The terrain's part in the geoid's smoothed slope, from upright lines of rock on a lattice.

    As in `terrain_effects`, the rock lies between a station's level and the ground, within `radius`.
    """

    def __init__(self, radius: float, width: float) -> None:
        self.radius = radius
        self._step = radius / _STEPS
        margin = int(4 * width / self._step) + 1
        north, east = self._step * (np.indices((2 * (_STEPS + margin) + 1,) * 2) - _STEPS - margin)
        distance = np.hypot(east, north)
        self._inside = distance <= radius
        self._offset = (east + 1j * north)[self._inside]
        self._nearness = np.exp(-((distance[self._inside] / width) ** 2) / 4)
        # The potential at sea level of a line from there to each level. The middle cell's own is finite.
        potential = np.arcsinh(_LEVELS[:, None, None] / np.maximum(distance, 0.3 * self._step))
        sigma = (0, width / self._step, width / self._step)
        to_east = gaussian_filter(potential, sigma, order=(0, 0, 1))
        to_north = gaussian_filter(potential, sigma, order=(0, 1, 0))
        self._kernel = (to_east + 1j * to_north)[:, self._inside] * self._step

    def _up_to(self, height: Array) -> Array:
        """Return each cell's part in the slope, for rock from sea level up to its `height`."""
        level = np.interp(height, _LEVELS, np.arange(len(_LEVELS)))
        below = np.minimum(level.astype(np.int64), len(_LEVELS) - 2)
        cell = np.arange(len(height))
        share = level - below
        return (1 - share) * self._kernel[below, cell] + share * self._kernel[below + 1, cell]

    def at(
        self, dem: Dem, positions: Positions, height: Array, density: float, progress: Progress
    ) -> tuple[Array, Array]:
        """Return the terrain's part as η + iξ in radians, and the coverage of the `dem`.

        The stations' `positions` must be close together. `height` is in metres, and `density` in kg/m³.
        """
        origin = positions.longitude[:1], positions.latitude[:1]
        distance, azimuth = geodesic(*origin, positions.longitude, positions.latitude)
        _, back_azimuth = geodesic(positions.longitude, positions.latitude, *origin)
        place = distance * (np.sin(azimuth) + 1j * np.cos(azimuth))
        convergence = np.where(distance > 1, back_azimuth + np.pi - azimuth, 0)
        half = _STEPS + int(distance.max() / self._step) + 2
        north, east = self._step * (np.indices((2 * half + 1,) * 2) - half)
        lattice = travel(*origin, np.arctan2(east, north), np.hypot(east, north))
        layers = mass_layers([dem])
        tops = [layer.height(*lattice) for (layer,) in (layers.bed, *layers.surfaces.values())]

        pull = np.empty(len(height), dtype=complex)
        coverage = np.empty(len(height))
        for station in range(len(height)):
            progress.check()
            cell = (place[station] + self._offset) / self._step
            around = [map_coordinates(top, [cell.imag + half, cell.real + half], order=1) for top in tops]
            # The rock up to the station's own level is a disc around it, and pulls to no side.
            to_bed, *to_surfaces = (self._up_to(fill(top, height[station])).sum() for top in around)
            pull[station] = layers.weigh(to_bed, to_surfaces, density)
            coverage[station] = np.average(np.isfinite(around).all(axis=0), weights=self._nearness)
        return pull * np.exp(-1j * convergence) * G / normal_gravity(positions.latitude), coverage


def _terrain_part(
    dem: Dem,
    positions: Positions,
    height: Array,
    spacing: Array,
    width: Array,
    density: float,
    progress: Progress,
) -> tuple[Array, Array]:
    """Return the terrain's deflection less its part in the grid's slope, as η + iξ, and the coverage."""
    radius = np.clip(_RADIUS_IN_SPACINGS * spacing, _LEAST_RADIUS, GREATEST_RADIUS)
    whole_width = np.sqrt(width**2 + _CELL_VARIANCE * spacing**2)
    square = np.floor(positions.in_space() / radius.min()).astype(np.int64)
    size_class = np.round(20 * np.log(whole_width)).astype(np.int64)
    neighbours = groups(number_rows(size_class, *square.T).number)
    part = np.empty(len(height), dtype=complex)
    coverage = np.empty(len(height))
    lattices: dict[int, _SmoothedTerrain] = {}
    for rows in progress.each(neighbours):
        key = size_class[rows[0]]
        if key not in lattices:
            lattices[key] = _SmoothedTerrain(radius[rows].mean(), whole_width[rows].mean())
        stations = positions[rows]
        quiet = Progress(is_cancelled=progress.is_cancelled)
        model = TerrainModel(lattices[key].radius, density)
        sharp = terrain_effects(dem, stations.longitude, stations.latitude, height[rows], model, None, quiet)
        smooth, coverage[rows] = lattices[key].at(dem, stations, height[rows], density, quiet)
        part[rows] = sharp.eta + 1j * sharp.xi - smooth
    return part, coverage


def predict_deflections(
    geoid: Geoid,
    positions: Positions,
    dem: Dem | None = None,
    height: Array | float = np.nan,
    density: float = STANDARD_DENSITY,
    progress: Progress = SILENT,
) -> Prediction:
    """Predict the deflections at `positions` from a `geoid` grid and a `dem`, on the grid's ellipsoid.

    `height` is in metres in the DEM's system, and taken from the DEM where it is NaN. `density` is in kg/m³.
    A station that the DEM lacks gets the grid's slope alone, and the larger error of that.
    """
    checks.check_type(geoid, "geoid", Geoid)
    checks.check_type(positions, "positions", Positions)
    place = positions.longitude, positions.latitude
    spacing = np.where(np.isfinite(geoid.undulation(*place)), geoid.spacing(*place), np.nan)
    ground = np.full(len(spacing), np.nan) if dem is None else dem.height(*place)
    level = fill(checks.as_floats(height, "height"), ground)
    on_dem = np.isfinite(ground)
    width = np.where(on_dem, np.maximum(SMOOTHING * spacing, _LEAST_SMOOTHING), PLAIN_SMOOTHING * spacing)
    grid, share = _widest_slope(geoid, positions, width)

    terrain = np.zeros(len(spacing), dtype=complex)
    coverage = np.zeros(len(spacing))
    cell = _OWN_SHARE * spacing
    rows = np.flatnonzero(on_dem & np.isfinite(grid))
    if dem is not None and len(rows):
        stations = positions[rows]
        terrain[rows], coverage[rows] = _terrain_part(
            dem, stations, level[rows], spacing[rows], (share * width)[rows], density, progress
        )
        cell[rows] = dem.cell_sides(stations.longitude, stations.latitude).max(axis=-1)

    # A narrowed slope rests on single nodes, whose folded short waves the terrain cannot take out.
    unknown_terrain = np.maximum(1 - coverage, (1 - share) / 2)
    # The grid's slope is that at sea level, and the plumb line bends on its way up to the station.
    unseen = np.maximum(spacing, _BENDING * np.abs(fill(level, 0)))
    terrain_variance = omission.terrain_slope_error(unseen) ** 2 * (unknown_terrain + _DENSITY_ERROR**2)
    buried_variance = omission.buried_slope_error(np.maximum(unseen, width)) ** 2
    grid_variance = omission.excess_slope_error(spacing, geoid.sd) ** 2
    sd_shared = np.sqrt(buried_variance + terrain_variance + grid_variance)
    return Prediction(
        grid, terrain, sd_shared, omission.terrain_slope_error(cell), spacing, coverage, share < 1
    )
