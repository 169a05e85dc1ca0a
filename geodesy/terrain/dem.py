"""A DEM in any CRS, read by window, in metres, with NaN for everything that is not ground."""

from __future__ import annotations

import copy
import threading
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .. import checks
from ..arrays import Array, groups
from ..constants import FOOT, SURVEY_FOOT
from ..positions import WGS84
from ..progress import SILENT, Progress
from .cell_grid import CellGrid
from .dem_arguments import as_pair, as_ranges, as_window
from .rasters import ArrayRaster, Raster, open_raster
from .stored_heights import TILE, StoredHeights, declared_z_factor
from .tile_cache import tile_parts

# Scripts may import the constants from here too.
__all__ = ["FOOT", "SURVEY_FOOT", "TILE", "WGS84", "Dem", "as_dems", "bilinear", "check_dem"]

_MOST_AT_ONCE = 48  # tiles that are read ahead


class Cover(NamedTuple):
    """Trees or buildings, as DEMs of their `tops` and of the same `on_ground_grid`, which may be coarser.

    None stand within the `clearing`, in metres, around either end of a sight. `raster` is their source.
    """

    tops: Dem
    on_ground_grid: Dem
    clearing: float = 0.0
    raster: Dem | None = None


class Dem(CellGrid):
    """Ground heights. A cell has its centre at whole pixel coordinates; the ground between is bilinear.

    `crs` replaces the raster's own, and `z_factor` (metres per height unit) its unit. `voids` are ranges
    (low, high) of heights to ignore, in that unit. `z_offset` metres are added last. `cautions` collects
    what had to be assumed.

    Longitudes and latitudes are WGS84 degrees. Pairs of coordinates broadcast, and NaN gives NaN.
    `water.FloodedDem` puts seas and lakes on it, and `canopy.with_canopy` trees and buildings.
    """

    cached_tiles = 128  # of a megabyte each
    knows_sea = False  # whether it has been said what ground below zero is
    is_converted = False  # whether its heights are above sea level, though `crs` declares ellipsoidal ones
    highest_bed = -np.inf  # metres; flat ground up to here may be the bed of water, and not a fill value
    coarser: tuple[Dem, ...] = ()  # the DEMs that take over from this one, where it is itself the far one
    covers: tuple[Cover, ...] = ()  # the trees and buildings that sights must clear

    def __init__(
        self,
        raster: Raster,
        crs: str | None = None,
        z_factor: float | None = None,
        voids: Sequence[tuple[float, float]] = (),
        z_offset: float = 0.0,
    ) -> None:
        checks.check_type(raster, "raster", Raster, "Use Dem.open for a file, or Dem.from_array.")
        ranges = as_ranges(voids)
        z_offset = checks.as_number(z_offset, "z_offset")
        super().__init__(raster.info, crs or raster.info.crs)
        self.cautions: list[str] = []
        if z_factor is None:
            self.z_factor = declared_z_factor(raster.info.unit, self.crs, self.caution)
        else:
            self.z_factor = checks.as_number(z_factor, "z_factor")
            checks.check_positive(self.z_factor, "z_factor")
        self._stored = StoredHeights(raster, self.z_factor, ranges, z_offset)
        self._tiles: OrderedDict[tuple[int, int], Array] = OrderedDict()
        self._lock = threading.Lock()
        self.low_tiles: set[tuple[int, int]] = set()  # of those read so far, the ones with ground below zero

    @classmethod
    def open(cls, path: str, band: int = 1, z_factor: float | None = None) -> Dem:
        """Open one `band`, counted from 1, of the file at `path`. `z_factor` is metres per height unit.

        It may be any file that GDAL reads.
        """
        return cls(open_raster(str(path), band), z_factor=z_factor)

    @classmethod
    def from_array(cls, heights: Array, transform: tuple[float, ...], crs: str) -> Dem:
        """Make a DEM from `heights` [rows, columns]; NaN and masked cells are voids.

        `transform` is GDAL's geotransform in `crs`: (left, cell width, 0, top, 0, -cell height), if north is
        up.
        """
        return cls(ArrayRaster(heights, transform, crs))

    def close(self) -> None:
        """Release the file and the heights kept from it."""
        with self._lock:
            self._stored.close()
            self._tiles.clear()

    def twin(self) -> Dem:
        """Return a DEM on the same open file and with the same cautions, which keeps heights of its own."""
        other = copy.copy(self)
        other._tiles = OrderedDict()
        return other

    def _unpack(self, tiles: Sequence[tuple[int, int]]) -> None:
        """Read the file for those `tiles` that are lacking, all at once, since they are needed next."""
        with self._lock:
            self._stored.read_ahead([tile for tile in tiles if tile not in self._tiles])

    def _unpacked(self, tiles: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int]]:
        """Yield the `tiles` one by one, each after `_unpack`."""
        for first in range(0, len(tiles), _MOST_AT_ONCE):
            self._unpack(tiles[first : first + _MOST_AT_ONCE])
            yield from tiles[first : first + _MOST_AT_ONCE]

    def _ground(self, row: int, column: int) -> Array:
        """Read the tile with this upper left cell, in metres."""
        return self._stored.tile(row, column, self.highest_bed, self.caution)

    def caution(self, text: str) -> None:
        """Add `text` to the `cautions`, once."""
        if text not in self.cautions:
            self.cautions.append(text)

    def _tile(self, tile_row: int, tile_column: int) -> Array:
        """Return a tile's heights from the cache, which reads what it lacks and forgets the oldest."""
        key = tile_row, tile_column
        with self._lock:
            if key not in self._tiles:
                self._tiles[key] = self._ground(tile_row * TILE, tile_column * TILE)
                if np.fmin.reduce(self._tiles[key], axis=None) < 0:
                    self.low_tiles.add(key)
                if len(self._tiles) > self.cached_tiles:
                    self._tiles.popitem(last=False)
            self._tiles.move_to_end(key)
            return self._tiles[key]

    def read(self, row: int, column: int, rows: int, columns: int) -> Array:
        """Read the heights in metres of any window from the cell (`row`, `column`) on.

        The result is float32 [`rows`, `columns`], with NaN in voids and beyond the edge.
        """
        row, column, rows, columns = as_window(row, column, rows, columns)
        window = np.full((rows, columns), np.nan, np.float32)
        turn = round(self.column_period)
        lefts = [column, column - turn, column + turn] if self.is_global else [column]
        down = list(tile_parts(max(row, 0), min(row + rows, self.rows), TILE, row))
        for left in lefts:
            across = tile_parts(max(left, 0), min(left + columns, self.columns), TILE, left)
            parts = {
                (tile_row, tile_column): ((to_rows, to_columns), (from_rows, from_columns))
                for (tile_row, from_rows, to_rows), (tile_column, from_columns, to_columns) in product(
                    down, across
                )
            }
            for tile in self._unpacked(list(parts)):
                in_window, in_tile = parts[tile]
                window[in_window] = self._tile(*tile)[in_tile]
        return window

    def read_nodes(self, row: int, column: int, rows: int, columns: int) -> Array:
        """Read `rows` x `columns` heights from the cell (`row`, `column`) on, for interpolation.

        Unlike `read`, it repeats the edge once, so that the outer half cells can be interpolated.
        """
        row, column, rows, columns = as_window(row, column, rows, columns)
        if row == self.rows or column == self.columns or 0 in (row + rows, column + columns):
            # The window ends just beyond the edge, so it lacks the cells that are to be repeated.
            wider = self._with_edges(row - 1, column - 1, rows + 2, columns + 2)
            return np.ascontiguousarray(wider[1:-1, 1:-1])
        return self._with_edges(row, column, rows, columns)

    def _with_edges(self, row: int, column: int, rows: int, columns: int) -> Array:
        """Read a window, and repeat the DEM's outer cells just beyond its edge."""
        window = self.read(row, column, rows, columns)
        _repeat_edges(window, row, self.rows)
        if not self.is_global:
            _repeat_edges(window.T, column, self.columns)
        return window

    def interpolate(self, row: Array, column: Array, progress: Progress = SILENT) -> Array:
        """Interpolate the height in metres bilinearly at each fractional `row` and `column`.

        It is NaN outside, and where a void has a share in it.
        """
        row, column = np.broadcast_arrays(*as_pair(row=row, column=column))
        heights = np.full(row.size, np.nan)
        inside = np.flatnonzero(self.contains(row, column) & np.isfinite(column))
        rows = row.ravel()[inside]
        columns = column.ravel()[inside]
        by_tile = groups((rows // TILE) * 2**20 + columns // TILE)
        firsts = [group[0] for group in by_tile]
        tile_rows = np.clip(rows[firsts], 0, self.rows - 1).astype(np.int64) // TILE
        tile_columns = np.clip(columns[firsts], 0, self.columns - 1).astype(np.int64) // TILE
        tiles = list(zip(tile_rows.tolist(), tile_columns.tolist()))
        for group, _ in zip(progress.each(by_tile), self._unpacked(tiles)):
            heights[inside[group]] = self._interpolate_nearby(rows[group], columns[group])
        return heights.reshape(row.shape)

    def _interpolate_nearby(self, row: Array, column: Array) -> Array:
        top = int(np.floor(row.min()))
        left = int(np.floor(column.min()))
        nodes = self.read_nodes(top, left, int(row.max() - top) + 2, int(column.max() - left) + 2)
        return bilinear(nodes, row - top, column - left)

    def height(self, longitude: Array, latitude: Array) -> Array:
        """Return the ground's height in metres at each WGS84 `longitude` and `latitude`.

        It is NaN outside, and where a void has a share in it.
        """
        return self.interpolate(*self.pixel(longitude, latitude))


def check_dem(dem: object, name: str = "dem") -> None:
    """Refuse a `dem` that is no Dem. `name` is the argument as the caller knows it."""
    checks.check_type(dem, name, Dem, "Use Dem.open for a file, or Dem.from_array.")


def as_dems(far: Dem | Sequence[Dem] | None) -> list[Dem]:
    """Return `far`, which is None, one DEM or several, as a list."""
    if far is None:
        return []
    listed: list[Any] = list(far) if isinstance(far, (list, tuple)) else [far]
    for dem in listed:
        check_dem(dem, "far")
    return listed


def _repeat_edges(lines: Array, first: int, size: int) -> None:
    """Copy the outer lines of a grid of `size` to just beyond it. `lines` begins with the grid's `first`."""
    for beyond, edge in ((-1, 0), (size, size - 1)):
        if 0 <= beyond - first < len(lines) and 0 <= edge - first < len(lines):
            lines[beyond - first] = lines[edge - first]


def bilinear(nodes: Array, row: Array, column: Array) -> Array:
    """Interpolate the grid `nodes` at each `row` and `column`, which must not be negative.

    A void counts only where it has weight.
    """
    top = row.astype(np.int64)
    left = column.astype(np.int64)
    down = row - top
    right = column - left
    total = np.zeros(row.shape)
    known_weight = np.zeros(row.shape)
    for row_step, row_weight in enumerate((1 - down, down)):
        for column_step, column_weight in enumerate((1 - right, right)):
            weight = row_weight * column_weight
            node = nodes[top + row_step, left + column_step]
            known = np.isfinite(node)
            total += weight * np.where(known, node, 0)
            known_weight += weight * known
    return total / np.where(known_weight > 1 - 1e-4, known_weight, np.nan)
