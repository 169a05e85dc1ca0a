"""The names that a level's counter makes."""

from __future__ import annotations

import re

TURNING_WORDS = ("tp", "cp", "wp", "zp", "zw", "is", "ss", "turn")
LEAST_CHOSEN = 100  # a count from here up may be a surveyor's numbering of benchmarks
_COUNTED_PREFIXES = ("", "t", "w", "z")
_NUMBERED = re.compile(r"([A-Za-z]*)[ ._-]?(\d{1,9})")


def split_name(name: str) -> tuple[str, int] | None:
    """The prefix and number of a name that a level's counter could have made."""
    match = _NUMBERED.fullmatch(name)
    if match and match[1].lower() in _COUNTED_PREFIXES + TURNING_WORDS:
        return match[1].lower(), int(match[2])
    return None


def split_other(name: str) -> tuple[str, int] | None:
    """The same for a name like P7, whose prefix may as well be that of benchmarks."""
    match = _NUMBERED.fullmatch(name)
    return (match[1].lower(), int(match[2])) if match and not split_name(name) else None


def looks_counted(name: str) -> bool:
    """Whether a name is like 7 or T3, and not like 7003 or BM3."""
    _, number = split_name(name) or ("", LEAST_CHOSEN)
    return number < LEAST_CHOSEN
