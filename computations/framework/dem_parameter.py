"""The parameter for a DEM."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...geodesy.datums import LocalCrs
from ...geodesy.errors import InputError
from ...geodesy.geoid.sea_level import SeaLevelDem
from ...geodesy.geoid.systems import declared_system
from ...geodesy.positions import WGS84, Positions, transform
from ...geodesy.terrain.dem import Dem
from ...geodesy.terrain.rasters import Raster
from ...geodesy.terrain.water import FloodedDem
from ...tables.model.findings import Findings, Refusal
from ...tables.records.station_positions import warn_of_ballpark
from .geoid_parameter import GEOID_FOR_DEM
from .job import Job, Parameter
from .lengths import LENGTH_UNIT, METRES_PER_UNIT
from .parameters import Crs, Numeric, OptionalNumber
from .raster_parameter import DemSource, RasterInput
from .topics import Topic
from .water_parameters import SEA, WATER, flooded, warn_of_stray_water

_COARSEST_DEGREES = 0.02


class Band(Numeric[int]):
    """The number of the band that holds a DEM's heights."""

    is_whole = True

    def __init__(self, name: str, dem_name: str, dem_label: str) -> None:
        help_text = "The band that holds the heights. If you leave it empty, the first is used."
        super().__init__(
            name, f"{dem_label}: band", None, help_text, least=1, most=65_535, topic=Topic.TERRAIN
        )
        self.dem_name = dem_name


class DemInput(RasterInput[Dem]):
    """A DEM with its band, height unit and CRS. The run gets it above sea level and with its water."""

    kind = Dem

    def __init__(
        self,
        name: str = "DEM",
        label: str = "DEM",
        help_text: str = "Ground heights in any CRS.",
        *,
        optional: bool = False,
    ) -> None:
        super().__init__(name, label, help_text, main=True, topic=Topic.TERRAIN)
        self.is_required = not optional
        self.band = Band(name.replace("DEM", "BAND"), name, label)
        self.z_factor = OptionalNumber(
            name.replace("DEM", "Z_FACTOR"),
            f"{label}: metres per height unit",
            None,
            "0.3048 for feet. Empty: the unit that the file declares, else metres.",
            least=1e-6,
            most=1e6,
            topic=Topic.TERRAIN,
        )
        self.crs = Crs(
            f"{name}_CRS",
            f"{label}: CRS",
            "Set it if the raster has no CRS, or a wrong one.",
            topic=Topic.TERRAIN,
        )

    def parts(self) -> Sequence[Parameter[Any]]:
        return self, self.band, self.z_factor, self.crs, SEA, WATER

    def open(self, checked: Dem | DemSource, job: Job) -> Dem:
        if job.has(DEM_COARSER) and not job.has(DEM_FAR):
            raise InputError("DEM_COARSER follows DEM_FAR, which is empty. Give the next DEM as DEM_FAR.")
        dem = flooded(at_sea_level(self._open_without_water(checked, job), self.name, job), job)
        if self.name == "DEM" and not job.has(DEM_FAR):
            warn_of_stray_water([dem], job)
        return dem

    def _open_without_water(self, checked: Dem | DemSource, job: Job) -> Dem:
        """Open the raster as a DEM. Parameters win over the layer's settings, and those over the file's."""
        if isinstance(checked, Dem):
            if job.has(self.band) or job.has(self.z_factor) or job.has(self.crs):
                raise InputError(
                    f"{self.name} is open already. Give its band, height unit and CRS when you open it."
                )
            job.cleanup.callback(_pass_on_cautions, checked, self.name, job.findings)
            return checked
        subject = f"DEM '{checked.title}'"
        band = job[self.band] or checked.band or 1
        try:
            raster = checked.raster(band)
            crs = job[self.crs] or checked.crs or raster.info.crs or _assumed_crs(raster, subject, job)
            z_factor = job[self.z_factor] or checked.z_factor
            dem = Dem(raster, crs, z_factor, checked.voids(band), checked.z_offset)
        except InputError as error:
            raise InputError(f"{subject}: {error}") from error
        if raster.info.bands > 1 and not (job.has(self.band) or checked.band):
            job.findings.warn(
                subject,
                "it has several bands; the first is used",
                f"{self.band.name} chooses another.",
                code="several_bands",
            )
        if dem.z_factor != 1 or checked.z_offset:
            job.findings.info(
                subject,
                f"a value v is the height ({dem.z_factor:g} v {checked.z_offset:+g}) m",
                code="dem_heights_scaled",
            )
        warn_of_ballpark(_middle(dem), subject, job.findings)
        job.cleanup.callback(_pass_on_cautions, dem, subject, job.findings)
        job.cleanup.callback(dem.close)
        return dem


def _middle(dem: Dem) -> Positions:
    """Return the DEM's middle in its own CRS."""
    longitude, latitude = dem.position(np.array([dem.rows / 2]), np.array([dem.columns / 2]))
    latitude = np.clip(latitude, -90, 90)
    x, y = transform(WGS84, dem.crs, longitude, latitude)
    return Positions(x, y, dem.crs, longitude, latitude)


def at_sea_level(dem: Dem, name: str, job: Job) -> Dem:
    """Convert an ellipsoidal DEM through GEOID, since seas, lakes and plumb lines count from sea level."""
    system = declared_system(dem.crs)
    if system is None or not system.is_ellipsoidal or isinstance(dem, FloodedDem):
        return dem
    if (geoid := job.optional(GEOID_FOR_DEM)) is not None:
        error = "" if geoid.sd is None else f", whose error of ±{geoid.sd:g} m is in no stated error"
        job.findings.info(
            name,
            f"its heights are converted from {system.name} to sea level through GEOID{error}",
            code="dem_converted_to_sea_level",
        )
        return SeaLevelDem(dem, geoid)
    if job[SEA] != "none":
        raise Refusal(
            name,
            f"its heights are {system.name}, so the sea does not lie at zero",
            "Set GEOID.",
            code="sea_on_ellipsoidal_dem",
        )
    if job.has(WATER):
        remedy = "Set GEOID if they are above sea level."
        job.findings.warn(
            name,
            "its heights are ellipsoidal, and the levels of the water are taken so too",
            remedy,
            code="water_levels_ellipsoidal",
        )
    return dem


class DemList(Parameter[Sequence[Dem]]):
    """Several DEMs, each read as it declares itself. The run gets the finest first."""

    def __init__(self, name: str, label: str, help_text: str) -> None:
        super().__init__(name, label, help_text, topic=Topic.TERRAIN)
        self._member = DemInput(name, label)

    def check(self, given: Any) -> list[Dem | DemSource]:
        rasters = given if isinstance(given, (list, tuple)) else [given]
        return [self._member.check(raster) for raster in rasters]

    def open(self, checked: list[Dem | DemSource] | None, job: Job) -> list[Dem]:
        return sorted((self._member.open(raster, job) for raster in checked or ()), key=_cell_area)


def _cell_area(dem: Dem) -> float:
    """Return the area of the DEM's middle cell, in square metres."""
    steps = dem.ground_steps(np.array(dem.rows / 2), np.array(dem.columns / 2))
    return float(abs(np.linalg.det(steps)))


class _FarDemInput(DemInput):
    """The coarse DEM. The one that it opens carries the still coarser ones."""

    def parts(self) -> Sequence[Parameter[Any]]:
        return *super().parts(), DEM_COARSER

    def open(self, checked: Dem | DemSource, job: Job) -> Dem:
        dem = super().open(checked, job)
        if coarser := job[DEM_COARSER]:
            dem = dem.twin()
            dem.coarser = tuple(coarser)
        warn_of_stray_water([dem, *dem.coarser], job)
        return dem


DEM_FAR = _FarDemInput(
    "DEM_FAR", "Coarse DEM", "It is used beyond the edge of the DEM, and in its voids.", optional=True
)
DEM_COARSER = DemList(
    "DEM_COARSER", "Still coarser DEMs", "They are used where the coarse DEM ends. List the finest first."
)


def _assumed_crs(raster: Raster, subject: str, job: Job) -> str:
    """Guess the CRS of a raster that has none: WGS84 if its cells can only be degrees, else a local grid."""
    west, width, _, north, _, height = raster.info.transform
    east = west + width * raster.info.columns
    south = north + height * raster.info.rows
    fits_the_globe = max(abs(west), abs(east)) <= 361 and max(abs(north), abs(south)) <= 91
    if fits_the_globe and abs(width) <= _COARSEST_DEGREES:
        job.findings.warn(
            subject,
            "it has no CRS, so its axes are taken as degrees on WGS84",
            "DEM_CRS sets another.",
            code="dem_crs_assumed",
        )
        return WGS84
    return LocalCrs.around((west + east) / 2, (north + south) / 2, METRES_PER_UNIT[job[LENGTH_UNIT]])


def _pass_on_cautions(dem: Dem, subject: str, findings: Findings) -> None:
    """Turn the DEM's cautions into warnings. This comes after the run, since some arise as it is read."""
    for caution in dem.cautions:
        text, _, remedy = caution.partition(". ")
        findings.warn(
            subject,
            text.replace("The DEM's", "its").replace("The DEM", "it").rstrip("."),
            remedy,
            code="dem_doubtful",
        )
