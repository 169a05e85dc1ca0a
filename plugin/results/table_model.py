"""An output as a table that sorts. Observations have a tick box for their use."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QAbstractTableModel, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...computations.field.outputs import LEFT_OUT
from ...geodesy.arrays import Array
from ...reports.colours import GREY
from ...reports.headings import in_words
from ...tables.model import columns
from ...tables.model.column import SMALL_ANGLE, Column
from ..widgets import failure_shade, localised, plain_tip
from .shown_result import ShownOutput

Role = Qt.ItemDataRole
_SIGNED_TESTS = ("w_test", "residual", "run_diff", "off_mean")
_SHORT_HEADING = 8  # letters


def _decimals(column: Column) -> int:
    if column.kind is int:
        return 0
    is_coarse = column.is_small or column.unit in (SMALL_ANGLE, "″", "mGal")
    return 2 if is_coarse or column.name in ("w_test", "redundancy", "robust_w") else 4


def _in_two_lines(heading: str) -> str:
    """Break a long heading at the space that is nearest to its middle."""
    spaces = [place for place, letter in enumerate(heading) if letter == " "]
    if len(heading) <= _SHORT_HEADING or not spaces:
        return heading
    place = min(spaces, key=lambda place: abs(2 * place - len(heading)))
    return f"{heading[:place]}\n{heading[place + 1 :]}"


def _is_used(shown: ShownOutput) -> Array:
    if LEFT_OUT in shown.output.columns:
        return shown.table.data[LEFT_OUT.name] != 1
    return shown.table.flags(columns.USE) != 0


class ResultTable(QAbstractTableModel):
    """Presents an output as a table that sorts. `order` has the output's row for each row on show.

    `ticked` gives such a row of the output, and whether to use it.
    """

    ticked = pyqtSignal(int, bool)

    def __init__(self, shown: ShownOutput, can_leave_out: bool) -> None:
        super().__init__()
        self.shown = shown
        self.columns = [*shown.keys, *(column for column in shown.results if column is not LEFT_OUT)]
        self.order = shown.first_order
        self.used = _is_used(shown) if can_leave_out else None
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
        if place == self.place_of_test and is_descending:  # a wrong face need not have a large residual
            rows = rows[np.argsort(~self.shown.failed[rows], kind="stable")]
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
            return plain_tip(f"{column.name}: {column.meaning if column.is_small else column.caption}")
        return _in_two_lines(self.shown.heading(column)) if role == Role.DisplayRole else None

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
            Role.DisplayRole: self.text,
            Role.TextAlignmentRole: self._alignment,
            Role.ToolTipRole: lambda row, place: plain_tip(self.text(row, place)),
            Role.CheckStateRole: self._tick,
            Role.BackgroundRole: self._background,
            Role.ForegroundRole: self._ink,
        }
        return answers[role](int(self.order[index.row()]), index.column()) if role in answers else None

    def text(self, row: int, place: int) -> str:
        """Return a cell of the output as the user reads it."""
        cell = self._cells[place][row]
        column = self.columns[place]
        if (words := in_words(column, cell)) is not None:
            return words
        if column.kind is str:
            return str(cell)
        return "" if np.isnan(cell) else localised(cell, _decimals(column))

    def _alignment(self, row: int, place: int) -> Any:
        column = self.columns[place]
        is_text = column.kind is str or in_words(column, self._cells[place][row]) is not None
        return None if is_text else Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter

    def _tick(self, row: int, place: int) -> Any:
        if self.used is None or place:
            return None
        return Qt.CheckState.Checked if self.used[row] else Qt.CheckState.Unchecked

    def _background(self, row: int, place: int) -> QColor | None:
        return failure_shade() if self.shown.failed[row] else None

    def _ink(self, row: int, place: int) -> QColor | None:
        return QColor(GREY) if self.used is not None and not self.used[row] else None
