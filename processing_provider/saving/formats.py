"""Fits a table to what a format can hold, so that nothing is dropped or garbled on the way in."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np
from qgis.core import Qgis, QgsField

from ...fieldfiles.text.values import header_unit, spreadsheet_safe
from ...geodesy.errors import listing
from ...tables.model.column import Column
from ...tables.model.fields import Field
from ...tables.model.ownership import LONGEST_NAME, shortened
from ...tables.model.table import Table
from ..compat import new_field

LONGEST_SHAPEFILE_TEXT = 254  # bytes
_DRIVERS_WITH_ZONES = ("GPKG", "SQLite", "FlatGeobuf", "GeoJSON", "GeoJSONSeq", "GML")
_EXACT_TIME = re.compile(r"\d\d:\d\d:\d\d(\.\d+|(\.\d+)?(Z|[+-]\d\d:\d\d))$")


def free_name(wanted: str, table: Table) -> str:
    """Return the wanted name, with a number added if the table already has such a column."""
    taken = {name.lower() for name in table.names}
    candidates = (wanted, *(f"{wanted}_{number}" for number in range(1, len(taken) + 2)))
    return next(name for name in candidates if name not in taken)


def with_primary_key(table: Table, wanted: str = "fid") -> tuple[Table, str]:
    """Return the table as a database can key it, and the name of its key column.

    A column with the `wanted` name stays the key, with its values, if that keeps the rows in order. Otherwise
    it is an ordinary column, and the key gets another name.
    """
    field = next((other for other in table.fields if other.name.lower() == wanted), None)
    if field is None:
        return table, wanted
    if field.kind is int:
        values = field.values.copy()
        values[field.empty] = values.max(initial=0) + 1 + np.arange(field.empty.sum())
        if (np.diff(values) > 0).all() and (values >= 0).all():
            keyed = Field(field.name, int, values, np.zeros(len(values), dtype=bool), None, field.native)
            fields = tuple(keyed if other is field else other for other in table.fields)
            return replace(table, fields=fields), field.name
    return table, free_name(wanted, table)


def has_distinct_fids(table: Table) -> bool:
    """Return whether the column fid, if there is one, is free of repeated values."""
    fids = [
        field.values[~field.empty]
        for field in table.fields
        if field.name.lower() == "fid" and field.kind is int
    ]
    return all(len(np.unique(values)) == len(values) for values in fids)


def holds_times(field: Field) -> bool:
    """Return whether a column comes from a layer's field of dates with times."""
    return isinstance(field.native, QgsField) and field.native.type() == new_field("", datetime).type()


def cut_times(table: Table, driver: str) -> list[Field]:
    """Return the columns of times whose milliseconds or zone would be dropped in writing with this driver.

    QGIS before 3.34 drops them in every format.
    """
    if Qgis.QGIS_VERSION_INT >= 33400 and driver in _DRIVERS_WITH_ZONES:
        return []
    return [
        field
        for field in table.fields
        if field.kind is object
        and any(isinstance(cell, str) and _EXACT_TIME.search(cell) for cell in field.values.tolist())
    ]


def with_exact_times(table: Table, driver: str) -> Table:
    """Turn the columns of times that would be cut into text."""
    texts = {field.name: Field.of_texts(field.name, field.objects()) for field in cut_times(table, driver)}
    return replace(table, fields=tuple(texts.get(field.name, field) for field in table.fields))


def guarded(table: Table) -> Table:
    """Return the table with no header or cell that a spreadsheet would run as a formula."""
    fields = []
    for field in table.fields:
        safe = replace(field, name=spreadsheet_safe(field.name))
        if field.kind is str:
            texts = [spreadsheet_safe(text) for text in field.values.tolist()]
            safe = replace(safe, values=np.array(texts, dtype=object))
        fields.append(safe)
    return replace(table, fields=tuple(fields))


def _fits(name: str) -> bool:
    return len(name.encode()) <= LONGEST_NAME


def _short_names(name: str, known: Collection[Column]) -> Iterator[str]:
    """Yield shorter names for a column of a Shapefile, the best first.

    The spellings by which Plumbline still finds the column and its unit come before the name cut off.
    """
    unit = f"[{header_unit(name)}]" if header_unit(name) else ""
    yield shortened(name)
    for column in (column for column in known if column.find([name])):
        yield from (spelling + unit for spelling in (column.name, *column.aliases.split()))
    for ending in ("", *(f"_{number}" for number in range(1, 1000))):
        room = LONGEST_NAME - len((ending + unit).encode())
        has_room_for_unit = room > 2
        length = room if has_room_for_unit else LONGEST_NAME - len(ending)
        stem = name.encode()[:length].decode(errors="ignore")
        yield stem.rstrip(" [(") + ending + (unit if has_room_for_unit else "")


def for_shapefile(table: Table, known: Collection[Column]) -> tuple[Table, list[str]]:
    """Return the table with names that fit a Shapefile, and a clause for each thing that is lost."""
    taken = {name.lower() for name in table.names if _fits(name)}
    fields, renamed, cut = [], [], []
    for field in table.fields:
        name = field.name
        if not _fits(name):
            name = next(
                short for short in _short_names(name, known) if _fits(short) and short.lower() not in taken
            )
            taken.add(name.lower())
            renamed.append(f"'{field.name}' is '{name}'")
        if field.kind is str and any(
            len(text.encode()) > LONGEST_SHAPEFILE_TEXT for text in field.values.tolist()
        ):
            cut.append(f"'{name}'")
        fields.append(replace(field, name=name))
    losses = []
    if renamed:
        losses.append(
            f"a Shapefile's column names have at most {LONGEST_NAME} characters, so {listing(renamed, 30)}"
        )
    if cut:
        losses.append(f"a Shapefile cuts texts at {LONGEST_SHAPEFILE_TEXT} bytes, as in {listing(cut)}")
    return replace(table, fields=tuple(fields)), losses
