"""Refraction coefficients from observations (Wunderlich 1985, chapter 3).

The first three methods ask that height differences agree, each with the exact circular ray. That is the
strict form (3,17) for steep sights and keeps instrument and target heights in place.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, divide, spread
from ..constants import STANDARD_K
from ..means import weighted_means
from .air import phase_refractivity
from .formulas import SightGeometry


@dataclass(frozen=True)
class Coefficients:
    """Per sight, NaN where the method does not apply. `rise` is the height difference with that k."""

    k: Array
    sd_k: Array
    rise: Array
    sd_rise: Array


@dataclass(frozen=True)
class Observed:
    """`sd` is the error of each height difference, refraction aside."""

    geometry: SightGeometry
    observer_height: Array
    sd: Array

    def rise(self, k: Array | float) -> Array:
        return self.geometry.height_difference(k, self.observer_height)

    @property
    def lever(self) -> Array:
        """How much lower the target comes out per unit of k."""
        return -self.geometry.per_k(STANDARD_K, self.observer_height)

    def solve(self, step: Callable[[Array], Array]) -> Array:
        """Newton's method; `step` turns the height differences at the present k into its correction."""
        k: Array = np.full(len(self.sd), STANDARD_K)
        for _ in range(4):
            k = k + step(self.rise(np.nan_to_num(k, nan=STANDARD_K)))
        return k


def from_known_heights(sights: Observed, known_rise: Array, sd_known: Array) -> Coefficients:
    lever = sights.lever
    k = sights.solve(lambda rise: (rise - known_rise) / lever)
    return Coefficients(k, np.hypot(sights.sd, sd_known) / lever, known_rise, sd_known)


def from_reciprocal(sights: Observed, pair: Array, forward: Array, sd_shared: Array) -> Coefficients:
    """One k for the sights that share a `pair` number, and their mean height difference (3,38).

    `sd_shared` is the part of each error that comes from a distance common to both directions. It
    cancels in k and does not average out in the height difference.
    """
    own_sd, lever = np.sqrt(np.maximum(sights.sd**2 - sd_shared**2, 1e-18)), sights.lever
    side, size = 2 * pair + forward, 2 * int(pair.max()) + 2

    def both_ways(values: Array) -> tuple[Array, Array]:
        mean = weighted_means(side, values, own_sd, size).mean
        return mean[side], mean[side ^ 1]

    k = sights.solve(lambda rise: np.add(*both_ways(rise)) / np.add(*both_ways(lever)))
    formal = weighted_means(side, lever, own_sd, size).formal
    closure_sd, rise = np.hypot(formal[side], formal[side ^ 1]), np.subtract(*both_ways(sights.rise(k))) / 2
    return Coefficients(k, closure_sd / np.add(*both_ways(lever)), rise, np.hypot(closure_sd / 2, sd_shared))


def from_middle_point(sights: Observed, figures: Array) -> Coefficients:
    """Malkovskij's (3,44). Each row of `figures` names the sights 1→2, 1→Z, 2→1 and 2→Z."""
    # The line closes, and so does the triangle; each end has its own k.
    conditions, ends = np.array([[1, 0, 1, 0], [-1, 1, 0, -1]]), np.repeat(np.eye(2), 2, axis=0)
    lever = sights.lever[figures]
    gain = ends @ np.linalg.inv((conditions * lever[:, None]) @ ends) @ conditions

    def per_sight(values: Array) -> Array:
        return spread(values, figures, len(sights.sd))

    k = sights.solve(lambda rise: per_sight((gain @ rise[figures, None])[..., 0]))
    sd_k, sd_rise = (
        per_sight(np.linalg.norm(matrix * sights.sd[figures][:, None], axis=2))
        for matrix in (gain, np.eye(4) - lever[..., None] * gain)
    )
    return Coefficients(k, sd_k, sights.rise(k), sd_rise)


def from_dispersion(
    sights: Observed, dispersion: Array, sd_dispersion: Array, wavelengths: tuple[float, float, float]
) -> Coefficients:
    """(3,37) in dry air. `dispersion` is the refraction angle at the second wavelength less that at the
    third; the zenith distance is observed at the first."""
    own, first, second = map(phase_refractivity, wavelengths)
    chord = sights.geometry.chord(STANDARD_K, sights.observer_height)
    per_angle = divide(own, first - second) * 2 * sights.geometry.radius / chord
    k, sd_k = dispersion * per_angle, np.abs(sd_dispersion * per_angle)
    return Coefficients(k, sd_k, sights.rise(k), np.hypot(sights.sd, sights.lever * sd_k))
