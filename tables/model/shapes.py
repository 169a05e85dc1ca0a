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
    """`places` is [geometries, corners, axes], for the `rows` that have a geometry."""

    rows: Array
    places: Array


@dataclass(frozen=True, eq=False)
class Boxes:
    """`low` and `high` are [geometries, (x, y)], for the `rows` that have a geometry."""

    rows: Array
    low: Array
    high: Array


def _places(wkb: Sequence[bytes], header: bytes, count: int, axes: int) -> Array | None:
    """[geometries, count, axes], if each is this `header` and then so many finite corners."""
    record = np.dtype([("header", np.uint8, len(header)), ("places", "<f8", (count, axes))])
    if set(map(len, wkb)) - {record.itemsize}:
        return None
    records = np.frombuffer(b"".join(wkb), record)
    if (records["header"] != list(header)).any() or not (np.abs(records["places"]) < 1e30).all():
        return None
    return records["places"]


def _polygon_boxes(wkb: Sequence[bytes | None]) -> Boxes | None:
    """None unless all are plain polygons without holes."""
    given = list(filter(None, wkb))
    low, high = np.empty((2, len(given), 2))
    for alike in groups(np.fromiter(map(len, given), np.int64)):
        records = [given[each] for each in alike.tolist()]
        count = (len(records[0]) - _OUTLINE_HEADER.size) // _CORNER_BYTES
        if count < 1:
            return None
        places = _places(records, _OUTLINE_HEADER.pack(_LITTLE_ENDIAN, Geometry.POLYGON, 1, count), count, 2)
        if places is None:
            return None
        low[alike] = places.min(axis=1)
        high[alike] = places.max(axis=1)
    return Boxes(np.flatnonzero(list(map(bool, wkb))), low, high)


@dataclass(frozen=True, eq=False)
class Shapes:
    """One geometry for each row; None where a row has none. `crs` is None on a local grid."""

    wkb_type: int
    wkb: Sequence[bytes | None]
    crs: str | None

    @classmethod
    def of(cls, wkb: Sequence[bytes | None], crs: str | None) -> Shapes:
        """Of the type of the first geometry."""
        first = next(filter(None, wkb), None)
        code = (
            int.from_bytes(first[1:5], "little" if first[0] == _LITTLE_ENDIAN else "big")
            if first
            else Geometry.POINT
        )
        return cls(code, wkb, crs)

    @cached_property
    def corners(self) -> Corners | None:
        """None unless all are plain points or straight lines, which can be read without a loop."""
        if self.wkb_type not in _PLAIN_TYPES:
            return None
        count, axes = _PLAIN_TYPES[self.wkb_type]
        header = struct.pack("<BI", _LITTLE_ENDIAN, self.wkb_type) if count == 1 else _line_header(count)
        places = _places(list(filter(None, self.wkb)), header, count, axes)
        return None if places is None else Corners(np.flatnonzero(list(map(bool, self.wkb))), places)

    @cached_property
    def boxes(self) -> Boxes | None:
        """None unless all are plain points, straight lines or polygons without holes."""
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
    """One geometry for each row of `coordinates`; None where one of them is unknown."""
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
    """None if no point has a position."""
    if len(positions.x) and not positions.known.any():
        return None
    header = struct.pack("<BI", _LITTLE_ENDIAN, Geometry.POINT)
    wkb = _encode(header, np.column_stack([positions.x, positions.y]))
    return Shapes(Geometry.POINT, wkb, positions.crs)


def lines(positions: Positions, start: Array, end: Array) -> Shapes | None:
    """Straight lines between points, if any point has a position. An index of -1 gives no line."""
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
    """A line through the points of each route, if any point has a position."""
    if not positions.known.any():
        return None
    corners = np.column_stack([positions.x, positions.y])
    wkb: list[bytes | None] = []
    for route in routes:
        wkb += _encode(_line_header(len(route)), corners[route].reshape(1, -1))
    return Shapes(Geometry.LINE, wkb, positions.crs)


def polygons(outlines: Iterable[Any], crs: str | None) -> Shapes:
    """From shapely polygons."""
    return Shapes(Geometry.POLYGON, [outline.wkb for outline in outlines], crs)


def _dimensions(code: int) -> tuple[int, bool]:
    """The kind of a geometry, and whether it has Z, from its ISO or extended code."""
    has_flag = bool(code & 0x80000000)
    thousands, kind = divmod(code & 0x0FFFFFFF, 1000)
    return kind, has_flag or thousands in (1, 3)


def _one_point(wkb: bytes) -> tuple[float, float, float] | None:
    """x, y and z, NaN where absent; None for anything but one point or an empty geometry."""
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
    """[rows, (x, y, z)], NaN where absent."""
    if shapes.wkb_type != Geometry.LINE and (corners := shapes.corners):
        *_, axes = corners.places.shape
        found = np.full((len(shapes.wkb), 3), np.nan)
        found[corners.rows, :axes] = corners.places.reshape(-1, axes)
        return found
    coordinates = [_one_point(wkb) if wkb else (np.nan,) * 3 for wkb in shapes.wkb]
    problem = "the geometry is not one point. Use 'Multipart to singleparts' or 'Centroids'."
    if None in coordinates:
        raise ItemError([coordinates.index(None)], problem)
    return np.array(coordinates, dtype=float).reshape(-1, 3)


def are_straight_lines(shapes: Shapes) -> bool:
    """Whether these are the lines of two corners that `lines` makes."""
    return all(not wkb or wkb.startswith(_line_header(2)) for wkb in shapes.wkb)
