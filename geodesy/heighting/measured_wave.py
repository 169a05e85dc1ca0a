"""Levallois's wave from temperatures measured at the ground. Wunderlich (1985), eq. 3,28.

Times are in hours of the local day, and temperatures in °C.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .gradients import wave_gradient

_TURN = 2 * np.pi / 24
_LEAST_READINGS = 4
_LONGEST_GAP = 15.0  # hours without a reading, across which one sine can still be fitted
_READINGS_FOR_OVERTONE = 7
_GAP_FOR_OVERTONE = 6.0
_ONE_CAMPAIGN = np.timedelta64(36, "h")


def _gaps(hours: Array) -> Array:
    """Return the hours between the different times of day, around the clock."""
    ordered = np.unique(hours)
    return np.diff(ordered, append=ordered[:1] + 24)


def covers_the_day(hours: Array) -> bool:
    """Return whether readings at these `hours` fix a daily sine."""
    gaps = _gaps(hours)
    return len(gaps) >= _LEAST_READINGS and gaps.max() <= _LONGEST_GAP


def spans_days(times: Array) -> bool:
    """Return whether readings at the datetimes `times` are too far apart to be of one day and night."""
    return bool(times.max() - times.min() > _ONE_CAMPAIGN)


@dataclass(frozen=True)
class MeasuredWave:
    """The wave f(t), as the complex `amplitudes` in K of a day's first harmonics, and a `level`."""

    amplitudes: Array
    level: float

    @classmethod
    def fit(
        cls, hours: Array, temperature: Array, radiation: float, start: float, end: float
    ) -> MeasuredWave:
        """Fit the wave to the `temperature` read at these `hours`, less the radiation term.

        That is a sine of `radiation` K that peaks between the hours `start` and `end`. As in the paper, the
        curve is shifted until it is nearest to zero at those two.
        """
        gaps = _gaps(hours)
        has_overtone = len(gaps) >= _READINGS_FOR_OVERTONE and gaps.max() <= _GAP_FOR_OVERTONE
        orders = np.arange(1, 3 if has_overtone else 2)
        angles = _TURN * np.outer(hours, orders)
        design = np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(hours))])
        conducted = temperature - radiation * np.cos(_TURN * (hours - (start + end) / 2))
        terms, *_ = np.linalg.lstsq(design, conducted, rcond=None)
        cosines, sines = terms[:-1].reshape(2, -1)
        unshifted = cls(cosines - 1j * sines, 0)
        return cls(unshifted.amplitudes, -float(unshifted.at(np.array([start, end])).mean()))

    @property
    def _rates(self) -> Array:
        return 1j * _TURN * np.arange(1, len(self.amplitudes) + 1)

    def at(self, hour: Array | float) -> Array:
        """Return the wave's temperature at the ground at each `hour`, in kelvin."""
        return self.level + (np.exp(np.multiply.outer(hour, self._rates)) @ self.amplitudes).real

    def change(self, hour: Array) -> Array:
        """Return the wave's rate of change at each `hour`, in kelvin per hour."""
        return (np.exp(np.multiply.outer(hour, self._rates)) @ (self._rates * self.amplitudes)).real

    def gradient(self, clearance: Array, hour: float) -> Array:
        """Return the temperature gradient in K/m at each `clearance` in metres, at one `hour`."""
        return wave_gradient(clearance, hour, self.at, self.change)
