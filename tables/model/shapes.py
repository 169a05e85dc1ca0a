"""The geometries of a table's rows, as well-known binary."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from ...geodesy.arrays import Array, groups
from ...geodesy.errors import ItemError
from ...geodesy.positions import Positions, metres_per_unit

_LITTLE_ENDIAN = 1
_MULTIPOINT = 4
_OUTLINE_HEADER = struct.Struct("<BIII")  # byte order, type, rings, corners
_CORNER_BYTES = 16


class Geometry(IntEnum):
    """The kinds of geometry that Plumbline makes, by their codes in well-known binary."""

    POINT = 1
    LINE = 2
    POLYGON = 3


_POINT_Z = 1001
_PLAIN_TYPES = {Geometry.POINT: (1, 2), _POINT_Z: (1, 3), Geometry.LINE: (2, 2)}  # corners and axes


@dataclass(frozen=True, eq=False)
class Corners:
    """The corners of geometries. `places` is [geometries, corners, axes], for the `rows` that have one."""

    rows: Array
    places: Array


@dataclass(frozen=True, eq=False)
class Boxes:
    """Bounding boxes. `low` and `high` are [geometries, (x, y)], for the `rows` that have a geometry."""

    rows: Array
    low: Array
    high: Array


def _places(wkb: Sequence[bytes], header: bytes, count: int, axes: int) -> Array | None:
    """Decode the corners of many geometries at once, as [geometries, count, axes].

    Return None unless each geometry is this `header` followed by `count` finite corners.
    """
    record = np.dtype([("header", np.uint8, len(header)), ("places", "<f8", (count, axes))])
    if set(map(len, wkb)) - {record.itemsize}:
        return None
    records = np.frombuffer(b"".join(wkb), record)
    if (records["header"] != list(header)).any() or not (np.abs(records["places"]) < 1e30).all():
        return None
    return records["places"]


def _polygon_boxes(wkb: Sequence[bytes | None]) -> Boxes | None:
    """Return the polygons' bounding boxes, or None unless all are plain polygons without holes."""
    given = list(filter(None, wkb))
    low, high = np.empty((2, len(given), 2))
    for same_size in groups(np.fromiter(map(len, given), np.int64)):
        records = [given[row] for row in same_size.tolist()]
        count = (len(records[0]) - _OUTLINE_HEADER.size) // _CORNER_BYTES
        if count < 1:
            return None
        places = _places(records, _OUTLINE_HEADER.pack(_LITTLE_ENDIAN, Geometry.POLYGON, 1, count), count, 2)
        if places is None:
            return None
        low[same_size] = places.min(axis=1)
        high[same_size] = places.max(axis=1)
    return Boxes(np.flatnonzero(list(map(bool, wkb))), low, high)


@dataclass(frozen=True, eq=False)
class Shapes:
    """The geometries of a table: one for each row, or None. `crs` is None on a local grid."""

    wkb_type: int
    wkb: Sequence[bytes | None]
    crs: str | None

    @classmethod
    def of(cls, wkb: Sequence[bytes | None], crs: str | None) -> Shapes:
        """Collect geometries under the type of the first one, or as points if all are empty."""
        first = next(filter(None, wkb), None)
        if not first:
            return cls(Geometry.POINT, wkb, crs)
        code = int.from_bytes(first[1:5], "little" if first[0] == _LITTLE_ENDIAN else "big")
        return cls(code, wkb, crs)

    @cached_property
    def corners(self) -> Corners | None:
        """Return the corners of all geometries, or None unless all are plain points or straight lines."""
        if self.wkb_type not in _PLAIN_TYPES:
            return None
        count, axes = _PLAIN_TYPES[self.wkb_type]
        header = struct.pack("<BI", _LITTLE_ENDIAN, self.wkb_type) if count == 1 else _line_header(count)
        places = _places(list(filter(None, self.wkb)), header, count, axes)
        return None if places is None else Corners(np.flatnonzero(list(map(bool, self.wkb))), places)

    @cached_property
    def boxes(self) -> Boxes | None:
        """Return the bounding boxes, or None unless all are points, straight lines or plain polygons."""
        if self.wkb_type == Geometry.POLYGON:
            return _polygon_boxes(self.wkb)
        if self.corners is None:
            return None
        in_plan = self.corners.places[:, :, :2]
        return Boxes(self.corners.rows, in_plan.min(axis=1), in_plan.max(axis=1))

    def take(self, rows: Array) -> Shapes:
        return replace(self, wkb=[self.wkb[row] for row in rows.tolist()])

    def followed_by(self, others: Sequence[bytes | None]) -> Shapes:
        return replace(self, wkb=[*self.wkb, *others])


def _encode(header: bytes, coordinates: Array) -> list[bytes | None]:
    """Encode each row of `coordinates` as well-known binary, or as None if a coordinate is unknown."""
    record = np.dtype([("header", np.uint8, len(header)), ("places", "<f8", coordinates.shape[1:])])
    records = np.empty(len(coordinates), record)
    records["header"] = list(header)
    records["places"] = coordinates
    wkb = records.view(f"V{record.itemsize}").astype(object)
    wkb[~np.isfinite(coordinates).all(axis=1)] = None
    return list(wkb.tolist())


def _line_header(corners: int) -> bytes:
    return struct.pack("<BII", _LITTLE_ENDIAN, Geometry.LINE, corners)


def points(positions: Positions) -> Shapes | None:
    """Return a point for each position, or None if no position is known."""
    if len(positions.x) and not positions.known.any():
        return None
    header = struct.pack("<BI", _LITTLE_ENDIAN, Geometry.POINT)
    wkb = _encode(header, np.column_stack([positions.x, positions.y]))
    return Shapes(Geometry.POINT, wkb, positions.crs)


def lines(positions: Positions, start: Array, end: Array) -> Shapes | None:
    """Return straight lines from `start` to `end`, or None if no position is known.

    An index of -1 gives no line.
    """
    if not positions.known.any():
        return None
    x = np.append(positions.x, np.nan)
    y = np.append(positions.y, np.nan)
    end_x = x[end]
    if positions.crs and metres_per_unit(positions.crs) is None:  # the short way across the antimeridian
        end_x = end_x - 360 * np.round((end_x - x[start]) / 360)
    wkb = _encode(_line_header(2), np.column_stack([x[start], y[start], end_x, y[end]]))
    return Shapes(Geometry.LINE, wkb, positions.crs)


def paths(positions: Positions, routes: list[list[int]]) -> Shapes | None:
    """Return a line through the points of each route, or None if no position is known."""
    if not positions.known.any():
        return None
    corners = np.column_stack([positions.x, positions.y])
    wkb: list[bytes | None] = []
    for route in routes:
        wkb += _encode(_line_header(len(route)), corners[route].reshape(1, -1))
    return Shapes(Geometry.LINE, wkb, positions.crs)


def polygons(outlines: Iterable[Any], crs: str | None) -> Shapes:
    """Return shapely polygons as the geometries of a table."""
    return Shapes(Geometry.POLYGON, [outline.wkb for outline in outlines], crs)


def _dimensions(code: int) -> tuple[int, bool]:
    """Return the kind of a geometry, and whether it has Z, from its ISO or extended code."""
    has_flag = bool(code & 0x80000000)
    thousands, kind = divmod(code & 0x0FFFFFFF, 1000)
    return kind, has_flag or thousands in (1, 3)


def _one_point(wkb: bytes) -> tuple[float, float, float] | None:
    """Decode a point as x, y and z, with NaN for what is absent.

    Return None for anything but a single point or an empty geometry.
    """
    order = "<" if wkb[0] == _LITTLE_ENDIAN else ">"
    code, count = struct.unpack_from(f"{order}II", wkb, 1)
    kind, has_z = _dimensions(code)
    if kind == Geometry.POINT:
        x, y, *z = struct.unpack_from(f"{order}{3 if has_z else 2}d", wkb, 5)
        return x, y, z[0] if has_z else np.nan
    if count == 0:
        return np.nan, np.nan, np.nan
    return _one_point(wkb[9:]) if kind == _MULTIPOINT and count == 1 else None


def point_coordinates(shapes: Shapes) -> Array:
    """Return the points as [rows, (x, y, z)], with NaN for what is absent. Refuse other geometries."""
    if shapes.wkb_type != Geometry.LINE and (corners := shapes.corners):
        *_, axes = corners.places.shape
        places = np.full((len(shapes.wkb), 3), np.nan)
        places[corners.rows, :axes] = corners.places.reshape(-1, axes)
        return places
    coordinates = [_one_point(wkb) if wkb else (np.nan,) * 3 for wkb in shapes.wkb]
    problem = "the geometry is not one point. Use 'Multipart to singleparts' or 'Centroids'."
    if None in coordinates:
        raise ItemError([coordinates.index(None)], problem)
    return np.array(coordinates, dtype=float).reshape(-1, 3)


def are_straight_lines(shapes: Shapes) -> bool:
    """Return whether these are lines of two corners, such as `lines` makes."""
    return all(not wkb or wkb.startswith(_line_header(2)) for wkb in shapes.wkb)
