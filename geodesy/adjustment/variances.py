"""Variance components by restricted maximum likelihood, each held loosely to its given value.

A random effect is an unknown with a pseudo-observation of zero, so one sparse factor gives the likelihood,
its gradient and the average information of Gilmour, Thompson and Cullis (1995).
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..progress import Progress
from .least_squares import Solution

_LEAST_FACTOR = 0.02  # so that data without any error still give a regular matrix
_LONGEST_STEP = 1.5  # in the logarithm of a factor
_LEAST_GAIN = 1e-3  # of the log-likelihood: the factors are then within 5% of their own errors
_LEAST_STRAIGHT_GAIN = 1e-4  # such steps are cautious, and promise less than is left
_FAIR_SHARE = 0.2
_MOST_LOSS = 0.8  # of a variance, in one straight step
_MOST_STEPS = 100
_MOST_HALVINGS = 8


def reweighted(solution: Solution, weight: Array, progress: Progress) -> Solution:
    """Solve the problem as it was linearised in `solution` again, with another `weight` per observation."""
    design, coefficients = solution.design, solution.coefficients
    is_unchanged = np.allclose(weight, solution.weight, rtol=1e-12, atol=0)
    factor = solution.factor if is_unchanged else design.factor(coefficients, weight, progress)
    step = factor.solve(-design.transposed_times(coefficients, weight * solution.residual))
    residual = solution.residual + design.times(coefficients, step)
    return replace(solution, values=solution.values + step, residual=residual, weight=weight, factor=factor)


@dataclass(frozen=True)
class _Likelihood:
    """The likelihood of the factors' logarithms, for the problem as it was linearised in `solution`.

    `members` is [observations, components]. Each logarithm has the prior error `spread`, and stays at or
    above its `lowest`.
    """

    solution: Solution
    weight: Array
    members: Array
    spread: Array
    lowest: Array
    progress: Progress

    def solve(self, logarithms: Array) -> Solution:
        """Solve the linearised problem with the errors scaled by the factors of these `logarithms`."""
        weight = self.weight * np.exp(-2 * (self.members @ logarithms))
        return reweighted(self.solution, weight, self.progress)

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

    def newton_step(
        self, logarithms: Array, solution: Solution, is_straight: bool
    ) -> tuple[Array, Array, float]:
        """Return the gradient at `logarithms` and their `solution`, Newton's step, and its promised gain.

        A factor at its lower bound stays there. A step that `is_straight` will be taken in the variances,
        where the prior curves more.
        """
        gradient = self.gradient(logarithms, solution)
        moves = (logarithms > self.lowest) | (gradient > 0)
        information = self.information(solution)
        information += is_straight * np.diag(np.maximum(-2 * logarithms, 0) / self.spread**2)
        step = np.zeros(len(logarithms))
        step[moves] = np.linalg.solve(information[np.ix_(moves, moves)], gradient[moves])
        gain = float(gradient @ step / 2)
        return gradient, step / max(1, np.abs(step).max() / _LONGEST_STEP), gain


def estimate_factors(
    solution: Solution,
    weight: Array,
    group: Array,
    held_within: Mapping[int, float],
    start: Array,
    progress: Progress,
    least_factors: Mapping[int, float] | None = None,
) -> Array:
    """Estimate the factor on each group's errors: the most probable one, widened.

    `solution` is the linearised problem, and `start` has a first value for each group. `weight` (as given)
    and `group` are per observation, and one of group -1 keeps its weight. `held_within` names the groups to
    estimate: a value of 4 expects the factor between 1/4 and 4 in two cases of three.
    `least_factors` names those whose factor may not fall below a value.
    """
    groups = list(held_within)
    members = (group[:, None] == groups) & (weight > 0)[:, None]
    spread = np.log(list(held_within.values()))
    lowest = np.log([(least_factors or {}).get(number, _LEAST_FACTOR) for number in groups])
    likelihood = _Likelihood(solution, weight, members.astype(float), spread, lowest, progress)
    logarithms, best = _maximise(likelihood, np.maximum(np.log(start[groups]), lowest))
    factors = start.copy()
    factors[groups] = np.exp(logarithms) * _widening(best.redundancy @ members)
    return factors


def _widening(redundancy: Array) -> Array:
    """Return the factor that allows for an estimate's own uncertainty, which small networks need.

    It is 1 + 1/r, as for Student's t, but fades where r is so small that the given error prevails.
    """
    return 1 + redundancy / (redundancy + 1) ** 2


def _maximise(likelihood: _Likelihood, logarithms: Array) -> tuple[Array, Solution]:
    """Maximise the `likelihood` from `logarithms` by Newton's method; return them and their solution.

    A step must gain a fair share of what its slope promises (Armijo's rule). A gross error makes the
    information too small, and full steps would then swing to and fro across the maximum.

    Where the data know only the sum of two variances, the likelihood has a ridge that curves in their
    logarithms. So once a step has failed, all further ones are taken straight in the variances.
    """
    solution = likelihood.solve(logarithms)
    is_straight = False
    for _ in range(_MOST_STEPS):
        gradient, step, gain = likelihood.newton_step(logarithms, solution, is_straight)
        if gain < (_LEAST_STRAIGHT_GAIN if is_straight else _LEAST_GAIN):
            break
        reached = likelihood.value(logarithms, solution)
        for _ in range(_MOST_HALVINGS):
            if is_straight:
                step /= max(1, -2 * step.min() / _MOST_LOSS)
            change = np.log1p(2 * step) / 2 if is_straight else step
            trial = np.maximum(logarithms + change, likelihood.lowest)
            tried = likelihood.solve(trial)
            promised = float(gradient @ np.maximum(step, likelihood.lowest - logarithms))
            if likelihood.value(trial, tried) > reached + _FAIR_SHARE * max(promised, 0):
                break
            step /= 2 if is_straight else 1
            is_straight = True
        else:
            break  # rounding hides whatever is left to gain
        logarithms = trial
        solution = tried
    return logarithms, solution
