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
_STATIONS_AT_ONCE = 2000


@dataclass(frozen=True)
class Collocated:
    """The `deflections` after collocation, per station.

    `misfit` is measured minus predicted, as η + iξ in radians, or NaN. `is_suspect` marks the measured
    deflections that neither the prediction nor the other measurements explain; they correct no neighbour.
    """

    deflections: Deflections
    misfit: Array
    is_suspect: Array


class _Signal:
    """What the prediction lacks: a second-order Markov process, as long as the grid's spacing."""

    def __init__(self, prediction: Prediction, positions: Positions) -> None:
        self._places = positions.in_space()
        self._sd = prediction.sd_shared
        self._length = np.nanmedian(prediction.spacing)

    def covariance(self, first: Array, second: Array) -> Array:
        """Return the signal's covariance between the stations `first` and `second`, in radians²."""
        apart = cdist(self._places[first], self._places[second]) / self._length
        return np.outer(self._sd[first], self._sd[second]) * (1 + apart) * np.exp(-apart)

    def weights(self, sources: Array, noise: Array) -> Array:
        """Return the inverse covariance of the misfits at the stations `sources`, with their `noise`."""
        covariance = self.covariance(sources, sources) + np.diag(noise[sources] ** 2)
        return cho_solve(cho_factor(covariance), np.eye(len(sources)))

    def predict(self, sources: Array, misfit: Array, noise: Array, targets: Array) -> tuple[Array, Array]:
        """Return one component's correction at `targets`, and the variance that this explains.

        It comes from the `misfit` at `sources`, whose own errors are `noise`. Angles are in radians.
        """
        weights = self.weights(sources, noise)
        correction, explained = np.zeros((2, len(misfit)))
        for rows in batches(targets, _STATIONS_AT_ONCE):
            covariance = self.covariance(rows, sources)
            gain = covariance @ weights
            correction[rows] = gain @ misfit[sources]
            explained[rows] = (gain * covariance).sum(axis=1)
        return correction, explained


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

    Where a deflection is measured, it stays as it is.
    """
    predicted = prediction.deflections
    both = measured.given & predicted.given
    difference = (measured.eta - predicted.eta) + 1j * (measured.xi - predicted.xi)
    misfit = np.where(both, difference, complex(np.nan, np.nan))
    check_size(both.sum(), MOST_MEASURED, "measured deflections", "Split the area.")
    targets = np.flatnonzero(predicted.given & ~measured.given)
    is_suspect = both.copy()
    signal = None
    if both.any():
        signal = _Signal(prediction, positions)
        noise = _noise(prediction, np.maximum(measured.sd_xi, measured.sd_eta))
        is_suspect[_plausible(signal, np.flatnonzero(both), misfit, noise)] = False
    sources = np.flatnonzero(both & ~is_suspect)

    def component(guess: Array, value: Array, sd: Array) -> tuple[Array, Array]:
        """Return one component and its error: as measured, or else as predicted and corrected."""
        variance = predicted.sd_xi**2
        if signal is not None and len(sources):
            correction, explained = signal.predict(sources, value - guess, _noise(prediction, sd), targets)
            guess = guess + correction
            variance = np.maximum(variance - explained, 0)
        return np.where(measured.given, value, guess), np.where(measured.given, sd, np.sqrt(variance))

    xi, sd_xi = component(predicted.xi, measured.xi, measured.sd_xi)
    eta, sd_eta = component(predicted.eta, measured.eta, measured.sd_eta)
    return Collocated(
        Deflections(xi, eta, sd_xi, sd_eta, measured.given | predicted.given), misfit, is_suspect
    )


def _noise(prediction: Prediction, sd_measured: Array) -> Array:
    """Return the part of each misfit's error that no neighbour shares, in radians."""
    return np.hypot(prediction.sd_own, np.maximum(sd_measured, _LEAST_NOISE))
