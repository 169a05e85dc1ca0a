"""The plan on the map canvas, and what lies under the mouse there."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF, QTransform

from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.network_plan import Pair
from ...geodesy.planning.suggestions import Suggestion
from ..canvas import WGS84
from . import texts
from .looks import HIGHLIGHT, INK, Mark, Stroke, draw_mark, mark_of, strokes_of
from .session import PlanSession
from .shading import Shade

_STATION_REACH = 11  # pixels
_SIGHT_REACH = 4
_FEW_BLOCKED = 15  # more of them are drawn only at the selected stations
_MOST_MAST_LABELS = 8
_LABEL_GAP = 9
_MAST_INK = "#9c3d00"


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

    def stations(self, assessment: Assessment) -> list[QPointF | None]:
        return [self.point(station.longitude, station.latitude) for station in assessment.plan.stations]

    def lines(self, assessment: Assessment, chosen: Any) -> dict[int, QLineF]:
        """Return the chosen lines in pixels, by their numbers, without those that the map cannot show."""
        places = self.stations(assessment)
        ends = (
            (line, places[assessment.lines.start[line]], places[assessment.lines.end[line]])
            for line in chosen
        )
        return {int(line): QLineF(start, end) for line, start, end in ends if None not in (start, end)}


def _distance(point: QPointF, line: QLineF) -> float:
    """Return the distance in pixels from a point to the nearest point of a line segment."""
    offset = point - line.p1()
    along = (offset.x() * line.dx() + offset.y() * line.dy()) / max(line.length() ** 2, 1e-9)
    return float(QLineF(point, line.pointAt(min(max(along, 0), 1))).length())


class _Labels:
    """Puts each text in the first of its places that is still free."""

    def __init__(self, painter: QPainter, marks: list[QPointF]) -> None:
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
        self._put(text, _MAST_INK, [line.pointAt(share) for share in (0.5, 0.35, 0.65, 0.2, 0.8)], False)


class PlanDrawing(QgsMapCanvasItem):
    """Draws the plan on the canvas, between `put_up` and `take_down`."""

    def __init__(self, canvas: QgsMapCanvas, session: PlanSession) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._session = session
        self.shade: Shade | None = None
        self.proposal: Suggestion | None = None
        self.take_down()

    def put_up(self) -> None:
        if self.scene() is None:
            self._canvas.scene().addItem(self)
        self.updatePosition()

    def take_down(self) -> None:
        if self.scene() is not None:
            self._canvas.scene().removeItem(self)

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, self._canvas.width(), self._canvas.height())

    # What is drawn, and where

    def _is_at_selection(self, assessment: Assessment) -> Any:
        """Return for each line whether it is selected or ends at a selected station."""
        is_selected = np.isin(assessment.plan.names, self._session.stations)
        at_selection = is_selected[assessment.lines.start] | is_selected[assessment.lines.end]
        if self._session.sight and (line := assessment.line(self._session.sight)) is not None:
            at_selection[line] = True
        return at_selection

    def _drawn_lines(self, assessment: Assessment, screen: Screen) -> dict[int, QLineF]:
        """Return the clear lines, and the others if they are few or at the selection."""
        is_clear = assessment.lines.is_clear
        are_few = (~is_clear).sum() <= _FEW_BLOCKED
        return screen.lines(
            assessment, np.flatnonzero(is_clear | are_few | self._is_at_selection(assessment))
        )

    def station_at(self, place: QPointF) -> str | None:
        """Return the name of the nearest station within reach of a pixel, or None."""
        screen = Screen(self._canvas)
        points = {
            station.name: screen.point(station.longitude, station.latitude)
            for station in self._session.plan.stations
        }
        away = {name: QLineF(place, point).length() for name, point in points.items() if point is not None}
        near = [name for name in away if away[name] <= _STATION_REACH]
        return min(near, key=away.__getitem__, default=None)

    def sight_at(self, place: QPointF) -> Pair | None:
        """Return the ends of the nearest drawn sight within reach of a pixel, or None."""
        assessment = self._session.shown
        if assessment is None:
            return None
        drawn = self._drawn_lines(assessment, Screen(self._canvas))
        away = {number: _distance(place, line) for number, line in drawn.items()}
        near = [number for number in away if away[number] <= _SIGHT_REACH]
        return assessment.pair(min(near, key=away.__getitem__)) if near else None

    # Painting

    def paint(self, painter: QPainter, *_: Any) -> None:
        assessment = self._session.shown
        if assessment is None:
            return
        screen = Screen(self._canvas)
        self._paint_shade(painter, screen)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        lines = self._drawn_lines(assessment, screen)
        self._paint_sights(painter, assessment, lines)
        self._paint_proposal(painter, assessment, screen)
        places = {
            number: place for number, place in enumerate(screen.stations(assessment)) if place is not None
        }
        for station, place in places.items():
            if assessment.plan.stations[station].name in self._session.stations:
                _paint_ring(painter, place)
            draw_mark(painter, place, mark_of(assessment, station))
        self._paint_labels(painter, assessment, places, lines)

    def _paint_shade(self, painter: QPainter, screen: Screen) -> None:
        for patch in self.shade.patches if self.shade else ():
            corners = [screen.point(*corner) for corner in patch.corners]
            frame = QRectF(patch.image.rect())
            image_corners = [frame.topLeft(), frame.topRight(), frame.bottomRight(), frame.bottomLeft()]
            placing = QTransform()
            if None not in corners and QTransform.quadToQuad(
                QPolygonF(image_corners), QPolygonF(corners), placing
            ):
                painter.save()
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # it would show the seams
                painter.setTransform(placing, True)
                painter.drawImage(0, 0, patch.image)
                painter.restore()

    def _paint_sights(self, painter: QPainter, assessment: Assessment, lines: dict[int, QLineF]) -> None:
        selected = assessment.line(self._session.sight) if self._session.sight else None
        if selected is not None and selected in lines:
            painter.setPen(QPen(QColor(HIGHLIGHT), 8))
            painter.drawLine(lines[selected])
        strokes = strokes_of(assessment)
        for stroke in Stroke:
            alike = [line for number, line in lines.items() if strokes[number] is stroke]
            # A pale casing keeps them apart from a DEM of any brightness.
            for pen in (QPen(QColor(255, 255, 255, 130), stroke.pen().widthF() + 1.5), stroke.pen()):
                painter.setPen(pen)
                for line in alike:
                    painter.drawLine(line)

    def _paint_proposal(self, painter: QPainter, assessment: Assessment, screen: Screen) -> None:
        """Highlight the stations and new sights of the suggestion that is chosen."""
        if self.proposal is None:
            return
        after = self.proposal.after
        before = {assessment.pair(line) for line in np.flatnonzero(assessment.is_used)}
        new = [line for line in np.flatnonzero(after.is_used) if after.pair(line) not in before]
        for pen in (QPen(QColor(HIGHLIGHT), 5), QPen(QColor(INK), 1.5, Qt.PenStyle.DashLine)):
            painter.setPen(pen)
            for line in screen.lines(after, new).values():
                painter.drawLine(line)
        for station in map(after.plan.station, self.proposal.stations):
            if (place := screen.point(station.longitude, station.latitude)) is not None:
                _paint_ring(painter, place)
                draw_mark(painter, place, mark_of(after, after.plan.stations.index(station)))

    def _paint_labels(
        self, painter: QPainter, assessment: Assessment, places: dict[int, QPointF], lines: dict[int, QLineF]
    ) -> None:
        """Label the stations, the selected and the worst first, then the lowest masts that open a sight."""
        font = self._canvas.font()
        font.setPointSizeF(0.9 * font.pointSizeF())
        painter.setFont(font)
        labels = _Labels(painter, list(places.values()))
        is_selected = np.isin(assessment.plan.names, self._session.stations)
        urgency = np.where(is_selected, np.inf, np.nan_to_num(assessment.sd_height, nan=1e9))
        for station in sorted(places, key=lambda station: -urgency[station]):
            is_needed = is_selected[station] or mark_of(assessment, station) is not Mark.MEETS
            labels.beside(places[station], texts.station_label(assessment, station), is_needed)
        mast = np.fmin(assessment.lines.start_mast, assessment.lines.end_mast)
        blocked = sorted((line for line in lines if np.isfinite(mast[line])), key=mast.__getitem__)
        for line in blocked[:_MOST_MAST_LABELS]:
            labels.along(lines[line], texts.mast_label(assessment, line))


def _paint_ring(painter: QPainter, place: QPointF) -> None:
    painter.setPen(QPen(QColor(INK), 1))
    painter.setBrush(QColor(HIGHLIGHT))
    painter.drawEllipse(place, 11.0, 11.0)
