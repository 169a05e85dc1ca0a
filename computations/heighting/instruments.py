"""Corrects the readings of distance meters for the air, the additive constant and the scale."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.heighting import air, meters
from ...geodesy.heighting.reductions import correct_distance
from ...geodesy.means import Estimate
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.input_table import InputTable
from ...tables.model.notes import Notes
from ...tables.model.texts import distinct
from ...tables.records import weather
from ...tables.records.sights import Sights
from ..common import PRESSURE_UNIT, SD_DIST, SD_PPM
from ..framework.parameters import Bundle, Choice, Number, OptionalNumber
from ..framework.topics import Topic

_WAVELENGTHS = (0.3, 2.0)
_INDICES = (1.0, 1.0004)
INSTRUMENT = Column(
    "instrument",
    "Name of the distance meter. Plumbline knows the constants of the MA100 and the ME3000.",
    kind=str,
)
CARRIER = Column("wavelength", "Carrier wavelength", "µm")
INDEX = Column("ref_index", "Refractive index that the instrument assumes")
ADDITIVE = Column(
    "add_const", "Additive constant, to be added", "m", aliases="additionskonstante prism_constant"
)
SCALE = Column("scale_ppm", "Scale correction, to be added", "ppm", aliases="massstab")
INSTRUMENT_COLUMNS = (INSTRUMENT, CARRIER, INDEX, ADDITIVE, SCALE, *weather.AT_INSTRUMENT, *weather.AT_TARGET)

AIR = Choice(
    "AIR",
    "Correction for the air",
    (*air.DISPERSION, "corrected"),
    "The formula that corrects the distances for the air, in the rows that have a temperature and a "
    "pressure. Choose corrected if the instrument has already done this.",
    words={
        "iag1999": "IAG 1999",
        "barrell_sears": "Barrell and Sears",
        "corrected": "Done by the instrument",
    },
    topic=Topic.REFRACTION,
)
WAVELENGTH = OptionalNumber(
    "WAVELENGTH",
    "Carrier wavelength [µm]",
    None,
    "The wavelength of the distance meter's light. You find it in the instrument's manual.",
    least=min(_WAVELENGTHS),
    most=max(_WAVELENGTHS),
    topic=Topic.REFRACTION,
)
REF_INDEX = OptionalNumber(
    "REF_INDEX",
    "Reference refractive index",
    None,
    "The refractive index that the distance meter assumes, such as 1.000286. You find it in the "
    "instrument's manual.",
    least=min(_INDICES),
    most=max(_INDICES),
    topic=Topic.REFRACTION,
)
ADD_CONST = Number(
    "ADD_CONST",
    "Additive constant [m]",
    0,
    "It is added to each distance, where no column add_const gives another value.",
    least=-1,
    most=1,
)
SCALE_PPM = Number(
    "SCALE_PPM",
    "Scale correction [ppm]",
    0,
    "It is applied to each distance, where no column scale_ppm gives another value. 1 ppm adds 1 mm to each "
    "kilometre.",
    least=-1000,
    most=1000,
)


@dataclass(frozen=True)
class MeterSettings:
    """The distance meter's constants, for the rows whose columns and instrument do not say otherwise."""

    air: str
    wavelength: float | None
    reference_index: float | None
    additive_constant: float
    scale_ppm: float
    sd_ppm: float
    pressure_unit: str
    sd_constant: float


METER = Bundle(
    MeterSettings,
    air=AIR,
    wavelength=WAVELENGTH,
    reference_index=REF_INDEX,
    additive_constant=ADD_CONST,
    scale_ppm=SCALE_PPM,
    sd_ppm=SD_PPM,
    pressure_unit=PRESSURE_UNIT,
    sd_constant=SD_DIST,
)


def _meter_constant(table: InputTable, name: str) -> Array:
    """Look up the constant of this name for each row's instrument."""
    models, which = distinct(table.ids(INSTRUMENT))
    return np.array([getattr(meters.meter_named(model), name) for model in models])[which]


def corrected_distances(sights: Sights, settings: MeterSettings, notes: Notes) -> Estimate:
    """Correct the slope distances for the air, the additive constant and the scale, and give their errors."""
    table = sights.table
    reading = sights.slope_distance
    air_ppm = np.zeros(len(table))
    if settings.air != "corrected" and np.isfinite(reading).any():
        air_ppm = _air_correction(sights, settings, notes)
    constant = table.numbers(ADDITIVE, settings.additive_constant, within=(-1, 1))
    scale = table.numbers(SCALE, settings.scale_ppm, within=(-1000, 1000))
    sd_constant = fill(_meter_constant(table, "sd_constant"), settings.sd_constant)
    sd_ppm = fill(_meter_constant(table, "sd_ppm"), settings.sd_ppm)
    sd = table.positive(columns.SD_DIST, meters.distance_error(reading, sd_constant, sd_ppm))
    return Estimate(correct_distance(reading, air_ppm, constant, scale), sd)


def _air_correction(sights: Sights, settings: MeterSettings, notes: Notes) -> Array:
    """Return each distance's correction for the air, in ppm. It is zero for a row without weather."""
    table, height = sights.table, sights.stations.height
    wavelength = table.numbers(
        CARRIER, settings.wavelength or _meter_constant(table, "wavelength"), within=_WAVELENGTHS
    )
    index = table.numbers(
        INDEX, settings.reference_index or _meter_constant(table, "reference_index"), within=_INDICES
    )
    at_instrument = weather.read_weather(
        sights, weather.AT_INSTRUMENT, height[sights.start], settings.pressure_unit
    )
    at_target = weather.read_weather(sights, weather.AT_TARGET, height[sights.end], settings.pressure_unit)
    ppm = meters.air_correction(
        wavelength, index, _meter_constant(table, "senses_air"), at_instrument, at_target, settings.air
    )
    has_reading = np.isfinite(sights.slope_distance)
    has_weather = has_reading & np.isfinite(at_instrument.temperature + at_instrument.pressure)
    remedy = "Set WAVELENGTH and REF_INDEX, or AIR to 'corrected'."
    table.refuse(
        has_weather & np.isnan(ppm),
        columns.SLOPE_DIST,
        "the air needs the instrument's constants",
        remedy,
        code="instrument_constants_missing",
    )
    notes.add(has_weather & np.isnan(at_instrument.vapour), "taken as dry air, which is worth up to 1 ppm")
    uncorrected = "taken as corrected for the air, as temperature or pressure is missing"
    if has_weather.any():
        notes.warn(has_reading & ~has_weather, uncorrected, code="weather_missing")
    else:
        notes.add(has_reading, uncorrected)
    return fill(ppm, 0)
