"""`fieldheights` on real field files, against heights from the offices, the instruments and GNU Gama."""

import pytest

from builders import read_csv, shared
from notebook import run
from plumbline.fieldfiles.instruments import read_survey

CLEAN = {
    "level/LIH2103.DAT": "sound",
    "level/BOT12210.DAT": "sound",
    "level/GRO0509.GSI": "sound",
    "level/E06.GSI": "sound",
    "level/E15.GSI": "sound",
    "level/PUSH1609.DAT": "sound",
    "station/osgeolab_sample.m5": "sound",
    "station/geodesist_3st.sdr": "sound",
    "station/geodesist_3st.gkf": "sound",
    "station/geoeasy_3.m5": "review",
    "station/geoeasy_4.m5": "review",
    "station/geoeasy_20151125.sdr": "review",
    "../instruments/leica_network.gsi": "sound",
    "new_formats/site13.fbk": "sound",
    "new_formats/osgeolab.raw": "sound",
    "new_formats/unb_traverse.dat": "sound",
    "new_formats/tops_v200.raw": "review",
}
WITH_TRUTHS = [*list(CLEAN)[:9], "level/E01.GSI", "level/251219.DAT"]
WITH_TRUTHS += ["new_formats/site13.fbk", "new_formats/unb_traverse.dat"]


def expected(file):
    return [row for row in read_csv(shared("jobs/expected.csv")) if row["file"] == file]


def job(file, **decisions):
    return run("fieldheights", INPUT=shared(f"jobs/{file}"), **decisions)


def heights(done):
    return {row["id"]: row["h_adj"] for row in done.rows()}


def warned(done):
    return [finding.code for finding in done.result.findings if finding.severity.name == "WARNING"]


@pytest.mark.parametrize("file", WITH_TRUTHS)
def test_heights_from_outside(file):
    truths = expected(file)
    done = job(file, KNOWN=truths[0]["known"])
    found = heights(done)
    for truth in truths:
        assert found[truth["id"]] == pytest.approx(float(truth["height"]), abs=float(truth["within"])), truth
    assert all(row["sd_h"] is not None for row in done.rows() if row["role"] not in ("backsight", "listed"))


@pytest.mark.parametrize(("file", "verdict"), CLEAN.items())
def test_a_clean_job_is_warned_only_of_what_is_unchecked(file, verdict):
    done = job(file)
    assert done.results["VERDICT"] == verdict
    assert warned(done) == ([] if verdict == "sound" else ["unchecked"])


def test_the_three_monitoring_files_import_together():
    files = ["level/E01.GSI", "level/E06.GSI", "level/E15.GSI"]
    done = run("fieldheights", INPUT=[shared(f"jobs/{file}") for file in files])
    found = heights(done)
    for truth in (row for file in files for row in expected(file)):
        assert found[truth["id"]] == pytest.approx(float(truth["height"]), abs=float(truth["within"]))
    assert sorted(warned(done)) == ["recorded_height", "side_shot_disagrees", "unchecked"]


def test_a_name_of_two_points_is_named_and_mended():
    known = "R5=10;R8=20;19=30"
    done = job("level/KOL0708.GSI", KNOWN=known)
    first = done.rows("OUTPUT_CAUSES")[0]
    assert (done.results["VERDICT"], first["cause"], first["from_id"]) == ("failed", "two_points", "R1")
    assert job("level/KOL0708.GSI", KNOWN=known, APART="R1").results["VERDICT"] == "sound"


def test_a_wrong_face_is_named_and_moves_no_height():
    done = job("station/geodesist_1var.sdr")
    first = done.rows("OUTPUT_CAUSES")[0]
    assert (first["cause"], first["from_id"], first["to_id"]) == ("face", "ST1", "M3")
    assert warned(done) == ["faces_disagree"]
    mended = job("station/geodesist_1var.sdr", LEAVE_OUT=":31")
    assert mended.results["VERDICT"] == "sound"
    assert heights(done) == pytest.approx(heights(mended), abs=0.001)


def test_a_backsight_without_a_distance_moves_nothing_and_has_its_miss():
    done = job("station/geoeasy_20151130.sdr")
    control = {row["id"]: row for row in done.rows("OUTPUT_CONTROL")}
    assert heights(done)["STLEV"] == 163.403 and control["STLEV"]["held"] == 1
    assert control["KRYSHA"]["miss"] == pytest.approx(-0.11, abs=0.01)


def test_a_target_height_that_was_corrected_in_the_field():
    done = job("station/geoeasy_2.m5")
    assert heights(done)["1"] == pytest.approx(0.025, abs=0.001) and "target_height_changed" in warned(done)


def test_one_known_point_leaves_the_other_parts_their_heights():
    done = job("../instruments/leica_level.gsi", KNOWN="G=100")
    assert {row["datum"] for row in done.rows()} == {"known", "local"}
    assert None not in heights(done).values()


def test_the_rw5_traverse_closes_once_its_ends_are_joined():
    """The file's slips are four garbled records and a forgotten target height."""
    file = "new_formats/trav_19leg.rw5"
    assert job(file, LENGTH_UNIT="us_feet").rows("OUTPUT_PAIRS")[0]["same"] == "1087=103"
    done = job(file, LENGTH_UNIT="us_feet", SAME="1087=103")
    assert [heights(done)[name] for name in ("103", "121")] == pytest.approx([500, 494.231], abs=0.005)
    assert warned(done) == ["records_skipped", "target_height_changed"]
    assert done.results["VERDICT"] == "review"


def test_every_height_that_the_trimble_controller_computed_follows_from_its_readings():
    survey = read_survey(shared("jobs/new_formats/apt_0321.jxl").read_bytes())
    assert sum(sight.recorded is not None for sight in survey.sights) == 197
    assert not survey.doubts and not survey.skipped
    first = job("new_formats/apt_0321.jxl").rows("OUTPUT_CAUSES")[0]
    assert (first["from_id"], first["to_id"]) == ("4", "3")


def test_a_gnss_job_keeps_its_heights():
    done = job("new_formats/kierzkowo.jxl")
    (point,) = (row for row in done.rows() if row["id"] == "101")
    assert (point["h_adj"], point["h_kind"]) == (pytest.approx(34.8086, abs=1e-4), "geoid")
    assert warned(done) == ["gnss_not_fixed", "unchecked"]


def test_the_dinis_own_heights_follow_from_its_rec500():
    survey = read_survey(shared("jobs/new_formats/dini_rec500.txt").read_bytes())
    assert len(survey.differences) == 74
    assert not {doubt.code for doubt in survey.doubts} & {"recorded_height", "recorded_sum"}
