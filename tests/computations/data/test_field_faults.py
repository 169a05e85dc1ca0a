"""From field files to heights. Each folder of faults/field is a kind of file that was once misread."""

import re
import shutil
from pathlib import Path

import pytest
from level_files import dini, dini_point, gsi

from notebook import failure, run

FIELD = Path(__file__).parents[2] / "faults" / "field"


def imported(name, **parameters):
    return run("importobservations", INPUT=FIELD / name, **parameters)


def levelled(read, stations=None, **parameters):
    stations = stations or read.result.output
    return run("levellingnetwork", STATIONS=stations, LEVELLING=read.result.output_levelling, **parameters)


def heights(done):
    return {row["id"]: row["h_adj"] for row in done.rows()}


def differences(read):
    return [(row["from_id"], row["to_id"], round(row["dh"], 5)) for row in read.rows("OUTPUT_LEVELLING")]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("line-starts-at-wrong-point/job.gsi", {"BMC": 199.1, "BMB": 203.6}),
        ("one-turning-id/line.gsi", {"BM2": 104}),
        ("one-turning-id/line.dat", {"BM2": 104}),
        ("dini-german/job.dat", {"T1": 120.6, "BM2": 121}),
        ("gama-two-tags/net.gkf", {"B": 101.25, "C": 102.25}),
    ],
)
def test_levelled_heights(name, expected):
    read = imported(name)
    found = heights(levelled(read))
    assert {each: found[each] for each in expected} == pytest.approx(expected, abs=1e-6)
    assert not read.warnings and read.results["SKIPPED"] == 0


def test_lines_that_do_not_meet_keep_their_own_start_heights():
    done = levelled(imported("second-line-height/job.dat"))
    assert [heights(done)[each] for each in ("P1", "BM9", "P9")] == pytest.approx([121, 348.2, 347])
    assert "2 parts" in done.warnings


def test_a_line_between_fixed_benchmarks_has_its_misclosure():
    done = levelled(imported("line-misclosure/job.dat"), FIELD / "line-misclosure/stations.csv")
    assert done.column("misclosure", "LOOPS") == pytest.approx([-0.003])
    assert heights(done)["BM2"] == 121.003


def test_a_job_in_feet_comes_back_as_it_was_typed():
    assert imported("feet/job.dat", LENGTH_UNIT="us_feet").column("dh", "OUTPUT_LEVELLING") == pytest.approx(
        [2, 3]
    )
    point = imported("sdr-us-feet/feet.sdr", LENGTH_UNIT="us_feet").rows()[0]
    assert (point["easting"], point["height"]) == pytest.approx((6_000_000, 1000), abs=1e-6)


def test_a_number_that_is_reached_at_two_heights_hides_no_blunder():
    warnings = imported("blunder-hidden/job.gsi").warnings
    assert re.search(r"'7003' is reached again (499|500)\.\d mm lower", warnings)
    joined = imported("blunder-hidden/job.gsi", SAME="7003/2=7003")
    assert abs(levelled(joined).column("misclosure", "LOOPS")).max() == pytest.approx(0.5, abs=0.0005)


@pytest.mark.parametrize(("known", "is_told"), [(103.009, False), (103.05, True)])
def test_a_line_that_misses_by_more_than_any_order_allows(tmp_path, known, is_told):
    *records, end = dini([("A", 100), ("1", 101), ("2", 102.5), ("B", 103)]).splitlines(keepends=True)
    path = tmp_path / "job.dat"
    path.write_text("".join(records) + dini_point("B", ("Sh", 3), ("dz", 0), ("Z", known)) + end)
    assert ("misses its closing height" in run("importobservations", INPUT=path).warnings) == is_told


def test_a_wrong_benchmark_fails_the_test():
    done = levelled(imported("benchmark-split/job.gsi"), FIELD / "benchmark-split/stations.csv")
    assert done.results["VERDICT"] == "failed" and "known_height" in done.result.output_causes["cause"]


def test_the_closing_height_is_kept():
    read = imported("line-misclosure/job.dat")
    (line,) = read.rows("OUTPUT_LINES")
    assert (line["start_h"], line["close_h"], line["misclosure"]) == pytest.approx((120, 121.003, -0.003))
    assert (line["dh"], line["length"], line["setups"]) == (1, 100, 2)
    assert [(row["height"], row["h_field"], row["benchmark"]) for row in read.rows()] == [
        (120, 120, 1),
        (None, 120.6, 0),
        (121.003, 121, 1),
    ]


def test_a_repeated_setup_is_kept():
    assert differences(imported("repeated-setup-lost/job.gsi")) == [("A", "B", 0.5002), ("A", "B", 0.5108)]


@pytest.mark.parametrize(
    ("name", "ends", "rise"),
    [
        ("gsi-word-33/job.gsi", ("S1", "P1"), 2.545),
        ("m5-height-difference/hd_hz_h.m5", ("A", "B"), 5.0),
        ("m5-code-s/job.m5", ("100", "2"), 0.0007),
        ("sdr-bad-set/sets.sdr", ("A", "B"), 15.722),
    ],
)
def test_sighted_differences(name, ends, rise):
    read = imported(name)
    found = run("trigheights", STATIONS=read.result.output, SIGHTS=read.result.output_sights).rows()
    rises = [row["dh"] for row in found if (row["from_id"], row["to_id"]) == ends]
    assert rises and rises == pytest.approx([rise] * len(rises), abs=0.0005) and not read.warnings


def test_a_point_fixed_in_plan_is_not_fixed_in_height():
    read = imported("gama-2d-point/net.gkf").result
    done = run("heightnetwork", STATIONS=read.output, SIGHTS=read.output_sights, REFRACTION="constant", K=1)
    assert heights(done)["N"] == pytest.approx(478.217, abs=0.0005)


def test_a_note_tells_the_survey_foot():
    assert imported("sdr-us-feet/feet.sdr").rows()[0]["easting"] == pytest.approx(1828803.658, abs=0.0005)


@pytest.mark.parametrize("name", ["feet/job.gsi", "feet/job.dat"])
def test_feet_are_named_unless_the_unit_is_set(name):
    assert "in feet" in imported(name).warnings
    assert not imported(name, LENGTH_UNIT="us_feet").warnings


def test_several_files_in_every_spelling(tmp_path):
    first = tmp_path / "day2.gsi"
    second = tmp_path / "day10.gsi"
    first.write_text(gsi([("A", 10), ("1", 11), ("B", 12)]))
    second.write_text(gsi([("B", 12), ("1", 13), ("C", 14)]))
    expected = [("A", "1", 1), ("1", "B", 1), ("B", "1/2", 1), ("1/2", "C", 1)]
    for given in (tmp_path, [first, second], f"{first};{second}"):
        read = run("importobservations", INPUT=given)
        assert differences(read) == expected and not read.warnings
    assert differences(run("importobservations", INPUT=first, MORE_FILES=[second])) == expected
    assert [(row["line_id"], row["file"]) for row in read.rows("OUTPUT_LINES")] == [
        ("1", first.name),
        ("2", second.name),
    ]
    assert len(run("importobservations", INPUT=tmp_path, BENCHMARKS="X*, ?").rows()) == 4
    shutil.copy(first, tmp_path / "day2_copy.gsi")
    (tmp_path / "notes.txt").write_text("Windy.")
    read = run("importobservations", INPUT=tmp_path)
    assert differences(read) == expected and "day2_copy.gsi" in read.warnings and "notes.txt" in read.warnings
    assert "notes.txt" in failure("importobservations", INPUT=[first, tmp_path / "notes.txt"])


def test_the_sets_and_nameless_stations_of_two_files_stay_apart(tmp_path):
    for name, zenith in (("a", 98), ("b", 99)):
        (tmp_path / name).write_text(f"110002+000000P1 22.322+0{zenith}00000 31..00+00100000\n")
    sights = run("importobservations", INPUT=tmp_path).rows("OUTPUT_SIGHTS")
    assert [(row["from_id"], row["set_id"]) for row in sights] == [("STATION", "1"), ("STATION/2", "2")]


def test_the_users_stations_gain_the_points_that_they_lack():
    own = {"id": ["BM1"], "height": [50.0], "fixed": [1], "owner": ["town"]}
    rows = imported("line-misclosure/job.dat", STATIONS=own).rows("OUTPUT_STATIONS")
    assert [(row["id"], row["height"], row["owner"], row["benchmark"]) for row in rows] == [
        ("BM1", 50, "town", 1),
        ("T1", None, None, 0),
        ("BM2", None, None, 1),
    ]
