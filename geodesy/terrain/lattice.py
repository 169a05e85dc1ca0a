"""Smooth maps between grids, computed exactly at 4 x 4 nodes and interpolated between them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array

_NODES = np.cos(np.pi * (np.arange(4) + 0.5) / 4)
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True))


class Lattice:
    """A bicubic stand-in for `exact(first, second)` over a rectangle of its two arguments."""

    def __init__(self, exact: Callable[[Array, Array], Sequence[Array]], first: Array, second: Array) -> None:
        self._frames = [
            ((axis.min() + axis.max()) / 2, max(np.ptp(axis) / 2, 1.0)) for axis in (first, second)
        ]
        nodes = np.meshgrid(*(middle + half * _NODES for middle, half in self._frames), indexing="ij")
        self._coefficients = _FIT @ np.array(exact(*nodes)) @ _FIT.T

    def _powers(self, axis: int, values: Array, derivative: bool = False) -> Array:
        middle, half = self._frames[axis]
        powers = np.vander((values - middle) / half, 4, increasing=True)
        return np.roll(powers, 1, axis=1) * np.arange(4) / half if derivative else powers

    def on_grid(self, first: Array, second: Array, along: int | None = None, dtype: type = float) -> Array:
        """Values at every pair of the two axes' values, or their derivatives `along` one axis."""
        left = (self._powers(0, first, along == 0) @ self._coefficients).astype(dtype)
        return np.einsum("cik,kj->cij", left, self._powers(1, second, along == 1).T.astype(dtype, order="C"))

    def at(self, first: Array, second: Array, along: int | None = None) -> Array:
        """Values at single points."""
        left = self._powers(0, first, along == 0) @ self._coefficients
        return (left * self._powers(1, second, along == 1)).sum(axis=-1)
