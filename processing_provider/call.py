"""One run's arguments, as Processing hands them over."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingAlgorithm, QgsProcessingContext

from .compat import plain


@dataclass(frozen=True)
class Call:
    """Holds the algorithm, parameters and context of one run."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext

    def get(self, kind: str, name: str) -> Any:
        """Read a parameter as Processing does: `get("Bool", name)` calls parameterAsBool."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def is_set(self, name: str) -> bool:
        """Return whether a parameter has a value other than NULL or an empty text."""
        value = plain(self.parameters.get(name))
        return value is not None and not (isinstance(value, str) and not value)


def _readable(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    return str(value) if isinstance(value, Path) else value


def readable(parameters: dict[str, Any]) -> dict[str, Any]:
    """Turn numpy numbers and Paths into plain values, since QGIS would silently take the default for them."""
    return {name: _readable(value) for name, value in parameters.items()}


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    """Return a CRS as its EPSG code or WKT, or None for a local grid (a GeoPackage's 'undefined')."""
    if not crs.isValid():
        return None
    if crs.authid().startswith("EPSG:"):
        return crs.authid()
    wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
    return None if re.match(r'ENGCRS|\w+\["Undefined ', wkt) else wkt
