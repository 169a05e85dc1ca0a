"""The record of how a table was read: which column served each role, and what stood in for missing data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.constants import ARCSECOND
from ...geodesy.errors import listing
from .column import Column


@dataclass(frozen=True)
class Role:
    """Which of the user's columns, the `source`, was read as a declared column, and in which unit.

    A length that `is_undeclared` states no unit, and so has that of the whole job. A source that the user's
    decisions have made `replaces` a column of the table, or "" if there was none.
    """

    column: Column
    source: str
    unit: str = ""
    is_undeclared: bool = False
    replaces: str | None = None

    def __str__(self) -> str:
        name = self.column.name
        if self.replaces is not None:
            own = f"'{self.replaces}' and " if self.replaces else ""
            return f"{name} from {own}your decisions"
        origin = "" if self.source == name else f" from '{self.source}'"
        return f"{name}{origin} in {self.unit}" if self.unit else f"{name}{origin}"


@dataclass(frozen=True)
class Assumption:
    """A value that stood in for a column's empty cells. `rows` count from 0 in the table as given."""

    column: Column
    value: str
    rows: Array


@dataclass
class Reading:
    """The record of what a run has read from a table, assumed for it, and missed in it.

    All parts of a table share one record, which fills as the run reads. Each dict is keyed by the column's
    name. `small_angle` returns the size of the table's unit of small angles, in radians.
    """

    roles: dict[str, Role] = field(default_factory=dict)
    assumptions: dict[str, Assumption] = field(default_factory=dict)
    lacking: dict[str, Column] = field(default_factory=dict)
    unread: dict[str, str] = field(default_factory=dict)  # the words in brackets that were not understood
    small_angle: Callable[[], float] = lambda: ARCSECOND

    def assume(self, column: Column, rows: Array, value: str) -> None:
        """Record that `value` stands in for the column in these rows."""
        if len(rows):
            earlier = self.assumptions.get(column.name)
            if earlier is not None and earlier.value == value:
                rows = earlier.rows if np.isin(rows, earlier.rows).all() else np.union1d(earlier.rows, rows)
            self.assumptions[column.name] = Assumption(column, value, rows)


@dataclass(frozen=True)
class Account:
    """How one input table was read, once the run is over. `rows` is their number."""

    title: str
    parameter: str
    rows: int
    roles: tuple[Role, ...]
    unused: tuple[str, ...]
    assumptions: tuple[Assumption, ...]
    empty: tuple[str, ...] = ()  # the columns that would have been read, but hold nothing

    @property
    def assumed(self) -> list[str]:
        """Return each assumption in words, such as 'k = 0.13 in 4 of them'."""
        return [
            f"{assumption.column.name} = {assumption.value}"
            + ("" if len(assumption.rows) >= self.rows else f" in {len(assumption.rows):,} of them")
            for assumption in self.assumptions
        ]

    def __str__(self) -> str:
        count = "1 row" if self.rows == 1 else f"{self.rows:,} rows"
        parts = [f"{count}, with {', '.join(map(str, self.roles)) or 'no column'}"]
        if self.assumptions:
            parts.append(f"assumed: {', '.join(self.assumed)}")
        if self.empty:
            parts.append("empty: " + listing((f"'{name}'" for name in self.empty), 12))
        if self.unused:
            parts.append("not used: " + listing((f"'{name}'" for name in self.unused), 12))
        return "; ".join(parts)
