"""Restores the time zones that QGIS, before 3.34, drops when it reads a file."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import Qgis

from ..geodesy.arrays import Array
from ..tables.model.fields import Field
from ..tables.model.table import Table
from .saving.formats import holds_times
from .saving.gdal_calls import open_vector
from .saving.places import Place

_UTC = 100  # GDAL's flag for it; each step from there is a quarter of an hour
_NO_ZONE = (0, 1)  # unknown, and local time


def _zone(flag: int) -> str:
    """Return GDAL's flag of a time zone as the end of an ISO time."""
    if flag in _NO_ZONE:
        return ""
    hours, minutes = divmod(15 * abs(flag - _UTC), 60)
    return "Z" if flag == _UTC else f"{'+' if flag > _UTC else '-'}{hours:02}:{minutes:02}"


def with_time_zones(table: Table, fids: Array, place: Place) -> Table:
    """Give each time that was read from a file the zone that is stored with it. An edited time has none."""
    times = [field for field in table.fields if holds_times(field)]
    if not times or place.path is None or Qgis.QGIS_VERSION_INT >= 33400:
        return table
    try:
        file = open_vector(place.path)
    except OSError:
        return table
    layer = file.GetLayerByName(place.table) if place.table else file.GetLayer(0)
    if layer is None:
        return table
    stored = {feature.GetFID(): feature for feature in layer}
    features = [stored.get(fid) for fid in fids.tolist()]
    mended = {field.name: _with_zones(field, features) for field in times}
    return replace(table, fields=tuple(mended.get(field.name, field) for field in table.fields))


def _with_zones(field: Field, features: list[Any]) -> Field:
    """Return a column of times with the zones of GDAL's features, where those have the same clock time."""
    cells = field.cells()
    for row, (cell, feature) in enumerate(zip(cells, features)):
        if isinstance(cell, str) and feature is not None and feature.GetFieldIndex(field.name) >= 0:
            year, month, day, hour, minute, _, flag = feature.GetFieldAsDateTime(field.name)
            if (
                cell.startswith(f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}")
                and cell[16:].strip(":.0123456789") == ""
            ):
                cells[row] = cell + _zone(flag)
    return Field.of_cells(field.name, object, cells, field.native)
