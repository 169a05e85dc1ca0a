"""Ecker's problem: the shares of a unit effort among directions that fix a point best.

`slopes` is [directions, 2]: radians per metre east and north. The `inner` directions form one set with an
unknown orientation; the others are oriented. Both goals are solved to the global optimum. Ecker (1924).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .simplex import maximise

_MOST_STEPS = 200
_BOXES_AT_ONCE = 6
_THIRDS = np.array([east + 1j * north for east in (-1, 0, 1) for north in (-1, 0, 1)]) * 2 / 3


def information(slopes: Array, inner: Array, weights: Array) -> Array:
    """Return the point's normal matrix with the orientation eliminated, as (east, north, mixed).

    `slopes` and `inner` describe the directions. `weights` is [..., directions]; each of the three elements
    then has its leading axes.
    """
    terms = np.column_stack([slopes**2, slopes.prod(axis=1), slopes * inner[:, None], inner])
    east, north, mixed, inner_east, inner_north, inner_weight = np.moveaxis(weights @ terms, -1, 0)
    inner_weight = np.maximum(inner_weight, 1e-300)
    east = east - inner_east**2 / inner_weight
    north = north - inner_north**2 / inner_weight
    mixed = mixed - inner_east * inner_north / inner_weight
    return np.array([east, north, mixed])


def covariance(slopes: Array, inner: Array, weights: Array) -> Array:
    """Return the point's covariance as (east, north, mixed): the inverse of `information`.

    `slopes`, `inner` and `weights` are as there. It is NaN where the weights do not fix the point.
    """
    east, north, mixed = information(slopes, inner, weights)
    determinant = east * north - mixed**2
    size = weights @ (slopes**2).sum(axis=1)
    is_fixed = determinant > 1e-13 * size**2
    return np.array([north, east, -mixed]) / np.where(is_fixed, determinant, np.nan)


def point_variance(slopes: Array, inner: Array, weights: Array) -> Array:
    """Return the square of the mean point error: the trace of `covariance(slopes, inner, weights)`."""
    east, north, _ = covariance(slopes, inner, weights)
    return east + north


def _cleaned(weights: Array) -> Array:
    """Drop the weights that are mere rounding, and scale the rest to a sum of 1."""
    weights = np.where(weights > 1e-6 * weights.sum(), weights, 0)
    return weights / weights.sum()


def least_error(slopes: Array, inner: Array) -> Array | None:
    """Find the shares with the least mean point error, or None if no shares fix the point.

    `slopes` and `inner` describe the directions. Elfving's dual problem has five unknowns: the symmetric B of
    greatest trace, and a shift c, such that |B a - c| ≤ 1 for inner slopes a and |B a| ≤ 1 for outer ones.
    Its multipliers are the shares, and its trace is a bound on the error, which proves them optimal.
    """
    count = len(slopes)
    if count < 2:
        return None
    with_equal_weights = point_variance(slopes, inner, np.ones(count))
    if np.isnan(with_equal_weights):
        return None
    east, north = (slopes * np.sqrt(with_equal_weights * count)).T
    # B a - c is linear in the unknowns: B's two diagonal elements, its mixed one, and c's east and north.
    zero = np.zeros(count)
    shift = -1.0 * inner
    maps = np.array([[east, zero, north, shift, zero], [zero, north, east, zero, shift]])
    trace = np.array([1.0, 1, 0, 0, 0])
    unknowns = 5 if inner.any() else 3
    return _cleaned(_multipliers(maps[:, :unknowns], trace[:unknowns]))


def _multipliers(maps: Array, gain: Array) -> Array:
    """Return the multipliers at the most gain·x with |x·map| ≤ 1, for `maps` [2, unknowns, directions].

    This is a primal-dual interior-point method: Newton's steps toward weight x room = a shrinking aim.
    """
    count = maps.shape[-1]
    squares = np.einsum("ain,ajn->ijn", maps, maps)
    unknowns = np.zeros(len(gain))
    weights = np.full(count, 1 / count)
    length = 0.0
    for _ in range(_MOST_STEPS):
        image = unknowns @ maps
        room = 1 - (image**2).sum(axis=0)
        slope = 2 * np.einsum("an,ain->in", image, maps)
        gap = weights @ room
        if gap < 1e-9 * weights.sum() and np.abs(slope @ weights - gain).max() < 1e-7:
            break
        shrinking = 0.1 if length > 0.7 else 0.7  # bolder after a long step
        aimed_weights = gap / count * shrinking / room
        hessian = 2 * squares @ weights + (slope * (weights / room)) @ slope.T
        step = np.linalg.solve(hessian, gain - slope @ aimed_weights)
        outward = step @ slope
        change = aimed_weights - weights + weights / room * outward
        # No step may use up more than nine tenths of any room or weight.
        bend = ((step @ maps) ** 2).sum(axis=0)
        crowding = (outward + np.sqrt(outward**2 + 3.6 * bend * room)) / (1.8 * room)
        length = 1 / max(1, crowding.max(), (-change / weights).max() / 0.9)
        unknowns = unknowns + length * step
        weights = weights + length * change
    return weights


class _Boxes(NamedTuple):
    """Squares that may hold the mean of the inner slopes, with `centre` as east + i north and `half` a side.

    `shares` give the best near-circle with its mean in each, whose information is a `bound` on true circles.
    """

    centre: Array
    half: Array
    bound: Array
    shares: Array


def _boxes(points: Array, inner: Array, centre: Array, half: Array) -> _Boxes:
    """Solve each box's linear programme, which bounds the circles whose inner mean lies in it."""
    offset: Array = points - centre[:, None] * inner
    square = offset**2
    room = inner * half[:, None]
    # In a circle the weighted squares cancel, and so do the inner offsets from their mean.
    conditions: list[tuple[Array, Array]] = [
        (square.real, room * half[:, None]),
        (square.imag, 2 * room * half[:, None]),
    ]
    if inner.any():
        conditions += [(offset.real * inner, room), (offset.imag * inner, room)]
    limits = np.stack([side * value - allowed for value, allowed in conditions for side in (1, -1)], axis=1)
    bound, shares = maximise(np.abs(square), limits)
    return _Boxes(centre, half, bound, shares)


def _refined(points: Array, inner: Array, boxes: _Boxes, order: Array) -> _Boxes:
    """Return the boxes in `order`, with the first few each cut in nine."""
    cut, rest = np.split(order, [_BOXES_AT_ONCE])
    centre = (boxes.centre[cut, None] + boxes.half[cut, None] * _THIRDS).ravel()
    half = np.repeat(boxes.half[cut] / 3, len(_THIRDS))
    parts = _boxes(points, inner, centre, half)
    return _Boxes(
        centre=np.concatenate([boxes.centre[rest], parts.centre]),
        half=np.concatenate([boxes.half[rest], parts.half]),
        bound=np.concatenate([boxes.bound[rest], parts.bound]),
        shares=np.concatenate([boxes.shares[rest], parts.shares]),
    )


def _is_circle_of(bound: float, slopes: Array, inner: Array, shares: Array) -> bool:
    """Return whether the shares give a circle, with as much information as `bound`."""
    east, north, mixed = information(slopes, inner, shares)
    achieved = east + north
    oval = np.hypot(east - north, 2 * mixed) / np.maximum(achieved, 1e-300)
    return bool(oval < 2e-6 and achieved > bound * (1 - 1e-5))


def best_circle(slopes: Array, inner: Array) -> Array | None:
    """Find the shares with the smallest error circle, or None if there is no circle.

    `slopes` and `inner` describe the directions. For a given mean of the inner slopes this is a linear
    programme. The mean is found by branch and bound: the box with the best bound is cut in nine until that
    bound is itself a circle.
    """
    if len(slopes) < 2:
        return None
    slopes = slopes / np.linalg.norm(slopes, axis=1).max()
    east, north = slopes.T
    points = east + 1j * north
    least = 1e-6 * np.abs(points).min() ** 2  # a circle a thousand times too large is none
    boxes = _boxes(points, inner, centre=np.zeros(1, dtype=complex), half=np.ones(1))
    while True:
        open_boxes = np.count_nonzero(boxes.bound > least)
        if not open_boxes:
            return None
        order = np.argsort(-boxes.bound, kind="stable")[:open_boxes]
        best = order[0]
        if _is_circle_of(boxes.bound[best], slopes, inner, boxes.shares[best]):
            return _cleaned(boxes.shares[best])
        if not inner.any() or boxes.half[best] < 1e-7:
            return None
        boxes = _refined(points, inner, boxes, order)
