"""Fits a geoid grid to control points, which have both kinds of height. Lengths are in metres."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, stdtrit

from .. import checks
from ..adjustment.statistics import robust_scale
from ..arrays import Array
from ..errors import InputError, check_size
from ..positions import Positions, geodesic
from ..progress import SILENT, Progress
from .misfit_surface import Covariance, MisfitSurface, trend_design

FITS = ("none", "shift", "plane", "collocation")
TERMS = {"none": 0, "shift": 1, "plane": 3}
MOST_FOR_SURFACE = 10_000  # control points; their covariance matrix takes 0.8 GB
_FEWEST_FOR_SURFACE = 6
_COVARIANCE_TERMS = 2  # the signal's length and share, which are estimated with the trend
_MOST_TURNS = 3
_SIGNIFICANCE = 0.001
_NORMAL_LIMIT = 3.29  # at that significance
_LEAST_SCATTER = 0.005  # no GNSS height is better
_GNSS_ERROR = 0.02
_DRIFT = 0.003  # per root km, by which a grid and a national levelling may drift apart
_LEAST_REDUNDANCY = 3  # control points beyond the fit's terms, for their scatter to mean something
_FEWEST_FOR_ERROR = 2  # with one to spare, an honest error would be seven times the scatter
_LEAST_WIDTH = 0.02  # of the control points across their main direction, as a share of that along it
_MARGIN = 0.1  # of their extent, by which a station may lie beyond them
_TRIALS = 300
_KILOMETRE = 1000.0


def _no_correction(longitude: Array, latitude: Array) -> Array:
    return np.zeros(len(longitude))


@dataclass(frozen=True)
class GeoidFit:
    """Per station: the `correction` to the grid, and the error `sd` of the corrected undulation.

    `left_out` is a control point's misfit against the fit of the others. Those that are `bad` are not used.
    `coefficients` are the shift at the control points' middle, and the rises per km to east and north.
    `correction_at` gives the correction at any longitudes and latitudes. Only collocation has a `covariance`.
    """

    correction: Array
    sd: Array
    left_out: Array
    bad: Array
    extrapolated: Array
    coefficients: Array
    is_checked: bool
    correction_at: Callable[[Array, Array], Array] = _no_correction
    covariance: Covariance | None = None

    @property
    def rms(self) -> float:
        """The root mean square misfit of the good control points, each left out in turn; NaN without any."""
        errors = self.left_out[np.isfinite(self.left_out) & ~self.bad]
        return float(np.sqrt(np.mean(errors**2))) if len(errors) else np.nan


@dataclass(frozen=True)
class _Plane:
    """A map that is true in distance and azimuth from the point `first`, and counts from `middle`."""

    first: Positions
    middle: Array

    @classmethod
    def around(cls, control: Positions) -> _Plane:
        """Return the plane whose middle is that of the `control` points."""
        from_first = cls(control[np.arange(1)], np.zeros(2))
        return replace(from_first, middle=from_first.places(control.longitude, control.latitude).mean(axis=0))

    def places(self, longitude: Array, latitude: Array) -> Array:
        """Return [points, (east, north)] in km."""
        distance, azimuth = geodesic(self.first.longitude, self.first.latitude, longitude, latitude)
        east_and_north = np.column_stack([distance * np.sin(azimuth), distance * np.cos(azimuth)])
        return east_and_north / _KILOMETRE - self.middle


def _solve(design: Array, misfit: Array, used: Array) -> tuple[Array, Array, Array]:
    """Fit the rows `used`, and return the coefficients and every row's residual and leverage."""
    cofactors = np.linalg.pinv(design[used].T @ design[used])
    coefficients = cofactors @ design[used].T @ misfit[used]
    return coefficients, misfit - design @ coefficients, ((design @ cofactors) * design).sum(axis=1)


def _core(design: Array, misfit: Array) -> Array:
    """Return a mask of the greater half that agrees best, by least median of squares."""
    count, terms = design.shape
    size = (count + terms + 2) // 2
    generator = np.random.default_rng(0)
    samples = np.array([generator.choice(count, terms, replace=False) for _ in range(_TRIALS)])
    coefficients = np.linalg.pinv(design[samples]) @ misfit[samples, None]
    residual = np.abs(misfit - (design @ coefficients).squeeze(axis=-1))
    best = np.sort(residual, axis=1)[:, size - 1].argmin()
    return np.isin(np.arange(count), np.argsort(residual[best])[:size])


def _outliers(design: Array, misfit: Array, expected: float) -> Array:
    """Return a mask of the outliers among the control points.

    The core grows by all that it explains, so that outliers cannot hide each other. Few points know their own
    scatter poorly, so one may also fail by the `expected` error.
    """
    count, terms = design.shape
    if count < terms + 2:
        return np.zeros(count, dtype=bool)
    good = _core(design, misfit)
    while not good.all():
        _, residual, leverage = _solve(design, misfit, good)
        dof = good.sum() - terms
        scatter = max(np.sqrt((residual[good] ** 2).sum() / dof), _LEAST_SCATTER)
        by_scatter = stdtrit(dof, 1 - _SIGNIFICANCE / 2 / count) * scatter
        by_expectation = _NORMAL_LIMIT * max(expected, 2 * scatter)
        explained = np.abs(residual) < min(by_scatter, by_expectation) * np.sqrt(1 + leverage)
        if not (explained & ~good).any():
            break
        good |= explained
    return ~good


def _spans_plane(places: Array) -> bool:
    """Return whether control points are enough for a plane, and do not lie nearly in a line."""
    if len(places) < TERMS["plane"]:
        return False
    along, across = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
    return bool(across > _LEAST_WIDTH * along)


def _check_plane(places: Array) -> None:
    """Refuse control points that cannot bear a plane."""
    if not _spans_plane(places):
        raise InputError(
            "A plane needs three control points that do not lie in a line. Add some, or set FIT to 'shift'."
        )


def _outside_hull(places: Array, control: Array, least_margin: float) -> Array:
    """Return a mask of the `places` more than a margin outside the control points' convex hull."""
    from shapely.geometry import MultiPoint, Point  # only here, so that the rest runs without it

    hull = MultiPoint(places[control]).convex_hull
    margin = max(_MARGIN * np.hypot(*np.ptp(places[control], axis=0)), least_margin)
    return np.array([np.isfinite(place).all() and hull.distance(Point(place)) > margin for place in places])


def _student_factor(dof: int) -> float:
    """Return the factor on an error that is estimated with `dof` degrees of freedom.

    Twice the widened error then holds as often as twice a known one does, in 95% of cases.
    """
    return float(stdtrit(dof, ndtr(2)) / 2)


def _trend_fit(
    plane: _Plane, places: Array, misfit: Array, fit: str, sd_grid: Array, is_sd_given: bool
) -> GeoidFit:
    """Fit nothing, a shift or a plane. The arguments are as for `fit_geoid`."""
    control = np.isfinite(misfit)
    terms = TERMS[fit]
    if fit == "plane":
        _check_plane(places[control])
    # A shift that all share is the grid's fault, and makes no point a bad one.
    drift = 0.0 if is_sd_given else _DRIFT * np.sqrt(np.hypot(*np.ptp(places[control], axis=0)))
    expected = float(np.linalg.norm([sd_grid[control].mean(), _GNSS_ERROR, drift]))
    bad = np.zeros(len(misfit), dtype=bool)
    bad[control] = _outliers(trend_design(places[control], max(terms, 1)), misfit[control], expected)
    good = control & ~bad
    if fit == "plane":
        _check_plane(places[good])

    design = trend_design(places, terms)
    coefficients, residual, leverage = _solve(design, misfit, good)
    is_redundant = good & (leverage < 1 - 1e-6)
    left_out = np.where(bad, residual, np.nan)
    left_out[is_redundant] = residual[is_redundant] / (1 - leverage[is_redundant])
    # A left-out point's error has the variance σ² / (1 - leverage), and a new point's σ² (1 + leverage).
    scatter = np.sqrt((left_out**2 * (1 - leverage))[is_redundant].sum() / max(is_redundant.sum(), 1))
    dof = int(good.sum()) - terms
    if dof >= _FEWEST_FOR_ERROR:
        scatter *= _student_factor(dof)
    elif terms and not is_sd_given:
        scatter = np.nan
    is_checked = dof >= _LEAST_REDUNDANCY
    sd = np.maximum(scatter, 0 if is_checked else sd_grid) * np.sqrt(1 + leverage)

    def correction_at(longitude: Array, latitude: Array) -> Array:
        return trend_design(plane.places(longitude, latitude), terms) @ coefficients

    extrapolated = leverage > 1 + 1e-6
    return GeoidFit(
        design @ coefficients, sd, left_out, bad, extrapolated, coefficients, is_checked, correction_at
    )


def _off_the_surface(surface: MisfitSurface, terms: int) -> Array:
    """Return a mask of the control points that the surface through the others contradicts.

    The worst is taken out first, since it drags the surface away from its neighbours.
    """
    weights, precision = surface.weights, surface.precision
    count = len(weights)
    bad = np.zeros(count, dtype=bool)
    taken_out: list[Array] = []
    while (remaining := count - len(taken_out)) > _FEWEST_FOR_SURFACE:
        tests = np.where(bad, np.nan, np.abs(weights) / np.sqrt(precision))
        worst = int(np.nanargmax(tests))
        critical = stdtrit(remaining - terms - 1, 1 - _SIGNIFICANCE / 2 / count)
        scale = max(robust_scale(np.delete(tests, worst)), _LEAST_SCATTER * np.sqrt(precision[worst]))
        if tests[worst] < critical * scale:
            break
        column = surface.precision_column(worst) - sum(earlier * earlier[worst] for earlier in taken_out)
        weights = weights - column * weights[worst] / column[worst]
        precision = np.maximum(precision - column**2 / column[worst], 1e-12)
        taken_out.append(column / np.sqrt(column[worst]))
        bad[worst] = True
    return bad


def _collocation_fit(plane: _Plane, places: Array, misfit: Array, progress: Progress) -> GeoidFit:
    """Fit a smooth surface over a plane, or over a shift if the control points cannot bear a plane."""
    good = np.isfinite(misfit)
    check_size(good.sum(), MOST_FOR_SURFACE, "control points", "Split the area, or set FIT to 'plane'.")
    if good.sum() < _FEWEST_FOR_SURFACE:
        raise InputError(
            f"Collocation needs {_FEWEST_FOR_SURFACE} control points, and there are {good.sum()}. "
            "Add some, or set FIT to 'shift'."
        )
    # Gross errors distort the covariance, so it is estimated again without them.
    for turn in range(_MOST_TURNS):
        has_plane = good.sum() >= 2 * _FEWEST_FOR_SURFACE and _spans_plane(places[good])
        terms = TERMS["plane" if has_plane else "shift"]
        share = progress.part(1 - 0.6**turn, 1 - 0.6 ** (turn + 1))
        surface = MisfitSurface(places[good], misfit[good], terms, share)
        is_off = _off_the_surface(surface, terms)
        if not is_off.any() or turn == _MOST_TURNS - 1:
            break
        good[good] = ~is_off
    bad = np.isfinite(misfit) & ~good

    correction = surface.at(places, progress.part(0.8, 0.85))
    left_out = misfit - correction
    left_out[good] = surface.weights / surface.precision
    sd = np.empty(len(misfit))
    sd[good] = surface.error_at_control()
    sd[~good] = surface.error_at(places[~good], progress.part(0.85, 1))
    sd *= _student_factor(int(good.sum()) - terms - _COVARIANCE_TERMS)

    def correction_at(longitude: Array, latitude: Array) -> Array:
        return surface.at(plane.places(longitude, latitude), Progress(is_cancelled=progress.is_cancelled))

    none = np.zeros(len(misfit), dtype=bool)
    return GeoidFit(
        correction, sd, left_out, bad, none, surface.coefficients, True, correction_at, surface.covariance
    )


def fit_geoid(
    positions: Positions,
    misfit: Array,
    fit: str,
    sd_grid: Array,
    spacing: float,
    is_sd_given: bool = False,
    progress: Progress = SILENT,
) -> GeoidFit:
    """Fit a correction to a geoid grid, and evaluate it at all `positions`.

    `misfit` is ellipsoidal minus levelled height minus the grid, in metres, and NaN but at control points.
    `fit` is one of FITS. The errors come from the control points' scatter, and are widened where they are
    few. With very few they are no less than `sd_grid`, the error of the grid of this `spacing`. With under
    two to spare they are NaN, unless that error `is_sd_given` and no mere rule of thumb.
    """
    checks.check_choice(fit, "fit", FITS)
    checks.check_lengths(positions=positions.x, misfit=misfit, sd_grid=sd_grid)
    control = np.isfinite(misfit)
    if not control.any():
        if fit != "none":
            raise InputError(
                "No station on the grid has both heights, so nothing can be fitted. "
                "Give some both 'height' and 'h_ell', or set FIT to 'none'."
            )
        none = np.zeros(len(misfit), dtype=bool)
        return GeoidFit(np.zeros(len(misfit)), sd_grid, misfit, none, none, np.zeros(0), is_checked=False)

    plane = _Plane.around(positions[control])
    places = plane.places(positions.longitude, positions.latitude)
    if fit == "collocation":
        fitted = _collocation_fit(plane, places, misfit, progress)
    else:
        fitted = _trend_fit(plane, places, misfit, fit, sd_grid, is_sd_given)
    if fit == "none":
        return fitted
    is_tilted = len(fitted.coefficients) > TERMS["shift"]
    outside = _outside_hull(places, control & ~fitted.bad, 0 if is_tilted else spacing / _KILOMETRE)
    return replace(fitted, extrapolated=fitted.extrapolated | outside)
