"""The DEM summarised in blocks of 2^level x 2^level cells, built piece by piece as it is asked for.

A summary is an array [7, rows, columns]: the share of the block that has heights, the centroid of that
share (row and column, in block sides from the middle), its mean height, the height's variance, and
the height's covariances with row and with column.
"""

from __future__ import annotations

import threading
from functools import partial, reduce

import numpy as np

from ..arrays import Array
from ..progress import Progress
from .dem import TILE, Dem
from .lattice import Lattice
from .tile_cache import TileCache

SHARE, ROW, COLUMN, HEIGHT, VARIANCE, ROW_COVARIANCE, COLUMN_COVARIANCE = range(7)
_FIRST_KEPT = 3  # finer levels cost less to make again than to keep
_KEPT_TILES = {3: 384, 4: 1024, 5: 2048}


def _block_sums(values: Array, factor: int, first_moments: bool = True) -> tuple[Array, ...]:
    """Means over blocks of `values`, and of `values` times the row and the column offset."""
    offsets = ((np.arange(factor) + 0.5) / factor - 0.5).astype(values.dtype)

    def along_rows(array: Array, weights: Array | None = None) -> Array:
        parts = [array[part::factor] for part in range(factor)]
        return reduce(np.add, parts if weights is None else map(np.multiply, parts, weights))

    scale, by_row = 1 / factor**2, along_rows(values)
    mean = along_rows(by_row.T).T * scale
    if not first_moments:
        return (mean,)
    return mean, along_rows(along_rows(values, offsets).T).T * scale, along_rows(by_row.T, offsets).T * scale


def summarise(heights: Array, factor: int, sloping: bool) -> Array:
    """Blocks of `factor` x `factor` flat cells, factor ≥ 2. `sloping` adds the slope within the cells."""
    summary = np.zeros((7, heights.shape[0] // factor, heights.shape[1] // factor), np.float32)
    known = np.isfinite(heights)
    if known.all():
        summary[SHARE], base = 1, heights[heights.shape[0] // 2, heights.shape[1] // 2]
        relative = heights - base
    elif known.any():
        summary[:3], base = _block_sums(known.astype(np.float32), factor), heights.flat[known.argmax()]
        relative = np.where(known, heights - base, np.float32(0))
    else:
        return summary
    summary[[HEIGHT, ROW_COVARIANCE, COLUMN_COVARIANCE]] = _block_sums(relative, factor)
    summary[VARIANCE] = _block_sums(relative * relative, factor, first_moments=False)[0]
    _centre(summary)
    summary[HEIGHT] += base
    if sloping:
        summary[VARIANCE:] *= factor**2 / (factor**2 - 1)
    return summary


def _centre(sums: Array) -> None:
    sums[1:] /= np.maximum(sums[SHARE], 1e-30)
    sums[VARIANCE:] -= sums[HEIGHT] * sums[[HEIGHT, ROW, COLUMN]]


def single_cells(heights: Array, sloping: bool) -> Array:
    """The summary of each inner cell; the outermost cells of `heights` serve only for the slopes."""
    inner = heights[1:-1, 1:-1]
    summary = np.zeros((7, *inner.shape), np.float32)
    summary[SHARE], summary[HEIGHT] = np.isfinite(inner), inner
    if sloping:
        # A slope s gives a cell the covariance s / 12 and the variance s² / 12.
        covariances = summary[ROW_COVARIANCE:]
        np.subtract(heights[2:, 1:-1], heights[:-2, 1:-1], out=covariances[0])
        np.subtract(heights[1:-1, 2:], heights[1:-1, :-2], out=covariances[1])
        covariances *= 1 / 24
        np.multiply(np.einsum("kij,kij->ij", covariances, covariances), 12, out=summary[VARIANCE])
    if np.isnan(heights).any():
        np.copyto(summary[HEIGHT:], 0, where=np.isnan(summary[HEIGHT:]))
    return summary


def coarsen(summary: Array) -> Array:
    """The next level."""
    share, row, column, height, variance, row_covariance, column_covariance = summary.astype(float)
    row = row / 2 + np.resize([-0.25, 0.25], len(row))[:, None]
    column = column / 2 + np.resize([-0.25, 0.25], column.shape[1])
    moments = variance + height**2, row_covariance / 2 + row * height, column_covariance / 2 + column * height
    sums = share * np.array([np.ones_like(share), row, column, height, *moments])
    sums = sums[:, ::2] + sums[:, 1::2]
    sums = (sums[:, :, ::2] + sums[:, :, 1::2]) / 4
    _centre(sums)
    return sums.astype(np.float32)


class Pyramid:
    """Blocks on the grid of `dem`, which is continued beyond its edge. There and in its voids,
    heights are interpolated from `far`."""

    def __init__(self, dem: Dem, far: Dem | None, far_level: int, sloping: bool, progress: Progress) -> None:
        self.dem, self._far, self._far_level = dem, far, far_level
        self._sloping, self._progress = sloping, progress
        self._locks = [threading.Lock() for _ in range(64)]
        self._kept = {
            level: TileCache(
                partial(self._make_tile, level),
                (7, *[self._tile_side(level)] * 2),
                _KEPT_TILES.get(level, 8192),
            )
            for level in range(_FIRST_KEPT, 32)
        }

    def close(self) -> None:
        self._kept.clear()

    def heights(self, row: int, column: int, rows: int, columns: int, level: int = 0) -> Array:
        """Heights at the middles of blocks. Above level 0 they come from `far` alone."""
        shape = rows, columns
        heights = np.full(shape, np.nan, np.float32) if level else self.dem.read(row, column, *shape)
        if self._far is not None and (void := np.isnan(heights)).any():
            far = self._far

            def far_pixel(*pixel: Array) -> tuple[Array, Array]:
                far_row, far_column = far.pixel(*self.dem.position(*pixel))
                return far_row, far.unwrapped(far_column, far_column[1, 1])

            axes = [
                (start + np.arange(count) + 0.5) * 2**level - 0.5
                for start, count in zip((row, column), shape)
            ]
            far_row, far_column = Lattice(far_pixel, np.array([axis[[0, -1]] for axis in axes])).on_grid(
                axes[0], axes[1], dtype=float
            )
            heights[void] = far.interpolate(far_row[void], far_column[void])
        return heights

    def _touches_dem(self, level: int, row: int, column: int, rows: int, columns: int) -> bool:
        size = 2**level
        across = self.dem.is_global or (column * size < self.dem.columns and column + columns > 0)
        return across and row * size < self.dem.rows and row + rows > 0

    def _from_heights(self, level: int, row: int, column: int, rows: int, columns: int) -> Array:
        self._progress.check()
        base = 0 if self._touches_dem(level, row, column, rows, columns) else min(level, self._far_level)
        if base == level:
            heights = self.heights(row - 1, column - 1, rows + 2, columns + 2, base)
            return single_cells(heights, self._sloping)
        factor = 2 ** (level - base)
        heights = self.heights(row * factor, column * factor, rows * factor, columns * factor, base)
        return summarise(heights, factor, self._sloping)

    @staticmethod
    def _tile_side(level: int) -> int:
        return max(TILE >> level, 4)

    def _make_tile(self, level: int, tile_row: int, tile_column: int) -> Array:
        side = self._tile_side(level)
        row, column = tile_row * side, tile_column * side
        touches = self._touches_dem(level, row, column, side, side)
        if not touches and self._far is None:
            return np.broadcast_to(np.float32(0), (7, side, side))
        if level == _FIRST_KEPT or (not touches and side << max(level - self._far_level, 0) <= TILE // 2):
            return self._from_heights(level, row, column, side, side)
        return coarsen(self.window(level - 1, 2 * row, 2 * column, 2 * side, 2 * side))

    def _tile(self, level: int, row: int, column: int) -> Array:
        if level > _FIRST_KEPT:
            return self._kept[level].get(row, column)
        with self._locks[(row * 8 + column) % len(self._locks)]:  # so that two threads do not both read it
            return self._kept[level].get(row, column)

    def window(self, level: int, row: int, column: int, rows: int, columns: int) -> Array:
        if level < _FIRST_KEPT:
            return self._from_heights(level, row, column, rows, columns)
        side, summary = self._tile_side(level), np.empty((7, rows, columns), np.float32)
        for top in range(row // side * side, row + rows, side):
            r0, r1 = max(top, row), min(top + side, row + rows)
            for left in range(column // side * side, column + columns, side):
                c0, c1 = max(left, column), min(left + side, column + columns)
                part = self._tile(level, top // side, left // side)[
                    :, r0 - top : r1 - top, c0 - left : c1 - left
                ]
                summary[:, r0 - row : r1 - row, c0 - column : c1 - column] = part
        return summary
