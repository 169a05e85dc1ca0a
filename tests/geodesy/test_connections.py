"""Parts and checked stations, against taking out one observation after the other."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plumbline.geodesy.adjustment.connections import checked_stations, needed_to_connect, parts_of
from plumbline.geodesy.traverse import PolarSights, provisional_places

COUNT = 8
STATION = st.integers(0, COUNT - 1)
LINES = st.lists(st.tuples(STATION, STATION).filter(lambda ends: ends[0] != ends[1]), min_size=1, max_size=12)


@given(LINES, st.sets(STATION, min_size=1, max_size=3))
def test_a_station_is_checked_if_no_single_observation_cuts_it_off(lines, datum):
    start, end = np.array(lines).T
    is_datum = np.isin(np.arange(COUNT), list(datum))
    stays_tied = np.ones(COUNT, dtype=bool)
    for lost in range(len(lines)):
        part = parts_of(np.delete(start, lost), np.delete(end, lost), COUNT)
        stays_tied &= np.isin(part, part[is_datum])
    assert (checked_stations(start, end, is_datum) == stays_tied)[~is_datum].all()


@given(LINES)
def test_the_needed_observations_connect_as_much_as_all_and_close_no_loop(lines):
    start, end = np.array(lines).T
    is_needed = needed_to_connect(start, end, np.arange(COUNT))
    parts = parts_of(start, end, COUNT).max() + 1
    assert parts_of(start[is_needed], end[is_needed], COUNT).max() + 1 == parts == COUNT - is_needed.sum()


@given(st.integers(0, 10**6))
def test_free_stations_in_any_order_and_turned_any_way_are_placed(seed):
    random = np.random.default_rng(seed)
    truth = random.uniform(0, 500, 12) + 1j * random.uniform(0, 500, 12)
    # Each of the stations 8 to 11 sees two of the points that are placed before it, and two new ones.
    targets = {8: [0, 1, 2, 3], 9: [2, 3, 4, 5], 10: [4, 5, 6, 7], 11: [0, 7]}
    start, end = np.array(
        [(station, target) for station in random.permutation(list(targets)) for target in targets[station]]
    ).T
    ray = truth[end] - truth[start]
    direction = np.pi / 2 - np.angle(ray) + random.uniform(0, 6, 12)[start]
    setup = np.cumsum(np.r_[0, np.diff(start) != 0])
    given_places = np.where(np.arange(12) < 2, truth, np.nan)
    placed = provisional_places(given_places, PolarSights(start, end, setup, direction, np.abs(ray)))
    assert placed == pytest.approx(truth, abs=1e-6)
