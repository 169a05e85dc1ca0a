"""The tab that suggests steps toward the target."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.suggestions import Advice, Suggestion, reach_target, suggest
from ...processing_provider.compat import tr
from .. import widgets
from ..steady import steady
from ..workspace import Workspace
from . import texts
from .session import PlanSession


class AdviceTab(QWidget):
    """Suggests alternative steps, or a whole way to the target.

    The search has a thread of its own, so the map stays live.
    """

    proposed = pyqtSignal()

    def __init__(self, workspace: Workspace, session: PlanSession) -> None:
        super().__init__()
        self._session = session
        self.live = workspace.new_thread()
        self.suggestions: list[Suggestion] = []
        self._is_wanted = False
        self._is_way = False
        self.suggest_button = QPushButton(tr("Suggest"))
        self.suggest_button.setToolTip(tr("Lists single steps, of which you take one."))
        self.reach_button = QPushButton(tr("Reach the target"))
        self.reach_button.setToolTip(tr("Goes on for several steps, and shows them all before you accept."))
        self.accept_button = QPushButton(tr("Accept"))
        self.status = widgets.text_label()
        self.table = widgets.new_table(tr("Step"), tr("Gain"), tr("Worst"))
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setMinimumHeight(66)
        box = QVBoxLayout(self)
        box.setContentsMargins(4, 4, 4, 2)
        box.setSpacing(2)
        box.addLayout(widgets.side_by_side(self.suggest_button, self.reach_button, self.accept_button))
        box.addWidget(steady(self.status, 4))
        box.addWidget(self.table, 1)
        workspace.on(self.suggest_button.clicked, partial(self._ask, False))
        workspace.on(self.reach_button.clicked, partial(self._ask, True))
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

    def _ask(self, is_way: bool) -> None:
        """Start a search for a whole way, or else for single steps, as soon as the plan has been assessed."""
        self.forget()
        self._is_way = is_way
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
        work = partial(reach_target if self._is_way else suggest, assessment)
        self.live.ask(self, work, lambda advice: self._show(assessment, advice))

    def _show(self, assessment: Assessment, advice: Advice) -> None:
        """List the steps, and choose the best of alternatives or the last of a way."""
        self.suggestions = advice.suggestions
        rows = []
        before = assessment
        for number, suggestion in enumerate(self.suggestions, 1):
            step = f"{number}. {texts.step(suggestion)}" if self._is_way else texts.step(suggestion)
            worst = texts.millimetres(suggestion.after.standing.worst)
            rows.append((step, texts.gain(before, suggestion.after), worst))
            if self._is_way:
                before = suggestion.after
        widgets.fill_table(self.table, rows)
        self.table.selectRow(len(self.suggestions) - 1 if self._is_way else 0)
        self.accept_button.setEnabled(bool(self.suggestions))
        outlook = texts.way_outlook if self._is_way else texts.outlook
        self.status.setText(outlook(assessment, advice))

    def _accept(self) -> None:
        """Take a way up to the chosen step. Of alternatives, take the chosen one and search for the next."""
        if chosen := self.chosen:
            self._session.edit(chosen.after.plan)
            if not self._is_way:
                self._ask(False)
