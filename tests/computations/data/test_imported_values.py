"""The columns of `importobservations`, against the numbers in a file of GNU Gama's."""

import pytest

from notebook import run

NETWORK = """<?xml version="1.0"?>
<gama-local>
<network axes-xy="ne">
<parameters sigma-apr="2"/>
<points-observations>
<point id="A" x="60000" y="300000" z="410.5" fix="xyz"/>
<point id="B" x="60300" y="300400" z="450.25" adj="xyZ"/>
<coordinates>
<point id="C" z="430"/>
<cov-mat dim="1" band="0">9</cov-mat>
</coordinates>
<obs from="A">
<direction to="B" val="59.0334" stdev="6"/>
<z-angle to="B" val="94.9512" stdev="8" from_dh="1.55" to_dh="1.8"/>
<s-distance to="B" val="501.578" stdev="3" from_dh="1.55" to_dh="1.8"/>
<distance to="C" val="250.125" stdev="4"/>
</obs>
<height-differences>
<dh from="A" to="C" val="19.503" dist="2.25"/>
</height-differences>
<obs from="A"><angle bs="B" fs="C" val="20"/></obs>
</points-observations>
</network>
</gama-local>
"""


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "network.gkf"
    path.write_text(NETWORK)
    return str(path)


def assert_values(row, **expected):
    assert {name: row[name] for name in expected} == pytest.approx(expected)


def test_stations_keep_their_coordinates_and_roles(path):
    fixed, adjusted, weighted = run("importobservations", INPUT=path).rows()
    assert_values(fixed, easting=300_000, northing=60_000, height=410.5, fixed=1, in_datum=0)
    assert_values(adjusted, easting=300_400, northing=60_300, height=450.25, fixed=0, in_datum=1)
    assert_values(weighted, height=430, sd_height=0.003)


def test_coordinates_are_given_in_the_unit_of_the_crs(path):
    first = run("importobservations", INPUT=path, CRS="EPSG:2263").rows()[0]
    assert_values(first, easting=300_000 * 3937 / 1200, northing=60_000 * 3937 / 1200, height=410.5)


def test_sights_are_in_gon_cc_and_metres(path):
    done = run("importobservations", INPUT=path)
    full, distance_only = done.rows("OUTPUT_SIGHTS")
    assert_values(full, direction=59.0334, sd_dir=6, zenith=94.9512, sd_zenith=8, record=13)
    assert_values(full, slope_dist=501.578, sd_dist=0.003, inst_h=1.55, target_h=1.8)
    assert_values(distance_only, horiz_dist=250.125, sd_dist=0.004)
    assert done.results["SKIPPED"] == 1


def test_a_levelled_lines_error_grows_with_the_root_of_its_length(path):
    (line,) = run("importobservations", INPUT=path).rows("OUTPUT_LEVELLING")
    assert_values(line, dh=19.503, length=2250, sd_dh=0.003, record=19)
