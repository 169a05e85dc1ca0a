"""The lines between planned stations: whether they are clear both ways, and which mast would open them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, spread
from ..positions import Positions
from ..progress import SILENT, Progress
from ..terrain.dem import Dem
from ..terrain.profiles import Profile, profile
from ..terrain.rays import SHORTEST_SIGHT, Rays
from ..terrain.sightlines import GRAZING, check_sights
from .candidates import SightRules

_MAST_STEP = 0.1  # metres
_MAST_RESERVE = 0.005  # metres; a lifted ray sags a little differently


@dataclass(frozen=True)
class Lines:
    """The check of each line, in metres, for the worse of its two directions.

    `visible` is 1, 0 or NaN; too little clearance counts as blocked. Either of `start_mast` and `end_mast`,
    on top of what stands there, would open a blocked line.
    """

    start: Array
    end: Array
    length: Array
    visible: Array
    clearance: Array
    equivalent_height: Array
    start_mast: Array
    end_mast: Array

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, index: Array) -> Lines:
        return Lines(**{name: values[index] for name, values in vars(self).items()})

    def followed_by(self, others: Lines) -> Lines:
        """Return these lines, and then the `others`."""
        return Lines(**{name: np.r_[values, getattr(others, name)] for name, values in vars(self).items()})

    @property
    def is_clear(self) -> Array:
        return np.asarray(self.visible == 1)


def rays_between(positions: Positions, top: Array, start: Array, end: Array, rules: SightRules) -> Rays:
    """Make the rays from the points `start` to `end` of `positions`, set up by the `rules`.

    `top` [points] is the height of the mark, or of the mast on it, in metres.
    """
    instrument = top[start] + rules.instrument_height
    target = top[end] + rules.target_height
    return Rays.between(positions, start, end, instrument, target, rules.k)


def _whole_masts(needed: Array) -> Array:
    """Round the `needed` masts up to whole steps, with a small reserve."""
    return (np.ceil((needed + _MAST_RESERVE) / _MAST_STEP) * _MAST_STEP).round(1)


def _one_way(
    dem: Dem,
    positions: Positions,
    top: Array,
    start: Array,
    end: Array,
    rules: SightRules,
    progress: Progress,
) -> Lines:
    """Check the lines in the one direction from `start` to `end`."""
    length, _ = positions.between(start, end)
    rows = np.flatnonzero((length >= SHORTEST_SIGHT) & np.isfinite(top[start] + top[end]))
    rays = rays_between(positions, top, start[rows], end[rows], rules)
    sights = check_sights(
        dem, rays, rules.instrument_height, rules.target_height, rules.mark_radius, progress
    )
    is_blocked = sights.clearance < rules.least_clearance - GRAZING
    blocked = rows[is_blocked]
    start_mast = sights.observer_mast[is_blocked]
    end_mast = sights.target_mast[is_blocked]
    if rules.least_clearance and len(blocked):
        # A ray keeps the clearance if it would just be clear when lowered by that much.
        lowered = rays_between(positions, top - rules.least_clearance, start[blocked], end[blocked], rules)
        needs = check_sights(dem, lowered, mark_radius=rules.mark_radius, progress=progress.part(1, 1))
        start_mast = needs.observer_mast
        end_mast = needs.target_mast
    return Lines(
        start=start,
        end=end,
        length=length,
        visible=spread(np.where(is_blocked, 0, sights.visible), rows, len(start)),
        clearance=spread(sights.clearance, rows, len(start)),
        equivalent_height=spread(sights.equivalent_height, rows, len(start)),
        start_mast=spread(_whole_masts(start_mast), blocked, len(start)),
        end_mast=spread(_whole_masts(end_mast), blocked, len(start)),
    )


def check_lines(
    dem: Dem,
    positions: Positions,
    top: Array,
    start: Array,
    end: Array,
    rules: SightRules,
    progress: Progress = SILENT,
) -> Lines:
    """Check exactly, on a `dem` and both ways, the lines from the points `start` to `end`.

    `positions`, `top` and `rules` are as in `rays_between`.
    """
    if rules.instrument_height == rules.target_height:  # one ray serves for both
        return _one_way(dem, positions, top, start, end, rules, progress)
    there = _one_way(dem, positions, top, start, end, rules, progress.part(0, 0.5))
    back = _one_way(dem, positions, top, end, start, rules, progress.part(0.5, 1))
    is_blocked = (there.visible == 0) | (back.visible == 0)
    return replace(
        there,
        visible=np.where(is_blocked, 0, there.visible * back.visible),
        clearance=np.fmin(there.clearance, back.clearance),
        equivalent_height=np.minimum(there.equivalent_height, back.equivalent_height),
        start_mast=np.fmax(there.start_mast, back.end_mast),
        end_mast=np.fmax(there.end_mast, back.start_mast),
    )


def line_profile(
    dem: Dem, positions: Positions, top: Array, start: int, end: int, rules: SightRules
) -> tuple[Profile, float, float] | None:
    """Return one line's profile on a `dem`, and the place and size of its least clearance in metres.

    `positions`, `top`, `start`, `end` and `rules` are as in `rays_between`. The result is None if the line
    has no ray.
    """
    ends = np.array([start]), np.array([end])
    length, _ = positions.between(*ends)
    if length.item() < SHORTEST_SIGHT or np.isnan(top[start] + top[end]):
        return None
    rays = rays_between(positions, top, *ends, rules)
    sight = check_sights(dem, rays, mark_radius=rules.mark_radius)
    clear_at = sight.clear_at.item()
    return profile(dem, rays, 0, clear_at, rules.mark_radius), clear_at, sight.clearance.item()
