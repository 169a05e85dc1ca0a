"""Gravity at benchmarks that have none, from their neighbours along the levelled lines."""

from __future__ import annotations

import numpy as np

from ..adjustment.connections import parts_of
from ..adjustment.heights import Datum, Differences, HeightNetwork, adjust_heights
from ..adjustment.statistics import Options
from ..arrays import Array, fill
from ..ellipsoid import normal_gravity
from ..means import Estimate
from ..terrain.anomalies import plate

_USUAL_WANDER = 2.0  # mGal over 1 km, as a simple Bouguer anomaly changes in mountains
_LEAST_DOF = 5  # to tell the wander from the data alone
_SHORTEST = 10.0  # metres
_USUAL_LENGTH = 1000.0
_MIDDLE_LATITUDE = 45.0


def bouguer_model(height: Array, latitude: Array, density: float, terrain: Array) -> Array:
    """Return gravity in mGal as it would be with a Bouguer anomaly of zero.

    `height` is in metres, `latitude` in degrees, `density` in kg/m³ and the `terrain` correction in mGal. The
    latitudes and the corrections count only if every station with a height has them: else their absence would
    be a step in the anomaly.
    """
    has_height = np.isfinite(height)
    if np.isnan(latitude[has_height]).any():
        latitude = np.full(len(height), _MIDDLE_LATITUDE)
    if np.isnan(terrain[has_height]).any():
        terrain = np.zeros(len(height))
    return normal_gravity(latitude, height) + plate(height, density) - terrain


def interpolate_gravity(gravity: Array, model: Array, start: Array, end: Array, length: Array) -> Estimate:
    """Fill the gaps in `gravity` [stations], and return it with the errors of those values, in mGal.

    The anomaly, gravity less `model`, is taken to wander at random along the lines from `start` to `end`,
    which are `length` metres long. It is then linear between two neighbours, and constant beyond the last.
    How fast it wanders comes from the stations that have gravity. One that no line ties to them stays NaN.
    """
    count = len(gravity)
    anomaly = gravity - model
    is_known = np.isfinite(anomaly)
    part = parts_of(start, end, count)
    # Each pair of neighbours counts once, however often it was levelled.
    _, lines = np.unique(np.sort([start, end], axis=0), axis=1, return_index=True)
    lines = lines[np.isin(part[start[lines]], part[is_known])]
    is_tied = np.isin(np.arange(count), np.r_[start[lines], end[lines]])
    if is_known[is_tied].all():
        return Estimate(gravity, np.full(count, np.nan))
    kilometres = np.maximum(fill(length[lines], _USUAL_LENGTH), _SHORTEST) / 1000
    steady = Differences(start[lines], end[lines], np.zeros(len(lines)), np.sqrt(kilometres))
    network = HeightNetwork(list(map(str, range(count))), Datum(anomaly, is_known), levelling=steady)
    adjusted, _ = adjust_heights(network, Options(a_posteriori=False))
    squares = ((adjusted.height[steady.end] - adjusted.height[steady.start]) ** 2 / kilometres).sum()
    dof = (is_known & is_tied).sum() - len(np.unique(part[is_tied]))
    wander = np.sqrt(squares / max(dof, 1))
    if dof < _LEAST_DOF:
        wander = max(wander, _USUAL_WANDER)
    is_filled = is_tied & ~is_known
    return Estimate(
        np.where(is_filled, model + adjusted.height, gravity),
        np.where(is_filled, wander * adjusted.sd_height, np.nan),
    )
