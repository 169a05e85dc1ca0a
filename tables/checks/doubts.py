"""Warns where a table, as it was typed, can be read in more than one way."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...fieldfiles.text.values import is_blank
from ...geodesy.errors import listing
from ..model import columns
from ..model.column import Column
from ..model.fields import Field
from ..model.findings import Findings
from ..model.input_table import InputTable
from ..model.texts import as_ids, as_text, containing, distinct
from ..model.typed_text import SAMPLED_ROWS
from ..model.units import UNMISTAKABLE_LENGTHS, Unit, is_feet, unit_named
from .rivals import rivals


@dataclass(frozen=True)
class Doubts:
    """The doubts about a table that a run has read. Its `results`, from an earlier run, raise none."""

    table: InputTable
    findings: Findings
    results: Collection[str]

    def check(self, unused: Sequence[Field]) -> None:
        """Warn of every doubt. `unused` are the fields that hold values but were not read."""
        self._check_rivals(unused)
        self._check_empty()
        self._check_brackets()
        self._check_unit_applied(self.table.title_unit, "its title", code="title_unit_unused")
        self._check_unit_columns(unused)
        self._check_dates_as_ids()

    def _sources(self) -> Iterator[tuple[Column, Field]]:
        """Yield each column that the run asked for with its field, unless an earlier run wrote that."""
        reading = self.table.reading
        asked = {**reading.lacking, **{name: role.column for name, role in reading.roles.items()}}
        for column in asked.values():
            field = self.table.find(column)
            if field is not None and field.name not in self.results:
                yield column, field

    def empty_columns(self) -> Iterator[tuple[Column, Field]]:
        """Yield each column that the run asked for and that is there, but holds nothing."""
        quiet = self.table.quietly()
        return ((column, field) for column, field in self._sources() if not quiet.has(column))

    def _check_rivals(self, unused: Sequence[Field]) -> None:
        """Warn if an unused column fits a role too, and has other values than the one that was read."""
        unused = [field for field in unused if field.name not in self.results]
        for column, field in self._sources():
            if self.table.chosen.get(column.name):
                continue
            if others := rivals(self.table, column, field, unused):
                names = listing(f"'{name}'" for name in others)
                chooser = self.table.choosers.get(column.name)
                choose = f"Choose one with {chooser}, or rename" if chooser else "Rename"
                self.findings.warn(
                    self.table.where(column=field.name),
                    f"it is taken as '{column.name}', while {names} could be that too and differs",
                    f"{choose} the one that means something else.",
                    code="columns_disagree",
                )

    def _check_empty(self) -> None:
        """Warn of a wholly empty column of lengths whose absence changes the heights."""
        reading = self.table.reading
        has_other_weights = columns.SD_DH.name in reading.roles or columns.WEIGHT.name in reading.roles
        for column, field in self.empty_columns():
            if column in (columns.INST_H, columns.TARGET_H) and column.name in reading.assumptions:
                consequence = f"it is taken as {reading.assumptions[column.name].value}"
            elif column is columns.LENGTH and not has_other_weights:
                consequence = "it is not used"
            else:
                continue
            self.findings.warn(
                self.table.where(column=field.name),
                f"it is empty in every row, so {consequence}",
                "Fill it in or remove it. If it holds formulas, open the workbook and save it.",
                code="column_empty",
            )

    def _check_brackets(self) -> None:
        """Warn of words in a header's brackets that were passed over, since they may state a factor."""
        reading = self.table.reading
        for name, words in reading.unread.items():
            if role := reading.roles.get(name):
                self.findings.warn(
                    self.table.where(column=role.source),
                    f"'{words}' in its name is not understood, and the values are read in {role.unit}",
                    "If that is right, take it out of the name. Otherwise leave only the true unit in the "
                    "brackets.",
                    code="header_not_understood",
                )

    def _check_unit_columns(self, unused: Sequence[Field]) -> None:
        """Warn of an unused column that holds nothing but units of length, unless they were applied."""
        for field in unused:
            # The first rows rule most columns out, but another unit may begin in any row.
            if field.is_numeric or not all(_units_in(field.take(slice(SAMPLED_ROWS)))):
                continue
            if all(units := _units_in(field)):
                unit = next((unit for unit in units if unit and unit.name in UNMISTAKABLE_LENGTHS), None)
                self._check_unit_applied(unit, f"its column '{field.name}'", code="unit_column_unused")

    def _check_unit_applied(self, unit: Unit | None, place: str, code: str) -> None:
        """Warn if no column was read in a unit of length that some `place` in the table names."""
        roles = self.table.reading.roles.values()
        undeclared = [role.source for role in roles if role.is_undeclared]
        if unit is None or not undeclared or any(role.unit == unit.name for role in roles):
            return
        if not (is_feet(unit.size) and is_feet(self.table.length_unit)):
            names = listing(f"'{name}'" for name in undeclared)
            self.findings.warn(
                self.table.where(),
                f"{place} names the unit {unit.name}, which is not applied to {names}",
                f"State each column's unit in its header, as in '{undeclared[0]} [{unit.name}]'.",
                code=code,
            )

    def _check_dates_as_ids(self) -> None:
        """Warn of ids that are dates, which is what a spreadsheet makes of 1-2 or 3.4."""
        for column, field in self._sources():
            if column in (columns.ID, columns.FROM_ID, columns.TO_ID) and not field.is_numeric:
                ids = as_ids(field)
                rows = np.flatnonzero(containing(ids, "-"))
                dates = [row for row in rows if re.fullmatch(r"(19|20)\d\d-[01]\d-[0-3]\d", ids[row])]
                if dates:
                    self.findings.warn(
                        self.table.where(dates, column),
                        "the id is a date, so a spreadsheet may have changed it and made two ids one",
                        "Format the column as text, and type the id again.",
                        code="id_is_date",
                    )


def _units_in(field: Field) -> list[Unit | None]:
    """Return the unit of length that each different text in a field names, with None for any other text."""
    cells, _ = distinct(as_text(field))
    return [unit_named(cell, "m") for cell in cells if not is_blank(cell)]
