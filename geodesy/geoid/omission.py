"""How much of the level surface a grid of a given spacing cannot hold. Metres and radians.

These are rules of thumb for mountains, and too cautious for a plain. Relief that changes by 100 m over
1 km, and with the root of the distance, attracts like a plate: 2πGρ / γ is 0.023″ per metre, or 1.6″ in each
component. Buried masses are taken as 3.3 mGal over 1 km, growing alike, which is 0.5″.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..constants import ARCSECOND

_KILOMETRE = 1000.0
_TERRAIN_PER_ROOT_KM = 1.6 * ARCSECOND
_BURIED_PER_ROOT_KM = 0.5 * ARCSECOND
_WIDEST_RELIEF = 50_000.0  # over longer distances, mountains get no higher
_LONG_WAVES = 0.01  # the error of the best grids, however fine
_LONG_WAVE_LENGTH = 100_000.0
_EXCESS_LENGTH = 100_000.0  # over which the further error of a worse grid loses its correlation


def _growth(length: Array | float) -> Array:
    return np.sqrt(np.minimum(length, _WIDEST_RELIEF) / _KILOMETRE)


def terrain_slope_error(spacing: Array | float) -> Array:
    """Return the deflection, in each component, of the terrain that is finer than `spacing`."""
    return _TERRAIN_PER_ROOT_KM * _growth(spacing)


def buried_slope_error(spacing: Array | float) -> Array:
    """Return the deflection, in each component, of the buried masses that are finer than `spacing`."""
    return _BURIED_PER_ROOT_KM * _growth(spacing)


def slope_error(spacing: Array | float) -> Array:
    """Return the deflection, in each component, of all that is finer than `spacing`."""
    return np.hypot(terrain_slope_error(spacing), buried_slope_error(spacing))


def _short_waves(spacing: Array | float) -> Array:
    """Return the height of the waves that a grid omits: their slope, kept up over half a cell."""
    return slope_error(spacing) * spacing / 2


def undulation_error(spacing: Array | float, sd: float | None = None) -> Array:
    """Return the error of a grid of this `spacing`: the short waves, and the error of its long ones.

    Where the grid's error `sd` is known, it takes the place of that rule of thumb.
    """
    usual = np.hypot(_short_waves(spacing), _LONG_WAVES)
    return usual if sd is None else np.where(np.isnan(usual), np.nan, sd)


def _excess_variance(spacing: Array | float, sd: float | None) -> Array:
    """Return the variance that a grid with the error `sd` has beyond what is usual for its `spacing`."""
    return np.maximum(undulation_error(spacing, sd) ** 2 - undulation_error(spacing) ** 2, 0)


def excess_slope_error(spacing: Array | float, sd: float | None) -> Array:
    """Return what a grid's error `sd` adds to that of its slope, in each component, beyond the usual."""
    return np.sqrt(2 * _excess_variance(spacing, sd)) / _EXCESS_LENGTH


def correlation(distance: Array, spacing: Array | float, sd: float | None = None) -> Array:
    """Return the correlation of a grid's errors at two places `distance` apart, for its `spacing`.

    Close together, the errors differ by about `slope_error` x distance. What the grid's error `sd` has beyond
    the usual is a first-order Markov process, so it adds up alike over one long line and many short ones.
    """
    short = _short_waves(spacing) ** 2 * np.exp(-2 * (distance / spacing) ** 2)
    long = _LONG_WAVES**2 * np.exp(-2 * (distance / _LONG_WAVE_LENGTH) ** 2)
    usual = (short + long) / undulation_error(spacing) ** 2
    excess_share = _excess_variance(spacing, sd) / undulation_error(spacing, sd) ** 2
    return usual + excess_share * (np.exp(-distance / _EXCESS_LENGTH) - usual)


def trapezoid_error(distance: Array) -> Array:
    """Return the error of the level surface's rise over `distance`, from the deflections at both ends.

    The mean of a random walk that is tied at both ends has a twelfth of the walk's variance.
    """
    return slope_error(distance) / np.sqrt(12) * distance
