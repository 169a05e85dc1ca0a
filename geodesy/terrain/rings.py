"""The nested rings of blocks around a group of stations, and the sum of their pulls."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .. import checks
from ..arrays import Array, batches, fill
from ..constants import STANDARD_DENSITY
from ..ellipsoid import gauss_radius
from ..errors import InputError
from ..positions import geodesic
from ..progress import Progress
from . import kernels, rim
from . import pyramid as summary
from .bending import GREATEST_BEND as GREATEST_BEND
from .bending import bend_limit
from .lattice import Lattice
from .near_zone import NEAR_CELLS, NearZone
from .pyramid import Pyramid, block_middles

GREATEST_RADIUS = 167_000.0  # metres
_BEND_RADIUS = 100.0
_RING_BLOCKS = 8  # from the middle of a ring to its outer edge
_BATCH_BLOCKS = 90_000  # fewer would keep the threads waiting on each other
_STRIP_STATIONS = 400
_MOST_OBLONG = 12
_PLANE_MARGIN = 32  # cells around the stations in which one lattice gives the plane
_FIRST_WIDE_LEVEL = 3  # from here on, a ring reaches beyond that margin

PLACEMENTS = ("auto", "ground", "as_given")


@dataclass(frozen=True)
class TerrainModel:
    """Rock of `density` in kg/m³, within `radius` metres of each station.

    `curvature` lets the ground fall away with the Earth. `surface` makes the nearest cells a continuous
    surface through the station, not flat prisms. `plumb_line` adds the pulls below it and the deflections.

    The terrain within `inner_radius` metres is left out. With `placement` "ground" the surface is bent to
    every station, with "as_given" to none, and with "auto" to those within their `bend_limit` of it.
    """

    radius: float = 30_000.0
    density: float = STANDARD_DENSITY
    curvature: bool = True
    surface: bool = True
    plumb_line: bool = True
    inner_radius: float = 0.0
    placement: str = "auto"

    def __post_init__(self) -> None:
        checks.store(
            self,
            radius=checks.as_number(self.radius, "radius"),
            density=checks.as_density(self.density),
            curvature=checks.as_flag(self.curvature, "curvature"),
            surface=checks.as_flag(self.surface, "surface"),
            plumb_line=checks.as_flag(self.plumb_line, "plumb_line"),
            inner_radius=checks.as_number(self.inner_radius, "inner_radius"),
        )
        checks.check_choice(self.placement, "placement", PLACEMENTS)
        if not 0 < self.radius <= GREATEST_RADIUS:
            raise InputError(f"The radius must be positive and at most {GREATEST_RADIUS:g} m.")
        if not 0 <= self.inner_radius < self.radius:
            raise InputError(
                f"The inner radius must be 0 or more, and below the radius of {self.radius:g} m."
            )

    def is_on_ground(self, above_ground: Array, limit: Array | float = GREATEST_BEND) -> Array:
        """Return whether the surface is bent to stations that lie `above_ground` by so many metres.

        `limit` is how far off they may be for the placement "auto".
        """
        if self.placement == "as_given" or not self.surface:
            return np.zeros(above_ground.shape, dtype=bool)
        greatest = np.inf if self.placement == "ground" else limit
        return np.abs(above_ground) <= greatest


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
    """Return a ring's row and column offsets [9, blocks], for the nine places that its hole can have.

    Blocks that lie beyond `reach` for every station are left out.
    """
    half_rows, half_columns = half
    hole_rows, hole_columns = hole
    reach_rows, reach_columns = reach
    row, column = np.indices((2 * half_rows, 2 * half_columns), dtype=np.int64).reshape(2, -1)
    row -= half_rows
    column -= half_columns
    # A station lies up to a block from the centre, and a block reaches half a block from its middle.
    row_gap = np.maximum(np.abs(row + 0.5) - 1.5, 0)
    column_gap = np.maximum(np.abs(column + 0.5) - 1.5, 0)
    in_reach = np.hypot(row_gap / reach_rows, column_gap / reach_columns) <= 1
    holes = [
        (np.abs(row + 0.5 - down) < hole_rows) & (np.abs(column + 0.5 - right) < hole_columns)
        for down in (-1, 0, 1)
        for right in (-1, 0, 1)
    ]
    wanted = in_reach | np.any(holes, axis=0)  # so that all nine have the same number of blocks
    kept = np.array([np.flatnonzero(wanted & ~in_hole) for in_hole in holes])
    return row[kept], column[kept]


def _hole_places(shift: Array) -> Array:
    """Return which of the nine rows of `_offsets` is each station's."""
    down, right = shift
    return 3 * (down + 1) + (right + 1)


class StationGroup:
    """Stations close enough to share DEM windows and one plane: distances and azimuths from their middle.

    `pixel` is [(row, column), stations]. `height` is in metres, and taken from the DEM where it is NaN.
    """

    def __init__(
        self, pyramid: Pyramid, model: TerrainModel, pixel: Array, height: Array, progress: Progress
    ) -> None:
        self.pyramid = pyramid
        self.model = model
        self.pixel = pixel
        self.progress = progress

        middle = [np.array(coordinate) for coordinate in pixel.mean(axis=1)]
        self.origin = pyramid.dem.position(*middle)
        _, latitude = self.origin
        self.earth_radius = float(gauss_radius(latitude))

        self.steps = pyramid.dem.ground_steps(*middle)
        self.sides = np.linalg.norm(self.steps, axis=0)
        self.widths = abs(np.linalg.det(self.steps)) / self.sides[::-1]  # less than the sides if sheared
        if not self.sides.max() / self.widths.min() < _MOST_OBLONG:
            raise InputError("The DEM's cells are too oblong here, as near a pole. Reproject the DEM.")
        # Rings take more of the narrow cells, so that they stay about square on the ground.
        self.stretch = np.ceil(self.sides.max() / self.widths - 0.2).astype(np.int64)

        self.plane = Lattice(self._to_plane, pixel, _PLANE_MARGIN * self.stretch)
        per_row = self.plane.at(pixel, along=0)
        per_column = self.plane.at(pixel, along=1)
        own_steps = np.stack([per_row, per_column], axis=-1).swapaxes(0, 1)
        self.near = NearZone(pyramid, pixel, own_steps, NEAR_CELLS * self.stretch)

        self.bend_radius = max(_BEND_RADIUS, 2 * float(self.sides.max()))
        self.bend_limit = bend_limit(self.sides.max(), self.near.relief())
        height = fill(height, self.near.ground)
        self.stand(height, model.is_on_ground(height - self.near.ground, self.bend_limit))

    def stand(self, height: Array, is_bent: Array) -> None:
        """Put the stations at `height`, and bend the surface to those that `is_bent` marks."""
        self.height = height
        self.above_dem = height - self.near.ground
        self.bend = np.where(is_bent, fill(self.above_dem, 0), 0).astype(np.float32)
        self.bed_bend = self.bend  # differs only where this is the surface of water
        east, north = self.plane.at(self.pixel)
        self._places = np.array([east, north, fill(height, 0)], dtype=np.float32)[:, :, None]

    def bend_to(self, bed: Array) -> None:
        """Bend the surface to the height `bed` under each station, where that is not NaN."""
        self.bend = self.bed_bend = fill(bed - self.near.ground, self.bend).astype(np.float32)

    def _to_plane(self, row: Array, column: Array) -> tuple[Array, Array]:
        distance, azimuth = geodesic(*self.origin, *self.pyramid.dem.position(row, column))
        return distance * np.sin(azimuth), distance * np.cos(azimuth)

    def sums(self) -> Array:
        """Sum the terrain within the model's radii, as [rows, stations].

        The rows are the pulls of `kernels`, then the area with heights and the area in all, in m².
        """
        total = self._sums_within(self.model.radius)
        if self.model.inner_radius:
            total -= self._sums_within(self.model.inner_radius)
        return total

    def _sums_within(self, radius: float) -> Array:
        """Sum the near zone and every ring out to `radius` metres, in the rows of `sums`."""
        model = self.model
        height = fill(self.height, 0)
        if model.surface:
            total = self.near.surface(height, radius, self.bed_bend, self.bend_radius, model.plumb_line)
        else:
            total = self.near.prisms(height, radius, model.plumb_line)
        for ring in self._rings(radius):
            # Fine rings go strip by strip, whose tables are small enough for the processor's cache.
            for strip in batches(np.arange(len(height)), _STRIP_STATIONS * 4**ring.level):
                total[:, strip] += self._ring_sums(ring, strip, height, radius)
        return total

    def _rings(self, radius: float) -> Iterator[_Ring]:
        """Yield the rings outward, each filling the hole of the next. The last reaches the rim."""
        # The rim cuts through blocks, which matters the more the nearer it is.
        blocks_to_rim = np.clip(9 * np.sqrt(30_000 / radius), 9, 40)
        last_level = max(int(np.log2(radius / (blocks_to_rim * self.sides.max()))), 0)
        hole_centre = np.round(self.pixel + 0.5).astype(np.int64)
        hole = NEAR_CELLS * self.stretch
        for level in range(last_level + 1):
            # With 4% to spare, and in eighths of a block so that groups can share their offsets.
            reach = np.ceil(1.04 * radius / (self.widths * 2**level) * 8) / 8
            if level == last_level:
                half = np.maximum(np.ceil(reach).astype(np.int64), hole) + 1
            else:
                half = _RING_BLOCKS * self.stretch
            # An even centre puts the ring's edge on the grid of the next level.
            centre = 2 * np.round((self.pixel + 0.5) / 2 ** (level + 1)).astype(np.int64)
            yield _Ring(level, centre, hole_centre - centre, half, hole, reach)
            hole_centre = centre // 2
            hole = half // 2

    def _footprints(self, level: int, corner: Array, shape: Array) -> tuple[Array, Array]:
        """Return the middles of a window's blocks, [(east, north), rows, columns], and their areas."""
        rows, columns = (block_middles(start, count, level) for start, count in zip(corner, shape))
        plane = self.plane
        if level >= _FIRST_WIDE_LEVEL:
            plane = Lattice(self._to_plane, np.array([rows[[0, -1]], columns[[0, -1]]]))
        # Over a fine level's window, the area changes with the row at most.
        sampled = columns[:1] if level < 2 else columns
        east_per_row, north_per_row = plane.on_grid(rows, sampled, along=0)
        east_per_column, north_per_column = plane.on_grid(rows, sampled, along=1)
        cell_area = np.abs(east_per_row * north_per_column - north_per_row * east_per_column)
        return plane.on_grid(rows, columns), cell_area * 4**level

    def _table(self, level: int, corner: Array, shape: Array) -> tuple[Array, rim.Voids | None]:
        """Return a window's table, [fields, blocks], and its voids if it has any."""
        blocks = self.pyramid.window(level, *corner.tolist(), *shape.tolist())
        steps = (self.steps * 2**level).astype(np.float32)
        middles, area = self._footprints(level, corner, shape)
        table = np.empty((rim.FIELDS, *shape), np.float32)
        table[rim.IN_PLANE] = middles
        table[rim.HEIGHT] = blocks[summary.HEIGHT]
        np.multiply(blocks[summary.SHARE], area, out=table[rim.AREA])
        np.subtract(blocks[summary.VARIANCE], (steps**2).sum() / 24, out=table[rim.SPREAD])
        np.einsum("ak,kij->aij", steps, blocks[summary.ROW_COVARIANCE :], out=table[rim.COVARIANCES])
        share = blocks[summary.SHARE].ravel()
        has_void = share < 1 - 1e-6
        table = table.reshape(rim.FIELDS, -1)
        if not has_void.any():
            return table, None
        centroids = blocks[summary.ROW : summary.COLUMN + 1].reshape(2, -1)
        offset = centroids
        if level:
            offset = np.einsum("ak,kn->an", steps, centroids)
            table[rim.IN_PLANE] += offset
        return table, rim.Voids(np.broadcast_to(area, shape).ravel(), has_void & (share > 0), offset)

    def _ring_sums(self, ring: _Ring, stations: Array, height: Array, radius: float) -> Array:
        """Return one ring's part of the `sums` of some `stations`."""
        centres = ring.centre[:, stations]
        corner = centres.min(axis=1) - ring.half
        shape = centres.max(axis=1) + ring.half - corner
        table, voids = self._table(ring.level, corner, shape)

        _, width = shape
        rows, columns = _offsets(tuple(ring.half), tuple(ring.hole), tuple(ring.reach))
        offsets = rows * width + columns
        hole_place = _hole_places(ring.shift)
        centre_row, centre_column = ring.centre - corner[:, None]
        centre_index = centre_row * width + centre_column

        size = 2**ring.level
        footprint = self.steps @ self.steps.T * size**2 / 12
        nearest = float(((ring.hole - 0.5) * self.widths).min() * size)
        farthest = np.hypot(*((ring.half + 2) * self.sides)) * size
        partly = ring.level > 0 or self.model.surface
        sums = []
        for batch in batches(stations, max(_BATCH_BLOCKS // offsets.shape[1], 1)):
            self.progress.check()
            index = offsets.take(hole_place[batch], axis=0)
            index += centre_index[batch, None]
            values = table.take(index, axis=1, mode="wrap")  # "wrap" spares the check of bounds
            values[rim.IN_SPACE] -= self._places[:, batch]
            if farthest > radius and ring.level and voids is not None:
                rim.spare_outer_voids(values, index, voids, radius, self.steps * size)
            distance2 = values[rim.EAST] * values[rim.EAST]
            distance2 += values[rim.NORTH] * values[rim.NORTH]
            inside: Array | int = 1
            if farthest > radius:
                inside = rim.cut_at_rim(values, distance2, radius, footprint, partly)
            if nearest < self.bend_radius and self.bend[batch].any():
                taper = np.maximum(1 - np.sqrt(distance2) / self.bend_radius, 0)
                values[rim.HEIGHT] += taper * self.bend[batch, None]
            blocks = self._blocks(values, distance2, footprint)
            pulls = kernels.block_pulls(
                blocks, height[batch] if self.model.plumb_line else None, nearest, farthest
            )
            known = np.einsum("ij->i", blocks.area)
            whole = known
            if voids is not None:
                whole = np.einsum("ij->i", voids.whole_area.take(index, mode="wrap") * inside)
            sums.append([*pulls, known, whole])
        return np.concatenate(sums, axis=1)

    def _blocks(self, values: Array, distance2: Array, footprint: Array) -> kernels.Blocks:
        return kernels.Blocks(
            east=values[rim.EAST],
            north=values[rim.NORTH],
            distance2=distance2,
            rise=values[rim.HEIGHT],
            area=values[rim.AREA],
            spread=values[rim.SPREAD],
            east_covariance=values[rim.EAST_COVARIANCE],
            north_covariance=values[rim.NORTH_COVARIANCE],
            footprint=float(np.trace(footprint) / 2),
            oblong=rim.oblong(footprint, values[rim.EAST], values[rim.NORTH]),
            drop=distance2 * (0.5 / self.earth_radius) if self.model.curvature else None,
        )
