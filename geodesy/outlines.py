"""Sectors and ellipses as polygons in the CRS of their station, true to the ground."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .arrays import Array
from .positions import Positions

if TYPE_CHECKING:
    from shapely.geometry import Polygon

_CORNERS = 96  # of a full circle
_ARC_STEP = 2 * np.pi / _CORNERS


def readable_magnification(semi_axes: Array, sight_length: float) -> float:
    """1, 2 or 5 times a power of ten that makes a usual ellipse about a tenth of a usual sight."""
    usual_axis = float(np.median(semi_axes)) if len(semi_axes) else 1
    wanted = 0.1 * sight_length / max(usual_axis, 1e-6)
    power = 10 ** np.floor(np.log10(max(wanted, 1)))
    return float(power * max(step for step in (1, 2, 5) if step == 1 or step * power <= wanted))


def ellipse_outline(positions: Positions, station: int, major: Array, minor: Array, bearing: Array) -> Array:
    """The corners [96, 2] of an ellipse around the point `station`.

    The semi-axes are in metres; `bearing` is the major one's azimuth in radians.
    """
    turn = np.arange(_CORNERS) * _ARC_STEP
    offset = major * np.cos(turn) + 1j * minor * np.sin(turn)
    corners = positions.moved(np.array(station), bearing + np.angle(offset), np.abs(offset))
    return np.column_stack([corners.x, corners.y])


def ellipse_polygon(
    positions: Positions, station: int, major: Array, minor: Array, bearing: Array
) -> Polygon:
    """`ellipse_outline` as a polygon."""
    from shapely.geometry import Polygon

    return Polygon(ellipse_outline(positions, station, major, minor, bearing))
