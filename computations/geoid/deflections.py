"""Deflections of the vertical without astronomy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.constants import ARCSECOND
from ...geodesy.deflections import Deflections
from ...geodesy.geoid.collocation import Collocated, collocate
from ...geodesy.geoid.prediction import Prediction, predict_deflections
from ...reports import charts
from ...reports.map_styles import ByValue
from ...reports.report import Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.notes import Notes
from ...tables.model.shapes import Geometry
from ...tables.records.stations import Stations
from ..common import DENSITY
from ..framework.declaration import computation
from ..framework.dem_parameter import DemInput
from ..framework.geoid_parameter import GeoidInput
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput, ValueOutput
from ..framework.reporting import by_name
from ..framework.table_parameters import StationsInput
from ..height_systems import on_gnss_ellipsoid, undulations, was_computed
from ..terrain.placing import place

_SD_MEASURED = 0.3 * ARCSECOND
_ENOUGH_COVERAGE = 0.95
_COARSE_GRID = 10_000.0  # metres
_OTHER_ELLIPSOID = 2.0  # arcseconds of offset that no good grid explains

GIVEN = Column("defl_given", "1 if the deflection was measured, 0 if it is predicted", kind=int)
STATIONS = StationsInput(
    *columns.DEFLECTION,
    columns.ASTRO_LAT,
    columns.ASTRO_LON,
    GIVEN,
    help_text="The stations to predict. If you have measured the deflection at some, give it as xi and eta, "
    "or as astro_lat and astro_lon.",
)
GEOID = GeoidInput(
    "A raster with the height of the geoid above the ellipsoid, in any format that GDAL opens."
)
DEM = DemInput(
    help_text="The terrain gives the detail that the geoid grid lacks. The DEM should reach 20 km around "
    "the stations, and farther if the grid is coarse.",
    optional=True,
)

GRID_XI = Column(
    "grid_xi", "The part of xi that is the grid's smoothed slope", "″", heading="From the grid, north"
)
GRID_ETA = Column(
    "grid_eta", "The part of eta that is the grid's smoothed slope", "″", heading="From the grid, east"
)
SHORT_XI = Column(
    "short_xi",
    "The part of xi from the terrain that the grid does not hold",
    "″",
    heading="From the terrain, north",
)
SHORT_ETA = Column(
    "short_eta",
    "The part of eta from the terrain that the grid does not hold",
    "″",
    heading="From the terrain, east",
)
MISFIT_XI = Column("misfit_xi", "Measured minus predicted xi", "″", heading="Measured less predicted, north")
MISFIT_ETA = Column(
    "misfit_eta", "Measured minus predicted eta", "″", heading="Measured less predicted, east"
)
FIGURES = (*columns.DEFLECTION, GRID_XI, GRID_ETA, SHORT_XI, SHORT_ETA, MISFIT_XI, MISFIT_ETA)
OUTPUT = TableOutput(
    "OUTPUT",
    "Stations with deflections",
    Geometry.POINT,
    (*FIGURES, GIVEN, columns.NOTE),
    ByValue(columns.XI),
    extends="STATIONS",
)
OFFSET_XI = ValueOutput("OFFSET_XI", "What all measured xi add to the predicted ones", "″")
OFFSET_ETA = ValueOutput("OFFSET_ETA", "What all measured eta add to the predicted ones", "″")
SD_OFFSET_XI = ValueOutput("SD_OFFSET_XI", "Standard deviation of the offset in xi", "″")
SD_OFFSET_ETA = ValueOutput("SD_OFFSET_ETA", "Standard deviation of the offset in eta", "″")


def run(job: Job) -> Outcome:
    """Predicts deflections of the vertical from a geoid grid and a DEM.

    The slope of the grid gives the waves of the geoid that are longer than a few of its cells. The DEM gives
    the shorter ones. Small buried masses stay unknown, so the errors grow with the spacing of the grid. They
    are about 1″ for a spacing of 3 km, and three times as large without a DEM. These errors are rules of
    thumb for mountains, and neighbouring stations have nearly the same error.

    A station with a measured deflection keeps it, and improves the predictions around it. If three or more
    are measured, their common offset from the prediction is added at all stations. All deflections refer to
    the ellipsoid of the grid, which is that of GNSS. You can give the output as the stations to any
    algorithm that reads xi and eta.
    """
    stations, dem = job[STATIONS], job.optional(DEM)
    geoid = job[GEOID]
    stations.check_ids(strict=False)
    height = stations.height
    if dem is not None:
        placement, _ = place(stations, dem, job.step(0.06))
        height = placement.surveyed
    if geoid.declaration.is_quasigeoid:
        problem = "a quasigeoid's slope follows the terrain's heights too, which no stated error allows for"
        remedy = "In high mountains, use a geoid if there is one."
        stations.findings.info("GEOID", problem, remedy, code="quasigeoid_slope")
    notes = stations.notes()
    on_grid = np.isfinite(undulations(stations, geoid, notes))
    measured = _measured_deflections(stations)
    prediction = predict_deflections(geoid, stations.positions, dem, height, job[DENSITY], job.progress)
    _note_limits(stations, prediction, on_grid, dem is not None, notes)
    collocated = collocate(prediction, stations.positions, measured)
    notes.warn(
        collocated.is_suspect,
        "the measured deflection is far from the predicted one; it is kept, but corrects no neighbour",
        "Check its signs, and that it refers to the grid's ellipsoid and not to a national datum.",
        code="deflection_suspect",
    )
    deflections = collocated.deflections
    in_radians = {
        columns.XI: deflections.xi,
        columns.ETA: deflections.eta,
        columns.SD_XI: deflections.sd_xi,
        columns.SD_ETA: deflections.sd_eta,
        GRID_XI: prediction.grid.imag,
        GRID_ETA: prediction.grid.real,
        SHORT_XI: prediction.terrain.imag,
        SHORT_ETA: prediction.terrain.real,
        MISFIT_XI: collocated.misfit.imag,
        MISFIT_ETA: collocated.misfit.real,
    }
    values = {
        column: np.where(deflections.given, radians / ARCSECOND, np.nan)
        for column, radians in in_radians.items()
    }
    rows = stations.rows({**values, GIVEN: measured.given, columns.NOTE: notes.texts})
    offset = collocated.offset / ARCSECOND
    sd_offset = collocated.sd_offset / ARCSECOND
    summary: dict[ValueOutput, float | str] = {
        OFFSET_XI: offset.imag,
        OFFSET_ETA: offset.real,
        SD_OFFSET_XI: sd_offset.imag,
        SD_OFFSET_ETA: sd_offset.real,
    }
    remark = _tell_of_offset(stations, collocated)
    report = partial(_report, geoid.name, prediction, remark, stations.ids, values)
    return Outcome({OUTPUT: rows}, report, summary)


def _tell_of_offset(stations: Stations, collocated: Collocated) -> str:
    """Record the measured deflections' common offset, as a warning if it is large, and return the words."""
    offset = collocated.offset / ARCSECOND
    sd = collocated.sd_offset / ARCSECOND
    if np.isnan(offset):
        return ""
    text = (
        f"the measured deflections share an offset of {offset.imag:+.2f} ± {sd.imag:.2f}″ in xi and "
        f"{offset.real:+.2f} ± {sd.real:.2f}″ in eta, which the predicted ones get too"
    )
    where = stations.table.where()
    if abs(offset) > _OTHER_ELLIPSOID + 2 * abs(sd):
        remedy = "Check that they refer to the grid's ellipsoid and not to a national datum."
        stations.findings.warn(where, text, remedy, code="deflection_offset_large")
    else:
        stations.findings.info(where, text, code="deflection_offset")
    return f"Against the prediction, {text}."


def _measured_deflections(stations: Stations) -> Deflections:
    """Read the deflections that were measured, and not predicted by an earlier run, each with an error."""
    typed = stations.typed_deflections()
    is_typed = typed.given & ~was_computed(stations, columns.XI, GIVEN)
    measured = on_gnss_ellipsoid(stations, replace(typed, given=is_typed))
    if (measured.given & (measured.sd_xi * measured.sd_eta == 0)).any():
        problem = "measured deflections without an error are taken as ±0.3″"
        stations.findings.info(stations.table.where(), problem, code="deflection_error_assumed")
    return replace(
        measured,
        sd_xi=np.where(measured.sd_xi > 0, measured.sd_xi, _SD_MEASURED),
        sd_eta=np.where(measured.sd_eta > 0, measured.sd_eta, _SD_MEASURED),
    )


def _note_limits(
    stations: Stations, prediction: Prediction, on_grid: Array, has_dem: bool, notes: Notes
) -> None:
    """Warn where the grid or the DEM is too small or too coarse for a good prediction."""
    has_slope = np.isfinite(prediction.grid)
    notes.warn(
        on_grid & ~has_slope, "too near the geoid grid's edge or a void for a slope", code="no_geoid_slope"
    )
    notes.warn(
        prediction.is_narrowed,
        "near the geoid grid's edge or a void, so the slope is less certain",
        code="geoid_slope_uncertain",
    )
    if has_dem:
        notes.warn(
            has_slope & (prediction.coverage == 0),
            "the DEM has no height here: the grid's slope alone",
            code="no_dem_height",
        )
        notes.warn(
            (prediction.coverage > 0) & (prediction.coverage < _ENOUGH_COVERAGE),
            "the DEM lacks some of the terrain that the grid is too coarse to hold",
            "Use a DEM that reaches four of the grid's cells around the stations, or a finer grid.",
            code="dem_coverage_low",
        )
    else:
        stations.findings.info(
            "DEM", "without one, the terrain's short waves are missing", code="short_waves_missing"
        )
    if (prediction.spacing > _COARSE_GRID).any():
        stations.findings.warn(
            "GEOID",
            f"its nodes are {np.nanmax(prediction.spacing) / 1000:.0f} km apart, so it knows little of the "
            "deflections",
            "Mind the stated errors, or use a national grid.",
            code="geoid_too_coarse",
        )


def _report(
    grid: str, prediction: Prediction, remark: str, ids: Array, values: Mapping[Column, Array], report: Report
) -> None:
    """Name the grid, chart both components of the deflection, and list every station."""
    spacing = fill(prediction.spacing, 0).max() / 1000
    report.text(
        f"Geoid grid: {grid}, with nodes up to {spacing:.1f} km apart. Deflections are astronomical minus "
        "geodetic zenith, in arcseconds, on the grid's ellipsoid."
    )
    if remark:
        report.text(remark)
    report.chart(
        "Deflection to the north",
        charts.by_name(ids, values[columns.XI], "ξ [″]", values[columns.SD_XI]),
        2.4,
    )
    report.chart(
        "Deflection to the east",
        charts.by_name(ids, values[columns.ETA], "η [″]", values[columns.SD_ETA]),
        2.4,
    )
    report.table({"Station": ids, **by_name(values, 2)})


COMPUTATION = computation(
    run,
    "Deflections from a geoid",
    parameters=(STATIONS, GEOID, DEM, DENSITY),
    outputs=(OUTPUT,),
    values=(OFFSET_XI, OFFSET_ETA, SD_OFFSET_XI, SD_OFFSET_ETA),
)
