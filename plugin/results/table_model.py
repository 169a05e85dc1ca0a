"""An output as a table that sorts. Observations have a tick box for their use."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QAbstractTableModel, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...geodesy.arrays import Array
from ...processing_provider.compat import tr
from ...reports.colours import GREY, RED
from ...tables.model import columns
from ...tables.model.column import SMALL_ANGLE, Column
from ..widgets import localised
from .shown_result import ShownOutput

Role = Qt.ItemDataRole
_SIGNED_TESTS = ("w_test", "residual", "run_diff", "off_mean")


def _decimals(column: Column) -> int:
    if column.kind is int:
        return 0
    is_coarse = column.is_small or column.unit in (SMALL_ANGLE, "″", "mGal")
    return 2 if is_coarse or column.name in ("w_test", "redundancy", "robust_w") else 4


class ResultTable(QAbstractTableModel):
    """Presents an output as a table that sorts. `order` has the output's row for each row on show.

    `ticked` gives such a row of the output, and whether to use it.
    """

    ticked = pyqtSignal(int, bool)

    def __init__(self, shown: ShownOutput, can_leave_out: bool) -> None:
        super().__init__()
        self.shown = shown
        self.columns = [*shown.keys, *shown.results]
        self.order = np.arange(len(shown.table))
        self.used = shown.table.flags(columns.USE) != 0 if can_leave_out else None
        self._cells = [self._read(column) for column in self.columns]

    def _read(self, column: Column) -> Array:
        if column in self.shown.keys:
            return self.shown.table.ids(column)
        if column.kind is str:
            return self.shown.table.data.field(column.name).values
        return self.shown.numbers(column)

    def place_of(self, name: str) -> int:
        """Return the index of the column of that name, or -1 if there is none."""
        return next((place for place, column in enumerate(self.columns) if column.name == name), -1)

    @property
    def place_of_test(self) -> int:
        """Return the index of the column by which the worst row is known, or -1 if there is none."""
        return next((place for place, column in enumerate(self.columns) if column.name in _SIGNED_TESTS), -1)

    def sort(self, place: int, order: Any = Qt.SortOrder.AscendingOrder) -> None:
        """Sort the rows, tests by their size.

        Rows that are left out come first, and those without a value last.
        """
        if not 0 <= place < len(self.columns):
            return
        cells = self._cells[place]
        is_descending = order == Qt.SortOrder.DescendingOrder
        if self.columns[place].kind is str:
            texts = cells.astype(str)
            digits = np.char.str_len(texts) * np.char.isdigit(texts)  # so that 9 comes before 10
            rows = np.lexsort((texts, digits))
            rows = rows[::-1] if is_descending else rows
        else:
            sizes = np.abs(cells) if self.columns[place].name in _SIGNED_TESTS else cells
            rows = np.argsort(-sizes if is_descending else sizes, kind="stable")
        if self.used is not None:  # so that a row stays in sight when it is unticked
            rows = rows[np.argsort(self.used[rows], kind="stable")]
        self.beginResetModel()
        self.order = rows
        self.endResetModel()

    def rowCount(self, parent: Any = None) -> int:
        return len(self.order)

    def columnCount(self, parent: Any = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Any, role: Any = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        if role == Role.ToolTipRole:
            return column.meaning if column.is_small else column.caption
        short = {columns.FROM_ID: tr("from"), columns.TO_ID: tr("to"), columns.SET_ID: tr("set")}
        return short.get(column, self.shown.heading(column)) if role == Role.DisplayRole else None

    def flags(self, index: Any) -> Any:
        has_box = self.used is not None and index.column() == 0
        return super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable if has_box else super().flags(index)

    def setData(self, index: Any, value: Any, role: Any = Role.EditRole) -> bool:
        if role != Role.CheckStateRole or self.used is None:
            return False
        row = int(self.order[index.row()])
        self.used[row] = not self.used[row]
        self.dataChanged.emit(index, self.index(index.row(), len(self.columns) - 1))
        self.ticked.emit(row, bool(self.used[row]))
        return True

    def data(self, index: Any, role: Any = Role.DisplayRole) -> Any:
        answers: dict[Any, Callable[[int, int], Any]] = {
            Role.DisplayRole: self._text,
            Role.TextAlignmentRole: self._alignment,
            Role.CheckStateRole: self._tick,
            Role.BackgroundRole: self._background,
            Role.ForegroundRole: self._ink,
        }
        return answers[role](int(self.order[index.row()]), index.column()) if role in answers else None

    def _text(self, row: int, place: int) -> str:
        cell = self._cells[place][row]
        column = self.columns[place]
        if column.kind is str:
            return str(cell)
        return "" if np.isnan(cell) else localised(cell, _decimals(column))

    def _alignment(self, row: int, place: int) -> Any:
        is_text = self.columns[place].kind is str
        return None if is_text else Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter

    def _tick(self, row: int, place: int) -> Any:
        if self.used is None or place:
            return None
        return Qt.CheckState.Checked if self.used[row] else Qt.CheckState.Unchecked

    def _background(self, row: int, place: int) -> QColor | None:
        colour = QColor(RED)
        colour.setAlpha(80)
        return colour if self.shown.failed[row] else None

    def _ink(self, row: int, place: int) -> QColor | None:
        return QColor(GREY) if self.used is not None and not self.used[row] else None
