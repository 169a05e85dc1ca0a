"""Gathers the names in a run, which a report in feet must not take for lengths, such as 'Profile 50 m'."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from ...tables.model import columns
from ...tables.model.input_table import InputTable
from ...tables.model.rows import Rows
from .declaration import Declaration
from .job import Job
from .outputs import Outcome
from .raster_parameter import DemSource


def names_in(
    declaration: Declaration, job: Job, outcome: Outcome, field_files: Sequence[Path]
) -> Iterator[str]:
    """Yield the settings' labels, the texts that the user typed, and the names in the inputs and results."""
    yield from (setting.label for setting in declaration.settings)
    yield from (value for value in job.given.values() if isinstance(value, str))
    yield from (value.title for value in job.given.values() if isinstance(value, DemSource))
    yield from (path.name for path in field_files)
    for parameter in filter(job.has, declaration.tables):
        yield from _names_in_input(parameter.table(job))
    for rows in outcome.tables.values():
        if isinstance(rows, Rows):
            yield from _names_in_result(rows)


def _names_in_input(table: InputTable) -> Iterator[str]:
    """Yield a table's title, its column names, the texts that were read, and the files of an import."""
    yield table.title
    yield from table.names
    sources = {role.source for role in table.reading.roles.values()} | {columns.FILE.name}
    for field in table.data.fields:
        if field.kind is str and field.name in sources:
            yield from map(str.strip, set(field.values.tolist()))


def _names_in_result(rows: Rows) -> Iterator[str]:
    """Yield the texts of a result, except its notes, whose lengths are Plumbline's own."""
    for column, cells in rows.values.items():
        if column.kind is str and column != columns.NOTE:
            yield from map(str, set(cells))
