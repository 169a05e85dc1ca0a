"""The list of the decisions that were taken, and the dialog in which they can be typed."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...processing_provider.compat import tr
from .. import widgets
from ..field_job import DECIDED, Action, FieldJob
from .decisions import Step

TEXT, UNDO = range(2)
_MOST_ROWS = 3  # that show without scrolling, if there is room


class TakenList(QTableWidget):
    """Lists decisions, the latest first. `chosen` gives the step that takes one back."""

    chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__(0, 2)
        widgets.compact(self)
        self.steps: Sequence[Step] = ()
        self.setShowGrid(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        header = self.horizontalHeader()
        header.hide()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(TEXT, QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(UNDO, QHeaderView.ResizeMode.ResizeToContents)
        self.cellClicked.connect(lambda row, column: column == UNDO and self.chosen.emit(self.steps[row]))

    def show_steps(self, steps: Sequence[Step]) -> None:
        self.steps = steps[::-1]
        self.setRowCount(len(steps))
        icon = QgsApplication.getThemeIcon("/mActionUndo.svg")
        for row, step in enumerate(self.steps):
            self.setItem(row, TEXT, QTableWidgetItem(step.text))
            self.item(row, TEXT).setToolTip(widgets.plain_tip(step.text))
            self.setItem(row, UNDO, QTableWidgetItem(icon, tr("Take back")))
        row_height = self.verticalHeader().defaultSectionSize()
        self.setMinimumHeight(min(len(steps), 1) * row_height + 4)
        self.setMaximumHeight(min(len(steps), _MOST_ROWS) * row_height + 4)
        self.setVisible(bool(steps))


class DecisionsDialog(QDialog):
    """Lets the user type a job's decisions as the toolbox takes them. `lines` are by their actions."""

    def __init__(self, parent: QWidget, job: FieldJob) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Decisions"))
        self.lines: dict[Action, QLineEdit] = {}
        layout = QVBoxLayout(self)
        for parameter in DECIDED:
            action = next(action for action in Action if action.parameter == parameter.name)
            self.lines[action] = QLineEdit(";".join(job.entries(parameter.name)))
            label = widgets.text_label(f"{tr(parameter.label)}. {tr(parameter.help_text)}")
            layout.addWidget(label)
            layout.addWidget(self.lines[action])
        self.buttons = widgets.ok_and_cancel(self)
        layout.addWidget(self.buttons)
        self.resize(520, 260)
