"""The parameter for a table, from which those for stations, sights and water derive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...fieldfiles.text.values import header_key
from ...tables.io.python_sources import source_of
from ...tables.io.sources import Source, Vocabulary
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.findings import Finding
from ...tables.model.input_table import InputTable
from ...tables.model.reading import Reading
from .job import Job, Parameter, Value
from .lengths import LENGTH_UNIT, METRES_PER_UNIT
from .table_decisions import DECISIONS, TableDecisions

_COMMON_KEYS = {key for column in vars(columns).values() if isinstance(column, Column) for key in column.keys}


class TableInput(Parameter[Value]):
    """A table that a computation reads. `columns` are those that it may have."""

    is_data = True

    header_remedy = ""  # how the user can state the header of a file that has none

    def __init__(
        self,
        name: str,
        label: str,
        own_columns: tuple[Column, ...],
        help_text: str = "",
        *,
        optional: bool = False,
    ) -> None:
        super().__init__(name, label, help_text, main=True)
        self.columns = own_columns
        self.is_required = not optional

    def check(self, given: Any) -> Source:
        return source_of(given, self.name)

    def may_be_empty(self, job: Job) -> bool:
        """Tell whether a table without rows counts as none, and is not refused."""
        return not self.is_required

    def table(self, job: Job) -> InputTable:
        """Return the table as it was read, with the user's decisions. It is read only once."""
        key = f"{self.name} as read"
        if key not in job.opened:
            table = self._read(self.check(job.given[self.name]), job)
            job.opened[key] = TableDecisions.of_text(job[DECISIONS]).applied_to(table)
        return job.opened[key]

    def _read(self, source: Source, job: Job) -> InputTable:
        """Read the source, with the fields that the user chose for its columns, and pass on its remarks."""
        choosers = job.choosers.get(self.name, {})
        own = {name: str(job.given.get(chooser) or "").strip() for name, chooser in choosers.items()}
        # A field that was chosen for another table's column of the same name serves here too, if it is here.
        shared = {name: str(job.given.get(f"{name.upper()}_FIELD") or "").strip() for name in choosers}
        fields = {column: own.get(column.name) or shared.get(column.name) for column in self.columns}
        kinds = {header_key(field): column.kind for column, field in fields.items() if field}
        own_keys = {*(key for column in self.columns for key in column.keys), *kinds}
        vocabulary = Vocabulary(
            _COMMON_KEYS | own_keys,
            {**job.catalogue.kinds, **kinds},
            own_keys,
            self._header(job),
            self.header_remedy,
        )
        table = source.read(vocabulary, job.step(0.04))
        chosen = {name: field for name, field in shared.items() if field in table.names}
        chosen.update({name: field for name, field in own.items() if field})
        rewritten = (
            column.name for output in job.outputs if output.extends == self.name for column in output.columns
        )
        for severity, text, remedy, code in table.remarks:
            job.findings.add(Finding.about(severity, table.where(), text, remedy, code=code))
        return replace(
            table,
            declared=self.columns,
            chosen=chosen,
            choosers=choosers,
            rewritten=frozenset(rewritten),
            length_unit=METRES_PER_UNIT[job[LENGTH_UNIT]],
            reading=Reading(),
        )

    def _header(self, job: Job) -> Sequence[str]:
        """Return the columns of a file that has no header, if the user has stated them."""
        return ()
