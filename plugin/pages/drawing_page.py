"""A page whose figures have a drawing on the map."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QPushButton

from ...processing_provider.compat import tr
from ..workspace import Workspace
from .page import Page


class DrawingPage(Page):
    """Brings its drawing back whenever it is in view, as after a change of the map's CRS."""

    def __init__(self, workspace: Workspace, hint: str) -> None:
        super().__init__(workspace, hint)
        self.keep_button = QPushButton(tr("As layers"))
        self.keep_button.setToolTip(tr("Keep this in the project, for layouts and the attribute table."))
        self.keep_button.setEnabled(False)
        self.top_row.addWidget(self.keep_button)
        self._redraw_soon = workspace.deferred(self, self._redraw)
        workspace.on(self.keep_button.clicked, self.keep)

    def draw(self) -> None:
        """Draw on the map what the page shows, if anything."""

    def keep(self) -> None:
        """Add what the page shows to the project, as layers."""

    def _redraw(self) -> None:
        if self.isVisible():
            self.draw()

    def showEvent(self, event: Any) -> None:
        self._redraw_soon.start()

    def leave_canvas(self) -> None:
        super().leave_canvas()
        self._redraw_soon.start()

    def reset(self) -> None:
        super().reset()
        self.keep_button.setEnabled(False)
