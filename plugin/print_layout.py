"""Makes a print layout of some layers, which the user can go on editing in QGIS."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsHillshadeRenderer,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsPointXY,
    QgsPrintLayout,
    QgsProject,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRectangle,
    QgsSingleBandGrayRenderer,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QDate, Qt
from qgis.PyQt.QtGui import QFont

from ..geodesy.errors import InputError
from ..processing_provider.compat import set_font, tr
from ..reports.site_map import scale_length
from .canvas import WGS84
from .layer_roles import RESULT_MARK
from .map_crs import PLATE_CARREE, utm_zone

_PAGE = 297, 210  # millimetres, as are the boxes: left, top, width and height
_TITLE = 12, 8, 273, 10
_MAP = 16, 22, 206, 170
_LEGEND = 227, 20, 62, 120
_NORTH = 229, 152, 10, 14
_SCALE_BAR = 228, 170, 60, 11
_FACTS = 229, 182, 60, 16
_CAPTION = 16, 197, 273, 6
_MARGIN = 1.2  # around the layers, for their labels
_LONE_POINT_SCALE = 1000
_ROUND_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"
_TRUE_TO_SCALE = 0.02


def _font(size: float, is_bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSizeF(size)
    font.setBold(is_bold)
    return font


def _place(layout: QgsPrintLayout, item: QgsLayoutItem, name: str, box: tuple[int, int, int, int]) -> None:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(*box[:2]))
    item.attemptResize(QgsLayoutSize(*box[2:]))


def _extent(layers: Sequence[QgsMapLayer], crs: QgsCoordinateReferenceSystem) -> QgsRectangle:
    """Return the box around the layers' features in a CRS. It may be a single point."""
    boxes = []
    for layer in layers:
        request = QgsFeatureRequest().setNoAttributes()
        request.setDestinationCrs(crs, QgsProject.instance().transformContext())
        placed = (feature for feature in layer.getFeatures(request) if feature.hasGeometry())
        boxes += [feature.geometry().boundingBox() for feature in placed]
    if not boxes:
        raise InputError(tr("There is nothing on the map to print."))
    west = min(box.xMinimum() for box in boxes)
    south = min(box.yMinimum() for box in boxes)
    east = max(box.xMaximum() for box in boxes)
    north = max(box.yMaximum() for box in boxes)
    return QgsRectangle(west, south, east, north)


def _is_true_to_scale(crs: QgsCoordinateReferenceSystem, middle: QgsPointXY) -> bool:
    """Return whether a CRS is projected, and keeps north–south lengths at a place in WGS84."""
    if not crs.isValid() or crs.isGeographic():
        return False
    to_map = QgsCoordinateTransform(WGS84, crs, QgsProject.instance())
    south, north = (to_map.transform(middle.x(), middle.y() + step) for step in (-0.005, 0.005))
    metres = south.distance(north) * _metres_per_unit(crs)
    return bool(abs(metres / 1111.3 - 1) < _TRUE_TO_SCALE)


def _metres_per_unit(crs: QgsCoordinateReferenceSystem) -> float:
    return float(QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters))


def paper_crs(middle: QgsPointXY) -> QgsCoordinateReferenceSystem:
    """Return the project's CRS if a ruler can be used on it at a place in WGS84, and else the UTM zone."""
    own = QgsProject.instance().crs()
    return own if _is_true_to_scale(own, middle) else utm_zone(middle)


def _as_relief(dem: QgsRasterLayer) -> str:
    """Return a style that draws a DEM as a light relief."""
    twin = dem.clone()
    renderer = QgsHillshadeRenderer(twin.dataProvider(), 1, 315, 45)
    renderer.setZFactor(1 / 111_000 if dem.crs().isGeographic() else 1)
    renderer.setOpacity(dem.renderer().opacity())
    twin.setRenderer(renderer)
    # Transparency would lighten it too, but a PDF then shows dark seams where its tiles overlap.
    twin.brightnessFilter().setContrast(-30)
    twin.brightnessFilter().setBrightness(64)
    # The heights are smoothed before they are shaded. Else a map in another CRS shows the cells as stripes.
    twin.setResamplingStage(Qgis.RasterResamplingStage.Provider)
    twin.dataProvider().setZoomedInResamplingMethod(QgsRasterDataProvider.ResamplingMethod.Cubic)
    style = QgsMapLayerStyle()
    style.readFromLayer(twin)
    return str(style.xmlData())


def _background(layers: Sequence[QgsMapLayer]) -> list[QgsMapLayer]:
    """Return the project's other visible layers, without Plumbline's other results."""
    root = QgsProject.instance().layerTreeRoot()
    visible = (layer for layer in root.layerOrder() if root.findLayer(layer.id()).isVisible())
    return [layer for layer in visible if layer not in layers and not layer.customProperty(RESULT_MARK)]


def _add_map(
    layout: QgsPrintLayout, layers: Sequence[QgsMapLayer], dem: QgsRasterLayer | None, is_on_earth: bool
) -> QgsLayoutItemMap:
    """Add a map that holds the layers at a round scale. A local grid has no background."""
    item = QgsLayoutItemMap(layout)
    _place(layout, item, tr("Map"), _MAP)
    item.setFrameEnabled(True)
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    if is_on_earth:
        item.setCrs(paper_crs(_extent(layers, WGS84).center()))
    else:
        item.setCrs(QgsCoordinateReferenceSystem(PLATE_CARREE))
    item.setLayers([*layers, *(_background(layers) if is_on_earth else ())])
    item.setKeepLayerSet(True)
    if dem is not None and isinstance(dem.renderer(), QgsSingleBandGrayRenderer):  # it would print dark
        item.setKeepLayerStyles(True)
        item.setLayerStyleOverrides({dem.id(): _as_relief(dem)})
    item.setExtent(_at_round_scale(_extent(layers, item.crs()), _metres_per_unit(item.crs())))
    return item


def _at_round_scale(extent: QgsRectangle, metres_per_unit: float) -> QgsRectangle:
    """Return the map's extent at the largest round scale that shows this one with a margin."""
    width, height = (side / 1000 / metres_per_unit for side in _MAP[2:])  # on paper, in the map's unit
    needed = _MARGIN * max(extent.width() / width, extent.height() / height) or _LONE_POINT_SCALE
    decade = 10 ** math.floor(math.log10(needed))
    scale = next(step * decade for step in _ROUND_SCALES if step * decade >= needed)
    return QgsRectangle.fromCenterAndSize(extent.center(), scale * width, scale * height)


def _add_coordinates(item: QgsLayoutItemMap) -> None:
    """Write the coordinates along the map's left and lower edges."""
    grid = item.grid()
    step = scale_length(item.extent().width())
    grid.setEnabled(True)
    grid.setIntervalX(step)
    grid.setIntervalY(step)
    grid.setStyle(QgsLayoutItemMapGrid.GridStyle.FrameAnnotationsOnly)
    grid.setFrameStyle(QgsLayoutItemMapGrid.FrameStyle.InteriorTicks)
    grid.setFramePenSize(0.2)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationPrecision(0 if step >= 1 else 1)
    grid.setAnnotationTextFormat(QgsTextFormat.fromQFont(_font(7)))
    sides = QgsLayoutItemMapGrid.BorderSide
    grid.setAnnotationDirection(QgsLayoutItemMapGrid.AnnotationDirection.Vertical, sides.Left)
    for side in (sides.Top, sides.Right):
        grid.setAnnotationDisplay(QgsLayoutItemMapGrid.DisplayMode.HideAll, side)
    item.updateBoundingRect()


def _add_label(
    layout: QgsPrintLayout, name: str, text: str, font: QFont, box: tuple[int, int, int, int]
) -> None:
    label = QgsLayoutItemLabel(layout)
    label.setText(text)
    set_font(label, font)
    _place(layout, label, name, box)


def _add_legend(layout: QgsPrintLayout, map_item: QgsLayoutItemMap, layers: Sequence[QgsMapLayer]) -> None:
    """Add a legend with those symbols of the layers that are on the map."""
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(map_item)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        root.addLayer(layer)
    legend.setLegendFilterByMapEnabled(True)
    set_font(legend.rstyle(QgsLegendStyle.Style.Subgroup), _font(9, is_bold=True))
    set_font(legend.rstyle(QgsLegendStyle.Style.SymbolLabel), _font(8))
    legend.setStyleMargin(QgsLegendStyle.Style.SymbolLabel, QgsLegendStyle.Side.Left, 4)  # clear of a halo
    _place(layout, legend, tr("Legend"), _LEGEND)


def _add_scale_bar(layout: QgsPrintLayout, map_item: QgsLayoutItemMap) -> None:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(map_item)
    bar.setStyle("Single Box")
    metres = scale_length(map_item.scale() * 0.2)  # at most 50 mm on paper
    is_long = metres >= 2000
    units = QgsUnitTypes.DistanceUnit
    bar.setUnits(units.DistanceKilometers if is_long else units.DistanceMeters)
    bar.setUnitLabel("km" if is_long else "m")
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setUnitsPerSegment(metres / (2000 if is_long else 2))
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(QgsTextFormat.fromQFont(_font(8)))
    _place(layout, bar, tr("Scale"), _SCALE_BAR)


def _add_north(layout: QgsPrintLayout, map_item: QgsLayoutItemMap) -> None:
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(_NORTH_ARROW)
    arrow.setLinkedMap(map_item)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.GridNorth)
    _place(layout, arrow, tr("North"), _NORTH)


def _as_text(text: str) -> str:
    """Keep a label from taking a user's text for an expression or a date."""
    return text.replace("[%", "[\N{WORD JOINER}%").replace("$CURRENT", "$\N{WORD JOINER}CURRENT")


def _free_name(title: str) -> str:
    manager = QgsProject.instance().layoutManager()
    names = (title if number == 1 else f"{title} {number}" for number in count(1))
    return next(name for name in names if manager.layoutByName(name) is None)


def make_layout(
    layers: Sequence[QgsMapLayer],
    title: str,
    dem: QgsRasterLayer | None = None,
    is_sketch: bool = False,
    caption: str = "",
) -> QgsPrintLayout:
    """Add a sheet of A4 to the project's layouts, with a map of the `layers`, the topmost first.

    The other visible layers are its background, and a `dem` that QGIS shows in grey becomes a relief. Layers
    on a local grid get no north arrow, and those of a sketch no scale or coordinates either. A `caption`
    stands under the map.
    """
    layers = [layer for layer in layers if layer.isSpatial() and layer.featureCount()]
    project = QgsProject.instance()
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(_free_name(title))
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*_PAGE))
    is_on_earth = all(layer.crs().isValid() and layer.crs().authid() != PLATE_CARREE for layer in layers)
    map_item = _add_map(layout, layers, dem, is_on_earth)
    layout.setReferenceMap(map_item)
    heading = ": ".join(filter(None, (title, project.title() or project.baseName())))
    _add_label(layout, tr("Title"), _as_text(heading), _font(16, is_bold=True), _TITLE)
    _add_legend(layout, map_item, layers)
    facts = [tr("Sketch, not to scale")]
    if not is_sketch:
        _add_coordinates(map_item)
        _add_scale_bar(layout, map_item)
        variable = f"map_get(item_variables('{map_item.id()}'), 'map_scale')"
        grid_name = _as_text(map_item.crs().description()) if is_on_earth else tr("Local grid")
        facts = [f"1 : [% format_number({variable}, 0) %]", grid_name]
    if is_on_earth:
        _add_north(layout, map_item)
    facts.append(QDate.currentDate().toString(Qt.DateFormat.ISODate))
    _add_label(layout, tr("Notes"), "\n".join(facts), _font(8), _FACTS)
    if caption:
        _add_label(layout, tr("Caption"), _as_text(caption), _font(7), _CAPTION)
    layout.undoStack().stack().clear()
    project.layoutManager().addLayout(layout)
    return layout
