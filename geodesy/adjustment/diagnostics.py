"""What the residuals of a height network say about its model of refraction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from ..arrays import Array, divide
from ..means import weighted_means
from ..numbering import number_rows
from .connections import loop_count
from .heights import HeightNetwork, Heights
from .least_squares import Solution
from .statistics import Adjustment, robust_scale

_MOST_PROBES = 48
_SIGNIFICANCE = 0.002
_LEAST_UNDERSTATEMENT = 1.4
_NO_MISFIT = 0.05  # of the given errors: what is left in simulated data
_AGREEMENT = 0.05  # sets agree if chance gives their differences more often than this
_MOST_SPENT = 0.9  # of a misclosure; the given errors then allow a third of what k can hide


def _line_redundancy(network: HeightNetwork, adjustment: Adjustment, sums: sparse.csr_matrix) -> float:
    """Return the redundancy in the lines' mean residuals.

    Beyond a few lines, this is Hutchinson's estimate of the trace.
    """
    lines = sums.shape[0]
    probes = np.eye(lines)
    if lines > _MOST_PROBES:
        probes = np.random.default_rng(0).choice([-1, 1], (_MOST_PROBES, lines)) / np.sqrt(_MOST_PROBES)
    solution = adjustment.solution
    sides = [network.design.transposed_times(solution.coefficients, sums.T @ probe) for probe in probes]
    right = np.column_stack(sides)
    return lines - float(np.sum(right * solution.factor.solve(right)))


def is_check_spent_on_k(network: HeightNetwork, solution: Solution) -> bool:
    """Return whether the network has one loop only, whose misclosure goes nearly whole into the common k.

    Repeated sights share their heights above the marks, so they make no loop.
    """
    k_from_sights = solution.redundancy[network.is_prior]
    if len(k_from_sights) != 1 or k_from_sights[0] < _MOST_SPENT:
        return False
    sights, levelled = np.split(network.ends, [len(network.sights.sd)], axis=1)
    start, end = np.hstack([sights[:, number_rows(*sights).first], levelled])
    is_datum = np.isin(np.arange(len(network.names)), network.measured_station)
    is_datum[network.anchors] |= not network.datum.free
    return loop_count(start, end, is_datum) == 1


def understatement(network: HeightNetwork, adjustment: Adjustment) -> float | None:
    """Estimate how many times too small the errors in the `adjustment` of a `network` are.

    This is an analysis of variance: each directed line's mean residual against the scatter of its repeats.
    The result is None unless repeated sights prove the errors too small.
    """
    solution = adjustment.solution
    used = np.flatnonzero(solution.weight[: len(network.sights.sd)] > 0)
    lines = number_rows(network.sights.start[used], network.sights.end[used])
    if len(lines) == len(used):
        return None
    weight = solution.weight[used]
    root_of_line_weight = np.sqrt(np.bincount(lines.number, weight))
    shares = weight / root_of_line_weight[lines.number]
    sums = sparse.csr_matrix((shares, (lines.number, used)), (len(lines), len(network.sd)))

    between = float(np.sum((sums @ solution.residual) ** 2))
    within = float(weight @ solution.residual[used] ** 2) - between
    dof_between = _line_redundancy(network, adjustment, sums)
    dof_within = solution.redundancy[used].sum() - dof_between
    if min(dof_between, dof_within) < 0.5:
        return None
    misfit = np.sqrt(between / dof_between)
    ratio = misfit**2 / max(within / dof_within, 1e-12)
    is_proven = special.fdtrc(dof_between, dof_within, ratio) < _SIGNIFICANCE and misfit > _NO_MISFIT
    factor = float(misfit / adjustment.scale)
    return factor if is_proven and factor > _LEAST_UNDERSTATEMENT else None


@dataclass(frozen=True)
class SetAdvice:
    """Maly's rules (1967), as masks over the sights.

    `agreeing` and `differing` are the sights of stations whose sets have one k, or clearly have not.
    `divided` are those of sets in which one k does not serve all targets, and `higher` is their one side.
    """

    agreeing: Array
    differing: Array
    divided: Array
    higher: Array


def _p_value(squares: Array, dof: Array) -> Array:
    """Return the probability of a χ² above `squares` at `dof` degrees of freedom; NaN with too few."""
    return special.chdtrc(np.where(dof >= 0.5, dof, np.nan), squares)


def advise_on_sets(
    network: HeightNetwork, heights: Heights, adjustment: Adjustment, set_id: Array, relative: bool
) -> SetAdvice:
    """Compare the k that each sight would need, between a station's sets and within each set.

    `heights` and `adjustment` are the results of the `network`, and `set_id` names each sight's set.
    `relative` says that the given errors are right only up to a factor.
    """
    sights, solution = network.sights, adjustment.solution
    rows = slice(len(sights.sd))
    per_k = sights.geometry.per_k(heights.k, heights.height[sights.start], sights.formula)
    own_k = heights.k + solution.residual[rows] / per_k
    sd_own = np.abs(divide(1, per_k * np.sqrt(solution.weight[rows])))
    sets = number_rows(sights.start, set_id)
    of_sets = weighted_means(sets.number, own_k, sd_own)
    deviation = np.nan_to_num((own_k - of_sets.mean[sets.number]) / sd_own)

    # Errors that are too small everywhere are no reason to single out a set.
    share = 1 - np.nan_to_num(of_sets.formal[sets.number] / sd_own, nan=1) ** 2
    standardised = deviation / np.sqrt(np.where(share > 0.01, share, np.nan))
    unit = max(robust_scale(standardised), _NO_MISFIT if relative else 1)
    within = _p_value(np.bincount(sets.number, deviation**2) / unit**2, of_sets.count - 1)
    is_divided = (within < _SIGNIFICANCE / len(sets)) & (np.bincount(sets.number, share) >= 0.5)

    station = number_rows(sights.start[sets.first]).number
    of_stations = weighted_means(station, of_sets.mean, unit * of_sets.formal)
    dof = of_stations.count - 1
    between = _p_value(dof * (of_stations.empirical / of_stations.formal) ** 2, dof)
    of_sight = between[station][sets.number]
    return SetAdvice(
        agreeing=of_sight > _AGREEMENT,
        differing=of_sight < _SIGNIFICANCE / len(between),
        divided=is_divided[sets.number],
        higher=deviation > 0,
    )
