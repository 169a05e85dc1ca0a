"""A declaration as a Processing algorithm, and a computation as one that runs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ..computations.framework.declaration import SUBJECTS, Computation, Declaration
from ..computations.framework.file_parameters import Files
from ..computations.framework.outputs import REPORT, FileOutput, TableOutput
from ..computations.framework.raster_parameter import RasterInput
from ..computations.framework.result import Result, start_job
from ..computations.registry import CATALOGUE
from ..geodesy.errors import Cancelled, InputError
from ..geodesy.progress import Progress
from ..reports.libraries import ROOT, install_advice, too_old
from ..tables.model.findings import Finding, Findings, Refusal, Severity
from . import definitions
from .arguments import Arguments
from .call import Call, readable
from .compat import tr
from .help_pages import help_address
from .layers import restore_file, text_file
from .outputs import Outputs
from .saving.saver import refresh_layers, refresh_rasters
from .styles import style_when_loaded
from .worker import Listener, in_python_thread
from .zipped_tiles import zipped_raster


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Turn the failures that a user can mend into Processing's errors, which show no traceback."""
    try:
        yield
    except InputError as error:
        raise QgsProcessingException(str(error)) from None
    except Cancelled:
        raise QgsProcessingException(tr("Cancelled. Nothing was written.")) from None
    except ModuleNotFoundError as error:
        library, *_ = str(error.name).split(".")
        raise QgsProcessingException(install_advice([library])) from None
    except (ImportError, AttributeError, TypeError):  # how a library fails that lacks something newer
        if old := too_old():
            raise QgsProcessingException(install_advice(old)) from None
        raise
    except MemoryError:
        raise QgsProcessingException(
            tr("There is not enough memory. Use fewer stations at a time.")
        ) from None


class DeclaredAlgorithm(QgsProcessingAlgorithm):
    """Offers a declaration as a Processing algorithm. After a run, `findings` has what it said."""

    def __init__(self, declaration: Declaration) -> None:
        super().__init__()
        self.declaration = declaration
        self.files: Sequence[FileOutput] = ()
        self.findings: list[Finding] = []
        self._prepared: tuple[Arguments, Outputs] | InputError = InputError("The run was not prepared.")

    def execute(
        self, call: Call, arguments: Arguments, outputs: Outputs, tell: Listener, progress: Progress
    ) -> dict[str, Any]:
        """Do the work, save the outputs and return Processing's results. `tell` takes each finding."""
        raise NotImplementedError

    def name(self) -> str:
        return self.declaration.id

    def displayName(self) -> str:
        return tr(self.declaration.title)

    def groupId(self) -> str:
        return self.declaration.subject

    def group(self) -> str:
        return tr(SUBJECTS[self.declaration.subject])

    def svgIconPath(self) -> str:
        return str(ROOT / "icons" / f"{self.declaration.subject}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def shortDescription(self) -> str:
        return self.declaration.paragraphs[0]

    def helpUrl(self) -> str:
        return help_address("algorithms", self.name())

    def shortHelpString(self) -> str:
        parts = list(map(escape, self.declaration.paragraphs))
        for table in (table for table in self.declaration.tables if table.columns):
            names = ", ".join(column.name for column in table.columns)
            parts.append(f"<b>{escape(tr(table.label))}</b>: {names}")
        for output in self.declaration.outputs:
            entries = (f"<br><i>{column.name}</i>: {escape(column.caption)}" for column in output.columns)
            parts.append(f"<b>{escape(tr(output.label))}</b>{''.join(entries)}")
        return "\n".join(parts)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        declaration = self.declaration
        for parameter in (*declaration.settings_by_topic, *declaration.field_choices):
            self.addParameter(definitions.parameter_definition(parameter))
        for output in declaration.outputs:
            self.addParameter(definitions.sink_definition(output))
        for file in self.files:
            self.addParameter(definitions.file_definition(file))
        self.addParameter(definitions.report_definition())
        for value in declaration.values:
            self.addOutput(definitions.value_definition(value))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        # Plumbline reads text files and zipped tiles that QGIS cannot open, so QGIS must not judge them.
        checked = readable(parameters)
        stand_in = QgsVectorLayer("None", "", "memory")
        raster_stand_in = QgsRasterLayer()
        for parameter in self.declaration.settings:
            given = checked.get(parameter.name)
            if parameter in self.declaration.tables:
                restore_file(given)
            if parameter in self.declaration.tables and text_file(given):
                checked[parameter.name] = stand_in
            elif isinstance(parameter, Files):  # QGIS refuses a list, and any name without a dot
                checked.pop(parameter.name, None)
            elif isinstance(parameter, RasterInput) and zipped_raster(given):
                checked[parameter.name] = raster_stand_in
        return super().checkParameterValues(checked, context)

    def _call(self, parameters: dict[str, Any], context: QgsProcessingContext) -> Call:
        """Return the call, with OUTPUT in memory if it is unset.

        A model leaves OUTPUT unset if its own caller did, though its next step needs it.
        """
        fallback = {"OUTPUT": "memory:"} if self.declaration.outputs else {}
        return Call(self, {**fallback, **readable(parameters)}, context)

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Take snapshots of the inputs and read the destinations, in the thread that the layers live in."""
        call = self._call(parameters, context)
        declaration = self.declaration
        try:
            arguments = Arguments.of((*declaration.settings, *declaration.field_choices), call)
            self._prepared = arguments, Outputs(call, declaration.outputs, arguments.claims, self.files)
        except InputError as error:  # raised here, it would reach scripts as "There were errors"
            self._prepared = error
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        log = feedback or QgsProcessingFeedback()

        def tell(finding: Finding) -> None:
            self.findings.append(finding)
            push = log.pushInfo if finding.severity is Severity.INFO else log.pushWarning
            push(str(finding))

        prepared = self._prepared
        self._prepared = InputError("The run is over.")  # which lets go of the layers' files
        with _plain_errors(), self._keeping_the_refusal():
            if isinstance(prepared, InputError):
                raise prepared
            arguments, outputs = prepared
            outputs.check()
            progress = Progress(lambda share: log.setProgress(100 * share), log.isCanceled)
            return self.execute(self._call(parameters, context), arguments, outputs, tell, progress)

    @contextmanager
    def _keeping_the_refusal(self) -> Iterator[None]:
        """Add an InputError that ends the run to its findings, and raise it again."""
        try:
            yield
        except InputError as error:
            if isinstance(error, Refusal):
                refusal = error
            else:
                refusal = Refusal.of(self.displayName(), str(error), code="run_refused")
            self.findings.append(refusal.finding)
            raise


class ComputationAlgorithm(DeclaredAlgorithm):
    """Runs a computation in a Python thread, and saves its outputs.

    With `keeps_result`, the `result` stays after the run, and its report is put together but not yet drawn.
    """

    def __init__(self, computation: Computation) -> None:
        super().__init__(computation)
        self._computation = computation
        self.files = computation.files
        self.keeps_result = False
        self.result: Result | None = None
        self._length_unit = 1.0
        self._destinations: dict[str, Any] = {}
        self._saved: dict[TableOutput, str] = {}

    def createInstance(self) -> ComputationAlgorithm:
        return ComputationAlgorithm(self._computation)

    def execute(
        self, call: Call, arguments: Arguments, outputs: Outputs, tell: Listener, progress: Progress
    ) -> dict[str, Any]:
        computation, wanted = self._computation, outputs.destinations

        def work(own_progress: Progress, relay: Listener) -> tuple[Result, str]:
            job = start_job(computation, arguments.given, CATALOGUE, wanted, Findings(relay), own_progress)
            result = Result(computation, job, arguments.origins)
            if self.keeps_result:
                _ = result.report  # it may use pyproj, which is safe only in this thread
                self.result = result
            return result, result.report.html(own_progress) if REPORT in wanted else ""

        result, html = in_python_thread(work, tell, progress.part(0, 0.9))
        arguments.close(outputs.swapped_inputs)
        findings = Findings(tell)
        tables = {output: result.table(output) for output in computation.outputs if output.name in wanted}
        fitted = [
            outputs.fit(output, table, result.input(output.extends), result.length_unit, findings)
            for output, table in tables.items()
            if table is not None
        ]
        for file in (file for file in self.files if file.name in wanted):
            outputs.add_file(file, result.file(file))
        addresses = outputs.save(call, fitted, html, progress.part(0.9, 1), findings)
        self._length_unit = result.length_unit
        self._destinations = outputs.destinations
        self._saved = {output: addresses[output.name] for output in tables if output.name in addresses}
        progress.report(1)
        return {**result.values, **addresses}

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        for output, address in self._saved.items():
            refresh_layers(self._destinations[output.name], context)
            style_when_loaded(context, address, output.style, self._length_unit)
        for file in (file for file in self.files if file.name in self._destinations):
            refresh_rasters(self._destinations[file.name], context)
        return {}
