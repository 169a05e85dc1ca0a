"""The misfit between a geoid grid and control points as a smooth surface, by least-squares collocation.

    misfit = trend + signal + noise

The signal is a second-order Markov process. Its length, and its size beside the noise, are those that make
the control points most likely. Places are [points, (east, north)] in km, and misfits are in metres.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, cholesky, lapack
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..arrays import Array, batches
from ..progress import SILENT, Progress

_SAMPLE = 400  # control points whose likelihood is computed together
_NEIGHBOURHOODS = 3
_LENGTHS = 12
_SHORTEST = 0.1  # km; no geoid has shorter waves that matter
_NOISE_RATIOS = np.geomspace(1e-4, 100, 37)
_USUAL_NOISE_RATIO = 0.25
_NOISE_RATIO_SPREAD = np.log(20)  # of its logarithm; this prior matters only with few control points
_COVARIANCES_AT_ONCE = 500_000


def trend_design(places: Array, terms: int) -> Array:
    """Return the design matrix of a trend with so many `terms`: 0, 1 for a shift, or 3 for a plane."""
    return np.column_stack([np.ones(len(places)), places])[:, :terms]


def _correlation(first: Array, second: Array, length: float) -> Array:
    """Return the signal's correlation between the places `first` and `second`, for its `length` in km."""
    apart = cdist(first / length, second / length)
    correlation = np.exp(-apart)
    correlation *= np.add(apart, 1, out=apart)  # in place, since this takes most of the time
    return correlation


def _samples(places: Array) -> list[Array]:
    """Return the sets of control points from which the covariance is estimated.

    Of many points, one scattered set shows the long waves, and a few neighbourhoods show the short ones.
    """
    if len(places) <= _SAMPLE:
        return [np.arange(len(places))]
    scattered = np.random.default_rng(0).choice(len(places), _SAMPLE, replace=False)
    _, neighbourhoods = cKDTree(places).query(places[scattered[:_NEIGHBOURHOODS]], _SAMPLE)
    return [scattered, *neighbourhoods]


def _contrasts(places: Array, misfit: Array, terms: int, length: float) -> tuple[Array, Array]:
    """Turn the misfits into independent combinations that the trend does not enter.

    Returns the signal's variance in each, for a unit signal of this `length`, and their values.
    """
    basis, _ = np.linalg.qr(trend_design(places, terms), mode="complete")
    trend_free = basis[:, terms:]
    variances, axes = np.linalg.eigh(trend_free.T @ _correlation(places, places, length) @ trend_free)
    return np.maximum(variances, 0), misfit @ trend_free @ axes


def _likeliest_covariance(
    places: Array, misfit: Array, terms: int, progress: Progress
) -> tuple[float, float]:
    """Return the signal's length in km, and the noise's variance over the signal's.

    They maximise the restricted likelihood, over lengths from half the points' spacing to half their extent.
    """
    to_nearest, _ = cKDTree(places).query(places, [2])
    shortest = max(np.median(to_nearest) / 2, _SHORTEST)
    lengths = np.geomspace(shortest, max(np.hypot(*np.ptp(places, axis=0)) / 2, shortest), _LENGTHS)
    samples = _samples(places)
    of_prior = (np.log(_NOISE_RATIOS / _USUAL_NOISE_RATIO) / _NOISE_RATIO_SPREAD) ** 2
    costs = []
    for length in progress.each(list(lengths)):
        contrasts = [_contrasts(places[sample], misfit[sample], terms, length) for sample in samples]
        of_signal, values = np.concatenate(contrasts, axis=1)
        variances = of_signal + _NOISE_RATIOS[:, None]
        squares = np.maximum((values**2 / variances).sum(axis=1), 1e-20)
        costs.append(len(values) * np.log(squares) + np.log(variances).sum(axis=1) + of_prior)
    best_length, best_ratio = np.unravel_index(np.argmin(costs), np.shape(costs))
    return float(lengths[best_length]), float(_NOISE_RATIOS[best_ratio])


@dataclass(frozen=True)
class Covariance:
    """The standard deviations of `signal` and `noise` in metres, and the signal's `length` in km."""

    signal: float
    noise: float
    length: float


class MisfitSurface:
    """The surface through the `misfit` at the control points' `places`, over a trend of so many `terms`.

    With C the misfits' covariance for a unit signal, and A the trend's design, the matrix
    P = C⁻¹ - C⁻¹ A (Aᵀ C⁻¹ A)⁻¹ Aᵀ C⁻¹ turns the misfits into the `weights` of the signal. `precision` is its
    diagonal, and weight over precision is a point's misfit against the surface of all the others.
    """

    def __init__(self, places: Array, misfit: Array, terms: int, progress: Progress = SILENT) -> None:
        self._places = places
        self._terms = terms
        self._length, self._noise_ratio = _likeliest_covariance(places, misfit, terms, progress.part(0, 0.6))
        self._whitening = self._inverse_factor()
        progress.update(1)
        self._design = self._whitening @ trend_design(places, terms)
        self._cofactors = np.linalg.inv(self._design.T @ self._design)
        whitened = self._whitening @ misfit
        self.coefficients = self._cofactors @ self._design.T @ whitened
        residual = whitened - self._design @ self.coefficients
        self.weights = self._whitening.T @ residual
        self._weighted_design = self._whitening.T @ self._design
        of_trend = (self._weighted_design @ self._cofactors * self._weighted_design).sum(axis=1)
        self.precision = np.maximum(np.einsum("ij,ij->j", self._whitening, self._whitening) - of_trend, 1e-12)
        self._signal_variance = float(residual @ residual) / (len(misfit) - terms)

    def _batches(self, count: int) -> list[Array]:
        return batches(np.arange(count), max(_COVARIANCES_AT_ONCE // len(self._places), 1))

    def _inverse_factor(self) -> Array:
        """Return the inverse of C's lower Cholesky factor. All is done within one matrix, to save memory."""
        count = len(self._places)
        matrix = np.empty((count, count), order="F")
        for columns in self._batches(count):
            matrix[:, columns] = _correlation(self._places[columns], self._places, self._length).T
        matrix[np.diag_indices(count)] += self._noise_ratio
        factor = cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
        inverse, _ = lapack.dtrtri(factor, lower=True, overwrite_c=True)
        return inverse

    @property
    def covariance(self) -> Covariance:
        """The covariance that was estimated."""
        signal = np.sqrt(self._signal_variance)
        return Covariance(float(signal), float(signal * np.sqrt(self._noise_ratio)), self._length)

    def precision_column(self, point: int) -> Array:
        """Return the column of P for one control `point`."""
        of_trend = self._weighted_design @ self._cofactors @ self._weighted_design[point]
        return self._whitening.T @ self._whitening[:, point] - of_trend

    def at(self, places: Array, progress: Progress = SILENT) -> Array:
        """Return the surface's height at `places`, in metres."""
        height = trend_design(places, self._terms) @ self.coefficients
        for rows in progress.each(self._batches(len(places))):
            height[rows] += _correlation(places[rows], self._places, self._length) @ self.weights
        return height

    def error_at(self, places: Array, progress: Progress = SILENT) -> Array:
        """Return by how many metres the surface would miss a new control point at each of the `places`."""
        variance = np.empty(len(places))
        for rows in progress.each(self._batches(len(places))):
            correlation = _correlation(places[rows], self._places, self._length)
            whitened = blas.dtrmm(1.0, self._whitening, correlation.T, lower=True)
            unexplained_trend = trend_design(places[rows], self._terms) - whitened.T @ self._design
            of_trend = (unexplained_trend @ self._cofactors * unexplained_trend).sum(axis=1)
            variance[rows] = 1 + self._noise_ratio - (whitened**2).sum(axis=0) + of_trend
        return np.sqrt(self._signal_variance * np.maximum(variance, 0))

    def error_at_control(self) -> Array:
        """Return `error_at` the control points themselves, where it has a short closed form."""
        variance = self._noise_ratio * (2 - self._noise_ratio * self.precision)
        return np.sqrt(self._signal_variance * variance)
