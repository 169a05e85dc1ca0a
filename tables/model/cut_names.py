"""Finds the columns whose names a Shapefile has cut to ten characters."""

from __future__ import annotations

from collections.abc import Sequence

from ...fieldfiles.text.values import header_key
from .column import Column
from .fields import Field
from .ownership import LONGEST_NAME
from .texts import sampled_numbers


def cut_to(column: Column, fields: Sequence[Field], declared: Sequence[Column]) -> list[int]:
    """Return the indices of the fields whose names are cut from one of the column's names.

    A name that could also stand for another of the `declared` columns does not count.
    """
    if any(len(field.name) > LONGEST_NAME for field in fields):
        return []
    others = [other for other in declared if other.name != column.name]
    return [
        index
        for index, field in enumerate(fields)
        if len(field.name.encode()) == LONGEST_NAME
        and _is_cut_from(column, field)
        and not any(
            _is_cut_from(other, field) or (other.kind is float and other.find([field.name]))
            for other in others
        )
    ]


def _is_cut_from(column: Column, field: Field) -> bool:
    """Return whether the field's name begins one of the column's names, and its values fit the column."""
    key = header_key(field.name)
    if not any(spelling.startswith(key) and spelling != key for spelling in column.keys):
        return False
    if column.kind is not float:
        return True
    numbers = sampled_numbers(field)
    # 'instrument' is a height if it holds 1.552, but not if it holds a model's name or number.
    return numbers is not None and (key != "instrument" or bool((numbers % 1 > 0).any()))
