"""The words for no."""

import pytest

from plumbline.tables.model.flags import says_no


@pytest.mark.parametrize("cell", [0, 0.0, False, "0", "no", "No", " nein", "FALSE"])
def test_a_cell_that_says_no(cell):
    assert says_no(cell)


@pytest.mark.parametrize("cell", [1, True, "yes", "ja", "", None, float("nan"), "perhaps"])
def test_a_cell_that_does_not(cell):
    assert not says_no(cell)
