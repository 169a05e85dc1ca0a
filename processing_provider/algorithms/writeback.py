from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterField,
    QgsProcessingParameterVectorLayer,
    QgsVectorLayer,
)

from ...geodesy.errors import InputError, listing
from ..framework.algorithm import REPORT, Algorithm
from ..framework.compat import tr
from ..framework.job import Job
from ..framework.outputs import ValueOutput
from ..framework.parameters import Call, Definition, Input
from ..inputs.table_input import PlainTable
from ..reports.report import Report
from ..writing_back import apply_changes, plan_changes, result_names, save_changes


class _Layer(Input[QgsVectorLayer]):
    def definition(self) -> Definition:
        return QgsProcessingParameterVectorLayer(
            self.name, tr(self.label), [QgsProcessing.SourceType.TypeVector]
        )

    def prepare(self, call: Call) -> QgsVectorLayer:
        layer = call.get("VectorLayer", self.name)
        if layer is None or not layer.isValid():
            raise InputError(f"{self.name} cannot be opened. Choose a vector layer.")
        return layer


class _Fields(Input[Sequence[str]]):
    def __init__(self, name: str, label: str, help_text: str, parent: Input[Any]) -> None:
        super().__init__(name, label, help_text)
        self.parent = parent

    def definition(self) -> Definition:
        return QgsProcessingParameterField(
            self.name, tr(self.label), None, self.parent.name, allowMultiple=True, optional=True
        )

    def prepare(self, call: Call) -> list[str]:
        given = call.get("Strings" if hasattr(call.algorithm, "parameterAsStrings") else "Fields", self.name)
        return [name.strip() for each in given for name in each.split(";") if name.strip()]


SOURCE = PlainTable("SOURCE", "Results", (), "The output of another algorithm.")
TARGET = _Layer("TARGET", "Layer to write to", "Your own layer. It is changed in place.", main=True)
SOURCE_KEY = _Fields(
    "SOURCE_KEY", "Key in the results", "Empty: the id, or from_id, to_id and set_id.", SOURCE
)
TARGET_KEY = _Fields("TARGET_KEY", "Key in the layer", "Empty: the same.", TARGET)
FIELDS = _Fields("FIELDS", "Columns to write", "Empty: all of Plumbline's results.", SOURCE)
MATCHED = ValueOutput("MATCHED", "Number of features that were matched")


class WriteBack(Algorithm):
    """Adds or updates result columns on your own layer, matching rows by key.

    A layer in edit mode keeps its unsaved edits and gets one step that Undo reverts. Any other layer is
    saved. On a read-only layer, duplicate keys or any failure, nothing changes.
    """

    title = "Write back"
    group_id = "data"
    inputs = (SOURCE, TARGET, SOURCE_KEY, TARGET_KEY, FIELDS)
    outputs = ()
    values = (MATCHED,)

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputVectorLayer("OUTPUT", tr("The layer")))

    def execute(self, call: Call, job: Job) -> dict[str, Any]:
        source, target = job[SOURCE], job[TARGET]
        names = job[FIELDS] or result_names(source, target)
        if not names:
            raise InputError(f"{source.where()}: it has no result columns. Choose some with FIELDS.")
        changes = plan_changes(source, target, names, job[SOURCE_KEY], job[TARGET_KEY])
        wanted = [each for each in changes.columns if job[FIELDS] or not each.replaces_notes]
        if len(wanted) < len(changes.columns):
            job.warn("The layer's own notes were kept. To replace them, name 'note' in FIELDS.")
        if changes.unmatched:
            job.warn(f"These keys are not in '{target.name()}': {listing(changes.unmatched)}.")
        report = Report(self.displayName())
        report.text(f"{changes.matched} features of '{target.name()}' were matched.")
        counts = {
            "Values written": [len(each.values) for each in wanted],
            "Overwritten": [each.overwritten for each in wanted],
        }
        report.table(
            {"Column": [each.name for each in wanted], **{name: (each, 0) for name, each in counts.items()}}
        )
        job.progress.check()
        if target.isEditable():
            apply_changes(target, wanted)
            job.info(f"'{target.name()}' is being edited, so the changes are not saved yet.")
        else:
            save_changes(target, wanted)
        in_project = call.context.project() and call.context.project().mapLayer(target.id())
        results = {
            "OUTPUT": target.id() if in_project or target.providerType() == "memory" else target.source(),
            MATCHED.name: changes.matched,
        }
        if REPORT in job.wanted:
            results[REPORT] = call.get("FileOutput", REPORT)
            Path(results[REPORT]).write_text(report.html(job), encoding="utf-8")
        return results
