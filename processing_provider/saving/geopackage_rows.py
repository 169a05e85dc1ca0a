"""Fills a new GeoPackage's empty table through SQLite, several times as fast as feature by feature.

It takes numbers, texts, points, straight lines and polygons without holes. QGIS writes any other table.
"""

from __future__ import annotations

import sqlite3
import struct
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.progress import Progress
from ...tables.io.geopackage_reader import quoted
from ...tables.model.fields import Field
from ...tables.model.shapes import Boxes
from ...tables.model.table import Table
from .bulk_insert import insert_columns
from .spatial_index import fill_index

_ROWS_AT_A_TIME = 10_000
_LITTLE_ENDIAN_WITHOUT_ENVELOPE = 1


def can_fill(table: Table) -> bool:
    """Return whether all the table's columns and geometries are of the kinds that `fill` writes."""
    has_plain_fields = all(field.name and field.kind is not object for field in table.fields)
    return has_plain_fields and (table.shapes is None or table.shapes.boxes is not None)


def fill(path: Path, name: str, key: str, table: Table, progress: Progress) -> None:
    """Insert the table's rows into the empty layer `name`, whose primary key is `key`, or raise OSError."""
    try:
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA journal_mode = MEMORY")  # a draft that fails is thrown away
            database.execute("BEGIN")
            triggers = _drop_triggers(database, name)  # they call functions that only GDAL has
            _insert(database, name, key, table, progress)
            for statement in triggers:
                database.execute(statement)
            database.commit()
    except (sqlite3.Error, UnicodeError) as error:
        raise OSError(str(error)) from error


def _drop_triggers(database: sqlite3.Connection, name: str) -> list[str]:
    """Drop a table's triggers, and return the statements that make them again."""
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
    triggers = dict(database.execute(query, [name]))
    for trigger in triggers:
        database.execute(f"DROP TRIGGER {quoted(trigger)}")
    return list(triggers.values())


def _has_table(database: sqlite3.Connection, name: str) -> bool:
    return database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [name]).fetchone() is not None


def _insert(database: sqlite3.Connection, name: str, key: str, table: Table, progress: Progress) -> None:
    """Insert the rows, and do the triggers' work: the spatial index, the extent and the row count."""
    ids = table.field(key).values if key in table.names else np.arange(len(table)) + 1
    boxes = table.shapes and table.shapes.boxes
    if boxes:
        query = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?"
        column, srs_id = database.execute(query, [name]).fetchone()
        header = struct.pack("<2sBBi", b"GP", 0, _LITTLE_ENDIAN_WITHOUT_ENVELOPE, srs_id)
        _describe_extent(database, name, column, ids, boxes)
    filled = [field for field in table.fields if not field.empty.all()]
    for first in progress.each(range(0, len(table), _ROWS_AT_A_TIME)):
        rows = slice(first, first + _ROWS_AT_A_TIME)
        columns = {key: ids[rows].tolist(), **{field.name: _cells(field.take(rows)) for field in filled}}
        if table.shapes:
            columns[column] = [wkb and header + wkb for wkb in table.shapes.wkb[rows]]
        insert_columns(database, name, columns)
    if _has_table(database, "gpkg_ogr_contents"):
        database.execute(
            "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?", [len(table), name]
        )


def _cells(field: Field) -> list[Any]:
    """Return a column's values for SQLite. It stores NaN as NULL, and takes that much faster than None."""
    return list(field.values.tolist()) if field.kind is float else field.cells()


def _describe_extent(database: sqlite3.Connection, name: str, column: str, ids: Array, boxes: Boxes) -> None:
    """Store the layer's bounding box, and fill its spatial index."""
    if not len(boxes.rows):
        return
    statement = "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? WHERE table_name = ?"
    database.execute(statement, [*boxes.low.min(axis=0).tolist(), *boxes.high.max(axis=0).tolist(), name])
    index = f"rtree_{name}_{column}"
    if _has_table(database, index):
        fill_index(database, index, ids[boxes.rows], boxes.low, boxes.high)
