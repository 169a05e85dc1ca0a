"""Ecker's problem: the shares of a unit effort among directions that fix a point best.

`slopes` is [directions, 2]: radians per metre east and north. The `inner` directions form one set with an
unknown orientation; the others are oriented. Both goals are solved to the global optimum.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dposv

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

    The problem is convex. Trace plus total weight is minimised along the central path of a barrier.
    """
    count = len(slopes)
    start = covariance(slopes, inner, np.ones(count))[:2].sum() if count > 1 else np.nan
    if np.isnan(start):
        return None
    rows = slopes * np.sqrt(start / count)
    rows = np.column_stack([rows, inner]) if inner.any() else rows
    weights, slack = np.ones(count), np.ones(count)
    for _ in range(200):
        solved = rows @ np.linalg.inv((rows.T * weights) @ rows)
        gains = solved[:, :2] @ solved[:, :2].T
        gradient, gap = 1 - gains.diagonal(), weights @ slack / weights.sum()
        if gap < 1e-10 and np.abs(gradient - slack).max() < 1e-7:
            break
        # The barrier falls only as fast as the steps keep up with it.
        barrier = weights @ slack / count * np.clip(np.abs(gradient - slack).max(), 0.1, 0.7)
        hessian = 2 * (solved @ rows.T) * gains
        hessian[np.diag_indices(count)] += slack / weights
        _, step, failed = dposv(hessian, barrier / weights - gradient)
        if failed:
            break
        slack_step = barrier / weights - slack - slack / weights * step
        length = 0.95 / max(0.95, (-step / weights).max(), (-slack_step / slack).max())
        weights, slack = weights + length * step, slack + length * slack_step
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
        entering, case = table[:, -1, :-1].argmin(axis=1), np.arange(len(live))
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
    offset, half = points - centres[:, None] * inner, half[:, None]
    square, room = offset**2, inner * half
    conditions = [(square.real, room * half), (square.imag, 2 * room * half)]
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
