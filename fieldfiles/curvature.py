"""Tells from the heights that an instrument recorded whether it left out the Earth's curvature."""

from __future__ import annotations

from collections.abc import Sequence

from ..geodesy.constants import MEAN_RADIUS, STANDARD_K
from .notes import Note
from .survey import Sight

_LEAST_TELLING = 0.002  # metres of curvature, below which a recorded height's rounding hides it


def curvature(distance: float, k: float = STANDARD_K) -> float:
    """Return what the Earth's curvature and refraction add to a height difference over `distance`."""
    return (1 - k) * distance**2 / (2 * MEAN_RADIUS)


class CurvatureVotes:
    """Counts the recorded heights that lack the curvature against those that have it."""

    def __init__(self) -> None:
        self._lead = 0

    def add(self, sight: Sight, beyond_flat: float) -> None:
        """Count a sight whose recorded height is `beyond_flat` metres above what a flat Earth gives."""
        size = curvature(sight.across)
        if size >= _LEAST_TELLING and abs(beyond_flat - size / 2) < size:
            self._lead += 1 if beyond_flat < size / 2 else -1

    def note(self, sights: Sequence[Sight]) -> Note | None:
        """Return what to say if most heights lack it, with the most that it adds on the way to a point."""
        if self._lead <= 0:
            return None
        on_the_way: dict[str, float] = {}
        for sight in (sight for sight in sights if sight.across > 0):
            at_station = on_the_way.setdefault(sight.start, 0.0)
            on_the_way.setdefault(sight.end, at_station + curvature(sight.across))
        text = (
            "the instrument left curvature and refraction out of its own heights, "
            f"where they come to as much as {1000 * max(on_the_way.values(), default=0):.0f} mm"
        )
        return Note(text, "curvature_left_out")
