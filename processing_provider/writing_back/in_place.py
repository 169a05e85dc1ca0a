"""Saves an output onto the database table that it extends, by adding its result columns to that table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingUtils, QgsVectorLayer

from ...computations.registry import CATALOGUE
from ...geodesy.errors import InputError
from ...geodesy.progress import SILENT, Progress
from ...tables.model.findings import Findings
from ...tables.model.table import Table
from ..saving.changes import Change
from ..saving.destinations import Destination
from ..saving.replacements import Replacement
from . import database_columns
from .plan import ID_NAMES, Pairing
from .storing import by_feature
from .telling import tell_of_kept_columns

_ELSEWHERE = "Choose another destination, and use 'Write back' to bring the results into that layer."


def _open(destination: Destination) -> QgsVectorLayer:
    """Open a destination's table as a layer that belongs to this thread."""
    layer = QgsVectorLayer(destination.uri or str(destination.place), "", destination.provider)
    layer.setName(destination.place.table if destination.place else "")
    return layer


class AddedColumns:
    """The changes that bring the `results` of an output's `table` into `source`, which is its destination."""

    def __init__(self, destination: Destination, table: Table, results: Sequence[str], source: Table) -> None:
        self.destination = destination
        target = _open(destination)
        key = [target.fields().at(index).name() for index in target.primaryKeyAttributes()]
        if not key or not set(key) <= set(source.names) or not _has_rows_of(table, source, results):
            problem = f"{destination.name} cannot be added to {destination.place}"
            raise InputError(f"{problem}, since their rows do not match one for one. {_ELSEWHERE}")
        names = [name for name in results if name not in (*ID_NAMES, *key)]
        keyed = Table((*map(source.field, key), *map(table.field, names)))
        pairing = Pairing(keyed, destination.name, target, (key, key), SILENT)
        if pairing.unmatched:
            raise InputError(f"Rows of {destination.place} were deleted during the run. Run it again.")
        self.changes = pairing.default_changes(names, CATALOGUE.layouts, SILENT, with_empty=True)

    def store(self, dataset: Any, name: str, progress: Progress) -> None:
        """Make the changes to the table `name` of a database file that GDAL has open."""
        database_columns.store(dataset, name, self.changes, progress)

    def tell(self, findings: Findings) -> None:
        """Say what has been done, and which results had to take another name."""
        subject = self.destination.name
        findings.info(subject, f"its columns were added to {self.destination.place}", code="columns_added")
        tell_of_kept_columns(findings, subject, self.changes, "'Write back' can overwrite a column.")


def _has_rows_of(table: Table, source: Table, results: Sequence[str]) -> bool:
    """Return whether a table has the rows of `source` in their order, as the columns that it carries show."""
    carried = (field for field in source.fields if field.name in table.names and field.name not in results)
    return len(table) == len(source) and all(
        field.is_contained_in(table.field(field.name)) for field in carried
    )


class ServerColumns(Change):
    """Adds an output's columns to a table on a database server, and can take them out again."""

    def __init__(self, added: AddedColumns, replacement: Replacement) -> None:
        destination = added.destination
        super().__init__(destination.name, destination.place)
        self._added = added
        self._replacement = replacement
        self._layer: QgsVectorLayer | None = None
        address = QgsProcessingUtils.encodeProviderKeyAndUri(destination.provider, destination.uri)
        self.results = {destination.name: address}

    def apply(self, progress: Progress) -> None:
        self._replacement.check_unchanged()
        self._layer = _open(self._added.destination)
        provider = self._layer.dataProvider()
        changes = self._added.changes
        new_fields = [change.new_field for change in changes if change.new_field is not None]
        self._require(not new_fields or provider.addAttributes(new_fields))
        indices = [provider.fieldNameIndex(change.name) for change in changes]
        self._require(provider.changeAttributeValues(by_feature(changes, indices)))

    def _require(self, succeeded: bool) -> None:
        """Raise the provider's errors as OSError if a step has failed."""
        if not succeeded and self._layer is not None:
            errors = " ".join(self._layer.dataProvider().errors()).rpartition("ERROR:")[2]
            raise OSError(" ".join(errors.split()) or "the server refused the change")

    def undo(self) -> None:
        if self._layer is None:
            return
        provider = self._layer.dataProvider()
        updated = [change for change in self._added.changes if change.new_field is None]
        indices = [provider.fieldNameIndex(change.name) for change in updated]
        self._require(provider.changeAttributeValues(by_feature(updated, indices, old=True)))
        new_names = [change.name for change in self._added.changes if change.new_field is not None]
        added = [index for index in map(provider.fieldNameIndex, new_names) if index >= 0]
        self._require(not added or provider.deleteAttributes(added))

    def close(self) -> None:
        self._layer = None
