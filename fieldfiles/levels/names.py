"""What a visit's name is worth: someone chose it, or typed a number, or the level counted it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from enum import IntEnum

from .routes import LevelRoute, Visit

_TURNING_WORDS = ("tp", "cp", "wp", "zp", "zw", "is", "ss", "turn")
_COUNTED_PREFIXES = ("", "t", "w", "z", *_TURNING_WORDS)
_NUMBERED = re.compile(r"(.*?)(\d{1,9})")
_LONGEST_STEP = 3  # in a count, since a setup that is repeated uses up a number
_SAME_RISE = 0.01  # metres within which two setups may have joined the same two points


class Naming(IntEnum):
    """The most telling first."""

    NAME = 0  # it has a letter, so someone chose it for one point
    NUMBER = 1  # it was typed, but the surveyor may well type it again for another point
    COUNTED = 2  # the level made it by counting on, or by keeping the name before
    NONE = 3


def _split(name: str) -> tuple[str, int]:
    """Return what leads a name and the number that ends it; -1 if no number does."""
    match = _NUMBERED.fullmatch(name)
    return (match[1].lower(), int(match[2])) if match else (name, -1)


def _follows(name: str, before: str, most_steps: int = 1) -> bool:
    """Return whether a level that counts would make `name` from `before`, in at most so many steps."""
    prefix, number = _split(name)
    prefix_before, number_before = _split(before)
    return prefix == prefix_before and number_before >= 0 and 0 < number - number_before <= most_steps


def _restarted_series(routes: Sequence[LevelRoute]) -> set[str]:
    """Return the prefixes of series such as P1, P2, P3 whose count starts anew at other points."""
    rises = defaultdict(list)
    for route in routes:
        for step in route.steps:
            if not step.start.is_terminal and _follows(step.end.name, step.start.name):
                rises[step.end.name].append(step.rise)
    votes: dict[str, int] = defaultdict(int)
    for name, (first, *others) in rises.items():
        prefix, _ = _split(name)
        votes[prefix] += sum(1 if abs(rise - first) > _SAME_RISE else -1 for rise in others)
    return {prefix for prefix, vote in votes.items() if vote > 0}


def _kept_names(routes: Sequence[LevelRoute]) -> Iterator[Visit]:
    """Yield the visits that have the name of the point before or after them in their line."""
    for route in routes:
        for step in route.steps:
            if step.start.name == step.end.name:
                yield from (step.end,) if step.end.is_side else (step.start, step.end)


def _is_mere_number(name: str, restarted: Collection[str]) -> bool:
    """Return whether a name is like 7, 5.1 or TP3."""
    prefix, number = _split(name)
    is_of_a_count = prefix.rstrip(" ._-") in _COUNTED_PREFIXES or prefix in restarted
    return not any(map(str.isalpha, name)) or (number >= 0 and is_of_a_count)


def _is_like_benchmark(name: str, restarted: Collection[str]) -> bool:
    """Return whether a name is like BM2, and not like X or 7, which may serve for every turning point."""
    return any(map(str.isdigit, name)) and not _is_mere_number(name, restarted)


def _counted(visits: Sequence[Visit], last_counted: str) -> Iterator[Visit]:
    """Yield those of a line's numbered visits that begin or continue a count.

    A count goes on past typed numbers, and from the line before, whose count ended with `last_counted`.
    """
    names = ["", *(visit.name for visit in visits), ""]
    for before, visit, after in zip(names, visits, names[2:]):
        name = visit.name
        goes_on = _follows(after, name)
        is_one = _split(name)[1] == 1
        begins = (goes_on and is_one) if before else (goes_on or is_one)
        resumes = _follows(name, last_counted, _LONGEST_STEP if goes_on else 1)
        if begins or resumes or _follows(name, before):
            last_counted = name
            yield visit


def namings(routes: Sequence[LevelRoute]) -> dict[Visit, Naming]:
    """Return the naming of every visit, in the order of the work."""
    restarted = _restarted_series(routes)
    kept = set(_kept_names(routes))
    kept_names = {visit.name for visit in kept}
    benchmarks = {route.start.name for route in routes if route.start not in kept}
    naming = {}
    last_counted = ""
    for route in routes:
        numbered = []
        for visit in route.visits:
            name = visit.name
            is_description = visit.is_side and not any(map(str.isdigit, name))  # such as "kerb"
            if name.lower() in ("", *_TURNING_WORDS) or (name == "0" and not visit.is_terminal):
                naming[visit] = Naming.NONE
            elif visit in kept and visit is not route.start:
                is_meant = visit is route.end and (name in benchmarks or _is_like_benchmark(name, restarted))
                naming[visit] = Naming.NUMBER if is_meant else Naming.COUNTED
            elif _is_mere_number(name, restarted):
                naming[visit] = Naming.NUMBER
                numbered += [] if visit is route.start else [visit]
            else:
                naming[visit] = Naming.NUMBER if is_description or name in kept_names else Naming.NAME
        for visit in _counted(numbered, last_counted):
            naming[visit] = Naming.COUNTED
            last_counted = visit.name
    return naming
