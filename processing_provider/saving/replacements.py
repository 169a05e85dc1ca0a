"""Decides whether an output may take the place of what is at its destination.

Plumbline's own results are replaced. The user's database table gains columns if it is the output's input.
Anything else is replaced only if a comparison shows that all of it survives.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from osgeo import gdal

from ...computations.registry import CATALOGUE
from ...geodesy.errors import InputError, listing
from ...tables.stage_folders import version_of
from . import earlier_results, geopackages, marks, server_tables, survival
from .destinations import Destination
from .gdal_calls import layer_names
from .marks import Mark, MarkedTable
from .places import DATABASE_SUFFIXES, WORKBOOK_SUFFIXES
from .workbooks.sheets import Sheet, read_sheet


@dataclass(frozen=True)
class Existing:
    """The table at a destination: its columns' names, its mark, and its file's `version`."""

    names: Sequence[str]
    mark: Mark | None = None
    version: str = ""


class Replacement:
    """Guards what a destination held when the run began. Making one raises OSError if that cannot be read.

    `results` are the output's result columns, and `is_input` says that the run reads the destination.
    """

    def __init__(self, destination: Destination, results: Sequence[str], is_input: bool) -> None:
        self._destination = destination
        self._results = results
        self._is_input = is_input
        self._path = destination.place.path if destination.place else None
        self._table = destination.place.table if destination.place else ""
        suffix = self._path.suffix.lower() if self._path else ""
        self._is_sheet = suffix in WORKBOOK_SUFFIXES
        self._is_database = self._path is None or suffix in DATABASE_SUFFIXES
        self.moves_cells_in_use = False
        self.existing = self._survey()
        self.is_of_user = bool(self.existing and self.existing.names and not self._is_result(self.existing))
        self.adds_columns = self._is_database and is_input and self.existing is not None
        if self._is_database and self.is_of_user and not is_input:
            raise self._refusal("which is your own table and no earlier result")

    def _survey(self) -> Existing | None:
        """Look at the table that is at the destination now. Return None if there is none."""
        path = self._path
        if path is None:
            found = server_tables.names_and_mark(self._destination)
            return found and Existing(*found)
        files = [path, path.with_suffix(".dbf")] if path.suffix.lower() == ".shp" else [path]
        if not any(file.is_file() and file.stat().st_size for file in files):
            return None
        if self._is_database:
            if not geopackages.is_database(path):
                raise OSError("the file that is there is no database, and would be lost")
            with marks.opened(path) as execute:
                table = MarkedTable(execute, self._table)
                return Existing(table.names(), table.read()) if table.names() else None
        version = " ".join(map(version_of, files))
        if self._is_sheet:
            sheet = read_sheet(path, self._table, most=1)
            return Existing(sheet.names, sheet.mark, version) if sheet else None
        header = self._grid(path, most=1)
        return Existing(header[0] if header else [], None, version)

    def _grid(self, path: Path, most: int | None = None) -> survival.Grid:
        """Read a file that holds one table. Of a format that GDAL can only write, nothing is read."""
        if self._destination.driver == "CSV":
            return survival.text_grid(path, CATALOGUE.kinds, most)
        driver = gdal.GetDriverByName(self._destination.driver)
        if driver is not None and not driver.GetMetadataItem(gdal.DCAP_OPEN):
            return []
        try:
            return survival.layer_grid(path, most)
        except OSError as error:
            raise OSError("the file that is there cannot be read, and would be lost") from error

    def _is_result(self, existing: Existing) -> bool:
        """Return whether a table is an earlier result.

        Without a mark, another output's result counts only where the user has pointed at that very table.
        """
        if existing.mark is not None:
            return existing.mark.is_of_result(existing.names)
        if earlier_results.ends_like_output(existing.names, self._results):
            return True
        is_meant = self._destination.is_named or not (self._path and layer_names(self._path)[1:])
        return is_meant and earlier_results.ends_like_any_output(existing.names)

    def _refusal(self, reason: str) -> InputError:
        """Return the error that refuses the destination, and says where the result can go."""
        if self._path is None:
            remedy = "Give the result a table of its own."
        elif self._table:
            remedy = f"Give the result a name of its own, as in {self._path.name}|layername=result."
        else:
            remedy = (
                f"Give the result a file of its own, such as {self._path.stem}_result{self._path.suffix}."
            )
        subject = f"{self._destination.name} would replace {self._destination.place}"
        return InputError(f"{subject}, {reason}. Nothing was changed. {remedy}")

    def check_unchanged(self) -> None:
        """Raise OSError if the destination has been written since the run began."""
        if self._survey() != self.existing:
            raise OSError("something else was saved there during the run")

    def check_draft(self, draft: Path) -> None:
        """Refuse a draft that would lose anything of the user's. A database's tables need no comparison."""
        if self.existing is None or self._path is None or self._is_database:
            return
        if not self._is_sheet:
            if self.is_of_user or self._is_input:
                self._compare(self._grid(self._path), self._grid(draft))
            return
        old, new = read_sheet(self._path, self._table), read_sheet(draft, self._table)
        if old and new:
            self._check_sheet(old, new)

    def _compare(self, old: survival.Grid, new: survival.Grid) -> None:
        """Refuse unless every cell survives, apart from earlier results."""
        results = earlier_results.result_columns(old[0], None) if old else set()
        if loss := survival.first_loss(old, new, results):
            raise self._refusal(f"and lose {loss}")

    def _check_sheet(self, old: Sheet, new: Sheet) -> None:
        """Refuse to replace a sheet that holds more than values, or one of the user's that would suffer."""
        if old.extras:
            raise self._refusal(f"and destroy {listing(old.extras)}")
        if self.is_of_user or self._is_input:
            self._compare(old.grid, new.grid)
        if self.is_of_user and old.has_formats:
            raise self._refusal("and lose the formats of its cells")
        stays_in_place = old.is_compact and new.names[: len(old.names)] == old.names
        self.moves_cells_in_use = old.is_referred_to and not stays_in_place
        if self.is_of_user and self.moves_cells_in_use:
            raise self._refusal("and move its cells under the names, formulas or charts that use it")
