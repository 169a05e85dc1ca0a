"""Smooth maps between grids, computed exactly at 4 x 4 nodes and interpolated between them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array

NODES = np.cos(np.pi * (np.arange(4) + 0.5) / 4)  # Chebyshev's, which keep the greatest error small
FIT = np.linalg.inv(np.vander(NODES, increasing=True))


class Lattice:
    """A bicubic stand-in for `exact(first, second)`, which returns one array per component.

    It holds over the rectangle around `points`, [(first, second), n], widened by `margin`.
    """

    def __init__(
        self, exact: Callable[[Array, Array], Sequence[Array]], points: Array, margin: Array | float = 1
    ) -> None:
        self._middle = (points.min(axis=1) + points.max(axis=1)) / 2
        self._half = np.ptp(points, axis=1) / 2 + margin
        first, second = self._middle[:, None] + self._half[:, None] * NODES
        at_nodes = np.array(exact(*np.meshgrid(first, second, indexing="ij")))
        self._coefficients = FIT @ at_nodes @ FIT.T

    def _powers(self, axis: int, values: Array, derivative: bool) -> Array:
        """Return the powers 0 to 3 of the scaled `values` along an `axis`, or their derivatives."""
        x = (values - self._middle[axis]) / self._half[axis]
        powers = np.empty((4, *x.shape))
        if derivative:
            powers[0] = 0
            powers[1] = 1
            powers[2] = 2 * x
            powers[3] = 3 * x * x
            return powers / self._half[axis]
        powers[0] = 1
        powers[1] = x
        powers[2] = x * x
        powers[3] = powers[2] * x
        return powers

    def on_grid(
        self, first: Array, second: Array, along: int | None = None, dtype: type = np.float32
    ) -> Array:
        """Evaluate at every pair of `first` and `second`, as [components, first, second] of `dtype`.

        With `along`, the results are the derivatives along axis 0 or 1.
        """
        first_powers = self._powers(0, first, along == 0)
        second_powers: Array = self._powers(1, second, along == 1).astype(dtype)
        by_first = (first_powers.T @ self._coefficients).astype(dtype)
        return np.einsum("cik,kj->cij", by_first, second_powers)

    def at(self, points: Array, along: int | None = None) -> Array:
        """Evaluate at `points`, [(first, second), n], as [components, n].

        With `along`, the results are the derivatives along axis 0 or 1.
        """
        first, second = points
        by_second = np.einsum("cik,kn->cin", self._coefficients, self._powers(1, second, along == 1))
        return np.einsum("cin,in->cn", by_second, self._powers(0, first, along == 0))
