"""Decides which visits of a level are one point. A missed tie costs a check, but a false one costs metres.

1. A name with a letter is one point.
2. A number that starts a line, or that was typed at its end, is one point with the other typed uses of that
   number, with that line's own end, and with the end of the line before.
3. Other equal numbers are one point only where their lines are connected already, and their heights agree.
4. No tie joins two parts against their own start heights, unless a line starts or ends on that name.
5. The user decides the rest.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from .names import Naming
from .routes import LevelRoute, Visit

# Metres within which the heights of two visits agree. Counted numbers meet so often that they must be closer.
_SAME_IF_TYPED = 0.005
_SAME_IF_COUNTED = 0.001
GROSS = 0.1  # metres, which no levelling misses by without a blunder


@dataclass
class _Part:
    """Routes that are tied together. `datum` is the file's own height of the part's origin, or NaN."""

    routes: list[LevelRoute]
    datum: float


class Ties:
    """The points and the connected parts that grow as visits are tied together.

    `true_starts` are the routes whose start height is no stand-in. `unconfirmed` are the pairs of visits
    that joined two parts with no height to speak for or against it.
    """

    def __init__(self, routes: Sequence[LevelRoute], true_starts: Collection[LevelRoute]) -> None:
        self._point = {visit: [visit] for route in routes for visit in route.visits}
        self.unconfirmed: list[tuple[Visit, Visit]] = []
        self._offset = dict.fromkeys(routes, 0.0)  # of each route's start above its part's origin
        self._part = {
            route: _Part([route], route.start_height if route in true_starts else math.nan)
            for route in routes
        }

    def visits_to(self, visit: Visit) -> list[Visit]:
        """Return all visits to the point of this one. It is the same list for each of them."""
        return self._point[visit]

    def are_connected(self, first: Visit, second: Visit) -> bool:
        return self._part[first.route] is self._part[second.route]

    def difference(self, first: Visit, second: Visit) -> float:
        """Return how much higher the second visit is, by the lines or else by their parts' start heights.

        It is NaN if neither tells.
        """
        difference = self._height(second) - self._height(first)
        if self.are_connected(first, second):
            return difference
        return difference + self._part[second.route].datum - self._part[first.route].datum

    def _height(self, visit: Visit) -> float:
        return self._offset[visit.route] + visit.rise

    def tie(self, first: Visit, second: Visit) -> None:
        """Make two visits one point, and their parts one part."""
        if not self.are_connected(first, second):
            self._connect(*sorted((first, second), key=lambda visit: -len(self._part[visit.route].routes)))
        smaller, larger = sorted((self._point[second], self._point[first]), key=len)
        if smaller is not larger:
            larger += smaller
            self._point.update(dict.fromkeys(smaller, larger))

    def _connect(self, kept: Visit, moved: Visit) -> None:
        """Shift the part of the visit `moved` onto the visit `kept`."""
        part = self._part[kept.route]
        other = self._part[moved.route]
        shift = self._height(kept) - self._height(moved)
        for route in other.routes:
            self._offset[route] += shift
            self._part[route] = part
        part.routes += other.routes
        if math.isnan(part.datum):
            part.datum = other.datum - shift

    def tie_unless_contradicted(self, first: Visit, second: Visit) -> bool:
        """Tie two visits and return True, unless their heights show them to be two points.

        Within a part, only a side shot's height can show that: anywhere else it may be a blunder, which has
        to stay in its loop.
        """
        is_telling = first.is_side or second.is_side or not self.are_connected(first, second)
        difference = self.difference(first, second)
        if is_telling and abs(difference) > GROSS:
            return False
        if math.isnan(difference):
            self.unconfirmed.append((first, second))
        self.tie(first, second)
        return True

    def tie_all(self, visits: Sequence[Visit]) -> None:
        """Tie each visit to the first point among the earlier ones that its height does not contradict."""
        points: list[Visit] = []
        for visit in visits:
            if not any(self.tie_unless_contradicted(point, visit) for point in points):
                points.append(visit)


def tie_visits(
    routes: Sequence[LevelRoute],
    naming: dict[Visit, Naming],
    true_starts: Collection[LevelRoute],
    carried: Mapping[LevelRoute, Visit],
    is_one_point: Callable[[str], bool],
    is_known: Callable[[str], bool],
    by_heights: bool,
) -> Ties:
    """Tie the visits by the rule of this module.

    `carried` has, for a route, the visit from which the level carried on to its start.
    The user says of some names that each `is_one_point`. A name that `is_known` counts as a line's start.
    Without `by_heights`, the rule's third line does not apply.
    """
    ties = Ties(routes, true_starts)
    by_name = defaultdict(list)
    for visit, kind in naming.items():
        if kind is not Naming.NONE:
            by_name[visit.name].append(visit)
    repeated = {name: visits for name, visits in by_name.items() if len(visits) > 1}
    _tie_line_ends(ties, routes, naming, carried)
    within_lines = []
    for name, visits in repeated.items():
        typed = [visit for visit in visits if naming[visit] is not Naming.COUNTED]
        typed.sort(key=lambda visit: (not visit.is_terminal, visit.is_side))
        if is_one_point(name):
            _tie_for_certain(ties, [visit for visit in visits if not _repeats_neighbour(visit)] or visits[:1])
        elif not typed:
            continue
        elif is_known(name) or (typed[0].is_terminal and naming[typed[0]] is Naming.NAME):
            _tie_for_certain(ties, [visit for visit in typed if not visit.is_side])
            ties.tie_all(typed)
        elif typed[0].is_terminal:
            ties.tie_all(typed)
        else:
            within_lines.append([visit for visit in typed if naming[visit] is Naming.NAME])
    for visits in within_lines:  # last, so that the parts have all the start heights that they will get
        ties.tie_all(visits)
    if by_heights:
        earlier = {name: _Namesakes() for name in repeated}
        for visit, kind in naming.items():
            if kind is not Naming.NONE and visit.name in earlier:
                _tie_by_height(ties, visit, earlier[visit.name], naming)
    return ties


def _repeats_neighbour(visit: Visit) -> bool:
    """Return whether a visit has only kept the name of the point before it, or of its line's end."""
    if visit.is_terminal:
        return False
    end = visit.route.end
    leads_to_end = end.backsight is visit and end.name == visit.name
    return leads_to_end or (visit.backsight is not None and visit.backsight.name == visit.name)


def _tie_for_certain(ties: Ties, visits: Sequence[Visit]) -> None:
    for visit in visits[1:]:
        ties.tie(visits[0], visit)


def _tie_line_ends(
    ties: Ties, routes: Sequence[LevelRoute], naming: dict[Visit, Naming], carried: Mapping[LevelRoute, Visit]
) -> None:
    """Tie each line's start to its own end, and to the visit from which the level carried on."""
    before = None
    for route in routes:
        start = route.start
        has_name = naming[start] is not Naming.NONE
        is_back = has_name and route.end.name == start.name and abs(route.end.rise) <= GROSS
        is_typed_again = has_name and route.end.name == start.name and naming[route.end] <= Naming.NUMBER
        if route.returns or is_back or is_typed_again:
            ties.tie(start, route.end)
        if route in carried and route.start_height and (has_name or not start.name):
            ties.tie(carried[route], start)
        elif has_name and before is not None and before.end.name == start.name:
            ties.tie_unless_contradicted(before.end, start)
        before = route


@dataclass
class _Namesakes:
    """One visit to each point of a name so far. `counted_from` has the counted ones by their backsight."""

    typed: list[Visit] = field(default_factory=list)
    counted: list[Visit] = field(default_factory=list)
    counted_from: dict[int, Visit] = field(default_factory=dict)


def _tie_by_height(ties: Ties, visit: Visit, earlier: _Namesakes, naming: dict[Visit, Naming]) -> None:
    """Tie a visit to an earlier one of its name in the same part, if their heights agree.

    Counts start anew so often that some heights agree by chance. So two counted visits must also have been
    reached from the same point.
    """
    is_counted = naming[visit] is Naming.COUNTED
    reached_from = id(ties.visits_to(visit.backsight or visit))
    counted = earlier.counted
    if is_counted:
        counted = [earlier.counted_from[reached_from]] if reached_from in earlier.counted_from else []
    for other in (*earlier.typed, *counted):
        limit = _SAME_IF_COUNTED if Naming.COUNTED in (naming[other], naming[visit]) else _SAME_IF_TYPED
        if ties.are_connected(other, visit) and abs(ties.difference(other, visit)) <= limit:
            ties.tie(other, visit)
            return
    if is_counted:
        earlier.counted.append(visit)
        earlier.counted_from[reached_from] = visit
    else:
        earlier.typed.append(visit)
