"""The columns of `trigheights`, against closed forms and a simulation in space."""

import numpy as np
import pyproj
import pytest

import earth
from builders import EXAMPLES
from notebook import run

RADIUS = 6_380_000.0


def sight(start="A", end="B", **columns):
    return {"from_id": start, "to_id": end, "radius": RADIUS, "angle_unit": "degrees", **columns}


def trig_heights(sights, heights=(0, None, None), **parameters):
    marks = [{"id": name, "height": height} for name, height in zip("ABC", heights)]
    return run("trigheights", STATIONS=marks, SIGHTS=sights, **parameters)


def place(name, point, **columns):
    return {"id": name, "lon": point[0], "lat": point[1], "height": point[2], **columns}


def raised(point, by):
    return (*point[:2], point[2] + by)


@pytest.mark.parametrize("formula", ["helmert", "haidl", "haidl_short", "classic"])
def test_each_approximation_is_its_printed_formula(formula):
    """The formulas as docs/heighting.md quotes them from the papers."""
    arc, k, zenith = 9000.0, 0.3, np.radians(70)
    half_angle = arc / (2 * RADIUS)
    flat = arc / np.tan(zenith)
    printed = {
        "helmert": flat + arc * half_angle * (1 + np.cos(zenith) ** 2 - k) / np.sin(zenith) ** 2,
        "haidl": arc * np.cos(zenith - (1 - k) * half_angle) / np.sin(zenith - (2 - k) * half_angle),
        "haidl_short": arc / np.tan(zenith - (1 - k) * half_angle),
        "classic": flat + (1 - k) * arc * half_angle,
    }
    row = sight(zenith=70, horiz_dist=arc, inst_h=1.6, target_h=0.4)
    done = trig_heights([row], FORMULA=formula, K=k)
    assert done.column("dh") == pytest.approx(printed[formula] + 1.2, abs=1e-6)
    assert done.column("k_used") == pytest.approx(k)


@pytest.mark.parametrize(("formula", "tolerance"), [("classic", 0.001), ("haidl", 0.01), ("helmert", 0.01)])
def test_approximations_from_a_slope_distance_come_near_the_truth(formula, tolerance):
    start = (13.0, 47.0, 0.0)
    end = earth.offset(start, 30, 1500, 700.0)
    zenith, distance = earth.observe(start, end, 0.4)
    row = sight(zenith=np.degrees(zenith), slope_dist=distance, radius=earth.section_radius(start, end))
    done = trig_heights([row], FORMULA=formula, K=0.4)
    assert done.column("dh") == pytest.approx(700, abs=tolerance)


@pytest.mark.parametrize("k_columns", [False, True])
def test_the_error_budget_has_all_its_terms(k_columns):
    """Wunderlich (1985), eq. 2,22, with errors that make the terms about equally large."""
    distance, zenith = 2000.0, np.radians(60)
    terms = [
        distance * np.sin(zenith) * 2 * earth.ARCSECOND,
        np.cos(zenith) * 0.03,
        distance**2 * np.sin(zenith) / (2 * RADIUS) * 0.07,
        0.01,
        0.01,
    ]
    row = sight(zenith=60, slope_dist=distance, inst_h=1.5, target_h=2)
    if k_columns:
        row.update(k=0.2, sd_k=0.07)
    done = trig_heights([row], SD_ZENITH=2, SD_DIST=0.03, SD_MARK=0.01, SD_K=5 if k_columns else 0.07)
    assert done.column("sd_dh") == pytest.approx(np.linalg.norm(terms), rel=1e-3)


def test_the_error_of_the_deflection_counts_along_the_sight():
    marks = [
        {"id": "A", "easting": 0, "northing": 0, "xi": 0, "eta": 0, "sd_xi": 2, "sd_eta": 3},
        {"id": "B", "easting": 600, "northing": 800},
    ]
    sights = [sight(zenith=90, slope_dist=1000, sd_zenith=1)]
    done = run("trigheights", STATIONS=marks, SIGHTS=sights, SD_K=0)
    sd_angle = np.linalg.norm([1, 0.8 * 2, 0.6 * 3]) * earth.ARCSECOND
    assert done.column("sd_dh") == pytest.approx(1000 * sd_angle, rel=1e-4)


def level_sight(start, end, rise, sd):
    """With k = 1 a horizontal ray stays level, so the instrument's height is the height difference."""
    sd_zenith = sd / 100 / earth.ARCSECOND
    return sight(start, end, zenith=90, slope_dist=100, inst_h=rise, sd_zenith=sd_zenith)


@pytest.mark.parametrize(("back", "sd_mean"), [(-2.001, 0.0024), (-2.05, 0.024)])
def test_a_lines_mean_has_the_sign_of_each_row_and_the_larger_error(back, sd_mean):
    """Errors of 3 and 4 mm give weights of 0.64 and 0.36, and 2.4 mm. The scatter gives 0.48 of the gap."""
    sights = [level_sight("A", "B", 2, 0.003), level_sight("B", "A", back, 0.004)]
    done = trig_heights(sights, K=1, SD_K=0, SD_MARK=0)
    mean = 0.64 * 2 - 0.36 * back
    assert done.column("dh_mean") == pytest.approx([mean, -mean], abs=1e-6)
    assert done.column("sd_mean") == pytest.approx(sd_mean, rel=1e-4)


@pytest.mark.parametrize(("second", "sd_target"), [(-2.999, 0.0024), (-2.95, 0.024)])
def test_a_targets_height_is_the_weighted_mean_over_its_observers(second, sd_target):
    sights = [level_sight("A", "C", 2, 0.003), level_sight("B", "C", second, 0.004)]
    done = trig_heights(sights, heights=(100, 105, None), K=1, SD_K=0, SD_MARK=0)
    assert done.column("h_target") == pytest.approx(0.64 * 102 + 0.36 * (105 + second), abs=1e-6)
    assert done.column("sd_target") == pytest.approx(sd_target, rel=1e-3)


def test_the_error_of_a_height_from_two_distances():
    """Wunderlich (1985), eq. 3,41, on a triangle of 300, 400 and 500 m."""
    row = sight(slope_dist=500, horiz_dist=400, sd_dist=0.003, sd_horiz=0.005, inst_h=1.5)
    done = trig_heights([row], heights=(0, 300), SD_MARK=0.004)
    expected = np.linalg.norm([0.003 * 500 / 300, 0.005 * 400 / 300, 0.004])
    assert done.column("sd_dh") == pytest.approx(expected, rel=1e-4)


def test_two_distances_need_only_the_targets_height():
    start = (13.0, 47.0, 1500.0)
    end = earth.offset(start, 30, 2000, 2700.0)
    distance = earth.observe(raised(start, 8), raised(end, 8), 0)[1]
    marks = [place("A", start, height=None), place("B", end)]
    sights = [{"from_id": "A", "to_id": "B", "slope_dist": distance, "inst_h": 8, "target_h": 8}]
    done = run("trigheights", STATIONS=marks, SIGHTS=sights)
    assert done.column("dh") == pytest.approx(1200, abs=1e-3)


def test_a_sight_borrows_the_distance_of_its_reverse():
    start = (13.0, 47.0, 800.0)
    end = earth.offset(start, 200, 1200, 1300.0)
    there, distance = earth.observe(raised(start, 1.6), raised(end, 4), 0.13)
    back, _ = earth.observe(raised(end, 1.2), raised(start, 3), 0.13)
    sights = [
        sight("A", "B", zenith=np.degrees(there), inst_h=1.6, target_h=4, slope_dist=distance),
        sight("B", "A", zenith=np.degrees(back), inst_h=1.2, target_h=3),
    ]
    done = trig_heights(sights, heights=(800, None))
    assert done.column("dh") == pytest.approx([500, -500], abs=3e-4)


def test_hartls_k_is_that_of_the_sights_middle():
    start = (13.0, 47.0, 1000.0)
    end = earth.offset(start, 30, 3000, 2000.0)
    zenith, distance = earth.observe(start, end, 0.135)
    row = sight(zenith=np.degrees(zenith), slope_dist=distance)
    done = trig_heights([row], heights=(None, 2000), REFRACTION="hartl")
    assert done.column("k_used") == pytest.approx(0.1470 - 0.000008 * 1500, abs=1e-6)


@pytest.mark.parametrize(("time", "k"), [("12:00", 0.10), ("08:20", 0.13), ("18:00", 0.17)])
def test_haidls_k_grows_with_the_hours_from_noon(time, k):
    """Haidl (1924), Table 2."""
    done = trig_heights([sight(zenith=88, slope_dist=1000, time=time)], REFRACTION="haidl")
    assert done.column("k_used") == pytest.approx(k)


LOW = (11.2, 47.0, 1500.0)
HIGH = earth.offset(LOW, 50, 4000, 3900.0)


@pytest.mark.parametrize("distance_from", ["slope_dist", "horiz_dist", "grid_dist", "positions"])
def test_every_kind_of_distance_gives_the_exact_height_from_a_tower(distance_from):
    """The grid is UTM in feet; a grid distance is in metres all the same."""
    crs = "+proj=utm +zone=33 +ellps=GRS80 +units=ft +type=crs"
    to_grid = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    low, high = np.array([to_grid.transform(*point[:2]) for point in (LOW, HIGH)])
    zenith, slope = earth.observe(raised(LOW, 40), raised(HIGH, 3), 0.5)
    distances = {
        "slope_dist": slope,
        "horiz_dist": 4000 * (1 + 1500 / earth.section_radius(LOW, HIGH)),
        "grid_dist": 0.3048 * np.linalg.norm(high - low),
    }
    row = sight(zenith=np.degrees(zenith), inst_h=40, target_h=3, radius=None)
    if distance_from in distances:
        row[distance_from] = distances[distance_from]
    marks = [
        {"id": "A", "easting": low[0], "northing": low[1], "height": 1500},
        {"id": "B", "easting": high[0], "northing": high[1]},
    ]
    done = run("trigheights", STATIONS=marks, CRS=crs, SIGHTS=[row], K=0.5)
    assert done.column("dh") == pytest.approx(2400, abs=1e-4)


def test_two_distances_give_the_height_upward_and_downward():
    above = {"inst_h": 20, "target_h": 3}
    upward = earth.observe(raised(LOW, 20), raised(HIGH, 3), 0)[1]
    downward = earth.observe(raised(HIGH, 20), raised(LOW, 3), 0)[1]
    sights = [
        {"from_id": "A", "to_id": "B", "slope_dist": upward, **above},
        {"from_id": "B", "to_id": "A", "slope_dist": downward, **above},
    ]
    done = run("trigheights", STATIONS=[place("A", LOW), place("B", HIGH)], SIGHTS=sights)
    assert done.column("dh") == pytest.approx([2400, -2400], abs=1e-4)


def test_two_distances_from_an_observer_without_a_height():
    """The arc is on the datum, so its length at the observer needs the height that is sought."""
    low = (13.0, 47.0, 900.0)
    high = earth.offset(low, 30, 700, 1500.0)
    _, chord = earth.observe(low, high, 0)
    marks = [place("A", low) | {"height": None}, place("B", high)]
    row = {"from_id": "A", "to_id": "B", "slope_dist": chord}
    done = run("trigheights", STATIONS=marks, SIGHTS=[row])
    assert done.column("dh") == pytest.approx(600, abs=2e-4)


def test_repeats_lower_the_noise_but_not_the_errors_that_they_share():
    row = sight(zenith=90, slope_dist=2000, inst_h=1.5)
    done = trig_heights([row] * 9, SD_K=0.1, SD_ZENITH=3, SD_MARK=0.02)
    terms = [0.1 * 2000**2 / (2 * RADIUS), 0.02, 2000 * earth.ARCSECOND]
    assert done.column("sd_mean") == pytest.approx(np.linalg.norm(terms), rel=1e-3)
    assert done.column("sd_target") == pytest.approx(np.linalg.norm(terms), rel=1e-3)


def test_repeats_do_not_hide_that_two_observers_disagree():
    rows = [level_sight("A", "C", 2, 0.003), level_sight("B", "C", -2.95, 0.004)] * 10
    done = trig_heights(rows, heights=(100, 105, None), K=1, SD_K=0, SD_MARK=0)
    assert done.column("sd_target") == pytest.approx(0.024, rel=1e-3)


def test_all_observers_of_a_target_use_the_same_wrong_k():
    rows = [sight(start, "C", zenith=90, slope_dist=2000) for start in "AB"]
    done = trig_heights(rows, heights=(0, 0, None), SD_K=0.1, SD_ZENITH=0.001)
    assert done.column("sd_target") == pytest.approx(0.1 * 2000**2 / (2 * RADIUS), rel=1e-3)


def test_each_direction_has_its_own_error_of_k():
    rows = [sight(*ends, zenith=90, slope_dist=2000) for ends in ("AB", "BA")] * 4
    done = trig_heights(rows, K=1, SD_K=0.1, SD_ZENITH=0.001)
    assert done.column("sd_mean") == pytest.approx(0.1 * 2000**2 / (2 * RADIUS) / np.sqrt(2), rel=1e-3)


def test_heights_from_two_distances_share_their_horizontal_distance():
    rows = [
        sight(*ends, slope_dist=1000, horiz_dist=800, sd_horiz=0.03, sd_dist=1e-5) for ends in ("AB", "BA")
    ]
    rows[1]["horiz_dist"] *= 1 + 600 / RADIUS
    assert trig_heights(rows, heights=(0, 600)).column("sd_mean") == pytest.approx(0.04, rel=1e-3)


def test_a_target_height_is_of_the_same_kind_as_the_stations():
    """Straight reciprocal sights, read against the plumb lines, give the levelled difference."""
    start = (13.0, 47.0, 500.0)
    end = earth.offset(start, 35, 1000, 900.0)
    there, distance = earth.observe(start, end, 0, 14, 9)
    back, _ = earth.observe(end, start, 0, 8, 15)
    marks = [place("A", start, xi=14, eta=9), place("B", end, xi=8, eta=15)]
    tables = {"STATIONS": marks, "SIGHTS": [sight(zenith=np.degrees(there), slope_dist=distance)], "K": 0}
    levelled = 500 + distance * np.sin((back - there) / 2)
    assert run("trigheights", **tables).column("h_target") == pytest.approx(levelled, abs=3e-4)
    assert run("trigheights", **tables, HEIGHTS="ellipsoidal").column("h_target") == pytest.approx(
        900, abs=3e-4
    )


def test_the_hohe_wands_levelled_heights_come_back():
    folder = EXAMPLES / "hohe_wand"
    tables = {"STATIONS": folder / "stations.csv", "SIGHTS": folder / "zeniths.csv"}
    done = run("trigheights", **tables, DISTANCES=folder / "distances.csv", K=0.25, SD_K=0.1)
    levelled = {"1": 447.9480, "2": 642.7244, "3": 925.8941, "4": 485.8728}
    misses = done.column("h_target") - [levelled[str(row["to_id"])] for row in done.rows()]
    assert (np.abs(misses) < 3 * done.column("sd_target")).all()
    assert np.abs(misses).max() < 0.02


@pytest.mark.parametrize("setup", ["C", "anywhere"])
def test_a_setup_between_two_marks_has_jordans_error(setup):
    """As Haidl (1924) quotes it, for 5″ and an error of k of 0.0325."""
    rows = [
        sight(setup, "A", zenith=90, slope_dist=3000),
        sight(setup, "B", zenith=90, slope_dist=1000, target_h=2),
    ]
    done = trig_heights(rows, heights=(100, None, None), K=1, SD_K=0.0325, SD_ZENITH=5, SD_MARK=0)
    assert done.column("h_target")[1] == pytest.approx(98, abs=1e-5)
    jordan = np.sqrt(0.0005876 * (9 + 1) + 0.000006485 * (9 - 1) ** 2)
    assert done.column("sd_target")[1] == pytest.approx(jordan, rel=1e-3)


def test_a_levelled_target_height_allows_for_where_the_deflection_changes():
    """If it jumps at a place that is equally likely anywhere, the trapezoid rule misses by this much."""
    start = (13.0, 47.0, 0.0)
    marks = [
        place("A", start, xi=0, eta=0),
        place("B", earth.offset(start, 0, 1000, 0), xi=10, eta=0, sd_xi=4),
    ]
    rows = [sight(zenith=90, slope_dist=1000)]
    done = run("trigheights", STATIONS=marks, SIGHTS=rows, SD_K=0, SD_ZENITH=0.001)
    of_the_rule = np.std(10 * np.linspace(0, 1000, 10_001))
    assert done.column("sd_target") == pytest.approx(
        np.hypot(of_the_rule, 4 * 500) * earth.ARCSECOND, rel=1e-3
    )
