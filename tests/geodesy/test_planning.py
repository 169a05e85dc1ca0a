from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, minimize

from plumbline.geodesy.heighting.figure import line_ends
from plumbline.geodesy.heighting.quadrangle import solve_quadrangle
from plumbline.geodesy.planning.observation_plan import PlanSettings, plan_point
from plumbline.geodesy.planning.optimal_weights import best_circle, least_error
from plumbline.geodesy.planning.quadrangle_sites import ErrorModel, predicted_errors


def figure(seed, count, kind):
    random = np.random.default_rng(seed)
    azimuth, distance = random.uniform(0, random.choice([2.2, 6.28]), count), random.uniform(1, 4, count)
    slopes = np.column_stack([np.cos(azimuth), -np.sin(azimuth)]) / distance[:, None]
    inner = np.repeat({"outer": [False], "inner": [True], "both": [False, True]}[kind], count)
    return np.tile(slopes, (len(inner) // count, 1)), inner


def covariance(slopes, inner, weights):
    rows = np.column_stack([slopes, inner])
    return np.linalg.inv((rows.T * weights) @ rows + np.diag([0, 0, 1e-14]))[:2, :2]


KINDS = st.sampled_from(["outer", "inner", "both"])


@given(st.integers(0, 10**6), st.integers(4, 9), KINDS)
def test_no_general_solver_beats_the_least_error(seed, count, kind):
    slopes, inner = figure(seed, count, kind)
    peer = minimize(
        lambda roots: np.log(np.trace(covariance(slopes, inner, roots**2 / (roots @ roots)))),
        np.ones(len(inner)),
    )
    assert np.log(np.trace(covariance(slopes, inner, least_error(slopes, inner)))) <= peer.fun + 1e-6


@pytest.mark.parametrize("kind", ["outer", "inner", "both"])
@pytest.mark.parametrize("seed", range(5))
def test_no_grid_of_linear_programmes_beats_the_circle(seed, kind):
    slopes, inner = figure(seed, 7, kind)
    points, peer = slopes @ [1, 1j], 0
    for mean in np.random.default_rng(0).dirichlet([0.4] * 7, 150 if inner.any() else 1) @ points[:7]:
        offset = points - mean * inner
        equal = [
            (offset**2).real,
            (offset**2).imag,
            offset.real * inner,
            offset.imag * inner,
            np.ones(len(inner)),
        ]
        found = linprog(-(np.abs(offset) ** 2), A_eq=equal, b_eq=[0, 0, 0, 0, 1])
        peer = max(peer, -found.fun / 2 if found.success else 0)
    weights = best_circle(slopes, inner)
    assert weights is not None or peer < 1e-9
    if weights is not None:
        least, most = np.linalg.eigvalsh(covariance(slopes, inner, weights))
        assert least == pytest.approx(most, rel=1e-3) and 1 / least >= peer * (1 - 1e-4)


@pytest.mark.parametrize("goal", ["least_error", "circle"])
@pytest.mark.parametrize("seed", range(4))
def test_station_costs_against_every_choice_of_stations(seed, goal):
    random = np.random.default_rng(seed)
    distance, azimuth, cost = random.uniform(900, 1500, 5), random.uniform(0, 6.28, 5), random.choice([1, 4])
    plan = plan_point(
        distance, azimuth, np.ones((2, 5), dtype=bool), PlanSettings("combined", goal, 24, station_cost=cost)
    )
    errors = []
    for chosen in (each for size in range(1, 6) for each in combinations(range(6), size)):
        usable = np.array([np.isin(range(5), chosen), [5 in chosen] * 5])
        found = plan_point(distance, azimuth, usable, PlanSettings("combined", goal, 24 - cost * len(chosen)))
        errors += [] if found.remark else [found.ellipse.point_error]
    assert plan.ellipse.point_error == pytest.approx(min(errors), rel=1e-4)
    assert plan.weights.sum() + cost * (
        np.count_nonzero(plan.weights[0]) + plan.weights[1].any()
    ) == pytest.approx(24)


def test_site_errors_are_those_of_the_quadrangle():
    points, model = np.array([0, 407 + 38j, -988 + 195j, 1314 + 478j]), ErrorModel()
    first, second = line_ends(4)
    distances = np.abs(points[second] - points[first])
    arguments = 38, 0.001 * np.sqrt(0.409), np.zeros(4), np.full(4, model.sd_deflection), 6.38e6
    errors = solve_quadrangle(distances, 0.002 + 2e-6 * distances, *arguments).errors
    (heights,), (angles,) = predicted_errors(points[None], model)
    assert heights == pytest.approx(errors.rise[:2, 2:].mean(axis=0), rel=0.01)
    assert angles == pytest.approx(
        np.sqrt((errors.plumb_zenith**2).sum() / 12 + model.sd_zenith**2), rel=0.01
    )
