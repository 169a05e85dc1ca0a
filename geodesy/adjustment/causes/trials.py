"""Searches for causes under several weights, since a fault swells the variances that were estimated with it.

So "the lines are noisy" competes with "one fixed height is wrong, and the lines are quiet".
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...progress import Progress
from ..heights import Group, HeightNetwork
from ..least_squares import Solution
from ..statistics import PRIOR_FACTOR, Adjustment
from ..variances import estimate_factors, reweighted
from .evidence import Evidence
from .hypotheses import Hypotheses, list_hypotheses
from .records import FieldNotes
from .search import Search, penalties

_FIRM_REDUNDANCY = 150  # in a group with more, a fault that swells its variance still stands out
_FIRM_WITHIN = 0.1  # of such a group's variance
_NORMAL_UP_TO = 1.3  # times the given errors
_MOST_CAUTION = 1.6


@dataclass(frozen=True)
class Trial:
    """A search with the groups' errors multiplied by `factors`. Trials compare by their `cost`."""

    search: Search
    factors: Array
    cost: float


def best_trial(
    network: HeightNetwork, adjustment: Adjustment, notes: FieldNotes, relative: bool, progress: Progress
) -> Trial | None:
    """Return the likeliest causes and variances together; None if nothing checks the observations.

    A prior on k is a check too, although it hardly counts among the adjustment's degrees of freedom.
    """
    solution, factors = adjustment.solution, adjustment.group_scale
    hypotheses = list_hypotheses(network, solution, notes)
    if not solution.dof or not len(hypotheses.kind):
        return None
    trials = _Trials(network, adjustment, hypotheses, relative, progress)
    trials.add(factors, solution)
    is_estimated = not relative and (factors != 1).any()
    if is_estimated and ((factors > 1) & (adjustment.group_redundancy < _FIRM_REDUNDANCY)).any():
        trials.add(np.minimum(factors, 1))
    mended = trials.best_with_causes()
    if mended and is_estimated and not _has_firm_variances(network, adjustment, mended):
        trials.add(trials.factors_without_causes(mended))

    # Swaps and split points are sought where the residuals are largest, which a greater fault distorts.
    best = trials.best()
    search = best.search
    if len(search.chosen) > 1:
        greatest = min(search.chosen, key=lambda number: search.evidence.after([number]).pvv)
        pull = -search.evidence.solution.weight * search.evidence.residual([greatest])
        trials.hypotheses = list_hypotheses(network, solution, notes, pull)
        trials.add(best.factors, search.evidence.solution)
    return trials.best()


def _has_firm_variances(network: HeightNetwork, adjustment: Adjustment, trial: Trial) -> bool:
    """Return whether the adjustment's own variances are firm, and fit once the causes are mended."""
    search = trial.search
    squares = adjustment.solution.weight * search.evidence.residual(search.chosen) ** 2
    redundancy = adjustment.group_redundancy
    ratio = np.bincount(network.group, squares) / np.maximum(redundancy, 1)
    is_firm = (redundancy > _FIRM_REDUNDANCY) & (np.abs(ratio - 1) < _FIRM_WITHIN)
    return bool(is_firm[adjustment.group_scale != 1].all())


def _caution(factors: Array) -> float:
    """Return the factor on the penalties, where the errors are multiplied by these `factors`.

    Errors beyond the given ones come from something that the model does not know, such as rays near warm
    ground, and that is seldom normally distributed. A cause must then stand out further.
    """
    excess = factors[np.isin(np.arange(len(factors)), (Group.SIGHT, Group.LINE))].max()
    return float(np.clip(excess / _NORMAL_UP_TO, 1, _MOST_CAUTION))


class _Trials:
    """The trials so far. The next one searches among the `hypotheses`."""

    def __init__(
        self,
        network: HeightNetwork,
        adjustment: Adjustment,
        hypotheses: Hypotheses,
        relative: bool,
        progress: Progress,
    ) -> None:
        self.hypotheses = hypotheses
        self._network = network
        self._adjustment = adjustment
        self._relative = relative
        self._progress = progress
        self._trials: list[Trial] = []

    def add(self, factors: Array, solution: Solution | None = None) -> None:
        """Search with the errors multiplied by `factors`. `solution` is the one for those, if known."""
        self._progress.check()
        if solution is None:
            weight = self._adjustment.weight_factor / self._network.scaled_sd(factors) ** 2
            solution = reweighted(self._adjustment.solution, weight, self._progress)
        if solution.factor.pinned:
            return
        evidence = Evidence(solution, self.hypotheses.patterns)
        penalty = _caution(factors) * penalties(self.hypotheses, evidence.is_checked, solution.dof)
        search = Search(evidence, self.hypotheses, penalty, self._relative)
        of_weights = solution.factor.log_determinant - np.log(solution.weight[solution.weight > 0]).sum()
        of_prior = np.sum((np.log(factors) / np.log(PRIOR_FACTOR)) ** 2)
        self._trials.append(Trial(search, factors, search.cost(search.chosen) + of_weights + of_prior))

    def best(self) -> Trial:
        return min(self._trials, key=lambda trial: trial.cost)

    def best_with_causes(self) -> Trial | None:
        with_causes = (trial for trial in self._trials if trial.search.chosen)
        return min(with_causes, key=lambda trial: trial.cost, default=None)

    def factors_without_causes(self, trial: Trial) -> Array:
        """Estimate the variances again, with the causes of a `trial` mended."""
        search, network, adjustment = trial.search, self._network, self._adjustment
        mended = replace(search.evidence.solution, residual=search.evidence.residual(search.chosen))
        held_within = dict.fromkeys(np.flatnonzero(adjustment.group_scale != 1).tolist(), PRIOR_FACTOR)
        weight = adjustment.weight_factor / network.sd**2
        return estimate_factors(
            mended, weight, network.group, held_within, trial.factors, self._progress, network.least_factors
        )
