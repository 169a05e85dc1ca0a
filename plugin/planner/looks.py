"""How stations and sights are drawn, on the map and in the legend."""

from __future__ import annotations

from enum import Enum
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QLabel

from ...geodesy.planning.assessment import Assessment
from ...processing_provider.compat import tr
from ...reports.colours import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY
from ..map_notes import INK

HIGHLIGHT = "#fff04d"
_LIGHTEST_SHADE = np.array([150, 110, 230, 85])
_DARKEST_SHADE = np.array([55, 0, 120, 190])
_LEGEND_COLUMNS = 4
_LEGEND_ROWS = 3
_FEW_BLOCKED = 5  # of more, only those that a mast can open belong on the map
_MOST_MAST_LABELS = 8


class Mark(Enum):
    """Gives a station its colour."""

    MEETS = GREEN
    NEAR = ORANGE
    FAR = RED
    DETACHED = PINK
    FIXED = INK


class Stroke(Enum):
    """Gives a sight its colour, width and pattern. Later ones are drawn on top."""

    UNKNOWN = GREY, 1.4, Qt.PenStyle.DashLine
    BLOCKED = RED, 1.3, Qt.PenStyle.DashLine
    OFF = INK, 1.4, Qt.PenStyle.DotLine
    CLEAR = BLUE, 1.8, Qt.PenStyle.SolidLine
    WEAK = SKY, 3.0, Qt.PenStyle.SolidLine
    DETACHED = PINK, 3.0, Qt.PenStyle.SolidLine

    def pen(self) -> QPen:
        colour, width, pattern = self.value
        return QPen(QColor(colour), width, pattern)


def mark_of(assessment: Assessment, station: int) -> Mark:
    """Class a station by its predicted error: within the target, within twice the target, or worse."""
    error = assessment.sd_height[station]
    target = assessment.plan.settings.target
    if np.isnan(error):
        return Mark.DETACHED
    if assessment.marks.fixed[station] and error <= target:
        return Mark.FIXED
    if error <= target:
        return Mark.MEETS
    return Mark.NEAR if error <= 2 * target else Mark.FAR


def strokes_of(assessment: Assessment) -> list[Stroke]:
    """Return for each line the first stroke whose condition it meets."""
    lines = assessment.lines
    conditions = {
        Stroke.UNKNOWN: np.isnan(lines.visible),
        Stroke.BLOCKED: lines.visible == 0,
        Stroke.OFF: assessment.is_off,
        Stroke.DETACHED: np.isnan(assessment.sd_height[lines.start]),
        Stroke.WEAK: assessment.is_unchecked | assessment.is_low,
        Stroke.CLEAR: assessment.is_used,
    }
    strokes = list(conditions)
    return [strokes[first] for first in np.argmax(list(conditions.values()), axis=0)]


def labelled_masts(assessment: Assessment, among: Any) -> list[int]:
    """Return the few lines `among` these that the lowest masts open, up to the highest allowed."""
    lines, mast = assessment.lines, assessment.marks.mast
    needed = np.fmin(lines.start_mast + mast[lines.start], lines.end_mast + mast[lines.end]).round(2)
    possible = among[(needed[among] <= assessment.plan.settings.highest_mast) & ~assessment.is_off[among]]
    return list(possible[np.argsort(needed[possible], kind="stable")][:_MOST_MAST_LABELS].tolist())


def mapped_lines(assessment: Assessment) -> Any:
    """Return for each line whether the map has it: if it is clear, has a mast's label, or is one of few."""
    is_clear = assessment.lines.is_clear
    is_mapped = is_clear | ((~is_clear).sum() <= _FEW_BLOCKED)
    is_mapped[labelled_masts(assessment, np.arange(len(is_clear)))] = True
    return is_mapped


def words_for(target: float) -> dict[Mark | Stroke, str]:
    """Return what the legends call each symbol, with a `target` in metres."""
    return {
        Mark.MEETS: f"≤ {1000 * target:g} mm",
        Mark.NEAR: f"≤ {2000 * target:g} mm",
        Mark.FAR: tr("worse"),
        Mark.DETACHED: tr("detached"),
        Stroke.CLEAR: tr("clear"),
        Stroke.WEAK: tr("weak"),
        Stroke.OFF: tr("off"),
        Stroke.BLOCKED: tr("blocked"),
        Mark.FIXED: tr("fixed"),
        Stroke.UNKNOWN: tr("no data"),
        Stroke.DETACHED: tr("detached"),
    }


def shades(most: int) -> Any:
    """Return the colours of ground that sees 0 to `most` stations, as [most + 1, RGBA]."""
    share = np.linspace(0, 1, most)[:, None] if most > 1 else np.array([[0.3]])
    colours = _LIGHTEST_SHADE + share * (_DARKEST_SHADE - _LIGHTEST_SHADE)
    return np.vstack([np.zeros(4), colours]).astype(np.uint8)


def draw_mark(painter: QPainter, place: QPointF, mark: Mark, size: float = 6.5) -> None:
    """Draw a station: a triangle if it is fixed, a diamond if it is detached, and else a circle."""
    painter.setPen(QPen(QColor("white"), 1.5))
    painter.setBrush(QColor(mark.value))
    corners = {
        Mark.FIXED: [(0, -1.4), (1.3, 0.9), (-1.3, 0.9)],
        Mark.DETACHED: [(0, -1.35), (1.35, 0), (0, 1.35), (-1.35, 0)],
    }
    if mark in corners:
        painter.drawPolygon(QPolygonF([place + QPointF(x, y) * size for x, y in corners[mark]]))
    else:
        painter.drawEllipse(place, size, size)


class Legend(QLabel):
    """Explains the map's symbols. It is a label, since a theme gives the colour of text only to those."""

    def __init__(self) -> None:
        super().__init__()
        self._target = 0.0
        self._shaded = 0
        self.setFixedHeight(_LEGEND_ROWS * self.fontMetrics().height())
        self.setToolTip(
            tr(
                "Stations are coloured by their predicted error. A sight is weak if no other way checks it, "
                "or if it runs low over the ground. Shaded ground sees the selected stations."
            )
        )

    def describe(self, target: float, shaded: int) -> None:
        """Show the `target`, given in metres, and the most stations that any `shaded` ground sees."""
        self._target = target
        self._shaded = shaded
        self.update()

    def _entries(self) -> list[tuple[Mark | Stroke | None, str]]:
        sees = tr("sees 1 to {}").format(self._shaded) if self._shaded > 1 else tr("sees the selection")
        words = words_for(self._target)
        del words[Stroke.DETACHED]  # it has the colour of its stations
        return [*words.items(), (None, sees)]

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        font = self.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        painter.setFont(font)
        width = self.width() / _LEGEND_COLUMNS
        height = self.height() / _LEGEND_ROWS
        for number, (symbol, text) in enumerate(self._entries()):
            row, column = divmod(number, _LEGEND_COLUMNS)
            swatch = QRectF(column * width, row * height + 1, 16, height - 2)
            self._draw_symbol(painter, swatch, symbol)
            painter.setPen(self.palette().color(self.foregroundRole()))
            painter.drawText(swatch.adjusted(19, 0, 2 * width, 0), Qt.AlignmentFlag.AlignVCenter, text)

    def _draw_symbol(self, painter: QPainter, swatch: QRectF, symbol: Mark | Stroke | None) -> None:
        painter.fillRect(swatch, QColor("#efefef"))  # so that dark symbols show in a dark theme
        if isinstance(symbol, Mark):
            draw_mark(painter, swatch.center(), symbol, 5.5)
        elif isinstance(symbol, Stroke):
            painter.setPen(symbol.pen())
            painter.drawLine(swatch.center() - QPointF(7, 0), swatch.center() + QPointF(7, 0))
        else:
            _, *colours = shades(max(self._shaded, 1)).tolist()
            width = swatch.width() / len(colours)
            for number, colour in enumerate(colours):
                stripe = QRectF(swatch.left() + number * width, swatch.top(), width, swatch.height())
                painter.fillRect(stripe, QColor(*colour))
