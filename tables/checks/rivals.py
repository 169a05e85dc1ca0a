"""Finds the columns that fit a role as well as the one that was read, but say something else."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...fieldfiles.text.angles import parse_dms
from ...geodesy.arrays import Array
from ..model import columns
from ..model.ambiguous_names import other_meanings
from ..model.column import ANGLE, Column
from ..model.fields import Field
from ..model.findings import Refusal
from ..model.input_table import InputTable
from ..model.texts import as_ids

_SAME_LENGTH = 0.001  # metres, which allows for a rounded copy
_SAME_SHARE = 2e-6  # of any other value


def rivals(table: InputTable, column: Column, source: Field, unused: Iterable[Field]) -> list[str]:
    """Return the names of the `unused` fields that have one of the column's names and contradict `source`."""
    return [
        field.name
        for field in unused
        if _could_serve(table, column, source, field) and _disagree(table, column, source, field)
    ]


def _could_serve(table: InputTable, column: Column, source: Field, field: Field) -> bool:
    """Return whether the field has one of the column's names.

    Beside a fuller name, a single letter means something else, as N does beside northing. Only H and Z are
    always heights.
    """
    key, _ = column.split(field.name)
    source_key, _ = column.split(source.name)
    is_mere_letter = len(key) == 1 and key.isascii() and len(source_key) > 1 and column is not columns.HEIGHT
    if key not in column.keys or is_mere_letter:
        return False
    return field.name.lower() not in other_meanings(column, table.data, table.chosen)


def _disagree(table: InputTable, column: Column, source: Field, field: Field) -> bool:
    """Return whether reading the field in place of `source` would give other values."""
    if column.kind is str:
        # Other ids could be mistaken for these only if they have some in common.
        ours, theirs = as_ids(source), as_ids(field)
        both = (ours != "") & (theirs != "")
        return bool((ours != theirs)[both].any() and np.isin(theirs[both], ours).any())
    try:
        ours, theirs = _values(table, column, source), _values(table, column, field)
    except Refusal:
        return False
    if np.isnan(ours).all():
        return bool(np.isfinite(theirs).any())
    allowed = _SAME_LENGTH if column.unit == "m" and not column.is_small else _SAME_SHARE * np.abs(ours)
    return bool((np.abs(ours - theirs) > allowed).any())


def _values(table: InputTable, column: Column, field: Field) -> Array:
    """Read a field as if the user had chosen it for the column."""
    trial = replace(table.quietly(), chosen={**table.chosen, column.name: field.name.strip()})
    if column.unit == ANGLE and not field.is_numeric:
        degrees = trial.parsed(column, lambda cell: parse_dms(cell) or np.nan)
        if np.isfinite(degrees).any():
            return degrees
    try:
        return trial.numbers(column)
    except Refusal:
        if column.kind is not int:
            raise
        return trial.flags(column)
