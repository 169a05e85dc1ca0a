"""Eliminates many unknowns with few links all at once, before the dense fronts take the rest.

A large network has a random effect for each line, or a point for each side shot. As fronts they would cost
one round of calls each. Since no two of these leaves are linked, a few array operations serve them all.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Array

_MOST_LINKS = 12
_LEAST_LEAVES = 1000
_LEAST_SHARE = 0.1  # of the unknowns that are left


@dataclass(frozen=True)
class Step:
    """The numbers of one elimination: each leaf's `pivot`, and each link's entry over its leaf's pivot."""

    pivot: Array
    ratio: Array
    coupling: sparse.csc_matrix


class Leaves:
    """The `unknowns` that one step eliminates from a symmetric matrix of `size` unknowns.

    The matrix has entries at (rows, columns), each pair once. `rows` and `columns` are those that remain.
    """

    def __init__(self, size: int, rows: Array, columns: Array, is_leaf: Array) -> None:
        self.unknowns = np.flatnonzero(is_leaf)
        self._size = size
        self._entries = len(rows)
        number = np.cumsum(is_leaf, dtype=np.int64) - 1
        at_row, at_column = is_leaf[rows], is_leaf[columns]
        self._diagonal = np.flatnonzero(at_row & at_column)
        self._diagonal_leaf = number[rows[self._diagonal]]
        self._kept = np.flatnonzero(~at_row & ~at_column)

        links = np.flatnonzero(at_row != at_column)
        leaf = number[np.where(at_row, rows, columns)[links]]
        order = np.argsort(leaf, kind="stable")
        self._links, self._leaf = links[order], leaf[order]
        self._neighbour = np.where(at_row, columns, rows)[self._links]
        self._first_link = self._leaf.searchsorted(np.arange(len(self.unknowns) + 1))

        # Each pair of a leaf's links changes the entry between their two neighbours.
        partners = self._first_link[self._leaf + 1] - np.arange(len(links))
        self._one = np.repeat(np.arange(len(links)), partners)
        self._other = self._one + np.arange(len(self._one)) - (np.cumsum(partners) - partners)[self._one]
        first = np.r_[rows[self._kept], self._neighbour[self._one]]
        second = np.r_[columns[self._kept], self._neighbour[self._other]]
        keys, entry = np.unique(
            np.minimum(first, second) * size + np.maximum(first, second), return_inverse=True
        )
        self.rows, self.columns = np.divmod(keys, size)
        self._kept_entry, self._pair_entry = np.split(entry, [len(self._kept)])

    @classmethod
    def among(cls, is_left: Array, rows: Array, columns: Array) -> Leaves | None:
        """Choose leaves among the unknowns that `is_left` marks; None if there are too few to pay."""
        size = len(is_left)
        if np.count_nonzero(is_left) < _LEAST_LEAVES:
            return None
        one, other = rows[rows != columns], columns[rows != columns]
        links = np.bincount(one, minlength=size) + np.bincount(other, minlength=size)
        # Of two neighbours, the one with more links waits. Chance decides between equals, as along a chain.
        turn = links + np.random.default_rng(0).random(size)
        is_leaf = is_left & (links <= _MOST_LINKS)
        is_leaf[np.where(turn[one] > turn[other], one, other)] = False
        if np.count_nonzero(is_leaf) < max(_LEAST_LEAVES, _LEAST_SHARE * np.count_nonzero(is_left)):
            return None
        return cls(size, rows, columns, is_leaf)

    def pivots(self, values: Array) -> Array:
        """Return the leaves' diagonal entries among the matrix's `values`."""
        return np.bincount(self._diagonal_leaf, values[self._diagonal], len(self.unknowns))

    def eliminate(self, values: Array, pivot: Array) -> tuple[Step, Array]:
        """Return the step that eliminates the leaves, and the values of the matrix that remains."""
        linked = values[self._links]
        ratio = linked / pivot[self._leaf]
        remaining = np.zeros(len(self.rows))
        remaining[self._kept_entry] = values[self._kept]
        remaining -= np.bincount(self._pair_entry, linked[self._one] * ratio[self._other], len(self.rows))
        coupling = sparse.csc_matrix((ratio, self._neighbour, self._first_link), (self._size, len(pivot)))
        return Step(pivot, ratio, coupling), remaining

    def inverse(self, step: Step, remaining: Array) -> Array:
        """Return the inverse's entries in the whole matrix, from those in the `remaining` one."""
        between = remaining[self._pair_entry]
        count = len(self._links)
        to_one = np.bincount(self._one, between * step.ratio[self._other], count)
        to_other = np.bincount(
            self._other, between * step.ratio[self._one] * (self._one != self._other), count
        )
        of_links = -(to_one + to_other)
        of_leaves = 1 / step.pivot - np.bincount(self._leaf, step.ratio * of_links, len(step.pivot))
        entries = np.empty(self._entries)
        entries[self._kept] = remaining[self._kept_entry]
        entries[self._links] = of_links
        entries[self._diagonal] = of_leaves[self._diagonal_leaf]
        return entries
