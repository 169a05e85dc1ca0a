"""An output before it is a table: the rows of an input, or new ones, with result columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.datums import LocalCrs
from .column import Column
from .fields import Field
from .input_table import InputTable
from .ownership import Layouts, carried_fields
from .shapes import Shapes
from .table import Table


@dataclass(frozen=True)
class Rows:
    """The rows of `source`, if any, with the results `values`, and with `shapes` in place of its own.

    NaN and None become empty cells, and so does a declared column that `values` lacks.
    """

    values: Mapping[Column, Any]
    source: InputTable | None = None
    shapes: Shapes | None = None

    def __len__(self) -> int:
        return len(self.source if self.source is not None else next(iter(self.values.values()), ()))

    @property
    def geometries(self) -> Shapes | None:
        """Return its own `shapes`, or else those of the source."""
        if self.shapes or self.source is None:
            return self.shapes
        return self.source.data.shapes and replace(self.source.data.shapes, crs=self.source.crs)

    def only(self, rows: Array) -> Rows:
        """Return the rows with these indices."""
        values = {column: np.asarray(cells)[rows] for column, cells in self.values.items()}
        source = None if self.source is None else self.source.take(rows)
        return Rows(values, source, self.shapes and self.shapes.take(rows))

    def extended(self, values: Mapping[Column, Array], shapes: Shapes | None) -> Rows:
        """Return these rows followed by new ones, which have results but no cells from the source."""
        count = len(next(iter(values.values())))
        if not count:
            return self
        joined = {column: [*cells, *values[column]] for column, cells in self.values.items()}
        source = self.source
        if source is not None:
            fields = tuple(field.with_empty_rows(count) for field in source.data.fields)
            own_shapes = source.data.shapes and source.data.shapes.followed_by([None] * count)
            source = replace(source, data=Table(fields, own_shapes))
        return Rows(joined, source, self.shapes and shapes and self.shapes.followed_by(shapes.wkb))

    def table(
        self, declared: Sequence[Column], layouts: Layouts, length_unit: float = 1.0
    ) -> tuple[Table, dict[str, str]]:
        """Build the output from the source's columns and then the `declared` ones.

        Return it with the new names of the source's columns that had to make way for a result. Lengths are
        written in a unit of `length_unit` metres.
        """
        results = [self._field(column, length_unit) for column in declared]
        if self.source is None:
            return Table(tuple(results), _as_given(self.shapes)), {}
        source = self.source
        earlier = layouts.earlier_results(source.names)
        if not earlier.issuperset(column.name for column in declared):
            # What another algorithm made for this one to read must still be there for a rerun.
            earlier -= {
                column.name for column in declared if column.kind is float and column.name in source.choosers
            }
        copies = {column.copy_of: column.name for column in declared if column.copy_of}
        carried, renamed = carried_fields(source.data.fields, results, earlier, copies)
        return Table((*carried, *results), _as_given(self.geometries)), renamed

    def _field(self, column: Column, length_unit: float) -> Field:
        """Return a result column as a field, with lengths in a unit of `length_unit` metres."""
        values = self.values.get(column, np.full(len(self), None))
        if column.kind is str:
            return Field.of_texts(column.name, values)
        if column.unit == "m" and length_unit != 1:  # rounded, so that what was typed comes back as it was
            values = np.round(np.asarray(values, dtype=float) / length_unit, 11)
        return Field.of_numbers(column.name, column.kind, values)


def _as_given(shapes: Shapes | None) -> Shapes | None:
    """Take the CRS off geometries on a local grid, which was laid on the Earth only for the computation."""
    return replace(shapes, crs=None) if shapes and isinstance(shapes.crs, LocalCrs) else shapes
