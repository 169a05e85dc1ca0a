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
from .leaves import Leaves, Step

MOST_ENTRIES = 400_000_000
_SMALL_FRONT = 40  # unknowns; below this, the calls cost more than the arithmetic
_SPARE_ZEROS = 200  # that a larger front may take in, for the same reason
_HUB_LINKS = 10  # times the root of the size: an unknown with more links is eliminated last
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

    @property
    def own(self) -> int:
        return self.stop - self.start

    @property
    def width(self) -> int:
        return self.own + len(self.border)


def _elimination_tree(size: int, rows: Array, columns: Array) -> tuple[Array, list[int], list[int]]:
    """Order the unknowns by minimum degree, and return the elimination tree of that order.

    The results are each unknown's place; then per place, its parent (`size` at a root) and the number of
    later unknowns that it touches.
    """
    off = rows != columns
    links = sparse.coo_matrix((np.full(off.sum(), -1.0), (rows[off], columns[off])), (size, size))
    links = links + links.T
    # A matrix of the same pattern that is sure to be regular, so that SuperLU finds the order and the fill.
    diagonal = 1e-3 - np.asarray(links.sum(axis=0)).ravel()
    stand_in = (links + sparse.diags(diagonal)).tocsc()
    # Narrow panels suit the short columns of a network.
    factors = splu(
        stand_in, "MMD_AT_PLUS_A", diag_pivot_thresh=0, panel_size=2, options={"SymmetricMode": True}
    )
    lower = factors.L
    column_starts = lower.indptr[:-1]
    if not np.array_equal(lower.indices[column_starts], np.arange(size)):
        lower.sort_indices()  # puts the diagonal first, where it usually is
    later = lower.indices.copy()
    later[column_starts] = size
    parent = np.minimum.reduceat(later, column_starts)
    border = np.diff(lower.indptr) - 1
    return factors.perm_c.astype(np.int64), parent.tolist(), border.tolist()


def _front_heads(parent: list[int], border: list[int]) -> Array:
    """Return the last unknown of each unknown's front. It joins its parent's where that adds few zeros."""
    size = len(parent)
    members = [1] * size
    head = list(range(size))
    for node, above in enumerate(parent):
        if above == size:
            continue
        small = members[node] + members[above] <= _SMALL_FRONT
        zeros = (members[above] + border[above] - border[node]) * members[node]
        if small or zeros <= 2 * border[node] + _SPARE_ZEROS:
            members[above] += members[node]
            head[node] = above
    for node in reversed(range(size)):
        head[node] = head[head[node]]
    return np.array(head, dtype=np.int64)


def _gather(size: int, rows: Array, columns: Array) -> tuple[Array, Array]:
    """Return each unknown's place in the order of elimination, and the places where the fronts start."""
    if not size:
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
    links = np.bincount(np.r_[rows, columns], minlength=size)
    is_hub = links > _HUB_LINKS * np.sqrt(size)
    if is_hub.any() and not is_hub.all():
        return _gather_with_hubs_last(is_hub, rows, columns)
    by_degree, parent, border = _elimination_tree(size, rows, columns)
    head = _front_heads(parent, border)
    order = np.argsort(head, kind="stable")
    place = np.empty(size, dtype=np.int64)
    place[order] = np.arange(size)
    starts = np.flatnonzero(np.diff(head[order], prepend=-1))
    return place[by_degree], starts


def _gather_with_hubs_last(is_hub: Array, rows: Array, columns: Array) -> tuple[Array, Array]:
    """Order the unknowns as `_gather` does, with the hubs in one last front.

    An unknown that touches most others, as a common k does, would make the search for an order quadratic.
    """
    others = int(np.count_nonzero(~is_hub))
    number = np.cumsum(~is_hub, dtype=np.int64) - 1
    kept = ~is_hub[rows] & ~is_hub[columns]
    place = np.empty(len(is_hub), dtype=np.int64)
    place[~is_hub], starts = _gather(others, number[rows[kept]], number[columns[kept]])
    place[is_hub] = np.arange(others, len(is_hub))
    return place, np.append(starts, others)


def _fronts(bounds: list[int], rows: Array, columns: Array) -> list[_Front]:
    """Build the fronts between `bounds` from the lower triangle's `rows` and `columns`, sorted by column."""
    count = len(bounds) - 1
    first_entry = np.searchsorted(columns, bounds).tolist()
    front_of = np.repeat(np.arange(count), np.diff(bounds))
    children: list[list[int]] = [[] for _ in range(count)]
    fronts: list[_Front] = []
    for number, (start, stop) in enumerate(zip(bounds, bounds[1:])):
        entries = slice(first_entry[number], first_entry[number + 1])
        borders = [fronts[child].border for child in children[number]]
        own = np.arange(start, stop, dtype=np.int64)
        unknowns = np.unique(np.concatenate([own, rows[entries], *borders]))
        places = unknowns.searchsorted(rows[entries]) * len(unknowns) + (columns[entries] - start)
        child_places = [unknowns.searchsorted(child_border) for child_border in borders]
        border = unknowns[len(own) :]
        fronts.append(_Front(start, stop, border, entries, places, list(zip(children[number], child_places))))
        if len(border):
            children[front_of[border[0]]].append(number)
    return fronts


class Pattern:
    """The structure of symmetric matrices with entries at (rows, columns), each pair listed once.

    Its `leaves` are eliminated first, step by step. The fronts take the rest: the unknowns `in_order`.
    """

    def __init__(self, size: int, rows: Array, columns: Array) -> None:
        self.size = size
        self.rows = np.asarray(rows, dtype=np.int64)
        self.columns = np.asarray(columns, dtype=np.int64)
        self.leaves: list[Leaves] = []
        rows, columns = self.rows, self.columns
        is_left = np.ones(size, dtype=bool)
        while leaves := Leaves.among(is_left, rows, columns):
            self.leaves.append(leaves)
            is_left[leaves.unknowns] = False
            rows, columns = leaves.rows, leaves.columns

        left = np.flatnonzero(is_left)
        number = np.cumsum(is_left, dtype=np.int64) - 1
        rows, columns = number[rows], number[columns]
        place, starts = _gather(len(left), rows, columns)
        self.in_order = left[np.argsort(place)]
        low = np.minimum(place[rows], place[columns])
        high = np.maximum(place[rows], place[columns])
        self.by_column = np.argsort(low, kind="stable")
        self.fronts = _fronts([*starts.tolist(), len(left)], high[self.by_column], low[self.by_column])
        largest = max((front.width for front in self.fronts), default=0)
        check_size(largest**2, MOST_ENTRIES, "numbers in one dense block", "Split the network.")


def _pinned_cholesky(block: Array) -> tuple[Array, list[int]]:
    """Return the lower Cholesky factor of `block`, and the unknowns that had to be pinned.

    An unknown without a pivot is held by a unit spring, which changes `block`.
    """
    pinned: list[int] = []
    while True:
        lower, failed = dpotrf(block, lower=True)
        reached = failed - 1 if failed else len(block)  # LAPACK counts from 1
        weak = np.flatnonzero(lower.diagonal()[:reached] ** 2 < _LEAST_PIVOT)
        if not failed and not len(weak):
            return lower, pinned
        unknown = int(weak[0]) if len(weak) else reached
        block[unknown, unknown] += 1
        pinned.append(unknown)


class Factor:
    """A positive semi-definite matrix, factored. If it is singular, `solve` and `inverse` are those of a
    generalised inverse, right for everything that the matrix determines."""

    def __init__(self, pattern: Pattern, values: Array, progress: Progress) -> None:
        self._pattern = pattern
        self._progress = progress
        on_diagonal = pattern.rows == pattern.columns
        diagonal = np.bincount(pattern.rows[on_diagonal], values[on_diagonal], pattern.size)
        self._scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
        scaled = values * self._scale[pattern.rows] * self._scale[pattern.columns]
        self.pinned: list[int] = []
        self._steps: list[Step] = []
        for leaves in pattern.leaves:
            pivot = leaves.pivots(scaled)
            is_weak = pivot < _LEAST_PIVOT
            self.pinned += leaves.unknowns[is_weak].tolist()
            step, scaled = leaves.eliminate(scaled, pivot + is_weak)
            self._steps.append(step)
        self._blocks: list[tuple[Array, Array]] = []
        roots = self._factor_fronts(scaled[pattern.by_column])
        of_leaves = sum(np.log(step.pivot).sum() for step in self._steps)
        self.log_determinant = float(of_leaves + 2 * (np.log(roots).sum() - np.log(self._scale).sum()))

    def _factor_fronts(self, scaled: Array) -> Array:
        """Factor what the leaves have left, with the entries `scaled`. Return the factor's diagonal."""
        pattern = self._pattern
        updates: dict[int, Array] = {}
        pivots = np.empty(len(pattern.in_order))
        for number, front in enumerate(pattern.fronts):
            self._progress.check()
            own, width = front.own, front.width
            flat = np.zeros(width * width)
            flat[front.places] = scaled[front.entries]
            for child, places in front.children:
                targets = (places[:, None] * width + places).ravel()
                flat[targets] += updates.pop(child).ravel()
            dense = flat.reshape(width, width)
            lower, pinned = _pinned_cholesky(dense[:own, :own])
            self.pinned += [int(pattern.in_order[front.start + unknown]) for unknown in pinned]
            pivots[front.start : front.stop] = lower.diagonal()
            root, _ = dtrtri(lower, lower=True)
            below = dense[own:, :own] @ root.T
            updates[number] = dense[own:, own:] - below @ below.T
            inverse = root.T @ root
            coupling = below @ root
            self._blocks.append((inverse, coupling))
        return pivots

    def _solve_fronts(self, values: Array) -> Array:
        """Substitute forward and back on `values`, which are in the order of the fronts."""
        steps = list(zip(self._pattern.fronts, self._blocks))
        for front, (_, coupling) in steps:
            values[front.border] -= coupling @ values[front.start : front.stop]
        for front, (inverse, coupling) in reversed(steps):
            own = values[front.start : front.stop]
            own[:] = inverse @ own - coupling.T @ values[front.border]
        return values

    def _solve_scaled(self, values: Array) -> Array:
        """Solve the scaled equations for the right-hand sides `values`, which are overwritten."""
        pattern = self._pattern
        steps = list(zip(pattern.leaves, self._steps))
        for leaves, step in steps:
            values -= step.coupling @ values[leaves.unknowns]
        values[pattern.in_order] = self._solve_fronts(values[pattern.in_order])
        for leaves, step in reversed(steps):
            values[leaves.unknowns] = (values[leaves.unknowns].T / step.pivot).T - step.coupling.T @ values
        return values

    def solve(self, right: Array) -> Array:
        """Solve the equations for the right-hand side `right`: a vector, or one column per case."""
        scale = self._scale if right.ndim == 1 else self._scale[:, None]
        return self._solve_scaled(right * scale) * scale

    def undetermined(self) -> Array:
        """Return a mask of the unknowns that move when the pinned ones do."""
        if not self.pinned:
            return np.zeros(self._pattern.size, dtype=bool)
        # Two random pushes, so that no movement cancels by chance.
        pushes = np.zeros((self._pattern.size, 2))
        pushes[self.pinned] = np.random.default_rng(0).uniform(1, 2, (len(self.pinned), 2))
        return np.abs(self._solve_scaled(pushes)).max(axis=1) > 1e-6

    def inverse(self) -> Array:
        """Return the inverse's entries at the pattern's own positions, by Takahashi's recurrence."""
        pattern = self._pattern
        entries = np.empty(len(pattern.by_column))
        borders: dict[int, Array] = {}
        for number in reversed(range(len(pattern.fronts))):
            self._progress.check()
            front = pattern.fronts[number]
            inverse, coupling = self._blocks[number]
            own, width = front.own, front.width
            dense = np.empty((width, width))
            dense[own:, own:] = borders.pop(number, 0)
            dense[own:, :own] = -(dense[own:, own:] @ coupling)
            dense[:own, own:] = dense[own:, :own].T
            dense[:own, :own] = inverse - coupling.T @ dense[own:, :own]
            entries[pattern.by_column[front.entries]] = dense.ravel()[front.places]
            for child, places in front.children:
                borders[child] = dense.take(places, axis=0).take(places, axis=1)
        for leaves, step in zip(pattern.leaves[::-1], self._steps[::-1]):
            entries = leaves.inverse(step, entries)
        return entries * self._scale[pattern.rows] * self._scale[pattern.columns]
