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
    """Each sight's `k`, NaN where the method does not apply, and the height difference `rise` with it."""

    k: Array
    sd_k: Array
    rise: Array
    sd_rise: Array


@dataclass(frozen=True)
class Observed:
    """Sights whose k is sought. `sd` is the error of each height difference in metres, refraction aside."""

    geometry: SightGeometry
    observer_height: Array
    sd: Array

    def rise(self, k: Array | float) -> Array:
        """Return each sight's height difference in metres, with this `k`."""
        return self.geometry.height_difference(k, self.observer_height)

    @property
    def lever(self) -> Array:
        """How much lower the target comes out per unit of k."""
        return -self.geometry.per_k(STANDARD_K, self.observer_height)

    def solve(self, step: Callable[[Array], Array]) -> Array:
        """Solve for k by Newton's method; `step` turns the present height differences into its correction."""
        k: Array = np.full(len(self.sd), STANDARD_K)
        for _ in range(4):
            k = k + step(self.rise(np.nan_to_num(k, nan=STANDARD_K)))
        return k


def from_known_heights(sights: Observed, known_rise: Array, sd_known: Array) -> Coefficients:
    """Return the k with which each of the `sights` gives its `known_rise`.

    That and its error `sd_known` are in metres.
    """
    lever = sights.lever
    k = sights.solve(lambda rise: (rise - known_rise) / lever)
    return Coefficients(k, np.hypot(sights.sd, sd_known) / lever, known_rise, sd_known)


def from_reciprocal(sights: Observed, pair: Array, forward: Array, sd_shared: Array) -> Coefficients:
    """Return one k for the `sights` that share a `pair` number, and their mean height difference.

    `forward` tells the two directions apart. `sd_shared` is the part of each error that comes from a distance
    common to both. It cancels in k and does not average out in the height difference. Wunderlich (1985), eqs.
    3,17 and 3,38.
    """
    own_sd = np.sqrt(np.maximum(sights.sd**2 - sd_shared**2, 1e-18))
    side = 2 * pair + forward
    other_side = side ^ 1
    size = 2 * int(pair.max()) + 2

    def both_ways(values: Array) -> tuple[Array, Array]:
        mean = weighted_means(side, values, own_sd, size).mean
        return mean[side], mean[other_side]

    def closure(values: Array) -> Array:
        there, back = both_ways(values)
        return there + back

    lever = sights.lever
    closure_per_k = closure(lever)
    k = sights.solve(lambda rise: closure(rise) / closure_per_k)
    there, back = both_ways(sights.rise(k))
    formal = weighted_means(side, lever, own_sd, size).formal
    sd_closure = np.hypot(formal[side], formal[other_side])
    sd_rise = np.hypot(sd_closure / 2, sd_shared)
    return Coefficients(k=k, sd_k=sd_closure / closure_per_k, rise=(there - back) / 2, sd_rise=sd_rise)


def from_middle_point(sights: Observed, figures: Array) -> Coefficients:
    """Return a k for each end of a line, from `sights` to a point Z between them, after Malkovskij.

    Each row of `figures` numbers the sights 1→2, 1→Z, 2→1 and 2→Z. Wunderlich (1985), eq. 3,44.
    """
    # The line closes, and so does the triangle; each end has its own k.
    conditions = np.array([[1, 0, 1, 0], [-1, 1, 0, -1]])
    ends = np.repeat(np.eye(2), 2, axis=0)
    lever = sights.lever[figures]
    gain = ends @ np.linalg.inv((conditions * lever[:, None]) @ ends) @ conditions

    def per_sight(values: Array) -> Array:
        return spread(values, figures, len(sights.sd))

    def error(slopes: Array) -> Array:
        terms = slopes * sights.sd[figures][:, None]
        return per_sight(np.linalg.norm(terms, axis=2))

    k = sights.solve(lambda rise: per_sight((gain @ rise[figures, None])[..., 0]))
    sd_k = error(gain)
    sd_rise = error(np.eye(4) - lever[..., None] * gain)
    return Coefficients(k, sd_k, sights.rise(k), sd_rise)


def from_dispersion(
    sights: Observed, dispersion: Array, sd_dispersion: Array, wavelengths: tuple[float, float, float]
) -> Coefficients:
    """Return the k of `sights` from the difference of two colours in dry air. Wunderlich (1985), eq. 3,37.

    `dispersion` is the refraction angle at the second of the `wavelengths` (µm) less that at the third. It
    and its error `sd_dispersion` are in radians. The zenith distance is observed at the first.
    """
    own, first, second = map(phase_refractivity, wavelengths)
    chord = sights.geometry.chord(STANDARD_K, sights.observer_height)
    per_angle = divide(own, first - second) * 2 * sights.geometry.radius / chord
    k = dispersion * per_angle
    sd_k = np.abs(sd_dispersion * per_angle)
    return Coefficients(k, sd_k, sights.rise(k), np.hypot(sights.sd, sights.lever * sd_k))
