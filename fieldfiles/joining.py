"""Joins what one or several field files hold into one survey."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..geodesy import checks
from .copies import leave_out_copies
from .levels.benchmarks import LevelPoint, level_points
from .levels.level_heights import GROSS, SAME_HEIGHT, Frames, carried_from
from .levels.level_routes import LevelRoute, Visit, follow
from .survey import UNNAMED, Difference, LineSummary, Point, Survey

TURNING_POINTS = ("auto", "shared", "separate")
_ROUGHEST = 0.024  # metres in a line of 1 km, which is twice what the third order allows
_MADE_UP = re.compile(rf"{UNNAMED}\d*")


def join_surveys(
    surveys: Sequence[Survey],
    turning_points: str = "auto",
    is_benchmark: Callable[[str], bool] = lambda name: False,
) -> Survey:
    """One survey, in which sets and lines are numbered through. Each part gains the doubts about it.

    `turning_points` is one of TURNING_POINTS, and `is_benchmark` tells the names that are one point anyway.
    """
    checks.check_choice(turning_points, "turning_points", TURNING_POINTS)
    leave_out_copies(surveys)
    whole = Survey(", ".join(dict.fromkeys(each.format for each in surveys)))
    whole.in_gon = all(each.in_gon for each in surveys)
    whole.in_feet = any(each.in_feet for each in surveys)
    for number, survey in enumerate(surveys, 1):
        _add_file(whole, survey, number)
    in_datum = {name for each in surveys if not each.has_datum for name in each.points}
    routes = [
        route for each in surveys for line in each.level_lines if line.setups for route in follow(each, line)
    ]
    starts = _add_levelling(whole, routes, turning_points, is_benchmark) if routes else []
    for name in whole.observed:
        whole.points.setdefault(name, Point())
    if not all(each.has_datum for each in surveys):
        levelled = {name for each in whole.differences if each.run for name in (each.start, each.end)}
        _free_datum(whole, (in_datum - levelled).union(starts))
    for survey in surveys:
        for reason, lines in survey.skipped.items():
            whole.skipped[reason] += lines
        for doubt, lines in survey.doubts.items():
            whole.doubts[doubt] += lines
        for remark, lines in survey.remarks.items():
            whole.remarks[remark] += lines
    return whole


def _free_datum(whole: Survey, candidates: set[str]) -> None:
    """A field file fixes nothing, so its network is free until the user does."""
    with_height = [whole.points[name] for name in candidates if not math.isnan(whole.points[name].height)]
    for point in with_height or whole.points.values():
        point.datum = True


def _add_file(whole: Survey, survey: Survey, number: int) -> None:
    def own(name: str) -> str:
        """A station that has no name is not that of another file."""
        return f"{name}/{number}" if _MADE_UP.fullmatch(name) and name in whole.points else name

    sets = max((int(each.set_id) for each in whole.sights), default=0)
    for sight in survey.sights:
        set_id = str(int(sight.set_id) + sets)
        whole.sights.append(replace(sight, start=own(sight.start), set_id=set_id, file=survey.name))
    whole.differences += [replace(each, file=survey.name) for each in survey.differences]
    for name, point in {own(name): point for name, point in survey.points.items()}.items():
        known = whole.points.setdefault(name, replace(point))
        if known.adopt(point):
            survey.doubts[f"an earlier file has '{name}' over 0.1 m away; those coordinates are kept"] += []


def _add_levelling(
    whole: Survey, routes: list[LevelRoute], turning_points: str, is_benchmark: Callable[[str], bool]
) -> list[str]:
    """Returns the ids whose heights carry the datum."""
    sighted = {name for each in whole.sights for name in (each.start, each.end)}
    points = level_points(routes, turning_points, is_benchmark, whole.points)
    ids = {visit: point.id for point in points for visit in point.visits}
    frames = Frames(routes, (point.visits for point in points))
    for point in points:
        _add_point(whole, point, point.id in sighted)
    for number, route in enumerate(routes, 1):
        _add_route(whole, route, number, ids)
    return _keep_heights(whole, routes, ids, frames)


def _add_point(whole: Survey, found: LevelPoint, is_sighted: bool) -> None:
    first = found.visits[0]
    point = whole.points.setdefault(found.id, Point())
    point.is_benchmark = found.is_benchmark or is_sighted
    point.recorded = next((each.recorded for each in found.visits if not math.isnan(each.recorded)), math.nan)
    if is_sighted and not found.is_benchmark:
        first.doubt("a turning point has the id of a total station's point, and is taken as that point")
    if found.id != first.name:
        text = "a turning point or side shot has no name of its own, so it gets one such as 7/2"
        first.remark(text)


def _add_route(whole: Survey, route: LevelRoute, number: int, ids: dict[Visit, str]) -> None:
    survey = route.survey
    for step in route.steps:
        if ids[step.start] == ids[step.end]:
            survey.skipped["backsight and foresight are the same point"].append(step.fore.record)
            continue
        difference = Difference(
            start=ids[step.start],
            end=ids[step.end],
            rise=step.rise,
            line=step.fore.record,
            length=step.back.distance + step.fore.distance,
            run=number,
            side=step.end.is_side,
            back_distance=step.back.distance,
            fore_distance=step.fore.distance,
            file=survey.name,
        )
        whole.differences.append(difference)
    setups = [step for step in route.steps if not step.end.is_side]
    summary = LineSummary(
        run=number,
        start=ids[route.start],
        end=ids[route.end],
        rise=route.end.rise,
        length=sum(step.back.distance + step.fore.distance for step in setups),
        setups=len(setups),
        start_height=route.start_height,
        closing_height=route.closing_height,
        line=route.start.record,
        file=survey.name,
    )
    whole.lines.append(summary)
    if abs(summary.misclosure) > _most_misclosure(summary.length):
        route.end.doubt(
            f"the line misses its closing height at '{summary.end}' by {summary.misclosure:.3f} m"
        )


def _most_misclosure(length: float) -> float:
    """In metres. Whether a smaller one passes is for the order of the levelling to say."""
    if math.isnan(length):
        return GROSS
    allowed = _ROUGHEST * math.sqrt(length / 1000)
    return min(max(allowed, SAME_HEIGHT), GROSS)


def _give_height(whole: Survey, point_id: str, height: float, visit: Visit) -> None:
    point = whole.points[point_id]
    if SAME_HEIGHT < abs(height - point.height) <= GROSS:  # a larger difference shows as a misclosure
        visit.doubt(
            f"'{point_id}' is given a height of {height:.4f} m here, and of {point.height:.4f} m before, "
            "which is kept. Check which is right"
        )
    point.adopt(Point(height=height))


def _keep_heights(
    whole: Survey, routes: list[LevelRoute], ids: dict[Visit, str], frames: Frames
) -> list[str]:
    """Gives the points their start and closing heights. Returns one id for each part of the network."""
    carried = carried_from(routes)
    parts = defaultdict(list)
    for route in routes:
        if not math.isnan(route.start_height):
            parts[frames.part[route]].append(route)
    datum = []
    for members in parts.values():
        first = min(members, key=lambda each: each not in frames.true_starts)
        datum.append(ids[first.start])
        shift = first.start_height - frames.height(first.start)
        for route in sorted(members, key=lambda each: each is not first):
            misfit = route.start_height - shift - frames.height(route.start)
            if route not in frames.true_starts and abs(misfit) > SAME_HEIGHT:
                text = "a line starts from a stand-in such as 0, which is not taken as its benchmark's height"
                route.start.remark(text)
                continue
            if abs(misfit) > GROSS and route not in carried:
                route.start.doubt(
                    f"the line starts at '{ids[route.start]}' from {route.start_height:.4f} m, which is "
                    f"{misfit:.3f} m from what the lines from '{ids[first.start]}' give"
                )
            if route not in carried:
                _give_height(whole, ids[route.start], route.start_height, route.start)
            _give_height(whole, ids[route.end], route.closing_height, route.end)
    for route in carried:  # a height that the level computed yields to a known one
        if route in frames.true_starts:
            whole.points[ids[route.start]].adopt(Point(height=route.start_height))
    return datum
