"""Gives each point of a level's lines its id, and tells of the equal names that stay two points."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ..ids import Ids
from ..notes import Note
from ..survey import Namesake
from .names import Naming
from .routes import Visit
from .ties import GROSS, Ties

UNNAMED_TURNING_POINT = "TP"


@dataclass
class LevelPoint:
    """A point and the visits to it, in the order of the work. `naming` is that of the most telling one."""

    visits: list[Visit]
    naming: Naming
    id: str = ""

    @property
    def name(self) -> str:
        return self.visits[0].name

    @property
    def is_terminal(self) -> bool:
        return any(visit.is_terminal for visit in self.visits)

    @property
    def is_side_shot(self) -> bool:
        return all(visit.is_side for visit in self.visits)

    @property
    def is_benchmark(self) -> bool:
        """Whether lines end or meet here, or someone named it as a point of a line."""
        is_marked = len(self.visits) > 1 or self.naming <= Naming.NUMBER
        return self.is_terminal or (is_marked and not self.is_side_shot)


def level_points(ties: Ties, naming: dict[Visit, Naming]) -> list[LevelPoint]:
    """Return the points in the order in which they were first visited, still without their ids."""
    visits_by_point = defaultdict(list)
    for visit in naming:
        visits_by_point[id(ties.visits_to(visit))].append(visit)
    return [LevelPoint(visits, min(map(naming.__getitem__, visits))) for visits in visits_by_point.values()]


def give_ids(points: Sequence[LevelPoint], ids: Ids, may_take_name: dict[int, bool]) -> None:
    """Give each name to its most telling point. The others of that name get ids such as 7/2 and 7/3.

    `may_take_name` is False, by the point's place, for one that is not the other point of that name.
    """
    order = sorted(
        range(len(points)), key=lambda place: (points[place].naming, not points[place].is_terminal)
    )
    taken = set()
    for place in order:
        name = points[place].name or UNNAMED_TURNING_POINT
        if name not in taken and may_take_name.get(place, True):
            taken.add(name)
            points[place].id = name
    for point in points:
        point.id = point.id or ids.another(point.name or UNNAMED_TURNING_POINT)


def left_apart(points: Sequence[LevelPoint], ties: Ties, decided: Collection[str]) -> list[Namesake]:
    """Return each point that shares its name with another, and note those that may hide a blunder.

    The user has `decided` that some names stand for different points.
    """
    named = [point for point in points if point.naming is not Naming.NONE and point.name not in decided]
    holders = {point.id: point for point in named}
    namesakes = []
    for point in named:
        holder = holders.get(point.name, point)
        if holder is point:
            continue
        visit = point.visits[0]
        difference = ties.difference(holder.visits[0], visit)
        namesakes.append(Namesake(point.id, holder.id, difference, visit.record, visit.route.survey.name))
        if holder.naming <= Naming.NUMBER and not math.isnan(difference):
            _tell(point, holder, difference, ties)
    return namesakes


def _is_confirmed(visit: Visit, ties: Ties) -> bool:
    """Return whether the line of a visit closes, so that a blunder in it would show anyway."""
    route = visit.route
    return len(ties.visits_to(route.end)) > 1 or not math.isnan(route.closing_height)


def _tell(point: LevelPoint, holder: LevelPoint, difference: float, ties: Ties) -> None:
    """Note a typed name that stays two points. It is a doubt where a blunder could explain that."""
    visit = point.visits[0]
    are_confirmed = _is_confirmed(visit, ties) and _is_confirmed(holder.visits[0], ties)
    is_typed_twice = point.naming <= Naming.NUMBER
    may_be_one = abs(difference) <= GROSS and (is_typed_twice or point.name[0].isalpha())
    is_on_line = not point.is_side_shot and not holder.is_terminal
    may_hide_blunder = is_on_line and not are_confirmed and ties.are_connected(visit, holder.visits[0])
    note = Note(
        f"'{holder.id}' is reached again {1000 * abs(difference):.1f} mm "
        f"{'higher' if difference > 0 else 'lower'}, and is taken as another point, '{point.id}'",
        "left_apart",
        f"If they are one, set SAME to {point.id}={holder.id}.",
    )
    if may_be_one or may_hide_blunder or point.naming is Naming.NAME:
        visit.doubt(note)
    elif is_typed_twice:
        visit.remark(note)


def tell_of_bare_joins(ties: Ties, naming: dict[Visit, Naming]) -> None:
    """Note the lines that only an equal number joins. It is a doubt where the level may have counted it."""
    for first, second in ties.unconfirmed:
        if not second.name.isdigit():
            continue
        note = Note(
            f"two lines are joined at '{second.name}' by that number alone, and no height confirms it",
            "joined_by_number",
            f"If they are two points, add {second.name} to APART.",
        )
        is_counted = Naming.COUNTED in (naming[first], naming[second])
        (second.doubt if is_counted else second.remark)(note)
