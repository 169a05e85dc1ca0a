"""A finished run, as the panel's views need it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qgis.core import QgsVectorLayer

from ...computations.framework.lengths import METRES_PER_UNIT
from ...computations.framework.outputs import TableOutput
from ...geodesy.arrays import Array
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.input_table import InputTable
from ...tables.records.amendments import keys_of
from ..background import AlgorithmTask

# The first of these that an output has is its answer, and so comes first.
_ANSWERS = (
    "w_test",
    "off_mean",
    "stations",
    "misclosure",
    "dyn_miscl",
    "passed",
    "h_ortho",
    "h_adj",
    "sd_h",
    "h_level",
    "residual",
    "run_diff",
    "allowed",
    "dh",
    "sd_dh",
    "k_adj",
    "sd_k",
    "bouguer",
    "tc",
    "visible",
    "clearance",
)
RUNS = "OUTPUT_RUNS"
LOOPS = "LOOPS"


@dataclass(frozen=True, eq=False)
class ShownOutput:
    """Holds an output's `table`, which finds its columns as the run did, and a `layer` of the same rows.

    The layer is in no project.
    """

    output: TableOutput
    table: InputTable
    layer: QgsVectorLayer

    @classmethod
    def all_of(cls, task: AlgorithmTask, chosen: dict[str, dict[str, str]]) -> dict[str, ShownOutput]:
        """Return a task's outputs by their names. `chosen` has the fields that the user chose, by role."""
        unit = METRES_PER_UNIT[task.parameters.get("LENGTH_UNIT", "metres")]
        outputs = {}
        for output in (output for output in task.algorithm.declaration.outputs if output.name in task.layers):
            data = task.algorithm.tables[output.name]
            chosen_fields = {
                name: field for name, field in chosen.get(output.extends, {}).items() if field in data.names
            }
            table = InputTable(output.label, output.extends, data, chosen=chosen_fields, length_unit=unit)
            outputs[output.name] = cls(output, table, task.layers[output.name])
        return outputs

    @cached_property
    def is_of_lines(self) -> bool:
        return all(self.table.find(column) is not None for column in (columns.FROM_ID, columns.TO_ID))

    @cached_property
    def keys(self) -> list[Column]:
        """Return the columns that name a row."""
        if self.is_of_lines:
            return [
                column
                for column in (columns.FROM_ID, columns.TO_ID, columns.SET_ID)
                if self.table.has(column)
            ]
        return [column for column in (columns.ID, columns.NAME) if self.table.has(column)][:1]

    @cached_property
    def stations(self) -> Array:
        """Return each row's station, or the two ends of its line, as [rows, one or two] ids."""
        ids = [self.table.ids(column) for column in self.keys[:2]]
        return np.column_stack(ids) if ids else np.full((len(self.table), 1), "")

    @cached_property
    def results(self) -> list[Column]:
        """Return the result columns that hold anything, the answer first."""
        filled = [
            column for column in self.output.columns if not self.table.data.field(column.name).empty.all()
        ]
        results = [column for column in filled if column not in (*self.keys, columns.ANGLE_UNIT)]
        rank = {name: place for place, name in enumerate(_ANSWERS)}
        return sorted(results, key=lambda column: rank.get(column.name, len(rank)))

    @cached_property
    def failed(self) -> Array:
        """Return for each row whether it fails a test."""
        marks = (("suspect" if self.has("suspect") else "outlier", 1), ("passed", 0), ("visible", 0))
        tests = [self.table.data[name] == value for name, value in marks if self.has(name)]
        return np.logical_or.reduce(tests) if tests else np.zeros(len(self.table), dtype=bool)

    @cached_property
    def row_keys(self) -> list[str]:
        return keys_of(self.table)

    def has(self, name: str) -> bool:
        return any(column.name == name for column in self.results)

    def heading(self, column: Column) -> str:
        return f"{column.name} [mm]" if column.is_small else column.name

    def numbers(self, column: Column) -> Array:
        """Return a column's values in the unit of its heading."""
        numbers = self.table.data.field(column.name).numbers()
        return numbers * 1000 * self.table.length_unit if column.is_small else numbers
