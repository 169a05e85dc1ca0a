"""Stations in order along a line, and heights between the level surface and the ellipsoid. In metres."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..adjustment.heights import Differences
from ..arrays import Array
from ..means import Estimate
from ..positions import Positions
from .astronomical import Deflections

_SAME_POINT = 1.0
_TURNED_BACK = -0.9  # the cosine of a turn


@dataclass(frozen=True)
class Route:
    """`stations` in order, and the length and azimuth in radians of each section; NaN without positions."""

    stations: Array
    sections: Array
    azimuth: Array

    @classmethod
    def through(cls, positions: Positions, stations: Array) -> Route:
        """Return the route through the `stations`, in that order, from their `positions`."""
        return cls(stations, *positions.between(stations[:-1], stations[1:]))

    @property
    def along(self) -> Array:
        """Each station's distance from the first."""
        return np.r_[0, np.cumsum(self.sections)]

    @property
    def turning_back(self) -> Array:
        """The stations at which the route nearly reverses."""
        return self.stations[1:-1][np.cos(np.diff(self.azimuth)) < _TURNED_BACK]

    def returns(self, positions: Positions, height: Array) -> bool:
        """Return whether it ends within a metre of its start, by the stations' `positions` and `height`."""
        first, last = self.stations[:1], self.stations[-1:]
        apart, _ = positions.between(first, last)
        return bool(apart[0] < _SAME_POINT and abs(height[last] - height[first])[0] < _SAME_POINT)


def both_kinds(height: Array, level_rise: Array, is_levelled: bool) -> tuple[Array, Array]:
    """Return the levelled and the ellipsoidal heights above a route's first station, in metres.

    `is_levelled` says of which kind `height` is. By Villarceau's theorem, they differ by `level_rise`, the
    rise of the level surface over the ellipsoid.
    """
    given = height - height[0]
    levelled = given if is_levelled else given - level_rise
    return levelled, levelled + level_rise


def to_ellipsoidal(
    levelled: Differences, deflections: Deflections, azimuth: Array, distance: Array
) -> tuple[Differences, Array]:
    """Make `levelled` differences ellipsoidal, and return them with a mask of those converted.

    That takes `deflections` at both ends, and the line's `azimuth` in radians and `distance` in metres.
    """
    start, end = levelled.start, levelled.end
    level_rise = deflections.rise(start, end, azimuth, distance)
    converted = deflections.given[start] & deflections.given[end] & np.isfinite(level_rise)
    return replace(levelled, rise=levelled.rise + np.where(converted, level_rise, 0)), converted


def known_rise(height: Estimate, start: Array, end: Array, level_rise: Array) -> Estimate:
    """Return the differences of the known `height` from the stations `start` to `end`, made ellipsoidal.

    `level_rise` is the level surface's rise over the ellipsoid along each line, in metres.
    """
    rise = height.value[end] - height.value[start] + level_rise
    sd = np.hypot(height.sd[start], height.sd[end])
    return Estimate(rise, np.where(np.isnan(rise), np.nan, sd))
