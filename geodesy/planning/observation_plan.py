"""A plan for one new point: which directions to observe, and how often."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Optional

import numpy as np

from .. import checks
from ..adjustment.directions import Ellipses, direction_slopes
from ..arrays import Array
from ..constants import ARCSECOND
from ..errors import check_size
from ..progress import SILENT, Progress
from .optimal_weights import best_circle, covariance, least_error, point_variance

MODES = ("intersection", "resection", "combined")
GOALS = ("least_error", "circle")
MOST_CANDIDATES = 1000
Solver = Callable[[Array, Array], Optional[Array]]

_OUTER, _INNER = range(2)  # directions observed at a known point, and at the new one
_NEW_POINT = -1  # as a station
_MOST_STATIONS = 5  # no optimum needs more


@dataclass(frozen=True)
class PlanSettings:
    """What to plan for. `mode` is one of MODES, and `goal` one of GOALS.

    `effort` is counted in pointings, each with the error `sd_direction` in radians. Each station that is
    occupied uses up `station_cost` of them.
    """

    mode: str = "intersection"
    goal: str = "least_error"
    effort: float = 24
    sd_direction: float = ARCSECOND
    station_cost: float = 0

    def __post_init__(self) -> None:
        checks.check_choice(self.mode, "mode", MODES)
        checks.check_choice(self.goal, "goal", GOALS)
        checks.store(
            self,
            effort=checks.as_number(self.effort, "effort"),
            sd_direction=checks.as_number(self.sd_direction, "sd_direction"),
            station_cost=checks.as_number(self.station_cost, "station_cost"),
        )
        checks.check_positive(self.effort, "effort")
        checks.check_positive(self.sd_direction, "sd_direction")
        checks.check_not_negative(self.station_cost, "station_cost")


@dataclass(frozen=True)
class Plan:
    """The best `weights`, and whole `pointings` near them, as [(outer, inner), known points].

    `ellipse` is that of the weights. `whole_error` is the mean point error in metres with the pointings, and
    `equal_error` with the effort spread evenly. If there is no plan they are NaN, and `remark` says why.
    """

    weights: Array
    pointings: Array
    ellipse: Ellipses
    whole_error: float
    equal_error: float
    remark: str = ""


def _ellipses(slopes: Array, inner: Array, weights: Array) -> Ellipses:
    return Ellipses.of(*covariance(slopes, inner, weights))


class _Choice(NamedTuple):
    """The best shares of a unit effort among some stations, and those that it uses, the busiest first."""

    variance: float
    shares: Array
    stations: list[int]


def _choose(solver: Solver, slopes: Array, inner: Array, station: Array, allowed: frozenset[int]) -> _Choice:
    """Solve for the best shares among the directions of the `allowed` stations."""
    use = np.isin(station, list(allowed))
    shares = np.zeros(len(station))
    optimum = solver(slopes[use], inner[use])
    if optimum is not None:
        shares[use] = optimum
    observed = np.argsort(-shares)[: np.count_nonzero(shares)]
    stations = list(dict.fromkeys(station[observed].tolist()))
    variance = np.nan_to_num(point_variance(slopes, inner, shares), nan=np.inf)
    return _Choice(float(variance), shares, stations)


def _with_station_cost(
    solver: Solver, slopes: Array, inner: Array, settings: PlanSettings, progress: Progress
) -> Array | None:
    """Find the best weights when each station costs effort; None if there are none.

    For each number of stations, a plan with too many must drop one of them, so the search branches on which.
    """
    station = np.where(inner, _NEW_POINT, np.arange(len(inner)))
    solved: dict[frozenset[int], _Choice] = {}

    def solve(allowed: frozenset[int]) -> _Choice:
        if allowed not in solved:
            progress.check()
            solved[allowed] = _choose(solver, slopes, inner, station, allowed)
        return solved[allowed]

    best_variance = np.inf
    best_weights = None
    for most in range(1, _MOST_STATIONS + 1):
        effort_left = settings.effort - most * settings.station_cost
        # A case is the stations that are allowed, and those of them that may not be dropped.
        open_cases = [(frozenset(station.tolist()), frozenset[int]())]
        while open_cases and effort_left > 0:
            allowed, kept = open_cases.pop()
            choice = solve(kept if len(kept) == most else allowed)
            if not choice.variance / effort_left < best_variance * (1 - 1e-7):
                continue
            if len(choice.stations) <= most:
                pointings = settings.effort - len(choice.stations) * settings.station_cost
                best_variance = choice.variance / pointings
                best_weights = choice.shares * pointings
                continue
            droppable = [occupied for occupied in choice.stations if occupied not in kept]
            droppable = droppable[: most - len(kept)]
            for place, dropped in enumerate(droppable):
                open_cases.append((allowed - {dropped}, kept | set(droppable[:place])))
            open_cases.append((allowed, kept | set(droppable)))
    return best_weights


def _best_weights(
    solver: Solver, slopes: Array, inner: Array, settings: PlanSettings, progress: Progress
) -> Array | None:
    """Share the whole effort among the directions as the `solver` finds best; None if it cannot."""
    if settings.station_cost:
        return _with_station_cost(solver, slopes, inner, settings, progress)
    shares = solver(slopes, inner)
    return None if shares is None else shares * settings.effort


def whole_pointings(slopes: Array, inner: Array, weights: Array, circle: bool, same_stations: bool) -> Array:
    """Round the `weights` [directions], then move single pointings for as long as that helps.

    `slopes` and `inner` are as in `optimal_weights`. With `circle` the major axis is made small, else the
    point error. `same_stations` occupies no others.
    """
    counts = np.floor(weights)
    left_over = int(weights.sum() + 1e-6) - int(counts.sum())
    by_remainder = np.argsort(counts - weights)
    counts[by_remainder[:left_over]] += 1
    occupied = (weights > 0) | (inner & weights[inner].any())
    one_pointing = np.eye(len(weights))
    additions = one_pointing[occupied] if same_stations else one_pointing

    def error_of(trials: Array) -> Array:
        ellipses = _ellipses(slopes, inner, trials)
        return np.nan_to_num(ellipses.major if circle else ellipses.point_error, nan=np.inf)

    while counts.any():
        with_one_less = counts - one_pointing[counts > 0]
        trials = (with_one_less[:, None] + additions).reshape(-1, len(weights))
        scores = error_of(trials)
        if not scores.min() < error_of(counts) * (1 - 1e-9):
            break
        counts = trials[scores.argmin()]
    return counts


def _equal_weights(inner: Array, settings: PlanSettings) -> Array:
    """Spread evenly the effort that is left once every station is paid for."""
    stations = (~inner).sum() + inner.any()
    effort_left = max(settings.effort - settings.station_cost * stations, 0)
    return np.full(len(inner), effort_left / len(inner))


def _candidates(distance: Array, azimuth: Array, usable: Array, mode: str) -> Array:
    """Check the arguments, and return the directions that may be planned, [(outer, inner), points]."""
    checks.check_lengths(distance=distance, azimuth=azimuth)
    checks.check_not_negative(distance, "distance")
    checks.check_within(azimuth, "azimuth", -4 * np.pi, 4 * np.pi, "Give azimuths in radians.")
    usable = checks.as_booleans(usable, "usable")
    if usable.shape not in ((), distance.shape):
        checks.check_shape(usable, "usable", (2, len(distance)))
    in_mode = np.array([[mode != "resection"], [mode != "intersection"]])
    candidates = usable & in_mode & np.isfinite(distance + azimuth)
    at_new_point = candidates.any(axis=0) & (distance == 0)
    checks.refuse_values(at_new_point, distance, "distance", "Leave out a known point at the new one.")
    return candidates


def plan_point(
    distance: Array, azimuth: Array, usable: Array, settings: PlanSettings, progress: Progress = SILENT
) -> Plan:
    """Find how often to observe each direction so that one new point is fixed best. Ecker (1924).

    `distance` in metres and `azimuth` in radians lead from it to the known points, [points]; a point with NaN
    is not used. `usable` says which directions can be observed, as [(outer, inner), points]: at the known
    point, and at the new one. It may also be [points] for both, or one value for all. The `settings` give the
    mode, the goal and the effort.
    """
    checks.check_type(settings, "settings", PlanSettings, "Give PlanSettings(mode, goal, effort).")
    distance = checks.as_vector(distance, "distance")
    azimuth = checks.as_vector(azimuth, "azimuth")
    candidates = _candidates(distance, azimuth, usable, settings.mode)
    kind, point = np.nonzero(candidates)
    check_size(len(point), MOST_CANDIDATES, "possible directions for one point", "Set a greatest distance.")
    slopes = direction_slopes(distance[point], azimuth[point]) / settings.sd_direction
    inner = kind == _INNER

    weights = None
    if settings.goal == "circle":
        weights = _best_weights(best_circle, slopes, inner, settings, progress)
    is_circle = weights is not None
    if not is_circle:
        weights = _best_weights(least_error, slopes, inner, settings, progress)
    weight_table = np.zeros(candidates.shape)
    pointing_table = np.zeros(candidates.shape)
    if weights is None:
        no_ellipse = Ellipses.of(*np.full(3, np.nan))
        return Plan(weight_table, pointing_table, no_ellipse, np.nan, np.nan, _why_no_plan(slopes, inner))

    remark = ""
    if settings.goal == "circle" and not is_circle:
        reason = _why_no_circle(azimuth[point], inner, settings)
        remark = f"no error circle is possible, because {reason}; this is the least error"
    pointings = whole_pointings(slopes, inner, weights, is_circle, same_stations=bool(settings.station_cost))
    weight_table[candidates] = weights
    pointing_table[candidates] = pointings
    alternatives = np.array([pointings, _equal_weights(inner, settings)])
    whole_error, equal_error = _ellipses(slopes, inner, alternatives).point_error
    ellipse = _ellipses(slopes, inner, weights)
    return Plan(weight_table, pointing_table, ellipse, whole_error, equal_error, remark)


def _why_no_plan(slopes: Array, inner: Array) -> str:
    """Say why no weights fix the point."""
    angles = max(inner.sum() - 1, 0)
    if (~inner).sum() + angles < 2:
        return "too few clear sights: it takes two outer directions, three inner ones, or one and two"
    if least_error(slopes, inner) is not None:
        return "the effort does not pay for the stations that are needed"
    return "it lies on the danger circle through its targets" if inner.all() else "its rays are parallel"


def _why_no_circle(azimuth: Array, inner: Array, settings: PlanSettings) -> str:
    """Say why no weights make the error ellipse a circle."""
    lines = np.sort(azimuth % np.pi)
    widest_gap = np.diff(lines, append=lines[0] + np.pi).max()
    fan = np.degrees(np.pi - widest_gap)
    if not inner.any() and fan < 90:
        return f"all rays lie within {fan:.0f}° of each other, and a circle needs 90°"
    if settings.station_cost:
        return "no stations that the effort pays for balance the error"
    return "the targets fix the point better in one direction whatever the weights"
