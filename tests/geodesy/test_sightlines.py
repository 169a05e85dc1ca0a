import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.ndimage import map_coordinates

import earth
from builders import NORTH, UTM, WEST, mountains
from plumbline.geodesy.positions import Positions
from plumbline.geodesy.terrain.dem import Dem
from plumbline.geodesy.terrain.rays import Rays
from plumbline.geodesy.terrain.sightlines import check_sights

GRID = (WEST, 25, 0, NORTH, 0, -25)


def rays_between(points, heights, k=0.13, crs=UTM):
    x, y = np.array(points, dtype=float).T
    start, heights = np.arange(0, len(x), 2), np.array(heights, dtype=float)
    return Rays.between(Positions.of(x, y, crs), start, start + 1, heights[::2], heights[1::2], k)


@given(
    st.floats(-75, 75),
    st.floats(0, 360),
    st.floats(300, 60_000),
    st.floats(-0.3, 0.3),
    st.floats(-2, 2),
    st.floats(0, 1),
)
def test_ray_is_the_circle_in_space(latitude, azimuth, length, slope, k, share):
    start = (11.0, latitude, 3000.0)
    end = earth.offset(start, azimuth, length, 3000 + np.clip(slope * length, -3000, 3000))
    rays = rays_between([start[:2], end[:2]], [start[2], end[2]], k, "EPSG:4326")
    assert rays.height(0, np.array(share)) == pytest.approx(earth.ray_height(start, end, k, share), abs=0.003)


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        (UTM, GRID),
        (UTM, (WEST, 20, 12, NORTH, 9, -16)),
        ("EPSG:4326", (179.9, 0.0004, 0, -60, 0, -0.0002)),
        ("EPSG:3857", (1e6, 8, 0, 8e6, 0, 5)),
    ],
)
def test_agrees_with_dense_sampling(crs, transform):
    heights, random = mountains(700, relief=60), np.random.default_rng(3)
    heights += random.normal(0, 2, heights.shape).astype(np.float32)
    column, row = random.uniform(1, 699, (2, 120))
    x, y = (transform[i] + transform[i + 1] * column + transform[i + 2] * row for i in (0, 3))
    above = random.uniform(1, 250, 120)
    rays = rays_between(
        np.c_[x, y], map_coordinates(heights, [row - 0.5, column - 0.5], order=1) + above, crs=crs
    )
    found = check_sights(Dem.from_array(heights, transform, crs), rays, mark_radius=10)
    to_dem = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    inverse = np.linalg.inv([transform[1:3], transform[4:6]])
    for ray in range(len(rays)):
        t = np.linspace(10 / rays.length[ray], 1 - 10 / rays.length[ray], 40_000)
        lon, lat = rays.position(ray, t)
        pixel = inverse @ (np.array(to_dem.transform(lon % 360, lat)).T - transform[::3]).T - 0.5
        gap = rays.height(ray, t) - map_coordinates(heights.astype(float), pixel[::-1], order=1)
        assert -0.003 < gap.min() - found.clearance[ray] < 0.08
        assert np.interp(found.clear_at[ray], t * rays.length[ray], gap) == pytest.approx(gap.min(), abs=0.08)
        assert found.target_mast[ray] == pytest.approx(max(0, (-gap / t).max()), rel=0.004, abs=0.1)
        assert found.observer_mast[ray] == pytest.approx(max(0, (-gap / (1 - t)).max()), rel=0.004, abs=0.1)
    assert 5 < found.visible.sum() < 55


def test_one_cell_spike_is_never_stepped_over():
    heights = np.zeros((200, 200), np.float32)
    heights[100, 100] = 50
    spike = np.array([WEST + 2512.5, NORTH - 2512.5])
    turns = np.linspace(0, np.pi, 40)
    points = [
        spike + side * np.array([np.sin(turn), np.cos(turn)]) for turn in turns for side in (-1811, 2203)
    ]
    found = check_sights(Dem.from_array(heights, GRID, UTM), rays_between(points, [30] * 80, k=1))
    assert found.clearance == pytest.approx(-20, abs=0.02)


def test_masts_and_k_limit_just_clear_the_sight():
    dem = Dem.from_array(mountains(400, relief=4), GRID, UTM)
    points = [(WEST + 300, NORTH - 200), (WEST + 9500, NORTH - 9000)]
    found = check_sights(dem, rays_between(points, [1506, 1506]))
    assert found.visible[0] == 0
    for heights, k in (
        ([1506, 1506 + found.target_mast[0]], 0.13),
        ([1506 + found.observer_mast[0], 1506], 0.13),
        ([1506, 1506], found.k_limit[0]),
    ):
        assert check_sights(dem, rays_between(points, heights, k)).clearance[0] == pytest.approx(0, abs=0.002)


@pytest.mark.parametrize(("instrument", "target"), [(2, 2), (2, 60), (60, 2)])
def test_equivalent_height_is_fearnleys_harmonic_mean(instrument, target):
    rays = rays_between([(WEST + 100, NORTH - 900), (WEST + 4100, NORTH - 500)], [instrument, target], k=1)
    found = check_sights(Dem.from_array(np.zeros((50, 200)), GRID, UTM), rays, instrument, target)
    integral = quad(lambda t: 2 * (1 - t) / (instrument + (target - instrument) * t), 0, 1)[0]
    assert found.equivalent_height[0] == pytest.approx(1 / integral, rel=0.002)


def test_a_global_dem_is_crossed_at_its_seam():
    heights = np.zeros((20, 3600), np.float32)
    heights[:, 0] = 900
    dem = Dem.from_array(heights, (-180, 0.1, 0, 1, 0, -0.1), "EPSG:4326")
    found = check_sights(dem, rays_between([(179.6, 0), (-179.6, 0)], [500, 500], 1, "EPSG:4326"))
    assert (found.clearance[0], found.coverage[0]) == pytest.approx((-400, 1), abs=0.05)
