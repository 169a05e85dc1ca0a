"""Reads the units that stand above a table's header: in a row of their own, or in the title."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ...fieldfiles.text.angles import UNIT_NAMES
from ...fieldfiles.text.values import BRACKETS, header_key, header_unit
from ..model.units import UNMISTAKABLE_LENGTHS, Unit, is_unit, unit_named


def is_unit_cell(cell: str) -> bool:
    """Return whether a cell holds a unit and nothing else."""
    bare = cell.strip(f"{BRACKETS} ").removeprefix("in ")
    return is_unit(bare) or bare.lower() in UNIT_NAMES


def with_units(header: Sequence[str], cells: Sequence[str]) -> list[str]:
    """Return the header with each of these cells as the unit of its name, unless that has one."""
    units = [cell.strip(f"{BRACKETS} ") for cell in cells]
    return [
        f"{name} [{unit}]" if unit not in ("", "-") and not header_unit(name) else name
        for name, unit in zip(header, units)
    ]


def read_title(
    header: Sequence[str], above: Sequence[Sequence[str]], kinds: Mapping[str, type]
) -> tuple[list[str], Unit | None]:
    """Return the header with the units of the rows `above` it, and any unit of length that a title names.

    A row is one of units if it has nothing else over the columns of numbers, which `kinds` tell by header
    key. Any other row is a title.
    """
    names = list(header)
    title_unit = None
    is_number = [kinds.get(header_key(name)) is float for name in header]
    for row in reversed(above):
        cells = [*row, *[""] * len(names)][: len(names)]
        over_numbers = [cell for cell, wanted in zip(cells, is_number) if wanted and cell not in ("", "-")]
        if over_numbers and all(map(is_unit_cell, over_numbers)):
            names = with_units(names, [cell if is_unit_cell(cell) else "" for cell in cells])
        else:
            title_unit = title_unit or _named_unit(" ".join(row))
    return names, title_unit


def _named_unit(title: str) -> Unit | None:
    """Return the unit of length that a title names, as 'Heights in mm' does, but not '5 km' or 'km 12'."""
    without_amounts = re.sub(r"\d\s*[^\W\d]+(/\S+)?|\bkm\W*\d", " ", title, flags=re.IGNORECASE)
    units = (unit_named(word, "m") for word in re.findall(r"[^\W\d_]+", without_amounts))
    return next((unit for unit in units if unit is not None and unit.name in UNMISTAKABLE_LENGTHS), None)
