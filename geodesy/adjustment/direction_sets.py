"""Prepares horizontal directions for locating new points, on a survey grid or on the ellipsoid.

Angles are in radians and lengths in metres.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..angles import wrapped
from ..arrays import Array
from ..constants import ARCSECOND
from ..numbering import number_rows
from ..positions import Positions
from .directions import Directions, Ellipses


@dataclass(frozen=True)
class Surface:
    """Where directions are adjusted: the plane of a survey grid whose unit is so many metres, or else, with
    no `unit`, the ellipsoid."""

    crs: str | None
    unit: float | None

    @classmethod
    def of(cls, positions: Positions) -> Surface:
        """Choose the plane if the `positions` are on a survey grid, and else the ellipsoid."""
        return cls(positions.crs, positions.grid_unit())

    def onto(self, positions: Positions) -> Positions:
        """Return the `positions` as the adjustment takes them: a grid's as plane coordinates in metres."""
        if not self.unit:
            return positions
        return Positions.of(positions.x * self.unit, positions.y * self.unit, None)

    def back(self, positions: Positions) -> Positions:
        """Return adjusted `positions` in their own CRS and unit, which undoes `onto`."""
        if not self.unit:
            return positions
        on_grid = Positions.of(positions.x / self.unit, positions.y / self.unit, self.crs)
        return on_grid if self.crs else replace(on_grid, local_unit=self.unit)

    def on_the_ground(self, ellipses: Ellipses, centres: Positions) -> Ellipses:
        """Return the `ellipses` around `centres` with bearings from true north instead of grid north."""
        if not self.unit:
            return ellipses
        count = len(centres.x)
        pairs = Positions.of(np.r_[centres.x, centres.x], np.r_[centres.y, centres.y + 1], self.crs)
        _, grid_north = pairs.between(np.arange(count), np.arange(count) + count)
        return replace(ellipses, bearing=ellipses.bearing + grid_north)


@dataclass(frozen=True)
class DirectionSets:
    """Horizontal directions, grouped in sets. All arrays are per direction.

    `distance` and `azimuth` come from the positions, and are NaN at an unplaced point.
    """

    start: Array
    end: Array
    set_number: Array
    orientation: Array
    half_turn: Array
    distance: Array
    azimuth: Array
    between_known: Array

    @classmethod
    def of(
        cls, positions: Positions, new: Array, start: Array, end: Array, set_id: Array, second_face: Array
    ) -> DirectionSets:
        """Group the directions from the stations `start` to `end` by their observer and `set_id`.

        `new` numbers the new points among the `positions`, and `second_face` marks readings in face two. A
        set has an unknown orientation if it stands at a new point, or sights a known one from a known one.
        """
        distance, azimuth = positions.between(start, end)
        at_new_point = np.isin(start, new)
        between_known = ~at_new_point & ~np.isin(end, new)
        set_number = number_rows(start, set_id).number
        has_unknown_zero = np.bincount(set_number, at_new_point | between_known) > 0
        orientation = np.where(has_unknown_zero, np.cumsum(has_unknown_zero) - 1, -1)[set_number]
        return cls(start, end, set_number, orientation, np.pi * second_face, distance, azimuth, between_known)

    def directions(self, readings: Array, sd: Array) -> Directions:
        """Reduce the `readings` to face one. They and their errors `sd` are in radians."""
        return Directions(self.start, self.end, readings - self.half_turn, sd, self.orientation)

    def against_positions(self, readings: Array) -> tuple[Array, Array]:
        """Return the misfits of `readings` against the positions, and the misfits to allow, in radians.

        They are evidence of the readings' unit. A reading that nothing checks gets NaN.
        """
        trial = self.directions(readings, np.ones(len(readings)))
        placed_targets = np.bincount(self.set_number, np.isfinite(self.azimuth))[self.set_number]
        is_checked = (self.orientation < 0) | (placed_targets > 1)
        misfit = wrapped(self.azimuth - trial.angle - trial.zeros(self.azimuth)[self.orientation])
        allowed = 60 * ARCSECOND + 0.5 / np.maximum(self.distance, 0.01)
        return np.where(is_checked, misfit, np.nan), allowed
