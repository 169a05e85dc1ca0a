"""Connects to a database server, and looks at a table that is there."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsDataSourceUri, QgsException, QgsProviderConnectionException, QgsProviderRegistry

from .destinations import Destination
from .marks import Mark

# On a server, the mark of a user's table is this comment on each column that Plumbline has added.
ADDED_COMMENT = "Added to this table by Plumbline"


@contextmanager
def server_failures() -> Iterator[None]:
    """Raise a database server's errors as OSError."""
    try:
        yield
    except (QgsProviderConnectionException, QgsException) as error:
        raise OSError(" ".join(str(error).rpartition("ERROR:")[2].split())) from error


def connect(destination: Destination) -> Any:
    """Return a connection to a destination's server, or raise OSError."""
    metadata = QgsProviderRegistry.instance().providerMetadata(destination.provider)
    if metadata is None:
        raise OSError(f"QGIS has no provider '{destination.provider}'")
    with server_failures():
        return metadata.createConnection(QgsDataSourceUri(destination.uri).connectionInfo(False), {})


def _schema_and_table(uri: str) -> tuple[str, str]:
    parts = QgsDataSourceUri(uri)
    return parts.schema() or "public", parts.table()


def names_and_mark(destination: Destination) -> tuple[list[str], Mark | None] | None:
    """Return the columns' names and the mark of the table at a destination, or None if there is no table."""
    connection = connect(destination)
    schema, table = _schema_and_table(destination.uri)
    with server_failures():
        if not connection.tableExists(schema, table):
            return None
        geometry = connection.table(schema, table).geometryColumn()
        fields = [field for field in connection.fields(schema, table) if field.name() != geometry]
    is_marked = any(field.comment() == ADDED_COMMENT for field in fields)
    return [field.name() for field in fields], Mark(saved="") if is_marked else None
