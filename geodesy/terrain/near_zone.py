"""The cells next to a station, where blocks will not do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, batches
from . import kernels
from .pyramid import Pyramid

NEAR_CELLS = 2  # from the grid corner nearest the station to the zone's edge
_BATCH = 700
# A cell's corners as (row, column) from its centre, and the zone's closed outline in units of its sides.
_CELL_CORNERS = np.array([[-0.5, 0.5, 0.5, -0.5], [-0.5, -0.5, 0.5, 0.5]])
_OUTLINE = np.array([[0, 1, 1, 0, 0], [0, 0, 1, 1, 0]])

_ON_SURFACE = 0.01  # metres


class _Rule(NamedTuple):
    """Gauss's rule for a triangle with its apex at the station. `weights` is [along, outward]."""

    along: Array
    outward: Array
    weights: Array

    @classmethod
    def of(cls, along: int, outward: int) -> _Rule:
        """Make the rule with so many nodes `along` the base and `outward`.

        Squaring the outward ones crowds them at the station.
        """
        along_nodes, along_weights = np.polynomial.legendre.leggauss(along)
        nodes, weights = np.polynomial.legendre.leggauss(outward)
        shares = (nodes + 1) / 2
        return cls(
            along=((along_nodes + 1) / 2).astype(np.float32),
            outward=(shares**2).astype(np.float32),
            weights=np.outer(along_weights / 2, weights * shares**3).astype(np.float32),
        )


_PLAIN_RULE = _Rule.of(6, 6)
# The pull on a station off the surface comes from within about that distance, which may be far below a cell.
_FINE_RULE = _Rule.of(6, 24)


def _corners(cells: Array, row: Array, column: Array) -> Array:
    """Return the four `cells` around each place: [4, ...]."""
    top = row.astype(np.int64)
    left = column.astype(np.int64)
    return np.array([cells[top + down, left + right] for down in (0, 1) for right in (0, 1)])


class NearZone:
    """The cells within `half` (rows, columns) of the grid corner nearest to each station.

    `pixel` is [(row, column), stations]. `steps` is metres per cell, [stations, (east, north), (per row,
    per column)]. Per station, `ground` is the DEM's height and `has_void` whether a cell lacks one.
    """

    def __init__(self, pyramid: Pyramid, pixel: Array, steps: Array, half: Array) -> None:
        first = np.round(pixel + 0.5).astype(np.int64) - half[:, None]
        # One cell more on every side, to interpolate up to the zone's edge.
        corner = first.min(axis=1) - 1
        shape = first.max(axis=1) + 2 * half + 2 - corner
        self._cells = pyramid.heights(*corner.tolist(), *shape.tolist())
        self._first = first - corner[:, None]
        self._pixel = pixel - corner[:, None]
        self._steps = steps
        self._half = half
        self._cell_area = np.abs(np.linalg.det(steps))
        self._offsets = np.indices(tuple(2 * half), dtype=np.int64).reshape(2, 1, -1)
        own_row, own_column = self._first[:, :, None] + self._offsets
        self._own = self._cells[own_row, own_column]
        self.has_void = np.isnan(self._own).any(axis=1)
        self.ground = self._surface_height(*self._pixel)
        self._bed: NearZone | None = None

    def relief(self) -> Array:
        """Return the standard deviation of the cells' heights around each station, in metres."""
        return np.ma.masked_invalid(self._own).std(axis=1).filled(0)

    def lay_on(self, bed: NearZone) -> Array:
        """Make this the surface of water on `bed`, level up to the shore.

        Returns a mask of the stations beside a dry cell.
        """
        self._bed = bed
        self._levels = np.where(self._cells > bed._cells, self._cells, -np.inf)
        self._own_level = self._water_level(*self._pixel)
        self.ground = np.maximum(bed.ground, self._own_level)
        return np.isinf(_corners(self._levels, *self._pixel).min(axis=0))

    def _water_level(self, row: Array, column: Array) -> Array:
        """Return the level of the wet cells around. It falls off where water ends high, as at a dam."""
        return np.minimum(_corners(self._levels, row, column).max(axis=0), self._surface_height(row, column))

    def _surface_height(self, row: Array, column: Array) -> Array:
        """Interpolate the height bilinearly; beside a void, take that of the cell itself."""
        top = row.astype(np.int64)
        left = column.astype(np.int64)
        down = row - top.astype(row.dtype)
        right = column - left.astype(row.dtype)
        cells = self._cells.ravel()
        width = self._cells.shape[1]
        index = top * width + left
        upper = cells[index]
        upper = upper + right * (cells[index + 1] - upper)
        lower = cells[index + width]
        lower = lower + right * (cells[index + (width + 1)] - lower)
        height = upper + down * (lower - upper)
        gap = np.isnan(height)
        if gap.any():
            nearest_row = np.round(row[gap]).astype(np.int64)
            nearest_column = np.round(column[gap]).astype(np.int64)
            height[gap] = self._cells[nearest_row, nearest_column]
        return height

    def _on_ground(self, batch: Array, row: Array, column: Array) -> list[Array]:
        """Convert offsets in cells to metres east and north, [stations, ...]."""
        further_axes = [1] * (row.ndim - 1)
        steps = self._steps[batch].astype(row.dtype).reshape(-1, 2, 2, *further_axes)
        return [steps[:, axis, 0] * row + steps[:, axis, 1] * column for axis in (0, 1)]

    def _first_cell(self, batch: Array) -> Array:
        """Return the zone's first cell as seen from each station: [(row, column), stations, 1]."""
        return (self._first - self._pixel)[:, batch, None]

    def prisms(self, height: Array, radius: float, plumb_line: bool) -> Array:
        """Sum the cells as flat-topped prisms, around stations at `height` and within `radius`, in metres.

        Returns [rows, stations]: the pulls of `kernels`, then the area with heights and the area in all.
        Without `plumb_line`, the only pull is that at the station.
        """
        is_mirrored = np.linalg.det(self._steps[0]) < 0
        corner_row, corner_column = _CELL_CORNERS[:, ::-1] if is_mirrored else _CELL_CORNERS
        sums: list[list[Array]] = []
        for batch in batches(np.arange(len(height)), _BATCH):
            row, column = self._first_cell(batch) + self._offsets
            inside = np.hypot(*self._on_ground(batch, row, column)) <= radius
            known = inside & np.isfinite(self._own[batch])
            rise = np.where(known, self._own[batch] - height[batch, None], 0)
            east, north = self._on_ground(
                batch, row[..., None] + corner_row, column[..., None] + corner_column
            )
            pulls = kernels.prism_pulls(east, north, rise, height[batch] if plumb_line else None)
            known_area = known.sum(axis=1) * self._cell_area[batch]
            whole_area = inside.sum(axis=1) * self._cell_area[batch]
            sums.append([*pulls, known_area, whole_area])
        return np.concatenate(sums, axis=1)

    def _quadrature(self, batch: Array, radius: float, rule: _Rule) -> tuple[Array, Array, Array]:
        """Return the row and column from the station, and the area, of nodes that cover the zone.

        Each is [stations, nodes]. The zone is four triangles that meet at the station, which tames the
        integrand.
        """
        outline = _OUTLINE * 2 * self._half[:, None] - 0.5
        corners = (self._first_cell(batch) + outline[:, None]).astype(np.float32)
        start = corners[..., :-1]
        side = np.diff(corners)
        cell_area = self._cell_area[batch, None].astype(np.float32)
        doubled_area = np.abs(start[0] * side[1] - start[1] * side[0]) * cell_area
        on_edge = start[..., None] + side[..., None] * rule.along
        to_edge = np.hypot(*self._on_ground(batch, *on_edge))
        within_radius = np.minimum(1, np.float32(radius) / to_edge)
        nodes = (on_edge * within_radius)[..., None] * rule.outward
        area = (doubled_area[..., None] * within_radius**2)[..., None] * rule.weights
        row, column = nodes.reshape(2, len(batch), -1)
        return row, column, area.reshape(len(batch), -1)

    def surface(
        self, height: Array, radius: float, bend: Array, bend_radius: float, plumb_line: bool
    ) -> Array:
        """Sum the bilinear surface, with `height`, `radius`, `plumb_line` and the result as in `prisms`.

        It is raised by `bend` at the station and not at all at `bend_radius`, both in metres. Of water, only
        the bed is raised.
        """
        solid = self._bed or self
        at_station = solid.ground + bend
        if self._bed is not None:
            at_station = np.maximum(at_station, self._own_level)
        is_off = np.abs(at_station - height) > _ON_SURFACE
        parts = [(batch, _PLAIN_RULE) for batch in batches(np.flatnonzero(~is_off), _BATCH)]
        parts += [(batch, _FINE_RULE) for batch in batches(np.flatnonzero(is_off), _BATCH)]
        sums: list[list[Array]] = []
        for batch, rule in parts:
            row, column, area = self._quadrature(batch, radius, rule)
            east, north = self._on_ground(batch, row, column)
            own_row, own_column = self._pixel[:, batch, None].astype(np.float32)
            ground = solid._surface_height(own_row + row, own_column + column)
            rise: Array = ground - height[batch, None].astype(np.float32)
            distance = np.sqrt(east * east + north * north)
            taper = np.maximum(1 - distance / np.float32(bend_radius), 0)
            rise += taper * bend[batch, None].astype(np.float32)
            if self._bed is not None:
                level = self._water_level(own_row + row, own_column + column)
                np.maximum(rise, level - height[batch, None].astype(np.float32), out=rise)
            void: Array = np.isnan(rise)
            rise[void] = 0
            pulls = kernels.point_pulls(east, north, rise, area, height[batch] if plumb_line else None)
            known_area = (area * ~void).sum(axis=1)
            sums.append([*pulls, known_area, area.sum(axis=1)])
        order = np.argsort(is_off, kind="stable")
        return np.concatenate(sums, axis=1).astype(float)[:, np.argsort(order)]
