"""What the user decides about the rows of tables without changing them: ticks, and known heights."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...geodesy.errors import InputError, listing
from ...tables.model.input_table import InputTable
from ...tables.records.amendments import key_parts, row_key, with_known_heights, with_use
from ...tables.records.field_points import with_field_points
from .job import Parameter
from .parameters import Text
from .topics import Topic

_STATIONS = "STATIONS"
_EXAMPLE = '{"use": {"SIGHTS": [["A", "B", "", 1, false]]}, "known": {"A": 101.25}, "released": ["C"]}'


@dataclass(frozen=True)
class TableDecisions:
    """The decisions about a run's tables.

    `use` switches rows on or off, by the table's parameter and then by the row's key. The stations that are
    `known` are held at those heights, in the job's unit, and the `released` ones are not held. `points` is
    the GeoPackage of an import, whose points join the stations.
    """

    use: Mapping[str, Mapping[str, bool]] = field(default_factory=dict)
    known: Mapping[str, float] = field(default_factory=dict)
    released: Sequence[str] = ()
    points: str = ""

    @classmethod
    def of_text(cls, text: str) -> TableDecisions:
        """Read the value of DECISIONS, or refuse it."""
        try:
            given = cls(**json.loads(text or "{}"))
            if not isinstance(given.released, (list, tuple)):  # a text would count as its letters
                raise TypeError(given.released)
            use: dict[str, Any] = dict(given.use)
            return cls(
                {table: dict(map(_tick, rows)) for table, rows in use.items()},
                {name: float(height) for name, height in given.known.items()},
                [str(name) for name in given.released],
                str(given.points),
            )
        except (ValueError, TypeError, AttributeError):
            raise InputError(f"DECISIONS cannot be read. Write JSON such as {_EXAMPLE}.") from None

    def text(self) -> str:
        """Return the decisions as the value of DECISIONS, which is empty if there are none."""
        use = {
            table: [[*key_parts(key), bool(is_used)] for key, is_used in ticks.items()]
            for table, ticks in self.use.items()
        }
        parts = {"use": use, "known": self.known, "released": self.released, "points": self.points}
        given = {name: part for name, part in parts.items() if part}
        return json.dumps(given, ensure_ascii=False) if given else ""

    def applied_to(self, table: InputTable) -> InputTable:
        """Return the table as the run is to see it."""
        if table.parameter == _STATIONS and self.points:
            table = with_field_points(Path(self.points), "points", table)
        if table.parameter == _STATIONS and (self.known or self.released):
            table = with_known_heights(self.known, self.released, table)
        return with_use(self.use[table.parameter], table) if table.parameter in self.use else table


def _tick(entry: Sequence[Any]) -> tuple[str, bool]:
    """Return the key of the row that an entry of `use` names, and whether that row is used."""
    start, end, set_id, number, is_used = entry
    if is_used not in (True, False):
        raise ValueError(is_used)
    return row_key((str(start), str(end), str(set_id)), int(number)), bool(is_used)


class _Decisions(Text):
    """The decisions as JSON. A script may give the dictionary itself."""

    def check(self, given: Any) -> str:
        text = given.strip() if isinstance(given, str) else json.dumps(given, default=str)
        return TableDecisions.of_text(text).text()


DECISIONS = _Decisions(
    "DECISIONS",
    "Ticks and known heights",
    "What was decided in the panel, as the command in its report has it. A row is named by its start, its "
    f"end, its set, and its number among the rows that share these: {_EXAMPLE}.",
    topic=Topic.DATUM,
)


def check_decided_tables(text: str, tables: Iterable[Parameter[Any]]) -> None:
    """Refuse ticks for a table that the run does not have, since they would silently do nothing."""
    names = [table.name for table in tables]
    if unknown := [name for name in TableDecisions.of_text(text).use if name not in names]:
        raise InputError(f"DECISIONS has ticks for {listing(unknown)}. Name one of: {listing(names)}.")
