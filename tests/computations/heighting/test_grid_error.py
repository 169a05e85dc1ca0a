"""`heightnetwork` on a geoid grid that is worse than its spacing suggests, and with gross errors."""

import numpy as np
import pytest

from builders import faults, read_csv, write_dem
from notebook import run


@pytest.fixture
def line(tmp_path):
    """A perfect line at 1500 m, on a grid that lacks a wave of 8 cm."""
    folder = faults("geoid/network-grid-error", tmp_path)
    return {
        "STATIONS": read_csv(folder / "stations.csv"),
        "LEVELLING": read_csv(folder / "levelling.csv"),
        "SIGHTS": folder / "sights.csv",
        "GEOID": folder / "geoid.tif",
        "SD_H_ELL": 0.005,
        "ALLOW_EMPTY": True,
    }


def warned(done):
    return [finding.code for finding in done.result.findings if finding.severity.name == "WARNING"]


def causes(done):
    return [(row["rank"], row["cause"], row["from_id"]) for row in done.rows("OUTPUT_CAUSES")]


def test_the_grid_is_named_and_the_sections_pass(line):
    done = run("heightnetwork", **line)
    assert done.column("h_adj") == pytest.approx(1500, abs=0.003)
    assert not done.column("outlier", "OUTPUT_LEVELLING").any() and warned(done) == ["cause_geoid"]
    assert done.results["GEOID_ERROR"] == pytest.approx(0.08 / np.sqrt(2), rel=0.35)
    assert [cause[:2] for cause in causes(done)] == [(1, "geoid")] and done.results["VERDICT"] == "review"
    assert done.column("size", "OUTPUT_CAUSES") == pytest.approx(done.results["GEOID_ERROR"])
    page = done.result.report.html()
    assert "the geoid grid is off by" in page and "faults are still in the heights" not in page


def test_a_given_error_is_used_as_it_is(line):
    done = run("heightnetwork", **line, SD_GEOID=0.08)
    assert done.column("h_adj") == pytest.approx(1500, abs=0.001) and not done.warnings
    too_small = run("heightnetwork", **line, SD_GEOID=0.01)
    assert too_small.results["GEOID_ERROR"] == 0.01 and warned(too_small) == ["cause_geoid"]
    assert (
        too_small.results["VERDICT"] == "failed" and not too_small.column("suspect", "OUTPUT_LEVELLING").any()
    )


def test_two_control_points_cannot_tell_the_grid_from_an_antenna(line):
    marks = [
        row | {"h_ell": {0: 1476, 20: 1476.15}.get(number)} for number, row in enumerate(line["STATIONS"])
    ]
    done = run("heightnetwork", **line | {"STATIONS": marks})
    assert {(1, "geoid"), (1, "known_height")} <= {cause[:2] for cause in causes(done)}
    assert done.results["GEOID_ERROR"] < 0.015 and done.results["VERDICT"] == "failed"


def test_a_given_error_reaches_a_height_from_gnss_alone(line):
    marks = [row | {"height": None, "fixed": 0} for row in line["STATIONS"][:2]]
    inputs = line | {"STATIONS": marks, "LEVELLING": line["LEVELLING"][:1], "VARIANCE": "apriori"}
    # The grid's errors at the two, 7.5 km apart, are nearly the same.
    assert run("heightnetwork", **inputs, SD_GEOID=0.08).column("sd_h") == pytest.approx(0.08, rel=0.03)


@pytest.mark.parametrize("blunders", [{7: 0.1}, {7: 1.0}, {3: 0.2, 12: -0.3}, {20: 0.1}, {}])
def test_wrong_antenna_heights_are_not_blamed_on_a_good_grid(line, blunders):
    marks = [row | {"h_ell": 1476 + blunders.get(number, 0)} for number, row in enumerate(line["STATIONS"])]
    done = run("heightnetwork", **line | {"STATIONS": marks})
    assert "cause_geoid" not in warned(done) and bool(warned(done)) == bool(blunders)
    assert done.results["GEOID_ERROR"] < 0.015


def test_a_wrong_section_is_not_blamed_on_a_good_grid(line):
    line["LEVELLING"][9]["dh"] = 0.2
    done = run("heightnetwork", **line | {"STATIONS": [row | {"h_ell": 1476} for row in line["STATIONS"]]})
    assert "cause_geoid" not in warned(done) and done.column("outlier", "OUTPUT_LEVELLING")[9]


def test_a_wrong_antenna_height_is_found_on_a_poor_grid(line):
    line["STATIONS"][7]["h_ell"] = float(line["STATIONS"][7]["h_ell"]) + 0.5
    done = run("heightnetwork", **line)
    assert done.results["GEOID_ERROR"] < 0.08 and "cause_geoid" in warned(done)
    assert np.abs(done.column("ell_w_test")).argmax() == 7 and done.results["VERDICT"] == "failed"
    assert causes(done)[0] == (1, "known_height", "S7")
    given = run("heightnetwork", **line, SD_GEOID=0.01)
    assert [cause[:2] for cause in causes(given)] == [(1, "geoid"), (2, "known_height")]


def test_a_levelling_network_holds_a_converted_height_within_the_grids_error(tmp_path):
    nodes = np.full((3, 3), 47.0)
    geoid = write_dem(tmp_path / "n.tif", nodes, transform=(12, 1, 0, 49, 0, -1), crs="EPSG:4326")
    marks = [
        {"id": "A", "lon": 13, "lat": 47, "height": 547, "fixed": 1},
        {"id": "B", "lon": 13, "lat": 47.01},
    ]
    levelling = [{"from_id": "A", "to_id": "B", "dh": 1, "sd_dh": 0.03}]
    inputs = {"STATIONS": marks, "LEVELLING": levelling, "GEOID": geoid, "CRS": "EPSG:4979"}
    done = run("levellingnetwork", **inputs, SD_GEOID=0.04, VARIANCE="apriori")
    assert done.column("h_adj") == pytest.approx([500, 501])
    assert done.column("sd_h") == pytest.approx([0.04, 0.05])
