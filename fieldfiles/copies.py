"""Finds what several files hold alike, as when each day's download repeats the days before."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from .levels.lines import LevelLine
from .notes import Note
from .survey import Sight, Survey


@dataclass(frozen=True, eq=False)
class _Part:
    """A level's line or a total station's set. `readings` has a text for each of its setups or sights."""

    survey: Survey
    record: int
    readings: list[str]
    source: LevelLine | str


def _lines(survey: Survey) -> Iterator[_Part]:
    for line in (each for each in survey.level_lines if each.setups):
        readings = [
            str([(each.name, each.reading, each.distance) for each in setup.shots]) for setup in line.setups
        ]
        yield _Part(survey, line.setups[0].back.record, readings, line)


def _reading(sight: Sight) -> str:
    return str(
        (
            sight.start,
            sight.end,
            sight.zenith,
            sight.direction,
            sight.slope_distance,
            sight.horizontal_distance,
        )
    )


def _sets(survey: Survey) -> Iterator[_Part]:
    by_set = defaultdict(list)
    for sight in survey.sights:
        by_set[sight.set_id].append(sight)
    for set_id, sights in by_set.items():
        yield _Part(survey, sights[0].line, [_reading(each) for each in sights], set_id)


def _copies(parts: Sequence[_Part]) -> dict[_Part, _Part]:
    """Return each part with which another file's begins too, and that other one."""
    by_start = defaultdict(list)
    for part in parts:
        by_start[part.readings[0]].append(part)
    found = {}
    for alike in by_start.values():
        for kept, copy in combinations(sorted(alike, key=lambda each: -len(each.readings)), 2):
            is_repeated = kept.readings[: len(copy.readings)] == copy.readings
            if is_repeated and kept.survey is not copy.survey and kept not in found:
                found[copy] = kept
    return found


def leave_out_copies(surveys: Sequence[Survey]) -> None:
    """Take the copies out of the surveys, and say so. Else an observation would seem to check itself."""
    if len(surveys) < 2:
        return
    copies = _copies([part for each in surveys for part in (*_lines(each), *_sets(each))])
    for survey in surveys:
        own = {copy: kept for copy, kept in copies.items() if copy.survey is survey}
        if own:
            _leave_out(survey, own)


def _leave_out(survey: Survey, copies: dict[_Part, _Part]) -> None:
    survey.has_copies = True
    lines = {id(each.source) for each in copies}  # a line has no hash
    sets = {each.source for each in copies if isinstance(each.source, str)}
    survey.level_lines = [each for each in survey.level_lines if id(each) not in lines]
    survey.sights = [each for each in survey.sights if each.set_id not in sets]
    for copy, kept in copies.items():
        text = f"what starts here is left out, because '{kept.survey.name}' has the same readings"
        may_be_chance = len(copy.readings) == 1
        (survey.doubts if may_be_chance else survey.remarks)[Note(text, "copy_left_out")].append(copy.record)
