"""The nested rings of blocks around a group of stations, and the sum of their pulls."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Array, batches, fill
from ..constants import STANDARD_DENSITY
from ..ellipsoid import gauss_radius
from ..errors import InputError
from ..positions import geodesic
from ..progress import Progress
from . import kernels
from . import pyramid as summary
from .lattice import Lattice
from .near_zone import NEAR_CELLS, NearZone
from .pyramid import Pyramid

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
class _Ring:
    """In blocks of its level, as (row, column): each station's `centre`, the `shift` of its hole from
    there, half the ring's and the hole's sides, and the terrain's radius."""

    level: int
    centre: Array
    shift: Array
    half: Array
    hole: Array
    reach: Array


@lru_cache(maxsize=64)
def _offsets(half: tuple[int, int], hole: tuple[int, int], reach: tuple[float, float]) -> tuple[Array, Array]:
    """Row and column offsets [9, blocks] of a ring, for the nine places that its hole can have.
    Blocks that lie beyond `reach` for every station are left out."""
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


def _oblong(footprint: Array, east: Array, north: Array) -> Array | None:
    unequal, sheared = float(footprint[0, 0] - footprint[1, 1]) / 2, float(footprint[0, 1])
    if np.hypot(unequal, sheared) < 0.005 * footprint[0, 0]:
        return None
    return unequal * (east * east - north * north) + (2 * sheared) * east * north


def _cut_at_rim(values: Array, distance2: Array, radius: float, footprint: Array, partly: bool) -> Array:
    """Keep of each block what lies inside the circle, and return that share. Flat cells count whole
    or not at all."""
    east, north, rise, area, _, east_covariance, north_covariance = values
    distance = np.sqrt(distance2)
    if not partly:
        inside = (distance <= radius).astype(np.float32)
    else:
        # Seen along the radius, a block is a strip of the same variance.
        oblong = _oblong(footprint, east, north)
        variance = float(np.trace(footprint)) / 2 + (0 if oblong is None else oblong / distance2)
        width = (12 * variance) ** 0.5
        inside = np.minimum(np.maximum((radius - variance / (2 * radius) - distance) / width + 0.5, 0), 1)
        inward = (inside - 1) * (width / 2) / distance
        rise += inward * (east * east_covariance + north * north_covariance) / variance
        inward += 1
        east *= inward
        north *= inward
        distance2 *= inward * inward
    area *= inside
    return inside


class StationGroup:
    """Stations close enough to share DEM windows and one plane: distances and azimuths from their middle."""

    def __init__(
        self, pyramid: Pyramid, model: TerrainModel, pixel: Array, height: Array, progress: Progress
    ) -> None:
        self.pyramid, self.model, self.pixel, self.progress = pyramid, model, pixel, progress
        middle = [np.array(each) for each in pixel.mean(axis=1)]
        self.origin, self.steps = pyramid.dem.position(*middle), pyramid.dem.ground_steps(*middle)
        self.earth_radius = float(gauss_radius(self.origin[1]))
        self.sides = np.linalg.norm(self.steps, axis=0)
        self.widths = abs(np.linalg.det(self.steps)) / self.sides[::-1]  # less than the sides if sheared
        if not self.sides.max() / self.widths.min() < _MOST_OBLONG:
            raise InputError("The DEM's cells are too oblong here, as near a pole. Reproject the DEM.")
        self.stretch = np.ceil(self.sides.max() / self.widths - 0.2).astype(int)
        self.plane = Lattice(self._to_plane, pixel, 32 * self.stretch)
        steps = np.stack([self.plane.at(pixel, along=axis) for axis in (0, 1)], axis=-1).swapaxes(0, 1)
        self.near = NearZone(pyramid, pixel, steps, NEAR_CELLS * self.stretch)
        self.height = fill(height, self.near.ground)
        self.above_dem = self.height - self.near.ground
        bent = model.surface & (np.abs(self.above_dem) <= GREATEST_BEND)
        self.bend = np.where(bent, self.above_dem, 0).astype(np.float32)
        self.bend_radius = max(_BEND_RADIUS, 2 * float(self.sides.max()))
        self._places = np.array([*self.plane.at(pixel), fill(self.height, 0)], dtype=np.float32)[:, :, None]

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
        inner, hole = np.round(self.pixel + 0.5).astype(np.intp), NEAR_CELLS * self.stretch
        for level in range(top + 1):
            reach = np.ceil(1.04 * model.radius / (self.widths * 2**level) * 8) / 8
            half = (
                np.maximum(np.ceil(reach).astype(int), hole) + 1
                if level == top
                else _RING_BLOCKS * self.stretch
            )
            centre = 2 * np.round((self.pixel + 0.5) / 2 ** (level + 1)).astype(np.intp)
            total += self._ring_sums(_Ring(level, centre, inner - centre, half, hole, reach), height)
            inner, hole = centre // 2, half // 2
        return total

    def _table(self, level: int, corner: Array, shape: Array) -> tuple[Array, Array | None]:
        """Per block: east, north, height, area with heights, spread and the two covariances.
        Then the blocks' whole areas, if any has a void."""
        size, steps = 2**level, (self.steps * 2**level).astype(np.float32)
        blocks = self.pyramid.window(level, *corner.tolist(), *shape.tolist())
        axes = [(start + np.arange(count) + 0.5) * size - 0.5 for start, count in zip(corner, shape)]
        plane = (
            self.plane if level < 3 else Lattice(self._to_plane, np.array([axis[[0, -1]] for axis in axes]))
        )
        # Over a fine level's window, the area changes with the row at most.
        down, right = (plane.on_grid(axes[0], axes[1][: 1 if level < 2 else None], along) for along in (0, 1))
        area = np.abs(down[0] * right[1] - down[1] * right[0]) * size**2
        share, has_voids = blocks[summary.SHARE], blocks[summary.SHARE].min() < 1 - 1e-6
        table = np.empty((7, *shape), np.float32)
        table[:2], table[2] = plane.on_grid(*axes), blocks[summary.HEIGHT]
        np.multiply(share, area, out=table[3])
        np.subtract(blocks[summary.VARIANCE], (steps**2).sum() / 24, out=table[4])
        np.einsum("ak,kij->aij", steps, blocks[summary.ROW_COVARIANCE :], out=table[5:])
        if has_voids and level:
            table[:2] += np.einsum("ak,kij->aij", steps, blocks[summary.ROW : summary.HEIGHT])
        return table.reshape(7, -1), np.broadcast_to(area, shape).ravel() if has_voids else None

    def _ring_sums(self, ring: _Ring, height: Array) -> Array:
        model, size = self.model, 2**ring.level
        corner = ring.centre.min(axis=1) - ring.half
        shape = ring.centre.max(axis=1) + ring.half - corner
        table, whole_area = self._table(ring.level, corner, shape)
        rows, columns = _offsets(tuple(ring.half), tuple(ring.hole), tuple(ring.reach))
        offsets, variant = rows * shape[1] + columns, 3 * ring.shift[0] + ring.shift[1] + 4
        start = (ring.centre[0] - corner[0]) * shape[1] + ring.centre[1] - corner[1]
        footprint = self.steps @ self.steps.T * size**2 / 12
        nearest = float(((ring.hole - 0.5) * self.widths).min() * size)
        meets_rim = np.hypot(*((ring.half + 2) * self.sides)) * size > model.radius
        sums = []
        for batch in batches(np.arange(len(height)), max(_BATCH_BLOCKS // offsets.shape[1], 1)):
            self.progress.check()
            index = offsets[variant[batch]]
            index += start[batch, None]
            values = table.take(index, axis=1, mode="wrap")
            values[:3] -= self._places[:, batch]
            east, north, rise, area, spread, east_covariance, north_covariance = values
            distance2 = east * east
            distance2 += north * north
            partly = ring.level > 0 or model.surface
            inside = _cut_at_rim(values, distance2, model.radius, footprint, partly) if meets_rim else 1
            if nearest < self.bend_radius and self.bend[batch].any():
                rise += np.maximum(1 - np.sqrt(distance2) / self.bend_radius, 0) * self.bend[batch, None]
            blocks = kernels.Blocks(
                east,
                north,
                distance2,
                rise,
                area,
                spread,
                east_covariance,
                north_covariance,
                footprint=float(np.trace(footprint) / 2),
                oblong=_oblong(footprint, east, north),
                drop=distance2 * (0.5 / self.earth_radius) if model.curvature else None,
            )
            pulls = kernels.block_pulls(blocks, height[batch] if model.plumb_line else None, nearest)
            known = np.einsum("ij->i", area)
            sums.append(
                [
                    *pulls,
                    known,
                    known if whole_area is None else np.einsum("ij->i", whole_area[index] * inside),
                ]
            )
        return np.concatenate(sums, axis=1)
