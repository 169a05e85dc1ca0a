"""The layers that show a result. They live in a GeoPackage, and a rerun fills the same ones again."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpressionContextUtils,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QTimer

from ...computations.framework.outputs import TableOutput
from ...geodesy.arrays import Array
from ...processing_provider.compat import tr
from ...processing_provider.saving.features import layout
from ...processing_provider.saving.new_geopackage import update_geopackage
from ...processing_provider.styles import apply_style, has_own_style
from ...reports.map_styles import SHOWN_CAUSE, ByValue, Style, suspects
from ...tables.model import columns
from ...tables.model.table import Table
from ...tables.records.sketching import lacks_positions, sketched
from ..job_files import move_layer, package_of, table_name
from ..layer_roles import RESULT_MARK
from ..workspace import Workspace
from .framing import Framing
from .shown_result import ShownOutput

_TITLE = "plumbline/title"
_GIVEN_NAME = "plumbline/name"
_IS_LOCAL = "plumbline/local"
TABLE = "plumbline/table"
_SUSPECT_SIZE = 1.9  # it shows around a known point's triangle, and still fits the legend


def result_layers() -> list[QgsVectorLayer]:
    """Return the project's layers that show any result."""
    layers = QgsProject.instance().mapLayers().values()
    return [layer for layer in layers if layer.customProperty(RESULT_MARK)]


def layers_in(package: Path | None) -> dict[str, QgsVectorLayer]:
    """Return the result layers of a GeoPackage, by their outputs' names."""
    own = (layer for layer in result_layers() if package and package_of(layer) == package)
    return {layer.customProperty(RESULT_MARK): layer for layer in own}


def _is_visible(layer: QgsVectorLayer) -> bool:
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    return node is not None and node.isVisible()


def _has_lost_labels(layer: QgsVectorLayer) -> bool:
    """Return whether a layer is labelled by a field that it no longer has."""
    if not isinstance(layer.labeling(), QgsVectorLayerSimpleLabeling):
        return False
    settings = layer.labeling().settings()
    return not settings.isExpression and settings.fieldName not in layer.fields().names()


def _style_of(output: TableOutput) -> Style:
    """Return an output's style. In a layer of adjusted heights, the panel can also mark suspect points."""
    style = output.style
    if isinstance(style, ByValue) and style.column is columns.SD_H and style.on_top is None:
        return replace(style, on_top=replace(suspects(), size=_SUSPECT_SIZE))
    return style


def _rename(layer: QgsVectorLayer, name: str) -> None:
    """Name a layer, unless the user has given it a name of their own."""
    if layer.name() == layer.customProperty(_GIVEN_NAME, layer.name()):
        layer.setName(name)
        layer.setCustomProperty(_GIVEN_NAME, name)


class ResultLayers:
    """Shows a result on the map, and calls `selected` with an output's name and the rows selected there."""

    def __init__(self, workspace: Workspace, selected: Callable[[str, list[int]], None]) -> None:
        self._workspace = workspace
        self._selected = selected
        self._layer_ids: dict[str, str] = {}  # by the output's name
        self._fids: dict[str, list[int]] = {}
        self._connections: list[Any] = []
        self.framing = Framing(workspace)
        self.is_sketch = False

    def layer(self, name: str) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(self._layer_ids.get(name, ""))

    @property
    def shown(self) -> dict[str, QgsVectorLayer]:
        """The layers of the result on show, by their outputs' names."""
        return {name: layer for name in self._layer_ids if (layer := self.layer(name)) is not None}

    @property
    def is_local(self) -> bool:
        """Whether a result in the project lies on a local grid, and so far from any terrain."""
        return any(layer.customProperty(_IS_LOCAL) in (True, "true") for layer in result_layers())

    def show(self, outputs: Mapping[str, ShownOutput], package: Path) -> None:
        """Save the outputs in a GeoPackage, and show the main ones, as a sketch if they lack positions."""
        self.let_go()
        tables = {name: shown.table.data for name, shown in outputs.items()}
        inputs = {name: shown.table for name, shown in outputs.items() if shown.output.by_default}
        self.is_sketch = lacks_positions(inputs)
        if self.is_sketch:
            tables |= {
                name: replace(tables[name], shapes=shapes) for name, shapes in sketched(inputs).items()
            }
        drawn = [name for name in inputs if (shapes := tables[name].shapes) and any(shapes.wkb)]
        wanted = {name: table_name(outputs[name].output) for name in drawn}
        earlier = layers_in(package)
        kept = {name: old for name, old in earlier.items() if old.customProperty(TABLE) == wanted.get(name)}
        is_new = not any(map(_is_visible, kept.values()))
        self._remove([layer for name, layer in earlier.items() if name not in kept])
        update_geopackage(package, {table_name(outputs[name].output): tables[name] for name in tables})
        for name in sorted(drawn, key=lambda name: -outputs[name].output.geometry):  # points go on top
            layer = kept[name] if name in kept else self._new_layer(outputs[name].output, package)
            self._fill(layer, outputs[name], tables[name], package, name not in kept)
        if is_new:
            self._hide_other_results()
        bring_into_view = self._workspace.messages.guarded(partial(self.bring_into_view, is_new))
        QTimer.singleShot(50, bring_into_view)  # after QGIS's own zoom

    def bring_into_view(self, is_new: bool = False) -> None:
        self.framing.show_result(list(self.shown.values()), is_new)

    def _new_layer(self, output: TableOutput, package: Path) -> QgsVectorLayer:
        """Add a layer for an output to the project, in the group of its GeoPackage."""
        project = QgsProject.instance()
        options = QgsVectorLayer.LayerOptions(project.transformContext(), False)
        options.skipCrsValidation = True
        layer = QgsVectorLayer(f"{package}|layername={table_name(output)}", output.name, "ogr", options)
        layer.setCustomProperty(RESULT_MARK, output.name)
        layer.setCustomProperty(TABLE, table_name(output))
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # saving the project makes it last
        root = project.layerTreeRoot()
        group = root.findGroup(package.stem)
        if group is None:
            group = root.insertGroup(0, package.stem)
        project.addMapLayer(layer, False)
        group.insertLayer(0, layer)
        for is_expanded in (False, True):  # the view ignored the state while the group was empty
            group.setExpanded(is_expanded)
        return layer

    def _fill(
        self, layer: QgsVectorLayer, shown: ShownOutput, table: Table, package: Path, is_new: bool
    ) -> None:
        """Have a layer show its table as it is now. A style that the user has changed stays."""
        name = shown.output.name
        node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
        was_expanded = node is not None and node.isExpanded()
        keeps_style = not is_new and has_own_style(layer)
        if not is_new:
            layer.removeSelection()
            layer.setSubsetString("")  # a filter would hide rows that the table selects
            move_layer(layer, package)
        *_, crs = layout(table)
        layer.setCrs(crs)
        layer.setCustomProperty(_IS_LOCAL, not crs.isValid())
        layer.setReadOnly(True)  # the next run would overwrite any edit
        title = tr(shown.output.label)
        layer.setCustomProperty(_TITLE, tr("{} (sketch)").format(title) if self.is_sketch else title)
        _rename(layer, layer.customProperty(_TITLE))
        if not keeps_style:
            apply_style(
                _style_of(shown.output),
                layer,
                shown.table.length_unit,
                with_labels=is_new or _has_lost_labels(layer),
            )
        if was_expanded:  # QGIS folds a legend that grows to ten entries
            node.setExpanded(True)
        source = self._workspace.data.layer(shown.output.extends)
        if is_new and source is not None and source.labelsEnabled() and not self.is_sketch:
            layer.setLabelsEnabled(False)  # else each station would be named twice
        layer.triggerRepaint()
        self._layer_ids[name] = layer.id()
        self._fids[name] = _fids_by_row(layer, table)
        self._connections.append(
            self._workspace.on(layer.selectionChanged, partial(self._report_selection, name))
        )

    def _hide_other_results(self) -> None:
        root = QgsProject.instance().layerTreeRoot()
        for layer in result_layers():
            if (node := root.findLayer(layer.id())) is not None:
                node.setItemVisibilityChecked(layer.id() in self._layer_ids.values())

    def _report_selection(self, name: str) -> None:
        layer = self.layer(name)
        if layer is not None:
            chosen = set(layer.selectedFeatureIds())
            self._selected(name, [row for row, fid in enumerate(self._fids.get(name, ())) if fid in chosen])

    def select(self, name: str, rows: Array) -> None:
        """Select these rows in one output's layer, and nothing in the others."""
        for output, layer in self.shown.items():
            layer.selectByIds([self._fids[output][row] for row in rows] if output == name else [])

    def mark_cause(self, name: str, rows: Array | None) -> None:
        """Have only these rows of an output stand out. With None, all its suspect rows do."""
        layer = self.shown[name]
        fids = "" if rows is None else "," + "".join(f"{self._fids[name][row]}," for row in rows)
        QgsExpressionContextUtils.setLayerVariable(layer, SHOWN_CAUSE, fids)
        layer.triggerRepaint()

    def mark_stale(self) -> None:
        for layer in self.shown.values():
            _rename(layer, tr("{} (out of date)").format(layer.customProperty(_TITLE)))

    def let_go(self) -> None:
        """Stop following the layers. They stay in the project."""
        while self._connections:
            self._workspace.off(self._connections.pop())
        self._layer_ids, self._fids = {}, {}

    def remove_leftovers(self) -> None:
        """Remove the empty temporary layers in which release 1.1.0 showed its results.

        If they were removed while the project is being read, QGIS would crash on saving it.
        """
        self._remove([layer for layer in result_layers() if layer.providerType() == "memory"])

    def _remove(self, layers: list[QgsVectorLayer]) -> None:
        if layers:
            QgsProject.instance().removeMapLayers([layer.id() for layer in layers])
            self._workspace.canvas.refresh()


def _fids_by_row(layer: QgsVectorLayer, table: Table) -> list[int]:
    """Return the feature id of each row. A column of the table may have become the layer's key."""
    keys = [layer.fields()[index].name() for index in layer.primaryKeyAttributes()]
    if keys and keys[0] in table.names and not table.field(keys[0]).empty.any():
        return list(map(int, table[keys[0]]))
    return sorted(layer.allFeatureIds())
