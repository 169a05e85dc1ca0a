"""The sights between new points and known ones, and whether the terrain allows them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, spread
from ..constants import STANDARD_K
from ..positions import Positions
from ..progress import SILENT, Progress
from ..terrain.dem import Dem
from ..terrain.rays import SHORTEST_SIGHT, Rays
from ..terrain.sightlines import check_sights


@dataclass(frozen=True)
class SightRules:
    instrument_height: float = 1.5
    target_height: float = 1.5
    k: float = STANDARD_K
    least_clearance: float = 0.0
    mark_radius: float | None = None


@dataclass(frozen=True)
class Checked:
    """Per sight. `visible` is 1, 0 or NaN, and counts a sight with too little clearance as blocked."""

    visible: Array
    clearance: Array
    equivalent_height: Array


def check_candidates(
    dem: Dem,
    positions: Positions,
    height: Array,
    start: Array,
    end: Array,
    rules: SightRules,
    progress: Progress = SILENT,
) -> Checked:
    length, azimuth = positions.between(start, end)
    rows = np.flatnonzero((length >= SHORTEST_SIGHT) & np.isfinite(height[start] + height[end]))
    above = rules.instrument_height, rules.target_height
    rays = Rays.between(
        positions,
        start[rows],
        end[rows],
        height[start[rows]] + above[0],
        height[end[rows]] + above[1],
        rules.k,
        (length[rows], azimuth[rows]),
    )
    found = check_sights(dem, rays, *above, rules.mark_radius, progress)
    visible = np.where(found.clearance < rules.least_clearance - 1e-4, 0, found.visible)
    return Checked(
        *(spread(each, rows, len(start)) for each in (visible, found.clearance, found.equivalent_height))
    )


def check_both_ways(
    dem: Dem,
    positions: Positions,
    height: Array,
    start: Array,
    end: Array,
    rules: SightRules,
    progress: Progress = SILENT,
) -> tuple[Array, Array]:
    """`visible` and clearance as [(there, back), sights]. With equal heights, one ray serves for both."""
    if rules.instrument_height != rules.target_height:
        found = check_candidates(
            dem, positions, height, np.r_[start, end], np.r_[end, start], rules, progress
        )
        return found.visible.reshape(2, -1), found.clearance.reshape(2, -1)
    found = check_candidates(dem, positions, height, start, end, rules, progress)
    return np.tile(found.visible, (2, 1)), np.tile(found.clearance, (2, 1))
