"""What the user decides about the points of a job, and the limits of a level's checks."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from .levels.checks import LevelLimits

TURNING_POINTS = ("auto", "shared", "separate")


def _no_name(name: str) -> bool:
    return False


@dataclass(frozen=True)
class Choices:
    """`turning_points` is one of TURNING_POINTS.

    A name that `is_benchmark` is one point even where the level counted it, and one that `is_known` wherever
    it was typed. The visits to each name in `apart` are different points. Each entry of `same` lists the ids
    of one point.
    """

    turning_points: str = "auto"
    is_benchmark: Callable[[str], bool] = _no_name
    is_known: Callable[[str], bool] = _no_name
    apart: Collection[str] = ()
    same: Sequence[Sequence[str]] = ()
    limits: LevelLimits = field(default_factory=LevelLimits)

    def is_one_point(self, name: str) -> bool:
        """Return whether every visit to this name is the same point."""
        if self.turning_points == "separate":
            return False
        return self.turning_points == "shared" or self.is_benchmark(name)
