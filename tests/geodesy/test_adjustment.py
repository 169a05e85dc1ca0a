import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from plumbline.geodesy.adjustment.heights import Datum, Differences, HeightNetwork, adjust_heights
from plumbline.geodesy.adjustment.loops import find_loops
from plumbline.geodesy.adjustment.statistics import Options


def mesh(count, random):
    triangles = Delaunay(random.uniform(size=(count, 2))).simplices
    return np.unique(
        np.sort(np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])), axis=0
    ).T


def levelled(count, random):
    (start, end), truth = mesh(count, random), random.uniform(0, 500, count)
    sd = random.uniform(0.0005, 0.003, len(start))
    return truth, Differences(start, end, truth[end] - truth[start] + random.normal(0, sd), sd)


def adjusted(truth, lines, known=None, sd=np.nan, free=False, **options):
    known = np.arange(len(truth)) == 0 if known is None else known
    network = HeightNetwork(
        [str(each) for each in range(len(truth))],
        Datum(np.where(known, truth, np.nan), known, sd, free),
        levelling=lines,
    )
    return adjust_heights(network, Options(**options))


@given(st.integers(0, 10**6), st.integers(4, 300), st.sampled_from(["fixed", "weighted", "free"]))
def test_agrees_with_a_dense_solution(seed, count, datum):
    random = np.random.default_rng(seed)
    truth, lines = levelled(count, random)
    known = np.arange(count) < 3
    heights, found = adjusted(
        truth, lines, known, 0.002 if datum == "weighted" else np.nan, datum == "free", a_posteriori=False
    )
    design = (np.eye(count)[lines.end] - np.eye(count)[lines.start]) / lines.sd[:, None]
    normal, right = design.T @ design, design.T @ (lines.rise / lines.sd)
    if datum == "weighted":
        covariance = np.linalg.inv(normal + np.diag(known / 0.002**2))
        expected = covariance @ (right + known * truth / 0.002**2)
    else:
        ties = 1e6 * (known[None] if datum == "free" else np.eye(count)[known])
        inverse = np.linalg.inv(np.block([[normal, ties.T], [ties, np.zeros((len(ties),) * 2)]]))
        covariance, expected = inverse[:count, :count], (inverse @ np.r_[right, ties @ truth])[:count]
    assert heights.height == pytest.approx(expected, abs=1e-7)
    assert heights.sd_height**2 == pytest.approx(covariance.diagonal(), abs=1e-13)
    redundancy = 1 - ((design @ covariance) * design).sum(axis=1)
    assert found.solution.redundancy[: len(redundancy)] == pytest.approx(redundancy, abs=1e-8)
    assert found.solution.redundancy.sum() == pytest.approx(found.solution.dof)


def test_intervals_and_tests_keep_their_promises():
    random, inside, passed, alarms = np.random.default_rng(1), [], [], []
    for _ in range(300):
        truth, lines = levelled(40, random)
        heights, found = adjusted(truth, lines)
        inside += list((np.abs(heights.height - truth) < 1.99 * heights.sd_height)[1:])
        passed.append(found.m0_limits[0] < found.m0 < found.m0_limits[1])
        alarms += list(found.outlier)
    assert 0.93 < np.mean(inside) < 0.97
    assert 0.92 < np.mean(passed) < 0.98
    assert 0.0005 < np.mean(alarms) < 0.0016


def test_an_error_of_the_detectable_size_is_found_four_times_in_five():
    random, found = np.random.default_rng(2), []
    for _ in range(300):
        truth, lines = levelled(12, random)
        lines.rise[5] += adjusted(truth, lines)[1].mdb[5]
        found.append(adjusted(truth, lines)[1].outlier[5])
    assert 0.74 < np.mean(found) < 0.86


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_planted_error_is_flagged_first_and_does_no_harm(seed, relative):
    random = np.random.default_rng(seed)
    truth, lines = levelled(60, random)
    clean, bad = adjusted(truth, lines)[0], random.integers(len(lines.sd))
    lines.rise[bad] += 0.2
    assert np.nanargmax(np.abs(adjusted(truth, lines, relative=relative)[1].w_test)) == bad
    for mode in ("snooping", "robust"):
        heights, found = adjusted(truth, lines, outliers=mode, relative=relative)
        assert found.outlier[bad] and found.weight_factor[bad] < 0.01 and found.outlier.sum() < 4
        assert found.removed[bad] == (mode == "snooping")
        assert heights.height == pytest.approx(clean.height, abs=0.003)


def test_variance_components_find_the_true_errors():
    random = np.random.default_rng(3)
    truth, lines = levelled(1500, random)
    known, noisy = np.ones(1500, dtype=bool), truth + random.normal(0, 0.006, 1500)
    _, found = adjusted(
        noisy,
        Differences(lines.start, lines.end, lines.rise, 2 * lines.sd),
        known,
        0.002,
        estimate_variances=True,
    )
    assert found.components[1:] == pytest.approx([0.5, 3], rel=0.06)
    assert found.m0 == pytest.approx(1, abs=0.002)


@given(st.integers(0, 10**6))
def test_loops_are_closed_independent_and_complete(seed):
    random = np.random.default_rng(seed)
    start, end = random.integers(0, 25, (2, 40))
    start, end = start[start != end], end[start != end]
    incidence, loops = np.eye(25)[end] - np.eye(25)[start], find_loops(start, end)
    matrix = np.array([np.bincount(loop.lines, loop.signs, len(start)) for loop in loops])
    assert not (matrix @ incidence).any()
    assert np.linalg.matrix_rank(matrix) == len(loops) == len(start) - np.linalg.matrix_rank(incidence)
