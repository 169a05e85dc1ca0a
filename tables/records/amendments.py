"""Choices that hold for a run without being in the user's table: rows left out, and a known height."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ..model import columns
from ..model.fields import Field
from ..model.findings import Findings
from ..model.input_table import InputTable
from .stations import Stations

_GIVEN_HEIGHT = "height as given [m]"
_HELD = "held"


def row_keys(names: Iterable[tuple[str, ...]]) -> list[str]:
    """Return a key for each observation: its stations and set, and its number among those that share them."""
    seen: Counter[tuple[str, ...]] = Counter()
    keys = []
    for name in names:
        seen[name] += 1
        keys.append("\t".join((*name, str(seen[name]))))
    return keys


def keys_of(table: InputTable) -> list[str]:
    """Return the key of each row of a table of observations, as `row_keys` makes it."""
    ids = (
        table.quietly().ids(column).tolist() for column in (columns.FROM_ID, columns.TO_ID, columns.SET_ID)
    )
    return row_keys(zip(*ids))


def with_field(table: InputTable, role: str, field: Field) -> InputTable:
    """Return the table with `field` chosen for the column `role`. It replaces any field of its name."""
    fields = [field if existing.name == field.name else existing for existing in table.data.fields]
    if field.name not in table.names:
        fields.append(field)
    data = replace(table.data, fields=tuple(fields))
    return replace(table, data=data, chosen={**table.chosen, role: field.name})


def with_use(choices: Mapping[str, bool], table: InputTable) -> InputTable:
    """Return the table with rows switched on or off. `choices` are by row key, and override `use`."""
    given = table.quietly().flags(columns.USE) != 0
    used = [choices.get(key, own) for key, own in zip(keys_of(table), given)]
    use_field = table.find(columns.USE)
    return with_field(table, "use", Field.of_numbers(use_field.name if use_field else "use", int, used))


def with_known_height(station: str, height: float, table: InputTable) -> InputTable:
    """Return the stations with one of them fixed at `height`, which is in the job's unit.

    Unless other stations are fixed, their rough heights move along with it.
    """
    stations = Stations(table.quietly(), Findings())
    is_station = stations.ids == station
    if not is_station.any():
        raise table.error(
            [], None, f"the known point '{station}' is not in it", "Choose another.", code="unknown_station"
        )
    metres = height * table.length_unit
    heights = stations.height
    is_fixed = stations.marked_fixed
    if not (is_fixed & ~is_station).any():
        heights = heights + np.nan_to_num(metres - heights[is_station][0])
    table = with_field(
        table, "height", Field.of_numbers(_GIVEN_HEIGHT, float, np.where(is_station, metres, heights))
    )
    return with_field(table, "fixed", Field.of_numbers(_HELD, int, is_fixed | is_station))
