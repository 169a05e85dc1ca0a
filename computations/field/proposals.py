"""Finds points that may be one: those of different names that close a loop, and equal names left apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...fieldfiles.survey import Source
from ...geodesy.arrays import fill
from .solution import Solution

NAMESAKE, CLOSES, SAME_HEIGHT = "same_name", "closes", "same_height"
_NEAR = 0.05  # metres between two shots to one mark
_DRIFT = 1e-4  # that a traverse adds to this, for each metre of its length
_MOST_NEAR = 0.5  # metres, however long the traverse
_MOST_MISCLOSURE = 1.0  # metres in height, since a traverse with a blunder needs its closure most


@dataclass(frozen=True)
class Proposal:
    """The `point` may be the `other`, for that `reason`. It is `difference` metres higher, or NaN."""

    point: int
    other: int
    reason: str
    difference: float
    file: str
    line: int


def proposals_of(solution: Solution) -> list[Proposal]:
    """Return the pairs that the user may join with SAME. None of them is joined here."""
    points = solution.observations.levels.points
    proposals = [*_closing_lines(solution), *_closing_shots(solution), *_equal_control(solution)]
    for namesake in points.survey.namesakes:
        point, other = points.numbers([namesake.name, namesake.other])
        is_connected = solution.part[point] == solution.part[other] >= 0
        difference = solution.height[point] - solution.height[other] if is_connected else namesake.difference
        proposals.append(Proposal(point, other, NAMESAKE, difference, namesake.file, namesake.line))
    first_of_pair: dict[frozenset[int], Proposal] = {}
    for proposal in proposals:
        first_of_pair.setdefault(frozenset((proposal.point, proposal.other)), proposal)
    return list(first_of_pair.values())


def _closing_lines(solution: Solution) -> Iterator[Proposal]:
    """Yield the open end of each line that comes back to its start height, or was closed on that height."""
    levels, limits = solution.observations.levels, solution.method.limits
    on_lines = solution.observations.on_lines
    uses = np.bincount(np.r_[levels.start[on_lines], levels.end[on_lines]], minlength=len(levels.points))
    last_line = dict(zip(levels.end[on_lines].tolist(), levels.line[on_lines].tolist()))
    for line in levels.points.survey.lines:
        start, end = levels.points.numbers([line.start, line.end])
        if start == end or uses[end] != 1 or line.setups < 2 or solution.known.is_known[end]:
            continue
        length = fill(np.array(line.length), 2 * limits.sight * line.setups)
        is_back = abs(line.rise) <= limits.of_loop.allowed(length, np.array(line.setups))
        if line.closing_height == line.start_height or (is_back and np.isnan(line.closing_height)):
            yield Proposal(end, start, CLOSES, line.rise, line.file, last_line.get(end, line.line))


def _closing_shots(solution: Solution) -> Iterator[Proposal]:
    """Yield each target that lies where a station or a control point of another name is.

    A target that became a station comes first, since it closes a traverse. Its mark is an earlier point.
    """
    sights, rows = solution.observations.sights, solution.observations.measured
    if sights is None or not len(rows):
        return
    places, height = sights.points.places, solution.height
    is_station = np.bincount(sights.start[rows], minlength=len(places)) > 0
    is_mark = is_station.copy()
    is_mark[solution.control.point[solution.control.source == Source.KEYED_IN]] = True
    is_placed = np.isfinite(places + height)
    marks = np.flatnonzero(is_mark & is_placed)
    targets, first = np.unique(sights.end[rows], return_index=True)
    is_candidate = is_placed[targets] & (is_station[targets] | ~is_mark[targets])
    if not len(marks) or not is_candidate.any():
        return
    legs = rows[is_station[sights.end[rows]]]
    near = min(_NEAR + _DRIFT * sights.across[legs].sum(), _MOST_NEAR)
    in_space = np.column_stack([places.real, places.imag, height * near / _MOST_MISCLOSURE])
    shots = rows[first[is_candidate]]
    shots = shots[np.argsort(~is_station[sights.end[shots]], kind="stable")]
    distance, nearest = cKDTree(in_space[marks]).query(in_space[sights.end[shots]], k=2)
    is_near = distance <= near
    for row, neighbours, are_near in zip(*(each[is_near[:, 0]] for each in (shots, nearest, is_near))):
        target = sights.end[row]
        others = [mark for mark in marks[neighbours[are_near]] if not is_station[target] or mark < target]
        if others and (mark := others[0]) != sights.start[row]:
            yield Proposal(
                target, mark, CLOSES, height[target] - height[mark], sights.file[row], sights.line[row]
            )


def _equal_control(solution: Solution) -> Iterator[Proposal]:
    """Yield the levelled points of different parts that were given the very same height."""
    control = solution.control
    rows_at = defaultdict(list)
    is_levelled = np.isfinite(solution.levelled_tolerance[control.point])
    for row in np.flatnonzero((control.source == Source.KEYED_IN) & is_levelled):
        rows_at[round(control.height[row], 4)].append(row)
    for first, *others in rows_at.values():
        for row in others:
            point, other = control.point[row], control.point[first]
            if solution.part[point] != solution.part[other]:
                entry = control.entries[row]
                yield Proposal(point, other, SAME_HEIGHT, 0.0, entry.file, entry.line)
