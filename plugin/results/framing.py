"""Keeps the map on what the user works with: a result, which may be on a local grid, or the DEM."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsMapLayer,
    QgsProject,
    QgsRectangle,
)

from ..data_box import RESULT_MARK
from ..workspace import Workspace

_LOCAL_NAME = "Local grid"
# It is a projection, since QGIS shows errors for a CRS that it cannot transform.
_LOCAL_GRID = (
    f'PROJCS["{_LOCAL_NAME}",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Equirectangular"],'
    'PARAMETER["standard_parallel_1",1],UNIT["metre",1]]'
)
_PLATE_CARREE = "EPSG:4087"  # its metres are true around its origin, in the open sea


def _georeferenced_layers() -> list[QgsMapLayer]:
    """Return the project's layers that lie on the Earth, without Plumbline's results."""
    layers = QgsProject.instance().mapLayers().values()
    return [
        layer
        for layer in layers
        if layer.isSpatial() and layer.crs().isValid() and not layer.customProperty(RESULT_MARK)
    ]


def _is_on_local_grid() -> bool:
    return _LOCAL_NAME in QgsProject.instance().crs().toWkt(
        QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
    )


class Framing:
    """Chooses the map's extent, and a CRS in which a local grid has its true scale."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        workspace.on(QgsProject.instance().layersAdded, self._leave_local_grid)

    def show_result(self, layers: Sequence[QgsMapLayer], is_new: bool) -> None:
        """Zoom to a result's layers, unless they are in view at a useful scale and no new local grid."""
        has_other_crs = self._choose_crs(layers)
        canvas = self._workspace.canvas
        extent = self._extent_of(layers)
        size = max(extent.width(), extent.height())
        if not layers or not size > 0:
            return
        in_view = canvas.extent()
        share = max(
            extent.width() / max(in_view.width(), 1e-12), extent.height() / max(in_view.height(), 1e-12)
        )
        is_seen = in_view.intersects(extent) and 0.02 < share < 50 and not 0.9 < share <= 1
        is_other_grid = is_new and not layers[0].crs().isValid()
        if has_other_crs or is_other_grid or not is_seen:
            canvas.setExtent(extent.buffered(0.12 * size))
        canvas.refresh()

    def show_dem(self) -> None:
        """Zoom to the DEM if none of it is in view, as after a sketch."""
        dem, canvas = self._workspace.data.layer("DEM"), self._workspace.canvas
        extent = self._extent_of([] if dem is None else [dem])
        if dem is not None and not extent.isEmpty() and not canvas.extent().intersects(extent):
            canvas.setExtent(extent)
            canvas.refresh()

    def _choose_crs(self, layers: Sequence[QgsMapLayer]) -> bool:
        """Keep QGIS from taking a local grid's metres for degrees, and return whether anything changed."""
        project = QgsProject.instance()
        local = [layer for layer in layers if not layer.crs().isValid()]
        if layers and not local and (_is_on_local_grid() or not project.crs().isValid()):
            project.setCrs(layers[0].crs(), True)
            return True
        if not local or (project.crs().isValid() and not project.crs().isGeographic()):
            return False
        if not _georeferenced_layers():
            project.setCrs(QgsCoordinateReferenceSystem.fromWkt(_LOCAL_GRID))
            project.setEllipsoid("NONE")  # so that distances are measured on the grid
            return True
        for layer in local:
            layer.setCrs(QgsCoordinateReferenceSystem(_PLATE_CARREE))
        return False

    def _leave_local_grid(self) -> None:
        """Give the project the CRS of the first layer that lies on the Earth, as QGIS does in a new one."""
        if _is_on_local_grid() and (layers := _georeferenced_layers()):
            QgsProject.instance().setCrs(layers[0].crs(), True)

    def _extent_of(self, layers: Sequence[QgsMapLayer]) -> QgsRectangle:
        """Return the layers' extent on the map, without those that cannot be projected onto it."""
        map_crs = self._workspace.canvas.mapSettings().destinationCrs()
        extent = QgsRectangle()
        for layer in layers:
            to_map = QgsCoordinateTransform(layer.crs(), map_crs, QgsProject.instance())
            try:
                extent.combineExtentWith(to_map.transformBoundingBox(layer.extent()))
            except QgsCsException:
                continue
        return extent
