"""Runs a computation on field files or layers, says what is wrong, and lets the user decide about it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QPushButton

from ...computations.field.outputs import OUTPUT_PAIRS
from ...computations.framework.declaration import SUBJECTS, Computation
from ...computations.framework.outputs import MAIN_OUTPUT
from ...computations.registry import COMPUTATIONS
from ...geodesy.errors import InputError
from ...processing_provider.compat import tr
from ...reports.colours import RED
from ...tables.model.findings import Severity
from .. import imported_layers, widgets
from ..background import AlgorithmTask
from ..comparing.dialog import CompareDialog
from ..comparing.result import lasting_marks
from ..comparing.surveys import COMPARE
from ..deciding.decisions import Decisions, KnownRow, Step
from ..deciding.diagnoses import Diagnosis, diagnoses_of, of_pair
from ..deciding.job_row import JobRow
from ..deciding.known_heights import KnownHeights
from ..deciding.of_job import JobDecisions, idle_options
from ..deciding.of_layers import LayerDecisions
from ..deciding.taken_list import DecisionsDialog, TakenList
from ..deciding.verdict_box import VerdictBox
from ..field_job import FIELD_HEIGHTS, FieldJob
from ..options import MainOptions, OptionsDialog
from ..result_buttons import ResultButtons
from ..results.packages import package_for
from ..results.shown_result import ShownOutput
from ..results.view import ResultView
from ..runs import Finished, Run, missing_files_text
from ..state import main_choice
from ..watching import JOB_FILES, OPTIONS, InputWatcher
from ..workspace import Workspace
from .page import Page

_SUBJECT_ORDER = ("field", "heighting", "levelling", *SUBJECTS)
_FIRST_CHOICE = "heightnetwork"  # opening field files chooses their computation


def _place_in_menu(computation: Computation) -> tuple[int, bool, str]:
    """Order the computations by subject, and within a subject put the networks first."""
    return _SUBJECT_ORDER.index(computation.subject), not computation.has_datum, computation.title


OFFERED = sorted(
    (computation for computation in COMPUTATIONS.values() if not computation.is_import), key=_place_in_menu
)


class ComputePage(Page):
    """Runs a computation, and shows the verdict of that `task`, which `is_stale` once an input has changed.

    The tables are in `result`, which the dock puts under the map. `result_changed` says when they come or go.
    The dock keeps the `buttons` at its lower edge.
    """

    result_changed = pyqtSignal()

    def __init__(self, workspace: Workspace, watcher: InputWatcher) -> None:
        super().__init__(workspace)
        self._watcher = watcher
        self.computation = widgets.narrow(QComboBox())
        self.computation.setMaxVisibleItems(len(OFFERED))
        for computation in OFFERED:
            self.computation.addItem(tr(computation.title), computation.id)
        widgets.set_value(self.computation, _FIRST_CHOICE)
        self.controls["ALGORITHM"] = self.computation
        self.run_button = QPushButton(tr("Run"))
        self.options_button = QPushButton(tr("Options…"))
        self.job_row = JobRow(workspace)
        self.options = MainOptions()
        self.verdict_box = VerdictBox()
        self.known = KnownHeights()
        self.uses_stations = QCheckBox(tr("The station layer's heights are known too"))
        self.taken = TakenList()
        self.result = ResultView(workspace)
        self.buttons = ResultButtons(workspace, self.result, watcher)
        self.compare_action = self.buttons.menu.addAction(tr("Compare with an earlier survey…"))
        self.surveys_button = QPushButton(tr("Surveys and references…"))
        self.take_back_action = self.buttons.menu.addAction(tr("Take back all decisions"))
        self.type_action = self.buttons.menu.addAction(tr("Type decisions…"))
        self.convert_action = self.buttons.menu.addAction(tr("Go on from the field files of these layers"))
        self.finished: Finished | None = None
        self.is_stale = False
        self._diagnoses: list[Diagnosis] = []
        self._changes = 0
        self._is_running = False
        self._lay_out()
        self._connect()
        self._offer_options()

    def _lay_out(self) -> None:
        self.box.addWidget(self.computation)
        self.box.addWidget(self.job_row)
        self.box.addWidget(self.surveys_button)
        self.box.addWidget(self.options)
        self.box.addLayout(widgets.side_by_side(self.options_button, self.run_button))
        self.box.addWidget(self.verdict_box)
        self.box.addWidget(self.taken, 10_000)  # it grows first, and to a few rows only
        self.box.addWidget(self.known, 100)
        self.box.addWidget(self.uses_stations)
        self.box.addStretch(1)

    def _connect(self) -> None:
        on = self.workspace.on
        on(self.computation.currentIndexChanged, self._computation_changed)
        on(self.computation.activated, self.resume)
        on(self.options.edited, self._set_option, 2)
        on(self.run_button.clicked, self.run)
        on(self.options_button.clicked, self._edit_options)
        on(self.job_row.changed, self._job_changed)
        on(self.verdict_box.chosen, self._take, 1)
        on(self.verdict_box.turned, self._show_cause)
        on(self.taken.chosen, self._take, 1)
        on(self.known.given, self._set_known, 2)
        on(self.known.held, self._set_held, 2)
        on(self.known.refused, self._refuse_height, 1)
        on(self.uses_stations.clicked, self._use_stations, 1)
        on(self.result.ticked, self._set_use, 3)
        on(self.result.row_chosen, self._offer_pair, 2)
        on(self.buttons.ticks_written, self.workspace.state_changed.emit)
        on(self.buttons.ticks_written, self._show_decisions)
        on(self.take_back_action.triggered, self._take_all_back)
        on(self.compare_action.triggered, self._compare)
        on(self.surveys_button.clicked, self._compare)
        on(self.type_action.triggered, self._type_decisions)
        on(self.convert_action.triggered, self._convert_to_job)
        on(self.workspace.runner.busy, self._show_idle, 1)
        on(self._watcher.changed, self._input_changed, 1)

    @property
    def chosen(self) -> Computation:
        return COMPUTATIONS[self.computation.currentData()]

    @property
    def job(self) -> FieldJob | None:
        """The job of field files, if their computation is chosen."""
        return self.workspace.state.job if self.chosen is FIELD_HEIGHTS else None

    @property
    def task(self) -> AlgorithmTask | None:
        return self.finished.task if self.finished else None

    # Options

    @property
    def method(self) -> Any:
        """Return the control of the computation's main choice, or None if the page does not show one."""
        choice = main_choice(self.chosen)
        editor = self.options.editors.get(choice.name) if choice else None
        return editor and editor.widget

    def _computation_changed(self) -> None:
        """Put the last result away. Its layers stay as they are, since none of its inputs has changed."""
        if self._is_running:
            self.workspace.runner.cancel()
        self.reset()

    def _offer_options(self) -> None:
        self.computation.setToolTip(self.chosen.paragraphs[0])
        self.options.offer(self.chosen, self.workspace.state.options_of(self.chosen.id))
        self.job_row.refresh()
        self.surveys_button.setVisible(self.chosen is COMPARE)
        self.job_row.setVisible(self.chosen is FIELD_HEIGHTS)
        self._choice_changed()
        self._show_decisions()

    def fit_into(self, spare: int) -> None:
        """Fold the main options away while a diagnosis needs their room. They are under Options… too.

        `spare` is the height in pixels that the panel has left over, which is negative if it lacks some.
        """
        if self._is_running:
            return
        spare -= self.taken.maximumHeight() - self.taken.minimumHeight()
        if self.options.isHidden():
            spare -= self.options.sizeHint().height() + self.box.spacing()
        is_needed = spare < 0 and self.task is not None and not self.is_stale
        self.options.setVisible(bool(self.options.editors) and not is_needed)

    def _set_option(self, name: str, value: Any) -> None:
        state = self.workspace.state
        state.set_options(self.chosen.id, state.options_of(self.chosen.id) | {name: value})
        self._choice_changed()

    def _edit_options(self) -> None:
        before = self.workspace.state.options_of(self.chosen.id)
        dialog = OptionsDialog(self, self.chosen, before)
        if dialog.exec() and dialog.values() != before:
            self.workspace.state.set_options(self.chosen.id, dialog.values())
            self._offer_options()
        dialog.deleteLater()

    # Field files

    def open_files(self, files: Sequence[Path]) -> None:
        self.job_row.open_files(files)

    def _convert_to_job(self) -> None:
        """Go on from the field files that an earlier release has imported into the chosen layers."""
        self.job_row.choose(imported_layers.as_field_job(self.workspace))

    def _job_changed(self) -> None:
        """Turn to the job that is chosen now, and compute it."""
        if self.finished is not None and self.finished.job is not self.workspace.state.job:
            self._clear()
        widgets.set_value(self.computation, FIELD_HEIGHTS.id)
        self._offer_options()
        self._watcher.watch()
        if self.job is not None:
            self.run()

    def resume(self) -> None:
        """Bring back the verdict of a reopened job, unless its files are no longer what they were."""
        job = self.job
        if job is None or self.finished is not None or self.workspace.runner.is_busy:
            return
        if job.missing or job.changed:
            text = tr("The layers show the last result. Since then, field files have changed or moved.")
            self.verdict_box.show_text(f"{text} {missing_files_text(job)}" if job.missing else text)
        else:
            self.run(is_repeat=True)

    def _compare(self) -> None:
        """Ask for the earlier surveys and the references, and compare them with the chosen job."""
        state = self.workspace.state
        options = state.options_of(COMPARE.id)
        dialog = CompareDialog(self, state.jobs, lasting_marks(self.task), options)
        if dialog.exec():
            state.set_options(COMPARE.id, options | dialog.values())
            widgets.set_value(self.computation, COMPARE.id)
            self._offer_options()
            self.run()
        dialog.deleteLater()

    # Decisions

    @property
    def decisions(self) -> Decisions:
        return JobDecisions(self.job) if self.job else LayerDecisions(self.workspace, self.chosen)

    @property
    def _own_task(self) -> AlgorithmTask | None:
        """The latest run, if it is one of the chosen computation."""
        return self.task if self.task and self.task.algorithm.name() == self.chosen.id else None

    def _show_decisions(self) -> None:
        data, job, decisions = self.workspace.data, self.job, self.decisions
        has_known = job is not None or self.chosen.has_datum
        unit = "m" if data.length_unit.currentData() == "metres" else "ft"
        self.known.show_rows(decisions.known_rows(self._own_task) if has_known else [], unit)
        self.known.setVisible(has_known)
        self.taken.show_steps(decisions.taken())
        self.take_back_action.setEnabled(bool(self.taken.steps))
        self.options.hide_only(idle_options(self._own_task) if job and self._own_task else ())
        self.type_action.setVisible(job is not None)
        self.convert_action.setVisible(job is None and imported_layers.imported_layer(data) is not None)
        self.uses_stations.setChecked(job is not None and job.uses_stations)
        self.uses_stations.setVisible(job is not None and (job.uses_stations or self._shares_stations()))

    def _shares_stations(self) -> bool:
        """Return whether the station layer has any point of the result on show."""
        points = self.result.outputs.get(MAIN_OUTPUT)
        if points is None:
            return False
        return not set(self.workspace.data.station_ids()).isdisjoint(points.stations[:, 0])

    def _decided(self) -> None:
        """Keep a decision, and compute again once the control that took it has finished."""
        self._choice_changed()
        self.taken.show_steps(self.decisions.taken())
        QTimer.singleShot(0, self.workspace.messages.guarded(self.run))

    def _take(self, step: Step) -> None:
        step.take()
        self._decided()

    def _take_all_back(self) -> None:
        for step in self.decisions.taken():
            step.take()
        self._decided()

    def _set_known(self, name: str, height: float) -> None:
        self.decisions.set_known(name, height)
        self._decided()

    def _set_held(self, row: KnownRow, is_held: bool) -> None:
        self.decisions.set_held(row, is_held)
        self._decided()

    def _refuse_height(self, text: str) -> None:
        raise InputError(tr("'{}' is no height. Type a number.").format(text))

    def _use_stations(self, is_on: bool) -> None:
        if job := self.job:
            job.uses_stations = is_on
            self._decided()

    def _set_use(self, shown: ShownOutput, row: int, is_used: bool) -> None:
        if self._own_task is not None:
            self.decisions.set_use(shown, row, is_used)
            self._decided()

    def _type_decisions(self) -> None:
        if job := self.job:
            dialog = DecisionsDialog(self, job)
            if dialog.exec():
                for action, line in dialog.lines.items():
                    JobDecisions(job).set_entries(action, line.text())
                self._decided()
            dialog.deleteLater()

    def _offer_pair(self, shown: ShownOutput, row: int) -> None:
        """Offer to join the two points that the user has selected among those that may be one."""
        if shown.output is OUTPUT_PAIRS and self.job and self.task and not self.is_stale:
            self.verdict_box.show_first(of_pair(self.task, row, JobDecisions(self.job)), self._diagnoses)

    # Going out of date

    def _choice_changed(self) -> None:
        self.inputs_changed()
        self.workspace.state_changed.emit()

    def _input_changed(self, role: str) -> None:
        """Outdate the result if it depends on the input of this role."""
        job = self.job
        if role == JOB_FILES:
            matters = job is not None and bool(job.changed or job.missing)
        else:
            matters = job is None or role == OPTIONS or (role == "STATIONS" and job.uses_stations)
        if matters:
            self.inputs_changed()

    def inputs_changed(self) -> None:
        """Mark the result on show, and any that is under way, as out of date."""
        self._changes += 1
        if self.task is not None and not self.is_stale:
            self.is_stale = True
            self.verdict_box.show_text(tr("Out of date: an input or an option has changed. Run again."))
            self.result.layers.mark_stale()
        self.buttons.offer(None)

    def data_changed(self) -> None:
        if self.job is None or self.job.uses_stations:
            self.workspace.runner.cancel()
            self.inputs_changed()
        elif self.task is not None and not self.is_stale:
            self.buttons.offer(self.finished)
        self._show_decisions()

    # Running

    def run(self, is_repeat: bool = False) -> None:
        """Start the chosen computation. One that `is_repeat` of what the layers show changes no project."""
        if imported_layers.needs_sections(self.workspace.data, self.chosen.id):
            sections = Run(self.workspace, imported_layers.SECTIONS, joins_setups=True)
            sections.start_for_sections(self.run, partial(self._show, self._changes))
            return
        run = Run(self.workspace, self.chosen)
        self._watcher.watch_options(self.workspace.state.options_of(self.chosen.id))
        self.workspace.data.setCollapsed(True)
        self.inputs_changed()
        run.start(partial(self._show_again if is_repeat else self._show, self._changes))
        self._is_running = True
        self.verdict_box.show_text(tr("Computing…"))

    def _show_idle(self, is_busy: bool) -> None:
        """Say that a run is over, for when it was cancelled. One that has finished then shows its verdict."""
        if self._is_running and not is_busy:
            self._is_running = False
            self.verdict_box.show_text(tr("Cancelled. Press Run to start again."))

    def _show_again(self, changes: int, finished: Finished) -> None:
        with QgsProject.blockDirtying(QgsProject.instance()):
            self._show(changes, finished)

    def _show(self, changes: int, finished: Finished) -> None:
        """Show a finished run. `changes` is the count of changes to the inputs when it began."""
        self.finished = finished
        self.is_stale = False
        self._diagnoses = diagnoses_of(finished, self.decisions) if changes == self._changes else []
        task = finished.task
        if task is None:
            self.verdict_box.show_text(tr("There is no result."), RED, self._diagnoses)
            self.result.show_failure(finished.findings)
        else:
            serious = {finding for finding in finished.findings if finding.severity is not Severity.INFO}
            verdict = replace(task.result.report.verdict, warnings=len(serious))
            self.verdict_box.show_verdict(verdict, self._diagnoses)
            widgets.paint_now(self)  # the user can read it while the tables and layers are filled
            self.result.show_result(task, finished.findings)
        self.buttons.offer(finished if task else None)
        self._show_decisions()
        self.result_changed.emit()
        try:
            if task is not None:
                self.result.show_on_map(package_for(self.workspace.state, finished.job))
                self._show_cause()
                if self.chosen is COMPARE:
                    self.result.let_marks_be_clicked()
        finally:
            self.workspace.state_changed.emit()
            if changes != self._changes:  # while it ran
                self.inputs_changed()

    def _show_cause(self) -> None:
        diagnosis = self.verdict_box.diagnosis
        self.result.show_cause(diagnosis.suspects, diagnosis.points)

    def _clear(self) -> None:
        self.finished = None
        self.is_stale = False
        self.result.clear()
        self.verdict_box.show_text(tr("Open field files, or choose the data and press Run."))
        self.result_changed.emit()

    def reset(self) -> None:
        self._clear()
        self._offer_options()
