"""A grid of the geoid's heights above the ellipsoid, interpolated as PROJ does it."""

from __future__ import annotations

import copy
from collections.abc import Sequence

import numpy as np
import pyproj

from .. import checks
from ..arrays import Array, groups
from ..errors import InputError
from ..positions import WGS84, Positions, geodesic, metres_per_unit, parsed_crs, transform
from ..terrain.height_units import metres_per_value
from ..terrain.rasters import ArrayRaster, Raster, open_raster
from .declarations import read_declaration

GREATEST_UNDULATION = 120.0  # metres; the geoid lies between -107 and +86
GTX_VOID = np.float32(-88.8888)  # which converted files often fail to declare
_TILE = 256
_SAMPLED_NODES = 7  # along each side
_ON_NODE = 1e-6  # of a cell


class Geoid:
    """The undulation N = ellipsoidal height - height above sea level, in metres. Bilinear between nodes.

    A node is the centre of a raster's cell. `crs` replaces the raster's own; with neither, the axes must be
    degrees. `voids` are ranges (low, high) of values to ignore. Positions are WGS84 degrees, and broadcast.

    `declaration` is what the file says of itself. `sd` is the grid's error in metres, if it is known.
    """

    def __init__(
        self,
        raster: Raster,
        crs: str | None = None,
        voids: Sequence[tuple[float, float]] = (),
        name: str = "geoid",
    ) -> None:
        checks.check_type(raster, "raster", Raster)
        self.name = name
        self._raster = raster
        self._voids = voids
        info = raster.info
        if min(info.rows, info.columns) < 2:
            raise InputError("The grid has a single row or column. Give one that surrounds the stations.")
        metres = metres_per_value(info.unit.strip() or "m")
        if metres is None:
            raise InputError(f"The grid's values are in '{info.unit}'. Give a geoid in metres or feet.")
        self._metres_per_value = metres

        left, x_column, x_row, top, y_column, y_row = info.transform
        self._to_map = np.array([[x_column, x_row], [y_column, y_row]])
        self._origin = np.array([left, top]) + self._to_map @ [0.5, 0.5]
        self.crs = crs or info.crs or self._crs_of_degrees()
        self._to_node = np.linalg.inv(self._to_map)
        self._middle_x, _ = self._to_xy((info.rows - 1) / 2, (info.columns - 1) / 2)
        self._x_period = _full_turn(self.crs)
        self._columns_per_turn = round(abs(self._x_period * self._to_node[0, 0]))
        self._is_global = 0 < self._columns_per_turn <= info.columns
        self.declaration = read_declaration(info.metadata, self.crs)
        self.sd = self.declaration.sd

    @classmethod
    def open(cls, path: str) -> Geoid:
        """Open the first band of the file at `path`, which may be any that GDAL reads: GeoTIFF, GTX, ISG."""
        return cls(open_raster(str(path)))

    @classmethod
    def from_array(cls, undulation: Array, transform: tuple[float, ...], crs: str = WGS84) -> Geoid:
        """Make a geoid from `undulation` [rows, columns] in metres.

        `transform` is GDAL's geotransform of the cells' corners, in `crs`.
        """
        return cls(ArrayRaster(undulation, transform, crs))

    def with_error(self, sd: float) -> Geoid:
        """Return the same grid, with the error `sd` in metres."""
        sd = checks.as_number(sd, "sd")
        if not sd > 0:
            raise InputError(f"`sd` is {sd:g}. Give the grid's error in metres, above zero.")
        twin = copy.copy(self)
        twin.sd = sd
        return twin

    def lattice_in_degrees(self) -> tuple[Array, Array] | None:
        """Return a node and the steps as (longitude, latitude); None unless the axes are such degrees."""
        steps = self._to_map.diagonal()
        is_upright = np.array_equal(self._to_map, np.diag(steps))
        return (self._origin, np.abs(steps)) if is_upright and np.isclose(self._x_period, 360) else None

    def sample(self) -> tuple[Positions, Array]:
        """Return some nodes from all over the grid and their undulations in metres, without the voids."""
        info = self._raster.info
        shares = (np.indices((_SAMPLED_NODES,) * 2).reshape(2, -1) + 0.5) / _SAMPLED_NODES
        row, column = (shares * [[info.rows], [info.columns]]).astype(np.int64)
        undulation = self._values(row, column)
        longitude, latitude = transform(self.crs, WGS84, *self._to_xy(row, column))
        is_known = np.isfinite(undulation + longitude) & (np.abs(latitude) <= 90)
        return Positions.of((longitude[is_known] + 180) % 360 - 180, latitude[is_known]), undulation[is_known]

    def close(self) -> None:
        """Release the file."""
        self._raster.close()

    def _to_xy(self, row: Array | float, column: Array | float) -> tuple[Array, Array]:
        origin_x, origin_y = self._origin
        (x_column, x_row), (y_column, y_row) = self._to_map
        return origin_x + x_column * column + x_row * row, origin_y + y_column * column + y_row * row

    def _crs_of_degrees(self) -> str:
        """Return WGS84 for a grid without a CRS whose axes can be degrees, and refuse any other."""
        info = self._raster.info
        x, y = self._to_xy(np.array([0, info.rows - 1]), np.array([0, info.columns - 1]))
        is_unplaced = tuple(info.transform) == (0, 1, 0, 0, 0, 1)
        if is_unplaced or np.abs(x).max() > 360.001 or np.abs(y).max() > 90.001:
            raise InputError("The grid has no CRS. Assign one in the layer's properties, under Source.")
        return WGS84

    def _node(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        """Return the fractional row and column of WGS84 positions."""
        longitude = checks.as_floats(longitude, "longitude")
        x, y = transform(WGS84, self.crs, longitude, checks.as_latitudes(latitude))
        if self._x_period:
            x = x - self._x_period * np.round((x - self._middle_x) / self._x_period)
        origin_x, origin_y = self._origin
        (column_x, column_y), (row_x, row_y) = self._to_node
        x = x - origin_x
        y = y - origin_y
        return row_x * x + row_y * y, column_x * x + column_y * y

    def _is_inside(self, row: Array, column: Array) -> Array:
        info = self._raster.info
        in_rows = (row >= -_ON_NODE) & (row <= info.rows - 1 + _ON_NODE)
        in_columns = (column >= -_ON_NODE) & (column <= info.columns - 1 + _ON_NODE)
        return in_rows & np.isfinite(column) & (in_columns | self._is_global)

    def contains(self, longitude: Array, latitude: Array) -> Array:
        """Return whether each WGS84 `longitude` and `latitude` lies within the outermost nodes."""
        return self._is_inside(*self._node(longitude, latitude))

    def spacing(self, longitude: Array, latitude: Array) -> Array:
        """Return the longer side of the cell at each WGS84 `longitude` and `latitude`, in ground metres.

        A grid that declares a coarser source holds no finer detail than that, and has the source's spacing.
        """
        row, column = self._node(longitude, latitude)
        row = np.clip(row, 0.5, self._raster.info.rows - 1.5)  # half a cell beyond may be beyond a pole

        def side(down: float, right: float) -> Array:
            start = transform(self.crs, WGS84, *self._to_xy(row - down, column - right))
            end = transform(self.crs, WGS84, *self._to_xy(row + down, column + right))
            length, _ = geodesic(*start, *end)
            return length

        longer_side = np.maximum(side(0.5, 0), side(0, 0.5))
        return np.maximum(longer_side, self.declaration.source_spacing or 0)

    def undulation(self, longitude: Array, latitude: Array) -> Array:
        """Interpolate N in metres at each WGS84 `longitude` and `latitude`.

        It is positive where the geoid lies above the ellipsoid. It is NaN beyond the outermost nodes, and
        where a void has a share in it.
        """
        row, column = self._node(longitude, latitude)
        inside = self._is_inside(row, column)
        top, down = np.divmod(row[inside], 1)
        left, right = np.divmod(column[inside], 1)
        rows = np.array([top, top, top + 1, top + 1], dtype=np.int64)
        columns = np.array([left, left + 1, left, left + 1], dtype=np.int64)
        weight = np.array([(1 - down) * (1 - right), (1 - down) * right, down * (1 - right), down * right])
        shares = np.where(weight > _ON_NODE, weight * self._values(rows, columns), 0)
        undulation = np.full(np.shape(row), np.nan)
        undulation[inside] = shares.sum(axis=0) / np.where(weight > _ON_NODE, weight, 0).sum(axis=0)
        return undulation

    def _values(self, row: Array, column: Array) -> Array:
        """Read the undulation in metres at whole nodes. Each tile is read once."""
        info = self._raster.info
        if self._is_global:
            column = column % self._columns_per_turn
        rows = np.clip(row, 0, info.rows - 1).ravel()
        columns = np.clip(column, 0, info.columns - 1).ravel()
        stored = np.empty(len(rows), dtype=np.float32)
        for tile in groups(rows // _TILE * 2**20 + columns // _TILE):
            down = rows[tile] - rows[tile].min()
            right = columns[tile] - columns[tile].min()
            corner = int(rows[tile].min()), int(columns[tile].min())
            window = self._raster.read(*corner, int(down.max()) + 1, int(right.max()) + 1)
            stored[tile] = window[down, right]
        return self._metres(stored).reshape(row.shape)

    def _metres(self, stored: Array) -> Array:
        """Convert stored values to metres, with NaN for voids and for what cannot be an undulation."""
        info = self._raster.info
        values = stored.astype(float) * info.scale + info.offset
        for low, high in self._voids:
            values[(values >= low) & (values <= high)] = np.nan
        metres = values * self._metres_per_value
        return np.where((np.abs(metres) <= GREATEST_UNDULATION) & (stored != GTX_VOID), metres, np.nan)


def _full_turn(crs: str) -> float:
    """Return 360° in the unit of a geographic `crs`, and 0 for a projected one."""
    try:
        if metres_per_unit(crs) is not None:
            return 0.0
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"The grid's CRS {crs!r} is unknown. Give one such as 'EPSG:4326'.") from error
    return 2 * np.pi / float(parsed_crs(crs).axis_info[0].unit_conversion_factor)
