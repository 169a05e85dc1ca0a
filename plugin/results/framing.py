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

from ..canvas import WGS84
from ..layer_roles import RESULT_MARK
from ..map_crs import PLATE_CARREE, is_local_grid, local_grid, utm_zone
from ..workspace import Workspace

_WIDEST_FOR_UTM = 30  # degrees of longitude, over which its scale still keeps within 4%


def _georeferenced_layers() -> list[QgsMapLayer]:
    """Return the project's layers that lie on the Earth, without Plumbline's results."""
    layers = QgsProject.instance().mapLayers().values()
    return [
        layer
        for layer in layers
        if layer.isSpatial() and layer.crs().isValid() and not layer.customProperty(RESULT_MARK)
    ]


def _extent_of(layers: Sequence[QgsMapLayer], crs: QgsCoordinateReferenceSystem) -> QgsRectangle:
    """Return the layers' extent in a CRS, without those that cannot be projected into it."""
    extent = QgsRectangle()
    for layer in layers:
        transform = QgsCoordinateTransform(layer.crs(), crs, QgsProject.instance())
        try:
            extent.combineExtentWith(transform.transformBoundingBox(layer.extent()))
        except QgsCsException:
            continue
    return extent


def _fitting_crs(layers: Sequence[QgsMapLayer]) -> QgsCoordinateReferenceSystem:
    """Return the CRS of a result's layers, or their UTM zone if a map in degrees would be stretched."""
    own = layers[0].crs()
    extent = _extent_of(layers, WGS84)
    return utm_zone(extent.center()) if own.isGeographic() and extent.width() < _WIDEST_FOR_UTM else own


def _choose_crs(layers: Sequence[QgsMapLayer], is_new: bool) -> bool:
    """Give a project that has no CRS of its own one that suits a result. Return whether that was done.

    Degrees count as none if the result `is_new` and alone on the map, since they are then QGIS's choice.
    """
    project = QgsProject.instance()
    crs = project.crs()
    is_alone = not _georeferenced_layers()
    local = [layer for layer in layers if not layer.crs().isValid()]
    if not local:
        is_unset = not crs.isValid() or is_local_grid(crs) or (crs.isGeographic() and is_new and is_alone)
        if is_unset:
            project.setCrs(_fitting_crs(layers), True)
        return is_unset
    if crs.isValid() and not crs.isGeographic():
        return False
    if is_alone:
        project.setCrs(local_grid())
        project.setEllipsoid("NONE")  # so that distances are measured on the grid
        return True
    for layer in local:  # else QGIS would take their metres for degrees
        layer.setCrs(QgsCoordinateReferenceSystem(PLATE_CARREE))
    return False


def _leave_local_grid() -> None:
    """Give the project the CRS of the first layer that lies on the Earth, as QGIS does in a new one."""
    project = QgsProject.instance()
    if is_local_grid(project.crs()) and (layers := _georeferenced_layers()):
        project.setCrs(layers[0].crs(), True)


class Framing:
    """Chooses the map's extent, and a CRS in which a result has its true shape."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        workspace.on(QgsProject.instance().layersAdded, _leave_local_grid)

    def show_result(self, layers: Sequence[QgsMapLayer], is_new: bool) -> None:
        """Zoom to a result's layers, unless they are in view at a useful scale and no new local grid."""
        if not layers:
            return
        has_other_crs = _choose_crs(layers, is_new)
        canvas = self._workspace.canvas
        extent = _extent_of(layers, canvas.mapSettings().destinationCrs())
        size = max(extent.width(), extent.height())
        if not size > 0:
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
        if dem is None:
            return
        extent = _extent_of([dem], canvas.mapSettings().destinationCrs())
        if not extent.isEmpty() and not canvas.extent().intersects(extent):
            canvas.setExtent(extent)
            canvas.refresh()
