"""What differs between QGIS 3.22 and 4."""

from __future__ import annotations

from ctypes import c_int32
from datetime import datetime
from typing import Any

from qgis.core import Qgis, QgsField, QgsLayoutItemLabel, QgsLegendStyle, QgsPalLayerSettings, QgsTextFormat
from qgis.PyQt.QtCore import QCoreApplication, QDate, QDateTime, QMetaType, Qt, QTime, QVariant
from qgis.PyQt.QtGui import QFont

_FIELD_TYPES = {
    str: ("QString", "String"),
    float: ("Double", "Double"),
    int: ("LongLong", "LongLong"),
    c_int32: ("Int", "Int"),
    datetime: ("QDateTime", "DateTime"),
}


def new_field(name: str, kind: type) -> QgsField:
    """Make a field for values of that kind. QGIS names the types differently from 3.38."""
    modern, legacy = _FIELD_TYPES[kind]
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QMetaType.Type, modern))
    return QgsField(name, getattr(QVariant, legacy))


def field_kind(field: QgsField) -> type | None:
    """Return str, float or int for a field's type, and None for dates and the like."""
    if field.isNumeric():
        return float if field.type() == new_field("", float).type() else int
    return str if field.type() == new_field("", str).type() else None


def plain(value: Any) -> Any:
    """Return an attribute as a Python value: NULL is None, and Qt's dates and times are ISO text."""
    if isinstance(value, QVariant):
        return None if value.isNull() else value.value()
    if isinstance(value, (QDateTime, QDate, QTime)):
        has_fraction = not isinstance(value, QDate) and value.toString("zzz") != "000"
        return value.toString(Qt.DateFormat.ISODateWithMs if has_fraction else Qt.DateFormat.ISODate) or None
    return value


def label_placement(name: str) -> Any:
    """Return a way of placing labels by its name. QGIS keeps them elsewhere from 3.26."""
    return getattr(getattr(Qgis, "LabelPlacement", None) or QgsPalLayerSettings.Placement, name)


def set_font(part: QgsLayoutItemLabel | QgsLegendStyle, font: QFont) -> None:
    """Set the font of a layout's label or of a legend's style. Later versions want a text format."""
    if hasattr(part, "setTextFormat"):
        part.setTextFormat(QgsTextFormat.fromQFont(font))
    else:
        part.setFont(font)


def tr(text: str) -> str:
    """Translate a text into the user's language. A text without a translation stays English."""
    return QCoreApplication.translate("Plumbline", text)
