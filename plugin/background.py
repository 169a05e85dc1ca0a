"""Work off the window's thread: algorithms as QGIS tasks, and quick answers that follow the mouse."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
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

from ..computations.framework.result import Result
from ..geodesy.errors import Cancelled
from ..geodesy.progress import Progress
from ..tables.model.findings import Severity
from .messages import Messages


def project_context() -> QgsProcessingContext:
    """Return a context in which Processing finds the project's layers and transformations."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


class AlgorithmTask(QgsTask):
    """Runs an algorithm in the background.

    It copies its inputs first, and so survives changes to the project.
    """

    def __init__(self, name: str, parameters: dict[str, Any], done: Callable[[AlgorithmTask], None]) -> None:
        self.algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"plumbline:{name}")
        super().__init__(f"Plumbline: {self.algorithm.displayName()}")
        self.parameters = parameters
        self._done = done
        self.context = project_context()
        self.feedback = QgsProcessingFeedback(False)
        self.results: dict[str, Any] = {}
        self.error: Exception | None = None
        self.layers: dict[str, QgsVectorLayer] = {}
        self.misses: Mapping[str, float] = {}  # of a network's known heights, in metres
        self.feedback.progressChanged.connect(self.setProgress)
        self.algorithm.prepare(parameters, self.context, self.feedback)

    @property
    def result(self) -> Result:
        """The result of a run that has succeeded, and was asked to keep it."""
        return self.algorithm.result

    def run(self) -> bool:
        try:
            self.results = self.algorithm.runPrepared(self.parameters, self.context, self.feedback)
            if self.algorithm.keeps_result and (checks := self.result.report.checks):
                self.misses = checks.misses()
        except Exception as error:
            self.error = error
        return self.error is None

    def cancel(self) -> None:
        self.feedback.cancel()
        super().cancel()

    def finished(self, succeeded: bool) -> None:
        if succeeded and not self.feedback.isCanceled():
            self.algorithm.postProcess(self.context, self.feedback)
            for output in self.algorithm.declaration.outputs:
                if output.name in self.results and self.parameters[output.name] == "memory:":
                    self.layers[output.name] = self.context.takeResultLayer(self.results[output.name])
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
    ) -> None:
        """Start an algorithm, and call `deliver` with its task when it has succeeded.

        A caller that takes a `failed` task shows the result and its findings itself. For others, the
        warnings go to the message bar.
        """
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
            for finding in task.algorithm.findings:
                if finding.severity is Severity.WARNING:
                    self._messages.warn(str(finding))
            deliver(task)

        self._current = AlgorithmTask(name, parameters, self._messages.guarded(done))
        self._current.algorithm.keeps_result = failed is not None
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
        """Cancel the tasks and wait for them, because their code is about to be unloaded."""
        self.cancel()
        for task in list(self._alive):
            task.waitForFinished(10_000)


@dataclass(frozen=True)
class _Question:
    """Holds work for the live thread, and who takes its outcome. The fields are those of `Live.ask`."""

    work: Callable[[Progress], Any]
    answer: Callable[[Any], None]
    failed: Callable[[Exception], None] | None
    lasts: bool
    generation: int


class Live(QObject):
    """Answers questions in one Python thread, in which pyproj is safe.

    Only a topic's latest question waits.
    """

    _answered = pyqtSignal(object, object)

    def __init__(self, messages: Messages) -> None:
        super().__init__()
        self._messages = messages
        self._pool = ThreadPoolExecutor(1)
        self._lock = threading.Lock()
        self._waiting: dict[object, _Question] = {}
        self._generation = 0
        self._pending = 0
        self._is_shut_down = False
        self._answered.connect(self._deliver)

    @property
    def is_busy(self) -> bool:
        return bool(self._pending)

    def ask(
        self,
        topic: object,
        work: Callable[[Progress], Any],
        answer: Callable[[Any], None],
        failed: Callable[[Exception], None] | None = None,
        lasts: bool = False,
    ) -> None:
        """Run `work` in the thread, and pass its result to `answer` in the window's thread.

        A failure goes to the message bar, and also to `failed`. Work that `lasts`, such as saving a file,
        goes on after `forget`.
        """
        if self._is_shut_down:
            return
        with self._lock:
            is_queued = topic in self._waiting
            self._waiting[topic] = _Question(work, answer, failed, lasts, self._generation)
        if not is_queued:
            self._pending += 1
            self._pool.submit(self._work_on, topic)

    def _is_dropped(self, question: _Question) -> bool:
        is_forgotten = question.generation != self._generation and not question.lasts
        return is_forgotten or self._is_shut_down

    def _work_on(self, topic: object) -> None:
        """Work out a topic's latest question. This runs in the thread."""
        with self._lock:
            question = self._waiting.pop(topic)
        try:
            outcome = question.work(Progress(is_cancelled=lambda: self._is_dropped(question)))
        except Exception as error:
            outcome = error
        self._answered.emit(question, outcome)

    def _deliver(self, question: _Question, outcome: Any) -> None:
        """Hand an outcome to its caller, unless its question has been dropped."""
        self._pending -= 1
        if self._is_dropped(question) or isinstance(outcome, Cancelled):
            return
        if isinstance(outcome, Exception):
            self._messages.fail(outcome)
            if question.failed is not None:
                self._messages.guarded(question.failed)(outcome)
        else:
            self._messages.guarded(question.answer)(outcome)

    def forget(self) -> None:
        """Cancel the work that is under way, and drop its answers, unless it lasts."""
        self._generation += 1

    def shut_down(self) -> None:
        """Cancel all work, and wait for the thread to end."""
        self._is_shut_down = True
        self._pool.shutdown(cancel_futures=True)
