"""Valley points for a vertical quadrangle between two summits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import checks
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
_FIRST_SUMMIT = np.array([0], dtype=np.int64)
_SECOND_SUMMIT = np.array([1], dtype=np.int64)

# A figure's unknowns are `along` and then `up` of every mark but the first, which is held.
_LEVELLED_LINE = 0
_LEVELLED_RISE = 3  # the unknown `up` of the second valley point
_SUMMITS_ABOVE_VALLEY = np.array([[0, 0, 0, -0.5, 1, 0], [0, 0, 0, -0.5, 0, 1]])


@dataclass(frozen=True)
class ErrorModel:
    """Standard deviations in metres and radians. A distance has `sd_distance` plus `sd_ppm`;
    `sd_levelling` is that of 1 km.
    """

    sd_distance: float = 0.002
    sd_ppm: float = 2.0
    sd_levelling: float = 0.001
    sd_deflection: float = 0.3 * ARCSECOND
    sd_zenith: float = 1.5 * ARCSECOND


def predicted_errors(points: Array, model: ErrorModel) -> tuple[Array, Array]:
    """Predict the errors of quadrangles under an error `model`.

    `points` [n, 4] are in metres as along + i up, with the two valley points first. Returns the errors of the
    summits' ellipsoidal heights above the middle of the levelled line, [n, 2] in metres, and the root mean
    square error of the twelve refraction angles, [n] in radians.
    """
    first, second = line_ends(4)
    step = points[:, second] - points[:, first]
    length = np.abs(step)
    unit = step / length
    incidence = (np.eye(4)[second] - np.eye(4)[first])[:, 1:]

    def slopes(direction: Array) -> Array:
        """Return the derivatives of the lines' components along `direction`, by the unknowns."""
        by_along = direction.real[..., None] * incidence
        by_up = direction.imag[..., None] * incidence
        return np.concatenate([by_along, by_up], axis=-1)

    sd_length = model.sd_distance + 1e-6 * model.sd_ppm * length
    design = slopes(unit) / sd_length[..., None]
    normal = np.einsum("nli,nlj->nij", design, design)
    levelling_variance = model.sd_levelling**2 * length[:, _LEVELLED_LINE] / 1000
    tilt_variance = (np.abs(step[:, _LEVELLED_LINE].real) * model.sd_deflection) ** 2 / 2
    normal[:, _LEVELLED_RISE, _LEVELLED_RISE] += 1 / (levelling_variance + tilt_variance)
    covariance = np.linalg.inv(normal)

    height_variance = np.einsum("ki,nij,kj->nk", _SUMMITS_ABOVE_VALLEY, covariance, _SUMMITS_ABOVE_VALLEY)
    turns = slopes(1j * unit / length)
    line_variance = np.einsum("nli,nij,nlj->n", turns, covariance, turns) / len(first)
    # At a valley point the deflection also tilts the figure, so the two errors partly cancel.
    angle_variance = line_variance + model.sd_zenith**2 + model.sd_deflection**2 / 2
    return np.sqrt(height_variance), np.sqrt(angle_variance)


@dataclass(frozen=True)
class Sites:
    """The best pairs first. `pairs` is [n, 2] into `positions`, `height` and `along`, whose first two
    entries are the summits. Per pair: the errors of `predicted_errors`, and the least clearance of its
    six sights. Lengths are in metres."""

    positions: Positions
    height: Array
    along: Array
    pairs: Array
    sd_heights: Array
    sd_angles: Array
    clearance: Array


@dataclass(frozen=True)
class SiteLimits:
    """The limits of the line to be levelled. Its lengths are in metres, and its `slope` is a ratio."""

    shortest: float = 50.0
    longest: float = 1000.0
    slope: float = 0.15


@dataclass(frozen=True)
class _Section:
    """The two summits, and then points on the ground between them, `along` metres from the first."""

    dem: Dem
    rules: SightRules
    positions: Positions
    height: Array
    along: Array
    earth_radius: float

    @property
    def place(self) -> Array:
        """The points as along + i up, above the plane that touches sea level under the first summit."""
        drop = self.along**2 / (2 * self.earth_radius)
        return self.along + 1j * (self.height - drop)

    def clearance(self, start: Array, end: Array, progress: Progress = SILENT) -> Array:
        """Return the lesser clearance of both ways from `start` to `end`, or NaN unless both are clear."""
        visible, clearance = check_both_ways(
            self.dem, self.positions, self.height, start, end, self.rules, progress
        )
        return np.where((visible == 1).all(axis=0), clearance.min(axis=0), np.nan)


def _section(dem: Dem, summits: Positions, height: Array, rules: SightRules, shortest: float) -> _Section:
    """Sample the ground between the two summits, about twice a cell."""
    length, azimuth = summits.between(_FIRST_SUMMIT, _SECOND_SUMMIT)
    span = length.item()
    if not span > 2 * shortest:
        raise InputError(f"The summits are only {span:.0f} m apart. Choose two with a valley between them.")
    cell_sides = dem.cell_sides(summits.longitude, summits.latitude)
    half_cell = np.nanmin(np.append(cell_sides, span)) / 2
    spacing = max(half_cell, span / _MOST_POINTS)
    along = np.r_[0, span, np.arange(spacing, span - spacing, spacing)]
    positions = summits.moved(np.repeat(_FIRST_SUMMIT, len(along)), azimuth.item(), along)
    ground = dem.height(positions.longitude[2:], positions.latitude[2:])
    earth_radius = summits.radius(_FIRST_SUMMIT, _SECOND_SUMMIT, azimuth).item()
    return _Section(dem, rules, positions, np.r_[height, ground], along, earth_radius)


def _clearance_to_summits(section: _Section) -> Array:
    """Return each point's least clearance in its triangle with the summits.

    It is NaN unless the point sees both from below.
    """
    between_summits = section.clearance(_FIRST_SUMMIT, _SECOND_SUMMIT).item()
    if np.isnan(between_summits):
        raise InputError(
            "The sight between the summits is blocked or crosses a void. "
            "Choose other summits, or higher masts."
        )
    points = np.arange(2, len(section.along), dtype=np.int64)
    to_first = section.clearance(points, np.repeat(_FIRST_SUMMIT, len(points)))
    to_second = section.clearance(points, np.repeat(_SECOND_SUMMIT, len(points)))
    least = np.full(len(section.along), np.nan)
    least[points] = np.minimum(np.minimum(to_first, to_second), between_summits)
    from_first = section.place - section.place[_FIRST_SUMMIT]
    above_line = (from_first / from_first[_SECOND_SUMMIT]).imag  # as a share of the line's length
    return np.where(above_line < -1e-3, least, np.nan)


def _clear_pairs(section: _Section, limits: SiteLimits, progress: Progress) -> tuple[Array, Array]:
    """Return the pairs [n, 2] within the limits with six clear sights, and each one's least clearance."""
    to_summits = _clearance_to_summits(section)
    points = np.flatnonzero(np.isfinite(to_summits))
    if len(points) < 2:
        raise InputError(
            "No two points between the summits see both of them. "
            "Choose other summits, or lower the least clearance."
        )
    pairs = points[np.column_stack(np.triu_indices(len(points), 1))]
    first, second = pairs.T
    length = section.along[second] - section.along[first]
    rise = np.abs(section.height[second] - section.height[first])
    allowed = (length >= limits.shortest) & (length <= limits.longest) & (rise <= limits.slope * length)
    pairs = pairs[allowed]
    in_valley = section.clearance(first[allowed], second[allowed], progress)
    least = np.minimum(in_valley, to_summits[pairs].min(axis=1))
    clear = np.isfinite(least)
    if not clear.any():
        raise InputError(
            "No pair of valley points sees each other within the limits. "
            "Allow a longer or steeper levelled line."
        )
    return pairs[clear], least[clear]


def _best_distinct(score: Array, along: Array, apart: float, count: int) -> list[int]:
    """Pick up to `count` pairs by rising score, each with a point over `apart` from any better pair's."""
    order = np.argsort(score)
    best: list[int] = []
    while len(order) and len(best) < count:
        best.append(order[0])
        from_best = np.abs(along[order] - along[best[-1]]).max(axis=1)
        order = order[from_best > apart]
    return best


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
    """Find up to `count` pairs of points between two `summits` that give a quadrangle of six clear sights.

    The sights are checked on the `dem` by the `rules`. The levelled line keeps its `limits`, and `model`
    gives the errors. `summit_height` [2] is in metres. `ranking` is one of RANKINGS: by the errors of the
    heights, of the refraction angles, or their product. Near copies of a better pair are left out.
    """
    checks.check_choice(ranking, "ranking", RANKINGS)
    section = _section(dem, summits, summit_height, rules, limits.shortest)
    pairs, clearance = _clear_pairs(section, limits, progress.part(0.1, 0.9))
    both_summits = np.tile(np.r_[_FIRST_SUMMIT, _SECOND_SUMMIT], (len(pairs), 1))
    figures = section.place[np.column_stack([pairs, both_summits])]
    sd_heights, sd_angles = predicted_errors(figures, model)
    of_heights = np.linalg.norm(sd_heights, axis=1)
    scores = {"heights": of_heights, "angles": sd_angles, "both": of_heights * sd_angles}
    span = section.along[_SECOND_SUMMIT].item()
    best = _best_distinct(scores[ranking], section.along[pairs], span / 50, count)
    return Sites(
        positions=section.positions,
        height=section.height,
        along=section.along,
        pairs=pairs[best],
        sd_heights=sd_heights[best],
        sd_angles=sd_angles[best],
        clearance=clearance[best],
    )
