"""Joins a level's setups, in their order, into runs from benchmark to benchmark."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array

NAMELESS = -1


@dataclass(frozen=True)
class Setups:
    """Per setup: its points by number or NAMELESS, its line's number, and whether it is a side shot."""

    start: Array
    end: Array
    line: Array
    is_side: Array


@dataclass(frozen=True)
class Runs:
    """Per run, the benchmarks at its ends. `share` [runs, setups] sums the setups' differences to the runs'.

    A share is a fraction where a setup was repeated, and negative where a run starts at a side shot.
    `repeats` are the groups of setups that were repeated within a run.
    """

    start: Array
    end: Array
    share: csr_matrix
    repeats: list[list[int]]

    def total(self, values: Array) -> Array:
        """Sum along each run `values` [setups] that have a direction, such as height differences."""
        return self.share @ values

    def amount(self, values: Array) -> Array:
        """Sum along each run `values` [setups] that have no direction, such as lengths."""
        return abs(self.share) @ values

    def error(self, sd: Array) -> Array:
        """Return each run's error, from the errors `sd` of independent setups."""
        return np.sqrt(self.share.power(2) @ sd**2)

    @property
    def is_used(self) -> Array:
        """Per setup: whether it belongs to a run."""
        return self.share.getnnz(axis=0) > 0


@dataclass(frozen=True)
class _Way:
    """A path from the benchmark `origin`: the setups `rows` with a `sign`, after those of `before`."""

    origin: int
    rows: tuple[int, ...] = ()
    sign: int = 1
    before: _Way | None = None

    def shares(self) -> dict[int, float]:
        """Return each setup's signed share in the path's height difference, by its row."""
        shares = {}
        way: _Way | None = self
        while way is not None:
            shares.update({row: way.sign / len(way.rows) for row in way.rows})
            way = way.before
        return shares


def _steps(setups: Setups, is_benchmark: set[int]) -> list[list[int]]:
    """Group each setup with its repeats, line by line. Side shots come before their setup's foresight."""
    start = setups.start.tolist()
    end = setups.end.tolist()
    steps: list[list[int]] = []
    for row in np.argsort(setups.line, kind="stable").tolist():
        last = steps[-1][0] if steps else row
        has_same_backsight = (
            last != row and start[last] == start[row] and setups.line[last] == setups.line[row]
        )
        has_two_names = start[last] != end[last] and NAMELESS not in (start[last], end[last])
        is_whole_run = {start[row], end[row]} <= is_benchmark
        if has_same_backsight and has_two_names and end[last] == end[row] and not is_whole_run:
            steps[-1].append(row)
        elif has_same_backsight and has_two_names and setups.is_side[row] and not setups.is_side[last]:
            steps.insert(-1, [row])
        else:
            steps.append([row])
    return steps


def find_runs(setups: Setups, benchmarks: Array, spurs: Collection[int] = ()) -> Runs:
    """Join the `setups` into runs between the `benchmarks`, which are point numbers.

    Setups that start from none of them, or lead to none, are in no run. A benchmark that is a side shot
    divides its run, unless it is one of the `spurs`.
    """
    is_benchmark = set(benchmarks.tolist())
    steps = _steps(setups, is_benchmark)
    finished: list[tuple[_Way, int]] = []
    ways: dict[int, _Way] = {}  # to the turning points of the present line
    line = None
    position = NAMELESS
    for rows in steps:
        first = rows[0]
        start = position if setups.start[first] == NAMELESS else int(setups.start[first])
        end = int(setups.end[first])
        if setups.line[first] != line:
            line = setups.line[first]
            ways = {start: ways[start]} if start == position and start in ways else {}
        before = _Way(start) if start in is_benchmark else ways.get(start)
        if not setups.is_side[first]:
            position = end
        if before is None:
            ways.pop(end, None)
        elif end in is_benchmark:
            finished.append((_Way(before.origin, tuple(rows), 1, before), end))
            if end not in spurs:  # a line that goes on from there has passed this benchmark
                ways[start] = _Way(end, tuple(rows), -1)
        elif not setups.is_side[first]:
            ways[end] = _Way(before.origin, tuple(rows), 1, before)
    return _as_runs(finished, len(setups.start), [rows for rows in steps if len(rows) > 1])


def _as_runs(finished: list[tuple[_Way, int]], count: int, repeats: list[list[int]]) -> Runs:
    """Turn the `finished` paths, each with its last benchmark, into runs over `count` setups."""
    shares = [way.shares() for way, _ in finished]
    run = np.array([run for run, of_run in enumerate(shares) for _ in of_run], dtype=np.int64)
    row = np.array([row for of_run in shares for row in of_run], dtype=np.int64)
    share = np.array([share for of_run in shares for share in of_run.values()])
    return Runs(
        start=np.array([way.origin for way, _ in finished], dtype=np.int64),
        end=np.array([end for _, end in finished], dtype=np.int64),
        share=csr_matrix((share, (run, row)), shape=(len(shares), count)),
        repeats=repeats,
    )


def seen_once_aside(setups: Setups) -> Array:
    """Return the points that one side shot among the `setups` reaches, and nothing else."""
    points, counts = np.unique(np.r_[setups.start, setups.end], return_counts=True)
    return np.intersect1d(points[counts == 1], setups.end[setups.is_side])


def halfway_points(setups: Setups, runs: Runs) -> Array:
    """Return the middle turning point of each of the `runs` that returns to its own benchmark.

    `setups` are those of which the runs were made.
    """
    middles = []
    for run in np.flatnonzero(runs.start == runs.end):
        rows = np.sort(runs.share[run].indices)
        points = [point for point in setups.end[rows[~setups.is_side[rows]]] if point != runs.end[run]]
        if points:
            middles.append(points[(len(points) - 1) // 2])
    return np.array(middles, dtype=np.int64)
