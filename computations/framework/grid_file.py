"""A geoid grid that a run returns, and its two formats: GeoTIFF and GTX."""

from __future__ import annotations

import struct
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.errors import InputError
from ...geodesy.geoid.declarations import GEOID_TYPE
from ...geodesy.geoid.grid import GTX_VOID
from .result_files import ResultFile

GRID_SUFFIXES = (".tif", ".tiff", ".gtx")
_EPSG_CODE = 4326
_TIFF_VOID = -32768.0
_TIFF_OPTIONS = {"COMPRESS": "DEFLATE", "PREDICTOR": "3"}
_BAND = "geoid_undulation"
_UNIT = "metre"


def check_grid_suffix(name: str, path: Path) -> None:
    """Refuse a `path` for the output `name` that is in no format which PROJ applies."""
    if path.suffix.lower() not in GRID_SUFFIXES:
        raise InputError(f"{name} cannot be written to {path}. Choose a file that ends in .tif or .gtx.")


@dataclass(eq=False)
class GridFile(ResultFile):
    """The `undulation` [rows from north to south, columns] in metres, with NaN for voids.

    `transform` is GDAL's geotransform of the cells' corners, in WGS84 degrees. `tags` go into a GeoTIFF.
    """

    undulation: Array = field(repr=False)
    transform: tuple[float, ...]
    tags: Mapping[str, str] = field(default_factory=dict)

    def outdated_by(self, path: Path) -> list[str]:
        """Name the files in which GDAL keeps a raster's statistics and overviews."""
        return [f"{path.name}.aux.xml", f"{path.name}.ovr"]

    def save(self, path: str | Path) -> None:
        """Save the grid as GeoTIFF or GTX, by the suffix of `path`, and never over an input."""
        check_grid_suffix("The grid", Path(path))
        super().save(path)

    def encoded(self, suffix: str) -> bytes:
        """Return the content of a file with this `suffix`."""
        if suffix.lower() == ".gtx":
            return self._gtx()
        try:
            return self._tiff_by_rasterio()
        except ImportError:
            pass
        try:
            return self._tiff_by_gdal()
        except ImportError:
            raise InputError(
                "A GeoTIFF needs rasterio or GDAL. Install one, or choose a .gtx file."
            ) from None

    def _filled(self, void: float) -> Array:
        return np.where(np.isnan(self.undulation), void, self.undulation).astype(np.float32)

    def _gtx(self) -> bytes:
        """Return NOAA's format: the south-western node, the steps and the size, then rows from the south."""
        west, width, _, north, _, down = self.transform
        rows, columns = self.undulation.shape
        header = struct.pack(
            ">4d2i", north + (rows - 0.5) * down, west + width / 2, -down, width, rows, columns
        )
        return header + self._filled(float(GTX_VOID))[::-1].astype(">f4").tobytes()

    @property
    def _tiff_tags(self) -> dict[str, str]:
        return {"AREA_OR_POINT": "Point", "TYPE": GEOID_TYPE, **self.tags}

    def _tiff_by_rasterio(self) -> bytes:
        from rasterio import Affine, MemoryFile

        rows, columns = self.undulation.shape
        layout = {"width": columns, "height": rows, "count": 1, "dtype": "float32", "nodata": _TIFF_VOID}
        place = {"crs": f"EPSG:{_EPSG_CODE}", "transform": Affine.from_gdal(*self.transform)}
        with MemoryFile() as memory:
            with memory.open(driver="GTiff", **layout, **place, **_TIFF_OPTIONS) as file:
                file.update_tags(**self._tiff_tags)
                file.set_band_description(1, _BAND)
                file.set_band_unit(1, _UNIT)
                file.write(self._filled(_TIFF_VOID), 1)
            return bytes(memory.getbuffer())

    def _tiff_by_gdal(self) -> bytes:
        from osgeo import gdal, osr

        rows, columns = self.undulation.shape
        name = f"/vsimem/{uuid.uuid4().hex}.tif"
        options = [f"{option}={value}" for option, value in _TIFF_OPTIONS.items()]
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(_EPSG_CODE)
        file = gdal.GetDriverByName("GTiff").Create(name, columns, rows, 1, gdal.GDT_Float32, options)
        file.SetMetadata(self._tiff_tags)
        file.SetGeoTransform(self.transform)
        file.SetProjection(crs.ExportToWkt())
        band = file.GetRasterBand(1)
        band.SetDescription(_BAND)
        band.SetUnitType(_UNIT)
        band.SetNoDataValue(_TIFF_VOID)
        band.WriteRaster(0, 0, columns, rows, self._filled(_TIFF_VOID).tobytes())
        del band, file  # only this closes the file
        handle = gdal.VSIFOpenL(name, "rb")
        try:
            return bytes(gdal.VSIFReadL(1, gdal.VSIStatL(name).size, handle))
        finally:
            gdal.VSIFCloseL(handle)
            gdal.Unlink(name)
