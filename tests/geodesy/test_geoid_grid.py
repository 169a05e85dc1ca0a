"""Geoid grids against PROJ's vgridshift."""

from pathlib import Path

import numpy as np
import pyproj
import pytest
from osgeo import gdal

from builders import shared, write_dem
from plumbline.geodesy.errors import InputError
from plumbline.geodesy.geoid.grid import Geoid
from plumbline.geodesy.geoid.systems import declared_system, height_shift
from plumbline.geodesy.positions import Positions
from plumbline.geodesy.terrain import rasters

RANDOM = np.random.default_rng(4)
NODES = RANDOM.uniform(20, 50, (9, 12)).astype(np.float32)


def by_proj(path, longitude, latitude):
    shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={path} +multiplier=1")
    _, _, undulation = shift.transform(longitude, latitude, 0 * longitude)
    return np.where(np.isfinite(undulation), undulation, np.nan)


def grid(folder, west, nodes=NODES, step=0.5, north=48.0, crs="EPSG:4326"):
    """`west` and `north` are those of the first node."""
    corner = (west - step / 2, step, 0, north + step / 2, 0, -step)
    return write_dem(folder / "grid.tif", nodes, transform=corner, crs=crs)


@pytest.mark.parametrize("west", [10.0, -108.0, 252.0, 177.0])
@pytest.mark.parametrize("suffix", ["tif", "gtx"])
@pytest.mark.parametrize("reader", ["rasterio", "osgeo"])
def test_any_longitudes_agree_with_proj_inside_and_outside(tmp_path, monkeypatch, west, suffix, reader):
    monkeypatch.setattr(rasters, "find_spec", lambda module: module == reader)
    path = tmp_path / f"{west}{reader}.{suffix}"
    gdal.Translate(str(path), grid(tmp_path, west))
    longitude = (RANDOM.uniform(west - 0.4, west + 5.9, 300) + 180) % 360 - 180
    latitude = RANDOM.uniform(43.6, 48.4, 300)
    expected = by_proj(path, longitude, latitude)
    assert 150 < np.isfinite(expected).sum() < 280
    assert Geoid.open(path).undulation(longitude, latitude) == pytest.approx(expected, abs=1e-5, nan_ok=True)


def test_egm96_agrees_with_proj_round_the_globe():
    path = Path(pyproj.datadir.get_data_dir()) / "egm96_15.gtx"
    if not path.exists():
        pytest.skip("PROJ's data lack EGM96")
    longitude = np.r_[RANDOM.uniform(-180, 180, 500), 179.9, -180, 180, 0, 33]
    latitude = np.r_[RANDOM.uniform(-90, 90, 500), 5, 5, 5, 90, -90]
    geoid = Geoid.open(path)
    assert geoid.undulation(longitude, latitude) == pytest.approx(
        by_proj(path, longitude, latitude), abs=1e-4
    )
    assert geoid.spacing(longitude, latitude) == pytest.approx(27_800, rel=0.01)


def test_the_austrian_grid_gives_projs_values():
    geoid = Geoid.open(shared("geoids/austria_grs80.tif"))
    found = geoid.undulation([16.0447164, 12.8425, 11.0], [47.8081876, 47.0833, 49.0])
    assert found == pytest.approx([46.4222, 50.137, np.nan], abs=1e-4, nan_ok=True)


def test_an_isg_file(tmp_path):
    head = {
        "model name": ": test",
        "lat min": "= 46",
        "lat max": "= 48",
        "lon min": "= 10",
        "lon max": "= 13",
    }
    head |= {"delta lat": "= 1", "delta lon": "= 1", "nrows": "= 2", "ncols": "= 3"}
    head |= {"nodata": "= -9999.0000", "ISG format": "= 1.0"}
    lines = ["begin_of_head ====", *(f"{key:<15}{value}" for key, value in head.items()), "end_of_head ===="]
    (tmp_path / "a.isg").write_text("\n".join([*lines, "40.0 42.0 -9999.0000", "44.0 50.0 51.0", ""]))
    found = Geoid.open(tmp_path / "a.isg").undulation([10.5, 11.0, 12.0], [47.5, 47.0, 47.0])
    assert found == pytest.approx([40, 44, np.nan], nan_ok=True)


@pytest.mark.parametrize("void", [np.nan, -88.8888, 9999, -999])
def test_a_void_spoils_only_the_cells_around_it(tmp_path, void):
    nodes = NODES.copy()
    nodes[2, 2] = void
    found = Geoid.open(grid(tmp_path, 10, nodes)).undulation([10.501, 10.5, 11.0], [47.0, 47.0, 47.0])
    assert found == pytest.approx([np.nan, nodes[2, 1], np.nan], nan_ok=True)


def test_scaled_values_in_feet_and_a_grid_without_a_crs(tmp_path):
    file = gdal.Open(grid(tmp_path, 10, np.full((3, 3), 500.0), crs=None), gdal.GA_Update)
    file.GetRasterBand(1).SetScale(0.1)
    file.GetRasterBand(1).SetOffset(50)
    file.GetRasterBand(1).SetUnitType("ft")
    del file
    assert Geoid.open(tmp_path / "grid.tif").undulation(10.3, 47.7) == pytest.approx(30.48)
    with pytest.raises(InputError, match="no CRS"):
        Geoid.open(write_dem(tmp_path / "metres.tif", NODES, crs=None))


def test_a_projected_grid():
    east = 1000.0 * np.arange(5)
    geoid = Geoid.from_array(
        np.tile(45 + 1e-4 * east, (5, 1)), (499_500, 1000, 0, 5_200_000, 0, -1000), "EPSG:32633"
    )
    place = pyproj.Transformer.from_crs(32633, 4326, always_xy=True).transform(502_300, 5_198_000)
    assert geoid.undulation(*place) == pytest.approx(45.23, abs=1e-5)
    assert geoid.spacing(*place) == pytest.approx(1000.4, abs=0.1)


def test_a_crs_that_names_its_own_grid(tmp_path):
    path = grid(tmp_path, 10)
    own = declared_system(f"+proj=longlat +datum=WGS84 +geoidgrids={path} +vunits=m +type=crs")
    shift, _ = height_shift(own, declared_system("EPSG:4979"), Positions.of([11.0], [47.5]))
    is_applied = not pyproj.proj_version_str.startswith("8.0.")  # which ignores it, so the shift is unknown
    assert shift == pytest.approx([NODES[1, 2] if is_applied else np.nan], abs=1e-5, nan_ok=True)
