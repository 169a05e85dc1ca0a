"""Small field files that release 6d0ffbf got wrong, with the heights from which they were made."""

import pytest

from builders import ROOT, read_csv
from notebook import run

FAULTS = ROOT / "tests" / "faults"
OPEN = ["unchecked"]
CASES = {
    "level/counted-line-end-silent": ({"QUAY1": 3.21, "QUAY2": 3.28}, "review", OPEN),
    "level/counted-line-end-two-files": ({"EAST": 310.25, "WEST": 288.75}, "review", OPEN),
    "level/turning-number-twice": ({"K1": 101.3, "K2": 101.7, "K3": 100.8}, "sound", []),
    "level/wrong-point-blamed": ({"60": 100.08}, "sound", []),
    "level/points-dropped": ({"MON01": 20.61, "MON02": 20.64, "MON03": 20.8203}, "sound", []),
    "level/counted-promoted": ({"7": 100.1, "4": 100.2, "9": 100.1, "2": 100.2, "5": 100.1}, "sound", []),
    "level/side-shot-bends-line": ({"BM2": 21, "MON7": 20.7045}, "review", ["side_shot_disagrees", *OPEN]),
    "level/one-setup-loop": ({"S1": 10.3}, "failed", ["misclosure_too_large", *OPEN]),
    "level/bffb-difference": ({"1": 20.3}, "review", ["setup_difference", *OPEN]),
    "level/recorded-height-2mm": ({"BM2": 20.8}, "review", ["recorded_height", *OPEN]),
    "station/control-not-checked": ({"N1": 101, "BM3": 98}, "review", ["control_misses"]),
    "station/bad-face-is-sound": ({"B": 101, "C": 102}, "failed", ["faces_disagree"]),
    "station/orientation-as-height": ({"B": 101, "P1": 102, "P2": 102}, "sound", []),
    "station/gsi-short-word-86": ({"A": 100, "P1": 101, "B": 105, "P2": 106}, "review", OPEN),
    "station/gsi-zero-coordinates": ({"A": 100, "P1": 101, "P2": 102}, "review", OPEN),
    "station/gsi-short-word-87": ({"P1": 101, "P2": 102}, "review", OPEN),
    "station/gsi-sixty-seconds": ({"P2": 102, "P3": 100.002}, "review", OPEN),
    "station/rounds-count-for-nothing": ({"M1": 100, "M2": 101, "M3": 102}, "sound", []),
    "station/failed-without-finding": ({f"M{number}": 100 + number for number in range(6)}, "sound", []),
    "station/two-separate-setups": ({"P1": 101, "P2": 102, "P3": 121, "P4": 119}, "review", OPEN),
    "station/sdr-stations-at-zero": ({"P1": 1, "P2": 1}, "review", ["local_heights", *OPEN]),
    "station/sound-but-unchecked": ({"B": 101, "T1": 100}, "sound", []),
}


def job(name, **parameters):
    return run("fieldheights", INPUT=FAULTS / name, **parameters)


def by_id(done, column):
    return {row["id"]: row[column] for row in done.rows()}


def told(done, code):
    (finding,) = (finding for finding in done.result.findings if finding.code == code)
    return str(finding)


@pytest.mark.parametrize("name", CASES)
def test_heights_verdict_and_warnings(name):
    truth, verdict, warnings = CASES[name]
    done = job(name)
    found = by_id(done, "h_adj")
    within = 0.0005 if name.startswith("level") else 0.001
    assert {point: found[point] for point in truth} == pytest.approx(truth, abs=within)
    assert done.results["VERDICT"] == verdict
    assert [each.code for each in done.result.findings if each.severity.name == "WARNING"] == warnings


@pytest.mark.parametrize("name", ["level/side-shot-bends-line", "station/control-not-checked"])
def test_the_report_has_the_verdict_and_every_point(name):
    done = job(name, PROJECT="<b>Quay</b>")
    page = done.result.report.html()
    assert done.result.report.verdict.code == done.results["VERDICT"] and "<b>Quay" not in page
    for row in done.rows():
        assert f'<td>{row["id"]}</td><td class="number">{row["h_adj"]:.4f}</td>' in page


def test_a_closure_record_makes_a_loop_that_fails():
    done = job("level/quick-closure")
    (loop,) = done.rows("LOOPS")
    assert (loop["misclosure"], loop["allowed"]) == pytest.approx((0.008, 0.012 * 0.192**0.5))
    assert done.results["VERDICT"] == "failed" and list(by_id(done, "id")) == ["NORTH", "1", "2", "3"]


def test_loops_that_end_on_running_numbers_are_proposed_and_close_once_joined():
    name = "level/counted-line-end-silent"
    pairs = [row["same"] for row in job(name).rows("OUTPUT_PAIRS") if row["reason"] == "closes"]
    assert pairs == ["4=QUAY1", "4/2=QUAY2"]
    joined = job(name, SAME=pairs)
    assert (joined.results["VERDICT"], joined.results["UNCHECKED"], joined.results["PARTS"]) == (
        "sound",
        0,
        2,
    )
    assert joined.column("misclosure", "LOOPS") == pytest.approx([-0.0001, 0.0001])


def test_equal_numbers_that_stay_apart_are_listed_with_their_difference():
    done = job("level/turning-number-twice")
    (pair,) = done.rows("OUTPUT_PAIRS")
    height = by_id(done, "h_adj")
    assert pair["difference"] == pytest.approx(height[pair["from_id"]] - height[pair["to_id"]])
    assert {pair["from_id"], pair["to_id"]} == {"501", "501/2"}
    assert abs(pair["difference"]) == pytest.approx(1.6, abs=0.0005)  # with its share of the misclosure


def test_the_limits_of_a_levels_checks_can_be_set():
    assert "disagree" not in job("level/bffb-difference", MAX_SETUP_DIFF=0.003).warnings
    assert job("level/bffb-difference", MAX_SETUP_DIFF=0.00005).warnings.count("disagree") == 2
    assert "recorded" not in job("level/recorded-height-2mm", MAX_HEIGHT_DIFF=0.002).warnings


def test_roles_and_what_is_checked():
    done = job("level/points-dropped")
    roles, checked = by_id(done, "role"), by_id(done, "checked")
    assert [roles[point] for point in ("BM1", "2", "MON01")] == ["benchmark", "turning_point", "side_shot"]
    assert [checked[point] for point in ("BM1", "2", "MON01")] == [1, 1, 0]
    assert by_id(done, "h_field")["MON03"] == pytest.approx(20.82)
    assert "20 of 23 heights are unchecked" in told(job("station/sound-but-unchecked"), "unchecked")


def test_a_wrong_keyed_in_benchmark_is_the_cause():
    done = job("station/control-not-checked")
    (cause,) = done.rows("OUTPUT_CAUSES")
    assert (cause["cause"], cause["from_id"], cause["place"]) == (
        "known_height",
        "BM3",
        "File 'job.sdr', line 5",
    )
    assert cause["size"] == pytest.approx(0.25, abs=0.001)
    assert job("station/control-not-checked", LEAVE_OUT="BM3").results["VERDICT"] == "sound"


def test_a_wrong_face_widens_its_error_and_can_be_left_out():
    name = "station/bad-face-is-sound"
    done = job(name)
    assert abs(by_id(done, "h_adj")["P1"] - 101) < 2 * by_id(done, "sd_h")["P1"]
    mended = job(name, LEAVE_OUT="job.gsi:7")
    assert by_id(mended, "h_adj")["P1"] == pytest.approx(101, abs=0.001)
    assert mended.results["VERDICT"] == "sound"


def test_the_users_accuracy_sets_the_errors_and_rounds_say_how_they_agree():
    name = "station/rounds-count-for-nothing"
    done = job(name, SD_ZENITH=20)
    # 20″ on 60 m is 5.82 mm, and six pointings leave 2.38 mm.
    assert by_id(done, "sd_h")["M3"] == pytest.approx(0.0024, abs=0.00005)
    assert (done.results["ACCURACY"], done.results["ACCURACY_SOURCE"]) == (pytest.approx(20), "user")
    assert job(name).results["ACCURACY_SOURCE"] == "scatter"
    assert "the rounds of 3 sights agree" in told(done, "rounds_agree")


def test_rounds_on_a_short_sight_raise_no_alarm(tmp_path):
    """The rounds on 7 m differ by 0.2 mm, which is 6″."""
    rows = read_csv(FAULTS / "station/short-sight-alarm/sights.csv")
    lines = []
    for number, row in enumerate(rows, 1):
        if number == 1 or row["set_id"] != rows[number - 2]["set_id"]:
            lines.append(f"110000+{row['from_id']:0>8} 88..16+{float(row['inst_h']) * 1e4:08.0f}")
        zenith, slope, target = (float(row[name]) for name in ("zenith", "slope_dist", "target_h"))
        words = f"22.323+{zenith * 1e5:08.0f} 31..06+{slope * 1e4:08.0f} 87..16+{target * 1e4:08.0f}"
        lines.append(f"11{number:04}+{row['to_id']:0>8} {words}")
    (tmp_path / "job.gsi").write_text("\n".join(lines) + "\n")
    assert run("fieldheights", INPUT=tmp_path / "job.gsi", KNOWN="A=100").results["VERDICT"] == "sound"


@pytest.mark.parametrize(
    ("more", "allowed"),
    [({}, 0.003 * 0.02**0.5), ({"LEAST_LENGTH": 100}, 0.003 * 0.1**0.5), ({"TOLERANCE_SETUP": 0.4}, 0.0008)],
)
def test_the_tolerance_of_a_short_section(more, allowed):
    folder = FAULTS / "level/short-section"
    runs = [row | {"setups": 4} for row in read_csv(folder / "runs.csv")]
    given = {"STATIONS": folder / "stations.csv", "LEVELLING": runs, **more}
    assert run("levellingsections", FGCS_ORDER="first_1", **given).column("allowed") == pytest.approx(
        [allowed]
    )
    loop = (
        0.0004 * 8**0.5
        if "TOLERANCE_SETUP" in more
        else 0.004 * (max(more.get("LEAST_LENGTH", 0), 40) / 1000) ** 0.5
    )
    assert run("levellingnetwork", FGCS_ORDER="first_1", **given).column("allowed", "LOOPS") == pytest.approx(
        [loop]
    )


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("station/orientation-as-height", {"B": 101, "P1": 102, "P2": 102}),
        ("station/gsi-short-word-86", {"B": 105, "P2": 106}),
        ("station/control-not-checked", {"N1": 101}),
    ],
)
def test_the_separate_algorithms_share_the_corrections(name, truth):
    read = run("importobservations", INPUT=FAULTS / name).result
    reduced = run("reduceobservations", STATIONS=read.output, SIGHTS=read.output_sights)
    done = run("heightnetwork", STATIONS=read.output, SIGHTS=reduced.result.output, REFRACTION="mixed")
    found = by_id(done, "h_adj")
    assert {point: found[point] for point in truth} == pytest.approx(truth, abs=0.001)
    assert "circle" not in reduced.warnings + done.warnings
