"""Joins what one or several field files hold into one survey."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..geodesy import checks
from ..geodesy.adjustment.connections import parts_of
from .choices import TURNING_POINTS, Choices
from .control import sorted_out
from .copies import leave_out_copies
from .ids import Ids
from .levels.checks import check_route
from .levels.levelling import add_levelling
from .levels.routes import follow
from .notes import Note
from .survey import UNNAMED, Difference, LineSummary, Point, Sight, Source, Survey
from .targets import (
    drop_superseded,
    keep_apart,
    mark_orientations,
    separate_numbers,
    separate_stations,
    separate_targets,
)

_MADE_UP = re.compile(rf"{UNNAMED}\d*")


def join_surveys(surveys: Sequence[Survey], choices: Choices | None = None) -> Survey:
    """Return one survey, with its sets and lines numbered through. Each part gains the doubts about it."""
    choices = choices or Choices()
    checks.check_choice(choices.turning_points, "turning_points", TURNING_POINTS)
    leave_out_copies(surveys)
    whole = Survey(", ".join(dict.fromkeys(survey.format for survey in surveys)))
    whole.in_gon = all(survey.in_gon for survey in surveys)
    whole.in_feet = any(survey.in_feet for survey in surveys)
    whole.has_datum = all(survey.has_datum for survey in surveys)
    _take_k(whole, surveys)
    ids = Ids(name for survey in surveys for name in _names_in(survey))
    for number, survey in enumerate(surveys, 1):
        if not survey.has_datum:
            separate_targets(survey, ids)
            separate_numbers(survey, ids, choices.is_one_point)
            separate_stations(survey, ids, choices.is_one_point)
            drop_superseded(survey)
            mark_orientations(survey)
        _add_file(whole, survey, number)
    keep_apart(whole, choices.apart, ids)
    _add_levels(whole, surveys, choices, ids)
    whole.made_ids = ids.made
    for name in whole.observed:
        whole.points.setdefault(name, Point())
    for sight in whole.sights:
        if sight.recorded is not None:
            whole.points[sight.end].adopt(sight.recorded)
    _join_points(whole, choices.same)
    whole.returns = [rise for rise in whole.differences if rise.start == rise.end]
    whole.differences = [rise for rise in whole.differences if rise.start != rise.end]
    whole.control = sorted_out(whole.control)
    if not whole.has_datum:
        _free_datum(whole)
    for survey in surveys:
        _gather_notes(whole, survey)
    return whole


def _take_k(whole: Survey, surveys: Sequence[Survey]) -> None:
    """Give the whole survey the first refraction coefficient that a file states."""
    stated = [survey.k for survey in surveys if not math.isnan(survey.k)]
    whole.k = stated[0] if stated else math.nan
    if len(set(stated)) > 1:
        text = f"the files state different values of k, and the first one, {whole.k:g}, stands for all"
        whole.doubts[Note(text, "k_changes", "Set K, or let REFRACTION estimate it.")] += []


def _names_in(survey: Survey) -> Iterator[str]:
    yield from survey.points
    yield from (shot.name for line in survey.level_lines for setup in line.setups for shot in setup.shots)


def _add_file(whole: Survey, survey: Survey, number: int) -> None:
    """Add a file's sights, points, control and ready differences to the `whole` survey."""
    # A station that has no name is not that of another file.
    clashing = (name for name in survey.points if name in whole.points and _MADE_UP.fullmatch(name))
    own_ids = {name: f"{name}/{number}" for name in clashing}
    earlier_sets = int(whole.sights[-1].set_id) if whole.sights else 0
    for sight in survey.sights:
        start = own_ids.get(sight.start, sight.start)
        set_id = str(int(sight.set_id) + earlier_sets)
        whole.sights.append(replace(sight, start=start, set_id=set_id, file=survey.name))
    whole.differences += [replace(rise, file=survey.name) for rise in survey.differences]
    whole.namesakes += [replace(namesake, file=survey.name) for namesake in survey.namesakes]
    for control in survey.control:
        whole.control.append(replace(control, name=own_ids.get(control.name, control.name), file=survey.name))
    for name, point in survey.points.items():
        whole.points.setdefault(own_ids.get(name, name), replace(point)).adopt(point)


def _add_levels(whole: Survey, surveys: Sequence[Survey], choices: Choices, ids: Ids) -> None:
    lines = ((survey, line) for survey in surveys for line in survey.level_lines if line.setups)
    routes = [route for survey, line in lines for route in follow(survey, line)]
    for route in routes:
        check_route(route, choices.limits)
    add_levelling(whole, routes, choices, ids)


def _join_points(whole: Survey, same: Sequence[Sequence[str]]) -> None:
    """Make each list of ids one point, under the last of them. An id that the job lacks is passed over."""
    renamed = whole.renamed
    with_control = {control.name for control in whole.control if control.source is not Source.STAND_IN}
    for point_ids in same:
        present = [renamed.get(name, name) for name in point_ids if name in whole.points or name in renamed]
        for name in (name for name in dict.fromkeys(present) if name != present[-1]):
            point = whole.points.pop(name)
            kept = whole.points[present[-1]]
            # A closing shot's height has the misclosure in it, so it does not replace the point's own.
            kept.adopt(replace(point, recorded=math.nan) if present[-1] in with_control else point)
            kept.is_benchmark = True
            renamed.update({old: present[-1] for old, new in renamed.items() if new == name})
            renamed[name] = present[-1]
    if not renamed:
        return
    records: list[Sight | Difference | LineSummary] = [*whole.sights, *whole.differences, *whole.lines]
    for record in records:
        record.start = renamed.get(record.start, record.start)
        record.end = renamed.get(record.end, record.end)
    for control in whole.control:
        control.name = renamed.get(control.name, control.name)
    for namesake in whole.namesakes:
        namesake.name = renamed.get(namesake.name, namesake.name)
        namesake.other = renamed.get(namesake.other, namesake.other)
    whole.namesakes = [namesake for namesake in whole.namesakes if namesake.name != namesake.other]
    if looped := [sight.line for sight in whole.sights if sight.start == sight.end]:
        text = "SAME makes a station its own target, so that sight is not used"
        whole.doubts[Note(text, "sight_to_itself", "Check the two ids.")] += looped
        whole.sights = [sight for sight in whole.sights if sight.start != sight.end]


def _free_datum(whole: Survey) -> None:
    """Give the points their control heights, and let each part hang on its most trusted one.

    A field file fixes nothing, so its network is free until the user does.
    """
    number_of = {name: number for number, name in enumerate(whole.points)}
    start, end = np.array([number_of[name] for name in whole.observed], dtype=np.int64).reshape(-1, 2).T
    part = parts_of(start, end, len(number_of))
    unheld = set(part[start].tolist())
    for control in whole.control:
        point = whole.points[control.name]
        is_first = part[number_of[control.name]] in unheld
        if is_first or control.source is not Source.STAND_IN:
            point.adopt(Point(height=control.height, datum=is_first))
        unheld.discard(part[number_of[control.name]])
    if not any(point.datum for point in whole.points.values()):
        with_height = [point for point in whole.points.values() if not math.isnan(point.height)]
        for point in with_height or whole.points.values():
            point.datum = True


def _gather_notes(whole: Survey, survey: Survey) -> None:
    for reason, lines in survey.skipped.items():
        whole.skipped[reason] += lines
    for doubt, lines in survey.doubts.items():
        whole.doubts[doubt] += lines
    for remark, lines in survey.remarks.items():
        whole.remarks[remark] += lines
