"""The misclosures of a job's levelling: round its loops, between its known heights, and of its side shots."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.adjustment.misclosures import Misclosures, line_misclosures, loop_misclosures
from ...geodesy.arrays import Array, fill
from ...geodesy.levelling.tolerances import verdict
from ...geodesy.progress import Progress
from .levels import JobLevels
from .solution import Solution

LOOP, LINE, SECTION = "loop", "line", "section"
_SD_FACTOR = 3  # errors by which a side shot may miss, where that is more than the tolerance


@dataclass(frozen=True)
class Closures:
    """Per loop, line between held heights, or section that was levelled twice. Lengths are in metres.

    `points` are those along it and `rows` its levelled differences. `passed` is 1, 0 or NaN.
    """

    kind: Array
    points: list[list[int]]
    rows: list[Array]
    length: Array
    setups: Array
    misclosure: Array
    allowed: Array

    @property
    def passed(self) -> Array:
        return verdict(self.misclosure, self.allowed)

    @property
    def failing(self) -> Array:
        """Those beyond the tolerance, the worst first."""
        failing = np.flatnonzero(self.passed == 0)
        return failing[np.argsort(-np.abs(self.misclosure / self.allowed)[failing], kind="stable")]


def _returns(levels: JobLevels, rows: Array) -> Misclosures:
    """Return the setups that end where they start, as loops of their own."""
    nothing = np.full(len(rows), np.nan)
    stations = [[point, point] for point in levels.start[rows].tolist()]
    lines = [[place] for place in range(len(rows))]
    return Misclosures(stations, levels.length[rows], levels.rise[rows], nothing, nothing, nothing, lines)


def closures_of(solution: Solution, progress: Progress) -> Closures:
    """Return the job's independent misclosures with what the tolerance allows them."""
    levels, limits = solution.observations.levels, solution.method.limits
    on_lines = solution.observations.on_lines
    returns = np.flatnonzero(levels.is_return & ~levels.is_left_out & ~levels.is_side)
    kinds = [(LOOP, _returns(levels, returns), returns)]
    if len(on_lines):
        differences, length = levels.differences(on_lines), levels.length[on_lines]
        kinds.append((LOOP, loop_misclosures(differences, length, None, progress), on_lines))
        kinds.append((LINE, line_misclosures(differences, length, solution.datum, None), on_lines))
    kind = np.array([name for name, found, _ in kinds for _ in found.lines], dtype=object)
    points = [stations for _, found, _ in kinds for stations in found.stations]
    rows = [among[lines] for _, found, among in kinds for lines in found.lines]
    misclosure = np.concatenate([found.observed for _, found, _ in kinds])
    for number in np.flatnonzero(kind == LOOP):
        points[number], rows[number], sign = _as_levelled(points[number], rows[number], levels)
        misclosure[number] *= sign
    length = np.concatenate([found.length for _, found, _ in kinds])
    setups = np.array([levels.setups[members].sum() for members in rows])

    is_benchmark = levels.points.values("is_benchmark")
    is_section = np.array(
        [_is_section(stations, levels.run[members], is_benchmark) for stations, members in zip(points, rows)],
        dtype=bool,
    ) & (kind == LOOP)
    longest = fill(
        length, 2 * limits.sight * setups
    )  # without lengths, the sights count as the longest allowed
    allowed = np.where(
        is_section,
        limits.of_section.allowed(longest / 2, setups / 2),
        limits.of_loop.allowed(longest, setups),
    )
    return Closures(np.where(is_section, SECTION, kind), points, rows, length, setups, misclosure, allowed)


def _as_levelled(points: list[int], rows: Array, levels: JobLevels) -> tuple[list[int], Array, int]:
    """Return a loop from the start of its earliest setup and in its direction, with the sign of that turn."""
    first = int(rows.argmin())
    sign = 1 if levels.start[rows[first]] == points[first] else -1
    rows = rows[::sign]
    first = int(rows.argmin())
    around = points[::sign][:-1]
    return [*around[first:], *around[: first + 1]], np.roll(rows, -first), sign


def _is_section(points: list[int], runs: Array, is_benchmark: Array) -> bool:
    """Return whether a loop is two lines of the level between the same two benchmarks, and past no other."""
    return bool(is_benchmark[points[1:]].sum() == 2 and len(set(runs.tolist())) == 2)


@dataclass(frozen=True)
class SideShotChecks:
    """The side shots, by their `rows`, that are not adjusted because their point has a height without them.

    `misfit` is the height by each less that other height, in metres.
    """

    rows: Array
    misfit: Array
    allowed: Array

    @property
    def failing(self) -> Array:
        return np.flatnonzero(verdict(self.misfit, self.allowed) == 0)


def side_shot_checks(solution: Solution) -> SideShotChecks:
    """Compare the side shots that are read again, or that meet a line, with the adjusted heights."""
    levels = solution.observations.levels
    rows = np.setdiff1d(solution.observations.side_shots, solution.selection.levels)
    start, end = levels.start[rows], levels.end[rows]
    height = solution.height if solution.adjusted is None else solution.adjusted.heights.height
    misfit = height[start] + levels.rise[rows] - height[end]

    limit = solution.method.limits.of_loop
    both_setups = limit.allowed(
        2 * fill(levels.length[rows], solution.method.limits.sight), np.full(len(rows), 2)
    )
    # The line between the two setups is at least as uncertain as their errors differ.
    sd_between = np.sqrt(np.abs(solution.sd[start] ** 2 - solution.sd[end] ** 2) + 2 * levels.sd[rows] ** 2)
    return SideShotChecks(rows, misfit, np.fmax(both_setups, _SD_FACTOR * sd_between))
