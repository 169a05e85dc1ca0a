"""A table in memory, whose columns are found by name and read with errors that say where."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from qgis.core import QgsField, QgsGeometry

from ...geodesy.arrays import Array, fill
from ...geodesy.constants import FOOT
from ...geodesy.errors import InputError, ItemError, listing
from ...geodesy.formats import values as typed
from ...geodesy.formats.angles import parse_dms
from .. import columns
from ..framework.column import Column
from ..framework.compat import plain

_METRES = {"m": 1.0, "mm": 0.001, "cm": 0.01, "km": 1000.0, "ft": FOOT, "feet": FOOT}
_FLAGS = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "x", "ja", "j", "wahr", "fixed", "fix", "fest"), 1.0),
    **dict.fromkeys(("0", "false", "f", "no", "n", "nein", "falsch", "new", "neu", "free", "frei"), 0.0),
}


@dataclass(frozen=True)
class Table:
    """`rows` hold the attributes as QGIS gave them, so that they pass to the outputs untouched."""

    title: str
    parameter: str
    fields: list[QgsField]
    rows: list[list[Any]]
    geometries: list[QgsGeometry] | None = None
    wkb_type: Any = None
    crs: str | None = None
    row_numbers: Sequence[int] | None = None
    lines: Sequence[int] | None = None
    is_subset: bool = False
    chosen: dict[str, str] = field(default_factory=dict)  # column name -> the user's field
    choosers: dict[str, str] = field(default_factory=dict)  # column name -> the parameter for choosing it
    remarks: tuple[str, ...] = ()
    marks_seen: frozenset[str] = frozenset()  # decimal marks of the columns that are no longer text

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def names(self) -> list[str]:
        return [each.name() for each in self.fields]

    @cached_property
    def _decimal_marks(self) -> set[str]:
        numeric = [
            index
            for index, name in enumerate(self.names)
            if not any(
                text.find([name]) for text in (columns.ID, columns.NAME, columns.FROM_ID, columns.TO_ID)
            )
        ]
        cells = (row[index] for row in self.rows[:5000] for index in numeric)
        return typed.decimal_marks(cells) | self.marks_seen

    def take(self, keep: Array) -> Table:
        def some(items: Any) -> Any:
            return None if items is None else [items[row] for row in keep]

        numbers = some(self.row_numbers or range(1, len(self) + 1))
        parts = {"rows": some(self.rows), "geometries": some(self.geometries), "lines": some(self.lines)}
        return replace(self, row_numbers=numbers, **parts)

    def find(self, column: Column) -> int | None:
        if chosen := self.chosen.get(column.name):
            found = [index for index, name in enumerate(self.names) if name.strip().lower() == chosen.lower()]
            if not found:
                raise InputError(
                    f"{self.where()}: there is no column '{chosen}', which {self.choosers[column.name]} "
                    f"names. Choose one of: {listing(self.names, 30)}."
                )
            return found[0]
        found = column.find(self.names)
        if len(found) > 1:
            names = " and ".join(f"'{self.names[index]}'" for index in found)
            raise InputError(f"{self.where()}: {names} could each be '{column.name}'. Rename all but one.")
        return found[0] if found else None

    def has(self, column: Column) -> bool:
        """Whether the column is there and holds anything."""
        index = self.find(column)
        return index is not None and not all(typed.is_blank(_tidy(row[index])) for row in self.rows)

    def header_unit(self, column: Column) -> str:
        index = self.find(column)
        return "" if index is None else typed.header_unit(self.names[index])

    def where(self, rows: Iterable[int] = (), column: Column | str | None = None) -> str:
        parts = [f"Layer '{self.title}' ({self.parameter})"]
        if rows := list(rows):
            numbers = [self.row_numbers[row] if self.row_numbers else row + 1 for row in rows]
            parts.append(f"row {numbers[0]}" if len(rows) == 1 else f"rows {listing(numbers, 5)}")
            details = [listing(label for row in rows[:5] if (label := self._label(row)))]
            details += [f"line {self.lines[rows[0]]} of the file"] if self.lines and len(rows) == 1 else []
            parts[-1] += f" ({'; '.join(filter(None, details))})" if any(details) else ""
        if column:
            index = self.find(column) if isinstance(column, Column) else None
            parts.append(
                f"column '{getattr(column, 'name', column) if index is None else self.names[index]}'"
            )
        return ", ".join(parts)

    @cached_property
    def _label_fields(self) -> list[int]:
        keys = (columns.FROM_ID, columns.TO_ID) if "to_id" in self.choosers else (columns.ID,)
        return [index for key in keys if (index := self.find(key)) is not None]

    def _label(self, row: int) -> str:
        return " → ".join(typed.parse_id(_tidy(self.rows[row][index])) for index in self._label_fields)

    def error(self, rows: Iterable[int], column: Column | str | None, problem: str) -> InputError:
        return InputError(f"{self.where(rows, column)}: {problem}")

    def refuse(self, faulty: Array, column: Column | None, problem: str) -> None:
        if np.any(faulty):
            raise self.error(np.flatnonzero(faulty), column, problem)

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Within it, geodesy's complaints about array elements are about this table's rows."""
        try:
            yield
        except ItemError as error:
            raise self.error(error.indices, error.column, error.problem) from error

    def require(self, column: Column, why: str = "") -> None:
        if self.find(column) is None:
            choose = (
                f", or choose it with {self.choosers[column.name]}" if column.name in self.choosers else ""
            )
            raise InputError(
                f"{self.where()}: the column '{column.name}' ({column.meaning}) is missing{why}. "
                f"Add it{choose}. The columns are: {listing(self.names, 30)}."
            )

    def values(self, column: Column) -> list[Any]:
        index = self.find(column)
        return [None] * len(self) if index is None else [_tidy(row[index]) for row in self.rows]

    def ids(self, column: Column, required: bool = False) -> list[str]:
        ids = [typed.parse_id(value) for value in self.values(column)]
        if required:
            self.require(column)
            self.refuse(np.array([not each for each in ids]), column, "the id is empty. Fill it in.")
        return ids

    def parse_number(self, value: Any) -> float:
        if isinstance(value, str):
            return typed.parse_number(value, self._decimal_marks)
        if not isinstance(value, (int, float)) or abs(value) == np.inf:
            raise ValueError("is not a number. Type a plain number")
        return value

    def parsed(self, column: Column, parse: Callable[[Any], float]) -> Array:
        """`parse` applied to every cell, NaN for empty ones. It raises ValueError to refuse one."""
        numbers = []
        for row, value in enumerate(self.values(column)):
            try:
                numbers.append(np.nan if typed.is_blank(value) else parse(value))
            except ValueError as error:
                raise self.error([row], column, f"'{value}' {error}.") from error
        return np.array(numbers, dtype=float)

    def numbers(
        self,
        column: Column,
        default: Array | float = np.nan,
        *,
        required: bool = False,
        within: tuple[float, float] = (-1e12, 1e12),
    ) -> Array:
        """The column in its declared unit, with `default` in empty cells."""
        numbers = self.parsed(column, self._parse_degrees if column.unit == "°" else self.parse_number)
        if column.unit == "m":
            numbers *= _METRES.get(self.header_unit(column), 1.0)
        if required:
            self.require(column)
            self.refuse(np.isnan(numbers), column, "the value is empty. Fill it in, or remove the row.")
        if (outside := (numbers < within[0]) | (numbers > within[1])).any():
            limits = f"{within[0]:g} to {within[1]:g} {column.unit}".strip()
            self.refuse(
                outside, column, f"{numbers[outside][0]:g} is outside {limits}. Check the value and its unit."
            )
        return fill(numbers, default)

    def positive(self, column: Column, default: Array | float = np.nan, *, required: bool = False) -> Array:
        numbers = self.numbers(column, required=required)
        self.refuse(numbers <= 0, column, "the value is zero or negative. Give a positive one.")
        return fill(numbers, default)

    def _parse_degrees(self, value: Any) -> float:
        degrees = parse_dms(value) if isinstance(value, str) else None
        return self.parse_number(value) if degrees is None else degrees

    def flags(self, column: Column) -> Array:
        """1, 0, or NaN where empty."""

        def parse(value: Any) -> float:
            if (word := typed.parse_id(value).lower()) not in _FLAGS:
                raise ValueError("is neither yes nor no. Type 1 or 0")
            return _FLAGS[word]

        return self.parsed(column, parse)

    def times(self, column: Column, strict: bool = True) -> list[datetime | None]:
        values = self.values(column)
        times = [None if typed.is_blank(value) else typed.parse_time(value) for value in values]
        if strict:
            unread = np.array(
                [time is None and not typed.is_blank(value) for time, value in zip(times, values)]
            )
            self.refuse(unread, column, "this is no time. Write 1981-11-04T19:45 or 4.11.1981 19:45.")
        return times


def _tidy(value: Any) -> Any:
    kind = type(value)
    if kind is float or kind is int:
        return value
    return typed.tidy(value) if kind is str else plain(value)
