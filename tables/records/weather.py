"""The weather columns of a sight table, in °C and hPa."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.constants import TORR
from ...geodesy.heighting import air
from ...geodesy.heighting.meters import Weather, vapour_from_humidity
from ..model import columns
from ..model.column import Column
from .links import Links


class WeatherColumns(NamedTuple):
    """The columns that hold the weather at one end of a sight."""

    temperature: Column
    pressure: Column
    wet_bulb: Column
    humidity: Column


AT_INSTRUMENT = WeatherColumns(columns.TEMP, columns.PRES, columns.WET, columns.HUMIDITY)
AT_TARGET = WeatherColumns(columns.TEMP_TO, columns.PRES_TO, columns.WET_TO, columns.HUMID_TO)
_HECTOPASCALS = {"hpa": 1.0, "torr": TORR}
_AIR_RANGE = (-70.0, 60.0)
_PRESSURE_SWING = 0.1  # weather stays well within this; hPa and Torr differ by a third


def _is_impossible(pressure: Array, height: Array) -> Array:
    """Return a mask of the pressures, in hPa, that no weather brings about at these heights in metres."""
    _, usual = air.standard_atmosphere(height)
    return (np.abs(pressure / usual - 1) > _PRESSURE_SWING) | (pressure < 250) | (pressure > 1100)


def _unit_name(factor: float) -> str:
    return "hPa" if factor == 1 else "Torr"


def _pressure(links: Links, column: Column, height: Array, chosen_unit: str) -> Array:
    """Read a column of air pressures in hPa. If no unit is stated, the heights tell hPa from Torr."""
    table = links.table
    given = table.positive(column)
    if np.isnan(given).all():
        return given
    factor = 1.0 if table.stated_unit(column) else _HECTOPASCALS.get(chosen_unit)
    if factor is None:
        against_hectopascals = _is_impossible(given, height).sum()
        against_torr = _is_impossible(given * TORR, height).sum()
        if against_hectopascals == against_torr == 0:
            problem = "without station heights, hPa cannot be told from Torr"
            raise table.error([], column, problem, "Set PRESSURE_UNIT.", code="pressure_unit_unproven")
        factor = 1.0 if against_hectopascals <= against_torr else TORR
        links.findings.info(
            table.where(column=column),
            f"the pressures are taken as {_unit_name(factor)}",
            code="pressure_unit_inferred",
        )
    if not table.stated_unit(column):
        table.record(column, _unit_name(factor))
    problem = f"this pressure is impossible at the station's height in {_unit_name(factor)}"
    remedy = "Check PRESSURE_UNIT, and give the pressure as read, not reduced to sea level."
    table.refuse(_is_impossible(given * factor, height), column, problem, remedy, code="pressure_impossible")
    return given * factor


def read_weather(links: Links, own: WeatherColumns, height: Array, chosen_unit: str) -> Weather:
    """Read the temperature, pressure and vapour pressure at one end of the sights.

    `height` is that of each row's station at this end, by which its pressure is judged.
    """
    table = links.table
    temperature = table.numbers(own.temperature, within=_AIR_RANGE)
    pressure = _pressure(links, own.pressure, height, chosen_unit)
    wet_bulb = table.numbers(own.wet_bulb, within=_AIR_RANGE)
    vapour = air.vapour_from_wet_bulb(temperature, wet_bulb, pressure)
    problem = "the wet bulb is warmer than the dry one, or impossibly cold"
    table.refuse(
        (wet_bulb > temperature + 0.3) | (vapour < -0.5),
        own.wet_bulb,
        problem,
        "Check both.",
        code="wet_bulb_impossible",
    )
    humidity = table.numbers(own.humidity, within=(0, 100))
    is_fraction = (humidity > 0) & (humidity <= 1)
    table.refuse(
        is_fraction,
        own.humidity,
        "this looks like a fraction",
        "Give it in percent.",
        code="humidity_is_fraction",
    )
    return Weather(temperature, pressure, fill(vapour, vapour_from_humidity(humidity, temperature)))
