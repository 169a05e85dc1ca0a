"""Adds and updates columns of a table in a GeoPackage or SQLite file, and touches no other cell."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from osgeo import ogr

from ...geodesy.progress import Progress
from ...tables.io.geopackage_reader import quoted
from ..compat import field_kind
from ..saving.earlier_results import mark_after_writing
from ..saving.gdal_calls import check, execute, gdal_failures, sql_text
from ..saving.marks import MarkedTable
from .plan import ColumnChange, filled_names

_OGR_TYPES = {float: ogr.OFTReal, int: ogr.OFTInteger64, str: ogr.OFTString}


def _literal(value: Any) -> str:
    """Return a number, a text or None as SQL."""
    if value is None:
        return "NULL"
    return sql_text(value) if isinstance(value, str) else repr(value).replace("inf", "9e999")


def store(dataset: Any, name: str, changes: Sequence[ColumnChange], progress: Progress) -> None:
    """Make the changes to the table `name`, and mark it, or raise OSError.

    `dataset` is open in GDAL, within a transaction.
    """
    marked = MarkedTable(partial(execute, dataset), name)
    names_before, mark_before = marked.names(), marked.read()
    with gdal_failures():
        table = dataset.GetLayerByName(name)
        if table is None:
            raise OSError("another program has deleted the table meanwhile")
        for field in (change.new_field for change in changes if change.new_field is not None):
            check(table.CreateField(ogr.FieldDefn(field.name(), _OGR_TYPES[field_kind(field) or str])))
    _update(dataset, name, table.GetFIDColumn() or "rowid", changes, progress)
    if mark := mark_after_writing(names_before, filled_names(changes), mark_before):
        marked.write(mark)


def _update(dataset: Any, name: str, key: str, changes: Sequence[ColumnChange], progress: Progress) -> None:
    """Set the changed cells with SQL. GDAL would write each whole row anew, as far as it understood it."""
    settings: dict[int, list[str]] = {}
    for change in changes:
        column = quoted(change.name)
        for fid, value in zip(change.fids, change.new):
            settings.setdefault(fid, []).append(f"{column} = {_literal(value)}")
    rows = f"{quoted(name)} WHERE {quoted(key)} IN ({', '.join(map(str, settings))})"
    if execute(dataset, f"SELECT count(*) AS present FROM {rows}") != [[len(settings)]]:  # nosec B608
        raise OSError("another program has deleted one of its rows meanwhile")
    for fid in progress.each(list(settings)):
        cells = ", ".join(settings[fid])
        execute(dataset, f"UPDATE {quoted(name)} SET {cells} WHERE {quoted(key)} = {fid}")  # nosec B608
