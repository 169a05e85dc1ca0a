"""A quick estimate of what more lines would bring, to choose the few that are worth a full prediction.

Each line counts as one height difference, with the error that the full model gives a lone line of its length.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, batches, fill, groups
from ..positions import Positions
from .assessment import Assessment
from .network_plan import Settings
from .plan_errors import Marks, laplacian, predict

_LENGTHS = np.geomspace(10, 200_000, 14)  # metres
_VAGUE_PRIOR_SD = 10.0  # metres: what is assumed of a height that nothing determines
_FIXED_SD = 1e-4  # metres: the error that stands for none
_NUMBERS_AT_ONCE = 2_000_000
_SHARPNESS = 4


def _lone_line_errors(settings: Settings) -> Array:
    """Return the error that the full model gives a lone line of each of the _LENGTHS."""
    count = len(_LENGTHS)
    positions = Positions.of(np.r_[np.zeros(count), _LENGTHS], np.zeros(2 * count), None)
    level = np.zeros(2 * count)
    is_first = np.arange(2 * count) < count
    start = np.arange(count)
    marks = Marks(positions, level, level, is_first, level)
    return predict(marks, start, start + count, settings)[count:]


def soft_worst(variance: Array) -> Array:
    """Return nearly the largest error along the last axis of `variance`.

    Unlike the largest, it also falls when the next largest do.
    """
    return np.asarray((variance**_SHARPNESS).sum(axis=-1) ** (0.5 / _SHARPNESS))


@dataclass(frozen=True)
class Estimate:
    """Per option: the stations that stay `detached`, the detached `parts` that remain, and about the worst
    `error` of the others in metres."""

    detached: Array
    parts: Array
    error: Array

    def order(self, penalty: Array | float = 1.0) -> Array:
        """Return the options' indices, the best first. `penalty` multiplies the error."""
        return np.lexsort((self.error * penalty, self.parts, self.detached))


class Screen:
    """The covariance of an assessed plan's heights, and how new lines would change it."""

    def __init__(self, assessment: Assessment) -> None:
        self._log_errors = np.log(_lone_line_errors(assessment.plan.settings))
        self._is_free = assessment.marks.is_free
        self._members = assessment.part[:, None] == np.arange(assessment.part.max() + 1)
        self._sizes = self._members.sum(axis=0)
        if self._is_free:
            self._is_tied = np.arange(len(self._sizes)) == self._sizes.argmax()
        else:
            self._is_tied = self._members[assessment.marks.fixed].any(axis=0)
        self._part = assessment.part
        self._covariance = self._first_covariance(assessment)

    def _weight(self, length: Array) -> Array:
        """Return the weight of lines of this `length`, interpolated between those of lone lines."""
        return np.asarray(np.exp(-2 * np.interp(np.log(length + 1), np.log(_LENGTHS), self._log_errors)))

    def _first_covariance(self, assessment: Assessment) -> Array:
        """Return the covariance of the plan's heights as it stands, in its own datum."""
        marks = assessment.marks
        in_datum = self._is_tied[self._part]
        prior = np.where(marks.fixed, np.maximum(fill(marks.sd, 0), _FIXED_SD), _VAGUE_PRIOR_SD)
        if self._is_free:
            prior[in_datum.argmax()] = _FIXED_SD
        normal = laplacian(
            len(marks), assessment.used.start, assessment.used.end, self._weight(assessment.used.length)
        )
        covariance = np.linalg.inv(normal + np.diag(prior**-2))
        if not self._is_free:
            return np.asarray(covariance)
        about_mean = np.eye(len(marks)) - in_datum / in_datum.sum()
        return np.asarray(about_mean @ covariance @ about_mean.T)

    def _variances(self, stations: Array, normal: Array) -> Array:
        """Return [options, all stations] after adding `normal` [options, m, m] among `stations` [options, m].

        This is Woodbury's identity, in the form that needs no inverse of `normal`.
        """
        with_all = self._covariance[stations]
        among = self._covariance[stations[:, :, None], stations[:, None]]
        gain = np.linalg.solve(np.eye(stations.shape[1]) + normal @ among, normal)
        return np.asarray(self._covariance.diagonal() - (with_all * (gain @ with_all)).sum(axis=1))

    def _estimate(self, linked: Array, variance: Array, own: Array) -> Estimate:
        """Judge options that each join the stations `linked` [options, stations] with each other.

        `own` is a new station's variance.
        """
        joins = linked.astype(np.float32) @ self._members.astype(np.float32) > 0
        reaches_datum = (joins & self._is_tied).any(axis=1)
        is_tied = self._is_tied | (joins & reaches_datum[:, None])
        detached = ~is_tied @ self._sizes
        if self._is_free:  # the largest part holds the datum, and that may be the joined one
            detached = np.minimum(detached, self._sizes.sum() - joins @ self._sizes)
        merged = np.where(reaches_datum, 0, joins.sum(axis=1) - 1)
        determined = np.where(is_tied[:, self._part], variance, 0)
        error = soft_worst(np.column_stack([determined, own]))
        return Estimate(detached, (~is_tied).sum(axis=1) - merged, error)

    def new_stations(self, length: Array) -> Estimate:
        """Estimate what each of several new stations would bring.

        `length` [options, stations] is that of each line from it in metres, and NaN where it has none.
        """
        linked = np.isfinite(length)
        variance = np.zeros(length.shape)
        own = np.zeros(len(length))
        for alike in groups(linked.sum(axis=1)):
            count = int(linked[alike[0]].sum())
            for options in batches(alike, _NUMBERS_AT_ONCE // (count * length.shape[1]) + 1):
                _, stations = np.nonzero(linked[options])
                stations = stations.reshape(-1, count)
                weight = self._weight(length[options[:, None], stations])
                share = weight / weight.sum(axis=1, keepdims=True)
                # The new station's own height is eliminated.
                normal = weight[:, :, None] * (np.eye(count) - share[:, None])
                variance[options] = self._variances(stations, normal)
                own[options] = 1 / weight.sum(axis=1)
        return self._estimate(linked, variance, own)

    def new_lines(self, hub: Array, length: Array) -> Estimate:
        """Estimate what new lines from the plan's own stations `hub` [options] would bring.

        `length` is as in `new_stations`.
        """
        linked = np.isfinite(length)
        variance = np.zeros(length.shape)
        for option, ends in enumerate(map(np.flatnonzero, linked)):
            spokes = np.arange(len(ends)) + 1
            normal = laplacian(len(ends) + 1, 0 * spokes, spokes, self._weight(length[option, ends]))
            variance[option] = self._variances(np.r_[hub[option], ends][None], normal[None])
        linked[np.arange(len(hub)), hub] = True
        return self._estimate(linked, variance, np.zeros(len(hub)))
