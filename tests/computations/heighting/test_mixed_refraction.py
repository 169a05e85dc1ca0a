"""REFRACTION=mixed against a dense mixed model, simulations and the papers' networks."""

import re

import numpy as np
import pytest
from networks import CC, Survey

import earth
from builders import EXAMPLES, read_csv
from notebook import run

NOISE = 1.5 * earth.ARCSECOND
GUESSES = np.array([0.1, 3 * CC, NOISE])
SURVEY = Survey.of()
ERRORS = SURVEY.errors(np.random.default_rng(1))
BAUERNFEIND = {
    "STATIONS": EXAMPLES / "bauernfeind/stations.csv",
    "SIGHTS": EXAMPLES / "bauernfeind/sights.csv",
}
HOHE_WAND = {
    "STATIONS": [
        row | {"fixed": int(row["id"] == "1")} for row in read_csv(EXAMPLES / "hohe_wand/stations.csv")
    ],
    "SIGHTS": EXAMPLES / "hohe_wand/zeniths.csv",
    "DISTANCES": EXAMPLES / "hohe_wand/distances.csv",
}


def mixed(tables, **options):
    return run("heightnetwork", **tables, REFRACTION="mixed", **options)


@pytest.mark.parametrize(("stations", "rounds"), [(3, 1), (3, 2), (5, 4)])
def test_variances_and_heights_are_those_of_a_dense_likelihood(stations, rounds):
    survey = Survey.of(stations, rounds)
    errors = survey.errors(np.random.default_rng(2), of_sets=0.3, noise=2 * NOISE)
    done = mixed(survey.tables(errors))
    expected = survey.most_probable(errors, GUESSES)
    redundancy = survey.redundancies(expected)
    expected *= 1 + redundancy / (redundancy + 1) ** 2
    found = [done.results[name] for name in ("SET_SCATTER", "LINE_SCATTER", "NOISE_FACTOR")]
    assert found == pytest.approx(expected / [1, earth.ARCSECOND, NOISE], rel=0.05)
    heights, covariance, _ = survey.solve(errors, survey.covariance(*expected))
    sd = np.sqrt(np.diag(covariance)) * max(1, done.results["M0"])
    assert done.column("sd_h")[1:] == pytest.approx(sd, rel=0.02)
    assert done.column("h_adj")[1:] == pytest.approx(heights, abs=0.02 * sd.min())


def test_tests_and_lasting_angles_are_those_of_correlated_observations():
    done = mixed(SURVEY.tables(ERRORS), VARIANCE="apriori")
    _, _, projector = SURVEY.solve(ERRORS, SURVEY.covariance(*GUESSES))
    w_test = -projector @ ERRORS / np.sqrt(np.diag(projector))
    assert done.column("w_test", "OUTPUT_SIGHTS") == pytest.approx(w_test, abs=2e-3)
    of_lines = (3 * CC) ** 2 * SURVEY.per_line.T @ projector @ ERRORS
    lasting = SURVEY.members(SURVEY.start, SURVEY.end) @ of_lines / earth.ARCSECOND
    assert done.column("lasting", "OUTPUT_SIGHTS") == pytest.approx(lasting, abs=2e-3)


@pytest.mark.parametrize("algorithm", ["heightnetwork", "preanalysis"])
def test_a_setup_shares_its_instrument_height_and_a_line_its_target_height(algorithm):
    heights = {"inst_h": np.full(len(ERRORS), 1.5), "target_h": np.full(len(ERRORS), 1.5)}
    options = {"VARIANCE": "apriori"} if algorithm == "heightnetwork" else {}
    done = run(algorithm, **SURVEY.tables(ERRORS, **heights), REFRACTION="mixed", SD_MARK=0.02, **options)
    shared = np.hstack([SURVEY.members(SURVEY.start), SURVEY.members(SURVEY.start, SURVEY.end)])
    _, covariance, _ = SURVEY.solve(ERRORS, SURVEY.covariance(*GUESSES) + 0.02**2 * shared @ shared.T)
    assert done.column("sd_h")[1:] == pytest.approx(np.sqrt(np.diag(covariance)), rel=2e-3)


def reduced(tables, output="OUTPUT", **options):
    given = {name: tables[name] for name in ("STATIONS", "SIGHTS", "ANGLE_UNIT", "SD_DIST")}
    return tables | {"SIGHTS": run("reduceobservations", **given, **options).rows(output)}


@pytest.mark.parametrize("algorithm", ["heightnetwork", "preanalysis"])
@pytest.mark.parametrize("from_release", [False, True])
def test_reduced_sights_still_share_their_heights_above_the_marks(algorithm, from_release):
    heights = {"inst_h": np.full(len(ERRORS), 1.5), "target_h": np.full(len(ERRORS), 1.5)}
    tables = reduced(SURVEY.tables(ERRORS, **heights), SD_MARK=0.02)
    options = {"VARIANCE": "apriori"} if algorithm == "heightnetwork" else {}
    if from_release:  # which did not record its SD_MARK
        tables["SIGHTS"] = [row | {"raw_sd_m": None} for row in tables["SIGHTS"]]
        options["SD_MARK"] = 0.02
    done = run(algorithm, **tables, REFRACTION="mixed", **options)
    shared = np.hstack([SURVEY.members(SURVEY.start), SURVEY.members(SURVEY.start, SURVEY.end)])
    _, covariance, _ = SURVEY.solve(ERRORS, SURVEY.covariance(*GUESSES) + 0.02**2 * shared @ shared.T)
    assert done.column("sd_h")[1:] == pytest.approx(np.sqrt(np.diag(covariance)), rel=2e-3)


@pytest.mark.parametrize("zenith", [45, 89])
@pytest.mark.parametrize("output", ["OUTPUT", "OUTPUT_MEANS"])
def test_rounds_of_a_reduced_sight_keep_the_error_of_both_marks_at_any_slope(zenith, output):
    marks = [{"id": "A", "height": 0, "fixed": 1}, {"id": "B"}]
    sight = {"from_id": "A", "to_id": "B", "zenith": zenith, "inst_h": 1.5, "target_h": 1.3}
    sights = [sight | {"set_id": each, "slope_dist": 50 + 1e-6 * each} for each in range(25)]
    given = {"STATIONS": marks, "SIGHTS": sights, "ANGLE_UNIT": "degrees", "SD_DIST": 1e-5}
    tables = reduced(given, output, SD_MARK=0.01, SD_ZENITH=0.1, SD_PPM=0)
    adjusted = mixed(tables, VARIANCE="apriori", SD_LINE=0.001)
    within = (
        2e-3 if output == "OUTPUT" else 0.01
    )  # a mean distance keeps a little of the marks' error besides
    expected = pytest.approx(0.01 * np.sqrt(2), rel=within)
    assert adjusted.column("sd_h")[1] == expected
    assert run("trigheights", **tables).column("sd_target") == expected


@pytest.mark.parametrize(("index_error", "is_said"), [(10, True), (0, False)])
def test_an_index_error_between_unreduced_faces_is_named(index_error, is_said):
    tables = SURVEY.tables(ERRORS)
    first = tables["SIGHTS"]["zenith"]
    noise = np.random.default_rng(4).normal(0, 1.5, (2, len(first)))
    both = {name: np.tile(values, 2) for name, values in tables["SIGHTS"].items()}
    both["zenith"] = (np.array([first, 360 - first]) + (index_error + noise) / 3600).ravel()
    assert ("show an index error" in mixed(tables | {"SIGHTS": both}).warnings) == is_said


@pytest.mark.parametrize("refraction", ["per_set", "per_station"])
def test_a_plan_counts_no_empty_prior_as_an_observation(refraction):
    sights = len(ERRORS)
    heights = len(SURVEY.places) - 1
    keys = (SURVEY.start, SURVEY.round) if refraction == "per_set" else (SURVEY.start,)
    coefficients = SURVEY.members(*keys).shape[1]
    planned = run("preanalysis", **SURVEY.tables(ERRORS), REFRACTION=refraction, K_PRIOR_SD=100)
    assert planned.results["DOF"] == pytest.approx(sights - heights - coefficients, abs=0.01)


def test_repeats_keep_the_errors_of_their_distance_and_their_deflection():
    marks = [
        {
            "id": "A",
            "easting": 0,
            "northing": 0,
            "height": 0,
            "fixed": 1,
            "xi": 0,
            "eta": 0,
            "sd_xi": 9,
            "sd_eta": 4,
        },
        {"id": "B", "easting": 50, "northing": 0},
    ]
    sights = [{"from_id": "A", "to_id": "B", "zenith": 30, "slope_dist": 100}] * 50
    options = {"ANGLE_UNIT": "degrees", "SD_ZENITH": 0.1, "SD_LINE": 0.001, "K_PRIOR_SD": 0.01}
    done = mixed({"STATIONS": marks, "SIGHTS": sights}, SD_DIST=0.001, VARIANCE="apriori", **options)
    assert done.column("sd_h")[1] == pytest.approx(
        np.hypot(0.001 * 0.866, 50 * 4 * earth.ARCSECOND), rel=2e-3
    )


@pytest.mark.parametrize(("of_lines", "covered_per_set"), [(5 * CC, (0.4, 0.8)), (0, (0.9, 0.99))])
def test_intervals_cover_and_the_other_choices_warn_only_if_theirs_do_not(of_lines, covered_per_set):
    survey = Survey.of(5, 6)
    random = np.random.default_rng(3)
    covered = {"mixed": [], "per_set": []}
    warned = {"mixed": [], "per_set": []}
    for _ in range(60):
        tables = survey.tables(survey.errors(random, of_lines=of_lines))
        for name in covered:
            done = run("heightnetwork", **tables, REFRACTION=name)
            covered[name] += list(np.abs(done.column("h_adj")[1:]) < 1.96 * done.column("sd_h")[1:])
            warned[name].append("too small" in done.warnings and "'mixed'" in done.warnings)
    assert np.mean(covered["mixed"]) > 0.91
    assert covered_per_set[0] < np.mean(covered["per_set"]) < covered_per_set[1]
    assert not any(warned["mixed"])
    assert np.mean(warned["per_set"]) > 0.9 if of_lines else np.mean(warned["per_set"]) < 0.04


@pytest.mark.parametrize("stations", [6, 12])
def test_the_warning_says_by_how_much(stations):
    """Ten rounds with a lasting angle as large as the noise: √11 too small, less the √2 in m0."""
    survey = Survey.of(stations, 10)
    done = run("heightnetwork", **survey.tables(survey.errors(np.random.default_rng(4), of_lines=NOISE)))
    factor = float(re.search(r"a factor of about ([\d.]+)\.", done.warnings)[1])
    assert factor == pytest.approx(np.sqrt(11 / 2), rel=0.2)


@pytest.mark.parametrize(
    ("tables", "truth", "trial_errors"),
    [
        (BAUERNFEIND, [753.626, 1565.968], [0.34, 0.39]),
        (HOHE_WAND, 447.948 + np.array([194.7234, 478.0372, 37.9504]), [0.005, 0.005, 0.0024]),
    ],
)
def test_the_papers_networks_lie_within_their_errors(tables, truth, trial_errors):
    done = mixed(tables)
    sd = done.column("sd_h")[1:]
    assert (np.abs(done.column("h_adj")[1:] - truth) < 2.5 * sd).all()
    assert (sd < 1.5 * np.array(trial_errors)).all()
    assert "too small" in run("heightnetwork", **tables).warnings


@pytest.mark.parametrize("outliers", ["flag", "snooping", "robust"])
@pytest.mark.parametrize(("stations", "rounds"), [(4, 1), (5, 4)])
def test_a_gross_error_does_not_hide_in_the_variances(stations, rounds, outliers):
    survey = Survey.of(stations, rounds)
    errors = survey.errors(np.random.default_rng(5), of_lines=3 * CC)
    errors[4] += 1
    done = mixed(survey.tables(errors), OUTLIERS=outliers)
    assert np.nanargmax(np.abs(done.column("w_test", "OUTPUT_SIGHTS"))) == 4
    assert done.column("outlier", "OUTPUT_SIGHTS")[4] == 1
    assert done.results["NOISE_FACTOR"] < 2
    assert (np.abs(done.column("h_adj")) <= 3.5 * done.column("sd_h")).all()
    if outliers != "flag":
        assert np.abs(done.column("h_adj")).max() < 0.03


@pytest.mark.parametrize(
    ("is_wrong", "subject"),
    [((SURVEY.start == 1) & (SURVEY.end == 2), "its line"), (SURVEY.start == 3, "instrument height")],
)
def test_an_error_in_every_round_is_found_in_its_line_or_setup(is_wrong, subject):
    heights = {"inst_h": 1.5 + 0.3 * is_wrong, "target_h": np.full(len(ERRORS), 1.5)}
    done = mixed(SURVEY.tables(ERRORS, **heights), OUTLIERS="snooping")
    assert list(done.column("outlier", "OUTPUT_SIGHTS")) == list(is_wrong)
    assert subject in done.warnings
    assert (np.abs(done.column("h_adj")) <= 3 * done.column("sd_h")).all()


def test_datums_and_levelling():
    tables = SURVEY.tables(ERRORS)
    fixed = mixed(tables)
    tables["STATIONS"][0]["sd_height"] = 0.02
    weighted = mixed(tables, DATUM="weighted")
    assert weighted.column("sd_h") == pytest.approx(np.hypot(fixed.column("sd_h"), 0.02), rel=1e-3)
    free = mixed(tables | {"STATIONS": [row | {"in_datum": 1} for row in tables["STATIONS"]]}, DATUM="free")
    assert free.column("h_adj") == pytest.approx(
        fixed.column("h_adj") - fixed.column("h_adj").mean(), abs=1e-5
    )
    levelling = [{"from_id": "P0", "to_id": "P1", "dh": dh, "sd_dh": 1e-4} for dh in (-1e-3, 1e-3) * 10]
    levelled = mixed(tables, LEVELLING=levelling, DATUM="fixed", ESTIMATE_VARIANCES=True)
    widened = 1e-3 * np.sqrt(20 / 19) * (1 + 19 / 20**2)
    assert levelled.column("sd_obs", "OUTPUT_LEVELLING") == pytest.approx(widened, rel=0.02)
    assert levelled.column("sd_h")[1] == pytest.approx(widened / np.sqrt(20), rel=0.02)


def test_a_common_k_among_many_sights_is_eliminated_last_with_the_same_result():
    survey = Survey.of(6, 14)
    errors = survey.errors(np.random.default_rng(6))
    heights, covariance, _ = survey.solve(errors, survey.covariance(*GUESSES))
    done = mixed(survey.tables(errors), VARIANCE="apriori")
    assert done.column("h_adj")[1:] == pytest.approx(heights, abs=1e-5)
    assert done.column("sd_h")[1:] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def test_data_without_errors_and_a_lone_sight_are_solved():
    exact = mixed(SURVEY.tables(0 * ERRORS))
    assert exact.column("h_adj") == pytest.approx(0, abs=1e-5)
    assert not exact.warnings
    marks = [{"id": "A", "height": 0, "fixed": 1}, {"id": "B"}]
    sight = {"from_id": "A", "to_id": "B", "zenith": 90, "slope_dist": 1000}
    lone = mixed({"STATIONS": marks, "SIGHTS": [sight]}, ANGLE_UNIT="degrees")
    terms = [1000 * NOISE, 1000 * 3 * CC, 0.1 * 0.07848, 0.5 * 0.07848]
    assert lone.column("sd_h")[1] == pytest.approx(np.linalg.norm(terms), rel=1e-3)


def test_more_rounds_cannot_beat_the_lasting_refraction():
    survey = Survey.of(4, 40)
    _, floor, _ = survey.solve(0 * survey.length, survey.covariance(0, 3 * CC, NOISE / 100))
    tables = survey.tables(0 * survey.length)
    errors = run("preanalysis", **tables, REFRACTION="mixed").column("sd_h")[1:]
    assert (errors > np.sqrt(np.diag(floor))).all()
    assert (errors > 2 * run("preanalysis", **tables).column("sd_h")[1:]).all()


def test_a_plan_meets_its_target_under_the_mixed_model():
    tables = SURVEY.tables(ERRORS, planned=(SURVEY.start == 0) & (SURVEY.round == 0))
    best = run("preanalysis", **SURVEY.tables(ERRORS), REFRACTION="mixed")
    done = run("preanalysis", **tables, REFRACTION="mixed", TARGET_ERROR=1.5 * best.results["WORST_ERROR"])
    assert done.results["TARGET_MET"] == 1
    assert done.column("sd_best") == pytest.approx(best.column("sd_h"))
    assert 0 < done.column("added", "OUTPUT_SIGHTS").max() < 30
