"""Plates, cylinders and caps of rock, and gravity anomalies on GRS80.

Pulls and gravity are in mGal, lengths in metres and densities in kg/m³.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import checks
from ..arrays import Array
from ..constants import MEAN_RADIUS, G
from ..ellipsoid import normal_gravity

CAP_RADIUS = 166_735.0  # the outer edge of Hayford's zone O
_LEAST_GRAVITY = 900_000.0  # wide enough for any flight; the aim is to catch other units
_GREATEST_GRAVITY = 1_000_000.0
_TOP_OF_FORMULA = 10_000.0
_STRATOSPHERE_SCALE = 6340.0  # above that, the pressure falls by e over this height
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def plate(height: Array, density: Array | float) -> Array:
    """Return the pull of Bouguer's infinite plate of this `density`, as thick as `height`: 2π G ρ H."""
    return 2 * np.pi * G * density * height


def cylinder(height: Array, density: float, radius: float) -> Array:
    """Return the pull on the axis at one end of a cylinder of this `height`, `density` and `radius`.

    It is 2π G ρ (H + r - √(r² + H²)).
    """
    beyond_rim = np.sign(height) * (np.hypot(radius, height) - radius)
    return plate(height - beyond_rim, density)


def spherical_cap(height: Array, density: Array | float) -> Array:
    """Return the downward pull on top of a cap of this `density`, as thick as `height`.

    It is the plate with Bullard's curvature term. Each thin shell pulls with a share of what a flat one
    would. Gauss's rule averages the shares.

    Below sea level the cap is missing rock above the station. Normal gravity, continued downward, counts the
    rock above as if it still pulled down, so Prey's 4π G ρ H is added. That makes the plate's term negative.
    """
    thickness = height[..., None]
    station = MEAN_RADIUS + thickness
    shell = MEAN_RADIUS + thickness * (_NODES + 1) / 2
    cosine = np.cos(CAP_RADIUS / MEAN_RADIUS)
    to_rim = np.sqrt((station - shell) ** 2 + 2 * station * shell * (1 - cosine))
    share = (shell / station) ** 2 * (np.sign(thickness) + (shell - station * cosine) / to_rim)
    share += 2 * (thickness < 0)
    return plate(height, density) * (share @ _WEIGHTS) / 2


def water_plates(
    height: Array, bed: Array, surface: Array, rock_density: Array, water_density: Array
) -> Array:
    """Return the terrain correction of a station at `height` over or in water, in mGal.

    The heights of `bed` and `surface` are taken to be level all around. `rock_density` and `water_density`
    are in kg/m³.
    """
    to_bed = plate(np.abs(bed - height), rock_density - water_density)
    return to_bed + plate(np.abs(surface - height), water_density)


def atmospheric_correction(height: Array) -> Array:
    """Return the pull of the air above `height`: normal gravity has it, and the station feels none.

    It is added to an anomaly. Hinze et al. (2005), which holds up to 10 km. Below sea level all the air is
    above the station.
    """
    in_air = np.clip(height, 0, _TOP_OF_FORMULA)
    correction = 0.874 - 9.9e-5 * in_air + 3.56e-9 * in_air**2
    return correction * np.exp(-np.maximum(height - _TOP_OF_FORMULA, 0) / _STRATOSPHERE_SCALE)


def free_air_anomaly(gravity: Array, latitude: Array, height: Array) -> Array:
    """Return absolute `gravity` minus GRS80's normal gravity at `latitude` and `height`, in mGal.

    The arguments are in mGal, degrees and metres, each per station or one for all. NaN gives NaN.
    """
    gravity = checks.as_floats(gravity, "gravity")
    remedy = "Give absolute gravity in mGal, such as 980600."
    checks.check_within(gravity, "gravity", _LEAST_GRAVITY, _GREATEST_GRAVITY, remedy)
    latitude = checks.as_latitudes(latitude)
    height = checks.as_measured(height, "height")
    checks.common_shape(gravity=gravity, latitude=latitude, height=height)
    return gravity - normal_gravity(latitude, height)


def as_densities(density: Any) -> Any:
    """Convert `density` to one or several in kg/m³, checked by the greatest and the least above zero."""
    densities = checks.as_floats(density, "density")
    if densities.ndim == 0:
        checks.as_density(densities)
    masses = densities[~np.isnan(densities) & (densities != 0)]
    if masses.size:
        checks.as_density(masses.min())
        checks.as_density(masses.max())
    return densities


def bouguer_anomaly(
    free_air: Array, height: Array, terrain: Array | float, density: Array | float, curvature: bool
) -> Array:
    """Return the complete Bouguer anomaly in mGal: `free_air`, less the rock below, plus `terrain`.

    The rock is a spherical cap with `curvature`, else an infinite plate. `free_air` and the terrain
    correction are in mGal, `height` in metres and `density` in kg/m³, each per station or one for all.
    """
    free_air = checks.as_measured(free_air, "free_air")
    height = checks.as_measured(height, "height")
    terrain = checks.as_measured(terrain, "terrain")
    densities = as_densities(density)
    checks.common_shape(free_air=free_air, height=height, terrain=terrain, density=densities)
    rock = spherical_cap if checks.as_flag(curvature, "curvature") else plate
    return free_air - rock(height, densities) + terrain
