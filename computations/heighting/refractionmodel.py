"""Refraction as a model of the air predicts it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.arrays import Array, groups
from ...geodesy.constants import ARCSECOND, STANDARD_K
from ...geodesy.errors import InputError
from ...geodesy.heighting import air, gradients, prediction
from ...geodesy.heighting.measured_wave import MeasuredWave, covers_the_day, spans_days
from ...geodesy.heighting.prediction import AirModel, NearGround
from ...geodesy.terrain.placement import SightRays
from ...geodesy.terrain.sightlines import check_sights
from ...reports.map_styles import ByValue
from ...reports.refraction import refraction_course
from ...reports.report import Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.notes import Notes
from ...tables.model.shapes import Geometry
from ...tables.records import weather
from ...tables.records.sights import HEIGHT_COLUMNS, ZENITH_COLUMNS, Sights
from ..common import INST_H, MARK_RADIUS, PRESSURE_UNIT, TARGET_H
from ..framework import literature
from ..framework.declaration import computation
from ..framework.dem_parameter import DemInput
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.parameters import Bundle, Choice, Number
from ..framework.reporting import by_name, row_names
from ..framework.table_parameters import ANGLE_UNIT, SightsInput, StationsInput
from ..framework.topics import Topic
from ..terrain.placing import VOID_ON_THE_WAY, place, reasons_without_ray

GRAD_1M = Column("grad_1m", "Temperature gradient 1 m above the ground, minus that of the free air", "K/m")
FLUX = Column("heat_flux", "Upward sensible heat flux", "W/m²")
STATIONS = StationsInput()
SIGHTS = SightsInput(
    STATIONS,
    *ZENITH_COLUMNS,
    *HEIGHT_COLUMNS,
    *weather.AT_INSTRUMENT,
    columns.TIME,
    GRAD_1M,
    FLUX,
    help_text="The sights to predict. Give their times and the weather if you know them.",
)
DEM = DemInput()
MODEL = Choice(
    "MODEL",
    "Temperature gradient",
    ("constant", "power_law", "daily_wave", "free_convection", "measured_wave"),
    "constant uses the gradient of the free air at every height. The others add the effect of the ground. "
    "power_law follows Brocks and Kukkamäki. daily_wave follows Levallois, and needs the time of each "
    "sight. free_convection uses the heat that rises from the ground by day. measured_wave fits Levallois's "
    "wave to the temperatures of each observer, which must span 9 hours.",
    main=True,
    words={"constant": "The free air's gradient"},
)
GRADIENT = Number(
    "GRADIENT",
    "Gradient of the free air [K/m]",
    air.STANDARD_GRADIENT,
    "How the temperature changes with height, far above the ground. It is negative if the air gets colder "
    "upward.",
    least=-0.2,
    most=0.2,
    topic=Topic.REFRACTION,
)
DAY = Number(
    "DAY_GRADIENT",
    "Gradient at 1 m at noon [K/m]",
    -0.3,
    "The model power_law uses it, where no column grad_1m gives the gradient 1 m above the ground.",
    least=-5,
    most=5,
    topic=Topic.REFRACTION,
)
NIGHT = Number(
    "NIGHT_GRADIENT",
    "Gradient at 1 m at night [K/m]",
    0.15,
    "The model power_law uses it, where no column grad_1m gives the gradient 1 m above the ground.",
    least=-5,
    most=5,
    topic=Topic.REFRACTION,
)
EXPONENT = Number(
    "EXPONENT",
    "Exponent of the power law",
    -1,
    "In the model power_law, the gradient follows this power of the height above the ground. With -1, it is "
    "half as large at 2 m as at 1 m.",
    least=-2,
    most=0,
    topic=Topic.REFRACTION,
)
HEAT_FLUX = Number(
    "HEAT_FLUX",
    "Heat flux at noon [W/m²]",
    150,
    "The model free_convection uses it, where no column heat_flux gives the heat that rises from the ground.",
    least=0,
    most=1000,
    topic=Topic.REFRACTION,
)
SUNRISE = Number(
    "SUNRISE",
    "Sunrise [h]",
    6,
    "The hour of sunrise, by the same clock as the column time. 6.5 means 6:30.",
    least=0,
    most=12,
    topic=Topic.REFRACTION,
)
SUNSET = Number(
    "SUNSET",
    "Sunset [h]",
    18,
    "The hour of sunset, by the same clock as the column time.",
    least=12,
    most=24,
    topic=Topic.REFRACTION,
)
AMPLITUDE = Number(
    "AMPLITUDE",
    "Amplitude of the daily wave [K]",
    4,
    "In the model daily_wave, the temperature at the ground swings by this much above and below its daily "
    "mean.",
    least=0,
    most=8,
    topic=Topic.REFRACTION,
)
RADIATION = Number(
    "RADIATION",
    "Amplitude of the radiation term [K]",
    0,
    "Only the model measured_wave uses it. It is the part of the daily swing in temperature that is the "
    "same at all heights. Leave it at 0 if you do not know it.",
    least=0,
    most=8,
    topic=Topic.REFRACTION,
)
WAVE_START = Number(
    "WAVE_START",
    "The wave rises through zero at [h]",
    10,
    "The hour in the morning at which Levallois's temperature wave is zero. Use 11 in spring and autumn.",
    least=8,
    most=12,
    topic=Topic.REFRACTION,
)
WAVE_END = Number(
    "WAVE_END",
    "The wave falls through zero at [h]",
    17,
    "The hour in the afternoon at which Levallois's temperature wave is zero. Use 16 in spring and autumn.",
    least=13,
    most=19,
    topic=Topic.REFRACTION,
)
SD_GRADIENT = Number(
    "SD_GRADIENT",
    "Error of the free air's gradient [K/m]",
    0.01,
    "It changes the stated errors, and not the predicted refraction.",
    least=0,
    most=1,
    topic=Topic.REFRACTION,
)
SD_GROUND = Number(
    "SD_GROUND",
    "Relative error of the ground's part",
    0.5,
    "How uncertain the effect of the ground is: 0.5 means 50%. It changes only the stated errors.",
    least=0,
    most=10,
    topic=Topic.ERRORS,
)
SD_ANGLE = Number(
    "SD_ANGLE",
    "Error of the angle beyond the model [″]",
    2.6,
    "Slopes and the ground at each end add an angle that no model predicts, however long the sight is. The "
    "default, 2.6″ or 8 cc, is what the models miss at the Hohe Wand in Austria.",
    least=0,
    most=100,
    topic=Topic.ERRORS,
)

FIGURES = (columns.K, columns.SD_K, columns.DELTA, columns.SD_DELTA, columns.EQUIV_H)
OUTPUT = TableOutput(
    "OUTPUT",
    "Predicted refraction",
    Geometry.LINE,
    (*FIGURES, columns.ANGLE_UNIT, columns.NOTE),
    ByValue(columns.K),
    extends="SIGHTS",
)


@dataclass(frozen=True)
class _GroundLayer:
    """The settings of the layer near the ground."""

    day_gradient: float
    night_gradient: float
    exponent: float
    heat_flux: float
    sunrise: float
    sunset: float
    amplitude: float
    radiation: float
    wave_start: float
    wave_end: float


GROUND_LAYER = Bundle(
    _GroundLayer,
    day_gradient=DAY,
    night_gradient=NIGHT,
    exponent=EXPONENT,
    heat_flux=HEAT_FLUX,
    sunrise=SUNRISE,
    sunset=SUNSET,
    amplitude=AMPLITUDE,
    radiation=RADIATION,
    wave_start=WAVE_START,
    wave_end=WAVE_END,
)


def run(job: Job) -> Outcome:
    """Predicts each sight's refraction from its height above the ground and a model of the air.

    The model gives the refraction at each point of the ray. The k of the sight is the mean of these values
    with Fearnley's weights, which count the air near the observer most.

    If the sights have no weather columns, the standard atmosphere is used. If they have no times, noon is
    assumed. The models hold for even, open ground. Over slopes, shade or asphalt, the error can be as large
    as the result.
    """
    sights, dem, name = job[SIGHTS], job[DEM], job[MODEL]
    placement, station_notes = place(sights.stations, dem, job.step(0.06))
    unit = sights.unit_without_readings(columns.ZENITH)
    above_marks = sights.heights_in_the_field(job[INST_H], job[TARGET_H])
    lines = SightRays.between(placement, sights.start, sights.end, above_marks, STANDARD_K)
    clearances = check_sights(
        dem, lines.rays, lines.instrument_height, lines.target_height, job[MARK_RADIUS], job.step(0.1)
    )
    notes = Notes(sights.table, job.findings, reasons_without_ray(lines, placement, station_notes))
    notes.warn(lines.usable[clearances.visible == 0], "the DEM blocks this sight", code="sight_blocked")
    notes.warn(lines.usable[np.isnan(clearances.visible)], VOID_ON_THE_WAY, code="void_on_sight")

    observer_height = placement.height[sights.start]
    measured = weather.read_weather(sights, weather.AT_INSTRUMENT, observer_height, job[PRESSURE_UNIT])
    model = AirModel(
        gradient=gradients.ADIABATIC if name == "free_convection" else job[GRADIENT],
        near_ground=_near_ground(name, job[GROUND_LAYER], sights, measured.temperature, notes),
        sd_gradient=job[SD_GRADIENT],
        sd_ground=job[SD_GROUND],
    )
    at_instrument = prediction.with_standard_atmosphere(measured, observer_height)
    k = prediction.predict_k(dem, lines, clearances, at_instrument, model, job[MARK_RADIUS], job.progress)
    k = prediction.with_unmodelled(lines, k, job[SD_ANGLE] * ARCSECOND)
    delta = prediction.refraction_angle(lines, k)
    values = {
        columns.K: k.value,
        columns.SD_K: k.sd,
        columns.DELTA: delta.value / unit.small,
        columns.SD_DELTA: delta.sd / unit.small,
        columns.EQUIV_H: lines.spread(clearances.equivalent_height),
    }
    rows = sights.rows({**values, columns.ANGLE_UNIT: sights.unit_column(unit), columns.NOTE: notes.texts})
    return Outcome({OUTPUT: rows}, partial(_report, name, unit, sights, values))


def _near_ground(
    model: str, layer: _GroundLayer, sights: Sights, temperature: Array, notes: Notes
) -> NearGround:
    """Return the function that gives the model's temperature gradient from a sight's row and clearance."""
    if model == "constant":
        return prediction.no_ground_layer
    table = sights.table
    hours = sights.hours()
    if model in ("daily_wave", "measured_wave"):
        table.refuse(
            np.isnan(hours),
            columns.TIME,
            "the daily wave needs the time of day",
            "Fill it in.",
            code="no_time_of_day",
        )
    if model == "measured_wave":
        waves = _measured_waves(layer, sights, hours, temperature)
        return lambda row, clearance: waves[sights.start[row]].gradient(clearance, hours[row])
    if model == "daily_wave":
        wave = layer.amplitude, layer.wave_start, layer.wave_end
        return lambda row, clearance: gradients.daily_wave(clearance, hours[row], *wave)
    if layer.sunset - layer.sunrise < 4:
        raise InputError(
            "SUNRISE and SUNSET are less than 4 h apart, too little for these models. Use MODEL=constant."
        )
    heat = prediction.heating(hours, layer.sunrise, layer.sunset)
    if model == "power_law":
        usual = prediction.usual_gradient(heat, layer.day_gradient, layer.night_gradient)
        at_one_metre = table.numbers(GRAD_1M, usual, within=(-5, 5))
        return lambda row, clearance: gradients.power_law(clearance, at_one_metre[row], layer.exponent)
    flux = table.numbers(FLUX, prediction.usual_heat_flux(heat, layer.heat_flux), within=(0, 1000))
    notes.warn(
        flux == 0,
        "no convection at this time, so the air is taken as neutral",
        "Use another model for the night.",
        code="no_convection",
    )
    return lambda row, clearance: gradients.free_convection(clearance, flux[row])


def _measured_waves(
    layer: _GroundLayer, sights: Sights, hours: Array, temperature: Array
) -> dict[int, MeasuredWave]:
    """Fit a daily wave to each observer's temperatures, and return the waves by station number."""
    table = sights.table
    table.require(columns.TEMP)
    own_times = table.times(columns.TIME)
    times = np.where(np.isnat(own_times), table.times(columns.SET_ID, strict=False), own_times)
    waves = {}
    for rows in groups(sights.start):
        read = rows[np.isfinite(temperature[rows])]
        if not covers_the_day(hours[read]):
            problem = "this observer's temperatures are too few for a daily wave"
            remedy = "Give four or more that span 9 h, or use MODEL=daily_wave."
            raise table.error(rows, columns.TEMP, problem, remedy, code="too_few_temperatures")
        if spans_days(times[read]):
            problem = "these temperatures of several days are taken as one day's course"
            sights.findings.warn(
                table.where(read, columns.TEMP), problem, "Run each day by itself.", code="days_taken_as_one"
            )
        wave = MeasuredWave.fit(
            hours[read], temperature[read], layer.radiation, layer.wave_start, layer.wave_end
        )
        waves[int(sights.start[rows[0]])] = wave
    return waves


def _report(
    model: str, unit: AngleUnit, sights: Sights, values: Mapping[Column, Array], report: Report
) -> None:
    """Name the model, chart k over the day, and list every sight."""
    report.text(f"Model: {MODEL.words_for(model)}.")
    refraction_course(report, sights, values[columns.K], values[columns.SD_K], "k")
    report.table({**row_names(sights.table), **by_name(values, 3, unit)})


COMPUTATION = computation(
    run,
    "Refraction model",
    parameters=(
        STATIONS,
        SIGHTS,
        DEM,
        MODEL,
        GRADIENT,
        GROUND_LAYER,
        SD_GRADIENT,
        SD_GROUND,
        SD_ANGLE,
        INST_H,
        TARGET_H,
        MARK_RADIUS,
        ANGLE_UNIT,
        PRESSURE_UNIT,
    ),
    outputs=(OUTPUT,),
    sources=(literature.WUNDERLICH,),
)
