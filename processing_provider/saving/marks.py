"""The mark that tells Plumbline's results from the user's tables, and how a database file stores it."""

from __future__ import annotations

import json
import sqlite3
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from ...tables.io.geopackage_reader import quoted
from .gdal_calls import sql_text

Execute = Callable[[str], Sequence[Sequence[Any]]]  # runs a statement of SQL, and returns its rows

_URI = "'urn:plumbline:mark'"
_NOW = "(strftime('%Y-%m-%dT%H:%M:%fZ','now'))"
# As the GeoPackage standard defines them.
_METADATA_TABLES = (
    """CREATE TABLE IF NOT EXISTS gpkg_extensions (table_name TEXT, column_name TEXT,
    extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
    CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name))""",
    """CREATE TABLE gpkg_metadata (id INTEGER CONSTRAINT m_pk PRIMARY KEY ASC NOT NULL,
    md_scope TEXT NOT NULL DEFAULT 'dataset', md_standard_uri TEXT NOT NULL,
    mime_type TEXT NOT NULL DEFAULT 'text/xml', metadata TEXT NOT NULL DEFAULT '')""",
    f"""CREATE TABLE gpkg_metadata_reference (reference_scope TEXT NOT NULL, table_name TEXT,
    column_name TEXT, row_id_value INTEGER, timestamp DATETIME NOT NULL DEFAULT {_NOW},
    md_file_id INTEGER NOT NULL, md_parent_id INTEGER,
    CONSTRAINT crmr_mfi_fk FOREIGN KEY (md_file_id) REFERENCES gpkg_metadata(id),
    CONSTRAINT crmr_mpi_fk FOREIGN KEY (md_parent_id) REFERENCES gpkg_metadata(id))""",
    """INSERT INTO gpkg_extensions
    SELECT name, NULL, 'gpkg_metadata', 'http://www.geopackage.org/spec120/#extension_metadata', 'read-write'
    FROM sqlite_master WHERE name IN ('gpkg_metadata', 'gpkg_metadata_reference')""",
)
_TRIGGER = "plumbline_mark_"


def _checksum(names: Sequence[str]) -> str:
    return f"{zlib.crc32(json.dumps(list(names)).encode()):08x}"


def _now() -> str:
    return datetime.now(timezone.utc).isoformat()


@dataclass(frozen=True)
class Mark:
    """Says what Plumbline wrote of a table, and when.

    A result has the `checksum` of its columns' names, so it becomes the user's once those change. Of a table
    of the user's, the mark lists the columns that Plumbline has `added`.
    """

    checksum: str = ""
    added: Sequence[str] = ()
    saved: str = field(default_factory=_now)

    @classmethod
    def of_result(cls, names: Sequence[str]) -> Mark:
        """Return the mark of a result with these columns."""
        return cls(_checksum(names))

    @classmethod
    def from_text(cls, text: str) -> Mark:
        """Read a stored mark. One that cannot be read claims nothing for Plumbline."""
        try:
            stored = json.loads(text)
            return cls(stored["checksum"], stored["added"], stored["saved"])
        except (ValueError, KeyError, TypeError):
            return cls(saved=text)

    @property
    def text(self) -> str:
        return json.dumps(asdict(self))

    def is_of_result(self, names: Sequence[str]) -> bool:
        """Return whether a table with this mark and these columns is wholly Plumbline's."""
        return self.checksum == _checksum(names)


@contextmanager
def opened(path: Path) -> Iterator[Execute]:
    """Yield a function that runs SQL on a database file, and commit at the end. A failure is an OSError."""
    try:
        with closing(sqlite3.connect(path)) as database, database:
            yield lambda statement: database.execute(statement).fetchall()
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


class MarkedTable:
    """Reads and writes the mark of a table in a database file.

    In a GeoPackage, the mark is an entry of the table's metadata. Plain SQLite has no metadata, so there it
    is the text of a trigger that never fires. Both go when the table goes.
    """

    def __init__(self, execute: Execute, name: str) -> None:
        self._execute = execute
        self._name = name
        self._is_named = f"= {sql_text(name)} COLLATE NOCASE"

    def _select(self, what: str, source: str) -> list[Any]:
        """Return one value from each row of `source`, which is a table with its conditions."""
        return [value for (value,) in self._execute(f"SELECT {what} FROM {source}")]  # nosec B608

    def _has(self, table: str) -> bool:
        return bool(self._select("name", f"sqlite_master WHERE name = '{table}'"))

    def names(self) -> list[str]:
        """Return the names of the table's columns. A table that does not exist has none."""
        return self._select("name", f"pragma_table_info({sql_text(self._name)})")

    def _entries(self, what: str) -> list[Any]:
        """Return a value of each of Plumbline's entries in the table's metadata."""
        joined = "gpkg_metadata JOIN gpkg_metadata_reference ON id = md_file_id"
        return self._select(what, f"{joined} WHERE md_standard_uri = {_URI} AND table_name {self._is_named}")

    def _triggers(self, what: str) -> list[Any]:
        """Return a value of each of Plumbline's triggers on the table."""
        return self._select(
            what, f"sqlite_master WHERE name GLOB '{_TRIGGER}*' AND tbl_name {self._is_named}"
        )

    def read(self) -> Mark | None:
        """Return the table's mark, or None."""
        if self._has("gpkg_metadata_reference"):
            texts = self._entries("metadata")
        else:
            literals = (sql[sql.rindex("SELECT '{") + 8 : sql.rindex("'")] for sql in self._triggers("sql"))
            texts = [literal.replace("''", "'") for literal in literals]
        return Mark.from_text(texts[0]) if texts else None

    def write(self, mark: Mark) -> None:
        """Store a mark in place of any earlier one."""
        if self._has("gpkg_contents"):
            self._write_metadata(mark)
            return
        for trigger in self._triggers("name"):
            self._execute(f"DROP TRIGGER {quoted(trigger)}")
        trigger = quoted(f"{_TRIGGER}{_checksum([self._name, mark.saved])}")
        never = f"AFTER DELETE ON {quoted(self._name)} WHEN 0"
        self._execute(f"CREATE TRIGGER {trigger} {never} BEGIN SELECT {sql_text(mark.text)}; END")

    def _write_metadata(self, mark: Mark) -> None:
        """Store a mark in a GeoPackage, and note the time of the table's change."""
        if not self._has("gpkg_metadata"):
            for statement in _METADATA_TABLES:
                self._execute(statement)
        for entry in self._entries("id + 0"):
            self._execute(f"DELETE FROM gpkg_metadata_reference WHERE md_file_id = {entry}")  # nosec B608
            self._execute(f"DELETE FROM gpkg_metadata WHERE id = {entry}")  # nosec B608
        own_row = f"WHERE table_name {self._is_named}"
        for statement in (
            "INSERT INTO gpkg_metadata (md_standard_uri, mime_type, metadata) "  # nosec B608
            f"VALUES ({_URI}, 'application/json', {sql_text(mark.text)})",
            "INSERT INTO gpkg_metadata_reference (reference_scope, table_name, md_file_id) "  # nosec B608
            f"SELECT 'table', table_name, (SELECT max(id) FROM gpkg_metadata) FROM gpkg_contents {own_row}",
            f"UPDATE gpkg_contents SET last_change = {_NOW} {own_row}",  # nosec B608
        ):
            self._execute(statement)

    def mark_as_result(self) -> None:
        """Mark the table, with the columns that it has now, as wholly Plumbline's."""
        self.write(Mark.of_result(self.names()))
