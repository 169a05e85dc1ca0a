"""Saves a plan's GeoPackage. It replaces no file that holds anything but a plan as it was saved."""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from ctypes import c_int32
from dataclasses import replace
from pathlib import Path

from ...computations.planning.plan_tables import PLAN_LAYER
from ...geodesy.errors import InputError
from ...processing_provider.compat import new_field, tr
from ...processing_provider.saving.new_geopackage import save_geopackage
from ...tables.io.geopackage_reader import quoted
from ...tables.model.table import Table
from ...tables.staging import not_written


def _checksum(database: sqlite3.Connection) -> str:
    """Return a sentence with the checksum of the names, columns and rows of all layers."""
    digest = hashlib.sha256()
    for (name,) in database.execute("SELECT table_name FROM gpkg_contents ORDER BY table_name").fetchall():
        rows = database.execute(f"SELECT * FROM {quoted(name)}")  # nosec B608
        digest.update(repr((name, rows.description, rows.fetchall())).encode())
    return f"Saved with checksum {digest.hexdigest()}"


def _store_checksum(path: Path) -> None:
    """Store the file's checksum as the description of its plan layer."""
    statement = "UPDATE gpkg_contents SET description = ? WHERE table_name = ?"
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(statement, (_checksum(database), PLAN_LAYER))
    except sqlite3.Error as error:
        raise not_written("The file", path, error) from error


def _is_untouched_plan(path: Path) -> bool:
    """Return whether the file is a plan that still matches the checksum stored in it."""
    try:
        with closing(sqlite3.connect(path)) as database:
            statement = "SELECT description FROM gpkg_contents WHERE table_name = ?"
            stored = database.execute(statement, (PLAN_LAYER,)).fetchone()
            return bool(stored == (_checksum(database),))
    except sqlite3.Error:
        return False


def _with_short_integers(table: Table) -> Table:
    """Return the table with its integer columns declared as 32 bits wide, as the plan's format has them."""
    fields = [
        replace(field, native=new_field(field.name, c_int32)) if field.kind is int else field
        for field in table.fields
    ]
    return replace(table, fields=tuple(fields))


def save_plan(path: Path, tables: Mapping[str, Table]) -> None:
    """Save a plan's tables with their checksum. A file at `path` is replaced only if it still has its own."""
    if path.is_file() and path.stat().st_size and not _is_untouched_plan(path):
        text = tr("{} holds readings or other data, so it was left as it is. Choose another name.")
        raise InputError(text.format(path.name))
    layers = {name: _with_short_integers(table) for name, table in tables.items()}
    save_geopackage(path, layers, last_step=lambda: _store_checksum(path))
