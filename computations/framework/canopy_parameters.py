"""The DEM of a run that plans sights, with the trees and buildings that they must clear."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...geodesy.errors import InputError
from ...geodesy.terrain import canopy
from ...geodesy.terrain.dem import Dem
from .dem_parameter import DemInput, at_sea_level
from .job import Job, Parameter
from .parameters import Choice, Number
from .raster_parameter import DemSource, RasterInput
from .topics import Topic


class CanopyInput(RasterInput[Dem]):
    """A raster of trees and buildings. One without a CRS is taken to have the DEM's."""

    kind = Dem
    is_data = False  # so that a script gives it by name, and the tables after a DEM keep their places

    def on(self, dem: Dem, job: Job) -> Dem:
        """Open the raster that lies on this DEM."""
        source: Any = job[self]
        if isinstance(source, Dem):
            return source
        band = source.band or 1
        try:
            raster = source.raster(band)
            job.cleanup.callback(raster.close)
            crs = source.crs or raster.info.crs or dem.crs
            return Dem(raster, crs, source.z_factor, source.voids(band), source.z_offset)
        except InputError as error:
            raise InputError(f"{self.name} '{source.title}': {error}") from error


CANOPY = CanopyInput(
    "CANOPY",
    "Trees and buildings",
    "A raster in any CRS. Sights must clear them, but stations stand on the DEM.",
    topic=Topic.TERRAIN,
)
CANOPY_KIND = Choice(
    "CANOPY_KIND",
    "Their raster holds",
    canopy.CANOPY_KINDS,
    "Heights above the ground, or a surface model with heights like the DEM's.",
    words={"above_ground": "Heights above the ground", "surface": "A surface model"},
    topic=Topic.TERRAIN,
)
CANOPY_H = Number(
    "CANOPY_H",
    "One height of trees and buildings [m]",
    0,
    "They cover all land, except for a clearing around each station.",
    least=0,
    most=200,
    topic=Topic.TERRAIN,
)
CLEARING = Number(
    "CLEARING",
    "Clearing around a station [m]",
    canopy.CLEARING,
    "Its radius. It holds for the one height, and not for the raster.",
    least=0,
    most=10_000,
    topic=Topic.TERRAIN,
)
CANOPY_PARTS = CANOPY, CANOPY_KIND, CANOPY_H, CLEARING


class CoveredDemInput(DemInput):
    """A DEM on which sights must also clear trees and buildings."""

    def parts(self) -> Sequence[Parameter[Any]]:
        return *super().parts(), *CANOPY_PARTS

    def open(self, checked: Dem | DemSource, job: Job) -> Dem:
        dem = super().open(checked, job)
        cover: dict[str, Any] = {}
        if job.has(CANOPY):
            raster = CANOPY.on(dem, job)
            is_surface = job[CANOPY_KIND] == "surface"
            cover["raster"] = at_sea_level(raster, CANOPY.name, job) if is_surface else raster
            cover["kind"] = job[CANOPY_KIND]
        if job.has(CANOPY_H) and job[CANOPY_H]:
            cover.update(height=job[CANOPY_H], clearing=job[CLEARING])
        return canopy.with_canopy(dem, **cover)
