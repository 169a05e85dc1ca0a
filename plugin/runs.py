"""What the Compute page runs: one algorithm, or for a level's setups two, with the user's choices applied."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProcessingUtils

from ..computations.framework.declaration import Computation
from ..computations.framework.job import Amendment, Step
from ..computations.registry import COMPUTATIONS
from ..geodesy.errors import InputError
from ..processing_provider.compat import tr
from ..tables.model import columns
from ..tables.model.findings import Finding, Severity
from ..tables.model.input_table import InputTable
from ..tables.records.amendments import with_known_height, with_use
from ..tables.records.field_points import with_field_points
from .background import AlgorithmTask
from .data_box import ROLES
from .field_files import POINTS
from .job_files import Origin, package_of
from .options import own_options
from .results.shown_result import LOOPS
from .ticks import sections_key
from .workspace import Workspace

SETUPS = "SETUPS"  # the parameter of a finding about the setups behind the sections
SECTIONS = COMPUTATIONS["levellingsections"]


@dataclass
class Finished:
    """Holds a run's findings and task. `sections` is the step before, if setups had to be joined first."""

    findings: list[Finding] = field(default_factory=list)
    task: AlgorithmTask | None = None
    sections: AlgorithmTask | None = None


def _in_turn(*amendments: Amendment | None) -> Amendment:
    """Return an amendment that applies these amendments in order, skipping any that is None."""

    def amend(table: InputTable) -> InputTable:
        for amendment in amendments:
            if amendment is not None:
                table = amendment(table)
        return table

    return amend


class Run:
    """Runs a computation with the panel's choices as they are when it is made.

    `known` is the known point with its height, if any.
    """

    def __init__(
        self, workspace: Workspace, computation: Computation, known: tuple[str, float] | None
    ) -> None:
        self._workspace = workspace
        self._computation = computation
        self._known = partial(with_known_height, *known) if known else None
        self._parameters = self._parameters_of(computation)
        self._finished = Finished()
        self._field_points: Amendment | None = None
        self._needs_sections = False
        self._earlier: list[Step] = []
        data = workspace.data
        for layer in (data.layer(table.name) for table in computation.tables if table.name != "STATIONS"):
            origin = Origin.of(layer)
            package = origin and package_of(layer)
            if origin and package:
                self._earlier = [origin.as_step(layer)]
                self._needs_sections = origin.is_setups and computation.takes_sections
                if package != package_of(data.layer("STATIONS")):
                    self._field_points = partial(with_field_points, package, POINTS)

    def _parameters_of(self, computation: Computation) -> dict[str, Any]:
        """Collect a computation's layers, options and outputs, and refuse to go on if a layer is missing."""
        data = self._workspace.data
        declared = {parameter.name for parameter in own_options(computation)}
        options = self._workspace.state.options_of(computation.id)
        parameters = data.parameters(computation) | {
            name: value for name, value in options.items() if name in declared
        }
        for table, (choice, option) in computation.used_only_with.items():
            if parameters.get(choice.name, choice.default) != option:
                parameters.pop(table.name, None)
        needed = (
            parameter
            for parameter in computation.settings
            if parameter.name in ROLES and parameter.is_required
        )
        if lacking := [tr(parameter.label) for parameter in needed if parameter.name not in parameters]:
            data.setCollapsed(False)
            raise InputError(tr("Under Data, choose a layer for: {}").format(", ".join(lacking)))
        if data.only_selected and "STATIONS" in parameters:
            parameters["STATIONS"] = QgsProcessingFeatureSourceDefinition(parameters["STATIONS"], True)
        parameters.update(
            {
                output.name: "memory:"
                for output in computation.outputs
                if output.by_default or output.name == LOOPS
            }
        )
        return parameters | {"REPORT": QgsProcessingUtils.generateTempFilename("report.html")}

    def _ticks(self, key: str) -> Amendment:
        """Return the amendment that applies the ticks which are kept under `key`."""
        choices = self._workspace.state.use.get(key)
        return _in_turn(partial(with_use, dict(choices)) if choices else None)

    def _all_ticks(self, computation: Computation) -> dict[str, Amendment]:
        """Return the amendments that apply the user's ticks, by the name of each table of observations."""
        layers = {
            table.name: self._workspace.data.layer(table.name)
            for table in computation.tables
            if columns.USE in table.columns
        }
        return {name: self._ticks(layer.id()) for name, layer in layers.items() if layer is not None}

    def start(self, done: Callable[[Finished], None]) -> None:
        """Start the run, and call `done` when it has ended.

        After a failure, what `done` gets has no `task`.
        """
        if not self._needs_sections:
            stations = _in_turn(self._field_points, self._known)
            self._start_last(
                self._parameters, {**self._all_ticks(self._computation), "STATIONS": stations}, done
            )
            return
        parameters = self._parameters_of(SECTIONS) | {"OUTPUT_STATIONS": "memory:"}
        del parameters["REPORT"]
        amendments = {**self._all_ticks(SECTIONS), "STATIONS": _in_turn(self._field_points, self._known)}
        adjust = partial(self._adjust_sections, done)
        fail = partial(self._fail, done)
        self._workspace.runner.start(SECTIONS.id, parameters, adjust, fail, amendments, has_next_step=True)

    def _adjust_sections(self, done: Callable[[Finished], None], sections: AlgorithmTask) -> None:
        """Run the computation on the sections that the first step has joined from the setups."""
        self._finished.sections = sections
        step = sections.algorithm.step
        findings = [
            replace(finding, parameter=SETUPS if finding.parameter == "LEVELLING" else "")
            for finding in step.findings
            if finding.code != "runs_differ"  # the next step tells of those that are still in use
        ]
        self._earlier.append(replace(step, findings=findings))
        layers = {"STATIONS": sections.layers["OUTPUT_STATIONS"], "LEVELLING": sections.layers["OUTPUT"]}
        layers["STATIONS"].setName(self._workspace.data.layer("STATIONS").name())
        layers["LEVELLING"].setName(tr("Sections"))
        of_setups = set(self._computation.choosers["LEVELLING"].values())
        parameters = {name: value for name, value in self._parameters.items() if name not in of_setups}
        ticks = self._ticks(sections_key(self._parameters["LEVELLING"]))
        self._start_last(parameters | layers, {"LEVELLING": ticks, "STATIONS": _in_turn(self._known)}, done)

    def _start_last(
        self, parameters: dict[str, Any], amendments: dict[str, Amendment], done: Callable[[Finished], None]
    ) -> None:
        def deliver(task: AlgorithmTask) -> None:
            self._finished.findings = task.algorithm.findings
            self._finished.task = task
            done(self._finished)

        fail = partial(self._fail, done)
        self._workspace.runner.start(
            self._computation.id, parameters, deliver, fail, amendments, self._earlier
        )

    def _fail(self, done: Callable[[Finished], None], task: AlgorithmTask) -> None:
        """Hand over a failed run's findings, and raise its error if none of them explains it."""
        earlier = [finding for step in self._earlier for finding in step.findings]
        self._finished.findings = list(dict.fromkeys([*earlier, *task.algorithm.findings]))
        done(self._finished)
        is_explained = any(finding.severity is Severity.ERROR for finding in task.algorithm.findings)
        if task.error is not None and not is_explained:
            raise task.error
