"""`deflections` against buried masses, simulated mountains and the astronomy of the Hohe Wand."""

import numpy as np
import pyproj
import pytest
from buried_masses import Field, at

from builders import column, faults, read_csv, shared, write_csv, write_dem
from notebook import run

PLANE = "+proj=tmerc +lat_0=47 +lon_0=13 +ellps=GRS80 +type=crs"
PER_METRE = 6.6743e-11 * 2670 / 9.807  # G ρ / γ
FIELD = Field([(2000, 1000, 6000, 3e14), (-3000, -2000, 5000, -1.5e14)])
SUMMITS = np.random.default_rng(3).uniform([-9000, -9000, 300, 700], [9000, 9000, 900, 2200], (24, 4))


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def both(done, first="xi", second="eta"):
    return np.array([done.column(first), done.column(second)])


def ground(east, north):
    return sum(top * np.exp(-((east - x) ** 2 + (north - y) ** 2) / wide**2) for x, y, top, wide in SUMMITS)


def true_deflection(east, north):
    """Of upright lines of rock, summed in polar coordinates."""
    edges = np.geomspace(0.5, 30_000, 301)
    radius = np.sqrt(edges[1:] * edges[:-1])[:, None]
    azimuth = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    rise = ground(east + radius * np.sin(azimuth), north + radius * np.cos(azimuth)) - ground(east, north)
    pull = PER_METRE * np.diff(edges) @ (rise / np.hypot(radius, rise)) * 2 * np.pi / len(azimuth)
    return -206_265 * np.array([pull @ np.cos(azimuth), pull @ np.sin(azimuth)])


def mountain_geoid(path, spacing):
    """The rock's potential at sea level, sampled at nodes, with a regional tilt of 4″ in xi."""
    east, north = np.meshgrid(*[np.arange(-14_875, 15_000, 250.0)] * 2)
    height = ground(east, north)
    axis = spacing * np.arange(-(count := int(8000 / spacing) + 5), count + 1)
    nodes = [[np.arcsinh(height / np.hypot(east - x, north - y)).sum() for x in axis] for y in axis[::-1]]
    undulation = 45 + PER_METRE * 250**2 * np.array(nodes) - axis[::-1, None] * 4 / 206_265
    corner = (axis[0] - spacing / 2, spacing, 0, axis[-1] + spacing / 2, 0, -spacing)
    return write_dem(path, undulation, transform=corner, crs=PLANE)


@pytest.fixture(scope="module")
def mountains(tmp_path_factory):
    axis = np.arange(-36_000, 36_001, 100.0)
    corner = (-36_050, 100, 0, 36_050, 0, -100)
    path = tmp_path_factory.mktemp("mountains") / "dem.tif"
    dem = write_dem(path, ground(axis, axis[::-1, None]), transform=corner, crs=PLANE)
    places = np.random.default_rng(5).uniform(-6000, 6000, (12, 2))
    to_degrees = pyproj.Transformer.from_crs(PLANE, 4326, always_xy=True).transform
    rows = [dict(zip(("lon", "lat"), to_degrees(*each)), height=ground(*each)) for each in places]
    return dem, rows, np.array([np.add(true_deflection(*each), (4, 0)) for each in places]).T


@pytest.mark.parametrize("spacing", [1500, 3000, 6000])
def test_the_terrain_gives_back_what_any_spacing_loses(tmp_path, mountains, spacing):
    dem, rows, truth = mountains
    grid = mountain_geoid(tmp_path / "geoid.tif", spacing)
    done = run("deflections", STATIONS=rows, GEOID=grid, DEM=dem)
    alone = run("deflections", STATIONS=rows, GEOID=grid)
    assert rms(both(done) - truth) < 0.3
    assert 1 < rms(both(alone) - truth) < 1.5 * alone.column("sd_xi").mean()
    assert both(done) == pytest.approx(
        both(done, "grid_xi", "grid_eta") + both(done, "short_xi", "short_eta")
    )
    assert (done.column("sd_xi") < alone.column("sd_xi") / 2).all() and not done.warnings


def test_seamounts_pull_by_their_excess_over_the_water(tmp_path):
    east, north = np.meshgrid(*[np.arange(-14_875, 15_000, 250.0)] * 2)
    top, per_cell = ground(east, north) - 3000, PER_METRE * (1 - 1030 / 2670) * 250**2

    def undulation(x, y):
        distance = np.hypot(east - x, north - y)
        return per_cell * (np.arcsinh(top / distance) + np.arcsinh(3000 / distance)).sum()

    axis = 3000.0 * np.arange(-6, 7)
    nodes = [[undulation(x, y) for x in axis] for y in axis[::-1]]
    grid = write_dem(tmp_path / "n.tif", nodes, transform=(-19_500, 3000, 0, 19_500, 0, -3000), crs=PLANE)
    cells = np.arange(-30_000, 30_001, 200.0)
    bed = ground(cells, cells[::-1, None]) - 3000
    dem = write_dem(tmp_path / "bed.tif", bed, transform=(-30_100, 200, 0, 30_100, 0, -200), crs=PLANE)
    places = [(0, 0), (3000, -2000), (-4000, 2500)]
    rows = [{"easting": x, "northing": y, "height": 0} for x, y in places]
    done = run("deflections", STATIONS=rows, CRS=PLANE, GEOID=grid, DEM=dem, SEA="below_zero")
    rises = [
        [undulation(x, y + 1) - undulation(x, y - 1), undulation(x + 1, y) - undulation(x - 1, y)]
        for x, y in places
    ]
    assert both(done) == pytest.approx(-206_265 / 2 * np.array(rises).T, abs=0.15)
    assert rms(both(done, "short_xi", "short_eta")) > 0.3


def on_field(places):
    points = [at(east, north, 47) for east, north in places]
    rows = [{"id": f"P{number}", "lon": lon, "lat": lat} for number, (lon, lat, _) in enumerate(points)]
    return rows, np.array([FIELD.deflection(each) for each in points]).T


def test_a_fine_grids_slope_is_the_deflection_of_buried_masses(tmp_path):
    rows, truth = on_field([(0, 0), (3000, -2000), (-4000, 2500)])
    done = run("deflections", STATIONS=rows, GEOID=FIELD.write_grid(tmp_path / "n.tif"))
    assert both(done) == pytest.approx(truth, abs=0.1) and rms(truth) > 3


def test_measured_deflections_correct_their_neighbours_only(tmp_path):
    grid = FIELD.write_grid(tmp_path / "n.tif", step=0.02)
    rows, _ = on_field([(0, 0), (100, 0), (40_000, 0), (-30_000, 0)])
    before = run("deflections", STATIONS=rows, GEOID=grid)
    xi, eta = both(before)
    rows[0] |= {"xi": xi[0] + 2, "eta": eta[0] - 1, "sd_xi": 0.1, "sd_eta": 0.1}
    rows[3] |= {"xi": xi[3] + 30, "eta": eta[3]}
    after = run("deflections", STATIONS=rows, GEOID=grid)
    measured, near, far, _ = (both(after) - both(before)).T
    assert measured == pytest.approx([2, -1]) == both(after, "misfit_xi", "misfit_eta")[:, 0]
    assert near == pytest.approx([1.8, -0.9], abs=0.15) and far == pytest.approx([0, 0], abs=0.01)
    assert after.column("sd_xi")[1] < before.column("sd_xi")[1] / 2
    assert [bool(row["note"]) for row in after.rows()] == [False, False, False, True]

    again = run("deflections", STATIONS=write_csv(tmp_path / "a.csv", after.rows()), GEOID=grid)
    assert again.column("defl_given").tolist() == [1, 0, 0, 1] and both(again) == pytest.approx(both(after))


def test_at_and_beyond_the_grids_edge(tmp_path):
    grid = FIELD.write_grid(tmp_path / "n.tif", step=0.02, nodes=11)
    rows = [{"lon": 13, "lat": lat} for lat in (47, 47.09, 47.1, 47.2)]
    middle, near, on_edge, beyond = run("deflections", STATIONS=rows, GEOID=grid).rows()
    assert middle["note"] is None and near["xi"] is not None and "less certain" in near["note"]
    assert on_edge["xi"] is beyond["xi"] is beyond["sd_xi"] is None
    assert "edge" in on_edge["note"] and "outside" in beyond["note"]


@pytest.fixture(scope="module")
def hohe_wand():
    rows = read_csv(shared("cases/hohe_wand/stations.csv"))
    lon, lat, astro_lon, astro_lat = (column(rows, name) for name in ("lon", "lat", "astro_lon", "astro_lat"))
    truth = 3600 * np.array([astro_lat - lat, (astro_lon - lon) * np.cos(np.radians(lat))])
    inputs = {"GEOID": shared("geoids/austria_grs80.tif"), "DEM": shared("terrain/hohe_wand_25m.tif")}
    return rows, truth, inputs


def test_the_hohe_wand_without_its_astronomy(hohe_wand, tmp_path):
    rows, truth, inputs = hohe_wand
    bare = [{key: row[key] for key in ("id", "lon", "lat", "height")} for row in rows]
    done = run("deflections", STATIONS=bare, **inputs)
    miss = both(done) - truth
    assert rms(miss) < 1.5 and rms(miss - miss.mean(axis=1, keepdims=True)) < 0.5
    assert (np.abs(miss) < 2 * both(done, "sd_xi", "sd_eta")).all() and not done.warnings

    stations = write_csv(tmp_path / "stations.csv", done.rows())
    profile = run("astrolevelling", STATIONS=stations, ORDER="along_line")
    measured = run("astrolevelling", STATIONS=rows, ORDER="along_line", SOURCE="astronomical")
    assert profile.column("dn") == pytest.approx(measured.column("dn"), abs=2300 * 1.5 / 206_265)


def test_astronomical_coordinates_beat_deflections_on_bessels_ellipsoid(hohe_wand):
    rows, truth, inputs = hohe_wand
    bare = [{key: row[key] for key in ("id", "lon", "lat", "height")} for row in rows]
    done = run("deflections", STATIONS=rows[:1] + bare[1:], **inputs)
    assert both(done)[:, 0] == pytest.approx(truth[:, 0]) and rms(both(done) - truth) < 0.55
    assert "not on the ellipsoid of GNSS" in done.warnings


def test_a_common_offset_is_reported_and_carried_to_every_station(tmp_path):
    folder = faults("geoid/deflection-bias", tmp_path)
    far = {"id": "FAR", "lon": -105, "lat": 34, "height": 100}
    done = run("deflections", STATIONS=[*read_csv(folder / "stations.csv"), far], GEOID=folder / "geoid.tif")
    assert both(done)[:, -2:] == pytest.approx(np.array([[0, 0], [-1.6, -1.6]]), abs=0.02)
    assert [done.results["OFFSET_XI"], done.results["OFFSET_ETA"]] == pytest.approx([0, -1.6], abs=0.02)
    assert "share an offset" in done.result.report.html() and not done.warnings
    # Far from all measurements, the offset's error adds to that of the prediction.
    alone = run("deflections", STATIONS=[far], GEOID=folder / "geoid.tif")
    expected = np.hypot(alone.column("sd_eta")[0], done.results["SD_OFFSET_ETA"])
    assert done.column("sd_eta")[-1] == pytest.approx(expected, rel=1e-3)
    assert alone.results["OFFSET_ETA"] is None


def test_a_large_offset_draws_a_warning_and_a_gross_error_stays_out_of_it(tmp_path):
    folder = faults("geoid/deflection-bias", tmp_path)
    rows = [row | {"xi": row["xi"] and 12} for row in read_csv(folder / "stations.csv")]
    rows[0]["eta"] = 40
    done = run("deflections", STATIONS=rows, GEOID=folder / "geoid.tif")
    assert [done.results["OFFSET_XI"], done.results["OFFSET_ETA"]] == pytest.approx([12, -1.6], abs=0.06)
    assert [bool(row["note"]) for row in done.rows()] == [True] + [False] * 20
    assert "deflection_offset_large" in {finding.code for finding in done.result.findings}


def test_a_grids_given_error_widens_that_of_its_slope(tmp_path):
    inputs = {"STATIONS": on_field([(0, 0)])[0], "GEOID": FIELD.write_grid(tmp_path / "n.tif")}
    usual, poor = (run("deflections", **inputs, SD_GEOID=sd).column("sd_xi") for sd in (None, 0.5))
    # Two errors of 0.5 m, 100 km apart, tilt the grid by 1.46″.
    assert np.sqrt(poor**2 - usual**2) == pytest.approx(1.46, abs=0.01)
