"""The layers that follow the plan. They live in a GeoPackage, so that they open without the plugin too."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...geodesy.errors import InputError
from ...geodesy.planning.assessment import Assessment
from ...processing_provider.compat import plain, tr
from ..job_files import package_for_results, package_of
from ..layer_roles import RESULT_MARK
from ..results.map_layers import TABLE, result_layers
from ..results.packages import beside_project
from ..workspace import Workspace
from .layer_rows import SIGHTS, STATIONS, Kind, Row
from .layer_styles import name_classes, name_fields, style_layer

_KINDS = STATIONS, SIGHTS  # the topmost first
_MUTED = "plumbline/labels_off"


def layer_of(kind: Kind) -> QgsVectorLayer | None:
    """Return the project's layer of this kind, or None."""
    return next((layer for layer in result_layers() if layer.customProperty(RESULT_MARK) == kind.table), None)


def _write_empty(kind: Kind, package: Path) -> None:
    """Add an empty table of this kind to a GeoPackage, which is made if need be."""
    fields = "&".join(f"field={name}:{field_type}" for name, field_type in kind.fields.items())
    pattern = QgsVectorLayer(f"{kind.geometry}?crs=EPSG:4326&{fields}", kind.table, "memory")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = kind.table
    if package.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    context = QgsProject.instance().transformContext()
    error, problem, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(pattern, str(package), context, options)
    if error != QgsVectorFileWriter.WriterError.NoError:
        raise InputError(tr("The plan's layers could not be written to {}: {}").format(package, problem))


def _add_to_project(kind: Kind, source: str) -> QgsVectorLayer:
    """Add a styled layer to the plan's group, which is made at the top of the tree."""
    layer = QgsVectorLayer(
        source, tr("Planned stations") if kind is STATIONS else tr("Planned sights"), "ogr"
    )
    layer.setCustomProperty(RESULT_MARK, kind.table)
    layer.setCustomProperty(TABLE, kind.table)
    layer.setReadOnly(True)  # the next change of the plan would overwrite any edit
    style_layer(layer, kind is STATIONS)
    name_fields(layer, kind is STATIONS)
    project = QgsProject.instance()
    group = project.layerTreeRoot().findGroup(tr("Plan"))
    if group is None:
        group = project.layerTreeRoot().insertGroup(0, tr("Plan"))
    group.insertLayer(0 if kind is STATIONS else -1, project.addMapLayer(layer, False))
    group.findLayer(layer.id()).setExpanded(False)  # the panel has the legend
    group.setExpanded(False)
    group.setExpanded(True)  # the tree view opens a group only on a change
    return layer


def _whole_layers() -> list[QgsVectorLayer]:
    """Return the plan's layers. Those that were removed, or have lost their file, are made again."""
    layers = [layer_of(kind) for kind in _KINDS]
    is_whole = [layer is not None and layer.isValid() for layer in layers]
    packages = (package_of(layer) for layer, whole in zip(layers, is_whole) if whole)
    package = next(packages, None) or package_for_results("plan_layers")
    for kind, layer, whole in zip(_KINDS, layers, is_whole):
        if whole:
            continue
        _write_empty(kind, package)
        source = f"{package}|layername={kind.table}"
        if layer is None:
            _add_to_project(kind, source)
        else:
            layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    return [layer_of(kind) for kind in _KINDS]


def _fill(layer: QgsVectorLayer, kind: Kind, rows: list[Row]) -> None:
    """Replace a layer's features by these rows, unless it has them already."""
    subset = layer.subsetString()
    if subset:  # the user's filter would hide old features from their replacement
        layer.setSubsetString("")
    old = list(layer.getFeatures())
    stored = [(feature.geometry().asWkb(), [plain(feature[name]) for name in kind.fields]) for feature in old]
    is_written = True
    if stored != [(row.geometry.asWkb(), row.values) for row in rows]:
        features = [_feature(layer, kind, row) for row in rows]
        provider = layer.dataProvider()
        is_emptied = provider.deleteFeatures([feature.id() for feature in old])
        is_written = is_emptied and (not features or provider.addFeatures(features)[0])
        layer.removeSelection()
        layer.reload()  # so that an open attribute table follows
        layer.updateExtents()
        layer.triggerRepaint()
    if subset:
        layer.setSubsetString(subset)
    if not is_written:
        problem = tr("Close it in other programs, or remove the layers.")
        raise InputError(
            tr("The plan's layers could not be written to {}: {}").format(package_of(layer), problem)
        )


def _feature(layer: QgsVectorLayer, kind: Kind, row: Row) -> QgsFeature:
    feature = QgsFeature(layer.fields())
    feature.setGeometry(QgsGeometry(row.geometry))
    for name, value in zip(kind.fields, row.values):
        feature[name] = value
    return feature


class PlanLayers:
    """Keeps the plan's layers up to date. They hold `followed`, which is `shown` unless they are hidden."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.followed: Assessment | None = None
        self._is_hidden = False
        workspace.on(QgsProject.instance().writeProject, self._bring_home)
        workspace.on(QgsProject.instance().layersRemoved, self._check_removal)

    @property
    def layers(self) -> list[QgsVectorLayer]:
        """The plan's layers that are in the project, the topmost first."""
        return [layer for layer in map(layer_of, _KINDS) if layer is not None]

    @property
    def shown(self) -> Assessment | None:
        return None if self._is_hidden else self.followed

    def follow(self, assessment: Assessment) -> None:
        """Have the layers show this assessment."""
        self.followed = None
        for kind, layer in zip(_KINDS, _whole_layers()):
            _fill(layer, kind, kind.rows(assessment))
            name_classes(layer, kind is STATIONS, assessment)
        self.followed = assessment
        self._label_once(assessment.plan.names)

    def empty(self) -> None:
        """Take all features out of the layers. They stay, with their styles and their places in layouts."""
        self.followed = None
        for kind in _KINDS:
            if (layer := layer_of(kind)) is not None and layer.isValid():
                _fill(layer, kind, [])
        self._label_once([])

    def tick(self) -> None:
        """Switch the layers on in the project's tree."""
        for layer in self.layers:
            if (node := QgsProject.instance().layerTreeRoot().findLayer(layer.id())) is not None:
                node.setItemVisibilityCheckedParentRecursive(True)

    def hide(self) -> None:
        """Take the layers off the canvas, though not out of the tree, while something else is drawn."""
        canvas = self._workspace.canvas
        own = self.layers
        if own and not self._is_hidden:
            self._is_hidden = True
            canvas.setLayers([layer for layer in canvas.layers() if layer not in own])

    def unhide(self) -> None:
        if self._is_hidden:
            self._is_hidden = False
            root = QgsProject.instance().layerTreeRoot()
            in_order = root.layerOrder()
            self._workspace.canvas.setLayers(
                [layer for layer in in_order if root.findLayer(layer).isVisible()]
            )

    def _label_once(self, names: list[str]) -> None:
        """Keep the station layer's labels off for as long as the plan has most of its stations."""
        data = self._workspace.data
        source = data.layer("STATIONS")
        ids = set(data.station_ids()) if names else set()
        is_in_plan = 2 * len(ids.intersection(names)) > len(ids)
        for layer in QgsProject.instance().mapLayers().values():
            is_muted = bool(layer.customProperty(_MUTED))
            if layer is source and is_in_plan:
                if not is_muted and layer.labelsEnabled():
                    _set_labels(layer, False)
            elif is_muted:
                _set_labels(layer, True)

    def _check_removal(self) -> None:
        if len(self.layers) < len(_KINDS):
            self.followed = None
            self._label_once([])

    def _bring_home(self) -> None:
        """Move the layers of a project that had no folder yet beside that project."""
        for package in {package_of(layer) for layer in self.layers if layer.isValid()}:
            beside_project(package)


def _set_labels(layer: Any, are_on: bool) -> None:
    layer.setLabelsEnabled(are_on)
    if are_on:
        layer.removeCustomProperty(_MUTED)
    else:
        layer.setCustomProperty(_MUTED, True)
    layer.triggerRepaint()
