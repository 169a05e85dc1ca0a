"""Every unit has the size that its definition gives it, whatever Plumbline's own constants say."""

import re
from math import pi

import numpy as np
import pytest

from plumbline.fieldfiles.text.angles import UNIT_NAMES, AngleUnit
from plumbline.geodesy import constants
from plumbline.tables.checks.sight_checks import check_sights
from plumbline.tables.io.python_sources import as_table
from plumbline.tables.model import columns, units
from plumbline.tables.model.column import Column
from plumbline.tables.model.findings import Findings
from plumbline.tables.model.input_table import InputTable
from plumbline.tables.model.ownership import Layouts
from plumbline.tables.model.rows import Rows
from plumbline.tables.records.sights import Sights
from plumbline.tables.records.stations import Stations
from plumbline.tables.records.weather import AT_INSTRUMENT, read_weather

INCH = 0.0254  # metres, by the agreement of 1959
US_FOOT = 12 / 39.37  # the metre has 39.37 US survey inches
TORR = 101_325 / 760 / 100  # hPa
POUND_FORCE = 0.45359237 * 9.80665  # newtons

# For each column's own unit: how many of it make one of each unit, and that unit's spellings.
SIZES = {
    "m": {
        "m metre metres meter meters masl mamsl müa müm mnn mnhn": 1,
        "mm millimetre millimetres millimeter millimeters": 1 / 1000,
        "cm centimetres centimeters": 1 / 100,
        "dm": 1 / 10,
        "km kilometres kilometers": 1000,
        "µm um micron microns": 1 / 10**6,
        "nm": 1 / 10**9,
        "ft feet foot ' ift intft intlft ftintl internationalfeet internationalfoot": 12 * INCH,
        "usft ftus usfeet usfoot sft usf ussurveyfeet ussurveyfoot ussurveyft surveyfeet surveyfoot": US_FOOT,
        'in inch inches "': INCH,
        "yd yard yards": 36 * INCH,
        "mi mile miles": 1609.344,
    },
    "°": {
        "° deg degree degrees decimaldegrees dd altgrad dms": 1,
        "′ ' arcmin min": 1 / 60,
        '″ " arcsec arcseconds sec seconds s as': 1 / 3600,
        "mas": 1 / 3_600_000,
        "gon gons g grads grade neugrad": 360 / 400,
        "cgon c": 360 / 40_000,
        "mgon": 360 / 400_000,
        "cc dmgon": 360 / 4_000_000,
        "rad radian radians": 180 / pi,
        "mrad": 0.18 / pi,
        "µrad": 0.00018 / pi,
    },
    "hPa": {
        "hPa mbar mb": 1,
        "Pa": 1 / 100,
        "kPa": 10,
        "Torr mmHg": TORR,
        "inHg": 25.4 * TORR,
        "psi": POUND_FORCE / INCH**2 / 100,
    },
    "mGal": {"mGal": 1, "µGal": 1 / 1000, "Gal cm/s²": 1000, "m/s² ms-2": 100_000, "µm/s² gu": 1 / 10},
    "kg/m³": {"kg/m³": 1, "g/cm³ t/m³": 1000},
    "%": {"% percent %rh": 1, "‰": 1 / 10, "ppm mm/km": 1 / 10_000},
    "K/m": {"K/m °C/m": 1, "K/100m °C/100m": 1 / 100, "K/km °C/km": 1 / 1000},
}


def table_of(cells, **attributes):
    return InputTable("table", "INPUT", as_table(cells), **attributes)


def read(values, stated_unit, own_unit, **attributes):
    table = table_of({f"value [{stated_unit}]": values}, **attributes)
    return table.numbers(Column("value", "A value", own_unit))


def sights_of(cells, angle_unit="gon", **station_cells):
    findings = Findings()
    stations = Stations(table_of({"id": ["A", "B"], **station_cells}), findings)
    return Sights(table_of({"from_id": "A", "to_id": "B", **cells}), stations, findings, angle_unit)


@pytest.mark.parametrize("own_unit", SIZES)
def test_every_spelling_of_a_unit_has_its_size(own_unit):
    for spellings, size in SIZES[own_unit].items():
        for spelling in spellings.split():
            tolerance = 1e-7 if spelling == "psi" else 1e-12  # the psi is held to seven digits
            assert read(7.0, spelling, own_unit) == pytest.approx(7 * size, rel=tolerance, abs=0), spelling


@pytest.mark.parametrize("own_unit", SIZES)
def test_every_unit_that_is_offered_is_checked_above(own_unit):
    with pytest.raises(ValueError) as caught:
        units.read_brackets("furlongs", own_unit)
    offered = re.search("one of (.*);", str(caught.value))[1].split(", ")
    assert set(offered) <= set(" ".join(SIZES[own_unit]).split())


@pytest.mark.parametrize(
    ("spellings", "freezing", "boiling"),
    [("°C C degC Celsius", 0, 100), ("°F F degF Fahrenheit", 32, 212), ("K kelvin", 273.15, 373.15)],
)
def test_water_freezes_and_boils_on_every_scale(spellings, freezing, boiling):
    for spelling in spellings.split():
        assert read([freezing, boiling], spelling, "°C") == pytest.approx([0, 100], abs=1e-12)


def test_the_constants():
    defined = {
        "GON": 2 * pi / 400,
        "DEGREE": 2 * pi / 360,
        "ARCSECOND": 2 * pi / 1_296_000,
        "CC": 2 * pi / 4_000_000,
        "FOOT": 12 * INCH,
        "SURVEY_FOOT": US_FOOT,
        "MGAL": 0.01 / 1000,
        "TORR": TORR,
        "ZERO_CELSIUS": 273.15,
        "G": 6.67430e-11 * 100_000,  # CODATA 2018, in mGal m²/kg
        "MEAN_RADIUS": 6371e3,
        "STANDARD_K": 0.13,
        "STANDARD_DENSITY": 2670,
        "FREE_AIR_GRADIENT": 0.3086,
    }
    assert {name: getattr(constants, name) for name in defined} == pytest.approx(defined, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("unit", "number", "small_per_circle", "symbol"),
    [
        (AngleUnit.GON, 50.5625, 4_000_000, "cc"),
        (AngleUnit.DEGREES, 45.50625, 1_296_000, "″"),
        (AngleUnit.DMS, 45.50625, 1_296_000, "″"),
        (AngleUnit.PACKED, 45.30225, 1_296_000, "″"),
    ],
)
def test_one_angle_in_every_unit(unit, number, small_per_circle, symbol):
    angles = np.radians([45.50625, -45.50625])  # 45° 30′ 22.5″
    assert unit.to_radians(np.array([number, -number])) == pytest.approx(angles, rel=1e-12)
    assert unit.from_radians(angles) == pytest.approx([number, -number], rel=1e-12)
    assert unit.small * small_per_circle == pytest.approx(2 * pi, rel=1e-12)
    assert unit.small_name == symbol


def test_an_angle_ends_at_the_full_circle():
    assert np.isnan(AngleUnit.GON.to_radians(np.array([400, 400.1]))).tolist() == [False, True]
    assert np.isnan(AngleUnit.DEGREES.to_radians(np.array([360, 360.1]))).tolist() == [False, True]
    assert np.isnan(AngleUnit.PACKED.to_radians(np.array([1.5959, 1.60, 1.006]))).tolist() == [0, 1, 1]


def test_the_names_of_the_angle_units():
    spellings = {
        "gon": ["gon", "g", "gons", "grads", "grade", "neugrad"],
        "degrees": ["degrees", "°", "deg", "degree", "altgrad", "dd", "decimal degrees"],
        "dms": ["dms", "d m s", "°'\"", "° ' \"", "dd mm ss", "ddd mm ss"],
        "packed": ["packed", "ddd.mmss", "dd.mmss", "d.mmss", "ddd.mmsss"],
    }
    expected = {name: unit for unit, names in spellings.items() for name in names}
    assert {name: unit.value for name, unit in UNIT_NAMES.items()} == expected


@pytest.mark.parametrize(
    ("angle_unit", "header", "per_circle"),
    [
        ("gon", "sd_zenith", 4_000_000),
        ("degrees", "sd_zenith", 1_296_000),
        ("gon", "sd_zenith [arcsec]", 1_296_000),
        ("degrees", "sd_zenith [cgon]", 40_000),
    ],
)
def test_the_error_of_an_angle(angle_unit, header, per_circle):
    sights = sights_of({"zenith": 95.0, header: [3.0, None]}, angle_unit)
    assert sights.sd_zenith(2) / (2 * pi) == pytest.approx([3 / per_circle, 2 / 1_296_000], rel=1e-12)


def test_deflections_are_typed_in_arcseconds():
    cells = {"xi": 1.0, "eta": -2.0, "sd_xi": 3.0, "sd_eta": 4.0}
    read = Stations(table_of(cells), Findings()).deflections()
    radians = np.r_[read.xi, read.eta, read.sd_xi, read.sd_eta]
    assert np.degrees(radians) * 3600 == pytest.approx([1, -2, 3, 4])


@pytest.mark.parametrize(
    ("header", "chosen", "reading"),
    [
        ("pres", "hpa", 1013.25),
        ("pres", "torr", 760),
        ("pres", "auto", 1013.25),
        ("pres", "auto", 760),
        ("pres [Torr]", "torr", 760),
        ("pres [kPa]", "torr", 101.325),
    ],
)
def test_one_atmosphere_is_read_in_hectopascals(header, chosen, reading):
    weather = read_weather(sights_of({header: reading, "temp": 15}), AT_INSTRUMENT, np.zeros(1), chosen)
    assert weather.pressure == pytest.approx(1013.25, rel=1e-12)


@pytest.mark.parametrize(("foot", "name"), [(0.3048, "ft"), (US_FOOT, "usft")])
def test_a_job_in_feet_goes_in_and_out_with_its_own_foot(foot, name):
    table = table_of({"dh": 1000.0, "length [m]": 1000.0, "k": 0.5}, length_unit=foot)
    values = {column: table.numbers(column) for column in (columns.DH, columns.LENGTH, columns.K)}
    assert np.ravel(list(values.values())) == pytest.approx([1000 * foot, 1000, 0.5], rel=1e-12)
    assert table.reading.roles["dh"].unit == name
    assert read(1000.0, "ft", "m", length_unit=foot) == pytest.approx(1000 * foot, rel=1e-12)
    assert read(1000.0, "ift", "m", length_unit=foot) == pytest.approx(304.8, rel=1e-12)
    written, _ = Rows(values).table(list(values), Layouts((), {}), foot)
    assert np.ravel(list(dict(written).values())) == pytest.approx([1000, 1000 / foot, 0.5], rel=1e-12)


@pytest.mark.parametrize(
    ("distance", "unit"), [(3280.84, "feet"), (304.8, "metres"), (1, "km"), (1e6, "mm"), (1000, None)]
)
def test_distances_in_another_unit_than_the_positions_are_named(distance, unit):
    sights = sights_of({"zenith": 100.0, "slope_dist": distance}, easting=[0, 600], northing=[0, 800])
    check_sights(sights)
    named = [
        finding.text.split()[-1] for finding in sights.findings if finding.code == "distance_unit_doubtful"
    ]
    assert named == ([unit] if unit else [])


@pytest.mark.parametrize(("choice", "metres"), [("metres", 1), ("feet", 12 * INCH), ("us_feet", US_FOOT)])
def test_the_parameter_length_unit(choice, metres):
    from plumbline.computations import levellingnetwork

    marks = {"id": ["A", "B"], "height": [0, None]}
    result = levellingnetwork(marks, {"from_id": "A", "to_id": "B", "dh [m]": 1000.0}, length_unit=choice)
    assert result.output["h_adj"][1] == pytest.approx(1000 / metres, rel=1e-10)
