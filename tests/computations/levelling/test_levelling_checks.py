"""Misclosures, weights and missing gravity in `levellingnetwork` and `orthometric`."""

import numpy as np
import pytest

from builders import EXAMPLES, column, read_csv
from notebook import failure, run
from plumbline.geodesy.levelling.interpolation import bouguer_model, interpolate_gravity
from plumbline.geodesy.positions import Positions

PLATE_PER_DENSITY = 2 * np.pi * 6.6743e-6  # mGal per metre and kg/m³


def lines(*sections, **more):
    return [{**dict(zip(("from_id", "to_id", "dh", "length"), each)), **more} for each in sections]


def marks(**heights):
    return [{"id": name, "height": each, "fixed": int(each is not None)} for name, each in heights.items()]


def test_the_shortest_lines_between_fixed_benchmarks():
    stations = marks(A=10, B=20, C=30, N=None, idle=5)
    levelling = lines(
        ("A", "N", 4, 1000), ("B", "N", -6.004, 3000), ("N", "C", 16.013, 8000), ("A", "B", 10, 5000)
    )
    done = run("levellingnetwork", STATIONS=stations, LEVELLING=levelling, TOLERANCE=4)
    found = {row["stations"]: row for row in done.rows("LOOPS") if row["kind"] == "line"}
    expected = {"B – N – A": (-0.004, 0.008, 0.002, 1), "A – N – C": (0.013, 0.012, 0.003, 0)}
    assert found.keys() == expected.keys() and len(done.rows("LOOPS")) == 3
    for route, row in found.items():
        assert (row["misclosure"], row["allowed"], row["sd_loop"], row["passed"]) == pytest.approx(
            expected[route]
        )
    assert (
        "misses by 13.0 mm" in done.warnings
        and "(idle): it is fixed, but nothing observes it" in done.warnings
    )
    by_order = run("levellingnetwork", STATIONS=stations, LEVELLING=levelling, FGCS_ORDER="first_2")
    assert by_order.column("allowed", "LOOPS") == pytest.approx([0.015, 0.01, 0.015])


def test_a_fixed_benchmark_whose_rows_are_all_left_out():
    levelling = lines(("A", "B", 1, 500), use="yes") + lines(("B", "C", 1, 500), use="no")
    done = run("levellingnetwork", STATIONS=marks(A=0, B=None, C=2.03), LEVELLING=levelling)
    assert "all levelling to it is left out" in done.warnings and "Check its id" not in done.warnings


def test_weights_by_the_setups():
    levelling = lines(("A", "B", 1.0, 500), setups=4) + lines(("A", "B", 1.005, 500), setups=16)
    done = run("levellingnetwork", STATIONS=marks(A=0, B=None), LEVELLING=levelling, WEIGHTS="setups")
    assert done.column("h_adj") == pytest.approx([0, 1.001])
    assert done.column("sd_obs", "OUTPUT_LEVELLING") == pytest.approx([0.0006, 0.0012])


def mountain():
    """Gravity on a plate of 2670 kg/m³, with an anomaly that grows by 2 mGal per km."""
    height = np.array([1000.0, 1400, 2000, 1700])
    along = np.array([0, 1, 4, 5])
    gravity = 980_500 - (0.3086 - 2670 * PLATE_PER_DENSITY) * (height - 1000) + 2 * along
    stations = [
        {
            "id": name,
            "height": each,
            "gravity": g,
            "easting": 1000 * km,
            "northing": 0,
            "fixed": int(name == "A"),
        }
        for name, each, g, km in zip("ABCD", height, gravity, along)
    ]
    return stations, lines(*zip("ABC", "BCD", np.diff(height), 1000 * np.diff(along)))


@pytest.mark.parametrize("name", ["orthometric", "levellingnetwork"])
def test_missing_gravity_comes_from_the_neighbours(name):
    stations, levelling = mountain()
    more = {"LEVELLING": levelling} if name == "levellingnetwork" else {}
    whole = run(name, STATIONS=stations, **more)
    stations[1]["gravity"] = None
    done = run(name, STATIONS=stations, SD_GRAVITY=0, **more)
    assert done.column("g_used") == pytest.approx(whole.column("g_used"), abs=0.03)
    assert done.column("h_ortho") == pytest.approx(whole.column("h_ortho"), abs=5e-5)
    # The steps of 8 mGal in 4 km and 2 in 1 km give a variance of 10 per km, and B is 1 and 3 km from others.
    assert done.column("sd_g_used") == pytest.approx([0, np.sqrt(10 * 3 / 4), 0, 0], rel=0.03)
    assert "interpolated" in done.rows()[1]["note"] and "interpolated" in done.warnings


def test_tauern_benchmarks_left_out_in_turn():
    rows = read_csv(EXAMPLES / "tauern/benchmarks.csv")[:211]
    gravity, latitude = column(rows, "gravity"), column(rows, "lat")
    start = np.arange(len(rows) - 1)
    length, _ = Positions.of(column(rows, "lon"), latitude).between(start, start + 1)
    model = bouguer_model(column(rows, "height"), latitude, 2700, np.full(len(rows), np.nan))
    miss, stated = np.zeros((2, len(rows)))
    for first in range(10):  # ten apart, they do not help each other
        is_out = np.arange(len(rows)) % 10 == first
        found = interpolate_gravity(np.where(is_out, np.nan, gravity), model, start, start + 1, length)
        miss[is_out] = (found.value - gravity)[is_out]
        stated[is_out] = found.sd[is_out]
    assert np.std(miss) < 1.5 and 0.7 < np.std(miss / stated) < 1.3


def test_maders_error_of_an_orthometric_height():
    stations, _ = mountain()
    by_density = run("orthometric", STATIONS=stations, SD_DENSITY=0.6, SD_GRAVITY=0).column("sd_ortho")
    assert by_density[[0, 2]] == pytest.approx([0.0257, 4 * 0.0257], rel=0.002)
    by_gravity = run("orthometric", STATIONS=stations, SD_DENSITY=0, SD_GRAVITY=9.805).column("sd_ortho")
    assert by_gravity[[0, 2]] == pytest.approx([0.01, 0.02], rel=0.001)


def test_the_normal_orthometric_correction():
    """The handbooks' -0.0053 H sin 2φ Δφ, for a line that runs north at 2000 m."""
    stations = [
        {"id": name, "lon": 13, "lat": latitude, "height": 2000, "fixed": int(name == "A")}
        for name, latitude in (("A", 44.9), ("B", 45.1))
    ]
    expected = pytest.approx(2000 - 0.00529 * 2000 * np.radians(0.2), abs=5e-5)
    assert "NORMAL_GRAVITY" in failure("orthometric", STATIONS=stations)
    end = run("orthometric", STATIONS=stations, NORMAL_GRAVITY=True).rows()[1]
    assert end["h_ortho"] == expected and "normal-orthometric" in end["note"] and end["geopot"] is None
    done = run("levellingnetwork", STATIONS=stations, LEVELLING=lines(("A", "B", 0)), NORMAL_GRAVITY=True)
    assert done.rows()[1]["h_adj"] == expected and done.results["HEIGHT_SYSTEM"] == "normal-orthometric"


def test_baeschlin_in_a_network_says_that_it_is_helmert():
    stations, levelling = mountain()
    assert (
        "helmert's"
        in run("levellingnetwork", STATIONS=stations, LEVELLING=levelling, METHOD="baeschlin").warnings
    )


@pytest.mark.parametrize("name", ["orthometric", "astrolevelling"])
def test_an_order_column(name):
    stations = [
        row | {"xi": 1, "eta": place**2, "order": 10 * place} for place, row in enumerate(mountain()[0])
    ]
    result = "h_ortho" if name == "orthometric" else "dn"
    shuffle = [2, 0, 3, 1]
    done = run(name, STATIONS=[stations[each] for each in shuffle])
    assert done.column(result) == pytest.approx(
        run(name, STATIONS=stations).column(result)[shuffle], abs=1e-9
    )
    assert "table's order" in run(name, STATIONS=[row | {"order": 1} for row in stations]).warnings


def test_sections_feed_orthometric():
    stations, levelling = mountain()
    expected = run("orthometric", STATIONS=stations).column("h_ortho")
    bare = [row | {"height": row["height"] if row["fixed"] else None} for row in stations[::-1]]
    back = lines(*((row["to_id"], row["from_id"], -row["dh"], row["length"]) for row in levelling))
    sections = run("levellingsections", STATIONS=bare, LEVELLING=back + levelling).result.output
    done = run("orthometric", STATIONS=[*bare, {"id": "E"}], LEVELLING=sections)
    assert [row["id"] for row in done.rows()] == list("ABCDE") and not done.warnings
    assert done.column("h_ortho")[:4] == pytest.approx(expected, abs=1e-9)


def test_a_branch_goes_on_from_the_corrected_height():
    stations, levelling = mountain()
    levelling[2] |= {"from_id": "B", "dh": 300}
    done = run("orthometric", STATIONS=stations, LEVELLING=levelling)
    adjusted = run("levellingnetwork", STATIONS=stations, LEVELLING=levelling).column("h_ortho")
    assert done.column("h_ortho") == pytest.approx(adjusted[[0, 1, 2, 1, 3]], abs=1e-7)


def test_dynamic_heights_on_ngs_datasheets():
    done = run("orthometric", STATIONS=EXAMPLES / "ngs/benchmarks.csv", REF_GRAVITY=980.6199)
    assert done.column("h_dynamic") == pytest.approx(done.column("ngs_dynamic"), abs=0.0015)
