"""The DEM summarised in blocks of 2^level x 2^level cells, built piece by piece as it is asked for.

A summary is an array [7, rows, columns]: the share of the block that has heights, the centroid of that
share (row and column, in block sides from the middle), its mean height, the height's variance, and
the height's covariances with row and with column.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import product

import numpy as np
from scipy.ndimage import map_coordinates

from ..arrays import Array
from ..progress import Progress
from .dem import Dem, as_dems
from .lattice import Lattice
from .stored_heights import TILE
from .tile_cache import TileCache, tile_parts

SHARE, ROW, COLUMN, HEIGHT, VARIANCE, ROW_COVARIANCE, COLUMN_COVARIANCE = range(7)
_FIELDS = 7
_FIRST_KEPT = 3  # finer levels cost less to make again than to keep
_LEVELS = 32
_KEPT_TILES = {3: 384, 4: 1024, 5: 2048}
_KEPT_COARSE_TILES = 8192
_SAMPLED_LEVELS = 3  # a block beyond the DEM is made of 8 x 8 samples of the next DEM's blocks
_TilePart = tuple[tuple[int, slice, slice], tuple[int, slice, slice]]  # from `tile_parts`, down and across


def block_middles(start: int, count: int, level: int) -> Array:
    """Return along one axis the pixel coordinates of the middles of `count` blocks of a `level`.

    The first is the block `start`.
    """
    return (start + np.arange(count, dtype=np.int64) + 0.5) * 2**level - 0.5


def _sum_rows(values: Array, factor: int, weights: Array | None = None) -> Array:
    """Sum every `factor` rows. Adding slices is quicker than summing over a short axis."""
    parts = [values[part::factor] for part in range(factor)]
    if weights is None:
        return reduce(np.add, parts)
    return reduce(np.add, map(np.multiply, parts, weights))


def _sum_columns(values: Array, factor: int, weights: Array | None = None) -> Array:
    return _sum_rows(values.T, factor, weights).T


def _block_means(values: Array, factor: int) -> Array:
    return _sum_columns(_sum_rows(values, factor), factor) * (1 / factor**2)


def _block_moments(values: Array, factor: int) -> tuple[Array, Array, Array]:
    """Return the blocks' means of `values`, and of `values` times the row and the column offset."""
    offsets = ((np.arange(factor) + 0.5) / factor - 0.5).astype(values.dtype)
    scale = 1 / factor**2
    row_sums = _sum_rows(values, factor)
    mean = _sum_columns(row_sums, factor) * scale
    with_row = _sum_columns(_sum_rows(values, factor, offsets), factor) * scale
    with_column = _sum_columns(row_sums, factor, offsets) * scale
    return mean, with_row, with_column


def _centre(sums: Array) -> None:
    """Turn moments over whole blocks into a summary of the shares that have heights, in place."""
    sums[ROW:] /= np.maximum(sums[SHARE], 1e-30)
    sums[VARIANCE:] -= sums[HEIGHT] * sums[[HEIGHT, ROW, COLUMN]]


def summarise(heights: Array, factor: int, sloping: bool) -> Array:
    """Summarise `heights` [m] in blocks of `factor` x `factor` flat cells, factor ≥ 2.

    `sloping` adds the slope within the cells.
    """
    rows, columns = heights.shape
    summary = np.zeros((_FIELDS, rows // factor, columns // factor), np.float32)
    known = np.isfinite(heights)
    # Heights count from one of their own, or float32 would lose the variance.
    if known.all():
        summary[SHARE] = 1
        base = heights[rows // 2, columns // 2]
        relative = heights - base
    elif known.any():
        summary[[SHARE, ROW, COLUMN]] = _block_moments(known.astype(np.float32), factor)
        base = heights.flat[known.argmax()]
        relative = np.where(known, heights - base, np.float32(0))
    else:
        return summary
    summary[[HEIGHT, ROW_COVARIANCE, COLUMN_COVARIANCE]] = _block_moments(relative, factor)
    summary[VARIANCE] = _block_means(relative * relative, factor)
    _centre(summary)
    summary[HEIGHT] += base
    if sloping:
        # The steps of a staircase have this much less variance than the ramp through them.
        summary[VARIANCE:] *= factor**2 / (factor**2 - 1)
    return summary


def single_cells(heights: Array, sloping: bool) -> Array:
    """Summarise each inner cell of `heights` [m], with its slope if `sloping`.

    The outermost cells serve only for the slopes.
    """
    inner = heights[1:-1, 1:-1]
    summary = np.zeros((_FIELDS, *inner.shape), np.float32)
    summary[SHARE] = np.isfinite(inner)
    summary[HEIGHT] = inner
    if sloping:
        # A slope s gives a cell the covariance s / 12 and the variance s² / 12.
        np.subtract(heights[2:, 1:-1], heights[:-2, 1:-1], out=summary[ROW_COVARIANCE])
        np.subtract(heights[1:-1, 2:], heights[1:-1, :-2], out=summary[COLUMN_COVARIANCE])
        covariances = summary[ROW_COVARIANCE:]
        covariances *= 1 / 24
        np.multiply(np.einsum("kij,kij->ij", covariances, covariances), 12, out=summary[VARIANCE])
    if np.isnan(heights).any():
        np.copyto(summary[HEIGHT:], 0, where=np.isnan(summary[HEIGHT:]))
    return summary


def coarsen(summary: Array) -> Array:
    """Return the `summary` at the next level, in which 2 x 2 blocks are one."""
    _, rows, columns = summary.shape
    if not summary[SHARE].any():
        return np.zeros((_FIELDS, rows // 2, columns // 2), np.float32)
    share, row, column, height, variance, row_covariance, column_covariance = summary.astype(float)
    # Centroids, in the larger block's sides and from its middle.
    row = row / 2 + (np.arange(rows) % 2 / 2 - 0.25)[:, None]
    column = column / 2 + (np.arange(columns) % 2 / 2 - 0.25)
    square = variance + height**2
    with_row = row_covariance / 2 + row * height
    with_column = column_covariance / 2 + column * height
    sums = share * np.array([np.ones_like(share), row, column, height, square, with_row, with_column])
    sums = sums[:, ::2] + sums[:, 1::2]
    sums = (sums[:, :, ::2] + sums[:, :, 1::2]) / 4
    _centre(sums)
    return sums.astype(np.float32)


def resample(summary: Array, row: Array, column: Array) -> Array:
    """Return level blocks with the share, mean and variance that `summary` has at `row` and `column`.

    These count in its blocks. The moments are interpolated, so that none of the relief is smoothed away.
    """
    share = summary[SHARE].astype(float)
    height = summary[HEIGHT].astype(float)
    moments = {SHARE: share, HEIGHT: share * height, VARIANCE: share * (summary[VARIANCE] + height**2)}
    sampled = np.zeros((_FIELDS, *row.shape))
    if not share.any():
        return sampled
    for field, moment in moments.items():
        sampled[field] = map_coordinates(moment, [row, column], order=1)
    _centre(sampled)
    return sampled


def _tile_side(level: int) -> int:
    return max(TILE >> level, 4)


def _level_like(dem: Dem, far: Dem) -> int:
    """Return the coarsest level with blocks no larger than the cells of `far`, in the middle of `dem`."""
    middle = dem.position(np.array([dem.rows / 2]), np.array([dem.columns / 2]))
    ratio = far.cell_sides(*middle).min() / dem.cell_sides(*middle).max()
    return int(np.log2(np.fmax(ratio * 1.001, 1)))


class Pyramid:
    """Blocks on the grid of `dem`, which is continued beyond its edge.

    There and in its voids, heights come from `far`: a DEM, or several with the finest first. The cells of the
    first are about as large as the blocks of `far_level`. `sloping` is as in `summarise`. Windows count in
    blocks of their level.
    """

    def __init__(
        self, dem: Dem, far: Dem | Sequence[Dem] | None, far_level: int, sloping: bool, progress: Progress
    ) -> None:
        self.dem = dem
        self._far = as_dems(far)
        self._far_level = far_level
        self._sloping = sloping
        self._progress = progress
        self._locks = [threading.Lock() for _ in range(64)]
        self._kept = {level: self._new_cache(level) for level in range(_FIRST_KEPT, _LEVELS)}
        self._next = Pyramid.of(self._far, sloping, progress) if self._far else None

    @classmethod
    def of(cls, dems: Sequence[Dem], sloping: bool, progress: Progress) -> Pyramid:
        """Make the pyramid of nested `dems`, the finest first. `sloping` is as in `summarise`."""
        dem, *far = dems
        return cls(dem, far, _level_like(dem, far[0]) if far else 0, sloping, progress)

    def _new_cache(self, level: int) -> TileCache:
        side = _tile_side(level)
        capacity = _KEPT_TILES.get(level, _KEPT_COARSE_TILES)
        return TileCache(partial(self._make_tile, level), (_FIELDS, side, side), capacity)

    def close(self) -> None:
        """Free the kept tiles now: they refer back to the pyramid, so they would outlive it."""
        self._kept.clear()
        if self._next is not None:
            self._next.close()

    def heights(self, row: int, column: int, rows: int, columns: int, level: int = 0) -> Array:
        """Return the heights in metres at the middles of `rows` x `columns` blocks of a `level`.

        The window starts at the block (`row`, `column`). Above level 0, the heights come from `far` alone.
        """
        if level:
            heights = np.full((rows, columns), np.nan, np.float32)
        else:
            heights = self.dem.read(row, column, rows, columns)
        for far in self._far:
            void = np.isnan(heights)
            if not void.any():
                break
            own_rows = block_middles(row, rows, level)
            own_columns = block_middles(column, columns, level)
            far_row, far_column = self._far_pixels(far, own_rows, own_columns)
            heights[void] = far.interpolate(far_row[void], far_column[void])
        return heights

    def _far_pixels(self, far: Dem, rows: Array, columns: Array) -> Array:
        """Locate every pair of `rows` and `columns` in `far`: [(row, column), rows, columns]."""

        def exact(row: Array, column: Array) -> tuple[Array, Array]:
            far_row, far_column = self.dem.pixel_in(far, row, column)
            return far_row, far.unwrapped(far_column, near=far_column[1, 1])

        extent = np.array([rows[[0, -1]], columns[[0, -1]]])
        return Lattice(exact, extent).on_grid(rows, columns, dtype=float)

    def _touches_dem(self, level: int, row: int, column: int, rows: int, columns: int) -> bool:
        size = 2**level
        meets_rows = row * size < self.dem.rows and row + rows > 0
        meets_columns = column * size < self.dem.columns and column + columns > 0
        return meets_rows and (meets_columns or self.dem.is_global)

    def _from_heights(self, level: int, row: int, column: int, rows: int, columns: int) -> Array:
        """Summarise a window of blocks straight from the heights."""
        self._progress.check()
        base = 0 if self._touches_dem(level, row, column, rows, columns) else min(level, self._far_level)
        if base == level:
            heights = self.heights(row - 1, column - 1, rows + 2, columns + 2, base)
            return single_cells(heights, self._sloping)
        factor = 2 ** (level - base)
        heights = self.heights(row * factor, column * factor, rows * factor, columns * factor, base)
        return summarise(heights, factor, self._sloping)

    def _from_pyramid(self, far: Pyramid, level: int, row: int, column: int, side: int) -> Array:
        """Resample a square of blocks from `far`, whose cells are thus read once, on their own grid."""
        self._progress.check()
        factor = 2**_SAMPLED_LEVELS
        rows = block_middles(row * factor, side * factor, level - _SAMPLED_LEVELS)
        columns = block_middles(column * factor, side * factor, level - _SAMPLED_LEVELS)
        pixel = self._far_pixels(far.dem, rows, columns)
        if not np.isfinite(pixel).all():  # beyond a pole, or beyond the reach of a projection
            return np.zeros((_FIELDS, side, side), np.float32)
        cells_per_sample = np.abs(pixel[:, 1, 1] - pixel[:, 0, 0]).max()
        # Equal grids give a power of two, and the last bit of PROJ must not decide between two levels.
        far_level = int(np.log2(max(cells_per_sample * 1.001, 1)))
        place = (pixel + 0.5) / 2**far_level - 0.5
        corner = np.floor(place.min(axis=(1, 2))).astype(np.int64)
        shape = np.floor(place.max(axis=(1, 2))).astype(np.int64) + 2 - corner
        blocks = far.window(far_level, *corner.tolist(), *shape.tolist())
        summary = resample(blocks, *(place - corner[:, None, None]))
        for _ in range(_SAMPLED_LEVELS):
            summary = coarsen(summary)
        return summary

    def _make_tile(self, level: int, tile_row: int, tile_column: int) -> Array:
        """Summarise one tile: from the next DEM's pyramid, from the heights, or from the finer level."""
        side = _tile_side(level)
        row = tile_row * side
        column = tile_column * side
        beyond_dem = not self._touches_dem(level, row, column, side, side)
        if beyond_dem and self._next is None:
            return np.broadcast_to(np.float32(0), (_FIELDS, side, side))
        if beyond_dem and self._next is not None and level - _SAMPLED_LEVELS > self._far_level:
            return self._from_pyramid(self._next, level, row, column, side)
        if beyond_dem or level == _FIRST_KEPT:
            return self._from_heights(level, row, column, side, side)
        return coarsen(self.window(level - 1, 2 * row, 2 * column, 2 * side, 2 * side))

    def _tile(self, level: int, row: int, column: int) -> Array:
        if level > _FIRST_KEPT:
            return self._kept[level].get(row, column)
        with self._locks[(row * 8 + column) % len(self._locks)]:  # so that two threads do not both read it
            return self._kept[level].get(row, column)

    def window(self, level: int, row: int, column: int, rows: int, columns: int) -> Array:
        """Return the summary of `rows` x `columns` blocks of a `level`, from (`row`, `column`) on."""
        if level < _FIRST_KEPT:
            return self._from_heights(level, row, column, rows, columns)
        side = _tile_side(level)
        summary = np.empty((_FIELDS, rows, columns), np.float32)
        down = tile_parts(row, row + rows, side, row)
        across = tile_parts(column, column + columns, side, column)
        for own_rows, own_columns in self._free_first(level, product(down, across)):
            tile_row, from_rows, to_rows = own_rows
            tile_column, from_columns, to_columns = own_columns
            tile = self._tile(level, tile_row, tile_column)
            summary[:, to_rows, to_columns] = tile[:, from_rows, from_columns]
        return summary

    def _free_first(self, level: int, tiles: Iterable[_TilePart]) -> Iterator[_TilePart]:
        """Yield the `tiles`, with those that another thread is making last, so that the work is shared."""
        put_off = []
        for tile in tiles:
            (tile_row, _, _), (tile_column, _, _) = tile
            if self._kept[level].is_under_way(tile_row, tile_column):
                put_off.append(tile)
            else:
                yield tile
        yield from put_off
