"""The narrow reader behind every DEM, for rasterio, GDAL and arrays."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any

import numpy as np

from .. import checks
from ..arrays import Array
from ..errors import InputError
from ..progress import SILENT, thread_count
from .raster_files import isg_header, split_options, within_zip

# Closing a file is the one portable way to empty GDAL's block cache, which may take 5% of the memory.
_REOPEN_AFTER_CELLS = 24_000_000
Window = tuple[int, int, int, int]  # row, column, rows, columns


@dataclass(frozen=True)
class RasterInfo:
    """A raster's grid, and how a stored value becomes a height in `unit`: value x scale + offset.

    `transform` is GDAL's: x = t0 + t1 column + t2 row, y = t3 + t4 column + t5 row, at cell corners.
    `block_columns` is the least width that the file can be read in. `metadata` has the file's tags, and
    the band's description as "band".
    """

    rows: int
    columns: int
    transform: tuple[float, ...]
    crs: str = ""
    bands: int = 1
    scale: float = 1.0
    offset: float = 0.0
    unit: str = ""
    block_columns: int = 1
    metadata: Mapping[str, str] = field(default_factory=dict, compare=False)


class Raster(ABC):
    """One band of a grid, read by window."""

    info: RasterInfo

    @abstractmethod
    def read(self, row: int, column: int, rows: int, columns: int) -> Array:
        """Read `rows` x `columns` stored values from the cell (`row`, `column`) on, inside the raster.

        They are floats, with NaN where the raster declares no data.
        """

    def read_each(self, windows: Sequence[Window]) -> list[Array]:
        """Read several `windows`, each as `read` does."""
        return [self.read(*window) for window in windows]

    def close(self) -> None:  # noqa: B027 - only files have anything to release
        """Release the file. Reading opens it again."""


class ArrayRaster(Raster):
    """`heights` [rows, columns] in memory. Masked cells are voids."""

    def __init__(self, heights: Array, transform: tuple[float, ...], crs: str) -> None:
        # An array of numbers may be huge, so it is converted only window by window.
        if not (isinstance(heights, np.ndarray) and heights.dtype.kind in "iuf"):
            heights = checks.as_floats(heights, "heights")
        if heights.ndim != 2 or not heights.size:
            raise InputError(f"`heights` has the shape {heights.shape}. Give a grid of rows and columns.")
        self._heights = heights
        rows, columns = heights.shape
        self.info = RasterInfo(rows, columns, transform, crs)

    def read(self, row: int, column: int, rows: int, columns: int) -> Array:
        window = self._heights[row : row + rows, column : column + columns]
        return np.asarray(np.ma.filled(window.astype(np.float32), np.nan))


class _FileRaster(Raster):
    """A band of a file, which is opened again now and then to empty GDAL's cache."""

    def __init__(self, path: str, band: int, use_nodata: bool = True) -> None:
        file, self._options = split_options(path)
        self._path = within_zip(file)
        self._use_nodata = use_nodata
        self._band = band
        self._cells_read = 0
        self._dataset = self._open()
        self.info = self._describe()

    @abstractmethod
    def _open(self) -> Any: ...

    @abstractmethod
    def _describe(self) -> RasterInfo:
        """Return the grid, the scale and the unit of the open band."""

    @abstractmethod
    def _window(self, row: int, column: int, rows: int, columns: int) -> Array:
        """Read a window of the open band as float32, with NaN for no data."""

    def _metadata(self, tags: Mapping[str, str], band_description: str | None) -> dict[str, str]:
        return {**tags, **isg_header(self._path), "band": band_description or ""}

    def _check_band(self, bands: int) -> None:
        if not 1 <= self._band <= bands:
            raise InputError(f"The DEM has {bands} band(s), so band {self._band} cannot be read.")

    def read(self, row: int, column: int, rows: int, columns: int) -> Array:
        if self._cells_read > _REOPEN_AFTER_CELLS:
            self.close()
        if self._dataset is None:
            self._dataset = self._open()
            self._cells_read = 0
        self._cells_read += rows * max(columns, self.info.block_columns)
        try:
            return self._window(row, column, rows, columns)
        except (OSError, RuntimeError) as error:
            raise InputError(f"The DEM {self._path} is damaged or incomplete: {error}") from error

    def read_each(self, windows: Sequence[Window]) -> list[Array]:
        """Read the `windows` in threads. Unpacking takes the time, so each opens the file for itself."""

        def read_alone(chosen: Array) -> list[Array]:
            own = copy.copy(self)
            own._dataset = None
            with closing(own):
                return [own.read(*windows[index]) for index in chosen]

        parts = np.array_split(np.arange(len(windows)), min(thread_count(), len(windows)))
        return [window for part in SILENT.in_threads(read_alone, parts) for window in part]

    def close(self) -> None:
        self._dataset = None


class RasterioRaster(_FileRaster):
    """A band of a file, counted from 1, read by rasterio."""

    def _open(self) -> Any:
        import rasterio

        return rasterio.open(self._path, **self._options)

    def _describe(self) -> RasterInfo:
        file = self._dataset
        self._check_band(file.count)
        index = self._band - 1
        _, block_columns = file.block_shapes[index]
        return RasterInfo(
            rows=file.height,
            columns=file.width,
            transform=file.transform.to_gdal(),
            crs=file.crs.to_wkt() if file.crs else _crs_of_axes(file.tags()),
            bands=file.count,
            scale=file.scales[index],
            offset=file.offsets[index],
            unit=file.units[index] or "",
            block_columns=block_columns,
            metadata=self._metadata(file.tags(), file.descriptions[index]),
        )

    def _window(self, row: int, column: int, rows: int, columns: int) -> Array:
        window = (row, row + rows), (column, column + columns)
        values = self._dataset.read(self._band, window=window, out_dtype="float32")
        if not self._use_nodata:
            return values
        nodata = self._plain_nodata()
        if nodata is None:
            is_void = self._dataset.read_masks(self._band, window=window) == 0
        else:
            is_void = values == nodata
        values[is_void] = np.nan
        return values

    def _plain_nodata(self) -> float | None:
        """Return the value that alone marks voids, if float32 tells it apart. That spares the mask."""
        file = self._dataset
        index = self._band - 1
        nodata = file.nodatavals[index]
        is_by_value = [flag.name for flag in file.mask_flag_enums[index]] == ["nodata"]
        is_exact = is_by_value and abs(nodata) < 2**16 and float(nodata).is_integer()
        return nodata if is_exact and file.dtypes[index] in ("float32", "int16", "uint16") else None

    def close(self) -> None:
        if self._dataset is not None:
            self._dataset.close()
        super().close()


class GdalRaster(_FileRaster):
    """A band of a file, counted from 1, read by GDAL's own bindings."""

    def _open(self) -> Any:
        from osgeo import gdal

        options = [f"{name}={value}" for name, value in self._options.items()]
        dataset = gdal.OpenEx(self._path, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, open_options=options)
        if dataset is None:
            raise OSError(gdal.GetLastErrorMsg())
        return dataset

    def _describe(self) -> RasterInfo:
        file = self._dataset
        self._check_band(file.RasterCount)
        band = file.GetRasterBand(self._band)
        block_columns, _ = band.GetBlockSize()
        return RasterInfo(
            rows=file.RasterYSize,
            columns=file.RasterXSize,
            transform=file.GetGeoTransform(),
            crs=file.GetProjection() or _crs_of_axes(file.GetMetadata()),
            bands=file.RasterCount,
            scale=band.GetScale() or 1.0,
            offset=band.GetOffset() or 0.0,
            unit=band.GetUnitType(),
            block_columns=block_columns,
            metadata=self._metadata(file.GetMetadata(), band.GetDescription()),
        )

    def _window(self, row: int, column: int, rows: int, columns: int) -> Array:
        from osgeo import gdal

        # ReadRaster, unlike ReadAsArray, works when GDAL was built against another numpy.
        band = self._dataset.GetRasterBand(self._band)
        data = band.ReadRaster(column, row, columns, rows, buf_type=gdal.GDT_Float32)
        mask = band.GetMaskBand().ReadRaster(column, row, columns, rows, buf_type=gdal.GDT_Byte)
        if data is None or mask is None:
            raise OSError(gdal.GetLastErrorMsg())
        is_ground = np.frombuffer(mask, np.uint8).astype(bool) | (not self._use_nodata)
        values = np.where(is_ground, np.frombuffer(data, np.float32), np.float32("nan"))
        return values.reshape(rows, columns)


def _crs_of_axes(metadata: Mapping[str, str]) -> str:
    """Return WGS84 if the axes are in degrees, which may be all that a netCDF or GMT grid declares."""
    units = [value.lower() for name, value in metadata.items() if name.endswith("#units")]
    return "EPSG:4326" if sum(unit.startswith("degree") for unit in units) >= 2 else ""


def open_raster(path: str, band: int = 1, use_nodata: bool = True) -> Raster:
    """Open a `band`, counted from 1, of the file at `path`: with rasterio if it can, else with GDAL.

    Unless `use_nodata`, the value that the file declares as no data is a height.
    """
    band = checks.as_whole_number(band, "band")
    failure = "neither rasterio nor GDAL is installed. Run: pip install rasterio"
    for module, reader in (("rasterio", RasterioRaster), ("osgeo", GdalRaster)):
        try:
            if find_spec(module):
                return reader(path, band, use_nodata)
        except (ImportError, OSError, RuntimeError) as error:
            failure = str(error)
    raise InputError(f"The DEM {path} cannot be opened: {failure}")
