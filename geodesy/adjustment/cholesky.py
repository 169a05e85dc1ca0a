"""Sparse Cholesky factors with the selected inverse, which scipy lacks.

The unknowns are ordered by minimum degree and gathered into dense fronts, so the work is done by LAPACK.
Takahashi's recurrence then gives the inverse on the fronts alone, which holds every entry that the
errors and redundancy numbers need.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.sparse.linalg import splu

from ..arrays import Array
from ..errors import check_size
from ..progress import Progress

MOST_ENTRIES = 400_000_000
_SMALL_FRONT = 40
_LEAST_PIVOT = 1e-11  # of a matrix scaled to a unit diagonal


@dataclass
class _Front:
    """The unknowns start:stop, and the later ones (`border`) that they touch once eliminated."""

    start: int
    stop: int
    border: Array
    entries: slice
    places: Array  # of those entries in the flattened front
    children: list[tuple[int, Array]] = field(default_factory=list)  # with their borders' places in it


def _gather(size: int, rows: Array, columns: Array) -> tuple[Array, Array]:
    """Each unknown's place in the order of elimination, and where the fronts start."""
    off = rows != columns
    links = sparse.coo_matrix((np.full(off.sum(), -1.0), (rows[off], columns[off])), (size, size))
    links = links + links.T
    # A matrix of the same pattern that is sure to be regular, so that SuperLU finds the order and the fill.
    stand_in = (links + sparse.diags(1e-3 - np.asarray(links.sum(axis=0)).ravel())).tocsc()
    factors = splu(stand_in, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    lower = factors.L
    later = np.where(lower.indices > np.repeat(np.arange(size), np.diff(lower.indptr)), lower.indices, size)
    parent = np.minimum.reduceat(later, lower.indptr[:-1]).tolist()
    border = [int(count) - 1 for count in np.diff(lower.indptr)]
    members, head = [1] * size, list(range(size))
    for node, above in enumerate(parent):
        if above < size:
            padding = members[above] + border[above] - border[node]
            if (
                members[node] + members[above] <= _SMALL_FRONT
                or padding * members[node] <= 2 * border[node] + 200
            ):
                members[above] += members[node]
                head[node] = above
    for node in reversed(range(size)):
        head[node] = head[head[node]]
    order = np.argsort(head, kind="stable")
    return np.argsort(order)[factors.perm_c], np.flatnonzero(np.diff(np.array(head)[order], prepend=-1))


class Pattern:
    """The structure of symmetric matrices with entries at (rows, columns), each pair listed once."""

    def __init__(self, size: int, rows: Array, columns: Array) -> None:
        self.size, self.rows, self.columns = size, rows, columns
        self.place, starts = _gather(size, rows, columns) if size else (rows, rows)
        low, high = np.sort([self.place[rows], self.place[columns]], axis=0)
        self.by_column = np.argsort(low, kind="stable")
        low, high = low[self.by_column], high[self.by_column]
        bounds = np.r_[starts, size].tolist()
        first = np.searchsorted(low, bounds).tolist()
        front_of = np.repeat(np.arange(len(starts)), np.diff(bounds))
        waiting: list[list[int]] = [[] for _ in starts]
        self.fronts: list[_Front] = []
        for number, (start, stop) in enumerate(zip(bounds, bounds[1:])):
            entries, borders = (
                slice(first[number], first[number + 1]),
                [self.fronts[each].border for each in waiting[number]],
            )
            unknowns = np.unique(np.concatenate([np.arange(start, stop), high[entries], *borders]))
            places = unknowns.searchsorted(high[entries]) * len(unknowns) + (low[entries] - start)
            children = list(zip(waiting[number], map(unknowns.searchsorted, borders)))
            self.fronts.append(_Front(start, stop, unknowns[stop - start :], entries, places, children))
            if len(unknowns) > stop - start:
                waiting[front_of[unknowns[stop - start]]].append(number)
        largest = max((len(each.border) + each.stop - each.start for each in self.fronts), default=0)
        check_size(largest**2, MOST_ENTRIES, "numbers in one dense block", "Split the network.")


def _pinned_cholesky(block: Array) -> tuple[Array, list[int]]:
    """The lower factor. An unknown without a pivot is held by a unit spring, and listed."""
    pinned: list[int] = []
    while True:
        lower, failed = dpotrf(block, lower=True)
        weak = np.flatnonzero(lower.diagonal()[: failed - 1 if failed else None] ** 2 < _LEAST_PIVOT)
        if not failed and not len(weak):
            return lower, pinned
        pinned.append(int(weak[0]) if len(weak) else failed - 1)
        block[pinned[-1], pinned[-1]] += 1


class Factor:
    """A positive semi-definite matrix, factored. If it is singular, `solve` and `inverse` are those of a
    generalised inverse, right for everything that the matrix determines."""

    def __init__(self, pattern: Pattern, values: Array, progress: Progress) -> None:
        self._pattern, self._progress = pattern, progress
        on_diagonal = pattern.rows == pattern.columns
        diagonal = np.bincount(pattern.rows[on_diagonal], values[on_diagonal], pattern.size)
        self._scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
        scaled = (values * self._scale[pattern.rows] * self._scale[pattern.columns])[pattern.by_column]
        self._blocks: list[tuple[Array, Array]] = []
        self.pinned: list[int] = []
        updates: dict[int, Array] = {}
        for number, front in enumerate(pattern.fronts):
            progress.check()
            own = front.stop - front.start
            width = own + len(front.border)
            flat = np.zeros(width * width)
            flat[front.places] = scaled[front.entries]
            for child, places in front.children:
                flat[places[:, None] * width + places] += updates.pop(child)
            dense = flat.reshape(width, width)
            lower, pinned = _pinned_cholesky(dense[:own, :own])
            self.pinned += [front.start + each for each in pinned]
            root = dtrtri(lower, lower=True)[0]
            below = dense[own:, :own] @ root.T
            updates[number] = dense[own:, own:] - below @ below.T
            self._blocks.append((root.T @ root, below @ root))

    def _solve_ordered(self, values: Array) -> Array:
        steps = list(zip(self._pattern.fronts, self._blocks))
        for front, (_, coupling) in steps:
            values[front.border] -= coupling @ values[front.start : front.stop]
        for front, (inverse, coupling) in reversed(steps):
            own = values[front.start : front.stop]
            own[:] = inverse @ own - coupling.T @ values[front.border]
        return values[self._pattern.place]

    def solve(self, right: Array) -> Array:
        """`right` is a vector, or a matrix with one column per case."""
        scale, ordered = self._scale.reshape(-1, *[1] * (right.ndim - 1)), np.empty(right.shape)
        ordered[self._pattern.place] = right * scale
        return self._solve_ordered(ordered) * scale

    def undetermined(self) -> Array:
        """Which unknowns move when the pinned ones do."""
        if not self.pinned:
            return np.zeros(self._pattern.size, dtype=bool)
        pushes = np.zeros((self._pattern.size, 2))
        pushes[self.pinned] = np.random.default_rng(0).uniform(1, 2, (len(self.pinned), 2))
        return np.abs(self._solve_ordered(pushes)).max(axis=1) > 1e-6

    def inverse(self) -> Array:
        """The inverse's entries at the pattern's own positions."""
        pattern = self._pattern
        entries = np.empty(len(pattern.rows))
        borders: dict[int, Array] = {}
        for number in reversed(range(len(pattern.fronts))):
            self._progress.check()
            front, (inverse, coupling) = pattern.fronts[number], self._blocks[number]
            own = front.stop - front.start
            width = own + len(front.border)
            dense = np.empty((width, width))
            dense[own:, own:] = borders.pop(number, 0)
            dense[own:, :own] = -(dense[own:, own:] @ coupling)
            dense[:own, own:] = dense[own:, :own].T
            dense[:own, :own] = inverse - coupling.T @ dense[own:, :own]
            entries[pattern.by_column[front.entries]] = dense.ravel()[front.places]
            for child, places in front.children:
                borders[child] = dense.take(places, axis=0).take(places, axis=1)
        return entries * self._scale[pattern.rows] * self._scale[pattern.columns]
