"""The symbols and labels of the plan's layers. They match those that the canvas shows during a drag."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsSimpleLineSymbolLayer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ...geodesy.planning.assessment import Assessment
from ...processing_provider.compat import label_placement, tr
from ..map_notes import INK, LINE_INK
from .looks import Mark, Stroke, words_for

_PER_PIXEL = 25.4 / 96  # millimetres
_SHAPES = {Mark.FIXED: ("equilateral_triangle", 5.0), Mark.DETACHED: ("diamond", 4.2)}


def _marker(mark: Mark) -> QgsSymbol:
    shape, size = _SHAPES.get(mark, ("circle", 3.4))
    outline = {"outline_color": "white", "outline_width": "0.35"}
    return QgsMarkerSymbol.createSimple({"name": shape, "size": str(size), "color": mark.value, **outline})


def _line(stroke: Stroke) -> QgsSymbol:
    """Make a line on a pale casing, which keeps it apart from a DEM of any brightness."""
    colour, width, pattern = stroke.value
    casing = QgsSimpleLineSymbolLayer(QColor(255, 255, 255, 130), (width + 1.5) * _PER_PIXEL)
    symbol = QgsLineSymbol()  # given a list of its parts, it would not own them, and QGIS would crash
    symbol.changeSymbolLayer(0, casing)
    symbol.appendSymbolLayer(QgsSimpleLineSymbolLayer(QColor(colour), width * _PER_PIXEL, pattern))
    return symbol


def _labels(is_of_stations: bool) -> QgsVectorLayerSimpleLabeling:
    text = QgsTextFormat()
    text.setSize(9 if is_of_stations else 8)
    text.setColor(QColor(INK if is_of_stations else LINE_INK))
    text.buffer().setEnabled(True)
    settings = QgsPalLayerSettings()
    settings.fieldName = "label"
    settings.setFormat(text)
    settings.placement = label_placement("AroundPoint" if is_of_stations else "Line")
    settings.priority = 9 if is_of_stations else 3
    settings.dist = 2.8 if is_of_stations else 0.5
    settings.obstacleSettings().setFactor(1 if is_of_stations else 0.5)  # labels keep off sights if they can
    return QgsVectorLayerSimpleLabeling(settings)


def style_layer(layer: QgsVectorLayer, is_of_stations: bool) -> None:
    """Give a new layer of the plan a symbol for each `state`, and its labels."""
    if is_of_stations:
        symbols = {mark.name: _marker(mark) for mark in Mark}
    else:
        symbols = {stroke.name: _line(stroke) for stroke in reversed(Stroke)}
    classes = [QgsRendererCategory(name.lower(), symbol, "") for name, symbol in symbols.items()]
    layer.setRenderer(QgsCategorizedSymbolRenderer("state", classes))
    layer.setLabeling(_labels(is_of_stations))
    layer.setLabelsEnabled(True)


def name_fields(layer: QgsVectorLayer, is_of_stations: bool) -> None:
    """Give a new layer's fields headings with their units, and its features a name for lists and forms."""
    headings = {
        "id": tr("Station"),
        "height": tr("Height [m]"),
        "fixed": tr("Fixed"),
        "mast": tr("Mast [m]"),
        "dem_h": tr("DEM height [m]"),
        "plan_sd": tr("Error [m]"),
        "sights": tr("Sights"),
        "from_id": tr("From"),
        "to_id": tr("To"),
        "length": tr("Length [m]"),
        "clearance": tr("Clearance [m]"),
        "equiv_h": tr("Equiv. h [m]"),
        "planned": tr("Observe"),
        "state": tr("State"),
        "label": tr("Label"),
    }
    for index, name in enumerate(layer.fields().names()):
        layer.setFieldAlias(index, headings.get(name, ""))
    layer.setDisplayExpression("id" if is_of_stations else "from_id || ' – ' || to_id")


def name_classes(layer: QgsVectorLayer, is_of_stations: bool, assessment: Assessment) -> None:
    """Name a layer's classes by the plan's target, unless the user has styled it in another way."""
    renderer = layer.renderer()
    if not isinstance(renderer, QgsCategorizedSymbolRenderer) or renderer.classAttribute() != "state":
        return
    words = words_for(assessment.plan.settings.target)
    for near in (Mark.MEETS, Mark.NEAR):
        words[near] = tr("error {}").format(words[near])
    words[Mark.FAR] = tr("error {}").format(f"> {2000 * assessment.plan.settings.target:g} mm")
    names = {look.name.lower(): words[look] for look in (Mark if is_of_stations else Stroke)}
    for place, category in enumerate(renderer.categories()):
        name = names.get(category.value(), category.label())
        if name != category.label() and (is_of_stations or not category.label()):
            renderer.updateCategoryLabel(place, name)
            layer.legend().itemsChanged.emit()
