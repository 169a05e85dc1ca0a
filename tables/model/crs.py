"""A CRS as the text that geodesy takes."""

from __future__ import annotations

from typing import Any

import pyproj

from ...geodesy.errors import InputError
from ...geodesy.positions import parsed_crs


def crs_text(given: Any) -> str | None:
    """Return the EPSG code or else the WKT of any CRS that pyproj takes, or None for a local grid.

    A CRS that is given as text keeps that text.
    """
    try:
        crs = parsed_crs(given)
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"'{given}' is no CRS that PROJ knows. Give one such as EPSG:32633.") from error
    if crs.is_engineering or crs.name.startswith("Undefined "):  # how a GeoPackage stores a local grid
        return None
    if isinstance(given, str):
        return given
    code = crs.to_epsg(min_confidence=100)
    return f"EPSG:{code}" if code else str(crs.to_wkt())
