"""The choice among a project's jobs, and of the chosen job's field files."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QMenu, QPushButton, QWidget

from ...processing_provider.compat import tr
from .. import widgets
from ..field_job import FIELD_HEIGHTS, FieldJob
from ..job_files import ask_for_field_files
from ..workspace import Workspace

_LONGEST_NAME = 28  # letters that the list has room for


def _short_name(job: FieldJob) -> str:
    """Return the names of a job's files, or if those are too long, the first and the number of the others."""
    if len(job.name) <= _LONGEST_NAME or len(job.files) == 1:
        return job.name
    first, *others = job.files
    return tr("{} and {} more").format(first.name, len(others))


class JobRow(QWidget):
    """Shows the chosen job. `changed` follows the choice of another job, or of other files."""

    changed = pyqtSignal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._state = workspace.state
        self.jobs = widgets.narrow(QComboBox())
        self.files_button = QPushButton(tr("Files"))
        self.files_button.setMenu(QMenu(self))
        layout = widgets.side_by_side(self.jobs, self.files_button)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        workspace.on(self.jobs.activated, lambda place: self.choose(self._state.jobs[place]), 1)
        workspace.on(self.files_button.menu().aboutToShow, self._fill_menu)

    def refresh(self) -> None:
        self.jobs.clear()
        self.jobs.addItems([_short_name(job) for job in self._state.jobs])
        self.jobs.setToolTip(widgets.plain_tip(self._state.job.name if self._state.job else ""))
        self.setEnabled(bool(self._state.jobs))

    def _fill_menu(self) -> None:
        self.files_button.menu().clear()
        self._add_entry(tr("Add files…"), self._ask_for_more)
        files = self._state.jobs[0].files
        if len(files) > 1:
            for path in files:
                self._add_entry(tr("Remove {}").format(path.name), partial(self.remove, path))
        self._add_entry(tr("Forget this job, but keep its layers"), self._forget)

    def _add_entry(self, text: str, slot: Callable[[], None]) -> None:
        action = self.files_button.menu().addAction(widgets.plain_caption(text))
        action.triggered.connect(self._workspace.messages.guarded(slot, 0))

    def choose(self, job: FieldJob) -> None:
        self._state.choose_job(job)
        self.changed.emit()

    def open_files(self, paths: Sequence[Path]) -> None:
        """Start a job of these files, or return to the one that has just them."""
        new = FieldJob(options=dict(self._state.options.get(FIELD_HEIGHTS.id, {})))
        new.add(paths)
        self.choose(next((job for job in self._state.jobs if job.files.keys() == new.files.keys()), new))

    def _ask_for_more(self) -> None:
        if paths := ask_for_field_files(self):
            self.add(paths)

    def add(self, paths: Sequence[Path]) -> None:
        self._state.jobs[0].add(paths)
        self.changed.emit()

    def remove(self, path: Path) -> None:
        del self._state.jobs[0].files[path]
        self.changed.emit()

    def _forget(self) -> None:
        del self._state.jobs[0]
        self.changed.emit()
