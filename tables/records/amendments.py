"""Choices that hold for a run without being in the user's table: rows left out, and known heights."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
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
        keys.append(row_key(name, seen[name]))
    return keys


def row_key(name: tuple[str, ...], number: int) -> str:
    """Return the key of the row that has this `number`, from 1, among those with its stations and set."""
    return "\t".join((*name, str(number)))


def key_parts(key: str) -> tuple[str | int, ...]:
    """Return the stations, the set and the number of which a row's key is made."""
    *name, number = key.split("\t")
    return (*name, int(number))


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
    chosen = {**table.chosen, role: field.name}
    stored = table if table.stored is None else table.stored
    return replace(table, data=data, chosen=chosen, decided=table.decided | {role}, stored=stored)


def with_use(choices: Mapping[str, bool], table: InputTable) -> InputTable:
    """Return the table with rows switched on or off. `choices` are by row key, and override `use`."""
    given = table.quietly().flags(columns.USE) != 0
    used = [choices.get(key, own) for key, own in zip(keys_of(table), given)]
    use_field = table.find(columns.USE)
    return with_field(table, "use", Field.of_numbers(use_field.name if use_field else "use", int, used))


def with_known_heights(
    known: Mapping[str, float], released: Collection[str], table: InputTable
) -> InputTable:
    """Return the stations with the `known` ones fixed at those heights, and the `released` ones not fixed.

    The heights are in the job's unit. Unless other stations stay fixed, the rough heights move along with
    the first known one.
    """
    stations = Stations(table.quietly(), Findings())
    heights = stations.height.copy()
    rows = stations.find(np.array(list(known), dtype=str))
    if absent := [name for name, row in zip(known, rows) if row < 0]:
        problem = f"the known point '{absent[0]}' is not in it"
        raise table.error([], None, problem, "Untick it.", code="unknown_station")
    is_held_by_height = table.find(columns.FIXED) is None and not known
    is_fixed = np.isfinite(heights) if is_held_by_height else stations.marked_fixed
    is_fixed[rows] = False
    is_fixed &= ~np.isin(stations.ids, list(released))
    metres = np.array(list(known.values())) * table.length_unit
    if known and not is_fixed.any():
        heights += np.nan_to_num(metres[0] - heights[rows[0]])
    heights[rows] = metres
    is_fixed[rows] = True
    table = with_field(table, "height", Field.of_numbers(_GIVEN_HEIGHT, float, heights))
    return with_field(table, "fixed", Field.of_numbers(_HELD, int, is_fixed))
