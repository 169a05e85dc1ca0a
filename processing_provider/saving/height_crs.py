"""Keeps the vertical part of an output's CRS, which QGIS drops when it writes a layer."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from osgeo import gdal, osr
from qgis.core import QgsMapLayer

from ...tables.model.table import Table
from .gdal_calls import gdal_failures

DRIVERS_WITH_HEIGHTS = ("GPKG", "SQLite", "ESRI Shapefile", "FlatGeobuf", "GeoJSON")
LAYER_PROPERTY = "plumbline/crs"  # of a temporary layer: its whole CRS


def compound_crs(table: Table) -> Any:
    """Return a table's CRS as GDAL's object if it has a vertical part, and else None."""
    if table.shapes is None or not table.shapes.crs:
        return None
    reference = osr.SpatialReference()
    try:
        with gdal_failures():
            reference.SetFromUserInput(str(table.shapes.crs))
    except OSError:
        return None
    return reference if reference.IsCompound() else None


def height_unit(table: Table) -> float:
    """Return the metres in one unit of the heights that a table's CRS declares. Without any, it is 1."""
    reference = compound_crs(table)
    return 1.0 if reference is None else float(reference.GetTargetLinearUnits("VERT_CS"))


def without_heights(table: Table) -> Table:
    """Return the table with only the horizontal part of its CRS."""
    reference = compound_crs(table)
    if reference is None or table.shapes is None:
        return table
    reference.StripVertical()
    return replace(table, shapes=replace(table.shapes, crs=reference.ExportToWkt(["FORMAT=WKT2_2018"])))


def keep_with_layer(table: Table, layer: QgsMapLayer) -> None:
    """Store a table's whole CRS with its temporary layer, where a later run finds it."""
    if table.shapes and compound_crs(table) is not None:
        layer.setCustomProperty(LAYER_PROPERTY, str(table.shapes.crs))


def copy_with_crs(source: Path, draft: Path, crs: str, options: Any) -> None:
    """Copy a file's layer to `draft` and assign it a CRS. `options` are those that QGIS wrote it with."""
    layer_options = [
        option for option in options.layerOptions if not option.endswith("=")
    ]  # QGIS's "not set"
    if options.driverName == "ESRI Shapefile":
        layer_options.append(f"ENCODING={options.fileEncoding}")
    with gdal_failures():
        copy = gdal.VectorTranslate(
            str(draft),
            str(source),
            options=["-preserve_fid"] if options.driverName == "SQLite" else [],
            format=options.driverName,
            accessMode="update" if draft.exists() else None,
            dstSRS=crs,
            reproject=False,
            datasetCreationOptions=[] if draft.exists() else options.datasourceOptions,
            layerCreationOptions=layer_options,
        )
        if copy is None:
            raise OSError("GDAL cannot give it its CRS")
        del copy  # which writes the rest
