"""Named marks on the map canvas."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from .canvas import WGS84

INK = "#202020"
LINE_INK = "#9c3d00"
_LABEL_GAP = 9


class Screen:
    """Turns WGS84 into the canvas's pixels, as it is zoomed now."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        settings = canvas.mapSettings()
        self._to_map = QgsCoordinateTransform(WGS84, settings.destinationCrs(), QgsProject.instance())
        self._to_pixel = settings.mapToPixel()

    def point(self, longitude: float, latitude: float) -> QPointF | None:
        """Return the pixel of a place, or None where the map's CRS does not reach."""
        try:
            place = self._to_pixel.transform(self._to_map.transform(QgsPointXY(longitude, latitude)))
        except QgsCsException:
            return None
        return QPointF(place.x(), place.y()) if np.isfinite(place.x() + place.y()) else None


class Labels:
    """Puts each text in the first of its places that is still free."""

    def __init__(self, painter: QPainter, canvas: QgsMapCanvas, marks: list[QPointF]) -> None:
        font = canvas.font()
        font.setPointSizeF(0.9 * font.pointSizeF())
        painter.setFont(font)
        self._painter = painter
        self._taken = [QRectF(mark.x() - 6, mark.y() - 6, 12, 12) for mark in marks]

    def _box(self, text: str) -> QRectF:
        metrics = self._painter.fontMetrics()
        return QRectF(0, 0, metrics.horizontalAdvance(text) + 6, metrics.height())

    def _put(self, text: str, ink: str, centres: list[QPointF], is_needed: bool) -> None:
        """Draw a text at the first free centre. If none is free, draw it only if it `is_needed`."""
        box = self._box(text)
        boxes = [box.translated(centre - box.center()) for centre in centres]
        free = next((placed for placed in boxes if not any(map(placed.intersects, self._taken))), None)
        if free is None and not is_needed:
            return
        box = boxes[0] if free is None else free
        self._taken.append(box)
        self._painter.fillRect(box, QColor(255, 255, 255, 215))
        self._painter.setPen(QColor(ink))
        self._painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def beside(self, place: QPointF, text: str, is_needed: bool) -> None:
        box = self._box(text)
        across = box.width() / 2 + _LABEL_GAP
        up = box.height() / 2 + _LABEL_GAP
        steps = (across, -up / 2), (-across, -up / 2), (0, -up), (0, up), (across, up), (-across, up)
        self._put(text, INK, [place + QPointF(*step) for step in steps], is_needed)

    def along(self, line: QLineF, text: str) -> None:
        self._put(text, LINE_INK, [line.pointAt(share) for share in (0.5, 0.35, 0.65, 0.2, 0.8)], False)


class Note(NamedTuple):
    """A place in WGS84 with its text. It is marked by a dot in this colour, or else by a cross."""

    longitude: float
    latitude: float
    text: str
    colour: str
    is_cross: bool = False


class CanvasSheet(QgsMapCanvasItem):
    """A transparent sheet over the whole canvas, on which a subclass paints. It starts taken down."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.take_down()

    @property
    def is_up(self) -> bool:
        return self.scene() is not None

    def put_up(self) -> None:
        if not self.is_up:
            self._canvas.scene().addItem(self)
        self.updatePosition()

    def take_down(self) -> None:
        if self.is_up:
            self._canvas.scene().removeItem(self)

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, self._canvas.width(), self._canvas.height())


class MapNotes(CanvasSheet):
    """Draws notes on the canvas. While it has none, it is not there."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.notes: list[Note] = []
        self.setZValue(10)  # above the lines

    def show_notes(self, notes: list[Note]) -> None:
        self.notes = notes
        if notes:
            self.put_up()
        else:
            self.take_down()

    def paint(self, painter: QPainter, *_: Any) -> None:
        screen = Screen(self._canvas)
        places = {note: screen.point(note.longitude, note.latitude) for note in self.notes}
        places = {note: place for note, place in places.items() if place is not None}
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for note, place in places.items():
            _draw_mark(painter, place, note)
        labels = Labels(painter, self._canvas, list(places.values()))
        for note, place in places.items():
            if note.text:
                labels.beside(place, note.text, True)


def _draw_mark(painter: QPainter, place: Any, note: Note) -> None:
    if not note.is_cross:
        painter.setPen(QPen(QColor("white"), 1.5))
        painter.setBrush(QColor(note.colour))
        painter.drawEllipse(place, 5.0, 5.0)
        return
    for pen in (QPen(QColor("white"), 6), QPen(QColor(note.colour), 3)):
        painter.setPen(pen)
        for arm in (QPointF(6, 6), QPointF(6, -6)):
            painter.drawLine(place - arm, place + arm)
