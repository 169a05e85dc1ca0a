"""The tab that suggests steps toward the target."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.suggestions import Advice, Suggestion, suggest
from ...geodesy.progress import Progress
from ...processing_provider.compat import tr
from .. import widgets
from ..background import Live
from ..workspace import Workspace
from . import texts
from .session import PlanSession


class AdviceTab(QWidget):
    """Suggests steps toward the target. The search has a thread of its own, so the map stays live."""

    proposed = pyqtSignal()

    def __init__(self, workspace: Workspace, session: PlanSession) -> None:
        super().__init__()
        self._session = session
        self.live = Live(workspace.messages)
        self.suggestions: list[Suggestion] = []
        self._is_wanted = False
        self.suggest_button = QPushButton(tr("Suggest"))
        self.accept_button = QPushButton(tr("Accept"))
        self.status = widgets.text_label()
        self.table = widgets.compact(QTableWidget(0, 3))
        self.table.setHorizontalHeaderLabels([tr("Step"), tr("Gain"), tr("Worst")])
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setMinimumHeight(66)
        box = QVBoxLayout(self)
        box.setContentsMargins(4, 4, 4, 2)
        box.setSpacing(2)
        box.addLayout(widgets.side_by_side(self.suggest_button, self.accept_button))
        box.addWidget(self.status)
        box.addWidget(self.table, 1)
        workspace.on(self.suggest_button.clicked, self._ask)
        workspace.on(self.accept_button.clicked, self._accept)
        workspace.on(self.table.itemSelectionChanged, self.proposed.emit)
        self.forget()

    @property
    def chosen(self) -> Suggestion | None:
        rows = self.table.selectionModel().selectedRows()
        return self.suggestions[rows[0].row()] if rows and self.suggestions else None

    def forget(self) -> None:
        """Drop the suggestions, which hold only for the plan that they were made for."""
        self.live.forget()
        self._is_wanted = False
        self.suggestions = []
        self.table.setRowCount(0)
        self.accept_button.setEnabled(False)
        self.status.setText(tr("Finds the sights, masts and new stations that help most."))

    def _ask(self) -> None:
        """Start a search as soon as the plan has been assessed."""
        self.forget()
        if not self._session.has_dem:
            self.status.setText(tr("Choose a DEM first."))
        elif len(self._session.plan.stations) < 2:
            self.status.setText(tr("Place two or more stations first."))
        else:
            self._is_wanted = True
            self.status.setText(tr("Searching…"))
            if self._session.current is None:
                self._session.assess()  # the last one may have failed, and then none is under way
            self.refresh()

    def refresh(self) -> None:
        """Start a search that has waited for the plan's assessment."""
        assessment = self._session.current
        if not self._is_wanted or assessment is None:
            return
        self._is_wanted = False

        def work(progress: Progress) -> Advice:
            return suggest(assessment, progress)

        self.live.ask(self, work, lambda advice: self._show(assessment, advice))

    def _show(self, assessment: Assessment, advice: Advice) -> None:
        self.suggestions = advice.suggestions
        self.table.setRowCount(len(self.suggestions))
        for row, suggestion in enumerate(self.suggestions):
            worst = texts.millimetres(suggestion.after.standing.worst)
            for column, text in enumerate(
                (texts.step(suggestion), texts.gain(assessment, suggestion.after), worst)
            ):
                self.table.setItem(row, column, QTableWidgetItem(text))
        self.table.resizeColumnsToContents()
        self.table.selectRow(0)
        self.accept_button.setEnabled(bool(self.suggestions))
        self.status.setText(texts.outlook(assessment, advice))

    def _accept(self) -> None:
        """Make the chosen step part of the plan, and search for the next."""
        if chosen := self.chosen:
            self._session.edit(chosen.after.plan)
            self._ask()
