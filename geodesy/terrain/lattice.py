"""Smooth maps between grids, computed exactly at 4 x 4 nodes and interpolated between them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array

_NODES = np.cos(np.pi * (np.arange(4) + 0.5) / 4)
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True))


class Lattice:
    """A bicubic stand-in for `exact(first, second)` over the rectangle that holds `points`, [2, n]."""

    def __init__(
        self, exact: Callable[[Array, Array], Sequence[Array]], points: Array, margin: Array | float = 1
    ) -> None:
        self._middle, self._half = (
            (points.min(axis=1) + points.max(axis=1)) / 2,
            np.ptp(points, axis=1) / 2 + margin,
        )
        first, second = self._middle[:, None] + self._half[:, None] * _NODES
        self._coefficients = (
            _FIT @ np.array(exact(first[:, None] + 0 * second, second + 0 * first[:, None])) @ _FIT.T
        )

    def _powers(self, axis: int, values: Array, derivative: bool) -> Array:
        x = (values - self._middle[axis]) / self._half[axis]
        if derivative:
            return np.array([0 * x, np.ones_like(x), 2 * x, 3 * x * x]) / self._half[axis]
        return np.array([np.ones_like(x), x, x * x, x * x * x])

    def on_grid(
        self, first: Array, second: Array, along: int | None = None, dtype: type = np.float32
    ) -> Array:
        """Values at every pair of the two axes' values, or their derivatives `along` one axis."""
        left = (self._powers(0, first, along == 0).T @ self._coefficients).astype(dtype)
        return np.einsum("cik,kj->cij", left, self._powers(1, second, along == 1).astype(dtype))

    def at(self, points: Array, along: int | None = None) -> Array:
        """Values at single points."""
        right = np.einsum("cik,kn->cin", self._coefficients, self._powers(1, points[1], along == 1))
        return np.einsum("cin,in->cn", right, self._powers(0, points[0], along == 0))
