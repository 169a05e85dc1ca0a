"""A layer's features as a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsField, QgsVectorLayer, QgsVectorLayerFeatureSource
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QByteArray

from ..geodesy.arrays import Array
from ..geodesy.errors import InputError, check_size
from ..geodesy.progress import Progress
from ..tables.io.geopackage_reader import read_geopackage
from ..tables.io.text_files import MOST_ROWS
from ..tables.model.fields import Field
from ..tables.model.shapes import Shapes
from ..tables.model.table import Table
from .compat import field_kind, plain
from .saving.places import Place

_ROWS_PER_CHECK = 5000


@dataclass(frozen=True)
class Snapshot:
    """Keeps a layer's features as they are now, which another thread may read even after the layer is gone.

    `stand_ins` are what an unsaved feature shows in fields that its provider will fill: "Autogenerate".
    """

    features: QgsVectorLayerFeatureSource
    request: QgsFeatureRequest
    fields: list[QgsField]
    stand_ins: list[str]
    wkb_type: int | None
    count: int  # of the whole layer; -1 if unknown
    pooled_source: str  # of a layer whose file QGIS keeps open in a pool; else empty

    @classmethod
    def of(cls, layer: QgsVectorLayer, request: QgsFeatureRequest) -> Snapshot:
        fields = layer.fields()
        provider = layer.dataProvider()
        stand_ins = [provider.defaultValueClause(provider.fields().indexOf(name)) for name in fields.names()]
        wkb_type = int(layer.wkbType()) if layer.isSpatial() else None
        count = -1 if layer.storageType() == "CSV" else layer.featureCount()  # counting would read the file
        return cls(
            QgsVectorLayerFeatureSource(layer),
            request,
            list(map(QgsField, fields)),
            stand_ins,
            wkb_type,
            count,
            layer.source() if layer.providerType() == "ogr" else "",
        )

    def close(self) -> None:
        """Let go of the layer's file. The features cannot be read after that."""
        if self.pooled_source:  # the pool would close it only in the event loop, unless a layer is reloaded
            layer = QgsVectorLayer(self.pooled_source, "", "ogr")
            layer.reload()
            sip.delete(layer)
        sip.delete(self.features)

    def read_stored(self, place: Place, crs: str | None, progress: Progress) -> tuple[Table, Array] | None:
        """Read as `read` does, straight from a GeoPackage.

        Return None where QGIS would convert or omit anything.
        """
        if place.path is None or not all(map(field_kind, self.fields)):
            return None
        try:
            stored = read_geopackage(place.path, place.table, progress)
        except InputError:
            return None
        if set(stored.cells) != {field.name() for field in self.fields}:
            return None
        fields = tuple(_field(field, stored.cells[field.name()]) for field in self.fields)
        key, *_ = fields
        if any(field.kind is object for field in fields) or key.kind is not int or len(key) != self.count:
            return None
        shapes = stored.shapes and replace(stored.shapes, crs=crs)
        if shapes and (shapes.wkb_type != self.wkb_type or shapes.corners is None):
            return None
        return Table(fields, shapes), key.values

    def read(self, crs: str | None, progress: Progress) -> tuple[Table, Array]:
        """Read the features as a table, and return it with their ids, in the provider's order."""
        if self.request.filterType() == QgsFeatureRequest().filterType() and self.request.limit() < 0:
            check_size(self.count, MOST_ROWS, "rows", "Split the layer.")
        rows, wkb, fids = [], [], []
        for feature in self.features.getFeatures(self.request):
            rows.append(feature.attributes())
            fids.append(feature.id())
            if self.wkb_type is not None:
                wkb.append(feature.geometry().asWkb().data() or None)
            if not len(rows) % _ROWS_PER_CHECK:
                progress.update(len(rows) / max(self.count, len(rows)))
                check_size(len(rows), MOST_ROWS, "rows", "Split the layer.")
        for row in (row for row, fid in zip(rows, fids) if fid < 0):
            row[:] = [
                None if stand_in and str(cell) == stand_in else cell
                for cell, stand_in in zip(row, self.stand_ins)
            ]
        cells = zip(*rows) if rows else [() for _ in self.fields]
        shapes = None if self.wkb_type is None else Shapes(self.wkb_type, wkb, crs)
        return Table(tuple(map(_field, self.fields, cells)), shapes), np.array(fids, dtype=np.int64)


def _field(native: QgsField, cells: Sequence[Any]) -> Field:
    """Turn a layer's attribute values into a column. Values of another type than declared stay objects."""
    kind = field_kind(native) or object
    types = set(map(type, cells))
    if types - {kind, type(None)}:
        cells = [cell if type(cell) is kind else plain(cell) for cell in cells]
        cells = [None if isinstance(cell, QByteArray) and cell.isNull() else cell for cell in cells]
        types = set(map(type, cells))
    types.discard(type(None))
    if kind is float:
        types.discard(int)
    return Field.of_cells(native.name(), object if types - {kind} else kind, cells, native)
