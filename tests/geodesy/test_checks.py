"""The terrain's functions and all others check their arguments by the same rules."""

import numpy as np
import pytest

from plumbline.geodesy import checks
from plumbline.geodesy.adjustment.statistics import Options
from plumbline.geodesy.errors import InputError
from plumbline.geodesy.positions import Positions
from plumbline.geodesy.terrain.anomalies import bouguer_anomaly, free_air_anomaly
from plumbline.geodesy.terrain.attraction import TerrainModel
from plumbline.geodesy.terrain.dem import Dem


def is_curved(flag):
    return bouguer_anomaly(0, 1000, 0, 2670, flag) < -112.5  # the plate pulls 112.0 mGal, the cap 113.1


FLAG_READERS = [
    is_curved,
    lambda flag: TerrainModel(curvature=flag).curvature,
    lambda flag: Options(relative=flag).relative,
]


@pytest.mark.parametrize("read", FLAG_READERS)
def test_a_flag_is_read_alike_everywhere(read):
    assert all(read(flag) for flag in (True, 1, 1.0, np.True_, np.array(True), [True], "1"))
    assert not any(read(flag) for flag in (False, 0, 0.0, np.False_, np.array(False), [False], "0"))


@pytest.mark.parametrize("read", FLAG_READERS)
@pytest.mark.parametrize("flag", ["no", "", 2, None, np.nan, np.ma.masked, [], [True, False]], ids=repr)
def test_what_is_neither_true_nor_false_is_refused_everywhere(read, flag):
    with pytest.raises(InputError, match="Give True or False"):
        read(flag)


@pytest.mark.parametrize("convert", [checks.one_or_each, checks.as_measured_each])
def test_one_value_serves_all_whether_bare_or_in_a_list(convert):
    assert convert(np.array(2.0), "sd", 3).tolist() == [2, 2, 2]
    assert convert(np.array([2.0]), "sd", 3).tolist() == [2, 2, 2]
    with pytest.raises(InputError, match="`sd` has 2 where 3"):
        convert(np.ones(2), "sd", 3)


@pytest.mark.parametrize(
    ("first", "second", "common"),
    [((), (), ()), ((3,), (), (3,)), ((1,), (3,), (3,)), ((2, 3), (3,), (2, 3)), ((2, 1), (1, 3), (2, 3))],
)
def test_shapes_that_belong_together(first, second, common):
    assert checks.common_shape(a=np.ones(first), b=np.ones(second)) == common
    assert checks.broadcast_shape(a=np.ones(first), b=np.ones(second)) == common


def test_a_column_beside_a_list_makes_a_table_of_pairs_but_not_of_points():
    corners = Positions.of([0, 3], [0, 4], None)
    distance, _ = corners.between([[0], [1]], [0, 1])
    assert distance.tolist() == [[0, 5], [5, 0]]
    with pytest.raises(InputError, match="`gravity` has 2 × 1, `latitude` has 2"):
        free_air_anomaly([[980_000], [980_000]], [47, 48], 0)


def test_a_wrong_type_is_named_with_a_remedy():
    with pytest.raises(InputError, match=r"`raster` is of type str\. Use Dem\.open"):
        Dem("heights.tif")
    with pytest.raises(InputError, match=r"`others` is of type str\. Give a `Positions`"):
        Positions.of([0], [0], None).updated([0], "A")
