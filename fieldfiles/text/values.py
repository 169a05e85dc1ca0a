"""Numbers, ids, times and headers as people type them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, time

_BLANKS = frozenset({"", "-", "–", "—", "nan", "null", "n/a", "#n/a", "na", "none", "#nv"})
_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_WHOLE_ID = re.compile(r"(\d+)[.,]0+", re.ASCII)
_ISO_DAY = r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)"
_DOTTED_DAY = r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})"
_CLOCK = r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?(?: ?(?:Z|[+-]\d\d(?::?\d\d)?))?"
_TIMES = [
    re.compile(pattern, re.ASCII | re.IGNORECASE)
    for pattern in (rf"{_ISO_DAY}(?:[T ]{_CLOCK})?", rf"{_DOTTED_DAY}(?:,? {_CLOCK})?", _CLOCK)
]
_UNIT_SUFFIX = re.compile(r"\s*[\[(]([^\])]*)[\])]\s*$")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_FORMULA = re.compile(r"[=@\t\r]|[+-].*[A-Za-z(|=]")


def tidy(text: str) -> str:
    """Return text without stray spaces and invisible marks, and with its accents composed."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\ufeff]", "", text)).strip()


def is_blank(value: object) -> bool:
    """Return whether a cell is empty, or holds one of the usual words for that."""
    if isinstance(value, str):
        return value.lower() in _BLANKS
    return value is None or (isinstance(value, float) and math.isnan(value))


def header_key(name: str) -> str:
    """Return a column's name without case, umlauts, separators and a unit in brackets."""
    return re.sub(r"[\W_]", "", _UNIT_SUFFIX.sub("", tidy(name)).casefold().translate(_UMLAUTS))


def header_unit(name: str) -> str:
    """Return the unit in a column's name such as 'Zenit [gon]' in lower case, or "" if it has none."""
    match = _UNIT_SUFFIX.search(name)
    return match[1].strip().lower() if match else ""


def _number_text(text: str) -> str:
    """Replace typographic spaces and minus signs by plain ones."""
    return text if text.isascii() else re.sub(r"\s", " ", text).replace("−", "-").replace("–", "-")


def decimal_marks(values: Iterable[object]) -> set[str]:
    """Return the decimal marks that these values prove. 1,234 proves none: it could be a thousand."""
    marks = set()
    for text in {_number_text(value) for value in values if isinstance(value, str)}:
        if _PLAIN.fullmatch(text):
            if not _EITHER_WAY.fullmatch(text):
                marks |= set(text) & {".", ","}
        elif (grouped := _GROUPED.fullmatch(text)) and grouped[2]:
            marks.add(grouped[2])
    return marks


def parse_number(text: str, marks: set[str]) -> float:
    """Read a number with a decimal point or comma, from a table known to use the decimal `marks`.

    Raise ValueError if it is no number, or if its mark could separate thousands.
    """
    text = _number_text(text)
    if (either := _EITHER_WAY.fullmatch(text)) and marks and either[1] not in marks:
        raise ValueError(
            f"could have a decimal mark or a thousands separator, as the table otherwise writes "
            f"decimals with '{min(marks)}'. Use one decimal mark and no separators"
        )
    if not _PLAIN.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        if not grouped:
            raise ValueError("is not a number. Type a plain number, without a unit")
        text = text.replace(grouped[1], "")
    number = float(text.replace(",", "."))
    if not math.isfinite(number):
        raise ValueError("is too large. Correct it")
    return number


def parse_id(value: object) -> str:
    """Return an id as text: 007 stays 007, while 1.0 becomes 1."""
    if value is None or value != value:  # only NaN differs from itself
        return ""
    text = str(value)
    return whole[1] if (whole := _WHOLE_ID.fullmatch(text)) else text


def loose_id(identifier: str) -> str:
    """Return what is left of an id once a spreadsheet has dropped its zeros or someone changed its case."""
    return identifier.lstrip("0") if identifier.isdigit() else identifier.casefold()


def parse_time(value: object) -> datetime | None:
    """Read a clock time in ISO form or as day.month.year, or return None if it is neither.

    A time zone is ignored, and a time without a date is on 1900-01-01.
    """
    if isinstance(value, datetime):
        return value
    text = value.isoformat() if isinstance(value, time) else " ".join(str(value).split())
    for pattern in _TIMES:
        if match := pattern.fullmatch(text):
            parts = {name: int(part) for name, part in match.groupdict().items() if part}
            day = parts.get("year", 1900), parts.get("month", 1), parts.get("day", 1)
            try:
                return datetime(*day, parts.get("hour", 0), parts.get("minute", 0), parts.get("second", 0))
            except ValueError:
                return None
    return None


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def without_apostrophe(text: str) -> str:
    """Return the text as it was before `spreadsheet_safe`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text
