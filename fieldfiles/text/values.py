"""Numbers, ids, times and headers as people type them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from datetime import datetime, time
from statistics import median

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
_OPENING = "[({（［【〔｛"
_CLOSING = "])}）］】〕｝"
BRACKETS = _OPENING + _CLOSING
IN_BRACKETS = rf"[{re.escape(_OPENING)}]([^{re.escape(_CLOSING)}]*)[{re.escape(_CLOSING)}]"
_UNIT_SUFFIX = re.compile(rf"\s*{IN_BRACKETS}\s*$")
_PLAIN_LETTERS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ł": "l"})
_PLAIN_SIGNS = str.maketrans("−–－＋．，０１２３４５６７８９", "---+.,0123456789")
_DITTO = re.compile(
    r"""[-–— ]*(?:[〃"“”„″»]|''|,,|//)[-–— ]*|ditto|dito|idem|d[t]?o\.|同上|то же|jw\.""", re.I
)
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


def is_ditto(text: str) -> bool:
    """Return whether a cell holds a mark or word for 'the same as above'."""
    return _DITTO.fullmatch(text) is not None


def header_key(name: str) -> str:
    """Return a column's name without case, accents, separators and a unit in brackets."""
    letters = _UNIT_SUFFIX.sub("", tidy(name)).casefold().translate(_PLAIN_LETTERS)
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFD", letters))  # which sets the accents apart


def header_unit(name: str) -> str:
    """Return the unit in a column's name such as 'Zenit [gon]' in lower case, or "" if it has none."""
    match = _UNIT_SUFFIX.search(name)
    return match[1].strip().lower() if match else ""


def _number_text(text: str) -> str:
    """Replace typographic spaces and minus signs, and East Asian wide digits, by plain ones."""
    return text if text.isascii() else re.sub(r"\s", " ", text).translate(_PLAIN_SIGNS)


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


def table_marks(cells: Collection[object]) -> set[str]:
    """Return the decimal marks that a table's cells prove.

    If they prove none, yet have both 1,238 and 1.512, only one of the two is a decimal mark: the commoner.
    """
    if proven := decimal_marks(cells):
        return proven
    counts = Counter(match[1] for cell in cells if (match := _EITHER_WAY.fullmatch(_number_text(str(cell)))))
    return {mark for mark, _ in counts.most_common(1)} if len(counts) > 1 else set()


def column_marks(cells: Collection[object], marks: set[str], is_fine: bool = False) -> set[str] | None:
    """Return the decimal marks with which to read a column, in a table that uses these `marks`.

    Return None if nothing settles the mark, and numbers such as 1.250 look like thousands: because they stand
    among much larger whole ones, or because the column's unit `is_fine`, too fine for three decimals.
    """
    if own := decimal_marks(cells):
        return own
    if len(marks) == 1:
        return marks
    texts = [_number_text(str(cell)) for cell in cells]
    as_decimals = [abs(float(text.replace(",", "."))) for text in texts if _EITHER_WAY.fullmatch(text)]
    whole = [abs(float(text)) for text in texts if re.fullmatch(r"[+-]?[1-9]\d*", text, re.ASCII)]
    if as_decimals and (is_fine or (whole and median(whole) > 10 * median(as_decimals))):
        return None
    return marks


def parse_number(text: str, marks: set[str] | None) -> float:
    """Read a number with a decimal point or comma, from a table known to use the decimal `marks`.

    Raise ValueError if it is no number, or if its mark could separate thousands. With None, any mark could.
    """
    text = _number_text(text)
    either = _EITHER_WAY.fullmatch(text)
    if either and marks is None:
        raise ValueError(
            f"could have a decimal mark or a thousands separator. Write {text.replace(either[1], '')}, "
            f"or {text}0 if it has decimals"
        )
    if either and marks and either[1] not in marks:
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
