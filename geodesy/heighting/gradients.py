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
_LEAST_DAMPING = 0.0  # per km; beyond a wave of 10 K, Levallois's rule would let it grow with height
_NEUTRAL_LAG = 1.5  # hours after sunrise and before sunset at which the air is evenly layered


def daylight(hour: Array, sunrise: float, sunset: float) -> Array:
    """Return the ground's heating at each `hour`, from the hours of `sunrise` and `sunset`.

    It is a sine from 0 to 1 and back by day, and falls to -1 within 3 h by night.
    """
    start = sunrise + _NEUTRAL_LAG
    end = sunset - _NEUTRAL_LAG
    day_length = end - start
    since = (hour - start) % 24
    by_day = np.sin(np.pi * since / day_length)
    into_night = np.minimum(since - day_length, 24 - since)
    by_night = -np.minimum(into_night / (2 * _NEUTRAL_LAG), 1)
    return np.where(since <= day_length, by_day, by_night)


def power_law(clearance: Array, at_one_metre: float, exponent: float) -> Array:
    """Return the gradient `at_one_metre` times the `clearance` to the power `exponent`.

    The law is that of Brocks and Kukkamäki. Wunderlich (1985), eq. 3,31.
    """
    return at_one_metre * clearance**exponent


def free_convection(clearance: Array, heat_flux: float) -> Array:
    """Return the excess over the adiabatic gradient at a `clearance`, for a sensible `heat_flux`.

    The flux is in W/m², and positive upward.
    """
    return -0.0274 * heat_flux ** (2 / 3) * clearance ** (-4 / 3)


def daily_wave(clearance: Array, hour: float, amplitude: float, start: float, end: float) -> Array:
    """Return the gradient at a `clearance` and an `hour` from Levallois's temperature wave.

    At the ground the wave is a sine of 24 h and `amplitude` K that is zero at the hours `start` and `end`.
    Wunderlich (1985), eq. 3,30.
    """
    turn = 2 * np.pi / 24
    peak = (start + end) / 2

    def wave(time: Array | float) -> Array:
        return amplitude * (np.cos(turn * (time - peak)) - np.cos(turn * (end - peak)))

    def change(time: Array) -> Array:
        return -amplitude * turn * np.sin(turn * (time - peak))

    return wave_gradient(clearance, hour, wave, change)


def wave_gradient(
    clearance: Array, hour: float, wave: Callable[[Array | float], Array], change: Callable[[Array], Array]
) -> Array:
    """Return the gradient at a `clearance` and an `hour` from any temperature `wave` at the ground.

    The wave gives kelvin by the hour, and `change` its derivative in K per hour.
    """
    damping = np.maximum(2.0 - 0.2 * wave(hour), _LEAST_DAMPING) / 1000
    delayed = hour - clearance / _WAVE_SPEED
    return -np.exp(-damping * clearance) * (damping * wave(delayed) + change(delayed) / _WAVE_SPEED)


@dataclass(frozen=True)
class Prediction:
    """The predicted `k` of a sight.

    `ground_part` is what the layer near the ground adds to it; `per_gradient` is its change per K/m.
    """

    k: float
    ground_part: float
    per_gradient: float


@dataclass(frozen=True)
class AirPath:
    """Nodes along a ray: their `clearance` and their `climb` since the instrument, in metres.

    Fearnley's weights sum to 1. Wunderlich (1985), eq. 3,25.
    """

    weight: Array
    clearance: Array
    climb: Array
    zenith: float

    @classmethod
    def along(cls, profile: Profile, instrument_height: float, target_height: float) -> AirPath:
        """Place the nodes along a sight's `profile`.

        Next to a mark, the clearance runs straight to the `instrument_height` or the `target_height`, in
        metres.
        """
        length = profile.distance[-1]
        # The gradient can change tenfold within the first metres, so the nodes crowd toward the ends.
        crowded = np.geomspace(1e-5, 0.5, 200)
        edges = np.unique(np.r_[profile.distance / length, crowded, 1 - crowded])
        share = (edges[1:] + edges[:-1]) / 2
        weight = 2 * (1 - share) * np.diff(edges)

        away = ~profile.at_mark
        known_distance = np.r_[0, profile.distance[away], length]
        known_clearance = np.r_[instrument_height, profile.clearance[away], target_height]
        clearance = np.interp(share * length, known_distance, known_clearance)
        climb = np.interp(share * length, profile.distance, profile.ray) - profile.ray[0]
        zenith = np.arctan2(length, profile.ray[-1] - profile.ray[0])
        return cls(weight, np.maximum(clearance, LEAST_AIR), climb, zenith)

    def predict(
        self, temperature: float, pressure: float, gradient: float, near_ground: Callable[[Array], Array]
    ) -> Prediction:
        """Predict k from the free air's `gradient`, and `temperature` and `pressure` at the instrument.

        These are in °C and hPa. `near_ground` gives what the ground adds to that gradient at each clearance.
        """
        aloft = temperature + STANDARD_GRADIENT * self.climb
        mean_kelvin = (temperature + aloft) / 2 + ZERO_CELSIUS
        thinned = pressure * np.exp(AUTOCONVECTIVE * self.climb / mean_kelvin)
        weight = self.weight * k_per_gradient(aloft, thinned, self.zenith)
        ground_part = float(weight @ near_ground(self.clearance))
        per_gradient = weight.sum()
        k = per_gradient * (gradient - AUTOCONVECTIVE) + ground_part
        return Prediction(k, ground_part, per_gradient)
