"""The `note` column."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...geodesy.arrays import Array
from .findings import Findings
from .input_table import InputTable


def _append(texts: Array, rows: Array, text: str) -> None:
    """Append `text` to some of the `texts`, which are given as a mask or as indices."""
    texts[rows] = [f"{earlier}; {text}" if earlier else text for earlier in texts[rows]]


def note_column(shape: int | tuple[int, ...], notes: Iterable[tuple[Array, str]]) -> Array:
    """Return the notes of rows that come from no table. `notes` has each text after the rows that get it."""
    texts = np.full(shape, "", dtype=object)
    for rows, text in notes:
        _append(texts, rows, text)
    return texts


class Notes:
    """Collects remarks on a table's rows. `texts` has one for each row, or None."""

    def __init__(self, table: InputTable, findings: Findings, texts: Array | None = None) -> None:
        self.table = table
        self._findings = findings
        self.texts = np.full(len(table), None, dtype=object) if texts is None else texts.copy()

    def add(self, rows: Array, text: str) -> None:
        """Append `text` to the notes of some rows, which are given as a mask or as indices."""
        _append(self.texts, rows, text)

    def warn(self, rows: Array, text: str, remedy: str = "", *, code: str) -> None:
        """Add a note to some rows, and also record it as a warning that names them."""
        indices = np.flatnonzero(rows) if rows.dtype == bool else rows
        self.add(indices, text)
        if len(indices):
            self._findings.warn(self.table.where(indices), text, remedy, code=code)
