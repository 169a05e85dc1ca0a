"""The air: its refractivity, and how its temperature gradient bends a ray.

Temperatures are in °C, pressures in hPa, wavelengths in µm, gradients in K/m, refractivities in ppm.
"""

from __future__ import annotations

import numpy as np

from .. import checks
from ..arrays import Array
from ..constants import TORR, ZERO_CELSIUS

AUTOCONVECTIVE = -0.0342  # the gradient at which a ray is straight
STANDARD_GRADIENT = -0.0065
# Phase refractivity of dry air at 0 °C and 1013.25 hPa: a + b / λ² + c / λ⁴.
DISPERSION = {"iag1999": (287.6155, 1.62887, 0.01360), "barrell_sears": (287.604, 1.6288, 0.0136)}


def standard_atmosphere(height: Array) -> tuple[Array, Array]:
    """Return the standard atmosphere's temperature and pressure at `height` metres above the sea."""
    temperature = 15 + STANDARD_GRADIENT * height
    pressure = 1013.25 * (1 + STANDARD_GRADIENT * height / 288.15) ** 5.2559
    return temperature, pressure


def saturation_pressure(temperature: Array) -> Array:
    """Return the pressure of saturated vapour over water at a `temperature`, by Magnus's formula."""
    return 6.1078 * 10 ** (7.5 * temperature / (237.3 + temperature))


def vapour_from_wet_bulb(temperature: Array, wet_bulb: Array, pressure: Array) -> Array:
    """Return the vapour's pressure from a psychrometer, by Sprung's formula.

    `temperature` and `wet_bulb` are its dry and wet readings, and `pressure` is the air's.
    """
    return saturation_pressure(wet_bulb) - 0.000662 * pressure * (temperature - wet_bulb)


def phase_refractivity(wavelength: float, formula: str = "iag1999") -> float:
    """Return the refractivity that bends a ray of this `wavelength`, by a `formula` of DISPERSION.

    It holds for dry air at 0 °C and 1013.25 hPa.
    """
    checks.check_choice(formula, "formula", DISPERSION)
    a, b, c = DISPERSION[formula]
    return a + b / wavelength**2 + c / wavelength**4


def group_refractivity(
    wavelength: Array, temperature: Array, pressure: Array, vapour: Array, formula: str = "iag1999"
) -> Array:
    """Return the refractivity that delays a distance meter's signal of this `wavelength`.

    `temperature` and `pressure` are the air's, and `vapour` is the vapour's pressure. `formula` is one of
    DISPERSION.
    """
    checks.check_choice(formula, "formula", DISPERSION)
    a, b, c = DISPERSION[formula]
    standard = a + 3 * b / wavelength**2 + 5 * c / wavelength**4
    dry = standard * ZERO_CELSIUS * pressure / 1013.25
    return (dry - 11.27 * vapour) / (temperature + ZERO_CELSIUS)


def k_per_gradient(temperature: Array, pressure: Array, zenith: Array | float) -> Array:
    """Return the local k per K/m by which the gradient exceeds AUTOCONVECTIVE.

    `temperature` and `pressure` are the air's, and `zenith` is in radians. Wunderlich (1985), eq. 3,23.
    """
    return 671 * pressure / TORR / (temperature + ZERO_CELSIUS) ** 2 * np.sin(zenith)


def implied_gradient(
    k: Array, sd_k: Array, temperature: Array, pressure: Array, zenith: Array
) -> tuple[Array, Array]:
    """Return the even temperature gradient that would cause `k`, and its error from `sd_k`.

    It is positive where the air gets warmer upward. `temperature` and `pressure` are the air's, and `zenith`
    is in radians.
    """
    scale = k_per_gradient(temperature, pressure, zenith)
    return k / scale + AUTOCONVECTIVE, sd_k / scale
