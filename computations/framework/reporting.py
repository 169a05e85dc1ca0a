"""Shows result columns in a report."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.arrays import Array
from ...reports.report import Numbers
from ...tables.model import columns
from ...tables.model.column import ANGLE, SMALL_ANGLE, Column
from ...tables.model.input_table import InputTable

# By the column's name, where its meaning is too long to head a table, or names other columns.
_HEADINGS = {
    "tc": "Terrain correction",
    "tc_half": "Pull at half height",
    "tc_foot": "Pull at sea level",
    "tc_mean": "Mean pull on the plumb line",
    "tc_beyond": "Terrain beyond the radius",
    "coverage": "Share covered",
    "topo_xi": "Deflection, north",
    "topo_eta": "Deflection, east",
    "dem_diff": "Above the DEM",
    "snap_dist": "Moved by",
    "bouguer_s": "Simple Bouguer anomaly",
    "g_normal": "Normal gravity at the station",
    "g_normal_0": "Normal gravity at sea level",
    "g_used": "Gravity",
    "h_normal": "Normal height",
    "sd_ortho": "Error from density and gravity",
    "dn": "Rise of the level surface",
    "curv_corr": "Curvature of the plumb lines",
    "dn_geoid": "Rise of the geoid",
    "dh_ortho": "Orthometric rise",
    "dh_level": "Levelled rise",
    "dh_ell": "Ellipsoidal rise",
    "undulation": "Geoid's height",
    "h_level": "Height above sea level",
    "h_ell": "Ellipsoidal height",
    "n_misfit": "Misfit of the grid",
    "n_left_out": "Misfit when left out",
    "xi": "Deflection, north",
    "eta": "Deflection, east",
    "grid_xi": "From the grid, north",
    "grid_eta": "From the grid, east",
    "short_xi": "From the terrain, north",
    "short_eta": "From the terrain, east",
    "misfit_xi": "Measured less predicted, north",
    "misfit_eta": "Measured less predicted, east",
    "scatter": "Scatter",
    "count": "Count",
    "dh": "Height difference",
    "k_used": "k",
    "dh_mean": "Mean of the line",
    "h_target": "Target's height",
    "delta": "Refraction angle",
    "gradient": "Temperature gradient",
    "z_free": "Zenith distance without refraction",
}
_ERROR_OF_THE_LAST = ("Its standard deviation", "Standard deviation of that")
_SUBJECT_ENDS = re.compile("[,:;]")


def _unit(column: Column, angles: AngleUnit | None) -> str:
    if angles is None:
        return column.unit
    return {ANGLE: angles.numeric.value, SMALL_ANGLE: angles.small_name}.get(column.unit, column.unit)


def by_name(
    values: Mapping[Column, Array], decimals: int | Mapping[Column, int], angles: AngleUnit | None = None
) -> dict[str, Numbers]:
    """Headed in words. `decimals` by column also chooses the columns and their order."""
    places = dict.fromkeys(values, decimals) if isinstance(decimals, int) else decimals
    table: dict[str, Numbers] = {}
    subject = ""
    for column, count in places.items():
        words = _HEADINGS.get(column.name, column.meaning)
        if subject and words.startswith(_ERROR_OF_THE_LAST):
            words = f"{subject}: error"
        subject, *_ = _SUBJECT_ENDS.split(words)
        words = words.replace("Standard deviation", "Error")
        unit = _unit(column, angles)
        heading = f"{words} [{unit}]" if unit else words
        table[f"{heading} ({column.name})" if heading in table else heading] = Numbers(values[column], count)
    return table


def row_names(table: InputTable) -> dict[str, Array | Numbers]:
    """The first columns of a list of observations: their numbers as given, any sets, and their ends."""
    rows = table.as_given(np.arange(len(table)))
    has_sets = columns.SET_ID in table.declared and table.has(columns.SET_ID)
    return {
        "Row": Numbers(rows + 1, 0),
        **({"Set": table.ids(columns.SET_ID)} if has_sets else {}),
        "From": table.ids(columns.FROM_ID),
        "To": table.ids(columns.TO_ID),
    }
