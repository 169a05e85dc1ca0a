"""Turns a level's routes into a survey's points, differences, lines and control."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from ..choices import Choices
from ..control import stand_ins
from ..ids import Ids
from ..notes import Note
from ..survey import Control, Difference, LineSummary, Point, Source, Survey
from .names import Naming, namings
from .points import LevelPoint, give_ids, left_apart, level_points, tell_of_bare_joins
from .routes import CarriedStarts, LevelRoute, Visit, carried_starts
from .ties import Ties, tie_visits


def add_levelling(whole: Survey, routes: Sequence[LevelRoute], choices: Choices, ids: Ids) -> None:
    """Add the routes to the `whole` survey, which has its total stations' points already."""
    naming = namings(routes)
    carried = carried_starts(routes)
    ties = _ties(routes, naming, carried, choices)
    points = level_points(ties, naming)
    give_ids(points, ids, _meeting_other_points(whole, points, choices))
    whole.namesakes += left_apart(points, ties, choices.apart)
    tell_of_bare_joins(ties, naming)
    id_of = {visit: point.id for point in points for visit in point.visits}
    for point in points:
        _add_point(whole, point, choices)
    for number, route in enumerate(routes, 1):
        _add_route(whole, route, number, id_of)
    whole.control += _control(routes, carried, id_of)


def _ties(
    routes: Sequence[LevelRoute], naming: dict[Visit, Naming], carried: CarriedStarts, choices: Choices
) -> Ties:
    """Tie the visits, but for those whose name the user wants apart."""
    tied_naming = {
        visit: Naming.NONE if visit.name in choices.apart else kind for visit, kind in naming.items()
    }
    return tie_visits(
        routes,
        tied_naming,
        _with_true_start(routes, carried.from_earlier),
        carried.from_any,
        choices.is_one_point,
        lambda name: choices.is_known(name) or choices.is_benchmark(name),
        by_heights=choices.turning_points == "auto",
    )


def _with_true_start(routes: Sequence[LevelRoute], carried: Mapping[LevelRoute, Visit]) -> set[LevelRoute]:
    """Return the routes that start from a height which is no stand-in, nor was carried from one."""
    mere_starts = stand_ins((route.start.name, route.start_height) for route in routes)
    true_starts: set[LevelRoute] = set()
    for route in routes:
        is_true = (
            carried[route].route in true_starts if route in carried else route.start_height not in mere_starts
        )
        if is_true:
            true_starts.add(route)
    return true_starts


def _control(
    routes: Sequence[LevelRoute], carried: CarriedStarts, id_of: dict[Visit, str]
) -> Iterator[Control]:
    """Yield the heights from which the routes start and on which they close."""
    for route in routes:
        file = route.survey.name
        earlier = carried.from_earlier.get(route)
        is_copy = earlier is not None and round(earlier.recorded, 4) == round(route.start_height, 4)
        if not math.isnan(route.start_height) and not is_copy:
            source = Source.CARRIED if route.line.goes_on or route in carried.from_any else Source.KEYED_IN
            record = route.line.start_record or route.start.record
            yield Control(id_of[route.start], route.start_height, record, source, file)
        closes_on_start = (
            id_of[route.end] == id_of[route.start] and route.closing_height == route.start_height
        )
        if not math.isnan(route.closing_height) and not closes_on_start:
            record = route.line.closing_record or route.end.record
            yield Control(id_of[route.end], route.closing_height, record, Source.KEYED_IN, file)


def _meeting_other_points(whole: Survey, points: Sequence[LevelPoint], choices: Choices) -> dict[int, bool]:
    """Decide, by their place, which points are the total station's or the listed point of their name.

    A counted number never is. A typed number within a line is, unless the other is a mere side shot.
    """
    observers: dict[str, set[str]] = {}
    for sight in whole.sights:
        observers.setdefault(sight.end, set()).add(sight.start)
    marks = {sight.start for sight in whole.sights} | {control.name for control in whole.control}
    marks |= {name for name, stations in observers.items() if len(stations) > 1}
    meets = {}
    for place, point in enumerate(points):
        name = point.name
        if name not in whole.points:
            continue
        is_mark = point.is_terminal or name in marks or name not in observers or choices.is_known(name)
        is_typed_mark = point.naming is Naming.NUMBER and is_mark
        is_same = point.naming is Naming.NAME or is_typed_mark or choices.is_one_point(name)
        meets[place] = is_same and name not in choices.apart
        if not meets[place] and name in marks and name not in choices.apart:
            text = "the level counted a number that another point of the job has, and they are taken as two"
            point.visits[0].remark(Note(text, "left_apart", "If they are one, name it in BENCHMARKS."))
    return meets


def _add_point(whole: Survey, found: LevelPoint, choices: Choices) -> None:
    is_new = found.id not in whole.points
    point = whole.points.setdefault(found.id, Point())
    point.is_benchmark = found.is_benchmark or not is_new or choices.is_benchmark(found.id)
    recorded = (visit.recorded for visit in found.visits if not math.isnan(visit.recorded))
    point.adopt(Point(recorded=next(recorded, math.nan)))
    if found.id != found.name:
        text = "a point has no name, or the number of another point, so it gets an id such as 7/2"
        found.visits[0].remark(Note(text, "id_made"))


def _add_route(whole: Survey, route: LevelRoute, number: int, id_of: dict[Visit, str]) -> None:
    file = route.survey.name
    for step in route.steps:
        difference = Difference(
            start=id_of[step.start],
            end=id_of[step.end],
            rise=step.rise,
            line=step.fore.record,
            length=step.back.distance + step.fore.distance,
            run=number,
            side=step.end.is_side,
            back_distance=step.back.distance,
            fore_distance=step.fore.distance,
            file=file,
            first_line=step.back.record,
            back_reading=step.back.reading,
            fore_reading=step.fore.reading,
        )
        whole.differences.append(difference)
    summary = LineSummary(
        run=number,
        start=id_of[route.start],
        end=id_of[route.end],
        rise=route.end.rise,
        length=route.length,
        setups=route.setups,
        start_height=route.start_height,
        closing_height=route.closing_height,
        line=route.start.record,
        file=file,
    )
    whole.lines.append(summary)
