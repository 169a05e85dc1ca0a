"""Plans several new points, each by itself, against the known ones. Lengths are in metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..adjustment.directions import Ellipses
from ..arrays import Array
from ..errors import check_size
from ..positions import MOST_PAIRS, Positions
from ..progress import SILENT, Progress
from ..terrain.rays import SHORTEST_SIGHT
from .observation_plan import Plan, PlanSettings, plan_point

OUTER, INNER = 0, 1  # the rows of a plan's weights: from the known point, and from the new one
KINDS_IN_USE = {"intersection": [OUTER], "resection": [INNER], "combined": [OUTER, INNER]}


@dataclass(frozen=True)
class Pairs:
    """Each `new` point with each `known` one within reach, in the order of the new points.

    `azimuth` is in radians, at the new point.
    """

    new: Array
    known: Array
    distance: Array
    azimuth: Array

    @classmethod
    def within(cls, positions: Positions, new_points: Array, reach: float | None) -> Pairs:
        """Pair the `new_points` with all other `positions` within `reach` metres; None sets no limit."""
        known_points = np.setdiff1d(np.arange(len(positions.x)), new_points)
        count = len(new_points) * len(known_points)
        check_size(count, 5 * MOST_PAIRS, "pairs of new and known points", "Plan fewer at a time.")
        new = np.repeat(new_points, len(known_points))
        known = np.tile(known_points, len(new_points))
        distance, azimuth = positions.between(new, known)
        near = (distance >= SHORTEST_SIGHT) & (distance <= (reach or np.inf))
        return cls(new[near], known[near], distance[near], azimuth[near])

    def __len__(self) -> int:
        return len(self.new)


@dataclass(frozen=True)
class Plans:
    """The plans of several new points.

    Errors and remarks are per new point. `weights` and `pointings` are [(outer, inner), pairs].
    """

    ellipses: Ellipses
    whole_error: Array
    equal_error: Array
    remarks: Array
    weights: Array
    pointings: Array

    @classmethod
    def of(cls, plans: list[Plan]) -> Plans:
        """Join the `plans` of single points, in their order."""
        ellipses = Ellipses(
            major=np.array([plan.ellipse.major for plan in plans]),
            minor=np.array([plan.ellipse.minor for plan in plans]),
            bearing=np.array([plan.ellipse.bearing for plan in plans]),
        )
        return cls(
            ellipses=ellipses,
            whole_error=np.array([plan.whole_error for plan in plans]),
            equal_error=np.array([plan.equal_error for plan in plans]),
            remarks=np.array([plan.remark for plan in plans]),
            weights=np.hstack([plan.weights for plan in plans]),
            pointings=np.hstack([plan.pointings for plan in plans]),
        )

    @property
    def gain(self) -> Array:
        """How many times larger the point error would be with the effort shared equally."""
        return self.equal_error / self.ellipses.point_error


def plan_points(
    new_points: Array, pairs: Pairs, usable: Array, settings: PlanSettings, progress: Progress = SILENT
) -> Plans:
    """Plan each of the `new_points` by itself, against the known points of its `pairs`.

    `usable` [(outer, inner), pairs] marks the directions that can be observed. The `settings` hold for each
    point.
    """
    first = pairs.new.searchsorted(new_points)
    last = pairs.new.searchsorted(new_points, "right")
    pairs_of_points = [slice(start, stop) for start, stop in zip(first, last)]
    plans = [
        plan_point(pairs.distance[own], pairs.azimuth[own], usable[:, own], settings, progress)
        for own in progress.each(pairs_of_points)
    ]
    return Plans.of(plans)
