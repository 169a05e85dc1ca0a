"""Reads the stations' positions, and holds them against their CRS."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...fieldfiles.text.values import header_key
from ...geodesy.arrays import Array
from ...geodesy.positions import WGS84, Positions, metres_per_unit, parsed_crs, transform
from ..model import columns
from ..model.column import Column
from ..model.findings import Findings, Subject
from ..model.input_table import InputTable

# Degrees by which a CRS is commonly used beyond its stated area, as when one UTM zone serves a whole country.
_SPARE_LONGITUDE = 15
_SPARE_LATITUDE = 5


def read_positions(table: InputTable, points: tuple[Array, Array] | None, findings: Findings) -> Positions:
    """Read the stations' positions from their geometries, else lon and lat, else easting and northing.

    `points` are the geometries' x and y, if there are any. A position far outside its CRS draws a warning.
    """
    crs = table.crs
    has_longitudes = table.has(columns.LON) and table.has(columns.LAT)
    if points is not None:
        x, y = points
        if crs is None and has_longitudes and np.allclose(x, table.numbers(columns.LON), equal_nan=True):
            crs = WGS84
    elif has_longitudes:
        x = table.numbers(columns.LON, within=(-360, 360))
        y = table.numbers(columns.LAT)
        table.refuse(
            np.abs(y) > 90,
            columns.LAT,
            "it is beyond ±90°",
            "Are lon and lat swapped?",
            code="value_out_of_range",
        )
        crs = WGS84
    else:
        x, y = _grid_coordinates(table, findings)
    with table.blame():
        positions = Positions.of(x, y, crs)
    if crs is None:
        return replace(positions, local_unit=table.length_unit)
    far = np.flatnonzero(_is_far_outside(crs, positions.longitude, positions.latitude))
    if len(far):
        problem = f"the position lies far outside the area of {parsed_crs(crs).name}"
        findings.warn(
            table.where(far),
            problem,
            "Check the CRS, the unit, and whether x and y are swapped.",
            code="position_outside_crs",
        )
    warn_of_ballpark(positions, table.where(), findings)
    return positions


def warn_of_ballpark(positions: Positions, subject: Subject | str, findings: Findings) -> None:
    """Warn if PROJ has no datum transformation for some of the positions, and so applies none."""
    if positions.is_ballpark().any():
        datum = parsed_crs(positions.crs).geodetic_crs.name
        findings.warn(
            subject,
            f"no datum transformation from '{datum}' is known here, so its place on the Earth is a ballpark "
            "figure that may be hundreds of metres off",
            "Install the datum's grid in QGIS, choose a transformation in the project's properties, or "
            "assign a CRS that names the datum.",
            code="ballpark_datum_shift",
        )


def _coordinate(table: InputTable, column: Column) -> Array:
    """Read eastings or northings in the unit of the grid."""
    unit = metres_per_unit(table.crs) if table.crs else table.length_unit
    if unit is None:
        return table.numbers(replace(column, unit="°"))
    length = replace(column, unit="m")
    if not table.stated_unit(length):
        return replace(table, length_unit=1.0).numbers(replace(column, unit="the grid's unit"))
    return replace(table, length_unit=unit).numbers(length) / unit


def _grid_coordinates(table: InputTable, findings: Findings) -> tuple[Array, Array]:
    """Read the eastings and northings, and check that they are not swapped.

    If only the swapped positions fit the CRS, a column called x is taken as north, and any other is refused.
    """
    east = _coordinate(table, columns.EASTING)
    north = _coordinate(table, columns.NORTHING)
    known = np.isfinite(east + north)
    if not (table.crs and known.any()):
        return east, north

    def is_outside(x: Array, y: Array) -> Array:
        longitude, latitude = transform(table.crs or WGS84, WGS84, x[known], y[known])
        return np.isnan(longitude) | _is_far_outside(table.crs or WGS84, longitude, latitude)

    if not is_outside(east, north).all() or is_outside(north, east).any():
        return east, north
    problem = "the positions lie in the area of their CRS only if easting and northing are swapped"
    easting_field = table.find(columns.EASTING)
    if (
        easting_field is None
        or header_key(easting_field.name) != "x"
        or table.chosen.get(columns.EASTING.name)
    ):
        raise table.error(
            [], columns.EASTING, problem, "Check the two columns and the CRS.", code="axes_swapped"
        )
    findings.warn(
        table.where(),
        f"{problem}, so x is taken as north",
        "Call them 'northing' and 'easting'.",
        code="x_taken_as_north",
    )
    roles = table.reading.roles
    as_east, as_north = roles["easting"], roles["northing"]
    roles.update(
        easting=replace(as_east, source=as_north.source), northing=replace(as_north, source=as_east.source)
    )
    return north, east


def _is_far_outside(crs: str, longitude: Array, latitude: Array) -> Array:
    """Return a mask of the positions, in degrees, that lie far outside the CRS's area of use."""
    parsed = parsed_crs(crs)
    horizontal, *_ = parsed.sub_crs_list or [parsed]
    area = horizontal.area_of_use
    if area is None:
        return np.zeros(len(longitude), dtype=bool)
    width = (area.east - area.west) % 360 or 360
    from_middle = np.abs((longitude - area.west - width / 2 + 180) % 360 - 180)
    beside = from_middle > width / 2 + _SPARE_LONGITUDE
    return beside | (latitude < area.south - _SPARE_LATITUDE) | (latitude > area.north + _SPARE_LATITUDE)


def vertical_unit(crs: str | None) -> float | None:
    """Return the metres in one unit of the CRS's vertical axis, or None if it has no such axis."""
    axes = parsed_crs(crs).axis_info if crs else []
    return next((float(axis.unit_conversion_factor) for axis in axes if axis.direction == "up"), None)
