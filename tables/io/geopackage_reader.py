"""Reads a GeoPackage's table with nothing but SQLite, which is fast and needs neither QGIS nor GDAL."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...geodesy.errors import InputError, check_size, listing
from ...geodesy.progress import Progress
from ..model.crs import crs_text
from ..model.fields import Field
from ..model.shapes import Shapes
from ..model.table import Table
from .text_files import MOST_ROWS

_FLAGS_BYTE = 3
_HEADER_BYTES = 8
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)  # by the code in a geometry's flags
_ROWS_AT_A_TIME = 5000


def quoted(name: str) -> str:
    """Quote the name of a table or column for SQL."""
    return '"' + name.replace('"', '""') + '"'


@dataclass(frozen=True)
class StoredTable:
    """The cells by column as SQLite has them, and the geometries, if any."""

    cells: dict[str, list[Any]]
    shapes: Shapes | None

    def table(self) -> Table:
        """Return the cells as a table, in which each column has the narrowest kind that holds its values."""
        fields = (Field.of_cells(name, _kind(cells), cells) for name, cells in self.cells.items())
        return Table(tuple(fields), self.shapes)


def read_geopackage(path: Path, layer: str, progress: Progress) -> StoredTable:
    """Read one layer of a GeoPackage. `layer` may be empty if the file has only one."""
    try:
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA query_only = ON")
            name = _table_name(database, layer)
            cells = _cells(database, quoted(name), progress)
            shapes = _take_shapes(database, name, cells)
    except sqlite3.Error as error:
        raise InputError(f"it cannot be read as a GeoPackage: {error}.") from error
    return StoredTable(cells, shapes)


def _cells(database: sqlite3.Connection, table: str, progress: Progress) -> dict[str, list[Any]]:
    """Read all cells of a table, by column. The name `table` is already quoted."""
    (count,) = database.execute(f"SELECT count(*) FROM {table}").fetchone()  # nosec B608
    check_size(count, MOST_ROWS, "rows", "Split the layer.")
    cursor = database.execute(f"SELECT * FROM {table}")  # nosec B608
    cells: dict[str, list[Any]] = {name: [] for name, *_ in cursor.description}
    done = 0
    while rows := cursor.fetchmany(_ROWS_AT_A_TIME):
        for column, more in zip(cells.values(), zip(*rows)):
            column.extend(more)
        done += len(rows)
        progress.update(done / max(count, done))
    return cells


def _table_name(database: sqlite3.Connection, layer: str) -> str:
    """Return the name of the one table that `layer` means, or raise InputError with the choices."""
    query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
    names = [name for (name,) in database.execute(query)]
    matching = [name for name in names if not layer or name.lower() == layer.lower()]
    if len(matching) != 1:
        raise InputError(
            f"it has the layers {listing(names, 30)}. Choose one, as in 'job.gpkg|layername=marks'."
        )
    return str(matching[0])


def _take_shapes(database: sqlite3.Connection, name: str, cells: dict[str, list[Any]]) -> Shapes | None:
    """Take the geometry column out of `cells`, and return it with its CRS. Return None if there is none."""
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'").fetchone():
        return None
    query = """SELECT column_name, organization, organization_coordsys_id, definition, srs_id
        FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?"""
    geometry_column = database.execute(query, [name]).fetchone()
    if geometry_column is None:
        return None
    column, organization, code, definition, srs_id = geometry_column
    if definition == "undefined":
        definition = _newer_definition(database, srs_id)
    crs = None
    if organization.upper() == "EPSG":
        crs = f"EPSG:{code}"
    elif definition != "undefined":
        crs = crs_text(definition)
    return Shapes.of([blob and _wkb(blob) for blob in cells.pop(column)], crs)


def _newer_definition(database: sqlite3.Connection, srs_id: int) -> str:
    """Return a CRS's definition in WKT2, or "undefined".

    A CRS with heights may be stored only in that form, in a column that not every file has.
    """
    query = "SELECT definition_12_063 FROM gpkg_spatial_ref_sys WHERE srs_id = ?"
    try:
        (definition,) = database.execute(query, [srs_id]).fetchone()
    except sqlite3.OperationalError:
        return "undefined"
    return str(definition or "undefined")


def _wkb(blob: bytes) -> bytes:
    """Return the well-known binary in a GeoPackage geometry, without its header and envelope."""
    flags = blob[_FLAGS_BYTE]
    return blob[_HEADER_BYTES + _ENVELOPE_BYTES[flags >> 1 & 0b111] :]


def _kind(cells: list[Any]) -> type:
    """Return the first of str, int, float and object that holds all the cells."""
    types = set(map(type, cells)) - {type(None)}
    for kind, allowed in ((str, {str}), (int, {int}), (float, {int, float})):
        if types <= allowed:
            return kind
    return object
