"""`stationsites` on made-up terrain whose answer is known, and against the other computations."""

import numpy as np
import pyproj
import pytest
from shapely.geometry import LineString, box

from builders import NORTH, UTM, WEST, mountains, write_dem
from notebook import failure, run
from plumbline.tables.model.shapes import Shapes
from plumbline.tables.model.table import Table

CELL = 25.0


def at(name, row, column, **more):
    return {
        "id": name,
        "easting": WEST + CELL * (column + 0.5),
        "northing": NORTH - CELL * (row + 0.5),
    } | more


def areas(*shapes, crs=UTM):
    return Table((), Shapes.of([each.wkb for each in shapes], crs))


@pytest.fixture(scope="module")
def ridge(tmp_path_factory):
    """A sharp ridge along column 80 between two plains. Only its crest sees both."""
    across = 1000 + np.maximum(300 - 15 * np.abs(np.arange(161) - 80), 0)
    dem = write_dem(tmp_path_factory.mktemp("ridge") / "dem.tif", np.tile(across, (161, 1)))
    stations = [at("A", 70, 10, fixed=1), at("B", 90, 20), at("C", 70, 150), at("D", 90, 140)]
    return {"STATIONS": stations, "DEM": dem, "CRS": UTM, "MAX_DISTANCE": 4000, "COUNT": 3}


@pytest.fixture(scope="module")
def alps(tmp_path_factory):
    heights = mountains(200, seed=3, relief=200)
    dem = write_dem(tmp_path_factory.mktemp("alps") / "dem.tif", heights)
    stations = []
    for top, left in np.ndindex(3, 3):
        block = heights[66 * top : 66 * top + 66, 66 * left : 66 * left + 66]
        row, column = np.unravel_index(block.argmax(), block.shape)
        stations.append(at(f"S{top}{left}", 66 * top + row, 66 * left + column, fixed=int(not stations)))
    return {"STATIONS": stations, "DEM": dem, "CRS": UTM, "MAX_DISTANCE": 3500}


def with_site(given, site):
    new = {name: site[name] for name in ("id", "easting", "northing")}
    return {name: given[name] for name in ("DEM", "CRS")} | {"STATIONS": [*given["STATIONS"], new]}


@pytest.mark.parametrize("fixed", [0, 1])
def test_the_crest_joins_two_plains(ridge, fixed):
    stations = [row | {"fixed": fixed * row.get("fixed", 0)} for row in ridge["STATIONS"]]
    done = run("stationsites", **ridge | {"STATIONS": stations})
    assert done.column("easting") == pytest.approx(WEST + CELL * 80.5, abs=1e-3)
    assert done.column("joined").tolist() == [2, 2, 2] and done.results["DETACHED"] == 2
    assert done.rows()[0]["sees"] == "A, B, C, D" and not done.warnings
    assert abs(done.rows()[0]["northing"] - (NORTH - CELL * 80.5)) < 300  # where the sights are shortest


def test_two_lone_stations_are_joined(ridge):
    done = run("stationsites", **ridge | {"STATIONS": [at("A", 80, 10), at("C", 80, 150)]})
    assert done.rows()[0]["sees"] == "A, C" and done.rows()[0]["joined"] == 2


def test_allowed_ground_in_another_crs_and_smaller_than_a_cell(ridge):
    x, y = WEST + CELL * 80.5, NORTH - CELL * 20.9
    lon, lat = pyproj.Transformer.from_crs(UTM, 4326, always_xy=True).transform(x, y)
    plot = areas(box(lon - 2e-5, lat - 2e-5, lon + 2e-5, lat + 2e-5), crs="EPSG:4326")
    (site,) = run("stationsites", **ridge, ALLOWED=plot).rows()
    assert (site["easting"], site["northing"]) == pytest.approx((x, y), abs=2) and site["joined"] == 2


def test_a_hole_in_the_allowed_ground_is_kept_free(ridge):
    hole = box(WEST + 1000, NORTH - 3000, WEST + 3000, NORTH - 1000)
    done = run("stationsites", **ridge, ALLOWED=areas(box(WEST, NORTH - 4000, WEST + 4000, NORTH) - hole))
    assert (np.abs(done.column("northing") - (NORTH - 2000)) > 1000).all() and done.rows()[0]["joined"] == 2


def test_what_cannot_be_done_is_said(ridge):
    west = areas(box(WEST, NORTH - 4000, WEST + 1200, NORTH))
    assert "leaves 'C', 'D' detached" in run("stationsites", **ridge, ALLOWED=west).warnings
    assert "Raise MAX_DISTANCE" in failure("stationsites", **ridge | {"MAX_DISTANCE": 100})
    assert "no polygon" in failure("stationsites", **ridge, ALLOWED=areas(LineString([(0, 0), (1, 1)])))
    assert "fewer than two" in failure("stationsites", **ridge | {"STATIONS": ridge["STATIONS"][:1]})


def test_steep_ground_is_avoided(tmp_path):
    """A bowl, in which all see all. Its slope at r metres from the middle is r / 2000."""
    radius = CELL * np.hypot(*(np.indices((121, 121)) - 60))
    dem = write_dem(tmp_path / "bowl.tif", 1000 + radius**2 / 4000)
    given = {"STATIONS": [at("A", 15, 20, fixed=1), at("B", 15, 100)], "DEM": dem, "CRS": UTM, "COUNT": 2}
    for percent, least in ((20, 15), (100, 21)):
        done = run("stationsites", **given, MAX_SLOPE=percent)
        away = np.hypot(
            done.column("easting") - WEST - 60.5 * CELL, done.column("northing") - NORTH + 60.5 * CELL
        )
        assert done.column("slope") == pytest.approx(0.9996 * away / 20, abs=0.01)  # UTM's scale
        assert least < done.column("slope").max() <= percent


@pytest.mark.parametrize(("bed", "sea"), [(-30, "below_zero"), (np.nan, "voids")])
def test_no_place_lies_on_water(tmp_path, bed, sea):
    """The middle of the strait would be best. There is an islet beside it."""
    heights = np.full((81, 161), float(bed))
    heights[:, :20] = heights[:, 141:] = heights[18:25, 77:84] = 10
    given = {"STATIONS": [at("A", 50, 15, fixed=1), at("B", 50, 145)], "CRS": UTM, "MAX_DISTANCE": 2500}
    done = run("stationsites", **given, DEM=write_dem(tmp_path / "dem.tif", heights), SEA=sea)
    assert done.column("height") == pytest.approx(10, abs=1e-9) and done.rows()[0]["joined"] == 1


def test_of_two_nearly_equal_places_the_one_with_higher_sights_wins(tmp_path):
    """Four pillars on a plain. A plateau lies just below the sights to the northern one."""
    heights = np.full((121, 121), 1000.0)
    heights[:56] = 1098
    for row, column in ((60, 10), (60, 110), (20, 60), (101, 60)):
        heights[row - 1 : row + 2, column - 1 : column + 2] = 1100
    x = WEST + 60.5 * CELL
    tops = [box(x - 5, y - 5, x + 5, y + 5) for y in (NORTH - 20.5 * CELL, NORTH - 101.5 * CELL)]
    stations = [at("A", 60, 10, fixed=1), at("B", 60, 110)]
    dem = write_dem(tmp_path / "dem.tif", heights)
    south, north = run("stationsites", STATIONS=stations, DEM=dem, CRS=UTM, ALLOWED=areas(*tops)).rows()
    assert south["northing"] < north["northing"] and south["equiv_h"] > 5 * north["equiv_h"]
    assert 1 < south["sd_worst"] / north["sd_worst"] < 1.02


def test_its_sights_and_errors_are_those_of_the_toolbox(alps):
    done = run("stationsites", **alps, MIN_CLEARANCE=1, ROUNDS=1, COUNT=3)
    assert done.rows()[0]["sd_worst"] < done.results["WORST_ERROR"]
    for site in done.rows():
        given = with_site(alps, site)
        lines = run("sightlines", **given, MAX_DISTANCE=alps["MAX_DISTANCE"]).rows()
        clear = [row | {"inst_h": 1.5, "target_h": 1.5} for row in lines if row["clearance"] >= 1]
        own = [row for row in clear if row["to_id"] == site["id"]]
        assert ", ".join(row["from_id"] for row in own) == site["sees"]
        assert min(row["clearance"] for row in own) == pytest.approx(site["clearance"], abs=1e-3)
        predicted = run("preanalysis", **given, SIGHTS=clear, REFRACTION="mixed")
        assert predicted.results["WORST_ERROR"] == pytest.approx(site["sd_worst"], rel=1e-5)
