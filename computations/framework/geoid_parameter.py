"""The parameter for a geoid grid, and the checks that it is one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.constants import FOOT
from ...geodesy.errors import InputError
from ...geodesy.geoid.grid import Geoid
from ...geodesy.geoid.systems import global_undulation
from ...tables.model.findings import Findings, Refusal
from .job import Job, Parameter
from .parameters import OptionalNumber
from .raster_parameter import DemSource, RasterInput
from .topics import Topic

_NEAR = 3.0  # metres, within which national geoids agree with EGM96
_GIVE_A_GEOID = "Give a grid of the geoid's height above the ellipsoid of GNSS."
# What a wrong grid holds, as a multiple of the true undulation.
_LOOK_ALIKES = {
    0.0: "it may be an offset between two height systems, or a geoid over a national ellipsoid",
    -1.0: "its sign may be reversed",
    1 / FOOT: "it may be in feet, without declaring that",
}

SD_GEOID = OptionalNumber(
    "SD_GEOID",
    "Error of the geoid grid [m]",
    None,
    "How much the grid scatters at benchmarks, as its maker states it. If you leave it empty, it is "
    "estimated from the control points, or else from the spacing of the grid.",
    least=1e-4,
    most=10,
    topic=Topic.ERRORS,
)


class GeoidInput(RasterInput[Geoid]):
    """The parameter GEOID. The grid that it opens carries the error SD_GEOID, if that is set."""

    kind = Geoid

    def __init__(self, help_text: str, *, optional: bool = False, main: bool = True) -> None:
        super().__init__("GEOID", "Geoid grid", help_text, main=main, topic=Topic.DATUM)
        self.is_required = not optional

    def parts(self) -> Sequence[Parameter[Any]]:
        return self, SD_GEOID

    def open(self, checked: Geoid | DemSource, job: Job) -> Geoid:
        geoid = checked if isinstance(checked, Geoid) else _open_file(checked, job)
        _judge(geoid, job.findings)
        sd = job[SD_GEOID]
        if sd is not None:
            return geoid.with_error(sd)
        if geoid.sd is not None:
            text = f"its own error of ±{geoid.sd:g} m stands in for SD_GEOID"
            job.findings.info(f"GEOID '{geoid.name}'", text, code="geoid_error_declared")
        return geoid


def _open_file(source: DemSource, job: Job) -> Geoid:
    """Open the first band of a file or layer as a geoid."""
    subject = f"GEOID '{source.title}'"
    try:
        raster = source.raster(1)
        job.cleanup.callback(raster.close)
        geoid = Geoid(raster, source.crs, source.voids(1), source.title)
    except InputError as error:
        raise Refusal.of(subject, str(error).replace("The DEM", "The grid"), code="geoid_unusable") from error
    if raster.info.bands > 1:
        job.findings.warn(subject, "it has several bands; the first is used", code="several_bands")
    return geoid


def _judge(geoid: Geoid, findings: Findings) -> None:
    """Say what the grid declares, and warn if that or its values show that it is no geoid for GNSS."""
    subject = f"GEOID '{geoid.name}'"
    declaration = geoid.declaration
    if declaration.heights:
        kind = "a quasigeoid" if declaration.is_quasigeoid else "a grid"
        findings.info(subject, f"it declares itself {kind} for {declaration.heights}", code="geoid_declared")
    positions, undulation = geoid.sample()
    if declaration.other_ellipsoid:
        findings.warn(
            subject,
            f"its CRS is on the ellipsoid {declaration.other_ellipsoid}; if its values count from that, "
            "GNSS heights come out wrong by tens of metres",
            _GIVE_A_GEOID,
            code="geoid_other_ellipsoid",
        )
    elif len(undulation) and not undulation.any():
        findings.warn(subject, "it is empty: its values are zero", _GIVE_A_GEOID, code="geoid_empty")
    elif len(undulation):
        is_filled = undulation != 0
        _compare_with_egm96(subject, undulation[is_filled], global_undulation(positions[is_filled]), findings)


def _compare_with_egm96(subject: str, own: Array, egm96: Array, findings: Findings) -> None:
    """Warn if a grid's `own` values are far from EGM96's at the same places, and suggest why."""
    miss = np.abs(own - egm96)
    if not np.median(miss) > 2 * _NEAR:
        return
    typical = np.argsort(miss)[len(miss) // 2]
    suspicion = "it may be a DEM, a grid of another quantity, or in the wrong place"
    for multiple, look_alike in _LOOK_ALIKES.items():
        if np.median(np.abs(own - multiple * egm96)) < _NEAR * max(multiple, 1):
            suspicion = look_alike
            break
    problem = f"it holds {own[typical]:.1f} m where EGM96 has {egm96[typical]:.1f} m"
    findings.warn(subject, f"{problem}: {suspicion}", _GIVE_A_GEOID, code="geoid_implausible")


GEOID_FOR_DEM = GeoidInput(
    "Converts stations and DEMs whose CRSs declare ellipsoidal heights, or different height systems.",
    optional=True,
    main=False,
)
