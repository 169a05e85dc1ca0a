"""The sights, masts and new stations that bring a plan nearest to its target, and what limits it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ..arrays import Array
from ..progress import SILENT, Progress
from .assessment import Assessment, assess
from .network_plan import NetworkPlan
from .plan_errors import predict
from .screening import Screen, soft_worst
from .station_sites import find_station_sites

FARTHER = 1.5  # times the longest sight, for a sight that is proposed
MOST_STEPS = 10
_EACH_KIND = 3
_LEAST_GAIN = 0.01  # of the error
_PERFECT = 1e-3  # arcseconds
_MORE_ROUNDS = (2, 3, 4, 6, 8, 12)


class Kind(Enum):
    SIGHT = "sight"
    MAST = "mast"
    STATION = "station"


class Cause(Enum):
    """What keeps a plan from its target."""

    DETACHED = "detached"
    KNOWN_HEIGHTS = "known heights"
    ROUNDS = "rounds"
    INSTRUMENT = "instrument"
    MARKS = "marks"
    DEFLECTIONS = "deflections"
    REFRACTION = "refraction"


@dataclass(frozen=True)
class Suggestion:
    """One step: the `stations` that it concerns, and what the plan gives `after` it."""

    kind: Kind
    stations: tuple[str, ...]
    after: Assessment


@dataclass(frozen=True)
class Limit:
    """With every sight and mast and the proposed stations, `station` is still at `best` metres.

    `otherwise` is the worst error with that many `rounds` if they are the cause, else with a perfect
    instrument.
    """

    cause: Cause
    station: str
    best: float
    otherwise: float = np.nan
    rounds: int = 0


@dataclass(frozen=True)
class Advice:
    """Alternatives, the best first, or the steps of a way. `limit` is None if the target is within reach."""

    suggestions: list[Suggestion]
    limit: Limit | None


def _sights(assessment: Assessment, wide: Assessment, screen: Screen) -> list[Suggestion]:
    """Suggest clear lines that are switched off, or somewhat longer than the longest sight."""
    used = {assessment.pair(line) for line in np.flatnonzero(assessment.is_used)}
    spare = [line for line in np.flatnonzero(wide.lines.is_clear) if wide.pair(line) not in used]
    lines = wide.lines[np.array(spare, dtype=np.int64)]
    length = np.full((len(lines), len(assessment.marks)), np.nan)
    length[np.arange(len(lines)), lines.end] = lines.length
    suggestions = []
    for option in screen.new_lines(lines.start, length).order()[:_EACH_KIND]:
        ends = wide.pair(spare[option])
        plan = assessment.plan.switched(ends, is_on=True)
        if lines.length[option] > plan.settings.longest:
            plan = plan.with_long_sight(ends)
        suggestions.append(Suggestion(Kind.SIGHT, ends, assess(assessment.dem, plan, wide)))
    return suggestions


def _masts(assessment: Assessment, screen: Screen) -> list[Suggestion]:
    """Suggest the most helpful mast for each of the best stations. It opens all lines that need no more."""
    marks = assessment.marks
    lines = assessment.lines[~assessment.is_off]
    hub = np.r_[lines.start, lines.end]
    other = np.r_[lines.end, lines.start]
    mast = (marks.mast[hub] + np.r_[lines.start_mast, lines.end_mast]).round(2)
    options = np.flatnonzero(mast <= assessment.plan.settings.highest_mast)
    length = np.full((len(options), len(marks)), np.nan)
    for row, option in enumerate(options):
        opened = options[(hub[options] == hub[option]) & (mast[options] <= mast[option])]
        length[row, other[opened]] = lines.length[opened % len(lines)]
    best: dict[str, float] = {}
    for option in options[screen.new_lines(hub[options], length).order()]:
        best.setdefault(assessment.plan.stations[hub[option]].name, float(mast[option]))
    return [
        Suggestion(
            Kind.MAST,
            (name,),
            assess(assessment.dem, assessment.plan.changed([name], mast=height), assessment),
        )
        for name, height in list(best.items())[:_EACH_KIND]
    ]


def _shortfall(assessment: Assessment) -> tuple[int, int, float]:
    """Return the detached stations and parts, and about the worst error; the less, the better."""
    is_detached = np.isnan(assessment.sd_height)
    errors = assessment.sd_height[~is_detached]
    parts = len(np.unique(assessment.part[is_detached]))
    return int(is_detached.sum()), parts, float(soft_worst(errors**2))


def _helps(before: Assessment, after: Assessment) -> bool:
    """Return whether a step joins what was detached, or clearly lowers the errors without harm."""
    _, parts, error = _shortfall(before)
    _, parts_after, _ = _shortfall(after)
    if after.standing.detached < before.standing.detached or parts_after < parts:
        return True
    errors = after.sd_height[: len(before.marks)]
    is_no_worse = after.standing.worst <= before.standing.worst * (1 + _LEAST_GAIN)
    return is_no_worse and bool(soft_worst(errors[np.isfinite(errors)] ** 2) < error * (1 - _LEAST_GAIN))


def _rank(suggestion: Suggestion) -> tuple[float, ...]:
    """Return a step's sort key. Of the steps that reach the target, the cheapest kind comes first."""
    standing = suggestion.after.standing
    detached, parts, error = _shortfall(suggestion.after)
    effort = list(Kind).index(suggestion.kind) if standing.is_met else len(Kind)
    return detached, parts, effort, round(standing.worst, 4), error


def _with_everything(wide: Assessment, suggestions: list[Suggestion]) -> NetworkPlan:
    """Return the plan with every line, the highest masts, and all suggested stations."""
    plan = replace(wide.plan, off=frozenset())
    highest = plan.settings.highest_mast
    plan = plan.changed([station.name for station in plan.stations if station.mast < highest], mast=highest)
    for suggestion in suggestions:
        if suggestion.kind is Kind.STATION:
            new = suggestion.after.plan.stations[-1]
            plan = plan.added(new.longitude, new.latitude)
    return plan


def _limit(best: Assessment) -> Limit | None:
    """Find what keeps the best plan from its target; None if it meets it.

    More rounds, a perfect instrument and perfect setups are tried in turn.
    """
    settings = best.plan.settings
    if best.standing.is_met:
        return None
    limit = Limit(Cause.DETACHED, best.worst_station, best.standing.worst)
    if best.standing.detached:
        return limit

    def worst(sd_known: Array = best.marks.sd, **changes: float) -> float:
        marks = replace(best.marks, sd=sd_known)
        changed = best.plan.with_settings(**changes).settings
        return float(predict(marks, best.used.start, best.used.end, changed).max())

    if worst(rounds=_MORE_ROUNDS[-1]) <= settings.target:
        for rounds in _MORE_ROUNDS:
            if rounds > settings.rounds and (error := worst(rounds=rounds)) <= settings.target:
                return replace(limit, cause=Cause.ROUNDS, otherwise=error, rounds=rounds)
    perfect = worst(sd_zenith=_PERFECT)
    limit = replace(limit, otherwise=perfect)
    if perfect <= settings.target:
        return replace(limit, cause=Cause.INSTRUMENT)
    # Of what remains, the larger half of the variance names the cause.
    if worst(0 * best.marks.sd, sd_zenith=_PERFECT) ** 2 < perfect**2 / 2:
        return replace(limit, cause=Cause.KNOWN_HEIGHTS)
    if worst(sd_zenith=_PERFECT, sd_mark=1e-6, sd_distance=1e-6) ** 2 < perfect**2 / 2:
        return replace(limit, cause=Cause.MARKS)
    if settings.unknown_deflection and worst(sd_zenith=_PERFECT, unknown_deflection=0) ** 2 < perfect**2 / 2:
        return replace(limit, cause=Cause.DEFLECTIONS)
    return replace(limit, cause=Cause.REFRACTION)


def suggest(assessment: Assessment, progress: Progress = SILENT) -> Advice:
    """Suggest single steps that bring the plan of an `assessment` toward its target.

    Each is checked exactly and predicted in full.
    """
    if len(assessment.marks) < 2 or assessment.standing.is_met:
        return Advice([], None)
    farther = assessment.plan.with_settings(longest=FARTHER * assessment.plan.settings.longest)
    wide = assess(assessment.dem, farther, assessment, progress.part(0, 0.1))
    screen = Screen(assessment)
    steps = [*_sights(assessment, wide, screen), *_masts(assessment, screen)]
    for site in find_station_sites(assessment, _EACH_KIND, progress=progress.part(0.1, 0.8)):
        steps.append(Suggestion(Kind.STATION, (site.after.plan.names[-1],), site.after))
    helpful = sorted((step for step in steps if _helps(assessment, step.after)), key=_rank)
    if any(step.after.standing.is_met for step in helpful):
        return Advice(helpful, None)
    best = assess(assessment.dem, _with_everything(wide, helpful), progress=progress.part(0.8, 1))
    return Advice(helpful, _limit(best))


def reach_target(assessment: Assessment, progress: Progress = SILENT, most_steps: int = MOST_STEPS) -> Advice:
    """Take the best suggestion for the plan of an `assessment` again and again, until it meets its target.

    Each step holds those before it. The way ends early if no step helps, or after `most_steps`.
    """
    steps: list[Suggestion] = []
    limit = None
    while len(steps) < most_steps and not assessment.standing.is_met:
        advice = suggest(assessment, progress.part(len(steps) / most_steps, (len(steps) + 1) / most_steps))
        limit = advice.limit
        if not advice.suggestions:
            break
        steps.append(advice.suggestions[0])
        assessment = steps[-1].after
    return Advice(steps, None if assessment.standing.is_met else limit)
