"""Writes a table to a new file, and makes sure that it arrived whole."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter
from qgis.PyQt import sip

from ...geodesy.progress import Progress
from ...tables.model.csv_writer import write_csv
from ...tables.model.table import Table
from . import features, formats, geopackage_rows
from .destinations import Destination
from .gdal_calls import gdal_failures, open_vector

_DATABASE_DRIVERS = ("GPKG", "SQLite", "SpatiaLite")


def _encoding(destination: Destination) -> str:
    encoding = destination.options.get("fileEncoding") or "UTF-8"
    return "UTF-8" if encoding.lower() in ("system", "utf-8", "utf8") else encoding


def _given_options(destination: Destination, key: str) -> list[str]:
    given: Any = destination.options.get(key) or []
    return given.split("|") if isinstance(given, str) else list(given)


def write_draft(
    table: Table,
    destination: Destination,
    draft: Path,
    transforms: QgsCoordinateTransformContext,
    progress: Progress,
) -> None:
    """A draft that exists is a database, which gains a layer. Raises OSError on any failure."""
    driver = destination.driver
    layer_options = _given_options(destination, "LAYER_OPTIONS")
    if driver == "CSV" and not layer_options and _encoding(destination) == "UTF-8":
        write_csv(table.fields, draft, progress)
        return
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver
    options.fileEncoding = _encoding(destination)
    options.layerName = (destination.place and destination.place.table) or destination.options["layerName"]
    options.datasourceOptions = _given_options(
        destination, "DATASOURCE_OPTIONS"
    ) or QgsVectorFileWriter.defaultDatasetOptions(driver)
    layer_options = layer_options or QgsVectorFileWriter.defaultLayerOptions(driver)
    if driver == "CSV":
        table = formats.guarded(table)
    if driver in _DATABASE_DRIVERS:
        table, key = formats.with_primary_key(table, "fid" if driver == "GPKG" else "ogc_fid")
        geometry = destination.options.get("geometryColumn") or ("geom" if driver == "GPKG" else "geometry")
        own = {"FID": key, "GEOMETRY_NAME": formats.free_name(geometry, table)}
        own.update({} if driver == "GPKG" else {"LAUNDER": "NO"})
        others = [each for each in layer_options if each.partition("=")[0] not in own]
        layer_options = [*others, *(f"{name}={value}" for name, value in own.items())]
    options.layerOptions = layer_options
    if draft.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    if driver == "GPKG" and geopackage_rows.can_fill(table):
        _write(table.take(np.arange(0)), draft, options, transforms, progress)
        geopackage_rows.fill(draft, options.layerName, key, table, progress)
    else:
        _write(formats.with_exact_times(table), draft, options, transforms, progress)
    _check_rows(draft, options, len(table))


def _write(
    table: Table, draft: Path, options: Any, transforms: QgsCoordinateTransformContext, progress: Progress
) -> None:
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
    driver = gdal.GetDriverByName(options.driverName.replace("SpatiaLite", "SQLite"))
    if not rows or driver is None or not driver.GetMetadataItem(gdal.DCAP_OPEN):
        return
    # A Shapefile without geometry is a bare .dbf file.
    dataset = open_vector(draft if draft.exists() else draft.with_suffix(".dbf"))
    with gdal_failures():
        layers = [dataset.GetLayer(number) for number in range(dataset.GetLayerCount())]
        if options.driverName in _DATABASE_DRIVERS:
            layers = [dataset.GetLayerByName(options.layerName)]
        found = sum(each.GetFeatureCount() for each in layers if each is not None)
    if found < rows:
        raise OSError(f"only {found:,} of {rows:,} rows arrived")
