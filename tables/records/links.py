"""Tables whose rows lead from one station to another."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ...fieldfiles.text.values import header_key
from ...geodesy.arrays import Array, groups, spread
from ...geodesy.errors import listing
from ...geodesy.numbering import Numbering
from ...geodesy.positions import Positions
from ..model import columns, shapes
from ..model.column import Column
from ..model.fields import Field
from ..model.findings import Findings
from ..model.input_table import InputTable
from ..model.notes import Notes
from ..model.rows import Rows
from ..model.texts import sampled_numbers
from .stations import Stations

Self = TypeVar("Self", bound="Links")
_EARTH_RADII = (6.3e6, 6.45e6)


@dataclass(frozen=True)
class _AllRows:
    """All the rows that an output will have. `kept` are still in use; the others have their `reasons`."""

    table: InputTable
    start: Array
    end: Array
    kept: Array
    reasons: Array


def switched_off_note(table: InputTable) -> str:
    """Return the note for a row that the user has switched off, be it in the table or by a tick."""
    is_ticked = columns.USE.name in table.decided
    return "left out by your decision" if is_ticked else "left out, because its 'use' is no"


class Links:
    """The usable rows of a table whose rows lead from one station to another.

    Those that were set aside come back in `rows`, with the reason. `start` and `end` are rows of the
    stations. Every cached property is an array with one entry per row.
    """

    def __init__(self, table: InputTable, stations: Stations, findings: Findings) -> None:
        self.table = table
        self.stations = stations
        self.findings = findings
        _refuse_field_book(table)
        self._is_used = table.flags(columns.USE) != 0
        self.start = self._resolve(columns.FROM_ID)
        self.end = self._resolve(columns.TO_ID)
        is_loop = (self.start == self.end) & (self.start >= 0) & self._is_used
        table.refuse(
            is_loop,
            columns.TO_ID,
            "it leads to its own start",
            "Correct the id.",
            code="same_station_at_both_ends",
        )
        self._left_out: Any = None
        reasons = np.full(len(table), None, dtype=object)
        self._all_rows = _AllRows(table, self.start, self.end, np.arange(len(table)), reasons)

    def __len__(self) -> int:
        return len(self.table)

    def notes(self) -> Notes:
        return Notes(self.table, self.findings)

    def _resolve(self, column: Column) -> Array:
        """Return the row of the station that each id in the column names, and refuse unknown ids.

        It is -1 for a station that a selection lacks, or that is named only by rows that are switched off.
        """
        self.table.require(column)
        ids = self.table.ids(column)
        self.table.refuse(
            (ids == "") & self._is_used, column, "the id is empty", "Fill it in.", code="id_empty"
        )
        rows = self.stations.find(ids)
        is_unknown = (rows < 0) & self._is_used
        if is_unknown.any() and not self.stations.table.is_subset:
            unknown = listing(f"'{station_id}'" for station_id in dict.fromkeys(ids[is_unknown].tolist()))
            remedy = f"Correct the id, or add the station to '{self.stations.table.title}'."
            self.table.refuse(
                is_unknown, column, f"unknown station {unknown}", remedy, code="unknown_station"
            )
        return rows

    # Setting rows aside

    def only(self: Self, rows: Array) -> Self:
        """Return the rows with these indices, with what has been read of them so far."""
        part = copy.copy(self)
        for name, values in vars(self).items():
            if isinstance(getattr(type(self), name, None), cached_property):
                vars(part)[name] = values[rows]
        part.table = self.table.take(rows)
        part.start = self.start[rows]
        part.end = self.end[rows]
        part._all_rows = replace(self._all_rows, kept=self._all_rows.kept[rows])
        return part

    def where(self: Self, wanted: Array) -> Self:
        """Return the rows in the mask `wanted`."""
        return self if wanted.all() else self.only(np.flatnonzero(wanted))

    def without(
        self: Self, unusable: Array, reason: str, warn: bool = True, *, code: str = "rows_left_out"
    ) -> Self:
        """Set aside the rows in the mask `unusable`, and return the rest. Refuse if none is left.

        Those rows get `reason` as their note, and the warning about them has this `code`.
        """
        if not unusable.any():
            return self
        if unusable.all():
            raise self.table.error([], None, f"no row can be used: {reason}", code="no_usable_row")
        if warn:
            self.findings.warn(
                self.table.where(np.flatnonzero(unusable)), f"left out, because {reason}", code=code
            )
        rest = self.where(~unusable)
        reasons = self._all_rows.reasons.copy()
        reasons[self._all_rows.kept[unusable]] = reason
        rest._all_rows = replace(rest._all_rows, reasons=reasons)
        return rest

    def among_chosen_stations(self: Self) -> Self:
        """Set aside the rows whose `use` is no, and those that lead out of the stations' selection."""
        note = switched_off_note(self.table)
        used = self.without(~self._is_used, note, warn=False, code="switched_off")
        if used is not self:
            self.findings.info(self.table.where(np.flatnonzero(~self._is_used)), note, code="switched_off")
            is_line = (self.start >= 0) & (self.end >= 0) & (self.start != self.end)
            used._left_out = self.only(np.flatnonzero(~self._is_used & is_line))
        return used.without(
            (used.start < 0) | (used.end < 0),
            "a station is outside the selection or filter",
            code="station_outside_selection",
        )

    def left_out(self: Self) -> Self | None:
        """Return the rows whose `use` is no, so that each can be given a residual, or None if there are none.

        Their findings are dropped. Reading them may raise an InputError, which should be dropped too.
        """
        if self._left_out is None or not len(self._left_out):
            return None
        quiet = copy.copy(self._left_out)
        quiet.findings = Findings()
        return quiet

    def merged(self: Self, numbering: Numbering) -> Self:
        """Keep the first row of each group to stand for all of it. The others do not come back in `rows`."""
        if len(numbering) == len(self):
            return self
        whole = self._all_rows
        is_shown = np.ones(len(whole.table), dtype=bool)
        is_shown[whole.kept] = False
        is_shown[whole.kept[numbering.first]] = True
        shown = np.flatnonzero(is_shown)
        rest = self.only(numbering.first)
        kept = shown.searchsorted(rest._all_rows.kept)
        table = _with_joined_remarks(whole.table.take(shown), kept, self.table, numbering)
        rest._all_rows = _AllRows(table, whole.start[shown], whole.end[shown], kept, whole.reasons[shown])
        return rest

    # What the stations tell

    @cached_property
    def labels(self) -> Array:
        """Return each row's name, as in 'A → B'."""
        ids = self.stations.ids
        return np.char.add(np.char.add(ids[self.start], " → "), ids[self.end])

    @cached_property
    def _geodesics(self) -> Array:
        return np.column_stack(self.stations.positions.between(self.start, self.end))

    @property
    def datum_distance(self) -> Array:
        """Return the distances at sea level in metres, from the positions, or NaN without them."""
        distance, _ = self._geodesics.T
        return distance

    @property
    def azimuth(self) -> Array:
        """Return each line's azimuth in radians, from the positions."""
        _, azimuth = self._geodesics.T
        return azimuth

    @cached_property
    def radius(self) -> Array:
        """Return the Earth's radius along each line in metres, as given or else from the positions."""
        computed = self.stations.positions.radius(self.start, self.end, self.azimuth)
        return self.table.numbers(columns.RADIUS, computed, within=_EARTH_RADII)

    # The output

    def rows(
        self,
        values: Mapping[Column, Any],
        positions: Positions | None = None,
        left_out: tuple[Links, Mapping[Column, Array]] | None = None,
    ) -> Rows:
        """Return the whole table with result columns, as lines where the stations have positions.

        `left_out` has rows from `left_out()`, and their values for some of the same columns.
        """
        whole = self._all_rows
        if len(self) < len(whole.table):
            values = {column: self._spread(column, values.get(column)) for column in (*values, columns.NOTE)}
        if left_out is not None:
            others, their_values = left_out
            for column, cells in their_values.items():
                values[column][others._all_rows.kept] = cells
        lines = shapes.lines(positions or self.stations.positions, whole.start, whole.end)
        return Rows(values, whole.table, lines)

    def _spread(self, column: Column, values: Any) -> Array:
        """Spread a result of the usable rows over all rows. Those set aside get their reason as the note."""
        whole = self._all_rows
        if column in (columns.FROM_ID, columns.TO_ID):
            return whole.table.ids(column)
        if column is columns.ANGLE_UNIT:  # it holds for the readings that were set aside too
            return np.full(len(whole.table), values[0])
        if column.kind is not str:
            return spread(values, whole.kept, len(whole.table))
        texts = whole.reasons.copy() if column is columns.NOTE else np.full(len(whole.table), None)
        texts[whole.kept] = values
        return texts


def _refuse_field_book(table: InputTable) -> None:
    """Refuse a table whose column 'Foresight' holds staff readings, and not the names of points."""
    field = table.find(columns.TO_ID)
    if field is not None and header_key(field.name) == "foresight":
        numbers = sampled_numbers(field)
        if numbers is not None and (numbers % 1 > 0).any():
            problem = "it holds rod readings, so this is a field book and no table of differences"
            raise table.error(
                [], columns.TO_ID, problem, "Read it with 'Import observations' first.", code="is_field_book"
            )


def _with_joined_remarks(
    table: InputTable, kept: Array, unmerged: InputTable, numbering: Numbering
) -> InputTable:
    """Give each unread text column, in the rows `kept`, all the different texts of the row's group."""
    read = {field.name for field in map(unmerged.find, unmerged.declared) if field is not None}
    fields = []
    for field, original in zip(table.data.fields, unmerged.data.fields):
        is_remark = field.kind is str and field.name not in read
        fields.append(_joined(field, kept, original, numbering) if is_remark else field)
    return replace(table, data=replace(table.data, fields=tuple(fields)))


def _joined(field: Field, kept: Array, original: Field, numbering: Numbering) -> Field:
    """Return the field with each group's different texts joined by semicolons, in the rows `kept`."""
    differs = ~original.empty & (original.values != original.values[numbering.first][numbering.number])
    if not differs.any():
        return field
    texts = field.values.astype(object)
    members = groups(numbering.number)
    for group in np.unique(numbering.number[differs]):
        texts[kept[group]] = "; ".join(filter(None, dict.fromkeys(original.values[members[group]].tolist())))
    return Field.of_texts(field.name, texts)
