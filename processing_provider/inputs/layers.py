"""Reads a layer or a file into a Table, mending what QGIS's readers garble in typed tables."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsField,
    QgsProcessingFeatureSourceDefinition,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...geodesy.errors import InputError, check_size
from ...geodesy.formats import text_table
from ...geodesy.formats.values import decimal_marks, header_key, is_blank, parse_number, tidy
from ...geodesy.progress import Progress
from .. import columns
from ..framework.compat import new_field, plain
from ..framework.parameters import Call, crs_text
from .table import Table

MOST_ROWS = 5_000_000
_TEXT_SUFFIXES = {".csv", ".tsv", ".txt", ".tab", ".dat", ".psv"}
_SHEET_SUFFIXES = {".xlsx", ".xls", ".ods"}
_ID_KEYS = {
    key
    for column in (columns.ID, columns.NAME, columns.FROM_ID, columns.TO_ID, columns.SET_ID, columns.LINE_ID)
    for key in column.keys
}


def text_file(value: Any) -> Path | None:
    """The delimited text file that a parameter's value names, if it does."""
    if not isinstance(value, (str, Path)) or Path(value).suffix.lower() not in _TEXT_SUFFIXES - {".tab"}:
        return None
    return Path(value) if Path(value).is_file() else None


@dataclass(frozen=True)
class Source:
    """A snapshot of a layer, which another thread may read even after the layer is gone."""

    empty: Table
    path: Path | None = None
    features: QgsVectorLayerFeatureSource | None = None
    request: QgsFeatureRequest | None = None
    provider: str = ""
    is_edited: bool = False

    @classmethod
    def of_call(cls, call: Call, name: str) -> Source:
        value, definition = call.parameters.get(name), None
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value, definition = value.source, value
        if isinstance(value, QgsProperty):
            value = value.value(call.context.expressionContext())[0]
        path = text_file(value)
        layer = Call(call.algorithm, {name: str(path) if path else value}, call.context).get(
            "VectorLayer", name
        )
        if layer is not None and layer.isValid():
            return cls.of_layer(layer, name, definition)
        if path:
            return cls(Table(path.stem, name, [], []), path)
        raise InputError(f"{name} cannot be opened: '{value}'. Choose a layer or a table file.")

    @classmethod
    def of_layer(cls, layer: QgsVectorLayer, name: str, definition: Any = None) -> Source:
        request, is_subset = QgsFeatureRequest(), bool(layer.subsetString())
        if definition is not None:
            expression = getattr(definition, "filterExpression", "")  # from QGIS 3.32
            if expression:
                request.setFilterExpression(expression)
            if definition.selectedFeaturesOnly:
                matching = {feature.id() for feature in layer.getFeatures(request)} if expression else None
                selected = [fid for fid in layer.selectedFeatureIds() if matching is None or fid in matching]
                request = QgsFeatureRequest().setFilterFids(selected)
            request.setLimit(definition.featureLimit)
            is_subset |= bool(expression) or definition.selectedFeaturesOnly or definition.featureLimit >= 0
        empty = Table(
            layer.name() or name,
            name,
            [QgsField(each) for each in layer.fields()],
            [],
            [] if layer.isSpatial() else None,
            layer.wkbType(),
            crs_text(layer.crs()),
            is_subset=is_subset,
        )
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        is_text = layer.providerType() == "delimitedtext" or layer.storageType() == "CSV"
        path = Path(parts.get("path") or "")
        typed_file = path if path.is_file() and (is_text or path.suffix.lower() in _SHEET_SUFFIXES) else None
        is_edited = layer.isModified() or layer.fields().count() != layer.dataProvider().fields().count()
        return cls(
            empty, typed_file, QgsVectorLayerFeatureSource(layer), request, layer.providerType(), is_edited
        )

    def read(self, known: Collection[str], progress: Progress) -> Table:
        """`known` are the header keys that the caller looks for; they show where the header is."""
        try:
            table = self._read(known, progress)
        except InputError as error:
            raise InputError(f"{self.empty.where()}: {error}") from error
        if not len(table):
            advice = "Check its filter and selection." if table.is_subset else "Choose a layer with data."
            raise InputError(f"{table.where()}: it is empty, with no rows. {advice}")
        return table

    def _read(self, known: Collection[str], progress: Progress) -> Table:
        if self.path is None:
            return self._read_features(progress)[0]
        if self.path.suffix.lower() in _SHEET_SUFFIXES:
            return _with_real_header(self._read_features(progress)[0], known)
        layer_score = text_table.known_names(self.empty.names, known)
        try:
            text = text_table.parse_table(text_table.read_bytes(self.path), known)
        except InputError:
            if self.provider == "delimitedtext" and layer_score > 1:
                return self._read_features(progress)[0]
            raise
        if self.provider == "delimitedtext" and layer_score > text_table.known_names(text.header, known):
            return self._read_features(progress)[0]  # the user's own import settings do better
        if self.empty.geometries is None and not self.empty.is_subset and not self.is_edited:
            return _from_text(self.empty, text)
        table, fids = self._read_features(progress)
        header = text.header[: len(table.fields)]
        if self.is_edited or list(map(_ascii, header)) != list(map(_ascii, table.names)):
            return _with_real_header(table, known)
        # The delimited text provider numbers its features by line, OGR by record.
        first = 1 if self.provider == "ogr" else 0
        row_of = {fid: row for row, fid in enumerate(range(1, len(text.rows) + 1) if first else text.lines)}
        if not all(fid in row_of for fid in fids) or (first and text.lines[-1] != len(text.rows) + 1):
            return _with_real_header(table, known)
        rows = [row_of[fid] for fid in fids]
        cells, lines = [text.rows[row] for row in rows], [text.lines[row] for row in rows]
        return _from_text(table, replace(text, rows=cells, lines=lines))

    def _read_features(self, progress: Progress) -> tuple[Table, list[int]]:
        rows, geometries, fids = [], [], []
        for feature in self.features.getFeatures(self.request) if self.features else ():
            rows.append(feature.attributes())
            geometries.append(feature.geometry())
            fids.append(feature.id())
            if not len(rows) % 5000:
                progress.check()
                check_size(len(rows), MOST_ROWS, "rows", "Split the layer.")
        table = replace(
            self.empty, rows=rows, geometries=None if self.empty.geometries is None else geometries
        )
        if self.empty.is_subset and fids != sorted(fids):  # a selection comes in no order, and lines need one
            order: Any = sorted(range(len(fids)), key=fids.__getitem__)
            return replace(table.take(order), row_numbers=None), sorted(fids)
        return table, fids


def _ascii(name: str) -> str:
    return re.sub(r"[^a-z0-9]|^field_?\d+$", "", name.strip().lower())


def _from_text(table: Table, text: text_table.TextTable) -> Table:
    remarks = (f"{table.where()} is not UTF-8; it was read as Windows-1252.",) * (text.encoding == "cp1252")
    return replace(_typed(table, text.header, text.rows), lines=text.lines, remarks=remarks)


def _with_real_header(table: Table, known: Collection[str]) -> Table:
    """Drop a sheet's title and empty rows, and take the row under the title as the header."""
    rows = [[tidy(cell) if isinstance(cell, str) else plain(cell) for cell in row] for row in table.rows]
    candidates = [table.names, *rows[: text_table.HEADER_SEARCH_ROWS]]
    top = text_table.header_row(candidates, known)
    if text_table.known_names(candidates[top], known) <= text_table.known_names(table.names, known):
        top = 0
    keep: Any = [row for row in range(top, len(rows)) if not all(map(is_blank, rows[row]))]
    kept = table.take(keep)
    if top == 0:
        return kept
    cells = [["" if cell is None else str(cell) for cell in rows[row]] for row in keep]
    return _typed(replace(kept, row_numbers=None), [str(cell or "") for cell in candidates[top]], cells)


def _typed(table: Table, header: Sequence[str], cells: list[list[str]]) -> Table:
    """Give each column of text the type that all its cells have. Ids stay text."""
    texts = list(zip(*cells)) if cells else [() for _ in header]
    is_id = [header_key(name) in _ID_KEYS for name in header]
    marks = decimal_marks(cell for column, skip in zip(texts, is_id) if not skip for cell in column[:5000])
    fields, values, taken = [], [], set()
    for number, (name, column) in enumerate(zip(header, texts)):
        if not name and not any(column):
            continue
        name = name or f"field_{number + 1}"
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        kind, parsed = (str, None) if is_id[number] else _numbers(column, marks)
        fields.append(new_field(name, kind))
        values.append(parsed or [cell or None for cell in column])
    return replace(
        table, fields=fields, rows=[list(row) for row in zip(*values)], marks_seen=frozenset(marks)
    )


def _numbers(cells: Sequence[str], marks: set[str]) -> tuple[type, list[Any] | None]:
    try:
        numbers = [None if is_blank(cell) else parse_number(cell, marks) for cell in cells]
    except ValueError:
        return str, None
    filled = [cell for cell, number in zip(cells, numbers) if number is not None]
    if not all(cell.lstrip("+-").isdigit() for cell in filled):
        return float, numbers
    if not filled or any(len(cell) > 15 or (cell[0] == "0" and len(cell) > 1) for cell in filled):
        return str, None
    return int, [None if number is None else int(number) for number in numbers]
