"""What a raster's path says beyond the file: open options, and the tile within a ZIP."""

from __future__ import annotations

import zipfile
from pathlib import Path

_RASTER_SUFFIXES = (".hgt", ".tif", ".tiff", ".asc", ".bil", ".dt0", ".dt1", ".dt2", ".img")


def split_options(source: str) -> tuple[str, dict[str, str]]:
    """Split a `source` in QGIS's spelling, path|option:NAME=VALUE, into path and GDAL's open options."""
    path, *options = source.split("|option:")
    pairs = (option.partition("=") for option in options)
    return path, {name: value for name, _, value in pairs}


def within_zip(path: str) -> str:
    """Return GDAL's path of the one raster in the ZIP file at `path`, such as an SRTM tile.

    Any other path stays as it is.
    """
    if not (path.lower().endswith(".zip") and zipfile.is_zipfile(path)):
        return path
    with zipfile.ZipFile(path) as archive:
        rasters = [name for name in archive.namelist() if name.lower().endswith(_RASTER_SUFFIXES)]
    if len(rasters) != 1:
        return path
    return f"/vsizip/{Path(path).resolve().as_posix()}/{rasters[0]}"
