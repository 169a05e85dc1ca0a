"""Carries the DEM and the trees between the Data box and a plan's file."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.core import QgsProject, QgsRasterLayer

from ...computations.framework.canopy_parameters import CANOPY, CANOPY_H, CANOPY_KIND, CLEARING
from ...computations.framework.water_parameters import SEA, WATER
from ...computations.planning.plan_surroundings import RasterFile, Surroundings
from ...computations.planning.stationsites import DEM
from ...processing_provider.compat import tr
from .. import widgets
from ..data_box import DataBox
from ..field_job import absolute, relative
from ..workspace import Workspace


def _raster_file(layer: QgsRasterLayer | None, folder: Path) -> RasterFile | None:
    if layer is None:
        return None
    is_file = layer.providerType() == "gdal" and os.path.isfile(layer.source())
    return RasterFile(layer.name(), relative(Path(layer.source()), folder) if is_file else "")


def _has_water(data: DataBox) -> bool:
    return data.layer(WATER.name) is not None or data.shared_values()[SEA.name] != SEA.default


def chosen_surroundings(data: DataBox, folder: Path) -> Surroundings:
    """Return what is chosen under Data, with the paths of its rasters from this folder."""
    values = data.shared_values()
    return Surroundings(
        dem=_raster_file(data.layer(DEM.name), folder),
        canopy=_raster_file(data.layer(CANOPY.name), folder),
        canopy_kind=values[CANOPY_KIND.name],
        canopy_height=values[CANOPY_H.name],
        clearing=values[CLEARING.name],
        has_water=_has_water(data),
    )


def _layer_of(raster: RasterFile, folder: Path, is_shown: bool) -> QgsRasterLayer | None:
    """Return the project's layer of a raster, and add one if there is none. Return None if it is lost.

    A raster whose file is not found is looked for by its name.
    """
    project = QgsProject.instance()
    layers = [layer for layer in project.mapLayers().values() if isinstance(layer, QgsRasterLayer)]
    path = absolute(raster.path, folder)
    if not os.path.isfile(path):
        return next((layer for layer in layers if layer.isValid() and layer.name() == raster.name), None)
    for layer in layers:
        if os.path.isfile(layer.source()) and path.samefile(layer.source()):
            return layer
    layer = QgsRasterLayer(str(path), raster.name, "gdal")
    if not layer.isValid():
        return None
    if not project.count():
        project.setCrs(layer.crs())  # QGIS would do so only after it has zoomed, and lose the place
    node = project.layerTreeRoot().addLayer(project.addMapLayer(layer, False))
    node.setItemVisibilityChecked(is_shown)
    return layer


def _restore_canopy(workspace: Workspace, surroundings: Surroundings, folder: Path) -> None:
    """Set a plan's trees and buildings under Data, and say so if that changes anything."""
    data = workspace.data
    before = chosen_surroundings(data, folder)
    values = {
        CANOPY_KIND.name: surroundings.canopy_kind,
        CANOPY_H.name: surroundings.canopy_height,
        CLEARING.name: surroundings.clearing,
    }
    for name, value in values.items():
        widgets.set_value(data.canopy.controls[name], value)
    raster = surroundings.canopy
    has_dem = data.layer(DEM.name) is not None  # else the panel would take the trees' raster for the DEM
    layer = _layer_of(raster, folder, is_shown=False) if raster and has_dem else None
    data.choose(CANOPY.name, layer)
    if raster and layer is None:
        text = tr("The plan's sights had to clear '{}'. Choose that raster under Data > Trees, houses.")
        workspace.messages.warn(text.format(raster.name))
    elif chosen_surroundings(data, folder) != before:
        workspace.messages.tell(tr("The plan's trees and buildings are now set under Data."))


def restore_surroundings(workspace: Workspace, surroundings: Surroundings, folder: Path) -> None:
    """Choose under Data the trees of a plan from this folder, and its DEM if none is chosen.

    A plan without trees leaves the present ones. Water also changes gravity, so only the user chooses it.
    """
    data = workspace.data
    if surroundings.dem and data.layer(DEM.name) is None:
        dem = _layer_of(surroundings.dem, folder, is_shown=True)
        if dem is not None:
            data.choose(DEM.name, dem)
            data.setCollapsed(True)
    if surroundings.has_canopy:
        _restore_canopy(workspace, surroundings, folder)
    if surroundings.has_water and not _has_water(data):
        workspace.messages.warn(tr("The plan was made with water. Choose it under Data > Sea, lakes."))
