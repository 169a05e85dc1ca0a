"""What goes wrong, said so that the caller can name the row or station."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .arrays import Array


class InputError(ValueError):
    """The input cannot be computed. The message gives the cause and the remedy."""


class ItemError(InputError):
    """Some elements of the input arrays are at fault; `indices` says which."""

    def __init__(self, indices: Iterable[int], problem: str, column: str = "") -> None:
        self.indices = [int(index) for index in indices]
        self.problem = problem
        self.column = column
        super().__init__(f"Element {listing(self.indices)}: {problem}")


class OutOfRange(InputError, IndexError):
    """An index beyond the elements. As an IndexError, it also ends a loop over them."""


class Cancelled(Exception):
    """The user stopped the computation."""


def refuse(faulty: Array, problem: str, column: str = "") -> None:
    """Raise ItemError, with the `problem` and its `column`, for any elements where `faulty` is true."""
    if np.any(faulty):
        raise ItemError(np.flatnonzero(faulty), problem, column)


def check_size(count: float, limit: int, what: str, remedy: str) -> None:
    """Refuse a task that needs a `count` of `what` above the `limit`, before it exhausts the memory.

    The message ends with the `remedy`.
    """
    if count > limit:
        raise InputError(f"This needs {count:,.0f} {what}; the limit is {limit:,}. {remedy}")


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join `names` for a message, and count those beyond the first `most`: 'A, B, C and 12 more'."""
    texts = [str(name) for name in names]
    rest = len(texts) - most
    shown = ", ".join(texts[:most])
    return f"{shown} and {rest} more" if rest > 0 else shown
