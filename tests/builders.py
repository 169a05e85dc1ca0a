"""Builders of test data that need no QGIS."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

try:
    from osgeo import gdal, osr
except ImportError:  # as in scripts/test-windows: there are no wheels of GDAL's bindings
    gdal = None
else:
    gdal.UseExceptions()

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
UTM = "EPSG:32633"
WEST, NORTH = 490_000.0, 5_230_000.0
INT16, FLOAT32 = 3, 6  # GDAL's codes


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent; the project may not hold a copy")
    return path


def faults(name, folder):
    """A copy, in `folder`, of inputs that release f4dbd10 got wrong."""
    shutil.copytree(ROOT / "tests" / "faults" / name, folder, dirs_exist_ok=True)
    return folder


def read_csv(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([np.nan if row[name] in (None, "") else float(row[name]) for row in rows])


def write_csv(path, rows):
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_dem(path, heights, cell=25.0, transform=None, crs=UTM, nodata=-9999, kind=FLOAT32):
    bands = np.array(heights, ndmin=3)
    transform = transform or (WEST, cell, 0, NORTH, 0, -cell)
    if gdal is None:
        return _write_with_rasterio(path, bands, transform, crs, nodata, kind)
    file = gdal.GetDriverByName("GTiff").Create(str(path), bands.shape[2], bands.shape[1], len(bands), kind)
    file.SetGeoTransform(transform)
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        file.SetProjection(reference.ExportToWkt())
    for number, band in enumerate(bands, 1):
        if nodata is not None:
            file.GetRasterBand(number).SetNoDataValue(nodata)
        file.GetRasterBand(number).WriteArray(band if nodata is None else np.nan_to_num(band, nan=nodata))
    file.FlushCache()
    return str(path)


def _write_with_rasterio(path, bands, transform, crs, nodata, kind):
    import rasterio

    count, height, width = bands.shape
    corner = rasterio.Affine.from_gdal(*transform)
    dtype = rasterio.dtypes.dtype_fwd[kind]
    with rasterio.open(path, "w", "GTiff", width, height, count, crs or None, corner, dtype, nodata) as file:
        file.write((bands if nodata is None else np.nan_to_num(bands, nan=nodata)).astype(dtype))
    return str(path)


def mountains(size, seed=1, relief=300.0):
    """Seeded fractal terrain around 1500 m."""
    frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(size), np.fft.fftfreq(size)))
    spectrum = (
        np.fft.fft2(np.random.default_rng(seed).normal(size=(size, size))) / (frequency + 2 / size) ** 2.1
    )
    heights = np.fft.ifft2(spectrum).real
    return (1500 + relief * (heights - heights.mean()) / heights.std()).astype(np.float32)
