"""Which stations and soundings bend the DEM."""

import numpy as np
import pytest

from builders import NORTH, UTM, WEST, faults, mountains, read_csv, write_dem
from notebook import run

PER_METRE = 2 * np.pi * 6.6743e-11 * 1e5  # the pull of a plate of unit density, in mGal


def codes(done):
    return {finding.code for finding in done.result.findings}


def test_stations_stand_on_a_coarse_dem_unless_they_are_far_off(tmp_path):
    folder = faults("geoid/coarse-dem-placement", tmp_path)
    rows = read_csv(folder / "stations.csv")
    done = run("terraincorrection", STATIONS=rows, DEM=folder / "dem.tif")
    assert done.column("tc") == pytest.approx([0.03, 0.03, 0.02, 0.02, 0.2], abs=0.01)
    assert not done.warnings and "taken_as_on_ground" in codes(done)
    tunnel = run("terraincorrection", STATIONS=[rows[0] | {"height": 1300}], DEM=folder / "dem.tif")
    assert tunnel.column("tc") == pytest.approx(200 * 2670 * PER_METRE, rel=0.01)
    assert "PLACEMENT=ground" in tunnel.warnings


def test_the_limit_grows_with_the_relief(tmp_path):
    fine = mountains(384, relief=600)
    coarse = fine.reshape(32, 12, 32, 12).mean(axis=(1, 3))
    row, column = np.random.default_rng(0).integers(100, 284, (2, 200))
    rows = {
        "easting": WEST + 25 * (column + 0.5),
        "northing": NORTH - 25 * (row + 0.5),
        "height": fine[row, column],
    }
    inputs = {
        "STATIONS": rows,
        "CRS": UTM,
        "RADIUS": 2000,
        "DEM": write_dem(tmp_path / "dem.tif", coarse, 300),
    }
    done = run("terraincorrection", **inputs)
    is_bent = done.column("tc") == run("terraincorrection", **inputs, PLACEMENT="ground").column("tc")
    # These made-up mountains are far rougher than real ones. The cells alone would explain 30 m.
    assert (np.abs(done.column("dem_diff")) <= 30).mean() < 0.3 and is_bent.mean() > 0.9


@pytest.fixture
def ship(tmp_path):
    folder = faults("geoid/ship-depth", tmp_path)
    (row,) = read_csv(folder / "stations.csv")
    return row, {"DEM": folder / "dem.tif", "SEA": "below_zero", "CURVATURE": False}


@pytest.mark.parametrize("placement", ["auto", "ground", "as_given"])
def test_a_sounding_bends_the_bed(ship, placement):
    row, inputs = ship
    depths = np.array([157, -157, 300])
    rows = [row | {"id": str(depth), "depth": depth} for depth in depths]
    done = run("terraincorrection", STATIONS=rows, **inputs, PLACEMENT=placement)
    # The bed is a cone 22 km in radius, so flat that it pulls nearly like a plate at the sounded depth.
    plate = np.abs(depths) * (2670 - 1030) * PER_METRE
    assert done.column("tc") == pytest.approx(plate, rel=0.02)
    assert done.column("bouguer_s") - done.column("free_air") == pytest.approx(plate, abs=0.01)
    assert not {"sounding_unused", "sounding_off_dem", "dem_bent_to_station"} & codes(done)


def test_soundings_that_are_missing_unused_or_far_off(ship):
    row, inputs = ship
    without = run("terraincorrection", STATIONS=[row | {"depth": None}], **inputs)
    assert without.column("tc") == pytest.approx(237 * 1640 * PER_METRE, abs=0.1)
    for change in ({"SEA": "none"}, {"NEAR_ZONE": "prisms"}):
        assert "sounding_unused" in codes(run("terraincorrection", STATIONS=[row], **inputs | change))
    assert "sounding_off_dem" in codes(run("terraincorrection", STATIONS=[row | {"depth": 3000}], **inputs))


def test_a_cliff_in_a_coarse_shore_cell_is_land(tmp_path):
    heights = np.where(np.arange(40) < 20, -60.0, 60.0) * np.ones((40, 1))
    dem = write_dem(tmp_path / "coast.tif", heights, 900)
    rows = [{"easting": WEST + 900 * 19.9, "northing": NORTH - 18_000, "height": 45}]
    done = run("terraincorrection", STATIONS=rows, CRS=UTM, DEM=dem, SEA="below_zero", RADIUS=10_000)
    # Over 12 m of water and 45 m of air, it would be 5.6 mGal.
    assert done.column("tc") < 1 and not done.rows()[0]["note"]
