"""The layers that show the latest result. A rerun fills the same ones again."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsMemoryProviderUtils,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer

from ...geodesy.arrays import Array
from ...geodesy.progress import SILENT
from ...processing_provider.compat import tr
from ...processing_provider.saving import features
from ...processing_provider.styles import apply_style
from ...tables.model.table import Table
from ...tables.records.sketching import lacks_positions, sketched
from ..data_box import RESULT_MARK
from ..workspace import Workspace
from .shown_result import ShownOutput

_TITLE = "plumbline/title"


def _result_layers() -> dict[str, QgsVectorLayer]:
    """Return the project's layers that show a result, by their outputs' names."""
    layers = QgsProject.instance().mapLayers().values()
    return {layer.customProperty(RESULT_MARK): layer for layer in layers if layer.customProperty(RESULT_MARK)}


class ResultLayers:
    """Shows a result on the map, and calls `selected` with an output's name and the rows selected there."""

    def __init__(self, workspace: Workspace, selected: Callable[[str, list[int]], None]) -> None:
        self._workspace = workspace
        self._selected = selected
        self._fids: dict[str, list[int]] = {}  # by the output's name
        self._connections: list[Any] = []
        self.is_sketch = False

    def layer(self, name: str) -> QgsVectorLayer | None:
        return _result_layers().get(name)

    def show(self, outputs: Mapping[str, ShownOutput]) -> None:
        """Fill a layer for each output that has geometry. A network without positions is sketched."""
        tables = {name: shown.table.data for name, shown in outputs.items()}
        inputs = {name: shown.table for name, shown in outputs.items()}
        self.is_sketch = lacks_positions(inputs)
        if self.is_sketch:
            tables = {name: replace(tables[name], shapes=shapes) for name, shapes in sketched(inputs).items()}
        drawn = {name: table for name, table in tables.items() if table.shapes and any(table.shapes.wkb)}
        self._disconnect()
        self._remove([layer for name, layer in _result_layers().items() if name not in drawn])
        self._fids = {}
        for name in sorted(drawn, key=lambda name: -outputs[name].output.geometry):  # points go on top
            self._show_one(outputs[name], drawn[name])
        bring_into_view = self._workspace.messages.guarded(self._bring_into_view)
        QTimer.singleShot(50, bring_into_view)  # after QGIS's own zoom

    def _show_one(self, shown: ShownOutput, table: Table) -> None:
        name = shown.output.name
        layer = self._emptied_layer(name, table)
        features.add_features(layer.dataProvider(), table, SILENT)
        layer.updateExtents()
        title = tr(shown.output.label)
        layer.setCustomProperty(_TITLE, tr("{} (sketch)").format(title) if self.is_sketch else title)
        layer.setName(layer.customProperty(_TITLE))
        apply_style(shown.output.style, layer, shown.table.length_unit)
        source = self._workspace.data.layer(shown.output.extends)
        if source is not None and source.labelsEnabled() and not self.is_sketch:
            layer.setLabelsEnabled(False)  # else each station would be named twice
        layer.triggerRepaint()
        self._fids[name] = sorted(layer.allFeatureIds())
        self._connections.append(
            self._workspace.on(layer.selectionChanged, lambda: self._report_selection(name))
        )

    def _emptied_layer(self, name: str, table: Table) -> QgsVectorLayer:
        """Return the output's layer, without features and with the table's fields. It is made if need be."""
        fields, wkb_type, crs = features.layout(table)
        layer = self.layer(name)
        if layer is not None and layer.wkbType() == wkb_type:
            layer.removeSelection()
            provider = layer.dataProvider()
            provider.truncate()
            provider.deleteAttributes(provider.attributeIndexes())
            provider.addAttributes(list(fields))
            layer.updateFields()
            layer.setCrs(crs)
            return layer
        self._remove([] if layer is None else [layer])
        layer = QgsMemoryProviderUtils.createMemoryLayer(name, fields, wkb_type, crs)
        layer.setCrs(crs)
        layer.setReadOnly(True)
        layer.setCustomProperty(RESULT_MARK, name)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # a run brings it back
        QgsProject.instance().addMapLayer(layer, False)
        QgsProject.instance().layerTreeRoot().insertLayer(0, layer)
        return layer

    def _bring_into_view(self) -> None:
        """Zoom to the result, unless it is already in view at a useful scale."""
        canvas = self._workspace.canvas
        extent = QgsRectangle()
        extent.setMinimal()
        for layer in _result_layers().values():
            to_map = QgsCoordinateTransform(
                layer.crs(), canvas.mapSettings().destinationCrs(), QgsProject.instance()
            )
            try:
                extent.combineExtentWith(to_map.transformBoundingBox(layer.extent()))
            except QgsCsException:
                return
        in_view = canvas.extent()
        share = max(
            extent.width() / max(in_view.width(), 1e-12), extent.height() / max(in_view.height(), 1e-12)
        )
        is_seen = in_view.intersects(extent) and 0.02 < share < 50 and not 0.9 < share <= 1
        if not is_seen and max(extent.width(), extent.height()) > 0:
            canvas.setExtent(extent.buffered(0.12 * max(extent.width(), extent.height())))
        canvas.refresh()

    def _report_selection(self, name: str) -> None:
        layer = self.layer(name)
        if layer is not None:
            chosen = set(layer.selectedFeatureIds())
            self._selected(name, [row for row, fid in enumerate(self._fids.get(name, ())) if fid in chosen])

    def select(self, name: str, rows: Array) -> None:
        """Select these rows in one output's layer, and nothing in the others."""
        for output, layer in _result_layers().items():
            is_meant = output == name and output in self._fids
            layer.selectByIds([self._fids[output][row] for row in rows] if is_meant else [])

    def mark_stale(self) -> None:
        for layer in _result_layers().values():
            layer.setName(tr("{} (out of date)").format(layer.customProperty(_TITLE)))

    def clear(self) -> None:
        self._disconnect()
        self._remove([layer for name, layer in _result_layers().items() if name in self._fids])
        self._fids = {}
        if _result_layers():
            QTimer.singleShot(0, self._workspace.messages.guarded(self._remove_leftovers))

    def _remove_leftovers(self) -> None:
        """Remove the result layers of a saved project.

        If they were removed while the project is being read, QGIS would crash on saving it.
        """
        self._remove([layer for name, layer in _result_layers().items() if name not in self._fids])

    def _disconnect(self) -> None:
        while self._connections:
            self._workspace.off(self._connections.pop())

    def _remove(self, layers: list[QgsVectorLayer]) -> None:
        if layers:
            QgsProject.instance().removeMapLayers([layer.id() for layer in layers])
            self._workspace.canvas.refresh()
