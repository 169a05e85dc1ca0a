"""Models of the temperature gradient above the ground, and the refraction that they predict.

Gradients are in K/m, clearances in metres, times in hours of local time.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..constants import ZERO_CELSIUS
from ..terrain.profiles import Profile
from ..terrain.sightlines import LEAST_AIR
from .air import AUTOCONVECTIVE, STANDARD_GRADIENT, k_per_gradient

ADIABATIC = -0.0098
_WAVE_SPEED = 400.0  # m/h
_NEUTRAL_LAG = 1.5  # hours after sunrise and before sunset at which the air is evenly layered


def daylight(hour: Array, sunrise: float, sunset: float) -> Array:
    """The ground's heating: a sine from 0 to 1 and back by day, and down to -1 within 3 h by night."""
    start, end = sunrise + _NEUTRAL_LAG, sunset - _NEUTRAL_LAG
    since = (hour - start) % 24
    night = -np.minimum(np.minimum(since - (end - start), 24 - since) / (2 * _NEUTRAL_LAG), 1)
    return np.where(since <= end - start, np.sin(np.pi * since / (end - start)), night)


def power_law(clearance: Array, at_one_metre: float, exponent: float) -> Array:
    """Brocks and Kukkamäki (3,31)."""
    return at_one_metre * clearance**exponent


def free_convection(clearance: Array, heat_flux: float) -> Array:
    """The excess over the adiabatic gradient for an upward sensible heat flux in W/m²."""
    return -0.0274 * heat_flux ** (2 / 3) * clearance ** (-4 / 3)


def daily_wave(clearance: Array, hour: float, amplitude: float, start: float, end: float) -> Array:
    """Levallois (3,30). The ground's temperature wave is a sine of 24 h that is zero at `start` and `end`."""
    turn, peak = 2 * np.pi / 24, (start + end) / 2

    def wave(time: Array | float) -> Array:
        return amplitude * (np.cos(turn * (time - peak)) - np.cos(turn * (end - peak)))

    damping, delayed = (2.0 - 0.2 * wave(hour)) / 1000, hour - clearance / _WAVE_SPEED
    change = -amplitude * turn * np.sin(turn * (delayed - peak))
    return -np.exp(-damping * clearance) * (damping * wave(delayed) + change / _WAVE_SPEED)


@dataclass(frozen=True)
class Prediction:
    """`ground_part` is the share of k that comes from the layer near the ground."""

    k: float
    ground_part: float
    per_gradient: float


@dataclass(frozen=True)
class AirPath:
    """Nodes along a ray: Fearnley's weights (3,25), which sum to 1, and where the ray is."""

    weight: Array
    clearance: Array
    climb: Array
    zenith: float

    @classmethod
    def along(cls, profile: Profile, instrument_height: float, target_height: float) -> AirPath:
        """Next to a mark the clearance runs straight to the instrument's or the target's height."""
        length, away = profile.distance[-1], ~profile.at_mark
        # The gradient can change tenfold within the first metres, so the nodes crowd toward the ends.
        crowded = np.geomspace(1e-5, 0.5, 200)
        edges = np.unique(np.r_[profile.distance / length, crowded, 1 - crowded])
        t = (edges[1:] + edges[:-1]) / 2
        known = (
            np.r_[0, profile.distance[away], length],
            np.r_[instrument_height, profile.clearance[away], target_height],
        )
        climb = np.interp(t * length, profile.distance, profile.ray) - profile.ray[0]
        zenith = np.arctan2(length, profile.ray[-1] - profile.ray[0])
        return cls(
            2 * (1 - t) * np.diff(edges), np.maximum(np.interp(t * length, *known), LEAST_AIR), climb, zenith
        )

    def predict(
        self, temperature: float, pressure: float, gradient: float, near_ground: Callable[[Array], Array]
    ) -> Prediction:
        """k from the weather at the instrument, the free air's gradient and what the ground adds to it."""
        aloft = temperature + STANDARD_GRADIENT * self.climb
        thinned = pressure * np.exp(AUTOCONVECTIVE * self.climb / ((temperature + aloft) / 2 + ZERO_CELSIUS))
        weight = self.weight * k_per_gradient(aloft, thinned, self.zenith)
        ground_part = float(weight @ near_ground(self.clearance))
        return Prediction(weight.sum() * (gradient - AUTOCONVECTIVE) + ground_part, ground_part, weight.sum())
