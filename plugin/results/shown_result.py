"""A finished run, as the panel's views need it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qgis.core import QgsVectorLayer

from ...computations.epochs import outputs as movements
from ...computations.field.outputs import KEY, OUTPUT_CONTROL, OUTPUT_PAIRS, SAME_ENTRY
from ...computations.framework.lengths import METRES_PER_UNIT
from ...computations.framework.outputs import TableOutput
from ...computations.networks.causes import OUTPUT_CAUSES
from ...geodesy.arrays import Array
from ...reports.headings import heading_of
from ...tables.model import columns
from ...tables.model.column import ANGLE, SMALL_ANGLE, Column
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
    "h_given",
    "miss",
    "difference",
    "cause",
    "size",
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
    "change",
    "sd_change",
    "moved",
    "epoch",
    "action",
    "checked",
    "role",
)
RUNS = "OUTPUT_RUNS"
LOOPS = "LOOPS"
_ALSO_LISTED = (LOOPS, OUTPUT_CAUSES.name, OUTPUT_CONTROL.name, OUTPUT_PAIRS.name)
_FOR_SCRIPTS = (columns.ANGLE_UNIT, KEY, SAME_ENTRY)


def is_listed(output: TableOutput) -> bool:
    """Return whether the panel shows an output's table."""
    return output.by_default or output.name in _ALSO_LISTED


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
            data = task.result.table(output)
            if data is None or not (len(data) or output.by_default):
                continue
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
        """Return the result columns that hold anything, the answer first.

        Of the others, those that say the same in every row come last.
        """
        filled = [
            column for column in self.output.columns if not self.table.data.field(column.name).empty.all()
        ]
        results = [column for column in filled if column not in (*self.keys, *_FOR_SCRIPTS)]
        rank = {name: place for place, name in enumerate(_ANSWERS)}

        def place(column: Column) -> int:
            values = self.table.data.field(column.name).values
            return rank.get(column.name, len(rank) + bool((values == values[0]).all()))

        return sorted(results, key=place)

    @cached_property
    def unplaced(self) -> list[str]:
        """Return the stations that have no position. An output of lines has none."""
        shapes = self.table.data.shapes
        if shapes is None or self.is_of_lines:
            return []
        return [name for name, shape in zip(self.stations[:, 0].tolist(), shapes.wkb) if not shape]

    @cached_property
    def failed(self) -> Array:
        """Return for each row whether it fails a test."""
        marks = (("suspect" if self.has("suspect") else "outlier", 1), ("passed", 0), ("visible", 0))
        tests = [self.table.data[name] == value for name, value in marks if self.has(name)]
        return np.logical_or.reduce(tests) if tests else np.zeros(len(self.table), dtype=bool)

    @property
    def first_order(self) -> Array:
        """Return the rows in the order in which a table starts, unless it is sorted by a test.

        A comparison starts with each mark's last change: the marks that moved, and the largest change first.
        """
        if self.output is not movements.OUTPUT:
            return np.arange(len(self.table))
        keys = (movements.CHANGE, movements.MOVED, movements.LATEST)  # the last one counts most
        return np.lexsort([-np.abs(self.numbers(column)) for column in keys])

    @cached_property
    def row_keys(self) -> list[str]:
        return keys_of(self.table)

    def has(self, name: str) -> bool:
        return any(column.name == name for column in self.results)

    def heading(self, column: Column) -> str:
        """Return a column's heading in words, with the unit in which it is shown."""
        unit = "mm" if column.is_small else self._unit(column)
        return f"{heading_of(column)} [{unit}]" if unit else heading_of(column)

    def _unit(self, column: Column) -> str:
        """Return the unit of a column's values. Angles have none unless all rows agree on it."""
        if column.unit == "m":
            return "m" if self.table.length_unit == 1 else "ft"
        if column.unit not in (ANGLE, SMALL_ANGLE):
            return column.unit
        if columns.ANGLE_UNIT.name not in self.table.names:
            return ""
        units = set(self.table.data[columns.ANGLE_UNIT.name])
        if len(units) != 1:
            return ""
        (unit,) = units
        if column.unit == ANGLE:
            return str(unit or "")
        return "cc" if unit == "gon" else "″"

    def numbers(self, column: Column) -> Array:
        """Return a column's values in the unit of its heading."""
        numbers = self.table.data.field(column.name).numbers()
        return numbers * 1000 * self.table.length_unit if column.is_small else numbers
