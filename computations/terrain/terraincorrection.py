"""The rigorous terrain correction, and gravity anomalies."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.constants import ARCSECOND
from ...geodesy.errors import InputError
from ...geodesy.terrain.dem import Dem
from ...geodesy.terrain.rings import PLACEMENTS, TerrainModel
from ...geodesy.terrain.water import in_turn
from ...reports import charts
from ...reports.map_styles import ByValue
from ...reports.report import Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.shapes import Geometry
from ...tables.records.stations import Stations
from ..common import DENSITY, RADIUS, SNAP
from ..framework import literature
from ..framework.declaration import computation
from ..framework.dem_parameter import DemInput
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.parameters import Choice, Number, Switch
from ..framework.reporting import by_name
from ..framework.table_parameters import StationsInput
from ..framework.topics import Topic
from .anomaly_columns import ANOMALY_COLUMNS, FREE_AIR, TC_BEYOND, TC_INNER, anomaly_columns, omitted_terrain
from .placing import (
    DEM_FAR,
    DEPTH,
    STATION_DENSITY,
    StationTerrain,
    density_range,
    pull_columns,
    station_densities,
    station_terrain,
)

STATIONS = StationsInput(columns.GRAVITY, STATION_DENSITY, TC_INNER, DEPTH)
DEM = DemInput()
CURVATURE = Switch(
    "CURVATURE",
    "Earth curvature",
    True,
    "If you turn this off, the Earth is flat and the Bouguer plate is infinite.",
)
NEAR_ZONE = Choice(
    "NEAR_ZONE",
    "Nearest cells",
    ("surface", "prisms"),
    "surface takes the ground near the station as a continuous surface, which is bent to meet the station's "
    "height. prisms takes each cell as a block with a flat top.",
    topic=Topic.TERRAIN,
)
PLUMB_LINE = Switch(
    "PLUMB_LINE",
    "Pulls along the plumb line, and deflections",
    True,
    "If you turn this off, only the terrain correction is computed, which is quicker.",
)
PLACEMENT = Choice(
    "PLACEMENT",
    "Placement of the stations",
    PLACEMENTS,
    "ground bends the DEM so that each station stands on it. as_given leaves each station at its own "
    "height, as in a tunnel or on a mast. auto uses ground for a station within 20 m of the DEM, and "
    "as_given for the others and for stations afloat. That limit is larger where the DEM is coarse or "
    "rough.",
    words={"auto": "Automatic"},
    topic=Topic.TERRAIN,
)
INNER_RADIUS = Number(
    "INNER_RADIUS",
    "Inner radius [m]",
    0,
    "The terrain within this distance is left out. Use this if you estimated the inner zones in the field, "
    "and give their correction in the column tc_inner.",
    least=0,
    most=167_000,
    topic=Topic.TERRAIN,
)
ATMOSPHERE = Switch(
    "ATMOSPHERE",
    "Atmospheric correction",
    False,
    "It adds the correction for the mass of the atmosphere to the anomalies. At sea level, that is 0.87 "
    "mGal.",
)

DEM_DIFF = Column(
    "dem_diff", "Station's height minus the DEM's, after any snapping", "m", heading="Above the DEM"
)
SNAP_DIST = Column("snap_dist", "How far the station was moved for the computation", "m", heading="Moved by")
FIGURES = (*columns.TERRAIN_PULLS, columns.COVERAGE, columns.TOPO_XI, columns.TOPO_ETA, DEM_DIFF, SNAP_DIST)
OUTPUT = TableOutput(
    "OUTPUT",
    "Stations with terrain corrections",
    Geometry.POINT,
    (*FIGURES, *ANOMALY_COLUMNS, columns.NOTE),
    ByValue(columns.TC),
    extends="STATIONS",
)


def run(job: Job) -> Outcome:
    """Computes the rigorous terrain correction, the terrain's pull along the plumb line, and gravity
    anomalies.

    The result matches a sum over every cell of the DEM within the radius. If the stations have gravity, you
    also get free-air anomalies, and simple and complete Bouguer anomalies. The Bouguer anomalies count the
    rock below the station out to 167 km. So 'tc_beyond' estimates what the terrain between your radius and
    167 km would add.

    Where the DEM has a void, the ground counts as level with the station. 'coverage' tells you for what
    share of the circle the DEM has heights.

    Water that you give in SEA or WATER counts with its own density. The station may be on land, afloat or on
    the bed. If the DEM stores the sea as a height of 0, the sea counts as rock. If a ship has sounded the
    depth, give it in a column 'depth', and the bed is adjusted to it.
    """
    stations = job[STATIONS]
    stations.check_ids(strict=False)
    model = _model(job)
    density = station_densities(stations, model.density)
    has_gravity = np.isfinite(stations.gravity).any()
    dem = job[DEM]
    far = job.optional(DEM_FAR)
    depth = np.abs(stations.table.numbers(DEPTH))  # some write a sounding as the bed's height
    terrain = station_terrain(
        stations, dem, far, model, job[SNAP], job.step(0.85 if has_gravity else 1), density, depth
    )
    effects = terrain.effects
    height = terrain.placement.height
    _check_heights(stations, terrain, dem)
    values = {
        **pull_columns(effects.pulls),
        columns.COVERAGE: effects.coverage,
        columns.TOPO_XI: effects.xi / ARCSECOND,
        columns.TOPO_ETA: effects.eta / ARCSECOND,
        DEM_DIFF: effects.above_dem,
        SNAP_DIST: terrain.moved,
        **anomaly_columns(stations, terrain, model, density, job[ATMOSPHERE]),
        TC_BEYOND: omitted_terrain(stations, terrain, in_turn(dem, far), model, density, job.progress),
    }
    rows = stations.rows({**values, columns.NOTE: terrain.notes.texts})
    return Outcome(
        {OUTPUT: rows}, partial(_report, _describe_settings(model, density), stations.ids, height, values)
    )


def _model(job: Job) -> TerrainModel:
    """Build the terrain model from the parameters, and refuse those that contradict each other."""
    is_surface = job[NEAR_ZONE] == "surface"
    if job[INNER_RADIUS] >= job[RADIUS]:
        raise InputError(
            f"INNER_RADIUS is {job[INNER_RADIUS]:g} m. Give less than RADIUS, {job[RADIUS]:g} m."
        )
    if job[PLACEMENT] == "ground" and not is_surface:
        raise InputError("PLACEMENT is ground, but prisms cannot be bent. Set NEAR_ZONE to surface.")
    return TerrainModel(
        job[RADIUS],
        job[DENSITY],
        job[CURVATURE],
        is_surface,
        job[PLUMB_LINE],
        job[INNER_RADIUS],
        job[PLACEMENT],
    )


def _check_heights(stations: Stations, terrain: StationTerrain, dem: Dem) -> None:
    """Warn of gravity stations that borrow the DEM's height, and of stations in a sea that has no water."""
    terrain.notes.warn(
        stations.borrowed_height & np.isfinite(stations.gravity),
        "its height is the DEM's",
        "Each metre that it is off changes an anomaly by up to 0.3 mGal. Give the surveyed height.",
        code="height_from_dem",
    )
    if not dem.knows_sea:
        terrain.notes.warn(
            (terrain.placement.height < 0) & ~(terrain.placement.ground > 0),
            "below sea level: all that lies above the ground counts as air, not water",
            "SEA or WATER puts water there.",
            code="below_sea_level_dry",
        )


def _describe_settings(model: TerrainModel, density: Array) -> str:
    """State the radius, the density, the nearest cells and the Earth's shape in a sentence."""
    near_zone = "surface" if model.surface else "prisms"
    earth = "curved" if model.curvature else "flat"
    inner = f"{model.inner_radius:g} m to " if model.inner_radius else ""
    return (
        f"Radius {inner}{model.radius:g} m, density {density_range(density)} kg/m³, nearest cells as "
        f"{near_zone}, {earth} Earth."
    )


def _report(settings: str, ids: Array, height: Array, values: Mapping[Column, Array], report: Report) -> None:
    """Chart the terrain correction against height, and list the pulls and any anomalies."""
    report.text(
        f"{settings} Pulls are upward; they and the anomalies are in mGal, deflections in arcseconds."
    )
    chart = charts.scatter(height, values[columns.TC], "Height [m]", "Terrain correction [mGal]")
    report.chart("Terrain correction against height", chart)
    report.table({"Station": ids, **by_name({column: values[column] for column in FIGURES}, 2)})
    if np.isfinite(values[FREE_AIR]).any():
        report.heading("Anomalies")
        given = {column: values[column] for column in ANOMALY_COLUMNS if np.isfinite(values[column]).any()}
        report.table({"Station": ids, **by_name(given, 2)})


COMPUTATION = computation(
    run,
    "Terrain correction",
    parameters=(
        STATIONS,
        DEM,
        RADIUS,
        DENSITY,
        CURVATURE,
        NEAR_ZONE,
        PLUMB_LINE,
        SNAP,
        DEM_FAR,
        PLACEMENT,
        INNER_RADIUS,
        ATMOSPHERE,
    ),
    outputs=(OUTPUT,),
    sources=(literature.HINZE,),
)
