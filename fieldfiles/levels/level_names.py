"""What a point's name says of it: whether someone chose it, or the level counted it, or it names nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from itertools import combinations
from typing import Optional

import numpy as np

from .level_heights import GROSS, SAME_HEIGHT
from .level_numbers import LEAST_CHOSEN, TURNING_WORDS, looks_counted, split_name, split_other
from .level_repeats import nameless_visits
from .level_routes import LevelRoute, Visit

_LONGEST_STEP = 3  # a repeated setup uses up a number
_MOST_BY_CHANCE = 0.35  # the share of two series' points that may agree though they are different

_Split = Callable[[str], Optional[tuple[str, int]]]


class Naming(Enum):
    CHOSEN = "someone chose the name, so it means one point"
    COUNTED = "the level counted it, and may count it again"
    IN_SERIES = "it is one of a series that may be either"
    NONE = "it is empty, or serves for every turning point"


def _is_next(first: str, second: str, steps: Sequence[int], split: _Split) -> bool:
    before = split(first)
    after = split(second)
    return bool(before and after and before[0] == after[0] and after[1] - before[1] in steps)


def _series(routes: Sequence[LevelRoute], nameless: set[Visit], split: _Split) -> list[list[Visit]]:
    """Turning points whose numbers count on, past any benchmarks and from line to line."""
    found: list[list[Visit]] = []
    for route in routes:
        inner = [each for each in route.visits if not (each.is_terminal or each.is_side or each in nameless)]
        following = [each.name for each in inner[1:]] + [""]
        for visit, next_name in zip(inner, following):
            parts = split(visit.name)
            if parts is None:
                continue
            last = found[-1][-1] if found else None
            steps = [*range(1, _LONGEST_STEP + 1), *([-1] if last and last.route is route else [])]
            if last and _is_next(last.name, visit.name, steps, split):
                found[-1].append(visit)
            elif parts[1] == 1 or _is_next(visit.name, next_name, (1, -1), split):
                found.append([visit])
    return found


def _series_of(every: list[list[Visit]]) -> dict[Visit, list[Visit]]:
    return {visit: series for series in every for visit in series}


def _starts_anew(
    series: list[Visit], earlier: dict[str, Visit], gap: Callable[[Visit, Visit], float], fewest: int
) -> list[Visit]:
    """The namesakes of a series in earlier ones, if most have neither its heights nor its differences."""
    pairs = [(visit, earlier[visit.name]) for visit in series if visit.name in earlier]
    if len(pairs) < fewest:
        return []
    offsets = [visit.rise - namesake.rise for visit, namesake in pairs]
    share_near = np.mean([gap(*pair) <= GROSS for pair in pairs])
    share_parallel = np.mean(np.abs(np.diff(offsets)) <= SAME_HEIGHT)
    return [namesake for _, namesake in pairs] if max(share_near, share_parallel) < _MOST_BY_CHANCE else []


def _restarted(every: list[list[Visit]], gap: Callable[[Visit, Visit], float], fewest: int) -> set[Visit]:
    """The visits of each series that starts anew with `fewest` names or more, and of those it repeats."""
    found: set[Visit] = set()
    earlier: dict[str, Visit] = {}
    series_of = _series_of(every)
    for series in every:
        for namesake in _starts_anew(series, earlier, gap, fewest):
            found.update(series, series_of[namesake])
        earlier.update({visit.name: visit for visit in series})
    return found


def _typed_heads(series: list[list[Visit]], gap: Callable[[Visit, Visit], float]) -> Iterator[Visit]:
    """A level counts on from a benchmark's name, so series may begin on one point and then part."""
    by_name = defaultdict(list)
    for head, *_ in series:
        starts_a_count = head.name.endswith(("0", "1")) or looks_counted(head.name)
        if not starts_a_count:
            by_name[head.name].append(head)
    for heads in by_name.values():
        for pair in combinations(heads, 2):
            if gap(*pair) <= GROSS:
                yield from pair


def _breaks_the_count(before: Visit, visit: Visit, series_of: dict[Visit, list[Visit]]) -> bool:
    """As 12 does in 1, 2, 3, 12, 13: someone typed it, and the level counted on from there."""
    if before not in series_of or visit not in series_of or series_of[before] is series_of[visit]:
        return False
    _, number = split_name(visit.name) or ("", 0)
    _, counted_from = split_name(series_of[before][0].name) or ("", 0)
    return number not in (1, counted_from)


def namings(
    routes: Sequence[LevelRoute], is_named: Callable[[str], bool], gap: Callable[[Visit, Visit], float]
) -> dict[Visit, Naming]:
    """For every visit. `gap` gives the distance in height between two, or NaN if that is unknown."""
    nameless = nameless_visits(routes, is_named, gap)
    found: dict[Visit, Naming] = defaultdict(lambda: Naming.CHOSEN)
    numbered = _series(routes, nameless, split_name)
    prefixed = _series(routes, nameless, split_other)  # such as P1, P2, P3, which may well be benchmarks
    for series in numbered:
        _, first_number = split_name(series[0].name) or ("", 0)
        found.update(
            dict.fromkeys(series, Naming.COUNTED if first_number < LEAST_CHOSEN else Naming.IN_SERIES)
        )
    restarted = _restarted(numbered, gap, fewest=2) | _restarted(prefixed, gap, fewest=3)
    found.update(dict.fromkeys(restarted, Naming.COUNTED))
    found.update(dict.fromkeys(_typed_heads(numbered + prefixed, gap), Naming.CHOSEN))
    series_of = _series_of(numbered)
    for step in (each for route in routes for each in route.steps):
        if _breaks_the_count(step.start, step.end, series_of):
            found[step.end] = Naming.CHOSEN
    for visit in (each for route in routes for each in route.visits if not each.is_terminal):
        prefix, _ = split_name(visit.name) or ("", 0)
        if prefix in TURNING_WORDS or (visit.is_side and looks_counted(visit.name)):
            found[visit] = Naming.COUNTED
    found.update(dict.fromkeys(nameless, Naming.NONE))
    return found
