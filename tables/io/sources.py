"""Where input tables come from, and how those that people typed are made regular."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...fieldfiles.text import text_table
from ...fieldfiles.text.values import header_key, is_blank, table_marks
from ...geodesy.errors import InputError
from ...geodesy.progress import Progress
from ..model.findings import Refusal, Remark, Severity
from ..model.input_table import InputTable
from ..model.table import Table
from ..model.texts import as_text, cell_text, distinct
from ..model.typed_text import SAMPLED_ROWS, typed_fields
from .text_files import TextColumns, text_column
from .tidying import with_dittos_filled, without_totals, without_units_row
from .titles import read_title

# What GDAL calls a column whose first cell is empty, and what is added to a repeated name.
_MADE_UP_NAME = re.compile(r"^field_?\d+$|_+$", re.IGNORECASE)


@dataclass(frozen=True)
class Vocabulary:
    """The column names that a reader looks for, as header keys.

    The names `sought` show where a header is, and `own` are the table's own columns among them. `kinds` has
    the kind of every known column. `header` is for a text file that has none, and `header_remedy` tells how
    the user can state that header, if there is a way.
    """

    sought: Collection[str]
    kinds: Mapping[str, type]
    own: Collection[str] = ()
    header: Sequence[str] = ()
    header_remedy: str = ""


class NoRows(Refusal):
    """A table is empty."""


@dataclass(frozen=True)
class Source(ABC):
    """A table that is yet to be read. `empty` has all that is known of it but its data."""

    empty: InputTable

    @abstractmethod
    def load(self, vocabulary: Vocabulary, progress: Progress) -> InputTable:
        """Load the table as it is stored. An InputError need not say which table it is about."""

    def read(self, vocabulary: Vocabulary, progress: Progress) -> InputTable:
        """Load the table, refuse it if it has no header or no rows, and make its rows regular."""
        try:
            table = self.load(vocabulary, progress)
        except text_table.EmptyFile as error:
            raise NoRows.of(self.empty.where(), str(error), code="no_rows") from error
        except InputError as error:
            raise Refusal.of(self.empty.where(), str(error), code="table_unreadable") from error
        _refuse_headless(table, vocabulary)
        if not len(table):
            remedy = "Check its filter and selection." if table.is_subset else "Choose a layer with data."
            raise NoRows(table.where(), "it is empty, with no rows", remedy, code="no_rows")
        table = without_totals(without_units_row(table, vocabulary.kinds))
        return with_dittos_filled(table, vocabulary.own)


def _refuse_headless(table: InputTable, vocabulary: Vocabulary) -> None:
    """Refuse a table whose header is really its first row of numbers."""
    cells = table.names[0].split() if len(table.names) == 1 else table.names
    numbers = sum(re.fullmatch(r"[-+]?\d+([.,]\d*)?_*", cell) is not None for cell in cells)
    if numbers >= 2 and text_table.known_names(cells, vocabulary.sought) < 2:
        remedy = "Add a first line that names the columns"
        if vocabulary.header_remedy:
            remedy += f", or {vocabulary.header_remedy}"
        raise table.error(
            [], None, "it has no header: its first row holds numbers", f"{remedy}.", code="no_header"
        )


def with_text(table: InputTable, text: TextColumns, vocabulary: Vocabulary) -> InputTable:
    """Return the table with these columns of text in place of its own, as numbers where they are that."""
    typed = _with_cells(table, text.above, text.header, text.columns, vocabulary)
    remarks = (*table.remarks, *text.remarks)
    if text.delimiter == "," and not typed.marks_seen:
        remarks += tuple(_unproven_commas(text, vocabulary))
    return replace(typed, lines=text.lines, remarks=remarks)


def _unproven_commas(text: TextColumns, vocabulary: Vocabulary) -> Iterator[Remark]:
    """Warn of each column with a number like 1,100, in a file of commas that proves no decimal mark.

    Spreadsheets write such files with either meaning. A number like 1250 shows that thousands are not set
    apart. A longer one does not, since it may be a coordinate, which is seldom grouped.
    """
    numbers = {
        name: cells[:SAMPLED_ROWS].tolist()
        for name, cells in zip(text.header, text.columns)
        if header_key(name) in vocabulary.own and vocabulary.kinds.get(header_key(name)) is float
    }
    if any(re.fullmatch(r"[-+]?\d{4}", cell) for cells in numbers.values() for cell in cells):
        return
    for name, cells in numbers.items():
        if cell := next((cell for cell in cells if re.fullmatch(r"[-+]?\d{1,3},\d{3}", cell)), ""):
            whole, decimal = cell.replace(",", ""), cell.replace(",", ".")
            problem = f"'{cell}' in the column '{name}' is read as {decimal}, but could mean {whole}"
            remedy = "Write the numbers with decimal points, and without thousands separators."
            yield Remark(Severity.WARNING, problem, remedy, code="decimal_comma_assumed")


def _with_cells(
    table: InputTable,
    above: Sequence[Sequence[str]],
    header: Sequence[str],
    columns: Sequence[np.ndarray],
    vocabulary: Vocabulary,
) -> InputTable:
    """Return the table with these columns of text, under a header that has these rows `above` it."""
    names, title_unit = read_title(header, above, vocabulary.kinds)
    fields, marks = typed_fields(names, columns, vocabulary.kinds)
    data = Table(tuple(fields), table.data.shapes)
    return replace(table, data=data, marks_seen=frozenset(marks), title_unit=title_unit)


def with_real_header(table: InputTable, vocabulary: Vocabulary) -> InputTable:
    """Drop a sheet's title and empty rows, and take the row under the title as the header."""
    first_rows = table.data.take(np.arange(min(len(table), text_table.HEADER_SEARCH_ROWS)))
    first_cells = [as_text(field).tolist() for field in first_rows.fields]
    candidates = [table.names, *map(list, zip(*first_cells))]
    top = text_table.header_row(candidates, vocabulary.sought)
    scores = [text_table.known_names(candidates[row], vocabulary.sought) for row in (0, top)]
    if scores[1] <= scores[0]:
        top = 0
    kept = table.take(top + np.flatnonzero(~_blank_rows(table.data)[top:]))
    if top == 0:
        return replace(kept, marks_seen=frozenset(_marks_of_sheet(kept.data, vocabulary)))
    cells = [text_column(as_text(field).tolist()) for field in kept.data.fields]
    first_row = [_MADE_UP_NAME.sub("", name) for name in table.names]
    above = [first_row, *candidates[1:top]]
    return replace(_with_cells(kept, above, candidates[top], cells, vocabulary), given_rows=None)


def _marks_of_sheet(data: Table, vocabulary: Vocabulary) -> set[str]:
    """Return a sheet's decimal marks. True numbers have points, so the text 1,010 among them is in doubt."""
    sample = data.take(np.arange(min(len(data), SAMPLED_ROWS)))
    fields = [field for field in sample.fields if vocabulary.kinds.get(header_key(field.name)) is not str]
    return table_marks([cell_text(cell) for field in fields for cell in field.cells()])


def _blank_rows(data: Table) -> np.ndarray:
    """Return a mask of the rows in which every cell is blank."""
    blank = np.ones(len(data), dtype=bool)
    for field in sorted(data.fields, key=lambda field: not field.is_numeric):
        rows = np.flatnonzero(blank)
        if field.is_numeric:
            blank &= field.empty
        elif len(rows):
            texts, which = distinct(as_text(field.take(rows)))
            blank[rows] = np.array([is_blank(text) for text in texts])[which]
    return blank
