"""Variance components by restricted maximum likelihood, each held loosely to its given value.

A random effect is an unknown with a pseudo-observation of zero, so one sparse factor gives the likelihood,
its gradient and the average information of Gilmour, Thompson and Cullis (1995).
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..progress import Progress
from .least_squares import Solution

_LEAST_FACTOR = 0.02  # so that data without any error still give a regular matrix
_LONGEST_STEP = 1.5  # in the logarithm of a factor
_LEAST_GAIN = 1e-3  # of the log-likelihood: the factors are then within 5% of their own errors
_MOST_STEPS = 100
_MOST_HALVINGS = 8


@dataclass(frozen=True)
class _Likelihood:
    """The likelihood of the factors' logarithms, for the problem as it was linearised in `solution`.

    `members` is [observations, components], and `spread` the prior error of each logarithm.
    """

    solution: Solution
    weight: Array
    members: Array
    spread: Array
    progress: Progress

    def solve(self, logarithms: Array) -> Solution:
        """Solve the linearised problem with the errors scaled by the factors of these `logarithms`."""
        design = self.solution.design
        coefficients = self.solution.coefficients
        weight = self.weight * np.exp(-2 * (self.members @ logarithms))
        factor = design.factor(coefficients, weight, self.progress)
        step = factor.solve(-design.transposed_times(coefficients, weight * self.solution.residual))
        residual = self.solution.residual + design.times(coefficients, step)
        values = self.solution.values + step
        return replace(self.solution, values=values, residual=residual, weight=weight, factor=factor)

    def value(self, logarithms: Array, solution: Solution) -> float:
        """Return the logarithm of likelihood times prior at `logarithms` and their `solution`.

        A constant is left out.
        """
        if solution.factor.pinned:
            return -np.inf
        of_errors = 2 * self.members.sum(axis=0) @ logarithms
        of_prior = np.sum((logarithms / self.spread) ** 2)
        return float(-(of_errors + solution.factor.log_determinant + solution.pvv + of_prior) / 2)

    def gradient(self, logarithms: Array, solution: Solution) -> Array:
        """Return the derivatives of `value` by the `logarithms`, given their `solution`."""
        excess = solution.weight * solution.residual**2 - solution.redundancy
        return excess @ self.members - logarithms / self.spread**2

    def information(self, solution: Solution) -> Array:
        """Return the average information matrix at a `solution`, with that of the prior."""
        residuals = self.members * solution.residual[:, None]
        weighted = residuals * solution.weight[:, None]
        normal_sides = [
            solution.design.transposed_times(solution.coefficients, column) for column in weighted.T
        ]
        right = np.column_stack(normal_sides)
        unexplained = residuals.T @ weighted - right.T @ solution.factor.solve(right)
        return 2 * unexplained + np.diag(self.spread**-2)

    def newton_step(self, logarithms: Array, solution: Solution) -> tuple[Array, float]:
        """Return Newton's step from `logarithms` and their `solution`, and what it promises to gain.

        A factor at its lower bound stays there.
        """
        gradient = self.gradient(logarithms, solution)
        moves = (logarithms > np.log(_LEAST_FACTOR)) | (gradient > 0)
        information = self.information(solution)[np.ix_(moves, moves)]
        step = np.zeros(len(logarithms))
        step[moves] = np.linalg.solve(information, gradient[moves])
        gain = float(gradient @ step / 2)
        return step / max(1, np.abs(step).max() / _LONGEST_STEP), gain


def estimate_factors(
    solution: Solution,
    weight: Array,
    group: Array,
    held_within: Mapping[int, float],
    start: Array,
    progress: Progress,
) -> Array:
    """Estimate the factor on each group's errors: the most probable one, widened.

    `solution` is the linearised problem, and `start` has a first value for each group. `weight` (as given)
    and `group` are per observation, and one of group -1 keeps its weight. `held_within` names the groups to
    estimate: a value of 4 expects the factor between 1/4 and 4 in two cases of three.
    """
    groups = list(held_within)
    members = (group[:, None] == groups) & (weight > 0)[:, None]
    spread = np.log(list(held_within.values()))
    likelihood = _Likelihood(solution, weight, members.astype(float), spread, progress)
    logarithms, best = _maximise(likelihood, np.log(start[groups]))
    factors = start.copy()
    factors[groups] = np.exp(logarithms) * _widening(best.redundancy @ members)
    return factors


def _widening(redundancy: Array) -> Array:
    """Return the factor that allows for an estimate's own uncertainty, which small networks need.

    It is 1 + 1/r, as for Student's t, but fades where r is so small that the given error prevails.
    """
    return 1 + redundancy / (redundancy + 1) ** 2


def _maximise(likelihood: _Likelihood, logarithms: Array) -> tuple[Array, Solution]:
    """Maximise the `likelihood` from `logarithms` by Newton's method; return them and their solution."""
    solution = likelihood.solve(logarithms)
    for _ in range(_MOST_STEPS):
        step, gain = likelihood.newton_step(logarithms, solution)
        if gain < _LEAST_GAIN:
            return logarithms, solution
        reached = likelihood.value(logarithms, solution)
        for _ in range(_MOST_HALVINGS):
            trial = np.maximum(logarithms + step, np.log(_LEAST_FACTOR))
            tried = likelihood.solve(trial)
            if likelihood.value(trial, tried) > reached:
                break
            step /= 2
        else:
            return logarithms, solution  # rounding hides whatever is left to gain
        logarithms = trial
        solution = tried
    raise InputError("The variances do not converge. Look for gross errors, or set VARIANCE to 'apriori'.")
