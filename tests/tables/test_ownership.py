"""Which columns of a table are Plumbline's earlier results."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plumbline.computations.registry import CATALOGUE
from plumbline.tables.model.ownership import LONGEST_NAME, calculated_name, own_name, shortened

LAYOUTS = CATALOGUE.layouts
EVERYDAY = sorted(name for name in LAYOUTS.names if not LAYOUTS.is_result_only(name))


@given(st.lists(st.sampled_from(EVERYDAY), max_size=3, unique=True))
def test_a_few_everyday_names_are_the_users(names):
    assert not LAYOUTS.earlier_results(["id", *names])


@pytest.mark.parametrize("layout", [each for each in LAYOUTS.results if len(each) > 1], ids=" ".join)
def test_a_whole_output_is_plumblines(layout):
    """A lone column proves nothing by its place, so it stays the user's."""
    assert LAYOUTS.earlier_results(["surveyor", *layout, "checked_by"]) == set(layout)


def test_a_users_columns_before_one_written_result_stay_the_users():
    assert LAYOUTS.earlier_results(["from_id", "to_id", "dh", "sd_dh", "k_used"]) == {"k_used"}


@pytest.mark.parametrize("rename", [own_name, calculated_name])
@pytest.mark.parametrize("layout", LAYOUTS.results, ids=" ".join)
def test_twins_differ_where_names_are_not_cut(layout, rename):
    twins = list(map(rename, layout))
    assert len(set(twins) - set(layout)) == len(layout)
    assert all(len(shortened(each)) <= LONGEST_NAME for each in twins)
