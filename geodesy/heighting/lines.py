"""What the observations say of each line between two stations, whichever way it was observed. In metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from ..arrays import Array
from ..means import Estimate, weighted_means
from ..numbering import line_keys, number_rows, positions_in, stations_of


@dataclass(frozen=True)
class LineDistances:
    """Slope distances from mark to mark. Where a line's key is listed twice, the first counts."""

    keys: Array
    distance: Array
    sd: Array

    @classmethod
    def of(cls, start: Array, end: Array, distance: Array, sd: Array) -> LineDistances:
        """Average each `distance` between the stations `start` and `end` by line, weighted by its `sd`."""
        keys = line_keys(start, end)
        lines = number_rows(keys)
        means = weighted_means(lines.number, distance, sd)
        has_mean = np.isfinite(means.mean)
        return cls(keys[lines.first][has_mean], means.mean[has_mean], means.error[has_mean])

    def before(self, others: LineDistances) -> LineDistances:
        """Return these distances, and `others` for the lines that these lack."""
        keys = np.r_[self.keys, others.keys]
        return LineDistances(keys, np.r_[self.distance, others.distance], np.r_[self.sd, others.sd])

    def between(self, start: Array, end: Array) -> Estimate:
        """Look up the distance between the stations `start` and `end`; NaN for a line without one."""
        line = positions_in(self.keys, line_keys(start, end))
        return Estimate(np.append(self.distance, np.nan)[line], np.append(self.sd, np.nan)[line])

    @property
    def stations(self) -> Array:
        return stations_of(self.keys)


NO_DISTANCES = LineDistances(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0))


def mean_rise(start: Array, end: Array, rise: Array, sd: Array | float = 1.0) -> Estimate:
    """Return for each row the weighted mean of every `rise` on its line, in that row's direction.

    The rows run from the stations `start` to `end`. The error is that from the given `sd` or from the
    scatter, whichever is more.
    """
    line = number_rows(line_keys(start, end)).number
    sign = np.sign(end - start)
    means = weighted_means(line, rise * sign, sd)
    return Estimate(means.mean[line] * sign, means.cautious_error[line])


def carried_heights(height: Array, start: Array, end: Array, rise: Array) -> Array:
    """Return each station's own `height`, else a rough one over the fewest lines; NaN if none lead to it.

    Each line has a `rise` from the station `start` to `end`.
    """
    usable = np.isfinite(rise)
    origin = np.r_[start[usable], end[usable]]
    goal = np.r_[end[usable], start[usable]]
    step = np.r_[rise[usable], -rise[usable]]
    known = np.flatnonzero(np.isfinite(height))
    if not len(known) or np.isfinite(height[goal]).all():
        return height.copy()
    links = coo_matrix((np.ones(len(origin)), (origin, goal)), (len(height), len(height))).tocsr()
    hops = dijkstra(links, indices=known, unweighted=True, min_only=True)
    outward = np.flatnonzero(np.isfinite(hops[origin]) & (hops[goal] == hops[origin] + 1))
    reached_by = np.full(len(height), -1)
    reached_by[goal[outward]] = outward
    lines = reached_by[np.argsort(hops)]
    lines = lines[lines >= 0]
    carried = height.tolist()
    for before, after, change in zip(origin[lines].tolist(), goal[lines].tolist(), step[lines].tolist()):
        carried[after] = carried[before] + change
    return np.array(carried)


def mean_of_line(start: Array, rise: Array, sd: Array) -> tuple[float, float]:
    """Return the mean `rise` of one line in the first row's direction, and its error from their `sd`.

    `start` is the station that each row leaves.
    """
    sign = np.where(start == start[0], 1, -1)
    means = weighted_means(np.zeros(len(start), dtype=np.int64), sign * rise, sd)
    return float(means.mean[0]), float(means.formal[0])
