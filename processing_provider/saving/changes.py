"""The kinds of change that an output makes, each in steps that can be taken back."""

from __future__ import annotations

import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureSink,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...geodesy.progress import Progress
from ...tables.model.table import Table
from ...tables.staging import Stage
from ..call import Call
from . import features, formats, geopackages, workbooks
from .destinations import Destination
from .drafts import write_draft
from .places import WORKBOOK_SUFFIXES, companions, is_same_file

_LITTLE_ROOM = 100_000  # bytes


@dataclass(frozen=True)
class Output:
    """Pairs a result table with the destination that it is saved to."""

    destination: Destination
    table: Table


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

    def draft(self, progress: Progress) -> None:
        draft = self.new_draft()
        layers = len(self._outputs)
        for output in self._outputs:
            if self.path.suffix.lower() in WORKBOOK_SUFFIXES:
                layers = self._draft_sheet(output, draft, progress)
            else:
                write_draft(output.table, output.destination, draft, self._transforms, progress)
        if self.stage:
            self.stage.check_drafts()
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
        if workbooks.is_workbook(book) and output.destination.place:
            return workbooks.with_sheet(book, output.destination.place.table, output.table, draft)
        write_draft(output.table, output.destination, draft, self._transforms, progress)
        return 1

    def _find_addresses(self, layers: int) -> None:
        """Note each output's address. It names the table unless the file's path is enough."""
        for destination in (output.destination for output in self._outputs):
            needs_table = layers > 1 or destination.is_named or destination.driver == "SQLite"
            self.results[destination.name] = str(destination.place if needs_table else self.place)

    def apply(self, progress: Progress) -> None:
        if self.stage:
            self.stage.swap_in(file.name for file in (self.path, *companions(self.path)))


class DatabaseFile(LayerFile):
    """Replaces tables in an existing GeoPackage or SQLite file, in one transaction."""

    _transaction: geopackages.Transaction | None = None
    _backup: Path | None = None
    _is_committed = False

    def apply(self, progress: Progress) -> None:
        if self.stage is None:
            return
        draft = self.stage.drafts / self.path.name
        with_journal = 2 * draft.stat().st_size
        if shutil.disk_usage(self.path.parent).free < with_journal:
            raise OSError("the disk is too full")
        self._transaction = geopackages.Transaction(self.path)
        for place in (output.destination.place for output in self._outputs if output.destination.place):
            self._transaction.replace_table(draft, place.table, progress)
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
        if not crs.isValid() and (layer := call.context.temporaryLayerStore().mapLayer(address)) is not None:
            layer.setCrs(crs)  # it would claim to be in WGS84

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
