"""Takes curvature and refraction out of a sight for a program that computes on a plane, and back in."""

from __future__ import annotations

import math
import re

from ..geodesy.constants import MEAN_RADIUS
from .survey import Sight

_MARK = re.compile(r"<\?plumbline reduced k=\"(-?\d{1,2}(?:\.\d+)?)\"\?>")


def mark(k: float) -> str:
    """Return the XML instruction that says with which `k` a file's sights were reduced."""
    return f'<?plumbline reduced k="{k:.6f}"?>'


def marked_k(text: str) -> float:
    """Return the k with which the sights in a file's `text` were reduced, or NaN if they were not."""
    marked = _MARK.search(text)
    return float(marked[1]) if marked else math.nan


def reduction(zenith: float, slope: float, k: float) -> float:
    """Return what to add to a zenith distance in either face, so that it gives its rise on a plane."""
    sine = math.sin(zenith)
    return -math.copysign(1, sine) * slope * (abs(sine) - k) / (2 * MEAN_RADIUS)


def restore(sight: Sight, k: float) -> None:
    """Give a reduced sight its readings again. Its direction was that of the first face."""
    if sight.slope_distance > 0:
        sight.zenith -= reduction(sight.zenith, sight.slope_distance, k)
    if sight.zenith > math.pi:
        sight.direction = (sight.direction + math.pi) % math.tau
