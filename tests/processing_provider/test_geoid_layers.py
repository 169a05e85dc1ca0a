"""Geoid grids as QGIS's raster layers."""

import numpy as np
import pyproj
import pytest
from osgeo import gdal
from qgis.core import QgsPointXY, QgsProcessingOutputLayerDefinition, QgsProject, QgsRasterLayer

from builders import write_dem
from plumbline.processing_provider.saving.changes import LayerFile
from support import failure, run, table

CORNER = (253.5, 1, 0, 39.5, 0, -1)
NODES = -17.0 + np.arange(3) + np.zeros((3, 1))
MARKS = [{"id": "A", "lon": -105.5, "lat": 37.6, "h_ell": 2283.5}]


@pytest.mark.parametrize("suffix", ["tif", "gtx", "asc"])
def test_a_layer_in_longitudes_beyond_180(tmp_path, suffix):
    path = str(tmp_path / f"geoid.{suffix}")
    gdal.Translate(path, write_dem(tmp_path / "source.tif", NODES, transform=CORNER, crs=None))
    done = run("convertheights", STATIONS=table(MARKS), GEOID=QgsRasterLayer(path, "geoid"))
    assert done.column("h_level") == pytest.approx([2300]) and not done.warnings


def test_a_dem_is_no_geoid_and_no_output_replaces_the_grid(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", NODES + 2000, transform=CORNER, crs="EPSG:4326")
    done = run("convertheights", STATIONS=table(MARKS), GEOID=dem)
    assert done.rows()[0]["h_level"] is None and "is it a DEM" in done.warnings
    assert "GEOID" in failure("convertheights", STATIONS=table(MARKS), GEOID=dem, REPORT=dem)


@pytest.fixture
def fitting(tmp_path):
    geoid = write_dem(tmp_path / "geoid.tif", NODES, transform=CORNER, crs="EPSG:4326")
    control = MARKS[0] | {"id": "B", "lon": -105.4, "h_ell": 2283.9, "height": 2300.0}
    return {"STATIONS": table([*MARKS, control]), "GEOID": geoid, "FIT": "shift"}


@pytest.mark.parametrize("name", ["fitted.tif", "fitted.gtx", "TEMPORARY_OUTPUT", "memory:"])
def test_the_fitted_grid_is_saved_for_proj(tmp_path, fitting, name):
    destination = str(tmp_path / name) if "." in name else name
    path = run("convertheights", **fitting, OUTPUT_GRID=destination).results["OUTPUT_GRID"]
    shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={path}")
    assert shift.transform(-105.5, 37.6, 2283.5)[2] == pytest.approx(2299.7, abs=1e-4)
    assert QgsRasterLayer(path).isValid()


def test_the_grid_is_loaded_and_an_open_layer_of_it_shows_the_new_one(tmp_path, fitting):
    path, project = str(tmp_path / "fitted.tif"), QgsProject.instance()
    first = run("convertheights", **fitting, OUTPUT_GRID=QgsProcessingOutputLayerDefinition(path, project))
    assert first.context.willLoadLayerOnCompletion(path)
    layer = project.addMapLayer(QgsRasterLayer(path))
    place = QgsPointXY(-105.9, 37.9)
    try:
        assert layer.dataProvider().sample(place, 1)[0] == pytest.approx(-16.7)
        run("convertheights", **fitting | {"FIT": "none"}, OUTPUT_GRID=path)
        assert layer.dataProvider().sample(place, 1)[0] == pytest.approx(-17)
    finally:
        project.removeMapLayer(layer)


def test_the_grid_replaces_no_input_and_is_saved_with_all_or_not_at_all(tmp_path, fitting, monkeypatch):
    old = tmp_path / "fitted.tif"
    old.write_text("old")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "the input GEOID" in failure("convertheights", **fitting, OUTPUT_GRID=fitting["GEOID"])
    assert ".tif or .gtx" in failure("convertheights", **fitting, OUTPUT_GRID=str(tmp_path / "fitted.png"))
    assert "each other" in failure("convertheights", **fitting, OUTPUT_GRID=str(old), REPORT=str(old))

    def refuse(change, progress):
        assert old.read_text(errors="replace") != "old"
        raise OSError("the disk is full")

    monkeypatch.setattr(LayerFile, "apply", refuse)
    outputs = {"OUTPUT_GRID": str(old), "OUTPUT": str(tmp_path / "heights.csv")}
    assert "Nothing was changed" in failure("convertheights", **fitting, **outputs)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
