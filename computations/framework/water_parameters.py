"""The parameters that put seas and lakes on every DEM of a run."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.datums import LocalCrs
from ...geodesy.errors import InputError
from ...geodesy.terrain.dem import Dem
from ...geodesy.terrain.shores import FRESH_WATER, WaterBody
from ...geodesy.terrain.water import SEAS, FloodedDem, Water
from ...tables.model.column import Column
from ...tables.model.input_table import InputTable
from .job import Job
from .parameters import Choice
from .table_input import TableInput
from .topics import Topic

_MOST_GRAMS_PER_CM3 = 25
_LEVELS = (-1000, 7000)  # metres
_WATER_DENSITIES = (800, 1500)  # kg/m³, from ice to brine

LEVEL = Column("level", "Height of the water's surface", "m", aliases="water_level wasserspiegel")
WATER_DENSITY = Column("density", "Density of the water; 1000 if empty", "kg/m³", aliases="rho dichte")


def densities(table: InputTable, column: Column, default: float, within: tuple[float, float]) -> Array:
    """Read a column of densities in kg/m³ or g/cm³, and return it in kg/m³. Empty rows get the `default`."""
    given = table.numbers(column)
    density = np.where(given < _MOST_GRAMS_PER_CM3, 1000 * given, given)
    least, most = within
    problem = f"the density is not between {least:g} and {most:g} kg/m³"
    table.refuse(
        (density < least) | (density > most),
        column,
        problem,
        "Give it in kg/m³ or g/cm³.",
        code="density_impossible",
    )
    return fill(density, default)


class WaterInput(TableInput[list[WaterBody]]):
    """Polygons of lakes and seas, each with its level and its density."""

    is_data = False  # so that a script gives it by name, and the tables after a DEM keep their places

    def __init__(self) -> None:
        help_text = "Polygons, in which water fills the ground up to their level. They replace SEA there."
        super().__init__("WATER", "Lakes and seas", (LEVEL, WATER_DENSITY), help_text, optional=True)
        self.main = False
        self.topic = Topic.TERRAIN

    def open(self, checked: Any, job: Job) -> list[WaterBody]:
        if checked is None:
            return []
        table = self.table(job)
        outlines = _outlines(table)
        level = table.numbers(LEVEL, required=True, within=_LEVELS)
        density = densities(table, WATER_DENSITY, FRESH_WATER, _WATER_DENSITIES)
        return list(map(WaterBody, outlines, level, density))


def _outlines(table: InputTable) -> list[Any]:
    """Return each row's polygon, and refuse any other or invalid geometry."""
    from shapely import wkb  # only here, so that everything else works without shapely
    from shapely.errors import ShapelyError

    if table.data.shapes is None:
        raise table.error([], None, "it has no geometry", "Give a layer of polygons.", code="no_geometry")
    outlines = []
    for row, stored in enumerate(table.data.shapes.wkb):
        try:
            outline = wkb.loads(stored) if stored else None
        except (ShapelyError, ValueError, NotImplementedError):
            outline = None
        if outline is None or outline.is_empty or outline.geom_type not in ("Polygon", "MultiPolygon"):
            remedy = "Give it one, without curves or M values."
            raise table.error([row], None, "the geometry is no plain polygon", remedy, code="not_a_polygon")
        if not outline.is_valid:
            raise table.error(
                [row],
                None,
                "the polygon is not valid",
                "Run 'Fix geometries' on the layer.",
                code="polygon_invalid",
            )
        outlines.append(outline)
    return outlines


SEA = Choice(
    "SEA",
    "Sea",
    SEAS,
    "With below_zero, sea water of 1030 kg/m³ covers all ground below zero. With voids, the voids of the "
    "DEM are the surface of the sea. With none, all is land.",
    words={"below_zero": "Ground below zero"},
    topic=Topic.TERRAIN,
)
WATER = WaterInput()


def flooded(dem: Dem, job: Job) -> Dem:
    """Return the DEM with the run's SEA and WATER on it."""
    bodies = job[WATER]
    if job[SEA] == "none" and not bodies:
        return dem
    if isinstance(dem, FloodedDem):
        raise InputError("The DEM has its water already. Leave SEA and WATER empty, or give the dry DEM.")
    crs = _outline_crs(WATER.table(job), dem, job) if bodies else dem.crs
    return FloodedDem(dem, Water(job[SEA], bodies, crs))


def _outline_crs(table: InputTable, dem: Dem, job: Job) -> str:
    """Return the CRS of the water's polygons. If they have none, the DEM's is assumed."""
    if table.crs and isinstance(dem.crs, LocalCrs):
        raise table.error(
            [], None, "the polygons have a CRS, but the DEM has none", "Set DEM_CRS.", code="dem_without_crs"
        )
    if table.crs:
        return table.crs
    key = "CRS of WATER"  # that of the first DEM holds for the coarser ones too
    if key not in job.opened and not isinstance(dem.crs, LocalCrs):
        job.findings.warn(
            table.where(),
            "the polygons have no CRS, so the DEM's is assumed",
            "Assign one.",
            code="water_crs_assumed",
        )
    return job.opened.setdefault(key, dem.crs)


def warn_of_stray_water(dems: list[Dem], job: Job) -> None:
    """Warn if no polygon lies on any of the DEMs, as happens with a wrong CRS."""
    if not job[WATER]:
        return
    flooded_dems = [dem for dem in dems if isinstance(dem, FloodedDem)]
    job.cleanup.callback(_warn_of_dry_polygons, flooded_dems, job)
    if not any(dem.shores.near(0, 0, dem.rows, dem.columns) for dem in flooded_dems):
        job.findings.warn(
            WATER.table(job).where(), "no polygon lies on the DEM", "Check both CRSs.", code="water_off_dem"
        )


def _warn_of_dry_polygons(dems: list[FloodedDem], job: Job) -> None:
    """Warn if no polygon held water. This is known only once the run has read its ground."""
    if {holds_water for dem in dems for holds_water in dem.bodies_hold_water} == {False}:
        remedy = (
            "Check the level and its unit. A DEM that has a lake's surface for its ground knows no depth."
        )
        job.findings.warn(
            WATER.table(job).where(),
            "no polygon holds water: the ground is not below its level",
            remedy,
            code="water_below_ground",
        )
