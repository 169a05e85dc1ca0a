"""The datum transformations that the user chose for the project, and the grids installed through QGIS."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProcessingContext, QgsProjUtils

from ..geodesy.datums import RoutedCrs
from ..geodesy.positions import WGS84, search_grids_in
from .call import crs_text

_MODERN_ELLIPSOIDS = ("EPSG:7030", "EPSG:7019", "WGS84", "GRS80")


def use_installed_grids() -> None:
    """Let pyproj find the grids that QGIS finds, above all those that it installs in the user's profile."""
    folders = (Path(QgsApplication.qgisSettingsDirPath(), "proj"), *map(Path, QgsProjUtils.searchPaths()))
    search_grids_in(str(folder) for folder in folders if folder.is_dir())


def routed_crs(crs: QgsCoordinateReferenceSystem, context: QgsProcessingContext) -> str | None:
    """Return a CRS as `crs_text` does, with the datum transformation that the user chose for it.

    Of two CRSs with a chosen transformation, the older reaches WGS84 through the other.
    """
    text = crs_text(crs)
    project = context.project()
    on_the_map = project.crs() if project else QgsCoordinateReferenceSystem()
    operations = context.transformContext().coordinateOperations()
    if not operations and project:
        operations = project.transformContext().coordinateOperations()

    def rank(candidate: QgsCoordinateReferenceSystem) -> tuple[bool, bool, bool]:
        """Rank a CRS by how directly it leads to WGS84."""
        return (
            candidate.authid() == WGS84,
            candidate.ellipsoidAcronym() in _MODERN_ELLIPSOIDS,
            candidate == on_the_map,
        )

    routes = []
    for names, pipeline in operations.items():
        source, target = map(QgsCoordinateReferenceSystem, names)
        is_reversed = rank(source) > rank(target)
        older, via = (target, source) if is_reversed else (source, target)
        via_text = crs_text(via)
        if text and via_text and pipeline and older == crs:
            routes.append((via == on_the_map, RoutedCrs.of(text, pipeline, via_text, is_reversed)))
    _, best = max(routes, default=(False, text))
    return best
