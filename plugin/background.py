"""Work off the window's thread: algorithms as QGIS tasks, and quick answers that follow the mouse."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsTask,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..computations.framework.job import Amendment, Step
from ..geodesy.errors import Cancelled
from ..geodesy.progress import Progress
from ..tables.model.findings import Severity
from .messages import Messages


class AlgorithmTask(QgsTask):
    """Inputs are copied when it is made, so it survives whatever happens to the project meanwhile."""

    def __init__(self, name: str, parameters: dict[str, Any], done: Callable[[AlgorithmTask], None]) -> None:
        self.algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"plumbline:{name}")
        super().__init__(f"Plumbline: {self.algorithm.displayName()}")
        self.parameters = parameters
        self._done = done
        self.context = QgsProcessingContext()
        self.feedback = QgsProcessingFeedback(False)
        self.context.setProject(QgsProject.instance())
        self.results: dict[str, Any] = {}
        self.error: Exception | None = None
        self.layers: dict[str, QgsVectorLayer] = {}
        self.feedback.progressChanged.connect(self.setProgress)
        self.algorithm.prepare(parameters, self.context, self.feedback)

    def run(self) -> bool:
        try:
            self.results = self.algorithm.runPrepared(self.parameters, self.context, self.feedback)
        except Exception as error:
            self.error = error
        return self.error is None

    def cancel(self) -> None:
        self.feedback.cancel()
        super().cancel()

    def finished(self, succeeded: bool) -> None:
        if succeeded and not self.feedback.isCanceled():
            self.algorithm.postProcess(self.context, self.feedback)
            outputs = [each.name for each in self.algorithm.declaration.outputs if each.name in self.results]
            in_memory = (name for name in outputs if self.parameters[name] == "memory:")
            self.layers = {name: self.context.takeResultLayer(self.results[name]) for name in in_memory}
        self._done(self)


class Runner(QObject):
    """Runs one algorithm at a time. Starting another cancels the last."""

    busy = pyqtSignal(bool)
    progress = pyqtSignal(float)

    def __init__(self, messages: Messages) -> None:
        super().__init__()
        self._messages = messages
        self._current: AlgorithmTask | None = None
        self._alive: list[AlgorithmTask] = []  # QGIS does not keep their Python halves

    @property
    def is_busy(self) -> bool:
        return self._current is not None

    def start(
        self,
        name: str,
        parameters: dict[str, Any],
        deliver: Callable[[AlgorithmTask], None],
        failed: Callable[[AlgorithmTask], None] | None = None,
        amendments: Mapping[str, Amendment] | None = None,
        earlier: Sequence[Step] = (),
        goes_on: bool = False,
    ) -> None:
        """A caller that takes a `failed` task shows the findings itself. For others they go to the bar."""
        self.cancel()

        def done(task: AlgorithmTask) -> None:
            self._alive.remove(task)
            if task is not self._current:
                return
            self._current = None
            self.busy.emit(False)
            if task.feedback.isCanceled():
                return
            if failed is not None:
                (deliver if task.error is None else failed)(task)
                return
            if task.error is not None:
                raise task.error
            for warning in (each for each in task.algorithm.findings if each.severity is Severity.WARNING):
                self._messages.warn(str(warning))
            deliver(task)

        self._current = AlgorithmTask(name, parameters, self._messages.guarded(done))
        self._current.algorithm.amendments = dict(amendments or {})
        self._current.algorithm.earlier = earlier
        self._current.algorithm.goes_on = goes_on
        self._alive.append(self._current)
        self._current.progressChanged.connect(self.progress)
        self.busy.emit(True)
        QgsApplication.taskManager().addTask(self._current)

    def cancel(self) -> None:
        task, self._current = self._current, None
        if task is not None:
            task.cancel()
            self.busy.emit(False)

    def shut_down(self) -> None:
        """Waits, because the code of a running task is about to be unloaded."""
        self.cancel()
        for task in list(self._alive):
            task.waitForFinished(10_000)


class Live(QObject):
    """One Python thread, in which pyproj is safe. Of the questions on one topic, only the latest waits."""

    _answered = pyqtSignal(object)

    def __init__(self, messages: Messages) -> None:
        super().__init__()
        self._messages = messages
        self._pool = ThreadPoolExecutor(1)
        self._lock = threading.Lock()
        self._waiting: dict[object, Callable[[], None]] = {}
        self._era = self._open = 0
        self._answered.connect(self._deliver)

    @property
    def is_busy(self) -> bool:
        return bool(self._open)

    def ask(
        self,
        topic: object,
        work: Callable[[Progress], Any],
        answer: Callable[[Any], None],
        failed: Callable[[Exception], None] | None = None,
    ) -> None:
        """A failure goes to the message bar, and also to `failed`."""
        era = self._era

        def run() -> None:
            try:
                outcome = work(Progress(is_cancelled=lambda: era != self._era))
            except Exception as error:
                outcome = error
            self._answered.emit((era, answer, failed, outcome))

        def run_latest() -> None:
            with self._lock:
                latest = self._waiting.pop(topic)
            latest()

        with self._lock:
            queued, self._waiting[topic] = topic in self._waiting, run
        if not queued:
            self._open += 1
            self._pool.submit(run_latest)

    def _deliver(self, message: tuple[Any, ...]) -> None:
        era, answer, failed, outcome = message
        self._open -= 1
        if era != self._era or isinstance(outcome, Cancelled):
            return
        if isinstance(outcome, Exception):
            self._messages.fail(outcome)
            if failed is not None:
                self._messages.guarded(failed)(outcome)
        else:
            self._messages.guarded(answer)(outcome)

    def forget(self) -> None:
        """Answers that are under way will not be delivered."""
        self._era += 1

    def shut_down(self) -> None:
        self.forget()
        self._pool.shutdown(cancel_futures=True)
