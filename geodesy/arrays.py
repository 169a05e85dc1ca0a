"""Array types and index helpers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray  # from numpy 1.21

    Array = NDArray[Any]
else:
    Array = np.ndarray
Key = TypeVar("Key", bound=Hashable)


def floats(value: Array | float, size: int) -> Array:
    """Return `value`, a number or an array, as a new float array of `size` elements."""
    return np.full(size, value, dtype=float)


def fill(values: Array, default: Array | float) -> Array:
    """Return `values`, with `default` wherever they are NaN."""
    return np.where(np.isnan(values), default, values)


def number_keys(keys: Iterable[Key]) -> tuple[Array, list[Key]]:
    """Number equal `keys` alike, in order of first appearance; return the numbers and the distinct keys."""
    numbers: dict[Key, int] = {}
    index = [numbers.setdefault(key, len(numbers)) for key in keys]
    return np.array(index, dtype=np.int64), list(numbers)


def groups(labels: Array) -> list[Array]:
    """Return the indices that share one of the `labels`: an array per label, each in its original order."""
    if not len(labels):
        return []
    order = np.argsort(labels, kind="stable")
    changes = np.flatnonzero(np.diff(labels[order])) + 1
    return np.split(order, changes)


def batches(indices: Array, size: int) -> list[Array]:
    """Split `indices` into consecutive pieces of at most `size`."""
    return [indices[start : start + size] for start in range(0, len(indices), size)]


def ragged(counts: Array) -> tuple[Array, Array]:
    """List the parts of items with `counts` parts each: every part's item, and its number within that."""
    item = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    first_part = np.cumsum(counts, dtype=np.int64) - counts
    return item, np.arange(len(item), dtype=np.int64) - first_part[item]


def divide(numerator: Array | float, denominator: Array | float, otherwise: float = np.nan) -> Array:
    """Return `numerator` over `denominator`, or `otherwise` where the denominator is zero."""
    zero = np.equal(denominator, 0)
    quotient = np.divide(numerator, np.where(zero, 1, denominator))
    return np.where(zero, otherwise, quotient)


def spread(values: Array, indices: Array, size: int) -> Array:
    """Return an array of `size` with `values` at `indices` and NaN elsewhere."""
    whole = np.full(size, np.nan)
    whole[indices] = values
    return whole
