"""Wunderlich's vertical quadrangle: heights and refraction angles without a hypothesis.

Marks 0 and 1 are joined by levelling. Distances are listed 01, 02, 03, 12, 13, 23.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .figure import LineErrors, Lines, apex, figure_lines, propagate, turn_to_levelling

GROSS_MISCLOSURE = 30.0  # times its standard deviation


@dataclass(frozen=True)
class Quadrangle:
    """`misclosure` is that of the angles at the highest mark, in radians; `m0` has one degree of freedom."""

    lines: Lines
    errors: LineErrors
    misclosure: float
    m0: float


def _shape(distances: Array, same_side: bool) -> Array:
    base, d02, d03, d12, d13 = distances[:5]
    last = apex(base, d03, d13)
    return np.array([0, base, apex(base, d02, d12), last if same_side else last.conjugate()])


def _adjust(distances: Array, sd: Array, same_side: bool) -> tuple[Array, Array, float]:
    """The conditional adjustment (4,1)-(4,12): adjusted distances, their cofactors, and m0."""

    def condition(values: Array) -> float:
        points = _shape(values, same_side)
        return abs(points[3] - points[2]) - values[5]

    adjusted = distances
    for _ in range(4):
        slopes = (
            np.array([condition(adjusted + step) - condition(adjusted - step) for step in 1e-4 * np.eye(6)])
            / 2e-4
        )
        misclosure, spread = condition(adjusted) + slopes @ (distances - adjusted), sd**2 * slopes
        m0 = abs(misclosure) / np.sqrt(slopes @ spread)
        if m0 > GROSS_MISCLOSURE:
            raise InputError(
                "The six distances are an impossible figure: "
                f"they miss closing in a plane by {abs(misclosure):.3f} m, "
                f"{m0:.0f} times what their errors allow. Check the distances, their errors and their ids."
            )
        adjusted = distances - spread * misclosure / (slopes @ spread)
    return adjusted, np.diag(sd**2) - np.outer(spread, spread) / (slopes @ spread), m0


def _angle_misclosure(distance: Array, corner: int) -> float:
    others = np.delete(np.arange(4), corner)
    rays, sides = distance[corner, others], distance[others, np.roll(others, 1)]
    angles = np.sort(
        np.arccos(
            np.clip((rays**2 + np.roll(rays, 1) ** 2 - sides**2) / (2 * rays * np.roll(rays, 1)), -1, 1)
        )
    )
    return min(angles[0] + angles[1] - angles[2], angles.sum() - 2 * np.pi, key=abs)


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
    """`deflection` is each mark's component in the azimuth from mark 0 to mark 1; `radius` reaches to mark 0.

    Distances cannot tell the figure from its mirror image. Marks 2 and 3 are taken to lie above the
    levelled line, unless `rough_heights` (above mark 0) say otherwise.
    """
    same_side = min(
        (True, False), key=lambda side: abs(abs(np.diff(_shape(distances, side)[2:])[0]) - distances[5])
    )
    adjusted, cofactors, m0 = _adjust(distances, sd_distances, same_side)

    def solve(inputs: Array, mirrored: bool) -> Lines:
        points = _shape(inputs[:6], same_side)
        points = turn_to_levelling(points.conj() if mirrored else points, inputs[7:], radius, 1, inputs[6])
        return figure_lines(points, inputs[7:], radius)

    inputs, mirrored = np.r_[adjusted, levelled, deflection], False
    if rough_heights is not None and np.isfinite(rough_heights[2:]).any():
        mirrored = min(
            (False, True), key=lambda each: np.nansum(np.abs(solve(inputs, each).rise[0] - rough_heights))
        )
    elif not same_side:
        raise InputError(
            "The summits lie on either side of the levelled line. Give rough heights to tell which is above."
        )
    lines = solve(inputs, mirrored)
    variances = cofactors * (m0**2 if a_posteriori else 1), np.diag(np.r_[sd_levelled, sd_deflection] ** 2)
    observed = np.zeros((4, 4))
    observed[np.triu_indices(4, 1)] = distances
    misclosure = _angle_misclosure(observed + observed.T, int(lines.rise[0].argmax()))
    return Quadrangle(
        lines, propagate(lambda each: solve(each, mirrored), inputs, *variances), misclosure, m0
    )
