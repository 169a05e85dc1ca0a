"""Runs a computation on the chosen layers, shows its result, and writes that back."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QComboBox, QMenu, QPushButton

from ...computations.framework.declaration import SUBJECTS, Computation
from ...computations.registry import COMPUTATIONS
from ...processing_provider.compat import tr
from .. import ticks, widgets
from ..background import AlgorithmTask
from ..data_box import ROLES
from ..field_files import IMPORT, IMPORT_OPTIONS, FieldJob, origin_of_job
from ..job_files import ask_for_field_files, package_of
from ..known_point import KnownPoint
from ..options import MainOptions, OptionsDialog
from ..results.copies import first_visits, keep_copy
from ..results.shown_result import RUNS, ShownOutput
from ..results.use_column import write_use
from ..results.view import ResultView
from ..runs import Finished, Run
from ..state import main_choice
from ..ticks import sections_key
from ..workspace import Workspace
from ..write_dialog import write_to_layer
from .page import Page

_SUBJECT_ORDER = ("heighting", "levelling", *SUBJECTS)


def _place_in_menu(computation: Computation) -> tuple[int, bool, str]:
    """Order the computations by subject, and within a subject put the networks first."""
    return _SUBJECT_ORDER.index(computation.subject), not computation.has_datum, computation.title


OFFERED = sorted(
    (computation for computation in COMPUTATIONS.values() if not computation.is_import), key=_place_in_menu
)


class ComputePage(Page):
    """Runs a computation and shows the result of that `task`, which `is_stale` once an input has changed."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.computation = widgets.narrow(QComboBox())
        self.computation.setMaxVisibleItems(len(OFFERED))
        for computation in OFFERED:
            self.computation.addItem(tr(computation.title), computation.id)
        self.controls["ALGORITHM"] = self.computation
        self.run_button = QPushButton(tr("Run"))
        self.more_button = QPushButton(tr("Options…"))
        self.options = MainOptions()
        self.known_point = KnownPoint(workspace)
        self.result = ResultView(workspace)
        self.report_button = QPushButton(tr("Report"))
        self.write_button = QPushButton(tr("Write to layer…"))
        self.other_button = QPushButton(tr("More"))
        self.other_button.setMenu(QMenu(self))
        self.copy_action = self.other_button.menu().addAction(tr("Keep a copy of this table as a layer"))
        self.use_action = self.other_button.menu().addAction(tr("Write the ticks to the column 'use'"))
        self.use_all_action = self.other_button.menu().addAction(tr("Take back all ticks"))
        self.add_action = self.other_button.menu().addAction(tr("Add field files to this job…"))
        self.import_action = self.other_button.menu().addAction(tr("Options of the import…"))
        self._has_sections = False
        self.task: AlgorithmTask | None = None
        self.is_stale = False
        self._is_writing = False
        self._changes = 0
        self.box.addLayout(widgets.side_by_side(self.computation, self.more_button, self.run_button))
        self.box.addWidget(self.options)
        self.box.addWidget(self.known_point)
        self.box.addWidget(self.result, 1)
        self.box.addLayout(widgets.side_by_side(self.report_button, self.write_button, self.other_button))
        self._connect()
        self._offer_options()

    def _connect(self) -> None:
        on = self.workspace.on
        on(self.computation.currentIndexChanged, self._offer_options)
        on(self.options.edited, self._set_option, 2)
        on(self.known_point.changed, self._choice_changed)
        on(self.known_point.entered, self.run)
        on(self.run_button.clicked, self.run)
        on(self.more_button.clicked, self._edit_options)
        on(self.result.ticked, self._set_use, 3)
        on(self.result.output_changed, self._enable)
        on(self.report_button.clicked, self._open_report)
        on(self.write_button.clicked, self._write)
        on(self.copy_action.triggered, self._keep_copy)
        on(self.use_all_action.triggered, self._use_all)
        on(self.use_action.triggered, self._write_use)
        on(self.import_action.triggered, self._edit_import)
        on(self.add_action.triggered, self._add_files)

    # Options

    @property
    def chosen(self) -> Computation:
        return COMPUTATIONS[self.computation.currentData()]

    @property
    def method(self) -> Any:
        """Return the control of the computation's main choice, or None if it has none."""
        choice = main_choice(self.chosen)
        return choice and self.options.editors[choice.name].widget

    def _offer_options(self) -> None:
        self.computation.setToolTip(self.chosen.paragraphs[0])
        self.options.offer(self.chosen, self.workspace.state.options_of(self.chosen.id))
        self.known_point.setVisible(self.chosen.has_datum)
        self._choice_changed()

    def _set_option(self, name: str, value: Any) -> None:
        state = self.workspace.state
        state.set_options(self.chosen.id, state.options_of(self.chosen.id) | {name: value})
        self._choice_changed()

    def _ask_options(self, computation: Computation, only: Collection[str] = ()) -> bool:
        """Show the dialog of a computation's options, and return whether the user has changed any."""
        before = self.workspace.state.options_of(computation.id)
        dialog = OptionsDialog(self, computation, before, only)
        is_changed = bool(dialog.exec()) and dialog.values() != before
        if is_changed:
            self.workspace.state.set_options(computation.id, dialog.values())
        dialog.deleteLater()
        return is_changed

    def _edit_options(self) -> None:
        if self._ask_options(self.chosen):
            self._offer_options()

    def _set_use(self, shown: ShownOutput, row: int, is_used: bool) -> None:
        """Keep the tick of an observation, a section or a run, and compute again."""
        layer = self._observations(shown)
        if layer is None:
            return
        kept = self.workspace.state.use
        if shown.output.name == RUNS:
            setups = ticks.setups_of_runs(self.workspace, shown, [row])
            kept.setdefault(layer.id(), {}).update(dict.fromkeys(setups, is_used))
        elif self._has_sections:
            keys = ticks.section_keys(*shown.stations[row].tolist())
            kept.setdefault(sections_key(layer.id()), {}).update(dict.fromkeys(keys, is_used))
        else:
            kept.setdefault(layer.id(), {})[shown.row_keys[row]] = is_used
        self._choice_changed()
        self.run()

    def _observations(self, shown: ShownOutput) -> Any:
        """Return the layer that an output's ticks are about."""
        return self.workspace.data.layer(self._role(shown))

    def _role(self, shown: ShownOutput) -> str:
        return "LEVELLING" if shown.output.name == RUNS else shown.output.extends

    def _use_all(self) -> None:
        """Take back the ticks of all chosen layers, and compute again."""
        for layer in (layer for layer in map(self.workspace.data.layer, ROLES) if layer is not None):
            for key in (layer.id(), sections_key(layer.id())):
                self.workspace.state.use.pop(key, None)
        self._choice_changed()
        self.run()

    def _choice_changed(self) -> None:
        self.inputs_changed()
        self.workspace.state_changed.emit()

    def inputs_changed(self) -> None:
        """Mark the result on show, and any that is under way, as out of date."""
        if self._is_writing:  # a result does not outdate itself
            return
        self._changes += 1
        if self.task is not None and not self.is_stale:
            self.is_stale = True
            self.result.mark_stale()
        self._enable()

    def data_changed(self) -> None:
        self.known_point.refresh()
        self.inputs_changed()

    # Running

    def run(self) -> None:
        run = Run(self.workspace, self.chosen, self.known_point.value() if self.chosen.has_datum else None)
        self.workspace.data.setCollapsed(True)
        self.inputs_changed()
        run.start(partial(self._show, self._changes))

    def _show(self, changes: int, finished: Finished) -> None:
        """Show a finished run. `changes` is the count of changes to the inputs when it began."""
        self.task = finished.task
        self.is_stale = False
        self._has_sections = finished.sections is not None
        if finished.task is None:
            self.result.show_failure(finished.findings)
        else:
            self.result.show_result(finished.task, finished)
        self._enable()
        if changes != self._changes:  # while it ran
            self.inputs_changed()

    def open_files(self, files: Sequence[Path]) -> None:
        runs = self.result.outputs.get(RUNS) if self._has_sections and not self.is_stale else None
        FieldJob(self.workspace, files, runs, self._adjust).start()

    def _add_files(self) -> None:
        origin = origin_of_job(self.workspace)
        if origin is not None and (more := ask_for_field_files(self)):
            self.open_files(origin.with_more(more))

    def _edit_import(self) -> None:
        if self._ask_options(IMPORT, IMPORT_OPTIONS):
            self.workspace.state_changed.emit()
            if (origin := origin_of_job(self.workspace)) and origin.files:
                self.open_files(origin.with_more([]))

    def _adjust(self, name: str) -> None:
        """Choose the computation of that name for a job that was just imported, and run it."""
        self.known_point.refresh()
        widgets.set_value(self.computation, name)
        self.run()

    # What to do with a result

    def _enable(self) -> None:
        """Enable the buttons and menu entries that the result on show allows."""
        shown = self.result.shown
        is_current = self.task is not None and not self.is_stale and shown is not None
        source = None if shown is None else self._observations(shown)
        is_of_layer = (
            shown is not None
            and bool(shown.output.extends)
            and not (self._has_sections and shown.is_of_lines)
        )
        self.report_button.setEnabled(is_current)
        self.write_button.setEnabled(is_current and source is not None and is_of_layer)
        self.copy_action.setEnabled(is_current)
        self.use_action.setEnabled(is_current and source is not None and self._has_ticks(source.id()))
        origin = origin_of_job(self.workspace)
        self.add_action.setEnabled(origin is not None and bool(origin.files))
        self.use_all_action.setEnabled(any(self.workspace.state.use.values()))

    def _has_ticks(self, layer_id: str) -> bool:
        kept = self.workspace.state.use
        return bool(kept.get(layer_id) or (self._has_sections and kept.get(sections_key(layer_id))))

    def _open_report(self) -> None:
        if self.task:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self.task.results["REPORT"]))

    def _keep_copy(self) -> None:
        if shown := self.result.shown:
            layer = keep_copy(shown)
            self.workspace.messages.tell(tr("The copy is saved in {}.").format(package_of(layer)))

    def _write(self) -> None:
        """Write the output on show to the layer that it extends, after a preview."""
        shown = self.result.shown
        if shown is None or self.is_stale:
            return
        target = self.workspace.data.layer(shown.output.extends)
        keys = [field.name for field in map(shown.table.find, shown.keys) if field is not None]
        if shown.is_of_lines and "fid" in shown.table.names and not target.isModified():
            keys = ["fid"]  # a line may have been observed twice
        is_of_visits = shown.output.repeats_rows and self.workspace.data.layer("LEVELLING") is not None
        result = first_visits(shown) if is_of_visits else shown.layer
        self._is_writing = True
        try:
            is_written = write_to_layer(
                self, result, [column.name for column in shown.output.columns], keys, target
            )
        finally:
            self._is_writing = False
        if is_written:
            self._tell_written(target)

    def _write_use(self) -> None:
        """Move the user's ticks from the panel's state into the layer's column `use`."""
        if shown := self.result.shown:
            data, role = self.workspace.data, self._role(shown)
            kept = self.workspace.state.use
            choices = dict(kept.get(data.layer(role).id(), {}))
            if self._has_sections:
                choices.update(ticks.of_unticked_sections(self.workspace, self.result.outputs[RUNS]))
            self._is_writing = True
            try:
                layer = write_use(data, role, choices)
            finally:
                self._is_writing = False
            kept.pop(layer.id(), None)  # from now on the column decides
            if self._has_sections:
                kept.pop(sections_key(layer.id()), None)
            self.workspace.state_changed.emit()
            self._enable()
            self._tell_written(layer)

    def _tell_written(self, layer: Any) -> None:
        self.workspace.iface.setActiveLayer(layer)  # so that Undo acts on it
        text = tr("Written to '{}'. Save the layer's edits to keep it.")
        self.workspace.messages.tell(text.format(layer.name()))

    def reset(self) -> None:
        self.task = None
        self.result.clear()
        self.known_point.refresh()
        self._offer_options()
