"""A table as a run's input: its columns are found by name, and read with errors that say where."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...fieldfiles.text import values as typed
from ...fieldfiles.text.angles import parse_position
from ...fieldfiles.text.dates import in_known_order, is_slashed
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import CC, FOOT
from ...geodesy.errors import ItemError, listing
from . import columns, units
from .ambiguous_names import other_meanings
from .column import Column, is_in_millimetres
from .cut_names import cut_to
from .fields import Field
from .findings import Refusal, Remark, Subject
from .flags import parse_flag
from .ownership import own_name, twin_among
from .reading import Reading, Role
from .table import Table
from .texts import as_ids, as_text, cell_text, distinct
from .typed_text import SAMPLED_ROWS

_ROWS_NAMED = 5
_NAMES = (columns.ID, columns.NAME, columns.FROM_ID, columns.TO_ID)


def _first_cells(field: Field) -> list[str]:
    """Return a field's first cells as text, which are enough to show its decimal mark."""
    return [typed.tidy(cell_text(cell)) for cell in field.values[:SAMPLED_ROWS].tolist()]


@dataclass(frozen=True, eq=False)
class InputTable:
    """A table that a run reads, with what is needed to find its columns and to name its rows in errors.

    `data` stays as it was given, so that it passes to the outputs untouched.
    """

    title: str
    parameter: str
    data: Table
    crs: str | None = None  # of the geometries, or else of easting and northing
    given_rows: Array | None = None  # where these rows stood in the table as given, from 0
    lines: Array | None = None  # of a text file
    is_subset: bool = False  # a filter or selection leaves rows out
    declared: tuple[Column, ...] = ()  # the columns that the run may read
    chosen: Mapping[str, str] = field(default_factory=dict)  # column name -> the user's field
    choosers: Mapping[str, str] = field(default_factory=dict)  # column name -> the parameter that chooses it
    rewritten: frozenset[str] = frozenset()  # the names that this run gives to its results
    title_unit: units.Unit | None = None  # a unit of length that a title above the header names
    marks_seen: frozenset[str] = frozenset()  # decimal marks of the columns that are no longer text
    length_unit: float = 1.0  # in metres, of the lengths that declare none
    remarks: tuple[Remark, ...] = ()
    reading: Reading = field(default_factory=Reading)
    decided: frozenset[str] = frozenset()  # the columns that the user's decisions have set for this run
    stored: InputTable | None = None  # the whole table before those decisions

    def __len__(self) -> int:
        return len(self.data)

    @cached_property
    def names(self) -> list[str]:
        return self.data.names

    def as_given(self, rows: Array) -> Array:
        """Return where the rows with these indices stood in the table as given, counted from 0."""
        return rows if self.given_rows is None else self.given_rows[rows]

    def take(self, rows: Array) -> InputTable:
        """Return the rows with these indices. Messages still name them by their original numbers."""
        lines = None if self.lines is None else self.lines[rows]
        return replace(self, data=self.data.take(rows), given_rows=self.as_given(rows), lines=lines)

    # Finding columns

    def find(self, column: Column) -> Field | None:
        """Return the field that holds a column: the one that the user chose, or else its namesake."""
        index = self._chosen_index(column) if self.chosen.get(column.name) else self._named_index(column)
        if index is None:
            return None
        name = self.names[index]
        if column.kind is float and name in self.rewritten and self.rewritten.issubset(self.names):
            # This is the result of an earlier run, which kept what it had read under another name.
            index = self.names.index(twin_among(self.names, own_name(name)) or name)
        return self.data.fields[index]

    def _chosen_index(self, column: Column) -> int:
        """Return the index of the field that the user chose for a column, or refuse if there is none."""
        chosen = self.chosen[column.name]
        for index, name in enumerate(self.names):
            if name.strip().lower() == chosen.lower():
                return index
        problem = f"there is no column '{chosen}', which {self.choosers[column.name]} names"
        raise self.error(
            [], None, problem, f"Choose one of: {listing(self.names, 30)}.", code="chosen_column_missing"
        )

    def _named_index(self, column: Column) -> int | None:
        """Return the index of the field that has one of the column's names. Refuse if several have."""
        taken = other_meanings(column, self.data, self.chosen)
        names = ["" if name.lower() in taken else name for name in self.names]
        matches = column.find(names) or cut_to(column, self.data.fields, self.declared)
        if len(matches) > 1:
            rivals = " and ".join(f"'{self.names[index]}'" for index in matches)
            raise self.error(
                [],
                None,
                f"{rivals} could each be '{column.name}'",
                "Rename all but one.",
                code="column_ambiguous",
            )
        return matches[0] if matches else None

    def has(self, column: Column) -> bool:
        """Return whether the column is there and holds any value. Record a declared one that is absent."""
        field = self.find(column)
        if field is None and column in self.declared:
            self.reading.lacking[column.name] = column
        if field is None or field.is_numeric:
            return field is not None and not field.empty.all()
        return not all(map(typed.is_blank, distinct(as_text(field))[0]))

    def require(self, column: Column, why: str = "") -> None:
        """Refuse the table if it lacks the column. `why` is appended to the problem."""
        if self.find(column) is not None:
            return
        choose = f", or choose it with {self.choosers[column.name]}" if column.name in self.choosers else ""
        problem = f"the column '{column.name}' ({column.meaning}) is missing{why}"
        if not self.names:
            raise self.error(
                [], None, problem, "Add it: the layer has no columns at all.", code="column_missing"
            )
        raise self.error(
            [],
            None,
            problem,
            f"Add it{choose}. The columns are: {listing(self.names, 30)}.",
            code="column_missing",
        )

    def header_unit(self, column: Column) -> str:
        """Return the text that stands for a unit in the column's header, or "" if there is none."""
        field = self.find(column)
        return "" if field is None else column.split(field.name)[1]

    def stated_unit(self, column: Column) -> units.Unit | None:
        """Return the unit that the column's header states, if any, and refuse an unknown one.

        In a job in US survey feet, a plain 'ft' means those.
        """
        try:
            in_header = self.header_unit(column)
            unit, unread = units.read_brackets(in_header, column.unit)
        except ValueError as error:
            raise Refusal.of(self.where(column=column), str(error), code="unit_unknown") from None
        if unread:
            self.reading.unread[column.name] = " ".join(unread)
        if unit is not None and unit.name == "ft" and units.is_feet(self.length_unit):
            return replace(unit, size=self.length_unit)
        return unit

    # Keeping the record

    def quietly(self) -> InputTable:
        """Return the table with a record of its own, so that reading it leaves no trace in the report."""
        return replace(self, reading=Reading(small_angle=self.reading.small_angle))

    def record(self, column: Column, unit: str = "", is_undeclared: bool = False) -> None:
        """Record that the column was read in this unit, or that it is absent or empty."""
        field = self.find(column)
        if field is None or field.empty.all():
            self.reading.lacking[column.name] = column
        else:
            replaces = self.stored_name(column) if column.name in self.decided else None
            self.reading.roles[column.name] = Role(column, field.name, unit, is_undeclared, replaces)

    def stored_name(self, column: Column) -> str:
        """Return the name that a column has in the user's own table, or "" if that lacks it."""
        field = (self if self.stored is None else self.stored).find(column)
        return "" if field is None else field.name

    def assume(self, column: Column, rows: Array, value: str) -> None:
        """Record that `value` stands in for the column in the rows of a mask."""
        indices = np.flatnonzero(rows)
        self.reading.assume(column, self.as_given(indices), value)

    def _filled(self, column: Column, numbers: Array, default: Array | float) -> Array:
        """Return the numbers with `default` in the empty cells, and record a single default as assumed."""
        if np.ndim(default) == 0 and np.isfinite(default):
            unit = "" if column.unit == units.SMALL_ANGLE else column.unit
            self.assume(column, np.isnan(numbers), f"{default:g} {unit}".strip())
        return fill(numbers, default)

    # Saying where

    def where(self, rows: Iterable[int] = (), column: Column | str | None = None) -> Subject:
        """Name the table, and perhaps some rows and a column, as the subject of a finding.

        An example is: Layer 'day' (SIGHTS), row 3 (A → B; line 4 of the file), column 'zenith'.
        """
        parts = [f"Layer '{self.title}' ({self.parameter})"]
        indices = np.array(rows if isinstance(rows, np.ndarray) else list(rows), dtype=np.int64)
        as_given = self.as_given(indices)
        if len(indices):
            numbers = (
                f"row {as_given[0] + 1}"
                if len(indices) == 1
                else f"rows {listing(as_given + 1, _ROWS_NAMED)}"
            )
            details = self._details(indices)
            parts.append(f"{numbers} ({details})" if details else numbers)
        if isinstance(column, Column) and column.name in self.decided:
            column = self.stored_name(column)
        elif isinstance(column, Column):
            field = self.find(column)
            column = column.name if field is None else field.name
        if column:
            parts.append(f"column '{column}'")
        return Subject(", ".join(parts), self.parameter, tuple(as_given.tolist()))

    def _details(self, rows: Array) -> str:
        """Return what helps to find these rows: their ids and, for a single row, its line in the file."""
        details = [listing(dict.fromkeys(filter(None, self._labels(rows[:_ROWS_NAMED]))))]
        if self.lines is not None and len(rows) == 1:
            details.append(f"line {self.lines[rows[0]]} of the file")
        return "; ".join(filter(None, details))

    def _labels(self, rows: Array) -> list[str]:
        """Return each row's id, or the ids of both its ends, as in 'A → B'."""
        keys = (columns.FROM_ID, columns.TO_ID) if columns.TO_ID.name in self.choosers else (columns.ID,)
        ids = [as_ids(field.take(rows)) for key in keys if (field := self.find(key)) is not None]
        return [" → ".join(ends) for ends in zip(*ids)]

    def error(
        self,
        rows: Iterable[int],
        column: Column | str | None,
        problem: str,
        remedy: str = "",
        *,
        code: str = "",
    ) -> Refusal:
        """Return a refusal that names these rows and this column, for the caller to raise."""
        return Refusal(self.where(rows, column), problem, remedy, code=code)

    def refuse(
        self, faulty: Array, column: Column | None, problem: str, remedy: str, *, code: str = ""
    ) -> None:
        """Raise a refusal that names the rows in the mask `faulty`, if there are any."""
        if np.any(faulty):
            raise self.error(np.flatnonzero(faulty), column, problem, remedy, code=code)

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Turn geodesy's errors about array elements into refusals that name this table's rows."""
        try:
            yield
        except ItemError as error:
            raise Refusal.of(
                self.where(error.indices, error.column), error.problem, code="cannot_be_computed"
            ) from error

    # Reading columns

    def ids(self, column: Column, required: bool = False) -> Array:
        """Read a column of ids as numpy strings, with "" where a cell is empty."""
        field = self.find(column)
        self.record(column)
        ids = np.full(len(self), "") if field is None else as_ids(field)
        if required:
            self.require(column)
            self.refuse(ids == "", column, "the id is empty", "Fill it in.", code="id_empty")
        return ids

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Return the decimal marks that the table's numbers prove. Ids and names do not count."""
        texts = [field for field in self.data.fields if not field.is_numeric]
        numeric = [field for field in texts if not any(name.find([field.name]) for name in _NAMES)]
        cells = [cell for field in numeric for cell in _first_cells(field)]
        return set(self.marks_seen) or typed.table_marks(cells)

    def _number_parser(self, column: Column) -> Callable[[Any], float]:
        """Return the function that reads a cell of this column, with the decimal mark that holds for it."""
        field = self.find(column)
        if field is None or field.is_numeric:
            return self.parse_number
        is_fine = is_in_millimetres(field.name) and not column.is_small
        marks = typed.column_marks(_first_cells(field), self._decimal_marks, is_fine)
        return partial(typed.parse_number, marks=marks)

    def parse_number(self, value: Any) -> float:
        """Return a cell as a number, read with the table's decimal mark. Raise ValueError if it is none."""
        if isinstance(value, str):
            return typed.parse_number(value, self._decimal_marks)
        if not isinstance(value, (int, float)) or abs(value) == np.inf:
            raise ValueError("is not a number. Type a plain number")
        return value

    def parsed(self, column: Column, parse: Callable[[Any], float]) -> Array:
        """Read a column by applying `parse` once to each different cell. Empty cells give NaN.

        If `parse` raises ValueError, the table is refused at the first row that has such a cell.
        """
        field = self.find(column)
        if field is None:
            return np.full(len(self), np.nan)
        cells, which = distinct(field.numbers() if field.is_numeric else as_text(field))
        numbers = np.full(len(cells), np.nan)
        problems = {}
        for number, cell in enumerate(cells):
            try:
                numbers[number] = np.nan if typed.is_blank(cell) else parse(cell)
            except ValueError as error:
                problems[number] = f"'{typed.parse_id(cell) if field.kind is int else cell}' {error}."
        if problems:
            row = int(np.isin(which, list(problems)).argmax())
            raise Refusal.of(self.where([row], column), problems[which[row]], code="value_unreadable")
        return numbers[which]

    def plain_numbers(self, column: Column) -> Array | None:
        """Return the column as it stands if it is stored as finite numbers, or None if it needs parsing."""
        field = self.find(column)
        if field is None or not field.is_numeric or np.isinf(field.values).any():
            return None
        return field.numbers()

    def numbers(
        self,
        column: Column,
        default: Array | float = np.nan,
        *,
        required: bool = False,
        within: tuple[float, float] = (-1e12, 1e12),
    ) -> Array:
        """Read a column in its declared unit, with `default` in the empty cells.

        A value that is not `within` the limits is refused, and so is an empty cell if the column is
        `required`.
        """
        numbers = self.plain_numbers(column)
        if numbers is None:
            parse = (
                partial(self._parse_degrees, column) if column.unit == "°" else self._number_parser(column)
            )
            numbers = self.parsed(column, parse)
        numbers = self._in_own_unit(column, numbers)
        if required:
            self.require(column)
            self.refuse(
                np.isnan(numbers),
                column,
                "the value is empty",
                "Fill it in, or remove the row.",
                code="value_empty",
            )
        least, most = within
        outside = (numbers < least) | (numbers > most)
        if outside.any():
            limits = f"{least:g} to {most:g} {column.unit}".strip()
            self.refuse(
                outside,
                column,
                f"{numbers[outside][0]:g} is outside {limits}",
                "Check the value and its unit.",
                code="value_out_of_range",
            )
        return self._filled(column, numbers, default)

    def _in_own_unit(self, column: Column, numbers: Array) -> Array:
        """Convert numbers from the header's or the job's unit to the column's own, and record which."""
        stated = self.stated_unit(column)
        own = units.own_unit(column.unit)
        if stated is None or own is None:
            is_length = column.unit == "m"
            self.record(column, self._unit_name(column, bool(np.isfinite(numbers).any())), is_length)
            return numbers * self.length_unit if is_length else numbers
        self.record(column, stated.name)
        size = self.reading.small_angle() if column.unit == units.SMALL_ANGLE else own.size
        return (numbers + stated.zero) * (stated.size / size)

    def _unit_name(self, column: Column, has_values: bool) -> str:
        """Return the name of the unit in which a column is read if its header states none."""
        if column.unit == "m" and self.length_unit != 1:
            return "ft" if self.length_unit == FOOT else "usft"
        if column.unit == units.SMALL_ANGLE and has_values:
            return "cc" if self.reading.small_angle() == CC else "″"
        return column.unit

    def positive(self, column: Column, default: Array | float = np.nan, *, required: bool = False) -> Array:
        """Read a column as `numbers` does, and refuse any value that is zero or negative."""
        numbers = self.numbers(column, required=required)
        self.refuse(
            numbers <= 0,
            column,
            "the value is zero or negative",
            "Give a positive one.",
            code="value_not_positive",
        )
        return self._filled(column, numbers, default)

    def _parse_degrees(self, column: Column, value: Any) -> float:
        """Return a latitude or longitude in degrees, from a number or from text such as 47°30'N."""
        degrees = parse_position(value, column.points_north) if isinstance(value, str) else None
        return self.parse_number(value) if degrees is None else degrees

    def flags(self, column: Column) -> Array:
        """Read a column of yes and no as 1 and 0, with NaN where a cell is empty."""
        self.record(column)
        return self.parsed(column, parse_flag)

    def times(self, column: Column, strict: bool = True) -> Array:
        """Read a column of clock times as datetime64, with NaT where a cell is empty.

        Text that is no time is refused if `strict`, and gives NaT otherwise.
        """
        field = self.find(column)
        cells, which = distinct(np.full(len(self), "") if field is None else as_text(field))
        times: list[datetime | None] = list(map(typed.parse_time, in_known_order(cells)))
        if strict or any(times):
            self.record(column)
        if strict:
            is_ambiguous = np.array([time is None and is_slashed(cell) for time, cell in zip(times, cells)])
            problem = "the dates do not show whether the day or the month comes first"
            self.refuse(
                is_ambiguous[which],
                column,
                problem,
                "Write 1981-11-04 19:45 or 4.11.1981 19:45.",
                code="date_order_ambiguous",
            )
            unread = np.array([time is None and not typed.is_blank(cell) for time, cell in zip(times, cells)])
            self.refuse(
                unread[which],
                column,
                "this is no time",
                "Write 1981-11-04T19:45 or 4.11.1981 19:45.",
                code="time_unreadable",
            )
        return np.array(times, dtype="datetime64[s]")[which]
