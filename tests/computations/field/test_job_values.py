"""`fieldheights` on simulated jobs whose true heights are known, and the user's decisions about them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from level_files import dini, dini_point, gsi, m5_record
from station_files import GsiJob

from notebook import failure, run

PLACES = {
    "A": (1000, 5000, 100.123),
    "B": (1180, 5040, 104.5),
    "C": (1100, 5210, 97.25),
    "D": (940, 5150, 111.0),
    "T1": (1050, 5050, 101.7),
    "T2": (1500, 5300, 140.2),
}
TRUTH = {name: place[2] for name, place in PLACES.items()}
STATIONS = ("A", "B", "C", "D")
LOOP = [("A", 100.123), ("1", 101), ("K2", 102.5), ("2", 101.5), ("A", 100.123)]


def by_id(done, column="h_adj", output="OUTPUT"):
    return {row["id"]: row[column] for row in done.rows(output)}


def warned(done):
    return [finding.code for finding in done.result.findings if finding.severity.name == "WARNING"]


def causes(done):
    return [(row["cause"], row["from_id"], row["to_id"]) for row in done.rows("OUTPUT_CAUSES")]


def network(job, wrong=None, rounds=1):
    """Every station sights the others. `wrong` has the faults, by station or by station and target."""
    wrong = wrong or {}
    for number, station in enumerate(STATIONS):
        job.setup(station, 1.5 + number / 50, None if number else TRUTH["A"], **wrong.get(station, {}))
        for target in (name for name in STATIONS if name != station):
            job.rounds([target], rounds, **wrong.get((station, target), {}))
    return job


@pytest.fixture
def solved(tmp_path):
    def solve(*contents, **parameters):
        paths = [tmp_path / f"day{number}.gsi" for number in range(1, len(contents) + 1)]
        for content, path in zip(contents, paths):
            path.write_text(content) if isinstance(content, str) else content.write(path)
        return run("fieldheights", INPUT=paths, **parameters)

    return solve


def test_side_shots_in_one_face_are_freed_of_the_index_error(solved):
    job = network(GsiJob(PLACES, index=20))
    job.sight("T1", face=2)
    job.sight("T2")  # where 20″ are worth 56 mm
    done = solved(job)
    assert by_id(done) == pytest.approx(TRUTH, abs=0.0003)
    assert [by_id(done, "checked")[name] for name in ("D", "T2")] == [1, 0] and not warned(done)


def test_an_unknown_index_error_is_in_the_error_of_a_side_shot(solved):
    job = GsiJob(PLACES)
    job.setup("A", 0, 100)
    job.sight("T2", prism=0)
    done = solved(job, REFRACTION="constant", SD_ZENITH=4, SD_DIST=1e-6, SD_FLOOR=0)
    assert by_id(done, "sd_h")["T2"] == pytest.approx(np.hypot(500, 300) * 5 / 206_265, rel=0.001)


def test_the_other_face_counts_without_a_distance_of_its_own(solved):
    job = GsiJob(PLACES, index=30)
    job.setup("A", height=TRUTH["A"])
    job.sight("T2")
    job.sight("T2", face=2, measured=False)
    assert by_id(solved(job))["T2"] == pytest.approx(TRUTH["T2"], abs=0.0003)


def test_a_backsight_without_a_distance_gives_a_height_only_where_nothing_else_does(solved):
    job = GsiJob(PLACES)
    job.control("B")
    job.setup("A", height=TRUTH["A"])
    job.sight("B", prism=0, booked=1.3, measured=False)
    job.sight("T1")
    done = solved(job)
    assert by_id(done) == pytest.approx({name: TRUTH[name] for name in ("B", "A", "T1")}, abs=0.0003)
    assert by_id(done, "miss", "OUTPUT_CONTROL")["B"] == pytest.approx(-1.3, abs=0.001)
    without = solved(job, LEAVE_OUT="B")
    assert (
        by_id(without)["B"] == pytest.approx(TRUTH["B"] - 1.3, abs=0.001)
        and by_id(without, "sd_h")["B"] > 0.1
    )


def test_errors_hold_and_clean_jobs_pass(solved):
    misses, verdicts, accuracies = [], [], []
    for seed in range(25):
        done = solved(network(GsiJob(PLACES, noise=5, seed=seed), rounds=2), SD_MARK=0)
        misses += [(row["h_adj"] - TRUTH[row["id"]]) / row["sd_h"] for row in done.rows() if row["sd_h"]]
        verdicts.append(done.results["VERDICT"])
        accuracies.append(done.results["ACCURACY"])
    assert 0.6 < np.sqrt(np.mean(np.square(misses))) < 1.3
    assert verdicts.count("sound") >= 23 and np.mean(accuracies) == pytest.approx(5, rel=0.1)


@pytest.mark.parametrize(
    ("wrong", "cause", "size"),
    [
        ({("B", "D"): {"booked": 1.25}}, ("observation", "B", "D"), 0.05),
        ({"C": {"booked": 1.46}}, ("setup", "C", None), -0.08),
    ],
)
def test_one_blunder_is_one_warning(solved, wrong, cause, size):
    done = solved(network(GsiJob(PLACES, noise=1), wrong))
    assert causes(done) == [cause] and len(warned(done)) == 1 and done.results["VERDICT"] == "failed"
    assert done.column("size", "OUTPUT_CAUSES") == pytest.approx([size], abs=0.003)


@pytest.mark.parametrize("entry", ["B>D", "B → D", "day1.gsi:13-14", ":13;:14", ["b->d"]])
def test_a_sight_that_is_left_out_keeps_its_residual(solved, entry):
    done = solved(network(GsiJob(PLACES), {("B", "D"): {"booked": 1.25}}), LEAVE_OUT=entry)
    (row,) = (row for row in done.rows("OUTPUT_OBSERVATIONS") if row["left_out"])
    assert (row["from_id"], row["to_id"], row["used"], row["key"]) == ("B", "D", 0, "day1.gsi:13;day1.gsi:14")
    assert row["residual"] == pytest.approx(-0.05, abs=0.0003) and done.results["VERDICT"] == "sound"


def test_a_sight_to_a_name_with_an_arrow_can_be_left_out(solved):
    job = network(GsiJob(PLACES))
    job.sight("T1", called="K>7")
    done = solved(job, LEAVE_OUT="D>K>7")
    left_out = [(row["from_id"], row["to_id"]) for row in done.rows("OUTPUT_OBSERVATIONS") if row["left_out"]]
    assert left_out == [("D", "K>7")]


def test_a_round_that_disagrees_is_named_by_its_lines(solved):
    job = network(GsiJob(PLACES, noise=1), rounds=2)
    lines = [job.sight("A", face, off=off) for face, off in ((1, 40), (2, -40))]
    done = solved(job)
    assert warned(done) == ["round_disagrees"] and f"lines {lines[0]}, {lines[1]}" in done.warnings


@pytest.mark.parametrize("wrong", ["B", "C", "D"])
def test_the_control_that_most_agree_with_holds(solved, wrong):
    job = GsiJob(PLACES)
    for name in "BCD":
        job.control(name, 0.25 * (name == wrong))
    job.setup("T1")
    job.rounds(["B", "C", "D", "A"])
    done = solved(job)
    assert by_id(done)["A"] == pytest.approx(TRUTH["A"], abs=0.0003)
    assert causes(done) == [("known_height", wrong, None)] and warned(done) == ["control_misses"]


def test_control_that_is_keyed_in_again_before_its_use_is_replaced(solved):
    job = GsiJob(PLACES)
    job.control("B", 3)
    job.control("B")
    job.setup("T1")
    job.rounds(["B"], 2)
    done = solved(job)
    assert by_id(done)["T1"] == pytest.approx(101.7, abs=0.0003) and len(done.rows("OUTPUT_CONTROL")) == 1


def test_of_two_control_heights_either_may_be_wrong(solved):
    job = GsiJob(PLACES)
    job.control("B")
    job.control("C", 0.25)
    job.setup("T1")
    job.rounds(["B", "C"])
    done = solved(job)
    assert causes(done) == [("known_height", "C", None), ("known_height", "B", None)]
    assert list(done.column("rank", "OUTPUT_CAUSES")) == [1, 1]


def test_a_wrong_known_height_is_named_with_its_miss(solved):
    known = {"A": TRUTH["A"], "B": TRUTH["B"], "C": TRUTH["C"] + 0.06}
    done = solved(network(GsiJob(PLACES, noise=1)), KNOWN=known)
    assert causes(done) == [("known_height", "C", None)] and done.results["VERDICT"] == "failed"
    misses = {row["id"]: row["miss"] for row in done.rows("OUTPUT_CONTROL") if row["source"] == "known"}
    assert misses == pytest.approx({"A": 0, "B": 0, "C": -0.06}, abs=0.002)


def test_known_heights_in_another_datum_leave_the_files_control_a_check(solved):
    job = GsiJob(PLACES)
    job.control("B")
    job.control("C", 0.25)
    job.control("D")
    done = solved(network(job), KNOWN="A=500,123")
    assert by_id(done)["C"] == pytest.approx(497.25, abs=0.0003)
    assert causes(done) == [("known_height", "C", None)]


def test_stations_give_known_heights_and_typed_ones_go_first(solved):
    marks = {"id": ["a", "K2", "far"], "height": [50.0, 999.0, 7.0], "fixed": [1, 0, 1]}
    assert by_id(solved(gsi(LOOP), STATIONS=marks))["K2"] == pytest.approx(52.377)
    assert by_id(solved(gsi(LOOP), STATIONS=marks, KNOWN="A=60"))["K2"] == pytest.approx(62.377)


def test_a_level_and_a_total_station_make_one_job(solved):
    job = GsiJob(PLACES)
    job.setup("T1")
    job.rounds(["B", "C"])
    job.sight("T2", called="1")
    line = [("A", 100.123), ("1", 102), ("B", 104.5), ("2", 100), ("C", 97.25)]
    done = solved(gsi(line), job)
    assert done.results["PARTS"] == 1
    assert [by_id(done)[name] for name in ("T1", "1", "1/2")] == pytest.approx(
        [101.7, 140.2, 102], abs=0.0003
    )


def test_a_closing_shot_under_another_name_is_proposed_and_not_joined(solved):
    job = GsiJob(PLACES)
    for station, back, fore in (("A", None, "B"), ("B", "A", "C"), ("C", "B", "D"), ("D", "C", "A")):
        job.setup(station, height=TRUTH["A"] if station == "A" else None)
        if back:
            job.sight(back, measured=False)
        job.sight(fore, called="1087" if fore == "A" else None)
    done = solved(job)
    assert [row["same"] for row in done.rows("OUTPUT_PAIRS")] == ["1087=A"] and done.results["UNCHECKED"] == 5
    assert (by_id(done, "easting")["D"], by_id(done, "northing")["D"]) == pytest.approx((940, 5150), abs=0.01)
    joined = solved(job, SAME="1087=A")
    assert (joined.results["VERDICT"], joined.results["UNCHECKED"], len(joined.rows())) == ("sound", 0, 4)


def test_one_name_for_two_targets_is_split_by_the_user(solved):
    job = network(GsiJob(PLACES))
    job.sight("T1", called="M")
    job.setup("A")
    job.sight("T2", called="M")
    assert solved(job).results["VERDICT"] == "failed"
    done = solved(job, APART="M")
    assert [by_id(done)[name] for name in ("M", "M/2")] == pytest.approx([101.7, 140.2], abs=0.0003)


def test_sights_are_never_joined_across_a_damaged_station_record(solved):
    job = GsiJob(PLACES)
    job.setup("A", height=TRUTH["A"])
    job.sight("B")
    line = job.setup("B", height=TRUTH["B"])
    job.sight("C")
    job.lines[line - 1] = job.lines[line - 1].replace("85..16+0", "85?")
    done = solved(job)
    assert by_id(done, "part")["C"] != by_id(done, "part")["A"] and "station_lost" in warned(done)
    assert by_id(done, "datum")["C"] == "local"


def test_a_side_shot_joins_two_lines_without_bending_either(solved):
    def line(start, shots):
        text = m5_record("TO  Start-Line BF 1") + dini_point(start, (), (), ("Z", 0))
        text += dini_point(start, ("Rb", 1.5), ("HD", 20))
        text += "".join(dini_point(name, ("Rz", 1.5 - rise), ("HD", 10)) for name, rise in shots)
        return text + dini_point(f"{start}9", ("Rf", 1.0), ("HD", 20))

    done = solved(
        line("A", [("M1", 0.2), ("M2", 0.3)]) + line("B", [("M1", -0.8), ("M2", -0.698)]), KNOWN="A=10"
    )
    found = by_id(done)
    assert (found["A9"], found["B"], found["B9"], found["M2"]) == pytest.approx((10.5, 11, 11.5, 10.301))


def test_a_loop_shares_its_misclosure_by_length_and_has_its_errors(solved):
    done = solved(gsi([*LOOP[:-1], ("A", 100.1234)]))
    assert by_id(done)["K2"] == pytest.approx(102.4998)
    # Two ways of 100 m each, at 1 mm √km.
    assert by_id(done, "sd_h")["K2"] == pytest.approx(0.001 * (0.1 / 2) ** 0.5, rel=0.3)
    assert by_id(done, "sd_h")["K2"] >= 0.001 * (0.1 / 2) ** 0.5 - 1e-9


@pytest.mark.parametrize(
    ("limits", "verdict"),
    [
        ({}, "sound"),  # 12 mm √0.2 km are 5.4 mm
        ({"FGCS_ORDER": "second_2"}, "failed"),  # 3.6 mm
        ({"FGCS_ORDER": "second_2", "LEAST_LENGTH": 300}, "sound"),  # 4.4 mm
        ({"TOLERANCE_SETUP": 1.9}, "failed"),  # 3.8 mm in four setups
        ({"TOLERANCE_SETUP": 2.1, "FGCS_ORDER": "first_1"}, "sound"),
    ],
)
def test_a_loop_that_misses_by_4_mm_is_judged_by_its_tolerance(solved, limits, verdict):
    assert solved(gsi([*LOOP[:-1], ("A", 100.127)]), **limits).results["VERDICT"] == verdict


def test_the_staves_scale_is_applied(solved):
    assert by_id(solved(gsi(LOOP), ROD_SCALE=1000))["K2"] == pytest.approx(100.123 + 2.377 * 1.001)


def test_a_closing_height_checks_its_line_and_holds_nothing(solved):
    *records, end = dini(LOOP[:3]).splitlines(keepends=True)
    closing = dini_point("K2", ("Sh", 2.377), ("dz", 0.002), ("Z", 102.502))
    done = solved("".join(records) + closing + end)
    assert by_id(done)["K2"] == pytest.approx(102.5) and done.results["VERDICT"] == "sound"
    assert by_id(done, "miss", "OUTPUT_CONTROL")["K2"] == pytest.approx(-0.002)


def test_known_heights_and_results_are_in_the_unit_of_lengths(solved):
    done = solved(gsi(LOOP), KNOWN="A=1000", LENGTH_UNIT="feet")
    assert by_id(done)["K2"] == pytest.approx(1000 + 2.377 / 0.3048)


@pytest.mark.parametrize(
    ("decision", "code"),
    [
        ({"KNOWN": "A=1;Z=2"}, "no_such_point"),
        ({"SAME": "Z=A"}, "no_such_point"),
        ({"APART": "Z"}, "no_such_point"),
        ({"LEAVE_OUT": "A>Z"}, "no_such_observation"),
    ],
)
def test_a_decision_that_meets_nothing_is_told_and_stops_nothing(solved, decision, code):
    done = solved(gsi(LOOP), **decision)
    assert warned(done) == [code] and len(done.rows()) == 4


@pytest.mark.parametrize(
    ("name", "text"), [("KNOWN", "A"), ("KNOWN", "A=x"), ("KNOWN", "A=1;A=2"), ("SAME", "A")]
)
def test_a_decision_that_cannot_be_read_is_refused(tmp_path, name, text):
    (tmp_path / "job.gsi").write_text(gsi(LOOP))
    assert failure("fieldheights", INPUT=tmp_path / "job.gsi", **{name: text}).startswith(f"{name} has")


@settings(max_examples=40)
@given(st.sets(st.integers(1, 45), max_size=30), st.booleans())
def test_whatever_lines_are_left_out_or_lost_no_height_is_wrong(tmp_path_factory, lines, is_lost):
    job = network(GsiJob(PLACES))
    job.sight("T1")
    folder = tmp_path_factory.mktemp("job")
    level = gsi([("B", 104.5), ("1", 103), ("2", 102), ("T1", 101.7), ("3", 99), ("C", 97.25)]).splitlines()
    if is_lost:
        level = [text for number, text in enumerate(level, 1) if number not in lines or number <= 5]
    (folder / "level.gsi").write_text("\n".join(level) + "\n")
    job.write(folder / "station.gsi")
    done = run("fieldheights", INPUT=folder, LEAVE_OUT=[f":{line}" for line in lines])
    shift_of_part = {}
    for row in (row for row in done.rows() if row["id"] in TRUTH and row["part"]):
        shift = shift_of_part.setdefault(
            row["part"], row["h_adj"] - TRUTH[row["id"]] if row["datum"] == "local" else 0
        )
        assert row["h_adj"] == pytest.approx(TRUTH[row["id"]] + shift, abs=0.001)


FREE = {**PLACES, "ST": (1060, 5100, 103.0), "far": (1120, 5120, 99.4)}
MARKS = "A=100.123;B=104.5;C=97.25"


@pytest.mark.parametrize("faces", [(1,), (1, 2)])
def test_a_second_setup_with_the_old_instrument_height_is_named(solved, faces):
    job = GsiJob(FREE, noise=1)
    for true_height in (1.5, 1.6):
        job.setup("ST", true_height, booked=1.5)
        for name in "ABC":
            for face in faces:
                job.sight(name, face)
    done = solved(job, KNOWN=MARKS)
    assert done.result.verdict == "failed" and causes(done)[0][:2] == ("setup", "ST")


def test_faces_in_sets_of_their_own_are_one_setup(solved):
    job = GsiJob(FREE, index=20)
    for face in (1, 2):
        job.setup("ST")
        for name in ("A", "B", "C", "T2"):
            job.sight(name, face)
    assert by_id(solved(job, KNOWN="A=100.123"))["T2"] == pytest.approx(TRUTH["T2"], abs=0.0003)


def test_a_leg_that_two_setups_measured_one_way_is_no_second_route(solved):
    job = GsiJob(PLACES)
    for station, target in ("AB", "AB", "BC"):
        job.setup(station)
        job.rounds([target])
    assert by_id(solved(job, KNOWN="A=100.123"), "checked")["B"] == 0


def test_free_stations_of_one_name_are_two_points(solved):
    job = GsiJob(FREE)
    for place, targets in (("ST", "ABC"), ("far", "ABCD"), ("ST", "AB")):
        job.setup("ST")
        job.station = place
        job.rounds(list(targets))
    done = solved(job, KNOWN=MARKS)
    heights = by_id(done)
    assert [heights[name] for name in ("ST", "ST/2", "D")] == pytest.approx([103, 99.4, 111], abs=0.0003)
    assert "ST/3" not in heights and done.result.verdict == "sound"


@pytest.mark.parametrize("noise", [1, 3])
def test_clean_pairs_of_an_instrument_of_unknown_accuracy_seldom_stand_out(solved, noise):
    alarms = 0
    for seed in range(25):
        job = GsiJob(FREE, noise=noise, seed=seed)
        job.setup("ST")
        job.rounds(["A", "B", "C", "T2"])
        alarms += "faces_disagree" in warned(solved(job, KNOWN="A=100.123"))
    assert alarms <= 1


def test_rounds_that_all_disagree_are_not_taken_for_the_instrument_s_scatter(solved):
    job = GsiJob(FREE, noise=1)
    job.setup("ST")
    job.rounds(list("ABCD"))
    job.instrument += 0.05  # the tripod was knocked
    job.rounds(list("ABCD"))
    done = solved(job, KNOWN="A=100.123")
    assert done.result.verdict == "failed" and "round_disagrees" in warned(done)


def test_a_closing_shot_is_proposed_in_spite_of_a_blunder(solved):
    job = GsiJob(PLACES)
    job.setup("A", height=100.123)
    job.rounds(["B"])
    job.setup("B")
    job.rounds(["A", "C"])
    job.setup("C")
    job.rounds(["B"])
    job.rounds(["A"], called="A2", booked=1.6)
    assert warned(solved(job)) == ["same_point_proposed"]


def test_a_start_height_that_was_copied_from_the_level_checks_nothing(solved):
    out = [("A", 100.123), ("1", 101), ("B", 102.51286)]
    loop = [("B", 102.513), ("1", 103), ("B", 102.513)]
    for days in ((out, loop), (loop, out)):
        done = solved(*map(gsi, days), KNOWN="A=100.123")
        assert by_id(done, "checked")["B"] == 0 and "unchecked" in warned(done)


def test_the_order_of_the_files_does_not_change_a_tie(solved):
    first = gsi([("A", 100.123), ("1", 101), ("2", 101.5), ("3", 102.22)])
    second = gsi([("3", 102.22), ("4", 103), ("B", 104.5)])
    assert [solved(*days).result.parts for days in ((first, second), (second, first))] == [1, 1]


@pytest.mark.parametrize("known, is_doubted", [(100.213, True), (100.1234, False), (512.3, False)])
def test_a_known_height_near_the_file_s_own_may_be_mistyped(solved, known, is_doubted):
    done = solved(gsi(LOOP), KNOWN=f"A={known}")
    assert by_id(done)["A"] == known and warned(done) == ["known_differs"] * is_doubted


def test_a_counted_number_that_alone_joins_two_lines_is_doubted(solved):
    first = [("A", 100.123), ("1", 101), ("2", 101.5), ("3", 102.22)]
    second = [("3", 0), ("Q", 1), ("3", 0)]
    assert "joined_by_number" in warned(solved(gsi(first, second)))


def test_unknown_deflections_on_a_mountain_sight_are_told_of_or_carried(solved):
    job = GsiJob({"A": (0, 0, 800), "peak": (3000, 4000, 2000)})
    job.setup("A")
    job.rounds(["peak"], 2)
    how = {"KNOWN": "A=800", "REFRACTION": "constant", "SD_K": 0.001}
    plain, widened = solved(job, **how), solved(job, UNKNOWN_DEFLECTION=7, **how)
    assert warned(plain) == ["deflections_matter"] and not warned(widened)
    assert by_id(widened) == by_id(plain)
    added = np.sqrt(by_id(widened, "sd_h")["peak"] ** 2 - by_id(plain, "sd_h")["peak"] ** 2)
    assert added == pytest.approx(5000 * np.radians(7 / 3600), rel=0.01)


def test_a_file_with_a_comma_in_its_name_can_have_lines_left_out(tmp_path):
    path = network(GsiJob(PLACES), {("B", "C"): {"booked": 1.35}}).write(tmp_path / "site 4, day 1.gsi")
    keys = [
        row["key"]
        for row in run("fieldheights", INPUT=[path]).rows("OUTPUT_OBSERVATIONS")
        if (row["from_id"], row["to_id"]) == ("B", "C")
    ]
    done = run("fieldheights", INPUT=[path], LEAVE_OUT=";".join(keys))
    assert done.result.verdict == "sound" and by_id(done)["C"] == pytest.approx(TRUTH["C"], abs=0.0003)


def one_way_loop(scale=2, booked=1.3):
    """A closed traverse without sights back. `booked` is the target height of B → C, which is 1.3 m."""
    places = {name: (east * scale, north * scale, height) for name, (east, north, height) in PLACES.items()}
    job = GsiJob(places, noise=1)
    for station, target in zip("ABCD", "BCDA"):
        job.setup(station)
        job.rounds([target], 2, booked=booked if station == "B" else None)
    return job


@pytest.mark.parametrize("slip", [0.1, 1.0])
def test_a_one_way_loop_that_does_not_close_fails(solved, slip):
    assert solved(one_way_loop(), KNOWN="A=100.123").result.verdict == "sound"
    done = solved(one_way_loop(booked=1.3 + slip), KNOWN="A=100.123")
    assert done.result.verdict == "failed" and warned(done) == ["cause_observation"]
    (row,) = (row for row in done.rows("OUTPUT_CAUSES") if (row["from_id"], row["to_id"]) == ("B", "C"))
    assert (row["rank"], row["size"]) == (1, pytest.approx(-slip, abs=0.01))


def test_a_loop_whose_misclosure_goes_into_k_is_not_sound(solved):
    job = one_way_loop(scale=15, booked=2.3)
    assert warned(solved(job, KNOWN="A=100.123")) == ["check_spent_on_k"]
    assert warned(solved(job, KNOWN="A=100.123", K_PRIOR_SD=0.05)) == ["cause_observation"]
    job = one_way_loop(scale=15)
    job.rounds(["C"], 2)
    assert solved(job, KNOWN="A=100.123").result.verdict == "sound"


def test_two_rounds_that_disagree_are_one_fault(solved):
    job = network(GsiJob(PLACES, noise=1), rounds=2)
    job.sight("T1", 1), job.sight("T1", 2)
    job.sight("T1", 1, off=40), job.sight("T1", 2, off=-40)
    done = solved(job)
    assert warned(done) == ["round_disagrees"] and "the two rounds of D → T1 differ by 29 mm" in done.warnings
    assert [row["rank"] for row in done.rows("OUTPUT_CAUSES")] == [1, 1]
