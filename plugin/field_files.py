"""From instrument files to layers that are ready to adjust, kept in a new GeoPackage."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ..computations.registry import COMPUTATIONS
from ..processing_provider.compat import tr
from ..tables.model import columns
from ..tables.model.findings import Severity
from .background import AlgorithmTask
from .job_files import Origin, fingerprints, new_package
from .results.shown_result import ShownOutput
from .ticks import EarlierChoices
from .workspace import Workspace

_Step = tuple[str, dict[str, Any]]
POINTS = "points"
IMPORT = COMPUTATIONS["importobservations"]
IMPORT_OPTIONS = ("BENCHMARKS", "TURNING_POINTS", "STATION_CODES")


def origin_of_job(workspace: Workspace) -> Origin | None:
    """Return the origin of the chosen observations, or None if the panel did not import them."""
    origins = (Origin.of(workspace.data.layer(role)) for role in ("SIGHTS", "LEVELLING"))
    return next(filter(None, origins), None)


class FieldJob:
    """Runs one algorithm after the other, chooses the layers under Data, and tells `done` what suits them.

    `runs` is that table of the result on show, if it has one.
    """

    def __init__(
        self,
        workspace: Workspace,
        files: Sequence[Path],
        runs: ShownOutput | None,
        done: Callable[[str], None],
    ) -> None:
        self._workspace = workspace
        self._files = files
        self._runs = runs
        self._done = done
        self._package = new_package(files[0].stem)
        self._steps = self._plan()

    def start(self) -> None:
        unit = self._workspace.data.shared_values()["LENGTH_UNIT"]

        def advance(task: Any) -> None:
            try:
                name, parameters = self._steps.send(task)
            except StopIteration:
                return
            self._workspace.runner.start(name, {**parameters, "LENGTH_UNIT": unit}, advance, _raise_error)

        advance(None)

    def _table(self, name: str) -> str:
        return f"{self._package}|layername={name}"

    def _plan(self) -> Generator[_Step, AlgorithmTask, None]:
        """Yield the name and parameters of each algorithm to run, and receive its finished task."""
        given = {**self._workspace.state.options_of(IMPORT.id), "INPUT": ";".join(map(str, self._files))}
        trial = yield "importobservations", {**given, "OUTPUT": "memory:", "OUTPUT_LEVELLING": "memory:"}
        has_sights = trial.results["SIGHT_COUNT"] > 0
        tables = {}
        outputs = {"OUTPUT": self._table(POINTS)}
        if self._shares_points(trial):
            given = {**self._workspace.data.parameters(trial.algorithm.declaration), **given}
        else:
            tables["STATIONS"] = POINTS
        if has_sights:
            outputs["OUTPUT_SIGHTS"] = self._table("readings")
            tables["SIGHTS"] = "sights"
        if len(trial.algorithm.tables["OUTPUT_LEVELLING"]):
            outputs["OUTPUT_LEVELLING"] = self._table("levelling")
            tables["LEVELLING"] = "levelling"
        done = [(yield "importobservations", {**given, **outputs})]
        if has_sights:
            readings = {"STATIONS": self._table(POINTS), "SIGHTS": self._table("readings")}
            done.append((yield "reduceobservations", {**readings, "OUTPUT": self._table("sights")}))
        warnings = [
            [finding.subject, finding.text, finding.remedy]
            for task in done
            for finding in task.algorithm.findings
            if finding.severity is Severity.WARNING
            and finding.code != "stray_round"  # the network tests each set
        ]
        self._choose(
            tables,
            Origin(warnings, not has_sights and trial.results["SETUP_COUNT"] > 0, fingerprints(self._files)),
        )
        self._done("heightnetwork" if has_sights else "levellingnetwork")

    def _shares_points(self, trial: AlgorithmTask) -> bool:
        """Return whether the chosen stations are the user's own layer, and have any point of this job."""
        data = self._workspace.data
        is_own = data.layer("STATIONS") is not None and Origin.of(data.layer("STATIONS")) is None
        return is_own and not set(data.station_ids()).isdisjoint(
            trial.algorithm.tables["OUTPUT"][columns.ID.name]
        )

    def _choose(self, tables: dict[str, str], origin: Origin) -> None:
        """Add the job's tables to the project and choose them. The same job keeps its earlier choices."""
        project, data = QgsProject.instance(), self._workspace.data
        before = origin_of_job(self._workspace)
        is_same_job = before is not None and before.is_within(origin)
        choices = EarlierChoices(self._workspace, self._runs) if is_same_job else None
        if before is not None and not is_same_job:
            self._workspace.messages.warn(
                tr("This is a new job. To add files to a job, choose More > Add field files.")
            )
        group = project.layerTreeRoot().insertGroup(0, self._package.stem)
        titles = {"STATIONS": tr("Stations"), "SIGHTS": tr("Sights"), "LEVELLING": tr("Levelling")}
        layers = {}
        for role, name in tables.items():
            layer = layers[role] = QgsVectorLayer(
                self._table(name), f"{titles[role]} {self._package.stem}", "ogr"
            )
            origin.mark(layer)
            project.addMapLayer(layer, False)
            group.addLayer(layer).setItemVisibilityChecked(False)  # the results will show the network
        data.choose_job(layers)
        if choices is not None:
            choices.restore()


def _raise_error(task: AlgorithmTask) -> None:
    """Raise a failed task's error. It goes to the message bar, so that the result on show stays."""
    if task.error is not None:
        raise task.error
