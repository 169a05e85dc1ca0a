"""Sanchez's vertical triangle. Three distances fix its shape; a hypothesis or a levelling its tilt.

Distances are listed 01, 02, 12. Under a hypothesis, mark 0 is in the valley and 1 and 2 are the summits.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..arrays import Array
from ..errors import InputError
from ..means import weighted_means
from ..progress import SILENT, Progress
from .figure import LineErrors, Lines, apex, figure_lines, propagate, turn_to_levelling, turn_until

_SIGHTS = ~np.eye(3, dtype=bool)
# The places in the vectors of inputs: what all rounds share, then what orients the figure.
_DISTANCES = slice(0, 3)
_DEFLECTIONS = slice(3, 6)
_COMMON = slice(0, 6)
_ZENITHS = slice(6, 12)
_ORIENTATION = 6  # a levelled difference or a tilt, in place of the zenith distances
_STEPS = np.r_[[1e-4] * 3, [1e-8] * 9]  # metres and radians, for numerical derivatives
# Each hypothesis as a misfit of the refraction angles [from, to].
HYPOTHESES: dict[str, Callable[[Array], float]] = {
    "equal_angles": lambda delta: delta[1, 2] - delta[2, 1],
    "equal_ratios": lambda delta: 1e4 * (delta[0, 1] * delta[2, 0] - delta[0, 2] * delta[1, 0]),
}


@dataclass(frozen=True)
class Triangle:
    """A solved triangle: its `lines`, their `errors`, and the refraction angles `delta` in radians.

    `delta` and `sd_delta` are [round, from, to]; NaN where a round lacks what is needed.
    """

    lines: Lines
    errors: LineErrors
    delta: Array
    sd_delta: Array


@dataclass(frozen=True)
class TriangleData:
    """The observations, in metres and radians.

    `deflection` [3] is along the azimuth from mark 0 to mark 1, and `zenith` is [round, from, to].
    `radius` reaches to mark 0, and `rough_heights` [3] count from there.
    """

    distances: Array
    sd_distances: Array
    deflection: Array
    sd_deflection: Array
    radius: float
    zenith: Array
    sd_zenith: Array
    rough_heights: Array

    def shape(self, distances: Array, mirrored: bool) -> Array:
        """Construct the three marks from the `distances`, as complex numbers with mark 1 on the real axis.

        Mark 2 lies above that axis, or below it if `mirrored`.
        """
        points = np.array([0, distances[0], apex(*distances)])
        return points.conj() if mirrored else points

    def is_mirrored(self, rise_to_first: float) -> bool:
        """Return whether the mirror image puts mark 2 nearer to its rough height.

        `rise_to_first` is the height of mark 1 above mark 0, in metres.
        """
        turn = np.exp(1j * np.arcsin(np.clip(rise_to_first / self.distances[0], -1, 1)))
        if np.isnan(self.rough_heights[2]):
            raise InputError(
                "The triangle needs zenith distances or rough heights to tell which way up it stands."
            )

        def misfit(mirrored: bool) -> float:
            points = self.shape(self.distances, mirrored) * turn
            return abs(points[2].imag - self.rough_heights[2])

        return min((False, True), key=misfit)


def orient_by_levelling(data: TriangleData, levelled: float, sd_levelled: float) -> Triangle:
    """Tilt the triangle of `data` to fit the `levelled` height difference from mark 0 to mark 1.

    That and its error `sd_levelled` are in metres.
    """
    mirrored = data.is_mirrored(levelled)

    def solve(inputs: Array) -> Lines:
        points = data.shape(inputs[_DISTANCES], mirrored)
        deflection = inputs[_DEFLECTIONS]
        points = turn_to_levelling(points, deflection, data.radius, 1, inputs[_ORIENTATION])
        return figure_lines(points, deflection, data.radius)

    inputs = np.r_[data.distances, data.deflection, levelled]
    sd_inputs = np.r_[data.sd_distances, data.sd_deflection, sd_levelled]
    lines = solve(inputs)
    errors = propagate(solve, inputs, np.diag(sd_inputs**2))
    delta = lines.plumb_zenith - data.zenith
    sd_delta = np.hypot(errors.plumb_zenith, data.sd_zenith)
    return Triangle(lines, errors, delta, sd_delta)


@dataclass(frozen=True)
class _Round:
    """The solution of one round.

    `sd_tilt` comes from the round's own zenith distances; `tilt_slopes` are by the common inputs.
    """

    tilt: float
    sd_tilt: float
    tilt_slopes: Array
    delta: Array
    sd_delta: Array


def _solve_round(data: TriangleData, number: int, misfit: Callable[[Array], float], mirrored: bool) -> _Round:
    """Tilt the triangle until one round's refraction angles have no `misfit`, and propagate the errors."""
    start = np.arcsin(np.clip(data.rough_heights[1] / data.distances[0], -1, 1))

    def tilt_and_angles(inputs: Array) -> tuple[float, Array]:
        """Return the tilt that fits the hypothesis for these `inputs`, and the refraction angles."""
        zenith = np.zeros((3, 3))
        zenith[_SIGHTS] = inputs[_ZENITHS]

        def angles(points: Array) -> Array:
            return figure_lines(points, inputs[_DEFLECTIONS], data.radius).plumb_zenith - zenith

        points = data.shape(inputs[_DISTANCES], mirrored)
        points = turn_until(points, lambda turned: misfit(angles(turned)), start)
        return float(np.angle(points[1])), angles(points)[_SIGHTS]

    inputs = np.r_[data.distances, data.deflection, data.zenith[number][_SIGHTS]]
    sd_inputs = np.nan_to_num(np.r_[data.sd_distances, data.sd_deflection, data.sd_zenith[number][_SIGHTS]])
    tilt, delta = tilt_and_angles(inputs)
    tilts, deltas = zip(*(tilt_and_angles(inputs + step) for step in np.diag(_STEPS)))
    tilt_slopes = (np.array(tilts) - tilt) / _STEPS
    delta_slopes = (np.array(deltas) - delta) / _STEPS[:, None]
    return _Round(
        tilt=tilt,
        sd_tilt=float(np.linalg.norm(tilt_slopes[_ZENITHS] * sd_inputs[_ZENITHS])),
        tilt_slopes=tilt_slopes[_COMMON],
        delta=delta,
        sd_delta=np.linalg.norm(delta_slopes * sd_inputs[:, None], axis=0),
    )


def _mean_figure(data: TriangleData, rounds: list[_Round], mirrored: bool) -> tuple[Lines, LineErrors]:
    """Return the lines at the rounds' mean tilt, which moves with the distances and deflections."""
    tilt = np.array([solved.tilt for solved in rounds])
    sd_tilt = np.array([solved.sd_tilt for solved in rounds])
    mean = weighted_means(np.zeros(len(rounds), dtype=np.int64), tilt, sd_tilt)
    mean_slopes = np.average([solved.tilt_slopes for solved in rounds], axis=0, weights=1 / sd_tilt**2)
    common = np.r_[data.distances, data.deflection]

    def solve(inputs: Array) -> Lines:
        turn = inputs[_ORIENTATION] + mean_slopes @ (inputs[_COMMON] - common)
        points = data.shape(inputs[_DISTANCES], mirrored) * np.exp(1j * turn)
        return figure_lines(points, inputs[_DEFLECTIONS], data.radius)

    inputs = np.r_[common, mean.mean]
    sd_inputs = np.r_[data.sd_distances, data.sd_deflection, mean.cautious_error]
    return solve(inputs), propagate(solve, inputs, np.diag(sd_inputs**2))


def orient_by_hypothesis(data: TriangleData, hypothesis: str, progress: Progress = SILENT) -> Triangle:
    """Tilt the triangle of `data` to fit a `hypothesis`, one of HYPOTHESES.

    Each round gives its own tilt and refraction angles; the heights come from the mean tilt. Wunderlich
    (1985), eqs. 3,48 and 3,51.
    """
    checks.check_choice(hypothesis, "hypothesis", HYPOTHESES)
    mirrored = data.is_mirrored(data.rough_heights[1])
    misfit = HYPOTHESES[hypothesis]
    complete = [number for number, zenith in enumerate(data.zenith) if np.isfinite(misfit(zenith))]
    if not complete:
        ends = "the two summits" if hypothesis == "equal_angles" else "the valley and each summit"
        raise InputError(
            f"No round has zenith distances both ways between {ends}, which {hypothesis} needs. Check set_id."
        )
    rounds = [_solve_round(data, number, misfit, mirrored) for number in progress.each(complete)]
    delta = np.full(data.zenith.shape, np.nan)
    sd_delta = np.full(data.zenith.shape, np.nan)
    for number, solved in zip(complete, rounds):
        delta[number][_SIGHTS] = solved.delta
        sd_delta[number][_SIGHTS] = solved.sd_delta
    lines, errors = _mean_figure(data, rounds, mirrored)
    return Triangle(lines, errors, delta, sd_delta)
