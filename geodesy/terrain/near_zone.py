"""The cells next to a station, where blocks will not do."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, batches
from . import kernels
from .pyramid import Pyramid

NEAR_CELLS = 2  # from the grid corner nearest the station to the zone's edge
_BATCH = 256
_OUTWARD, _OUTWARD_WEIGHTS = np.polynomial.legendre.leggauss(6)
_ALONG, _ALONG_WEIGHTS = np.polynomial.legendre.leggauss(6)


class NearZone:
    """`pixel` is [(row, column), stations]; `steps` is [stations, (east, north), (per row, per column)]."""

    def __init__(self, pyramid: Pyramid, pixel: Array, steps: Array, half: Array) -> None:
        first = np.round(pixel + 0.5).astype(np.intp) - half[:, None]
        corner = first.min(axis=1) - 1
        self._cells = pyramid.heights(*corner.tolist(), *(first.max(axis=1) + 2 * half + 2 - corner).tolist())
        self._first, self._pixel = first - corner[:, None], pixel - corner[:, None]
        self._steps, self._half = steps, half
        self._cell_area = np.abs(np.linalg.det(steps))
        self._offsets = np.mgrid[: 2 * half[0], : 2 * half[1]].reshape(2, 1, -1)
        self._own = self._cells[tuple(self._first[:, :, None] + self._offsets)]
        self.has_void = np.isnan(self._own).any(axis=1)
        self.ground = self._surface_height(*self._pixel)

    def _surface_height(self, row: Array, column: Array) -> Array:
        """Bilinear; beside a void, the height of the cell itself."""
        top, left = row.astype(np.intp), column.astype(np.intp)
        down, right = row - top.astype(row.dtype), column - left.astype(row.dtype)
        cells, width = self._cells.ravel(), self._cells.shape[1]
        index = top * width + left
        upper, lower = cells[index], cells[index + width]
        upper = upper + right * (cells[index + 1] - upper)
        lower = lower + right * (cells[index + (width + 1)] - lower)
        height = upper + down * (lower - upper)
        if (gap := np.isnan(height)).any():
            height[gap] = self._cells[
                np.round(row[gap]).astype(np.intp), np.round(column[gap]).astype(np.intp)
            ]
        return height

    def _on_ground(self, batch: Array, row: Array, column: Array) -> list[Array]:
        steps = self._steps[batch].astype(row.dtype).reshape(-1, 2, 2, *[1] * (row.ndim - 1))
        return [steps[:, axis, 0] * row + steps[:, axis, 1] * column for axis in (0, 1)]

    def prisms(self, height: Array, radius: float, plumb_line: bool) -> Array:
        """The pulls of the cells as flat-topped prisms, then the area with heights and the area in all."""
        corners = np.array([[-0.5, 0.5, 0.5, -0.5], [-0.5, -0.5, 0.5, 0.5]])
        if np.linalg.det(self._steps[0]) < 0:
            corners = corners[:, ::-1]
        sums: list[list[Array]] = []
        for batch in batches(np.arange(len(height)), _BATCH):
            row, column = (self._first - self._pixel)[:, batch, None] + self._offsets
            inside = np.hypot(*self._on_ground(batch, row, column)) <= radius
            known = inside & np.isfinite(self._own[batch])
            rise = np.where(known, self._own[batch] - height[batch, None], 0)
            east, north = self._on_ground(batch, row[..., None] + corners[0], column[..., None] + corners[1])
            pulls = kernels.prism_pulls(east, north, rise, height[batch] if plumb_line else None)
            sums.append([*pulls, *(cells.sum(axis=1) * self._cell_area[batch] for cells in (known, inside))])
        return np.concatenate(sums, axis=1)

    def surface(
        self, height: Array, radius: float, bend: Array, bend_radius: float, plumb_line: bool
    ) -> Array:
        """As `prisms`, for the bilinear surface raised by `bend` at the station and not at all at
        `bend_radius`. The zone is four triangles that meet at the station, which tames the integrand."""
        root = (_OUTWARD + 1) / 2
        outward, along = (root**2).astype(np.float32), ((_ALONG + 1) / 2).astype(np.float32)
        weights = np.outer(_ALONG_WEIGHTS / 2, _OUTWARD_WEIGHTS * root**3).astype(np.float32)
        outline = np.array([[0, 1, 1, 0, 0], [0, 0, 1, 1, 0]]) * 2 * self._half[:, None] - 0.5
        sums: list[list[Array]] = []
        for batch in batches(np.arange(len(height)), _BATCH):
            corners = ((self._first - self._pixel)[:, batch, None] + outline[:, None]).astype(np.float32)
            start, side = corners[..., :-1], np.diff(corners)
            doubled = np.abs(start[0] * side[1] - start[1] * side[0]) * self._cell_area[batch, None].astype(
                np.float32
            )
            edge = start[..., None] + side[..., None] * along
            cut = np.minimum(1, np.float32(radius) / np.hypot(*self._on_ground(batch, *edge)))
            row, column = ((edge * cut)[..., None] * outward).reshape(2, len(batch), -1)
            area = ((doubled[..., None] * cut**2)[..., None] * weights).reshape(len(batch), -1)
            east, north = self._on_ground(batch, row, column)
            own_row, own_column = self._pixel[:, batch, None].astype(np.float32)
            rise: Array = self._surface_height(own_row + row, own_column + column) - height[
                batch, None
            ].astype(np.float32)
            taper = np.maximum(1 - np.sqrt(east * east + north * north) / np.float32(bend_radius), 0)
            rise += taper * bend[batch, None].astype(np.float32)
            void: Array = np.isnan(rise)
            rise[void] = 0
            pulls = kernels.point_pulls(east, north, rise, area, height[batch] if plumb_line else None)
            sums.append([*pulls, (area * ~void).sum(axis=1), area.sum(axis=1)])
        return np.concatenate(sums, axis=1).astype(float)
