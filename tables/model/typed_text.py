"""Decides which columns of typed text are numbers. One stays text if numbers would lose something."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...fieldfiles.text.values import column_marks, header_key, is_blank, parse_number, table_marks
from ...geodesy.arrays import Array
from .column import is_in_millimetres
from .fields import Field
from .texts import code_points

SAMPLED_ROWS = 5000  # for finding the decimal mark
_EXACT_DIGITS = 15  # of a whole number in a float
_LONGEST_FLOAT = 17  # digits, as a program prints one
_MEASURED_DECIMALS = 3


@dataclass(frozen=True)
class _Spelling:
    """How each cell is written. A `plain` one has digits, at most one decimal mark, and perhaps a sign."""

    plain: Array
    digits: Array
    decimals: Array  # -1 without a decimal mark
    has_comma: Array
    has_plus: Array
    starts_with_zero: Array
    ends_with_zero: Array

    @classmethod
    def of(cls, cells: Array) -> _Spelling:
        """Analyse the spelling of all cells of a column at once."""
        codes = code_points(cells)
        rows = np.arange(len(codes))
        length = np.count_nonzero(codes, axis=1)
        digits = np.count_nonzero((codes >= ord("0")) & (codes <= ord("9")), axis=1)
        is_comma = codes == ord(",")
        is_mark = is_comma | (codes == ord("."))
        marks = np.count_nonzero(is_mark, axis=1)
        has_plus = codes[:, 0] == ord("+")
        signs = (has_plus | (codes[:, 0] == ord("-"))).astype(np.intp)
        return cls(
            plain=(digits > 0) & (marks <= 1) & (digits + marks + signs == length),
            digits=digits,
            decimals=np.where(marks > 0, length - 1 - is_mark.argmax(axis=1), -1),
            has_comma=is_comma.any(axis=1),
            has_plus=has_plus,
            starts_with_zero=codes[rows, np.minimum(signs, codes.shape[1] - 1)] == ord("0"),
            ends_with_zero=codes[rows, length - 1] == ord("0"),
        )

    @property
    def whole_digits(self) -> Array:
        return self.digits - np.maximum(self.decimals, 0)

    @property
    def is_padded(self) -> Array:
        """Return a mask of the numbers with leading zeros, such as 007."""
        return self.plain & self.starts_with_zero & (self.whole_digits > 1)

    def could_be_thousands(self, marks: set[str]) -> Array:
        """Return a mask of cells like 1,234 in a table that writes 0.5, or 1.234 in one with 0,5."""
        is_foreign = np.where(self.has_comma, marks == {"."}, marks == {","})
        is_grouped = (self.decimals == 3) & (self.whole_digits > 0) & (self.whole_digits <= 3)
        return self.plain & is_foreign & is_grouped & ~self.starts_with_zero

    def survives_as_numbers(self, marks: set[str]) -> bool:
        """Return whether the column can be stored as numbers without losing anything that was typed.

        Parcel 12.10 is not 12.1. But zeros that fill a whole column to millimetres are mere format.
        """
        decimals = self.decimals[self.plain]
        is_formatted = len(decimals) > 0 and decimals.min() == decimals.max() >= _MEASURED_DECIMALS
        loses = self.has_plus | self.is_padded | (self.has_comma & ("." in marks))
        loses |= self.digits - self.starts_with_zero * 5 > _LONGEST_FLOAT
        if not is_formatted:
            loses |= self.ends_with_zero & (self.decimals > 1)
        return not (loses & self.plain).any()


def _with_points(cells: Array) -> Array:
    """Return the cells with decimal points in place of commas."""
    codes = code_points(cells)
    return np.where(codes == ord(","), np.uint32(ord(".")), codes).view(f"U{codes.shape[1]}")[:, 0]


def _numeric_field(name: str, cells: Array, table_uses: set[str], is_known: bool) -> Field | None:
    """Return the cells as a numeric field, or None if the column has to stay text.

    Of a column that Plumbline knows, only the values matter, and not their spelling. `table_uses` are the
    decimal marks of the whole table.
    """
    marks = column_marks(cells[:SAMPLED_ROWS].tolist(), table_uses, is_in_millimetres(name))
    if marks is None:
        return None
    spelling = _Spelling.of(cells)
    if spelling.could_be_thousands(marks).any() or not (is_known or spelling.survives_as_numbers(table_uses)):
        return None
    numbers = np.full(len(cells), np.nan)
    typed = _with_points(cells) if spelling.has_comma.any() else cells
    unusual = np.flatnonzero(~spelling.plain & (cells != ""))
    for row in unusual:
        text = str(cells[row])
        try:
            numbers[row] = np.nan if is_known and is_blank(text) else parse_number(text, marks)
        except ValueError:
            return None
        if not is_known and text.lower() != repr(float(numbers[row])):
            return None
    numbers[spelling.plain] = typed[spelling.plain].astype(float)
    filled = ~np.isnan(numbers)
    if not filled.any() or np.isinf(numbers).any():
        return None
    is_whole = (spelling.plain & (spelling.decimals < 0))[filled].all()
    if is_whole and (spelling.is_padded | (spelling.digits > _EXACT_DIGITS)).any():
        return None
    field = Field.of_numbers(name, int if is_whole else float, numbers)
    return field if len(unusual) else replace(field, typed=typed)


def typed_fields(
    header: Sequence[str], columns: Sequence[Array], kinds: Mapping[str, type]
) -> tuple[list[Field], set[str]]:
    """Turn columns of tidy text into fields, and return them with the decimal marks that they prove.

    `kinds` gives the kind of each column that Plumbline knows, by its header key.
    """
    known = [kinds.get(header_key(name)) for name in header]
    sample = (cells[:SAMPLED_ROWS].tolist() for cells, kind in zip(columns, known) if kind is not str)
    marks = table_marks([cell for cells in sample for cell in cells])
    fields = []
    taken = set()
    for number, (name, cells, kind) in enumerate(zip(header, columns, known), 1):
        if not name and (cells == "").all():
            continue
        name = name or f"field_{number}"
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        may_be_numbers = kind is not str and cells.dtype.kind == "U" and len(cells) > 0
        numeric = _numeric_field(name, cells, marks, kind is not None) if may_be_numbers else None
        fields.append(Field.of_texts(name, cells) if numeric is None else numeric)
    return fields, marks
