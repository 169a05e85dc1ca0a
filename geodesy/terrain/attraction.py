"""The terrain's pull at stations: as exact as summing every cell, at the cost of about a thousand blocks.

Around each station lie nested square rings. The innermost cells are exact prisms or a continuous
surface; each ring beyond is made of blocks twice the size of the last.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, batches, fill, groups
from ..constants import G
from ..ellipsoid import normal_gravity
from ..errors import InputError, refuse
from ..progress import SILENT, Progress
from .dem import TILE, Dem
from .pyramid import Pyramid
from .rings import GREATEST_BEND, StationGroup, TerrainModel

__all__ = ["GREATEST_BEND", "GREATEST_RADIUS", "Pulls", "TerrainEffects", "TerrainModel", "terrain_effects"]

GREATEST_RADIUS = 167_000.0


@dataclass(frozen=True)
class Pulls:
    """Upward pull in mGal of the rock between the station's level and the ground (a deficit where the
    ground is lower): at the station, at half its height, at sea level, and averaged between."""

    surface: Array
    half: Array
    foot: Array
    mean: Array


@dataclass(frozen=True)
class TerrainEffects:
    """Deflections are in radians. `near_void` marks stations whose nearest cells lack heights."""

    pulls: Pulls
    xi: Array
    eta: Array
    coverage: Array
    above_dem: Array
    near_void: Array


def _far_level(dem: Dem, far: Dem | None, longitude: Array, latitude: Array) -> int:
    """The coarsest level whose blocks are no larger than the cells of `far`."""
    if far is None:
        return 0
    ratio = (
        far.cell_sides(longitude[:1], latitude[:1]).min() / dem.cell_sides(longitude[:1], latitude[:1]).max()
    )
    return int(np.log2(np.fmax(ratio * 1.001, 1)))


def terrain_effects(
    dem: Dem,
    longitude: Array,
    latitude: Array,
    height: Array,
    model: TerrainModel = TerrainModel(),  # noqa: B008 - it is frozen
    far: Dem | None = None,
    progress: Progress = SILENT,
) -> TerrainEffects:
    """The effects of the terrain within `model.radius`. A NaN height is taken from the DEM.

    A void counts as level with the station. Ground below sea level counts as ground under air.
    """
    if not 0 < model.radius <= GREATEST_RADIUS:
        raise InputError(f"The radius must be positive and at most {GREATEST_RADIUS:g} m.")
    pixel, height = np.array(dem.pixel(longitude, latitude)), np.asarray(height, dtype=float)
    refuse(np.isnan(pixel).any(axis=0), "the position cannot be placed in the DEM's CRS.")
    pyramid = Pyramid(dem, far, _far_level(dem, far, longitude, latitude), model.surface, progress)
    found = np.full((9, len(height)), np.nan)

    def compute(members: Array) -> None:
        group = StationGroup(pyramid, model, pixel[:, members], height[members], progress)
        *pulls, known, whole = group.sums()
        found[: len(pulls), members] = np.where(np.isnan(group.height), np.nan, pulls) * G * model.density
        found[6:, members] = known / np.maximum(whole, 1e-9), group.above_dem, group.near.has_void
        if model.plumb_line:
            # The plane's north is that of its origin; each station's own meridian converges on it.
            lon, lat = longitude[members], latitude[members]
            turn = np.radians((lon - group.origin[0] + 180) % 360 - 180) * np.sin(np.radians(lat))
            pull = (found[4, members] + 1j * found[5, members]) * np.exp(-1j * turn)
            found[4:6, members] = np.array([pull.imag, pull.real]) / -normal_gravity(
                lat, fill(group.height, 0)
            )

    side = TILE
    if len(height):  # on a coarse DEM a tile would be too large for one plane
        side = int(np.clip(30_000 / np.fmax(dem.cell_sides(longitude[:1], latitude[:1]).max(), 1), 1, TILE))
    row, column = pixel // side
    tiles = groups((row // 8) * 2**40 + column * 2**20 + row % 8)
    try:
        progress.in_threads(compute, [part for tile in tiles for part in batches(tile, 4000)])
    finally:
        pyramid.close()
    return TerrainEffects(Pulls(*found[:4]), found[4], found[5], found[6].round(6), found[7], found[8] == 1)
