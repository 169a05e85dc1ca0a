"""The classical error models of a height difference, as standard deviations in metres."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..constants import ARCSECOND


def maly_error(distance: Array, sd_zenith: Array, sd_marks: Array | float) -> Array:
    """Return a height difference's error from the pointing and the marks' heights. Maly (1967).

    `sd_zenith` is in radians; `distance` and `sd_marks` are in metres.
    """
    return np.hypot(distance * sd_zenith, sd_marks)


def haidl_error(distance: Array) -> Array:
    """Return a height difference's error over `distance` metres. Haidl (1924).

    It has 5″ of pointing, and refraction that grows with the distance.
    """
    return np.sqrt(25 + 0.31 * (distance / 1000) ** 2) * ARCSECOND * distance


def levelling_error(length: Array, per_kilometre: float) -> Array:
    """Return the error of a line of `length` metres, where one kilometre has `per_kilometre` metres."""
    return per_kilometre * np.sqrt(length / 1000)
