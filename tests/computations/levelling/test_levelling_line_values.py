"""The columns of `orthometric` and `astrolevelling`, against closed forms and a simulation in space."""

import numpy as np
import pytest

import earth
from notebook import run

PLATE = 2 * np.pi * 6.6743e-6 * 2500
HEIGHTS = np.array([600, 1500, 1000, 600.012])
GRAVITY = np.array([980_700, 980_500, 980_620, 980_700])
LOOP = [
    {"id": name, "height": height, "gravity": gravity, "lon": lon, "lat": 45}
    for name, height, gravity, lon in zip("ABCA", HEIGHTS, GRAVITY, (13, 13.01, 13.03, 13))
]


@pytest.mark.parametrize("spread", [False, True])
def test_every_height_is_the_geopotential_number_over_its_gravity(spread):
    """Heiskanen and Moritz (1967), chapter 4, with GRS80's normal gravity at 45°."""
    done = run("orthometric", STATIONS=LOOP, DENSITY=2500, REF_GRAVITY=980_000, SPREAD=spread)
    work = np.r_[0, np.cumsum(np.diff(HEIGHTS) * (GRAVITY[1:] + GRAVITY[:-1]) / 2)]
    closure = -spread * work[-1] / 980_000 * np.array([0, 1, 3, 6]) / 6
    potential = 600 * (980_700 + (0.1543 - PLATE) * 600) + work + 980_000 * closure
    helmert = GRAVITY + (0.1543 - PLATE) * HEIGHTS
    rough = potential / helmert
    normal = 980_619.92 - 0.3085492 * rough / 2 + 7.2125e-8 * rough**2 / 3
    expected = {
        "geopot": potential / 1e5,
        "h_dynamic": potential / 980_000,
        "h_normal": potential / normal,
        "h_ortho": potential / helmert,
        "dyn_corr": work / 980_000 - (HEIGHTS - 600),
        "orth_corr": potential / helmert - HEIGHTS - closure,
        "loop_corr": closure,
    }
    for name, values in expected.items():
        assert done.column(name) == pytest.approx(values, abs=1e-4), name
    assert done.column("g_mean") == pytest.approx(helmert, abs=0.02)
    assert done.results["MISCLOSURE"] == pytest.approx(0.012)
    assert done.results["DYN_MISCLOSURE"] == pytest.approx(work[-1] / 980_000)


def test_baeschlins_sum_agrees_with_helmert_and_closes_a_spread_loop():
    """The two rest on the same plate, and differ by their rounded constants (Mader 1954)."""
    given = {"STATIONS": LOOP, "DENSITY": 2500, "SPREAD": True}
    helmert = run("orthometric", **given).column("h_ortho")
    baeschlin = run("orthometric", **given, METHOD="baeschlin").column("h_ortho")
    assert baeschlin == pytest.approx(helmert, abs=5e-4)


@pytest.mark.parametrize(
    "method", ["mader_plate", "mader_cylinder", "half_height", "quadratic", "niethammer"]
)
def test_mean_gravity_takes_each_terrain_pull_with_its_sign(method):
    """The formulas as docs/levelling.md quotes them from Mader (1954)."""

    def cylinder(height):
        return PLATE * (height + 8000 - np.hypot(8000, height))

    foot = 980_100 + 12 + (0.3086 - PLATE) * 2000 - cylinder(2000) + 40
    half = 980_100 + 12 + (0.3086 - PLATE) * 1000 - cylinder(1000) + 25
    expected = {
        "mader_plate": (980_100 + foot) / 2,
        "mader_cylinder": (980_100 + foot + PLATE * 2000 - cylinder(2000)) / 2,
        "half_height": half,
        "quadratic": (980_100 + 4 * half + foot) / 6,
        "niethammer": 980_100 + (0.1543 - PLATE) * 2000 + 12 + 21,
    }
    mark = {"height": 2000, "gravity": 980_100, "tc": 12, "tc_half": -25, "tc_foot": -40, "tc_mean": -21}
    done = run("orthometric", STATIONS=[mark], METHOD=method, DENSITY=2500, RADIUS=8000)
    assert done.column("g_mean") == pytest.approx(expected[method], abs=1e-3)


@pytest.mark.parametrize("given", ["levelled", "ellipsoidal"])
@pytest.mark.parametrize("source", ["deflections", "astronomical"])
def test_levelled_and_ellipsoidal_heights_are_turned_into_each_other(source, given):
    """Straight reciprocal sights, read against the plumb lines, give the levelled difference."""
    start = (13.0, 47.0, 500.0)
    end = earth.offset(start, 35, 900, 800.0)
    there, distance = earth.observe(start, end, 0, 14, 9)
    back, _ = earth.observe(end, start, 0, 8, 15)
    rises = {"levelled": distance * np.sin((back - there) / 2), "ellipsoidal": 300}
    marks = [
        {"lon": start[0], "lat": start[1], "xi": 14, "eta": 9, "height": 500},
        {"lon": end[0], "lat": end[1], "xi": 8, "eta": 15, "height": 500 + rises[given]},
    ]
    for mark in marks:
        mark["astro_lat"] = mark["lat"] + mark["xi"] / 3600
        mark["astro_lon"] = mark["lon"] + mark["eta"] / 3600 / np.cos(np.radians(mark["lat"]))
    last = run("astrolevelling", STATIONS=marks, HEIGHTS=given, SOURCE=source).rows()[-1]
    assert last["dh_level"] == pytest.approx(rises["levelled"], abs=5e-5)
    assert last["dh_ell"] == pytest.approx(300, abs=5e-5)
    assert last["dn"] == pytest.approx(300 - rises["levelled"], abs=5e-5)


def test_a_deflection_at_a_bend_acts_on_both_sections():
    """The trapezoid rule, 600 m north and then 800 m east."""
    marks = [
        {"easting": east, "northing": north, "xi": 5, "eta": -2, "sd_xi": 1, "sd_eta": 2}
        for east, north in ((0, 0), (0, 600), (800, 600))
    ]
    done = run("astrolevelling", STATIONS=marks)
    errors = [0, np.hypot(300, 300), np.linalg.norm([300, 300, 800, 800])]
    assert done.column("eps") == pytest.approx([5, 0.6 * 5 - 0.8 * 2, -2])
    assert done.column("sd_eps") == pytest.approx([1, np.hypot(0.6, 1.6), 2])
    assert done.column("dn") / earth.ARCSECOND == pytest.approx([0, -3000, -1400])
    assert done.column("sd_dn") / earth.ARCSECOND == pytest.approx(errors)


def test_errors_add_up_along_a_straight_profile_in_any_row_order():
    """An inner station acts on 500 m of the line, and one at an end on 250 m."""
    marks = [
        {"easting": 0, "northing": north, "xi": 2, "eta": 9, "sd_xi": 1, "sd_eta": 1}
        for north in (0, 1000, 500, 1500)
    ]
    done = run("astrolevelling", STATIONS=marks, ORDER="along_line")
    assert done.column("dn") / earth.ARCSECOND == pytest.approx([0, -2000, -1000, -3000])
    assert done.column("sd_dn") / earth.ARCSECOND == pytest.approx(500 * np.sqrt([0, 1.5, 0.5, 2.5]))
