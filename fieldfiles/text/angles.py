"""Angles as surveyors write them, and how to tell their unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from enum import Enum

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.constants import ARCSECOND, CC, DEGREE, GON

_DMS = re.compile(
    r"""([+-]?)\s*(\d{1,3})\s*(?:[°ºd:-]\s*|\s)(\d{1,2})\s*(?:['′’´m:-]\s*|\s)
        (\d{1,2}(?:[.,]\d*)?)\s*(?:["″”s]|''|′′|’’|´´)?""",
    re.VERBOSE | re.ASCII,
)
_DEGREES_MINUTES = re.compile(r"([+-]?)\s*(\d{1,3})\s*[°º]\s*(\d{1,2}(?:[.,]\d*)?)\s*['′’´]()", re.ASCII)
_HEMISPHERE = re.compile(r"(?P<before>[NSEWO])?(?P<angle>.*?\d.*?)(?P<after>[NSEWO])?", re.IGNORECASE)
_DECIMAL_DEGREES = re.compile(r"(\d+(?:[.,]\d*)?) ?[°º]?", re.ASCII)
_BARE_MINUTES = re.compile(r"(\d{1,3})[°º ] ?(\d\d?(?:[.,]\d*)?)", re.ASCII)

# Misreading gon as degrees is worth 10 degrees near the horizon.
COARSE_MISFIT = 2 * DEGREE


class AngleUnit(str, Enum):
    """How angles are written: DMS is text such as 89 09 57.3, PACKED the number 89.09573."""

    GON = "gon"
    DEGREES = "degrees"
    DMS = "dms"
    PACKED = "packed"

    @property
    def small(self) -> float:
        """Return the unit of small angles in radians: cc with gon, and arcseconds otherwise."""
        return CC if self is AngleUnit.GON else ARCSECOND

    @property
    def small_name(self) -> str:
        """Return the symbol of the unit of small angles."""
        return "cc" if self is AngleUnit.GON else "″"

    @property
    def numeric(self) -> AngleUnit:
        """Return the unit in which results are written: text in dms becomes decimal degrees."""
        return AngleUnit.DEGREES if self is AngleUnit.DMS else self

    def to_radians(self, numbers: Array) -> Array:
        """Convert numbers in this unit to radians, with NaN for those that cannot be an angle in it."""
        if self is AngleUnit.GON:
            return np.where(np.abs(numbers) <= 400, numbers * GON, np.nan)
        degrees = _unpack(numbers) if self is AngleUnit.PACKED else numbers
        return np.where(np.abs(degrees) <= 360, degrees * DEGREE, np.nan)

    def from_radians(self, angles: Array) -> Array:
        """Convert angles from radians to numbers in this unit. For DMS, these are decimal degrees."""
        if self is AngleUnit.GON:
            return angles / GON
        return _pack(angles / DEGREE) if self is AngleUnit.PACKED else angles / DEGREE


# "Grad" is left out: it means gon in English and degrees in German.
UNIT_NAMES = {
    **{unit.value: unit for unit in AngleUnit},
    **dict.fromkeys(("g", "gons", "grads", "grade", "neugrad"), AngleUnit.GON),
    **dict.fromkeys(("°", "deg", "degree", "altgrad", "dd", "decimal degrees"), AngleUnit.DEGREES),
    **dict.fromkeys(("d m s", "°'\"", "° ' \"", "dd mm ss", "ddd mm ss"), AngleUnit.DMS),
    **dict.fromkeys(("ddd.mmss", "dd.mmss", "d.mmss", "ddd.mmsss"), AngleUnit.PACKED),
}


def _unpack(numbers: Array) -> Array:
    """Convert ddd.mmss to decimal degrees, with NaN where the minutes or seconds reach 60."""
    # Rounding keeps 89.3 from turning into 89 29 99.9999.
    degrees, rest = np.divmod(np.round(np.minimum(np.abs(numbers), 1e3) * 1e4, 7), 1e4)
    minutes, seconds = np.divmod(rest, 100)
    valid = (minutes < 60) & (seconds < 60)
    return np.where(valid, np.sign(numbers) * (degrees + minutes / 60 + seconds / 3600), np.nan)


def _pack(degrees: Array) -> Array:
    """Convert decimal degrees to ddd.mmss."""
    whole, rest = np.divmod(np.round(np.abs(degrees) * 3600, 6), 3600)
    minutes, seconds = np.divmod(rest, 60)
    return np.sign(degrees) * (whole + minutes / 100 + seconds / 1e4)


def parse_dms(text: str) -> float | None:
    """Read text such as 89 09 57,3 or 89°09'57.3" as degrees, or return None if it has another form.

    Raise ValueError if the minutes reach 60 or the seconds exceed it.
    """
    plain = " ".join(text.replace("−", "-").split())
    match = _DMS.fullmatch(plain) or _DEGREES_MINUTES.fullmatch(plain)
    if not match:
        return None
    degrees, minutes, seconds = (float(part.replace(",", ".") or 0) for part in match.groups()[1:])
    if minutes >= 60 or seconds > 60:
        raise ValueError("has 60 or more minutes or seconds. Correct it")
    sign = -1 if match[1] == "-" else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)


def parse_position(text: str, is_latitude: bool) -> float | None:
    """Read a latitude or longitude as degrees, or return None if the text has no known form.

    The text is what `parse_dms` reads, or any degrees with a hemisphere before or after them. Raise
    ValueError for the other coordinate's hemisphere, or for a hemisphere beside a sign.
    """
    plain = text.strip()
    match = _HEMISPHERE.fullmatch(plain)
    ends_in_seconds = re.search(r"\dm ?[\d.,]+s$", plain)  # the s of 47d 30m 15s is not south
    if not match or bool(match["before"]) == bool(match["after"]) or ends_in_seconds:
        decimal = _DECIMAL_DEGREES.fullmatch(plain.lstrip("+-")) if plain.endswith("°") else None
        return float(plain[:-1].replace(",", ".")) if decimal else parse_dms(plain)
    letter = (match["before"] or match["after"]).upper()
    angle = match["angle"].strip()
    decimal = _DECIMAL_DEGREES.fullmatch(angle)
    degrees = float(decimal[1].replace(",", ".")) if decimal else parse_dms(angle)
    if degrees is None and _BARE_MINUTES.fullmatch(angle):
        degrees = parse_dms(_BARE_MINUTES.sub(r"\1°\2'", angle))
    if angle.startswith("-"):
        raise ValueError("has both a sign and a hemisphere. Keep one")
    if degrees is not None and (letter in "NS") != is_latitude:
        raise ValueError("has the other coordinate's hemisphere. Check whether lon and lat are swapped")
    if degrees and letter in "SW":
        return -degrees
    return degrees


# Given the angles in one reading: their misfits against something known, and the misfits to allow.
Evidence = Callable[[Array], "tuple[Array, Array | float]"]


def fitting_units(readings: Mapping[AngleUnit, Array], evidence: Evidence) -> list[AngleUnit] | None:
    """Return the units in which the angles agree with the evidence, or None if it says nothing.

    If some units fit closely, those that fit only roughly are left out.
    """
    coarse, fine = [], []
    for unit, angles in readings.items():
        misfit, allowed = evidence(angles)
        known = np.isfinite(misfit + allowed)
        if not known.any():
            return None
        if np.median((np.abs(misfit) - allowed)[known]) <= COARSE_MISFIT:
            coarse.append(unit)
        if np.mean((np.abs(misfit) <= allowed)[known]) >= 0.8:
            fine.append(unit)
    return fine or coarse
