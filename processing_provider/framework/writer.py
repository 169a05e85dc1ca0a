"""Writes results to Processing's destinations: all of them, or none."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from ...geodesy.errors import InputError
from ...geodesy.formats.values import header_key, spreadsheet_safe
from ...geodesy.progress import Progress
from .column import Column
from .compat import new_field
from .outputs import LayerOutput, Rows
from .parameters import Call


@dataclass(frozen=True)
class Features:
    fields: QgsFields
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    features: list[QgsFeature]


def _attribute_values(values: Any, column: Column) -> list[Any]:
    if column.kind is str:
        return [None if value is None or value == "" else str(value) for value in values]
    numbers = np.asarray(values, dtype=float) + 0.0  # turns -0.0 into 0.0
    known = np.isfinite(numbers)
    cells = np.where(known, numbers, 0).astype(np.int64 if column.kind is int else float).astype(object)
    cells[~known] = None
    return cells.tolist()


def _geometries(shapes: Iterable[bytes | None]) -> Iterator[QgsGeometry]:
    """One object serves for all: a feature takes a copy."""
    geometry = QgsGeometry()
    for wkb in shapes:
        if wkb:
            geometry.fromWkb(wkb)
        yield geometry if wkb else QgsGeometry()


def build_features(
    output: LayerOutput, rows: Rows, progress: Progress, for_spreadsheet: bool = False
) -> Features:
    """The source's attributes, less those that the results replace, followed by the results."""
    source, count = rows.source, len(rows)
    replaced = {column.name for column in output.columns}
    replaced_keys = {column.keys[0] for column in output.columns if column in rows.values}
    carried = [
        index
        for index, name in enumerate(source.names if source else ())
        if name.lower() not in replaced and header_key(name) not in replaced_keys
    ]
    fields = QgsFields()
    for each in [source.fields[index] for index in carried if source]:
        fields.append(each)
    for column in output.columns:
        fields.append(new_field(column.name, column.kind))
    results = [
        _attribute_values(rows.values[column], column) if column in rows.values else [None] * count
        for column in output.columns
    ]
    wkb_type, crs, geometries = QgsWkbTypes.Type.NoGeometry, None, None
    if rows.shapes:
        wkb_type, crs, geometries = rows.shapes.wkb_type, rows.shapes.crs, _geometries(rows.shapes.wkb)
    elif source and source.geometries is not None:
        wkb_type, crs, geometries = source.wkb_type, source.crs, iter(source.geometries)
    features = []
    kept = [[row[index] for row in source.rows] for index in carried if source]
    for row, attributes in enumerate(map(list, zip(*kept, *results))):
        if not row % 2000:
            progress.update(row / count)
        if for_spreadsheet:
            attributes = [
                spreadsheet_safe(value) if isinstance(value, str) else value for value in attributes
            ]
        feature = QgsFeature()
        feature.setAttributes(attributes)
        if geometries is not None:
            feature.setGeometry(next(geometries))
        features.append(feature)
    return Features(fields, wkb_type, QgsCoordinateReferenceSystem(crs or ""), features)


def destination_file(call: Call, name: str) -> Path | None:
    """The file that an output goes to, unless it goes to memory, a database or a temporary file."""
    value = call.parameters.get(name)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(call.context.expressionContext())[0]
    text = str(value or "")
    return Path(text) if Path(text).suffix and ":" not in text[2:] else None


def check_destination(path: Path, name: str) -> None:
    """Fail before the work, and before any other output is overwritten."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    if (
        path.is_dir()
        or not path.parent.is_dir()
        or not os.access(path if path.exists() else path.parent, os.W_OK)
    ):
        raise InputError(
            f"{name} cannot be written to {path}. Choose a file in a folder that you may write to."
        )


class Writer:
    def __init__(self, call: Call) -> None:
        self._call = call
        self._written: list[tuple[str, Path | None]] = []

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self._discard()
            raise

    def write(self, name: str, layer: Features) -> str:
        call = self._call
        flags = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
        sink, destination = call.algorithm.parameterAsSink(
            call.parameters, name, call.context, layer.fields, layer.wkb_type, layer.crs, flags
        )
        if sink is None:
            raise InputError(f"{name} cannot be created. Choose another destination.")
        self._written.append((destination, destination_file(call, name)))
        done = sink.addFeatures(layer.features, QgsFeatureSink.Flag.FastInsert) and sink.flushBuffer()
        problem = sink.lastError()
        del sink  # closes the file, which the next output may share
        if not layer.crs.isValid() and (stored := call.context.temporaryLayerStore().mapLayer(destination)):
            stored.setCrs(layer.crs)  # a memory layer without a CRS would claim to be in WGS84
        if not done and layer.features:
            raise InputError(
                f"{name} could not be written: {problem} Choose another destination, such as a GeoPackage."
            )
        return destination

    def _discard(self) -> None:
        context = self._call.context
        to_load = context.layersToLoadOnCompletion()
        for destination, path in self._written:
            to_load.pop(destination, None)
            if path is None:
                if layer := QgsProcessingUtils.mapLayerFromString(destination, context):
                    layer.dataProvider().truncate()
            elif path.suffix.lower() == ".shp":
                QgsVectorFileWriter.deleteShapeFile(str(path))
            else:
                with suppress(OSError):
                    path.unlink()
        context.setLayersToLoadOnCompletion(to_load)
