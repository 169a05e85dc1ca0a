"""Distance meters: their constants, and the correction of their readings for the air."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, fill
from . import air


@dataclass(frozen=True)
class Weather:
    """The air in °C and hPa, [rows]; NaN where not given. `vapour` is the water vapour's pressure."""

    temperature: Array
    pressure: Array
    vapour: Array


def vapour_from_humidity(percent: Array, temperature: Array) -> Array:
    """Return the vapour's pressure in hPa, from the humidity in `percent` and the `temperature` in °C."""
    return percent / 100 * air.saturation_pressure(temperature)


@dataclass(frozen=True)
class Meter:
    """The carrier's `wavelength` in µm, the refractive index that it assumes, and its errors in m and ppm.

    One that `senses_air` corrects itself for the dry air at the instrument. NaN is unknown.
    """

    wavelength: float = np.nan
    reference_index: float = np.nan
    sd_constant: float = np.nan
    sd_ppm: float = np.nan
    senses_air: bool = False


# The errors are the makers'. Wavelength and index are those that reproduce Wunderlich's (1985) reductions.
_METERS = {
    "MA100": Meter(wavelength=0.93, reference_index=1.000274, sd_constant=0.0015, sd_ppm=2),
    "ME3000": Meter(wavelength=0.485, sd_constant=0.0002, sd_ppm=1, senses_air=True),
}


def meter_named(name: str) -> Meter:
    """Return the meter whose model the `name` holds, or else one of unknown constants."""
    key = re.sub(r"[\s-]", "", name.upper())
    return next((meter for model, meter in _METERS.items() if re.search(rf"{model}(?!\d)", key)), Meter())


def air_correction(
    wavelength: Array, reference_index: Array, senses_air: Array, here: Weather, there: Weather, formula: str
) -> Array:
    """Return a distance's correction for the air, in ppm, to be added.

    It is the refractivity that the meter assumes, less the mean of those in the weather `here` at the
    instrument and `there` at the target. `wavelength`, `reference_index` and `senses_air` are as in `Meter`,
    and `formula` is one of `air.DISPERSION`.
    """

    def refractivity(end: Weather) -> Array:
        return air.group_refractivity(wavelength, end.temperature, end.pressure, fill(end.vapour, 0), formula)

    at_instrument = refractivity(here)
    at_target = fill(refractivity(there), at_instrument)
    assumed = fill((reference_index - 1) * 1e6, np.where(senses_air, at_instrument, np.nan))
    return assumed - (at_instrument + at_target) / 2


def distance_error(distance: Array, constant: Array, ppm: Array) -> Array:
    """Return the error of a `distance` in metres, from a `constant` in metres and a part in `ppm`.

    Makers add the two parts, rather than their squares.
    """
    return constant + ppm * 1e-6 * distance
