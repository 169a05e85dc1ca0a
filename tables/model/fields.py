"""One column of data, as an array."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from operator import is_
from typing import Any

import numpy as np

from ...geodesy.arrays import Array


@dataclass(frozen=True, eq=False)
class Field:
    """One named column of a table, with a mask of its empty cells.

    `kind` is float, int or str, or object for dates and the like.

    Where `empty`, `values` holds NaN, 0, "" or None. `typed` is the numbers' text as it stood in a file, and
    `native` whatever the source needs to write the field again as it was, such as its QgsField.
    """

    name: str
    kind: type
    values: Array
    empty: Array
    typed: Array | None = None
    native: Any = None

    @classmethod
    def of_numbers(cls, name: str, kind: type, numbers: Array | Sequence[Any]) -> Field:
        """Make a field of floats or integers. NaN, infinity and None become empty cells."""
        values = np.asarray(numbers, dtype=float) + 0.0  # turns -0.0 into 0.0
        empty = ~np.isfinite(values)
        if kind is int:
            return cls(name, int, np.where(empty, 0, values).astype(np.int64), empty)
        return cls(name, float, np.where(empty, np.nan, values), empty)

    @classmethod
    def of_texts(cls, name: str, texts: Array | Sequence[str | None]) -> Field:
        """Make a field of text. None and "" become empty cells."""
        if isinstance(texts, np.ndarray) and texts.dtype.kind == "U":
            return cls(name, str, texts, texts == "")
        values = np.array(texts, dtype=object)
        empty = (values == np.array(None)) | (values == "")
        values[empty] = ""
        if set(map(type, values.tolist())) - {str}:  # such as numpy's own text, which Qt does not take
            values[:] = list(map(str, values.tolist()))
        return cls(name, str, values, empty)

    @classmethod
    def of_cells(cls, name: str, kind: type, cells: Sequence[Any], native: Any = None) -> Field:
        """Make a field from Python values that are all of that kind or None, and keep them exactly."""
        if kind is float:
            numbers = np.array(cells, dtype=float)
            return cls(name, float, numbers, np.isnan(numbers), None, native)
        values = np.empty(len(cells), dtype=object)
        if kind is object:  # a cell may be a list, which numpy would spread out
            for row, cell in enumerate(cells):
                values[row] = cell
        else:
            values[:] = cells
        empty = np.fromiter(map(is_, cells, repeat(None)), bool, len(cells))
        values[empty] = _STAND_INS[kind]
        return cls(name, kind, values.astype(np.int64) if kind is int else values, empty, None, native)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_numeric(self) -> bool:
        return self.kind in (float, int)

    def numbers(self) -> Array:
        """Return a numeric field's values as floats, with NaN where a cell is empty."""
        return np.where(self.empty, np.nan, self.values)

    def objects(self) -> Array:
        """Return the values as an array of Python objects, with None where a cell is empty."""
        cells = self.values.astype(object)
        cells[self.empty] = None
        return cells

    def cells(self) -> list[Any]:
        """Return the values as a list, with None where a cell is empty."""
        cells: Any = (self.objects() if self.empty.any() else self.values).tolist()
        return cells

    def take(self, rows: Array | slice) -> Field:
        """Return a field of these rows."""
        typed = None if self.typed is None else self.typed[rows]
        return replace(self, values=self.values[rows], empty=self.empty[rows], typed=typed)

    def with_empty_rows(self, count: int) -> Field:
        """Return the field with `count` empty cells appended."""
        values = np.concatenate([self.values, np.full(count, _STAND_INS[self.kind], self.values.dtype)])
        empty = np.concatenate([self.empty, np.ones(count, dtype=bool)])
        typed = None if self.typed is None else np.concatenate([self.typed, np.full(count, "")])
        return replace(self, values=values, empty=empty, typed=typed)

    def is_contained_in(self, other: Field) -> bool:
        """Return whether `other` holds every value of this field, in the same rows."""
        filled = ~self.empty
        if other.empty[filled].any():
            return False
        ours = self.values[filled]
        theirs = other.values[filled]
        if other.is_numeric:
            try:
                return bool(np.allclose(ours.astype(float), theirs, rtol=1e-14, atol=0))
            except (ValueError, TypeError):
                return False
        return list(map(str, ours.tolist())) == list(map(str, theirs.tolist()))


_STAND_INS: dict[type, Any] = {float: np.nan, int: 0, str: "", object: None}
