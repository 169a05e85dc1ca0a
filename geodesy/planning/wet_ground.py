"""Whether planned stations stand on water."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..positions import travel
from ..terrain.dem import Dem
from ..terrain.water import FloodedDem, Sounding

_AWASH = 0.5  # metres above a lake's level, up to which the DEM shows the lake and not its shore
_LEVEL_RADIUS = 50.0  # metres
_LEVEL = 0.15  # metres; the noise of a DEM on a lake
_RELIEF_RADIUS = 2000.0  # metres
_RELIEF = 20.0  # metres
_AZIMUTHS = np.linspace(0, 2 * np.pi, 12, endpoint=False)


def is_on_water(dem: Dem, longitude: Array, latitude: Array) -> Array:
    """Return whether each WGS84 `longitude` and `latitude` lies on a sea or lake that was put on `dem`.

    That includes lakes whose surface the DEM already has for its ground.
    """
    if not isinstance(dem, FloodedDem):
        return np.zeros(len(longitude), dtype=bool)
    row, column = dem.pixel(longitude, latitude)
    surface = dem.interpolate(row, column)
    has_no_bed = np.isnan(dem.dry.interpolate(row, column)) & np.isfinite(surface)
    is_wet = Sounding.at([dem], longitude, latitude).is_wet | has_no_bed
    for place in np.flatnonzero(~is_wet & np.isfinite(surface)) if dem.water.bodies else ():
        bodies = dem.shores.over(round(row[place]), round(column[place]), 1, 1)
        levels = [body.level for body, covered in bodies if covered.any()]
        is_wet[place] = surface[place] <= max(levels, default=-np.inf) + _AWASH
    return np.asarray(is_wet)


def looks_like_lake(dem: Dem, longitude: float, latitude: float) -> bool:
    """Return whether `dem` is dead level around a WGS84 `longitude` and `latitude`, with hills nearby.

    On a plain, level ground says nothing about water.
    """

    def relief(radius: float) -> Array:
        azimuth, distance = np.meshgrid(_AZIMUTHS, radius * np.array([0, 0.5, 1]))
        start = np.full(azimuth.shape, longitude), np.full(azimuth.shape, latitude)
        heights = dem.height(*travel(*start, azimuth, distance))
        return np.asarray(np.abs(heights - heights[0, 0]))

    return bool((relief(_LEVEL_RADIUS) <= _LEVEL).all() and (relief(_RELIEF_RADIUS) > _RELIEF).any())
