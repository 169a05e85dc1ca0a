"""A raster's values as heights in metres, tile by tile, with NaN for the voids that it fails to declare."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array
from ..positions import metres_per_unit, parsed_crs
from ..progress import thread_count
from .fill_values import HIGHEST_SUMMIT, LOWEST_LAND, fill_value, may_be_bed
from .height_units import metres_per_value
from .rasters import Raster, Window

TILE = 512
_SENTINELS = (-9999, -32767, -32768, -99999, 32767, 65535)  # voids that files often fail to declare
_DEEPEST_SEA = -11_100
_PROBE_STEP = 3 * TILE // 4
_PROBE_REACH = 12 * TILE
_DECLARE = "Declare it as no data in the layer's properties, under Transparency."
_HIGHEST_LAND = 9000
_UNEARTHLY = "The DEM has heights beyond any on Earth. Check its nodata value, and Z_FACTOR if it is in feet."
_FEWEST_AT_ONCE = 8  # tiles; for fewer, opening the file again costs more than it saves


def declared_z_factor(unit: str, crs: str, caution: Callable[[str], None]) -> float:
    """Return the metres per height unit: by the band's `unit`, or else by the vertical axis of `crs`.

    With neither it is 1, and `caution` is told if the grid itself is not in metres.
    """
    if metres := metres_per_value(unit):
        return metres
    for axis in parsed_crs(crs).axis_info:
        if axis.direction == "up":
            return float(axis.unit_conversion_factor)
    if metres_per_unit(crs) not in (None, 1.0):
        caution(
            "The DEM's grid is not in metres and it declares no height unit, so its heights are taken "
            "as metres. If they are feet, set Z_FACTOR to 0.3048."
        )
    return 1.0


class StoredHeights:
    """Reads a raster's tiles in metres, for one thread at a time. The arguments are those of `Dem`."""

    def __init__(
        self, raster: Raster, z_factor: float, voids: Sequence[Sequence[float]], z_offset: float
    ) -> None:
        self._raster = raster
        self._z_factor = z_factor
        self._voids = voids
        self._z_offset = z_offset
        self._is_fill: dict[float, bool] = {}  # of the values that cover whole tiles
        self._read_ahead: dict[Window, Array] = {}

    def close(self) -> None:
        self._raster.close()
        self._read_ahead = {}

    def read_ahead(self, tiles: Sequence[tuple[int, int]]) -> None:
        """Unpack these `tiles` in several threads, where that pays."""
        if len(tiles) >= _FEWEST_AT_ONCE and thread_count() > 1:
            windows = [self._from_corner(row * TILE, column * TILE) for row, column in tiles]
            self._read_ahead = dict(zip(windows, self._raster.read_each(windows)))

    def tile(self, row: int, column: int, highest_bed: float, caution: Callable[[str], None]) -> Array:
        """Read the tile whose upper left cell is (`row`, `column`), in metres, with NaN for voids.

        Flat ground up to `highest_bed` may be the bed of water. `caution` is told what had to be assumed.
        """
        heights = self._window(row, column)
        first = float(heights[0, 0])
        if heights[-1, -1] == first and (heights == first).all():
            fill = first if self._fills_tiles(first, row, column) else None
        else:
            fill = fill_value(heights)
        if fill is not None and not may_be_bed(fill, highest_bed):
            heights[heights == fill] = np.nan
            caution(f"The DEM's height of {fill:g} m ends in a cliff, so it is taken as a void. {_DECLARE}")
        if ((heights > _HIGHEST_LAND) | (heights < _DEEPEST_SEA)).any():
            caution(_UNEARTHLY)
        return heights + np.float32(self._z_offset) if self._z_offset else heights

    def _from_corner(self, row: int, column: int) -> Window:
        """Return the window from this cell on that is as large as a tile, within the raster."""
        info = self._raster.info
        return row, column, min(TILE, info.rows - row), min(TILE, info.columns - column)

    def _window(self, row: int, column: int) -> Array:
        window = self._from_corner(row, column)
        stored = self._read_ahead.pop(window, None)
        return self._metres(self._raster.read(*window) if stored is None else stored)

    def _metres(self, stored: Array) -> Array:
        """Convert `stored` values to metres, with NaN for sentinels and the ranges of voids."""
        info = self._raster.info
        least = np.fmin.reduce(stored, axis=None)
        most = np.fmax.reduce(stored, axis=None)
        if max(-least, most) >= 1e9:
            stored[np.abs(stored) >= 1e9] = np.nan
        heights = stored * np.float32(info.scale) + np.float32(info.offset)
        in_range = [sentinel for sentinel in _SENTINELS if least <= sentinel <= most]
        for sentinel in in_range:
            # In a scaled raster, the same number may be a true height.
            as_height = (sentinel * info.scale + info.offset) * self._z_factor
            if info.scale == 1 or not LOWEST_LAND < as_height < _HIGHEST_LAND:
                heights[stored == sentinel] = np.nan
        for low, high in self._voids:
            heights[(heights >= low) & (heights <= high)] = np.nan
        heights *= np.float32(self._z_factor)
        return heights

    def _fills_tiles(self, value: float, row: int, column: int) -> bool:
        """Return whether the one `value` of a whole tile is a fill value, by a cliff around the tile."""
        if 0 < value <= HIGHEST_SUMMIT:
            return False
        if value not in self._is_fill:
            edges = (self._edge(value, row, column, *step) for step in ((0, 1), (1, 0), (0, -1), (-1, 0)))
            self._is_fill[value] = any(edge is not None and fill_value(edge) == value for edge in edges)
        return self._is_fill[value]

    def _edge(self, value: float, row: int, column: int, down: int, right: int) -> Array | None:
        """Return the first window in one direction that holds other values too, or None."""
        info = self._raster.info
        for distance in range(_PROBE_STEP, _PROBE_REACH, _PROBE_STEP):
            top = row + down * distance
            left = column + right * distance
            if not (-TILE < top < info.rows and -TILE < left < info.columns):
                break
            window = self._window(max(top, 0), max(left, 0))
            if (window != value).any():
                return window
        return None
