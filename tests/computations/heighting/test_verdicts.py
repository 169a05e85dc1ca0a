"""The verdict on a network, and the causes that it names. The faults are planted in simulated jobs."""

from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest
import simulated_jobs
from simulated_jobs import GON, make_slip, names_slip, simulate
from station_files import observe

from notebook import run

FAULTS = Path(__file__).parents[2] / "faults/verdict"
TRUE = {"A": 100.0, "B": 112.5, "C": 96.25, "D": 104.0, "E": 108.75}


def stations(fixed="A", **wrong):
    return [
        {"id": name, "height": height + wrong.get(name, 0), "fixed": int(name in fixed)}
        for name, height in TRUE.items()
    ]


def levelling(pairs=None, **wrong):
    return [
        {"from_id": a, "to_id": b, "dh": TRUE[b] - TRUE[a] + wrong.get(a + b, 0), "sd_dh": 0.001}
        for a, b in pairs or combinations(TRUE, 2)
    ]


def levelled(marks, lines, **more):
    return run("levellingnetwork", STATIONS=marks, LEVELLING=lines, **more)


def adjusted(job, **more):
    return run("levellingnetwork" if job.is_levelled else "heightnetwork", **(job.tables | more))


def stored(name, **more):
    tables = {"STATIONS": FAULTS / name / "stations.csv", "SIGHTS": FAULTS / name / "sights.csv"}
    return run("heightnetwork", **tables, REFRACTION="mixed", ANGLE_UNIT="gon", **more)


def causes(done):
    return [(row["rank"], row["cause"], row["from_id"], row["to_id"]) for row in done.rows("OUTPUT_CAUSES")]


def codes(done):
    return [finding.code for finding in done.result.findings if finding.severity == "warning"]


def test_a_blunder_is_one_sentence_and_one_suspect_row():
    done = levelled(stations(), levelling(BD=0.047))
    assert done.warnings.startswith(
        "Layer 'levelling', row 6: the height difference B → D is 47 mm too large."
    )
    assert codes(done) == ["cause_observation"] and done.results["VERDICT"] == "failed"
    assert done.column("outlier", "OUTPUT_LEVELLING").sum() == 7
    assert np.flatnonzero(done.column("suspect", "OUTPUT_LEVELLING")).tolist() == [5]
    assert "1 fault named, 1 suspect row," in done.result.report.verdict.line()


def test_the_place_is_the_line_of_the_field_file_where_the_table_has_it():
    lines = [{**line, "file": "day.gsi", "record": 10 * row} for row, line in enumerate(levelling(BD=0.047))]
    done = levelled(stations(), [{**lines[0], "use": 0}, *({**line, "use": 1} for line in lines[1:])])
    (finding,) = (finding for finding in done.result.findings if finding.code == "cause_observation")
    assert (finding.subject, finding.parameter, finding.rows) == (
        "File 'day.gsi', line 50",
        "LEVELLING",
        (5,),
    )


@pytest.mark.parametrize("error", [{}, {"sd_height": 0.002}])
def test_a_wrong_known_height_is_named_and_not_its_lines(error):
    done = levelled([mark | error for mark in stations("ABC", C=-0.060)], levelling())
    assert codes(done) == ["cause_known_height"] and "known height of C is 60 mm too small" in done.warnings
    assert not done.column("suspect", "OUTPUT_LEVELLING").any()


def test_rivals_share_a_rank_and_the_deciding_observation_is_named():
    done = levelled(stations(), levelling(["AB", "BC", "CD", "DE", "EA"], BC=0.025))
    assert causes(done) == [(1, "observation", *pair) for pair in ("AB", "BC", "CD", "DE", "EA")]
    assert "cannot tell which" in done.warnings and "Measuring A → C would help" in done.warnings


def test_a_deciding_observation_that_is_in_doubt_itself_is_to_be_measured_again():
    done = levelled(stations()[:3], levelling(["AB", "BC", "CA"], BC=0.025))
    assert "Measuring A → B again would help" in done.warnings


def test_between_two_fixed_heights_only_a_third_decides():
    done = levelled(stations("AB", B=0.020), levelling())
    assert causes(done) == [(1, "known_height", "A", None), (1, "known_height", "B", None)]
    assert "another known height" in done.warnings


def test_sizes_are_in_the_unit_of_the_job():
    marks = [mark | {"height": mark["height"] / 0.3048} for mark in stations()]
    lines = [line | {"dh": line["dh"] / 0.3048} for line in levelling(BD=0.047)]
    done = levelled(marks, lines, LENGTH_UNIT="feet")
    assert done.column("size", "OUTPUT_CAUSES") == pytest.approx([0.047 / 0.3048])


def test_noise_that_is_twice_as_stated_is_seldom_blamed_on_one_observation():
    random = np.random.default_rng(1)
    pairs = ["".join(pair) for pair in combinations(TRUE, 2)]
    noisy = (levelling(**dict(zip(pairs, random.normal(0, 0.002, len(pairs))))) for _ in range(60))
    found = [codes(levelled(stations(), lines)) for lines in noisy]
    assert sum("global_test_failed" in warned for warned in found) > 20
    assert sum(any(code.startswith("cause_") for code in warned) for warned in found) <= 15


def test_the_verdict_counts_the_unchecked_heights():
    done = levelled(stations(), levelling(["AB", "BC", "CA", "CD", "DE"]), VARIANCE="apriori")
    assert (
        done.results["VERDICT"] == "sound" and "2 of 4 heights unchecked" in done.result.report.verdict.line()
    )
    assert levelled(stations(), levelling(["AB", "BC", "CD", "DE"])).results["VERDICT"] == "review"


@pytest.mark.parametrize("mode", ["snooping", "robust"])
def test_a_blunder_that_the_user_has_dealt_with_asks_for_review(mode):
    done = levelled(stations(), levelling(BD=0.047), OUTLIERS=mode)
    assert done.results["VERDICT"] == "review" and not causes(done)


@pytest.mark.parametrize(
    ("kind", "slip_kind"),
    [
        *((kind, slip) for kind in ("site", "mountain") for slip in simulated_jobs.SLIPS),
        *(("levelling", slip) for slip in simulated_jobs.LEVELLING_SLIPS),
    ],
)
def test_each_kind_of_slip_is_named_with_its_size_and_rows(kind, slip_kind):
    job = simulate(kind, 100, seed=1)
    slip = make_slip(job, slip_kind, np.random.default_rng(2))
    done = adjusted(job)
    (cause,) = done.rows("OUTPUT_CAUSES")
    assert names_slip(slip, cause["cause"], cause["from_id"], cause["to_id"])
    if slip_kind != "two_points":  # either of the two may keep the name
        suspect = done.column("suspect", "OUTPUT_LEVELLING" if job.is_levelled else "OUTPUT_SIGHTS")
        assert np.flatnonzero(suspect).tolist() == slip.rows.tolist()
        assert not abs(cause["size"] - slip.size) > 3.5 * cause["sd_size"]


def test_a_sentence_says_which_way_a_target_height_is_wrong():
    job = simulate("site", 100, seed=1)
    job.rows["target_h"][(job.start == job.start[0]) & (job.end == job.end[0])] += 0.5
    words = adjusted(job).warnings
    assert f"the target height of P{job.start[0]} → P{job.end[0]} is" in words and "mm too large." in words


def in_both_faces(job):
    second = job.rows | {"zenith": 400 - job.rows["zenith"]}
    job.rows = {name: np.r_[cells, second[name]] for name, cells in job.rows.items()}
    job.rows["zenith"] += np.random.default_rng(0).normal(0, 0.0004, len(job.rows["zenith"]))
    return job


def test_a_wrong_face_is_named():
    job = in_both_faces(simulate("site", 40, seed=1))
    job.rows["zenith"][-1] += 0.034
    assert causes(adjusted(job)) == [(1, "face", f"P{job.start[-1]}", f"P{job.end[-1]}")]


@pytest.mark.parametrize(("faces", "arcseconds"), [(1, 30), (2, -5)])
def test_an_index_error_is_named_as_an_angle(faces, arcseconds):
    job = simulate("site", 100, seed=1)
    job = in_both_faces(job) if faces == 2 else job
    job.rows["zenith"] += arcseconds * simulated_jobs.ARCSECOND / GON
    (fault,) = adjusted(job).result.report.checks.faults
    assert fault.likeliest.kind == "index"
    assert fault.likeliest.angle / simulated_jobs.ARCSECOND == pytest.approx(arcseconds, rel=0.15)


@pytest.mark.parametrize("kind", simulated_jobs.KINDS)
def test_a_large_clean_job_passes_although_some_rows_fail_their_own_test(kind):
    done = adjusted(simulate(kind, 3000, seed=0))
    output = "OUTPUT_LEVELLING" if kind == "levelling" else "OUTPUT_SIGHTS"
    assert done.column("outlier", output).any() and not done.column("suspect", output).any()
    assert done.results["VERDICT"] != "failed" and set(codes(done)) <= {"deflections_matter"}


def test_lasting_refraction_is_no_fault_even_where_the_model_leaves_it_out():
    folder = Path(__file__).parents[3] / "examples/jacksboro"
    done = run("heightnetwork", STATIONS=folder / "stations.csv", SIGHTS=folder / "sights.csv")
    assert not causes(done) and {"global_test_failed", "lines_keep_errors"} <= set(codes(done))


@pytest.mark.parametrize("model", ["per_set", "constant"])
def test_the_other_models_name_two_faults_too(model):
    job, random = simulate("site", 100, seed=3), np.random.default_rng(0)
    setup = make_slip(job, "setup", random)
    line = make_slip(job, "line", random, spared=setup.rows)
    found = {cause[1:] for cause in causes(adjusted(job, refraction=model))}
    assert found == {("setup", *setup.names, None), ("line", *line.names)}


def test_the_stored_clean_job_is_sound():
    assert stored("clean-300").results["VERDICT"] == "sound"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("wrong-fixed-height", [(1, "known_height", "P7", None)]),
        ("no-convergence", [(1, "observation", "P12", "P9")]),
        ("swapped-names", [(1, "swap", "P0", "P4")]),
        ("two-blunders", [(1, "setup", "P0", None), (2, "line", "P1", "P2")]),
    ],
)
def test_the_stored_faults_are_named(name, expected):
    done = stored(name)
    assert done.results["VERDICT"] == "failed" and causes(done) == expected


def test_rounds_within_a_fraction_of_a_millimetre_pass_with_the_floor():
    rises = 1 + 0.0002 * np.array([1, -1, 0, 1, -1, 0])
    sights = [
        {"from_id": "A", "to_id": "B", "set_id": row, "horiz_dist": 7, "zenith": np.arctan2(7, rise) / GON}
        for row, rise in enumerate(rises)
    ]
    given = {"STATIONS": stations()[:2], "SIGHTS": sights, "ANGLE_UNIT": "gon", "SD_DIST": 1e-5}
    assert run("heightnetwork", **given, REFRACTION="constant").results["VERDICT"] == "failed"
    for model in ("constant", "mixed"):
        done = run("heightnetwork", **given, REFRACTION=model, SD_FLOOR=0.0003)
        assert done.results["VERDICT"] == "sound"
        assert done.column("sd_obs", "OUTPUT_SIGHTS") == pytest.approx([0.0003] * 6)


@pytest.mark.parametrize("table", ["SIGHTS", "LEVELLING"])
def test_a_free_network_in_parts_hangs_on_one_datum_point_each(table):
    marks = [{"id": name, "height": TRUE[name], "in_datum": int(name in "AC")} for name in "ABCD"]
    lines = levelling(["AB", "CD"], AB=0.5)
    if table == "SIGHTS":
        lines = [line | {"horiz_dist": 20, "zenith": np.arctan2(20, line.pop("dh")) / GON} for line in lines]
    tables = {"STATIONS": marks, "SIGHTS": {"from_id": [], "to_id": [], "zenith": []}, table: lines}
    done = run("heightnetwork", **tables, REFRACTION="mixed", ANGLE_UNIT="gon", ALLOW_EMPTY=True)
    assert "network_in_parts" in codes(done)
    assert done.column("h_adj") == pytest.approx([100, 113, 96.25, 104], abs=1e-3)


def test_two_faults_are_not_laid_on_one_known_height():
    marks = stations("ABC", A=0.5, B=-0.5)
    done = levelled(marks, levelling())
    first = {row["rank"]: row for row in reversed(done.rows("OUTPUT_CAUSES"))}
    sizes = {row["from_id"]: row["size"] for row in first.values()}
    misses = [mark["height"] - sizes.get(mark["id"], 0) - TRUE[mark["id"]] for mark in marks[:3]]
    assert len(sizes) == 2 and np.ptp(misses) < 0.001


def test_a_line_with_a_fault_states_no_worst_error():
    assert "worst error" in levelled(stations(), levelling()).result.report.verdict.line()
    assert "worst error" not in levelled(stations(), levelling(BD=0.047)).result.report.verdict.line()


PLACES = {
    "A": (0, 0, 100),
    "B": (180, 40, 104.5),
    "C": (100, 210, 97.25),
    "D": (-60, 150, 111),
    "E": (300, 200, 120),
    "F": (-150, -90, 92),
}


def sighted(pairs, places=PLACES, called=None):
    """Adjust two sets of sights between these `pairs` of stations. Some are `called` by other names."""
    called = called or {}
    sights = []
    for start, end in pairs:
        _, zenith, slope = observe(places[start], places[end], 1.5, 1.3)
        ids = {"from_id": called.get(start, start), "to_id": called.get(end, end)}
        readings = {"zenith": np.degrees(zenith), "slope_dist": slope, "inst_h": 1.5, "target_h": 1.3}
        sights += [{**ids, "set_id": number, **readings} for number in (1, 2)]
    names = sorted({sight[end] for sight in sights for end in ("from_id", "to_id")})
    marks = [
        {"id": name, "height": 100 if name == "A" else None, "fixed": int(name == "A")} for name in names
    ]
    return run("heightnetwork", STATIONS=marks, SIGHTS=sights, REFRACTION="mixed", ANGLE_UNIT="degrees")


def test_two_points_of_one_name_may_be_seen_from_one_setup():
    done = sighted([*permutations("ABCD", 2), "AE", "BE", "CE", "DE", "CF", "DF", "AF"], called={"F": "E"})
    assert causes(done) == [(1, "two_points", "E", None)]
    assert abs(done.rows("OUTPUT_CAUSES")[0]["size"]) == pytest.approx(28, abs=0.002)


def test_repeated_sights_do_not_hide_that_k_takes_up_the_only_loop():
    far = {name: (15 * east, 15 * north, height) for name, (east, north, height) in PLACES.items()}
    loop = ["AB", "BC", "CD", "DA"]
    assert codes(sighted(loop, far)) == ["check_spent_on_k"]
    assert codes(sighted(loop)) == codes(sighted([*loop, "BA"], far)) == []
