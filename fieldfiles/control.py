"""Tells the control heights of a job from the stand-ins that were typed to satisfy an instrument."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from .survey import Control, Source

_WHOLE = 1e-6  # metres within which a height is a whole number


def stand_ins(heights: Iterable[tuple[str, float]]) -> set[float]:
    """Return the stand-ins among the heights of named points: 0, and a whole number that several share."""
    names_at = defaultdict(set)
    for name, height in heights:
        names_at[height].add(name)
    shared = (height for height, names in names_at.items() if len(names) > 1)
    return {0.0, *(height for height in shared if abs(height - round(height, 0)) < _WHOLE)}


def sorted_out(control: Sequence[Control]) -> list[Control]:
    """Return each point's different heights once, the most trusted first, with the stand-ins marked."""
    mere_values = stand_ins((entry.name, entry.height) for entry in control)
    distinct: dict[tuple[str, float], Control] = {}
    for entry in sorted(control, key=lambda entry: entry.source):
        source = Source.STAND_IN if entry.height in mere_values else entry.source
        distinct.setdefault((entry.name, round(entry.height, 4)), replace(entry, source=source))
    return sorted(distinct.values(), key=lambda entry: entry.source)
