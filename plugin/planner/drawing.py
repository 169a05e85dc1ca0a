"""What the canvas shows of a plan besides its layers, and what lies under the mouse there."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF, QTransform

from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.network_plan import Pair
from ..map_notes import INK, CanvasSheet, Labels, Screen
from . import texts
from .layers import PlanLayers
from .looks import HIGHLIGHT, Mark, Stroke, draw_mark, labelled_masts, mapped_lines, mark_of, strokes_of
from .session import PlanSession
from .shading import Shade

_STATION_REACH = 11  # pixels
_SIGHT_REACH = 4


def _station_pixels(screen: Screen, assessment: Assessment) -> list[QPointF | None]:
    return [screen.point(station.longitude, station.latitude) for station in assessment.plan.stations]


def _line_pixels(screen: Screen, assessment: Assessment, chosen: Any) -> dict[int, QLineF]:
    """Return the chosen lines in pixels, by their numbers, without those that the map cannot show."""
    places = _station_pixels(screen, assessment)
    ends = (
        (line, places[assessment.lines.start[line]], places[assessment.lines.end[line]]) for line in chosen
    )
    return {int(line): QLineF(start, end) for line, start, end in ends if None not in (start, end)}


def _distance(point: QPointF, line: QLineF) -> float:
    """Return the distance in pixels from a point to the nearest point of a line segment."""
    offset = point - line.p1()
    along = (offset.x() * line.dx() + offset.y() * line.dy()) / max(line.length() ** 2, 1e-9)
    return float(QLineF(point, line.pointAt(min(max(along, 0), 1))).length())


class PlanDrawing(CanvasSheet):
    """Draws the selection and its shade, between `put_up` and `take_down`.

    During a drag, and for a `proposal`, it draws the whole plan in place of its `layers`.
    """

    def __init__(self, canvas: QgsMapCanvas, session: PlanSession, layers: PlanLayers) -> None:
        super().__init__(canvas)
        self._layers = layers
        self._session = session
        self.shade: Shade | None = None
        self.proposal: Assessment | None = None

    # What is drawn, and where

    def _is_at_selection(self, assessment: Assessment) -> Any:
        """Return for each line whether it is selected or ends at a selected station."""
        is_selected = np.isin(assessment.plan.names, self._session.stations)
        at_selection = is_selected[assessment.lines.start] | is_selected[assessment.lines.end]
        if self._session.sight and (line := assessment.line(self._session.sight)) is not None:
            at_selection[line] = True
        return at_selection

    def _drawn_lines(self, assessment: Assessment, screen: Screen) -> dict[int, QLineF]:
        """Return the lines that belong on the map, and all others at the selection."""
        is_drawn = mapped_lines(assessment) | self._is_at_selection(assessment)
        return _line_pixels(screen, assessment, np.flatnonzero(is_drawn))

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
        before = self._session.shown
        if before is None:
            return
        assessment = self.proposal or before
        screen = Screen(self._canvas)
        self._paint_shade(painter, screen)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        pixels = _station_pixels(screen, assessment)
        places = {number: place for number, place in enumerate(pixels) if place is not None}
        lines = self._drawn_lines(assessment, screen)
        is_in_layers = self._layers.shown is assessment
        if is_in_layers:
            is_mapped = mapped_lines(assessment)
            selected = assessment.line(self._session.sight) if self._session.sight else None
            lines = {
                number: line for number, line in lines.items() if number == selected or not is_mapped[number]
            }
        if self.proposal:
            _highlight_new_sights(painter, screen, before, assessment)
        self._paint_sights(painter, assessment, lines)
        proposed = set(assessment.plan.stations) - set(before.plan.stations)
        ringed = {*self._session.stations, *(station.name for station in proposed)}
        ends = {*assessment.lines.start[list(lines)], *assessment.lines.end[list(lines)]}
        for station, place in places.items():
            is_ringed = assessment.plan.stations[station].name in ringed
            if is_ringed:
                _paint_ring(painter, place)
            if is_ringed or station in ends or not is_in_layers:
                draw_mark(painter, place, mark_of(assessment, station))
        if not is_in_layers:
            self._paint_labels(painter, assessment, places, lines, ringed)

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

    def _paint_labels(
        self,
        painter: QPainter,
        assessment: Assessment,
        places: dict[int, QPointF],
        lines: dict[int, QLineF],
        ringed: set[str],
    ) -> None:
        """Label the stations, the ringed and the worst first, then the lowest masts that open a sight."""
        labels = Labels(painter, self._canvas, list(places.values()))
        is_ringed = np.array([name in ringed for name in assessment.plan.names])
        urgency = np.where(is_ringed, np.inf, np.nan_to_num(assessment.sd_height, nan=1e9))
        for station in sorted(places, key=lambda station: -urgency[station]):
            is_needed = is_ringed[station] or mark_of(assessment, station) is not Mark.MEETS
            labels.beside(places[station], texts.station_label(assessment, station), is_needed)
        for line in labelled_masts(assessment, np.array(list(lines), dtype=np.int64)):
            labels.along(lines[line], texts.mast_label(assessment, line))


def _highlight_new_sights(painter: QPainter, screen: Screen, before: Assessment, after: Assessment) -> None:
    used = {before.pair(line) for line in np.flatnonzero(before.is_used)}
    new = [line for line in np.flatnonzero(after.is_used) if after.pair(line) not in used]
    painter.setPen(QPen(QColor(HIGHLIGHT), 7))
    for line in _line_pixels(screen, after, new).values():
        painter.drawLine(line)


def _paint_ring(painter: QPainter, place: QPointF) -> None:
    painter.setPen(QPen(QColor(INK), 1))
    painter.setBrush(QColor(HIGHLIGHT))
    painter.drawEllipse(place, 11.0, 11.0)
