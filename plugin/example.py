"""The example: a simulated survey on the real terrain of the Jacksboro fault, Tennessee."""

from __future__ import annotations

from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsHillshadeRenderer,
    QgsProject,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer

from ..geodesy.errors import InputError
from ..geodesy.progress import SILENT
from ..processing_provider.compat import tr
from ..processing_provider.saving.new_geopackage import save_geopackage
from ..processing_provider.snapshots import Snapshot
from ..processing_provider.styles import apply_style
from ..reports.colours import BLUE
from ..reports.libraries import ROOT
from ..reports.map_styles import ByRule, Rule, known_points
from ..tables.model.table import Table

MAP_CRS = "EPSG:32616"
TABLES = ("stations", "sights", "distances", "levelling")
STATION_STYLE = ByRule((Rule("station", '"fixed" IS NOT 1', BLUE), known_points('"fixed" = 1')))


def write_dem(path: Path) -> Path:
    """Write the 3″ DEM in matplotlib's sample data as the GeoTIFF `path`, and return that path."""
    from matplotlib.cbook import get_sample_data

    try:
        data = np.load(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))
    except OSError as error:
        raise InputError(
            tr("This matplotlib came without its sample data, which hold the example's DEM.")
        ) from error
    heights = data["elevation"].astype("<i2")
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    file = gdal.GetDriverByName("GTiff").Create(
        str(path), heights.shape[1], heights.shape[0], 1, gdal.GDT_Int16
    )
    north = max(float(data["ymin"]), float(data["ymax"]))  # the file has the two swapped
    file.SetGeoTransform((float(data["xmin"]), float(data["dx"]), 0, north, 0, -float(data["dy"])))
    file.SetProjection(crs.ExportToWkt())
    file.GetRasterBand(1).WriteRaster(0, 0, heights.shape[1], heights.shape[0], heights.tobytes())
    file.FlushCache()
    return path


def _read_table(name: str) -> Table:
    """Read one of the example's CSV files. The stations become points in WGS84."""
    options = ("AUTODETECT_TYPE=YES", "X_POSSIBLE_NAMES=lon", "Y_POSSIBLE_NAMES=lat", "KEEP_GEOM_COLUMNS=NO")
    path = ROOT / "examples" / "jacksboro" / f"{name}.csv"
    layer = QgsVectorLayer("|option:".join([str(path), *options]), name, "ogr")
    table, _ = Snapshot.of(layer, QgsFeatureRequest()).read("EPSG:4326", SILENT)
    return table


def write_tables(path: Path) -> Path:
    """Save the example's tables as the GeoPackage `path`, and return that path."""
    save_geopackage(path, {name: _read_table(name) for name in TABLES})
    return path


def hillshade(path: Path) -> QgsRasterLayer:
    """Open the example's DEM as a shaded relief."""
    layer = QgsRasterLayer(str(path), "Jacksboro DEM")
    renderer = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 50)
    renderer.setZFactor(1e-5)  # its cells are in degrees
    renderer.setOpacity(0.6)
    layer.setRenderer(renderer)
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)
    layer.dataProvider().setZoomedInResamplingMethod(QgsRasterDataProvider.ResamplingMethod.CubicSpline)
    return layer


def load_example(iface: Any) -> None:
    """Add the example to the project. It goes into a new folder, so that edits to an earlier copy stay."""
    project = QgsProject.instance()
    base = Path(QgsApplication.qgisSettingsDirPath()) / "plumbline"
    folder = next(path for path in (base / f"example_{number}" for number in count(1)) if not path.exists())
    folder.mkdir(parents=True)
    dem = hillshade(write_dem(folder / "dem.tif"))
    tables = write_tables(folder / "survey.gpkg")
    titles = tr("Stations"), tr("Sights"), tr("Distances"), tr("Levelling")
    layers = [
        QgsVectorLayer(f"{tables}|layername={name}", title, "ogr") for name, title in zip(TABLES, titles)
    ]
    apply_style(STATION_STYLE, layers[0])
    for layer in (dem, *reversed(layers)):
        project.addMapLayer(layer)

    def frame() -> None:
        project.setCrs(QgsCoordinateReferenceSystem(MAP_CRS))
        box = QgsCoordinateTransform(
            QgsCoordinateReferenceSystem("EPSG:4326"), project.crs(), project
        ).transformBoundingBox(extent)
        iface.mapCanvas().setExtent(box.buffered(2000))
        iface.mapCanvas().refresh()

    extent = layers[0].extent()
    QTimer.singleShot(50, frame)  # after QGIS has given the project its first layer's CRS
