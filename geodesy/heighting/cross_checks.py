"""What observations say of each other and of the stations, before any is used. In metres and radians."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..numbering import positions_in, sight_keys

_CLEAR_RISE = 0.05  # what is smaller may have either sign


def same_sign_both_ways(start: Array, end: Array, rise: Array, noise: Array | float = 0.0) -> Array:
    """Return the rows whose `rise` is about that of the opposite direction, sign included.

    The rows run from the stations `start` to `end`. A rise within its `noise` may have either sign.
    """
    rows = np.flatnonzero(np.abs(rise) > noise + _CLEAR_RISE)
    opposite = positions_in(sight_keys(start[rows], end[rows]), sight_keys(end[rows], start[rows]))
    there = rows[opposite >= 0]
    back = rows[opposite[opposite >= 0]]
    return there[np.abs(rise[there] - rise[back]) < 0.5 * np.abs(rise[there])]


def with_other_setup(distance: Array, zenith: Array, higher: Array) -> Array:
    """Return the slope distance at `zenith` to a point that lies `higher` than the one at `distance`."""
    return higher * np.cos(zenith) + np.sqrt(np.maximum(distance**2 - (higher * np.sin(zenith)) ** 2, 0))
