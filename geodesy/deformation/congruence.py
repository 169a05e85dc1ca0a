"""The congruence test: which reference marks have kept their height differences.

A set of marks costs the weighted squares of its members' changes about their common shift, plus the square
of the critical value for each mark that it leaves out. The set of least cost is the stable one. It is sought
by adding and dropping single marks from a few starts, so the work grows with a power of the number of marks,
and not with the number of their sets.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import Array

LEAST_SD = 1e-6  # metres, so that heights without an error can be compared
_USUAL_SPREAD = 3  # times the median error, up to which references count alike
_MOST_STARTS = 8
_EQUAL_COST = 3  # decimals


@dataclass(frozen=True)
class Congruence:
    """The marks that are `stable`, as a mask, and the `rivals`: other such masks that fit about as well.

    `sd_test` is the error, in metres, with which each mark was tested against the other stable ones. It is
    NaN for one that is stable alone. `fits` says whether the stable marks also pass the test as a whole.
    """

    stable: Array
    rivals: tuple[Array, ...]
    sd_test: Array
    fits: bool

    @property
    def share(self) -> Array:
        """Each mark's share in the mean of the stable ones.

        They count alike, except one that is measured far worse than most, as through a faulty line.
        """
        if self.stable.sum() == 1:
            return self.stable.astype(float)
        usual = _USUAL_SPREAD * np.median(self.sd_test[self.stable])
        weight = self.stable * np.minimum(usual / self.sd_test, 1) ** 2
        return weight / weight.sum()


@dataclass(frozen=True)
class _Trial:
    """A set that no single mark can improve by joining or leaving it."""

    stable: Array
    squares: float
    cost: float
    sd_test: Array


def critical_value(significance: float, tests: int) -> float:
    """Return the multiple of its error that any of so many `tests` exceeds with at most this probability."""
    return float(-special.ndtri(significance / 2 / max(tests, 1)))


def find_stable(change: Array, covariance: Array, critical: float) -> Congruence:
    """Find the marks whose `change`, in metres, is the same within its `covariance`.

    The changes may share any shift. A mark has moved if it departs from the others by `critical` times its
    error. Of sets that fit exactly alike, the highest is taken, since marks sink more often than they rise.
    """
    if len(change) == 1:
        return Congruence(np.ones(1, dtype=bool), (), np.full(1, np.nan), True)
    change = change - np.median(change)
    least_variance = max(LEAST_SD**2, 1e-13 * covariance.diagonal().max())
    covariance = covariance + least_variance * np.eye(len(change))
    trials = _search(change, covariance, critical)
    best, *others = sorted(
        trials, key=lambda trial: (round(trial.cost, _EQUAL_COST), -change[trial.stable].mean())
    )
    rivals = tuple(
        other.stable
        for other in others
        if other.stable.sum() >= best.stable.sum() and other.cost < best.cost + critical**2
    )
    dof = int(best.stable.sum()) - 1
    fits = not dof or best.squares <= special.chdtri(dof, 2 * special.ndtr(-critical))
    return Congruence(best.stable, rivals, best.sd_test, bool(fits))


def _search(change: Array, covariance: Array, critical: float) -> list[_Trial]:
    """Improve the set of all marks, and then sets around marks that no earlier trial has taken in."""
    variance = covariance.diagonal()
    pair_variance = variance[:, None] + variance - 2 * covariance
    agrees = (change[:, None] - change) ** 2 <= critical**2 * np.abs(pair_variance)
    normals = _normal_equations(change, covariance)
    trials = [_improved(normals, np.ones(len(change), dtype=bool), critical)]
    is_tried = trials[0].stable.copy()
    for _ in range(_MOST_STARTS):
        if is_tried.all():
            break
        centre = np.argmax(np.where(is_tried, -1, agrees.sum(axis=1)))
        for start in (agrees[centre], np.arange(len(change)) == centre):
            trials.append(_improved(normals, start, critical))
            is_tried |= trials[-1].stable
        is_tried[centre] = True
    return list({trial.stable.tobytes(): trial for trial in trials}.values())


def _normal_equations(change: Array, covariance: Array) -> Array:
    """Return the normal equations for a movement of each mark, with the common shift eliminated.

    The last row and column hold the right-hand side, and their corner the weighted squares.
    """
    weight = np.linalg.inv(covariance + covariance.diagonal().mean())  # any common variance drops out
    of_shift = weight.sum(axis=1)
    weight -= np.outer(of_shift, of_shift) / of_shift.sum()
    design = np.column_stack([np.eye(len(change)), change])
    return design.T @ weight @ design


def _swept(normals: Array, moved: Array) -> Array:
    """Solve the normal equations for the marks with the indices `moved`, by Beaton's sweep.

    Their rows then hold their movements and negative variances. The other rows stay normal equations.
    """
    inverse = np.linalg.inv(normals[np.ix_(moved, moved)])
    solved = inverse @ normals[moved]
    swept = normals - normals[:, moved] @ solved
    swept[moved] = solved
    swept[:, moved] = solved.T
    swept[np.ix_(moved, moved)] = -inverse
    return swept


def _toggle(swept: Array, mark: int) -> None:
    """Sweep one more mark, or undo its sweep, in place."""
    pivot = swept[mark, mark]
    row = swept[mark].copy()
    swept -= np.outer(row / pivot, row)
    swept[mark] = swept[:, mark] = row / abs(pivot)
    swept[mark, mark] = -1 / pivot


def _improved(normals: Array, start: Array, critical: float) -> _Trial:
    """Drop from the set `start` or add to it the mark that lowers its cost most, until none does."""
    stable = start.copy()
    swept = _swept(normals, np.flatnonzero(~stable))
    for _ in range(4 * len(stable)):  # each step lowers the cost, so only rounding could make it cycle
        pivot = np.abs(swept.diagonal()[:-1])
        if stable.sum() == 1:
            pivot[stable] = np.nan
        excess = swept[-1, :-1] ** 2 / pivot - critical**2
        gain = np.where(stable, excess, -excess)
        mark = int(np.nanargmax(gain))
        if gain[mark] <= 0:
            break
        _toggle(swept, mark)
        stable[mark] = not stable[mark]
    squares = max(float(swept[-1, -1]), 0) if stable.sum() > 1 else 0.0
    cost = squares + critical**2 * np.count_nonzero(~stable)
    return _Trial(stable, squares, cost, np.sqrt(np.where(stable, 1 / pivot, pivot)))
