"""Applies the declared map styles to layers."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from functools import singledispatch
from itertools import takewhile
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeatureRequest,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLayerTree,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsProperty,
    QgsReadWriteContext,
    QgsRuleBasedRenderer,
    QgsSimpleLineSymbolLayer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ..geodesy.arrays import Array
from ..reports.colours import DIVERGING, GREY, RAMP
from ..reports.headings import heading_of
from ..reports.map_styles import (
    ByRule,
    ByValue,
    ByWeight,
    Diverging,
    Magnified,
    Rose,
    Rule,
    Style,
    class_limits,
    known_points,
    local_origins,
    round_step,
)
from ..tables.model.column import Column
from ..tables.model.columns import ID
from .compat import plain, tr

_LENGTH_UNIT = "plumbline/length_unit"
_APPLIED = "plumbline/style"
_RANDOM_IDS = ("key", "id")
_LEAST_STEPS = {"m": 1e-4, "": 0.05}  # of a class, by its unit
_ALIKE = 0.1  # the share of the largest error within which errors are alike
_SHORT_HEADING = 12  # letters; a longer one would push the numbers out of the legend
_HALO_WIDTH = 6  # millimetres
_ROSE_ALPHA = 120  # of 255, so that the terrain shows through the sectors
_MINOR_SIZE = 1.2  # millimetres
_SCALE_FOR_ALL_LABELS = 3000
_MOST_LABELS = 2000
_SAMPLED_FEATURES = 50_000


def apply_style(
    style: Style, layer: QgsVectorLayer, length_unit: float = 1.0, with_labels: bool = True
) -> None:
    """Give a layer its declared style and labels. Its lengths are in a unit of `length_unit` metres."""
    if not layer.isSpatial():
        return
    layer.setCustomProperty(_LENGTH_UNIT, length_unit)
    minor = style.minor if isinstance(style, ByValue) else ""
    root = QgsRuleBasedRenderer.Rule(None)
    for level, rule in enumerate(_rules(style, layer)):
        symbol = _symbol(layer, rule)
        if minor and not (rule.known or rule.origin or rule.halo) and isinstance(symbol, QgsMarkerSymbol):
            size = QgsProperty.fromExpression(f"if({minor}, {_MINOR_SIZE}, {symbol.size()})")
            symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertySize, size)
        if isinstance(style, Rose):
            fill = symbol.color()
            fill.setAlpha(_ROSE_ALPHA)
            symbol.setColor(fill)
        symbol.symbolLayer(0).setRenderingPass(0 if isinstance(style, Rose) else level)
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, rule.filter, tr(rule.label)))
    renderer = QgsRuleBasedRenderer(root)
    if isinstance(style, Rose):
        outermost_first = QgsFeatureRequest.OrderByClause(f'"{style.radius.name}"', False)
        renderer.setOrderBy(QgsFeatureRequest.OrderBy([outermost_first]))
        renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)
    layer.setCustomProperty(_APPLIED, _fingerprint(layer))
    if with_labels:
        _label_stations(layer, minor)


def has_own_style(layer: QgsVectorLayer) -> bool:
    """Return whether the user has changed a layer's symbols since it got its declared style."""
    return bool(layer.customProperty(_APPLIED) != _fingerprint(layer))


def _fingerprint(layer: QgsVectorLayer) -> str:
    """Return a checksum of a layer's symbols, which stays the same when its project is saved and opened."""
    document = QDomDocument()
    renderer = layer.renderer()
    described = "" if renderer is None else _described(renderer.save(document, QgsReadWriteContext()))
    return hashlib.sha256(described.encode()).hexdigest()[:16]


def _described(node: Any) -> str:
    """Return an XML node as text with its attributes in order, which Qt would shuffle."""
    attributes, children = node.attributes(), node.childNodes()
    listed = (attributes.item(place) for place in range(attributes.count()))
    values = sorted((attribute.nodeName(), attribute.nodeValue()) for attribute in listed)
    own = [(name, value) for name, value in values if name not in _RANDOM_IDS]
    return f"{node.nodeName()}{own}{[_described(children.item(place)) for place in range(children.count())]}"


def _symbol(layer: QgsVectorLayer, rule: Rule) -> QgsSymbol:
    """Make the marker, line or fill that a rule describes."""
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    if rule.known:
        symbol = QgsMarkerSymbol.createSimple({"name": "equilateral_triangle", "outline_color": "white"})
    if rule.origin:
        symbol = QgsMarkerSymbol.createSimple({"name": "diamond", "outline_width": "0.4"})
    symbol.setColor(QColor(rule.colour))
    part = symbol.symbolLayer(0)
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        symbol.setWidth(0.5 * rule.size)
        part.setPenStyle(Qt.PenStyle.DashLine if rule.dashed else Qt.PenStyle.SolidLine)
        if rule.halo:
            symbol.appendSymbolLayer(_halo(rule.colour))
    elif layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        symbol.setSize(2.8 * rule.size)
    else:
        part.setStrokeColor(QColor(60, 60, 60, 160))
        part.setStrokeWidth(0.1)
        symbol.setOpacity(0.75)
    return symbol


def _halo(colour: str) -> QgsSimpleLineSymbolLayer:
    translucent = QColor(colour)
    translucent.setAlpha(70)
    halo = QgsSimpleLineSymbolLayer(translucent, _HALO_WIDTH)
    halo.setPenCapStyle(Qt.PenCapStyle.RoundCap)
    return halo


def _label_stations(layer: QgsVectorLayer, minor: str) -> None:
    """Label a point layer with its ids. The labels start switched off if there are very many."""
    id_fields = ID.find(layer.fields().names())
    if not id_fields or layer.geometryType() != QgsWkbTypes.GeometryType.PointGeometry:
        return
    text = QgsTextFormat()
    text.setSize(9)
    text.buffer().setEnabled(True)
    settings = QgsPalLayerSettings()
    settings.fieldName = layer.fields()[id_fields[0]].name()
    settings.isExpression = False
    settings.dist = 1.5
    settings.setFormat(text)
    if minor:
        is_shown = QgsProperty.fromExpression(f"NOT ({minor}) OR @map_scale < {_SCALE_FOR_ALL_LABELS}")
        settings.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Show, is_shown)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(layer.featureCount() <= _MOST_LABELS)


@singledispatch
def _rules(style: Style, layer: QgsVectorLayer) -> list[Rule]:
    """Return the rules that draw a layer in that style, the topmost last."""
    raise NotImplementedError


@_rules.register
def _by_rule(style: ByRule, layer: QgsVectorLayer) -> list[Rule]:
    return list(style.rules)


@_rules.register
def _by_value(style: ByValue, layer: QgsVectorLayer) -> list[Rule]:
    is_held = " OR ".join(f"({condition})" for condition in (style.known, style.origin) if condition)
    rules = _classes(layer, style.column, is_held and f"NOT coalesce({is_held}, false)")
    if style.on_top:
        rules.append(style.on_top)
    if style.known:  # above `on_top`, so that a suspect known point keeps its triangle
        rules.append(known_points(style.known))
    if style.origin and len(_sample(layer, style.column.name, style.origin)):
        rules.append(local_origins(style.origin))
    is_empty = f'"{style.column.name}" IS NULL'
    if style.empty and len(_sample(layer, style.column.name, is_empty)):
        rules.insert(0, Rule(style.empty, is_empty, GREY, 0.7, dashed=True))
    return rules


@_rules.register
def _rose(style: Rose, layer: QgsVectorLayer) -> list[Rule]:
    return _by_value(ByValue(style.column), layer)


@_rules.register
def _by_weight(style: ByWeight, layer: QgsVectorLayer) -> list[Rule]:
    return [*style.unused, *_classes(layer, style.column, f'"{style.column.name}" > 0', grow=True)]


@_rules.register
def _magnified(style: Magnified, layer: QgsVectorLayer) -> list[Rule]:
    times = plain(layer.maximumValue(layer.fields().indexOf(style.factor.name))) or 1
    return [Rule(f"× {times:,.0f}", "", style.colour)]


@_rules.register
def _diverging(style: Diverging, layer: QgsVectorLayer) -> list[Rule]:
    name, significant = style.column.name, f"{style.shown} AND {style.significant}"
    millimetres = 1000 * layer.customProperty(_LENGTH_UNIT)  # in the layer's unit
    classes = len(DIVERGING) // 2  # on each side
    changes = millimetres * _sample(layer, name, significant)
    step = round_step(np.abs(changes).max(initial=0.1) / classes)
    beneath = [replace(rule, filter=f"{style.shown} AND {rule.filter}") for rule in style.beneath]
    # The legend has an alarm only if some mark raises it.
    rules = [rule for rule in beneath if not rule.halo or len(_sample(layer, name, rule.filter))]
    for number, colour in enumerate(DIVERGING, -classes):
        low, high = number * step, (number + 1) * step
        if not (np.sign(changes) == np.sign(low + high)).any():  # the legend lacks a side without marks
            continue
        tests = [significant]
        if number > -classes:
            tests.append(f'"{name}" >= {low / millimetres!r}')
        if number < classes - 1:
            tests.append(f'"{name}" < {high / millimetres!r}')
        words = tr("sank {} – {} mm") if number < 0 else tr("rose {} – {} mm")
        label = words.format(*(f"{size:.10g}" for size in sorted((abs(low), abs(high)))))
        rules.append(Rule(label, " AND ".join(tests), colour, 1.5))
    return rules


def _sample(layer: QgsVectorLayer, name: str, condition: str) -> Array:
    """Return a field's values among the first features that meet the condition."""
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setLimit(_SAMPLED_FEATURES)
    if condition:
        request.setFilterExpression(condition)
    return np.array([plain(feature[name]) for feature in layer.getFeatures(request)], dtype=float)


def _classes(layer: QgsVectorLayer, column: Column, condition: str = "", grow: bool = False) -> list[Rule]:
    """Return classes with round limits, from yellow to violet, among the features that meet the `condition`.

    With `grow`, the symbols of higher classes are larger too.
    """
    first, *middle, last = map(QColor, RAMP)
    stops = [QgsGradientStop(place / (len(RAMP) - 1), colour) for place, colour in enumerate(middle, 1)]
    ramp = QgsGradientColorRamp(first, last, False, stops)
    name = column.name
    unit = column.unit if len(column.unit) < 6 else ""
    values = _sample(layer, name, condition)
    least_step = _LEAST_STEPS.get(unit, 0.01)
    if column.is_small:
        least_step = max(least_step, _ALIKE * np.abs(values[np.isfinite(values)]).max(initial=0))
    limits = class_limits(values, len(RAMP), least_step)
    scale = 1.0
    if unit == "m" and layer.customProperty(_LENGTH_UNIT) != 1:
        unit = "ft"
    elif unit == "m" and limits and max(map(abs, limits)) < 1:
        unit, scale = "mm", 1000.0
    rules = []
    for number, (low, high) in enumerate(zip(limits, limits[1:])):
        share = number / (len(limits) - 2) if len(limits) > 2 else 0.5
        tests = [f'"{name}" >= {low!r}' if number else f'"{name}" IS NOT NULL']
        if condition:
            tests.append(condition)
        if high < limits[-1]:
            tests.append(f'"{name}" < {high!r}')
        colour = ramp.color(0.3 + 0.7 * share if grow else share).name()
        size = 1 + 2.5 * share if grow else 1.0
        span = f"{scale * low:.10g} – {scale * high:.10g} {unit}".strip()
        heading = heading_of(column)
        label = f"{heading} {span}" if len(heading) <= _SHORT_HEADING else f"{span}: {heading}"
        rules.append(Rule(label, " AND ".join(tests), colour, size))
    return rules


def _put_under_points(layer: QgsVectorLayer, project: QgsProject) -> None:
    """Move a new layer down past the results that it would hide: lines go under points, areas under both."""
    node = project.layerTreeRoot().findLayer(layer.id())
    if node is None:
        return
    group = node.parent()
    place = group.children().index(node)

    def would_hide(sibling: Any) -> bool:
        other = sibling.layer() if QgsLayerTree.isLayer(sibling) else None
        if other is None or not other.customProperty(_APPLIED):
            return False
        return bool(other.geometryType() < layer.geometryType())

    if hidden := list(takewhile(would_hide, group.children()[place + 1 :])):
        group.insertChildNode(place + len(hidden) + 1, node.clone())
        group.removeChildNode(node)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles an output when Processing loads it into the project."""

    def __init__(self, style: Style, length_unit: float) -> None:
        super().__init__()
        self._length_unit = length_unit
        self._style = style

    def postProcessLayer(self, layer: QgsVectorLayer, context: Any, feedback: Any) -> None:
        apply_style(self._style, layer, self._length_unit)
        if layer.isSpatial() and context.project() is not None:
            _put_under_points(layer, context.project())
        layer.triggerRepaint()


# Processing owns the C++ half of a styler; its Python half must stay alive as long.
_stylers: list[_Styler] = []


def style_when_loaded(
    context: QgsProcessingContext, destination: str, style: Style, length_unit: float
) -> None:
    """Have an output styled, if Processing is going to load it."""
    if context.willLoadLayerOnCompletion(destination):
        styler = _Styler(style, length_unit)
        _stylers[:] = [*(alive for alive in _stylers if not sip.isdeleted(alive)), styler]
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(styler)
