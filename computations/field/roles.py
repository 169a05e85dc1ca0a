"""What each point is to the job."""

from __future__ import annotations

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.numbering import number_rows
from .solution import Solution

KNOWN = "known"
STATION = "station"
BENCHMARK = "benchmark"
TURNING_POINT = "turning_point"
TARGET = "target"  # of several stations, which it ties together
SIDE_SHOT = "side_shot"
BACKSIGHT = "backsight"  # that only set the circle
LISTED = "listed"  # the file has its coordinates, but no observation


def roles_of(solution: Solution) -> Array:
    """Return each point's role. One that has several gets the first of those above."""
    sights, levels = solution.observations.sights, solution.observations.levels
    points = levels.points
    role = np.full(len(points), LISTED, dtype=object)
    role[points.numbers(sight.end for sight in points.survey.sights)] = BACKSIGHT
    role[points.numbers(sight.end for sight in points.survey.sights if sight.has_distance)] = SIDE_SHOT
    role[levels.end[levels.is_side]] = SIDE_SHOT
    if sights is not None:
        measured = np.flatnonzero(~sights.is_orientation)
        lines = measured[number_rows(sights.start[measured], sights.end[measured]).first]
        observers = np.bincount(sights.end[lines], minlength=len(points))
        role[observers > 0] = SIDE_SHOT
        role[observers > 1] = TARGET
    on_lines = np.r_[levels.start, levels.end[~levels.is_side]]
    role[on_lines] = np.where(points.values("is_benchmark")[on_lines], BENCHMARK, TURNING_POINT)
    role[points.numbers(sight.start for sight in points.survey.sights)] = STATION
    role[solution.known.is_known] = KNOWN
    return role
