"""The dock: it holds the pages, follows the project, and tidies up after them."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.PyQt.QtWidgets import (
    QFrame,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..geodesy.progress import Progress
from ..processing_provider.framework.compat import tr
from . import widgets
from .background import Live, Runner
from .canvas import PointTool
from .data_box import DataBox
from .example import load_example
from .messages import Messages
from .pages.compute import ComputePage
from .pages.page import algorithm
from .pages.plan import PlanPage
from .pages.profile import ProfilePage
from .pages.sectors import SectorsPage
from .scene import Scene

SETTINGS_VERSION = 1
_ENTRY = "plumbline", "dock"
_PAGE_KEYS = "profile", "sectors", "compute", "plan"


class Dock(QgsDockWidget):
    def __init__(self, iface: Any, messages: Messages) -> None:
        super().__init__("Plumbline", iface.mainWindow())
        self.setObjectName("plumblineDock")
        self.iface, self.messages, self.canvas = iface, messages, iface.mapCanvas()
        self.runner, self.live, self.tool = Runner(messages), Live(messages), PointTool(self.canvas)
        self._scene: Scene | None = None
        self._connections: list[Any] = []
        self._layer_connections: list[Any] = []
        self._restoring = False
        self._build()
        self._defaults = self._values()
        self._connect()
        self._restore()

    def _build(self) -> None:
        self.example_button, self.data, self.tabs = QPushButton(tr("Load example")), DataBox(), QTabWidget()
        self.profile, self.sectors, self.compute, self.plan = (
            ProfilePage(self),
            SectorsPage(self),
            ComputePage(self),
            PlanPage(self),
        )
        self.pages = self.profile, self.sectors, self.compute, self.plan
        for page, title in zip(self.pages, (tr("Profile"), tr("Sectors"), tr("Compute"), tr("Plan"))):
            self.tabs.addTab(page, title)
        self.progress_bar, self.cancel_button, self.busy_row = (
            QProgressBar(),
            QPushButton(tr("Cancel")),
            QWidget(),
        )
        self.busy_row.setLayout(widgets.side_by_side(self.progress_bar, self.cancel_button))
        self.busy_row.hide()
        body, area, whole = QWidget(), QScrollArea(), QWidget()
        for parent, parts in (
            (body, (self.example_button, self.data, self.tabs)),
            (whole, (area, self.busy_row)),
        ):
            layout = QVBoxLayout(parent)
            layout.setContentsMargins(2, 2, 2, 2)
            for part in parts:
                layout.addWidget(part, int(part in (self.tabs, area)))
        area.setWidget(body)
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setMinimumWidth(340)
        self.setWidget(whole)

    def on(self, signal: Any, slot: Callable[..., Any], arguments: int = 0) -> Any:
        """Connect until the dock shuts down. The slot gets the first `arguments`, and may fail."""
        self._connections.append(signal.connect(self.messages.guarded(slot, arguments)))
        return self._connections[-1]

    def _connect(self) -> None:
        project, self._refresh_soon = QgsProject.instance(), QTimer(self)
        self._refresh_soon.setSingleShot(True)
        self.on(self._refresh_soon.timeout, self._refresh)
        self.on(project.layersAdded, self._refresh_soon.start)
        self.on(project.layersRemoved, self._refresh_soon.start)
        self.on(project.cleared, self._restore)
        self.on(project.readProject, self._restore)
        self.on(self.canvas.destinationCrsChanged, self._leave_canvas)
        self.on(self.closed, self._put_tool_away)
        self.on(self.example_button.clicked, self._load_example)
        self.on(self.data.columns_button.clicked, self.data.edit_columns)
        self.on(self.data.changed, self._data_changed)
        self.on(self.tabs.currentChanged, self._put_tool_away)
        self.on(self.tabs.tabBarClicked, lambda: QTimer.singleShot(0, self.messages.guarded(self.take_tool)))
        self.on(self.runner.busy, self.busy_row.setVisible, 1)
        self.on(self.runner.busy, self.progress_bar.reset)
        self.on(self.runner.progress, lambda percent: self.progress_bar.setValue(int(percent)), 1)
        self.on(self.cancel_button.clicked, self.runner.cancel)
        self.on(self.canvas.mapToolSet, self._show_tool_state)
        for name, arguments in (("pressed", 1), ("moved", 1), ("released", 2), ("escaped", 0)):
            self.on(
                getattr(self.tool, name),
                lambda *given, name=name: getattr(self.tabs.currentWidget(), name)(*given),
                arguments,
            )
        for control in self._controls().values():
            self.on(widgets.changed(control), self._save)

    def ask(
        self, topic: object, work: Callable[[Scene, Progress], Any], answer: Callable[[Any], None]
    ) -> None:
        """Have the live thread work on the chosen stations and DEM."""
        if self._scene is None:
            self._scene = Scene(self.data.parameters(algorithm("observationplan")))
        scene = self._scene

        def answered(outcome: Any) -> None:
            while scene.warnings:
                self.messages.warn(scene.warnings.pop())
            answer(outcome)

        self.live.ask(topic, lambda progress: work(scene.load(progress), progress), answered)

    def take_tool(self) -> None:
        if self.tabs.currentWidget().pick_button is not None:
            self.canvas.setMapTool(self.tool)
        self._show_tool_state()

    def _show_tool_state(self) -> None:
        for page in self.pages:
            if page.pick_button is not None:
                page.pick_button.setChecked(
                    self.canvas.mapTool() is self.tool and page is self.tabs.currentWidget()
                )

    def _put_tool_away(self) -> None:
        self.canvas.unsetMapTool(self.tool)
        self._show_tool_state()
        self._leave_canvas()

    def _leave_canvas(self) -> None:
        self.live.forget()
        for page in self.pages:
            page.leave_canvas()

    def _load_example(self) -> None:
        load_example(self.iface)
        self._refresh()
        self.take_tool()

    def _refresh(self) -> None:
        self.data.refresh()
        self.example_button.setVisible(not QgsProject.instance().count())

    def _forget_scene(self) -> None:
        self._scene = None

    def _data_changed(self) -> None:
        self.runner.cancel()
        self._forget_scene()
        self._leave_canvas()
        for page in self.pages:
            page.reset()
        while self._layer_connections:
            QObject.disconnect(self._layer_connections.pop())
        signals = [
            (layer.crsChanged, layer.dataChanged)
            for layer in map(self.data.layer, ("STATIONS", "DEM"))
            if layer is not None
        ]
        if (stations := self.data.layer("STATIONS")) is not None:
            signals.append((stations.layerModified, stations.subsetStringChanged))
            self._layer_connections.append(self.on(stations.selectionChanged, self.compute.follow_map))
        self._layer_connections += [
            self.on(signal, self._forget_scene) for pair in signals for signal in pair
        ]
        self._save()

    def _controls(self) -> dict[str, Any]:
        own = {
            f"{key}.{name}": each
            for key, page in zip(_PAGE_KEYS, self.pages)
            for name, each in page.controls.items()
        }
        return {"ANGLE_UNIT": self.data.angle_unit, **own}

    def _values(self) -> dict[str, Any]:
        return {name: widgets.value_of(each) for name, each in self._controls().items()}

    def _stored(self) -> dict[str, Any]:
        try:
            state = json.loads(QgsProject.instance().readEntry(*_ENTRY)[0] or "{}")
            return {key: dict(state.get(key, {})) for key in ("layers", "fields", "controls")}
        except (ValueError, TypeError, AttributeError):
            self.messages.warn(
                tr("The panel's settings in this project could not be read. Choose them again.")
            )
            return {"controls": {}}

    def _save(self) -> None:
        project, controls = QgsProject.instance(), self._values()
        text = json.dumps({"version": SETTINGS_VERSION, **self.data.state(), "controls": controls})
        if not self._restoring and project.count() and text != project.readEntry(*_ENTRY)[0]:
            project.writeEntry(*_ENTRY, text)

    def _restore(self) -> None:
        self._restoring = True
        try:
            state = self._stored()
            for name, control in self._controls().items():
                widgets.set_value(control, state["controls"].get(name, self._defaults[name]))
            self.data.restore(state)
            self._data_changed()
            self._refresh()
        finally:
            self._restoring = False

    def shut_down(self) -> None:
        self._put_tool_away()
        while self._connections:
            QObject.disconnect(self._connections.pop())
        self._refresh_soon.stop()
        for page in self.pages:
            page.reset()
        self.runner.shut_down()
        self.live.shut_down()
        self.tool.deleteLater()
