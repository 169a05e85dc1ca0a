"""Copies of a result: one to keep, and one that can be written back."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ...processing_provider.compat import tr
from ...processing_provider.saving.geopackages import copy_database
from ...processing_provider.saving.new_geopackage import save_geopackage
from ...processing_provider.styles import apply_style
from ..job_files import move_layer, new_package, package_of, table_name
from .shown_result import ShownOutput

_AWAITS_FOLDER = "plumbline/awaitsFolder"  # of a copy that was made before its project was first saved


def keep_copy(shown: ShownOutput) -> QgsVectorLayer:
    """Save an output in a new GeoPackage, add that to the project, and return its layer."""
    name = table_name(shown.output)
    package = new_package(name)
    save_geopackage(package, {name: shown.table.data})
    layer = QgsVectorLayer(
        f"{package}|layername={name}", tr("{} (copy)").format(tr(shown.output.label)), "ogr"
    )
    layer.setCrs(shown.layer.crs())
    apply_style(shown.output.style, layer, shown.table.length_unit)
    layer.setLabelsEnabled(False)  # the result's own layer names the same points
    return add_to_project(layer)


def add_to_project(layer: QgsVectorLayer, to_tree: bool = True) -> QgsVectorLayer:
    """Add a layer of a new GeoPackage. If the project has no folder yet, saving it brings the file there."""
    if not QgsProject.instance().homePath():
        layer.setCustomProperty(_AWAITS_FOLDER, True)
    return QgsProject.instance().addMapLayer(layer, to_tree)


def bring_copies_home() -> None:
    """Put the copies that were made before the project had a folder beside it, so that they move with it.

    One that is being edited waits for the next saving, since opening it anew would end its edits.
    """
    moved: dict[Path, Path] = {}
    for layer in QgsProject.instance().mapLayers().values():
        old = package_of(layer) if layer.customProperty(_AWAITS_FOLDER) else None
        if old is None or not old.is_file() or layer.isEditable():
            continue
        if old not in moved:
            moved[old] = new_package(old.stem)
            copy_database(old, moved[old])
        move_layer(layer, moved[old])
        layer.removeCustomProperty(_AWAITS_FOLDER)


def first_visits(shown: ShownOutput) -> QgsVectorLayer:
    """Return the first row of each benchmark, from a result that has a row for each visit."""
    _, rows = np.unique(shown.stations[:, 0], return_index=True)
    fids = sorted(shown.layer.allFeatureIds())
    return shown.layer.materialize(QgsFeatureRequest().setFilterFids([fids[row] for row in sorted(rows)]))
