"""Plans of two and three stations on a plain, for the planner's tests."""

import numpy as np

from builders import NORTH, UTM, WEST
from plumbline.geodesy.planning.network_plan import NetworkPlan
from plumbline.geodesy.terrain.dem import Dem

PLAIN = np.full((40, 50), 500.0)
WALLED = PLAIN + 4.5 * (np.arange(50) == 14)  # a quarter of the way from P1 to P2


def dem_of(heights):
    return Dem.from_array(heights, (WEST, 25, 0, NORTH, 0, -25), UTM)


def plan_of(*cells):
    plan = NetworkPlan()
    for cell in cells:
        plan = plan.added(*dem_of(PLAIN).position(*cell))
    return plan.changed(["P1"], fixed=True, height=500.0)


LINE = plan_of((20, 4), (20, 44))
TRIANGLE = plan_of((20, 4), (20, 44), (5, 10))
