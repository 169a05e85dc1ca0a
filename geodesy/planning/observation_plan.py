"""A plan for one new point: which directions to observe, and how often."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Optional

import numpy as np

from ..adjustment.directions import Ellipses, direction_slopes
from ..arrays import Array
from ..constants import ARCSECOND
from ..errors import check_size
from ..progress import SILENT, Progress
from .optimal_weights import best_circle, covariance, least_error

MODES = ("intersection", "resection", "combined")
GOALS = ("least_error", "circle")
MOST_CANDIDATES = 1000
Solver = Callable[[Array, Array], Optional[Array]]


@dataclass(frozen=True)
class PlanSettings:
    """Effort is counted in pointings. Each station that is occupied uses up `station_cost` of them."""

    mode: str = "intersection"
    goal: str = "least_error"
    effort: float = 24
    sd_direction: float = ARCSECOND
    station_cost: float = 0


@dataclass(frozen=True)
class Plan:
    """`weights` and `pointings` are [(outer, inner), known points]. Errors are NaN if there is no plan."""

    weights: Array
    pointings: Array
    ellipse: Ellipses
    whole_error: float
    equal_error: float
    remark: str = ""


def _ellipses(slopes: Array, inner: Array, weights: Array) -> Ellipses:
    return Ellipses.of(*covariance(slopes, inner, weights))


def _with_station_cost(
    solver: Solver, slopes: Array, inner: Array, settings: PlanSettings, progress: Progress
) -> Array | None:
    """The best weights when each station costs effort. For each number of stations, a plan with too many
    must drop one of them, so the search branches on which."""
    station = np.where(inner, -1, np.arange(len(inner)))
    best: tuple[float, Array | None] = np.inf, None
    solved: dict[frozenset[int], tuple[float, Array, list[int]]] = {}

    def solve(allowed: frozenset[int]) -> tuple[float, Array, list[int]]:
        if allowed not in solved:
            progress.check()
            use, shares = np.isin(station, list(allowed)), np.zeros(len(station))
            found = solver(slopes[use], inner[use])
            shares[use] = 0 if found is None else found
            used = list(dict.fromkeys(station[np.argsort(-shares)][: np.count_nonzero(shares)].tolist()))
            solved[allowed] = (
                np.nan_to_num(covariance(slopes, inner, shares)[:2].sum(), nan=np.inf),
                shares,
                used,
            )
        return solved[allowed]

    everything = frozenset(station.tolist())
    for most in range(1, 6):  # no optimum needs more stations
        left, open_cases = settings.effort - most * settings.station_cost, [(everything, frozenset[int]())]
        while open_cases and left > 0:
            allowed, kept = open_cases.pop()
            variance, shares, used = solve(kept if len(kept) == most else allowed)
            if not variance / left < best[0] * (1 - 1e-7):
                continue
            if len(used) <= most:
                spare = settings.effort - len(used) * settings.station_cost
                best = variance / spare, shares * spare
                continue
            free = [each for each in used if each not in kept][: most - len(kept)]
            open_cases += [(allowed - {each}, kept | set(free[:place])) for place, each in enumerate(free)]
            open_cases.append((allowed, kept | set(free)))
    return best[1]


def whole_pointings(slopes: Array, inner: Array, weights: Array, circle: bool, same_stations: bool) -> Array:
    """Round the weights, then move single pointings for as long as that helps."""
    total, counts = int(weights.sum() + 1e-6), np.floor(weights)
    counts[np.argsort(counts - weights)[: total - int(counts.sum())]] += 1
    open_to = np.flatnonzero((weights > 0) | (inner & weights[inner].any()) | (not same_stations))

    def badness(trials: Array) -> Array:
        ellipses = _ellipses(slopes, inner, trials)
        return np.nan_to_num(ellipses.major if circle else ellipses.point_error, nan=np.inf)

    while counts.any():
        identity = np.eye(len(weights))
        trials = (counts - identity[counts > 0][:, None] + identity[open_to]).reshape(-1, len(weights))
        scores = badness(trials)
        if not scores.min() < badness(counts) * (1 - 1e-9):
            break
        counts = trials[scores.argmin()]
    return counts


def plan_point(
    distance: Array, azimuth: Array, usable: Array, settings: PlanSettings, progress: Progress = SILENT
) -> Plan:
    """`distance` and `azimuth` lead to the known points. `usable` is [(outer, inner), points]."""
    usable = usable & np.array([[settings.mode != "resection"], [settings.mode != "intersection"]])
    kind, point = np.nonzero(usable)
    check_size(len(point), MOST_CANDIDATES, "possible directions for one point", "Set a greatest distance.")
    slopes, inner = direction_slopes(distance[point], azimuth[point]) / settings.sd_direction, kind == 1

    def optimum(solver: Solver) -> Array | None:
        if settings.station_cost:
            return _with_station_cost(solver, slopes, inner, settings, progress)
        shares = solver(slopes, inner)
        return None if shares is None else shares * settings.effort

    weights, remark = optimum(best_circle) if settings.goal == "circle" else None, ""
    circle = weights is not None
    if not circle:
        weights = optimum(least_error)
    table = np.zeros((2, *usable.shape))
    if weights is None:
        return Plan(
            table[0], table[1], Ellipses.of(*np.full(3, np.nan)), np.nan, np.nan, _why_no_plan(slopes, inner)
        )
    if settings.goal == "circle" and not circle:
        remark = (
            f"no error circle is possible, because {_why_no_circle(azimuth[point], inner, settings)}; "
            "this is the least error"
        )
    counts = whole_pointings(slopes, inner, weights, circle, bool(settings.station_cost))
    table[:, kind, point] = weights, counts
    equal_effort = settings.effort - settings.station_cost * ((~inner).sum() + inner.any())
    whole, equal = _ellipses(
        slopes, inner, np.array([counts, np.full(len(point), max(equal_effort, 0) / len(point))])
    ).point_error
    return Plan(table[0], table[1], _ellipses(slopes, inner, weights), whole, equal, remark)


def _why_no_plan(slopes: Array, inner: Array) -> str:
    if (~inner).sum() + max(inner.sum() - 1, 0) < 2:
        return "too few clear sights: it takes two outer directions, three inner ones, or one and two"
    if least_error(slopes, inner) is not None:
        return "the effort does not pay for the stations that are needed"
    return "it lies on the danger circle through its targets" if inner.all() else "its rays are parallel"


def _why_no_circle(azimuth: Array, inner: Array, settings: PlanSettings) -> str:
    lines = np.sort(azimuth % np.pi)
    fan = np.degrees(np.pi - np.diff(np.r_[lines, lines[0] + np.pi]).max())
    if not inner.any() and fan < 90:
        return f"all rays lie within {fan:.0f}° of each other, and a circle needs 90°"
    if settings.station_cost:
        return "no stations that the effort pays for balance the error"
    return "the targets fix the point better in one direction whatever the weights"
