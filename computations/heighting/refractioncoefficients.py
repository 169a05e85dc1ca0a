"""Refraction coefficients from the observations themselves."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.constants import STANDARD_K
from ...geodesy.errors import InputError
from ...geodesy.heighting import pairing, refraction
from ...geodesy.heighting.formulas import SightErrors
from ...geodesy.heighting.refraction import Coefficients, Observed
from ...geodesy.levelling.routes import known_rise
from ...geodesy.means import Estimate
from ...reports.map_styles import ByValue
from ...reports.refraction import refraction_course
from ...reports.report import Report
from ...tables.model import columns
from ...tables.model.column import SMALL_ANGLE, Column
from ...tables.model.notes import Notes
from ...tables.model.shapes import Geometry
from ...tables.records import weather
from ...tables.records.astronomy import DEFLECTION_SOURCES
from ...tables.records.sights import Sights
from ..common import PRESSURE_UNIT
from ..framework import literature
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.parameters import Choice, Number
from ..framework.reporting import by_name, row_names
from ..framework.table_parameters import SightsInput, StationsInput
from ..framework.topics import Topic
from ..networks.inputs import distances_input
from . import measuring
from .measuring import DEFLECTIONS, GEOMETRY_COLUMNS, MEASURING, PRECISION

DISPERSION = Column(
    "dispersion", "Refraction angle at the first wavelength less that at the second", SMALL_ANGLE
)
SD_DISP = Column("sd_disp", "Error of the dispersion angle", SMALL_ANGLE)
STATIONS = StationsInput(columns.SD_HEIGHT, *DEFLECTION_SOURCES)
SIGHTS = SightsInput(
    STATIONS,
    *GEOMETRY_COLUMNS,
    *weather.AT_INSTRUMENT,
    columns.TIME,
    DISPERSION,
    SD_DISP,
    help_text="The zenith distances. Give the same set_id to sights that were observed at the same time.",
)
DISTANCES = distances_input(STATIONS, optional=True)
METHOD = Choice(
    "METHOD",
    "Method",
    ("reciprocal", "known_heights", "malkovskij", "dispersion"),
    "reciprocal finds one k for a line that was observed from both ends. known_heights finds a k for each "
    "sight between stations of known height. malkovskij finds a k for each end of a line, if both ends also "
    "sight a point near its middle. dispersion finds k from light of two colours.",
    main=True,
    words={"reciprocal": "From reciprocal sights", "known_heights": "From known heights"},
)
HEIGHTS = Choice(
    "HEIGHTS",
    "Known heights are",
    ("ellipsoidal", "levelled"),
    "This matters only if the stations have deflections of the vertical. Levelled heights are then "
    "converted with the deflections at both ends of the sight.",
)
_wavelength = partial(
    Number, help_text="Only the method dispersion uses it.", least=0.3, most=2, topic=Topic.REFRACTION
)
WAVELENGTH = _wavelength("WAVELENGTH", "Wavelength of the zenith distances [µm]", 0.55)
WAVELENGTH_1 = _wavelength("WAVELENGTH_1", "First wavelength [µm]", 0.44)
WAVELENGTH_2 = _wavelength("WAVELENGTH_2", "Second wavelength [µm]", 0.64)
FIGURES = (columns.K_ADJ, columns.SD_K, columns.DH, columns.SD_DH)
OUTPUT = TableOutput(
    "OUTPUT",
    "Refraction coefficients",
    Geometry.LINE,
    (
        *FIGURES,
        columns.DELTA,
        columns.SD_DELTA,
        columns.GRADIENT,
        columns.SD_GRAD,
        columns.ANGLE_UNIT,
        columns.NOTE,
    ),
    ByValue(columns.K_ADJ),
    extends="SIGHTS",
)


def run(job: Job) -> Outcome:
    """Finds the refraction coefficient of sights from the observations themselves.

    Every method takes the ray as a circle. The method reciprocal also assumes that k is the same at both
    ends of a line. By day and near the ground, that is often not true.

    Give the deflections of the vertical if you can. Otherwise their difference between the two ends is
    mistaken for refraction. If the sights have a pressure and a temperature, you also get the temperature
    gradient.
    """
    method, precision = job[METHOD], job[PRECISION]
    sights = job[SIGHTS].with_zenith()
    distances = measuring.line_distances(sights, job.optional(DISTANCES), precision.distance)
    sights = measuring.measurable(sights, distances)
    measured = measuring.measure(sights, distances, precision, job[DEFLECTIONS])
    geometry = measured.geometry
    height = measuring.station_heights(sights, geometry, geometry.height_difference(STANDARD_K))
    observed = Observed(geometry, fill(height[sights.start], 0), geometry.error(measured.errors))
    notes = sights.notes()
    if method == "reciprocal":
        coefficients = _reciprocal(sights, observed, measured.errors, notes)
    elif method == "known_heights":
        coefficients = _known_heights(sights, observed, measured.deflected, job[HEIGHTS], notes)
    elif method == "malkovskij":
        coefficients = _malkovskij(sights, observed, notes)
    else:
        coefficients = _dispersion(
            sights, observed, job[WAVELENGTH], (job[WAVELENGTH_1], job[WAVELENGTH_2]), notes
        )
    notes.warn(
        pairing.is_unusual(coefficients.k, coefficients.sd_k),
        "k is beyond anything usual",
        "Look for a gross error.",
        code="refraction_unusual",
    )
    k = Estimate(coefficients.k, coefficients.sd_k)
    delta = pairing.refraction_angle(observed, k)
    values = {
        columns.K_ADJ: coefficients.k,
        columns.SD_K: coefficients.sd_k,
        columns.DH: coefficients.rise,
        columns.SD_DH: coefficients.sd_rise,
        columns.DELTA: delta.value / sights.unit.small,
        columns.SD_DELTA: delta.sd / sights.unit.small,
        **measuring.gradient_columns(sights, k, geometry.zenith, height, job[PRESSURE_UNIT]),
    }
    rows = sights.rows({**values, columns.ANGLE_UNIT: sights.unit_column(), columns.NOTE: notes.texts})
    return Outcome({OUTPUT: rows}, partial(_report, method, sights, values))


def _reciprocal(sights: Sights, observed: Observed, errors: SightErrors, notes: Notes) -> Coefficients:
    """Find one k for both ends of each line, from its reciprocal sights."""
    pairs = pairing.pair_reciprocals(sights.start, sights.end, sights.set_id)
    coefficients = pairing.reciprocal_coefficients(observed, errors, pairs)
    if np.isnan(coefficients.k).all():
        raise sights.table.error(
            [],
            None,
            "no sight has a reciprocal one",
            "Add them, or choose another METHOD.",
            code="no_reciprocal_sight",
        )
    notes.warn(np.isnan(coefficients.k), "no reciprocal sight", code="no_reciprocal_sight")
    is_apart = ~pairs.simultaneous & np.isfinite(coefficients.k)
    notes.warn(
        is_apart,
        "no reciprocal sight in the same set; k is a mean over the line's other sets",
        code="reciprocal_in_other_set",
    )
    return coefficients


def _known_heights(
    sights: Sights, observed: Observed, deflected: Array, kind: str, notes: Notes
) -> Coefficients:
    """Find each sight's k from the known heights of its stations, which are of the given `kind`."""
    stations, start, end = sights.stations, sights.start, sights.end
    lacks_height = np.isnan(stations.height[start] + stations.height[end])
    if lacks_height.all():
        stations.require_heights(np.r_[start, end])
    notes.warn(lacks_height, "a station has no height", code="no_height")
    level_rise = np.zeros(len(sights))
    if kind == "levelled" and deflected.any():
        deflections = stations.deflections()
        sights.table.refuse(
            deflected & ~deflections.given[end],
            None,
            "the target needs deflections too",
            "Add them.",
            code="target_without_deflection",
        )
        level_rise = np.where(
            deflected, deflections.rise(start, end, sights.azimuth, sights.datum_distance), 0
        )
    elif deflected.any():
        problem = "deflections are applied, so the known heights must be ellipsoidal"
        sights.findings.warn(
            stations.table.where(),
            problem,
            "If they are levelled, set HEIGHTS.",
            code="known_heights_must_be_ellipsoidal",
        )
    height = Estimate(stations.height, stations.table.numbers(columns.SD_HEIGHT, 0, within=(0, 1000)))
    rise = known_rise(height, start, end, level_rise)
    return refraction.from_known_heights(observed, rise.value, rise.sd)


def _malkovskij(sights: Sights, observed: Observed, notes: Notes) -> Coefficients:
    """Find a k for each end of a line, from a point near its middle that both ends sight (Malkovskij)."""
    arcs = pairing.datum_arcs(observed, sights.datum_distance)
    with sights.table.blame():
        middle = pairing.find_middle_points(sights.start, sights.end, sights.set_id, arcs)
    if not len(middle.figures):
        problem = (
            "the third point is off the line or too near an end"
            if middle.off_line
            else "there is no middle point"
        )
        remedy = "Both ends must sight each other and a point near the middle of the line, in one set."
        raise sights.table.error(middle.off_line, None, problem, remedy, code="no_middle_point")
    coefficients = refraction.from_middle_point(observed, middle.figures)
    notes.warn(
        np.isnan(coefficients.k), "not part of a line with a middle point on it", code="no_middle_point"
    )
    return coefficients


def _dispersion(
    sights: Sights, observed: Observed, wavelength: float, colours: tuple[float, float], notes: Notes
) -> Coefficients:
    """Find each sight's k from the angle between light of two `colours`. Wavelengths are in µm."""
    first, second = colours
    if abs(first - second) < 0.02:
        raise InputError(
            "WAVELENGTH_1 and WAVELENGTH_2 are nearly the same. Give the two colours, such as 0.44 and 0.64."
        )
    sights.table.require(DISPERSION)
    angle = sights.table.numbers(DISPERSION, within=(-100, 100)) * sights.unit.small
    sd = sights.table.numbers(SD_DISP, within=(0, 100)) * sights.unit.small
    notes.warn(np.isnan(angle), "the dispersion angle is empty", code="dispersion_empty")
    notes.warn(
        np.isfinite(angle) & np.isnan(sd), "no errors without 'sd_disp'", code="dispersion_error_unknown"
    )
    return refraction.from_dispersion(observed, angle, sd, (wavelength, first, second))


def _report(method: str, sights: Sights, values: Mapping[Column, Array], report: Report) -> None:
    """Name the method, chart k over the day, and list every sight."""
    report.text(f"Method: {METHOD.words_for(method)}.")
    refraction_course(report, sights, values[columns.K_ADJ], values[columns.SD_K], "k")
    figures = by_name(
        values, {column: 1 if column.unit == SMALL_ANGLE else 4 for column in values}, sights.unit
    )
    report.table({**row_names(sights.table), **figures})


COMPUTATION = computation(
    run,
    "Refraction coefficients",
    parameters=(
        STATIONS,
        SIGHTS,
        DISTANCES,
        METHOD,
        HEIGHTS,
        WAVELENGTH,
        WAVELENGTH_1,
        WAVELENGTH_2,
        PRESSURE_UNIT,
        *MEASURING,
    ),
    outputs=(OUTPUT,),
    sources=(literature.WUNDERLICH,),
)
