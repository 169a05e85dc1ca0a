"""A table as a run's input: its columns are found by name, and read with errors that say where."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ...fieldfiles.text import values as typed
from ...fieldfiles.text.angles import parse_position
from ...fieldfiles.text.dates import in_known_order, is_slashed
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import CC, FOOT
from ...geodesy.errors import ItemError, listing
from . import columns, units
from .column import Column
from .cut_names import cut_to
from .fields import Field
from .findings import Refusal, Severity, Subject
from .ownership import own_name, twin_among
from .reading import Reading, Role
from .table import Table
from .texts import as_ids, as_numbers, as_text, distinct
from .typed_text import SAMPLED_ROWS

_FLAGS = {
    **dict.fromkeys(
        ("1", "true", "t", "yes", "y", "x", "ja", "j", "wahr", "on", "fixed", "fix", "fest"), 1.0
    ),
    **dict.fromkeys(
        ("0", "false", "f", "no", "n", "nein", "falsch", "off", "new", "neu", "free", "frei"), 0.0
    ),
}
_DRIEST_AIR = 12  # percent
_ROWS_NAMED = 5
_NAMES = (columns.ID, columns.NAME, columns.FROM_ID, columns.TO_ID)


def says_no(value: Any) -> bool:
    """Whether a cell is one that `InputTable.flags` reads as 0."""
    word = typed.parse_id(typed.tidy(str(value)))
    return _FLAGS.get(word.lower()) == 0


class Remark(NamedTuple):
    """What has to be said about the way that a table was opened."""

    severity: Severity
    text: str
    remedy: str = ""
    code: str = ""


@dataclass(frozen=True, eq=False)
class InputTable:
    """`data` stays as it was given, so that it passes to the outputs untouched."""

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
    encoding: str = ""
    marks_seen: frozenset[str] = frozenset()  # decimal marks of the columns that are no longer text
    length_unit: float = 1.0  # in metres, of the lengths that declare none
    remarks: tuple[Remark, ...] = ()
    reading: Reading = field(default_factory=Reading)

    def __len__(self) -> int:
        return len(self.data)

    @cached_property
    def names(self) -> list[str]:
        return self.data.names

    def as_given(self, rows: Array) -> Array:
        """Where the rows with these indices stood in the table as given, from 0."""
        return rows if self.given_rows is None else self.given_rows[rows]

    def take(self, rows: Array) -> InputTable:
        lines = None if self.lines is None else self.lines[rows]
        return replace(self, data=self.data.take(rows), given_rows=self.as_given(rows), lines=lines)

    # Finding columns

    def find(self, column: Column) -> Field | None:
        index = self._chosen_index(column) if self.chosen.get(column.name) else self._named_index(column)
        if index is None:
            return None
        name = self.names[index]
        if column.kind is float and name in self.rewritten and self.rewritten.issubset(self.names):
            # This is the result of an earlier run, which kept what it had read under another name.
            index = self.names.index(twin_among(self.names, own_name(name)) or name)
        return self.data.fields[index]

    def _chosen_index(self, column: Column) -> int:
        chosen = self.chosen[column.name]
        for index, name in enumerate(self.names):
            if name.strip().lower() == chosen.lower():
                return index
        problem = f"there is no column '{chosen}', which {self.choosers[column.name]} names"
        raise self.error(
            [], None, problem, f"Choose one of: {listing(self.names, 30)}.", code="chosen_column_missing"
        )

    def _named_index(self, column: Column) -> int | None:
        taken = {name.lower() for name in self.chosen.values()} - {column.name}
        if column is columns.ZENITH and self._has_coordinates:
            taken.add("z")
        if column in (columns.HUMIDITY, columns.TARGET_H):
            taken.update(
                each.name.lower() for each in self._rh() if self._is_rod(each) == (column is columns.HUMIDITY)
            )
        names = ["" if name.lower() in taken else name for name in self.names]
        found = column.find(names) or cut_to(column, self.data.fields, self.declared)
        if len(found) > 1:
            rivals = " and ".join(f"'{self.names[index]}'" for index in found)
            raise self.error(
                [],
                None,
                f"{rivals} could each be '{column.name}'",
                "Rename all but one.",
                code="column_ambiguous",
            )
        return found[0] if found else None

    def _rh(self) -> list[Field]:
        """RH is the relative humidity to some, and the rod's height to others."""
        return [each for each in self.data.fields if typed.header_key(each.name) == "rh"]

    def _is_rod(self, field: Field) -> bool:
        if unit := typed.header_unit(field.name):
            return units.unit_named(unit, "m") is not None
        numbers = as_numbers(field)
        return numbers is not None and bool(np.nanmax(numbers) <= _DRIEST_AIR)

    @property
    def _has_coordinates(self) -> bool:
        return bool(columns.EASTING.find(self.names) and columns.NORTHING.find(self.names))

    def has(self, column: Column) -> bool:
        """Whether the column is there and holds anything."""
        found = self.find(column)
        if found is None and column in self.declared:
            self.reading.lacking[column.name] = column
        if found is None or found.is_numeric:
            return found is not None and not found.empty.all()
        return not all(map(typed.is_blank, distinct(as_text(found))[0]))

    def require(self, column: Column, why: str = "") -> None:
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
        found = self.find(column)
        return "" if found is None else column.split(found.name)[1]

    def stated_unit(self, column: Column) -> units.Unit | None:
        """The one in the column's header. In a job in US survey feet, plain feet are those."""
        try:
            unit = (
                units.stated_unit(self.header_unit(column), column.unit) if self.header_unit(column) else None
            )
        except ValueError as error:
            raise Refusal.of(self.where(column=column), str(error), code="unit_unknown") from None
        if unit is not None and unit.name == "ft" and units.is_feet(self.length_unit):
            return replace(unit, size=self.length_unit)
        return unit

    # Keeping the record

    def quietly(self) -> InputTable:
        """For a look at columns that leaves no trace in the record."""
        return replace(self, reading=Reading(small_angle=self.reading.small_angle))

    def record(self, column: Column, unit: str = "", is_undeclared: bool = False) -> None:
        found = self.find(column)
        if found is None or found.empty.all():
            self.reading.lacking[column.name] = column
        else:
            self.reading.roles[column.name] = Role(column, found.name, unit, is_undeclared)

    def assume(self, column: Column, rows: Array, value: str) -> None:
        """Records that `value` stands in for the column in a mask of rows."""
        indices = np.flatnonzero(rows)
        self.reading.assume(column, self.as_given(indices), value)

    def _filled(self, column: Column, numbers: Array, default: Array | float) -> Array:
        if np.ndim(default) == 0 and np.isfinite(default):
            unit = "" if column.unit == units.SMALL_ANGLE else column.unit
            self.assume(column, np.isnan(numbers), f"{default:g} {unit}".strip())
        return fill(numbers, default)

    # Saying where

    def where(self, rows: Iterable[int] = (), column: Column | str | None = None) -> Subject:
        """Such as: Layer 'day' (SIGHTS), row 3 (A → B; line 4 of the file), column 'zenith'."""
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
        if isinstance(column, Column):
            found = self.find(column)
            column = column.name if found is None else found.name
        if column:
            parts.append(f"column '{column}'")
        return Subject(", ".join(parts), self.parameter, tuple(as_given.tolist()))

    def _details(self, rows: Array) -> str:
        details = [listing(dict.fromkeys(filter(None, self._labels(rows[:_ROWS_NAMED]))))]
        if self.lines is not None and len(rows) == 1:
            details.append(f"line {self.lines[rows[0]]} of the file")
        return "; ".join(filter(None, details))

    def _labels(self, rows: Array) -> list[str]:
        keys = (columns.FROM_ID, columns.TO_ID) if columns.TO_ID.name in self.choosers else (columns.ID,)
        ids = [as_ids(found.take(rows)) for key in keys if (found := self.find(key)) is not None]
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
        return Refusal(self.where(rows, column), problem, remedy, code=code)

    def refuse(
        self, faulty: Array, column: Column | None, problem: str, remedy: str, *, code: str = ""
    ) -> None:
        """Raises an error that names the rows in the mask `faulty`, if there are any."""
        if np.any(faulty):
            raise self.error(np.flatnonzero(faulty), column, problem, remedy, code=code)

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Within it, geodesy's complaints about array elements are about this table's rows."""
        try:
            yield
        except ItemError as error:
            raise Refusal.of(
                self.where(error.indices, error.column), error.problem, code="cannot_be_computed"
            ) from error

    # Reading columns

    def ids(self, column: Column, required: bool = False) -> Array:
        """Numpy strings; "" where empty."""
        found = self.find(column)
        self.record(column)
        ids = np.full(len(self), "") if found is None else as_ids(found)
        if required:
            self.require(column)
            self.refuse(ids == "", column, "the id is empty", "Fill it in.", code="id_empty")
        return ids

    @cached_property
    def _decimal_marks(self) -> set[str]:
        texts = [each for each in self.data.fields if each.kind is str]
        numeric = [each for each in texts if not any(name.find([each.name]) for name in _NAMES)]
        cells = (cell for each in numeric for cell in each.values[:SAMPLED_ROWS].tolist())
        return typed.decimal_marks(cells) | self.marks_seen

    def parse_number(self, value: Any) -> float:
        if isinstance(value, str):
            return typed.parse_number(value, self._decimal_marks)
        if not isinstance(value, (int, float)) or abs(value) == np.inf:
            raise ValueError("is not a number. Type a plain number")
        return value

    def parsed(self, column: Column, parse: Callable[[Any], float]) -> Array:
        """`parse` applied to each different cell, NaN for empty ones. It raises ValueError to refuse one."""
        found = self.find(column)
        if found is None:
            return np.full(len(self), np.nan)
        cells, which = distinct(found.numbers() if found.is_numeric else as_text(found))
        numbers = np.full(len(cells), np.nan)
        problems = {}
        for number, cell in enumerate(cells):
            try:
                numbers[number] = np.nan if typed.is_blank(cell) else parse(cell)
            except ValueError as error:
                problems[number] = f"'{typed.parse_id(cell) if found.kind is int else cell}' {error}."
        if problems:
            row = int(np.isin(which, list(problems)).argmax())
            raise Refusal.of(self.where([row], column), problems[which[row]], code="value_unreadable")
        return numbers[which]

    def plain_numbers(self, column: Column) -> Array | None:
        """The column as it stands, if it is stored as finite numbers and so needs no parsing."""
        found = self.find(column)
        if found is None or not found.is_numeric or np.isinf(found.values).any():
            return None
        return found.numbers()

    def numbers(
        self,
        column: Column,
        default: Array | float = np.nan,
        *,
        required: bool = False,
        within: tuple[float, float] = (-1e12, 1e12),
    ) -> Array:
        """The column in its declared unit, with `default` in empty cells."""
        numbers = self.plain_numbers(column)
        if numbers is None:
            parse = partial(self._parse_degrees, column) if column.unit == "°" else self.parse_number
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
        if (outside := (numbers < least) | (numbers > most)).any():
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
        if column.unit == "m" and self.length_unit != 1:
            return "ft" if self.length_unit == FOOT else "usft"
        if column.unit == units.SMALL_ANGLE and has_values:
            return "cc" if self.reading.small_angle() == CC else "″"
        return column.unit

    def positive(self, column: Column, default: Array | float = np.nan, *, required: bool = False) -> Array:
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
        degrees = parse_position(value, column.points_north) if isinstance(value, str) else None
        return self.parse_number(value) if degrees is None else degrees

    def flags(self, column: Column) -> Array:
        """1, 0, or NaN where empty."""

        def parse(value: Any) -> float:
            word = typed.parse_id(value).lower()
            if word not in _FLAGS:
                raise ValueError("is neither yes nor no. Type 1 or 0")
            return _FLAGS[word]

        self.record(column)
        return self.parsed(column, parse)

    def times(self, column: Column, strict: bool = True) -> Array:
        """Clock times as datetime64; NaT where empty or, unless `strict`, where the text is no time."""
        found = self.find(column)
        cells, which = distinct(np.full(len(self), "") if found is None else as_text(found))
        times: list[datetime | None] = list(map(typed.parse_time, in_known_order(cells)))
        if strict:
            self.record(column)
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
