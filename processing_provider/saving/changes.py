"""The kinds of change that an output makes, each in steps that can be taken back."""

from __future__ import annotations

import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureSink,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...fieldfiles.text.values import tidy
from ...geodesy.progress import Progress
from ...tables.model.table import Table
from ...tables.stage_folders import version_of
from ...tables.staging import Stage
from ..call import Call
from . import features, formats, geopackages, height_crs, marks
from .destinations import Destination
from .drafts import write_draft
from .gdal_calls import execute
from .marks import Mark, MarkedTable
from .places import DATABASE_SUFFIXES, WORKBOOK_SUFFIXES, companions, is_same_file
from .replacements import Replacement
from .workbooks import writing as workbooks

_LITTLE_ROOM = 100_000  # bytes


class Addition(Protocol):
    """Columns to be added to a table of a database file."""

    def store(self, dataset: Any, name: str, progress: Progress) -> None:
        """Add them to the table `name` of a dataset that GDAL has open."""


@dataclass(frozen=True)
class Output:
    """Pairs a result table with the destination that it is saved to.

    A run's output has a `replacement` that guards what is there, and is marked as a result. With an
    `addition`, it adds its columns to the table that is there.
    """

    destination: Destination
    table: Table
    replacement: Replacement | None = None
    addition: Addition | None = None

    def check_unchanged(self) -> None:
        """Raise OSError if the destination has been written since the run began."""
        if self.replacement:
            self.replacement.check_unchanged()


def _table_name(output: Output) -> str:
    return output.destination.place.table if output.destination.place else ""


def _mark_as_result(output: Output, execute_sql: marks.Execute) -> None:
    """Mark a run's output in a database file. Other tables, such as a plan, are for the user to fill in."""
    if output.replacement:
        MarkedTable(execute_sql, _table_name(output)).mark_as_result()


class Change:
    """Saves outputs to one place, in the steps draft, apply and commit. A step that fails raises OSError.

    `subject` and `place` name the change in messages. `results` are the outputs' addresses, by their names.
    """

    def __init__(self, subject: str, place: object) -> None:
        self.subject = subject
        self.place = place
        self.results: dict[str, str] = {}

    def draft(self, progress: Progress) -> None:
        """Write the new data aside, touching nothing that exists."""
        pass

    def apply(self, progress: Progress) -> None:
        """Put the draft in place, in a way that `undo` can take back."""
        pass

    def commit(self) -> None:
        """End the transaction. Only database files have this step."""

    def lacks_room(self) -> bool:
        """Return whether the disk is full. GDAL's messages often name only what followed from that."""
        return False

    def undo(self) -> None:
        """Take back what `apply` did."""
        pass

    def close(self) -> None:
        """Remove the drafts and backups."""


class _StagedChange(Change):
    """Drafts files in a hidden folder beside their destination."""

    def __init__(self, subject: str, path: Path) -> None:
        super().__init__(subject, path)
        self.path = path.resolve()
        self.stage: Stage | None = None

    def new_draft(self) -> Path:
        """Make the hidden folder, and return the path of the draft in it."""
        self.stage = Stage(self.path)
        return self.stage.drafts / self.path.name

    def lacks_room(self) -> bool:
        return self.stage is not None and shutil.disk_usage(self.path.parent).free < _LITTLE_ROOM

    def undo(self) -> None:
        if self.stage:
            self.stage.swap_out()

    def close(self) -> None:
        if self.stage:
            self.stage.close()


class WholeFile(_StagedChange):
    """Saves a file whose `content` is ready, such as the report, and takes away the `outdated` ones."""

    def __init__(self, name: str, path: Path, content: bytes, outdated: Sequence[str] = ()) -> None:
        super().__init__(name, path)
        self._content = content
        self._outdated = outdated
        self.results = {name: str(path)}

    def draft(self, progress: Progress) -> None:
        self.new_draft().write_bytes(self._content)

    def apply(self, progress: Progress) -> None:
        if self.stage:
            self.stage.check_drafts()
            self.stage.swap_in(self._outdated)


class LayerFile(_StagedChange):
    """Replaces a whole file with all the outputs that go into it. It never overwrites the `inputs`."""

    def __init__(
        self,
        path: Path,
        outputs: Sequence[Output],
        transforms: QgsCoordinateTransformContext,
        inputs: Collection[Path],
    ) -> None:
        super().__init__(" and ".join(output.destination.name for output in outputs), path)
        self._outputs = outputs
        self._transforms = transforms
        self._inputs = inputs
        self._version = version_of(self.path)

    def draft(self, progress: Progress) -> None:
        draft = self.new_draft()
        layers = len(self._outputs)
        self._check_unchanged()
        for output in self._outputs:
            if self.path.suffix.lower() in WORKBOOK_SUFFIXES:
                layers = self._draft_sheet(output, draft, progress)
            else:
                write_draft(output.table, output.destination, draft, self._transforms, progress)
        if self.path.suffix.lower() in DATABASE_SUFFIXES:
            with marks.opened(draft) as execute_in_draft:
                for output in self._outputs:
                    _mark_as_result(output, execute_in_draft)
        if self.stage:
            self.stage.check_drafts()
        for replacement in filter(None, (output.replacement for output in self._outputs)):
            replacement.check_draft(draft)
        for companion in (self.path.with_name(file.name) for file in draft.parent.iterdir()):
            if companion != self.path and any(is_same_file(companion, source) for source in self._inputs):
                raise OSError(f"its format also writes {companion.name}, which is an input")
        self._find_addresses(layers)
        if not draft.exists() and draft.with_suffix(".dbf").exists():  # a Shapefile without geometry
            self.results = dict.fromkeys(self.results, str(Path(str(self.place)).with_suffix(".dbf")))

    def _draft_sheet(self, output: Output, draft: Path, progress: Progress) -> int:
        """Put an output into the draft of a workbook, and return the workbook's number of sheets."""
        if len(output.table) > workbooks.MOST_ROWS:
            raise OSError(f"a sheet holds at most {workbooks.MOST_ROWS:,} rows")
        book = draft if draft.exists() else self.path
        if not workbooks.is_workbook(book):  # GDAL makes the workbook, with a sheet that is then replaced
            write_draft(
                output.table.take(np.arange(0)), output.destination, draft, self._transforms, progress
            )
            book = draft
        is_of_user = output.replacement is not None and output.replacement.is_of_user
        mark = Mark() if is_of_user else Mark.of_result(list(map(tidy, output.table.names)))
        return workbooks.with_sheet(book, _table_name(output), output.table, mark, draft)

    def _check_unchanged(self) -> None:
        """Raise OSError if another run has saved there meanwhile. With the stage, no other can any more."""
        for output in self._outputs:
            output.check_unchanged()

    def _find_addresses(self, layers: int) -> None:
        """Note each output's address. It names the table unless the file's path is enough."""
        for destination in (output.destination for output in self._outputs):
            needs_table = layers > 1 or destination.is_named or destination.driver == "SQLite"
            self.results[destination.name] = str(destination.place if needs_table else self.place)

    def apply(self, progress: Progress) -> None:
        if version_of(self.path) != self._version:
            raise OSError("something else was saved there during the run")
        if self.stage:
            self.stage.swap_in(file.name for file in (self.path, *companions(self.path)))


class DatabaseFile(LayerFile):
    """Adds, replaces or extends tables in an existing GeoPackage or SQLite file, in one transaction."""

    _transaction: geopackages.Transaction | None = None
    _backup: Path | None = None
    _is_committed = False

    def draft(self, progress: Progress) -> None:
        draft = self.new_draft()
        self._check_unchanged()
        for output in (output for output in self._outputs if output.addition is None):
            write_draft(output.table, output.destination, draft, self._transforms, progress)
        if self.stage:
            self.stage.check_drafts()

    def apply(self, progress: Progress) -> None:
        if self.stage is None:
            return
        draft = self.stage.drafts / self.path.name
        with_journal = 2 * draft.stat().st_size if draft.exists() else 0
        if shutil.disk_usage(self.path.parent).free < with_journal:
            raise OSError("the disk is too full")
        self._transaction = geopackages.Transaction(self.path)
        for output in self._outputs:
            name = _table_name(output)
            if output.addition:
                output.addition.store(self._transaction.dataset, name, progress)
            else:
                self._transaction.replace_table(draft, name, progress)
                _mark_as_result(output, partial(execute, self._transaction.dataset))
        self._find_addresses(self._transaction.dataset.GetLayerCount())

    def back_up(self) -> None:
        """Copy the database, so that its commit can be undone if a later database fails."""
        if self.stage:
            self._backup = self.stage.backups / self.path.name
            geopackages.copy_database(self.path, self._backup)

    def commit(self) -> None:
        if self._transaction:
            self._transaction.commit()
            self._is_committed = True
            self._end_transaction()

    def _end_transaction(self) -> None:
        if self._transaction:
            self._transaction.close()
            self._transaction = None

    def undo(self) -> None:
        self._end_transaction()
        if self._is_committed and self._backup:
            geopackages.copy_database(self._backup, self.path)


class TemporaryLayer(Change):
    """Puts an output into a layer in memory."""

    def __init__(self, call: Call, output: Output) -> None:
        super().__init__(output.destination.name, "a temporary layer")
        self._call = call
        self._table = output.table

    def draft(self, progress: Progress) -> None:
        fields, wkb_type, crs = features.layout(self._table)
        flags = QgsFeatureSink.SinkFlags()
        if not formats.has_distinct_fids(self._table):  # for when the layer is made permanent
            flags |= QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
        call = self._call
        sink, address = call.algorithm.parameterAsSink(
            call.parameters, self.subject, call.context, fields, wkb_type, crs, flags
        )
        self.results[self.subject] = address
        features.add_features(sink, self._table, progress)
        layer = call.context.temporaryLayerStore().mapLayer(address)
        if layer is not None and not crs.isValid():
            layer.setCrs(crs)  # it would claim to be in WGS84
        if layer is not None:
            height_crs.keep_with_layer(self._table, layer)

    def undo(self) -> None:
        for address in self.results.values():
            self._call.context.temporaryLayerStore().removeMapLayer(address)


class AppendedRows(Change):
    """Adds an output's rows to an existing layer, as Processing's "Append to layer" asks."""

    def __init__(self, call: Call, output: Output) -> None:
        super().__init__(output.destination.name, output.destination.place)
        self._call = call
        self._output = output
        self._earlier: set[int] | None = None

    def _layer(self) -> QgsVectorLayer:
        destination = self._output.destination
        return QgsVectorLayer(destination.uri or str(destination.place), "", destination.provider)

    def apply(self, progress: Progress) -> None:
        call, table = self._call, self._output.table
        self._earlier = set(self._layer().allFeatureIds())
        fields, wkb_type, crs = features.layout(table)
        call.context.expressionContext().setFields(fields)  # else QGIS 3.22 appends empty rows
        sink, address = call.algorithm.parameterAsSink(
            call.parameters, self.subject, call.context, fields, wkb_type, crs
        )
        self.results[self.subject] = address
        try:
            features.add_features(sink, table, progress, fields)
        finally:
            sip.delete(sink)
        if self._layer().featureCount() < len(self._earlier) + len(table):
            raise OSError("not all rows arrived")

    def undo(self) -> None:
        if self._earlier is not None:
            layer = self._layer()
            if added := set(layer.allFeatureIds()) - self._earlier:
                layer.dataProvider().deleteFeatures(list(added))
