"""Reads the fields of an instrument's record, and says why a record cannot be used."""

from __future__ import annotations

import math
import re

from ..geodesy.constants import ARCSECOND, DEGREE
from .text.values import parse_number

MIL = math.pi / 3200
_LARGEST = 1e17
_ACCURACY = re.compile(r'(?<![\d.])(\d{1,2}(?:\.\d)?) ?"')


class Skip(Exception):
    """A record that cannot be used, and why."""


class PassOver(Skip):
    """A record that holds nothing that is needed."""

    code = "record_not_needed"


class Withdrawn(PassOver):
    """A record that the surveyor has deleted, repeated or marked as bad in the instrument."""

    code = "record_withdrawn"


def number(text: str) -> float:
    """Return the number in a field, or NaN for an empty one."""
    text = text.strip()
    if not text:
        return math.nan
    try:
        if abs(value := parse_number(text, set())) < _LARGEST:
            return value
    except ValueError:
        pass
    raise Skip("a value is not a number")


def plain_id(text: str) -> str:
    """Return an id without the zeros that pad it to its field."""
    text = text.strip()
    return text.lstrip("0") or text[-1:]


def packed_angle(packed: float) -> float:
    """Return an angle that is written as ddd.mmss in radians, or NaN if it cannot be one.

    Instruments round the seconds up to 60, and do not always carry them over.
    """
    degrees, rest = divmod(round(abs(packed) * 1e4, 7), 1e4)
    minutes, seconds = divmod(rest, 100)
    if not (degrees <= 360 and seconds <= 60 and 60 * minutes + seconds <= 3600):
        return math.nan
    return math.copysign(degrees + minutes / 60 + seconds / 3600, packed) * DEGREE


def accuracy_in(instrument: str) -> float:
    """Return the accuracy in an instrument's name, such as M3 5"DR, in radians; NaN if it has none."""
    stated = _ACCURACY.search(instrument)
    return float(stated[1]) * ARCSECOND if stated and float(stated[1]) else math.nan
