"""Which layers can take results, and in what fields."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsField, QgsVectorDataProvider, QgsVectorLayer

from ...geodesy.errors import InputError
from ...tables.model.ownership import LONGEST_NAME
from ..compat import field_kind, new_field, tr
from ..saving.formats import LONGEST_SHAPEFILE_TEXT

# QGIS saves these by writing the whole file anew, with only what it understood of it.
_REWRITTEN_WHOLE = frozenset(
    {"CSV", "Delimited text file", "XLSX", "XLS", "ODS", "KML", "LIBKML", "GML", "GPX"}
)
_SHAPEFILE_WIDTHS = {float: (20, 9), int: (10, 0), str: (LONGEST_SHAPEFILE_TEXT, 0)}  # length and decimals
_LEAST_LOSS = 5e-5  # half of 0.1 mm


def is_shapefile(layer: QgsVectorLayer) -> bool:
    return "Shapefile" in layer.storageType()


def check_writable(target: QgsVectorLayer) -> None:
    if target.storageType() in _REWRITTEN_WHOLE:
        problem = tr(
            "Layer '{}' is a workbook or text file, which QGIS would rewrite whole, without its formulas and "
            "formats. Nothing was changed. Save the result as a file or sheet of its own, which has your "
            "columns too, or export the layer to a GeoPackage and write to that."
        )
        raise InputError(problem.format(target.name()))
    _require(target, QgsVectorDataProvider.Capability.ChangeAttributeValues)


def _require(target: QgsVectorLayer, capability: Any) -> None:
    if target.readOnly() or not target.dataProvider().capabilities() & capability:
        problem = tr(
            "Layer '{}' is read-only. Allow editing, or export it to a GeoPackage. Nothing was changed."
        )
        raise InputError(problem.format(target.name()))


def field_for(name: str, kind: type, target: QgsVectorLayer) -> QgsField:
    """A new field for the target."""
    _require(target, QgsVectorDataProvider.Capability.AddAttributes)
    stored_kind = kind if kind in (float, int) else str
    made = new_field(name, stored_kind)
    if is_shapefile(target):
        if len(name.encode()) > LONGEST_NAME:
            problem = tr("The name '{}' is too long for a Shapefile. Rename it. Nothing was changed.")
            raise InputError(problem.format(name))
        length, decimals = _SHAPEFILE_WIDTHS[stored_kind]
        made.setLength(length)
        made.setPrecision(decimals)
    return made


def fitted(values: list[Any], into: QgsField, target: QgsVectorLayer) -> list[Any]:
    """The values as the field will hold them, if that loses nothing that matters."""
    kind = field_kind(into)
    length = into.length()
    decimals = into.precision()
    has_widths = is_shapefile(target)

    def stored(value: Any) -> Any:
        if kind is str:
            text = str(value)
            if 0 < length < len(text.encode() if has_widths else text):
                raise ValueError
            return text
        if kind is None:
            raise ValueError
        number = kind(value)
        kept = round(number, decimals) if has_widths else number
        if abs(kept - float(value)) >= _LEAST_LOSS or (has_widths and len(f"{number:.0f}") > length):
            raise ValueError
        return kept

    found = []
    for value in values:
        try:
            found.append(None if value is None else stored(value))
        except (ValueError, TypeError):
            problem = tr(
                "Layer '{}', column '{}' ({}) cannot hold '{}'. Rename or remove that column. "
                "Nothing was changed."
            )
            raise InputError(problem.format(target.name(), into.name(), into.displayType(), value)) from None
    return found
