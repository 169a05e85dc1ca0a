"""Where input tables come from, and how those that people typed are made regular."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...fieldfiles.text import text_table
from ...fieldfiles.text.values import is_blank
from ...geodesy.errors import InputError
from ...geodesy.progress import Progress
from ..model.findings import Refusal
from ..model.input_table import InputTable
from ..model.table import Table
from ..model.texts import as_text, distinct
from ..model.typed_text import typed_fields
from .text_files import TextColumns, text_column
from .tidying import without_totals, without_units_row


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
        """Load the table, refuse it if it has no header or no rows, and take out rows of units and totals."""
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
        return without_totals(without_units_row(table, vocabulary.kinds))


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
    fields, marks = typed_fields(text.header, text.columns, vocabulary.kinds)
    data = Table(tuple(fields), table.data.shapes)
    return replace(table, data=data, lines=text.lines, encoding=text.encoding, marks_seen=frozenset(marks))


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
        return kept
    cells = [text_column(as_text(field).tolist()) for field in kept.data.fields]
    fields, marks = typed_fields(candidates[top], cells, vocabulary.kinds)
    return replace(
        kept, data=Table(tuple(fields), kept.data.shapes), given_rows=None, marks_seen=frozenset(marks)
    )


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
