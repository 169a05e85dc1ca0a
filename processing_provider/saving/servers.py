"""A table on a database server: written under another name, then swapped in by renaming."""

from __future__ import annotations

import uuid
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingContext,
    QgsProcessingUtils,
)
from qgis.PyQt import sip

from ...geodesy.progress import Progress
from . import features
from .changes import Change, Output
from .server_tables import connect, server_failures

# It drops the table and takes that back, to learn whether a view or a foreign key stands in the way.
_TRY_TO_DROP = """DO $plumbline$ BEGIN DROP TABLE {}; RAISE SQLSTATE 'PL001';
EXCEPTION WHEN SQLSTATE 'PL001' THEN NULL; END $plumbline$"""


class ServerTable(Change):
    """Saves an output to a database server. The earlier table is kept under another name until the end."""

    def __init__(self, output: Output, context: QgsProcessingContext) -> None:
        super().__init__(output.destination.name, output.destination.place)
        self._output = output
        self._context = context
        self._provider = output.destination.provider
        self._uri = QgsDataSourceUri(output.destination.uri)
        self._schema = self._uri.schema() or "public"
        self._draft, self._backup = (f"plumbline_{uuid.uuid4().hex[:16]}" for _ in range(2))
        self._renamed: list[tuple[str, str]] = []
        self._connection: Any = None

    def draft(self, progress: Progress) -> None:
        self._connection = connect(self._output.destination)
        uri = QgsDataSourceUri(self._uri)
        uri.setDataSource(self._schema, self._draft, uri.geometryColumn(), "", uri.keyColumn())
        table = self._output.table
        sink, _ = QgsProcessingUtils.createFeatureSink(
            f"{self._provider}:{uri.uri(False)}",
            self._context,
            *features.layout(table),
            dict(self._output.destination.options),
        )
        try:
            features.add_features(sink, table, progress)
        finally:
            sip.delete(sink)
        self.results[self.subject] = QgsProcessingUtils.encodeProviderKeyAndUri(
            self._provider, self._uri.uri(False)
        )

    def apply(self, progress: Progress) -> None:
        name = self._uri.table()
        self._output.check_unchanged()
        with server_failures():
            if self._connection.tableExists(self._schema, name):
                if self._provider == "postgres":
                    quoted = ('"' + part.replace('"', '""') + '"' for part in (self._schema, name))
                    self._connection.executeSql(_TRY_TO_DROP.format(".".join(quoted)))
                self._rename(name, self._backup)
            self._rename(self._draft, name)

    def _rename(self, old: str, new: str) -> None:
        self._connection.renameVectorTable(self._schema, old, new)
        self._renamed.append((old, new))

    def undo(self) -> None:
        with server_failures():
            for old, new in reversed(self._renamed):
                self._connection.renameVectorTable(self._schema, new, old)

    def close(self) -> None:
        for name in (self._draft, self._backup) if self._connection else ():
            with suppress(OSError), server_failures():
                self._connection.dropVectorTable(self._schema, name)
