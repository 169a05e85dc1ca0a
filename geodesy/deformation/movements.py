"""Each mark's changes over the epochs, their tests, and its rate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..adjustment.statistics import POWER
from ..arrays import Array, divide
from ..errors import check_size
from ..means import Estimate
from ..progress import SILENT, Progress
from .congruence import LEAST_SD, critical_value
from .epoch import Epoch
from .tying import NONE, Tie, TiedEpochs

MOST_UNNAMED_CANDIDATES = 100
_MOST_COVARIANCES = 100_000_000
_LEAST_EPOCHS_FOR_RATE = 3
_UNSTEADY_BY_CHANCE = 0.001


@dataclass(frozen=True)
class Movements:
    """What repeated surveys show. Arrays are [epochs, marks] and in metres, with NaN for no result.

    change: since the mark's epoch `base` [marks]; upwards is positive.
    step: since its epoch `previous`.
    moved: whether the change is significant, and `is_stable` whether the mark is a reference that held.
    detectable: the least movement that the test finds in 80% of cases.
    tie: the number among `ties` of the references to which the change is relative, or NONE.
    rate: [marks], in metres per year. `is_unsteady` marks those whose changes do not fit one rate.
    critical: the multiple of its error from which the change of an ordinary mark is significant.
    """

    change: Estimate
    step: Estimate
    base: Array
    previous: Array
    moved: Array
    is_stable: Array
    detectable: Array
    tie: Array
    ties: list[Tie]
    rate: Estimate
    is_unsteady: Array
    critical: float


def compare(
    epochs: Sequence[Epoch],
    is_reference: Array | None = None,
    years: Array | None = None,
    significance: float = 0.05,
    progress: Progress = SILENT,
) -> Movements:
    """Compare `epochs` that are in the order of time, relative to those references that held.

    Without the mask `is_reference`, all marks are candidates. `years` has each epoch's time, or NaN.
    `significance` bounds the probability that any unmoved mark is called moved in any epoch. The references
    get one half of it, and the other marks the other half.
    """
    is_measured = np.isfinite([epoch.height for epoch in epochs])
    check_size(is_measured.size * len(epochs), _MOST_COVARIANCES, "covariances", "Compare fewer epochs.")
    repeats = np.maximum(is_measured.sum(axis=0) - 1, 0)
    most_candidates = MOST_UNNAMED_CANDIDATES if is_reference is None else len(repeats)
    is_reference = np.ones(len(repeats), dtype=bool) if is_reference is None else is_reference
    of_references = critical_value(significance / 2, repeats[is_reference].sum())
    of_marks = critical_value(significance / 2, repeats.sum())
    tied = TiedEpochs(epochs, is_reference, of_references, most_candidates, progress)

    covariance = tied.covariance()
    previous = _previous_epochs(np.isfinite(tied.height))
    change = _difference(tied.height, covariance, np.where(previous == NONE, NONE, tied.base))
    step = _difference(tied.height, covariance, previous)

    margin = special.ndtri(POWER)
    moved = np.abs(change.value) > of_marks * np.fmax(change.sd, LEAST_SD)
    detectable = (of_marks + margin) * change.sd
    is_stable = np.zeros(moved.shape, dtype=bool)
    for tie in tied.ties:  # a candidate has had a test of its own
        is_stable[tie.epoch, tie.stable] = True
        moved[tie.epoch, tie.candidates] = ~tie.congruence.stable
        detectable[tie.epoch, tie.candidates] = (of_references + margin) * tie.congruence.sd_test

    rate, is_unsteady = _rates(
        tied.height, covariance, np.full(len(epochs), np.nan) if years is None else years
    )
    return Movements(
        change,
        step,
        tied.base,
        previous,
        moved,
        is_stable,
        detectable,
        tied.tie,
        tied.ties,
        rate,
        is_unsteady,
        of_marks,
    )


def _previous_epochs(has_height: Array) -> Array:
    """Return for each height [epochs, marks] the last earlier epoch in which the mark has one, or NONE."""
    own = np.where(has_height, np.arange(len(has_height))[:, None], NONE)
    previous = np.full(own.shape, NONE, dtype=np.int64)
    previous[1:] = np.maximum.accumulate(own, axis=0)[:-1]
    return np.where(has_height, previous, NONE)


def _difference(height: Array, covariance: Array, earlier: Array) -> Estimate:
    """Return each height [epochs, marks] less the same mark's in the epoch `earlier`, or NaN for NONE."""
    epoch, mark = np.indices(height.shape)
    variance = (
        covariance[mark, epoch, epoch]
        + covariance[mark, earlier, earlier]
        - 2 * covariance[mark, epoch, earlier]
    )
    difference = np.where(earlier == NONE, np.nan, height - height[earlier, mark])
    return Estimate(difference, np.where(earlier == NONE, np.nan, np.sqrt(np.maximum(variance, 0))))


def _rates(height: Array, covariance: Array, years: Array) -> tuple[Estimate, Array]:
    """Fit a straight line to each mark's heights over the `years`, with their covariance.

    Return its slope, and whether the heights depart from the line by more than their errors allow.
    """
    is_used = np.isfinite(height.T + years)
    marks = np.arange(len(is_used))
    first = is_used.argmax(axis=1)
    is_later = is_used.copy()
    is_later[marks, first] = False
    elapsed = np.where(is_later, years - years[first][:, None], 0)
    change = np.where(is_later, height.T - height[first, marks][:, None], 0)

    with_first = covariance[marks, first]
    of_changes = covariance - with_first[:, :, None] - with_first[:, None, :]
    of_changes += with_first[marks, first][:, None, None]
    of_changes *= is_later[:, :, None] & is_later[:, None, :]
    least_variance = np.maximum(LEAST_SD**2, 1e-13 * np.abs(covariance).max(axis=(1, 2)))
    of_changes += least_variance[:, None, None] * np.eye(len(years))
    weighted = np.linalg.solve(of_changes, np.stack([elapsed, change], axis=-1))

    dof = is_used.sum(axis=1) - 2
    normal = np.where(dof >= _LEAST_EPOCHS_FOR_RATE - 2, (elapsed * weighted[..., 0]).sum(axis=1), 0)
    right = (elapsed * weighted[..., 1]).sum(axis=1)
    rate = divide(right, normal)
    squares = (change * weighted[..., 1]).sum(axis=1) - rate * right
    is_unsteady = squares > special.chdtri(np.maximum(dof, 1), _UNSTEADY_BY_CHANCE)
    return Estimate(rate, np.sqrt(divide(1, normal))), is_unsteady
