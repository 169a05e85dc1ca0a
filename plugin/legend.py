"""A legend for colours that run from zero up."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QLabel, QWidget

from ..reports.colours import RAMP
from . import widgets


class ColourLegend(QWidget):
    """Shows the colour ramp from zero to the highest value."""

    def __init__(self) -> None:
        super().__init__()
        self._title = QLabel()
        self._highest = QLabel()
        bar = QLabel()
        stops = ", ".join(f"stop:{place / (len(RAMP) - 1)} {colour}" for place, colour in enumerate(RAMP))
        bar.setStyleSheet(f"background: qlineargradient(x1:0, y1:0, x2:1, y2:0, {stops})")
        bar.setFixedHeight(12)
        layout = widgets.side_by_side(self._title, QLabel("0"), bar, self._highest)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setStretchFactor(bar, 1)
        self.setLayout(layout)

    def show_range(self, title: str, highest: str) -> None:
        self._title.setText(f"{title}:")
        self._highest.setText(highest)
        self.show()
