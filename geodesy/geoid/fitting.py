"""Fits a geoid grid to control points, which have both kinds of height. Lengths are in metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from .. import checks
from ..arrays import Array
from ..errors import InputError
from ..positions import Positions, geodesic

FITS = ("none", "shift", "plane")
TERMS = {"none": 0, "shift": 1, "plane": 3}
_SIGNIFICANCE = 0.001
_NORMAL_LIMIT = 3.29  # at that significance
_LEAST_SCATTER = 0.005  # no GNSS height is better
_GNSS_ERROR = 0.02
_LEAST_REDUNDANCY = 3  # control points beyond the fit's terms, for their scatter to mean something
_LEAST_WIDTH = 0.02  # of the control points across their main direction, as a share of that along it
_MARGIN = 0.1  # of their extent, by which a station may lie beyond them
_TRIALS = 300
_KILOMETRE = 1000.0


@dataclass(frozen=True)
class GeoidFit:
    """Per station: the `correction` to the grid, and the error `sd` of the corrected undulation.

    `left_out` is a control point's misfit against the fit of the others. Those that are `bad` are not used.
    `coefficients` are the shift at the control points' middle, and the rises per km to east and north.
    """

    correction: Array
    sd: Array
    left_out: Array
    bad: Array
    extrapolated: Array
    coefficients: Array
    is_checked: bool

    @property
    def rms(self) -> float:
        """The root mean square misfit of the good control points, each left out in turn; NaN without any."""
        errors = self.left_out[np.isfinite(self.left_out) & ~self.bad]
        return float(np.sqrt(np.mean(errors**2))) if len(errors) else np.nan


def _in_plane(positions: Positions, control: Array) -> Array:
    """Return [stations, (east, north)] in km from the middle of the control points."""
    first = control[:1]
    distance, azimuth = geodesic(
        positions.longitude[first], positions.latitude[first], positions.longitude, positions.latitude
    )
    places = np.column_stack([distance * np.sin(azimuth), distance * np.cos(azimuth)]) / _KILOMETRE
    return places - places[control].mean(axis=0)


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


def _check_plane(places: Array) -> None:
    """Refuse control points that are too few for a plane, or lie nearly in a line."""
    if len(places) >= TERMS["plane"]:
        along, across = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
        if across > _LEAST_WIDTH * along:
            return
    raise InputError(
        "A plane needs three control points that do not lie in a line. Add some, or set FIT to 'shift'."
    )


def _outside_hull(places: Array, control: Array, least_margin: float) -> Array:
    """Return a mask of the `places` more than a margin outside the control points' convex hull."""
    from shapely.geometry import MultiPoint, Point  # only here, so that the rest runs without it

    hull = MultiPoint(places[control]).convex_hull
    margin = max(_MARGIN * np.hypot(*np.ptp(places[control], axis=0)), least_margin)
    return np.array([np.isfinite(place).all() and hull.distance(Point(place)) > margin for place in places])


def fit_geoid(positions: Positions, misfit: Array, fit: str, sd_grid: Array, spacing: float) -> GeoidFit:
    """Fit a correction to a geoid grid, and evaluate it at all `positions`.

    `misfit` is ellipsoidal minus levelled height minus the grid, in metres, and NaN but at control points.
    `fit` is one of FITS. The errors come from leaving each control point out in turn. Where too few are to
    spare for that, they are no less than `sd_grid`, what a grid of this `spacing` is expected to miss.
    """
    checks.check_choice(fit, "fit", FITS)
    checks.check_lengths(positions=positions.x, misfit=misfit, sd_grid=sd_grid)
    control = np.flatnonzero(np.isfinite(misfit))
    bad = np.zeros(len(misfit), dtype=bool)
    if not len(control):
        if fit != "none":
            raise InputError(
                "No station on the grid has both heights, so nothing can be fitted. "
                "Give some both 'height' and 'h_ell', or set FIT to 'none'."
            )
        return GeoidFit(np.zeros(len(misfit)), sd_grid, misfit, bad, bad, np.zeros(0), is_checked=False)

    places = _in_plane(positions, control)
    terms = TERMS[fit]
    whole_design = np.column_stack([np.ones(len(misfit)), places])
    if fit == "plane":
        _check_plane(places[control])
    # A shift that all share is the grid's fault, and makes no point a bad one.
    expected = float(np.hypot(sd_grid[control].mean(), _GNSS_ERROR))
    bad[control] = _outliers(whole_design[control, : max(terms, 1)], misfit[control], expected)
    good = np.isfinite(misfit) & ~bad
    if fit == "plane":
        _check_plane(places[good])

    design = whole_design[:, :terms]
    coefficients, residual, leverage = _solve(design, misfit, good)
    is_redundant = good & (leverage < 1 - 1e-6)
    left_out = np.where(bad, residual, np.nan)
    left_out[is_redundant] = residual[is_redundant] / (1 - leverage[is_redundant])
    # A left-out point's error has the variance σ² / (1 - leverage), and a new point's σ² (1 + leverage).
    variance = (left_out**2 * (1 - leverage))[is_redundant].sum() / max(is_redundant.sum(), 1)
    is_checked = bool(good.sum() - terms >= _LEAST_REDUNDANCY)
    sd = np.sqrt(np.maximum(variance, 0 if is_checked else sd_grid**2) * (1 + leverage))

    extrapolated = np.zeros(len(misfit), dtype=bool)
    if terms:
        extrapolated = _outside_hull(places, good, spacing / _KILOMETRE if fit == "shift" else 0)
        extrapolated |= leverage > 1 + 1e-6
    return GeoidFit(design @ coefficients, sd, left_out, bad, extrapolated, coefficients, is_checked)
