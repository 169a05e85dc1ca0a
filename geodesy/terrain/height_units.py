"""The units in which DEMs and geoid grids declare their values."""

from __future__ import annotations

from ..constants import FOOT, SURVEY_FOOT

_METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), FOOT),
    **dict.fromkeys(("us survey foot", "us survey feet", "us-ft", "ftus", "foot_us"), SURVEY_FOOT),
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
}


def metres_per_value(unit: str) -> float | None:
    """Return the length in metres of the `unit` that a raster's band names; None if it is unknown."""
    return _METRES.get(unit.strip().lower())
