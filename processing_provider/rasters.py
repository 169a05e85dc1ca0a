"""A raster layer as a DEM."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from qgis.core import Qgis, QgsRasterDataProvider, QgsRasterLayer, QgsRectangle

from ..computations.framework.raster_parameter import DemSource
from ..geodesy.arrays import Array
from ..geodesy.errors import InputError
from ..geodesy.terrain.rasters import Raster, RasterInfo, open_raster
from .call import crs_text

_NUMBER_TYPES = {
    getattr(Qgis.DataType, name): name.lower().replace("byte", "uint8")
    for name in ("Byte", "Int8", "UInt16", "Int16", "UInt32", "Int32", "Float32", "Float64")
    if hasattr(Qgis.DataType, name)
}


class ProviderRaster(Raster):
    """Reads a raster that only QGIS can open: a web coverage, a database or a virtual raster."""

    def __init__(self, provider: QgsRasterDataProvider, band: int) -> None:
        if band > provider.bandCount():
            raise InputError(f"it has {provider.bandCount()} band(s), so band {band} cannot be read.")
        if not provider.xSize() or provider.dataType(band) not in _NUMBER_TYPES:
            raise InputError(
                "it holds pictures or has no fixed cells, so it is no DEM. Export heights as GeoTIFF."
            )
        self._provider = provider
        self._band = band
        box = provider.extent()
        rows = provider.ySize()
        columns = provider.xSize()
        transform = box.xMinimum(), box.width() / columns, 0, box.yMaximum(), 0, -box.height() / rows
        self.info = RasterInfo(rows, columns, transform, bands=provider.bandCount())

    def read(self, row: int, column: int, rows: int, columns: int) -> Array:
        """Read a window of heights, with NaN in the voids."""
        west, width, _, north, _, height = self.info.transform
        left = west + column * width
        top = north + row * height
        box = QgsRectangle(left, top + rows * height, left + columns * width, top)
        block = self._provider.block(self._band, box, columns, rows)
        if not block.isValid():
            raise InputError(
                "The DEM's provider returned no data. Check its source, or export it as GeoTIFF."
            )
        stored = np.frombuffer(bytes(block.data()), _NUMBER_TYPES[block.dataType()]).reshape(rows, columns)
        heights = np.clip(stored.astype(float), -1e30, 1e30).astype(np.float32)
        if block.hasNoDataValue():
            heights[stored == block.noDataValue()] = np.nan
        elif block.hasNoData():
            heights[np.reshape([block.isNoData(cell) for cell in range(stored.size)], stored.shape)] = np.nan
        return heights


def dem_source(layer: QgsRasterLayer, crs: str | None = None) -> DemSource:
    """Take from the layer what is needed to open its DEM later, in any Python thread."""
    provider = layer.dataProvider()
    bands = range(1, layer.bandCount() + 1)
    voids = {
        band: [
            (np.fmax(span.min(), -np.inf), np.fmin(span.max(), np.inf))
            for span in provider.userNoDataValues(band)
        ]
        for band in bands
    }
    unticked = {
        band
        for band in bands
        if provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band)
    }
    path = layer.source()

    def open_file(band: int) -> Raster:
        return open_raster(path, band, use_nodata=band not in unticked)

    raster = open_file if layer.providerType() == "gdal" else partial(ProviderRaster, provider.clone())
    source = DemSource(layer.name(), raster, crs or crs_text(layer.crs()), voids.__getitem__)
    elevation = layer.elevationProperties()  # a raster has them from QGIS 3.26
    if elevation is None:
        return source
    return replace(
        source,
        z_factor=None if elevation.zScale() == 1 else elevation.zScale(),
        z_offset=elevation.zOffset(),
        band=elevation.bandNumber() if elevation.isEnabled() else None,
    )
