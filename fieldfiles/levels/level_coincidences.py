"""Points of one number whose heights agree better than chance allows among so many."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .level_heights import SAME_HEIGHT, Frames
from .level_routes import LevelRoute, Visit

_LIKELY_ONE = 0.05  # the chance of so close a pair of different points, anywhere in the job
_LIKELY_ALONE = 0.01  # the same, where the level counted both and nothing else agrees
_SURELY_ONE = 0.003
_FINEST_READING = 1e-5

_Stretch = tuple[Visit, Visit]


@dataclass(frozen=True)
class Coincidence:
    """Two visits that are `gap` metres apart in height, with the `chance` of that for two points."""

    first: Visit
    second: Visit
    gap: float
    chance: float

    def tell(self) -> None:
        later = max(self.first, self.second, key=lambda each: each.record)
        if self.chance <= _SURELY_ONE:
            later.remark("a number is taken as the point that has it elsewhere, since their heights agree")
        else:
            later.doubt(
                f"two points called '{later.name}' are taken as one, since their heights agree within "
                f"{max(1000 * self.gap, 0.1):.1f} mm. If that is chance, set TURNING_POINTS to separate"
            )


def _stretches(routes: Sequence[LevelRoute], marks: Collection[Visit]) -> dict[Visit, _Stretch]:
    """For each visit that is no mark: the marks before and after it in its line."""
    found = {}
    for route in routes:
        before = route.start
        between: list[Visit] = []
        for visit in route.visits:
            if visit in marks and not visit.is_side:
                found.update(dict.fromkeys(between, (before, visit)))
                before = visit
                between = []
            else:
                between.append(visit)
        found.update(dict.fromkeys(between, (before, route.end)))
    return found


def _close(
    pairs: list[tuple[Visit, Visit]], tried: int, relief: float, frames: Frames
) -> Iterator[Coincidence]:
    """`tried` is the number of pairs that could have agreed, among heights that span `relief` metres."""
    for first, second in pairs:
        gap = frames.gap(first, second)
        room = 2 * tried * max(gap, _FINEST_READING)
        if gap <= SAME_HEIGHT and room <= _LIKELY_ONE * relief:
            yield Coincidence(first, second, gap, room / relief)


def coincidences(
    routes: Sequence[LevelRoute],
    loose: Mapping[str, list[Visit]],
    marks: Mapping[str, list[Visit]],
    frames: Frames,
) -> Iterator[Coincidence]:
    """`marks` are, by name, the visits that their name makes one point, and `loose` are the others.

    Two runs that agree at several points went over the same pegs. A single such point in two runs of one
    section joins nothing that is not joined already, so it is left as two.
    """
    relief = 2 * float(np.std([frames.height(visit) for route in routes for visit in route.visits]))
    with_marks = [
        (visit, mark) for name, each in loose.items() for visit in each for mark in marks.get(name, ())
    ]
    yield from _close(with_marks, len({visit for visit, _ in with_marks}), relief, frames)

    pairs = [pair for visits in loose.values() for pair in dict.fromkeys(frames.neighbours(visits))]
    tried = sum(math.comb(len(each), 2) for each in loose.values())
    found = list(_close(pairs, tried, relief, frames))
    stretch_of = _stretches(routes, {visit for each in marks.values() for visit in each})
    runs = [frozenset((stretch_of[each.first], stretch_of[each.second])) for each in found]
    agreeing = Counter(run for run, _ in {(run, each.first.name) for run, each in zip(runs, found)})
    for each, run in zip(found, runs):
        sections = {frozenset(mark.name for mark in stretch) for stretch in run}
        is_on_line = not (each.first.is_side or each.second.is_side)
        if agreeing[run] > 1:
            yield replace(each, chance=0)
        elif is_on_line and len(sections) == 1 and len(run) == 2:
            continue
        elif each.chance <= _LIKELY_ALONE:
            yield each
        else:
            each.second.remark(
                f"two points called '{each.first.name}' have nearly one height, which may be chance, so they "
                "stay two; if they are one, name it in BENCHMARKS"
            )
