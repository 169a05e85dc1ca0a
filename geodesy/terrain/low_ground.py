"""Cautions about ground that may lie under water, and about water whose depth is unknown."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from ..ellipsoid import ECCENTRICITY2, principal_radii
from .dem import Dem
from .stored_heights import TILE
from .water import FloodedDem

_BELOW_ZERO = (
    "The DEM has ground below zero {}, which counts as dry land. If it lies under the sea, set SEA to "
    "below_zero, or give polygons as WATER."
)
_NO_DEPTH = (
    "The DEM has voids under water near the stations, so that water has no depth and pulls as rock. For "
    "gravity, use a DEM with depths."
)
_MOST_CELLS = 20_000  # of a tile, that are measured against the circles


def caution_about_sights(dem: Dem, ground: Array) -> None:
    """Add to the cautions of `dem` if the `ground` under sights lies below zero, and may be sea."""
    if dem.low_tiles and not dem.knows_sea and (ground < 0).any():
        dem.caution(_BELOW_ZERO.format("under a sight"))


def _in_space(longitude: Array, latitude: Array) -> Array:
    """Return Cartesian coordinates on the ellipsoid, [points, 3] in metres."""
    _, prime = principal_radii(latitude)
    from_axis = prime * np.cos(np.radians(latitude))
    above_equator = prime * (1 - ECCENTRICITY2) * np.sin(np.radians(latitude))
    angle = np.radians(longitude)
    return np.column_stack([from_axis * np.cos(angle), from_axis * np.sin(angle), above_equator])


def _any_within(
    dem: Dem,
    tiles: Iterable[tuple[int, int]],
    marked: Callable[[int, int], Array],
    stations: cKDTree,
    radius: float,
) -> bool:
    """Return whether a cell of the `tiles` is within `radius` of a station. `marked` masks a tile."""
    for tile_row, tile_column in sorted(tiles):
        row, column = np.nonzero(marked(tile_row * TILE, tile_column * TILE))
        stride = len(row) // _MOST_CELLS + 1
        cells = _in_space(
            *dem.position(row[::stride] + tile_row * TILE, column[::stride] + tile_column * TILE)
        )
        distance, _ = stations.query(cells[np.isfinite(cells).all(axis=1)], distance_upper_bound=radius)
        if np.isfinite(distance).any():
            return True
    return False


def _below_zero(dem: Dem, row: int, column: int) -> Array:
    return dem.read(row, column, TILE, TILE) < 0


def _without_depth(dem: FloodedDem, row: int, column: int) -> Array:
    return np.isnan(dem.dry.read(row, column, TILE, TILE)) & np.isfinite(dem.read(row, column, TILE, TILE))


def caution_about_circles(dems: Sequence[Dem], longitude: Array, latitude: Array, radius: float) -> None:
    """Add to the cautions of `dems` for ground below zero, or water without depth, near stations.

    The stations are at WGS84 `longitude` and `latitude`. The DEMs must have been read within `radius` metres
    of them.
    """
    for dem in dems:
        low_tiles = () if dem.knows_sea else dem.low_tiles
        shoal_tiles = dem.shoal_tiles if isinstance(dem, FloodedDem) else ()
        if not (low_tiles or shoal_tiles):
            continue
        stations = cKDTree(_in_space(longitude, latitude))
        if _any_within(dem, low_tiles, partial(_below_zero, dem), stations, radius):
            dem.caution(_BELOW_ZERO.format("within the radius"))
        if not isinstance(dem, FloodedDem):
            continue
        if _any_within(dem, shoal_tiles, partial(_without_depth, dem), stations, radius):
            dem.caution(_NO_DEPTH)
