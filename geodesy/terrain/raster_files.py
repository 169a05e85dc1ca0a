"""What a raster's path says beyond the file: open options, the tile within a ZIP, and an ISG header."""

from __future__ import annotations

import zipfile
from pathlib import Path

_RASTER_SUFFIXES = (".hgt", ".tif", ".tiff", ".asc", ".bil", ".dt0", ".dt1", ".dt2", ".img")
_LONGEST_HEADER = 20_000  # characters


def split_options(source: str) -> tuple[str, dict[str, str]]:
    """Split a `source` in QGIS's spelling, path|option:NAME=VALUE, into path and GDAL's open options."""
    path, *options = source.split("|option:")
    pairs = (option.partition("=") for option in options)
    return path, {name: value for name, _, value in pairs}


def isg_header(path: str) -> dict[str, str]:
    """Return the entries in the header of the ISG file at `path`, which GDAL does not pass on.

    Any other file has none. An entry of dashes is that format's way to say nothing.
    """
    if not (path.lower().endswith(".isg") and Path(path).is_file()):
        return {}
    with open(path, encoding="utf-8", errors="replace") as file:
        header, *_ = file.read(_LONGEST_HEADER).partition("end_of_head")
    entries = (line.partition(":") for line in header.rpartition("begin_of_head")[2].splitlines())
    return {name.strip(): value.strip() for name, _, value in entries if value.strip(" -")}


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
