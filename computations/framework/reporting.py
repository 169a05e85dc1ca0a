"""Shows result columns in a report."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.arrays import Array
from ...reports.report import Numbers
from ...tables.model import columns
from ...tables.model.column import ANGLE, SMALL_ANGLE, Column
from ...tables.model.input_table import InputTable


def _unit(column: Column, angles: AngleUnit | None) -> str:
    if angles is None:
        return column.unit
    return {ANGLE: angles.numeric.value, SMALL_ANGLE: angles.small_name}.get(column.unit, column.unit)


def by_name(
    values: Mapping[Column, Array], decimals: int | Mapping[Column, int], angles: AngleUnit | None = None
) -> dict[str, Numbers]:
    """Make a report's table from result columns, each under its heading and unit.

    `decimals` is one number for all, or one for each column that is to be shown, in their order.
    """
    places = dict.fromkeys(values, decimals) if isinstance(decimals, int) else decimals
    table: dict[str, Numbers] = {}
    for column, count in places.items():
        words = column.heading or column.meaning
        unit = _unit(column, angles)
        heading = f"{words} [{unit}]" if unit else words
        table[f"{heading} ({column.name})" if heading in table else heading] = Numbers(values[column], count)
    return table


def row_names(table: InputTable) -> dict[str, Array | Numbers]:
    """Return the first columns of a list of observations: their row numbers, any sets, and their ends."""
    rows = table.as_given(np.arange(len(table)))
    has_sets = columns.SET_ID in table.declared and table.has(columns.SET_ID)
    return {
        "Row": Numbers(rows + 1, 0),
        **({"Set": table.ids(columns.SET_ID)} if has_sets else {}),
        "From": table.ids(columns.FROM_ID),
        "To": table.ids(columns.TO_ID),
    }
