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
    """Each observation's stations and set, and its number among those that share them."""
    seen: Counter[tuple[str, ...]] = Counter()
    keys = []
    for name in names:
        seen[name] += 1
        keys.append("\t".join((*name, str(seen[name]))))
    return keys


def keys_of(table: InputTable) -> list[str]:
    ids = (table.quietly().ids(each).tolist() for each in (columns.FROM_ID, columns.TO_ID, columns.SET_ID))
    return row_keys(zip(*ids))


def with_field(table: InputTable, role: str, field: Field) -> InputTable:
    """With `field` added, or in place of its namesake, and chosen for the column `role`."""
    fields = [field if each.name == field.name else each for each in table.data.fields]
    if field.name not in table.names:
        fields.append(field)
    data = replace(table.data, fields=tuple(fields))
    return replace(table, data=data, chosen={**table.chosen, role: field.name})


def with_use(choices: Mapping[str, bool], table: InputTable) -> InputTable:
    """`choices` are by row key, and take the place of the column `use` in those rows."""
    given = table.quietly().flags(columns.USE) != 0
    used = [choices.get(key, own) for key, own in zip(keys_of(table), given)]
    found = table.find(columns.USE)
    return with_field(table, "use", Field.of_numbers(found.name if found else "use", int, used))


def with_known_height(station: str, height: float, table: InputTable) -> InputTable:
    """`height` is in the job's unit. Unless others are fixed, their rough heights move along with it."""
    stations = Stations(table.quietly(), Findings())
    is_it = stations.ids == station
    if not is_it.any():
        raise table.error(
            [], None, f"the known point '{station}' is not in it", "Choose another.", code="unknown_station"
        )
    metres = height * table.length_unit
    heights = stations.height
    is_fixed = stations.marked_fixed
    if not (is_fixed & ~is_it).any():
        heights = heights + np.nan_to_num(metres - heights[is_it][0])
    table = with_field(
        table, "height", Field.of_numbers(_GIVEN_HEIGHT, float, np.where(is_it, metres, heights))
    )
    return with_field(table, "fixed", Field.of_numbers(_HELD, int, is_fixed | is_it))
