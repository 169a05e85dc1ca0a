"""Ecker's problem: the shares of a unit effort among directions that fix a point best.

`slopes` is [directions, 2]: radians per metre east and north. The `inner` directions form one set with an
unknown orientation; the others are oriented. Both goals are solved to the global optimum.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array

_BOXES_AT_ONCE = 6
_THIRDS = np.array([east + 1j * north for east in (-1, 0, 1) for north in (-1, 0, 1)]) * 2 / 3


def information(slopes: Array, inner: Array, weights: Array) -> Array:
    """The point's normal matrix with the orientation eliminated, as (east, north, mixed). `weights` may
    have leading axes."""
    terms = np.column_stack([slopes**2, slopes.prod(axis=1), slopes * inner[:, None], inner])
    east, north, mixed, mean_east, mean_north, total = np.moveaxis(weights @ terms, -1, 0)
    total = np.maximum(total, 1e-300)
    return np.array(
        [east - mean_east**2 / total, north - mean_north**2 / total, mixed - mean_east * mean_north / total]
    )


def covariance(slopes: Array, inner: Array, weights: Array) -> Array:
    """As (east, north, mixed); NaN where the weights do not fix the point."""
    east, north, mixed = information(slopes, inner, weights)
    determinant, size = east * north - mixed**2, weights @ (slopes**2).sum(axis=1)
    return np.array([north, east, -mixed]) / np.where(determinant > 1e-13 * size**2, determinant, np.nan)


def _cleaned(weights: Array) -> Array:
    weights = np.where(weights > 1e-6 * weights.sum(), weights, 0)
    return weights / weights.sum()


def least_error(slopes: Array, inner: Array) -> Array | None:
    """The shares with the least mean point error, or None if no shares fix the point.

    Elfving's dual problem has five unknowns: the symmetric B of greatest trace, and a shift c, such that
    |B a - c| ≤ 1 for inner slopes a and |B a| ≤ 1 for outer ones. Its multipliers are the shares, and
    its trace is a bound on the error, which proves them optimal.
    """
    count = len(slopes)
    equal = covariance(slopes, inner, np.ones(count))[:2].sum() if count > 1 else np.nan
    if np.isnan(equal):
        return None
    scaled = slopes * np.sqrt(equal * count)
    (east, north), zero, shift = scaled.T, np.zeros(count), -1.0 * inner
    maps = np.array([[east, zero, north, shift, zero], [zero, north, east, zero, shift]])[
        :, : 5 if inner.any() else 3
    ]
    squares, trace = np.einsum("ain,ajn->ijn", maps, maps), np.array([1.0, 1, 0, 0, 0])[: maps.shape[1]]
    unknowns, weights, length = 0 * trace, np.full(count, 1 / count), 0.0
    for _ in range(200):
        image = unknowns @ maps
        room, slope = 1 - (image**2).sum(axis=0), 2 * np.einsum("an,ain->in", image, maps)
        gap = weights @ room
        if gap < 1e-9 * weights.sum() and np.abs(slope @ weights - trace).max() < 1e-7:
            break
        pull = gap / count * (0.1 if length > 0.7 else 0.7) / room
        step = np.linalg.solve(
            2 * squares @ weights + (slope * (weights / room)) @ slope.T, trace - slope @ pull
        )
        outward, bend = step @ slope, ((step @ maps) ** 2).sum(axis=0)
        change = pull - weights + weights / room * outward
        # No step may use up more than nine tenths of any room or weight.
        crowding = (outward + np.sqrt(outward**2 + 3.6 * bend * room)) / (1.8 * room)
        length = 1 / max(1, crowding.max(), (-change / weights).max() / 0.9)
        unknowns, weights = unknowns + length * step, weights + length * change
    return _cleaned(weights)


def _maximise(gain: Array, limits: Array) -> tuple[Array, Array]:
    """Many small linear programmes at once: the most gain·x with limits·x ≤ 0, Σx ≤ 1 and x ≥ 0.

    scipy's solver takes as long to set one up as this takes to solve fifty.
    """
    cases, count, size = limits.shape
    table = np.zeros((cases, count + 2, size + count + 2))
    table[:, :count, :size], table[:, count, :size], table[:, -1, :size] = limits, 1, -gain
    table[:, :-1, size:-1] = np.eye(count + 1)
    table[:, :-1, -1] = np.r_[1e-13 * (1 + np.sqrt(np.arange(count) + 2)), 1]  # unequal, against cycling
    basis, live = np.tile(np.arange(count + 1) + size, (cases, 1)), np.arange(cases)
    values, shares = np.zeros(cases), np.zeros((cases, size + count + 1))
    for turn in range(500):
        entering = table[:, -1, :-1].argmin(axis=1)
        case: Array = np.arange(len(live))
        column = table[case, :, entering]
        done = (column[:, -1] > -1e-11) | (column[:, :-1].max(axis=1) <= 1e-10) | (turn == 499)
        if done.any():
            values[live[done]], shares[live[done, None], basis[done]] = (
                table[done, -1, -1],
                table[done, :-1, -1],
            )
            table, basis, live, entering, column = (
                each[~done] for each in (table, basis, live, entering, column)
            )
            case = case[: len(live)]
            if not len(live):
                break
        ratio = np.where(
            column[:, :-1] > 1e-10, table[:, :-1, -1] / np.maximum(column[:, :-1], 1e-10), np.inf
        )
        leaving = ratio.argmin(axis=1)
        row = table[case, leaving] / column[case, leaving, None]
        table -= column[:, :, None] * row[:, None]
        table[case, leaving], basis[case, leaving] = row, entering
    return values, np.maximum(shares[:, :size], 0)


def _bounds(points: Array, inner: Array, centres: Array, half: Array) -> tuple[Array, Array]:
    """The best near-circle whose inner slopes have their mean in a box: a bound on true circles there."""
    offset: Array = points - centres[:, None] * inner
    half = half[:, None]
    square, room = offset**2, inner * half
    conditions: list[tuple[Array, Array]] = [(square.real, room * half), (square.imag, 2 * room * half)]
    conditions += [(offset.real * inner, room), (offset.imag * inner, room)] * bool(inner.any())
    limits = np.stack([side * value - allowed for value, allowed in conditions for side in (1, -1)], axis=1)
    return _maximise(np.abs(square), limits)


def _oval(slopes: Array, inner: Array, weights: Array) -> Array:
    east, north, mixed = information(slopes, inner, weights)
    return np.hypot(east - north, 2 * mixed) / np.maximum(east + north, 1e-300)


def best_circle(slopes: Array, inner: Array) -> Array | None:
    """The shares with the smallest error circle, or None if there is no circle.

    For a given mean of the inner slopes this is a linear programme. The mean is found by branch and bound:
    the box with the best bound is cut in nine until that bound is itself a circle.
    """
    if len(slopes) < 2:
        return None
    slopes = slopes / np.linalg.norm(slopes, axis=1).max()
    points = slopes[:, 0] + 1j * slopes[:, 1]
    least = 1e-6 * np.abs(points).min() ** 2  # a circle a thousand times too large is none
    centres, half = _THIRDS[4:5], np.ones(1)
    values, shares = _bounds(points, inner, centres, half)
    while len(values):
        order = np.argsort(-values, kind="stable")[: np.count_nonzero(values > least)]
        if not len(order):
            break
        best = order[0]
        achieved = information(slopes, inner, shares[best])[:2].sum()
        if _oval(slopes, inner, shares[best]) < 2e-6 and achieved > values[best] * (1 - 1e-5):
            return _cleaned(shares[best])
        if not inner.any() or half[best] < 1e-7:
            break
        cut, rest = order[:_BOXES_AT_ONCE], order[_BOXES_AT_ONCE:]
        new_centres, new_half = (
            (centres[cut, None] + half[cut, None] * _THIRDS).ravel(),
            np.repeat(half[cut] / 3, 9),
        )
        found = new_centres, new_half, *_bounds(points, inner, new_centres, new_half)
        centres, half, values, shares = (
            np.concatenate([old[rest], new]) for old, new in zip((centres, half, values, shares), found)
        )
    return None
