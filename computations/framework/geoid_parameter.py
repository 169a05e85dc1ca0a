"""The parameter for a geoid grid."""

from __future__ import annotations

from ...geodesy.errors import InputError
from ...geodesy.geoid.grid import Geoid
from .job import Job
from .raster_parameter import DemSource, RasterInput
from .topics import Topic


class GeoidInput(RasterInput[Geoid]):
    """A grid of the geoid's height above the ellipsoid."""

    kind = Geoid

    def __init__(self, help_text: str, *, optional: bool = False, main: bool = True) -> None:
        super().__init__("GEOID", "Geoid grid", help_text, main=main, topic=Topic.DATUM)
        self.is_required = not optional

    def open(self, checked: Geoid | DemSource, job: Job) -> Geoid:
        if isinstance(checked, Geoid):
            return checked
        try:
            raster = checked.raster(1)
            job.cleanup.callback(raster.close)
            geoid = Geoid(raster, checked.crs, checked.voids(1), checked.title)
        except InputError as error:
            problem = str(error).replace("The DEM", "The grid")
            raise InputError(f"GEOID '{checked.title}': {problem}") from error
        if raster.info.bands > 1:
            job.findings.warn(
                f"GEOID '{checked.title}'", "it has several bands; the first is used", code="several_bands"
            )
        return geoid


GEOID_FOR_DEM = GeoidInput(
    "Converts stations and DEMs whose CRSs declare ellipsoidal heights, or different height systems.",
    optional=True,
    main=False,
)
