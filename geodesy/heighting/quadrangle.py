"""Wunderlich's vertical quadrangle: heights and refraction angles without a hypothesis.

Marks 0 and 1 are joined by levelling. Distances are listed 01, 02, 03, 12, 13, 23.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import checks
from ..arrays import Array
from ..errors import InputError
from .figure import LineErrors, Lines, apex, figure_lines, propagate, turn_to_levelling

GROSS_MISCLOSURE = 30.0  # times its standard deviation
_GREATEST_DEFLECTION = 0.01  # radians; twenty times the greatest on Earth
_STEP = 1e-4  # metres, for numerical derivatives
# The places in the vector of inputs whose errors are propagated.
_DISTANCES = slice(0, 6)
_LEVELLED = 6
_DEFLECTIONS = slice(7, 11)


@dataclass(frozen=True)
class Quadrangle:
    """A solved quadrangle: its `lines` and their `errors`.

    `misclosure` is that of the angles at the highest mark, in radians; `m0` has one degree of freedom.
    """

    lines: Lines
    errors: LineErrors
    misclosure: float
    m0: float


def _shape(distances: Array, same_side: bool) -> Array:
    """Construct the four marks from all distances but the one between the summits."""
    base, d02, d03, d12, d13, _ = distances
    last = apex(base, d03, d13)
    return np.array([0, base, apex(base, d02, d12), last if same_side else last.conjugate()])


def _condition(distances: Array, same_side: bool) -> float:
    """Return the distance between the summits as the other five give it, less the measured one."""
    _, _, summit, other_summit = _shape(distances, same_side)
    return abs(other_summit - summit) - distances[-1]


def _adjust(distances: Array, sd: Array, same_side: bool) -> tuple[Array, Array, float]:
    """Return the adjusted distances, their cofactors, and m0. Wunderlich (1985), eqs. 4,1 to 4,12."""
    adjusted = distances
    for _ in range(4):
        more = np.array([_condition(adjusted + step, same_side) for step in _STEP * np.eye(6)])
        less = np.array([_condition(adjusted - step, same_side) for step in _STEP * np.eye(6)])
        slopes = (more - less) / (2 * _STEP)
        misclosure = _condition(adjusted, same_side) + slopes @ (distances - adjusted)
        shares = sd**2 * slopes
        variance = slopes @ shares
        m0 = abs(misclosure) / np.sqrt(variance)
        if m0 > GROSS_MISCLOSURE:
            raise InputError(
                "The six distances are an impossible figure: "
                f"they miss closing in a plane by {abs(misclosure):.3f} m, "
                f"{m0:.0f} times what their errors allow. Check the distances, their errors and their ids."
            )
        adjusted = distances - shares * misclosure / variance
    cofactors = np.diag(sd**2) - np.outer(shares, shares) / variance
    return adjusted, cofactors, m0


def _angle_misclosure(distances: Array, corner: int) -> float:
    """Return the misclosure of the three angles at one mark, in radians.

    Two of them add up to the third, or all three to a full turn.
    """
    table = np.zeros((4, 4))
    table[np.triu_indices(4, 1)] = distances
    table = table + table.T
    others = np.delete(np.arange(4), corner)
    rays = table[corner, others]
    next_rays = np.roll(rays, 1)
    sides = table[others, np.roll(others, 1)]
    cosines = (rays**2 + next_rays**2 - sides**2) / (2 * rays * next_rays)
    small, middle, large = np.sort(np.arccos(np.clip(cosines, -1, 1)))
    return min(small + middle - large, small + middle + large - 2 * np.pi, key=abs)


def _lines(inputs: Array, radius: float, same_side: bool, mirrored: bool) -> Lines:
    """Construct the figure from the vector of `inputs`, orient it by the levelling, and return its lines."""
    points = _shape(inputs[_DISTANCES], same_side)
    if mirrored:
        points = points.conj()
    deflection = inputs[_DEFLECTIONS]
    points = turn_to_levelling(points, deflection, radius, 1, inputs[_LEVELLED])
    return figure_lines(points, deflection, radius)


def _is_mirrored(inputs: Array, radius: float, same_side: bool, rough_heights: Array) -> bool:
    """Return whether the figure's mirror image lies nearer to the rough heights."""

    def misfit(mirrored: bool) -> float:
        heights = _lines(inputs, radius, same_side, mirrored).rise[0]
        return np.nansum(np.abs(heights - rough_heights))

    summits = rough_heights[2:]
    if np.isfinite(summits).any():
        return min((False, True), key=misfit)
    if not same_side:
        raise InputError(
            "The summits lie on either side of the levelled line. Give rough heights to tell which is above."
        )
    return False


def _as_distances(distances: Array, sd_distances: Array) -> tuple[Array, Array]:
    """Check the six distances and their errors, and return both as arrays."""
    distances = checks.as_floats(distances, "distances")
    checks.check_shape(distances, "distances", (6,))
    checks.check_positive(distances, "distances", unknown=False)
    sd = checks.one_or_each(checks.as_floats(sd_distances, "sd_distances"), "sd_distances", 6)
    checks.check_not_negative(sd, "sd_distances", unknown=False)
    if not sd.any():
        raise InputError("`sd_distances` are all zero, so nothing can be adjusted. Give positive errors.")
    return distances, sd


def _as_small_angles(values: Array, name: str) -> Array:
    """Convert `values` to one angle per mark, and refuse any too large for a deflection in radians."""
    angles = checks.one_or_each(checks.as_floats(values, name), name, 4)
    checks.check_finite(angles, name)
    remedy = "Give it in radians: 1″ is 4.85e-6."
    checks.check_within(angles, name, -_GREATEST_DEFLECTION, _GREATEST_DEFLECTION, remedy)
    return angles


def _as_rough_heights(values: Array | None) -> Array:
    """Convert `values` to four heights, with NaN where unknown."""
    if values is None:
        return np.full(4, np.nan)
    heights = checks.as_floats(values, "rough_heights")
    checks.check_shape(heights, "rough_heights", (4,))
    checks.check_finite(heights, "rough_heights", unknown=True)
    return heights


def solve_quadrangle(
    distances: Array,
    sd_distances: Array,
    levelled: float,
    sd_levelled: float,
    deflection: Array,
    sd_deflection: Array,
    radius: float,
    a_posteriori: bool = False,
    rough_heights: Array | None = None,
) -> Quadrangle:
    """Solve for height differences and zenith distances free of refraction. Wunderlich (1985), ch. 4.

    `distances` [6] are slope distances between the marks, `levelled` is mark 1 minus mark 0, and `radius`
    reaches from the Earth's centre to mark 0, all in metres. `deflection` [4] is each mark's component in the
    azimuth from mark 0 to mark 1, in radians. One error or deflection may stand for all. With `a_posteriori`,
    the distances' errors are multiplied by m0. `sd_distances`, `sd_levelled` and `sd_deflection` are standard
    deviations, in the units of their values.

    Distances cannot tell the figure from its mirror image. Marks 2 and 3 are taken to lie above the levelled
    line, unless `rough_heights` [4] (above mark 0; NaN if unknown) say otherwise.
    """
    distances, sd_distances = _as_distances(distances, sd_distances)
    levelled = checks.as_number(levelled, "levelled")
    sd_levelled = checks.as_number(sd_levelled, "sd_levelled")
    checks.check_not_negative(sd_levelled, "sd_levelled")
    deflection = _as_small_angles(deflection, "deflection")
    sd_deflection = _as_small_angles(sd_deflection, "sd_deflection")
    checks.check_not_negative(sd_deflection, "sd_deflection")
    radius = checks.as_number(radius, "radius")
    checks.check_earth_radius(radius)
    a_posteriori = checks.as_flag(a_posteriori, "a_posteriori")
    rough_heights = _as_rough_heights(rough_heights)

    same_side = min((True, False), key=lambda side: abs(_condition(distances, side)))
    adjusted, cofactors, m0 = _adjust(distances, sd_distances, same_side)
    inputs = np.r_[adjusted, levelled, deflection]
    mirrored = _is_mirrored(inputs, radius, same_side, rough_heights)
    solve = partial(_lines, radius=radius, same_side=same_side, mirrored=mirrored)
    lines = solve(inputs)

    of_distances = cofactors * m0**2 if a_posteriori else cofactors
    of_orientation = np.diag(np.r_[sd_levelled, sd_deflection] ** 2)
    errors = propagate(solve, inputs, of_distances, of_orientation)
    highest = int(lines.rise[0].argmax())
    return Quadrangle(lines, errors, _angle_misclosure(distances, highest), m0)
