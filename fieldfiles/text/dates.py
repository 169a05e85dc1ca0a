"""Dates with slashes, whose order the column as a whole may prove."""

from __future__ import annotations

import re
from collections.abc import Sequence

_SLASHED = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4})(?=$|[ ,T])", re.ASCII)
_TWELVE_HOURS = re.compile(
    r"(?<!\d)(0?[1-9]|1[0-2])(:\d\d(?::\d\d)?) ?([ap])\.?m\.?$", re.ASCII | re.IGNORECASE
)
_MONTHS = 12


def is_slashed(text: str) -> bool:
    """Return whether the text starts with a date such as 04/11/1981, whose order may be in doubt."""
    return _SLASHED.match(text) is not None


def in_known_order(texts: Sequence[str]) -> list[str]:
    """Rewrite times on the 24-hour clock, and dates as day.month.year if together they prove their order."""
    pairs = [(int(match[1]), int(match[2])) for match in map(_SLASHED.match, texts) if match]
    can_be_day_first = all(second <= _MONTHS for _, second in pairs)
    can_be_month_first = all(first <= _MONTHS for first, _ in pairs)
    is_either = can_be_day_first and can_be_month_first
    plain = [_TWELVE_HOURS.sub(_on_full_clock, text) for text in texts]
    if is_either and any(first != second for first, second in pairs):
        return plain
    if not (can_be_day_first or can_be_month_first):
        return plain
    order = r"\2.\1.\3" if can_be_month_first else r"\1.\2.\3"
    return [_SLASHED.sub(order, text) for text in plain]


def _on_full_clock(match: re.Match[str]) -> str:
    """Rewrite a time with am or pm on the 24-hour clock."""
    hour, rest, half = match.groups()
    hours_before = 12 if half.lower() == "p" else 0
    return f"{hours_before + int(hour) % 12}{rest}"
