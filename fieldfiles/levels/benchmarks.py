"""Decides where a level's lines meet. No misclosure ever splits a point, so a blunder stays in its loop."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from .level_coincidences import coincidences
from .level_heights import GROSS, SAME_HEIGHT, Frames, carried_from
from .level_names import Naming, namings
from .level_numbers import looks_counted, split_name
from .level_routes import LevelRoute, Visit

UNNAMED_TURNING_POINT = "TP"
_SEPARATE = "set TURNING_POINTS to separate if the level only counted that number"


@dataclass
class LevelPoint:
    """A point and the visits to it, in the order of the file."""

    id: str
    visits: list[Visit]
    is_benchmark: bool


class _Points:
    """Sets of visits that grow together."""

    def __init__(self, visits: Sequence[Visit]) -> None:
        self._visits = visits
        self.of = {visit: [visit] for visit in visits}

    def join(self, first: Visit, second: Visit) -> None:
        smaller, larger = sorted((self.of[first], self.of[second]), key=len)
        if smaller is not larger:
            larger += smaller
            self.of.update(dict.fromkeys(smaller, larger))

    def listed(self) -> list[list[Visit]]:
        found = defaultdict(list)
        for visit in self._visits:
            found[id(self.of[visit])].append(visit)
        return list(found.values())


def _by_name(visits: Sequence[Visit]) -> dict[str, list[Visit]]:
    found = defaultdict(list)
    for visit in visits:
        found[visit.name].append(visit)
    return dict(found)


class _Meeting:
    """By name, `marks` are the visits that this name makes one point, and `loose` are the others."""

    def __init__(
        self, routes: Sequence[LevelRoute], turning_points: str, is_named: Callable[[str], bool]
    ) -> None:
        self.routes = routes
        self.turning_points = turning_points
        self.is_named = is_named
        self.visits = [visit for route in routes for visit in route.visits]
        self.order = {visit: place for place, visit in enumerate(self.visits)}
        at_ends = _by_name([each for each in self.visits if each.is_terminal and each.name])
        gap = Frames(routes, at_ends.values()).gap
        self.naming = namings(routes, is_named, gap)
        self._at_ends = at_ends
        self._first_gap = gap
        named = [each for each in self.visits if self.naming[each] is not Naming.NONE]
        self.marks = _by_name([each for each in named if self._is_mark(each)])
        self.loose = _by_name([each for each in named if not self._is_mark(each)])
        self.points = _Points(self.visits)
        for first, *others in self.marks.values():
            for other in others:
                self.points.join(first, other)
        for route, before in carried_from(routes).items():
            self.points.join(before.end, route.start)
        self.frames = Frames(routes, self.points.listed())

    def _is_counted_namesake(self, visit: Visit) -> bool:
        """Whether the level counted a number that also ends a line, at quite another height."""
        gaps = [self._first_gap(visit, each) for each in self._at_ends.get(visit.name, ())]
        return self.naming[visit] is Naming.COUNTED and bool(gaps) and all(each > GROSS for each in gaps)

    def _is_mark(self, visit: Visit) -> bool:
        if self.turning_points == "separate" and self._is_counted_namesake(visit):
            return False
        if visit.is_terminal or self.turning_points == "shared" or self.is_named(visit.name):
            return True
        if self.turning_points == "separate" and split_name(visit.name):
            return False
        return not visit.is_side and self.naming[visit] is not Naming.COUNTED

    def join_by_heights(self) -> None:
        """Namesakes are one point if someone chose the name, or if their heights show it."""
        for name, visits in self.loose.items():
            for first, second in self.frames.neighbours(visits):
                are_chosen = self.naming[first] is self.naming[second] is Naming.CHOSEN
                if are_chosen and self.frames.gap(first, second) <= SAME_HEIGHT:
                    self.points.join(first, second)
            for visit in visits:
                if name in self.marks and self.naming[visit] is Naming.CHOSEN:
                    self.points.join(visit, self.marks[name][0])
        for each in coincidences(self.routes, self.loose, self.marks, self.frames):
            if self.points.of[each.first] is not self.points.of[each.second]:
                self.points.join(each.first, each.second)
                each.tell()

    def join_in_doubt(self) -> None:
        """A number that the level counted once, and that someone used later, probably means that point."""
        for name, (visit, *others) in self.loose.items():
            mark, *_ = marks = self.marks.get(name) or [visit]
            if others or self.points.of[visit] is self.points.of[mark]:
                continue
            gap = self.frames.gap(visit, mark)
            has_own_height = any(
                each is each.route.start and each.route in self.frames.true_starts for each in marks
            )
            is_older = mark.is_terminal and self.order[mark] < self.order[visit]
            if gap > GROSS and (has_own_height or is_older):
                continue
            self.points.join(visit, mark)
            if not gap <= SAME_HEIGHT:
                visit.doubt(
                    f"'{name}' is a turning point here, and is used elsewhere too; it is kept as one point. "
                    "If they are two, set TURNING_POINTS to separate"
                )

    def tell_of_misfits(self) -> None:
        for visits in self.points.listed():
            misfit = self.frames.spread(visits)
            if misfit > GROSS:
                is_counted = any(self.naming[each] is Naming.COUNTED for each in visits)
                other_remedy = _SEPARATE if is_counted else "give two points two names"
                visits[-1].doubt(
                    f"'{visits[-1].name}' is reached at heights {misfit:.3f} m apart, "
                    f"and is kept as one point. Look for a blunder in its loop, or {other_remedy}"
                )
        for name, (first, *others) in self.loose.items():
            apart = [each for each in others if self.points.of[each] is not self.points.of[first]]
            if apart and self.naming[first] is Naming.CHOSEN and not split_name(name):
                apart[0].doubt(
                    f"side shots called '{name}' are taken as different points, since their heights do not "
                    "show them to be one. If they are one, name it in BENCHMARKS"
                )

    def is_benchmark(self, visits: list[Visit]) -> bool:
        first = visits[0]
        if len(visits) > 1 or first.is_terminal:
            return True
        if self.naming[first] is Naming.NONE:
            return False
        is_chosen = self.naming[first] is Naming.CHOSEN and not looks_counted(first.name)
        return self.is_named(first.name) or (is_chosen and not first.is_side)

    def with_ids(self, taken: Collection[str]) -> list[LevelPoint]:
        """A benchmark keeps its name. So does the first other point of a name; then come 7/2 and 7/3."""
        in_use = {*taken, *(each.name for each in self.visits)}
        uses = dict.fromkeys(self.marks, 1)
        found = []
        for visits in self.points.listed():
            name = visits[0].name or UNNAMED_TURNING_POINT
            point_id = name
            if not any(each in visits for each in self.marks.get(name, ())[:1]):
                uses[name] = uses.get(name, 0) + 1
                while uses[name] > 1 and (point_id := f"{name}/{uses[name]}") in in_use:
                    uses[name] += 1
            found.append(LevelPoint(point_id, visits, self.is_benchmark(visits)))
        return found


def level_points(
    routes: Sequence[LevelRoute], turning_points: str, is_named: Callable[[str], bool], taken: Collection[str]
) -> list[LevelPoint]:
    """The points of these lines. `is_named` tells the user's benchmarks, and `taken` are other points' ids.

    With `turning_points` "shared" a name is always one point; with "separate" a turning number never is.
    """
    meeting = _Meeting(routes, turning_points, is_named)
    if turning_points == "auto":
        meeting.join_by_heights()
        meeting.join_in_doubt()
    meeting.frames = Frames(routes, meeting.points.listed())
    meeting.tell_of_misfits()
    return meeting.with_ids(taken)
