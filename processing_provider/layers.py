"""Reads a layer into a table, mending what QGIS's readers garble in typed text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingFeatureSourceDefinition,
    QgsProperty,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ..fieldfiles.text.text_table import known_names
from ..geodesy.arrays import Array
from ..geodesy.errors import InputError
from ..geodesy.progress import Progress
from ..tables.io.sources import Source, Vocabulary, with_real_header, with_text
from ..tables.io.text_files import TEXT_SUFFIXES, TextColumns, read_text
from ..tables.model.column import Column
from ..tables.model.findings import Remark
from ..tables.model.input_table import InputTable
from ..tables.model.table import Table
from ..tables.stage_folders import clear_killed_runs
from .call import Call, crs_text
from .saving.places import SERVERS, Place
from .sheets import likely_sheet, with_iso_dates, with_repeated_names, with_times_of_day
from .snapshots import Snapshot
from .time_zones import with_time_zones
from .transformations import routed_crs
from .vertical_crs import with_heights

_SHEET_SUFFIXES = {".xlsx", ".xls", ".ods"}


def text_file(value: Any) -> Path | None:
    """Return the delimited text file that a parameter's value names, or None."""
    if not isinstance(value, (str, Path)) or Path(value).suffix.lower() not in TEXT_SUFFIXES:
        return None
    return Path(value) if Path(value).is_file() else None


def restore_file(value: Any) -> None:
    """Put back a file that a parameter's value names, if a killed run has left it half swapped."""
    if isinstance(value, str) and Path(path := value.partition("|")[0]).suffix:
        clear_killed_runs(Path(path).parent)


def _request(layer: QgsVectorLayer, definition: Any) -> tuple[QgsFeatureRequest, bool]:
    """Return the request for the features that a run is to read, and whether it leaves any out."""
    request = QgsFeatureRequest()
    if definition is None:
        return request, bool(layer.subsetString())
    expression = getattr(definition, "filterExpression", "")  # from QGIS 3.32
    if expression:
        request.setFilterExpression(expression)
    if definition.selectedFeaturesOnly:
        matching = {feature.id() for feature in layer.getFeatures(request)} if expression else None
        selected = [fid for fid in layer.selectedFeatureIds() if matching is None or fid in matching]
        request = QgsFeatureRequest().setFilterFids(selected)
    request.setLimit(definition.featureLimit)
    is_limited = definition.selectedFeaturesOnly or definition.featureLimit >= 0
    return request, bool(layer.subsetString() or expression or is_limited)


def _encoding(layer: QgsVectorLayer) -> str:
    """Return the encoding that the user has set, or an empty text for QGIS's defaults, which say nothing."""
    name = layer.dataProvider().encoding()
    if layer.providerType() == "delimitedtext":
        name = QUrlQuery(QUrl(layer.source())).queryItemValue("encoding")
    return "" if name.lower() in ("system", "utf-8", "utf8") else name


def title_of(layer: QgsVectorLayer, place: Place | None) -> str:
    """Return a layer's name for messages. That is its table's, if Processing has named it after its file."""
    if place and place.path and place.table and layer.name() in (place.path.stem, place.path.name):
        return place.table
    return str(layer.name())


@dataclass(frozen=True)
class LayerSource(Source):
    """Holds a layer as it was when the run began, for reading in another thread."""

    place: Place | None
    typed_file: Path | None = None  # a text file or workbook
    snapshot: Snapshot | None = None
    provider: str = ""
    is_edited: bool = False
    is_whole_geopackage_table: bool = False
    encoding: str = ""

    @classmethod
    def of_call(cls, call: Call, name: str, columns: Sequence[Column] = ()) -> LayerSource:
        """Take the layer, text file or workbook that a parameter names. `columns` help to choose a sheet."""
        value = call.parameters.get(name)
        definition = None
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value, definition = value.source, value
        if isinstance(value, QgsProperty):
            value = value.value(call.context.expressionContext())[0]
        restore_file(value)
        path = text_file(value)
        remarks: tuple[Remark, ...] = ()
        if isinstance(value, str) and Path(value).suffix.lower() in _SHEET_SUFFIXES and Path(value).is_file():
            value, remarks = likely_sheet(Path(value), columns)
        layer = replace(call, parameters={name: str(path) if path else value}).get("VectorLayer", name)
        if layer is not None and layer.isValid():
            source = cls.of_layer(layer, name, definition)
            crs = with_heights(routed_crs(layer.crs(), call.context), layer)
            return replace(source, empty=replace(source.empty, crs=crs, remarks=remarks))
        if path:
            return cls(InputTable(path.stem, name, Table(())), Place(path), path)
        raise InputError(f"{name} cannot be opened: '{value}'. Choose a layer or a table file.")

    @classmethod
    def of_layer(cls, layer: QgsVectorLayer, name: str, definition: Any = None) -> LayerSource:
        """Take a snapshot of a layer, with the selection, filter and limit that `definition` asks for."""
        request, is_subset = _request(layer, definition)
        place = Place.of_layer(layer)
        empty = InputTable(
            title_of(layer, place) or name, name, Table(()), crs_text(layer.crs()), is_subset=is_subset
        )
        path = place and place.path
        is_text = layer.providerType() == "delimitedtext" or layer.storageType() == "CSV"
        typed_file = path if path and (is_text or path.suffix.lower() in _SHEET_SUFFIXES) else None
        is_edited = layer.isModified() or layer.fields().count() != layer.dataProvider().fields().count()
        is_stored = layer.storageType() == "GPKG" and not (is_subset or is_edited or layer.isEditable())
        snapshot = Snapshot.of(layer, request)
        return cls(
            empty, place, typed_file, snapshot, layer.providerType(), is_edited, is_stored, _encoding(layer)
        )

    @property
    def names(self) -> list[str]:
        """Return the fields' names as QGIS has them."""
        return [field.name() for field in self.snapshot.fields] if self.snapshot else []

    @property
    def is_spatial(self) -> bool:
        return self.snapshot is not None and self.snapshot.wkb_type is not None

    def close(self) -> None:
        """Let go of the layer's file, after which the source cannot be read any more."""
        if self.snapshot is not None:
            self.snapshot.close()

    def load(self, vocabulary: Vocabulary, progress: Progress) -> InputTable:
        """Read the table.

        The cells of a text file come from the file itself where its rows can be matched.
        """
        if self.typed_file and self.typed_file.suffix.lower() in _SHEET_SUFFIXES:
            table, fids = self._read_features(progress)
            if self.place and not self.is_edited:
                timed = with_times_of_day(table.data, fids, self.place)
                table = replace(table, data=with_repeated_names(timed, self.place))
            return with_real_header(replace(table, data=with_iso_dates(table.data)), vocabulary)
        text = self._read_text(self.typed_file, vocabulary) if self.typed_file else None
        if text is None:
            return self._read_features(progress)[0]
        if not (self.is_spatial or self.empty.is_subset or self.is_edited):
            return with_text(self.empty, text, vocabulary)
        table, fids = self._read_features(progress)
        rows = self._rows_in_file(text, fids)
        if rows is None:
            return with_real_header(table, vocabulary)
        return with_text(table, text.take(rows), vocabulary)

    def _read_text(self, path: Path, vocabulary: Vocabulary) -> TextColumns | None:
        """Read the text file, or return None where the user's own import settings find more known columns."""
        layer_score = known_names(self.names, vocabulary.sought) if self.provider == "delimitedtext" else 0
        try:
            text = read_text(path, vocabulary.sought, self.encoding, vocabulary.header)
        except InputError:
            if layer_score > 1:
                return None
            raise
        return None if layer_score > known_names(text.header, vocabulary.sought) else text

    def _rows_in_file(self, text: TextColumns, fids: Array) -> Array | None:
        """Return the file's row for each feature, or None unless the layer is plainly that file."""
        header = text.header[: len(self.names)]
        if (
            self.is_edited
            or not len(text.lines)
            or list(map(_ascii, header)) != list(map(_ascii, self.names))
        ):
            return None
        numbers = text.lines  # the delimited text provider numbers its features by line
        if self.provider == "ogr":  # and OGR by record
            numbers = np.arange(len(text.lines)) + 1
            if text.lines[-1] != len(text.lines) + 1:
                return None
        return numbers.searchsorted(fids) if np.isin(fids, numbers).all() else None

    def _read_features(self, progress: Progress) -> tuple[InputTable, Array]:
        """Read the features as a table in their saved order, and return it with their ids."""
        if self.snapshot is None:
            return self.empty, np.zeros(0, dtype=np.int64)
        stored = None
        if self.is_whole_geopackage_table and self.place:
            stored = self.snapshot.read_stored(self.place, self.empty.crs, progress)
        data, fids = stored or self.snapshot.read(self.empty.crs, progress)
        if self.provider == "ogr" and self.place and not self.typed_file:
            data = with_time_zones(data, fids, self.place)
        order = _saved_order(fids, self.empty.is_subset or self.provider in SERVERS)
        if (np.diff(order) < 0).any():
            data = data.take(order)
            fids = fids[order]
        return replace(self.empty, data=data), fids


def _saved_order(fids: Array, by_id: bool) -> Array:
    """Return the order that the features will have once they are saved.

    Unsaved features, whose ids count down from zero, go last. A selection, and a table on a server, come in
    no order at all, and are sorted `by_id`.
    """
    is_unsaved = fids < 0
    saved_rank = fids if by_id else np.arange(len(fids))
    return np.lexsort((np.where(is_unsaved, -fids, saved_rank), is_unsaved))


def _ascii(name: str) -> str:
    """Reduce a column's name to what survives any encoding. Names that QGIS made up become empty."""
    return re.sub(r"[^a-z0-9]|^field_?\d+$", "", name.strip().lower())
