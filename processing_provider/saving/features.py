"""Turns a Table into QGIS's fields and features."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, repeat
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)

from ...geodesy.progress import Progress
from ...tables.model.fields import Field
from ...tables.model.table import Table
from ..compat import new_field

_FEATURES_AT_A_TIME = 5000


def _qgs_field(field: Field) -> QgsField:
    """Return the QgsField for a column. A column that came from a layer keeps its type and width."""
    if not isinstance(field.native, QgsField):
        return new_field(field.name, field.kind)
    copy = QgsField(field.native)
    copy.setName(field.name)
    return copy


def layout(table: Table) -> tuple[QgsFields, Any, QgsCoordinateReferenceSystem]:
    """Return a table's fields, geometry type and CRS, as QGIS's writers take them."""
    fields = QgsFields()
    for field in table.fields:
        fields.append(_qgs_field(field))
    if table.shapes is None:
        return fields, QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem()
    return (
        fields,
        QgsWkbTypes.Type(table.shapes.wkb_type),
        QgsCoordinateReferenceSystem(table.shapes.crs or ""),
    )


def _features(table: Table, fields: QgsFields | None) -> Iterator[QgsFeature]:
    """Yield a feature for each row of the table."""
    geometry = QgsGeometry()  # one serves for all, since a feature takes a copy
    shapes = table.shapes.wkb if table.shapes else repeat(None)
    rows = zip(*(field.cells() for field in table.fields))
    for wkb, attributes in zip(shapes, map(list, rows)):
        feature = QgsFeature() if fields is None else QgsFeature(fields)
        feature.setAttributes(attributes)
        if wkb:
            geometry.fromWkb(wkb)
            feature.setGeometry(geometry)
        yield feature


def add_features(
    sink: QgsFeatureSink, table: Table, progress: Progress, fields: QgsFields | None = None
) -> None:
    """Add a table's rows to a sink, and raise OSError if it refuses them.

    Give `fields` for a sink that looks attributes up by name.
    """
    features = _features(table, fields)
    for _ in progress.each(range(0, len(table), _FEATURES_AT_A_TIME)):
        if not sink.addFeatures(list(islice(features, _FEATURES_AT_A_TIME)), QgsFeatureSink.Flag.FastInsert):
            raise OSError(sink.lastError() or "it did not take the rows")
    if not sink.flushBuffer() and len(table):
        raise OSError(sink.lastError() or "it did not take the rows")
