"""A control for each kind of parameter. Its value is None where the parameter is left at its default."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsMapLayerComboBox, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from ..computations.framework.job import Parameter
from ..computations.framework.parameters import Choice, Crs, Numeric, Switch
from ..computations.framework.raster_parameter import RasterInput
from ..processing_provider.call import crs_text
from ..processing_provider.compat import tr
from . import widgets


@dataclass(frozen=True)
class Editor:
    """Holds a parameter's widget, the function that reads its value, and the signal that it has changed."""

    widget: QWidget
    value: Callable[[], Any]
    changed: Any


def editor_for(parameter: Parameter[Any], value: Any) -> Editor:
    """Make the editor that suits a parameter, showing `value`."""
    if isinstance(parameter, Choice):
        editor = _choice(parameter, value)
    elif isinstance(parameter, Switch):
        editor = _switch(parameter, value)
    elif isinstance(parameter, Crs):
        editor = _crs(value)
    elif parameter.is_data or isinstance(parameter, RasterInput):
        editor = _layer(parameter, value)
    else:
        editor = _typed(parameter, value)
    editor.widget.setObjectName(parameter.name)
    editor.widget.setToolTip(tr(parameter.help_text))
    return editor


def number_text(value: float) -> str:
    """Format a number for editing, with the decimal mark of the user's locale."""
    return f"{value:.12g}".replace(".", widgets.decimal_mark())


def typed_number(text: str) -> float | str | None:
    """Parse a number with either decimal mark. What is no number stays text, which the run then refuses."""
    try:
        return float(text.replace(",", ".")) if text.strip() else None
    except ValueError:
        return text


def _choice(parameter: Choice, value: Any) -> Editor:
    combo = widgets.narrow(QComboBox())
    widgets.fill_choices(combo, parameter)
    widgets.set_value(combo, value)
    return Editor(combo, combo.currentData, combo.currentIndexChanged)


def _switch(parameter: Switch, value: Any) -> Editor:
    box = QCheckBox()
    box.setChecked(parameter.default if value is None else bool(value))
    return Editor(box, box.isChecked, box.toggled)


def _crs(value: Any) -> Editor:
    chooser = QgsProjectionSelectionWidget()
    chooser.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
    chooser.setCrs(QgsCoordinateReferenceSystem(str(value or "")))
    widgets.narrow(chooser.findChild(QComboBox))
    return Editor(chooser, lambda: crs_text(chooser.crs()), chooser.crsChanged)


def _layer(parameter: Parameter[Any], value: Any) -> Editor:
    combo = widgets.narrow(QgsMapLayerComboBox())
    filters = QgsMapLayerProxyModel.Filter
    combo.setFilters(filters.RasterLayer if isinstance(parameter, RasterInput) else filters.VectorLayer)
    combo.setAllowEmptyLayer(True)
    combo.setLayer(QgsProject.instance().mapLayer(str(value or "")))
    return Editor(
        combo, lambda: None if combo.currentLayer() is None else combo.currentLayer().id(), combo.activated
    )


def _typed(parameter: Parameter[Any], value: Any) -> Editor:
    """Make a line for typing a text or a number. An empty one shows the number that a run then takes."""
    line = QLineEdit(number_text(value) if isinstance(value, (int, float)) else str(value or ""))
    if not isinstance(parameter, Numeric):
        return Editor(line, lambda: line.text().strip() or None, line.textChanged)
    start = parameter.default if parameter.in_dialogs is None else parameter.in_dialogs
    if start is not None:
        line.setPlaceholderText(number_text(start))
    return Editor(line, lambda: typed_number(line.text()), line.textChanged)
