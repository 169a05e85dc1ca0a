"""Sectors and ellipses as polygons in the CRS of their station, true to the ground."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .arrays import Array, fill
from .positions import Positions

if TYPE_CHECKING:
    from shapely.geometry import Polygon

_CORNERS = 96  # of a full circle
_ARC_STEP = 2 * np.pi / _CORNERS
# Optimal weights and the last step of an adjustment fix an ellipse's shape to about a hundredth of this.
_LEAST_FLATTENING = 1e-4


def is_circle(major: Array, minor: Array) -> Array:
    """Return whether the semi-axes `major` and `minor` agree so closely that rounding would set the axis."""
    return major - minor <= _LEAST_FLATTENING * major


def readable_magnification(semi_axes: Array, sight_length: float) -> float:
    """Return the factor that draws the median of the `semi_axes` at about a tenth of `sight_length`.

    Both are in metres. The factor is 1, 2 or 5 times a power of ten.
    """
    usual_axis = float(np.median(semi_axes)) if len(semi_axes) else 1
    wanted = 0.1 * sight_length / max(usual_axis, 1e-6)
    power = 10 ** np.floor(np.log10(max(wanted, 1)))
    return float(power * max(step for step in (1, 2, 5) if step == 1 or step * power <= wanted))


def ellipse_outline(positions: Positions, station: int, major: Array, minor: Array, bearing: Array) -> Array:
    """Return the corners [96, 2] of an ellipse around the point `station` of `positions`, in their CRS.

    The semi-axes `major` and `minor` are in metres. `bearing` is the azimuth of the major axis in radians,
    and may be NaN for a circle.
    """
    bearing = np.where(is_circle(major, minor), fill(bearing, 0), bearing)
    turn = np.arange(_CORNERS) * _ARC_STEP
    offset = major * np.cos(turn) + 1j * minor * np.sin(turn)
    corners = positions.moved(np.array(station), bearing + np.angle(offset), np.abs(offset))
    return np.column_stack([corners.x, corners.y])


def ellipse_polygon(
    positions: Positions, station: int, major: Array, minor: Array, bearing: Array
) -> Polygon:
    """Return an ellipse around the point `station` of `positions`, as a polygon in their CRS.

    `major`, `minor` and `bearing` are as in `ellipse_outline`.
    """
    from shapely.geometry import Polygon

    return Polygon(ellipse_outline(positions, station, major, minor, bearing))
