"""An error circle has no major axis, and so no bearing."""

import numpy as np
import pytest

from plumbline.geodesy.adjustment.directions import Directions, Ellipses, locate_points
from plumbline.geodesy.adjustment.statistics import Options
from plumbline.geodesy.outlines import ellipse_outline
from plumbline.geodesy.planning.observation_plan import PlanSettings, plan_point
from plumbline.geodesy.positions import Positions


@pytest.mark.parametrize("mode", ["intersection", "resection", "combined"])
@pytest.mark.parametrize("seed", range(5))
def test_a_planned_circle_has_no_bearing(mode, seed):
    random = np.random.default_rng(seed)
    azimuth = np.radians(np.arange(0, 360, 60) + random.uniform(-25, 25, 6))
    plan = plan_point(random.uniform(300, 5000, 6), azimuth, True, PlanSettings(mode, "circle"))
    assert not plan.remark
    assert plan.ellipse.major > 0 and np.isnan(plan.ellipse.bearing)


@pytest.mark.parametrize("mode", ["intersection", "resection", "combined"])
@pytest.mark.parametrize("count", [3, 5, 8])
def test_the_least_error_in_a_regular_polygon_has_no_bearing(mode, count):
    azimuth = 0.3 + np.arange(count) * 2 * np.pi / count
    plan = plan_point(np.full(count, 1000), azimuth, True, PlanSettings(mode))
    assert plan.ellipse.major > 0 and np.isnan(plan.ellipse.bearing)


@pytest.mark.parametrize(("second_length", "bearing"), [(1000, np.nan), (1001, 30), (999, 120)])
def test_two_rays_at_right_angles_have_an_axis_only_across_a_longer_one(second_length, bearing):
    azimuth = np.radians([30, 120])
    length = np.array([1000, second_length])
    east = np.append(-length * np.sin(azimuth), np.nan)
    north = np.append(-length * np.cos(azimuth), np.nan)
    rays = Directions(np.array([0, 1]), np.array([2, 2]), azimuth, np.full(2, 5e-6), np.full(2, -1))
    point = locate_points(list("ABN"), Positions.of(east, north, None), np.array([2]), rays, Options())
    assert np.degrees(point.ellipses.bearing) == pytest.approx([bearing], abs=0.01, nan_ok=True)


def test_a_circle_is_drawn_without_a_bearing_but_an_ellipse_is_not():
    origin = Positions.of([0], [0], None)
    circle = Ellipses.of(np.array(4.0), np.array(4.0), np.array(1e-9))
    corners = ellipse_outline(origin, 0, circle.major, circle.minor, circle.bearing)
    assert np.hypot(*corners.T) == pytest.approx(2)
    assert np.isnan(ellipse_outline(origin, 0, 2, 1, np.nan)).all()
