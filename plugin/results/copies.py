"""Copies of a result: one to keep, and one that can be written back."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ...processing_provider.compat import tr
from ...processing_provider.saving.new_geopackage import save_geopackage
from ...processing_provider.styles import apply_style
from ..job_files import new_package
from .shown_result import ShownOutput


def keep_copy(shown: ShownOutput) -> QgsVectorLayer:
    """Save an output in a new GeoPackage, add that to the project, and return its layer."""
    name = shown.output.label.lower().replace(" ", "_")
    package = new_package(name)
    save_geopackage(package, {name: shown.table.data})
    layer = QgsVectorLayer(
        f"{package}|layername={name}", tr("{} (copy)").format(tr(shown.output.label)), "ogr"
    )
    layer.setCrs(shown.layer.crs())
    apply_style(shown.output.style, layer, shown.table.length_unit)
    return QgsProject.instance().addMapLayer(layer)


def first_visits(shown: ShownOutput) -> QgsVectorLayer:
    """Return the first row of each benchmark, from a result that has a row for each visit."""
    _, rows = np.unique(shown.stations[:, 0], return_index=True)
    fids = sorted(shown.layer.allFeatureIds())
    return shown.layer.materialize(QgsFeatureRequest().setFilterFids([fids[row] for row in sorted(rows)]))
