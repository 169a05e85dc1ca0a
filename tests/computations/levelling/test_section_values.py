"""The columns of `levellingsections`, by hand and on real double runs."""

import numpy as np
import pytest

from builders import read_csv, shared
from notebook import failure, run

MARKS = [{"id": "A", "height": 100, "fixed": 1}, {"id": "B", "fixed": 0}, {"id": "C", "fixed": 0}]


def rows(*setups, **more):
    names = ("from_id", "to_id", "dh", "length")
    return [{**dict(zip(names, each)), **more} for each in setups]


def sections(levelling, **parameters):
    return run("levellingsections", STATIONS=MARKS, LEVELLING=levelling, **parameters)


def ends(done):
    return [(row["from_id"], row["to_id"], round(row["dh"], 6)) for row in done.rows()]


@pytest.mark.parametrize("turning", [("1", "2"), ("TP", "TP"), ("", "")])
def test_forward_and_back(turning):
    first, second = turning
    forward = [
        ("A", first, 1.0, 100),
        (first, second, 0.5, 100),
        (second, "B", 0.501, 50),
        ("B", "C", 3, 1000),
    ]
    back = [("C", first, -1.0, 500), (first, "B", -2.004, 500), ("B", first, -1, 125), (first, "A", -1, 125)]
    done = sections(rows(*forward, *back), TOLERANCE=3)
    assert ends(done) == [("A", "B", 2.0005), ("B", "C", 3.002)]
    expected = {
        "length": [250, 1000],
        "runs": [2, 2],
        "run_diff": [0.001, -0.004],
        "allowed": [0.0015, 0.003],
        "passed": [1, 0],
        "acc_diff": [0.001, -0.003],
    }
    for name, values in expected.items():
        assert done.column(name) == pytest.approx(values), name
    assert done.results == pytest.approx({"SD_KM": np.sqrt((4 + 16) / 2) / 2, "FAILED": 1, "UNCHECKED": 0})
    assert "B → C: the runs differ" in done.warnings and len(done.result.report.pictures) == 1


@pytest.mark.parametrize(
    ("order", "allowed"), [("first_1", 3), ("first_2", 4), ("second_1", 6), ("second_2", 8), ("third", 12)]
)
def test_the_orders(order, allowed):
    done = sections(rows(("A", "B", 1, 4000), ("B", "A", 2 * allowed / 1000 - 1, 4000)), FGCS_ORDER=order)
    assert done.column("allowed") == pytest.approx(2 * allowed / 1000) and not done.warnings


def test_one_wrong_run_among_several_shows_in_full():
    done = sections(rows(*[("A", "B", 1, 1000), ("B", "A", -1, 1000)] * 2, ("A", "B", 1.02, 1000)))
    assert (done.rows()[0]["run_diff"], done.rows()[0]["passed"]) == (pytest.approx(0.02), 0)


def test_the_corrections_recover_a_simulated_truth():
    tilt = np.radians(10 / 3600)
    staff_metre = 1 + 20e-6 + 10e-6 * (30 - 20)
    back, fore = (2.5 + 40 * tilt) / staff_metre, (0.5 + 10 * tilt) / staff_metre
    levelling = rows(("A", "B", back - fore), back_dist=40, fore_dist=10, rod_temp=30)
    done = sections(levelling, ROD_SCALE=20, ROD_EXPANSION=10, COLLIMATION=10, MAX_SIGHT=35)
    (row,) = done.rows()
    assert (row["dh"], row["rod_corr"], row["coll_corr"]) == pytest.approx((2, 240e-6, -30 * tilt), abs=3e-7)
    assert (row["length"], row["imbalance"], row["setups"], row["passed"]) == (50, 30, 1, None)
    for text in ("longer than 35 m", "foresight differ by over 10 m", "over 10 m in sum"):
        assert text in done.warnings and text in row["note"]
    assert "back_dist" in failure(
        "levellingsections", STATIONS=MARKS, LEVELLING=rows(("A", "B", 1, 50)), COLLIMATION=1
    )


@pytest.mark.parametrize("side_first", [True, False])
def test_a_benchmark_that_is_a_side_shot_divides_the_run(side_first):
    at_turn = rows(("1", "B", 0.25, 30), side_shot=1) + rows(("1", "2", 1, 50))
    done = sections(
        [*rows(("A", "1", 1, 50)), *at_turn[:: 1 if side_first else -1], *rows(("2", "C", 1, 50))]
    )
    assert ends(done) == [("A", "B", 1.25), ("B", "C", 1.75)] and not done.warnings


@pytest.mark.parametrize("fixed", [0, 1])
def test_a_side_shot_of_one_run_is_a_spur_unless_it_is_fixed(fixed):
    aside = rows(("1", "B", 0.25, 60), side_shot=1, back_dist=50, fore_dist=10)
    levelling = [
        *rows(("A", "1", 1, 50)),
        *aside,
        *rows(("1", "C", 1, 50), ("C", "2", -1, 50), ("2", "A", -1, 50)),
    ]
    marks = [{**each, "fixed": fixed} if each["id"] == "B" else each for each in MARKS]
    done = run("levellingsections", STATIONS=marks, LEVELLING=levelling)
    divided = [("A", "B", 1.25), ("B", "C", 0.75), ("C", "A", -2)]
    assert ends(done) == (divided if fixed else [("A", "B", 1.25), ("A", "C", 2)])
    assert ("differ by over" in done.warnings) == bool(done.warnings) == bool(fixed)


@pytest.mark.parametrize(("miss", "passed", "allowed"), [(0.007, None, None), (0.008, 0, 0.0072)])
def test_runs_without_lengths_fail_if_they_would_with_the_longest_sights(miss, passed, allowed):
    """Two setups with sights of 90 m make 0.36 km, for which the third order allows 12 * 0.6 mm."""
    (row,) = sections(rows(("A", "1", 1), ("1", "B", 1), ("B", "2", -1), ("2", "A", miss - 1))).rows()
    assert row["passed"] == passed and row["allowed"] == pytest.approx(allowed)


def test_no_setup_is_dropped_in_silence():
    repeated = rows(("A", "1", 1, 50), ("A", "1", 1.01, 50), ("1", "B", 1, 50))
    closed = rows(("B", "2", 1, 50), ("2", "B", -1.002, 50))
    done = sections([*repeated, *closed, *rows(("B", "3", 1, 50), ("3", "X", 1, 50))])
    assert ends(done) == [("A", "B", 2.005)] and done.column("length") == [100]
    for text in ("differs by 10.0 mm", "misses by -2.0 mm", "'X'"):
        assert text in done.warnings
    repeated[1]["use"] = "no"
    assert ends(sections(repeated)) == [("A", "B", 2)]


def test_a_loop_with_one_benchmark_is_a_run_out_and_a_run_back():
    stations = [{"id": name, "benchmark": int(name == "A")} for name in "A123"]
    loop = rows(("A", "1", 1, 50), ("1", "2", 1, 50), ("2", "3", -1, 50), ("3", "A", -0.998, 50))
    done = run("levellingsections", STATIONS=stations, LEVELLING=loop)
    assert ends(done) == [("A", "2", 1.999)] and done.column("run_diff") == [0.002] and not done.warnings
    assert [row["id"] for row in done.rows("OUTPUT_STATIONS")] == ["A", "2"]


def test_a_double_run_weighs_twice():
    found = sections(rows(("A", "B", 1, 1000), ("B", "A", -1, 1000), ("B", "C", 1, 1000))).result
    done = run("levellingnetwork", STATIONS=found.output_stations, LEVELLING=found.output)
    assert done.column("sd_obs", "OUTPUT_LEVELLING") == pytest.approx([0.001 / np.sqrt(2), 0.001])


def test_a_field_book_is_named_as_such():
    book = [{"Station": "A", "Backsight": 1.5}, {"Station": "B", "Foresight": 0.5, "dh": 1}]
    assert "field book" in failure("levellingsections", STATIONS=MARKS, LEVELLING=book)


def test_danish_double_runs():
    path = shared("networks/danish_double_runs.csv")
    ids = dict.fromkeys(row[end] for row in read_csv(path) for end in ("from_id", "to_id"))
    marks = [{"id": each, "height": 9.08103, "fixed": int(each == "101-01-09014")} for each in ids]
    done = run("levellingsections", STATIONS=marks, LEVELLING=path, TOLERANCE=2)
    found = done.rows()
    assert (len(found), done.column("runs").sum()) == (32, 76)
    assert [row["passed"] for row in found if row["runs"] == 2] == [1] * 28
    assert "101-02-09006 → TA07: unchecked" in done.warnings
    checked = [row | {"use": int(row["runs"] > 1)} for row in found]
    adjusted = run("levellingnetwork", STATIONS=marks, LEVELLING=checked)
    heights = {row["id"]: row["h_adj"] for row in adjusted.rows()}
    assert heights["101-02-09006"] == pytest.approx(58.1806, abs=0.0001)
    (single,) = (row for row in adjusted.rows("OUTPUT_LEVELLING") if row["runs"] == 1)
    assert single["residual"] == pytest.approx(-2.596, abs=0.001)


def test_a_digital_levels_file():
    read = run("importobservations", INPUT=shared("instruments/leica_level.gsi")).result
    done = run("levellingsections", STATIONS=read.output, LEVELLING=read.output_levelling)
    first = done.rows()[0]
    assert (first["from_id"], first["to_id"], first["runs"], first["setups"]) == ("G", "F", 2, 2)
    assert first["run_diff"] == pytest.approx(0.0001, abs=0.00002)  # the level returned to G at 0.00010
    # The level itself went from I to N by -0.1787 m, and back by 0.1053.
    assert [(row["from_id"], row["to_id"]) for row in done.rows() if row["passed"] == 0] == [("I", "N")]
    assert "in no section" not in done.warnings
