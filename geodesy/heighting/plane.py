"""Sets a vertical triangle or quadrangle among the stations. Lengths are in metres, angles in radians."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, fill
from ..errors import refuse
from ..means import Estimate
from ..positions import Positions
from .figure import Lines, line_ends

_IMPOSSIBLE_K = 20  # no air does this; a wrong id or unit does
_IMPOSSIBLE_ANGLE = 3e-3


@dataclass(frozen=True)
class Plane:
    """The vertical plane through the two corners that lie farthest apart.

    `azimuth` points from corner 0 toward corner 1, `offset` is each corner's distance from the plane, and
    `arcs` are the lines' lengths on the datum, in the order of `line_ends`.
    """

    azimuth: float
    offset: Array
    arcs: Array

    @classmethod
    def through(cls, positions: Positions, corners: Array) -> Plane | None:
        """Find the plane of the stations `corners` from their `positions`; None if a corner has none."""
        first, second = (corners[ends] for ends in line_ends(len(corners)))
        arcs, azimuths = positions.between(first, second)
        if not np.isfinite(arcs).all():
            return None
        longest = int(arcs.argmax())
        away, bearing = positions.between(np.full(len(corners), first[longest]), corners)
        offset = np.abs(away * np.sin(bearing - azimuths[longest]))
        is_reversed = np.cos(azimuths[longest] - azimuths[0]) < 0
        return cls(float(azimuths[longest] + np.pi * is_reversed), offset, arcs)

    def lengthening(self, distances: Array) -> float:
        """Return the most that the offsets add to one of these slope `distances`."""
        return float(self.offset.max() ** 2 / (2 * distances.min()))

    def contradicts(self, distances: Array, most_offset: float) -> bool:
        """Return whether one of the slope `distances` is clearly shorter than its corners are apart.

        Each corner may be `most_offset` metres out.
        """
        return bool((self.arcs > 1.01 * distances + 2 * most_offset).any())


def rough_heights(
    corners: Array, height: Array, start: Array, end: Array, slope: Array, zenith: Array
) -> Array:
    """Return the rough heights of the `corners` above the first, from sights or the stations' `height`.

    The sights count first, if they reach. They run from the stations `start` to `end`, with a `slope` and a
    `zenith` distance.
    """
    carried = np.full(len(height), np.nan)
    carried[corners[0]] = 0
    rises = slope * np.cos(zenith)
    for _ in range(2):  # a corner may be reached only through another
        for observer, target, rise in zip(start, end, rises):
            ends = [observer, target]
            from_other_end = np.array([carried[target] - rise, carried[observer] + rise])
            carried[ends] = fill(carried[ends], from_other_end)
    return fill(carried, height - height[corners[0]])[corners]


def by_round(rounds: Array, observer: Array, target: Array, zenith: Estimate) -> Estimate:
    """Arrange a triangle's `zenith` distances as [round, from, to]; NaN where a round lacks one.

    `rounds`, `observer` and `target` give each sight's three indices.
    """
    shape = (rounds.max() + 1, 3, 3)
    sight = np.full(shape, -1)
    sight[rounds, observer, target] = np.arange(len(rounds))
    is_overwritten = sight[rounds, observer, target] != np.arange(len(rounds))
    refuse(is_overwritten, "the sight is repeated. Give each round its own set_id.", "set_id")
    return Estimate(np.append(zenith.value, np.nan)[sight], np.append(zenith.sd, np.nan)[sight])


def refraction_angles(
    lines: Lines, sd_plumb_zenith: Array, corners: tuple[Array, Array], zenith: Estimate
) -> Estimate:
    """Return the refraction angles: the zenith distances of the `lines` less the observed `zenith`.

    `corners` index observer and target. `sd_plumb_zenith` [from, to] is the error of the lines' own.
    """
    return Estimate(lines.plumb_zenith[corners] - zenith.value, np.hypot(sd_plumb_zenith[corners], zenith.sd))


def coefficients(delta: Estimate, distance: Array, radius: float) -> Estimate:
    """Return the k of the refraction angles `delta` over `distance`, on an Earth of this `radius`."""
    per_angle = 2 * radius / distance
    return Estimate(delta.value * per_angle, delta.sd * per_angle)


def is_impossible(delta: Array, k: Array) -> Array:
    """Return whether a refraction angle `delta` and its `k` are both beyond what any air does."""
    return (np.abs(k) > _IMPOSSIBLE_K) & (np.abs(delta) > _IMPOSSIBLE_ANGLE)
