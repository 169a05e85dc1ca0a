"""Checks of what a `Dem` is given."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyproj

from .. import checks
from ..arrays import Array
from ..errors import InputError
from ..positions import metres_per_unit


def check_crs(crs: str) -> None:
    """Refuse a `crs` that is missing, or unknown to PROJ."""
    if not crs:
        raise InputError("The DEM has no CRS. Give one, such as 'EPSG:32633'.")
    try:
        metres_per_unit(crs)
    except (pyproj.exceptions.CRSError, TypeError) as error:
        raise InputError(f"The DEM's CRS {crs!r} is unknown. Give one such as 'EPSG:32633'.") from error


def as_grid(geotransform: tuple[float, ...]) -> tuple[Array, Array]:
    """Return the corner (x, y) of a `geotransform`, and its matrix from (column, row) to steps in x and y."""
    numbers = checks.as_floats(geotransform, "transform")
    remedy = "Give GDAL's (left, cell width, 0, top, 0, -cell height); for rasterio's, use its to_gdal()."
    if numbers.shape != (6,) or not np.isfinite(numbers).all():
        raise InputError(f"The DEM's geotransform is not six numbers. {remedy}")
    left, x_column, x_row, top, y_column, y_row = numbers
    to_map = np.array([[x_column, x_row], [y_column, y_row]])
    if np.linalg.matrix_rank(to_map) < 2:
        raise InputError(f"The DEM's geotransform gives its cells no area. {remedy}")
    return np.array([left, top]), to_map


def as_ranges(voids: Sequence[tuple[float, float]]) -> list[list[float]]:
    """Convert `voids` to a list of ranges of heights, [low, high]."""
    ranges = checks.as_floats(voids, "voids")
    if not ranges.size:
        return []
    if ranges.shape[1:] != (2,) or not all(low <= high for low, high in ranges):
        raise InputError("`voids` must be ranges of heights. Give pairs (low, high), such as [(-50, 0)].")
    return ranges.tolist()


def as_pair(**coordinates: Array) -> list[Array]:
    """Convert `coordinates`, passed by their names, to float arrays that describe the same points."""
    arrays = {name: checks.as_floats(values, name) for name, values in coordinates.items()}
    checks.common_shape(**arrays)
    return list(arrays.values())


def as_window(row: int, column: int, rows: int, columns: int) -> tuple[int, int, int, int]:
    """Convert a window's first `row` and `column`, and its counts of `rows` and `columns`, to integers."""
    return (
        checks.as_whole_number(row, "row"),
        checks.as_whole_number(column, "column"),
        checks.as_whole_number(rows, "rows", least=0),
        checks.as_whole_number(columns, "columns", least=0),
    )
