"""The verdict on a height network as a whole, with the causes of its misfit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...arrays import Array
from ...progress import SILENT, Progress
from ..height_inputs import REFRACTION_GROUPS
from ..heights import HeightNetwork
from ..least_squares import Solution
from ..statistics import Adjustment
from .evidence import Evidence
from .hypotheses import KINDS, Hypotheses
from .records import Cause, FieldNotes, Kind
from .search import GLOBAL_LEVEL, Rivals, Search
from .trials import Trial, best_trial

_LEAST_EXCESS = 1.2  # of m0: a large job would otherwise fail for errors that are a few percent too small
_MOST_WIDENING = 10  # of estimated errors over the given ones
_MOST_REFRACTION = 30  # times its first guess, which is only a guess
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
    best = best_trial(network, adjustment, notes, relative, progress)
    if best is None:
        return Diagnosis((), {}, np.nan, False, adjustment.group_scale, is_explained, is_checked)
    search = best.search
    search.settle()
    hypotheses = search.hypotheses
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
        return (int(stations[0]), int(stations[1])) if len(single) > 1 else None
    farthest = np.flatnonzero(apart == apart.max())
    at_second = farthest[farthest >= len(places[0])]
    return int(stations[0]), int(stations[at_second[0] if len(at_second) else farthest[0]])


def _m0(network: HeightNetwork, search: Search, residual: Array, dof: float) -> float:
    """Return m0 for the `residual` that the chosen causes leave of `dof` degrees of freedom."""
    pvv = np.where(network.is_prior, 0, search.evidence.solution.weight) @ residual**2
    dof_left = dof - len(search.chosen)
    return float(np.sqrt(pvv / dof_left)) if dof_left > 0 else np.nan


def _global_test(
    network: HeightNetwork, trial: Trial, residual: Array, adjustment: Adjustment
) -> tuple[float, bool]:
    """Return how many times the given errors the `residual` is, and whether that fails.

    Estimated errors fit by themselves, so those fail that are far beyond the given ones.
    """
    is_refraction = np.isin(np.arange(len(trial.factors)), REFRACTION_GROUPS)
    is_implausible = trial.factors > np.where(is_refraction, _MOST_REFRACTION, _MOST_WIDENING)
    if is_implausible.any():
        return float(trial.factors[is_implausible].max()), True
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
