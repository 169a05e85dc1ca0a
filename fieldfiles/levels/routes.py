"""Follows a level along its lines: order connects the setups, whatever the turning points are called."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..notes import Note
from ..survey import NAN, Survey
from .lines import LevelLine, Setup, Shot

_SAME_FRAME = 0.01  # metres within which the level's own heights count as carried on


@dataclass(eq=False)
class Visit:
    """One stand of the staff. `rise` is its height in metres above the start of its `route`.

    `recorded` is the level's own height, and `expected` is carried on from the last one that it recorded.
    `backsight` is the visit from which this one was reached.
    """

    name: str
    route: LevelRoute
    rise: float
    record: int
    recorded: float = NAN
    expected: float = NAN
    is_side: bool = False
    backsight: Visit | None = None

    @property
    def is_terminal(self) -> bool:
        return self is self.route.start or self is self.route.end

    def doubt(self, note: Note) -> None:
        self.route.survey.doubts[note].append(self.record)

    def remark(self, note: Note) -> None:
        self.route.survey.remarks[note].append(self.record)


@dataclass(frozen=True)
class Step:
    """From a backsight to a foresight or side shot. `computed` is the height that the level should record."""

    start: Visit
    end: Visit
    back: Shot
    fore: Shot
    computed: float

    @property
    def rise(self) -> float:
        return self.back.reading - self.fore.reading


class LevelRoute:
    """Setups that hang together, with the heights at which the file starts and closes them.

    A route that `is_whole` is all of its `line`. One that `returns` ends on its start, as the file says.
    """

    def __init__(self, survey: Survey, line: LevelLine, name: str, start_height: float, record: int) -> None:
        self.survey = survey
        self.line = line
        self.start_height = start_height
        self.closing_height = NAN
        self.is_whole = False
        self.returns = False
        self.start = Visit(name, self, 0.0, record, start_height, start_height)
        self.end = self.start
        self.visits = [self.start]
        self.steps: list[Step] = []
        self.latest = {name: self.start}  # by name
        self._reached: dict[tuple[Visit, str], Visit] = {}

    def add(self, start: Visit, back: Shot, fore: Shot, is_side: bool) -> None:
        """Add a step. A setup that is repeated between the same two points makes no new visit."""
        rise = back.reading - fore.reading
        computed = start.expected + rise
        end = None if is_side or start is self.end else self._reached.get((start, fore.name))
        if end is None:
            end = Visit(fore.name, self, start.rise + rise, fore.record, fore.recorded, NAN, is_side, start)
            self.visits.append(end)
            self.latest[fore.name] = end
        end.expected = computed if math.isnan(fore.recorded) else fore.recorded
        self.steps.append(Step(start, end, back, fore, computed))
        if not is_side:
            self._reached[start, fore.name] = end
            self.end = end

    @property
    def length(self) -> float:
        """The sum of the backsights and foresights, in metres."""
        return sum(step.back.distance + step.fore.distance for step in self.steps if not step.end.is_side)

    @property
    def setups(self) -> int:
        return sum(not step.end.is_side for step in self.steps)


def _carries_on(route: LevelRoute, setup: Setup) -> bool | None:
    """Return whether the level's own heights go on from the route's end, or None if it recorded none."""
    shot = setup.fore or setup.sides[0]
    misfit = route.end.expected + setup.back.reading - shot.reading - shot.recorded
    return None if math.isnan(misfit) else abs(misfit) <= _SAME_FRAME


def _backsight(route: LevelRoute, setup: Setup) -> Visit | None:
    """Return the visit at which a setup starts, or None if it starts another route."""
    name = setup.back.name
    end = route.end
    carries_on = _carries_on(route, setup)
    if name in ("", end.name):
        tells_nothing = not name or (end.backsight is not None and end.backsight.name == name)
        is_lost = setup.follows_gap and (carries_on is False or (tells_nothing and not carries_on))
        return None if is_lost else end
    if name in route.latest:
        return route.latest[name]
    if carries_on or (carries_on is None and route.line.is_marked and not setup.follows_gap):
        if end.name:
            text = "a backsight is not called as the foresight before it, but is taken as the same point"
            route.survey.doubts[Note(text, "backsight_renamed")].append(setup.back.record)
        end.name = end.name or name
        route.latest[end.name] = end
        return end
    return None


def _first_route(survey: Survey, line: LevelLine) -> LevelRoute:
    """Start the line's first route, with the name and height that the file gives to its start."""
    first = line.setups[0]
    name = first.back.name
    record = first.back.record
    if line.goes_on and not line.start_name and first.fore:
        height = first.fore.recorded - first.back.reading + first.fore.reading
        return LevelRoute(survey, line, name, height, record)
    if name in ("", line.start_name) and not first.follows_gap:
        return LevelRoute(survey, line, line.start_name, line.start_height, record)
    if line.is_marked and not first.follows_gap:
        if line.start_name:
            text = f"the line starts at '{line.start_name}', but its first backsight is called '{name}'"
            survey.doubts[Note(f"{text}; they are taken as one point", "backsight_renamed")].append(record)
        return LevelRoute(survey, line, line.start_name or name, line.start_height, record)
    return LevelRoute(survey, line, name, line.start_height if name == line.start_name else NAN, record)


def follow(survey: Survey, line: LevelLine) -> Iterator[LevelRoute]:
    """Yield the line's routes: one, unless a setup is lost or the level moved on without starting a line."""
    route = first = _first_route(survey, line)
    for setup in line.setups:
        start = _backsight(route, setup) if route.steps else route.start
        if start is None:
            if line.is_marked or setup.follows_gap:
                text = "the line is broken here: this backsight does not follow from the foresight before it"
                survey.doubts[Note(text, "line_broken")].append(setup.back.record)
            yield route
            route = LevelRoute(survey, line, setup.back.name, NAN, setup.back.record)
            start = route.start
        _, *shots = setup.shots
        for shot in sorted(shots, key=lambda shot: shot.record):
            route.add(start, setup.back, shot, is_side=shot is not setup.fore)
    route.closing_height = line.closing_height
    route.is_whole = route is first
    if line.closes_on:  # the level went on counting, and only its closure record says where it ended
        route.end.name = line.closes_on
        route.returns = route.is_whole and line.closes_on == route.start.name
    yield route


def _carried_from(routes: Sequence[LevelRoute]) -> dict[LevelRoute, Visit]:
    """Return, for each route whose start repeats a name and height that the level recorded in one of the
    routes before it, the last such visit. The height may be rounded to millimetres."""
    recorded: dict[tuple[str, float], Visit] = {}
    start_names = {route.start.name for route in routes}
    carried = {}
    for route in routes:
        start = route.start.name, round(route.start_height, 4)
        if start in recorded:
            carried[route] = recorded[start]
        for visit in (visit for visit in route.visits[1:] if visit.name in start_names):
            for decimals in (3, 4):
                recorded[visit.name, round(visit.recorded, decimals)] = visit
    return carried


@dataclass(frozen=True)
class CarriedStarts:
    """For each route that starts from a height which the level recorded itself, the visit that had it.

    `from_earlier` looks only at the routes before it. `from_any` also looks into later files, since files
    may come in any order.
    """

    from_earlier: dict[LevelRoute, Visit]
    from_any: dict[LevelRoute, Visit]


def carried_starts(routes: Sequence[LevelRoute]) -> CarriedStarts:
    """Find the visits from which the level carried a height on to the start of another route."""
    earlier = _carried_from(routes)
    later = _carried_from(routes[::-1])
    in_later_files = {
        route: visit for route, visit in later.items() if visit.route.survey is not route.survey
    }
    return CarriedStarts(earlier, in_later_files | earlier)
