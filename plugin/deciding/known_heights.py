"""The table in which the user gives any number of known heights, and sees by how much each misses."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ...processing_provider.compat import tr
from ...reports.colours import GREY
from .. import widgets
from ..editors import number_text, typed_number
from .decisions import KnownRow

Role = Qt.ItemDataRole
POINT, HEIGHT, MISS = range(3)
_LEAST_ROWS = 2
_PADDING = 14  # pixels


class _KnownModel(QAbstractTableModel):
    """Presents the rows. `typed` gives a row and the text of its height, and `ticked` a row."""

    typed = pyqtSignal(object, str)
    ticked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.rows: Sequence[KnownRow] = []
        self.unit = "m"

    def rowCount(self, parent: Any = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Any = None) -> int:
        return 3

    def headerData(self, section: int, orientation: Any, role: Any = Role.DisplayRole) -> Any:
        headings = tr("Known heights"), f"{tr('Height')} [{self.unit}]", tr("Miss [mm]")
        help_texts = (
            tr("The heights hang on the ticked points."),
            tr("Click and type. A grey height is the file's or the layer's, and is only compared."),
            tr("What the observations and the other known heights give, less this height."),
        )
        texts = {Role.DisplayRole: headings, Role.ToolTipRole: help_texts}.get(role)
        return texts[section] if texts and orientation == Qt.Orientation.Horizontal else None

    def flags(self, index: Any) -> Any:
        more = {POINT: Qt.ItemFlag.ItemIsUserCheckable, HEIGHT: Qt.ItemFlag.ItemIsEditable}
        return super().flags(index) | more.get(index.column(), Qt.ItemFlag.NoItemFlags)

    def data(self, index: Any, role: Any = Role.DisplayRole) -> Any:
        row, column = self.rows[index.row()], index.column()
        if role == Role.DisplayRole:
            return _texts(row)[column]
        if role == Role.EditRole:
            return number_text(row.height) if row.is_held else ""
        if role == Role.CheckStateRole and column == POINT:
            return Qt.CheckState.Checked if row.is_held else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole and column != POINT:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.ForegroundRole and column == HEIGHT and not row.is_held:
            return QColor(GREY)
        return widgets.failure_shade() if role == Role.BackgroundRole and row.fails else None

    def setData(self, index: Any, value: Any, role: Any = Role.EditRole) -> bool:
        row = self.rows[index.row()]
        if role == Role.CheckStateRole:
            self.ticked.emit(row)
        elif value != self.data(index, Role.EditRole):
            self.typed.emit(row, value)
        return True


def _texts(row: KnownRow) -> tuple[str, str, str]:
    height = tr("type…") if math.isnan(row.height) else widgets.localised(row.height, 4)
    no_miss = tr("holds its part") if row.is_datum else ""
    return row.name, height, no_miss if math.isnan(row.miss) else widgets.localised(row.miss, 1)


class KnownHeights(QTableView):
    """Lists points for their known heights.

    `given` has a point and its new height. `held` has a row and whether to hold it. `refused` has a text that
    is no number.
    """

    given = pyqtSignal(str, float)
    held = pyqtSignal(object, bool)
    refused = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        widgets.compact(self)
        self._model = _KnownModel()
        self._waiting: tuple[Sequence[KnownRow], str] | None = None
        self.setModel(self._model)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.EditKeyPressed)
        header = self.horizontalHeader()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(POINT, QHeaderView.ResizeMode.Stretch)
        miss_heading = self._model.headerData(MISS, Qt.Orientation.Horizontal)
        for column, texts in (
            (HEIGHT, ("0000.0000", tr("type…"))),
            (MISS, (miss_heading, tr("holds its part"))),
        ):
            header.resizeSection(column, max(map(self.fontMetrics().horizontalAdvance, texts)) + _PADDING)
        self.setMinimumHeight((_LEAST_ROWS + 1) * self.verticalHeader().defaultSectionSize() + 8)
        self.clicked.connect(lambda index: index.column() == HEIGHT and self.edit(index))
        self._model.typed.connect(self._take_text)
        self._model.ticked.connect(self._take_tick)

    @property
    def rows(self) -> Sequence[KnownRow]:
        return self._model.rows

    def show_rows(self, rows: Sequence[KnownRow], unit: str) -> None:
        """Show these rows, whose heights are in `unit`. While the user types a height, they wait."""
        if self.state() == QAbstractItemView.State.EditingState:
            self._waiting = rows, unit
            return
        self._waiting = None
        self._model.beginResetModel()
        self._model.rows, self._model.unit = rows, unit
        self._model.endResetModel()

    def closeEditor(self, editor: Any, hint: Any) -> None:
        super().closeEditor(editor, hint)
        if self._waiting is not None:
            self.show_rows(*self._waiting)

    def _take_text(self, row: KnownRow, text: str) -> None:
        height = typed_number(text)
        if isinstance(height, float) and math.isfinite(height):
            self.given.emit(row.name, height)
        elif height is not None:
            self.refused.emit(text)
        elif row.is_held:
            self.held.emit(replace(row, is_typed=False), False)  # an erased height is not kept for later

    def _take_tick(self, row: KnownRow) -> None:
        if row.is_held or not math.isnan(row.height):
            self.held.emit(row, not row.is_held)
        else:
            self.edit(self._model.index(self.rows.index(row), HEIGHT))
