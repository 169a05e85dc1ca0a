"""Which layers can take results, and in what fields."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsField, QgsVectorDataProvider, QgsVectorLayer

from ...geodesy.errors import InputError
from ...tables.model.ownership import LONGEST_NAME
from ..compat import field_kind, new_field, tr
from ..saving.earlier_results import ends_like_any_output
from ..saving.formats import LONGEST_SHAPEFILE_TEXT
from ..saving.server_tables import ADDED_COMMENT

# QGIS saves these by writing the whole file anew, with only what it understood of it.
_REWRITTEN_WHOLE = frozenset(
    {"CSV", "Delimited text file", "XLSX", "XLS", "ODS", "KML", "LIBKML", "GML", "GPX"}
)
_SHAPEFILE_WIDTHS = {float: (20, 9), int: (10, 0), str: (LONGEST_SHAPEFILE_TEXT, 0)}  # length and decimals
_POSTGRES_TYPES = {float: "float8", int: "int8", str: "text"}
_LEAST_LOSS = 5e-5  # half of 0.1 mm


def is_shapefile(layer: QgsVectorLayer) -> bool:
    return "Shapefile" in layer.storageType()


def is_rewritten_whole(layer: QgsVectorLayer) -> bool:
    """Return whether a layer is a workbook or text file, into which nothing can be written safely."""
    return layer.storageType() in _REWRITTEN_WHOLE


def check_writable(target: QgsVectorLayer) -> None:
    """Refuse a layer that is read-only, or that QGIS would rewrite whole."""
    if is_rewritten_whole(target):
        problem = tr(
            "Layer '{}' is a workbook or text file, which QGIS would rewrite whole, without its formulas and "
            "formats. Nothing was changed. Save the result as a file or sheet of its own, which has your "
            "columns too, or export the layer to a GeoPackage and write to that."
        )
        raise InputError(problem.format(target.name()))
    _require(target, QgsVectorDataProvider.Capability.ChangeAttributeValues)


def _require(target: QgsVectorLayer, capability: Any) -> None:
    """Refuse a layer that is read-only, or whose provider lacks the capability."""
    if target.readOnly() or not target.dataProvider().capabilities() & capability:
        problem = tr(
            "Layer '{}' is read-only. Allow editing, or export it to a GeoPackage. Nothing was changed."
        )
        raise InputError(problem.format(target.name()))


def field_for(name: str, kind: type, target: QgsVectorLayer) -> QgsField:
    """Make a new field for the target, with the type name or the width that its format needs."""
    _require(target, QgsVectorDataProvider.Capability.AddAttributes)
    stored_kind = kind if kind in (float, int) else str
    field = new_field(name, stored_kind)
    if target.providerType() == "postgres":
        field.setTypeName(_POSTGRES_TYPES[stored_kind])
        field.setLength(-1)  # as the server will report it; else QGIS takes it for another field
        if not ends_like_any_output(target.dataProvider().fields().names()):  # a result stays a result
            field.setComment(ADDED_COMMENT)
    if is_shapefile(target):
        if len(name.encode()) > LONGEST_NAME:
            problem = tr("The name '{}' is too long for a Shapefile. Rename it. Nothing was changed.")
            raise InputError(problem.format(name))
        length, decimals = _SHAPEFILE_WIDTHS[stored_kind]
        field.setLength(length)
        field.setPrecision(decimals)
    return field


def fitted(values: list[Any], into: QgsField, target: QgsVectorLayer) -> list[Any]:
    """Return the values as the field will hold them, and refuse any that would lose what matters."""
    kind = field_kind(into)
    length = into.length()
    decimals = into.precision()
    has_widths = is_shapefile(target)

    def stored(value: Any) -> Any:
        """Convert one value, and raise ValueError if it would be cut, or changed by 0.05 mm or more."""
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

    converted = []
    for value in values:
        try:
            converted.append(None if value is None else stored(value))
        except (ValueError, TypeError):
            problem = tr(
                "Layer '{}', column '{}' ({}) cannot hold '{}'. Rename or remove that column. "
                "Nothing was changed."
            )
            raise InputError(problem.format(target.name(), into.name(), into.displayType(), value)) from None
    return converted
