"""Priors, Maly's advice, and the less usual observations of `heightnetwork`."""

import numpy as np
import pytest
from networks import RADIUS, Survey

import earth
from builders import EXAMPLES
from notebook import failure, run

SURVEY = Survey.of(6, 4)
PER_K = SURVEY.length**2 / (2 * RADIUS)
ERRORS = SURVEY.errors(np.random.default_rng(1), of_lines=0)
STEADY = SURVEY.errors(np.random.default_rng(1), of_sets=0, of_lines=0)
BAUERNFEIND = {
    "STATIONS": EXAMPLES / "bauernfeind/stations.csv",
    "SIGHTS": EXAMPLES / "bauernfeind/sights.csv",
}
VALLEY = (13.0, 47.0, 1500.0)


def findings(done):
    return "\n".join(map(str, done.result.findings))


@pytest.mark.parametrize("refraction", ["per_set", "per_station", "common"])
def test_an_empty_prior_changes_nothing(refraction):
    free = run("heightnetwork", **BAUERNFEIND, REFRACTION=refraction)
    held = run("heightnetwork", **BAUERNFEIND, REFRACTION=refraction, K_PRIOR_SD=100)
    assert held.column("sd_h") == pytest.approx(free.column("sd_h"), rel=1e-5)
    for name in ("DOF", "M0", "PVV"):
        assert held.results[name] == pytest.approx(free.results[name], rel=1e-5)


def test_a_firm_prior_is_a_constant_k():
    constant = run("heightnetwork", **BAUERNFEIND, REFRACTION="constant")
    held = run("heightnetwork", **BAUERNFEIND, K_PRIOR_SD=1e-6)
    assert held.column("sd_h") == pytest.approx(constant.column("sd_h"), rel=1e-4)
    assert held.results["DOF"] == 216


def test_sd_obs_is_the_error_that_the_variance_components_leave():
    done = run("heightnetwork", **SURVEY.tables(3 * ERRORS), ESTIMATE_VARIANCES=True)
    sd = done.column("sd_obs", "OUTPUT_SIGHTS")
    assert np.sum((done.column("residual", "OUTPUT_SIGHTS") / sd) ** 2) == pytest.approx(done.results["PVV"])
    assert sd == pytest.approx(SURVEY.length * 4.5 * earth.ARCSECOND, rel=0.2)


@pytest.mark.parametrize("refraction", ["per_set", "mixed"])
@pytest.mark.parametrize("options", [{"OUTLIERS": "snooping"}, {"ESTIMATE_VARIANCES": True}, {"SD_K": 0.1}])
def test_the_report_compares_with_the_same_run_under_a_constant_k(refraction, options):
    tables = SURVEY.tables(ERRORS + (np.arange(len(ERRORS)) == 7))
    constant = run("heightnetwork", **tables, **options, REFRACTION="constant")
    report = run("heightnetwork", **tables, **options, REFRACTION=refraction).result.report
    page = "".join(part for part in report._parts if isinstance(part, str))
    assert f"<td>{constant.results['M0']:.3f}</td></tr>\n</table>" in page


def test_hradileks_terms_may_change_from_set_to_set():
    random = np.random.default_rng(2)
    above_ground = SURVEY.members(SURVEY.start, SURVEY.end) @ random.uniform(5, 80, 30)
    sets = SURVEY.members(SURVEY.start, SURVEY.round)
    k = sets @ random.normal(0.13, 0.1, 24) + sets @ random.normal(0, 2, 24) / above_ground
    tables = SURVEY.tables((k - 0.13) * PER_K, equiv_h=above_ground)
    done = run("heightnetwork", **tables, REFRACTION="hradilek_per_set")
    assert done.column("k_adj", "OUTPUT_SIGHTS") == pytest.approx(k, abs=1e-4)
    assert done.column("h_adj") == pytest.approx(0, abs=1e-5)
    assert "'hradilek_per_set'" in run("heightnetwork", **tables, REFRACTION="hradilek").warnings


def test_maly_merges_sets_that_agree_and_parts_those_that_differ():
    tables = SURVEY.tables(STEADY + PER_K * SURVEY.round * (SURVEY.start == 2))
    (merging,) = [each for each in run("heightnetwork", **tables).result.findings if "merge" in each.remedy]
    assert "'P2'" not in merging.text and merging.text.count("'P") >= 4
    assert "from set to set at 'P2'." in run("heightnetwork", **tables, REFRACTION="per_station").warnings
    assert not run("heightnetwork", **SURVEY.tables(STEADY), REFRACTION="per_station").warnings


def test_maly_splits_a_set_that_looks_over_land_and_water():
    over_water = (SURVEY.start == 2) & (SURVEY.round == 1) & np.isin(SURVEY.end, (0, 1))
    tables = SURVEY.tables(ERRORS + PER_K * over_water)
    done = run("heightnetwork", **tables)
    assert "in 1 set: at 'P2' in set 'round 1' it is larger toward 'P0', 'P1'." in done.warnings
    tables["SIGHTS"]["set_id"] = np.where(over_water, "lake", tables["SIGHTS"]["set_id"])
    assert "split" not in findings(run("heightnetwork", **tables))


def steep_line(height=2100.0):
    summit = earth.offset(VALLEY, 40, 800, height)
    zenith, slope = earth.observe(VALLEY, summit, 0.13)
    marks = [
        {"id": "A", "lon": VALLEY[0], "lat": VALLEY[1], "height": VALLEY[2], "fixed": 1},
        {"id": "B", "lon": summit[0], "lat": summit[1], "height": height + 150},
    ]
    return marks, np.degrees(zenith), slope


@pytest.mark.parametrize("refraction", ["per_set", "mixed"])
@pytest.mark.parametrize("ends", ["AB", "BA"])
@pytest.mark.parametrize("height", [2100.0, 900.0])
def test_two_distances_alone_give_a_height(height, ends, refraction):
    marks, _, slope = steep_line(height)
    sight = {"from_id": ends[0], "to_id": ends[1], "slope_dist": slope, "sd_horiz": 0.01}
    done = run("heightnetwork", STATIONS=marks, SIGHTS=[sight], REFRACTION=refraction)
    assert done.column("h_adj")[1] == pytest.approx(height, abs=3e-4)
    assert done.column("sd_h")[1] == pytest.approx(np.hypot(1000 * 0.002, 800 * 0.01) / 600, rel=1e-3)


def test_two_distances_are_weighted_and_tested_beside_zenith_distances():
    marks, zenith, slope = steep_line()
    marks[1]["height"] = None
    two = {"from_id": "A", "to_id": "B", "zenith": None, "slope_dist": slope + 0.006, "sd_horiz": 0.002}
    sights = [two, two | {"zenith": zenith, "slope_dist": slope}]
    done = run("heightnetwork", STATIONS=marks, SIGHTS=sights, REFRACTION="constant", ANGLE_UNIT="degrees")
    sd = np.array([0.002 * np.hypot(1000, 800) / 600, np.hypot(800 * 1.5 * earth.ARCSECOND, 0.002 * 0.6)])
    mean = np.average([0.01, 0], weights=sd**-2)
    assert done.column("sd_obs", "OUTPUT_SIGHTS") == pytest.approx(sd, rel=1e-3)
    assert done.column("residual", "OUTPUT_SIGHTS") == pytest.approx([mean - 0.01, mean], abs=1e-4)


@pytest.mark.parametrize(
    ("height", "rough", "reason"), [(2100, None, "up from down"), (1600, 1600, "20 gon")]
)
def test_two_distances_that_give_no_height_say_why(height, rough, reason):
    marks, _, slope = steep_line(height)
    marks[1]["height"] = rough
    sight = {"from_id": "A", "to_id": "B", "slope_dist": slope, "sd_horiz": 0.01}
    assert reason in failure("heightnetwork", STATIONS=marks, SIGHTS=[sight])


def test_a_distance_on_its_own_row_may_have_other_heights_and_the_other_direction():
    top = earth.offset(VALLEY, 40, 60, 1530.0)
    zenith, _ = earth.observe((*VALLEY[:2], 1501.6), (*top[:2], 1530.2), 0.13)
    _, slope = earth.observe((*top[:2], 1531.4), (*VALLEY[:2], 1503.0), 0.13)
    sights = [
        {"from_id": "A", "to_id": "B", "zenith": np.degrees(zenith), "inst_h": 1.6, "target_h": 0.2},
        {"from_id": "B", "to_id": "A", "slope_dist": slope, "inst_h": 1.4, "target_h": 3},
    ]
    marks = [{"id": "A", "height": 1500, "fixed": 1}, {"id": "B"}]
    done = run("heightnetwork", STATIONS=marks, SIGHTS=sights, REFRACTION="constant", ANGLE_UNIT="degrees")
    assert done.column("h_adj")[1] == pytest.approx(1530, abs=1e-4)


def between_marks(names, sets=("", "")):
    """A, B and C lie along a slope, with a setup 1000 m after A and another 1000 m after B."""
    places = {
        name: earth.offset(VALLEY, 0, 1400 * step, 1500.0 + 20 * step) for step, name in enumerate("ABC")
    }
    sights = []
    for name, set_id, targets in zip(names, sets, ("AB", "BC")):
        setup = earth.offset(places[targets[0]], 0, 1000, 1517.0)
        for target in targets:
            zenith, slope = earth.observe(setup, places[target], 0.13)
            row = {"from_id": name, "to_id": target, "set_id": set_id}
            sights.append(row | {"zenith": np.degrees(zenith), "slope_dist": slope})
    marks = [{"id": "A", "height": 1500, "fixed": 1}, {"id": "B"}, {"id": "C"}]
    return {"STATIONS": marks, "SIGHTS": sights, "ANGLE_UNIT": "degrees"}


@pytest.mark.parametrize("refraction", ["per_set", "mixed", "constant"])
@pytest.mark.parametrize("setups", [(("S1", "S2"), ("", "")), (("free", "free"), ("1", "2"))])
def test_setups_between_marks_need_no_row_among_the_stations(setups, refraction):
    done = run("heightnetwork", **between_marks(*setups), REFRACTION=refraction)
    assert done.column("h_adj") == pytest.approx([1500, 1520, 1540], abs=2e-4)
    assert "setups between marks" in findings(done)


def test_such_a_setup_has_jordans_error():
    """As Haidl (1924) quotes it, for 5″ and an error of k of 0.0325."""
    done = run("heightnetwork", **between_marks(("S1", "S2")), SD_ZENITH=5, SD_SET_K=0.0325)
    jordan = np.sqrt(0.0005876 * (1 + 0.4**2) + 0.000006485 * (1 - 0.4**2) ** 2)
    assert done.column("sd_h")[1:] == pytest.approx([jordan, jordan * np.sqrt(2)], rel=1e-3)


def test_a_mistyped_observer_is_still_refused():
    tables = between_marks(("S1", "S2"))
    tables["SIGHTS"][0]["from_id"] = "S7"
    assert "unknown station 'S7', 'S1'" in failure("heightnetwork", **tables)


@pytest.mark.parametrize("refraction", ["per_set", "mixed", "constant", "hartl"])
def test_a_row_that_is_not_used_has_the_residual_that_snooping_gives_it(refraction):
    is_wrong = np.arange(len(STEADY)) == 7
    levelling = [{"from_id": "P0", "to_id": "P1", "dh": dh, "sd_dh": 0.001} for dh in (0, 0.5)]
    options = {"REFRACTION": refraction, "VARIANCE": "apriori"}
    tables = SURVEY.tables(STEADY / 2 + is_wrong) | {"LEVELLING": levelling}
    snooped = run("heightnetwork", **tables, **options, OUTLIERS="snooping")
    tables["SIGHTS"]["use"] = ~is_wrong
    levelling[1]["use"] = "no"
    levelling.append({"from_id": "P0", "to_id": "P1", "dh": "lost", "use": "no"})
    done = run("heightnetwork", **tables, **options)
    expected = snooped.column("residual", "OUTPUT_SIGHTS")
    assert done.column("residual", "OUTPUT_SIGHTS") == pytest.approx(expected, abs=1e-5)
    expected = [*snooped.column("residual", "OUTPUT_LEVELLING"), np.nan]
    assert done.column("residual", "OUTPUT_LEVELLING") == pytest.approx(expected, abs=1e-5, nan_ok=True)
