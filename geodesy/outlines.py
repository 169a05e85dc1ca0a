"""Sectors and ellipses as polygons in the CRS of their station, true to the ground."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .arrays import Array
from .positions import Positions
from .terrain.zones import Zones

if TYPE_CHECKING:
    from shapely.geometry import Polygon

_ARC_STEP = 2 * np.pi / 96


def sector_polygons(zones: Zones, positions: Positions, station: int) -> list[Polygon]:
    from shapely.geometry import Polygon  # only here, so that everything else works without shapely

    polygons = []
    for first in np.flatnonzero(zones.number == 1):
        width, inner, outer = zones.width[first], zones.inner[first], zones.outer[first]
        arcs = zones.start[zones.outer == outer, None] + np.linspace(
            0, width, int(np.ceil(width / _ARC_STEP - 1e-9)) + 1
        )
        corners = positions.moved(np.array(station), arcs[:, None], np.array([[outer], [inner]]))
        for outside, inside in np.stack([corners.x, corners.y], axis=-1):
            if len(arcs) == 1:
                polygons.append(Polygon(outside[:-1], [inside[:-1]] if inner else None))
            else:
                polygons.append(Polygon(np.r_[outside, inside[::-1] if inner else inside[:1]]))
    return polygons


def readable_magnification(semi_axes: Array, sight_length: float) -> float:
    """1, 2 or 5 times a power of ten that makes a usual ellipse about a tenth of a usual sight."""
    wanted = 0.1 * sight_length / max(float(np.median(semi_axes)) if len(semi_axes) else 1, 1e-6)
    power = 10 ** np.floor(np.log10(max(wanted, 1)))
    return float(power * max(step for step in (1, 2, 5) if step == 1 or step * power <= wanted))


def ellipse_outline(positions: Positions, station: int, major: Array, minor: Array, bearing: Array) -> Array:
    """Its corners, one row each."""
    turn = np.arange(96) * _ARC_STEP
    offset = major * np.cos(turn) + 1j * minor * np.sin(turn)
    corners = positions.moved(np.array(station), bearing + np.angle(offset), np.abs(offset))
    return np.column_stack([corners.x, corners.y])


def ellipse_polygon(
    positions: Positions, station: int, major: Array, minor: Array, bearing: Array
) -> Polygon:
    from shapely.geometry import Polygon

    return Polygon(ellipse_outline(positions, station, major, minor, bearing))
