"""`convertheights` on a geoid that is a known plane."""

import numpy as np
import pytest
from buried_masses import at

from builders import faults, write_csv, write_dem
from notebook import failure, run
from plumbline.geodesy.geoid.fitting import fit_geoid
from plumbline.geodesy.positions import Positions

STUDENT_7 = 2.43  # for 95.45% and seven degrees of freedom, from table G.2 of the GUM
RING = [(4000 * np.sin(turn), 4000 * np.cos(turn)) for turn in np.arange(8) * np.pi / 4]


def undulation(lon, lat):
    return 47 + 2 * (lon - 13) - 3 * (lat - 47)


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    lon, lat = np.meshgrid(12.5 + 0.02 * np.arange(51), 47.5 - 0.02 * np.arange(51))
    nodes = undulation(lon, lat)
    nodes[:5, :5] = np.nan
    path = tmp_path_factory.mktemp("geoid") / "plane.tif"
    return write_dem(path, nodes, transform=(12.49, 0.02, 0, 47.51, 0, -0.02), crs="EPSG:4326")


def station(name, east, north, misfit=0.0, has=("height", "h_ell")):
    lon, lat, _ = at(east, north, 0)
    heights = {"height": 1000.0, "h_ell": 1000 + undulation(lon, lat) + misfit}
    return {"id": name, "lon": lon, "lat": lat} | {
        key: heights[key] if key in has else None for key in heights
    }


def controls(misfits):
    return [station(f"C{number}", *RING[number], misfit) for number, misfit in enumerate(misfits)]


def test_both_ways_and_no_result_off_the_grid(grid):
    rows = [station("G", 900, 300, has=["h_ell"]), station("L", -700, 50, has=["height"])]
    clean = run("convertheights", STATIONS=rows, GEOID=grid)
    expected = np.array([undulation(row["lon"], row["lat"]) for row in rows])
    assert clean.column("undulation") == pytest.approx(expected, abs=1e-5)
    assert clean.column("h_level") == pytest.approx(1000, abs=1e-5)
    assert clean.column("h_ell") == pytest.approx(1000 + expected, abs=1e-5)
    assert not clean.warnings

    lost = [rows[0] | {"id": "far", "lon": 14}, rows[0] | {"id": "void", "lon": 12.52, "lat": 47.48}]
    _, far, void = run("convertheights", STATIONS=rows[:1] + lost, GEOID=grid).rows()
    assert far["h_level"] is void["h_level"] is far["sd_h"] is None
    assert "outside" in far["note"] and "void" in void["note"]


def test_a_shift_and_its_errors_from_leaving_each_out(grid):
    misfits = 0.3 + np.array([0.01, -0.01, 0.02, -0.02, 0.015, -0.015, 0, 0])
    rows = [*controls(misfits), station("N", 100, 0, 0.3, ["h_ell"]) | {"sd_h_ell": 0.01}]
    done = run("convertheights", STATIONS=rows, GEOID=grid, FIT="shift")
    left_out = [misfits[each] - np.delete(misfits, each).mean() for each in range(8)]
    assert done.column("n_misfit")[:8] == pytest.approx(misfits, abs=1e-5)
    assert done.column("n_left_out")[:8] == pytest.approx(left_out, abs=1e-5)
    assert done.results["RMS"] == pytest.approx(np.std(left_out), abs=1e-5)
    assert done.column("h_level") == pytest.approx(1000, abs=1e-5)
    assert done.column("sd_h")[8] == pytest.approx(
        np.hypot(STUDENT_7 / 2 * misfits.std(ddof=1) * np.sqrt(9 / 8), 0.01), rel=3e-3
    )
    assert not done.warnings

    unfitted = run("convertheights", STATIONS=rows, GEOID=grid)
    assert "+0.300 m off the grid" in unfitted.warnings and unfitted.column("sd_h")[8] > 0.3


def test_a_plane_flags_bad_points_and_extrapolation(grid):
    misfits = np.array([0.2 + 2e-5 * east - 1e-5 * north for east, north in RING])
    misfits[[2, 5]] += 0.25, -0.4
    new = [station("in", 1000, 500, 0.215, ["h_ell"]), station("out", 15_000, 0, 0.5, ["height"])]
    done = run("convertheights", STATIONS=controls(misfits) + new, GEOID=grid, FIT="plane")
    assert done.column("outlier")[:8].nonzero()[0].tolist() == [2, 5]
    assert done.column("n_left_out")[[2, 5]] == pytest.approx([0.25, -0.4], abs=1e-4)
    inside, outside = done.rows()[8:]
    assert inside["h_level"] == pytest.approx(1000, abs=1e-4) and inside["note"] is None
    assert outside["h_ell"] == pytest.approx(
        1000 + undulation(outside["lon"], outside["lat"]) + 0.5, abs=2e-4
    )
    assert "extrapolated" in outside["note"] and "bad control point" in done.warnings


@pytest.mark.parametrize(("fit", "count"), [("shift", 5), ("plane", 8)])
def test_the_errors_hold_and_good_points_pass(fit, count):
    random = np.random.default_rng(2)
    misses, alarms = [], 0
    for _ in range(120):
        positions = Positions.of(*(random.uniform(46.9, 47, (2, count + 1))))
        noise = random.normal(0, 0.02, count + 1)
        found = fit_geoid(positions, np.r_[noise[:-1], np.nan], fit, np.full(count + 1, 0.02), 3000)
        misses.append((noise[-1] - found.correction[-1]) / found.sd[-1])
        alarms += found.bad.any()
    assert 0.9 < np.mean(np.abs(misses) < 2) < 0.995 and alarms <= 4


def test_fits_that_the_control_points_cannot_bear(grid):
    new = [station("N", 0, 0, has=["h_ell"])]
    assert "both heights" in failure("convertheights", STATIONS=new, GEOID=grid, FIT="shift")
    in_line = [station(f"C{each}", 1000 * each, 500 * each) for each in range(5)]
    assert "in a line" in failure("convertheights", STATIONS=in_line, GEOID=grid, FIT="plane")
    single = run("convertheights", STATIONS=controls([0.1]) + new, GEOID=grid, FIT="shift")
    assert "too few" in single.warnings and np.isnan(single.column("sd_h")).all()
    assert "'h_ell'" in failure("convertheights", STATIONS=[{"lon": 13, "lat": 47}], GEOID=grid)


def test_a_second_run_takes_no_result_for_a_control_point(grid, tmp_path):
    rows = [*controls([0.1] * 4), station("L", 0, 0, has=["height"])]
    first = run("convertheights", STATIONS=rows, GEOID=grid)
    again = run(
        "convertheights", STATIONS=write_csv(tmp_path / "a.csv", first.rows()), GEOID=grid, FIT="shift"
    )
    assert again.column("h_ell")[4] == pytest.approx(1047.1, abs=1e-4)
    assert np.isnan(again.column("n_misfit")[4])


def test_a_z_that_the_crs_declares_ellipsoidal_is_h_ell(tmp_path):
    flat = write_dem(
        tmp_path / "n.tif", np.full((3, 3), -16.92), transform=(-107, 1, 0, 39, 0, -1), crs="EPSG:4326"
    )
    done = run("convertheights", STATIONS=faults("terrain/ellipsoidal-z", tmp_path) / "gnss.gpkg", GEOID=flat)
    assert done.column("h_level") == pytest.approx(2300, abs=1e-3)


def test_too_few_control_points_give_no_error_unless_the_grids_is_given(tmp_path):
    folder = faults("geoid/few-controls", tmp_path)
    inputs = {"STATIONS": folder / "stations.csv", "GEOID": folder / "geoid.tif"}
    unknown = run("convertheights", **inputs, FIT="plane")
    assert np.isnan(unknown.column("sd_h")).all() and "SD_GEOID" in unknown.warnings
    # P lies near the middle of the three, where a plane through them has a third of the variance of one.
    given = run("convertheights", **inputs, FIT="plane", SD_GEOID=0.08)
    assert given.column("sd_h")[3] == pytest.approx(0.08 * np.sqrt(4 / 3), rel=0.01)
    assert "rough guess" in given.warnings and "SD_GEOID" not in given.warnings


def test_without_control_points_the_error_is_the_given_one(grid):
    rows = [station("G", 900, 300, has=["h_ell"]) | {"sd_h_ell": 0.03}]
    assert run("convertheights", STATIONS=rows, GEOID=grid, SD_GEOID=0.04).column("sd_h") == pytest.approx(
        0.05
    )
