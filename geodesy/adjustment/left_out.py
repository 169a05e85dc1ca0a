"""The residuals of observations that took no part in an adjustment. Lengths are in metres."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, fill
from ..means import weighted_means
from ..numbering import number_rows


def from_the_like(values: Array, keys: Sequence[Array], wanted: Sequence[Array]) -> Array:
    """Return for each row of the `wanted` keys the mean of the `values` with the same `keys`, or NaN."""
    numbering = number_rows(*(np.r_[own, other] for own, other in zip(keys, wanted)))
    own_number = numbering.number[: len(values)]
    means = weighted_means(own_number, values, size=len(numbering))
    return means.mean[numbering.number[len(values) :]]


def borrowed_k(k: Array, keys: Sequence[Array], wanted: Sequence[Array]) -> Array:
    """Return for each row of the `wanted` keys the mean `k` of the adjusted sights most like it.

    Those are the sights that agree in all `keys`, else in all but the last, and so on.
    """
    borrowed = np.full(len(wanted[0]), np.nan)
    for count in range(len(keys), 0, -1):
        borrowed = fill(borrowed, from_the_like(k, keys[:count], wanted[:count]))
    return fill(borrowed, k.mean())


def misfit(height: Array, start: Array, end: Array, rise: Array) -> Array:
    """Return the difference of the adjusted `height` from `start` to `end`, minus the observed `rise`."""
    return height[end] - height[start] - rise
