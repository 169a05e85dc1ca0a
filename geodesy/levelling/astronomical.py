"""Astronomical levelling: the level surface's rise from deflections of the vertical (Wunderlich 1985)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..deflections import Deflections


def from_coordinates(
    astro_longitude: Array, astro_latitude: Array, longitude: Array, latitude: Array
) -> tuple[Array, Array]:
    """Return ξ and η in radians: astronomical minus geodetic zenith, toward north and east.

    `astro_longitude` and `astro_latitude`, and the geodetic `longitude` and `latitude`, are in degrees.
    Wunderlich (1985), eq. 2,2.
    """
    east = (astro_longitude - longitude + 180) % 360 - 180
    xi = np.radians(astro_latitude - latitude)
    eta = np.radians(east) * np.cos(np.radians(latitude))
    return xi, eta


@dataclass(frozen=True)
class AstroProfile:
    """Per station: the deflection along the profile, and the level surface's rise since the first."""

    component: Array
    sd_component: Array
    rise: Array
    sd_rise: Array


def level_profile(deflections: Deflections, stations: Array, distance: Array, azimuth: Array) -> AstroProfile:
    """Sum the level surface's rise in metres along `stations`, in order, from their `deflections`.

    `distance` (metres) and `azimuth` (radians) describe the sections between them. Wunderlich (1985), eq.
    1,3b.
    """
    sections = deflections.rise(stations[:-1], stations[1:], azimuth, distance)
    rise = np.r_[0, np.cumsum(sections)]
    # A station's deflection acts on half of the section before it and half of the one after.
    half_step = distance / 2 * np.exp(1j * azimuth)
    before = np.r_[0, half_step]
    after = np.r_[half_step, 0]

    def variance(lever: Array) -> Array:
        _, sd = deflections.along(stations, np.angle(lever))
        return (sd * np.abs(lever)) ** 2

    passed = np.r_[0, np.cumsum(variance(before + after))[:-1]]
    sd_rise = np.sqrt(passed + variance(before))
    component, sd_component = deflections.along(stations, np.angle(before + after))
    return AstroProfile(component, sd_component, rise, sd_rise)
