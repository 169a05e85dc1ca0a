"""The vertical part of a file's CRS, which older versions of QGIS drop when they load it."""

from __future__ import annotations

from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayer, QgsProviderRegistry

from ..geodesy.datums import RoutedCrs
from .saving.height_crs import LAYER_PROPERTY

# Those that store a whole CRS.
_VECTOR_FORMATS = ("GPKG", "ESRI Shapefile", "FlatGeobuf", "SQLite", "OpenFileGDB", "GeoJSON")


def _stored_crs(layer: QgsMapLayer) -> str:
    """Return the CRS that is stored with a layer if it is compound, and else an empty text."""
    provider = layer.providerType()
    if provider == "memory":
        kept = str(layer.customProperty(LAYER_PROPERTY, ""))
        return kept if kept and QgsCoordinateReferenceSystem(kept) == layer.crs() else ""
    parts = QgsProviderRegistry.instance().decodeUri(provider, layer.source())
    if provider == "gdal":
        file = gdal.Open(layer.source().partition("|")[0])
        reference = None if file is None else file.GetSpatialRef()
    elif provider == "ogr" and layer.storageType() in _VECTOR_FORMATS:
        file = gdal.OpenEx(parts["path"], gdal.OF_VECTOR)
        table = None if file is None else file.GetLayer(parts.get("layerName") or parts.get("layerId") or 0)
        reference = None if table is None else table.GetSpatialRef()
    else:
        return ""
    if reference is None or not reference.IsCompound():
        return ""
    return str(reference.ExportToWkt(["FORMAT=WKT2_2018"]))


def with_heights(crs: str | None, layer: QgsMapLayer) -> str | None:
    """Return the layer's `crs` with the height system of its file. A CRS that the user assigned stands."""
    if crs is None or layer.crs() != layer.dataProvider().crs():
        return crs
    try:
        stored = _stored_crs(layer)
    except RuntimeError:  # GDAL's way to say that only QGIS can open it
        return crs
    if stored and isinstance(crs, RoutedCrs):
        return RoutedCrs.of(stored, crs.pipeline, crs.via, crs.is_reversed)
    return stored or crs
