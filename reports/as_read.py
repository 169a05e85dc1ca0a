"""Writes readings with the digits that their file has, though only their values are at hand."""

from __future__ import annotations

import numpy as np

from ..geodesy.arrays import Array
from ..geodesy.constants import DEGREE, GON
from .html_tables import Figures, number

_MOST_DECIMALS = 9
_USUAL_DECIMALS = 3  # of a length, whose last zeros cannot be told from its value
_PER_DEGREE = 3600  # arcseconds
_DIGITS_OF_SECONDS = 4  # that minutes and seconds take after the degrees
_MILS = 3200 / np.pi  # in a radian


def decimals_of(values: Array) -> int:
    """Return the fewest decimals that write all these values exactly, but at most nine."""
    known = values[np.isfinite(values)]
    for decimals in range(_MOST_DECIMALS):
        if np.allclose(known.round(decimals), known, rtol=1e-13, atol=1e-11):
            return decimals
    return _MOST_DECIMALS


def figures(values: Array, least_decimals: int = 0) -> Figures:
    """Return a column with all the decimals that its values have."""
    decimals = max(decimals_of(values), least_decimals)
    return Figures([number(value, decimals) for value in values])


def lengths(columns: dict[str, Array], are_alike: bool = False) -> dict[str, Figures]:
    """Return columns of lengths. Heights such as 1.5 get the three decimals that the distances show.

    Columns that `are_alike`, as the readings of two staves, all get the same decimals.
    """
    most = max(map(decimals_of, columns.values()))
    least = most if are_alike else min(most, _USUAL_DECIMALS)
    return {heading: figures(values, least) for heading, values in columns.items()}


def angles(radians: Array, in_gon: bool, in_degrees: bool = False) -> tuple[str, Figures]:
    """Return the unit and the figures of a column of angles.

    Unless they are known to be in gon or decimal degrees, the unit is the one that needs the fewest digits.
    """
    if in_gon:
        return "gon", figures(radians / GON)
    degrees = radians / DEGREE
    of_seconds = decimals_of(degrees * _PER_DEGREE)
    if in_degrees or decimals_of(degrees) <= of_seconds + _DIGITS_OF_SECONDS < _MOST_DECIMALS:
        return "°", figures(degrees)
    if of_seconds + _DIGITS_OF_SECONDS < _MOST_DECIMALS:
        return "° ′ ″", Figures([_in_seconds(angle, of_seconds) for angle in degrees])
    in_mils = decimals_of(radians * _MILS) < decimals_of(degrees)
    return ("mil", figures(radians * _MILS)) if in_mils else ("°", figures(degrees))


def _in_seconds(degrees: float, decimals: int) -> str:
    """Write an angle as degrees, minutes and seconds, such as 89 09 57.3."""
    if np.isnan(degrees):
        return ""
    whole_minutes, seconds = divmod(round(abs(degrees) * _PER_DEGREE, decimals), 60)
    whole_degrees, minutes = divmod(int(whole_minutes), 60)
    width = 2 + decimals + bool(decimals)
    return f"{'-' if degrees < 0 else ''}{whole_degrees} {minutes:02} {seconds:0{width}.{decimals}f}"
