"""The CRSs that the panel chooses for its maps, on the screen and on paper."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY

PLATE_CARREE = "EPSG:4087"  # its metres are true around its origin, in the open sea
# It is a projection, since QGIS shows errors for a CRS that it cannot transform.
_LOCAL_GRID = (
    'PROJCS["Local grid",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Equirectangular"],'
    'PARAMETER["standard_parallel_1",1],UNIT["metre",1]]'
)


def local_grid() -> QgsCoordinateReferenceSystem:
    """Return the CRS for a project that has nothing but results on a local grid."""
    return QgsCoordinateReferenceSystem.fromWkt(_LOCAL_GRID)


def is_local_grid(crs: QgsCoordinateReferenceSystem) -> bool:
    """Return whether a CRS has the definition of `local_grid`, whatever its name."""
    return bool(crs.toProj() == local_grid().toProj())


def utm_zone(place: QgsPointXY) -> QgsCoordinateReferenceSystem:
    """Return the UTM zone of a place in WGS84."""
    zone = int((place.x() + 180) % 360 // 6) + 1
    hemisphere = 32600 if place.y() >= 0 else 32700
    return QgsCoordinateReferenceSystem(f"EPSG:{hemisphere + zone}")
