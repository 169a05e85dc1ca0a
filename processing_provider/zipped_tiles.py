"""A DEM in a ZIP file, which QGIS opens only under some names."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from ..computations.framework.raster_parameter import DemSource
from ..geodesy.terrain.raster_files import within_zip
from ..geodesy.terrain.rasters import open_raster


def zipped_raster(value: Any) -> DemSource | None:
    """Return the DEM in the ZIP file that a parameter's value names, or None if it names no such file."""
    if not isinstance(value, str) or within_zip(value) == value:
        return None
    return DemSource(Path(value).stem, partial(open_raster, value))
