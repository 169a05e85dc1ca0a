"""Writes a plan's GeoPackage. It replaces no file that holds anything but a plan as it was saved."""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr, osr

from ...computations.planning.plan_tables import PLAN_LAYER
from ...geodesy.errors import InputError
from ...processing_provider.compat import tr
from ...tables.io.geopackage_reader import quoted
from ...tables.model.table import Table
from ...tables.staging import replacing

_FIELD_TYPES = {float: ogr.OFTReal, int: ogr.OFTInteger, str: ogr.OFTString}


def _checksum(database: sqlite3.Connection) -> str:
    """Of the names, columns and rows of all layers."""
    digest = hashlib.sha256()
    for (name,) in database.execute("SELECT table_name FROM gpkg_contents ORDER BY table_name").fetchall():
        rows = database.execute(f"SELECT * FROM {quoted(name)}")  # nosec B608
        digest.update(repr((name, rows.description, rows.fetchall())).encode())
    return f"Saved with checksum {digest.hexdigest()}"


def _seal(path: Path) -> None:
    with closing(sqlite3.connect(path)) as database, database:
        statement = "UPDATE gpkg_contents SET description = ? WHERE table_name = ?"
        database.execute(statement, (_checksum(database), PLAN_LAYER))


def _is_untouched_plan(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(path)) as database:
            statement = "SELECT description FROM gpkg_contents WHERE table_name = ?"
            sealed = database.execute(statement, (PLAN_LAYER,)).fetchone()
            return bool(sealed == (_checksum(database),))
    except sqlite3.Error:
        return False


def _check(result: Any) -> None:
    """GDAL raises only if somebody has asked it to."""
    if result != ogr.OGRERR_NONE:
        raise OSError(gdal.GetLastErrorMsg())


def _write_layer(file: Any, name: str, table: Table) -> None:
    crs = None
    if table.shapes and table.shapes.crs:
        crs = osr.SpatialReference()
        crs.SetFromUserInput(table.shapes.crs)
    layer = file.CreateLayer(name, crs, int(table.shapes.wkb_type) if table.shapes else ogr.wkbNone)
    if layer is None:
        raise OSError(gdal.GetLastErrorMsg())
    for field in table.fields:
        _check(layer.CreateField(ogr.FieldDefn(field.name, _FIELD_TYPES[field.kind])))
    for row, cells in enumerate(zip(*(field.cells() for field in table.fields))):
        feature = ogr.Feature(layer.GetLayerDefn())
        for index, cell in enumerate(cells):
            if cell is not None:
                feature.SetField(index, cell)
        if table.shapes and (wkb := table.shapes.wkb[row]):
            feature.SetGeometry(ogr.CreateGeometryFromWkb(wkb))
        _check(layer.CreateFeature(feature))


def _write(path: Path, tables: Mapping[str, Table]) -> None:
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    if file is None:
        raise OSError(gdal.GetLastErrorMsg())
    _check(file.StartTransaction())
    for name, table in tables.items():
        _write_layer(file, name, table)
    _check(file.CommitTransaction())


def save_geopackage(path: Path, tables: Mapping[str, Table]) -> None:
    if path.is_file() and path.stat().st_size and not _is_untouched_plan(path):
        text = tr("{} holds readings or other data, so it was left as it is. Choose another name.")
        raise InputError(text.format(path.name))
    with replacing(path) as draft:
        try:
            _write(draft, tables)
            _seal(draft)
        except (RuntimeError, sqlite3.Error) as error:
            raise OSError(str(error)) from None
