"""Finds the columns whose names a Shapefile has cut to ten characters."""

from __future__ import annotations

from collections.abc import Sequence

from ...fieldfiles.text.values import header_key
from .column import Column
from .fields import Field
from .ownership import LONGEST_NAME
from .texts import as_numbers


def cut_to(column: Column, fields: Sequence[Field], declared: Sequence[Column]) -> list[int]:
    """Which of the `fields` have the beginning of one of its names, and of no other `declared` column's."""
    if any(len(each.name) > LONGEST_NAME for each in fields):
        return []
    others = [each for each in declared if each.name != column.name]
    return [
        index
        for index, field in enumerate(fields)
        if len(field.name.encode()) == LONGEST_NAME
        and _begins(column, field)
        and not any(
            _begins(each, field) or (each.kind is float and each.find([field.name])) for each in others
        )
    ]


def _begins(column: Column, field: Field) -> bool:
    key = header_key(field.name)
    if not any(each.startswith(key) and each != key for each in column.keys):
        return False
    if column.kind is not float:
        return True
    numbers = as_numbers(field)
    # 'instrument' is a height if it holds 1.552, but not if it holds a model's name or number.
    return numbers is not None and (key != "instrument" or bool((numbers % 1 > 0).any()))
