"""A DEM in any CRS, read by window, in metres, with NaN for everything that is not ground."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Sequence

import numpy as np
import pyproj

from ..arrays import Array, groups
from ..constants import FOOT, SURVEY_FOOT
from ..ellipsoid import principal_radii
from ..errors import InputError
from ..positions import WGS84, metres_per_unit, transform
from ..progress import SILENT, Progress
from .rasters import ArrayRaster, Raster, open_raster

TILE = 512
_CACHED_TILES = 64
_SENTINELS = (-9999, -32767, -32768, -99999, 32767, 65535)
_HEIGHT_UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), FOOT),
    **dict.fromkeys(("us survey foot", "us survey feet", "us-ft", "ftus", "foot_us"), SURVEY_FOOT),
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
}


class Dem:
    """Cell (row, column) has its centre at the whole pixel coordinates; the ground between is bilinear.

    `crs` replaces the raster's own, `z_factor` its height unit; `voids` are ranges of heights to ignore.
    `cautions` collects what had to be assumed.
    """

    def __init__(
        self,
        raster: Raster,
        crs: str | None = None,
        z_factor: float | None = None,
        voids: Sequence[tuple[float, float]] = (),
    ) -> None:
        self._raster, self._voids = raster, voids
        self.rows, self.columns = raster.info.rows, raster.info.columns
        self.crs = crs or raster.info.crs
        if not self.crs:
            raise InputError("The DEM has no CRS. Assign one in the layer's properties, under Source.")
        self.cautions: list[str] = []
        self.z_factor = z_factor or self._declared_z_factor()
        x0, x_column, x_row, y0, y_column, y_row = raster.info.transform
        self._to_map = np.array([[x_column, x_row], [y_column, y_row]])
        self._to_pixel = np.linalg.inv(self._to_map)
        self._origin = np.array([x0, y0]) + self._to_map @ [0.5, 0.5]
        self._centre = self._origin + self._to_map @ [(self.columns - 1) / 2, (self.rows - 1) / 2]
        self._x_period = self._find_x_period()
        self.column_period = abs(self._x_period * self._to_pixel[0, 0])
        self.is_global = abs(self.column_period - self.columns) < 1.01
        self._tiles: OrderedDict[tuple[int, int], Array] = OrderedDict()
        self._lock = threading.Lock()

    @classmethod
    def open(cls, path: str, band: int = 1, z_factor: float | None = None) -> Dem:
        return cls(open_raster(str(path), band), z_factor=z_factor)

    @classmethod
    def from_array(cls, heights: Array, transform: tuple[float, ...], crs: str) -> Dem:
        """`transform` is GDAL's geotransform."""
        return cls(ArrayRaster(heights, transform, crs))

    def close(self) -> None:
        with self._lock:
            self._raster.close()
            self._tiles.clear()

    def _declared_z_factor(self) -> float:
        if (unit := self._raster.info.unit.strip().lower()) in _HEIGHT_UNITS:
            return _HEIGHT_UNITS[unit]
        for axis in pyproj.CRS(self.crs).axis_info:
            if axis.direction == "up":
                return float(axis.unit_conversion_factor)
        if metres_per_unit(self.crs) not in (None, 1.0):
            self.cautions.append(
                "The DEM's grid is not in metres and it declares no height unit, so its heights are taken "
                "as metres. If they are feet, set Z_FACTOR to 0.3048."
            )
        return 1.0

    def _find_x_period(self) -> float:
        """Once round the Earth in x, where the map is cut at the antimeridian; else 0."""
        if metres_per_unit(self.crs) is None:
            return 2 * np.pi / float(pyproj.CRS(self.crs).axis_info[0].unit_conversion_factor)
        x, _ = transform(WGS84, self.crs, np.array([90.0, -90, 90, -90]), np.array([0.0, 0, 45, 45]))
        half, northern_half = x[0] - x[1], x[2] - x[3]
        return float(2 * half) if half > 1e6 and abs(half - northern_half) < 1e-3 else 0.0

    def pixel(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        """Fractional row and column of WGS84 positions."""
        x, y = transform(WGS84, self.crs, longitude, latitude)
        if self._x_period:
            x = x - self._x_period * np.round((x - self._centre[0]) / self._x_period)
        x, y = x - self._origin[0], y - self._origin[1]
        (column_x, column_y), (row_x, row_y) = self._to_pixel
        return row_x * x + row_y * y, column_x * x + column_y * y

    def position(self, row: Array, column: Array) -> list[Array]:
        """WGS84 longitude and latitude of pixel coordinates."""
        (x_column, x_row), (y_column, y_row) = self._to_map
        x, y = x_column * column + x_row * row, y_column * column + y_row * row
        return transform(self.crs, WGS84, x + self._origin[0], y + self._origin[1])

    def unwrapped(self, column: Array, near: Array) -> Array:
        """`column`, continued across the antimeridian so that it stays on the side of `near`."""
        period = self.column_period
        return column - period * np.round((column - near) / period) if period else column

    def ground_steps(self, row: Array, column: Array) -> Array:
        """Metres on the ground per cell: [..., (east, north), (per row, per column)]."""
        lon, lat = self.position(row[..., None] + [0.5, -0.5, 0, 0], column[..., None] + [0, 0, 0.5, -0.5])
        middle = lat.mean(axis=-1, keepdims=True)
        meridian, prime = principal_radii(middle)
        east = np.radians((lon[..., ::2] - lon[..., 1::2] + 180) % 360 - 180) * np.cos(np.radians(middle))
        return np.stack([east * prime, np.radians(lat[..., ::2] - lat[..., 1::2]) * meridian], axis=-2)

    def cell_sides(self, longitude: Array, latitude: Array) -> Array:
        """The two sides of a cell at each position, in ground metres: [..., 2]."""
        return np.linalg.norm(self.ground_steps(*self.pixel(longitude, latitude)), axis=-2)

    def contains(self, row: Array, column: Array) -> Array:
        margin = 0.5 + 1e-6
        inside = (row >= -margin) & (row <= self.rows - 1 + margin)
        return inside & (self.is_global | ((column >= -margin) & (column <= self.columns - 1 + margin)))

    def _metres(self, stored: Array) -> Array:
        info = self._raster.info
        stored[~(np.abs(stored) < 1e9)] = np.nan
        heights = stored * np.float32(info.scale) + np.float32(info.offset)
        for sentinel in _SENTINELS:
            if not -500 < (sentinel * info.scale + info.offset) * self.z_factor < 9000 or info.scale == 1:
                heights[stored == sentinel] = np.nan
        for low, high in self._voids:
            heights[(heights >= low) & (heights <= high)] = np.nan
        heights *= np.float32(self.z_factor)
        caution = (
            "The DEM has heights beyond any on Earth. Check its nodata value, and Z_FACTOR if it is in feet."
        )
        if caution not in self.cautions and ((heights > 9000) | (heights < -11_100)).any():
            self.cautions.append(caution)
        return heights

    def _tile(self, key: tuple[int, int]) -> Array:
        with self._lock:
            if key not in self._tiles:
                row, column = key[0] * TILE, key[1] * TILE
                size = min(TILE, self.rows - row), min(TILE, self.columns - column)
                self._tiles[key] = self._metres(self._raster.read(row, column, *size))
                if len(self._tiles) > _CACHED_TILES:
                    self._tiles.popitem(last=False)
            self._tiles.move_to_end(key)
            return self._tiles[key]

    def read(self, row: int, column: int, rows: int, columns: int) -> Array:
        """Heights of any window as float32, NaN in voids and beyond the edge."""
        window = np.full((rows, columns), np.nan, np.float32)
        turn = round(self.column_period)
        for left in (column, column - turn, column + turn) if self.is_global else (column,):
            top, bottom = max(row, 0), min(row + rows, self.rows)
            first, last = max(left, 0), min(left + columns, self.columns)
            if top >= bottom or first >= last:
                continue
            for r in range(top // TILE * TILE, bottom, TILE):
                for c in range(first // TILE * TILE, last, TILE):
                    r0, r1, c0, c1 = max(r, top), min(r + TILE, bottom), max(c, first), min(c + TILE, last)
                    part = self._tile((r // TILE, c // TILE))[r0 - r : r1 - r, c0 - c : c1 - c]
                    window[r0 - row : r1 - row, c0 - left : c1 - left] = part
        return window

    def read_nodes(self, row: int, column: int, rows: int, columns: int) -> Array:
        """As `read`, with the edge repeated once so that the outer half cells can be interpolated."""
        window = self.read(row - 1, column - 1, rows + 2, columns + 2)
        axes = [(window, row, self.rows)] + [(window.T, column, self.columns)] * (not self.is_global)
        for lines, start, size in axes:
            for outer, inner in ((-1, 0), (size, size - 1)):
                if 0 <= outer - start < len(lines) - 2:
                    lines[outer - start + 1] = lines[inner - start + 1]
        return np.ascontiguousarray(window[1:-1, 1:-1])

    def interpolate(self, row: Array, column: Array, progress: Progress = SILENT) -> Array:
        """Bilinear height at pixel coordinates; NaN outside, or where a void has a share in it."""
        heights = np.full(row.size, np.nan)
        inside = np.flatnonzero(self.contains(row, column) & np.isfinite(column))
        rows, columns = row.ravel()[inside], column.ravel()[inside]
        for group in progress.each(groups((rows // TILE) * 2**20 + columns // TILE)):
            r, c = rows[group], columns[group]
            top, left = int(np.floor(r.min())), int(np.floor(c.min()))
            nodes = self.read_nodes(top, left, int(r.max() - top) + 2, int(c.max() - left) + 2)
            heights[inside[group]] = bilinear(nodes, r - top, c - left)
        return heights.reshape(row.shape)

    def height(self, longitude: Array, latitude: Array) -> Array:
        return self.interpolate(*self.pixel(longitude, latitude))


def bilinear(nodes: Array, row: Array, column: Array) -> Array:
    """Interpolate at non-negative coordinates. A void counts only where it has weight."""
    top, left = row.astype(np.intp), column.astype(np.intp)
    down, right = row - top, column - left
    total, weights = np.zeros(row.shape), np.zeros(row.shape)
    for i, row_weight in enumerate((1 - down, down)):
        for j, column_weight in enumerate((1 - right, right)):
            weight, node = row_weight * column_weight, nodes[top + i, left + j]
            known = np.isfinite(node)
            total += weight * np.where(known, node, 0)
            weights += weight * known
    return total / np.where(weights > 1 - 1e-4, weights, np.nan)
