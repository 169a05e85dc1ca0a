"""Curvature and normal gravity of GRS80. Latitudes in degrees, azimuths in radians, lengths in metres."""

from __future__ import annotations

import numpy as np

from .arrays import Array

SEMI_MAJOR = 6_378_137.0
FLATTENING = 1 / 298.257222101
ECCENTRICITY2 = FLATTENING * (2 - FLATTENING)

_EQUATOR_GRAVITY = 978_032.67715
_SOMIGLIANA_K = 0.001931851353
_SPIN_RATIO = 0.00344978600308


def principal_radii(latitude: Array) -> tuple[Array, Array]:
    """Return the radii of curvature in the meridian and in the prime vertical at a `latitude`."""
    w_squared = 1 - ECCENTRICITY2 * np.sin(np.radians(latitude)) ** 2
    prime = SEMI_MAJOR / np.sqrt(w_squared)
    meridian = prime * (1 - ECCENTRICITY2) / w_squared
    return meridian, prime


def euler_radius(latitude: Array, azimuth: Array) -> Array:
    """Return the radius of the normal section at a `latitude`, in an `azimuth`.

    1/R = cos²A / M + sin²A / N.
    """
    meridian, prime = principal_radii(latitude)
    return 1 / (np.cos(azimuth) ** 2 / meridian + np.sin(azimuth) ** 2 / prime)


def gauss_radius(latitude: Array) -> Array:
    """Return the mean radius of curvature over all azimuths at a `latitude`, √(M N)."""
    meridian, prime = principal_radii(latitude)
    return np.sqrt(meridian * prime)


def _gravity_terms(latitude: Array) -> tuple[Array, Array]:
    """Return gravity on the ellipsoid in mGal, and the factor of its decrease with height."""
    sin2 = np.sin(np.radians(latitude)) ** 2
    surface = _EQUATOR_GRAVITY * (1 + _SOMIGLIANA_K * sin2) / np.sqrt(1 - ECCENTRICITY2 * sin2)
    slope = 1 + FLATTENING + _SPIN_RATIO - 2 * FLATTENING * sin2
    return surface, slope


def normal_gravity(latitude: Array, height: Array | float = 0.0) -> Array:
    """Return normal gravity in mGal at a `latitude` and a `height` above the ellipsoid.

    This is Somigliana's formula, continued upward to second order.
    """
    surface, slope = _gravity_terms(latitude)
    ratio = height / SEMI_MAJOR
    return surface * (1 - 2 * slope * ratio + 3 * ratio**2)


def mean_normal_gravity(latitude: Array, height: Array) -> Array:
    """Return normal gravity in mGal at a `latitude`, averaged from the ellipsoid up to `height`."""
    surface, slope = _gravity_terms(latitude)
    ratio = height / SEMI_MAJOR
    return surface * (1 - slope * ratio + ratio**2)
