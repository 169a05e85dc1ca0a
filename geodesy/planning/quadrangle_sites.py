"""Valley points for a vertical quadrangle between two summits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..constants import ARCSECOND
from ..errors import InputError
from ..heighting.figure import line_ends
from ..positions import Positions
from ..progress import SILENT, Progress
from ..terrain.dem import Dem
from .candidates import SightRules, check_both_ways

RANKINGS = ("both", "heights", "angles")
_MOST_POINTS = 400


@dataclass(frozen=True)
class ErrorModel:
    """A distance has the error `sd_distance` plus `sd_ppm`; `sd_levelling` is that of 1 km."""

    sd_distance: float = 0.002
    sd_ppm: float = 2.0
    sd_levelling: float = 0.001
    sd_deflection: float = 0.3 * ARCSECOND
    sd_zenith: float = 1.5 * ARCSECOND


def predicted_errors(points: Array, model: ErrorModel) -> tuple[Array, Array]:
    """Of figures [n, 4] as along + i up, with the two valley points first.

    Returns the errors of the summits' ellipsoidal heights above the middle of the levelled line, [n, 2],
    and the root mean square error of the twelve refraction angles.
    """
    first, second = line_ends(4)
    step = points[:, second] - points[:, first]
    length, incidence = np.abs(step), np.eye(4)[second] - np.eye(4)[first]
    unit, level = step / length, np.abs(step[:, 0].real)

    def slopes(direction: Array) -> Array:
        """Of the lines' components along `direction`, by the coordinates of all marks but the first."""
        return np.concatenate(
            [part[..., None] * incidence[:, 1:] for part in (direction.real, direction.imag)], axis=-1
        )

    design = slopes(unit) / (model.sd_distance + 1e-6 * model.sd_ppm * length)[..., None]
    normal = np.einsum("nli,nlj->nij", design, design)
    tilt_variance = (level * model.sd_deflection) ** 2 / 2
    normal[:, 3, 3] += 1 / (model.sd_levelling**2 * length[:, 0] / 1000 + tilt_variance)
    covariance = np.linalg.inv(normal)
    heights = np.array([[0, 0, 0, -0.5, 1, 0], [0, 0, 0, -0.5, 0, 1]])
    turns = slopes(1j * unit / length)
    of_lines = np.einsum("nli,nij,nlj->n", turns, covariance, turns) / 6
    # At a valley point the deflection also tilts the figure, so the two errors partly cancel.
    of_angles = of_lines + model.sd_zenith**2 + model.sd_deflection**2 / 2
    return np.sqrt(np.einsum("ki,nij,kj->nk", heights, covariance, heights)), np.sqrt(of_angles)


@dataclass(frozen=True)
class Sites:
    """The best pairs first. `pairs` is [n, 2] into `positions`, `height` and `along`, whose first two
    entries are the summits."""

    positions: Positions
    height: Array
    along: Array
    pairs: Array
    sd_heights: Array
    sd_angles: Array
    clearance: Array


@dataclass(frozen=True)
class SiteLimits:
    """Of the line to be levelled. `slope` is a ratio."""

    shortest: float = 50.0
    longest: float = 1000.0
    slope: float = 0.15


def find_sites(
    dem: Dem,
    summits: Positions,
    summit_height: Array,
    rules: SightRules,
    model: ErrorModel,
    limits: SiteLimits,
    ranking: str = "both",
    count: int = 10,
    progress: Progress = SILENT,
) -> Sites:
    """Pairs between the summits with six clear sights. Near copies of a better pair are left out."""
    (span,), (azimuth,) = summits.between(np.array([0]), np.array([1]))
    if not span > 2 * limits.shortest:
        raise InputError(f"The summits are only {span:.0f} m apart. Choose two with a valley between them.")
    spacing = max(
        np.nanmin(np.r_[dem.cell_sides(summits.longitude, summits.latitude).ravel(), span]) / 2,
        span / _MOST_POINTS,
    )
    along = np.r_[0, span, np.arange(spacing, span - spacing, spacing)]
    positions = summits.moved(np.zeros(len(along), dtype=np.intp), azimuth, along)
    height = np.r_[summit_height, dem.height(positions.longitude[2:], positions.latitude[2:])]

    def clearance(start: Array, end: Array, share: Progress = SILENT) -> Array:
        visible, least = check_both_ways(dem, positions, height, start, end, rules, share)
        return np.where((visible == 1).all(axis=0), least.min(axis=0), np.nan)

    between_summits = clearance(np.array([0]), np.array([1]))[0]
    if np.isnan(between_summits):
        raise InputError(
            "The sight between the summits is blocked or crosses a void. "
            "Choose other summits, or higher masts."
        )
    points: Array = np.arange(2, len(along))
    to_summits = np.r_[
        np.nan, np.nan, np.minimum(*(clearance(points, np.full(len(points), each)) for each in (0, 1)))
    ]
    radius = summits.radius(np.array([0]), np.array([1]), np.array([azimuth]))[0]
    place = along + 1j * (height - along**2 / (2 * radius))
    below = ((place - place[0]) / (place[1] - place[0])).imag < -1e-3
    points = np.flatnonzero(np.isfinite(to_summits) & below)
    if len(points) < 2:
        raise InputError(
            "No two points between the summits see both of them. "
            "Choose other summits, or lower the least clearance."
        )
    first, second = (points[each] for each in np.triu_indices(len(points), 1))
    level = along[second] - along[first]
    allowed = (
        (level >= limits.shortest)
        & (level <= limits.longest)
        & (np.abs(height[second] - height[first]) <= limits.slope * level)
    )
    pairs = np.column_stack([first, second])[allowed]
    least = np.minimum(
        clearance(pairs[:, 0], pairs[:, 1], progress.part(0.1, 0.9)),
        to_summits[pairs].min(axis=1, initial=between_summits),
    )
    pairs, least = pairs[np.isfinite(least)], least[np.isfinite(least)]
    if not len(pairs):
        raise InputError(
            "No pair of valley points sees each other within the limits. "
            "Allow a longer or steeper levelled line."
        )
    sd_heights, sd_angles = predicted_errors(
        place[np.column_stack([pairs, np.tile([0, 1], (len(pairs), 1))])], model
    )
    of_heights = np.linalg.norm(sd_heights, axis=1)
    order = np.argsort({"heights": of_heights, "angles": sd_angles, "both": of_heights * sd_angles}[ranking])
    best: list[int] = []
    while len(order) and len(best) < count:
        best.append(order[0])
        order = order[np.abs(along[pairs[order]] - along[pairs[order[0]]]).max(axis=1) > span / 50]
    return Sites(positions, height, along, pairs[best], sd_heights[best], sd_angles[best], least[best])
