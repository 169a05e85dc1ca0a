"""Between GNSS heights and heights above sea level."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing
from functools import partial

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.errors import InputError
from ...geodesy.geoid.conversion import Conversion, convert_heights
from ...geodesy.geoid.declarations import ERROR_TAG, SPACING_TAG
from ...geodesy.geoid.fitted_grid import fitted_grid
from ...geodesy.geoid.fitting import FITS
from ...geodesy.geoid.grid import Geoid
from ...geodesy.geoid.omission import undulation_error
from ...geodesy.progress import Progress
from ...reports import charts
from ...reports.map_styles import ByValue, standing_out
from ...reports.report import Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.findings import Refusal
from ...tables.model.notes import Notes
from ...tables.model.shapes import Geometry
from ...tables.records.stations import Stations
from ..framework.declaration import computation
from ..framework.geoid_parameter import GeoidInput
from ..framework.grid_file import GridFile
from ..framework.job import Job
from ..framework.outputs import GridOutput, Outcome, TableOutput, ValueOutput
from ..framework.parameters import Choice
from ..framework.reporting import by_name
from ..framework.table_parameters import StationsInput
from ..height_systems import ELL_GIVEN, GNSS_COLUMNS, H_ELL, H_LEVEL, given_heights, undulations

_NOTABLE_SHIFT = 0.03  # metres
_GREATEST_SHIFT = 3.0  # national height systems lie within 2.4 m of the geoid
_GRID_TOLERANCE = 0.005
_LEAST_GRID_ERROR = 0.002  # of the interpolation between its nodes

STATIONS = StationsInput(
    *GNSS_COLUMNS,
    columns.SD_HEIGHT,
    help_text="Each station has a GNSS height in h_ell, or a height above sea level in 'height'. A control "
    "point has both.",
)
GEOID = GeoidInput(
    "A raster with the height of the geoid above the ellipsoid, in any format that GDAL opens."
)
FIT = Choice(
    "FIT",
    "Fit to the control points",
    FITS,
    "none uses the grid as it is. shift raises or lowers it. plane also tilts it, and needs control points "
    "all around your area. collocation bends it smoothly. That needs six control points, and works best "
    "with dozens.",
    main=True,
)

UNDULATION = Column(
    "undulation", "The geoid's height above the ellipsoid, with the fit", "m", heading="Geoid's height"
)
MISFIT = Column(
    "n_misfit",
    "At a control point: h_ell minus height, minus the value of the grid before the fit",
    "m",
    heading="Misfit of the grid",
)
LEFT_OUT = Column(
    "n_left_out",
    "The misfit that remains here if the grid is fitted to the other control points only",
    "m",
    heading="Misfit when left out",
)
BAD = Column("outlier", "1 for a control point that disagrees with the others", kind=int)
FIGURES = (UNDULATION, H_LEVEL, H_ELL, columns.SD_H, MISFIT, LEFT_OUT)
OUTPUT = TableOutput(
    "OUTPUT",
    "Converted heights",
    Geometry.POINT,
    (*FIGURES, BAD, ELL_GIVEN, columns.NOTE),
    ByValue(UNDULATION, on_top=standing_out("outlier", '"outlier" = 1')),
    extends="STATIONS",
)
OUTPUT_GRID = GridOutput(
    "OUTPUT_GRID",
    "Fitted geoid grid",
    "The geoid grid around the stations, with the fit added, in metres. It is a .tif or .gtx file that PROJ "
    "can apply.",
)
RMS = ValueOutput("RMS", "Error at the control points, each left out in turn", "m")
HEIGHT_SYSTEM = ValueOutput("HEIGHT_SYSTEM", "The system of the heights above sea level", is_text=True)


def run(job: Job) -> Outcome:
    """Converts GNSS heights to heights above sea level and back, through a geoid grid.

    A station that has both heights is a control point. It keeps both heights, and shows how well the grid
    fits. With FIT, the grid is shifted, tilted or bent to the control points.

    A control point that disagrees with the others is flagged and not used. To find one, a shift needs at
    least four control points, and a plane needs six.

    The error 'sd_h' comes from the scatter of the control points. A shift needs three of them for that, and
    a plane needs five. With fewer, 'sd_h' is empty unless you give the error of the grid in SD_GEOID.

    Without any control points, 'sd_h' is SD_GEOID. If that is empty, it is the usual error of a grid with
    this spacing in mountains. The offset between the grid and your height system is then unknown, and it is
    often some decimetres.
    """
    stations, fit = job[STATIONS], job[FIT]
    geoid = job[GEOID]
    stations.check_ids(strict=False)
    given = given_heights(stations)
    has_ellipsoidal = np.isfinite(given.ellipsoidal)
    has_none = ~has_ellipsoidal & np.isnan(given.levelled)
    if has_none.all():
        stations.table.require(H_ELL, ", and so is 'height'")
    notes = stations.notes()
    undulations(stations, geoid, notes)
    notes.warn(has_none, "the station has neither a GNSS height nor a levelled one", code="no_height")
    sd_levelled = stations.table.numbers(columns.SD_HEIGHT, within=(0, 1000))
    sd_given = fill(np.where(has_ellipsoidal, given.sd_ellipsoidal, sd_levelled), 0)
    try:
        conversion = convert_heights(
            geoid, stations.positions, given.levelled, given.ellipsoidal, fit, sd_given, job.step(0.7)
        )
    except InputError as error:
        raise Refusal.of(stations.table.where(), str(error), code="fit_impossible") from error
    _check_control_points(stations, geoid, conversion, fit, notes)
    values = {
        UNDULATION: conversion.undulation,
        H_LEVEL: conversion.levelled,
        H_ELL: conversion.ellipsoidal,
        columns.SD_H: conversion.sd,
        MISFIT: conversion.misfit,
        LEFT_OUT: conversion.fit.left_out,
    }
    is_bad = np.where(np.isfinite(conversion.misfit), conversion.fit.bad, np.nan)
    rows = stations.rows({**values, BAD: is_bad, ELL_GIVEN: has_ellipsoidal, columns.NOTE: notes.texts})
    system = _height_system(geoid, fit)
    report = partial(_report, geoid.name, fit, system, stations.ids, conversion, values)
    grid = partial(_grid, geoid, stations, conversion, fit, job.progress)
    summary: dict[ValueOutput, float | str] = {RMS: conversion.fit.rms, HEIGHT_SYSTEM: system}
    control = stations.ids[np.isfinite(conversion.misfit)].tolist()
    return Outcome({OUTPUT: rows}, report, summary, files={OUTPUT_GRID: grid}, control_points=control)


def _height_system(geoid: Geoid, fit: str) -> str:
    """Name the system of the heights above sea level. A fit moves them into that of the control points."""
    declared = geoid.declaration.heights
    if fit == "none":
        return declared or "that of the grid, which does not name it"
    return (
        f"that of the control points, through a grid for {declared}"
        if declared
        else "that of the control points"
    )


def _grid(geoid: Geoid, stations: Stations, conversion: Conversion, fit: str, progress: Progress) -> GridFile:
    """Make the fitted geoid's grid, and warn of the stations at which it would give other heights."""
    positions = stations.positions
    with closing(geoid):  # a script may ask for the grid after the run has released the file
        grid = fitted_grid(geoid, conversion.fit.correction_at, positions, progress)
    spacing = geoid.spacing(positions.longitude, positions.latitude)
    written = Geoid.from_array(grid.undulation, grid.transform)
    miss = np.abs(written.undulation(positions.longitude, positions.latitude) - conversion.undulation)
    is_missed = np.isfinite(conversion.undulation) & ~(miss <= _GRID_TOLERANCE)
    if is_missed.any():
        stations.findings.warn(
            stations.table.where(np.flatnonzero(is_missed)),
            f"{OUTPUT_GRID.name} has a void here, or misses the fitted geoid by over 5 mm",
            "Use a geoid grid that reaches farther, or split the area.",
            code="grid_misses_fit",
        )
    description = f"Geoid grid {geoid.name}, fit: {fit}. Height system: {_height_system(geoid, fit)}."
    on_grid = np.isfinite(conversion.undulation)
    # Where the control points are too few for an error, the source's stands.
    errors = fill(conversion.fit.sd, undulation_error(spacing, geoid.sd))[on_grid]
    # Collocation is best at the control points. Their misses when left out show its error between them.
    error = np.nanmax([np.sqrt(np.mean(errors**2)), conversion.fit.rms, _LEAST_GRID_ERROR])
    tags = {
        "TIFFTAG_IMAGEDESCRIPTION": description,
        ERROR_TAG: f"{error:.4f}",
        SPACING_TAG: f"{spacing[on_grid].min():.0f}",
    }
    if geoid.declaration.copyright:
        tags["TIFFTAG_COPYRIGHT"] = geoid.declaration.copyright
    return GridFile(grid.undulation, grid.transform, tags)


def _check_control_points(
    stations: Stations, geoid: Geoid, conversion: Conversion, fit: str, notes: Notes
) -> None:
    """Warn of bad control points, of stations beyond them, and of a grid that does not fit them."""
    findings, where = stations.findings, stations.table.where()
    notes.warn(
        conversion.fit.bad,
        "a bad control point: it disagrees with the others, and is not used",
        "Check both its heights, and the antenna's.",
        code="control_point_bad",
    )
    notes.warn(
        conversion.fit.extrapolated & np.isfinite(conversion.undulation) & ~conversion.fit.bad,
        "extrapolated: the station lies beyond the control points",
        "Add a control point on that side.",
        code="fit_extrapolated",
    )
    misfits = conversion.misfit[np.isfinite(conversion.misfit) & ~conversion.fit.bad]
    if not len(misfits):
        findings.info(
            where,
            "no station has both heights, so nothing checks the grid or its offset",
            code="no_control_points",
        )
        return
    shift = misfits.mean()
    offset_text = f"the control points lie {shift:+.3f} m off the grid"
    if abs(np.median(misfits)) > _GREATEST_SHIFT:
        findings.warn(
            where,
            offset_text,
            "Check which column is which, and the grid's ellipsoid, unit and sign.",
            code="geoid_far_off",
        )
    elif np.ptp(misfits) > _GREATEST_SHIFT:
        findings.warn(
            where,
            f"the control points disagree by {np.ptp(misfits):.2f} m",
            "Check both heights of each.",
            code="control_points_disagree",
        )
    elif fit == "none" and abs(shift) > max(_NOTABLE_SHIFT, 2 * misfits.std()):
        findings.warn(where, offset_text, "Set FIT to 'shift'.", code="geoid_offset")
    if fit != "none" and not conversion.fit.is_checked:
        outcome = "a rough guess" if np.isfinite(conversion.sd).any() else "empty"
        remedy = "A check needs four for a shift, and six for a plane."
        if geoid.sd is None:
            remedy += " If you know the grid's error, set SD_GEOID."
        findings.warn(
            where,
            f"too few control points are to spare for checking the fit, so 'sd_h' is {outcome}",
            remedy,
            code="few_control_points",
        )


def _report(
    grid: str,
    fit: str,
    system: str,
    ids: Array,
    conversion: Conversion,
    values: Mapping[Column, Array],
    report: Report,
) -> None:
    """Describe the grid and its fit, chart the control points' misfits, and list every station."""
    report.text(f"Geoid grid: {grid}. Fit: {fit}. The system of the heights above sea level is {system}.")
    if fit != "none":
        shift, *tilt = conversion.fit.coefficients
        report.text(f"The grid is shifted by {shift:+.4f} m in the middle of the control points.")
        if tilt:
            east, north = tilt
            report.text(
                f"It rises by {1000 * east:+.2f} mm/km to the east, {1000 * north:+.2f} to the north."
            )
    if covariance := conversion.fit.covariance:
        report.text(
            f"Beyond that, the misfit is a smooth surface of ±{covariance.signal:.3f} m with a length of "
            f"{covariance.length:.1f} km, and ±{covariance.noise:.3f} m of noise at each control point."
        )
    control = np.isfinite(conversion.fit.left_out)
    if control.any():
        report.text(
            f"Left out in turn, the good control points are missed by {conversion.fit.rms:.4f} m (rms)."
        )
        left_out = 1000 * conversion.fit.left_out[control]
        chart = charts.by_name(
            ids[control], left_out, "Misfit when left out [mm]", marked=conversion.fit.bad[control]
        )
        report.chart("Each control point against the others", chart)
    report.table({"Station": ids, **by_name(values, 4)})


COMPUTATION = computation(
    run,
    "Convert heights",
    parameters=(STATIONS, GEOID, FIT),
    outputs=(OUTPUT,),
    values=(RMS, HEIGHT_SYSTEM),
    files=(OUTPUT_GRID,),
)
