"""What the panel's pages share: the chosen data, the map tool, and the ways of working in the background."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..geodesy.progress import Progress
from ..processing_provider.transformations import use_installed_grids
from .background import Live, Runner
from .canvas import PointTool
from .data_box import DataBox
from .messages import Messages
from .scene import SCENE, Scene
from .state import PanelState


class Workspace(QObject):
    """Holds what the pages share. Whoever changes `state` emits `state_changed`, so that it is saved."""

    state_changed = pyqtSignal()

    def __init__(self, iface: Any, messages: Messages) -> None:
        super().__init__()
        self.state = PanelState()
        self.iface = iface
        self.messages = messages
        self.canvas = iface.mapCanvas()
        self.runner = Runner(messages)
        self._threads: list[Live] = []
        self.live = self.new_thread()
        use_installed_grids()  # the planner places its stations without running an algorithm
        self.tool = PointTool(self.canvas)
        self.data = DataBox(self.state)
        self._scene: Scene | None = None
        self._connections: list[Any] = []

    def new_thread(self) -> Live:
        """Return a live thread that ends when the panel shuts down."""
        thread = Live(self.messages)
        self._threads.append(thread)
        return thread

    def on(self, signal: Any, slot: Callable[..., Any], arguments: int = 0) -> Any:
        """Connect a slot until the panel shuts down. It gets the signal's first `arguments`, and may fail."""
        connection = signal.connect(self.messages.guarded(slot, arguments))
        self._connections.append(connection)
        return connection

    def deferred(self, owner: QObject, slot: Callable[[], None]) -> QTimer:
        """Return a timer that calls a slot once in the next turn, however often it is started."""
        timer = QTimer(owner)
        timer.setSingleShot(True)
        self.on(timer.timeout, slot)
        return timer

    def off(self, connection: Any) -> None:
        QObject.disconnect(connection)
        self._connections.remove(connection)

    def ask(
        self,
        topic: object,
        work: Callable[[Scene, Progress], Any],
        answer: Callable[[Any], None],
        failed: Callable[[Exception], None] | None = None,
    ) -> None:
        """Have the live thread work on the chosen stations and DEM, and show what they warn of."""
        if self._scene is None:
            self._scene = Scene(self.data.parameters(SCENE))
        scene = self._scene

        def answered(outcome: Any) -> None:
            scene.warnings += scene.new_cautions()
            while scene.warnings:
                self.messages.warn(scene.warnings.pop())
            answer(outcome)

        self.live.ask(topic, lambda progress: work(scene.load(progress), progress), answered, failed)

    def forget_scene(self) -> None:
        self._scene = None

    def disconnect_all(self) -> None:
        while self._connections:
            QObject.disconnect(self._connections.pop())

    def shut_down(self) -> None:
        self.runner.shut_down()
        for thread in self._threads:
            thread.shut_down()
        self.tool.deleteLater()
