"""The buttons that take a result out of the panel: as a report, a layout or a copy, or into a layer."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QMenu, QPushButton, QWidget

from ..computations.field.outputs import PLACED
from ..computations.framework.outputs import MAIN_OUTPUT
from ..geodesy.errors import listing
from ..processing_provider.compat import tr
from ..processing_provider.writing_back.targets import is_rewritten_whole
from ..tables.model import columns
from . import widgets
from .deciding.of_layers import role_of
from .job_files import ask_for_destination, package_of, project_folder
from .print_layout import make_layout
from .report_pdf import save_pdf
from .results.copies import first_visits, keep_copy
from .results.shown_result import ShownOutput
from .results.use_column import write_use
from .results.view import ResultView
from .runs import Finished
from .watching import InputWatcher
from .workspace import Workspace
from .write_dialog import write_to_layer

_JOB_COLUMNS = (columns.H_ADJ, columns.SD_H)
# The points of the layer stay where they are.
_NEVER_WRITTEN = (columns.ID, columns.EASTING, columns.NORTHING, PLACED)


def _written_columns(shown: ShownOutput, target: Any, is_job: bool) -> list[str]:
    """Return the columns to write. A job writes its heights and errors, and into a kept copy the rest."""
    names = [column.name for column in shown.output.columns]
    if not is_job:
        return names
    if set(names) <= set(target.fields().names()):
        return [column.name for column in shown.output.columns if column not in _NEVER_WRITTEN]
    return [column.name for column in _JOB_COLUMNS]


class ResultButtons(QWidget):
    """Offers what can be done with the result in a view. `menu` takes further entries.

    `ticks_written` follows once ticks have moved from the panel's state into a layer.
    """

    ticks_written = pyqtSignal()

    def __init__(self, workspace: Workspace, view: ResultView, watcher: InputWatcher) -> None:
        super().__init__()
        self._workspace = workspace
        self._view = view
        self._watcher = watcher
        self._finished: Finished | None = None
        self.report_button = QPushButton(tr("Report"))
        self.write_button = QPushButton(tr("Write to layer…"))
        self.more_button = QPushButton(tr("More"))
        self.menu = QMenu(self)
        self.more_button.setMenu(self.menu)
        self.pdf_action = self.menu.addAction(tr("Save the report as PDF…"))
        self.layout_action = self.menu.addAction(tr("Make a print layout"))
        self.copy_action = self.menu.addAction(tr("Keep a copy of this table as a layer"))
        self.use_action = self.menu.addAction(tr("Write the ticks to the column 'use'"))
        layout = widgets.side_by_side(self.report_button, self.write_button, self.more_button)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        workspace.on(view.output_changed, self._enable)
        workspace.on(self.report_button.clicked, self._open_report)
        workspace.on(self.pdf_action.triggered, self._save_pdf)
        workspace.on(self.write_button.clicked, self._write)
        workspace.on(self.layout_action.triggered, self._print_map)
        workspace.on(self.copy_action.triggered, lambda: self._keep_copy(view.shown))
        workspace.on(self.use_action.triggered, self._write_use)

    def offer(self, finished: Finished | None) -> None:
        """Offer what a run allows. None stands for no result, or for one that is out of date."""
        self._finished = finished
        self._enable()

    @property
    def _is_job(self) -> bool:
        return self._finished is not None and self._finished.job is not None

    @property
    def _written(self) -> ShownOutput | None:
        """The output that the main button is about: a job's heights, and else the table on show."""
        if self._finished is None:
            return None
        return self._view.outputs.get(MAIN_OUTPUT) if self._is_job else self._view.shown

    def _target(self, shown: ShownOutput) -> Any:
        """Return the user's layer that can take an output's columns, or None."""
        data = self._workspace.data
        layer = data.layer("STATIONS" if self._is_job else shown.output.extends)
        if layer is None or is_rewritten_whole(layer):
            return None
        return None if self._is_job and set(data.station_ids()).isdisjoint(shown.stations[:, 0]) else layer

    def _enable(self) -> None:
        shown = self._written
        actions = (self.pdf_action, self.copy_action, self.layout_action)
        for control in (self.report_button, self.write_button, *actions):
            control.setEnabled(shown is not None)
        if shown is not None:
            has_target = self._target(shown) is not None
            self.write_button.setText(tr("Write to layer…") if has_target else tr("Keep a copy"))
        layer = None if shown is None or self._is_job else self._workspace.data.layer(role_of(shown))
        has_ticks = layer is not None and bool(self._workspace.state.use.get(layer.id()))
        self.use_action.setEnabled(has_ticks and not is_rewritten_whole(layer))
        self.use_action.setVisible(not self._is_job)

    def _open_report(self) -> None:
        """Draw the report in the live thread, and open it. No run waits for its charts."""
        if self._finished is None or self._finished.task is None:
            return
        report = self._finished.task.result.report
        path = Path(QgsProcessingUtils.generateTempFilename("report.html"))
        address = QUrl.fromLocalFile(str(path))
        self._workspace.live.ask(
            self, lambda _: report.save(path), lambda _: QDesktopServices.openUrl(address), lasts=True
        )

    def _save_pdf(self) -> None:
        """Ask for a file, and lay the report out in the live thread."""
        if self._finished is None or self._finished.task is None:
            return
        report, job = self._finished.task.result.report, self._finished.job
        suggested = next(iter(job.files)) if job else Path(project_folder() or Path.home(), "report")
        start = str(suggested.with_suffix(".pdf"))
        path = ask_for_destination(self, tr("Save the report"), start, {".pdf": tr("PDF files")})
        if path is None:
            return
        text = tr("The report is saved as {}.").format(path)
        self._workspace.live.ask(
            path, partial(save_pdf, report, path), lambda _: self._workspace.messages.tell(text), lasts=True
        )

    def _print_map(self) -> None:
        """Make a print layout of the result's layers, and open it."""
        if self._finished is None or self._finished.task is None:
            return
        on_map = self._view.layers
        layers = sorted(on_map.shown.values(), key=lambda layer: int(layer.geometryType()))  # points on top
        title = self._finished.task.algorithm.displayName()
        if job := self._finished.job:
            title = tr("Heights from {}").format(listing((path.name for path in job.files), 3))
        layout = make_layout(layers, title, self._workspace.data.layer("DEM"), on_map.is_sketch)
        self._workspace.iface.openLayoutDesigner(layout)

    def _keep_copy(self, shown: ShownOutput | None) -> None:
        if shown is not None:
            layer = keep_copy(shown)
            self._workspace.messages.tell(tr("The copy is saved in {}.").format(package_of(layer)))

    def _write(self) -> None:
        """Write the output to the user's layer after a preview, or keep a copy if no layer can take it."""
        shown = self._written
        target = None if shown is None else self._target(shown)
        if shown is None or target is None:
            self._keep_copy(shown)
            return
        keys = [field.name for field in map(shown.table.find, shown.keys) if field is not None]
        if shown.is_of_lines and "fid" in shown.table.names and not target.isModified():
            keys = ["fid"]  # a line may have been observed twice
        target_keys = [self._workspace.data.station_key() or ""] if self._is_job else keys
        names = _written_columns(shown, target, self._is_job)
        is_of_visits = shown.output.repeats_rows and self._workspace.data.layer("LEVELLING") is not None
        result = first_visits(shown) if is_of_visits else shown.layer
        with self._watcher.writing():  # a result does not outdate itself
            is_written = write_to_layer(self, result, names, keys, target, target_keys)
        if is_written:
            self._tell_written(target)

    def _write_use(self) -> None:
        """Move the user's ticks from the panel's state into the layer's column `use`."""
        if shown := self._view.shown:
            data, kept, role = self._workspace.data, self._workspace.state.use, role_of(shown)
            with self._watcher.writing(is_input=True):
                layer = write_use(data, role, kept.get(data.layer(role).id(), {}))
            kept.pop(layer.id(), None)  # from now on the column decides
            self.ticks_written.emit()
            self._enable()
            self._tell_written(layer)

    def _tell_written(self, layer: Any) -> None:
        self._workspace.iface.setActiveLayer(layer)  # so that Undo acts on it
        text = tr("Written to '{}'. Save the layer's edits to keep it.")
        self._workspace.messages.tell(text.format(layer.name()))
