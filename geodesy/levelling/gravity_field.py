"""Lets a levelling network be adjusted in dynamic heights: geopotential numbers in the guise of metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..adjustment.heights import Differences
from ..arrays import Array
from ..constants import MGAL
from ..ellipsoid import mean_normal_gravity
from .orthometric import PlumbLines, normal_height, normal_orthometric_correction

KINDS = ("orthometric", "normal", "dynamic")
_GRAVITY_RANGE = (970_000.0, 990_000.0)  # mGal
_TO_MILLIGAL = (1.0, 1e3, 1e5, 1e-3, 0.1)  # from mGal, Gal, m/s², µGal and µm/s²


def in_milligal(given: Array) -> Array:
    """Convert `given` absolute gravity to mGal. Its size tells its unit; NaN where it fits none."""
    least, most = _GRAVITY_RANGE
    gravity = np.full(len(given), np.nan)
    for factor in _TO_MILLIGAL:
        converted = given * factor
        fits = (converted > least) & (converted < most)
        gravity[fits] = converted[fits]
    return gravity


def normal_orthometric_differences(levelled: Differences, height: Array, latitude: Array) -> Differences:
    """Add the normal-orthometric correction to the `levelled` differences, for want of gravity.

    The stations' `height`, in metres, need only be rough. Their `latitude` is in degrees.
    """
    start = levelled.start
    end = levelled.end
    correction = normal_orthometric_correction(
        (height[start] + height[end]) / 2, latitude[start], latitude[end]
    )
    return Differences(start, end, levelled.rise + correction, levelled.sd)


@dataclass(frozen=True)
class HeightSystems:
    """Per station: heights in metres, the geopotential number in m²/s², and mean gravity in mGal."""

    dynamic: Array
    normal: Array
    orthometric: Array
    geopotential: Array
    mean_gravity: Array

    def of_kind(self, kind: str) -> Array:
        """Return the heights of a `kind`, which is one of KINDS."""
        return {"orthometric": self.orthometric, "normal": self.normal, "dynamic": self.dynamic}[kind]


@dataclass(frozen=True)
class GravityField:
    """Gravity at the stations of a network and along their plumb lines.

    `latitude` is per station, in degrees. `method` gives mean gravity along the plumb lines, and
    `reference_gravity`, in mGal, is the divisor of dynamic heights.
    """

    plumb_lines: PlumbLines
    latitude: Array
    method: str
    reference_gravity: float

    def dynamic_differences(self, levelled: Differences) -> Differences:
        """Convert `levelled` differences to dynamic ones. Gravity is taken to change evenly along each."""
        gravity = self.plumb_lines.gravity
        factor = (gravity[levelled.start] + gravity[levelled.end]) / 2 / self.reference_gravity
        return Differences(levelled.start, levelled.end, levelled.rise * factor, levelled.sd * factor)

    def dynamic_height(self, height: Array, kind: str) -> Array:
        """Convert each station's `height` in metres, whose `kind` is one of KINDS, to a dynamic one."""
        if kind == "dynamic":
            return height
        if kind == "normal":
            mean_gravity = mean_normal_gravity(self.latitude, height)
        else:
            mean_gravity = self.plumb_lines.mean_gravity(height, self.method)
        return height * mean_gravity / self.reference_gravity

    def heights(self, dynamic: Array) -> HeightSystems:
        """Convert the stations' `dynamic` heights, in metres, to those of every system."""
        geopotential = dynamic * self.reference_gravity * MGAL
        orthometric = self.plumb_lines.orthometric_height(geopotential, self.method)
        return HeightSystems(
            dynamic=dynamic,
            normal=normal_height(geopotential, self.latitude),
            orthometric=orthometric,
            geopotential=geopotential,
            mean_gravity=self.plumb_lines.mean_gravity(orthometric, self.method),
        )
