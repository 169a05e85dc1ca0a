"""A chart that is drawn off the window's thread, in the colours of the theme."""

from __future__ import annotations

import textwrap
from typing import Any, NamedTuple

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from qgis.PyQt.QtCore import QEvent, QRectF, QSize, pyqtSignal
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPalette
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy, QWidget

from ..reports.charts import Chart, chart_style, draw_on
from .background import Live

_LEAST_SIZE = 100, 170  # pixels
_NARROW = 200  # pixels
_DPI = 88
_LETTERS_PER_INCH = 11


class _Frame(NamedTuple):
    """Holds where the first axes lie in the widget, and their limits."""

    box: QRectF
    x_limits: tuple[float, float]
    y_limits: tuple[float, float]

    def data_at(self, point: Any) -> tuple[float, float]:
        """Return the chart's x and y at a pixel of the widget."""
        left, right = self.x_limits
        bottom, top = self.y_limits
        across = (point.x() - self.box.left()) / self.box.width()
        up = (self.box.bottom() - point.y()) / self.box.height()
        return left + across * (right - left), bottom + up * (top - bottom)


def _wrap_upright_labels(figure: Figure) -> None:
    """Wrap the labels of the y axes, which may be longer than a chart in the panel is high."""
    letters = round(_LETTERS_PER_INCH * figure.get_figheight())
    for axes in figure.axes:
        axes.set_ylabel(textwrap.fill(axes.get_ylabel(), letters))


def _render(chart: Chart, size: QSize, pixel_ratio: float, ink: str) -> tuple[QImage, _Frame]:
    """Draw a chart for a widget of this size. In a narrow one all of it shrinks, so that its labels fit."""
    width = size.width()
    height = size.height()
    per_inch = _DPI * min(1, width / _NARROW)
    with chart_style(ink, "none"):
        inches = width / per_inch, height / per_inch
        figure = Figure(inches, per_inch * pixel_ratio, constrained_layout=True)
        canvas = FigureCanvasAgg(figure)
        draw_on(figure, chart)
        _wrap_upright_labels(figure)
        canvas.draw()
    pixels = canvas.buffer_rgba()
    rows, columns, _ = pixels.shape
    image = QImage(bytes(pixels), columns, rows, QImage.Format.Format_RGBA8888).copy()
    image.setDevicePixelRatio(pixel_ratio)
    axes = figure.axes[0]
    box = axes.get_position()
    frame = QRectF(box.x0 * width, (1 - box.y1) * height, box.width * width, box.height * height)
    return image, _Frame(frame, axes.get_xlim(), axes.get_ylim())


class ChartView(QWidget):
    """Shows a chart. `hovered` gives the first axes' x under the mouse, or None; `clicked` its x and y."""

    hovered = pyqtSignal(object)
    clicked = pyqtSignal(float, float)

    def __init__(self, live: Live) -> None:
        super().__init__()
        self._live = live
        self.chart: Chart | None = None
        self.image: QImage | None = None
        self._frame: _Frame | None = None
        self._cursor: int | None = None
        self._label = QLabel(self)
        self._label.hide()
        self.setMinimumSize(*_LEAST_SIZE)
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def ink(self) -> QColor:
        """Return the colour of text. A theme's style sheet gives it to labels, but not to plain widgets."""
        self._label.ensurePolished()
        return self._label.palette().color(QPalette.ColorRole.WindowText)

    def show_chart(self, chart: Chart | None) -> None:
        """Draw a chart in the live thread and then show it. None clears the view."""
        self.chart = chart
        if chart is None:
            self.image = self._frame = None
            self.update()
            return
        size = self.size()
        ratio = self.devicePixelRatioF()
        ink = self.ink().name()
        self._live.ask(self, lambda _: _render(chart, size, ratio, ink), self._rendered, lasts=True)

    def _rendered(self, outcome: tuple[QImage, _Frame]) -> None:
        if self.chart is not None:
            self.image, self._frame = outcome
            self.update()

    def save(self, path: str) -> None:
        """Save the chart at the size of a page and in light colours. The file's suffix gives the format."""
        with chart_style():
            figure = Figure((8, 3.6), constrained_layout=True)
            if self.chart is not None:
                draw_on(figure, self.chart)
            figure.savefig(path, dpi=200)

    def paintEvent(self, event: Any) -> None:
        if self.image is not None:
            painter = QPainter(self)
            painter.drawImage(0, 0, self.image)
            if self._cursor is not None and self._frame:
                painter.setPen(self.ink())
                painter.drawLine(
                    self._cursor, int(self._frame.box.top()), self._cursor, int(self._frame.box.bottom())
                )

    def resizeEvent(self, event: Any) -> None:
        self.show_chart(self.chart)

    def changeEvent(self, event: Any) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self.show_chart(self.chart)

    def mouseMoveEvent(self, event: Any) -> None:
        if self._frame and self.receivers(self.hovered):
            x, _ = self._frame.data_at(event.pos())
            is_inside = self._frame.box.left() <= event.pos().x() <= self._frame.box.right()
            self._cursor = event.pos().x() if is_inside else None
            self.hovered.emit(x if is_inside else None)
            self.update()

    def mousePressEvent(self, event: Any) -> None:
        if self._frame:
            self.clicked.emit(*self._frame.data_at(event.pos()))

    def leaveEvent(self, event: Any) -> None:
        self._cursor = None
        self.hovered.emit(None)
        self.update()
