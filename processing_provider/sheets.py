"""Finds the sheet of a workbook that is meant, and mends what QGIS loses in reading it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import ogr

from ..fieldfiles.text.text_table import HEADER_SEARCH_ROWS
from ..geodesy.arrays import Array
from ..tables.io.sheet_choice import choose_sheet
from ..tables.model.column import Column
from ..tables.model.fields import Field
from ..tables.model.findings import Remark
from ..tables.model.table import Table
from .compat import new_field
from .saving.gdal_calls import open_vector
from .saving.places import Place

_GDAL_DATE = re.compile(r"(\d{4})/(\d\d)/(\d\d)(?: (\d\d:\d\d:\d\d(?:\.\d+)?))?", re.ASCII)


def likely_sheet(path: Path, columns: Sequence[Column]) -> tuple[str, tuple[Remark, ...]]:
    """Return the source of the sheet that has these columns, and what to say of that choice."""
    try:
        workbook = open_vector(path)
    except OSError:
        return str(path), ()
    if workbook.GetLayerCount() < 2:
        return str(path), ()
    tops = {}
    for sheet in map(workbook.GetLayer, range(workbook.GetLayerCount())):
        rows = (list(feature.items().values()) for feature in islice(sheet, HEADER_SEARCH_ROWS))
        tops[sheet.GetName()] = [[field.name for field in sheet.schema], *rows]
    name, remarks = choose_sheet(tops, {key for column in columns for key in column.keys})
    return f"{path}|layername={name}", remarks


def with_repeated_names(table: Table, place: Place) -> Table:
    """Call a second column 'dh' 'dh_', as in a text file. QGIS calls it 'dh_1', which hides the clash."""
    stems = [re.sub(r"_\d+$", "", name) for name in table.names]
    if len(set(stems)) == len(stems) or place.path is None:
        return table
    workbook = open_vector(place.path)
    sheet = workbook.GetLayerByName(place.table) if place.table else workbook.GetLayer(0)
    typed = {field.name for field in sheet.schema}
    fields: list[Field] = []
    for number, (field, stem) in enumerate(zip(table.fields, stems)):
        is_repeated = field.name not in typed and stem in typed
        fields.append(replace(field, name=stem + "_" * stems[:number].count(stem)) if is_repeated else field)
    return replace(table, fields=tuple(fields))


def with_iso_dates(table: Table) -> Table:
    """Spell the dates in a sheet's columns of text as in its columns of dates, and not as 2025/01/02."""

    def iso(text: str) -> str:
        match = _GDAL_DATE.fullmatch(text)
        if match is None:
            return text
        *day, clock = match.groups()
        return "-".join(day) + ("" if clock in (None, "00:00:00") else f"T{clock}")

    fields = (
        replace(field, values=np.array(list(map(iso, field.values)), dtype=object))
        if field.kind is str
        else field
        for field in table.fields
    )
    return replace(table, fields=tuple(fields))


def with_times_of_day(table: Table, fids: Array, place: Place) -> Table:
    """Restore the times of day in a sheet's columns of dates.

    GDAL takes a cell whose format has h:mm, with one h, for a date, and then QGIS drops its time.
    """
    dates = [
        field for field in table.fields if field.native is not None and field.native.typeName() == "Date"
    ]
    if not dates or place.path is None or (fids < 0).any():
        return table
    workbook = open_vector(place.path)
    sheet = workbook.GetLayerByName(place.table) if place.table else workbook.GetLayer(0)
    features = [sheet.GetFeature(fid) for fid in fids.tolist()]
    mended = {field.name: _with_times(field, features) for field in dates}
    return replace(table, fields=tuple(mended.get(field.name, field) for field in table.fields))


def _with_times(field: Field, features: list[Any]) -> Field:
    """Return a column of dates with the times that GDAL has read, or unchanged if all are at midnight."""
    moments = [_moment(feature, field.name) for feature in features]
    if all(moment is None or moment.time() == datetime.min.time() for moment in moments):
        return field
    cells = [moment and moment.isoformat() for moment in moments]
    return Field.of_cells(field.name, object, cells, new_field(field.name, datetime))


def _moment(feature: ogr.Feature | None, name: str) -> datetime | None:
    """Return a feature's date and time, or None if it has none."""
    if feature is None or not feature.IsFieldSetAndNotNull(name):
        return None
    year, month, day, hour, minute, second, _ = feature.GetFieldAsDateTime(name)
    return datetime(year, month, day, hour, minute) + timedelta(seconds=round(second, 3))
