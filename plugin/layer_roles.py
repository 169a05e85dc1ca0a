"""The roles that layers have in the panel, and how well a layer suits each."""

from __future__ import annotations

import re

from qgis.core import QgsMapLayer, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ..processing_provider.compat import tr
from ..tables.model import columns
from ..tables.model.column import Column

ROLES = ("STATIONS", "DEM", "SIGHTS", "DISTANCES", "LEVELLING", "GEOID", "WATER", "CANOPY")
RASTER_ROLES = ("DEM", "GEOID", "CANOPY")
RESULT_MARK = "plumbline/result"  # the property of a layer that shows a result, and so is never guessed
_NEVER_GUESSED = ("GEOID", "WATER", "CANOPY")  # they change the results, so only the user chooses them
_MEASURED = {"DISTANCES": columns.SLOPE_DIST, "LEVELLING": columns.DH}


def role_label(role: str) -> str:
    """Return the words by which the panel offers the layer of a role."""
    return {
        "STATIONS": tr("Stations"),
        "DEM": tr("DEM"),
        "SIGHTS": tr("Sights"),
        "DISTANCES": tr("Distances"),
        "LEVELLING": tr("Levelling"),
        "GEOID": tr("Geoid grid"),
        "WATER": tr("Sea, lakes"),
        "CANOPY": tr("Trees, houses"),
    }[role]


def _suitability_as_dem(layer: QgsMapLayer) -> int:
    """Score a layer as a DEM: 0 if it is none, 1 if it may be one, and 2 if its name says so."""
    is_raster = isinstance(layer, QgsRasterLayer) and layer.isValid()
    if not is_raster or layer.bandCount() != 1 or layer.providerType() == "wms":
        return 0
    if re.search(r"geoid|egm|gcg|undulation|canopy|chm|ndom|ndsm", layer.name(), re.IGNORECASE):
        return 0
    return 1 + any(word in layer.name().lower() for word in ("dem", "dgm", "dtm", "dhm", "terrain"))


def suitability(role: str, layer: QgsMapLayer) -> int:
    """Score how well a layer suits a role. It scores 0 if it does not."""
    if role == "DEM":
        return _suitability_as_dem(layer)
    if role in _NEVER_GUESSED or not isinstance(layer, QgsVectorLayer) or layer.customProperty(RESULT_MARK):
        return 0

    def has(column: Column) -> bool:
        return bool(column.find(layer.fields().names()))

    is_link = has(columns.FROM_ID) and has(columns.TO_ID)
    has_angles = has(columns.ZENITH) or has(columns.ELEV_ANGLE)
    if role != "STATIONS":
        return int(is_link and (has_angles if role == "SIGHTS" else has(_MEASURED[role]) and not has_angles))
    if is_link:
        return 0
    has_points = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    is_placed = has_points or has(columns.LON) or has(columns.EASTING)
    return is_placed + has(columns.HEIGHT) + (has(columns.ID) and (is_placed or has(columns.HEIGHT)))
