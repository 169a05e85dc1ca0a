"""Deflections of the vertical, which sights and levelling both need."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .means import Estimate


@dataclass(frozen=True)
class Deflections:
    """Astronomical minus geodetic zenith, toward north and east. In radians, zero where not `given`."""

    xi: Array
    eta: Array
    sd_xi: Array
    sd_eta: Array
    given: Array

    def along(self, station: Array, azimuth: Array | float) -> tuple[Array, Array]:
        """Return the component at each `station` in an `azimuth`, and its error, all in radians.

        It is positive where the astronomical zenith leans that way. Wunderlich (1985), eq. 2,4.
        """
        north = np.cos(azimuth)
        east = np.sin(azimuth)
        component = self.xi[station] * north + self.eta[station] * east
        sd = np.hypot(self.sd_xi[station] * north, self.sd_eta[station] * east)
        return component, sd

    def rise(self, start: Array, end: Array, azimuth: Array, distance: Array) -> Array:
        """Return the ellipsoidal minus the levelled height difference over short lines, in metres.

        They run from the stations `start` to `end`, in the `azimuth` (radians) and over `distance` metres.
        Wunderlich (1985), eq. 1,3a.
        """
        at_start, _ = self.along(start, azimuth)
        at_end, _ = self.along(end, azimuth)
        return -(at_start + at_end) / 2 * distance

    def rise_to_any(self, start: Array, end: Array, azimuth: Array, distance: Array) -> Estimate:
        """Return the `rise` and its error, where an `end` without a deflection takes that of the `start`.

        `azimuth` is in radians and `distance` in metres. The error allows for the end's deflection, and for a
        change of deflection anywhere along the line.
        """
        end = np.where(self.given[end], end, start)
        at_start, _ = self.along(start, azimuth)
        at_end, sd_at_end = self.along(end, azimuth)
        sd = distance * np.hypot(sd_at_end / 2, (at_end - at_start) / np.sqrt(12))
        return Estimate(self.rise(start, end, azimuth, distance), sd)
