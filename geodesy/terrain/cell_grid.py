"""Where the cells of a DEM lie on the Earth."""

from __future__ import annotations

import numpy as np

from .. import checks
from ..arrays import Array
from ..ellipsoid import principal_radii
from ..positions import WGS84, metres_per_unit, parsed_crs, transform
from .dem_arguments import as_grid, as_pair, check_crs
from .rasters import RasterInfo


class CellGrid:
    """The grid of a DEM, on which a cell has its centre at whole pixel coordinates.

    Longitudes and latitudes are WGS84 degrees.
    """

    def __init__(self, info: RasterInfo, crs: str) -> None:
        check_crs(crs)
        self.crs = crs
        self.rows = info.rows
        self.columns = info.columns
        corner, self._to_map = as_grid(info.transform)
        self._to_pixel = np.linalg.inv(self._to_map)
        self._origin = corner + self._to_map @ [0.5, 0.5]
        self._middle_x, _ = self._origin + self._to_map @ [(self.columns - 1) / 2, (self.rows - 1) / 2]
        self._x_period = self._find_x_period()
        self.column_period = abs(self._x_period * self._to_pixel[0, 0])
        self.is_global = abs(self.column_period - self.columns) < 1.01

    def _find_x_period(self) -> float:
        """Return the Earth's circumference in x, where the map is cut at the antimeridian; else 0."""
        if metres_per_unit(self.crs) is None:
            return 2 * np.pi / float(parsed_crs(self.crs).axis_info[0].unit_conversion_factor)
        # On a cylinder, half the Earth is as wide at 45° as at the equator.
        x, _ = transform(WGS84, self.crs, np.array([[90.0, -90], [90, -90]]), np.array([[0.0, 0], [45, 45]]))
        east, west = x.T
        half, northern_half = east - west
        is_cylinder = half > 1e6 and abs(half - northern_half) < 1e-3
        return float(2 * half) if is_cylinder else 0.0

    def pixel(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        """Return the fractional row and column of each `longitude` and `latitude`."""
        longitude, latitude = as_pair(longitude=longitude, latitude=checks.as_latitudes(latitude))
        return self._pixel(longitude, latitude)

    def pixel_in(self, other: CellGrid, row: Array, column: Array) -> tuple[Array, Array]:
        """Convert this grid's `row` and `column`, which may lie beyond a pole, to those of `other`."""
        return other._pixel(*self.position(row, column))

    def _pixel(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        """Return the fractional row and column of positions, without checking them."""
        x, y = transform(WGS84, self.crs, longitude, latitude)
        if self._x_period:
            x = x - self._x_period * np.round((x - self._middle_x) / self._x_period)
        origin_x, origin_y = self._origin
        x = x - origin_x
        y = y - origin_y
        (column_x, column_y), (row_x, row_y) = self._to_pixel
        return row_x * x + row_y * y, column_x * x + column_y * y

    def position(self, row: Array, column: Array) -> list[Array]:
        """Return the longitude and latitude of each `row` and `column`."""
        row, column = as_pair(row=row, column=column)
        origin_x, origin_y = self._origin
        (x_column, x_row), (y_column, y_row) = self._to_map
        x = x_column * column + x_row * row + origin_x
        y = y_column * column + y_row * row + origin_y
        return transform(self.crs, WGS84, x, y)

    def unwrapped(self, column: Array, near: Array) -> Array:
        """Continue `column` across the antimeridian, so that it stays on the side of the column `near`."""
        column, near = as_pair(column=column, near=near)
        if not self.column_period:
            return column
        turns = np.round((column - near) / self.column_period)
        return column - self.column_period * turns

    def ground_steps(self, row: Array, column: Array) -> Array:
        """Return the ground metres per cell at each `row` and `column`.

        The shape is [..., (east, north), (per row, per column)].
        """
        row, column = as_pair(row=row, column=column)
        # Half a cell ahead and behind, first along the rows and then along the columns.
        around_row = row[..., None] + [0.5, -0.5, 0, 0]
        around_column = column[..., None] + [0, 0, 0.5, -0.5]
        longitude, latitude = self.position(around_row, around_column)
        longitude_step = (longitude[..., ::2] - longitude[..., 1::2] + 180) % 360 - 180
        latitude_step = latitude[..., ::2] - latitude[..., 1::2]
        middle = latitude.mean(axis=-1, keepdims=True)
        meridian, prime = principal_radii(middle)
        east = np.radians(longitude_step) * np.cos(np.radians(middle)) * prime
        north = np.radians(latitude_step) * meridian
        return np.stack([east, north], axis=-2)

    def cell_sides(self, longitude: Array, latitude: Array) -> Array:
        """Return a cell's two sides at each `longitude` and `latitude`, in ground metres: [..., 2]."""
        steps = self.ground_steps(*self.pixel(longitude, latitude))
        return np.linalg.norm(steps, axis=-2)

    def contains(self, row: Array, column: Array) -> Array:
        """Return whether each `row` and `column` lies on the grid, out to the edges of its outer cells."""
        row, column = as_pair(row=row, column=column)
        margin = 0.5 + 1e-6
        in_rows = (row >= -margin) & (row <= self.rows - 1 + margin)
        in_columns = (column >= -margin) & (column <= self.columns - 1 + margin)
        return in_rows & (in_columns | self.is_global)
