"""What the dock's tabs have in common."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QPushButton, QVBoxLayout, QWidget

from ...processing_provider.compat import tr
from .. import widgets
from ..canvas import Overlay
from ..scene import Click
from ..workspace import Workspace


class Page(QWidget):
    """Gives the dock's tabs their common parts. Its `controls` are saved with the project.

    A page with a `hint` has a button for the map tool, whose events it then receives.
    """

    def __init__(self, workspace: Workspace, hint: str = "") -> None:
        super().__init__()
        self.workspace = workspace
        self.overlay = Overlay(workspace.canvas)
        self.box = QVBoxLayout(self)
        self.box.setContentsMargins(4, 4, 4, 4)
        self.box.setSpacing(4)
        self.controls: dict[str, Any] = {}
        self.status = widgets.text_label(hint)
        self._hint = hint
        self.pick_button: QPushButton | None = None
        if hint:
            self.pick_button = QPushButton(
                QgsApplication.getThemeIcon("/mActionIdentify.svg"), tr("Pick on the map")
            )
            self.pick_button.setCheckable(True)
            self.top_row = widgets.side_by_side(self.pick_button)
            self.box.addLayout(self.top_row)

    def add_controls(self, controls: dict[str, Any]) -> None:
        """Add a row for each control, given by its label, and have its value saved."""
        self.box.addLayout(widgets.form(controls))
        self.controls.update({control.objectName(): control for control in controls.values()})

    def settings(self) -> dict[str, Any]:
        """Return the controls' values, by their parameters' names."""
        return {name: widgets.value_of(control) for name, control in self.controls.items()}

    def leave_canvas(self) -> None:
        """Take the page's drawings off the map."""
        self.overlay.clear()

    def data_changed(self) -> None:
        """Respond to the choice of other layers or columns."""
        self.reset()

    def reset(self) -> None:
        """Clear what is shown, because it no longer holds."""
        self.status.setText(self._hint)

    def pressed(self, click: Click) -> None:
        pass

    def moved(self, click: Click) -> None:
        pass

    def released(self, click: Click, dragged: bool) -> None:
        pass

    def escaped(self) -> None:
        self.workspace.live.forget()
        self.leave_canvas()
        self.reset()
