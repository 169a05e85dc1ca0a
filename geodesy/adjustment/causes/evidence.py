"""How much of a network's misfit each hypothesis would explain, under one set of weights.

With M the weights that are left once the unknowns are solved for, a pattern c of the observations y has the
pull cᵀMy and the stiffness cᵀMc. Its size is pull / stiffness, and it lowers [pvv] by size times pull.

An exact stiffness takes one solution of the normal equations, which is too dear for every hypothesis. But it
is also the variance of the pull under pure noise, so a few simulated surveys estimate it for all at once.
Only the likeliest hypotheses are then solved for. That makes exact whatever the others share with them, so
one solution settles a whole chain of levelled differences.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dger

from ...arrays import Array
from ..least_squares import Solution

_SURVEYS = 32  # simulated; a stiffness is then good to a quarter
_LEAST_SHARE = 0.55  # of an estimated stiffness: the true one is hardly ever less
_UNCHECKED = 1e-9  # of the stiffness that a pattern would have if there were no unknowns
_ROUNDING = 1e-7  # of its own stiffness


@dataclass(frozen=True)
class Remainder:
    """What is left once some hypotheses are granted: [pvv], and the figures of each further hypothesis.

    One that nothing checks any more has an infinite stiffness. `least_stiffness` is a lower bound.
    """

    pvv: float
    pull: Array
    stiffness: Array
    least_stiffness: Array


class Evidence:
    """The evidence in a `solution` for the `patterns`, which are [observations, hypotheses]."""

    def __init__(self, solution: Solution, patterns: sparse.csc_matrix) -> None:
        self.solution = solution
        self._root_weight = np.sqrt(solution.weight)
        whiten = sparse.diags(self._root_weight)
        self._design = whiten @ solution.design.matrix(solution.coefficients)
        self._patterns = (whiten @ patterns).tocsc()

        self._misfit = self._unexplained(-self._root_weight * solution.residual)
        self._pull = self._patterns.T @ self._misfit
        signs = np.random.default_rng(0).integers(2, size=(len(self._misfit), _SURVEYS), dtype=np.int8)
        noise = (2 * signs - 1) / np.sqrt(_SURVEYS)
        # A stiffness is the sum of the squares in the hypothesis's row of both these arrays.
        self._simulated = self._patterns.T @ self._unexplained(noise)
        self._exact = np.zeros((patterns.shape[1], 0))
        self._estimated = _squares(self._simulated)
        self._whole = self._estimated.copy()
        self.is_checked = self._whole > _UNCHECKED * (patterns.power(2).T @ solution.weight)

    def _unknowns(self, observations: Array) -> Array:
        return self.solution.factor.solve(self._design.T @ observations)

    def _unexplained(self, observations: Array) -> Array:
        """Return what the unknowns leave of weighted `observations`: a vector, or one column per case."""
        return observations - self._design @ self._unknowns(observations)

    def _faults(self, numbers: Sequence[int], sizes: Array) -> Array:
        return self._patterns[:, list(numbers)] @ sizes

    def is_exact(self) -> Array:
        """Return for each hypothesis whether its stiffness is exact, and no longer an estimate."""
        return self._estimated <= _ROUNDING**2 * self._whole

    def make_exact(self, number: int) -> None:
        """Solve for one hypothesis. This is a step of Cholesky's method on the matrix CᵀMC."""
        shared = self._patterns.T @ self._unexplained(self._faults([number], np.ones(1)))
        shared -= self._exact @ self._exact[number]
        if shared[number] > _ROUNDING**2 * self._whole[number]:
            self._exact = np.column_stack([self._exact, shared / np.sqrt(shared[number])])
            # This subtracts an outer product in place, since the array may have hundreds of megabytes.
            own = self._simulated[number].copy()
            self._simulated = dger(-1 / shared[number], own, shared, a=self._simulated.T, overwrite_a=True).T
        self._simulated[number] = 0
        self._estimated = _squares(self._simulated)

    def sizes(self, granted: Sequence[int]) -> Array:
        """Return the sizes in metres of the exact hypotheses `granted`, if all of them are there."""
        own = self._exact[list(granted)]
        return np.linalg.solve(own @ own.T, self._pull[list(granted)])

    def after(self, granted: Sequence[int]) -> Remainder:
        """Return what is left once the exact hypotheses `granted` have their best sizes."""
        own = self._exact[list(granted)]
        sizes = self.sizes(granted)
        directions, _ = np.linalg.qr(own.T) if len(granted) else (own.T, None)
        exact = np.maximum(_squares(self._exact) - _squares(self._exact @ directions), 0)
        stiffness = exact + self._estimated
        is_checked = self.is_checked & (stiffness > _ROUNDING * self._whole)
        return Remainder(
            pvv=max(float(self._misfit @ self._misfit - sizes @ self._pull[list(granted)]), 0.0),
            pull=self._pull - self._exact @ (own.T @ sizes),
            stiffness=np.where(is_checked, stiffness, np.inf),
            least_stiffness=np.where(is_checked, exact + _LEAST_SHARE * self._estimated, np.inf),
        )

    def residual(self, granted: Sequence[int]) -> Array:
        """Return the residuals once the hypotheses `granted` are mended; 0 for a row without weight."""
        misfit = self._misfit - self._unexplained(self._faults(granted, self.sizes(granted)))
        return -misfit / np.where(self._root_weight > 0, self._root_weight, np.inf)

    def shift(self, number: int, size: float) -> Array:
        """Return by how much one fault of this `size` has moved each unknown."""
        return self._unknowns(self._faults([number], np.array([size])))


def _squares(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows, rows)
