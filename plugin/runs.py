"""Starts the one computation that the Compute page runs, with the user's choices applied."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition

from ..computations.epochs.from_field_files import FIELD_JOBS
from ..computations.epochs.from_tables import LEVELLING, SIGHTS
from ..computations.framework.declaration import Computation
from ..computations.framework.lengths import LENGTH_UNIT
from ..computations.framework.report_words import Wording
from ..computations.framework.table_decisions import DECISIONS, TableDecisions
from ..computations.framework.table_parameters import ANGLE_UNIT
from ..geodesy.adjustment.causes import Kind
from ..geodesy.errors import InputError, listing
from ..processing_provider.compat import tr
from ..reports.causes import Fault
from ..tables.model import columns
from ..tables.model.findings import Finding, Severity
from . import imported_layers
from .background import AlgorithmTask
from .comparing.surveys import jobs_text
from .field_job import DECIDED, FIELD_HEIGHTS, Action, FieldJob
from .layer_roles import ROLES, role_label
from .options import own_options
from .results.shown_result import is_listed
from .workspace import Workspace


@dataclass(frozen=True)
class Finished:
    """Holds a run's findings in the panel's words, and its task unless it has failed.

    `job` is set if it ran on field files. `wording` puts any other text of the run into the panel's words.
    """

    findings: list[Finding]
    task: AlgorithmTask | None
    job: FieldJob | None
    wording: Wording


def faults_of(task: AlgorithmTask) -> list[Fault]:
    """Return what may be wrong with a run's observations, the likeliest first."""
    checks = task.result.report.checks
    return [] if checks is None else [*checks.faults, *checks.doubts]


def suspect_known_points(task: AlgorithmTask) -> set[str]:
    """Return the points whose known height may be the cause of a fault."""
    rivals = (rival for fault in faults_of(task) for rival in fault.rivals)
    return {rival.names[0] for rival in rivals if rival.kind is Kind.KNOWN_HEIGHT}


def missing_files_text(job: FieldJob) -> str:
    """Return which of a job's files are missing, and how to find them again."""
    text = tr("These field files are missing: {}. Choose them again with Files > Add files.")
    return text.format(listing(path.name for path in job.missing))


class Run:
    """Runs a computation with the panel's choices as they are when it is made.

    One that `joins_setups` of an earlier release's import must know which points are held.
    """

    def __init__(self, workspace: Workspace, computation: Computation, joins_setups: bool = False) -> None:
        self._joins_setups = joins_setups
        self._workspace = workspace
        self._computation = computation
        self._job = workspace.state.job if computation is FIELD_HEIGHTS else None
        self._parameters = self._layers_and_options()
        self._remarks: list[Finding] = []
        if computation is FIELD_HEIGHTS:
            self._take_job()
        elif self._parameters.get(FIELD_JOBS.name):
            self._take_surveys()
        else:
            self._take_choices_for_layers()

    def _layers_and_options(self) -> dict[str, Any]:
        """Collect the layers, options and outputs, and refuse to go on if a layer is missing."""
        data, computation = self._workspace.data, self._computation
        declared = {parameter.name for parameter in own_options(computation)}
        options = self._workspace.state.options_of(computation.id)
        parameters = data.parameters(computation)
        parameters |= {name: value for name, value in options.items() if name in declared}
        for table, (choice, option) in computation.used_only_with.items():
            if parameters.get(choice.name, choice.default) != option:
                parameters.pop(table.name, None)
        needed = (
            setting for setting in computation.settings if setting.name in ROLES and setting.is_required
        )
        if lacking := [tr(parameter.label) for parameter in needed if parameter.name not in parameters]:
            data.setCollapsed(False)
            raise InputError(tr("Under Data, choose a layer for: {}").format(", ".join(lacking)))
        if data.only_selected and "STATIONS" in parameters:
            parameters["STATIONS"] = QgsProcessingFeatureSourceDefinition(parameters["STATIONS"], True)
        return parameters | {output.name: "memory:" for output in computation.outputs if is_listed(output)}

    def _take_job(self) -> None:
        job = self._job
        if job is None:
            raise InputError(tr("Open field files first."))
        if job.missing:
            raise InputError(missing_files_text(job))
        if job.changed and job.entries(Action.LEAVE_OUT.parameter):
            text = tr("{} has changed. Check that the lines that are left out are still the right ones.")
            self._workspace.messages.warn(text.format(listing(path.name for path in job.changed)))
        job.note_contents()
        self._parameters |= job.parameters()
        if not job.uses_stations:
            for name in ("STATIONS", *self._computation.choosers["STATIONS"].values()):
                self._parameters.pop(name, None)

    def _take_surveys(self) -> None:
        """Compare the chosen surveys with their jobs' decisions, in place of the layers' observations."""
        stored = self._parameters[FIELD_JOBS.name]
        self._parameters[FIELD_JOBS.name] = jobs_text(stored, self._workspace.state.jobs)
        for table in (LEVELLING, SIGHTS):
            for name in (table.name, *self._computation.choosers[table.name].values()):
                self._parameters.pop(name, None)

    def _take_choices_for_layers(self) -> None:
        """Hand the ticks and the known heights to the run, as its parameter DECISIONS."""
        data, state, computation = self._workspace.data, self._workspace.state, self._computation
        if DECISIONS not in computation.settings:
            return
        given = [table for table in computation.tables if table.name in self._parameters]
        layers = {table.name: data.layer(table.name) for table in given if columns.USE in table.columns}
        ticks = {name: state.use.get(layer.id()) for name, layer in layers.items() if layer is not None}
        decisions = TableDecisions({name: own for name, own in ticks.items() if own})
        roles = tuple(table.name for table in computation.tables)
        if imported := imported_layers.imported_layer(data, roles):
            origin, package = imported
            self._remarks = origin.findings
            decisions = replace(decisions, points=imported_layers.field_points(data, package))
        stations = data.layer("STATIONS")
        if (computation.has_datum or self._joins_setups) and stations is not None:
            known = state.known.get(stations.id(), {})
            released = state.released.get(stations.id(), [])
            decisions = replace(decisions, known=known, released=released)
        self._parameters[DECISIONS.name] = decisions.text()

    def start(self, done: Callable[[Finished], None]) -> None:
        """Start the run, and call `done` when it has ended."""
        self._start(partial(self._deliver, done), done)

    def start_for_sections(self, then: Callable[[], None], failed: Callable[[Finished], None]) -> None:
        """Start this run of `levellingsections`, choose its results as the layers, and go on with `then`."""
        self._parameters["OUTPUT_STATIONS"] = "memory:"
        self._start(partial(imported_layers.keep_sections, self._workspace, then), failed)

    def _start(self, deliver: Callable[[AlgorithmTask], None], failed: Callable[[Finished], None]) -> None:
        fail = partial(self._fail, failed)
        self._workspace.runner.start(self._computation.id, self._parameters, deliver, fail)

    def _deliver(self, done: Callable[[Finished], None], task: AlgorithmTask) -> None:
        # A fault's finding goes on to say what to type, where the panel has a button.
        remedies = {fault.text(): fault.remedy() for fault in faults_of(task)}
        findings = [
            replace(finding, remedy=remedies.get(finding.text, finding.remedy))
            for finding in task.algorithm.findings
        ]
        done(self._finished(findings, task))

    def _fail(self, done: Callable[[Finished], None], task: AlgorithmTask) -> None:
        """Hand over a failed run's findings, and raise its error if none of them explains it."""
        done(self._finished(task.algorithm.findings, None))
        is_explained = any(finding.severity is Severity.ERROR for finding in task.algorithm.findings)
        if task.error is not None and not is_explained:
            raise task.error

    def _finished(self, findings: list[Finding], task: AlgorithmTask | None) -> Finished:
        """Name each finding's subject by its label, and in its remedy give the way to each control."""
        labels = Wording(self._computation, tr)
        wording = _panel_wording(self._computation)
        in_words = [
            replace(labels.of_finding(finding), remedy=wording(finding.remedy))
            for finding in (*self._remarks, *findings)
        ]
        return Finished(in_words, task, self._job, wording)


def _panel_wording(computation: Computation) -> Wording:
    """Return the wording that names each parameter by the way to its control in the panel."""
    data, typing = tr("Data"), f"{tr('More')} > {tr('Type decisions…')}"
    menus = ((tr("Options…"), own_options(computation)), (typing, DECIDED))
    places = {
        parameter.label: f"{menu} > {tr(parameter.label)}" for menu, listed in menus for parameter in listed
    }
    layers = (setting for setting in computation.settings if setting.name in ROLES)
    places |= {layer.label: f"{data} > {role_label(layer.name)}" for layer in layers}
    places |= {choice.label: f"{data} > {tr('Columns…')}" for choice in computation.field_choices}
    places |= {unit.label: f"{data} > {tr('Units')}" for unit in (ANGLE_UNIT, LENGTH_UNIT)}
    return Wording(computation, lambda label: places.get(label) or tr(label))
