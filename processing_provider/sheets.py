"""Finds the sheet of a workbook that is meant, and mends what QGIS loses in reading it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from osgeo import ogr

from ..fieldfiles.text.text_table import HEADER_SEARCH_ROWS
from ..geodesy.arrays import Array
from ..tables.io.sheet_choice import choose_sheet
from ..tables.model.column import Column
from ..tables.model.fields import Field
from ..tables.model.input_table import Remark
from ..tables.model.table import Table
from .compat import new_field
from .saving.gdal_calls import open_vector
from .saving.places import Place


def likely_sheet(path: Path, columns: Sequence[Column]) -> tuple[str, tuple[Remark, ...]]:
    """The source of the sheet that has these columns, and what to say of that choice."""
    try:
        workbook = open_vector(path)
    except OSError:
        return str(path), ()
    if workbook.GetLayerCount() < 2:
        return str(path), ()
    tops = {}
    for sheet in map(workbook.GetLayer, range(workbook.GetLayerCount())):
        rows = (list(each.items().values()) for each in islice(sheet, HEADER_SEARCH_ROWS))
        tops[sheet.GetName()] = [[each.name for each in sheet.schema], *rows]
    name, remarks = choose_sheet(tops, {key for column in columns for key in column.keys})
    return f"{path}|layername={name}", remarks


def with_times_of_day(table: Table, fids: Array, place: Place) -> Table:
    """GDAL takes a cell whose format has h:mm, with one h, for a date, and then QGIS drops its time."""
    dates = [each for each in table.fields if each.native is not None and each.native.typeName() == "Date"]
    if not dates or place.path is None or (fids < 0).any():
        return table
    workbook = open_vector(place.path)
    sheet = workbook.GetLayerByName(place.table) if place.table else workbook.GetLayer(0)
    features = [sheet.GetFeature(fid) for fid in fids.tolist()]
    mended = {each.name: _with_times(each, features) for each in dates}
    return replace(table, fields=tuple(mended.get(each.name, each) for each in table.fields))


def _with_times(field: Field, features: list[Any]) -> Field:
    moments = [_moment(each, field.name) for each in features]
    if all(each is None or each.time() == datetime.min.time() for each in moments):
        return field
    cells = [each and each.isoformat() for each in moments]
    return Field.of_cells(field.name, object, cells, new_field(field.name, datetime))


def _moment(feature: ogr.Feature | None, name: str) -> datetime | None:
    if feature is None or not feature.IsFieldSetAndNotNull(name):
        return None
    year, month, day, hour, minute, second, _ = feature.GetFieldAsDateTime(name)
    return datetime(year, month, day, hour, minute) + timedelta(seconds=round(second, 3))
