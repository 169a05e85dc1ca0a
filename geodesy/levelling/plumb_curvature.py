"""From the level surface at the ground to the geoid. Wunderlich (1985), eqs. 1,1 and 1,2."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Array
from .orthometric import PlumbLines, correct_line


@dataclass(frozen=True)
class GeoidProfile:
    """In metres since the first station: the term E, the geoid's rise, and the orthometric height's."""

    curvature: Array
    geoid_rise: Array
    orthometric_rise: Array


def geoid_profile(level_rise: Array, height: Array, gravity: Array, density: float) -> GeoidProfile:
    """Reduce the level surface's rise at the ground to the geoid's.

    Plumb lines are curved, so the two differ by a term E. E equals the orthometric correction, here
    Helmert's. `level_rise` and the levelled `height` are in metres and `gravity` in mGal, per station in
    profile order; `density` is in kg/m³.
    """
    curvature = correct_line(height, PlumbLines(gravity, density)).orthometric_correction
    return GeoidProfile(curvature, level_rise - curvature, height - height[0] + curvature)
