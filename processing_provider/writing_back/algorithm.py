"""The algorithm that writes results back. It changes a layer in place, so it alone needs QGIS to run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterField,
    QgsProcessingParameterVectorLayer,
    QgsVectorLayer,
)

from ...computations.framework.declaration import Declaration
from ...computations.framework.job import Parameter
from ...computations.framework.outputs import REPORT, ValueOutput
from ...computations.framework.parameters import Switch, Text
from ...computations.framework.result import start_job
from ...computations.framework.table_parameters import PlainTable
from ...computations.registry import CATALOGUE
from ...geodesy.errors import InputError, listing
from ...geodesy.progress import Progress
from ...reports.report import Numbers, Report
from ...tables.model.findings import Findings
from ..algorithm import DeclaredAlgorithm
from ..arguments import Argument, Arguments, take
from ..call import Call
from ..compat import tr
from ..definitions import ANY_TABLE, Definition, define
from ..layers import title_of
from ..outputs import Outputs
from ..saving.places import Place
from ..worker import Listener
from .plan import ColumnChange, Pairing, result_names, shown
from .storing import edit_layer, save_changes
from .telling import tell_of_kept_columns, tell_of_overwritten_values


class _Layer(Parameter[QgsVectorLayer]):
    """Declares a vector layer that the algorithm changes, and so takes as it is and not as a table."""

    is_required = True


class _Fields(Parameter[Sequence[str]]):
    """Declares a choice of several fields of the layer `parent`."""

    default = ()

    def __init__(self, name: str, label: str, help_text: str, parent: Parameter[Any]) -> None:
        super().__init__(name, label, help_text)
        self.parent = parent


@define.register
def _define_layer(parameter: _Layer) -> Definition:
    return QgsProcessingParameterVectorLayer(parameter.name, tr(parameter.label), ANY_TABLE)


@define.register
def _define_fields(parameter: _Fields) -> Definition:
    return QgsProcessingParameterField(
        parameter.name, tr(parameter.label), None, parameter.parent.name, allowMultiple=True, optional=True
    )


@take.register
def _take_layer(parameter: _Layer, call: Call) -> Argument:
    layer = call.get("VectorLayer", parameter.name)
    if layer is None or not layer.isValid():
        raise InputError(f"{parameter.name} cannot be opened. Choose a vector layer.")
    return Argument(layer, Place.of_layer(layer))


@take.register
def _take_fields(parameter: _Fields, call: Call) -> Argument:
    given = call.get("Strings" if hasattr(call.algorithm, "parameterAsStrings") else "Fields", parameter.name)
    return Argument([name.strip() for entry in given for name in entry.split(";") if name.strip()])


SOURCE = PlainTable("SOURCE", "Results", (), "The output of another algorithm.")
TARGET = _Layer("TARGET", "Layer to write to", "Your own layer. It is changed in place.", main=True)
SOURCE_KEY = _Fields(
    "SOURCE_KEY", "Key in the results", "Empty: the id, or from_id, to_id and set_id.", SOURCE
)
TARGET_KEY = _Fields("TARGET_KEY", "Key in the layer", "Empty: the same.", TARGET)
FIELDS = _Fields(
    "FIELDS",
    "Columns to write",
    "Empty: what the run computed. Your own columns are overwritten only if named here.",
    SOURCE,
)
VERDICT = Text(
    "VERDICT",
    "Verdict of the adjustment",
    "In a model, take it from the step that adjusts. If it is 'failed', nothing is written.",
)
ALLOW_FAILED = Switch(
    "ALLOW_FAILED",
    "Write a failed adjustment too",
    False,
    "Write the results even if the verdict is 'failed'.",
)
MATCHED = ValueOutput("MATCHED", "Number of features that were matched")
OVERWRITTEN = ValueOutput("OVERWRITTEN", "Number of values that were overwritten")
DECLARATION = Declaration(
    id="writeback",
    title="Write back",
    subject="data",
    description="""Adds or updates result columns on your own layer, matching rows by key.

    It writes only what the run computed. Where a column of yours has a result's name, it is kept, and the
    result gets a name that ends in _calc. The report lists every value that was overwritten.

    A layer in edit mode keeps its unsaved edits and gets one step that Undo reverts. Any other layer is
    saved. On a read-only layer, duplicate keys or any failure, nothing changes.
    """,
    parameters=(SOURCE, TARGET, SOURCE_KEY, TARGET_KEY, FIELDS, VERDICT, ALLOW_FAILED),
    outputs=(),
    values=(MATCHED, OVERWRITTEN),
)


class WriteBack(DeclaredAlgorithm):
    """Copies result columns onto the user's layer. It runs in the main thread, where that layer lives."""

    def __init__(self) -> None:
        super().__init__(DECLARATION)

    def createInstance(self) -> WriteBack:
        return WriteBack()

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputVectorLayer("OUTPUT", tr("The layer")))

    def execute(
        self, call: Call, arguments: Arguments, outputs: Outputs, tell: Listener, progress: Progress
    ) -> dict[str, Any]:
        job = start_job(DECLARATION, arguments.given, CATALOGUE, findings=Findings(), progress=progress)
        source, target = job[SOURCE], job[TARGET]
        names = job[FIELDS] or result_names(source.data, target, CATALOGUE.layouts)
        if not names:
            raise source.error(
                [], None, "it has no result columns", "Choose some with FIELDS.", code="no_result_columns"
            )
        pairing = Pairing(
            source.data, source.title, target, (job[SOURCE_KEY], job[TARGET_KEY]), job.step(0.15)
        )
        plan = pairing.named_changes if job[FIELDS] else pairing.default_changes
        planned = plan(names, CATALOGUE.layouts, job.step(0.15))
        subject = f"Layer '{title_of(target, Place.of_layer(target))}'"
        if job[VERDICT].lower() == "failed" and not job[ALLOW_FAILED]:
            planned = []  # an error would end the model, and the results that show the fault would not load
            job.findings.warn(
                subject,
                "nothing was written to it, because the adjustment has failed",
                "Mend the faults that its report names. To write the results anyway, set ALLOW_FAILED.",
                code="failed_not_written",
            )
        changes = [change for change in planned if change.does_something]
        _add_findings(job.findings, subject, pairing, planned)
        if changes and target.isEditable():
            job.findings.info(
                subject, "it is being edited, so the changes are not saved yet", code="edits_not_saved"
            )
        report = _report(Report(self.displayName(), job.findings), subject, pairing, changes)
        html = report.html() if REPORT in outputs.destinations else ""
        addresses = outputs.save(
            call, [], html, job.step(0), job.findings, lambda: _write(target, changes, job.progress)
        )
        for finding in job.findings:  # they speak of what was done, so only now are they true
            tell(finding)
        project = call.context.project()
        has_id = target.providerType() == "memory" or (
            project is not None and project.mapLayer(target.id()) is not None
        )
        return {
            "OUTPUT": target.id() if has_id else target.source(),
            MATCHED.name: len(pairing.matched),
            OVERWRITTEN.name: sum(len(change.overwritten) for change in changes),
            **addresses,
        }


def _write(target: QgsVectorLayer, changes: Sequence[ColumnChange], progress: Progress) -> None:
    """Put the changes into the edit buffer of a layer that is being edited, and save them to any other."""
    if changes and target.isEditable():
        edit_layer(target, changes, progress)
    elif changes:
        save_changes(target, changes, progress)


def _add_findings(
    findings: Findings, subject: str, pairing: Pairing, changes: Sequence[ColumnChange]
) -> None:
    """Tell of the keys without a match, the user's columns that were kept, and the values overwritten."""
    if pairing.unmatched:
        findings.warn(
            subject, f"these keys are not in it: {listing(pairing.unmatched)}", code="unmatched_keys"
        )
    tell_of_kept_columns(findings, subject, changes, "To overwrite a column, name it in FIELDS.")
    tell_of_overwritten_values(findings, subject, changes)


def _report(report: Report, subject: str, pairing: Pairing, changes: Sequence[ColumnChange]) -> Report:
    """Add to the report the counts for each column, and every value that was overwritten."""
    report.text(f"{subject}: {len(pairing.matched)} features were matched.")
    report.table(
        {
            "Column": [change.name for change in changes],
            "Values written": Numbers([len(change.fids) for change in changes], 0),
            "Overwritten": Numbers([len(change.overwritten) for change in changes], 0),
        }
    )
    for change in (change for change in changes if change.overwritten):
        keys, old, new = zip(*change.overwritten)
        report.heading(f"Overwritten in {change.name}")
        report.table({"Key": keys, "Before": list(map(str, old)), "After": list(map(shown, new))}, len(keys))
    return report
