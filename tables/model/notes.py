"""The `note` column."""

from __future__ import annotations

import numpy as np

from ...geodesy.arrays import Array
from .findings import Findings
from .input_table import InputTable


class Notes:
    """Collects remarks on a table's rows. `texts` has one for each row, or None."""

    def __init__(self, table: InputTable, findings: Findings, texts: Array | None = None) -> None:
        self.table = table
        self._findings = findings
        self.texts = np.full(len(table), None, dtype=object) if texts is None else texts.copy()

    def add(self, rows: Array, text: str) -> None:
        """Append `text` to the notes of some rows, which are given as a mask or as indices."""
        self.texts[rows] = [f"{old}; {text}" if old else text for old in self.texts[rows]]

    def warn(self, rows: Array, text: str, remedy: str = "", *, code: str) -> None:
        """Add a note to some rows, and also record it as a warning that names them."""
        indices = np.flatnonzero(rows) if rows.dtype == bool else rows
        self.add(indices, text)
        if len(indices):
            self._findings.warn(self.table.where(indices), text, remedy, code=code)
