"""Sparse, non-linear least squares. Each observation touches a few unknowns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from .. import checks
from ..arrays import Array, batches
from ..errors import InputError, check_size
from ..progress import Progress
from .cholesky import Factor, Pattern

MOST_UNKNOWNS = 1_000_000
MOST_ITERATIONS = 30
UNUSED = -1  # in a slot that holds no unknown
_COLUMNS_AT_ONCE = 64  # of the inverse, which bounds the memory


class Design:
    """Which of `size` unknowns each observation touches: [observations, slots], with -1 in unused slots.

    Coefficients are passed in the same shape. They are the entries of the design matrix A.
    """

    def __init__(self, unknowns: Array, size: int) -> None:
        check_size(size, MOST_UNKNOWNS, "unknowns", "Split the network.")
        self.unknowns = np.asarray(unknowns, dtype=np.int64)
        self.size = int(size)

        # Each pair of an observation's slots adds one product to one entry of the normal matrix.
        first, second = np.triu_indices(self.unknowns.shape[1])
        used = self.unknowns >= 0
        self._row, pair = np.nonzero(used[:, first] & used[:, second])
        row_start = self._row.astype(np.int64) * self.unknowns.shape[1]
        self._first = row_start + first[pair]
        self._second = row_start + second[pair]

        of_products = self._key(self.unknowns.take(self._first), self.unknowns.take(self._second))
        every = np.arange(size, dtype=np.int64)
        of_diagonal = self._key(every, every)
        self._keys, entry = np.unique(np.r_[of_products, of_diagonal], return_inverse=True)
        self._entry = entry[: len(of_products)]
        rows, columns = np.divmod(self._keys, max(self.size, 1))
        self.pattern = Pattern(self.size, rows, columns)

    def _key(self, first: Array, second: Array) -> Array:
        """Return one number for a pair of unknowns. Above 46,340 unknowns it needs more than 32 bits."""
        return np.minimum(first, second).astype(np.int64) * self.size + np.maximum(first, second)

    def _products(self, coefficients: Array) -> Array:
        return coefficients.take(self._first) * coefficients.take(self._second)

    def factor(self, coefficients: Array, weight: Array, progress: Progress) -> Factor:
        """Factor the normal matrix AᵀPA, from A's `coefficients` and one `weight` per observation."""
        terms = self._products(coefficients) * weight[self._row]
        normal = np.bincount(self._entry, terms, len(self._keys))
        return Factor(self.pattern, normal, progress)

    def matrix(self, coefficients: Array) -> sparse.csr_matrix:
        """Return A as a sparse matrix, for products with many vectors at once."""
        used = self.unknowns >= 0
        row_starts = np.r_[0, np.cumsum(used.sum(axis=1))]
        return sparse.csr_matrix(
            (coefficients[used], self.unknowns[used], row_starts), (len(used), self.size)
        )

    def times(self, coefficients: Array, values: Array) -> Array:
        """Multiply A, given by its `coefficients`, by `values` [unknowns]."""
        padded = np.append(values, 0)  # where the unused slots point
        return (coefficients * padded[self.unknowns]).sum(axis=1)

    def transposed_times(self, coefficients: Array, values: Array) -> Array:
        """Multiply Aᵀ, given by A's `coefficients`, by `values` [observations]."""
        used = self.unknowns >= 0
        terms = coefficients * values[:, None]
        return np.bincount(self.unknowns[used], terms[used], self.size)

    def variances(self, inverse: Array, coefficients: Array) -> Array:
        """Return the diagonal of A Q Aᵀ, from Q's entries `inverse` on the pattern and A's `coefficients`."""
        occurrences = np.where(self._first == self._second, 1, 2)
        terms = occurrences * self._products(coefficients) * inverse[self._entry]
        return np.bincount(self._row, terms, len(self.unknowns))

    def entry(self, first: Array, second: Array) -> Array:
        """Return the place in the pattern of each `linked` pair of unknowns, `first` and `second`."""
        return self._keys.searchsorted(self._key(first, second))

    def linked(self, first: Array, second: Array) -> Array:
        """Return whether the unknowns `first` and `second` are the same or share an observation."""
        return self._keys[self.entry(first, second)] == self._key(first, second)


class Model(ABC):
    """An adjustment problem.

    `start` are the unknowns' first values, `sd` the observations' standard deviations, and `group` numbers
    their types.
    """

    design: Design
    start: Array
    sd: Array
    group: Array

    @property
    def is_prior(self) -> Array:
        """Per observation: whether it only keeps an unknown solvable, and so says nothing about m0."""
        return np.zeros(len(self.sd), dtype=bool)

    @property
    def is_tested(self) -> Array:
        """Per observation: whether it can be an outlier."""
        return np.ones(len(self.sd), dtype=bool)

    @property
    def loose_groups(self) -> tuple[int, ...]:
        """The groups whose errors are only a first guess, to be estimated with the unknowns."""
        return ()

    @property
    def least_factors(self) -> Mapping[int, float]:
        """For some of the loose groups, the least factor that their estimate may put on their errors."""
        return {}

    def scaled_sd(self, factors: Array) -> Array:
        """Return each observation's error, once the groups' errors are multiplied by their `factors`."""
        return self.sd * factors[self.group]

    @abstractmethod
    def evaluate(self, values: Array) -> tuple[Array, Array]:
        """Return the residuals (computed minus observed) and their derivatives at the unknowns' `values`.

        The derivatives are laid out as the design.
        """

    @abstractmethod
    def describe(self, unknowns: Array) -> str:
        """Name these `unknowns` in the user's terms."""

    def describe_touched(self, observations: Array) -> str:
        """Name the unknowns that these `observations` touch, in the user's terms."""
        touched = np.unique(self.design.unknowns[observations])
        return self.describe(touched[touched != UNUSED])

    def not_converging(self, observations: Array) -> InputError:
        """Return the error to raise when no values of the unknowns fit these `observations`."""
        return InputError(
            f"The adjustment does not converge at {self.describe_touched(observations)}. "
            "Look there for a gross error, a wrong id or a wrong unit."
        )

    def undetermined(self, unknowns: Array) -> InputError:
        """Return the error to raise when the observations do not fix these `unknowns`."""
        return InputError(f"The observations leave {self.describe(unknowns)} undetermined. Add observations.")


@dataclass(frozen=True)
class Solution:
    """The unknowns' `values`, and each observation's `residual` (adjusted minus observed) and `weight`.

    Variances are for a unit weight of 1.
    """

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
        """Return the covariance of each pair of unknowns, numbered by `first` and `second`, which broadcast.

        Pairs that share no observation take longer, as each needs a column of the inverse.
        """
        first = checks.as_indices(first, "first", self.design.size)
        second = checks.as_indices(second, "second", self.design.size)
        shape = checks.broadcast_shape(first=first, second=second)
        first = np.broadcast_to(first, shape).ravel()
        second = np.broadcast_to(second, shape).ravel()
        covariance = self._inverse[self.design.entry(first, second)]
        apart = ~self.design.linked(first, second)
        covariance[apart] = self._solved_covariance(first[apart], second[apart])
        return covariance.reshape(shape)[()]

    def _solved_covariance(self, rows: Array, columns: Array) -> Array:
        """Return entries of the inverse outside the pattern, by solving for their columns."""
        if len(np.unique(rows)) < len(np.unique(columns)):  # the inverse is symmetric
            rows, columns = columns, rows
        covariance = np.empty(len(rows))
        for batch in batches(np.unique(columns), _COLUMNS_AT_ONCE):
            units = np.zeros((self.design.size, len(batch)))
            units[batch, np.arange(len(batch))] = 1
            inverse = self.factor.solve(units)
            wanted = (columns >= batch[0]) & (columns <= batch[-1])
            covariance[wanted] = inverse[rows[wanted], batch.searchsorted(columns[wanted])]
        return covariance

    def variance_of(self, coefficients: Array) -> Array:
        """Return the variance of one linear function per observation.

        Its `coefficients` are laid out as the design.
        """
        return np.maximum(self.design.variances(self._inverse, coefficients), 0)

    @cached_property
    def redundancy(self) -> Array:
        """Each observation's share of the degrees of freedom, from 0 (unchecked) to 1."""
        share = np.clip(1 - self.weight * self.variance_of(self.coefficients), 0, 1)
        return np.where((self.weight > 0) & (share > 1e-9), share, 0)

    @property
    def dof(self) -> int:
        """The degrees of freedom."""
        return int(np.count_nonzero(self.weight)) - self.design.size + len(self.factor.pinned)

    @property
    def pvv(self) -> float:
        """The weighted sum of the squared residuals."""
        return float(self.weight @ self.residual**2)


def linearise(model: Model, progress: Progress) -> Solution:
    """Linearise a `model` at its starting values, for precision without observations. It may be singular."""
    residual, coefficients = model.evaluate(model.start)
    weight = model.sd**-2
    factor = model.design.factor(coefficients, weight, progress)
    return Solution(model.design, model.start, 0 * residual, weight, coefficients, factor)


def solve(model: Model, weight: Array, start: Array, progress: Progress) -> Solution:
    """Solve a `model` by Gauss-Newton from the values `start`, with one `weight` per observation.

    Raises InputError, naming the unknowns, unless it has converged on all of them.
    """
    design = model.design
    values = start
    tolerance = np.clip(1e-4 * model.sd, 1e-9, 1e-6)
    factor = None
    factored: Array = np.zeros(0)
    unsettled: Array = np.ones(len(weight), dtype=bool)
    for _ in range(MOST_ITERATIONS):
        residual, coefficients = model.evaluate(values)
        lost = ~np.isfinite(residual + coefficients.sum(axis=1))
        if lost.any():
            unsettled = lost
            break
        settled = not unsettled.any()
        # Old factors still lead to the solution; only the errors need those of the last step.
        drift = 1e-6 if settled else 1e-2
        if factor is None or not np.allclose(coefficients, factored, rtol=drift, atol=0):
            factor = design.factor(coefficients, weight, progress)
            factored = coefficients
            if factor.pinned:
                raise model.undetermined(np.flatnonzero(factor.undetermined()))
        if settled:
            return Solution(design, values, residual, weight, factored, factor)
        step = factor.solve(-design.transposed_times(coefficients, weight * residual))
        values = values + step
        unsettled = ~(np.abs(design.times(coefficients, step)) < tolerance)
    raise model.not_converging(unsettled)
