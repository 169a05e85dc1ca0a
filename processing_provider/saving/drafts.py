"""Writes a table to a new file, and makes sure that it arrived whole."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter
from qgis.PyQt import sip

from ...geodesy.progress import Progress
from ...tables.io.geopackage_reader import quoted
from ...tables.model.csv_writer import write_csv
from ...tables.model.fields import Field
from ...tables.model.table import Table
from . import features, formats, geopackage_rows, height_crs
from .destinations import Destination
from .gdal_calls import check, execute, gdal_failures, open_vector, sql_text

_DATABASE_DRIVERS = ("GPKG", "SQLite", "SpatiaLite")


def _encoding(destination: Destination) -> str:
    """Return the encoding that the user asked for. The system's default counts as UTF-8."""
    encoding = destination.options.get("fileEncoding") or "UTF-8"
    return "UTF-8" if encoding.lower() in ("system", "utf-8", "utf8") else encoding


def _given_options(destination: Destination, key: str) -> list[str]:
    """Return the user's GDAL options of one kind, which come as a list or joined by bars."""
    given: Any = destination.options.get(key) or []
    return given.split("|") if isinstance(given, str) else list(given)


def write_draft(
    table: Table,
    destination: Destination,
    draft: Path,
    transforms: QgsCoordinateTransformContext,
    progress: Progress,
) -> None:
    """Write a table to the file `draft` in the destination's format, or raise OSError.

    A draft that already exists is a database, which gains a layer.
    """
    driver = destination.driver
    layer_options = _given_options(destination, "LAYER_OPTIONS")
    if driver == "CSV" and not layer_options and _encoding(destination) == "UTF-8":
        write_csv(table.fields, draft, progress)
        return
    if driver == "FlatGeobuf" and len(table) and not (table.shapes and all(table.shapes.wkb)):
        raise OSError("FlatGeobuf would drop the rows that have no geometry")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    options.fileEncoding = _encoding(destination)
    options.layerName = (destination.place and destination.place.table) or destination.options["layerName"]
    dataset_options = _given_options(destination, "DATASOURCE_OPTIONS")
    options.datasourceOptions = dataset_options or QgsVectorFileWriter.defaultDatasetOptions(driver)
    if driver == "FlatGeobuf" and not layer_options:
        layer_options = ["SPATIAL_INDEX=NO"]  # an index sorts the rows, and so spoils the order of a line
    layer_options = layer_options or QgsVectorFileWriter.defaultLayerOptions(driver)
    if driver == "CSV":
        table = formats.guarded(table)
    key = ""
    if driver in _DATABASE_DRIVERS:
        table, key = formats.with_primary_key(table, "fid" if driver == "GPKG" else "ogc_fid")
        geometry = destination.options.get("geometryColumn") or ("geom" if driver == "GPKG" else "geometry")
        required = {"FID": key, "GEOMETRY_NAME": formats.free_name(geometry, table)}
        if driver != "GPKG":
            required["LAUNDER"] = "NO"
        others = [option for option in layer_options if option.partition("=")[0] not in required]
        layer_options = [*others, *(f"{name}={value}" for name, value in required.items())]
    options.layerOptions = layer_options
    if driver in height_crs.DRIVERS_WITH_HEIGHTS and table.shapes and height_crs.compound_crs(table):
        with tempfile.TemporaryDirectory() as folder:
            without_heights = Path(folder, draft.name)
            _write_layer(table, without_heights, options, key, transforms, progress)
            _check_rows(without_heights, options, len(table))
            height_crs.copy_with_crs(without_heights, draft, str(table.shapes.crs), options)
    else:
        _write_layer(table, draft, options, key, transforms, progress)
    _check_rows(draft, options, len(table))


def _write_layer(
    table: Table,
    draft: Path,
    options: Any,
    key: str,
    transforms: QgsCoordinateTransformContext,
    progress: Progress,
) -> None:
    """Write a table in the fastest way that keeps its values. `key` names a database table's primary key."""
    if draft.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    if options.driverName == "GPKG" and geopackage_rows.can_fill(table):
        _write(table.take(np.arange(0)), draft, options, transforms, progress)
        geopackage_rows.fill(draft, options.layerName, key, table, progress)
    elif key:
        _write(table, draft, options, transforms, progress)
        _restore_times(table, formats.cut_times(table, options.driverName), draft, options.layerName, key)
    else:
        _write(formats.with_exact_times(table, options.driverName), draft, options, transforms, progress)


def _restore_times(table: Table, times: list[Field], draft: Path, name: str, key: str) -> None:
    """Give these columns of times in a database's new table their milliseconds and zones back."""
    if not times:
        return
    ids = table.field(key).cells() if key in table.names else range(1, len(table) + 1)
    dataset = open_vector(draft, update=True)
    with gdal_failures():
        check(dataset.StartTransaction())
        for field in times:
            start = f"UPDATE {quoted(name)} SET {quoted(field.name)}"  # nosec B608
            for fid, cell in zip(ids, field.cells()):
                if cell is not None:
                    execute(dataset, f"{start} = {sql_text(cell)} WHERE {quoted(key)} = {fid}")
        check(dataset.CommitTransaction())


def _write(
    table: Table, draft: Path, options: Any, transforms: QgsCoordinateTransformContext, progress: Progress
) -> None:
    """Write a table feature by feature through QGIS, and close the file."""
    writer = QgsVectorFileWriter.create(str(draft), *features.layout(table), transforms, options)
    try:
        if writer.hasError():
            raise OSError(" ".join(writer.errorMessage().split()))
        with gdal_failures():
            features.add_features(writer, table, progress)
            sip.delete(writer)  # most formats write their last part, or everything, only now
    finally:
        if not sip.isdeleted(writer):
            sip.delete(writer)


def _check_rows(draft: Path, options: Any, rows: int) -> None:
    """Open the draft again, and raise OSError if it has fewer rows than were written."""
    driver = gdal.GetDriverByName(options.driverName.replace("SpatiaLite", "SQLite"))
    if not rows or driver is None or not driver.GetMetadataItem(gdal.DCAP_OPEN):
        return
    if not draft.exists() and draft.suffix.lower() != ".shp":
        raise OSError(f"QGIS does not write files that end in {draft.suffix}, but adds another ending")
    # A Shapefile without geometry is a bare .dbf file.
    dataset = open_vector(draft if draft.exists() else draft.with_suffix(".dbf"))
    with gdal_failures():
        layers = [dataset.GetLayer(number) for number in range(dataset.GetLayerCount())]
        if options.driverName in _DATABASE_DRIVERS:
            layers = [dataset.GetLayerByName(options.layerName)]
        arrived = sum(layer.GetFeatureCount() for layer in layers if layer is not None)
    if arrived < rows:
        raise OSError(f"only {arrived:,} of {rows:,} rows arrived")
