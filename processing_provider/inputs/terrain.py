"""The terrain's effects at the stations of a table, with notes on those that need a second look."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.arrays import Array, spread
from ...geodesy.positions import geodesic
from ...geodesy.terrain.attraction import GREATEST_BEND, Pulls, TerrainEffects, TerrainModel, terrain_effects
from ...geodesy.terrain.snapping import snap
from ..common import SNAP
from ..framework.job import Job
from ..notes import Notes
from .dem import DemInput, Placed, place
from .stations import Stations

FULL_COVERAGE = 0.999
DEM_FAR = DemInput(
    "DEM_FAR", "Coarse DEM", "Takes over beyond the edge of the DEM and in its voids.", optional=True
)


@dataclass(frozen=True)
class StationTerrain:
    placed: Placed
    effects: TerrainEffects
    moved: Array


def note_coverage(notes: Notes, coverage: Array) -> None:
    lacking = coverage < FULL_COVERAGE
    advice = f"The least coverage is {coverage[lacking].min(initial=1):.1%}. Use a DEM that covers more."
    notes.add(lacking, "the circle lacks heights; voids count as level with the station", advice)


def station_terrain(job: Job, stations: Stations, dem_input: DemInput, model: TerrainModel) -> StationTerrain:
    dem, far = job[dem_input], job[DEM_FAR] if job.given(DEM_FAR) else None
    placed = place(job, stations, dem, far)
    usable = np.flatnonzero(placed.usable & ~placed.outside)
    position = given = placed.positions.longitude[usable], placed.positions.latitude[usable]
    if job[SNAP]:
        lon, lat = snap(dem, *given, stations.height[usable], job[SNAP], job.step(0.3))
        position = lon, lat
    found = terrain_effects(dem, *position, placed.height[usable], model, far, job.progress)

    def whole(values: Array) -> Array:
        return spread(values, usable, len(stations))

    effects = TerrainEffects(
        Pulls(*map(whole, vars(found.pulls).values())), *map(whole, list(vars(found).values())[1:])
    )
    placed.notes.add(
        np.abs(effects.above_dem) > GREATEST_BEND,
        f"more than {GREATEST_BEND:g} m off the DEM, and computed where it is",
        "That is right for a tunnel or tower. Otherwise check the position, or set SNAP.",
    )
    placed.notes.add(effects.near_void == 1, "the DEM has a void or its edge at the station")
    note_coverage(placed.notes, effects.coverage)
    return StationTerrain(placed, effects, whole(geodesic(*given, *position)[0]))
