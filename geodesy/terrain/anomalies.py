"""Plates, cylinders and caps of rock, and gravity anomalies on GRS80. All in mGal."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..constants import MEAN_RADIUS, G
from ..ellipsoid import normal_gravity

CAP_RADIUS = 166_735.0  # the outer edge of Hayford's zone O


def plate(height: Array, density: float) -> Array:
    return 2 * np.pi * G * density * height


def cylinder(height: Array, density: float, radius: float) -> Array:
    """The pull on the axis at one end of a cylinder."""
    return plate(height - np.sign(height) * (np.hypot(radius, height) - radius), density)


def spherical_cap(height: Array, density: float) -> Array:
    """The pull on top of a cap as thick as `height`: the plate with Bullard's curvature term."""
    nodes, weights = np.polynomial.legendre.leggauss(4)
    station = MEAN_RADIUS + height[..., None]
    shell, cosine = MEAN_RADIUS + height[..., None] * (nodes + 1) / 2, np.cos(CAP_RADIUS / MEAN_RADIUS)
    to_rim = np.sqrt((station - shell) ** 2 + 2 * station * shell * (1 - cosine))
    share = (shell / station) ** 2 * (1 + np.sign(height[..., None]) * (shell - station * cosine) / to_rim)
    return plate(height, density) * (share @ weights) / 2


def free_air_anomaly(gravity: Array, latitude: Array, height: Array) -> Array:
    """Gravity minus GRS80's normal gravity at that height."""
    return gravity - normal_gravity(latitude, height)


def bouguer_anomaly(free_air: Array, height: Array, terrain: Array, density: float, curvature: bool) -> Array:
    """Complete: with the terrain correction, and a spherical cap or an infinite plate."""
    return free_air - (spherical_cap if curvature else plate)(height, density) + terrain
