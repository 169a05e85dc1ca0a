"""Whether rays clear the bilinear terrain, by how much, and what would clear them.

A ray is cut into legs that fit one DEM window, and a leg into stretches of a few cells. Stretches that
the local summits rule out are dropped. In the others the clearance is a parabola between any two grid
lines, so its extremes are found in closed form and no ridge can be stepped over.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter

from ..arrays import Array, batches, divide, fill, floats, groups, ragged
from ..errors import check_size
from ..progress import SILENT, Progress
from .dem import Dem
from .rays import Rays

MOST_LEGS = 20_000_000
LEAST_AIR = 0.1  # floor of the clearance in the equivalent height, whose integral diverges at zero
_LEG_CELLS = 512
_LEG_METRES = 20_000  # a cubic follows the geodesic to a millimetre over this length
_STRETCH_CELLS = 4
_STRETCH_METRES = 200  # and a straight line to about a millimetre over this one
_WINDOW_STEP = 1024
_BATCH_STRETCHES = 48_000
_CUBIC_NODES = np.linspace(0, 1, 4)
_CUBIC_FIT = np.linalg.inv(np.vander(_CUBIC_NODES, increasing=True)).T
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True)
class Clearances:
    """Per ray, in metres. Where `visible` is NaN (a void could hide the target) the figures are NaN too."""

    visible: Array
    clearance: Array
    clear_at: Array
    equivalent_height: Array
    target_mast: Array
    observer_mast: Array
    k_limit: Array  # the sight is clear for any greater k
    coverage: Array


@dataclass(frozen=True)
class _Legs:
    ray: Array
    start: Array
    span: Array
    rows: Array  # pixel coordinates at the four nodes of each leg
    columns: Array


def mark_shares(dem: Dem, rays: Rays, mark_radius: float | None) -> Array:
    """The share of each ray, at either end, in which the ground cannot hide the mark.

    By default it is a cell's diagonal: the reach of the four cells that give the DEM's height there.
    """
    if mark_radius is None:
        origins, ray_origin = np.unique(rays.longitude + 1j * rays.latitude, return_inverse=True)
        radius = fill(np.linalg.norm(dem.cell_sides(origins.real, origins.imag), axis=-1), 0)[ray_origin]
    else:
        radius = floats(mark_radius, len(rays))
    return np.clip(radius / rays.length, 1e-6, 0.45)


def _pixels(dem: Dem, rays: Rays, ray: Array, t: Array) -> tuple[Array, Array]:
    def part(rows: Array) -> tuple[Array, Array]:
        return dem.pixel(*rays.position(ray[rows, None], t[rows]))

    rows, columns = np.concatenate(
        [np.zeros((2, 0, 4)), *SILENT.in_threads(part, batches(np.arange(len(ray)), 15_000))], axis=1
    )
    return rows, dem.unwrapped(columns, columns[:, :1])


def _cells_long(rows: Array, columns: Array) -> Array:
    """Bound on the cells passed along either axis, were the whole line as quick as its quickest third."""
    return 3.1 * np.maximum(np.abs(np.diff(rows)), np.abs(np.diff(columns))).max(axis=1)


def _legs(dem: Dem, rays: Rays, margin: Array, chosen: Array) -> _Legs:
    span = 1 - 2 * margin[chosen]
    rows, columns = _pixels(dem, rays, chosen, margin[chosen, None] + span[:, None] * _CUBIC_NODES)
    needed = np.fmax(_cells_long(rows, columns) / _LEG_CELLS, rays.length[chosen] / _LEG_METRES)
    check_size(np.ceil(needed).sum(), MOST_LEGS, "pieces of sight", "Use a coarser DEM or shorter sights.")
    count = np.ceil(needed).astype(np.intp)
    item, number = ragged(count)
    ray, span = chosen[item], (span / count)[item]
    start, rows, columns = margin[ray] + number * span, rows[item], columns[item]
    cut = count[item] > 1
    rows[cut], columns[cut] = _pixels(dem, rays, ray[cut], start[cut, None] + span[cut, None] * _CUBIC_NODES)
    return _Legs(ray, start, span, rows, columns)


def _ratios(clearance: Array, t: Array) -> list[Array]:
    """What is minimised: the clearance, and it over the effect of either mast and of k."""
    return [clearance, clearance / t, clearance / (1 - t), clearance / (t * (1 - t))]


class _Window:
    """A piece of the DEM, and the scan of legs across it."""

    def __init__(self, dem: Dem, rays: Rays, rows: Array, columns: Array) -> None:
        self.dem, self.rays = dem, rays
        pad = _STRETCH_CELLS + 4 + int(0.02 * max(np.ptp(rows, axis=1).max(), np.ptp(columns, axis=1).max()))
        self.top, self.left = int(rows.min()) - pad, int(columns.min()) - pad
        shape = (int(rows.max()) + pad - self.top) // 2 * 2, (int(columns.max()) + pad - self.left) // 2 * 2
        nodes = dem.read_nodes(self.top, self.left, *shape)
        self.crosses_edge = not dem.contains(
            self.top + np.array([0, shape[0]]), self.left + np.array([0, shape[1]])
        ).all()
        self.nodes, self.width = nodes.ravel(), shape[1]
        # A stretch touches only nodes within two 2 x 2 blocks of its middle. A void may be any height.
        nodes = np.where(np.isnan(nodes), np.float32("inf"), nodes)
        pairs = np.maximum(nodes[:-1], nodes[1:])
        cells = np.pad(np.maximum(pairs[:, :-1], pairs[:, 1:]), (0, 1), constant_values=np.inf)
        self.cell_tops = cells.ravel()
        self.summits = maximum_filter(cells[::2, ::2], size=4, origin=-1).ravel()

    def _hide_outside(self, values: Array, row: Array, column: Array) -> None:
        if self.crosses_edge:
            values[~self.dem.contains(row + self.top, column + self.left)] = np.nan

    def _cell(self, row: Array, column: Array) -> tuple[Array, ...]:
        """The bilinear surface of each point's cell: height, slopes down and right, and twist."""
        top, left = row.astype(np.intp), column.astype(np.intp)
        index = top * self.width + left
        corner, beside, below, twist = (
            self.nodes[shift:].take(index) for shift in (0, 1, self.width, self.width + 1)
        )
        beside -= corner
        below -= corner
        twist -= corner
        twist -= below + beside
        down, right = (row - top).astype(np.float32), (column - left).astype(np.float32)
        slope_down = below + twist * right
        return (
            corner.astype(float) + (beside * right + slope_down * down),
            slope_down,
            beside + twist * down,
            twist,
        )

    def scan(self, legs: _Legs, chosen: Array, stretches: int) -> Array:
        """Per leg: the four least ratios, where the first is, the share in voids, and ∫(1 - t)/clearance."""
        share = np.linspace(0, 1, stretches + 1)
        basis = _CUBIC_FIT @ np.vander(share, 4, increasing=True).T
        row = np.einsum("ij,jk->ik", legs.rows[chosen] - self.top, basis)
        column = np.einsum("ij,jk->ik", legs.columns[chosen] - self.left, basis)
        ray, t = legs.ray[chosen], legs.start[chosen, None] + legs.span[chosen, None] * share
        height = self.rays.height(ray[:, None], t)
        floor, doubtful = self._doubtful(row, column, t, height)
        leg, step = np.nonzero(doubtful)
        index = leg * (stretches + 1) + step
        ends = [(values.take(index), values.take(index + 1)) for values in (row, column, t, height - floor)]
        stretch, *parabola = self._parabolas(ray[leg], *ends)
        return _reduce(leg[stretch], len(chosen), *parabola)

    def _doubtful(self, row: Array, column: Array, t: Array, height: Array) -> tuple[Array, Array]:
        """The clearance below which a place can hold an extreme, and the stretches that may reach it or a
        void. Legs that may be clear are doubtful throughout."""
        sampled = height - self._cell(row, column)[0]
        self._hide_outside(sampled, row, column)
        # A blocked leg's extremes are negative, so the ray must dip below this much to hold one.
        floor = np.full(t.shape, -np.inf)
        for weight in (1, t, 1 - t, t * (1 - t)):
            least = np.fmin.reduce(sampled / weight, axis=1, keepdims=True, initial=np.inf)
            np.maximum(floor, least * weight, out=floor)
        floor = np.where((floor >= 0) | np.isnan(sampled), 1e9, floor + 0.05)
        block_row = ((row[:, 1:] + row[:, :-1]) / 4).astype(np.intp)
        block_column = ((column[:, 1:] + column[:, :-1]) / 4).astype(np.intp)
        summit, needed = self.summits.take(block_row * (self.width // 2) + block_column), height - floor
        return floor, np.minimum(needed[:, 1:], needed[:, :-1]) <= summit

    def _parabolas(self, ray: Array, *ends: tuple[Array, Array]) -> tuple[Array, ...]:
        """Cut stretches at the grid lines, and keep the pieces whose cell is high enough to matter.

        Per piece: stretch, middle t, half length, and the clearance with its slope and curvature there.
        """
        (row, row_end), (column, column_end), (t, t_end), needed = ends
        d_row, d_column, d_t = row_end - row, column_end - column, t_end - t
        knots = np.ones((len(ray), 2 * _STRETCH_CELLS + 2), np.float32)
        knots[:, 0] = 0
        for offset, (start, step) in enumerate(((row, d_row), (column, d_column))):
            first = np.where(step > 0, np.ceil(start) - start, start - np.floor(start))
            per_cell = 1 / (np.abs(step) + 1e-12)
            for line in range(_STRETCH_CELLS):
                np.minimum(
                    (first + line) * per_cell, 1, out=knots[:, 1 + offset + 2 * line], casting="unsafe"
                )
        knots.sort(axis=1)
        index = np.flatnonzero(np.diff(knots.ravel()) > 0)
        stretch, before, after = index // knots.shape[1], knots.take(index), knots.take(index + 1)
        middle = (before + after.astype(float)) / 2
        row, column = row[stretch] + middle * d_row[stretch], column[stretch] + middle * d_column[stretch]
        tops = self.cell_tops.take(row.astype(np.intp) * self.width + column.astype(np.intp))
        kept = np.flatnonzero(tops >= np.minimum(*needed)[stretch])
        stretch, middle, row, column = stretch[kept], middle[kept], row[kept], column[kept]
        ray, d_t = ray[stretch], d_t[stretch]
        t, half = t[stretch] + middle * d_t, (after[kept] - middle) * d_t
        ground, slope_down, slope_right, twist = self._cell(row, column)
        self._hide_outside(ground, row, column)
        d_row, d_column, sag = d_row[stretch] / d_t, d_column[stretch] / d_t, self.rays.sag[ray]
        slope = self.rays.rise[ray] - sag * (1 - 2 * t) - slope_down * d_row - slope_right * d_column
        return stretch, t, half, self.rays.height(ray, t) - ground, slope, sag - twist * d_row * d_column


def _reduce(leg: Array, legs: int, t: Array, half: Array, value: Array, slope: Array, bend: Array) -> Array:
    """Sum up the parabolas value + slope u + bend u², |u| ≤ half, of each leg."""
    void = np.isnan(value)
    outcome = np.full((legs, 7), np.inf)
    outcome[:, 5] = np.bincount(leg, 2 * half * void, legs)
    if void.any():
        leg, t, half, value, slope, bend = (values[~void] for values in (leg, t, half, value, slope, bend))
    outcome[:, 6] = 0
    if not len(leg):
        return outcome

    def clearance(u: Array, piece: Array) -> Array:
        return value[piece] + u * (slope[piece] + u * bend[piece])

    tilt: Array = slope * half
    bulge: Array = bend * half * half
    ends = np.add(value, bulge)
    before, after = ends - tilt, ends + tilt
    least = [np.minimum(*pair) for pair in zip(_ratios(before, t - half), _ratios(after, t + half))]
    where, starts = np.subtract(t, np.sign(tilt) * half), np.flatnonzero(np.diff(leg, prepend=-1))
    # A piece can hold an extreme only if it is convex, and sags far enough to beat the best of the ends.
    hopeful = np.zeros(len(leg), dtype=bool)
    for which, (ratio, dip) in enumerate(zip(least, _ratios(bulge, t))):
        outcome[leg[starts], which] = np.minimum.reduceat(ratio, starts)
        hopeful |= ratio - 2 * dip <= outcome[:, which].take(leg)
    convex = np.flatnonzero(hopeful & (bend > 1e-9))
    middle, reach, curve = t[convex], half[convex], bend[convex]
    root0, root1 = (np.sqrt(np.maximum(clearance(end - middle, convex), 1e-30)) for end in (0, 1))
    inner = middle - slope[convex] / (2 * curve), root0 / np.sqrt(curve), 1 - root1 / np.sqrt(curve)
    for which, stationary in enumerate((*inner, root0 / (root0 + root1))):
        at = np.clip(stationary, middle - reach, middle + reach)
        ratio = _ratios(clearance(at - middle, convex), at)[which]
        np.minimum.at(outcome[:, which], leg[convex], ratio)
        if which == 0:
            where[convex], least[0][convex] = at, np.minimum(least[0][convex], ratio)
    lowest = least[0] == outcome[leg, 0]
    outcome[leg[lowest], 4] = where[lowest]
    clear = np.flatnonzero(outcome[leg, 0] > -1e-3)
    for node, weight in zip(_GAUSS_NODES, _GAUSS_WEIGHTS):
        u = node * half[clear]
        terms = weight * half[clear] * (1 - t[clear] - u) / np.maximum(clearance(u, clear), LEAST_AIR)
        outcome[:, 6] += np.bincount(leg[clear], terms, legs)
    return outcome


def _scan_legs(dem: Dem, rays: Rays, legs: _Legs, progress: Progress) -> Array:
    outcome = np.full((len(legs.ray), 7), np.inf)
    outcome[:, 5], outcome[:, 6] = legs.span, 0
    cells = _cells_long(legs.rows, legs.columns)
    row, column = legs.rows.mean(axis=1), legs.columns.mean(axis=1)
    near = (np.abs(row - dem.rows / 2) < dem.rows / 2 + 2 * _LEG_CELLS) & (cells < 2 * _LEG_CELLS)
    near = np.flatnonzero(near & (np.abs(column - dem.columns / 2) < dem.columns / 2 + 2 * _LEG_CELLS))
    stretches = np.fmax(cells / _STRETCH_CELLS, rays.length[legs.ray] * legs.span / _STRETCH_METRES)

    def scan(members: Array) -> None:
        window = _Window(dem, rays, legs.rows[members], legs.columns[members])
        members = members[np.argsort(-stretches[members])]
        while len(members):
            progress.check()
            count = int(stretches[members[0]]) + 1
            batch, members = np.split(members, [_BATCH_STRETCHES // count])
            outcome[batch] = window.scan(legs, batch, count)

    tiles = groups((row[near] // _WINDOW_STEP) * 2**20 + column[near] // _WINDOW_STEP)
    progress.in_threads(scan, [near[part] for tile in tiles for part in batches(tile, 5000)])
    return outcome


def _end_integral(share: Array, at_mark: Array, at_edge: Array) -> Array:
    """∫dt/clearance over a mark's zone, in which the clearance is taken as linear."""
    first, last = np.maximum(at_mark, LEAST_AIR), np.maximum(at_edge, LEAST_AIR)
    growth = last / first - 1
    return share / first * divide(np.log1p(growth), growth, 1.0)


def check_sights(
    dem: Dem,
    rays: Rays,
    instrument_height: Array | float = 0.0,
    target_height: Array | float = 0.0,
    mark_radius: float | None = None,
    progress: Progress = SILENT,
) -> Clearances:
    """Clearances of `rays`. The two heights above the marks enter only the equivalent height,

    1 / h = 2 ∫ (1 - t) / clearance dt, which weights the air as Fearnley's integral does.
    """
    count, margin = len(rays), mark_shares(dem, rays, mark_radius)
    least, where = np.full((count, 4), np.inf), np.zeros(count)
    void, integral = np.zeros(count), np.zeros(count)
    parts, scanning = batches(np.arange(count), 60_000), progress.part(0, 0.85)
    for done, chosen in enumerate(parts):
        legs = _legs(dem, rays, margin, chosen)
        outcome = _scan_legs(dem, rays, legs, scanning.part(done / len(parts), (done + 1) / len(parts)))
        starts = np.flatnonzero(np.diff(legs.ray, prepend=-1))
        least[chosen] = np.minimum.reduceat(outcome[:, :4], starts)
        void[chosen], integral[chosen] = np.add.reduceat(outcome[:, 5:], starts).T
        lowest = outcome[:, 0] == least[legs.ray, 0]
        where[legs.ray[lowest]] = outcome[lowest, 4]

    # A tenth of a millimetre is the rounding of float32 heights, not an obstacle.
    visible = np.where(least[:, 0] < -1e-4, 0.0, np.where(void > 0, np.nan, 1.0))
    least[np.isnan(visible)], where[np.isnan(visible)] = np.nan, np.nan
    clear = np.flatnonzero(visible == 1)
    share = margin[clear]
    edges = np.array([share, 1 - share])
    ground = dem.interpolate(*dem.pixel(*rays.position(clear, edges)), progress.part(0.85, 1))
    for at_edge, above_mark, weight in zip(
        rays.height(clear, edges) - ground, (instrument_height, target_height), (1 - share / 2, share / 2)
    ):
        above_mark = floats(above_mark, count)[clear]
        integral[clear] += weight * _end_integral(share, above_mark, fill(at_edge, above_mark))
    return Clearances(
        visible=visible,
        clearance=least[:, 0],
        clear_at=where * rays.length,
        equivalent_height=np.where(visible == 1, divide(0.5, integral), np.nan),
        target_mast=np.maximum(-least[:, 1], 0) * (1 - visible),
        observer_mast=np.maximum(-least[:, 2], 0) * (1 - visible),
        k_limit=rays.k - least[:, 3] / rays.lift,
        coverage=np.clip(1 - void / (1 - 2 * margin), 0, 1).round(9),
    )
