"""The columns of `intersection` and `observationplan`, against dense least squares and closed forms."""

import re

import numpy as np
import pytest
from scipy.optimize import least_squares

import earth
from builders import write_dem
from notebook import run

# Places are north + i east, so that their angles are bearings.
KNOWN = {"A": 900 + 100j, "B": -300 + 1400j, "C": -700 - 500j, "D": 200 - 2000j}
PAIRS = ["AN", "BN", "CN", "NA", "NB", "NC", "ND"]
CC = np.pi / 2e6


def directions(unknowns):
    north, east, zero = unknowns
    places = KNOWN | {"N": north + 1j * east}
    return np.array([np.angle(places[end] - places[start]) - zero * (start == "N") for start, end in PAIRS])


def assert_ellipse(row, covariance):
    """The covariance is of north and east."""
    variances, axes = np.linalg.eigh(covariance)
    assert row["point_err"] == pytest.approx(np.sqrt(variances.sum()), rel=1e-3)
    assert (row["semi_minor"], row["semi_major"]) == pytest.approx(np.sqrt(variances), rel=1e-3)
    assert row["major_az"] == pytest.approx(np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180, abs=0.05)


@pytest.mark.parametrize(("crs", "metres"), [(None, 1), ("EPSG:2263", 1200 / 3937)])
@pytest.mark.parametrize("errors_from", ["sd_dir", "weight"])
def test_a_new_point_is_that_of_a_dense_adjustment(errors_from, crs, metres):
    sd = np.array([3, 4, 5, 3, 6, 4, 5]) * CC
    observed = directions([20, 30, 0.4]) + np.array([4, -3, 6, -2, 5, 1, -7]) * CC
    errors = {"sd_dir": sd / CC, "weight": (2 * earth.ARCSECOND / sd) ** 2}[errors_from]
    sights = [
        {"from_id": start, "to_id": end, "direction": angle / CC / 1e4 % 400, errors_from: error}
        for (start, end), angle, error in zip(PAIRS, observed, errors)
    ]
    marks = [
        {"id": name, "easting": 1e6 + place.imag / metres, "northing": 2e5 + place.real / metres, "fixed": 1}
        for name, place in KNOWN.items()
    ]
    tables = {"STATIONS": [*marks, {"id": "N", "fixed": 0}], "SIGHTS": sights, "CRS": crs}
    done = run("intersection", **tables, ANGLE_UNIT="gon", SD_DIRECTION=2, MAGNIFICATION=500)

    fit = least_squares(lambda unknowns: (directions(unknowns) - observed) / sd, [20, 30, 0.4], "3-point")
    cofactors = np.linalg.inv(fit.jac.T @ fit.jac)
    redundancy = 1 - np.diag(fit.jac @ cofactors @ fit.jac.T)
    m0 = np.sqrt(fit.fun @ fit.fun / 4)
    covariance = m0**2 * cofactors[:2, :2]
    w_test = fit.fun / np.sqrt(redundancy) / (m0 if errors_from == "weight" else 1)

    row = done.rows()[-1]
    (ellipse,) = done.rows("ELLIPSES")
    assert (row["north_adj"] - 2e5, row["east_adj"] - 1e6) == pytest.approx(fit.x[:2] / metres, abs=1e-5)
    assert (row["sd_north"], row["sd_east"]) == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    assert_ellipse(row, covariance)
    assert_ellipse(ellipse, covariance)
    assert ellipse["magnified"] == 500
    assert done.results["DOF"] == 4
    of_pointing = re.findall(r"one pointing has an error of ([\d.]+)″", done.result.report.html())
    assert of_pointing == ([f"{2 * m0:.2f}"] if errors_from == "weight" else [])
    assert (done.results["M0"], done.results["PVV"]) == pytest.approx((m0, 4 * m0**2), rel=1e-4)
    assert done.column("residual", "OUTPUT_SIGHTS") == pytest.approx(fit.fun * sd / CC, abs=1e-3)
    assert done.column("redundancy", "OUTPUT_SIGHTS") == pytest.approx(redundancy, abs=1e-4)
    assert done.column("w_test", "OUTPUT_SIGHTS") == pytest.approx(w_test, abs=1e-3)


def test_a_direction_in_the_second_face_counts_and_a_gross_one_is_flagged():
    observed = np.degrees(directions([20, 30, 0.4])) + np.array([0, 0, 0, 0, 180, 0, 8 / 3600])
    sights = [
        {"from_id": start, "to_id": end, "direction": angle % 360, "zenith": zenith, "sd_dir": 1}
        for (start, end), angle, zenith in zip(PAIRS, observed, [90, 90, 90, 90, 270, 90, 90])
    ]
    marks = [{"id": name, "easting": at.imag, "northing": at.real, "fixed": 1} for name, at in KNOWN.items()]
    tables = {"STATIONS": [*marks, {"id": "N", "fixed": 0}], "SIGHTS": sights}
    done = run("intersection", **tables, ANGLE_UNIT="degrees")
    assert done.rows()[-1]["east_adj"] == pytest.approx(30, abs=0.02)
    assert done.column("outlier", "OUTPUT_SIGHTS")[[0, 6]].tolist() == [0, 1]


NEW = (13.0, 47.0, 0)
SD_POINTING = 2 * earth.ARCSECOND


def plan_for_two_rays(**parameters):
    """At right angles, 1000 m and 2000 m long. Each fixes the point across itself, and no more."""
    places = {"A": earth.offset(NEW, 30, 1000, 0), "B": earth.offset(NEW, 120, 2000, 0), "N": NEW}
    marks = [
        {"id": name, "lon": lon, "lat": lat, "fixed": int(name != "N")}
        for name, (lon, lat, _) in places.items()
    ]
    return run("observationplan", STATIONS=marks, SD_DIRECTION=2, **parameters)


def point_error(near, far):
    return SD_POINTING * np.sqrt(1000**2 / near + 2000**2 / far)


@pytest.mark.parametrize(("effort", "cost"), [(10, 0), (16, 3)])
def test_the_least_error_weights_two_rays_by_their_lengths(effort, cost):
    done = plan_for_two_rays(EFFORT=effort, STATION_COST=cost, MAGNIFICATION=2000)
    (row,) = done.rows()
    (ellipse,) = done.rows("ELLIPSES")
    assert done.column("length", "OUTPUT_SIGHTS") == pytest.approx([1000, 2000])
    assert done.column("weight", "OUTPUT_SIGHTS") == pytest.approx([10 / 3, 20 / 3], rel=1e-4)
    assert list(done.column("pointings", "OUTPUT_SIGHTS")) == [3, 7]
    assert row["whole_err"] == pytest.approx(point_error(3, 7))
    assert row["equal_err"] == pytest.approx(point_error(5, 5))
    assert row["gain"] == pytest.approx(point_error(5, 5) / point_error(10 / 3, 20 / 3))
    assert ellipse["magnified"] == 2000
    for each in (row, ellipse):
        assert each["point_err"] == pytest.approx(point_error(10 / 3, 20 / 3))
        assert each["semi_major"] == pytest.approx(SD_POINTING * 2000 / np.sqrt(20 / 3), rel=1e-4)
        assert each["semi_minor"] == pytest.approx(SD_POINTING * 1000 / np.sqrt(10 / 3), rel=1e-4)
        assert each["major_az"] == pytest.approx(30, abs=0.01)


def test_a_circle_weights_two_rays_by_their_squared_lengths():
    done = plan_for_two_rays(EFFORT=10, GOAL="circle")
    assert done.column("weight", "OUTPUT_SIGHTS") == pytest.approx([2, 8], rel=1e-4)
    assert np.isnan(done.column("major_az")).all()
    assert np.isnan(done.column("major_az", "ELLIPSES")).all()


def test_a_planned_sight_over_a_plain_is_lowest_at_its_lower_end(tmp_path):
    corner = (12.95, 0.002, 0, 47.05, 0, -0.002)
    dem = write_dem(tmp_path / "dem.tif", np.full((50, 50), 100.0), transform=corner, crs="EPSG:4326")
    done = plan_for_two_rays(DEM=dem, INST_H=2, TARGET_H=12, K=1, MARK_RADIUS=100)
    assert list(done.column("visible", "OUTPUT_SIGHTS")) == [1, 1]
    assert done.column("clearance", "OUTPUT_SIGHTS") == pytest.approx([3, 2.5], abs=1e-3)


def test_two_new_points_each_have_their_own_place_and_errors():
    """Each is fixed by two bearings at right angles, whose errors grow with their lengths."""
    marks = [
        {"id": "A", "easting": 0, "northing": 0, "fixed": 1},
        {"id": "B", "easting": 300, "northing": 400, "fixed": 1},
        {"id": "N", "fixed": 0},
        {"id": "P", "fixed": 0},
    ]
    bearings = {"AN": 0, "BN": 270, "AP": 90, "BP": 180}
    sights = [
        {"from_id": start, "to_id": end, "direction": angle} for (start, end), angle in bearings.items()
    ]
    tables = {"STATIONS": marks, "SIGHTS": sights}
    done = run("intersection", **tables, ANGLE_UNIT="degrees", SD_DIRECTION=2)
    assert done.column("east_adj")[2:] == pytest.approx([0, 300], abs=1e-6)
    assert done.column("north_adj")[2:] == pytest.approx([400, 0], abs=1e-6)
    assert done.column("sd_east")[2:] == pytest.approx([400 * SD_POINTING] * 2)
    assert done.column("sd_north")[2:] == pytest.approx([300 * SD_POINTING] * 2)


def test_the_report_of_two_rays_has_no_m0():
    marks = {"id": list("ABN"), "easting": [0, 1000, None], "northing": [0, 0, None], "fixed": [1, 1, 0]}
    rays = {"from_id": ["A", "B"], "to_id": "N", "direction": [50, 350]}
    page = run("intersection", STATIONS=marks, SIGHTS=rays, ANGLE_UNIT="gon").result.report.html()
    assert "there is no m0" in page and "m0 is nan" not in page
