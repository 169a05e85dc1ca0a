"""Predicts the refraction of sights from a DEM and a model of the air.

Gradients are in K/m, clearances in metres, and times in hours of the local day.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Array, fill, groups
from ..means import Estimate
from ..numbering import number_rows
from ..progress import SILENT, Progress
from ..terrain.dem import Dem
from ..terrain.placement import SightRays
from ..terrain.profiles import profile
from ..terrain.sightlines import Clearances
from . import air, gradients
from .formulas import true_zenith
from .meters import Weather

# What the ground adds to the gradient: given the number of a sight, and clearances along it.
NearGround = Callable[[int, Array], Array]


def no_ground_layer(sight: int, clearance: Array) -> Array:
    """Return zero for any `sight` and `clearance`: the model in which the ground adds nothing."""
    return np.zeros_like(clearance)


def heating(hours: Array, sunrise: float, sunset: float) -> Array:
    """Return the ground's heating at these `hours`, from -1 at night to 1 at noon.

    `sunrise` and `sunset` are hours too. A sight without a time is taken at noon.
    """
    return fill(gradients.daylight(hours, sunrise, sunset), 1)


def usual_gradient(heat: Array, at_noon: float, at_night: float) -> Array:
    """Return the gradient 1 m above the ground, from those `at_noon` and `at_night`.

    `heat` is as from `heating`.
    """
    return heat * np.where(heat > 0, at_noon, -at_night)


def usual_heat_flux(heat: Array, at_noon: float) -> Array:
    """Return the heat flux in W/m², from that `at_noon` and the `heat` of `heating`; 0 at night."""
    return np.maximum(heat, 0) * at_noon


@dataclass(frozen=True)
class AirModel:
    """The free air's `gradient` with its error, and `sd_ground`, the ground layer's relative error."""

    gradient: float
    near_ground: NearGround
    sd_gradient: float
    sd_ground: float


def with_standard_atmosphere(weather: Weather, height: Array) -> Weather:
    """Fill missing temperatures and pressures of the `weather` from the standard atmosphere.

    `height` is in metres above the sea.
    """
    temperature, pressure = air.standard_atmosphere(height)
    return Weather(fill(weather.temperature, temperature), fill(weather.pressure, pressure), weather.vapour)


def predict_k(
    dem: Dem,
    sights: SightRays,
    clearances: Clearances,
    weather: Weather,
    model: AirModel,
    mark_radius: float | None,
    progress: Progress = SILENT,
) -> Estimate:
    """Predict the k of each of the `sights` over a `dem`, from its `weather` and a `model` of the air.

    It is NaN unless the `clearances` show the sight clear. `mark_radius` is as in `check_sights`. Sights
    along one ray share its profile.
    """
    rays = sights.rays
    k = np.full(len(sights), np.nan)
    sd_k = np.full(len(sights), np.nan)
    clear = np.flatnonzero(clearances.visible == 1)
    ends = sights.start[sights.usable][clear], sights.end[sights.usable][clear]
    same_ray = number_rows(*ends, rays.start_height[clear], rays.rise[clear]).number
    for members in progress.each(groups(same_ray)):
        ray = clear[members[0]]
        line = profile(dem, rays, ray, clearances.clear_at[ray], mark_radius)
        path = gradients.AirPath.along(line, sights.instrument_height[ray], sights.target_height[ray])
        for sight in sights.usable[clear[members]]:
            near_ground = partial(model.near_ground, sight)
            predicted = path.predict(
                weather.temperature[sight], weather.pressure[sight], model.gradient, near_ground
            )
            k[sight] = predicted.k
            from_free_air = predicted.per_gradient * model.sd_gradient
            sd_k[sight] = np.hypot(from_free_air, predicted.ground_part * model.sd_ground)
    return Estimate(k, sd_k)


def refraction_angle(sights: SightRays, k: Estimate) -> Estimate:
    """Return the refraction angle of the `sights` in radians: `k` times the chord over 2R."""
    rays = sights.rays
    _, chord = true_zenith(rays.rise, rays.length, rays.radius, rays.start_height)
    per_k = sights.spread(chord / (2 * rays.radius))
    return Estimate(k.value * per_k, k.sd * per_k)


def with_unmodelled(sights: SightRays, k: Estimate, sd_angle: float) -> Estimate:
    """Widen the error of the `k` of `sights` by a refraction angle of `sd_angle` radians.

    That is the part which no model of level layers knows.
    """
    per_k = refraction_angle(sights, Estimate(np.ones(len(sights)), k.sd)).value
    return Estimate(k.value, np.hypot(k.sd, sd_angle / per_k))
