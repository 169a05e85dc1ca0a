"""The simplex method for many small linear programmes at once.

scipy's solver takes as long to set one up as this takes to solve fifty.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array

_MOST_PIVOTS = 500
_LEAST_PIVOT = 1e-10
_LEAST_GAIN = 1e-11

# A tableau has a row per constraint and then the objective; a column per variable and then the right side.
_CONSTRAINTS = _VARIABLES = slice(None, -1)
_OBJECTIVE = _RIGHT_SIDE = -1


def _tableaus(gain: Array, limits: Array) -> Array:
    """Set up each case's first tableau, with the slack variables as its basis."""
    cases, count, size = limits.shape
    constraints = count + 1  # the last is that of the sum
    table = np.zeros((cases, constraints + 1, size + constraints + 1))
    table[:, :count, :size] = limits
    table[:, count, :size] = 1
    table[:, _OBJECTIVE, :size] = -gain
    table[:, _CONSTRAINTS, size:_RIGHT_SIDE] = np.eye(constraints)
    nearly_zero = 1e-13 * (1 + np.sqrt(np.arange(count) + 2))  # unequal, against cycling
    table[:, _CONSTRAINTS, _RIGHT_SIDE] = np.r_[nearly_zero, 1]
    return table


def _pivot(table: Array, column: Array) -> Array:
    """Bring the variable with this `column` into each tableau, in place. Returns the rows that it takes."""
    case = np.arange(len(table))
    pivots = column[:, _CONSTRAINTS]
    ratio = table[:, _CONSTRAINTS, _RIGHT_SIDE] / np.maximum(pivots, _LEAST_PIVOT)
    leaving = np.where(pivots > _LEAST_PIVOT, ratio, np.inf).argmin(axis=1)
    row = table[case, leaving] / column[case, leaving, None]
    table -= column[:, :, None] * row[:, None]
    table[case, leaving] = row
    return leaving


def maximise(gain: Array, limits: Array) -> tuple[Array, Array]:
    """Maximise gain·x with limits·x ≤ 0, Σx ≤ 1 and x ≥ 0; return the maxima and x [cases, size].

    `gain` is [cases, size] and `limits` is [cases, count, size].
    """
    cases, count, size = limits.shape
    table = _tableaus(gain, limits)
    basis = np.tile(np.arange(count + 1, dtype=np.int64) + size, (cases, 1))
    unsolved = np.arange(cases, dtype=np.int64)
    values = np.zeros(cases)
    solutions = np.zeros((cases, size + count + 1))
    for pivots_left in reversed(range(_MOST_PIVOTS)):
        entering = table[:, _OBJECTIVE, _VARIABLES].argmin(axis=1)
        column = table[np.arange(len(table)), :, entering]
        is_best = column[:, _OBJECTIVE] > -_LEAST_GAIN
        has_no_pivot = column[:, _CONSTRAINTS].max(axis=1) <= _LEAST_PIVOT
        done = is_best | has_no_pivot | (pivots_left == 0)
        if done.any():
            values[unsolved[done]] = table[done, _OBJECTIVE, _RIGHT_SIDE]
            solutions[unsolved[done, None], basis[done]] = table[done, _CONSTRAINTS, _RIGHT_SIDE]
            if done.all():
                break
            is_unsolved = ~done
            table = table[is_unsolved]
            basis = basis[is_unsolved]
            unsolved = unsolved[is_unsolved]
            entering = entering[is_unsolved]
            column = column[is_unsolved]
        leaving = _pivot(table, column)
        basis[np.arange(len(table)), leaving] = entering
    return values, np.maximum(solutions[:, :size], 0)
