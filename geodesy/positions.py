"""Where points are, and the distances and azimuths between them on the ground."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pyproj
from scipy.spatial import cKDTree

from . import checks
from .arrays import Array, fill
from .constants import MEAN_RADIUS
from .datums import RoutedCrs
from .ellipsoid import ECCENTRICITY2, euler_radius, principal_radii
from .errors import InputError, check_size, refuse

WGS84 = "EPSG:4326"
MOST_PAIRS = 2_000_000
_ARRAYS = ("x", "y", "longitude", "latitude")
_GREATEST_AZIMUTH = 6 * np.pi  # sums of angles pass a full turn; beyond three they are degrees
_LIKE_WGS84 = 2.5  # metres, by which the major semi-axes of satellite datums differ
_NO_SHIFT = 1e-8  # degrees, or a millimetre
_GEOD = pyproj.Geod(ellps="GRS80")


def _plain(crs: Any) -> Any:
    """Return a CRS's text as a plain `str`: pyproj takes no subclass, as those in `datums` are."""
    return str(crs) if isinstance(crs, str) else crs


def parsed_crs(crs: Any) -> pyproj.CRS:
    """Parse a `crs`, which is whatever pyproj takes, or one of the kinds in `datums`."""
    return pyproj.CRS.from_user_input(_plain(crs))


def search_grids_in(folders: Iterable[str]) -> None:
    """Let PROJ find the grids in these `folders`, after those in its own."""
    try:
        searched = pyproj.datadir.get_data_dir().split(os.pathsep)
    except pyproj.exceptions.DataDirError:  # PROJ may still find its own data, but takes no further folder
        return
    for folder in dict.fromkeys(folders):
        if folder not in searched:
            pyproj.datadir.append_data_dir(folder)
            _transformer.cache_clear()


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(_plain(source), _plain(target), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"A CRS cannot be placed on the Earth ({error}). Assign another CRS.") from error


def _apply(function: Callable[..., Any], *arrays: Array | float) -> list[Array]:
    """Call pyproj on arrays of any shape. What it cannot compute becomes NaN."""
    shaped = np.broadcast_arrays(*arrays)
    flat = [np.array(values, dtype=float).ravel() for values in shaped]
    # pyproj takes an array of one element for a number, of which numpy warns.
    arguments = [values.item() if values.size == 1 else values for values in flat]
    results = function(*arguments)
    return [np.where(np.isfinite(values), values, np.nan).reshape(shaped[0].shape) for values in results]


@lru_cache(maxsize=32)
def _pipeline(definition: str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_pipeline(definition)
    except pyproj.exceptions.ProjError as error:
        remedy = "Install its grid, or choose another in the project's properties, under Transformations."
        raise InputError(f"The chosen datum transformation cannot be used ({error}). {remedy}") from error


def _along_route(crs: RoutedCrs, is_forward: bool, x: Array, y: Array) -> list[Array]:
    direction = "FORWARD" if is_forward else "INVERSE"
    return _apply(partial(_pipeline(crs.pipeline).transform, direction=direction), x, y)


def transform(source: str, target: str, x: Array, y: Array) -> list[Array]:
    """Transform `x` and `y`, east before north, from the CRS `source` to `target`; NaN where that fails."""
    if isinstance(source, RoutedCrs) and target == WGS84:
        return transform(source.via, target, *_along_route(source, not source.is_reversed, x, y))
    if isinstance(target, RoutedCrs) and source == WGS84:
        return _along_route(target, target.is_reversed, *transform(source, target.via, x, y))
    return _apply(_transformer(source, target).transform, x, y)


def geodesic(lon1: Array, lat1: Array, lon2: Array, lat2: Array) -> tuple[Array, Array]:
    """Return the geodesic's length in metres, and its azimuth at the start in radians from north.

    It runs from `lon1` and `lat1` to `lon2` and `lat2`, in degrees on GRS80.
    """
    azimuth, _, length = _apply(_GEOD.inv, lon1, lat1, lon2, lat2)
    return length, np.radians(azimuth)


def travel(longitude: Array, latitude: Array, azimuth: Array | float, distance: Array | float) -> list[Array]:
    """Return the longitude and latitude reached after `distance` metres along a geodesic, in degrees.

    It leaves `longitude` and `latitude` in the `azimuth`, in radians clockwise from north.
    """
    return _apply(_GEOD.fwd, longitude, latitude, np.degrees(azimuth), distance)[:2]


@lru_cache(maxsize=32)
def metres_per_unit(crs: str) -> float | None:
    """Return the length of the unit of a `crs` in metres, or None if it is geographic."""
    parsed = parsed_crs(crs)
    return None if parsed.is_geographic else float(parsed.axis_info[0].unit_conversion_factor)


def _as_azimuths(values: Array | float) -> Array:
    azimuth = checks.as_floats(values, "azimuth")
    checks.check_within(azimuth, "azimuth", -_GREATEST_AZIMUTH, _GREATEST_AZIMUTH, "Give it in radians.")
    return azimuth


@dataclass(frozen=True)
class Positions:
    """Points in `crs` and on WGS84; NaN where unknown. Without a CRS they are a local grid, whose unit
    is `local_unit` metres long.

    Make them with `Positions.of`. The methods pick points by indices from 0, a mask or a slice. Distances
    are in metres, azimuths in radians clockwise from north, longitudes and latitudes in degrees.
    """

    x: Array
    y: Array
    crs: str | None
    longitude: Array
    latitude: Array
    local_unit: float = 1.0

    def __post_init__(self) -> None:
        arrays = {name: checks.as_numbers(getattr(self, name), name) for name in _ARRAYS}
        checks.check_lengths(**arrays)
        checks.as_latitudes(arrays["latitude"])
        checks.store(self, **arrays)

    @classmethod
    def of(cls, x: Array, y: Array, crs: str | None = WGS84) -> Positions:
        """Make points from equally many eastings `x` and northings `y`, in the unit of `crs`."""
        x = np.atleast_1d(checks.as_floats(x, "x"))
        y = np.atleast_1d(checks.as_floats(y, "y"))
        checks.check_lengths(x=x, y=y)
        checks.check_finite(x, "x", unknown=True)
        checks.check_finite(y, "y", unknown=True)
        if crs is None:
            return cls._on_local_grid(x, y)
        longitude, latitude = transform(crs, WGS84, x, y)
        on_earth = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360)
        refuse(
            np.isfinite(x + y) & ~on_earth,
            "the position is not on the Earth. Check the CRS, and whether the coordinates are swapped.",
        )
        return cls(x, y, crs, longitude, latitude)

    @classmethod
    def _on_local_grid(cls, x: Array, y: Array) -> Positions:
        return cls(x, y, None, np.full_like(x, np.nan), np.full_like(x, np.nan))

    @property
    def known(self) -> Array:
        """Which points have both coordinates."""
        return np.isfinite(self.x + self.y)

    def __getitem__(self, index: Array) -> Positions:
        if not isinstance(index, tuple):  # which picks along several axes
            index = checks.as_selection(index, "index", len(self.x), from_end=True)
        return replace(self, **{name: getattr(self, name)[index] for name in _ARRAYS})

    def _pick(self, index: Array, name: str) -> Array:
        """Return checked indices, from indices, a mask or a slice."""
        selection = checks.as_selection(index, name, len(self.x))
        if isinstance(selection, slice) or selection.dtype == np.bool_:
            return np.arange(len(self.x))[selection]
        return selection

    def updated(self, index: Array, others: Positions) -> Positions:
        """Return a copy with `others`, which are in the same CRS, in place of the points `index`."""
        index = self._pick(index, "index")
        checks.check_type(others, "others", Positions)
        if others.crs != self.crs:
            raise InputError("`others` are in another CRS. Give them in that of these positions.")
        if np.size(others.x) != 1:
            checks.check_lengths(index=index, others=others.x)
        arrays = {name: getattr(self, name).copy() for name in _ARRAYS}
        for name, values in arrays.items():
            values[np.atleast_1d(index)] = getattr(others, name)
        return replace(self, **arrays)

    def grid_unit(self) -> float | None:
        """Return the metres per unit if the CRS is a survey grid here, and else None.

        A survey grid is conformal, and true to scale within 0.2%.
        """
        if self.crs is None:
            return self.local_unit
        unit = metres_per_unit(self.crs)
        first = np.flatnonzero(self.known)[:1]
        if unit is None or not len(first):
            return None
        step = 100.0
        reached = self.moved(first, np.radians([0, 45, 90]), step)
        scale = np.hypot(reached.x - self.x[first], reached.y - self.y[first]) * unit / step
        conformal = np.ptp(scale) < 1e-5
        true_to_scale = abs(scale[0] - 1) < 0.002
        return unit if conformal and true_to_scale else None

    def between(self, start: Array, end: Array) -> tuple[Array, Array]:
        """Return the distance in metres and the azimuth in radians from the points `start` to `end`.

        They are the distance at sea level and the true azimuth; on a local grid, the plane distance and the
        bearing.
        """
        start = self._pick(start, "start")
        end = self._pick(end, "end")
        checks.broadcast_shape(start=start, end=end)
        if self.crs is None:
            east = self.x[end] - self.x[start]
            north = self.y[end] - self.y[start]
            return np.hypot(east, north) * self.local_unit, np.arctan2(east, north)
        return geodesic(self.longitude[start], self.latitude[start], self.longitude[end], self.latitude[end])

    def radius(self, start: Array, end: Array, azimuth: Array) -> Array:
        """Return Euler's radius in metres, in the middle of each line from the points `start` to `end`.

        `azimuth` is in radians. Where the radius is unknown, the mean radius stands in.
        """
        start = self._pick(start, "start")
        end = self._pick(end, "end")
        azimuth = _as_azimuths(azimuth)
        checks.broadcast_shape(start=start, end=end, azimuth=azimuth)
        latitude = (self.latitude[start] + self.latitude[end]) / 2
        return fill(euler_radius(latitude, azimuth), MEAN_RADIUS)

    def moved(self, index: Array, azimuth: Array | float, distance: Array | float) -> Positions:
        """Return the points `distance` metres on the ground from the points `index`.

        `azimuth` is in radians clockwise from north. The arguments broadcast.
        """
        index = self._pick(index, "index")
        azimuth = _as_azimuths(azimuth)
        distance = checks.as_floats(distance, "distance")
        checks.broadcast_shape(index=index, azimuth=azimuth, distance=distance)
        if self.crs is None:
            x = self.x[index] + distance / self.local_unit * np.sin(azimuth)
            y = self.y[index] + distance / self.local_unit * np.cos(azimuth)
            return replace(self._on_local_grid(x, y), local_unit=self.local_unit)
        longitude, latitude = travel(self.longitude[index], self.latitude[index], azimuth, distance)
        x, y = transform(WGS84, self.crs, longitude, latitude)
        if metres_per_unit(self.crs) is None:  # a shape across the antimeridian stays in one piece
            x = self.x[index] + (x - self.x[index] + 180) % 360 - 180
        return Positions(x, y, self.crs, longitude, latitude)

    def in_space(self) -> Array:
        """Return Cartesian coordinates at sea level in metres, one row per point, for finding neighbours."""
        if self.crs is None:
            return np.column_stack([self.x, self.y]) * self.local_unit
        lon = np.radians(self.longitude)
        lat = np.radians(self.latitude)
        _, prime_radius = principal_radii(self.latitude)
        unit = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - ECCENTRICITY2) * np.sin(lat)]
        return (prime_radius * np.array(unit)).T

    def order_along_line(self) -> Array:
        """Return the points' order along the straight line that fits them, the first before the last."""
        refuse(~self.known, "the position is unknown, so it has no place on the line. Give one.")
        places = self.in_space()
        centred = places - places.mean(axis=0)
        _, _, axes = np.linalg.svd(centred, full_matrices=False)
        along = centred @ axes[0]
        return np.argsort(along if along[0] <= along[-1] else -along)

    def on_datum(self, crs: str | None = None) -> tuple[Array, Array, str]:
        """Return the longitude from Greenwich and the latitude on the datum of `crs`, and its name.

        Both are in degrees. Without a `crs`, the datum is the points' own.
        """
        try:
            geodetic = parsed_crs(crs or self.crs).geodetic_crs
        except pyproj.exceptions.CRSError:
            geodetic = None
        if geodetic is None:
            raise InputError(f"`crs` is {crs or self.crs!r}, which has no datum. Give a CRS on the Earth.")
        longitude, latitude = transform(self.crs or WGS84, geodetic.to_wkt(), self.x, self.y)
        degrees_per_unit = np.degrees(geodetic.axis_info[0].unit_conversion_factor)
        meridian = geodetic.prime_meridian
        from_greenwich = np.degrees(meridian.longitude * meridian.unit_conversion_factor)
        return longitude * degrees_per_unit + from_greenwich, latitude * degrees_per_unit, geodetic.name

    def is_ballpark(self) -> Array:
        """Return a mask of the points that reach WGS84 from an old datum without any shift.

        PROJ does that where it has no transformation, and it can be hundreds of metres off. A datum on a
        satellite ellipsoid or on a sphere is taken to need no shift.
        """
        ellipsoid = None if self.crs is None else parsed_crs(self.crs).ellipsoid
        is_old = (
            ellipsoid is not None
            and ellipsoid.semi_minor_metre != ellipsoid.semi_major_metre
            and abs(ellipsoid.semi_major_metre - _GEOD.a) > _LIKE_WGS84
        )
        if not is_old:
            return np.zeros(len(self.x), dtype=bool)
        longitude, latitude, _ = self.on_datum()
        east = (longitude - self.longitude + 180) % 360 - 180
        return np.hypot(east, latitude - self.latitude) < _NO_SHIFT

    def pairs_within(self, distance: float) -> tuple[Array, Array]:
        """Return each pair of points at most `distance` metres apart, once, the earlier point first."""
        if not np.array_equal(distance, np.inf):
            distance = checks.as_number(distance, "distance")
            checks.check_not_negative(distance, "distance")
        known = np.flatnonzero(self.known)
        places = self.in_space()
        tree = cKDTree(places[known])
        count = (tree.count_neighbors(tree, distance) - len(known)) // 2 if len(known) else 0
        check_size(count, MOST_PAIRS, "pairs of stations", "Lower the greatest distance.")
        pairs = known[tree.query_pairs(distance, output_type="ndarray")]
        start, end = pairs[np.lexsort(pairs.T[::-1])].T

        # The tree measures chords, which are shorter than the lines on the ground.
        chord = np.linalg.norm(places[start] - places[end], axis=1)
        doubtful = chord > distance * (1 - (distance / MEAN_RADIUS) ** 2) - 1e-6
        on_ground, _ = self.between(start[doubtful], end[doubtful])
        within = ~doubtful
        within[doubtful] = on_ground <= distance
        return start[within], end[within]
