"""Grids that are no geoid, and those that say which heights they give."""

import sys

import numpy as np
import pytest
from osgeo import gdal

from builders import faults, write_dem
from notebook import failure, run
from plumbline.geodesy.geoid.systems import global_undulation
from plumbline.geodesy.positions import Positions

STATION = [{"id": "A", "lon": 13, "lat": 47.3, "h_ell": 1000}]


def grid(folder, value=48.0, band="", **tags):
    nodes = np.broadcast_to(value, (50, 50))
    path = write_dem(folder / "grid.tif", nodes, transform=(12.5, 0.02, 0, 47.8, 0, -0.02), crs="EPSG:4258")
    file = gdal.Open(path, gdal.GA_Update)
    file.SetMetadata(tags)
    file.GetRasterBand(1).SetDescription(band)
    file.FlushCache()
    return path


def warned(done):
    return [finding.code for finding in done.result.findings if finding.severity.name == "WARNING"]


@pytest.mark.parametrize("algorithm", ["convertheights", "deflections"])
@pytest.mark.parametrize("has_rasterio", [True, False])
def test_an_offset_is_refused_and_the_others_draw_a_warning(tmp_path, monkeypatch, algorithm, has_rasterio):
    if not has_rasterio:
        monkeypatch.setitem(sys.modules, "rasterio", None)
    folder = faults("geoid/not-a-geoid", tmp_path)
    assert "between two height systems" in failure(algorithm, STATIONS=STATION, GEOID=folder / "offset.tif")
    assert warned(run(algorithm, STATIONS=STATION, GEOID=folder / "bessel.tif")) == ["geoid_other_ellipsoid"]
    assert warned(run(algorithm, STATIONS=STATION, GEOID=folder / "zeros.tif")) == ["geoid_empty"]


@pytest.mark.parametrize(
    "tags",
    [{"TYPE": "HORIZONTAL_OFFSET"}, {"TYPE": "ELLIPSOIDAL_HEIGHT_OFFSET"}, {"band": "vertical_offset"}],
)
def test_other_kinds_of_grid_are_refused(tmp_path, tags):
    assert "is no geoid" in failure("convertheights", STATIONS=STATION, GEOID=grid(tmp_path, **tags))


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (-0.3, "offset"),
        (-48.0, "sign"),
        (90.0, "DEM"),
        (np.tile([20.0, 48.0, 76.0], 17)[:50], "another quantity"),
    ],
)
def test_a_grid_that_declares_nothing_is_compared_with_egm96(tmp_path, value, words):
    if np.isnan(global_undulation(Positions.of(13, 47))).all():
        pytest.skip("PROJ has no EGM96 here")
    done = run("convertheights", STATIONS=STATION, GEOID=grid(tmp_path, value))
    assert warned(done) == ["geoid_implausible"] and words in done.warnings


@pytest.mark.parametrize("text", ["", "much", "-1", "nan", "inf"])
def test_a_declared_error_that_is_no_length_is_ignored(tmp_path, text):
    path = grid(tmp_path, plumbline_sd_geoid=text, plumbline_source_spacing=text)
    # The manual's rule of thumb gives 0.01 m for a spacing of 1 km, and 0.02 m for 3 km.
    assert 0.01 < run("convertheights", STATIONS=STATION, GEOID=path).column("sd_h")[0] < 0.02


def test_a_part_that_is_filled_with_zeros(tmp_path):
    path = grid(tmp_path, np.where(np.arange(50) < 35, 0, 48.0))
    done = run("convertheights", STATIONS=[*STATION, STATION[0] | {"id": "B", "lon": 13.4}], GEOID=path)
    assert warned(done) == ["geoid_empty"] and [bool(row["note"]) for row in done.rows()] == [True, False]


@pytest.mark.parametrize(
    ("tags", "name"),
    [
        ({"target_crs_epsg_code": "5703"}, "NAVD88 height"),
        ({"TIFFTAG_IMAGEDESCRIPTION": "A quasi-geoid"}, "normal height"),
        ({"band": "height_anomaly", "target_crs_epsg_code": "7837"}, "normal height in DHHN2016 height"),
        ({"target_crs_epsg_code": "999999"}, "EPSG:999999"),
    ],
)
def test_the_heights_are_named_as_the_grid_declares(tmp_path, tags, name):
    path = grid(tmp_path, **tags)
    done = run("convertheights", STATIONS=STATION, GEOID=path)
    assert done.results["HEIGHT_SYSTEM"] == name and name in done.result.report.html() and not done.warnings
    assert done.result.report.facts["Height system"][1:] == name[1:]

    marks = [*STATION, STATION[0] | {"id": "B", "lon": 13.01}]
    levelling = [{"from_id": "A", "to_id": "B", "dh": 0, "sd_dh": 0.001}]
    (tmp_path / "sights.csv").write_text("from_id,to_id,zenith\n")
    inputs = {"SIGHTS": tmp_path / "sights.csv", "ALLOW_EMPTY": True, "LEVELLING": levelling, "GEOID": path}
    assert run("heightnetwork", STATIONS=marks, **inputs).results["HEIGHT_SYSTEM"] == f"levelled: {name}"
    marks[0] = marks[0] | {"height": 952.3, "fixed": 1}
    assert run("heightnetwork", STATIONS=marks, **inputs).results["HEIGHT_SYSTEM"] == "levelled"


def test_an_isg_header_declares_a_quasigeoid(tmp_path):
    header = """begin_of_head ================================================
model name     : EXAMPLE
data type      : quasi-geoid
height datum   : ---
lat min        =    47.0
lat max        =    48.0
lon min        =    12.5
lon max        =    13.5
delta lat      =     0.5
delta lon      =     0.5
nrows          =       2
ncols          =       2
nodata         = -9999.0
ISG format     =     1.0
end_of_head ==================================================
"""
    (tmp_path / "grid.isg").write_text(header + "48.0 48.0\n48.0 48.0\n")
    done = run("convertheights", STATIONS=STATION, GEOID=tmp_path / "grid.isg")
    assert done.results["HEIGHT_SYSTEM"] == "normal height" and done.column("h_level") == pytest.approx(952)
