"""Reads what Processing was told of an output's destination, and refuses one that would destroy data."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...geodesy.errors import InputError, listing
from ...tables.staging import check_may_write, check_not_open, not_written
from . import geopackages
from .gdal_calls import layer_names
from .places import DATABASE_SUFFIXES, WORKBOOK_SUFFIXES, Claim, Place, holds_several_tables
from .workbooks.writing import sheet_name

_TABLE_SUFFIXES = (".csv", ".tsv", ".psv", ".shp", ".dbf", ".geojson", ".fgb", ".xls")
_TEMPORARY = "TEMPORARY_OUTPUT"
_PROVIDER = re.compile(r"(\w{3,}):(?://)?(.*)", re.DOTALL)


@dataclass(frozen=True)
class Destination:
    """Says where and in what format an output is saved.

    `place` is None for a temporary layer. `options` are Processing's options for creating the layer.
    """

    name: str
    place: Place | None = None
    driver: str = ""
    provider: str = ""
    uri: str = ""
    is_named: bool = False  # the user named the table within the file
    options: Mapping[str, Any] = field(default_factory=dict)
    definition: QgsProcessingOutputLayerDefinition | None = None

    @property
    def appends(self) -> bool:
        return self.definition is not None and self.definition.useRemapping()

    def swaps_file_of(self, place: Place) -> bool:
        """Return whether saving here puts a new file in place of the one that holds another place."""
        path = self.place.path if self.place else None
        if path is None or self.appends or path.suffix.lower() in DATABASE_SUFFIXES:
            return False
        return Place(path).overlaps(place)


def layer_destination(name: str, value: Any, context: QgsProcessingContext) -> Destination:
    """Parse the value of an output parameter into its place, format and options."""
    definition = value if isinstance(value, QgsProcessingOutputLayerDefinition) else None
    options = dict(definition.createOptions) if definition else {}
    text = _text(definition.sink if definition else value, context)
    if text in ("", _TEMPORARY) or text.startswith(("memory:", "/vsimem/")):
        return Destination(name)
    table = options.get("layerName") or ""
    if match := _PROVIDER.fullmatch(text):
        provider = match[1].replace("postgis", "postgres")
        text = match[2]
        if provider not in ("ogr", "spatialite"):
            place = Place.on_server(provider, text)
            return Destination(name, place, "", provider, text, True, options, definition)
        if (uri := QgsDataSourceUri(text)).database():
            text = uri.database()
            table = uri.table() or table
            options["geometryColumn"] = uri.geometryColumn()
            if not Path(text).parent.is_dir():
                raise not_written(name, text, "its folder does not exist")
        if provider == "spatialite":
            options.setdefault("DATASOURCE_OPTIONS", "SPATIALITE=YES")
    file, *extras = text.split("|")
    table = next(
        (extra.partition("=")[2] for extra in extras if extra.lower().startswith("layername=")), table
    )
    path, driver = _file_and_driver(file)
    table_name = (table or path.stem) if holds_several_tables(path) else ""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        table_name = sheet_name(table_name)
    options["layerName"] = table
    return Destination(name, Place(path, table_name), driver, "ogr", "", bool(table), options, definition)


def file_destination(name: str, path: str) -> Destination:
    return Destination(name, Place(Path(path)))


def _text(value: Any, context: QgsProcessingContext) -> str:
    """Return a parameter's value as text, evaluating it if it is an expression."""
    if isinstance(value, QgsProperty):
        return str(value.valueAsString(context.expressionContext())[0])
    return str(value or "")


def _file_and_driver(file: str) -> tuple[Path, str]:
    """Return a file's path and GDAL driver. A missing or unknown suffix is completed as QGIS does it."""
    suffix = Path(file).suffix[1:].lower()
    if not suffix:
        suffix = QgsProcessingUtils.defaultVectorExtension()
        file = f"{file}.{suffix}"
    driver = "CSV" if suffix in ("tsv", "psv") else QgsVectorFileWriter.driverForExtension(suffix)
    return (Path(file), driver) if driver else (Path(f"{file}.gpkg"), "GPKG")


def check_destinations(
    destinations: Sequence[Destination], extendable: Mapping[str, str], claims: Sequence[Claim]
) -> None:
    """Refuse, before the work, destinations that overlap, would destroy an input or cannot be written.

    `extendable` names, for each output, the input whose rows it has.
    """
    for number, destination in enumerate(destinations):
        place = destination.place
        if place is None:
            continue
        for earlier in destinations[:number]:
            if earlier.place and earlier.place.overlaps(place):
                raise InputError(
                    f"{earlier.name} and {destination.name} would overwrite each other in {place}. "
                    "Give each its own file or layer."
                )
        if not destination.appends:
            _check_inputs_survive(destination.name, place, extendable.get(destination.name), claims)
        if place.path is not None:
            try:
                _check_file(destination, place.path.resolve())
            except OSError as error:
                raise not_written(destination.name, place, error) from error


def _check_inputs_survive(name: str, place: Place, extended: str | None, claims: Sequence[Claim]) -> None:
    """Refuse to replace an input, unless the output extends that input and has all its rows."""
    for claim in (claim for claim in claims if claim.place.overlaps(place)):
        if claim.parameter != extended:
            raise InputError(
                f"{name} would replace {place}, which is the input {claim.parameter}. "
                "Choose another destination."
            )
        if not claim.is_whole:
            raise InputError(
                f"{name} would replace {place} with only the selected or filtered rows of {claim.parameter}. "
                "Choose another destination, and use 'Write back' to bring the results into that layer."
            )


def _check_file(destination: Destination, path: Path) -> None:
    """Refuse a file that is locked or read-only, or whose other contents would be lost."""
    check_may_write(path)
    suffix = path.suffix.lower()
    if suffix == ".txt" and destination.driver == "VDV":
        raise InputError(
            f"{destination.name} cannot be written to {path}: QGIS takes .txt for a format of timetables. "
            "For a table of text, choose .csv or .tsv."
        )
    if not path.exists():
        return
    if not destination.driver and holds_several_tables(path):
        raise InputError(f"{destination.name} would replace {path} with all its layers. Choose an HTML file.")
    if not destination.driver and suffix in _TABLE_SUFFIXES:
        raise InputError(f"{destination.name} would replace the table {path}. Choose another file.")
    if suffix in DATABASE_SUFFIXES:
        geopackages.check_not_locked(path)
        return
    check_not_open(path)
    if suffix in WORKBOOK_SUFFIXES:
        if destination.appends:
            raise InputError(
                f"{destination.name} cannot be appended to {path}: QGIS would rewrite the workbook without "
                "its formulas and formats. Choose a new sheet, as in book.xlsx|layername=Results."
            )
    elif destination.driver not in ("", "CSV") and not destination.appends:
        _check_single_layer(destination.name, path)


def _check_single_layer(name: str, path: Path) -> None:
    """Refuse a file of several layers in a format, such as KML, that can only be written whole."""
    layers = layer_names(path)
    if len(layers) > 1 and path.suffix.lower() != ".gpx":  # it always lists five
        raise InputError(
            f"{name} would replace {path} with its layers {listing(layers)}. Choose another file."
        )


def layers_at(place: Place, context: QgsProcessingContext) -> list[QgsVectorLayer]:
    """Return the open layers that show this place."""
    stores = [context.temporaryLayerStore(), *filter(None, [context.project()])]
    layers = [
        layer for store in stores for layer in store.mapLayers().values() if isinstance(layer, QgsVectorLayer)
    ]
    if place.path is not None:  # finding a layer's place may open its file
        layers = [layer for layer in layers if (file := Place.file_of(layer)) and file.overlaps(place)]
    return [
        layer for layer in layers if (shown_place := Place.of_layer(layer)) and shown_place.overlaps(place)
    ]


def check_not_edited(destination: Destination, context: QgsProcessingContext) -> None:
    """Refuse to replace a layer with unsaved edits, which would later be saved to the wrong rows."""
    if destination.place is None or destination.appends:
        return
    for layer in layers_at(destination.place, context):
        if layer.isModified():
            raise InputError(
                f"{destination.name} would replace the layer '{layer.name()}', which has unsaved edits. "
                "Save or discard them, or choose another destination."
            )
