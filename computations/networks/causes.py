"""The causes of a network's misfit as a table and as findings.

    faults = name_faults(network, diagnosis, place_of)  # a caller may add faults of its own
    warn_of_faults(faults, findings)
    Outcome({OUTPUT_CAUSES: cause_rows(faults), ...}, report, checks=Checks(..., faults=faults))

A computation that declares VERDICT among its values gets it from those checks and its warnings.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby

import numpy as np

from ...fieldfiles.text.values import parse_number
from ...geodesy.adjustment.causes import Cause, Diagnosis, Kind
from ...geodesy.adjustment.heights import Group, HeightNetwork
from ...geodesy.arrays import Array
from ...reports.causes import Fault, Place, Suspect
from ...reports.map_styles import ByRule, standing_out
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.fields import Field
from ...tables.model.findings import Findings, Subject
from ...tables.model.input_table import InputTable
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.model.texts import as_text
from ...tables.records.stations import Stations
from ..framework.outputs import VERDICT, TableOutput

__all__ = ["OUTPUT_CAUSES", "VERDICT", "TablePlaces", "cause_rows", "name_faults", "warn_of_faults"]

RANK = Column(
    "rank", "1 for the likeliest fault. Rivals that the data cannot tell apart share one.", kind=int
)
CAUSE = Column("cause", f"Its kind: {', '.join(kind.value for kind in Kind)}", kind=str)
OTHER_ID = Column("other_id", "For a swap: the name that is exchanged with to_id", kind=str)
SIZE = Column("size", "By how much the height or the difference is too large", "m")
SD_SIZE = Column("sd_size", "Standard deviation of that size", "m")
PLACE = Column("place", "Its lines in the field file, or its rows in the table", kind=str)
_RECORD = "record"  # the import's column for the line of the field file
OUTPUT_CAUSES = TableOutput(
    "OUTPUT_CAUSES",
    "Causes",
    Geometry.LINE,
    (RANK, CAUSE, columns.FROM_ID, columns.TO_ID, OTHER_ID, SIZE, SD_SIZE, PLACE, columns.NOTE),
    ByRule((standing_out("cause", ""),)),
    by_default=False,
    restates_lines=True,
)


def name_faults(
    network: HeightNetwork, diagnosis: Diagnosis, place_of: Callable[[Cause], Place]
) -> list[Fault]:
    """Return the faults of a `diagnosis`, the likeliest first, with the names and places of their causes."""

    def suspect(cause: Cause) -> Suspect:
        names = tuple(network.names[station] for station in cause.stations)
        group = network.group[cause.rows[0]] if len(cause.rows) else None
        is_sighted_line = cause.kind is Kind.LINE and group == Group.SIGHT
        return Suspect(
            cause.kind,
            names,
            cause.size,
            cause.sd,
            place_of(cause),
            cause.angle,
            is_levelled=bool(group == Group.LEVELLING),
            is_gnss=bool(group == Group.GNSS),
            is_target=bool(is_sighted_line and not np.ptp(network.sights.start[cause.rows])),
        )

    faults = []
    for rank, rivals in groupby(diagnosis.causes, lambda cause: cause.rank):
        deciding = tuple(network.names[station] for station in diagnosis.deciding.get(rank, ()))
        faults.append(Fault(tuple(map(suspect, rivals)), deciding))
    return faults


def warn_of_faults(faults: Sequence[Fault], findings: Findings) -> None:
    """Give one warning for each fault. Its code is `cause_` and the kind of its likeliest rival."""
    for fault in faults:
        place = fault.likeliest.place
        subject = Subject(str(place), place.parameter, place.rows)
        findings.warn(subject, fault.text(), fault.remedy(), code=f"cause_{fault.likeliest.kind.value}")


def cause_rows(faults: Sequence[Fault], stations: Stations | None = None) -> Rows:
    """Return the rows of OUTPUT_CAUSES. One between two `stations` with positions is a line."""
    suspects = [suspect for fault in faults for suspect in fault.rivals]
    names = np.array([(*suspect.names, "", "", "")[:3] for suspect in suspects], dtype=str).reshape(-1, 3)
    values = {
        RANK: [rank for rank, fault in enumerate(faults, 1) for _ in fault.rivals],
        CAUSE: [suspect.kind.value for suspect in suspects],
        columns.FROM_ID: names[:, 0],
        columns.TO_ID: names[:, 1],
        OTHER_ID: names[:, 2],
        SIZE: [suspect.size for suspect in suspects],
        SD_SIZE: [suspect.sd for suspect in suspects],
        PLACE: [str(suspect.place) for suspect in suspects],
        columns.NOTE: [f"{suspect.text()}. {suspect.remedy()}" for suspect in suspects],
    }
    if stations is None:
        return Rows(values)
    start = stations.find(names[:, 0])
    end = stations.find(names[:, 1])
    return Rows(values, shapes=shapes.lines(stations.positions, start, end))


def numbers_in(field: Field | None, count: int) -> Array:
    """Return a number for each of the `count` cells of a field as it stands; NaN where a cell has none."""
    if field is None:
        return np.full(count, np.nan)
    if field.is_numeric:
        return field.numbers()
    numbers = np.full(count, np.nan)
    for row, text in enumerate(as_text(field).tolist()):
        with suppress(ValueError):
            numbers[row] = parse_number(text, {".", ","})
    return numbers


def field_origins(table: InputTable) -> tuple[Array, Array]:
    """Return the field file of each imported row and its line there, or "" and NaN for other rows."""
    fields = {field.name: field for field in table.data.fields}
    file = fields.get(columns.FILE.name)
    if file is None:
        return np.full(len(table), ""), np.full(len(table), np.nan)
    return as_text(file), numbers_in(fields.get(_RECORD), len(table))


class _TablePlaces:
    """The places of a table's rows. Imported rows know their field file and their line in it."""

    def __init__(self, table: InputTable) -> None:
        self._table = table

    @cached_property
    def _origins(self) -> tuple[Array, Array]:
        return field_origins(self._table)

    def __call__(self, rows: Array) -> Place:
        table = self._table
        files, records = self._origins
        in_first_file = records[rows][files[rows] == files[rows[0]]].tolist()
        lines = tuple(sorted({int(record) for record in in_first_file if np.isfinite(record)}))
        return Place(
            table.title, table.parameter, tuple(table.as_given(rows).tolist()), str(files[rows[0]]), lines
        )


class TablePlaces:
    """Finds the place of a cause in the input tables.

    `sources` has, for each group of the network's observations, their table and their rows in it. `marks` is
    the table of the stations.
    """

    def __init__(
        self, network: HeightNetwork, marks: InputTable, sources: Mapping[Group, tuple[InputTable, Array]]
    ) -> None:
        self._group = network.group
        self._of_marks = _TablePlaces(marks)
        self._of_groups = {group.value: _TablePlaces(table) for group, (table, _) in sources.items()}
        self._row = np.zeros(len(network.group), dtype=np.int64)
        for group, (_, rows) in sources.items():
            self._row[network.group == group] = rows

    def __call__(self, cause: Cause) -> Place:
        if cause.kind is Kind.KNOWN_HEIGHT:
            return self._of_marks(np.array(cause.stations))
        group = self._group[cause.rows]
        return self._of_groups[group[0]](self._row[cause.rows[group == group[0]]])
