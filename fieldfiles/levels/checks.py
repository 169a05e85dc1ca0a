"""Compares a level's readings with each other, and with the heights and sums that it recorded. In metres."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..notes import Note
from ..survey import FIELD_BOOK
from .routes import LevelRoute, Step

_LEAST_LIMIT = 0.001
# In last digits of the readings. Rounding alone gives up to two, since each comparison has four values.
_SETUP_DIGITS = 3
_HEIGHT_DIGITS = 2.1


@dataclass(frozen=True)
class LevelLimits:
    """By how much a setup's two height differences may disagree, and a recorded height with its readings.

    A limit that is None follows from the resolution of the file.
    """

    setup_difference: float | None = None
    height_difference: float | None = None


def check_route(route: LevelRoute, limits: LevelLimits) -> None:
    """Note in the route's survey whatever is beyond the limits."""
    resolution = route.survey.resolution
    _check_setups(route, limits.setup_difference or max(_SETUP_DIGITS * resolution, _LEAST_LIMIT))
    height_limit = limits.height_difference or max(_HEIGHT_DIGITS * resolution, _LEAST_LIMIT)
    misfits = [step for step in route.steps if abs(step.fore.recorded - step.computed) > height_limit]
    if misfits:
        _tell_of_heights(route, misfits)
    else:
        _check_sum(route, height_limit * math.sqrt(route.setups))
    _check_own_tolerance(route)


def _check_setups(route: LevelRoute, limit: float) -> None:
    """Compare the two height differences of each setup whose staves were read twice."""
    for step in route.steps:
        difference = 0.0 if step.end.is_side else abs(step.back.change - step.fore.change)
        if difference > limit + 1e-9:
            note = Note(
                f"the two height differences of the setup to {_called(step.end.name)} disagree by "
                f"{1000 * difference:.1f} mm, where {1000 * limit:.1f} mm are allowed; their mean is used",
                "setup_difference",
                "Level it again, or raise MAX_SETUP_DIFF.",
            )
            route.survey.doubts[note].append(step.fore.record)


def _tell_of_heights(route: LevelRoute, misfits: list[Step]) -> None:
    """Tell once for the route that recorded heights do not follow from the readings."""
    survey = route.survey
    records = [step.fore.record for step in misfits]
    closing_height = route.start_height if route.end.name == route.start.name else route.closing_height
    if (
        len(misfits) > max(route.setups / 2, 1)
        and abs(route.end.recorded - closing_height) <= survey.resolution
    ):
        text = "the recorded heights of this line were adjusted to its closing height; its readings are used"
        survey.remarks[Note(text, "line_adjusted")] += records
        return
    worst = max(misfits, key=lambda step: abs(step.fore.recorded - step.computed))
    source = "the book has" if survey.format == FIELD_BOOK else "the level recorded"
    others = f", and {len(misfits) - 1} more of its heights disagree" if len(misfits) > 1 else ""
    note = Note(
        f"{source} {_called(worst.fore.name)} at {worst.fore.recorded:.4f} m, but its readings from "
        f"{_called(worst.start.name)} give {worst.computed:.4f} m{others}; the readings are used",
        "recorded_height",
        "Check whether a reading was changed or lost.",
    )
    survey.doubts[note] += records


def _check_sum(route: LevelRoute, limit: float) -> None:
    """Compare the line's height difference with the level's own sum, which shows a lost setup."""
    line = route.line
    is_comparable = route.is_whole and not (line.goes_on or line.was_resumed)
    if is_comparable and abs(line.recorded_rise - route.end.rise) > limit:
        note = Note(
            f"the level summed this line to {line.recorded_rise:.4f} m, but its readings give "
            f"{route.end.rise:.4f} m, and are used",
            "recorded_sum",
            "If setups are lost, export the file again.",
        )
        route.end.doubt(note)


def _check_own_tolerance(route: LevelRoute) -> None:
    """Compare the line's misclosure with the tolerance that was set in the level."""
    misclosure = route.start_height + route.end.rise - route.closing_height
    if abs(misclosure) > route.line.tolerance > 0:
        text = (
            f"the line closes on '{route.end.name}' by {1000 * misclosure:.1f} mm, which is beyond the "
            f"{1000 * route.line.tolerance:.1f} mm that were set in the level"
        )
        route.end.doubt(Note(text, "own_tolerance"))


def _called(name: str) -> str:
    return f"'{name}'" if name else "a turning point"
