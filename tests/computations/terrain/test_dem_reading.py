"""DEMs that do not declare all that is needed."""

import geopandas
import numpy as np
import pytest
from shapely.geometry import box

from builders import NORTH, ROOT, UTM, WEST, mountains, write_dem
from notebook import failure, run
from plumbline.geodesy.terrain.dem import Dem

FAULTS = ROOT / "tests/faults/terrain"
GRID = (WEST, 25, 0, NORTH, 0, -25)


@pytest.mark.parametrize("name", ["fill-999.tif", "fill-9999.tif"])
def test_a_plain_with_a_fill_value_has_no_correction(name):
    folder = FAULTS / "fill-value"
    done = run("terraincorrection", STATIONS=folder / "st.csv", CRS=UTM, DEM=folder / name, RADIUS=2500)
    assert done.column("tc") == pytest.approx(0, abs=0.001) and "the circle lacks heights" in done.warnings


@pytest.mark.parametrize("fill", [0, -1, -500, -1234.5, 9999, 1e6])
@pytest.mark.parametrize("filled_columns", [3, 512, 1300])
def test_any_fill_value_is_known_by_its_cliff(fill, filled_columns):
    heights = np.tile(mountains(128, relief=100), (1, 12))
    heights[:, :filled_columns] = fill
    dem = Dem.from_array(heights, GRID, UTM)
    assert np.isnan(dem.read(5, 0, 1, 1))
    assert np.array_equal(np.isnan(dem.read(0, 0, *heights.shape)), heights == fill)
    assert "cliff" in " ".join(dem.cautions)


def test_a_coast_a_sea_bed_and_a_drawn_block_are_ground():
    land = mountains(128) - 1400
    block = np.where(land > 0, 1000, 0)
    for heights in (np.maximum(land, 0), np.maximum(land, -550), 10 * np.minimum(land, 50), block):
        dem = Dem.from_array(heights, GRID, UTM)
        assert np.array_equal(dem.read(0, 0, 128, 128), heights) and not dem.cautions


@pytest.mark.parametrize("path", ["zipped-tile/N47E012.SRTMGL3.hgt.zip", "no-crs/gmt.grd"])
def test_a_zipped_tile_and_a_grid_in_degrees_open(path):
    done = run(
        "terraincorrection", STATIONS=(FAULTS / path).with_name("st.csv"), DEM=FAULTS / path, RADIUS=1000
    )
    assert done.column("tc") == pytest.approx(0, abs=0.001) and not done.warnings


def test_a_dem_without_a_crs_takes_one_or_is_a_local_grid(tmp_path):
    ground = mountains(128)
    marks = {
        "id": ["A", "B"],
        "easting": [WEST + 1500, WEST + 1700],
        "northing": [NORTH - 1600, NORTH - 1500],
    }
    placed, bare = (write_dem(tmp_path / f"{crs is None}.tif", ground, crs=crs) for crs in (UTM, None))
    expected = run("terraincorrection", STATIONS=marks, CRS=UTM, DEM=placed, RADIUS=1200).column("tc")
    given = {"STATIONS": marks, "DEM": bare, "RADIUS": 1200}
    assert list(run("terraincorrection", **given, CRS=UTM, DEM_CRS=UTM).column("tc")) == list(expected)
    assert "DEM_CRS" in failure("terraincorrection", **given, CRS=UTM)
    local = run("terraincorrection", **given)
    assert local.column("tc") == pytest.approx(expected, rel=0.005)  # UTM's scale is 0.9996
    assert local.result.output.shapes.crs is None and not local.warnings
    assert "latitude" in failure("terraincorrection", **given | {"STATIONS": marks | {"gravity": 980_500}})


def test_a_height_from_the_dem_behind_an_anomaly_is_noted():
    folder = FAULTS / "unread-height"
    blank, known = (
        run("terraincorrection", STATIONS=folder / name, DEM=folder / "dem.tif", RADIUS=1000)
        for name in ("blank.csv", "known.csv")
    )
    assert [row["note"] for row in blank.rows()] == ["its height is the DEM's", None]
    assert known.column("free_air")[0] == pytest.approx(-32.27, abs=0.01) and not known.warnings


def test_the_cliff_counts_where_the_fill_ends_and_not_the_lowest_ground_elsewhere():
    heights = np.tile(np.linspace(-60, 200, 128, dtype=np.float32), (128, 1))
    heights[50:60, 100:110] = -99
    assert np.isnan(Dem.from_array(heights, GRID, UTM).read(0, 0, 128, 128)).sum() == 100


@pytest.mark.parametrize(("level", "is_dry"), [(500, True), (510, False)])
def test_a_lake_that_holds_no_water_is_named(level, is_dry):
    dem = Dem.from_array(np.full((80, 80), 500.0), GRID, UTM)
    lake = geopandas.GeoDataFrame(
        {"level": [level]}, geometry=[box(WEST, NORTH - 2000, WEST + 800, NORTH)], crs=UTM
    )
    marks = {"id": "A", "easting": WEST + 1000, "northing": NORTH - 1000, "height": 500}
    done = run("terraincorrection", STATIONS=marks, CRS=UTM, DEM=dem, WATER=lake, RADIUS=900)
    assert ("no polygon holds water" in done.warnings) == is_dry
