"""Deflections of the vertical from the stations' astronomical coordinates."""

from __future__ import annotations

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.constants import ARCSECOND
from ...geodesy.levelling.astronomical import from_coordinates
from ...geodesy.positions import Positions
from ..model import columns
from ..model.findings import Findings
from ..model.input_table import InputTable

DEFLECTION_SOURCES = (*columns.DEFLECTION, columns.ASTRO_LAT, columns.ASTRO_LON)
_MOST_DEFLECTION = 300 * ARCSECOND


def from_astronomy(
    table: InputTable, positions: Positions, wanted: Array, datum: str | None, findings: Findings
) -> tuple[Array, Array]:
    """Compute xi and eta in radians, on `datum` or else on the datum of the positions.

    They are NaN for a station that is not `wanted`, or that lacks either kind of coordinates.
    """
    latitude = np.where(wanted, table.numbers(columns.ASTRO_LAT, within=(-90, 90)), np.nan)
    longitude = np.where(wanted, table.numbers(columns.ASTRO_LON, within=(-360, 360)), np.nan)
    remedy = "Give both coordinates."
    table.refuse(
        np.isnan(latitude) & np.isfinite(longitude),
        columns.ASTRO_LAT,
        "it is empty",
        remedy,
        code="value_empty",
    )
    table.refuse(
        np.isnan(longitude) & np.isfinite(latitude),
        columns.ASTRO_LON,
        "it is empty",
        remedy,
        code="value_empty",
    )
    is_placed = positions.known & (positions.crs is not None)
    lacks_position = np.isfinite(latitude) & ~is_placed
    if lacks_position.any():
        problem = "astronomical coordinates give no deflection without a position in a CRS"
        findings.warn(
            table.where(np.flatnonzero(lacks_position)),
            problem,
            "Give one, or give xi and eta.",
            code="astronomy_without_position",
        )
    if not (np.isfinite(latitude) & is_placed).any():
        return np.full(len(table), np.nan), np.full(len(table), np.nan)

    geodetic_longitude, geodetic_latitude, datum_name = positions.on_datum(datum)
    findings.info(
        table.where(),
        f"the deflections refer to {datum_name}",
        "They are astronomical less geodetic coordinates, so each metre that a position is off is 0.03″.",
        code="deflection_datum",
    )
    xi, eta = from_coordinates(longitude, latitude, geodetic_longitude, geodetic_latitude)
    table.refuse(
        np.hypot(xi, eta) > _MOST_DEFLECTION,
        columns.ASTRO_LAT,
        "it is more than 5′ from the geodetic position",
        "Check the units, the signs and the datum.",
        code="deflection_impossible",
    )
    return xi, eta
