"""What the dock takes from the map canvas, and what it draws on it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from .scene import Click

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")
_REACH_PIXELS = 12
_DRAG_PIXELS = 8


class PointTool(QgsMapTool):
    """Reports the left button and the mouse in WGS84. `released` also says whether it was dragged."""

    pressed = pyqtSignal(object)
    moved = pyqtSignal(object)
    released = pyqtSignal(object, bool)
    escaped = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._pressed_at: QPoint | None = None

    def _click(self, event: Any) -> Click | None:
        """Return the place of a mouse event in WGS84, or None if it is off the Earth."""
        to_wgs84 = QgsCoordinateTransform(
            self.canvas().mapSettings().destinationCrs(), WGS84, QgsProject.instance()
        )
        try:
            here, beside = (
                to_wgs84.transform(self.toMapCoordinates(event.pixelPoint() + QPoint(step, 0)))
                for step in (0, _REACH_PIXELS)
            )
        except QgsCsException:
            return None
        is_on_earth = abs(here.y()) <= 90 and abs(here.x()) <= 360
        return Click(here.x(), here.y(), (beside.x(), beside.y())) if is_on_earth else None

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self.escaped.emit()
        elif click := self._click(event):
            self._pressed_at = event.pixelPoint()
            self.pressed.emit(click)

    def canvasMoveEvent(self, event: Any) -> None:
        if click := self._click(event):
            self.moved.emit(click)

    def canvasReleaseEvent(self, event: Any) -> None:
        start, self._pressed_at = self._pressed_at, None
        if start is not None and (click := self._click(event)):
            self.released.emit(click, (event.pixelPoint() - start).manhattanLength() > _DRAG_PIXELS)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()


def line(points: Iterable[tuple[float, float]]) -> QgsGeometry:
    return QgsGeometry.fromPolylineXY([QgsPointXY(*point) for point in points])


def area(points: Iterable[tuple[float, float]]) -> QgsGeometry:
    return QgsGeometry.fromPolygonXY([[QgsPointXY(*point) for point in points]])


def dot(longitude: float, latitude: float) -> QgsGeometry:
    return QgsGeometry.fromPointXY(QgsPointXY(longitude, latitude))


class Overlay:
    """Draws shapes on the canvas that go away together."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._bands: list[QgsRubberBand] = []

    def add(
        self, geometry: QgsGeometry, colour: Any, width: float = 2, dashed: bool = False, crs: Any = WGS84
    ) -> None:
        """Draw a geometry that is given in `crs`. An area is translucent, and `width` is in pixels."""
        band = QgsRubberBand(self._canvas, geometry.type())
        fill = QColor(colour)
        is_area = geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry
        fill.setAlpha(95 if is_area else 255)
        band.setFillColor(fill)
        band.setStrokeColor(QColor(50, 50, 50, 130) if is_area else QColor(colour))
        band.setWidth(round(width))
        band.setIconSize(9)
        band.setLineStyle(Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        band.setToGeometry(geometry, crs)
        self._bands.append(band)

    def clear(self) -> None:
        for band in self._bands:
            self._canvas.scene().removeItem(band)
        self._bands.clear()
