"""The tab with the plan's settings. They belong to the plan, so they are saved and undone with it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QPushButton, QWidget

from ...computations.planning.plan_settings import FURTHER, MAIN, settings_of, values_of
from ...processing_provider.compat import tr
from .. import widgets
from ..workspace import Workspace
from .selection import quietly
from .session import PlanSession

_STEPS_AND_DECIMALS = {
    "ROUNDS": (1, 0),
    "MAX_DISTANCE": (500, 0),
    "MAX_SLOPE": (5, 0),
    "SD_ZENITH": (0.1, 2),
    "K": (0.05, 2),
    "SD_DIST": (0.001, 4),
    "SD_MARK": (0.001, 4),
    "INST_H": (0.1, 2),
    "TARGET_H": (0.1, 2),
}


class SettingsTab(QWidget):
    """Edits the plan's main settings, and the further ones in a dialog."""

    def __init__(self, workspace: Workspace, session: PlanSession) -> None:
        super().__init__()
        self._workspace = workspace
        self._session = session
        self.controls: dict[str, Any] = {}
        self.more_button = QPushButton(tr("More…"))
        form = self._form(MAIN)
        form.setContentsMargins(4, 3, 4, 0)
        form.setVerticalSpacing(2)
        form.addRow("", self.more_button)
        self.setLayout(form)

        self.more = QDialog(self)
        self.more.setWindowTitle(tr("Settings of the plan"))
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        further = self._form(FURTHER)
        further.addRow(close)
        self.more.setLayout(further)
        workspace.on(close.rejected, self.more.hide)
        workspace.on(self.more_button.clicked, self.more.show)

    def _form(self, parameters: Iterable[Any]) -> QFormLayout:
        rows = {}
        for parameter in parameters:
            control = widgets.control(parameter, *_STEPS_AND_DECIMALS.get(parameter.name, (1, 1)))
            control.setKeyboardTracking(False)
            self._workspace.on(control.valueChanged, partial(self._set, parameter.name), 1)
            self.controls[parameter.name] = control
            rows[tr(parameter.label)] = control
        return widgets.form(rows)

    def _set(self, name: str, value: float) -> None:
        plan = self._session.plan
        settings = settings_of({**values_of(plan.settings), name: value})
        self._session.edit(replace(plan, settings=settings))

    def refresh(self) -> None:
        with quietly(*self.controls.values()):
            for name, value in values_of(self._session.plan.settings).items():
                self.controls[name].setValue(value)
