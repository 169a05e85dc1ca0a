"""Lets measured deflections correct the predicted ones around them, by collocation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

from ..arrays import Array, batches
from ..constants import ARCSECOND
from ..deflections import Deflections
from ..errors import check_size
from ..positions import Positions
from .prediction import Prediction

MOST_MEASURED = 3000
_LEAST_NOISE = 0.05 * ARCSECOND
_CRITICAL = 4.0
_FEWEST_FOR_OFFSET = 3  # measured deflections; fewer cannot tell an offset from a buried mass
_ANY_OFFSET = 10 * ARCSECOND  # as between the ellipsoids of two datums
_STATIONS_AT_ONCE = 2000


@dataclass(frozen=True)
class Collocated:
    """The `deflections` after collocation, per station.

    `misfit` is measured minus predicted, as η + iξ in radians, or NaN. `is_suspect` marks the measured
    deflections that neither the prediction nor the other measurements explain; they correct no neighbour.
    `offset` is the misfit that all share and `sd_offset` its error, both as η + iξ, or NaN with too few.
    """

    deflections: Deflections
    misfit: Array
    is_suspect: Array
    offset: complex
    sd_offset: complex


@dataclass(frozen=True)
class _Correction:
    """Per station, one component's correction `value` and the variance that it has `explained`.

    It includes the common `offset`, if that is not NaN.
    """

    value: Array
    explained: Array
    offset: float = np.nan
    sd_offset: float = np.nan


class _Signal:
    """What the prediction lacks: a second-order Markov process, as long as the grid's spacing.

    To that comes an offset that all stations share, of the size `sd_offset`, which may be zero.
    """

    def __init__(self, prediction: Prediction, positions: Positions, sd_offset: float) -> None:
        self.sd_offset = sd_offset
        self._places = positions.in_space()
        self._sd = prediction.sd_shared
        self._length = np.nanmedian(prediction.spacing)

    def covariance(self, first: Array, second: Array) -> Array:
        """Return the signal's covariance between the stations `first` and `second`, in radians²."""
        apart = cdist(self._places[first], self._places[second]) / self._length
        return np.outer(self._sd[first], self._sd[second]) * (1 + apart) * np.exp(-apart) + self.sd_offset**2

    def weights(self, sources: Array, noise: Array) -> Array:
        """Return the inverse covariance of the misfits at the stations `sources`, with their `noise`."""
        covariance = self.covariance(sources, sources) + np.diag(noise[sources] ** 2)
        return cho_solve(cho_factor(covariance), np.eye(len(sources)))

    def predict(self, sources: Array, misfit: Array, noise: Array, targets: Array) -> _Correction:
        """Return one component's correction at `targets`.

        It comes from the `misfit` at `sources`, whose own errors are `noise`. Angles are in radians.
        """
        weights = self.weights(sources, noise)
        correction, explained = np.zeros((2, len(misfit)))
        for rows in batches(targets, _STATIONS_AT_ONCE):
            covariance = self.covariance(rows, sources)
            gain = covariance @ weights
            correction[rows] = gain @ misfit[sources]
            explained[rows] = (gain * covariance).sum(axis=1)
        if not self.sd_offset:
            return _Correction(correction, explained)
        to_offset = self.sd_offset**2 * weights.sum(axis=0)
        sd_offset = self.sd_offset * np.sqrt(max(1 - to_offset.sum(), 0))
        return _Correction(correction, explained - self.sd_offset**2, to_offset @ misfit[sources], sd_offset)


def _plausible(signal: _Signal, sources: Array, misfit: Array, noise: Array) -> Array:
    """Drop the worst of `sources` until each agrees with what the others predict; return the rest."""
    weights = signal.weights(sources, noise)
    while len(sources):
        test = np.abs(weights @ misfit[sources]) / np.sqrt(weights.diagonal())
        worst = test.argmax()
        if test[worst] < _CRITICAL:
            break
        kept = np.arange(len(sources)) != worst
        weights = weights - np.outer(weights[worst], weights[worst]) / weights[worst, worst]
        weights = weights[kept][:, kept]
        sources = sources[kept]
    return sources


def collocate(prediction: Prediction, positions: Positions, measured: Deflections) -> Collocated:
    """Correct a `prediction` at the stations' `positions` by the `measured` deflections around them.

    Where a deflection is measured, it stays as it is. An offset that enough of them share is carried to all
    the others, however far off.
    """
    predicted = prediction.deflections
    both = measured.given & predicted.given
    difference = (measured.eta - predicted.eta) + 1j * (measured.xi - predicted.xi)
    misfit = np.where(both, difference, complex(np.nan, np.nan))
    check_size(both.sum(), MOST_MEASURED, "measured deflections", "Split the area.")
    targets = np.flatnonzero(predicted.given & ~measured.given)
    is_suspect = both.copy()
    signal = None
    sources = np.flatnonzero(both)
    if both.any():
        noise = _noise(prediction, np.maximum(measured.sd_xi, measured.sd_eta))
        for sd_offset in (_ANY_OFFSET, 0.0):
            signal = _Signal(prediction, positions, sd_offset)
            sources = _plausible(signal, np.flatnonzero(both), misfit, noise)
            if len(sources) >= _FEWEST_FOR_OFFSET:
                break
    is_suspect[sources] = False

    def component(guess: Array, value: Array, sd: Array) -> tuple[Array, Array, _Correction]:
        """Return one component, its error and its correction. A measured one stays, with its own error."""
        correction = _Correction(np.zeros(len(guess)), np.zeros(len(guess)))
        if signal is not None and len(sources):
            correction = signal.predict(sources, value - guess, _noise(prediction, sd), targets)
        variance = np.where(predicted.given, np.maximum(predicted.sd_xi**2 - correction.explained, 0), 0)
        corrected = np.where(measured.given, value, guess + correction.value)
        return corrected, np.where(measured.given, sd, np.sqrt(variance)), correction

    xi, sd_xi, north = component(predicted.xi, measured.xi, measured.sd_xi)
    eta, sd_eta, east = component(predicted.eta, measured.eta, measured.sd_eta)
    return Collocated(
        Deflections(xi, eta, sd_xi, sd_eta, measured.given | predicted.given),
        misfit,
        is_suspect,
        offset=complex(east.offset, north.offset),
        sd_offset=complex(east.sd_offset, north.sd_offset),
    )


def _noise(prediction: Prediction, sd_measured: Array) -> Array:
    """Return the part of each misfit's error that no neighbour shares, in radians."""
    return np.hypot(prediction.sd_own, np.maximum(sd_measured, _LEAST_NOISE))
