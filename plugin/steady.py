"""A text whose length does not move the controls around it."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QLabel, QScrollArea


def steady(label: QLabel, lines: int) -> QScrollArea:
    """Put a wrapped label into a frame that is always so many lines high. A longer text scrolls."""
    label.setAlignment(Qt.AlignmentFlag.AlignTop)
    area = QScrollArea()
    area.setWidget(label)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFixedHeight(label.fontMetrics().size(0, "\n".join("X" * lines)).height() + 1)
    label.setAutoFillBackground(False)
    area.viewport().setAutoFillBackground(False)
    return area
