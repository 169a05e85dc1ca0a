"""Geometries for outputs, as well-known binary."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...geodesy.arrays import Array
from ...geodesy.positions import Positions, metres_per_unit


@dataclass(frozen=True)
class Shapes:
    wkb_type: Any
    wkb: Sequence[bytes | None]
    crs: str | None


def _encode(header: bytes, coordinates: Array) -> list[bytes | None]:
    known: Any = np.isfinite(coordinates).all(axis=1).tolist()
    data, size = coordinates.astype("<f8").tobytes(), 8 * coordinates.shape[1]
    return [header + data[row * size : (row + 1) * size] if ok else None for row, ok in enumerate(known)]


def points(positions: Positions) -> Shapes:
    wkb = _encode(struct.pack("<BI", 1, 1), np.column_stack([positions.x, positions.y]))
    return Shapes(QgsWkbTypes.Type.Point, wkb, positions.crs)


def lines(positions: Positions, start: Array, end: Array) -> Shapes | None:
    """Straight lines between points, if any point has a position. An index of -1 gives no line."""
    if not positions.known.any():
        return None
    x, y = np.append(positions.x, np.nan), np.append(positions.y, np.nan)
    end_x = x[end]
    if positions.crs and metres_per_unit(positions.crs) is None:  # the short way across the antimeridian
        end_x = end_x - 360 * np.round((end_x - x[start]) / 360)
    wkb = _encode(struct.pack("<BII", 1, 2, 2), np.column_stack([x[start], y[start], end_x, y[end]]))
    return Shapes(QgsWkbTypes.Type.LineString, wkb, positions.crs)


def paths(positions: Positions, routes: list[list[int]]) -> Shapes | None:
    if not positions.known.any():
        return None
    corners = np.column_stack([positions.x, positions.y])
    wkb = [
        _encode(struct.pack("<BII", 1, 2, len(route)), corners[route].reshape(1, -1))[0] for route in routes
    ]
    return Shapes(QgsWkbTypes.Type.LineString, wkb, positions.crs)


def polygons(outlines: Iterable[Any], crs: str | None) -> Shapes:
    """From shapely polygons."""
    return Shapes(QgsWkbTypes.Type.Polygon, [outline.wkb for outline in outlines], crs)
