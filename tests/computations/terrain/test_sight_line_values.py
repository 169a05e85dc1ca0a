"""The columns of `sightlines`, against a circular ray in space."""

import numpy as np
import pytest
from scipy import integrate
from scipy.optimize import brentq

import earth
from builders import write_dem
from notebook import run
from plumbline.geodesy.positions import Positions
from plumbline.geodesy.terrain.rays import Rays

START = (13.0, 47.0, 502.0)
END = (13.0, 47.04, 530.0)
LENGTH = earth.GEOD.inv(*START[:2], *END[:2])[2]
RIDGE_AT = earth.GEOD.inv(*START[:2], 13.0, 47.01)[2]


def over_a_ridge(path, crest, **parameters):
    """The ground is at 500 m, but for one row of cells at 47.01° north."""
    ground = np.full((61, 9), 500.0)
    ground[40] = crest
    corner = (12.9955, 0.001, 0, 47.0505, 0, -0.001)
    dem = write_dem(path / "dem.tif", ground, transform=corner, crs="EPSG:4326")
    marks = [{"id": name, "lon": lon, "lat": lat} for name, (lon, lat, _) in zip("AB", (START, END))]
    return run("sightlines", STATIONS=marks, DEM=dem, INST_H=2, TARGET_H=30, K=0.3, **parameters)


def test_a_blocked_sight_tells_where_and_what_would_clear_it(tmp_path):
    (row,) = over_a_ridge(tmp_path, 511).rows()
    share = RIDGE_AT / LENGTH

    def clearance(k):
        return earth.ray_height(START, END, k, share) - 511

    assert (row["visible"], row["coverage"]) == (0, 1)
    assert row["length"] == pytest.approx(LENGTH)
    assert row["clear_at"] == pytest.approx(RIDGE_AT, abs=0.01)
    assert row["clearance"] == pytest.approx(clearance(0.3), abs=1e-3)
    assert row["mast_h"] == pytest.approx(-clearance(0.3) / share, abs=4e-3)
    assert row["mast_from"] == pytest.approx(-clearance(0.3) / (1 - share), abs=2e-3)
    assert row["k_limit"] == pytest.approx(brentq(clearance, 0, 20), abs=4e-3)


def test_the_equivalent_height_is_fearnleys_harmonic_mean(tmp_path):
    (row,) = over_a_ridge(tmp_path, 500).rows()
    shares = np.linspace(0, 1, 81)
    clearances = np.array([earth.ray_height(START, END, 0.3, share) - 500 for share in shares])
    assert row["visible"] == 1
    simpson = getattr(integrate, "simpson", None) or integrate.simps  # its name before scipy 1.6
    assert 1 / row["equiv_h"] == pytest.approx(simpson(2 * (1 - shares) / clearances, x=shares), rel=2e-3)


def test_a_profile_follows_the_ground_and_the_ray(tmp_path):
    done = over_a_ridge(tmp_path, 511)
    distances = done.column("distance", "PROFILES")
    ray = np.array([earth.ray_height(START, END, 0.3, distance / LENGTH) for distance in distances])
    ground = np.interp(distances - RIDGE_AT, [-LENGTH / 40, 0, LENGTH / 40], [500, 511, 500])
    assert (distances[0], distances[-1]) == pytest.approx((0, LENGTH))
    assert done.column("ground", "PROFILES") == pytest.approx(ground, abs=1e-3)
    assert done.column("ray", "PROFILES") == pytest.approx(ray, abs=1e-3)
    assert done.column("clearance", "PROFILES") == pytest.approx(ray - ground, abs=2e-3)


@pytest.mark.parametrize("k", [-1, 0.13, 2])
def test_a_long_steep_ray_is_the_circle_in_space(k):
    start = (13.0, 47.0, 2000.0)
    end = earth.offset(start, 70, 60_000, 8000.0)
    positions = Positions.of(np.array([start[0], end[0]]), np.array([start[1], end[1]]))
    rays = Rays.between(positions, np.array([0]), np.array([1]), np.array([2000.0]), np.array([8000.0]), k)
    shares = np.array([0.2, 0.5, 0.8])
    expected = [earth.ray_height(start, end, k, share) for share in shares]
    assert rays.height(0, shares) == pytest.approx(expected, abs=0.002)
