"""Settles what a name means in one table: Z is a zenith or a height, and RH a humidity or a rod height."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...fieldfiles.text.values import header_key, header_unit
from . import columns
from .column import Column
from .fields import Field
from .table import Table
from .texts import sampled_numbers
from .units import unit_named

_DRIEST_AIR = 12  # percent


def other_meanings(column: Column, data: Table, chosen: Mapping[str, str]) -> set[str]:
    """Return the names, in lower case, that do not mean this column in a table.

    `chosen` has the fields that the user chose, by the names of their columns.
    """
    taken = {name.lower() for name in chosen.values()} - {column.name}
    if column is columns.ZENITH and columns.EASTING.find(data.names) and columns.NORTHING.find(data.names):
        taken.add("z")
    if column in (columns.HUMIDITY, columns.TARGET_H):
        for field in data.fields:
            if header_key(field.name) == "rh" and _is_rod_height(field) == (column is columns.HUMIDITY):
                taken.add(field.name.lower())
    return taken


def _is_rod_height(field: Field) -> bool:
    """Return whether a field called RH holds lengths, judged by its unit or else by its values."""
    if unit := header_unit(field.name):
        return unit_named(unit, "m") is not None
    numbers = sampled_numbers(field)
    return numbers is not None and bool(np.nanmax(numbers) <= _DRIEST_AIR)
