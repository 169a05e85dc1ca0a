"""Copies a GeoPackage's rows and spatial index into an empty table of another, within SQLite.

That is much faster than feature by feature. It goes through GDAL's connection, and its transaction.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...geodesy.progress import Progress
from ...tables.io.geopackage_reader import quoted
from .gdal_calls import execute, sql_text

_DRAFT = "plumbline_draft"
_INDEX_PARTS = ("node", "parent", "rowid")


class TableCopy:
    """Copies the layer `source` of the file `draft` to the table of its name in the open `dataset`."""

    def __init__(self, dataset: Any, draft: Path, source: Any) -> None:
        self._dataset = dataset
        self._name: str = source.GetName()
        self._geometry: str = source.GetGeometryColumn()
        names = [source.GetFIDColumn(), self._geometry, *(field.GetName() for field in source.schema)]
        self._columns = ", ".join(quoted(name) for name in dict.fromkeys(names) if name)
        self._index = f"rtree_{self._name}_{self._geometry}"
        self._own_row = f"WHERE table_name = {sql_text(self._name)}"
        if not any(_DRAFT in row for row in self._execute("PRAGMA database_list")):
            self._execute(f"ATTACH DATABASE {sql_text(draft)} AS {_DRAFT}")

    def _execute(self, statement: str) -> list[list[Any]]:
        return execute(self._dataset, statement)

    def _has(self, database: str, table: str) -> bool:
        query = f"SELECT 1 FROM {database}.sqlite_master WHERE name = {sql_text(table)}"  # nosec B608
        return bool(self._execute(query))

    def _is_alike(self, what: str, table: str, condition: str) -> bool:
        """Return whether a query gives the same rows in the dataset and in the draft."""
        of_dataset, of_draft = (
            self._execute(f"SELECT {what} FROM {database}.{quoted(table)} {condition}")  # nosec B608
            for database in ("main", _DRAFT)
        )
        return of_dataset == of_draft

    def is_possible(self) -> bool:
        """Return whether the stored bytes of the draft's table are valid in the dataset too.

        Each geometry holds its file's number for the CRS, and an index has nodes of its file's size.
        """
        if not self._geometry:
            return True
        nodes = f"{self._index}_node"
        return (
            self._has("main", nodes)
            and self._has(_DRAFT, nodes)
            and self._is_alike("srs_id + 0", "gpkg_geometry_columns", self._own_row)
            and self._is_alike("length(data)", nodes, "WHERE nodeno = 1")
        )

    def run(self, progress: Progress) -> None:
        """Copy the rows, the spatial index, the extent and the row count, with the triggers set aside."""
        on_the_table = f"type = 'trigger' AND tbl_name = {sql_text(self._name)}"
        query = f"SELECT name, sql FROM main.sqlite_master WHERE {on_the_table}"  # nosec B608
        triggers = self._execute(query)
        for name, _ in triggers:
            self._execute(f"DROP TRIGGER main.{quoted(name)}")
        self._copy("INSERT", self._name, self._columns)
        progress.update(0.7)
        if self._geometry:
            for part in _INDEX_PARTS:
                self._copy("REPLACE", f"{self._index}_{part}")
            self._copy_metadata("gpkg_contents", "min_x, min_y, max_x, max_y")
        if self._has("main", "gpkg_ogr_contents"):
            self._copy_metadata("gpkg_ogr_contents", "feature_count")
        for _, statement in triggers:
            self._execute(statement)

    def _copy(self, verb: str, table: str, columns: str = "") -> None:
        listed = f"({columns})" if columns else ""
        rows = f"SELECT {columns or '*'} FROM {_DRAFT}.{quoted(table)}"  # nosec B608
        self._execute(f"{verb} INTO main.{quoted(table)} {listed} {rows}")

    def _copy_metadata(self, table: str, columns: str) -> None:
        """Copy these columns of the layer's row in one of the GeoPackage's own tables."""
        values = f"SELECT {columns} FROM {_DRAFT}.{table} {self._own_row}"  # nosec B608
        self._execute(f"UPDATE main.{table} SET ({columns}) = ({values}) {self._own_row}")  # nosec B608
