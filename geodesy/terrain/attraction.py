"""The terrain's pull at stations: as exact as summing every cell, at the cost of about a thousand blocks.

Around each station lie nested square rings. The innermost cells are exact prisms or a continuous
surface; each ring beyond is made of blocks twice the size of the last.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Array, batches, fill, groups
from ..constants import STANDARD_DENSITY, G
from ..ellipsoid import gauss_radius, normal_gravity
from ..errors import InputError, refuse
from ..positions import geodesic
from ..progress import SILENT, Progress
from . import kernels
from . import pyramid as summary
from .dem import TILE, Dem
from .lattice import Lattice
from .near_zone import NEAR_CELLS, NearZone
from .pyramid import Pyramid

GREATEST_RADIUS = 167_000.0
GREATEST_BEND = 20.0  # a station farther off the DEM is in a tunnel, on a tower or misplaced
_BEND_RADIUS = 100.0
_RING_BLOCKS = 8  # from the middle of a ring to its outer edge
_BATCH_BLOCKS = 40_000
_MOST_OBLONG = 12


@dataclass(frozen=True)
class TerrainModel:
    """`surface` makes the nearest cells a continuous surface through the station, not flat prisms."""

    radius: float = 30_000.0
    density: float = STANDARD_DENSITY
    curvature: bool = True
    surface: bool = True
    plumb_line: bool = True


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


@lru_cache(maxsize=64)
def _ring(half: tuple[int, int], hole: tuple[int, int], reach: tuple[float, float]) -> tuple[Array, Array]:
    """Row and column offsets [9, blocks] of a ring, for the nine places that its hole can have.

    Blocks that lie beyond `reach` (the radius in rows and in columns) for every station are left out.
    """
    row, column = (each.ravel() for each in np.mgrid[-half[0] : half[0], -half[1] : half[1]])
    gaps = (np.maximum(np.abs(each + 0.5) - 1.5, 0) / most for each, most in zip((row, column), reach))
    wanted = np.hypot(*gaps) <= 1
    holes = [
        (np.abs(row + 0.5 - down) < hole[0]) & (np.abs(column + 0.5 - right) < hole[1])
        for down in (-1, 0, 1)
        for right in (-1, 0, 1)
    ]
    kept = np.array([np.flatnonzero((wanted | np.any(holes, axis=0)) & ~inside) for inside in holes])
    return row[kept], column[kept]


class _Group:
    """Stations close enough to share DEM windows and one plane: distances and azimuths from their middle."""

    def __init__(
        self, pyramid: Pyramid, model: TerrainModel, pixel: Array, height: Array, progress: Progress
    ) -> None:
        self.pyramid, self.model, self.pixel, self.progress = pyramid, model, pixel, progress
        self.origin = pyramid.dem.position(*pixel.mean(axis=1))
        self.earth_radius = float(gauss_radius(self.origin[1]))
        steps = pyramid.dem.ground_steps(*(np.array(each) for each in pixel.mean(axis=1)))
        self.steps, self.cell_area = steps, abs(np.linalg.det(steps))
        self.sides = np.linalg.norm(steps, axis=0)
        self.widths = self.cell_area / self.sides[::-1]  # between grid lines; less than the sides if sheared
        if not self.sides.max() / self.widths.min() < _MOST_OBLONG:
            raise InputError("The DEM's cells are too oblong here, as near a pole. Reproject the DEM.")
        self.stretch = np.ceil(self.sides.max() / self.widths - 0.2).astype(int)
        self.plane = Lattice(self._to_plane, *pixel)
        self.place = self.plane.at(*pixel)
        steps = np.stack([self.plane.at(*pixel, along=axis) for axis in (0, 1)], axis=-1).swapaxes(0, 1)
        self.near = NearZone(pyramid, pixel, steps, NEAR_CELLS * self.stretch)
        self.height = fill(height, self.near.ground)
        self.above_dem = self.height - self.near.ground
        bent = model.surface & (np.abs(self.above_dem) <= GREATEST_BEND)
        self.bend, self.bend_radius = (
            np.where(bent, self.above_dem, 0),
            max(_BEND_RADIUS, 2 * self.sides.max()),
        )

    def _to_plane(self, row: Array, column: Array) -> tuple[Array, Array]:
        distance, azimuth = geodesic(*self.origin, *self.pyramid.dem.position(row, column))
        return distance * np.sin(azimuth), distance * np.cos(azimuth)

    def sums(self) -> Array:
        """Rows: the pulls per unit of G x density, then the area with heights and the area in all."""
        model, height = self.model, fill(self.height, 0)
        if model.surface:
            total = self.near.surface(height, model.radius, self.bend, self.bend_radius, model.plumb_line)
        else:
            total = self.near.prisms(height, model.radius, model.plumb_line)
        # The rim cuts through blocks, which matters the more the nearer it is.
        rim_blocks = np.clip(9 * np.sqrt(30_000 / model.radius), 9, 40)
        top = max(int(np.log2(model.radius / (rim_blocks * self.sides.max()))), 0)
        centre, hole = np.round(self.pixel + 0.5).astype(np.intp), NEAR_CELLS * self.stretch
        for level in range(top + 1):
            reach = np.ceil(1.04 * model.radius / (self.widths * 2**level) * 8) / 8
            half = (
                np.maximum(np.ceil(reach).astype(int) + 1, hole + 1)
                if level == top
                else _RING_BLOCKS * self.stretch
            )
            own = 2 * np.round((self.pixel + 0.5) / 2 ** (level + 1)).astype(np.intp)
            ring = _ring(tuple(half), tuple(hole), tuple(reach))
            total += self._ring_sums(level, own, centre - own, half, hole, ring, height)
            centre, hole = own // 2, half // 2
        return total

    def _table(self, level: int, corner: Array, shape: Array) -> Array:
        """Per block: east, north, height, area, spread, the two covariances, and the whole block's area."""
        size, steps = 2**level, (self.steps * 2**level).astype(np.float32)
        blocks = self.pyramid.window(level, *corner.tolist(), *shape.tolist())
        axes = [(start + np.arange(count) + 0.5) * size - 0.5 for start, count in zip(corner, shape)]
        plane = self.plane if level < 2 else Lattice(self._to_plane, *axes)
        table = np.empty((7, *shape), np.float32)
        table[:2] = plane.on_grid(*axes, dtype=np.float32)
        if level < 2:  # the area changes too little to need both derivatives at every cell
            coarse = [axis[[0, -1]] for axis in axes]
            down, right = (plane.on_grid(*coarse, along=axis) for axis in (0, 1))
            ends = np.abs(down[0] * right[1] - down[1] * right[0]) * size**2
            area = np.linspace(*ends.mean(axis=1), shape[0], dtype=np.float32)[:, None]
        else:
            down, right = (plane.on_grid(*axes, along=axis, dtype=np.float32) for axis in (0, 1))
            area = np.abs(down[0] * right[1] - down[1] * right[0]) * size**2
        table[2], table[3] = blocks[summary.HEIGHT], blocks[summary.SHARE] * area
        table[4] = blocks[summary.VARIANCE] - np.float32((steps**2).sum() / 24)
        for axis, (per_row, per_column) in enumerate(steps):
            if level:
                table[axis] += per_row * blocks[summary.ROW] + per_column * blocks[summary.COLUMN]
            table[5 + axis] = (
                per_row * blocks[summary.ROW_COVARIANCE] + per_column * blocks[summary.COLUMN_COVARIANCE]
            )
        self.has_voids = blocks[summary.SHARE].min() < 1 - 1e-6
        self.whole_area = np.broadcast_to(area, shape)
        return table.reshape(7, -1)

    def _ring_sums(
        self,
        level: int,
        centre: Array,
        shift: Array,
        half: Array,
        hole: Array,
        ring: tuple[Array, Array],
        height: Array,
    ) -> Array:
        model, size = self.model, 2**level
        corner = centre.min(axis=1) - half
        shape = centre.max(axis=1) + half - corner
        table = self._table(level, corner, shape)
        offsets, variant = ring[0] * shape[1] + ring[1], 3 * shift[0] + shift[1] + 4
        start = (centre[0] - corner[0]) * shape[1] + centre[1] - corner[1]
        footprint = self.steps @ self.steps.T * size**2 / 12
        nearest = float(((hole - 0.5) * self.widths).min() * size)
        meets_rim = np.hypot(*((half + 2) * self.sides)) * size > model.radius
        origin = np.array([*self.place, height], dtype=np.float32)[:, :, None]
        sums = []
        for batch in batches(np.arange(len(height)), max(_BATCH_BLOCKS // offsets.shape[1], 1)):
            self.progress.check()
            index = offsets[variant[batch]]
            index += start[batch, None]
            values = table.take(index, axis=1, mode="wrap")
            values[:3] -= origin[:, batch]
            east, north, rise, area = values[:4]
            distance2 = east * east
            distance2 += north * north
            whole = self.whole_area.ravel()[index] if self.has_voids else area
            if meets_rim:
                inside = _cut_at_rim(
                    values, distance2, model.radius, footprint, self.steps * size, level > 0 or model.surface
                )
                whole = whole * inside if self.has_voids else area
            if nearest < self.bend_radius and self.bend[batch].any():
                taper = np.maximum(1 - np.sqrt(distance2) * np.float32(1 / self.bend_radius), 0)
                rise += taper * self.bend[batch, None].astype(np.float32)
            blocks = kernels.Blocks(
                east,
                north,
                distance2,
                rise,
                area,
                *values[4:],
                footprint=float(np.trace(footprint) / 2),
                oblong=_oblong(footprint, east, north),
                drop=distance2 * np.float32(0.5 / self.earth_radius) if model.curvature else None,
            )
            pulls = kernels.block_pulls(blocks, height[batch] if model.plumb_line else None, nearest)
            known = np.einsum("ij->i", area)
            sums.append([*pulls, known, np.einsum("ij->i", whole) if self.has_voids else known])
        return np.concatenate(sums, axis=1)


def _oblong(footprint: Array, east: Array, north: Array) -> Array | None:
    unequal, sheared = float(footprint[0, 0] - footprint[1, 1]) / 2, float(footprint[0, 1])
    if np.hypot(unequal, sheared) < 0.005 * footprint[0, 0]:
        return None
    return unequal * (east * east - north * north) + (2 * sheared) * east * north


def _cut_at_rim(
    values: Array, distance2: Array, radius: float, footprint: Array, steps: Array, partly: bool
) -> Array:
    """Keep of each block what lies inside the circle, and return that share. Flat cells count whole
    or not at all."""
    east, north, rise, area, _, east_covariance, north_covariance = values
    distance = np.sqrt(distance2)
    if not partly:
        inside = (distance <= radius).astype(np.float32)
    else:
        # Seen along the radius, a block is a strip of the same variance.
        variance = np.float32(np.trace(footprint) / 2)
        if (oblong := _oblong(footprint, east, north)) is not None:
            variance = variance + oblong / distance2
        width = np.sqrt(12 * variance)
        inside = np.clip(
            (np.float32(radius) - variance / np.float32(2 * radius) - distance) / width + 0.5, 0, 1
        )
        inward = (inside - 1) * (width / 2) / distance
        rise += inward * (east * east_covariance + north * north_covariance) / variance
        inward += 1
        east *= inward
        north *= inward
        distance2 *= inward * inward
    area *= inside
    return inside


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
        group = _Group(pyramid, model, pixel[:, members], height[members], progress)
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
    return TerrainEffects(Pulls(*found[:4]), *found[4:6], found[6].round(6), found[7], found[8] == 1)
