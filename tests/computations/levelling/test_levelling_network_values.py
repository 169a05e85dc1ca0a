"""The columns of `levellingnetwork`, on networks small enough to adjust by hand."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from notebook import run

TWO_MARKS = [{"id": "A", "height": 0, "fixed": 1}, {"id": "B", "fixed": 0}]
PLATE = 2 * np.pi * 6.6743e-6 * 2670


def repeated(rises, columns, **parameters):
    lines = [{"from_id": "A", "to_id": "B", "dh": rise, **columns} for rise in rises]
    return run("levellingnetwork", STATIONS=TWO_MARKS, LEVELLING=lines, **parameters)


def of_lines(done, name):
    return done.column(name, "OUTPUT_LEVELLING")


def test_a_loop_shares_its_misclosure_by_length():
    marks = [*TWO_MARKS, {"id": "C", "fixed": 0}]
    lines = [
        {"from_id": "A", "to_id": "B", "dh": 10.0, "length": 1000},
        {"from_id": "B", "to_id": "C", "dh": 5.0, "length": 3000},
        {"from_id": "A", "to_id": "C", "dh": 14.991, "length": 5000},
    ]
    tables = {"STATIONS": marks, "LEVELLING": lines}
    done = run("levellingnetwork", **tables, SD_LEVELLING=0.002, SIGNIFICANCE=0.05)
    (loop,) = done.rows("LOOPS")
    baarda = stats.norm.isf(0.025) + stats.norm.ppf(0.8)
    assert done.column("h_adj") == pytest.approx([0, 9.999, 14.996], abs=1e-9)
    assert done.column("sd_h") == pytest.approx(1.5 * 0.002 * np.sqrt([0, 8 / 9, 20 / 9]))
    assert (done.results["PVV"], done.results["M0"], done.results["DOF"]) == pytest.approx((2.25, 1.5, 1))
    assert of_lines(done, "residual") == pytest.approx([-0.001, -0.003, 0.005])
    assert of_lines(done, "sd_obs") == pytest.approx(0.002 * np.sqrt([1, 3, 5]))
    assert of_lines(done, "redundancy") == pytest.approx([1 / 9, 3 / 9, 5 / 9])
    assert of_lines(done, "w_test") == pytest.approx([-1.5, -1.5, 1.5])
    assert of_lines(done, "mdb") == pytest.approx(baarda * 0.006)
    assert (loop["length"], loop["sd_loop"], loop["ratio"]) == pytest.approx((9000, 0.006, 1.5))
    assert loop["misclosure"] == pytest.approx(direction(loop) * 0.009)


def direction(loop):
    """1 for a loop that runs from A to B to C, and -1 for the reverse."""
    return 1 if "A – B" in loop["stations"] else -1


@pytest.mark.parametrize("mode", ["flag", "snooping"])
@pytest.mark.parametrize(("share", "fails"), [(0.995, 0), (1.005, 1)])
def test_relative_weights_are_tested_against_popes_tau(mode, share, fails):
    """Pope (1976): τ² over the degrees of freedom f has the distribution Beta(1/2, (f - 1)/2)."""
    tau = share * np.sqrt(5 * stats.beta.isf(0.05, 0.5, 2))
    suspect = np.array([5, -1, -1, -1, -1, -1]) / np.sqrt(30)
    others = np.array([0, 1, -1, 1, -1, 0]) / 2
    rises = 0.002 * (tau * suspect + np.sqrt(5 - tau**2) * others)
    done = repeated(rises, {"weight": 4}, SIGNIFICANCE=0.05, OUTLIERS=mode)
    assert of_lines(done, "sd_obs") == pytest.approx(0.5)
    assert of_lines(done, "w_test")[0] == pytest.approx(-tau)
    assert list(of_lines(done, "outlier")) == [fails, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(("share", "fails"), [(0.995, 0), (1.005, 1)])
def test_given_errors_are_tested_against_the_normal_distribution(share, fails):
    gross = share * stats.norm.isf(0.0005) * 0.001 / np.sqrt(5 / 6)
    done = repeated([gross, 0, 0, 0, 0, 0], {"sd_dh": 0.001}, OUTLIERS="snooping")
    assert list(of_lines(done, "removed")) == [fails, 0, 0, 0, 0, 0]


@pytest.mark.parametrize("gross", [0.003, 0.006])
def test_robust_weights_are_hubers_and_fall_faster_beyond_the_critical_value(gross):
    def misfit(weight):
        test = gross * 9 / (9 + weight) / (0.001 * np.sqrt(0.9))
        return weight - 2 / test * min(1, stats.norm.isf(0.0005) / test) ** 2

    weight = brentq(misfit, 0, 1)
    done = repeated([gross] + [0] * 9, {"sd_dh": 0.001}, OUTLIERS="robust")
    assert of_lines(done, "robust_w") == pytest.approx([weight] + [1] * 9, rel=3e-3)
    assert done.column("h_adj")[1] == pytest.approx(gross * weight / (9 + weight), rel=3e-3)


def test_robust_weights_do_not_depend_on_the_scale_of_relative_ones():
    rises = 0.001 * np.array([30, 1, -1, 1, -1, 1, -1, 1, -1, 0])
    light = repeated(rises, {"weight": 1}, OUTLIERS="robust")
    heavy = repeated(rises, {"weight": 1e4}, OUTLIERS="robust")
    assert list(of_lines(light, "outlier")) == [1] + [0] * 9
    assert of_lines(light, "robust_w")[1:] == pytest.approx(1)
    assert of_lines(light, "w_test") == pytest.approx(of_lines(heavy, "w_test"), rel=1e-6)
    assert abs(light.column("h_adj")[1]) < 1e-4


def test_estimated_variances_give_the_error_of_a_plain_mean():
    rises = [0.004, -0.003, 0.001, 0.006, -0.002]
    done = repeated(rises, {"sd_dh": 0.001}, ESTIMATE_VARIANCES=True, VARIANCE="apriori")
    assert done.column("sd_h")[1] == pytest.approx(stats.sem(rises), rel=1e-3)


def mean_normal_gravity(height):
    """GRS80 at 45° (Moritz 1980), averaged up to the height."""
    return 980_619.92 - 0.3085492 * height / 2 + 7.2125e-8 * height**2 / 3


@pytest.mark.parametrize("system", ["normal", "dynamic", "orthometric"])
def test_a_known_height_of_each_system_gives_its_geopotential_number(system):
    """Heiskanen and Moritz (1967), chapter 4: each height is the geopotential number over a gravity."""
    divisors = {
        "dynamic": lambda height, gravity: 980_000,
        "normal": lambda height, gravity: mean_normal_gravity(height),
        "orthometric": lambda height, gravity: gravity + (0.1543 - PLATE) * height,
    }
    marks = [
        {"id": "A", "lon": 10, "lat": 45, "gravity": 980_150, "height": 2000, "fixed": 1},
        {"id": "B", "lon": 10.02, "lat": 45, "gravity": 980_050, "fixed": 0},
    ]
    lines = [{"from_id": "A", "to_id": "B", "dh": 500, "sd_dh": 0.002}]
    tables = {"STATIONS": marks, "LEVELLING": lines}
    done = run("levellingnetwork", **tables, HEIGHTS=system, REF_GRAVITY=980_000)
    known, new = done.rows()
    geopotential = (2000 * divisors[system](2000, 980_150) + 500 * 980_100) / 1e5
    assert known["h_adj"] == pytest.approx(2000, abs=1e-6)
    assert new["geopot"] == pytest.approx(geopotential, abs=5e-4)
    assert new["g_mean"] == pytest.approx(divisors["orthometric"](2500, 980_050), abs=0.05)
    assert new["sd_h"] == pytest.approx(0.002 * 980_100 / 980_000)
    for name, kind in {
        "h_adj": system,
        "h_dynamic": "dynamic",
        "h_normal": "normal",
        "h_ortho": "orthometric",
    }.items():
        assert new[name] == pytest.approx(1e5 * geopotential / divisors[kind](new[name], 980_050), abs=1e-4)


def test_a_loop_with_gravity_is_judged_by_its_dynamic_misclosure():
    marks = [
        {"id": "A", "gravity": 980_700, "height": 500, "fixed": 1},
        {"id": "B", "gravity": 980_500, "fixed": 0},
        {"id": "C", "gravity": 980_620, "fixed": 0},
    ]
    lines = [
        {"from_id": "A", "to_id": "B", "dh": 1000, "sd_dh": 0.001},
        {"from_id": "B", "to_id": "C", "dh": -500, "sd_dh": 0.002},
        {"from_id": "C", "to_id": "A", "dh": -499.996, "sd_dh": 0.002},
    ]
    tables = {"STATIONS": marks, "LEVELLING": lines}
    (loop,) = run("levellingnetwork", **tables, REF_GRAVITY=980_600).rows("LOOPS")
    dynamic = (1000 * 980_600 - 500 * 980_560 - 499.996 * 980_660) / 980_600
    assert loop["misclosure"] == pytest.approx(direction(loop) * 0.004)
    assert loop["dyn_miscl"] == pytest.approx(direction(loop) * dynamic)
    assert loop["ratio"] == pytest.approx(abs(dynamic) / 0.003)


@pytest.mark.parametrize(
    ("datum", "heights", "errors"),
    [
        ("weighted", [99.998, 110.002], np.sqrt([5 / 6, 5 / 6]) * 0.001),
        ("free", [99.994, 110.006], [0.001, 0.001]),
    ],
)
def test_known_heights_give_way_as_the_datum_says(datum, heights, errors):
    """The line misses the known heights by 12 mm. Weighted, they take 1 + 1 of the variance's 6 parts."""
    marks = [
        {"id": "A", "height": 100, "fixed": 1, "sd_height": 0.001},
        {"id": "B", "height": 110, "fixed": 1, "sd_height": 0.001},
    ]
    lines = [{"from_id": "A", "to_id": "B", "dh": 10.012, "sd_dh": 0.002}]
    tables = {"STATIONS": marks, "LEVELLING": lines}
    done = run("levellingnetwork", **tables, DATUM=datum, VARIANCE="apriori")
    assert done.column("h_adj") == pytest.approx(heights, abs=1e-9)
    assert done.column("sd_h") == pytest.approx(errors)


@pytest.mark.parametrize(("share", "fails"), [(0.99, False), (1.01, True)])
def test_the_global_test_fails_beyond_the_chi_squared_limit(share, fails):
    pvv = share * stats.chi2.isf(0.01, 3)
    done = repeated(0.001 * np.sqrt(pvv / 4) * np.array([1, -1, 1, -1]), {"sd_dh": 0.001})
    assert ("global test" in done.warnings) == fails


def test_a_robust_outliers_test_is_its_whole_misfit_over_the_error_of_that():
    """Against the mean of nine others, a misfit has the error σ √(1 + 1/9)."""
    done = repeated([0.012] + [0] * 9, {"sd_dh": 0.001}, OUTLIERS="robust")
    assert of_lines(done, "w_test")[0] == pytest.approx(-12 / np.sqrt(10 / 9), rel=1e-4)


def test_snooping_with_relative_weights_takes_their_scale_from_the_residuals():
    rises = 0.001 * np.array([30, 1, -1, 1, -1, 1, -1, 0])
    done = repeated(rises, {"weight": 4}, OUTLIERS="snooping")
    assert list(of_lines(done, "removed")) == [1] + [0] * 7
    assert done.column("h_adj")[1] == pytest.approx(0, abs=1e-9)
