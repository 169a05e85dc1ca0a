"""Declarations of outputs, and the results that an algorithm returns for them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
)

from ...geodesy.arrays import Array
from .column import Column
from .compat import tr
from .shapes import Shapes
from .styles import Style

if TYPE_CHECKING:
    from ..inputs.table import Table
    from ..reports.report import Report

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon


@dataclass(frozen=True, eq=False)
class LayerOutput:
    """`by_default` says whether the dialog offers to create an optional output."""

    name: str
    label: str
    geometry: Any
    columns: tuple[Column, ...]
    style: Style
    by_default: bool = True

    def definition(self) -> QgsProcessingParameterFeatureSink:
        optional = self.name != "OUTPUT"
        return QgsProcessingParameterFeatureSink(
            self.name, tr(self.label), self.geometry, None, optional, self.by_default
        )


@dataclass(frozen=True)
class ValueOutput:
    name: str
    label: str
    is_text: bool = False

    def definition(self) -> QgsProcessingOutputNumber | QgsProcessingOutputString:
        return (QgsProcessingOutputString if self.is_text else QgsProcessingOutputNumber)(
            self.name, tr(self.label)
        )


@dataclass(frozen=True)
class Rows:
    """One output layer: the rows of `source`, if any, with result columns and perhaps new geometry.

    NaN and None become NULL, and so does a declared column that `values` lacks.
    """

    values: Mapping[Column, Any]
    source: Table | None = None
    shapes: Shapes | None = None

    def __len__(self) -> int:
        return len(self.source if self.source is not None else next(iter(self.values.values()), ()))

    def only(self, rows: Array) -> Rows:
        values = {column: np.asarray(each)[rows] for column, each in self.values.items()}
        shapes = self.shapes and replace(self.shapes, wkb=[self.shapes.wkb[row] for row in rows])
        return Rows(values, self.source and self.source.take(rows), shapes)

    def extended(self, values: Mapping[Column, Array], shapes: Shapes | None) -> Rows:
        """With more rows, whose other attributes are NULL."""
        count = len(next(iter(values.values())))
        if not count:
            return self
        joined = {column: [*each, *values[column]] for column, each in self.values.items()}
        source = self.source and replace(
            self.source, rows=self.source.rows + [[None] * len(self.source.fields)] * count
        )
        return Rows(
            joined, source, self.shapes and shapes and replace(shapes, wkb=[*self.shapes.wkb, *shapes.wkb])
        )


@dataclass(frozen=True)
class Result:
    """`report` is called only if a report is wanted."""

    layers: Mapping[LayerOutput, Rows]
    report: Callable[[Report], None]
    values: Mapping[ValueOutput, float | str] = field(default_factory=dict)
