"""The level surface's height above the ellipsoid at stations, from a grid, from deflections, or from both.

By Villarceau's theorem, its rise along a line is the ellipsoidal minus the levelled height difference, and
the deflections give that rise. Wunderlich (1985), eq. 1,2 and 1,3. Metres and radians.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..adjustment.least_squares import UNUSED, Design, Solution
from ..arrays import Array, fill, spread
from ..constants import ARCSECOND
from ..deflections import Deflections
from ..errors import InputError
from ..positions import Positions
from ..progress import SILENT, Progress
from . import omission
from .grid import Geoid
from .neighbours import Neighbours
from .prediction import PLAIN_SMOOTHING, smoothed_grid

_LEAST_ERROR = 5e-5  # keeps the normal equations regular
_UNKNOWN_DEFLECTION = 10 * ARCSECOND
_BENDING = 0.7 * ARCSECOND  # of a plumb line, between the geoid and a station about 1 km above it


@dataclass(frozen=True)
class LevelSurface:
    """Per station: the `undulation` and its error `sd`; NaN off the surface.

    Neighbours share most of their errors. So a station's error is `carried` times that of its `parent`, plus
    one of its own, of size `sd_own`. Unless `is_absolute`, the undulation is counted from one station.
    `disagreement` is the misfit between deflections and grid over their errors: about 1, or NaN.
    """

    undulation: Array
    sd: Array
    parent: Array
    carried: Array
    sd_own: Array
    is_absolute: bool
    disagreement: float

    @property
    def known(self) -> Array:
        """Which stations are on it."""
        return np.isfinite(self.undulation)


@dataclass(frozen=True)
class _Equations:
    """Observation equations: correction[end] - `share` x correction[start] = `value` ± `sd`.

    A `start` of -1 drops out.
    """

    start: Array
    end: Array
    share: Array
    value: Array
    sd: Array

    def followed_by(self, others: _Equations) -> _Equations:
        """Return these equations, and then the `others`."""
        return _Equations(**{name: np.r_[own, vars(others)[name]] for name, own in vars(self).items()})

    def solve(self, size: int, progress: Progress) -> Solution:
        """Solve for `size` corrections by least squares."""
        design = Design(np.column_stack([self.start, self.end]), size)
        coefficients = np.column_stack([-self.share, np.ones(len(self.end))])
        weight = np.maximum(self.sd, _LEAST_ERROR) ** -2
        factor = design.factor(coefficients, weight, progress)
        values = factor.solve(design.transposed_times(coefficients, weight * self.value))
        residual = design.times(coefficients, values) - self.value
        return Solution(design, values, residual, weight, coefficients, factor)


def _grid_priors(positions: Positions, parent: Array, geoid: Geoid) -> _Equations:
    """Return the priors that keep the corrections to the `geoid` small, and alike at neighbours."""
    spacing = geoid.spacing(positions.longitude, positions.latitude)
    station = np.arange(len(parent))
    is_root = parent == station
    distance, _ = positions.between(parent, station)
    share = np.where(is_root, 0, omission.correlation(distance, spacing, geoid.sd))
    sd = omission.undulation_error(spacing, geoid.sd) * np.sqrt(np.maximum(1 - share**2, 0))
    return _Equations(np.where(is_root, UNUSED, parent), station, share, np.zeros(len(station)), sd)


def _zero_at(root: int) -> _Equations:
    return _Equations(np.array([UNUSED]), np.array([root]), np.zeros(1), np.zeros(1), np.zeros(1))


def _along_lines(
    positions: Positions, deflections: Deflections, start: Array, end: Array, grid: Array
) -> _Equations:
    """Return equations for the rises from the deflections, less the grid's.

    An end that has no deflection takes the other's.
    """
    distance, azimuth = positions.between(start, end)
    _, back_azimuth = positions.between(end, start)
    at_start, sd_start = deflections.along(start, azimuth)
    at_end, sd_end = deflections.along(end, back_azimuth + np.pi)
    ends = deflections.given[start].astype(int) + deflections.given[end]
    rise = -(at_start + at_end) / np.maximum(ends, 1) * distance
    # A station's error acts on the lines on both its sides, so the mean of two is taken as no better.
    of_deflections = np.hypot(sd_start, sd_end) / np.sqrt(np.maximum(ends, 1)) * distance
    between = np.select(
        [ends == 2, ends == 1],
        [omission.trapezoid_error(distance), omission.slope_error(distance) * distance],
        _UNKNOWN_DEFLECTION * distance,
    )
    value = rise - (grid[end] - grid[start])
    return _Equations(start, end, np.ones(len(end)), value, np.hypot(of_deflections, between))


def level_surface(
    positions: Positions,
    deflections: Deflections,
    geoid: Geoid | None = None,
    origin: int = 0,
    progress: Progress = SILENT,
) -> LevelSurface:
    """Compute the level surface at the stations whose `positions` are known, and on the `geoid` if given.

    The `deflections` add the short waves that the grid lacks. Without a grid, they are summed between
    neighbours from the station `origin`, or from the first that has a position if that has none.
    """
    count = len(positions.x)
    grid = np.where(positions.known, 0.0, np.nan)
    if geoid is not None:
        grid = geoid.undulation(positions.longitude, positions.latitude)
    stations = np.flatnonzero(np.isfinite(grid))
    if not len(stations):
        raise InputError("No station has a position on the geoid grid. Check their CRS, and the grid.")
    places = positions[stations]
    own = Deflections(**{name: values[stations] for name, values in vars(deflections).items()})
    root = int(np.argmax(stations == origin))
    lines = Neighbours.of(places, root)

    start, end = lines.start, lines.end
    equations = _zero_at(root)
    if geoid is not None:
        equations = _grid_priors(places, lines.parent, geoid)
        has_both = own.given[start] & own.given[end]
        start = start[has_both]
        end = end[has_both]
        own = replace(own, sd_xi=np.hypot(own.sd_xi, _BENDING), sd_eta=np.hypot(own.sd_eta, _BENDING))
    equations = equations.followed_by(_along_lines(places, own, start, end, grid[stations]))
    solution = equations.solve(len(stations), progress)

    unknowns = np.arange(len(stations))
    variance = solution.covariance(unknowns, unknowns)
    with_parent = np.where(unknowns == root, 0, solution.covariance(unknowns, lines.parent))
    carried = with_parent / variance[lines.parent]
    sd_own = np.sqrt(np.maximum(variance - carried * with_parent, _LEAST_ERROR**2))
    parent = np.full(count, UNUSED, dtype=np.int64)
    parent[stations] = np.where(unknowns == root, UNUSED, stations[lines.parent])
    return LevelSurface(
        undulation=grid + spread(solution.values, stations, count),
        sd=spread(np.sqrt(variance), stations, count),
        parent=parent,
        carried=spread(carried, stations, count),
        sd_own=spread(sd_own, stations, count),
        is_absolute=geoid is not None,
        disagreement=float(np.sqrt(solution.pvv / solution.dof)) if solution.dof else np.nan,
    )


def tangent_gap(geoid: Geoid, positions: Positions, start: Array, end: Array) -> Array:
    """Return how many metres the `geoid` at the stations `end` lies above its tangent at `start`.

    The stations are at `positions`. A sight from the plumb line gives the levelled height difference plus
    this. It is 0 where the grid cannot say.
    """
    place = positions.longitude, positions.latitude
    undulation, deflection = smoothed_grid(geoid, *place, PLAIN_SMOOTHING * geoid.spacing(*place))
    distance, azimuth = positions.between(start, end)
    component = deflection.imag[start] * np.cos(azimuth) + deflection.real[start] * np.sin(azimuth)
    return fill(undulation[end] - undulation[start] + component * distance, 0)
