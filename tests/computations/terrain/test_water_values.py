"""Seas and lakes, against sums over a sphere and closed forms."""

import numpy as np
import pyproj
import pytest
import shapely.vectorized
import water_world
from shapely.geometry import LineString, Point, Polygon, box

from builders import ROOT, UTM
from notebook import failure, run
from plumbline.geodesy.terrain.dem import Dem
from plumbline.geodesy.terrain.shores import covered_cells
from plumbline.geodesy.terrain.water import FloodedDem, Water, WaterBody
from plumbline.tables.io.python_sources import as_table
from plumbline.tables.model.shapes import Shapes
from plumbline.tables.model.table import Table

FAULTS = ROOT / "tests/faults/terrain"
LOCAL = "+proj=aeqd +lat_0=35 +lon_0=13 +ellps=GRS80"
TWO_PI_G = 2 * np.pi * water_world.G
ARCSECONDS_PER_MGAL = 206_265 / 979_700


def grid(ground, size, cell):
    steps = (np.arange(size) + 0.5 - size / 2) * cell
    corner = (-size / 2 * cell, cell, 0, size / 2 * cell, 0, -cell)
    return Dem.from_array(ground(*np.meshgrid(steps, -steps)), corner, LOCAL)


def at(*places):
    rows = [
        {"id": f"P{row}", "easting": x, "northing": 0.0, "height": h} for row, (x, h) in enumerate(places)
    ]
    return {"STATIONS": [row | {"gravity": 979_700} for row in rows], "CRS": LOCAL}


def polygons(outlines, crs=LOCAL, **columns):
    return Table(as_table(columns).fields, Shapes.of([each.wkb for each in outlines], crs))


def reduction(done):
    return done.column("free_air") - done.column("bouguer")


def coast(east, north):
    """Mountains in the west, and a deep sea in the east."""
    return -1500 * np.tanh(east / 9000) - 300 + 150 * np.sin(north / 5000)


@pytest.mark.parametrize(
    ("east", "height", "note"),
    [
        (-8000, coast(-8000, 0), None),
        (-2100, coast(-2100, 0), None),
        (6000, 0, "over water"),
        (-1740, 2, "over water"),  # 14 m deep, so that the bed is within reach of bending
        (6000, -500, "under water"),
        (6000, coast(6000, 0), "under water"),
    ],
)
def test_on_land_afloat_and_on_the_bed(east, height, note):
    dems = {"DEM": grid(coast, 500, 50), "DEM_FAR": grid(coast, 720, 500)}
    done = run("terraincorrection", **at((east, height)), **dems, RADIUS=166_735, SEA="below_zero")
    (row,) = done.rows()

    def masses(base):
        def columns(x, y):
            bed = coast(x + east, y)
            return [(base, bed, 2670), (bed, np.maximum(bed, 0), 1030)]

        return columns

    down, to_east = water_world.pull(masses(0), height, 166_735)
    # Normal gravity below sea level counts the shells above the station as if they pulled.
    expected = down + 2 * TWO_PI_G * 2670 * min(height, 0)
    assert reduction(done) == pytest.approx(expected, abs=0.15)
    assert row["topo_eta"] == pytest.approx(-to_east * ARCSECONDS_PER_MGAL, abs=0.06)
    for name, level in (("tc", height), ("tc_half", height / 2), ("tc_foot", 0)):
        assert row[name] == pytest.approx(-water_world.pull(masses(height), level, 166_735)[0], abs=0.15), (
            name
        )
    assert (row["note"], done.warnings) == (note, "")


def deep_sea(east, north):
    return -4000 + 900 * np.sin(east / 15_000) * np.cos(north / 22_000)


def flat_bed(east, north):
    return np.full(np.shape(east), -4000.0)


FINE_RINGS = {
    "ZONES": "custom",
    "RINGS": " ".join(map(str, [0, *np.geomspace(50, 30_000, 45)])),
    "RING_SECTORS": "48",
}


@pytest.mark.parametrize(
    ("ground", "east", "height", "zones", "within"),
    [
        # The sum over the sphere is itself good to 0.02%, and a flat Earth is 0.6 mGal off here.
        (flat_bed, 0, 0, {}, 0.06),
        (flat_bed, 0, -1000, {}, 0.06),
        (flat_bed, 0, -3000, {}, 0.06),
        (flat_bed, 0, -4000, {}, 0.06),
        (deep_sea, 3000, 0, {}, 0.3),
        (deep_sea, 3000, deep_sea(3000, 0), {}, 0.3),
        (coast, -8000, coast(-8000, 0), {}, 0.3),
        (coast, -2100, coast(-2100, 0), {}, 0.8),  # just below the ground, a wedge is a rough model
        (coast, 6000, 0, {}, 0.3),
        (coast, 6000, coast(6000, 0), {}, 0.3),
        (coast, -2100, coast(-2100, 0), FINE_RINGS, 0.05),
        (coast, 6000, 0, FINE_RINGS, 0.05),
    ],
)
def test_sectors_on_land_afloat_and_on_the_bed(ground, east, height, zones, within):
    def columns(x, y):
        bed = ground(x + east, y)
        return [(height, bed, 2670), (bed, np.maximum(bed, 0), 1030)]

    def upward(level):
        return -water_world.pull(columns, level, 30_000)[0]

    dem = grid(ground, 800, 100)
    (row,) = run("terrainsectors", **at((east, height)), DEM=dem, SEA="below_zero", **zones).rows()
    shares, weights = np.polynomial.legendre.leggauss(8)
    mean = weights @ [upward(height * (share + 1) / 2) for share in shares] / 2
    expected = {"tc": upward(height), "tc_half": upward(height / 2), "tc_foot": upward(0), "tc_mean": mean}
    assert {name: row[name] for name in expected} == pytest.approx(expected, abs=within)
    assert row["tc"] == pytest.approx(expected["tc"], abs=0.3)


@pytest.mark.parametrize(
    ("earth", "sea", "is_round"),
    [("auto", "none", False), ("round", "none", True), ("auto", "below_zero", False)],
)
def test_sectors_are_flat_on_dry_land_unless_asked(earth, sea, is_round):
    plain = grid(lambda east, north: np.full(east.shape, 500.0), 140, 500)
    rings = {"ZONES": "custom", "RINGS": "1000 5000 30000"}
    done = run("terrainsectors", **at((0, 2500)), DEM=plain, EARTH=earth, SEA=sea, **rings)
    flat = 2670 * (disc(2000, 30_000) - disc(2000, 1000))
    on_sphere, _ = water_world.pull(lambda x, y: [(500, 2500, 2670)], 2500, 30_000, inner=1000)
    assert abs(on_sphere - flat) > 0.4
    assert done.column("tc") == pytest.approx(on_sphere if is_round else flat, abs=0.005)


@pytest.mark.parametrize(
    ("ground", "east", "height", "note"),
    [
        (coast, -1900, coast(-1900, 0), None),
        (coast, -1700, 0, "over water"),
        (deep_sea, 3000, deep_sea(3000, 0), "under water"),
    ],
)
def test_on_a_coarse_dem_at_the_shore_and_in_the_deep(ground, east, height, note):
    def columns(x, y):
        bed = ground(x + east, y)
        return [(0, bed, 2670), (bed, np.maximum(bed, 0), 1030)]

    done = run(
        "terraincorrection",
        **at((east, height)),
        DEM=grid(ground, 350, 1000),
        RADIUS=166_735,
        SEA="below_zero",
    )
    down, _ = water_world.pull(columns, height, 166_735)
    assert reduction(done) == pytest.approx(down + 2 * TWO_PI_G * 2670 * min(height, 0), abs=0.15)
    assert done.rows()[0]["note"] == note


def test_the_island():
    inputs = {
        "STATIONS": FAULTS / "island/island.csv",
        "DEM": FAULTS / "island/island.tif",
        "RADIUS": 166_735,
    }
    assert reduction(run("terraincorrection", **inputs, SEA="below_zero")) == pytest.approx(
        [97.88, -31.50], abs=0.3
    )
    assert "set SEA to below_zero" in run("terraincorrection", **inputs).warnings


def test_a_short_radius_states_the_sea_that_it_omits():
    inputs = {
        "STATIONS": FAULTS / "island/island.csv",
        "DEM": FAULTS / "island/island.tif",
        "SEA": "below_zero",
    }
    done = run("terraincorrection", **inputs)
    assert reduction(done) - done.column("tc_beyond") == pytest.approx([97.88, -31.50], abs=0.4)


@pytest.mark.parametrize(("dem", "sea"), [("bathy.tif", "below_zero"), ("nodata.tif", "voids")])
def test_the_sea_blocks_a_sight_across_the_strait(dem, sea):
    inputs = {"STATIONS": FAULTS / "strait/st.csv", "CRS": UTM, "MAX_DISTANCE": 50_000}
    done = run("sightlines", **inputs, DEM=FAULTS / "strait" / dem, SEA=sea)
    assert done.column("clearance") == pytest.approx(-22.76, abs=0.01)
    assert done.column("ground", "PROFILES").min() == 0 and not done.warnings


def hollow_in_the_north(east, north):
    return np.where(np.hypot(east, north - 3000) < 500, -20.0, 10.0)


@pytest.mark.parametrize(
    ("name", "clear_of_it", "meeting_it"),
    [
        ("terraincorrection", {"RADIUS": 2400}, {"RADIUS": 2700}),
        ("terrainsectors", {"ZONES": "custom", "RINGS": "0 2400"}, {"ZONES": "custom", "RINGS": "0 2700"}),
    ],
)
def test_only_a_circle_that_meets_low_ground_draws_the_warning(name, clear_of_it, meeting_it):
    def warnings(**settings):
        return run(name, **at((0, 10)), DEM=grid(hollow_in_the_north, 200, 50), **settings).warnings

    assert not warnings(**clear_of_it)
    assert "SEA" in warnings(**meeting_it)
    assert not warnings(**meeting_it, SEA="below_zero")


@pytest.mark.parametrize(("north", "warns"), [(0, False), (3000, True)])
def test_only_a_sight_over_low_ground_draws_the_warning(north, warns):
    ends = {"id": ["A", "B"], "easting": [-2000, 2000], "northing": north}
    done = run("sightlines", STATIONS=ends, CRS=LOCAL, DEM=grid(hollow_in_the_north, 200, 50))
    assert ("SEA" in done.warnings) == warns


def basin(east, north):
    return np.where(np.hypot(east, north) < 3000, 600.0, 700.0)


def disc(thickness, radius):
    return TWO_PI_G * (thickness + radius - np.hypot(radius, thickness))


@pytest.mark.parametrize("name", ["terraincorrection", "terrainsectors"])
@pytest.mark.parametrize(("density", "water"), [(None, 1000), (1.24, 1240)])
def test_a_lake_pulls_as_a_disc(name, density, water):
    lake = polygons([box(-3500, -3500, 3500, 3500)], level=[700], density=[density])
    model = (
        {"ZONES": "custom", "RINGS": "0 500 2000"} if "sec" in name else {"RADIUS": 2000, "CURVATURE": False}
    )
    done = run(name, **at((0, 700), (0, 600)), DEM=grid(basin, 160, 50), WATER=lake, **model)
    assert done.column("tc") == pytest.approx(np.array([2670 - water, water]) * disc(100, 2000), abs=0.01)
    if name == "terraincorrection":
        simple = done.column("free_air") - done.column("bouguer_s")
        rock = 2670 * 600
        assert simple == pytest.approx(TWO_PI_G * np.array([rock + 100 * water, rock - 100 * water]))


def test_polygons_replace_the_sea_each_with_its_level_and_density():
    def two_hollows(east, north):
        return np.where(np.abs(np.abs(east) - 2500) < 2000, -150.0, 20.0) + 0 * north

    brine = polygons([box(0, -9000, 9000, 9000)], level=[-50], density=[1240])
    inputs = {"DEM": grid(two_hollows, 200, 50), "RADIUS": 1500, "CURVATURE": False}
    done = run(
        "terraincorrection", **at((-2500, -150), (2500, -150)), **inputs, SEA="below_zero", WATER=brine
    )
    assert done.column("tc") == pytest.approx([1030 * disc(150, 1500), 1240 * disc(100, 1500)], abs=0.01)


def test_a_flat_bed_behind_a_cliff_is_no_fill_value():
    def shelf(east, north):
        return np.where(east > -3000, -2000.0, 5.0) + 0 * north

    inputs = {"DEM": grid(shelf, 200, 50), "RADIUS": 2000, "CURVATURE": False, "SEA": "below_zero"}
    done = run("terraincorrection", **at((0, 0)), **inputs)
    assert done.column("tc") == pytest.approx(1640 * disc(2000, 2000), abs=0.05)


def test_water_over_voids_takes_its_depth_from_the_coarse_dem_or_warns():
    def land_only(east, north):
        return np.where(coast(east, north) > 0, coast(east, north), np.nan)

    inputs = at((-2500, coast(-2500, 0))) | {"RADIUS": 8000}
    whole = run("terraincorrection", **inputs, DEM=grid(coast, 440, 50), SEA="below_zero")
    inputs |= {"DEM": grid(land_only, 440, 50), "SEA": "voids"}
    nested = run("terraincorrection", **inputs, DEM_FAR=grid(coast, 120, 200))
    assert nested.column("tc") == pytest.approx(whole.column("tc"), abs=0.02)
    assert "no depth" not in nested.warnings
    alone = run("terraincorrection", **inputs)
    assert "no depth" in alone.warnings and alone.column("coverage") == 1


def test_planning_stops_at_the_water():
    stations = {"id": list("ABC"), "easting": [480_000, 480_050, 520_000], "northing": 5e6, "height": 3}
    inputs = {"STATIONS": stations | {"fixed": [1, 0, 0]}, "SIGHTS": {"from_id": ["A"], "to_id": ["B"]}}
    inputs |= {"CRS": UTM, "DEM": FAULTS / "strait/bathy.tif", "MAX_DISTANCE": 50_000, "TARGET_ERROR": 1}
    assert "no more sights" not in run("preanalysis", **inputs).warnings
    assert "no more sights" in run("preanalysis", **inputs, SEA="below_zero").warnings


@pytest.mark.parametrize("longitude", [13, 180])
def test_polygons_in_another_crs_with_an_island(longitude):
    crs = f"+proj=aeqd +lat_0=60 +lon_0={longitude} +ellps=GRS80"
    dem = Dem.from_array(np.zeros((600, 600)), (-30_000, 100, 0, 30_000, 0, -100), crs)
    west_of_it = box(longitude - 170, -80, longitude, 60.1) - box(longitude - 0.3, 59.9, longitude - 0.2, 60)
    start = (longitude + 180) % 360 - 180
    bodies = [WaterBody(west_of_it, 7), WaterBody(box(start, 59.95, start + 0.2, 89), 9)]
    surface = FloodedDem(dem, Water("none", bodies)).read(0, 0, 600, 600)
    steps = np.arange(-29_950, 30_000, 100)
    x, y = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*np.meshgrid(steps, -steps))
    x = (x - longitude + 180) % 360 - 180
    island = (x > -0.3) & (x < -0.2) & (y > 59.9) & (y < 60)
    expected = 7 * ((x < 0) & (y < 60.1) & ~island) + 9 * ((x > 0) & (x < 0.2) & (y > 59.95))
    assert (surface != expected).sum() <= 2


@pytest.mark.parametrize("seed", range(10))
def test_covered_cells_are_those_that_shapely_finds(seed):
    random = np.random.default_rng(seed)
    angle = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    ring = random.uniform(0, 20, (2, 1)) + random.uniform(2, 25, 12) * [np.cos(angle), np.sin(angle)]
    expected = shapely.vectorized.contains(Polygon(ring.T), *np.indices((20, 30)))
    assert (covered_cells([ring], 20, 30) == expected).all()


@pytest.mark.parametrize(
    ("water", "message"),
    [
        (polygons([box(0, 0, 9, 9)], depth=[3]), "the column 'level'"),
        (polygons([box(0, 0, 9, 9)] * 2, level=[3, None]), "row 2, column 'level'"),
        (polygons([box(0, 0, 9, 9)], level=[3], density=[2670]), "column 'density'"),
        (polygons([LineString([(0, 0), (9, 9)])], level=[3]), "no plain polygon"),
        (polygons([Polygon([(0, 0), (9, 9), (9, 0), (0, 9)])], level=[3]), "Fix geometries"),
        ({"level": [3]}, "no geometry"),
    ],
)
def test_bad_water_is_refused(water, message):
    assert message in failure("terrainsectors", **at((0, 700)), DEM=grid(basin, 20, 50), WATER=water)


def test_water_that_lies_elsewhere_draws_a_warning():
    lake = polygons([Point(90_000, 0).buffer(100)], level=[700])
    done = run("terraincorrection", **at((0, 600)), DEM=grid(basin, 20, 50), WATER=lake, RADIUS=200)
    assert "no polygon lies on the DEM" in done.warnings


@pytest.mark.parametrize(
    ("name", "placement", "is_said"),
    [
        ("terraincorrection", "auto", True),
        ("terraincorrection", "as_given", False),
        ("terrainsectors", None, True),
    ],
)
def test_a_station_just_above_the_bed_is_told_that_it_stands_on_it(name, placement, is_said):
    model = (
        {"RADIUS": 2000, "PLACEMENT": placement} if placement else {"ZONES": "custom", "RINGS": "0 500 2000"}
    )
    done = run(
        name, **at((0, -3990), (0, -4000), (0, -3900)), DEM=grid(flat_bed, 100, 50), SEA="below_zero", **model
    )
    assert ["standing on it" in row["note"] for row in done.rows()] == [is_said, False, False]
