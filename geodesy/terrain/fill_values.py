"""Knows a fill value that a DEM does not declare by the cliff at which it ends. Heights are in metres."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

LOWEST_LAND = -500
HIGHEST_SUMMIT = 8860
_DEEPEST_BED = -11_000
_NINES = (-999, -9999)
_LEAST_CLIFF = 80.0
_STEEPER_THAN_THE_REST = 4
_HEIGHTS_OF_REAL_GROUND = 30  # different ones; a drawn block or pit has fewer


def fill_value(heights: Array) -> float | None:
    """Find the value among `heights` [rows, columns] that stands for no ground, if any.

    It is the lowest or the highest, and far from every neighbour. One that land could have, such as 0, counts
    only beside real ground.
    """
    lowest = np.fmin.reduce(heights, axis=None)
    highest = np.fmax.reduce(heights, axis=None)
    if not highest - lowest >= _LEAST_CLIFF:
        return None
    if lowest <= 0 and _ends_in_a_cliff(heights, lowest):
        return float(lowest)
    if highest > HIGHEST_SUMMIT and _ends_in_a_cliff(heights, highest):
        return float(highest)
    return None


def may_be_bed(value: float, highest_bed: float) -> bool:
    """Return whether `value` may be the bed of water, which lies up to `highest_bed`. Nines may not."""
    return _DEEPEST_BED < value <= highest_bed and value not in _NINES


def _ends_in_a_cliff(heights: Array, value: float) -> bool:
    """Return whether every step from `value` to its neighbours is far steeper than the other ground."""
    is_value = heights == value
    across = np.abs(np.diff(heights, axis=1))[is_value[:, 1:] != is_value[:, :-1]]
    if (across < _LEAST_CLIFF).any():  # as on any coast
        return False
    down = np.abs(np.diff(heights, axis=0))[is_value[1:] != is_value[:-1]]
    cliff = np.fmin.reduce(np.r_[across, down], initial=np.nan)
    if not cliff >= _LEAST_CLIFF:
        return False
    ground = np.where(is_value, np.nan, heights)
    steps = np.abs(np.r_[np.diff(ground, axis=0).ravel(), np.diff(ground, axis=1).ravel()])
    steps = steps[np.isfinite(steps)]
    if len(steps) and cliff < _STEEPER_THAN_THE_REST * np.percentile(steps, 99):
        return False
    if LOWEST_LAND < value <= HIGHEST_SUMMIT:
        return len(np.unique(ground[np.isfinite(ground)])) >= _HEIGHTS_OF_REAL_GROUND
    return True
