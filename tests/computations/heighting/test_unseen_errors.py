"""Errors that the residuals cannot show: unknown deflections, and refraction that reciprocal sights share."""

from pathlib import Path

import numpy as np
import pytest
from simulated_jobs import ARCSECOND, RADIUS, simulate

from notebook import run
from plumbline.geodesy.adjustment.refraction_models import simultaneous_sights

NO_DEFLECTIONS = Path(__file__).parents[2] / "faults/verdict/no-deflections"
# B lies 4 km east of A, and C 3 km north of it.
MARKS = [
    {"id": name, "easting": east, "northing": north, "height": 0, "fixed": int(name == "A")}
    for name, east, north in (("A", 0, 0), ("B", 4000, 0), ("C", 0, 3000))
]


def level_sights(*lines, **more):
    length = {"AB": 4000, "AC": 3000, "BC": 5000}
    distances = [length["".join(sorted(line))] for line in lines]
    return {
        "from_id": [line[0] for line in lines],
        "to_id": [line[1] for line in lines],
        "horiz_dist": distances,
        "zenith": 90 + np.degrees(0.87 * np.array(distances) / (2 * RADIUS)),
        **more,
    }


def added_errors(algorithm, sights, marks=MARKS, **more):
    given = {"STATIONS": marks, "SIGHTS": sights, "REFRACTION": "constant", "ANGLE_UNIT": "degrees", **more}
    if algorithm == "heightnetwork":
        given["VARIANCE"] = "apriori"
    plain, widened = (run(algorithm, **given, UNKNOWN_DEFLECTION=angle) for angle in (0, 7))
    return np.sqrt(widened.column("sd_h") ** 2 - plain.column("sd_h") ** 2) / (7 * ARCSECOND)


@pytest.mark.parametrize("algorithm", ["heightnetwork", "preanalysis"])
@pytest.mark.parametrize(
    ("lines", "levers"),
    [
        (["AB", "AC"], [0, 4000, 3000]),
        (["AB", "AB", "AC"], [0, 4000, 3000]),
        (["AB", "BA", "AC"], [0, 4000 / np.sqrt(2), 3000]),
        (["AB", "BC"], [0, 4000, np.hypot(4000, 5000)]),
    ],
)
def test_a_deflection_tilts_all_sights_of_its_station_together(algorithm, lines, levers):
    assert added_errors(algorithm, level_sights(*lines)) == pytest.approx(levers, rel=1e-3)


def test_a_free_network_counts_them_from_its_mean():
    added = added_errors(
        "heightnetwork", level_sights("AB"), [mark | {"fixed": 1} for mark in MARKS[:2]], DATUM="free"
    )
    assert added == pytest.approx([2000, 2000], rel=1e-3)


@pytest.mark.parametrize("algorithm", ["heightnetwork", "preanalysis"])
def test_a_given_deflection_is_not_unknown(algorithm):
    marks = [mark | {"xi": 0, "eta": 0} for mark in MARKS]
    assert added_errors(algorithm, level_sights("AB", "AC"), marks) == pytest.approx([0, 0, 0])


def test_a_job_in_which_they_matter_is_not_sound_until_they_are_carried():
    tables = {"STATIONS": NO_DEFLECTIONS / "stations.csv", "SIGHTS": NO_DEFLECTIONS / "sights.csv"}
    given = {**tables, "REFRACTION": "mixed", "ANGLE_UNIT": "gon"}
    plain, widened = (run("heightnetwork", **given, UNKNOWN_DEFLECTION=angle) for angle in (0, 7))
    assert (
        plain.results["VERDICT"] == "review"
        and "'deflections'" in plain.warnings
        and "'P2'" in plain.warnings
    )
    assert widened.results["VERDICT"] == "sound"
    assert widened.column("h_adj").tolist() == plain.column("h_adj").tolist()
    assert widened.column("sd_h_level").tolist() == widened.column("sd_h").tolist()


def test_the_tests_allow_for_what_is_carried_and_still_find_a_blunder():
    job = simulate("mountain", 100, seed=0, deflection=7)
    given = job.tables | {"variance": "apriori"}
    assert run("heightnetwork", **given).results["VERDICT"] == "failed"
    assert run("heightnetwork", **given, UNKNOWN_DEFLECTION=7).results["VERDICT"] == "sound"
    job.raise_rows([5], 2.0)
    suspect = run("heightnetwork", **given, UNKNOWN_DEFLECTION=7).column("suspect", "OUTPUT_SIGHTS")
    assert np.flatnonzero(suspect).tolist() == [5]


def test_a_plan_warns_of_them_and_meets_its_target_with_them():
    job = simulate("mountain", 60, seed=0)
    marks = job.stations | {"height": job.height}
    sights = {name: job.rows[name] for name in ("from_id", "to_id", "set_id")}
    given = {"STATIONS": marks, "REFRACTION": "mixed"}
    assert "deflections of the vertical" in run("preanalysis", **given, SIGHTS=sights).warnings
    target = 1.2 * run("preanalysis", **given, SIGHTS=sights, UNKNOWN_DEFLECTION=7).results["WORST_ERROR"]
    optional = sights | {"planned": np.zeros(len(job.start))}
    planned = run("preanalysis", **given, SIGHTS=optional, UNKNOWN_DEFLECTION=7, TARGET_ERROR=target)
    assert planned.results["TARGET_MET"] == 1 and (planned.column("added", "OUTPUT_SIGHTS") == 0).any()


def test_the_floor_holds_in_a_plan():
    sights = {"from_id": ["A"], "to_id": ["B"], "horiz_dist": [7]}
    given = {"STATIONS": MARKS[:2], "SIGHTS": sights, "REFRACTION": "constant", "SD_MARK": 0}
    assert run("preanalysis", **given, SD_FLOOR=0.0003).column("sd_h") == pytest.approx([0, 0.0003])


@pytest.mark.parametrize(("minutes", "share_left"), [(3, 0.5), (45, 1)])
def test_what_simultaneous_sights_share_cancels_in_their_mean(minutes, share_left):
    sights = level_sights("AB", "BA", time=["2025-07-01 10:00", f"2025-07-01 10:{minutes:02}"])
    given = {"REFRACTION": "mixed", "VARIANCE": "apriori", "ANGLE_UNIT": "degrees"}
    done = run("heightnetwork", STATIONS=MARKS[:2], SIGHTS=sights, **given)
    of_angles = 4000**2 * (1.5**2 + 0.972**2) * ARCSECOND**2
    of_k = share_left * (0.1 * 4000**2 / (2 * RADIUS)) ** 2
    assert done.column("sd_h")[1] == pytest.approx(np.sqrt((of_angles + of_k) / 2), rel=0.005)
    assert not any("not used" in str(finding) for finding in done.result.findings if "time" in str(finding))


def test_times_show_how_much_is_shared():
    job = simulate("mountain", 300, seed=0, refraction="simultaneous")
    timed = run("heightnetwork", **job.tables)
    del job.rows["time"]
    untimed = run("heightnetwork", **job.tables)
    assert timed.column("sd_h").mean() < 0.8 * untimed.column("sd_h").mean()
    assert (np.abs(timed.column("h_adj") - job.height) <= 3 * timed.column("sd_h") + 1e-9).all()


def test_only_sights_of_one_line_and_time_from_both_ends_are_simultaneous():
    clock = ["10:00", "10:04", "10:05", "12:00", "12:02", "10:01", "00:00", "00:00"]
    time = np.array([*(f"2025-07-01T{hour}" for hour in clock), "NaT"], dtype="datetime64[s]")
    start, end = np.array([(0, 1), (1, 0), (1, 0), (0, 1), (0, 1), (2, 0), (2, 3), (3, 2), (1, 0)]).T
    assert simultaneous_sights(start, end, time).tolist() == [0, 0, 0, *[-1] * 6]
