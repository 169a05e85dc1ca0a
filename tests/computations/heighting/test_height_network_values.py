"""The columns of `heightnetwork` and `preanalysis`, against dense least squares and closed forms."""

from itertools import permutations

import numpy as np
import pytest
from scipy import stats

import earth
from builders import write_dem
from notebook import run

RADIUS = 6_371_000.0
PLACES = {"A": 0j, "B": 1800 + 0j, "C": 500 + 2900j, "D": -900 + 800j}
PAIRS = list(permutations(PLACES, 2))
LENGTHS = np.array([abs(PLACES[end] - PLACES[start]) for start, end in PAIRS])
OBSERVER = np.array([[start == name for name in PLACES] for start, _ in PAIRS], dtype=float)
TARGET = np.array([[end == name for name in PLACES] for _, end in PAIRS], dtype=float)
SD_SIGHTS = LENGTHS * 2 * earth.ARCSECOND
# The unknowns are the heights of B, C and D, and each station's k.
DESIGN = np.column_stack([(TARGET - OBSERVER)[:, 1:], OBSERVER * LENGTHS[:, None] ** 2 / (2 * RADIUS)])
BAARDA = stats.norm.isf(0.001 / 2) + stats.norm.ppf(0.8)
TWO_MARKS = [{"id": "A", "height": 0, "fixed": 1}, {"id": "B", "fixed": 0}]


def level_marks():
    rows = [
        {"id": name, "easting": place.real, "northing": place.imag, "height": 0, "fixed": int(name == "A")}
        for name, place in PLACES.items()
    ]
    return rows


def precision(design, sd):
    """The unknowns' covariance and the observations' redundancy numbers."""
    weighted = design / sd[:, None]
    covariance = np.linalg.inv(weighted.T @ weighted)
    return covariance, 1 - np.diag(weighted @ covariance @ weighted.T)


def test_every_statistic_of_sights_and_levelling_is_that_of_a_dense_adjustment():
    sd = np.r_[SD_SIGHTS, 0.01]
    noise = sd * np.random.default_rng(1).normal(size=13)
    zeniths = np.pi / 2 + 0.8 * LENGTHS / (2 * RADIUS) - noise[:12] / LENGTHS
    sights = [
        {"from_id": start, "to_id": end, "zenith": zenith, "slope_dist": length, "temp": 10, "pres": 750}
        for (start, end), zenith, length in zip(PAIRS, np.degrees(zeniths), LENGTHS)
    ]
    levelling = [{"from_id": "A", "to_id": "B", "dh": noise[12], "sd_dh": 0.01}]
    tables = {"STATIONS": level_marks(), "SIGHTS": sights, "LEVELLING": levelling}
    done = run("heightnetwork", **tables, ANGLE_UNIT="degrees", PRESSURE_UNIT="torr", SD_ZENITH=2)

    design = np.vstack([DESIGN, np.eye(7)[0]])
    covariance, redundancy = precision(design, sd)
    corrections = covariance @ design.T @ (noise / sd**2)
    residual = design @ corrections - noise
    pvv = np.sum((residual / sd) ** 2)
    errors = np.sqrt(pvv / 6 * np.diag(covariance))
    k = 0.2 + OBSERVER @ corrections[3:]
    sd_k = OBSERVER @ errors[3:]
    k_per_gradient = 671 * 750 / 283.15**2

    assert done.results["DOF"] == 6
    assert done.results["PVV"] == pytest.approx(pvv, rel=1e-4)
    assert done.results["M0"] == pytest.approx(np.sqrt(pvv / 6), rel=1e-4)
    assert done.column("h_adj")[1:] == pytest.approx(corrections[:3], abs=1e-6)
    assert done.column("sd_h")[1:] == pytest.approx(errors[:3], rel=1e-4)
    of_sights = {
        "k_adj": k,
        "sd_k": sd_k,
        "gradient": k / k_per_gradient - 0.0342,
        "sd_grad": sd_k / k_per_gradient,
    }
    for name, expected in of_sights.items():
        assert done.column(name, "OUTPUT_SIGHTS") == pytest.approx(expected, abs=1e-5), name
    of_observations = {
        "residual": residual,
        "sd_obs": sd,
        "redundancy": redundancy,
        "w_test": residual / (sd * np.sqrt(redundancy)),
        "mdb": BAARDA * sd / np.sqrt(redundancy),
        "robust_w": np.ones(13),
    }
    for name, expected in of_observations.items():
        found = np.r_[done.column(name, "OUTPUT_SIGHTS"), done.column(name, "OUTPUT_LEVELLING")]
        assert found == pytest.approx(expected, rel=1e-3), name


ACROSS = 2000 * np.sin(np.radians(60))
FROM_ANGLE = ACROSS * 2 * earth.ARCSECOND
FROM_K = 2000 * ACROSS / (2 * RADIUS) * 0.07


@pytest.mark.parametrize(
    ("weights", "refraction", "terms"),
    [
        ("maly", "constant", [FROM_ANGLE, 0.01, 0.01]),
        ("haidl", "constant", [ACROSS * earth.ARCSECOND * np.sqrt(25 + 0.31 * 3)]),
        ("errors", "constant", [FROM_ANGLE, 0.01, 0.01, 0.015, FROM_K]),
        ("errors", "hartl", [FROM_ANGLE, 0.01, 0.01, 0.015, FROM_K]),
        ("errors", "common", [FROM_ANGLE, 0.01, 0.01, 0.015]),
    ],
)
def test_each_weighting_has_its_own_terms(weights, refraction, terms):
    """Maly (1967), Haidl (1924), and Wunderlich (1985), eq. 2,22."""
    sight = {"from_id": "A", "to_id": "B", "zenith": 60, "slope_dist": 2000, "inst_h": 1.5, "target_h": 2}
    tables = {"STATIONS": TWO_MARKS, "SIGHTS": [sight], "ANGLE_UNIT": "degrees"}
    errors = {"SD_ZENITH": 2, "SD_MARK": 0.01, "SD_DIST": 0.03, "SD_K": 0.07, "K_PRIOR_SD": 0.1}
    done = run("heightnetwork", **tables, **errors, WEIGHTS=weights, REFRACTION=refraction)
    assert done.column("sd_obs", "OUTPUT_SIGHTS") == pytest.approx(np.linalg.norm(terms), rel=1e-3)


@pytest.mark.parametrize(("refraction", "priors"), [("per_station", 1), ("hradilek", 2)])
def test_a_lone_sight_keeps_the_prior_error_of_k(refraction, priors):
    """Hradilek's k + c / h has a prior on each of its two terms."""
    sight = {"from_id": "A", "to_id": "B", "zenith": 90, "slope_dist": 2000, "equiv_h": 25}
    tables = {"STATIONS": TWO_MARKS, "SIGHTS": [sight], "ANGLE_UNIT": "degrees"}
    done = run("heightnetwork", **tables, REFRACTION=refraction, K_PRIOR_SD=0.05, SD_ZENITH=2)
    sd_k = 0.05 * np.sqrt(priors)
    sd_height = np.hypot(2000 * 2 * earth.ARCSECOND, sd_k * 2000**2 / (2 * RADIUS))
    assert done.column("sd_k", "OUTPUT_SIGHTS") == pytest.approx(sd_k, rel=1e-4)
    assert done.column("sd_h")[1] == pytest.approx(sd_height, rel=1e-4)


def test_levelling_is_made_ellipsoidal_among_deflected_sights():
    """Straight reciprocal sights, read against the plumb lines, give the levelled difference."""
    start = (13.0, 47.0, 500.0)
    end = earth.offset(start, 35, 1000, 900.0)
    there, distance = earth.observe(start, end, 0, 14, 9)
    back, _ = earth.observe(end, start, 0, 8, 15)
    marks = [
        {"id": "A", "lon": start[0], "lat": start[1], "xi": 14, "eta": 9, "height": 500, "fixed": 1},
        {"id": "B", "lon": end[0], "lat": end[1], "xi": 8, "eta": 15, "fixed": 0},
    ]
    sights = [{"from_id": "A", "to_id": "B", "zenith": np.degrees(there), "slope_dist": distance}]
    levelling = [{"from_id": "A", "to_id": "B", "dh": distance * np.sin((back - there) / 2), "sd_dh": 0.001}]
    tables = {"STATIONS": marks, "SIGHTS": sights, "LEVELLING": levelling}
    done = run("heightnetwork", **tables, ANGLE_UNIT="degrees", REFRACTION="constant", K=0)
    assert done.column("h_adj")[1] == pytest.approx(900, abs=5e-5)
    assert done.results["HEIGHT_SYSTEM"] == "ellipsoidal"


def test_snooping_removes_the_worst_first_from_either_table():
    sight = {"from_id": "A", "to_id": "B", "zenith": 90, "slope_dist": 100}
    line = {"from_id": "A", "to_id": "B", "dh": 0, "sd_dh": 0.001}
    sights = [sight] * 4 + [sight | {"inst_h": 0.02}]
    levelling = [line] * 4 + [line | {"dh": 0.1}]
    tables = {"STATIONS": TWO_MARKS, "SIGHTS": sights, "LEVELLING": levelling}
    done = run(
        "heightnetwork", **tables, ANGLE_UNIT="degrees", REFRACTION="constant", K=1, OUTLIERS="snooping"
    )
    assert list(done.column("removed", "OUTPUT_LEVELLING")) == [0, 0, 0, 0, 1]
    assert list(done.column("outlier", "OUTPUT_LEVELLING")) == [0, 0, 0, 0, 1]
    assert list(done.column("removed", "OUTPUT_SIGHTS")) == [0, 0, 0, 0, 2]
    assert list(done.column("outlier", "OUTPUT_SIGHTS")) == [0, 0, 0, 0, 1]


def test_a_plan_predicts_the_precision_of_a_dense_adjustment():
    listed = [(start, end) for start, end in PAIRS if start < end]
    sights = [{"from_id": start, "to_id": end, "sd_zenith": 2} for start, end in listed]
    done = run("preanalysis", STATIONS=level_marks(), SIGHTS=sights, DIRECTIONS="both_ways", SD_MARK=0)
    covariance, redundancy = precision(DESIGN, SD_SIGHTS)
    errors = np.sqrt(np.diag(covariance))
    assert done.results["DOF"] == 5
    assert done.results["WORST_ERROR"] == pytest.approx(errors[:3].max(), rel=1e-4)
    assert done.column("sd_h")[1:] == pytest.approx(errors[:3], rel=1e-4)
    assert done.column("sd_k") == pytest.approx(errors[3:], rel=1e-4)
    assert list(done.column("separable")) == [1, 1, 1, 1]

    there = [PAIRS.index(pair) for pair in listed]
    back = [PAIRS.index(pair[::-1]) for pair in listed]
    figures = {
        ("sd_k", "sd_k_back"): OBSERVER @ errors[3:],
        ("redundancy", "red_back"): redundancy,
        ("mdb", "mdb_back"): BAARDA * SD_SIGHTS / np.sqrt(redundancy),
    }
    for (name, back_name), expected in figures.items():
        assert done.column(name, "OUTPUT_SIGHTS") == pytest.approx(expected[there], rel=1e-4)
        assert done.column(back_name, "OUTPUT_SIGHTS") == pytest.approx(expected[back], rel=1e-4)


@pytest.mark.parametrize("distance", [{"slope_dist": 2000}, {"horiz_dist": ACROSS}])
def test_a_planned_steep_sight_has_the_whole_error_budget(distance):
    marks = [{"id": "A", "height": 400, "fixed": 1}, {"id": "B", "height": 1400, "fixed": 0}]
    sight = {"from_id": "A", "to_id": "B", "inst_h": 1.5, "target_h": 2, **distance}
    errors = {"SD_ZENITH": 2, "SD_MARK": 0.01, "SD_DIST": 0.03, "SD_K": 0.07}
    done = run("preanalysis", STATIONS=marks, SIGHTS=[sight], REFRACTION="constant", **errors)
    expected = np.linalg.norm([FROM_ANGLE, 0.01, 0.01, 0.015, FROM_K])
    assert done.column("sd_h")[1] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("datum", "share"), [("fixed", 1), ("free", 0.5)])
def test_the_most_helpful_sights_are_added_until_the_target_is_met(datum, share):
    """Sights of one line add their weights. A free pair of stations shares the line's error equally."""
    marks = [{"id": "A", "height": 0, "fixed": 1, "in_datum": 1}, {"id": "B", "height": 0, "in_datum": 1}]
    sights = [
        {"from_id": "A", "to_id": "B", "horiz_dist": 1000, "sd_zenith": sd, "planned": planned}
        for sd, planned in ((4, 1), (6, 0), (2, 0), (3, 0))
    ]
    per_arcsecond = share * 1000 * earth.ARCSECOND
    tables = {"STATIONS": marks, "SIGHTS": sights}
    options = {"REFRACTION": "constant", "DATUM": datum, "SD_MARK": 0}
    done = run("preanalysis", **tables, **options, TARGET_ERROR=1.6 * per_arcsecond)
    reached = per_arcsecond / np.linalg.norm([1 / 4, 1 / 2, 1 / 3])
    best = per_arcsecond / np.linalg.norm([1 / 4, 1 / 2, 1 / 3, 1 / 6])
    assert list(done.column("added", "OUTPUT_SIGHTS")) == [0, 0, 1, 2]
    assert done.column("sd_h")[1] == pytest.approx(reached, rel=1e-4)
    assert done.column("sd_best")[1] == pytest.approx(best, rel=1e-4)
    assert done.results["TARGET_MET"] == 1


def test_a_weight_of_one_stands_for_an_error_of_one_metre():
    sight = {"from_id": "A", "to_id": "B", "zenith": 90, "slope_dist": 2000, "weight": 25}
    tables = {"STATIONS": TWO_MARKS, "SIGHTS": [sight], "ANGLE_UNIT": "degrees"}
    done = run("heightnetwork", **tables, REFRACTION="constant")
    assert done.column("sd_obs", "OUTPUT_SIGHTS") == pytest.approx(0.2)


def test_hartls_k_follows_the_adjusted_heights():
    start = (13.0, 47.0, 1000.0)
    zenith, distance = earth.observe(start, earth.offset(start, 45, 3000, 2000.0), 0.135)
    marks = [{"id": "A", "height": 1000, "fixed": 1}, {"id": "B", "fixed": 0}]
    sight = {"from_id": "A", "to_id": "B", "zenith": np.degrees(zenith), "slope_dist": distance}
    tables = {"STATIONS": marks, "SIGHTS": [sight], "ANGLE_UNIT": "degrees"}
    done = run("heightnetwork", **tables, REFRACTION="hartl")
    assert done.column("k_adj", "OUTPUT_SIGHTS") == pytest.approx(0.1470 - 0.000008 * 1500, abs=1e-6)


def test_a_plan_adds_only_the_reciprocal_sights_that_are_not_listed():
    listed = [pair for pair in PAIRS if pair[0] < pair[1] or pair[0] == "D"]
    sights = [{"from_id": start, "to_id": end} for start, end in listed]
    done = run("preanalysis", STATIONS=level_marks(), SIGHTS=sights, DIRECTIONS="both_ways")
    has_back = np.isfinite(done.column("red_back", "OUTPUT_SIGHTS"))
    assert list(has_back) == ["D" not in pair for pair in listed]
    assert done.results["DOF"] == 5


def test_a_levelled_outlier_that_is_only_flagged_is_not_removed():
    sight = {"from_id": "A", "to_id": "B", "zenith": 90, "slope_dist": 100}
    line = {"from_id": "A", "to_id": "B", "dh": 0.02, "sd_dh": 0.001}
    tables = {"STATIONS": TWO_MARKS, "SIGHTS": [sight] * 4, "LEVELLING": [line]}
    done = run("heightnetwork", **tables, ANGLE_UNIT="degrees", REFRACTION="constant")
    (row,) = done.rows("OUTPUT_LEVELLING")
    assert (row["outlier"], row["removed"]) == (1, 0)


def test_a_sight_found_on_the_dem_counts_both_ways_with_two_mark_errors(tmp_path):
    corner = (12.95, 0.002, 0, 47.05, 0, -0.002)
    dem = write_dem(tmp_path / "dem.tif", np.zeros((50, 50)), transform=corner, crs="EPSG:4326")
    origin = (13.0, 47.0, 0)
    places = {"A": origin, "B": earth.offset(origin, 90, 500, 0), "C": earth.offset(origin, 270, 600, 0)}
    marks = [
        {"id": name, "lon": lon, "lat": lat, "fixed": int(name == "A")}
        for name, (lon, lat, _) in places.items()
    ]
    tables = {"STATIONS": marks, "SIGHTS": [{"from_id": "A", "to_id": "B"}], "DEM": dem}
    errors = {"SD_ZENITH": 2, "SD_MARK": 0.004, "TARGET_ERROR": 0.02}
    done = run("preanalysis", **tables, **errors, REFRACTION="constant", MAX_DISTANCE=700)
    one_way = np.linalg.norm([600 * 2 * earth.ARCSECOND, 0.004, 0.004])
    assert done.column("sd_h")[2] == pytest.approx(one_way / np.sqrt(2), rel=1e-4)
    assert done.column("sd_best")[1] == pytest.approx(500 * 2 * earth.ARCSECOND, rel=1e-4)
