"""The Plan page, which holds the two planners."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QComboBox, QStackedWidget

from ...processing_provider.compat import tr
from .. import widgets
from ..planner.network import NetworkPlanner
from ..scene import Click
from ..workspace import Workspace
from .page import Page
from .single_point import PointPlanner


class PlanPage(Page):
    """Shows one of the two planners, and hands it the map tool's events."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, tr("Click on the map to place stations."))
        self.network = NetworkPlanner(workspace)
        self.point = PointPlanner(workspace)
        self.mode = widgets.narrow(QComboBox())
        self.mode.setObjectName("PLANNER")
        self.mode.addItem(tr("Height network"), "network")
        self.mode.addItem(tr("Single point"), "point")
        self._planners = QStackedWidget()
        self._planners.addWidget(self.network)
        self._planners.addWidget(self.point)
        self.top_row.addWidget(self.mode)
        self.box.addWidget(self._planners, 1)
        self.controls = {self.mode.objectName(): self.mode, **self.point.controls}
        workspace.on(self.mode.currentIndexChanged, self._switch)

    @property
    def _planner(self) -> PointPlanner | NetworkPlanner:
        return self.point if self.mode.currentData() == "point" else self.network

    def _switch(self) -> None:
        self.workspace.live.forget()
        self.leave_canvas()
        self._planners.setCurrentWidget(self._planner)

    def leave_canvas(self) -> None:
        self.network.leave_canvas()
        self.point.leave_canvas()

    def reset(self) -> None:
        self.network.reset()
        self.point.reset()

    def pressed(self, click: Click) -> None:
        self._planner.pressed(click)

    def moved(self, click: Click) -> None:
        self._planner.moved(click)

    def released(self, click: Click, dragged: bool) -> None:
        self._planner.released(click, dragged)

    def escaped(self) -> None:
        self._planner.escaped()
