"""Keeps what a map tool shows as layers of the project."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ..computations.framework.outputs import TableOutput
from ..processing_provider.compat import tr
from ..processing_provider.styles import apply_style
from .background import AlgorithmTask
from .job_files import new_package, table_name
from .results.copies import add_to_project
from .workspace import Workspace


def _put_in_tree(layer: QgsVectorLayer) -> None:
    """Put a layer on top. Areas go just above the topmost raster, where they hide no stations."""
    root = QgsProject.instance().layerTreeRoot()
    raster = next((node for node in root.findLayers() if isinstance(node.layer(), QgsRasterLayer)), None)
    if raster is not None and layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        group = raster.parent()
        group.insertLayer(group.children().index(raster), layer)
    else:
        root.insertLayer(0, layer)


def keep_as_layers(
    workspace: Workspace, algorithm: str, given: Mapping[str, Any], outputs: Sequence[TableOutput], title: str
) -> None:
    """Run an algorithm, save these outputs in a new GeoPackage, and add them to the project with a title."""
    package = new_package(algorithm)
    sources = {output.name: f"{package}|layername={table_name(output)}" for output in outputs}

    def add(_: AlgorithmTask) -> None:
        for output in outputs:
            layer = QgsVectorLayer(sources[output.name], f"{tr(output.label)}: {title}", "ogr")
            apply_style(output.style, layer, with_labels=False)
            _put_in_tree(add_to_project(layer, to_tree=False))
        workspace.messages.tell(tr("The layers are saved in {}.").format(package))

    workspace.runner.start(algorithm, {**given, **sources}, add)
