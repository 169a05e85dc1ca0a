"""Astronomical levelling: the level surface's rise from deflections of the vertical (Wunderlich 1985)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class Deflections:
    """Astronomical minus geodetic zenith, toward north and east. In radians, zero where not `given`."""

    xi: Array
    eta: Array
    sd_xi: Array
    sd_eta: Array
    given: Array

    def along(self, station: Array, azimuth: Array | float) -> tuple[Array, Array]:
        """The component in an azimuth (2,4), and its error."""
        north, east = np.cos(azimuth), np.sin(azimuth)
        component = self.xi[station] * north + self.eta[station] * east
        return component, np.hypot(self.sd_xi[station] * north, self.sd_eta[station] * east)

    def rise(self, start: Array, end: Array, azimuth: Array, distance: Array) -> Array:
        """Ellipsoidal minus levelled height difference over short lines (1,3a)."""
        return -(self.along(start, azimuth)[0] + self.along(end, azimuth)[0]) / 2 * distance


def from_coordinates(
    astro_longitude: Array, astro_latitude: Array, longitude: Array, latitude: Array
) -> tuple[Array, Array]:
    """xi and eta in radians, from astronomical and geodetic coordinates in degrees (2,2)."""
    east = (astro_longitude - longitude + 180) % 360 - 180
    return np.radians(astro_latitude - latitude), np.radians(east) * np.cos(np.radians(latitude))


@dataclass(frozen=True)
class AstroProfile:
    """Per station: the deflection along the profile, and the level surface's rise since the first."""

    component: Array
    sd_component: Array
    rise: Array
    sd_rise: Array


def level_profile(deflections: Deflections, stations: Array, distance: Array, azimuth: Array) -> AstroProfile:
    """Sum (1,3b) over `stations` in order. `distance` and `azimuth` describe the sections between them."""
    rise = np.r_[0, np.cumsum(deflections.rise(stations[:-1], stations[1:], azimuth, distance))]
    # A station's deflection acts on half of the section before it and half of the one after.
    half_step = distance / 2 * np.exp(1j * azimuth)
    before, after = np.r_[0, half_step], np.r_[half_step, 0]

    def variance(lever: Array) -> Array:
        return (deflections.along(stations, np.angle(lever))[1] * np.abs(lever)) ** 2

    passed = np.r_[0, np.cumsum(variance(before + after))[:-1]]
    component = deflections.along(stations, np.angle(before + after))
    return AstroProfile(*component, rise, np.sqrt(passed + variance(before)))
