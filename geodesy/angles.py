"""Angles in radians."""

from __future__ import annotations

import numpy as np

from .arrays import Array


def first_face(zenith: Array) -> Array:
    """Return `zenith` readings of either face as those of the first face, in radians."""
    return np.where(zenith > np.pi, 2 * np.pi - zenith, zenith)


def wrapped(angle: Array) -> Array:
    """Return the same `angle` between -π and π."""
    return (angle + np.pi) % (2 * np.pi) - np.pi
