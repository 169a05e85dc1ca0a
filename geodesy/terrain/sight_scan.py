"""The walk of legs across the DEM, which finds the pieces where the ground may matter.

A leg is cut into straight stretches of a few cells. Stretches that the local summits rule out are dropped.
The others are cut at the grid lines, between which the clearance is a parabola.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, batches, groups
from ..progress import Progress
from .dem import Dem
from .low_ground import caution_about_sights
from .rays import Rays, ray_height
from .sight_extremes import RATIOS, Parabolas, Scan, effect, scan_parabolas
from .sight_legs import LEG_CELLS, Legs, cells_long, cubic_basis

_STRETCH_CELLS = 4
_STRETCH_METRES = 200  # a straight line follows the geodesic to about a millimetre over this length
_WINDOW_STEP = 1024
_WINDOW_LEGS = 8000
_BATCH_STRETCHES = 96_000
_ANY_CLEARANCE = 1e9


class _Line(NamedTuple):
    """A quantity that is linear along each stretch."""

    start: Array
    step: Array

    @classmethod
    def between(cls, at_nodes: Array, first: Array) -> _Line:
        """Return the lines from the values `at_nodes` with the indices `first` to the next ones."""
        start = at_nodes.take(first)
        return cls(start, at_nodes.take(first + 1) - start)

    def at(self, stretch: Array, share: Array) -> Array:
        """Return the quantity at a `share` of the way along each `stretch`."""
        return self.start[stretch] + share * self.step[stretch]


class _Stretches(NamedTuple):
    """Straight stretches of legs, whose `row` and `column` count in the window.

    Ground lower than `needed` [m] does not matter.
    """

    leg: Array
    row: _Line
    column: _Line
    t: _Line
    needed: Array


class _Ground(NamedTuple):
    """The bilinear surface at points: its height, its slopes per row and per column, and its twist."""

    height: Array
    slope_down: Array
    slope_right: Array
    twist: Array


def _cut_at_grid_lines(stretches: _Stretches) -> tuple[Array, Array, Array]:
    """Cut the stretches into pieces within one cell each.

    Returns each piece's stretch, and the shares of that at which it begins and ends.
    """
    knots = np.ones((len(stretches.leg), 2 * _STRETCH_CELLS + 2), np.float32)
    knots[:, 0] = 0
    for axis, (start, step) in enumerate((stretches.row, stretches.column)):
        to_first_line = np.where(step > 0, np.ceil(start) - start, start - np.floor(start))
        share_per_cell = 1 / (np.abs(step) + 1e-12)
        for line in range(_STRETCH_CELLS):
            share = (to_first_line + line) * share_per_cell
            np.minimum(share, 1, out=knots[:, 1 + axis + 2 * line], casting="unsafe")
    knots.sort(axis=1)
    index = np.flatnonzero(np.diff(knots.ravel()) > 0)
    return index // knots.shape[1], knots.take(index), knots.take(index + 1)


def _greatest_nearby(values: Array) -> Array:
    """Return the greatest of each row, the one before it and the two after it."""
    pairs = values.copy(order="K")
    np.maximum(values[:-1], values[1:], out=pairs[:-1])
    greatest = pairs.copy(order="K")
    np.maximum(greatest[1:], pairs[:-1], out=greatest[1:])
    np.maximum(greatest[:-1], pairs[1:], out=greatest[:-1])
    return greatest


class _Window:
    """The piece of the DEM under the legs with the nodes `rows` and `columns`."""

    def __init__(self, dem: Dem, rays: Rays, rows: Array, columns: Array) -> None:
        self.dem = dem
        self.rays = rays
        longest = max(np.ptp(rows, axis=1).max(), np.ptp(columns, axis=1).max())
        pad = _STRETCH_CELLS + 4 + int(0.02 * longest)  # a leg may bulge between its nodes
        self.top = int(rows.min()) - pad
        self.left = int(columns.min()) - pad
        depth = (int(rows.max()) + pad - self.top) // 2 * 2
        self.width = (int(columns.max()) + pad - self.left) // 2 * 2
        corners_inside = dem.contains(self.top + np.array([0, depth]), self.left + np.array([0, self.width]))
        self.crosses_edge = not corners_inside.all()

        nodes = dem.read_nodes(self.top, self.left, depth, self.width)
        self.nodes = nodes.ravel()
        pairs = np.maximum(nodes[:-1], nodes[1:])
        cells = np.full(nodes.shape, np.inf, np.float32)
        np.maximum(pairs[:, :-1], pairs[:, 1:], out=cells[:-1, :-1])
        cells[np.isnan(cells)] = np.inf  # a void may be any height
        self.cell_tops = cells.ravel()
        # A stretch touches only nodes within two 2 x 2 blocks of its middle.
        self.summits = _greatest_nearby(_greatest_nearby(cells[::2, ::2]).T).T.ravel()

    def _ground(self, row: Array, column: Array) -> _Ground:
        """Evaluate the bilinear surface at points of the window; NaN in voids and outside the DEM."""
        top = row.astype(np.int64)
        left = column.astype(np.int64)
        index = top * self.width + left
        corner = self.nodes.take(index)
        to_right = self.nodes[1:].take(index) - corner
        to_below = self.nodes[self.width :].take(index) - corner
        twist = self.nodes[self.width + 1 :].take(index) - corner
        twist -= to_below + to_right
        down = (row - top).astype(np.float32)
        right = (column - left).astype(np.float32)
        slope_down = to_below + twist * right
        slope_right = to_right + twist * down
        height = corner.astype(float) + (to_right * right + slope_down * down)
        if self.crosses_edge:
            height[~self.dem.contains(row + self.top, column + self.left)] = np.nan
        return _Ground(height, slope_down, slope_right, twist)

    def scan(self, legs: Legs, chosen: Array, count: int) -> Scan:
        """Scan the `legs` with the indices `chosen`, each in `count` stretches."""
        stretches = self._candidate_stretches(legs, chosen, count)
        pieces = self._parabolas(stretches, legs.ray[chosen])
        return scan_parabolas(pieces, len(chosen))

    def _candidate_stretches(self, legs: Legs, chosen: Array, count: int) -> _Stretches:
        """Return the stretches that may hold an extreme or a void: all, on a leg that may be clear."""
        share = np.linspace(0, 1, count + 1)
        basis = cubic_basis(share)
        row = np.einsum("ij,jk->ik", legs.rows[chosen] - self.top, basis)
        column = np.einsum("ij,jk->ik", legs.columns[chosen] - self.left, basis)
        t = legs.start[chosen, None] + legs.span[chosen, None] * share
        height = ray_height(self.rays, legs.ray[chosen, None], t)
        ground = self._ground(row, column).height
        caution_about_sights(self.dem, ground)
        clearance = height - ground
        at_nodes = height - _clearance_bound(clearance, t)
        needed = np.minimum(at_nodes[:, 1:], at_nodes[:, :-1])

        block_row = ((row[:, 1:] + row[:, :-1]) / 4).astype(np.int64)
        block_column = ((column[:, 1:] + column[:, :-1]) / 4).astype(np.int64)
        summit = self.summits.take(block_row * (self.width // 2) + block_column)
        leg, step = np.nonzero(needed <= summit)
        first = leg * (count + 1) + step
        return _Stretches(
            leg=leg,
            row=_Line.between(row, first),
            column=_Line.between(column, first),
            t=_Line.between(t, first),
            needed=needed.take(first - leg),  # a leg has one stretch fewer than nodes
        )

    def _parabolas(self, stretches: _Stretches, leg_ray: Array) -> Parabolas:
        """Return the clearance over those pieces of the stretches whose cell is high enough to matter."""
        stretch, begin, end = _cut_at_grid_lines(stretches)
        middle = (begin + end.astype(float)) / 2
        row = stretches.row.at(stretch, middle)
        column = stretches.column.at(stretch, middle)
        cell_top = self.cell_tops.take(row.astype(np.int64) * self.width + column.astype(np.int64))
        kept = np.flatnonzero(cell_top >= stretches.needed[stretch])
        stretch = stretch[kept]
        middle = middle[kept]
        row = row[kept]
        column = column[kept]

        ground = self._ground(row, column)
        t_step = stretches.t.step[stretch]
        t = stretches.t.start[stretch] + middle * t_step
        rows_per_t = stretches.row.step[stretch] / t_step
        columns_per_t = stretches.column.step[stretch] / t_step
        leg = stretches.leg[stretch]
        ray = leg_ray[leg]
        sag = self.rays.sag[ray]
        slope = self.rays.rise[ray] - sag * (1 - 2 * t)
        slope -= ground.slope_down * rows_per_t
        slope -= ground.slope_right * columns_per_t
        return Parabolas(
            leg=leg,
            t=t,
            half=(end[kept] - middle) * t_step,
            value=ray_height(self.rays, ray, t) - ground.height,
            slope=slope,
            bend=sag - ground.twist * rows_per_t * columns_per_t,
        )


def _clearance_bound(sampled: Array, t: Array) -> Array:
    """Return the clearance below which an extreme can lie, given the one `sampled` at [legs, nodes].

    A blocked leg's extremes are negative, and no greater than those among its samples.
    """
    limit = np.full(t.shape, -np.inf)
    for ratio in RATIOS:
        divisor = effect(ratio, t)
        least = np.fmin.reduce(sampled / divisor, axis=1, keepdims=True, initial=np.inf)
        np.maximum(limit, least * divisor, out=limit)
    return np.where((limit >= 0) | np.isnan(sampled), _ANY_CLEARANCE, limit + 0.05)


def scan_legs(dem: Dem, rays: Rays, legs: Legs, progress: Progress) -> Scan:
    """Scan the `legs` of the `rays` over the `dem`, window by window.

    A leg far from the DEM lies wholly over a void.
    """
    scan = Scan.blank(void_share=legs.span)
    cells = cells_long(legs.rows, legs.columns)
    metres = rays.length[legs.ray] * legs.span
    stretches = np.fmax(cells / _STRETCH_CELLS, metres / _STRETCH_METRES)

    def scan_window(members: Array) -> None:
        """Read one window of the DEM, and enter its legs `members` in the scan."""
        window = _Window(dem, rays, legs.rows[members], legs.columns[members])
        # The longest first, so that the legs of a batch need about equally many stretches.
        members = members[np.argsort(-stretches[members])]
        while len(members):
            progress.check()
            count = int(stretches[members[0]]) + 1
            batch, members = np.split(members, [_BATCH_STRETCHES // count])
            scan.put(batch, window.scan(legs, batch, count))

    row = legs.rows.mean(axis=1)
    column = legs.columns.mean(axis=1)
    reach = 2 * LEG_CELLS
    near_rows = np.abs(row - dem.rows / 2) < dem.rows / 2 + reach
    near_columns = np.abs(column - dem.columns / 2) < dem.columns / 2 + reach
    near = np.flatnonzero(near_rows & near_columns & (cells < reach))
    windows = groups((row[near] // _WINDOW_STEP) * 2**20 + column[near] // _WINDOW_STEP)
    parts = [near[part] for window in windows for part in batches(window, _WINDOW_LEGS)]
    progress.in_threads(scan_window, parts)
    return scan
