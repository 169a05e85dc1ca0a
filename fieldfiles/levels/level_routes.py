"""Follows a level along its lines: order connects the setups, whatever the turning points are called."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ..survey import FIELD_BOOK, NAN, Survey
from .level_lines import LevelLine, Setup, Shot

# Four values, each rounded to the millimetre or to the hundredth of a foot.
_ROUNDING = 0.0021
_ROUNDING_IN_FEET = 0.0062


@dataclass(eq=False)
class Visit:
    """One stand of the staff. `rise` is its height in metres above the start of its `route`.

    `recorded` is the level's own height, and `expected` is carried on from the last one that it recorded.
    """

    name: str
    route: LevelRoute
    rise: float
    record: int
    recorded: float = NAN
    expected: float = NAN
    is_side: bool = False

    @property
    def is_terminal(self) -> bool:
        return self is self.route.start or self is self.route.end

    def doubt(self, text: str) -> None:
        self.route.survey.doubts[text].append(self.record)

    def remark(self, text: str) -> None:
        self.route.survey.remarks[text].append(self.record)


@dataclass(frozen=True)
class Step:
    """From a backsight to a foresight or side shot."""

    start: Visit
    end: Visit
    back: Shot
    fore: Shot

    @property
    def rise(self) -> float:
        return self.back.reading - self.fore.reading


class LevelRoute:
    """Setups that hang together, with the heights at which the file starts and closes them."""

    def __init__(self, survey: Survey, name: str, record: int, start_height: float = NAN) -> None:
        self.survey = survey
        self.start_height = start_height
        self.closing_height = NAN
        self.has_misfit = False  # between the readings and a recorded height
        self.start = Visit(name, self, 0.0, record, start_height, start_height)
        self.end = self.start
        self.visits = [self.start]
        self.steps: list[Step] = []

    def add(self, start: Visit, back: Shot, fore: Shot, is_side: bool) -> None:
        """A setup that is repeated between the same two points makes no new visit."""
        rise = back.reading - fore.reading
        computed = start.expected + rise
        end = None if is_side or start is self.end else self._reached_from(start, fore.name)
        if end is None:
            end = Visit(fore.name, self, start.rise + rise, fore.record, fore.recorded, is_side=is_side)
            self.visits.append(end)
        end.expected = computed if math.isnan(fore.recorded) else fore.recorded
        if abs(fore.recorded - computed) > _rounding(self.survey):
            source = "the book has" if self.survey.format == FIELD_BOOK else "the level recorded"
            text = (
                f"{source} {_called(fore.name)} at {fore.recorded:.4f} m, but its readings "
                f"from {_called(start.name)} give {computed:.4f} m; the readings are used"
            )
            self.survey.doubts[text].append(fore.record)
            self.has_misfit = True
        self.steps.append(Step(start, end, back, fore))
        if not is_side:
            self.end = end

    def _reached_from(self, start: Visit, name: str) -> Visit | None:
        ends = (each.end for each in reversed(self.steps) if each.start is start and not each.end.is_side)
        return next((each for each in ends if each.name == name), None)


def _called(name: str) -> str:
    return f"'{name}'" if name else "a turning point"


def _rounding(survey: Survey) -> float:
    return _ROUNDING_IN_FEET if survey.in_feet else _ROUNDING


def _carries_on(route: LevelRoute, setup: Setup) -> bool | None:
    """Whether the level's own heights go on from the route's end. None if it recorded none."""
    shot = setup.fore or setup.sides[0]
    misfit = route.end.expected + setup.back.reading - shot.reading - shot.recorded
    return None if math.isnan(misfit) else abs(misfit) <= _rounding(route.survey)


def _backsight(route: LevelRoute, setup: Setup, is_marked: bool) -> Visit | None:
    """The visit at which a setup starts, or None if it starts another route."""
    name = setup.back.name
    end = route.end
    carries_on = _carries_on(route, setup)
    if name in ("", end.name):
        tells_nothing = not name or sum(each.name == name for each in route.visits[-2:]) > 1
        is_lost = setup.follows_gap and (carries_on is False or (tells_nothing and not carries_on))
        return None if is_lost else end
    if earlier := next((each for each in reversed(route.visits) if each.name == name), None):
        return earlier
    if carries_on or (carries_on is None and is_marked and not setup.follows_gap):
        if end.name:
            text = "a backsight is not called as the foresight before it, but is taken as the same point"
            route.survey.doubts[text].append(setup.back.record)
        end.name = end.name or name
        return end
    return None


def _first_route(survey: Survey, line: LevelLine) -> LevelRoute:
    first = line.setups[0]
    name = first.back.name
    record = first.back.record
    if line.goes_on and not line.start_name and first.fore:
        return LevelRoute(survey, name, record, first.fore.recorded - first.back.reading + first.fore.reading)
    if name in ("", line.start_name) and not first.follows_gap:
        return LevelRoute(survey, line.start_name, record, line.start_height)
    if line.is_marked and not first.follows_gap:
        if line.start_name:
            text = f"the line starts at '{line.start_name}', but its first backsight is called '{name}'"
            survey.doubts[f"{text}; they are taken as one point"].append(record)
        return LevelRoute(survey, line.start_name or name, record, line.start_height)
    return LevelRoute(survey, name, record, line.start_height if name == line.start_name else NAN)


def _check_sum(route: LevelRoute, recorded: float) -> None:
    if abs(recorded - route.end.rise) > _rounding(route.survey) * math.sqrt(len(route.steps)):
        route.end.doubt(
            f"the level summed this line to {recorded:.4f} m, but its readings give {route.end.rise:.4f} m, "
            "and are used. If setups are lost, export the file again"
        )


def follow(survey: Survey, line: LevelLine) -> Iterator[LevelRoute]:
    """The line's routes: one, unless a setup is lost or the level moved on without starting a new line."""
    route = first = _first_route(survey, line)
    for setup in line.setups:
        start = _backsight(route, setup, line.is_marked) if route.steps else route.start
        if start is None:
            if line.is_marked or setup.follows_gap:
                text = "the line is broken here: this backsight does not follow from the foresight before it"
                survey.doubts[text].append(setup.back.record)
            yield route
            route = LevelRoute(survey, setup.back.name, setup.back.record)
            start = route.start
        _, *shots = setup.shots
        for shot in sorted(shots, key=lambda each: each.record):
            route.add(start, setup.back, shot, is_side=shot is not setup.fore)
    route.closing_height = line.closing_height
    if route is first and not (line.goes_on or line.was_resumed or route.has_misfit):
        _check_sum(route, line.recorded_rise)
    yield route
