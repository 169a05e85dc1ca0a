"""The verdict on a height network as a whole, with the causes of its misfit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...arrays import Array
from ...progress import SILENT, Progress
from ..heights import Group, HeightNetwork
from ..least_squares import Solution
from ..statistics import PRIOR_FACTOR, Adjustment
from ..variances import estimate_factors, reweighted
from .evidence import Evidence
from .hypotheses import KINDS, Hypotheses, list_hypotheses
from .records import Cause, FieldNotes, Kind
from .search import GLOBAL_LEVEL, Rivals, Search, penalties

_LEAST_EXCESS = 1.2  # of m0: a large job would otherwise fail for errors that are a few percent too small
MOST_WIDENING = 10  # of estimated errors over the given ones
_FIRM_REDUNDANCY = 150  # in a group with more, a fault that swells its variance still stands out
_LEAST_REDUNDANCY = 1e-7  # that of a row in a very long chain is small, and still a check
_NO_NOTES = FieldNotes()


@dataclass(frozen=True)
class Diagnosis:
    """What the tests of a whole job found.

    causes: the likeliest first. Each rank is one fault, and has several causes where they are rivals.
    deciding: for a rank with rivals, the two stations whose height difference would tell between them.
        A rank is missing if only a further known height would.
    excess: how many times the given errors the residuals are, once the causes are mended. It is NaN for
        mere weights, or if no redundancy is left. `is_too_noisy` says that it fails the global test.
    factors: for each group, the factor on its errors, as estimated without the causes.
    is_explained: for each observation, whether it fails its own test only because of a cause elsewhere.
    is_checked: for each station, whether checked observations lead to it from the datum.
    """

    causes: tuple[Cause, ...]
    deciding: Mapping[int, tuple[int, int]]
    excess: float
    is_too_noisy: bool
    factors: Array
    is_explained: Array
    is_checked: Array

    @property
    def passes(self) -> bool:
        """Whether the job passes as a whole. About 3% of clean jobs do not, whatever their size."""
        return not self.causes and not self.is_too_noisy


def diagnose(
    network: HeightNetwork,
    adjustment: Adjustment,
    notes: FieldNotes = _NO_NOTES,
    relative: bool = False,
    progress: Progress = SILENT,
) -> Diagnosis:
    """Test an `adjustment` of the `network` as a whole, and name what explains its misfit.

    `relative` says that the errors are mere weights, as in `Options`. Nothing is left out or changed, and
    what the adjustment itself left out is not looked at.
    """
    solution = adjustment.solution
    is_checked = _checked_stations(network, solution)
    is_explained = np.zeros(len(network.sd), dtype=bool)
    hypotheses = list_hypotheses(network, solution, notes)
    if not adjustment.dof or not len(hypotheses.kind):
        return Diagnosis((), {}, np.nan, False, adjustment.group_scale, is_explained, is_checked)

    trials = _Trials(network, adjustment, hypotheses, relative, progress)
    best = trials.best()
    search = best.search
    ranked = sorted(_named(search, hypotheses), key=lambda rivals: -rivals.gain)
    causes = [
        _cause(network, hypotheses, notes, rank, *figures)
        for rank, rivals in enumerate(ranked, 1)
        for figures in zip(rivals.numbers.tolist(), rivals.size.tolist(), rivals.sd.tolist())
    ]
    ties = (_deciding_tie(network, hypotheses, search.evidence, rivals) for rivals in ranked)
    deciding = {rank: tie for rank, tie in enumerate(ties, 1) if tie}

    residual = search.evidence.residual(search.chosen)
    if causes:
        scale = _m0(network, search, residual, adjustment.dof) if relative else 1.0
        test = np.abs(residual) * np.sqrt(search.evidence.solution.weight)
        still_fails = test > adjustment.critical * np.sqrt(solution.redundancy) * scale
        is_explained = adjustment.outlier & (adjustment.removed == 0) & ~still_fails
        is_explained[np.concatenate([cause.rows for cause in causes])] = False
    excess, is_too_noisy = (np.nan, False) if relative else _global_test(network, best, residual, adjustment)
    return Diagnosis(tuple(causes), deciding, excess, is_too_noisy, best.factors, is_explained, is_checked)


@dataclass(frozen=True)
class _Trial:
    """A search with the groups' errors multiplied by `factors`. Trials compare by their `cost`."""

    search: Search
    factors: Array
    cost: float


class _Trials:
    """Searches under several weights, since a fault swells the variances that were estimated with it.

    So "the lines are noisy" competes with "one fixed height is wrong, and the lines are quiet".
    """

    def __init__(
        self,
        network: HeightNetwork,
        adjustment: Adjustment,
        hypotheses: Hypotheses,
        relative: bool,
        progress: Progress,
    ) -> None:
        self._network = network
        self._adjustment = adjustment
        self._hypotheses = hypotheses
        self._relative = relative
        self._progress = progress
        self._given_weight = adjustment.weight_factor / network.sd**2

    def best(self) -> _Trial:
        """Return the best of the trials with the adjustment's errors, the given ones, and new estimates."""
        adjustment = self._adjustment
        factors = adjustment.group_scale
        trials = [self._trial(factors, adjustment.solution)]
        if self._relative or (factors == 1).all():
            return trials[0]
        if ((factors > 1) & (adjustment.group_redundancy < _FIRM_REDUNDANCY)).any():
            trials.append(self._reweighted_trial(np.minimum(factors, 1)))
        with_causes = [trial for trial in trials if trial.search.chosen]
        if with_causes:
            mended = min(with_causes, key=lambda trial: trial.cost)
            if not self._fits(mended):
                trials.append(self._reweighted_trial(self._estimate_without_causes(mended)))
        return min(trials, key=lambda trial: trial.cost)

    def _trial(self, factors: Array, solution: Solution) -> _Trial:
        self._progress.check()
        evidence = Evidence(solution, self._hypotheses.patterns)
        penalty = penalties(self._hypotheses, evidence.is_checked, solution.dof)
        search = Search(evidence, self._hypotheses, penalty, self._relative)
        of_weights = solution.factor.log_determinant - np.log(solution.weight[solution.weight > 0]).sum()
        of_prior = np.sum((np.log(factors) / np.log(PRIOR_FACTOR)) ** 2)
        return _Trial(search, factors, search.cost(search.chosen) + of_weights + of_prior)

    def _reweighted_trial(self, factors: Array) -> _Trial:
        weight = self._adjustment.weight_factor / self._network.scaled_sd(factors) ** 2
        return self._trial(factors, reweighted(self._adjustment.solution, weight, self._progress))

    def _fits(self, trial: _Trial) -> bool:
        """Return whether the adjustment's own variances are firm, and fit once the causes are mended."""
        search, adjustment = trial.search, self._adjustment
        squares = adjustment.solution.weight * search.evidence.residual(search.chosen) ** 2
        redundancy = adjustment.group_redundancy
        ratio = np.bincount(self._network.group, squares) / np.maximum(redundancy, 1)
        is_firm = (redundancy > _FIRM_REDUNDANCY) & (np.abs(ratio - 1) < 0.1)
        return bool(is_firm[adjustment.group_scale != 1].all())

    def _estimate_without_causes(self, trial: _Trial) -> Array:
        search, network = trial.search, self._network
        mended = replace(search.evidence.solution, residual=search.evidence.residual(search.chosen))
        estimated = np.flatnonzero(self._adjustment.group_scale != 1).tolist()
        held_within = dict.fromkeys(estimated, PRIOR_FACTOR)
        weight, least = self._given_weight, network.least_factors
        return estimate_factors(
            mended, weight, network.group, held_within, trial.factors, self._progress, least
        )


def _named(search: Search, hypotheses: Hypotheses) -> Iterator[Rivals]:
    """Yield the rivals of each chosen hypothesis, but for one that lies within a swap.

    Swapped sights have each other's weights, so they may need more than one size to fit.
    """
    rows = {number: set(hypotheses.pattern(number)[0].tolist()) for number in search.chosen}
    swaps = [rows[number] for number in search.chosen if KINDS[hypotheses.kind[number]] is Kind.SWAP]
    for number in search.chosen:
        if not any(rows[number] < swapped for swapped in swaps):
            yield search.rivals(number)


def _cause(
    network: HeightNetwork,
    hypotheses: Hypotheses,
    notes: FieldNotes,
    rank: int,
    number: int,
    size: float,
    sd: float,
) -> Cause:
    """Return the hypothesis of this `number` as a cause."""
    kind = KINDS[hypotheses.kind[number]]
    rows, lever = hypotheses.pattern(number)
    station = int(hypotheses.station[number])
    start, end = network.ends
    if kind is Kind.INDEX and notes.index_lever is not None:
        longest = notes.index_lever[np.abs(notes.index_lever).argmax()]
        return Cause(kind, rank, (), rows, size, sd, float(size / longest))
    if kind is Kind.KNOWN_HEIGHT and (rows < len(start)).any():
        rows = rows[:0]
    stations: tuple[int, ...] = (station,)
    if kind is Kind.SWAP:
        stations = (start[rows[0]], end[rows[lever > 0][0]], end[rows[lever < 0][0]])
    elif station < 0:
        stations = (start[rows[0]], end[rows[0] if kind is Kind.LINE else rows[-1]])
    return Cause(kind, rank, tuple(map(int, stations)), rows, size, sd)


def _deciding_tie(
    network: HeightNetwork, hypotheses: Hypotheses, evidence: Evidence, rivals: Rivals
) -> tuple[int, int] | None:
    """Return the two stations between which the rivals disagree, so that a new difference would decide.

    Along a chain these are its start and its middle, which halves the rivals.
    """
    if len(rivals.numbers) < 2:
        return None
    along = np.argsort(rivals.numbers)
    single = along[hypotheses.kind[rivals.numbers[along]] == KINDS.index(Kind.OBSERVATION)]
    compared = (single[0], single[len(single) // 2]) if len(single) > 1 else (0, 1)
    shifts, places = [], []
    for rival in compared:
        number, size = rivals.numbers[rival], rivals.size[rival]
        shift = np.append(evidence.shift(number, size), 0)[network.number]
        station = hypotheses.station[number]
        if KINDS[hypotheses.kind[number]] is Kind.KNOWN_HEIGHT and network.number[station] < 0:
            shift[station] = size
        rows, _ = hypotheses.pattern(number)
        shifts.append(shift)
        places.append(
            network.ends[:, rows[rows < network.ends.shape[1]]].T.ravel() if station < 0 else [station]
        )
    stations = np.concatenate([*places, network.anchors]).astype(np.int64)
    disagreement = np.round((shifts[0] - shifts[1])[stations] / rivals.size[0], 1)
    apart = np.abs(disagreement - disagreement[0])
    if not apart.any():
        return None
    farthest = np.flatnonzero(apart == apart.max())
    at_second = farthest[farthest >= len(places[0])]
    return int(stations[0]), int(stations[at_second[0] if len(at_second) else farthest[0]])


def _m0(network: HeightNetwork, search: Search, residual: Array, dof: float) -> float:
    """Return m0 for the `residual` that the chosen causes leave of `dof` degrees of freedom."""
    pvv = np.where(network.is_prior, 0, search.evidence.solution.weight) @ residual**2
    dof_left = dof - len(search.chosen)
    return float(np.sqrt(pvv / dof_left)) if dof_left > 0 else np.nan


def _global_test(
    network: HeightNetwork, trial: _Trial, residual: Array, adjustment: Adjustment
) -> tuple[float, bool]:
    """Return how many times the given errors the `residual` is, and whether that fails.

    Estimated errors fit by themselves, so those fail that are far beyond the given ones. Only k may scatter
    as it will, which it does near the ground.
    """
    widening = trial.factors[np.arange(len(trial.factors)) != Group.SET].max()
    if widening > MOST_WIDENING:
        return float(widening), True
    m0 = _m0(network, trial.search, residual, adjustment.dof)
    return m0, bool(m0 > highest_m0(adjustment.dof - len(trial.search.chosen)))


def highest_m0(dof: float) -> float:
    """Return the m0 above which a job of `dof` degrees of freedom fails the global test."""
    dof = max(dof, 1)
    return max(float(np.sqrt(special.chdtri(dof, GLOBAL_LEVEL) / dof)), _LEAST_EXCESS)


def _checked_stations(network: HeightNetwork, solution: Solution) -> Array:
    """Return for each station whether it is part of the datum, or checked observations lead there."""
    count = len(network.names)
    is_checked = solution.redundancy > _LEAST_REDUNDANCY
    start, end = network.ends[:, is_checked[: network.ends.shape[1]]]
    links = coo_matrix((np.ones(len(start)), (start, end)), shape=(count, count))
    _, part = connected_components(links, directed=False)
    if network.datum.free:
        sizes = np.bincount(part)
        return (part == sizes.argmax()) & (sizes.max() > 1)
    measured = network.measured_station[is_checked]
    return np.isin(part, part[np.r_[network.anchors, measured[measured >= 0]]])
