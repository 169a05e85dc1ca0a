"""The gravity anomalies that follow from a terrain correction."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...geodesy.arrays import Array, fill, spread
from ...geodesy.datums import LocalCrs
from ...geodesy.ellipsoid import normal_gravity
from ...geodesy.progress import Progress
from ...geodesy.terrain.anomalies import (
    atmospheric_correction,
    bouguer_anomaly,
    free_air_anomaly,
    water_plates,
)
from ...geodesy.terrain.attraction import TerrainModel
from ...geodesy.terrain.beyond import terrain_beyond
from ...geodesy.terrain.dem import Dem
from ...tables.model.column import Column
from ...tables.records.stations import Stations
from .placing import StationTerrain

_NOTABLE_PULL = 0.5  # mGal

TC_INNER = Column("tc_inner", "Terrain correction within INNER_RADIUS, which is added to 'bouguer'", "mGal")
FREE_AIR = Column("free_air", "Free-air anomaly on GRS80", "mGal")
BOUGUER = Column("bouguer", "Complete Bouguer anomaly", "mGal")
SIMPLE_BOUGUER = Column(
    "bouguer_s",
    "Simple Bouguer anomaly: without the terrain correction",
    "mGal",
    heading="Simple Bouguer anomaly",
)
TC_BEYOND = Column(
    "tc_beyond",
    "Estimate of what the terrain from the radius to 167 km adds to 'bouguer'",
    "mGal",
    heading="Terrain beyond the radius",
)
G_NORMAL = Column(
    "g_normal",
    "Normal gravity on GRS80 at the station's height",
    "mGal",
    heading="Normal gravity at the station",
)
G_NORMAL_0 = Column(
    "g_normal_0", "Normal gravity on GRS80 at sea level", "mGal", heading="Normal gravity at sea level"
)
ATM_CORR = Column("atm_corr", "Atmospheric correction, if the anomalies include it", "mGal")
ANOMALY_COLUMNS = (FREE_AIR, BOUGUER, SIMPLE_BOUGUER, TC_BEYOND, G_NORMAL, G_NORMAL_0, ATM_CORR)


def anomaly_columns(
    stations: Stations, terrain: StationTerrain, model: TerrainModel, density: Array, atmosphere: bool
) -> dict[Column, Array]:
    """Compute the free-air and Bouguer anomalies and normal gravity: all ANOMALY_COLUMNS but TC_BEYOND."""
    height = terrain.placement.height
    latitude = terrain.placement.positions.latitude
    if isinstance(terrain.placement.positions.crs, LocalCrs):
        latitude = np.full(len(stations), np.nan)
    air = atmospheric_correction(height) if atmosphere else np.full(len(stations), np.nan)
    free_air = free_air_anomaly(stations.gravity, latitude, height) + fill(air, 0)
    correction = terrain.effects.pulls.surface + _inner_zones(stations, terrain, model)
    level_water = np.zeros(len(stations))
    if (water := terrain.placement.water) is not None:
        level_water = fill(water_plates(height, water.bed, water.surface, density, water.density), 0)
    return {
        FREE_AIR: free_air,
        BOUGUER: bouguer_anomaly(free_air, height, correction, density, model.curvature),
        SIMPLE_BOUGUER: bouguer_anomaly(free_air, height, level_water, density, model.curvature),
        G_NORMAL: normal_gravity(latitude, height),
        G_NORMAL_0: normal_gravity(latitude, np.zeros(len(stations))),
        ATM_CORR: air,
    }


def _inner_zones(stations: Stations, terrain: StationTerrain, model: TerrainModel) -> Array:
    """Return the terrain correction within the inner radius, in mGal, as the table gives it; else zero."""
    table = stations.table
    given = table.numbers(TC_INNER, within=(-1000, 1000))
    if not model.inner_radius:
        if table.has(TC_INNER):
            problem = "it is not used, because the DEM is summed from the station on"
            stations.findings.warn(
                table.where([], TC_INNER), problem, "Set INNER_RADIUS.", code="inner_zone_unused"
            )
        return np.zeros(len(stations))
    lacking = np.isnan(given) & np.isfinite(stations.gravity)
    text = f"the anomaly lacks the terrain within {model.inner_radius:g} m"
    if table.has(TC_INNER):
        terrain.notes.warn(lacking, text, f"Fill in '{TC_INNER.name}'.", code="inner_zone_missing")
    else:
        terrain.notes.add(lacking, text)
    return fill(given, 0)


def omitted_terrain(
    stations: Stations,
    terrain: StationTerrain,
    dems: Sequence[Dem],
    model: TerrainModel,
    density: Array,
    progress: Progress,
) -> Array:
    """Estimate in mGal what the terrain beyond the radius adds to each anomaly, and warn if it matters."""
    rows = np.flatnonzero(np.isfinite(stations.gravity + terrain.effects.pulls.surface))
    places = terrain.placement.positions[rows]
    height = terrain.placement.height[rows]
    pull = terrain_beyond(dems, places.longitude, places.latitude, height, density[rows], model, progress)
    if len(lacking := rows[np.abs(pull) > _NOTABLE_PULL]):
        stations.findings.warn(
            stations.table.where(lacking),
            f"the anomaly omits up to {np.abs(pull).max():.1f} mGal of terrain beyond the radius",
            f"Add the estimate '{TC_BEYOND.name}' to it, or raise RADIUS to 166735, with DEM_FAR if need be.",
            code="terrain_beyond_radius",
        )
    return spread(pull, rows, len(stations))
