"""Stations and DEMs that declare their height systems, in QGIS and in a notebook."""

from pathlib import Path

import numpy as np
import pyproj
import pytest

import notebook
import support
from builders import faults, write_dem

CORNER = (-105.95, 0.001, 0, 37.65, 0, -0.001)
UNDULATION = -16.92
needs_egm96 = pytest.mark.skipif(
    not (Path(pyproj.datadir.get_data_dir()) / "egm96_15.gtx").exists(), reason="PROJ's data lack EGM96"
)
pytestmark = pytest.mark.parametrize("front", [support, notebook])


@pytest.fixture
def folder(tmp_path):
    return faults("terrain/ellipsoidal-z", tmp_path)


def plain(folder, crs, height=2300.0):
    return write_dem(folder / "plain.tif", np.full((100, 100), height), transform=CORNER, crs=crs)


def geoid(folder, west=-107):
    nodes = np.full((3, 3), UNDULATION)
    return write_dem(folder / "n.tif", nodes, transform=(west, 1, 0, 39, 0, -1), crs="EPSG:4326")


def correction(front, stations, dem, **more):
    return front.run("terraincorrection", STATIONS=str(stations), DEM=str(dem), RADIUS=2000, **more)


def check_as_levelled(done):
    assert done.column("free_air") == pytest.approx(-48.51, abs=0.02)
    assert done.column("dem_diff") == pytest.approx(0, abs=0.05) and not done.warnings


@needs_egm96
@pytest.mark.parametrize("stations", ["gnss.gpkg", "levelled.gpkg"])
def test_projs_own_grid_converts(front, folder, stations):
    check_as_levelled(correction(front, folder / stations, folder / "dem_egm96.tif"))
    sights = front.run("sightlines", STATIONS=str(folder / stations), DEM=str(folder / "dem_egm96.tif"))
    assert sights.column("clearance") == pytest.approx(1.45, abs=0.03)


@pytest.mark.parametrize("crs", ["EPSG:4326+3855", "EPSG:4326"])
def test_geoid_converts(front, folder, crs):
    check_as_levelled(correction(front, folder / "gnss.gpkg", plain(folder, crs), GEOID=geoid(folder)))


@pytest.mark.parametrize("stations", ["gnss.gpkg", "levelled.gpkg"])
def test_gravity_is_reduced_to_sea_level_on_an_ellipsoidal_dem(front, folder, stations):
    dem = plain(folder, "EPSG:4979", 2300 + UNDULATION)
    check_as_levelled(correction(front, folder / stations, dem, GEOID=geoid(folder)))


def test_ellipsoidal_heights_that_stay_so_are_named(front, folder):
    dem = plain(folder, "EPSG:4979", 2300 + UNDULATION)
    assert "not to sea level" in correction(front, folder / "gnss.gpkg", dem).warnings
    assert "not converted" in correction(front, folder / "gnss.gpkg", plain(folder, "EPSG:4326")).warnings


@pytest.mark.parametrize("stations", ["gnss.gpkg", "levelled.gpkg"])
@pytest.mark.parametrize(("crs", "name"), [("EPSG:4326+3855", "EGM2008"), ("EPSG:4326+5705", "Baltic 1977")])
def test_no_shift_is_never_assumed(front, folder, stations, crs, name):
    if (Path(pyproj.datadir.get_data_dir()) / "us_nga_egm08_25.tif").exists():
        pytest.skip("PROJ has EGM2008 here")
    said = front.failure("sightlines", STATIONS=str(folder / stations), DEM=plain(folder, crs))
    assert name in said and "Set GEOID" in said
    assert ("us_nga_egm08_25.tif" in said) == (name == "EGM2008")


def test_a_geoid_that_misses_the_stations_is_refused(front, folder):
    inputs = {"STATIONS": str(folder / "gnss.gpkg"), "DEM": plain(folder, "EPSG:4326")}
    assert "covers the stations" in front.failure("sightlines", **inputs, GEOID=geoid(folder, west=10))


@needs_egm96
def test_geoid_stands_for_the_system_that_proj_lacks(front, folder):
    dem = plain(folder, "EPSG:4326+3855")
    check_as_levelled(correction(front, folder / "levelled.gpkg", dem, GEOID=geoid(folder)))


@needs_egm96
@pytest.mark.parametrize(
    ("offsets", "is_said"),
    [((-17, -16, -18), True), ((0, 1, -1), False), ((-17, 30, 0), False), ((35, 35, 35), False)],
)
def test_a_steady_geoids_height_off_the_dem(front, folder, offsets, is_said):
    lines = [f"P{number},{-105.9 + number / 200},37.6,{2300 + each}" for number, each in enumerate(offsets)]
    (folder / "marks.csv").write_text("\n".join(["id,lon,lat,height", *lines]))
    done = front.run("sightlines", STATIONS=str(folder / "marks.csv"), DEM=plain(folder, "EPSG:4326"))
    assert ("geoid's height" in done.warnings) == is_said


def test_results_keep_the_stations_place(front, folder):
    done = correction(front, folder / "levelled.gpkg", folder / "dem_egm96.tif")
    crs = done.layer().crs().toWkt() if front is support else done.result.output.shapes.crs
    assert pyproj.CRS(crs).geodetic_crs.name == "WGS 84" and not done.warnings


def test_levelling_warns_of_ellipsoidal_heights(front, folder):
    (folder / "line.csv").write_text("from_id,to_id,dh,sd_dh\nA,B,0.0,0.001")
    for stations, is_said in (("gnss.gpkg", True), ("levelled.gpkg", False)):
        inputs = {"STATIONS": str(folder / stations), "LEVELLING": str(folder / "line.csv")}
        for name in ("levellingnetwork", "orthometric"):
            assert ("taken as above sea level" in front.run(name, **inputs).warnings) == is_said


def test_networks_name_ellipsoidal_heights_that_they_take_as_levelled(front, folder):
    (folder / "line.csv").write_text("from_id,to_id,dh,sd_dh\nA,B,0.0,0.001")
    (folder / "sights.csv").write_text("from_id,to_id,zenith,slope_dist\nA,B,90,100")
    (folder / "none.csv").write_text("from_id,to_id,zenith,slope_dist\n")
    levelling_alone = {
        "SIGHTS": str(folder / "none.csv"),
        "ALLOW_EMPTY": True,
        "LEVELLING": str(folder / "line.csv"),
    }
    for stations, is_said in (("gnss.gpkg", True), ("levelled.gpkg", False)):
        for observed in (levelling_alone, {"SIGHTS": str(folder / "sights.csv")}):
            options = {"ANGLE_UNIT": "degrees", "REFRACTION": "constant"}
            done = front.run("heightnetwork", STATIONS=str(folder / stations), **observed, **options)
            assert ("taken as above sea level" in done.warnings) == is_said


def test_astronomical_levelling_names_ellipsoidal_heights(front, folder):
    (folder / "marks.csv").write_text(
        "id,lon,lat,height,xi,eta\nA,-105.9,37.6,10,1,1\nB,-105.9,37.601,12,1,1"
    )
    inputs = {"STATIONS": str(folder / "marks.csv"), "CRS": "EPSG:4979"}
    assert "Set HEIGHTS to ellipsoidal" in front.run("astrolevelling", **inputs).warnings
    assert not front.run("astrolevelling", **inputs, HEIGHTS="ellipsoidal").warnings


def gnss_line(folder):
    first = f"A,-105.9,37.6,{2300 + UNDULATION},1,979250"
    (folder / "marks.csv").write_text(f"id,lon,lat,height,fixed,gravity\n{first}\nB,-105.899,37.6,,0,979250")
    (folder / "line.csv").write_text("from_id,to_id,dh,sd_dh\nA,B,0.5005,0.001\nB,A,-0.4995,0.001")
    return {"STATIONS": str(folder / "marks.csv"), "CRS": "EPSG:4979", "LEVELLING": str(folder / "line.csv")}


@pytest.mark.parametrize("name", ["levellingnetwork", "orthometric"])
@pytest.mark.parametrize(
    ("crs", "ground"), [("EPSG:4326", 0), ("EPSG:4326+3855", 0), ("EPSG:4979", UNDULATION)]
)
def test_levelling_converts_ellipsoidal_heights_once(front, folder, name, crs, ground):
    terrain = {"DEM": plain(folder, crs, 2300 + ground), "METHOD": "niethammer", "RADIUS": 2000}
    done = front.run(name, **gnss_line(folder), **terrain, GEOID=geoid(folder))
    assert done.column("h_ortho") == pytest.approx([2300, 2300.5], abs=0.001)
    assert "DEM" not in done.warnings and "sea level" not in done.warnings


def test_levelling_stops_where_the_geoid_has_no_value(front, folder):
    said = front.failure("levellingnetwork", **gnss_line(folder), GEOID=geoid(folder, west=10))
    assert "row 1" in said and "GEOID has no value" in said


@pytest.mark.parametrize(
    ("systems", "culprit"),
    [
        (("4326+5773", "4979", "4326"), "DEM_FAR"),
        (("4326+5773", "4326", "4979"), "DEM_COARSER"),
        (("4326", "4979", "4326+3855"), "DEM_COARSER"),
    ],
)
def test_nested_dems_are_of_one_kind(front, folder, systems, culprit):
    dem, far, coarser = (
        str(
            write_dem(
                folder / f"{number}.tif", np.full((100, 100), 2300.0), transform=CORNER, crs=f"EPSG:{crs}"
            )
        )
        for number, crs in enumerate(systems)
    )
    inputs = {"STATIONS": str(folder / "levelled.gpkg"), "DEM": dem, "DEM_FAR": far, "DEM_COARSER": [coarser]}
    assert f"{culprit}: its heights are" in front.failure("terraincorrection", **inputs, RADIUS=2000)


def tilted_geoid(folder):
    """It rises by 10 m for each degree to the east."""
    nodes = UNDULATION + np.tile([-2.0, 0, 2], (3, 1))
    return write_dem(folder / "tilted.tif", nodes, transform=(-106.2, 0.2, 0, 39, 0, -1), crs="EPSG:4326")


@pytest.mark.parametrize("name", ["terraincorrection", "terrainsectors"])
def test_the_sea_and_the_plumb_line_on_an_ellipsoidal_dem(front, folder, name):
    longitude = np.tile(-105.95 + 0.001 * (np.arange(100) + 0.5), (100, 1))
    coast = 10_000 * (longitude + 105.9)
    ellipsoidal = coast + UNDULATION + 10 * (longitude + 105.9)
    (folder / "marks.csv").write_text(
        "id,lon,lat,height\nA,-105.91,37.6,0\nB,-105.899,37.6,10\nC,-105.88,37.6,200"
    )
    reach = {"RADIUS": 2000} if name == "terraincorrection" else {"ZONES": "custom", "RINGS": "0 300 2000"}
    given = {"STATIONS": str(folder / "marks.csv"), "SEA": "below_zero", **reach}
    expected = front.run(
        name, **given, DEM=write_dem(folder / "a.tif", coast, transform=CORNER, crs="EPSG:4326")
    )
    given["DEM"] = write_dem(folder / "b.tif", ellipsoidal, transform=CORNER, crs="EPSG:4979")
    done = front.run(name, **given, GEOID=tilted_geoid(folder))
    for column in ("tc", "tc_foot", "tc_mean"):
        assert done.column(column) == pytest.approx(expected.column(column), abs=0.001)
    assert not done.warnings
    assert "the sea does not lie at zero" in front.failure(name, **given)


@pytest.mark.parametrize("far_crs", ["EPSG:4326+5773", "EPSG:4326"])
def test_geoid_joins_nested_dems_of_two_kinds(front, folder, far_crs):
    small = np.full((10, 10), 2300 + UNDULATION)
    near = write_dem(
        folder / "near.tif", small, transform=(-105.905, 0.001, 0, 37.605, 0, -0.001), crs="EPSG:4979"
    )
    done = correction(front, folder / "gnss.gpkg", near, DEM_FAR=plain(folder, far_crs), GEOID=geoid(folder))
    assert done.column("tc") == pytest.approx(0, abs=0.005)
    assert ("DEM_FAR: it declares no height system" in done.warnings) == (far_crs == "EPSG:4326")


def test_converted_heights_are_neither_levelled_nor_dynamic(front, folder):
    given = gnss_line(folder) | {"GEOID": geoid(folder)}
    assert "HEIGHTS is dynamic" in front.failure("levellingnetwork", **given, HEIGHTS="dynamic")
    (folder / "marks.csv").write_text(
        "id,lon,lat,height,gravity\nA,-105.9,37.6,10,979250\nB,-105.899,37.6,12,979250"
    )
    del given["LEVELLING"]
    assert "row 2" in front.failure("orthometric", **given)
