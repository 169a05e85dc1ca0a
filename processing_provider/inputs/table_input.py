"""The parameter for a table, with an override for each of its columns."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TypeVar

from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSource, QgsProcessingParameterField

from ...geodesy.formats.values import header_key
from ...geodesy.progress import Progress
from .. import columns as all_columns
from ..framework.column import Column
from ..framework.compat import tr
from ..framework.job import Job
from ..framework.parameters import Call, Definition, Input, described
from .layers import Source
from .table import Table

Value = TypeVar("Value")
_COMMON_KEYS = {key for each in vars(all_columns).values() if isinstance(each, Column) for key in each.keys}


class TableInput(Input[Value]):
    def __init__(
        self,
        name: str,
        label: str,
        columns: tuple[Column, ...],
        help_text: str = "",
        *,
        optional: bool = False,
    ) -> None:
        super().__init__(name, label, help_text, main=True)
        self.columns, self.optional = columns, optional

    def definition(self) -> Definition:
        kinds = [QgsProcessing.SourceType.TypeVector]
        return QgsProcessingParameterFeatureSource(self.name, tr(self.label), kinds, optional=self.optional)

    def choosers(self, inputs: tuple[Input[Any], ...]) -> dict[str, str]:
        """Each column's parameter: <COLUMN>_FIELD, led by the table's name if an earlier table has it too."""
        tables = [each for each in inputs[: inputs.index(self)] if isinstance(each, TableInput)]
        taken = {column.name for table in tables for column in table.columns}
        return {
            column.name: f"{self.name + '_' if column.name in taken else ''}{column.name.upper()}_FIELD"
            for column in self.columns
        }

    def field_definitions(self, inputs: tuple[Input[Any], ...]) -> list[Definition]:
        choosers = self.choosers(inputs)
        return [
            described(
                QgsProcessingParameterField(
                    choosers[column.name], f"{tr(self.label)}: {column.name}", None, self.name, optional=True
                ),
                f"{column.caption}. Leave it empty to find the column by its name.",
            )
            for column in self.columns
        ]

    def prepare(self, call: Call) -> Source | None:
        if self.optional and not call.is_set(self.name):
            return None
        source, choosers = Source.of_call(call, self.name), self.choosers(call.algorithm.inputs)
        chosen = {}
        for column, parameter in choosers.items():
            shared = call.get("String", f"{column.upper()}_FIELD").strip()
            if field := call.get("String", parameter).strip() or (
                shared if shared in source.empty.names else ""
            ):
                chosen[column] = field
        return replace(source, empty=replace(source.empty, chosen=chosen, choosers=choosers))

    def load(self, prepared: Source | None, progress: Progress) -> Table | None:
        if prepared is None:
            return None
        own = {key for column in self.columns for key in column.keys}
        return prepared.read(
            _COMMON_KEYS | own | set(map(header_key, prepared.empty.chosen.values())), progress
        )

    def table(self, job: Job) -> Table:
        table = job.loaded[self.name]
        for remark in table.remarks:
            job.warn(remark)
        return table


class PlainTable(TableInput[Table]):
    def open(self, loaded: Table, job: Job) -> Table:
        return self.table(job)
