"""Sanchez's vertical triangle. Three distances fix its shape; a hypothesis or a levelling its tilt.

Distances are listed 01, 02, 12. Under a hypothesis, mark 0 is in the valley and 1 and 2 are the summits.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..means import weighted_means
from ..progress import SILENT, Progress
from .figure import LineErrors, Lines, apex, figure_lines, propagate, turn_to_levelling, turn_until

_SIGHTS = ~np.eye(3, dtype=bool)
# Each hypothesis as a misfit of the refraction angles [from, to].
HYPOTHESES: dict[str, Callable[[Array], float]] = {
    "equal_angles": lambda delta: delta[1, 2] - delta[2, 1],
    "equal_ratios": lambda delta: 1e4 * (delta[0, 1] * delta[2, 0] - delta[0, 2] * delta[1, 0]),
}


@dataclass(frozen=True)
class Triangle:
    """`delta` and `sd_delta` are [round, from, to]; NaN where a round lacks what is needed."""

    lines: Lines
    errors: LineErrors
    delta: Array
    sd_delta: Array


@dataclass(frozen=True)
class TriangleData:
    """`deflection` is along the azimuth from mark 0 to mark 1. `zenith` is [round, from, to]."""

    distances: Array
    sd_distances: Array
    deflection: Array
    sd_deflection: Array
    radius: float
    zenith: Array
    sd_zenith: Array
    rough_heights: Array

    def shape(self, distances: Array, mirrored: bool) -> Array:
        points = np.array([0, distances[0], apex(*distances)])
        return points.conj() if mirrored else points

    def is_mirrored(self, rise_to_first: float) -> bool:
        """Which of the two images puts mark 2 nearer to its rough height."""
        turn = np.exp(1j * np.arcsin(np.clip(rise_to_first / self.distances[0], -1, 1)))
        if np.isnan(self.rough_heights[2]):
            raise InputError(
                "The triangle needs zenith distances or rough heights to tell which way up it stands."
            )
        return min(
            (False, True),
            key=lambda each: abs((self.shape(self.distances, each) * turn)[2].imag - self.rough_heights[2]),
        )


def orient_by_levelling(data: TriangleData, levelled: float, sd_levelled: float) -> Triangle:
    """With the height difference from mark 0 to mark 1 known, no hypothesis is needed."""
    mirrored = data.is_mirrored(levelled)

    def solve(inputs: Array) -> Lines:
        points = turn_to_levelling(data.shape(inputs[:3], mirrored), inputs[4:], data.radius, 1, inputs[3])
        return figure_lines(points, inputs[4:], data.radius)

    inputs = np.r_[data.distances, levelled, data.deflection]
    lines = solve(inputs)
    errors = propagate(solve, inputs, np.diag(np.r_[data.sd_distances, sd_levelled, data.sd_deflection] ** 2))
    return Triangle(
        lines, errors, lines.plumb_zenith - data.zenith, np.hypot(errors.plumb_zenith, data.sd_zenith)
    )


def orient_by_hypothesis(data: TriangleData, hypothesis: str, progress: Progress = SILENT) -> Triangle:
    """Each round gives its own tilt and refraction angles; the heights come from the mean tilt."""
    mirrored, misfit = data.is_mirrored(data.rough_heights[1]), HYPOTHESES[hypothesis]
    start = np.arcsin(np.clip(data.rough_heights[1] / data.distances[0], -1, 1))

    def tilt_and_angles(inputs: Array) -> Array:
        zenith = np.zeros((3, 3))
        zenith[_SIGHTS] = inputs[6:]

        def angles(points: Array) -> Array:
            return figure_lines(points, inputs[3:6], data.radius).plumb_zenith - zenith

        points = turn_until(data.shape(inputs[:3], mirrored), lambda turned: misfit(angles(turned)), start)
        return np.r_[np.angle(points[1]), angles(points)[_SIGHTS]]

    rounds, common = len(data.zenith), np.r_[data.distances, data.deflection]
    sd_common = np.r_[data.sd_distances, data.sd_deflection]
    delta, sd_delta = np.full((2, rounds, 3, 3), np.nan)
    tilt, sd_tilt, tilt_slopes = np.full(rounds, np.nan), np.ones(rounds), np.zeros((rounds, 6))
    steps = np.r_[[1e-4] * 3, [1e-8] * 9]
    for number in progress.each([row for row, each in enumerate(data.zenith) if np.isfinite(misfit(each))]):
        inputs = np.r_[common, data.zenith[number][_SIGHTS]]
        found = tilt_and_angles(inputs)
        slopes = (
            np.array([tilt_and_angles(inputs + step) - found for step in np.diag(steps)]) / steps[:, None]
        )
        terms = slopes * np.nan_to_num(np.r_[sd_common, data.sd_zenith[number][_SIGHTS]])[:, None]
        tilt[number], delta[number][_SIGHTS] = found[0], found[1:]
        sd_tilt[number], sd_delta[number][_SIGHTS] = (
            np.linalg.norm(terms[6:, 0]),
            np.linalg.norm(terms[:, 1:], axis=0),
        )
        tilt_slopes[number] = slopes[:6, 0]
    if np.isnan(tilt).all():
        needed = (
            "between the two summits"
            if hypothesis == "equal_angles"
            else "between the valley and each summit"
        )
        raise InputError(
            f"No round has zenith distances both ways {needed}, which {hypothesis} needs. Check set_id."
        )
    mean = weighted_means(np.zeros(rounds, dtype=np.intp), tilt, sd_tilt)
    mean_slopes = np.average(tilt_slopes, axis=0, weights=np.isfinite(tilt) / sd_tilt**2)

    def solve(inputs: Array) -> Lines:
        turn = inputs[6] + mean_slopes @ (inputs[:6] - common)
        return figure_lines(data.shape(inputs[:3], mirrored) * np.exp(1j * turn), inputs[3:6], data.radius)

    inputs = np.r_[common, mean.mean]
    errors = propagate(solve, inputs, np.diag(np.r_[sd_common, mean.cautious_error] ** 2))
    return Triangle(solve(inputs), errors, delta, sd_delta)
