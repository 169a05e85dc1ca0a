"""The polygons on which a new station may stand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..positions import WGS84, transform
from ..terrain.dem import Dem
from .viewsheds import Ground

_POINTS_ALONG_A_SIDE = 9


def _contains(polygon: Any, x: Array, y: Array) -> Array:
    """Return whether the points lie in the `polygon`, with shapely 1 or 2."""
    import shapely

    if hasattr(shapely, "contains_xy"):
        return np.asarray(shapely.contains_xy(polygon, x, y))
    from shapely.vectorized import contains

    return np.asarray(contains(polygon, x, y))


@dataclass(frozen=True)
class AllowedGround:
    """Shapely `polygons` in a `crs`."""

    polygons: Sequence[Any]
    crs: str

    def _pixels(self, dem: Dem, ground: Ground, x: Array, y: Array) -> Array:
        row, column = dem.pixel(*transform(self.crs, WGS84, x, y))
        middle = ground.left + ground.stride * ground.heights.shape[1] / 2
        return np.array([row, dem.unwrapped(column, np.array(middle))])

    def cells(self, dem: Dem, ground: Ground, wanted: Array) -> Array:
        """Return which `wanted` cells of the `ground`, read from `dem`, have their centre in a polygon."""
        inside = np.zeros(wanted.shape, dtype=bool)
        for polygon in self.polygons:
            west, south, east, north = polygon.bounds
            x, y = np.meshgrid(*np.linspace([west, south], [east, north], _POINTS_ALONG_A_SIDE).T)
            pixels = self._pixels(dem, ground, x.ravel(), y.ravel())
            box = slice(None), slice(None)
            if np.isfinite(pixels).all():
                box = ground.box(pixels.min(axis=1) - 1, pixels.max(axis=1) + 1)
            row, column = np.nonzero(wanted[box] & ~inside[box])
            if len(row):
                rows, columns = box
                row += rows.start or 0
                column += columns.start or 0
                places = transform(WGS84, self.crs, *dem.position(*ground.pixel(row, column)))
                inside[row, column] = _contains(polygon, *places)
        return inside

    def inner_points(self, dem: Dem, ground: Ground) -> Array:
        """Return a place in each polygon, since a small one may hold no cell's centre.

        They are [(row, column), polygons] in the `dem`, on the side of the antimeridian where the `ground`
        is.
        """
        points = [polygon.representative_point() for polygon in self.polygons]
        x = np.array([point.x for point in points])
        y = np.array([point.y for point in points])
        return self._pixels(dem, ground, x, y)
