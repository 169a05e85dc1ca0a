"""Sparse, non-linear least squares. Each observation touches a few unknowns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..errors import InputError, check_size
from ..progress import Progress
from .cholesky import Factor, Pattern

MOST_UNKNOWNS = 1_000_000
MOST_ITERATIONS = 30


class Design:
    """Which unknowns each observation touches: [observations, slots], with -1 in unused slots.
    Coefficients are passed in the same shape."""

    def __init__(self, unknowns: Array, size: int) -> None:
        check_size(size, MOST_UNKNOWNS, "unknowns", "Split the network.")
        self.unknowns, self.size = unknowns, size
        first, second = np.triu_indices(unknowns.shape[1])
        self._row, pair = np.nonzero((unknowns[:, first] >= 0) & (unknowns[:, second] >= 0))
        self._slots = first[pair], second[pair]
        one, other = (unknowns[self._row, slot] for slot in self._slots)
        keys = np.r_[np.minimum(one, other) * size + np.maximum(one, other), np.arange(size) * (size + 1)]
        self._keys, entry = np.unique(keys, return_inverse=True)
        self._entry = entry[: len(one)]
        self.pattern = Pattern(size, *np.divmod(self._keys, max(size, 1)))

    def _products(self, coefficients: Array) -> Array:
        return coefficients[self._row, self._slots[0]] * coefficients[self._row, self._slots[1]]

    def factor(self, coefficients: Array, weight: Array, progress: Progress) -> Factor:
        normal = np.bincount(self._entry, self._products(coefficients) * weight[self._row], len(self._keys))
        return Factor(self.pattern, normal, progress)

    def times(self, coefficients: Array, values: Array) -> Array:
        return (coefficients * np.append(values, 0)[self.unknowns]).sum(axis=1)

    def transposed_times(self, coefficients: Array, values: Array) -> Array:
        used = self.unknowns >= 0
        return np.bincount(self.unknowns[used], (coefficients * values[:, None])[used], self.size)

    def variances(self, inverse: Array, coefficients: Array) -> Array:
        twice = 1 + (self._slots[0] != self._slots[1])
        return np.bincount(
            self._row, twice * self._products(coefficients) * inverse[self._entry], len(self.unknowns)
        )

    def entry(self, first: Array, second: Array) -> Array:
        return self._keys.searchsorted(np.minimum(first, second) * self.size + np.maximum(first, second))


class Model(ABC):
    """An adjustment problem. `sd` are the observations' standard deviations, `group` their types."""

    design: Design
    start: Array
    sd: Array
    group: Array

    @abstractmethod
    def evaluate(self, values: Array) -> tuple[Array, Array]:
        """Residuals (computed minus observed) and their derivatives, as the design lays them out."""

    @abstractmethod
    def describe(self, unknowns: Array) -> str:
        """These unknowns in the user's terms."""

    def undetermined(self, unknowns: Array) -> InputError:
        return InputError(f"The observations leave {self.describe(unknowns)} undetermined. Add observations.")


@dataclass(frozen=True)
class Solution:
    """Variances are for a unit weight of 1."""

    design: Design
    values: Array
    residual: Array
    weight: Array
    coefficients: Array
    factor: Factor

    @cached_property
    def _inverse(self) -> Array:
        return self.factor.inverse()

    def covariance(self, first: Array, second: Array) -> Array:
        """Of unknowns that are the same or share an observation."""
        return self._inverse[self.design.entry(first, second)]

    def variance_of(self, coefficients: Array) -> Array:
        """Of one linear function per observation."""
        return np.maximum(self.design.variances(self._inverse, coefficients), 0)

    @cached_property
    def redundancy(self) -> Array:
        share = np.clip(1 - self.weight * self.variance_of(self.coefficients), 0, 1)
        return np.where((self.weight > 0) & (share > 1e-9), share, 0)

    @property
    def dof(self) -> int:
        return int(np.count_nonzero(self.weight)) - self.design.size + len(self.factor.pinned)

    @property
    def pvv(self) -> float:
        return float(self.weight @ self.residual**2)


def linearise(model: Model, progress: Progress) -> Solution:
    """The model at its starting values, for precision without observations. It may be singular."""
    residual, coefficients = model.evaluate(model.start)
    factor = model.design.factor(coefficients, model.sd**-2, progress)
    return Solution(model.design, model.start, 0 * residual, model.sd**-2, coefficients, factor)


def solve(model: Model, weight: Array, start: Array, progress: Progress) -> Solution:
    """Gauss-Newton. Raises InputError, naming the unknowns, unless it has converged on all of them."""
    design, values, factor = model.design, start, None
    factored: Array = np.zeros(0)
    unsettled: Array = np.ones(len(weight), dtype=bool)
    for _ in range(MOST_ITERATIONS):
        residual, coefficients = model.evaluate(values)
        if (lost := ~np.isfinite(residual + coefficients.sum(axis=1))).any():
            unsettled = lost
            break
        settled = not unsettled.any()
        # Old factors still lead to the solution; only the errors need those of the last step.
        if factor is None or not np.allclose(coefficients, factored, 1e-6 if settled else 1e-2, 0):
            factor, factored = design.factor(coefficients, weight, progress), coefficients
            if factor.pinned:
                raise model.undetermined(np.flatnonzero(factor.undetermined()))
        if settled:
            return Solution(design, values, residual, weight, factored, factor)
        step = factor.solve(-design.transposed_times(coefficients, weight * residual))
        values = values + step
        unsettled = ~(np.abs(design.times(coefficients, step)) < np.clip(1e-4 * model.sd, 1e-9, 1e-6))
    touched = np.unique(design.unknowns[unsettled])
    raise InputError(
        f"The adjustment does not converge at {model.describe(touched[touched >= 0])}. "
        "Look there for a gross error, a wrong id or a wrong unit."
    )
