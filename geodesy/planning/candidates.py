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
from ..terrain.sightlines import GRAZING, check_sights


@dataclass(frozen=True)
class SightRules:
    """How planned sights are set up, in metres. A sight needs `least_clearance` above the ground;
    `mark_radius` is as in `check_sights`."""

    instrument_height: float = 1.5
    target_height: float = 1.5
    k: float = STANDARD_K
    least_clearance: float = 0.0
    mark_radius: float | None = None


@dataclass(frozen=True)
class Checked:
    """The check of each sight, in metres.

    `visible` is 1, 0 or NaN; too little clearance counts as blocked.
    """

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
    """Check on a `dem` the sights from the points `start` to `end`, set up by the `rules`.

    Both are [sights] of indices into `positions`. `height` [points] is that of the marks, in metres. A sight
    without positions or heights gets NaN.
    """
    length, azimuth = positions.between(start, end)
    rows = np.flatnonzero((length >= SHORTEST_SIGHT) & np.isfinite(height[start] + height[end]))
    rays = Rays.between(
        positions,
        start[rows],
        end[rows],
        start_height=height[start[rows]] + rules.instrument_height,
        end_height=height[end[rows]] + rules.target_height,
        k=rules.k,
        lines=(length[rows], azimuth[rows]),
    )
    above_marks = rules.instrument_height, rules.target_height
    clearances = check_sights(dem, rays, *above_marks, rules.mark_radius, progress)
    too_low = clearances.clearance < rules.least_clearance - GRAZING
    return Checked(
        visible=spread(np.where(too_low, 0, clearances.visible), rows, len(start)),
        clearance=spread(clearances.clearance, rows, len(start)),
        equivalent_height=spread(clearances.equivalent_height, rows, len(start)),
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
    """Check the sights from the points `start` to `end` and back.

    `dem`, `positions`, `height` and `rules` are as in `check_candidates`. Returns its `visible` and
    `clearance`, each as [(there, back), sights].
    """
    if rules.instrument_height == rules.target_height:  # one ray serves for both
        checked = check_candidates(dem, positions, height, start, end, rules, progress)
        return np.tile(checked.visible, (2, 1)), np.tile(checked.clearance, (2, 1))
    observers = np.concatenate([start, end])
    targets = np.concatenate([end, start])
    checked = check_candidates(dem, positions, height, observers, targets, rules, progress)
    return checked.visible.reshape(2, -1), checked.clearance.reshape(2, -1)
