"""Where points are, and the distances and azimuths between them on the ground."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
from scipy.spatial import cKDTree

from .arrays import Array, fill
from .constants import MEAN_RADIUS
from .ellipsoid import ECCENTRICITY2, euler_radius, principal_radii
from .errors import InputError, check_size, refuse

WGS84 = "EPSG:4326"
MOST_PAIRS = 2_000_000
_GEOD = pyproj.Geod(ellps="GRS80")


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"A CRS cannot be placed on the Earth ({error}). Assign another CRS.") from error


def _apply(function: Callable[..., Any], *arrays: Array | float) -> list[Array]:
    """Call pyproj on arrays of any shape. What it cannot compute becomes NaN."""
    shaped = np.broadcast_arrays(*arrays)
    flat = [np.array(values, dtype=float).ravel() for values in shaped]
    results = function(*(values.item() if values.size == 1 else values for values in flat))
    return [np.where(np.isfinite(values), values, np.nan).reshape(shaped[0].shape) for values in results]


def transform(source: str, target: str, x: Array, y: Array) -> list[Array]:
    """Coordinates in another CRS, east before north."""
    return _apply(_transformer(source, target).transform, x, y)


def geodesic(lon1: Array, lat1: Array, lon2: Array, lat2: Array) -> tuple[Array, Array]:
    """Length of the geodesic and its azimuth at the start."""
    azimuth, _, length = _apply(_GEOD.inv, lon1, lat1, lon2, lat2)
    return length, np.radians(azimuth)


def travel(longitude: Array, latitude: Array, azimuth: Array | float, distance: Array | float) -> list[Array]:
    """Longitude and latitude reached along a geodesic."""
    return _apply(_GEOD.fwd, longitude, latitude, np.degrees(azimuth), distance)[:2]


@lru_cache(maxsize=32)
def metres_per_unit(crs: str) -> float | None:
    """The length of a CRS's unit, or None if it is geographic."""
    parsed = pyproj.CRS(crs)
    return None if parsed.is_geographic else float(parsed.axis_info[0].unit_conversion_factor)


@dataclass(frozen=True)
class Positions:
    """Points in `crs` and on WGS84; NaN where unknown. Without a CRS they are a local grid in metres."""

    x: Array
    y: Array
    crs: str | None
    longitude: Array
    latitude: Array

    @classmethod
    def of(cls, x: Array, y: Array, crs: str | None = WGS84) -> Positions:
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        if crs is None:
            return cls(x, y, None, np.full_like(x, np.nan), np.full_like(x, np.nan))
        longitude, latitude = transform(crs, WGS84, x, y)
        refuse(
            np.isfinite(x + y) & ~((np.abs(latitude) <= 90) & (np.abs(longitude) <= 360)),
            "the position is not on the Earth. Check the CRS, and whether the coordinates are swapped.",
        )
        return cls(x, y, crs, longitude, latitude)

    @property
    def known(self) -> Array:
        return np.isfinite(self.x + self.y)

    def __getitem__(self, index: Array) -> Positions:
        return Positions(self.x[index], self.y[index], self.crs, self.longitude[index], self.latitude[index])

    def updated(self, index: Array, others: Positions) -> Positions:
        """With `others` in place of the points `index`."""
        arrays = {name: values.copy() for name, values in vars(self).items() if name != "crs"}
        for name, values in arrays.items():
            values[index] = getattr(others, name)
        return Positions(crs=self.crs, **arrays)

    def grid_unit(self) -> float | None:
        """Metres per unit if this is a survey grid here: conformal, and true to scale within 0.2%."""
        if self.crs is None:
            return 1.0
        unit, first = metres_per_unit(self.crs), np.flatnonzero(self.known)[:1]
        steps = self.moved(first, np.radians([0, 45, 90]), 100.0)
        scale = np.hypot(steps.x - self.x[first], steps.y - self.y[first]) * (unit or 0) / 100
        return unit if np.ptp(scale) < 1e-5 and abs(scale[0] - 1) < 0.002 else None

    def between(self, start: Array, end: Array) -> tuple[Array, Array]:
        """Distance at sea level and true azimuth; on a local grid, plane distance and bearing."""
        if self.crs is None:
            east, north = self.x[end] - self.x[start], self.y[end] - self.y[start]
            return np.hypot(east, north), np.arctan2(east, north)
        return geodesic(self.longitude[start], self.latitude[start], self.longitude[end], self.latitude[end])

    def radius(self, start: Array, end: Array, azimuth: Array) -> Array:
        """Euler's radius in the middle of each line; the mean radius where that is unknown."""
        return fill(euler_radius((self.latitude[start] + self.latitude[end]) / 2, azimuth), MEAN_RADIUS)

    def moved(self, index: Array, azimuth: Array | float, distance: Array | float) -> Positions:
        """The points at `distance` on the ground from the points `index`; the arguments broadcast."""
        if self.crs is None:
            x, y = self.x[index] + distance * np.sin(azimuth), self.y[index] + distance * np.cos(azimuth)
            return Positions.of(x, y, None)
        longitude, latitude = travel(self.longitude[index], self.latitude[index], azimuth, distance)
        x, y = transform(WGS84, self.crs, longitude, latitude)
        if metres_per_unit(self.crs) is None:  # a shape across the antimeridian stays in one piece
            x = self.x[index] + (x - self.x[index] + 180) % 360 - 180
        return Positions(x, y, self.crs, longitude, latitude)

    def in_space(self) -> Array:
        """Cartesian coordinates at sea level, one row per point, for finding neighbours."""
        if self.crs is None:
            return np.column_stack([self.x, self.y])
        lon, lat = np.radians(self.longitude), np.radians(self.latitude)
        unit = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - ECCENTRICITY2) * np.sin(lat)]
        return (principal_radii(self.latitude)[1] * np.array(unit)).T

    def order_along_line(self) -> Array:
        """The points sorted along the straight line that fits them, the first before the last."""
        centred = self.in_space() - self.in_space().mean(axis=0)
        along = centred @ np.linalg.svd(centred, full_matrices=False)[2][0]
        return np.argsort(along if along[0] <= along[-1] else -along)

    def on_datum(self, crs: str | None = None) -> tuple[Array, Array, str]:
        """Longitude from Greenwich and latitude on the datum of a CRS (else their own), and its name."""
        geodetic = pyproj.CRS(crs or self.crs).geodetic_crs
        lon, lat = transform(self.crs or WGS84, geodetic.to_wkt(), self.x, self.y)
        unit, meridian = np.degrees(geodetic.axis_info[0].unit_conversion_factor), geodetic.prime_meridian
        return (
            lon * unit + np.degrees(meridian.longitude * meridian.unit_conversion_factor),
            lat * unit,
            geodetic.name,
        )

    def pairs_within(self, distance: float) -> tuple[Array, Array]:
        """Each pair no farther apart than `distance`, once, the earlier point first."""
        known = np.flatnonzero(self.known)
        tree = cKDTree(self.in_space()[known])
        count = (tree.count_neighbors(tree, distance) - len(known)) // 2 if len(known) else 0
        check_size(count, MOST_PAIRS, "pairs of stations", "Lower the greatest distance.")
        pairs = known[tree.query_pairs(distance, output_type="ndarray")]
        start, end = pairs[np.lexsort(pairs.T[::-1])].T
        # The tree measures chords, which are shorter than the lines on the ground.
        places, within = self.in_space(), np.ones(len(start), dtype=bool)
        doubtful = (
            np.linalg.norm(places[start] - places[end], axis=1)
            > distance * (1 - (distance / MEAN_RADIUS) ** 2) - 1e-6
        )
        within[doubtful] = self.between(start[doubtful], end[doubtful])[0] <= distance
        return start[within], end[within]
