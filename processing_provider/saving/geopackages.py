"""Changes to a GeoPackage or SQLite file that holds other data, each in one transaction.

The file itself is never swapped: QGIS may have it open, and would go on saving to the one that is gone.
"""

from __future__ import annotations

import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from osgeo import ogr

from ...geodesy.progress import Progress
from .gdal_calls import check, execute, gdal_failures, open_vector, sql_text
from .table_copy import TableCopy

_LOCK_TIMEOUT = 1  # seconds to wait for another program's lock
_ROWS_PER_CHECK = 5000


def is_database(path: Path) -> bool:
    """Return whether a file is an SQLite database.

    SQLite is asked, because closing a file that Python opened would drop QGIS's locks on it.
    """
    if not path.is_file() or not path.stat().st_size:
        return False
    try:
        with closing(sqlite3.connect(path, timeout=_LOCK_TIMEOUT)) as database:
            database.execute("PRAGMA schema_version")
    except sqlite3.DatabaseError as error:
        return "not a database" not in str(error)
    return True


def check_not_locked(path: Path) -> None:
    """Raise OSError if another program is writing to the database."""
    try:
        with closing(sqlite3.connect(path, timeout=_LOCK_TIMEOUT)) as database:
            database.execute("BEGIN IMMEDIATE")
    except sqlite3.DatabaseError as error:
        if "locked" in str(error):
            raise OSError("another program has it open and is writing to it") from error


def copy_database(source: Path, target: Path) -> None:
    """Copy a database with SQLite's backup, which is safe while either file is open elsewhere."""

    def give_up_if_locked(status: int, remaining: int, total: int) -> None:
        if status in (5, 6):  # SQLITE_BUSY and SQLITE_LOCKED, on which the copy would wait for ever
            raise OSError("another program has it open")

    try:
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new, progress=give_up_if_locked)
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


class Transaction:
    """Opens a database for changes to `dataset`, which last only if `commit` succeeds before `close`."""

    def __init__(self, path: Path) -> None:
        check_not_locked(path)
        self._path = path
        self._is_committed = False
        self.dataset: Any = open_vector(path, update=True)
        self._execute(f"PRAGMA busy_timeout = {1000 * _LOCK_TIMEOUT}")
        with gdal_failures():
            check(self.dataset.StartTransaction())

    def replace_table(self, draft: Path, name: str, progress: Progress) -> None:
        """Replace the table `name` with that of the file `draft`, with the same key and geometry."""
        drafts = open_vector(draft)
        source = drafts.GetLayerByName(name)
        self._drop(source.GetName())
        with gdal_failures():
            table = self._create_like(source)
        if self._is_geopackage and drafts.GetDriver().ShortName == "GPKG":
            with gdal_failures():
                check(table.SyncToDisk())  # GDAL puts off creating the table and its index
            copy = TableCopy(self.dataset, draft, source)
            if copy.is_possible():
                copy.run(progress)
                return
        self._copy_features(source, table, progress)

    @staticmethod
    def _copy_features(source: Any, table: Any, progress: Progress) -> None:
        """Copy a layer's features one by one, with their ids."""
        with gdal_failures():
            feature = ogr.Feature(table.GetLayerDefn())
            order = list(range(source.GetLayerDefn().GetFieldCount()))
            count = source.GetFeatureCount()
            for row, original in enumerate(source):
                if not row % _ROWS_PER_CHECK:
                    progress.update(row / count)
                feature.SetFromWithMap(original, False, order)
                feature.SetFID(original.GetFID())
                check(table.CreateFeature(feature))
            check(table.SyncToDisk())  # GDAL would put off the spatial index until after the commit

    def _drop(self, name: str) -> None:
        """Drop the table of that name, if there is one.

        A full disk ends SQLite's transaction, and whatever follows would last. GDAL does not look for that
        when it drops a spatial index, so the index is dropped in a step of its own.
        """
        self.dataset.GetLayerByName(name)  # SQLite lists a table without geometry only once it is asked for
        for number in reversed(range(self.dataset.GetLayerCount())):
            table = self.dataset.GetLayer(number)
            if table.GetName().lower() != name.lower():
                continue
            if self._is_geopackage and table.TestCapability(ogr.OLCFastSpatialFilter):
                geometry = table.GetGeometryColumn()
                self._execute(
                    f"SELECT DisableSpatialIndex({sql_text(table.GetName())}, {sql_text(geometry)})"
                )
            with gdal_failures():
                check(self.dataset.DeleteLayer(number))

    @property
    def _is_geopackage(self) -> bool:
        return bool(self.dataset.GetDriver().ShortName == "GPKG")

    def _execute(self, statement: str) -> None:
        execute(self.dataset, statement)

    def _create_like(self, source: Any) -> Any:
        """Create an empty table with the name, key, geometry and fields of `source`."""
        options = [f"FID={source.GetFIDColumn()}"]
        if source.GetGeometryColumn():
            options.append(f"GEOMETRY_NAME={source.GetGeometryColumn()}")
        if not self._is_geopackage:
            options.append("LAUNDER=NO")
        table = self.dataset.CreateLayer(
            source.GetName(), source.GetSpatialRef(), source.GetGeomType(), options
        )
        if table is None:
            check(ogr.OGRERR_FAILURE)
        for field in source.schema:
            check(table.CreateField(field))
        return table

    def commit(self) -> None:
        with gdal_failures():
            check(self.dataset.CommitTransaction())
        self._is_committed = True

    def close(self) -> None:
        """Close the database, rolling back whatever has not been committed."""
        with closing(sqlite3.connect(self._path, timeout=0)) as fence:
            if not self._is_committed:
                # GDAL still notes the time of the change. If a full disk has ended the transaction, that
                # would last, so the file is locked against it.
                with suppress(sqlite3.Error):
                    fence.execute("BEGIN IMMEDIATE")
                # GDAL knows of no transaction whose commit has failed, so SQLite is told directly too.
                for statement in ("PRAGMA query_only = ON", "ROLLBACK", "ROLLBACK TRANSACTION"):
                    with suppress(OSError):
                        self._execute(statement)
            with suppress(OSError), gdal_failures():
                self.dataset = None
